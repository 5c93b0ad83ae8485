//! From nodes to the shared IR.

mod application;
mod expression;
mod pattern;
mod quotation;
mod rules;
mod support;

use pattern::Steps;
use q_core::raw::{self, Clause, Expr, Ir, Label, Parameters, Prim, Var};
pub use rules::definition;

use super::common::*;

/// What a local variable may hold.
#[derive(Clone, Copy, PartialEq)]
enum Holding {
    Value,
    /// Perhaps an unevaluated term, which a pattern sees as it stands.
    Code,
    /// Perhaps an unevaluated part of a stream, which a pattern evaluates to see.
    Lazy,
}

#[derive(Clone, Copy)]
struct Local {
    var: Var,
    holds: Holding,
}

struct Lowering<'a> {
    cx: &'a mut Runtime,
    ir: Ir,
    source: Source,
    /// The locals, innermost last, by the keys that a [`Site`] has.
    scope: Vec<(Value, Local)>,
    /// The block that `fail` leaves.
    reject: Option<Label>,
}

impl AsRef<Runtime> for Lowering<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

/// A procedure that evaluates an expression, and has `finish` act on its value.
pub fn expression(
    cx: &mut Runtime,
    source: Source,
    node: Node,
    finish: &'static Builtin,
) -> Result<Value> {
    statement(cx, source, node, |this| {
        let value = this.value(node)?;
        this.builtin(finish, [value])
    })
}

/// A procedure for one binding of a `def`.
pub fn binding(cx: &mut Runtime, source: Source, pattern: Node, value: Node) -> Result<Value> {
    statement(cx, source, pattern, |this| {
        let (mut steps, done) = (Steps::default(), this.ir.label());
        let (subject, value) = (this.ir.var(), this.value(value)?);
        this.patterns([(pattern, Local { var: subject, holds: Holding::Value })], &mut steps)?;
        let mut pairs = Vec::new();
        for (variable, local) in this.scope.clone() {
            pairs.extend([this.constant(variable)?, this.read(local)?]);
        }
        let assigned = this.builtin(&support::ASSIGN, pairs)?;
        let (assigned, found) = (this.ir.exit(done, assigned), this.ir.local(subject));
        let body = [this.under(steps, assigned)?, this.builtin(&support::MISMATCH, [found])?];
        let body = this.ir.seq(body);
        let body = this.ir.block(done, body);
        Ok(this.ir.let_([(subject, value)], body))
    })
}

/// A procedure for one name of an `undef`.
pub fn removal(cx: &mut Runtime, source: Source, name: Node) -> Result<Value> {
    statement(cx, source, name, |this| {
        let variable = name.name().expect("the parser has checked it");
        let pair = [this.constant(variable)?, this.constant(Value::MISSING)?];
        this.builtin(&support::ASSIGN, pair)
    })
}

fn statement(
    cx: &mut Runtime,
    source: Source,
    place: Node,
    build: impl FnOnce(&mut Lowering) -> Result<Expr>,
) -> Result<Value> {
    let mut this = Lowering::new(cx, source)?;
    let body = this.at(place, build)?;
    let Lowering { cx, mut ir, .. } = this;
    ir.at(place.span());
    cx.compile(ir, body).map(Value::from).map_err(|error| source.place(cx, place.span(), error))
}

/// Compiles the procedure of a closure's site, and calls it.
#[builtin(name = "%compile")]
pub fn run_site(cx: &mut Runtime, arguments: &[Value]) -> Result<Value> {
    let site = Closure::of(arguments[0]).expect("a site's procedure takes a closure").site();
    let procedure = compiling(cx, site.source(), |this| this.site(site))?;
    site.set_procedure(cx, procedure);
    cx.tail_call(procedure, arguments.iter().copied())
}

/// A procedure's name, parameters and body.
type Parts = (Option<String>, Vec<Var>, Expr);

/// The library is compiled outside the limits, so that step counts do not depend on earlier runs.
fn compiling(
    cx: &mut Runtime,
    source: Source,
    build: impl FnOnce(&mut Lowering) -> Result<Parts>,
) -> Result<Value> {
    let compile = |cx: &mut Runtime| {
        let mut this = Lowering::new(cx, source)?;
        let (name, parameters, body) = build(&mut this)?;
        let clauses = vec![Clause { parameters: Parameters::exactly(parameters), body }];
        let lambda = raw::Lambda { name, clauses, ..raw::Lambda::default() };
        this.cx.compile_lambda(this.ir, lambda).map(Value::from)
    };
    if source.is_library(cx) { cx.exempt(compile) } else { compile(cx) }
}

