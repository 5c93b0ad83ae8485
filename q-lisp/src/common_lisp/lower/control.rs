//! Conditionals, exits, and the operators that run a body in a dynamic extent.

use q_core::raw::*;

use super::Lowering;
use super::scope::{Binding, Namespace};
use crate::common_lisp::functions;
use crate::common_lisp::syntax::malformed;
use crate::package::LispSymbol;

impl Lowering<'_> {
    pub(super) async fn conditional(&mut self, form: Kept) -> Result<Expr> {
        let operands = self.operands(form, 2, Some(3))?;
        let test = self.test(operands[0]).await?;
        let then = self.lower(operands[1]).await?;
        let otherwise = self.sequence(&operands[2..]).await?;
        Ok(self.ir.branch(test, then, otherwise))
    }

    /// Lowers a form whose truth alone matters, so that `or` need not keep a value.
    fn test(&mut self, form: Kept) -> Nested<'_, Expr> {
        nested(async move {
            let outer = self.enter(form);
            let result = match self.operator(form)?.as_str() {
                "and" => self.connective(form, true).await,
                "or" => self.connective(form, false).await,
                _ => self.dispatch(form).await.map(|expr| self.first_value(expr)),
            };
            self.leave(outer, result)
        })
    }

    async fn connective(&mut self, form: Kept, needs_all: bool) -> Result<Expr> {
        let mut tests = Vec::new();
        for operand in self.operands(form, 0, None)? {
            tests.push(self.test(operand).await?);
        }
        let Some(last) = tests.pop() else { return self.constant(self.cx.truth(needs_all)) };
        tests.into_iter().try_rfold(last, |others, test| {
            let settled = self.constant(self.cx.truth(!needs_all))?;
            let (then, otherwise) = if needs_all { (others, settled) } else { (settled, others) };
            Ok(self.ir.branch(test, then, otherwise))
        })
    }

    pub(super) async fn block(&mut self, form: Kept) -> Result<Expr> {
        let (name, forms) = self.with_body(form)?;
        if LispSymbol::of(self.cx.get(name)).is_none() {
            return Err(malformed(self.cx, "a symbol to name the block", self.cx.get(name)));
        }
        let (mark, label) = (self.mark(), self.ir.label());
        self.declare(Namespace::Block, name, Binding::Block(label))?;
        let body = self.sequence(&forms).await?;
        self.restore(mark);
        Ok(self.ir.block(label, body))
    }

    pub(super) async fn return_from(&mut self, form: Kept) -> Result<Expr> {
        let operands = self.operands(form, 1, Some(2))?;
        let Some(Binding::Block(label)) = self.binding(Namespace::Block, operands[0]) else {
            let name = self.cx.show(self.cx.get(operands[0]));
            let remedy = match self.cx.get(operands[0]) {
                Value::NIL => {
                    "RETURN leaves a loop; a function is left by (return-from name value)"
                }
                _ => "name an enclosing BLOCK or function",
            };
            return Err(Diagnostic::syntax(format!("there is no block named {name} here"))
                .with_help(remedy));
        };
        let value = self.sequence(&operands[1..]).await?;
        Ok(self.ir.exit(label, value))
    }

    /// A catcher is a pair of its tag and a procedure that exits with a list of values.
    pub(super) async fn catch(&mut self, form: Kept) -> Result<Expr> {
        let (tag, forms) = self.with_body(form)?;
        let tag = self.lower(tag).await?;
        let body = self.sequence(&forms).await?;
        let (label, list) = (self.ir.label(), self.ir.var());
        let values = self.spread(list)?;
        let exit = self.ir.exit(label, values);
        let exit = self.ir.closure([list], exit);
        let catchers = functions::catchers(self.cx)?;
        let parts = [self.ir.prim(Prim::Cons, [tag, exit]), self.ir.global(self.cx, catchers)?];
        let (cell, all) = (self.constant(catchers)?, self.ir.prim(Prim::Cons, parts));
        let body = self.ir.with_binding(cell, all, body);
        Ok(self.ir.block(label, body))
    }

    pub(super) async fn throw(&mut self, form: Kept) -> Result<Expr> {
        let [tag, values] = self.exactly(form)?;
        let arguments = [self.lower(tag).await?, self.value_list(values).await?];
        self.ir.call_builtin(self.cx, &functions::THROW, arguments)
    }

    pub(super) async fn unwind_protect(&mut self, form: Kept) -> Result<Expr> {
        let (protected, cleanups) = self.with_body(form)?;
        let protected = self.lower(protected).await?;
        let cleanups = self.sequence(&cleanups).await?;
        let after = self.ir.closure([], cleanups);
        Ok(self.ir.wind(None, after, protected))
    }

    pub(super) async fn progv(&mut self, form: Kept) -> Result<Expr> {
        let operands = self.operands(form, 2, None)?;
        let mut arguments = self.lower_all(&operands[..2]).await?;
        let body = self.sequence(&operands[2..]).await?;
        arguments.push(self.ir.closure([], body));
        self.ir.call_builtin(self.cx, &functions::PROGV, arguments)
    }
}
