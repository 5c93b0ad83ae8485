//! `map` of a stored sequence, and the left reduction by a function value, as loops.

use super::*;
use crate::q::ast::{Argument, Call};
use crate::q::library::operators::LESS;
use crate::q::library::{folds, pipelines};
use crate::q::support::{arguments, assign, loops, map, matching};

impl Lowerer<'_> {
    /// Lowers the call if it is one of `map`.
    pub(super) fn mapping(&mut self, call: &Call) -> Result<Option<Expr>> {
        let (Some("map"), Some(source), Some(function)) =
            (self.ast.builtin(call.function), call.sole_left(), call.sole_right())
        else {
            return Ok(None);
        };
        let mut steps = Vec::new();
        let operands = self.temporaries([source, function], &mut steps)?;
        let started = self.call_on(&pipelines::START_MAP, [operands[0], operands[1]])?;
        let started = self.temporary(started, &mut steps);
        let (is_eager, eager) =
            (self.is_of(started, Kinds::of(&[Kind::Pair])), self.map_loop(started, operands[1])?);
        let whole = self.ir.local(started);
        let either = self.ir.branch(is_eager, eager, whole);
        Ok(Some(self.then(steps, either)))
    }

    fn map_loop(&mut self, started: Var, function: Var) -> Result<Expr> {
        let ([source, results, length, index], again) =
            ([(); 4].map(|()| self.ir.var()), self.ir.label());
        let element = self.call_on(&matching::ELEMENT, [source, index])?;
        let turn = self.with_first_result(function, None, element, |this, result| {
            let (store, next) =
                (this.call_on(&assign::STORE, [results, index, result])?, this.successor(index)?);
            let next = this.ir.continue_(again, [next]);
            Ok(this.then([store], next))
        })?;
        let (has_more, all) =
            (self.call_on(&LESS, [index, length])?, self.call_on(&map::MAPPED, [source, results])?);
        let (body, zero) = (self.ir.branch(has_more, turn, all), self.index(0)?);
        let turns = self.ir.loop_(again, [(index, zero)], body);
        let count = self.call_on(&loops::KNOWN_LENGTH, [results])?;
        let turns = self.ir.let_([(length, count)], turns);
        let parts = [
            (source, self.call_on(&matching::HEAD, [started])?),
            (results, self.call_on(&matching::TAIL, [started])?),
        ];
        Ok(self.ir.let_(parts, turns))
    }

    /// Calls a function on any total and an element, for its first result. With none, this place fails.
    fn with_first_result(
        &mut self,
        function: Var,
        total: Option<Var>,
        element: Expr,
        then: impl FnOnce(&mut Self, Var) -> Result<Expr>,
    ) -> Result<Expr> {
        let ([result, value], callee) = ([(); 2].map(|()| self.ir.var()), self.ir.local(function));
        let arguments = self.locals(&Vec::from_iter(total.into_iter().chain([value])));
        let call = self.ir.call(callee, arguments);
        let (call, then, fail) =
            (self.ir.bind(result, call), then(self, result)?, self.ir.fail_again());
        let test = self.ir.test(call, then, fail, Success::Plain);
        let body = self.ir.scope([result], test);
        Ok(self.ir.let_([(value, element)], body))
    }

    /// Lowers adjacent values if they are `F@ R` or `L F@ R`, where F may prove to be a function.
    pub(super) fn reduction(
        &mut self,
        values: &[Argument],
        pending: Pending,
    ) -> Result<Option<Expr>> {
        use Argument::{One, Splice};
        let (start, function_node, sequence) = match *values {
            [One(start), Splice(function), One(sequence)] => (Some(start), function, sequence),
            [Splice(function), One(sequence)] => (None, function, sequence),
            _ => return Ok(None),
        };
        let mut steps = Vec::new();
        let start = self.temporaries(start, &mut steps)?.pop();
        let function = self.temporaries([function_node], &mut steps)?[0];
        let operands = self.locals(&Vec::from_iter([function].into_iter().chain(start)));
        let (is_loop, unspliced) =
            (self.call(&folds::IS_LOOP, operands)?, self.constant(Value::FALSE)?);
        let spliced =
            self.within(function_node, |this| this.call_on(&folds::SPLICE, [function]))?;
        let spliced = self.ir.branch(is_loop, unspliced, spliced);
        let spliced = self.temporary(spliced, &mut steps);
        let sequence = self.temporaries([sequence], &mut steps)?[0];

        let parts = start.map(|start| (arguments::ONE, start)).into_iter();
        let parts = parts.chain([(arguments::MANY, spliced), (arguments::ONE, sequence)]);
        let plan = Vec::from_iter(parts.map(|(entry, var)| (entry, self.ir.local(var))));
        let (callee, operands) =
            (self.constant(self.cx.builtin(&arguments::APPLY_SPLICED)?)?, self.operands_of(plan)?);
        let general = self.last_call(callee, operands, pending)?;
        let total = self.fold_loop(start, function, sequence)?;
        let (is_spliced, total) = (self.ir.local(spliced), self.joined(total, pending)?);
        let either = self.ir.branch(is_spliced, general, total);
        Ok(Some(self.then(steps, either)))
    }

    fn fold_loop(&mut self, start: Option<Var>, function: Var, sequence: Var) -> Result<Expr> {
        let ([index, total], again) = ([(); 2].map(|()| self.ir.var()), self.ir.label());
        let mut steps = Vec::new();
        let feed = self.feed_of(sequence, &loops::INDEXED, &mut steps)?;
        steps.push(self.unless_whole(&loops::CHECK_FINITE, feed.sequence().as_slice())?);
        let element = self.read(feed, index)?;
        let turn = self.with_first_result(function, Some(total), element, |this, result| {
            let next = [this.successor(index)?, this.ir.local(result)];
            Ok(this.ir.continue_(again, next))
        })?;
        let result = self.ir.local(total);
        let body = self.if_reaches(feed, index, turn, result)?;
        let turns = match start {
            Some(start) => {
                let bindings = [(index, self.index(0)?), (total, self.ir.local(start))];
                self.ir.loop_(again, bindings, body)
            }
            None => {
                let zero = self.index(0)?;
                let zero = self.temporary(zero, &mut steps);
                let bindings = [(index, self.index(1)?), (total, self.read(feed, zero)?)];
                let (turns, identity) = (
                    self.ir.loop_(again, bindings, body),
                    self.call_on(&folds::IDENTITY, [function])?,
                );
                self.if_reaches(feed, zero, turns, identity)?
            }
        };
        Ok(self.then(steps, turns))
    }
}
