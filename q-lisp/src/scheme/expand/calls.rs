//! Procedure calls.

use q_core::raw::*;

use super::scope::{Meaning, is_identifier};
use super::{Expander, Form};
use crate::advice::{self, Suspicion};
use crate::primitives::symbols::spelling_of;
use crate::scheme::environment::Binding;
use crate::scheme::{library, mistakes};

impl Expander<'_> {
    pub(super) fn call(&mut self, form: Form) -> Result<Expr> {
        let (parts, tail) = self.dotted_parts(form)?;
        let Some((callee, arguments)) = parts.split_first() else {
            let error = self.error(form.spot, "() is not an expression");
            return Err(error.with_help("the empty list is written '()"));
        };
        if !tail.datum.is_nil() {
            return Err(self.error(form.spot, "a call cannot have a dot"));
        }
        if is_literal(callee.datum) {
            let remedy = self.cx.string(advice::for_literal_operator(self.cx, form.datum))?;
            let operands = [self.quoted(callee.datum)?, self.constant(remedy)?];
            return self.ir.call_builtin(self.cx, &mistakes::CALL_LITERAL, operands);
        }
        let doubtful = self.doubtful_operator(callee.datum)?;
        let callee = match (doubtful, arguments.first()) {
            (Some(cell), Some(next))
                if self.site.scope.is_none() && self.empty_global(next.datum)?.is_some() =>
            {
                self.inside(callee.spot, |this| {
                    advice::read_suspect(this.cx, &mut this.ir, cell, Suspicion::Unquoted)
                })?
            }
            _ => self.expression(*callee)?,
        };
        let arguments = self.expressions(arguments)?;
        if doubtful.is_none() {
            return Ok(self.ir.call(callee, arguments));
        }
        // The operator is read first, so that an unknown one is blamed and not its operands.
        let operator = self.ir.var();
        let procedure = self.ir.local(operator);
        let call = self.ir.call(procedure, arguments);
        Ok(self.ir.let_([(operator, callee)], call))
    }

    /// The global of an operator that is undefined and likely to stay so. Inside a procedure most
    /// are forward references, which keep the faster kind of call.
    fn doubtful_operator(&mut self, operator: Value) -> Result<Option<Global>> {
        let Some(name) = operator.as_symbol() else { return Ok(None) };
        if self.site.scope.is_some() && !library::is_extra(&spelling_of(self.cx, name)) {
            return Ok(None);
        }
        self.empty_global(operator)
    }

    fn empty_global(&mut self, datum: Value) -> Result<Option<Global>> {
        if !is_identifier(datum) {
            return Ok(None);
        }
        Ok(match self.meaning(datum)? {
            Meaning::Other(Binding::Variable(global)) if global.value().is_none() => Some(global),
            _ => None,
        })
    }
}

fn is_literal(datum: Value) -> bool {
    datum.is(Kinds::NUMBER) || datum.as_string().is_some() || datum.as_char().is_some()
}
