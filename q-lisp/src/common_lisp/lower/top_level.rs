//! Top-level forms, and the operators whose bodies stay at top level.
//!
//! Each form of such a body runs before the next is expanded, so it can define macros for it.

use q_core::raw::*;

use super::Lowering;
use crate::common_lisp::definitions::{Meaning, is_special, special_symbol_macro};
use crate::common_lisp::lambda_list::macro_lambda;
use crate::common_lisp::options::is_keyword;
use crate::common_lisp::syntax::{elements, form, is_named, malformed};

/// Runs all but the last part of a top-level form, and gives the procedure that runs that part.
/// Those of the others are added to `record`, a buffer.
pub async fn top_level(
    cx: &mut Caller,
    origin: Kept,
    form: Kept,
    record: Option<Kept>,
) -> Result<Kept> {
    let environment = cx.keep(Value::NIL);
    Lowering::new(cx, origin, environment)?.top_level(form, record).await
}

pub fn is_body(operator: &str) -> bool {
    matches!(operator, "progn" | "locally" | "macrolet" | "symbol-macrolet" | "eval-when")
}

impl Lowering<'_> {
    fn top_level(&mut self, form: Kept, record: Option<Kept>) -> Nested<'_, Kept> {
        nested(async move {
            let (outer, used) = (self.enter(form), self.scratch.used());
            let result = self.process(form, record).await;
            self.scratch.shrink_to(used);
            self.leave(outer, result)
        })
    }

    async fn process(&mut self, form: Kept, record: Option<Kept>) -> Result<Kept> {
        self.cx.charge(1)?;
        if is_body(&self.operator(form)?) {
            let mark = self.mark();
            let mut forms = self.open_body(form).await?;
            let last = forms.pop().unwrap_or_else(|| self.cx.keep(Value::NIL));
            for form in forms {
                let kept = self.cx.kept_mark();
                let procedure = self.top_level(form, record).await?;
                if let Some(record) = record.and_then(|record| self.cx.get(record).as_buffer()) {
                    record.push(self.cx, self.cx.get(procedure))?;
                }
                self.cx.try_call(procedure, []).await?;
                self.cx.release_kept(kept);
                self.scope.large_tags = None;
            }
            let procedure = self.top_level(last, record).await;
            self.restore(mark);
            return procedure;
        }
        if let Some(expansion) = self.expand_once(form).await? {
            return self.top_level(expansion, record).await;
        }
        let outer = self.swap_ir()?;
        // A form of the source makes no tail call, so that it is in the trace of any error.
        let expr = match self.source().is_some() && !self.is_in_library() {
            true => self.keeping_values(form, &[]).await?,
            false => self.lower(form).await?,
        };
        self.compile(outer, expr)
    }

    /// Brings the definitions of a form that [`is_body`] into scope, and gives its subforms.
    pub(super) async fn open_body(&mut self, form: Kept) -> Result<Vec<Kept>> {
        let forms = match self.operator(form)?.as_str() {
            "progn" => return self.operands(form, 0, None),
            "eval-when" => return self.eval_when(form),
            "locally" => self.operands(form, 0, None)?,
            "symbol-macrolet" => self.symbol_macrolet(form)?,
            _ => self.macrolet(form).await?,
        };
        let body = self.body(&forms)?;
        self.apply_declarations(&body).await?;
        Ok(body.forms)
    }

    /// Only `:execute` counts here. The other situations are the business of `compile-file`.
    fn eval_when(&self, form: Kept) -> Result<Vec<Kept>> {
        let (situations, forms) = self.with_body(form)?;
        let cx: &Runtime = self.cx;
        let mut runs = false;
        for situation in elements(cx, cx.get(situations))? {
            let is =
                |keyword, old| is_keyword(cx, situation, keyword) || is_named(cx, situation, old);
            if is(":execute", "eval") {
                runs = true;
            } else if !is(":compile-toplevel", "compile") && !is(":load-toplevel", "load") {
                return Err(malformed(
                    cx,
                    ":COMPILE-TOPLEVEL, :LOAD-TOPLEVEL or :EXECUTE",
                    situation,
                ));
            }
        }
        Ok(if runs { forms } else { Vec::new() })
    }

    fn symbol_macrolet(&mut self, form: Kept) -> Result<Vec<Kept>> {
        let (definitions, forms) = self.with_body(form)?;
        let specials = self.body(&forms)?.specials;
        for definition in elements(self.cx, self.cx.get(definitions))? {
            let [name, expansion] = elements(self.cx, definition)?[..] else {
                return Err(malformed(self.cx, "(symbol expansion)", definition));
            };
            charge_pass(self.cx, specials.len())?;
            let is_declared = specials.iter().any(|special| self.cx.get(*special) == name);
            if is_special(self.assignable_cell(name)?) || is_declared {
                return Err(special_symbol_macro(self.cx, name));
            }
            self.define_macro(name, Meaning::SymbolMacro, expansion);
        }
        Ok(forms)
    }

    async fn macrolet(&mut self, form: Kept) -> Result<Vec<Kept>> {
        let (definitions, forms) = self.with_body(form)?;
        let outer = self.environment;
        let expander = |cx: &Runtime, name, list, body: &[Value]| {
            form!(cx, "(function $0)", macro_lambda(cx, name, list, body)?)
        };
        for (name, expander) in self.definitions(definitions, expander)? {
            let expander = self.evaluate(expander, outer).await?;
            self.define_macro(name, Meaning::Macro, expander);
        }
        Ok(forms)
    }
}
