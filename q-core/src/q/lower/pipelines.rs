//! A pipeline that `do` or a reduction consumes directly, as one loop with no closure or memory.
//!
//! Each turn takes one index of the source through the stages, and evaluates its element only when
//! a stage or the consumer needs it. `where` and `drop` start a new count for the stages after them.

use super::braces::Feed;
use super::*;
use crate::q::ast::{Call, Expr as Syntax, Sort};
use crate::q::data::lazy::Filter;
use crate::q::library::{folds, operators};
use crate::q::support::{loops, matching, text};

#[derive(Clone, Copy)]
enum Stage<F> {
    Map(F),
    Take(F),
    Drop(F),
    Filter(Filter, Conditions<F>),
}

#[derive(Clone, Copy)]
enum Conditions<F> {
    Function(F),
    Braces(BracesId),
}

/// A stage as it is written, and with its operands evaluated.
type Written = Stage<NodeId>;
type Ready = Stage<Operand>;

#[derive(Clone, Copy)]
enum Operand {
    /// A known function, which is named afresh where it is called, so that the call is direct.
    Known(NodeId),
    Kept(Var),
}

#[derive(Clone, Copy)]
enum Consumer {
    /// `do`, which has no text to keep if all elements are null.
    Do { has_text: bool },
    /// The function, or `None` for `sum`.
    Fold(Option<Operand>),
}

#[derive(Clone, Copy)]
enum Source {
    Braces(BracesId),
    Feed(Feed),
}

/// The state of one turn.
struct Turn {
    again: Label,
    done: Label,
    counters: Vec<Var>,
    /// The position among the counters of the stage at hand.
    level: usize,
    /// Whether an `until` has ended the loop, if there is one.
    stopped: Option<Var>,
    total: Option<Var>,
    source: Source,
    /// The element so far, once it is evaluated, and the functions that it has yet to go through.
    element: Option<Var>,
    maps: Vec<Operand>,
    steps: Vec<Expr>,
}

