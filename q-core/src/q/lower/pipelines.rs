//! A pipeline that `do` or a reduction consumes directly, as one loop with no closure or memory.
//!
//! This finds the stages, evaluates their operands once, and sets the loop up around its `turns`.

use super::feeds::Feed;
use super::turns::Turn;
use super::*;
use crate::q::ast::{Call, Expr as Syntax, Sort};
use crate::q::data::lazy::Filter;
use crate::q::library::{folds, operators};
use crate::q::support::{loops, text};

#[derive(Clone, Copy)]
pub enum Stage<F> {
    Map(F),
    Take(F),
    Drop(F),
    Filter(Filter, Conditions<F>),
}

#[derive(Clone, Copy)]
pub enum Conditions<F> {
    Function(F),
    Braces(BracesId),
}

/// A stage as it is written, and with its operands evaluated.
type Written = Stage<NodeId>;
pub type Ready = Stage<Operand>;

#[derive(Clone, Copy)]
pub enum Operand {
    /// A known function, which is named afresh where it is called, so that the call is direct.
    Known(NodeId),
    Kept(Var),
}

#[derive(Clone, Copy)]
pub enum Consumer {
    /// `do`, which has no text to keep if all elements are null.
    Do { has_text: bool },
    /// The function, or `None` for `sum`.
    Fold(Option<Operand>),
    /// `size` or `length`, which evaluates no element.
    Count,
}

/// Where the elements come from.
#[derive(Clone, Copy)]
pub enum Start {
    Braces(BracesId),
    Feed(Feed),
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
                (_, Some("size" | "length")) => {
                    (None, None, only().filter(|&pipeline| self.is_countable(pipeline)))
                }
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
                                || ast.called_builtin(pipeline) == Some("lines")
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
            Some("size" | "length") => Consumer::Count,
            _ => Consumer::Fold(function.map(Operand::Known)),
        };
        let result = self.pipeline(source, &stages, consumer, start, &mut steps)?;
        Ok(Some(self.then(steps, result)))
    }

    /// Whether a loop would count a pipeline's elements as `size` does, and save the memory of them.
    fn is_countable(&self, pipeline: NodeId) -> bool {
        let (source, stages) = self.stages(pipeline);
        // On a stored sequence, a `map` that no filter's function needs must still run.
        let needs = |stage: &Written| matches!(stage, Stage::Filter(_, Conditions::Function(_)));
        let skips_map = stages
            .iter()
            .rev()
            .take_while(|stage| !needs(stage))
            .any(|stage| matches!(stage, Stage::Map(_)));
        let is_filtered = stages.iter().any(|stage| matches!(stage, Stage::Filter(..)));
        !skips_map && (is_filtered || self.ast.called_builtin(source) == Some("lines"))
    }

    /// Splits a pipeline into its source and the stages that can be part of a loop.
    fn stages(&self, mut node: NodeId) -> (NodeId, Vec<Written>) {
        // Each way out of a turn passes on every counter, so the code grows as the square of this.
        const MOST_STAGES: usize = 32;
        let mut stages = Vec::new();
        while stages.len() < MOST_STAGES
            && let Syntax::Call(call) = &self.ast[node].expr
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
                Start::Braces(self.open_braces(braces, counters[0], &mut feeds, steps)?)
            }
            None => {
                self.note_read_once(source);
                let is_range =
                    matches!(self.ast.called_builtin(source), Some("to" | "for" | "upto"));
                feeds.push(if is_filtered && !is_range {
                    self.stored_feed(source, &loops::EXTENDED, steps)?
                } else {
                    self.feed(source, steps)?
                });
                Start::Feed(feeds[0])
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
        if let (Consumer::Fold(_) | Consumer::Count, false, Some(sequences)) =
            (consumer, is_cut, feeds.iter().map(|feed| feed.sequence()).collect::<Option<Vec<_>>>())
        {
            steps.push(self.unless_whole(&loops::CHECK_FINITE, &sequences)?);
        }

        let stopped = stages
            .iter()
            .any(|stage| matches!(stage, Stage::Filter(Filter::Until, _)))
            .then(|| self.ir.var());
        let total = (!matches!(consumer, Consumer::Do { has_text: false } | Consumer::Count))
            .then(|| self.ir.var());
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
            is_counting: matches!(consumer, Consumer::Count),
            steps: Vec::new(),
        };
        let body = self.turn(turn, &source_feeds, &ready, consumer)?;
        let turns = self.ir.loop_(again, bindings, body);
        let mut total = self.ir.block(done, turns);
        if let (Consumer::Fold(function), [], Start::Feed(Feed::Stored { sequence, .. })) =
            (consumer, stages, source)
        {
            total = self.reduced_or(function, start, sequence, total)?;
        }
        self.finish(total, consumer, steps)
    }

    /// What a kernel reduces a sequence to, if one can, and else the result of `turns`.
    fn reduced_or(
        &mut self,
        function: Option<Operand>,
        start: Option<Var>,
        sequence: Var,
        turns: Expr,
    ) -> Result<Expr> {
        let mut operands = vec![self.function_of(function)?, self.ir.local(sequence)];
        operands.extend(start.map(|start| self.ir.local(start)));
        let reduced = self.call(&folds::REDUCED, operands)?;
        self.unless_declined(reduced, Value::MISSING, turns)
    }

    /// Evaluates the operands of the `?` in braces.
    fn open_braces(
        &mut self,
        braces: BracesId,
        index: Var,
        all: &mut Vec<Feed>,
        steps: &mut Vec<Expr>,
    ) -> Result<BracesId> {
        let ast = self.ast;
        if !ast[braces].is_read_late {
            ast[braces].operands.iter().for_each(|&operand| self.note_read_once(operand));
        }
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

    pub(super) fn operand(&mut self, operand: Operand) -> Result<Expr> {
        match operand {
            Operand::Known(node) => self.value(node),
            Operand::Kept(var) => Ok(self.ir.local(var)),
        }
    }

    pub(super) fn function_of(&mut self, function: Option<Operand>) -> Result<Expr> {
        match function {
            Some(function) => self.operand(function),
            None => self.constant(self.cx.builtin(&operators::ADD)?),
        }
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
