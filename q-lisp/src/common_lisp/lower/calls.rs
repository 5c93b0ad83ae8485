//! Function calls, and the operators that pass several values.

use q_core::raw::*;

use super::Lowering;
use super::scope::{Binding, Namespace};
use crate::advice::{self, Suspicion};
use crate::common_lisp::definitions::{FunctionName, is_locked};
use crate::common_lisp::syntax::{after, malformed};
use crate::common_lisp::{absence, compiler_macros, environment, functions, types};
use crate::package::LispSymbol;
use crate::primitives::{arithmetic, pairs};

impl Lowering<'_> {
    pub(super) async fn call(&mut self, form: Kept) -> Result<Expr> {
        let arguments = self.operands(form, 0, None)?;
        let head = self.cx.keep(self.cx.get(form).list_items().next().unwrap_or(Value::NIL));
        if let Some(expansion) = self.rewritten(head, form).await? {
            return self.lower(expansion).await;
        }
        if arguments.is_empty()
            && let Some(expansion) = self.next_call(head)?
        {
            return self.lower(expansion).await;
        }
        let callee =
            self.callee(head).await.map_err(|error| self.advise_on_operator(error, form))?;
        let looks_unquoted = self.is_outermost() && self.starts_with_unknown(&arguments)?;
        let arguments = self.lower_all(&arguments).await?;
        let callee = match self.undefined_operator(head)? {
            Some(cell) if self.is_only_a_variable(head) => {
                let remedy = match advice::is_infix(self.cx, self.cx.get(form)) {
                    true => advice::OPERATOR_FIRST.to_owned(),
                    false => absence::use_funcall(self.cx, cell.name()),
                };
                advice::read_suspect(self.cx, &mut self.ir, cell, Suspicion::Other(&remedy))?
            }
            Some(cell) if looks_unquoted => {
                advice::read_suspect(self.cx, &mut self.ir, cell, Suspicion::Unquoted)?
            }
            Some(_) if self.is_outermost() => callee,
            _ => return self.named_call(head, callee, arguments),
        };
        // The operator is read first, so that an unknown one is blamed and not its operands.
        let operator = self.ir.var();
        let function = self.ir.local(operator);
        let call = self.ir.call(function, arguments);
        Ok(self.ir.let_([(operator, callee)], call))
    }

    /// Adds the remedy if the error is that a form starts with what cannot be an operator.
    fn advise_on_operator(&self, error: Diagnostic, form: Kept) -> Diagnostic {
        let form = self.cx.get(form);
        match form.list_items().next().and_then(Value::as_pair) {
            _ if error.cause != Cause::Syntax || error.location.is_some() => error,
            None => error.with_help(advice::for_literal_operator(self.cx, form)),
            Some(_) => error.with_help(
                "join several forms with (progn ...), call a value with (funcall ...), \
                 or put a quote before a list that is data",
            ),
        }
    }

    fn starts_with_unknown(&self, operands: &[Kept]) -> Result<bool> {
        let first = operands.first().and_then(|first| LispSymbol::of(self.cx.get(*first)));
        first.map_or(Ok(false), |first| Ok(first.value_cell(self.cx)?.value().is_none()))
    }

    /// The cell of an operator that is a script's own name, and names no function so far.
    fn undefined_operator(&self, head: Kept) -> Result<Option<Global>> {
        let symbol = LispSymbol::of(self.cx.get(head)).filter(|symbol| {
            symbol.system_spelling(self.cx).is_none()
                && self.binding(Namespace::Function, head).is_none()
        });
        let cell = symbol.map(|symbol| symbol.function_cell(self.cx)).transpose()?;
        Ok(cell.filter(|cell| cell.value().is_none()))
    }

    /// Whether a name is that of a local variable, and not of the function being defined.
    fn is_only_a_variable(&self, name: Kept) -> bool {
        self.binding(Namespace::Variable, name).is_some()
            && self.binding(Namespace::Block, name).is_none()
    }

    /// What the compiler macro of the named function makes of a call, unless it declines.
    async fn rewritten(&mut self, name: Kept, form: Kept) -> Result<Option<Kept>> {
        let Some(expander) = self.compiler_macro(name)? else { return Ok(None) };
        let expansions = self.expansions;
        let expansion = self.run_expander(expander, form).await?;
        if self.cx.get(expansion) != self.cx.get(form) {
            return Ok(Some(expansion));
        }
        self.expansions = expansions;
        Ok(None)
    }

    /// A function's compiler macro, unless a local definition or `notinline` hides it.
    fn compiler_macro(&mut self, name: Kept) -> Result<Option<Kept>> {
        let Some(name) = FunctionName::from_argument(self.cx, &self.cx.get(name)) else {
            return Ok(None);
        };
        let Some(expander) = compiler_macros::find(self.cx, name)? else { return Ok(None) };
        let cell = name.cell(self.cx)?;
        let is_inline = match self.binding(Namespace::Inlining, cell) {
            Some(Binding::Inline(is_inline)) => is_inline,
            _ => !compiler_macros::is_proclaimed_notinline(cell),
        };
        let local = self.local_macro(name.key(self.cx)?)?;
        (is_inline && local.is_none()).then(|| environment::hooked(self.cx, expander)).transpose()
    }

    pub(super) async fn function(&mut self, form: Kept) -> Result<Expr> {
        let [name] = self.exactly(form)?;
        if self.is_only_a_variable(name)
            && let Some(cell) = self.undefined_operator(name)?
        {
            let remedy = format!("{} is a variable, so drop the #'", self.cx.show(cell.name()));
            return advice::read_suspect(self.cx, &mut self.ir, cell, Suspicion::Other(&remedy));
        }
        self.callee(name).await
    }

    async fn callee(&mut self, name: Kept) -> Result<Expr> {
        if after(self.cx, self.cx.get(name), "lambda").is_some() {
            let outer = self.enter(name);
            let lambda = self.lambda(name).await;
            return self.leave(outer, lambda);
        }
        let name = self.cx.get(name);
        let Some(name) = FunctionName::from_argument(self.cx, &name) else {
            return Err(malformed(self.cx, "a function name or a lambda expression", name));
        };
        if let Some(Binding::Local(var)) = self.binding(Namespace::of(name), name.symbol) {
            self.scope.unused.remove(&var);
            return Ok(self.ir.local(var));
        }
        let cell = name.linked_cell(self.cx)?;
        // A standard name cannot be redefined, so its instruction needs no guard.
        let builtin = cell.value().and_then(Value::as_procedure);
        match builtin.filter(|it| it.builtin().is_some_and(|it| it.prim.is_some())) {
            Some(builtin) if is_locked(self.cx, name.symbol) => self.constant(builtin),
            _ => self.ir.global(self.cx, cell),
        }
    }

    /// The VM gives a callee that is a symbol to the dialect's `apply` hook.
    pub(super) async fn funcall(&mut self, form: Kept) -> Result<Expr> {
        let (callee, arguments) = self.with_body(form)?;
        let name = after(self.cx, self.cx.get(callee), "function").and_then(Value::as_pair);
        let name = name.map(|name| self.cx.keep(name.car()));
        if let Some(name) = name
            && let Some(expansion) = self.rewritten(name, form).await?
        {
            return self.lower(expansion).await;
        }
        let callee = self.lower(callee).await?;
        let arguments = self.lower_all(&arguments).await?;
        match name {
            Some(name) => self.named_call(name, callee, arguments),
            None => Ok(self.ir.call(callee, arguments)),
        }
    }

    /// Of two numbers, `/=` is the opposite of `=`, which is an instruction.
    pub(super) async fn not_equal(&mut self, form: Kept) -> Result<Expr> {
        let operands = self.operands(form, 0, None)?;
        if operands.len() != 2 {
            return self.call(form).await;
        }
        let operands = self.lower_all(&operands).await?;
        let equal = self.ir.call_builtin(self.cx, &arithmetic::NUMBER_EQUAL, operands)?;
        Ok(self.ir.prim(Prim::Not, [equal]))
    }

    /// A test for a constant type that is a set of kinds is one instruction.
    pub(super) async fn typep(&mut self, form: Kept) -> Result<Expr> {
        let operands = self.operands(form, 0, None)?;
        let Some((value, kinds)) = self.kind_test(&operands) else { return self.call(form).await };
        let value = self.lower(value).await?;
        Ok(self.ir.prim(Prim::is(kinds), [value]))
    }

    fn kind_test(&self, operands: &[Kept]) -> Option<(Kept, Kinds)> {
        let &[value, specifier] = operands else { return None };
        let name = after(self.cx, self.cx.get(specifier), "quote")?.list_items().next()?;
        Some((value, types::kinds_named(&LispSymbol::of(name)?.system_spelling(self.cx)?)?))
    }

    /// Runs `body` with `list` bound to a list of the values of `producer`.
    fn receive_list(&mut self, list: Var, producer: Expr, body: Expr) -> Expr {
        let parameters = Parameters { rest: Some(list), ..Parameters::default() };
        self.ir.receive(parameters, false, producer, body)
    }

    pub(super) async fn value_list(&mut self, form: Kept) -> Result<Expr> {
        let (list, producer) = (self.ir.var(), self.lower(form).await?);
        let body = self.ir.local(list);
        Ok(self.receive_list(list, producer, body))
    }

    /// Gives the elements of the list in a variable as values.
    pub(super) fn spread(&mut self, list: Var) -> Result<Expr> {
        let list = self.ir.local(list);
        self.ir.call_builtin(self.cx, &functions::VALUES_LIST, [list])
    }

    pub(super) async fn multiple_value_call(&mut self, form: Kept) -> Result<Expr> {
        let (callee, producers) = self.with_body(form)?;
        let callee = self.lower(callee).await?;
        let mut lists = Vec::new();
        for producer in producers {
            lists.push(self.value_list(producer).await?);
        }
        let arguments = match lists[..] {
            [only] => only,
            _ => self.ir.call_builtin(self.cx, &pairs::APPEND, lists)?,
        };
        self.ir.call_builtin(self.cx, &control::APPLY, [callee, arguments])
    }

    pub(super) async fn multiple_value_prog1(&mut self, form: Kept) -> Result<Expr> {
        let (first, others) = self.with_body(form)?;
        self.keeping_values(first, &others).await
    }

    /// Evaluates all the forms, and gives the values of the first.
    pub(super) async fn keeping_values(&mut self, first: Kept, others: &[Kept]) -> Result<Expr> {
        let (producer, effects) = (self.lower(first).await?, self.sequence(others).await?);
        let [value, rest] = [(); 2].map(|()| self.ir.var());
        let parts = [value, rest].map(|var| self.ir.local(var));
        let list = self.ir.prim(Prim::Cons, parts);
        let many = self.ir.call_builtin(self.cx, &functions::VALUES_LIST, [list])?;
        let (has_more, one) = (self.ir.local(rest), self.ir.local(value));
        let some = self.ir.branch(has_more, many, one);
        let (is_missing, none) = (self.is_missing(value)?, self.ir.values([]));
        let steps = [effects, self.ir.branch(is_missing, none, some)];
        let body = self.ir.seq(steps);
        let parameters =
            Parameters { required: Vec::new(), optional: vec![value], rest: Some(rest) };
        Ok(self.ir.receive(parameters, false, producer, body))
    }

    pub(super) fn is_missing(&mut self, var: Var) -> Result<Expr> {
        let operands = [self.ir.local(var), self.constant(Value::MISSING)?];
        Ok(self.ir.prim(Prim::Eq, operands))
    }
}