impl Lowerer<'_> {
    /// Lowers the call at `node` if it consumes a pipeline.
    pub(super) fn consumed_pipeline(&mut self, node: NodeId, call: &Call) -> Result<Option<Expr>> {
        let ast = self.ast;
        let only = || {
            call.sole_left()
                .xor(call.sole_right())
                .filter(|_| call.left.len() + call.right.len() == 1)
        };
        let (function, start, pipeline) =
            match (&ast[call.function].expr, ast.builtin(call.function)) {
                (_, Some("do" | "sum")) => (None, None, only()),
                (&Syntax::FoldLeft(function), _) if call.left.is_empty() => {
                    (Some(function), None, only())
                }
                (&Syntax::FoldLeft(function), _) => {
                    (Some(function), call.sole_left(), call.sole_left().and(call.sole_right()))
                }
                // These give the same from either end, and only the left end needs no memory.
                (&Syntax::FoldRight(function), _)
                    if matches!(ast.builtin(function), Some("+" | "*" | "min" | "max")) =>
                {
                    (
                        Some(function),
                        None,
                        only().filter(|&pipeline| {
                            !self.stages(pipeline).1.is_empty()
                                || self.braces_at(pipeline).is_some()
                        }),
                    )
                }
                _ => return Ok(None),
            };
        let is_append = function.is_some_and(|function| {
            ast.builtin(function) == Some("append") || !self.is_known(function)
        });
        let Some((source, stages)) =
            pipeline.filter(|_| !is_append).map(|pipeline| self.stages(pipeline))
        else {
            return Ok(None);
        };
        let mut steps = Vec::new();
        let start = self.temporaries(start, &mut steps)?.pop();
        let consumer = match ast.builtin(call.function) {
            Some("do") => Consumer::Do { has_text: !self.is_null[node.0] },
            _ => Consumer::Fold(function.map(Operand::Known)),
        };
        let result = self.pipeline(source, &stages, consumer, start, &mut steps)?;
        Ok(Some(self.then(steps, result)))
    }

    /// Splits a pipeline into its source and the stages that can be part of a loop.
    fn stages(&self, mut node: NodeId) -> (NodeId, Vec<Written>) {
        let mut stages = Vec::new();
        while let Syntax::Call(call) = &self.ast[node].expr
            && let Some((left, right)) = call.sole_left().zip(call.sole_right())
        {
            let filter = |filter| match self.braces_at(right) {
                Some(braces) => self
                    .may_share(left, braces, filter)
                    .then_some(Stage::Filter(filter, Conditions::Braces(braces))),
                None if matches!(self.ast[right].expr, Syntax::Lambda(_))
                    || self.is_known(right) =>
                {
                    Some(Stage::Filter(filter, Conditions::Function(right)))
                }
                None => None,
            };
            let stage = match self.ast.called_builtin(node) {
                Some("map") => Some(Stage::Map(right)),
                Some("take") => Some(Stage::Take(right)),
                Some("drop") => Some(Stage::Drop(right)),
                Some("where") => filter(Filter::Where),
                Some("while") => filter(Filter::While),
                Some("until") => filter(Filter::Until),
                _ => None,
            };
            let Some(stage) = stage else { break };
            stages.push(stage);
            node = left;
        }
        stages.reverse();
        (node, stages)
    }

    fn braces_at(&self, node: NodeId) -> Option<BracesId> {
        if let Syntax::Braces(braces) = self.ast[node].expr { Some(braces) } else { None }
    }

    fn is_known(&self, node: NodeId) -> bool {
        match self.ast[node].expr {
            Syntax::Name(name) => matches!(self.ast[name].sort, Sort::Function(_)),
            _ => self.ast.builtin(node).is_some(),
        }
    }

    /// Whether a loop can hold the names that these conditions share with the braces on their left.
    fn may_share(&self, left: NodeId, conditions: BracesId, filter: Filter) -> bool {
        let source = self.braces_at(left);
        let (earlier, later) = if filter == Filter::Until {
            (source, Some(conditions))
        } else {
            (Some(conditions), source)
        };
        let users =
            |braces: Option<BracesId>| braces.map_or(&[][..], |braces| &self.ast[braces].users);
        users(later).is_empty() && users(earlier).iter().all(|&user| Some(user) == later)
    }

    fn pipeline(
        &mut self,
        source: NodeId,
        stages: &[Written],
        consumer: Consumer,
        start: Option<Var>,
        steps: &mut Vec<Expr>,
    ) -> Result<Expr> {
        let counts = stages
            .iter()
            .filter(|stage| matches!(stage, Stage::Drop(_) | Stage::Filter(Filter::Where, _)))
            .count();
        let counters = Vec::from_iter((0..=counts).map(|_| self.ir.var()));
        let mut feeds = Vec::new();
        let is_filtered = matches!(stages.first(), Some(Stage::Filter(..)));
        let is_shared_here =
            matches!(stages.first(), Some(Stage::Filter(_, Conditions::Braces(_))));
        let source = match self
            .braces_at(source)
            .filter(|&braces| is_shared_here || self.ast[braces].users.is_empty())
        {
            Some(braces) => {
                Source::Braces(self.open_braces(braces, counters[0], &mut feeds, steps)?)
            }
            None => {
                let is_range =
                    matches!(self.ast.called_builtin(source), Some("to" | "for" | "upto"));
                feeds.push(if is_filtered && !is_range {
                    self.stored_feed(source, &loops::EXTENDED, steps)?
                } else {
                    self.feed(source, steps)?
                });
                Source::Feed(feeds[0])
            }
        };
        let source_feeds = feeds.clone();
        let (mut ready, mut level) = (Vec::new(), 0);
        for &stage in stages {
            ready.push((level, self.ready(stage, counters[level], &mut feeds, steps)?));
            level += usize::from(matches!(stage, Stage::Drop(_) | Stage::Filter(Filter::Where, _)));
        }
        let is_cut = stages.iter().any(|stage| {
            matches!(stage, Stage::Take(_) | Stage::Filter(Filter::While | Filter::Until, _))
        });
        if let (Consumer::Fold(_), false, Some(sequences)) =
            (consumer, is_cut, feeds.iter().map(|feed| feed.sequence()).collect::<Option<Vec<_>>>())
        {
            let sequences = self.locals(&sequences);
            steps.push(self.call(&loops::CHECK_FINITE, sequences)?);
        }

        let stopped = stages
            .iter()
            .any(|stage| matches!(stage, Stage::Filter(Filter::Until, _)))
            .then(|| self.ir.var());
        let total = (!matches!(consumer, Consumer::Do { has_text: false })).then(|| self.ir.var());
        let mut bindings = Vec::new();
        for &counter in &counters {
            bindings.push((counter, self.index(0)?));
        }
        if let Some(stopped) = stopped {
            bindings.push((stopped, self.constant(Value::FALSE)?));
        }
        if let Some(total) = total {
            let nothing =
                if matches!(consumer, Consumer::Fold(_)) { Value::MISSING } else { Value::NIL };
            bindings.push((
                total,
                if let Some(start) = start {
                    self.ir.local(start)
                } else {
                    self.constant(nothing)?
                },
            ));
        }
        let (again, done, element, maps) = (self.ir.label(), self.ir.label(), None, Vec::new());
        let turn = Turn {
            again,
            done,
            counters,
            level: 0,
            stopped,
            total,
            source,
            element,
            maps,
            steps: Vec::new(),
        };
        let body = self.turn(turn, &source_feeds, &ready, consumer)?;
        let turns = self.ir.loop_(again, bindings, body);
        let total = self.ir.block(done, turns);
        self.finish(total, consumer, steps)
    }

    /// Evaluates the operands of the `?` in braces.
    fn open_braces(
        &mut self,
        braces: BracesId,
        index: Var,
        all: &mut Vec<Feed>,
        steps: &mut Vec<Expr>,
    ) -> Result<BracesId> {
        let feeds = self.ast[braces]
            .operands
            .iter()
            .map(|&operand| self.feed(operand, steps))
            .collect::<Result<Vec<_>>>()?;
        all.extend(&feeds);
        self.braces.insert(braces, (index, feeds));
        Ok(braces)
    }

    fn ready(
        &mut self,
        stage: Written,
        index: Var,
        feeds: &mut Vec<Feed>,
        steps: &mut Vec<Expr>,
    ) -> Result<Ready> {
        let mut operand = |this: &mut Self, node: NodeId, is_count: bool| {
            if !is_count && this.is_known(node) {
                return Ok(Operand::Known(node));
            }
            let value = if is_count {
                this.within(node, |this| this.call_with(&loops::COUNT, &[node]))?
            } else {
                this.value(node)?
            };
            Result::<_>::Ok(Operand::Kept(this.temporary(value, steps)))
        };
        Ok(match stage {
            Stage::Map(function) => Stage::Map(operand(self, function, false)?),
            Stage::Take(count) => Stage::Take(operand(self, count, true)?),
            Stage::Drop(count) => Stage::Drop(operand(self, count, true)?),
            Stage::Filter(filter, Conditions::Function(function)) => {
                Stage::Filter(filter, Conditions::Function(operand(self, function, false)?))
            }
            Stage::Filter(filter, Conditions::Braces(braces)) => Stage::Filter(
                filter,
                Conditions::Braces(self.open_braces(braces, index, feeds, steps)?),
            ),
        })
    }

    fn operand(&mut self, operand: Operand) -> Result<Expr> {
        match operand {
            Operand::Known(node) => self.value(node),
            Operand::Kept(var) => Ok(self.ir.local(var)),
        }
    }

    fn call_operand(&mut self, function: Operand, arguments: &[Var]) -> Result<Expr> {
        let (function, arguments) = (self.operand(function)?, self.locals(arguments));
        Ok(self.ir.call(function, arguments))
    }

    fn is_below(&mut self, counter: Var, count: Operand) -> Result<Expr> {
        let operands = [self.ir.local(counter), self.operand(count)?];
        self.call(&operators::LESS, operands)
    }

    fn turn(
        &mut self,
        mut turn: Turn,
        feeds: &[Feed],
        stages: &[(usize, Ready)],
        consumer: Consumer,
    ) -> Result<Expr> {
        let outer_frames = self.frames.len();
        self.open(None);
        if let Some(stopped) = turn.stopped {
            let (is_stopped, leave, stay) =
                (self.ir.local(stopped), self.leave(&turn)?, self.null()?);
            turn.steps.push(self.ir.branch(is_stopped, leave, stay));
        }
        for &(level, stage) in stages {
            if let Stage::Take(count) = stage {
                let (wants_more, stay, leave) =
                    (self.is_below(turn.counters[level], count)?, self.null()?, self.leave(&turn)?);
                turn.steps.push(self.ir.branch(wants_more, stay, leave));
            }
        }
        self.leave_at_end(&mut turn, feeds)?;
        for &(level, stage) in stages {
            turn.level = level;
            match stage {
                Stage::Map(function) => turn.maps.push(function),
                Stage::Take(_) => {}
                Stage::Drop(count) => {
                    let (is_dropped, skip, stay) = (
                        self.is_below(turn.counters[level], count)?,
                        self.next_turn(&turn)?,
                        self.null()?,
                    );
                    turn.steps.push(self.ir.branch(is_dropped, skip, stay));
                }
                Stage::Filter(filter, conditions) => self.filter(&mut turn, filter, conditions)?,
            }
        }
        turn.level = turn.counters.len() - 1;
        let element = self.force(&mut turn)?;
        if let Some(total) = turn.total {
            let next = self.consume(consumer, total, element)?;
            turn.total = Some(self.temporary(next, &mut turn.steps));
        }
        let next = self.next_turn(&turn)?;
        let body = self.then(turn.steps, next);
        Ok((outer_frames..self.frames.len()).fold(body, |body, _| self.close(body)))
    }

    fn leave(&mut self, turn: &Turn) -> Result<Expr> {
        let total = self.null_after(turn.total)?;
        Ok(self.ir.exit(turn.done, total))
    }

    fn leave_at_end(&mut self, turn: &mut Turn, feeds: &[Feed]) -> Result<()> {
        for &feed in feeds {
            let (stay, leave) = (self.null()?, self.leave(turn)?);
            turn.steps.push(self.if_reaches(feed, turn.counters[turn.level], stay, leave)?);
        }
        Ok(())
    }

    /// Starts the next turn, with one more counted by the stages that this turn has reached.
    fn next_turn(&mut self, turn: &Turn) -> Result<Expr> {
        let mut values = Vec::new();
        for (level, &counter) in turn.counters.iter().enumerate() {
            values.push(if level <= turn.level {
                self.successor(counter)?
            } else {
                self.ir.local(counter)
            });
        }
        values
            .extend([turn.stopped, turn.total].into_iter().flatten().map(|var| self.ir.local(var)));
        Ok(self.ir.continue_(turn.again, values))
    }

    /// The statements of braces. Their block stays open for the rest of the turn.
    fn inline(&mut self, braces: BracesId) -> Result<(Expr, bool)> {
        let (block, body) = self.body_of(braces)?;
        self.open(Some(block));
        Ok((self.body(block, body, None)?, body.iter().all(|statement| self.is_null[statement.0])))
    }

    /// Runs a step whose bindings last, as those of a lazy element do.
    fn commit(&mut self, steps: Vec<Expr>, otherwise: Expr) -> Result<Expr> {
        let (condition, null) = (self.effects(steps)?, self.null()?);
        Ok(self.ir.test(condition, null, otherwise, Success::Commit))
    }

    /// Evaluates the element as far as the stage at hand.
    fn force(&mut self, turn: &mut Turn) -> Result<Var> {
        let mut steps = Vec::new();
        let mut element = match (turn.element, turn.source) {
            (Some(element), _) => element,
            (None, Source::Feed(feed)) => self
                .read(feed, turn.counters[0])
                .map(|item| self.temporary(item, &mut turn.steps))?,
            (None, Source::Braces(braces)) => {
                self.inline(braces).map(|(item, _)| self.temporary(item, &mut steps))?
            }
        };
        for function in std::mem::take(&mut turn.maps) {
            let result = self.call_operand(function, &[element])?;
            element = self.temporary(result, &mut steps);
        }
        if !steps.is_empty() {
            let fail = self.ir.fail();
            turn.steps.push(self.commit(steps, fail)?);
        }
        turn.element = Some(element);
        Ok(element)
    }

    fn filter(
        &mut self,
        turn: &mut Turn,
        filter: Filter,
        conditions: Conditions<Operand>,
    ) -> Result<()> {
        if let Conditions::Braces(braces) = conditions {
            self.leave_at_end(turn, &self.braces[&braces].1.clone())?;
        }
        if filter == Filter::Until {
            self.force(turn)?;
        }
        let mut steps = Vec::new();
        match conditions {
            Conditions::Function(function) => {
                let element = self.force(turn)?;
                let result = self.call_operand(function, &[element])?;
                steps.push(self.call(&matching::HOLDS, [result])?);
            }
            Conditions::Braces(braces) => match self.inline(braces)? {
                (test, true) => steps.push(test),
                (value, false) => {
                    // Only now is it known whether the condition is a function, which needs the element.
                    let condition = self.temporary(value, &mut steps);
                    steps.push(self.call_on(&matching::HOLDS, [condition])?);
                    if filter != Filter::Until {
                        self.reject_unless(turn, filter, std::mem::take(&mut steps))?;
                    }
                    let element = self.force(turn)?;
                    let (may_be_function, null) = (
                        self.is_of(condition, Kinds::INDIRECT.with(Kind::Procedure)),
                        self.null()?,
                    );
                    let result = self.call_on(&loops::CONDITION_ON, [condition, element])?;
                    let holds = self.call(&matching::HOLDS, [result])?;
                    steps.push(self.ir.branch(may_be_function, holds, null));
                }
            },
        }
        self.reject_unless(turn, filter, steps)
    }

    /// Adds a condition, and what a filter does about its outcome.
    fn reject_unless(
        &mut self,
        turn: &mut Turn,
        filter: Filter,
        condition: Vec<Expr>,
    ) -> Result<()> {
        if let (Filter::Until, Some(stopped)) = (filter, turn.stopped) {
            let (condition, yes, unchanged) =
                (self.effects(condition)?, self.constant(Value::TRUE)?, self.ir.local(stopped));
            let stopped = self.ir.test(condition, yes, unchanged, Success::Commit);
            turn.stopped = Some(self.temporary(stopped, &mut turn.steps));
            return Ok(());
        }
        let otherwise =
            if filter == Filter::Where { self.next_turn(turn)? } else { self.leave(turn)? };
        turn.steps.push(self.commit(condition, otherwise)?);
        Ok(())
    }

    fn function_of(&mut self, function: Option<Operand>) -> Result<Expr> {
        match function {
            Some(function) => self.operand(function),
            None => self.constant(self.cx.builtin(&operators::ADD)?),
        }
    }

    /// The total with one more element.
    fn consume(&mut self, consumer: Consumer, total: Var, element: Var) -> Result<Expr> {
        let (is_trivial, same, combined) = match consumer {
            Consumer::Do { .. } => (
                self.is(element, Value::NIL)?,
                total,
                self.call_on(&text::EXTEND, [total, element])?,
            ),
            Consumer::Fold(function) => {
                let (function, operands) =
                    (self.function_of(function)?, self.locals(&[total, element]));
                let result = self.ir.call(function, operands);
                (self.is(total, Value::MISSING)?, element, self.ir.bounded(result))
            }
        };
        let same = self.ir.local(same);
        Ok(self.ir.branch(is_trivial, same, combined))
    }

    fn finish(&mut self, total: Expr, consumer: Consumer, steps: &mut Vec<Expr>) -> Result<Expr> {
        let Consumer::Fold(function) = consumer else {
            return if matches!(consumer, Consumer::Do { has_text: true }) {
                self.call(&text::FINISH, [total])
            } else {
                Ok(total)
            };
        };
        let (total, function) = (self.temporary(total, steps), self.function_of(function)?);
        let (is_empty, identity) =
            (self.is(total, Value::MISSING)?, self.call(&folds::IDENTITY, [function])?);
        let total = self.ir.local(total);
        Ok(self.ir.branch(is_empty, identity, total))
    }
}
