//! The body of a pipeline's loop.
//!
//! Each turn takes one index of the source through the stages, and evaluates its element only when
//! a stage or the consumer needs it. `where` and `drop` start a new count for the stages after them.

use super::feeds::Feed;
use super::pipelines::{Conditions, Consumer, Operand, Ready, Stage, Start};
use super::*;
use crate::q::data::lazy::Filter;
use crate::q::library::operators;
use crate::q::support::{loops, matching, text};

/// The state of one turn.
pub struct Turn {
    pub again: Label,
    pub done: Label,
    pub counters: Vec<Var>,
    /// The position among the counters of the stage at hand.
    pub level: usize,
    /// Whether an `until` has ended the loop, if there is one.
    pub stopped: Option<Var>,
    pub total: Option<Var>,
    pub source: Start,
    /// The element so far, once it is evaluated, and the functions that it has yet to go through.
    pub element: Option<Var>,
    pub maps: Vec<Operand>,
    /// Whether the result is the last counter, and not the total.
    pub is_counting: bool,
    pub steps: Vec<Expr>,
}

impl Lowerer<'_> {
    fn call_operand(&mut self, function: Operand, arguments: &[Var]) -> Result<Expr> {
        let (function, arguments) = (self.operand(function)?, self.locals(arguments));
        Ok(self.ir.call(function, arguments))
    }

    fn is_below(&mut self, counter: Var, count: Operand) -> Result<Expr> {
        let operands = [self.ir.local(counter), self.operand(count)?];
        self.call(&operators::LESS, operands)
    }

    pub(super) fn turn(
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
        let is_for_effect = turn.total.is_none() && turn.element.is_none() && turn.maps.is_empty();
        let element = match turn.source {
            _ if turn.is_counting => None,
            Start::Braces(braces) if is_for_effect => {
                let (effects, fail) = (self.inline(braces)?.0, self.ir.fail_again());
                turn.steps.push(self.commit(vec![effects], fail)?);
                None
            }
            _ => Some(self.force(&mut turn)?),
        };
        if let Some((total, element)) = turn.total.zip(element) {
            let next = self.consume(consumer, total, element)?;
            turn.total = Some(self.temporary(next, &mut turn.steps));
        }
        let next = self.next_turn(&turn)?;
        let body = self.then(turn.steps, next);
        Ok((outer_frames..self.frames.len()).fold(body, |body, _| self.close(body)))
    }

    fn leave(&mut self, turn: &Turn) -> Result<Expr> {
        let total = self.null_after(if turn.is_counting {
            turn.counters.last().copied()
        } else {
            turn.total
        })?;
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
            (None, Start::Feed(feed)) => self
                .read(feed, turn.counters[0])
                .map(|item| self.temporary(item, &mut turn.steps))?,
            (None, Start::Braces(braces)) => {
                self.inline(braces).map(|(item, _)| self.temporary(item, &mut steps))?
            }
        };
        for function in std::mem::take(&mut turn.maps) {
            let result = self.call_operand(function, &[element])?;
            element = self.temporary(result, &mut steps);
        }
        if !steps.is_empty() {
            let fail = self.ir.fail_again();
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

    /// The total with one more element.
    fn consume(&mut self, consumer: Consumer, total: Var, element: Var) -> Result<Expr> {
        let (is_trivial, same, combined) = match consumer {
            Consumer::Do { .. } | Consumer::Count => (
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
}
