//! The forms that delay an expression or run it under an entry of the dynamic state.

use q_core::raw::*;

use super::{Expander, Form, Keyword};
use crate::scheme::builtins::{CONVERT, FORCED, LAZY, PARAMETER_CELL};

impl Expander<'_> {
    pub(super) fn delay(&mut self, keyword: Keyword, expression: Form) -> Result<Expr> {
        let mut promise = self.expression(expression)?;
        if keyword == Keyword::Delay {
            promise = self.ir.call_builtin(self.cx, &FORCED, [promise])?;
        }
        let thunk = self.ir.closure([], promise);
        self.ir.call_builtin(self.cx, &LAZY, [thunk])
    }

    pub(super) fn wind(&mut self, before: Form, after: Form, body: Form) -> Result<Expr> {
        let (before, after) = (self.expression(before)?, self.expression(after)?);
        let body = self.expression(body)?;
        Ok(self.ir.wind(Some(before), after, body))
    }

    /// All the values are converted before any parameter is bound.
    pub(super) fn parameterize(&mut self, bindings: Form, body: &[Form]) -> Result<Expr> {
        let (mut parameters, mut values) = (Vec::new(), Vec::new());
        for (parameter, value) in self.pairs(Keyword::Parameterize, bindings)? {
            let var = self.ir.var();
            parameters.push((var, self.expression(parameter)?));
            let operands = [self.ir.local(var), self.expression(value)?];
            let outer = self.move_to(parameter.spot);
            values.push((self.ir.var(), self.ir.call_builtin(self.cx, &CONVERT, operands)?));
            self.move_to(outer);
        }
        let mut body = self.body(body)?;
        for ((parameter, _), (value, _)) in parameters.iter().zip(&values).rev() {
            let (parameter, value) = (self.ir.local(*parameter), self.ir.local(*value));
            let cell = self.ir.call_builtin(self.cx, &PARAMETER_CELL, [parameter])?;
            body = self.ir.with_binding(cell, value, body);
        }
        let body = self.ir.let_(values, body);
        Ok(self.ir.let_(parameters, body))
    }

    /// The handler jumps out to the clauses. Unless one of them is `else` it takes its continuation
    /// along, through which they send it back to decline.
    pub(super) fn guard(&mut self, handling: Form, body: &[Form]) -> Result<Expr> {
        let [name, ref clauses @ ..] = self.parts(Keyword::Guard, handling)?[..] else {
            return Err(self.malformed(Keyword::Guard, handling.spot));
        };
        let body = self.inside(self.spot, |this| this.body(body))?;
        self.open_scope();
        let (caught, back) = (self.bind_variable(name)?, self.ir.var());
        let may_decline =
            self.clauses(Keyword::Guard, clauses)?.iter().all(|(head, _)| head.is_some());
        let (done, handled, raised) = (self.ir.label(), self.ir.label(), self.ir.var());

        let (mut carried, mut received) = (vec![self.ir.local(raised)], vec![caught]);
        let (resume, mut decline) = (self.ir.var(), None);
        if may_decline {
            carried.push(self.ir.local(resume));
            received.push(back);
            let (back, declined) = (self.ir.local(back), self.constant(Value::DECLINED)?);
            decline = Some(self.ir.call(back, [declined]));
        }
        let carried = self.ir.values(carried);
        let mut jump = self.ir.exit(handled, carried);
        if may_decline {
            let receiver = self.ir.closure([resume], jump);
            jump = self.ir.call_builtin(self.cx, &control::CALL_CC, [receiver])?;
        }
        let handler = self.ir.closure([raised], jump);

        let guarded = self.ir.with_handler(self.cx, handler, body)?;
        let finished = self.ir.exit(done, guarded);
        let attempt = self.ir.block(handled, finished);
        let clauses = self.cond(Keyword::Guard, clauses, decline)?;
        let whole = self.ir.receive(Parameters::exactly(received), true, attempt, clauses);
        Ok(self.ir.block(done, whole))
    }
}
