//! One method for each node of the IR, with its meaning.
//!
//! Operands are evaluated from left to right. What has no value to give, such as an assignment,
//! gives the `nothing` of the dialect's [`Manners`](crate::runtime::Manners).

use super::{
    Clause, Expr, Extent, Fallback, Ir, Label, Lambda, Node, Parameters, Prim, Success, Var,
};
use crate::diagnostic::Result;
use crate::runtime::{Builtin, Global, Runtime};
use crate::value::{Symbol, Value};

impl Ir {
    pub fn var(&mut self) -> Var {
        self.var_count += 1;
        Var(self.var_count - 1)
    }

    /// Names a variable of a `letrec`, for the error if it is read before it has a value.
    pub fn name_var(&mut self, cx: &Runtime, var: Var, name: Symbol) -> Result<()> {
        let name = self.pool(cx, name)?;
        self.var_names.push((var, name));
        Ok(())
    }

    pub fn label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }

    pub fn constant(&mut self, cx: &Runtime, value: impl Into<Value>) -> Result<Expr> {
        let constant = self.pool(cx, value)?;
        Ok(self.add(Node::Const(constant)))
    }

    pub fn local(&mut self, var: Var) -> Expr {
        self.add(Node::Local(var))
    }

    /// Assigns a variable. The compiler boxes it if it must.
    pub fn set_local(&mut self, var: Var, value: Expr) -> Expr {
        self.add(Node::SetLocal(var, value))
    }

    /// Evaluates all the values, then binds the variables.
    pub fn let_(&mut self, bindings: impl Into<Vec<(Var, Expr)>>, body: Expr) -> Expr {
        self.add(Node::Let(bindings.into(), body))
    }

    /// Binds the variables in order, all in scope throughout, as Scheme's `letrec*` does.
    /// Reading one too soon is an error at run time.
    pub fn letrec(&mut self, bindings: impl Into<Vec<(Var, Expr)>>, body: Expr) -> Expr {
        self.add(Node::Letrec(bindings.into(), body))
    }

    /// Declares variables that the body gives values with [`Ir::bind`]. This is how a name bound
    /// in a condition reaches the branch after it.
    pub fn scope(&mut self, vars: impl Into<Vec<Var>>, body: Expr) -> Expr {
        self.add(Node::Scope(vars.into(), body))
    }

    /// Initialises a variable of a `scope` in the same lambda. It is no assignment: a closure
    /// copies the value that it finds. On every path, a `bind` must come before any read or
    /// assignment of the variable, and before any lambda that uses it is evaluated.
    pub fn bind(&mut self, var: Var, value: Expr) -> Expr {
        self.add(Node::Bind(var, value))
    }

    /// Reads a global. An empty one follows its dialect's look-up rule, or is an error.
    pub fn global(&mut self, cx: &Runtime, global: Global) -> Result<Expr> {
        let global = self.pool(cx, global)?;
        Ok(self.add(Node::Global(global)))
    }

    /// Assigns a global, which must have a value.
    pub fn set_global(&mut self, cx: &Runtime, global: Global, value: Expr) -> Result<Expr> {
        let global = self.pool(cx, global)?;
        Ok(self.add(Node::SetGlobal(global, value)))
    }

    /// Assigns a global, which may be empty.
    pub fn define(&mut self, cx: &Runtime, global: Global, value: Expr) -> Result<Expr> {
        let global = self.pool(cx, global)?;
        Ok(self.add(Node::Define(global, value)))
    }

    /// A conditional. The test is false if it gives `FALSE` or the dialect's `no`. A test that is
    /// itself a call of a builtin with a predicate [`Prim`] is a branch, and never fails.
    pub fn branch(&mut self, test: Expr, then: Expr, otherwise: Expr) -> Expr {
        self.add(Node::If(test, then, otherwise))
    }

    /// Evaluates each expression, and gives the values of the last.
    pub fn seq(&mut self, exprs: impl Into<Vec<Expr>>) -> Expr {
        self.add(Node::Seq(exprs.into()))
    }

    pub fn lambda(&mut self, lambda: Lambda) -> Expr {
        self.add(Node::Lambda(Box::new(lambda)))
    }

    /// A nameless lambda with one clause of required parameters.
    pub fn closure(&mut self, parameters: impl Into<Vec<Var>>, body: Expr) -> Expr {
        let clause = Clause { parameters: Parameters::exactly(parameters), body };
        self.lambda(Lambda { clauses: vec![clause], ..Lambda::default() })
    }

    /// A call, with any number of arguments. If the callee is a constant or a global that holds
    /// a builtin with a [`Prim`], the compiler uses that, and watches the global for changes.
    /// What is not a procedure, or takes another count, goes to the dialect's `apply` hook.
    pub fn call(&mut self, callee: Expr, arguments: impl Into<Vec<Expr>>) -> Expr {
        self.add(Node::Call(callee, arguments.into()))
    }

    /// A call of a builtin that no redefinition affects.
    pub fn call_builtin(
        &mut self,
        cx: &Runtime,
        builtin: &'static Builtin,
        arguments: impl Into<Vec<Expr>>,
    ) -> Result<Expr> {
        let callee = self.constant(cx, cx.builtin_of(self.dialect, builtin, &[])?)?;
        Ok(self.call(callee, arguments))
    }

    /// The element of a vector or string at a valid index; with other operands, a call of the
    /// first on the second.
    pub fn index_or_call(&mut self, target: Expr, argument: Expr) -> Expr {
        self.add(Node::Prim(Prim::Element, vec![target, argument], Fallback::Operand))
    }

    /// A primitive that [`Prim::is_total`]. Panics for any other, or for a wrong count.
    pub fn prim(&mut self, prim: Prim, operands: impl Into<Vec<Expr>>) -> Expr {
        let operands = operands.into();
        assert!(prim.is_total() && prim.takes(operands.len()), "{prim:?} needs a builtin");
        self.add(Node::Prim(prim, operands, Fallback::None))
    }

    /// Binds the variables and runs the body, which [`Ir::continue_`] can run again.
    pub fn loop_(
        &mut self,
        label: Label,
        bindings: impl Into<Vec<(Var, Expr)>>,
        body: Expr,
    ) -> Expr {
        self.add(Node::Loop(label, bindings.into(), body))
    }

    /// Binds a loop's variables afresh and jumps to its start, leaving as [`Ir::exit`] does
    /// whatever lies between. It may stand anywhere in the body, but not in a nested lambda.
    pub fn continue_(&mut self, label: Label, values: impl Into<Vec<Expr>>) -> Expr {
        self.add(Node::Continue(label, values.into()))
    }

    pub fn block(&mut self, label: Label, body: Expr) -> Expr {
        self.add(Node::Block(label, body))
    }

    /// Makes a block give the values of `value`, running cleanups and cutting the choices of
    /// the tests that it leaves. From a nested lambda it also cuts all choices made in the block,
    /// and is an error once the block has ended.
    pub fn exit(&mut self, label: Label, value: Expr) -> Expr {
        self.add(Node::Exit(label, value))
    }

    /// Gives several values. A place that wants one takes the first, or else `nothing`.
    pub fn values(&mut self, values: impl Into<Vec<Expr>>) -> Expr {
        self.add(Node::Values(values.into()))
    }

    /// Binds the values of `producer`. If `strict`, a wrong number is an error; if not, extra
    /// values are dropped and missing required ones are `nothing`.
    pub fn receive(
        &mut self,
        parameters: Parameters,
        strict: bool,
        producer: Expr,
        body: Expr,
    ) -> Expr {
        self.add(Node::Receive { parameters: Box::new(parameters), strict, producer, body })
    }

    /// Runs the body with the [`Global`] that `global` evaluates to bound to `value`, which may
    /// be `UNBOUND`. Special variables, parameters and the handler stack are all bound so.
    pub fn with_binding(&mut self, global: Expr, value: Expr, body: Expr) -> Expr {
        self.add(Node::Dynamic(Extent::Bind { global, value }, body))
    }

    /// Runs the body with a handler, a procedure of what is raised. The handler runs before
    /// anything is unwound, under the outer handlers. It may jump, or return
    /// [`Value::DECLINED`]; any other result is an error unless the raise was continuable.
    pub fn with_handler(&mut self, cx: &Runtime, handler: Expr, body: Expr) -> Result<Expr> {
        let owner = self.constant(cx, self.dialect.to_value())?;
        let entry = self.prim(Prim::Cons, [owner, handler]);
        let outer = self.global(cx, cx.handlers())?;
        let stack = self.prim(Prim::Cons, [entry, outer]);
        let global = self.constant(cx, cx.handlers())?;
        Ok(self.with_binding(global, stack, body))
    }

    /// Runs the body, calling the procedure `before` on every way in and `after` on every way out.
    pub fn wind(&mut self, before: Option<Expr>, after: Expr, body: Expr) -> Expr {
        self.add(Node::Dynamic(Extent::Wind { before, after }, body))
    }

    /// Runs `then` after the first result of the condition, whatever its value. If the condition
    /// fails, undoes its bindings and runs `otherwise`. A condition made of primitives on locals
    /// and constants is plain branches while they take their common case.
    pub fn test(&mut self, condition: Expr, then: Expr, otherwise: Expr, success: Success) -> Expr {
        self.add(Node::Test { condition, then, otherwise, success })
    }

    /// The first result of the body. It costs nothing if the body has no call and no choice.
    pub fn bounded(&mut self, body: Expr) -> Expr {
        self.add(Node::Bounded(body))
    }

    /// The results of `first`, then those of `second`.
    pub fn choose(&mut self, first: Expr, second: Expr) -> Expr {
        self.add(Node::Choose(first, second))
    }

    /// Resumes the latest choice or test.
    pub fn fail(&mut self) -> Expr {
        self.add(Node::Fail)
    }

    /// For the else of a test, to leave the blame where its condition failed.
    pub fn fail_again(&mut self) -> Expr {
        self.add(Node::FailAgain)
    }
}