impl<'a> Lowering<'a> {
    fn new(cx: &'a mut Runtime, source: Source) -> Result<Lowering<'a>> {
        let ir = Ir::new(cx, Some(source))?;
        Ok(Lowering { cx, ir, source, scope: Vec::new(), reject: None })
    }

    /// Builds code that has a node's place.
    fn at<T>(&mut self, node: Node, build: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.ir.at(node.span());
        let built = self.cx.charge(1).and_then(|()| Runtime::deeper_with(self, build));
        self.ir.at(outer);
        built.map_err(|error| self.source.place(self.cx, node.span(), error))
    }

    fn local(&self, key: impl Into<Value>) -> Result<Option<Local>> {
        let key = key.into();
        self.cx.charge(1 + self.scope.len() / 64)?;
        Ok(self.scope.iter().rfind(|(own, _)| *own == key).map(|(_, local)| *local))
    }

    /// Builds code whose locals end with it.
    fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.scope.len();
        let built = build(self);
        self.scope.truncate(outer);
        built
    }

    fn constant(&mut self, value: impl Into<Value>) -> Result<Expr> {
        self.ir.constant(self.cx, value)
    }

    fn builtin(
        &mut self,
        builtin: &'static Builtin,
        arguments: impl Into<Vec<Expr>>,
    ) -> Result<Expr> {
        self.ir.call_builtin(self.cx, builtin, arguments)
    }

    fn uses(&mut self, vars: &[Var]) -> Vec<Expr> {
        vars.iter().map(|var| self.ir.local(*var)).collect()
    }

    /// Evaluates `values`, and then what `body` builds with the variables that hold them.
    fn with(
        &mut self,
        values: impl IntoIterator<Item = Expr>,
        body: impl FnOnce(&mut Self, &[Var]) -> Result<Expr>,
    ) -> Result<Expr> {
        let bindings = Vec::from_iter(values.into_iter().map(|value| (self.ir.var(), value)));
        let body = body(self, &Vec::from_iter(bindings.iter().map(|(var, _)| *var)))?;
        Ok(self.ir.let_(bindings, body))
    }

    fn is(&mut self, var: Var, value: impl Into<Value>) -> Result<Expr> {
        let operands = [self.ir.local(var), self.constant(value)?];
        Ok(self.ir.prim(Prim::Eq, operands))
    }

    fn has_layout(&mut self, var: Var, layout: Layout) -> Result<Expr> {
        let operands = [self.constant(layout.kind())?, self.ir.local(var)];
        self.builtin(&support::IS_INSTANCE, operands)
    }

    fn field(&mut self, instance: Expr, layout: Layout, field: usize) -> Result<Expr> {
        let operands =
            [self.constant(layout.kind())?, self.constant(Value::index(field))?, instance];
        self.builtin(&support::FIELD, operands)
    }

    fn instance(&mut self, layout: Layout, fields: &[Expr]) -> Result<Expr> {
        let operands = [&[self.constant(layout.kind())?], fields].concat();
        Ok(self.ir.prim(Prim::Instance, operands))
    }

    /// Calls the procedure of the closure that is the first argument.
    fn run(&mut self, layout: Layout, arguments: &[Var]) -> Result<Expr> {
        let closure = self.ir.local(arguments[0]);
        let site = self.field(closure, layout, Closure::SITE)?;
        let (procedure, arguments) =
            (self.field(site, Layout::Site, Site::PROCEDURE)?, self.uses(arguments));
        Ok(self.ir.call(procedure, arguments))
    }

    /// A local's value. What is unevaluated is evaluated, each time.
    fn read(&mut self, Local { var, holds }: Local) -> Result<Expr> {
        let plain = self.ir.local(var);
        if holds == Holding::Value {
            return Ok(plain);
        }
        let (test, run) = (self.has_layout(var, Layout::Code)?, self.run(Layout::Code, &[var])?);
        Ok(self.ir.branch(test, run, plain))
    }
}

/// A procedure that runs part of a source as prompt input.
pub fn commands(cx: &Runtime, source: Source, part: Span) -> Result<Value> {
    cx.closure(&RUN_INPUT, &[source.part(cx, part, q_core::raw::Mode::Prompt).into()])
        .map(Value::from)
}

#[builtin(name = "%commands")]
fn run_input(cx: &mut Runtime, input: q_core::raw::Input) -> Result<Value> {
    cx.tail_evaluate(input)
}
