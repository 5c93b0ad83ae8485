//! Writes a procedure of Q's own as nested expressions. It has no source, so no trace shows it.

use std::cell::RefCell;

use crate::q::library::operators::{ADD, LESS};
use crate::raw::*;

pub struct Sketch<'a> {
    cx: &'a Runtime,
    ir: RefCell<Ir>,
}

/// What may stand as an operand. An error in one is passed on by whatever uses it.
pub trait Term {
    fn expr(&self, sketch: &Sketch) -> Result<Expr>;
}

impl Term for Var {
    fn expr(&self, sketch: &Sketch) -> Result<Expr> {
        Ok(sketch.ir.borrow_mut().local(*self))
    }
}

impl Term for Value {
    fn expr(&self, sketch: &Sketch) -> Result<Expr> {
        sketch.ir.borrow_mut().constant(sketch.cx, *self)
    }
}

impl Term for Global {
    fn expr(&self, sketch: &Sketch) -> Result<Expr> {
        sketch.ir.borrow_mut().global(sketch.cx, *self)
    }
}

impl Term for Label {
    fn expr(&self, sketch: &Sketch) -> Result<Expr> {
        Ok(sketch.ir.borrow_mut().continue_(*self, []))
    }
}

impl Term for Result<Expr> {
    fn expr(&self, _: &Sketch) -> Result<Expr> {
        self.clone()
    }
}

/// Compiles a procedure from its body.
pub fn procedure<const N: usize>(
    cx: &mut Runtime,
    body: impl FnOnce(&Sketch, [Var; N]) -> Result<Expr>,
) -> Result<Procedure> {
    let mut ir = Ir::new(cx, None)?;
    let parameters = [(); N].map(|()| ir.var());
    let sketch = Sketch { cx, ir: RefCell::new(ir) };
    let body = body(&sketch, parameters)?;
    let ir = sketch.ir.into_inner();
    let clauses = vec![Clause { parameters: Parameters::exactly(parameters), body }];
    cx.compile_lambda(ir, Lambda { clauses, ..Lambda::default() })
}

impl Sketch<'_> {
    fn build(
        &self,
        terms: &[&dyn Term],
        node: impl FnOnce(&mut Ir, &[Expr]) -> Expr,
    ) -> Result<Expr> {
        let exprs = terms.iter().map(|term| term.expr(self)).collect::<Result<Vec<_>>>()?;
        Ok(node(&mut self.ir.borrow_mut(), &exprs))
    }

    pub fn call(&self, callee: impl Term, arguments: &[&dyn Term]) -> Result<Expr> {
        let callee = callee.expr(self)?;
        self.build(arguments, |ir, arguments| ir.call(callee, arguments))
    }

    pub fn builtin(&self, builtin: &'static Builtin, arguments: &[&dyn Term]) -> Result<Expr> {
        self.call(Value::from(self.cx.builtin(builtin)?), arguments)
    }

    pub fn prim(&self, prim: Prim, operands: &[&dyn Term]) -> Result<Expr> {
        self.build(operands, |ir, operands| ir.prim(prim, operands))
    }

    pub fn is(&self, a: impl Term, b: impl Term) -> Result<Expr> {
        self.prim(Prim::Eq, &[&a, &b])
    }

    pub fn less(&self, a: impl Term, b: impl Term) -> Result<Expr> {
        self.builtin(&LESS, &[&a, &b])
    }

    pub fn successor(&self, index: impl Term) -> Result<Expr> {
        self.builtin(&ADD, &[&index, &Value::int(1)])
    }

    pub fn if_(&self, test: impl Term, then: impl Term, otherwise: impl Term) -> Result<Expr> {
        self.build(&[&test, &then, &otherwise], |ir, parts| ir.branch(parts[0], parts[1], parts[2]))
    }

    pub fn and(&self, a: impl Term, b: impl Term) -> Result<Expr> {
        self.if_(a, b, Value::FALSE)
    }

    pub fn seq(&self, steps: &[&dyn Term]) -> Result<Expr> {
        self.build(steps, |ir, steps| ir.seq(steps))
    }

    pub fn let_(&self, value: impl Term, body: impl FnOnce(Var) -> Result<Expr>) -> Result<Expr> {
        let var = self.ir.borrow_mut().var();
        self.build(&[&value, &body(var)], |ir, parts| ir.let_([(var, parts[0])], parts[1]))
    }

    /// A loop, in which the label stands for starting it anew.
    pub fn repeat(&self, body: impl FnOnce(Label) -> Result<Expr>) -> Result<Expr> {
        let label = self.ir.borrow_mut().label();
        self.build(&[&body(label)], |ir, body| ir.loop_(label, [], body[0]))
    }

    /// Goes on with the first result of an expression, whose bindings last, or else with `otherwise`.
    pub fn commit(
        &self,
        value: impl Term,
        then: impl FnOnce(Var) -> Result<Expr>,
        otherwise: impl Term,
    ) -> Result<Expr> {
        let var = self.ir.borrow_mut().var();
        self.build(&[&value, &then(var), &otherwise], |ir, parts| {
            let condition = ir.bind(var, parts[0]);
            let test = ir.test(condition, parts[1], parts[2], Success::Commit);
            ir.scope([var], test)
        })
    }
}
