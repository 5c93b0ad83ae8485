//! From the syntax tree to the shared IR.
//!
//! Operands are evaluated from right to left, so each is bound to a variable unless the order
//! cannot matter. A lambda has no closure and makes no tail call, so endless recursion is `'stack`.

mod apply;
mod assign;
mod control;
mod formula;
mod lambda;
mod matching;
mod pattern;
mod support;
mod variable;

use foldhash::HashMap;
pub use lambda::lambda;
use q_core::raw::{Expr, Global, Ir, Label, Source, Var};

use crate::prelude::*;
use crate::syntax::{Ast, Id, Node, Unit, parse_error};

/// What a statement does with its value.
#[derive(Clone, Copy)]
pub enum Outcome {
    /// Passes it to this builtin, unless it is an assignment's.
    Shown(&'static Builtin),
    /// Gives it, unless it is an assignment's.
    Given,
    /// Gives it, whatever it is. `::` assigns, and defines no view.
    Expression,
}

#[derive(Clone, Copy)]
struct Local {
    var: Var,
    /// Whether the lambda changes its value in place, so that it may be owned.
    is_amended: bool,
}

struct Lowering<'a> {
    cx: &'a mut Runtime,
    ast: &'a Ast,
    source: Option<Source>,
    ir: Ir,
    namespace: Symbol,
    locals: HashMap<Value, Local>,
    /// The globals that it names.
    globals: Vec<Symbol>,
    /// Where `:x` goes.
    exit: Label,
    /// In a lambda, the cell that will hold it, for `.z.s`.
    own: Option<Global>,
}

impl AsRef<Runtime> for Lowering<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

/// A procedure of no arguments that runs a statement.
pub fn statement(cx: &mut Runtime, unit: Unit, root: Id, outcome: Outcome) -> Result<Value> {
    let mut lowering = Lowering::new(cx, unit)?;
    let steps = match unit.ast.node(root) {
        Node::Sequence(all) => &all[..],
        _ => std::slice::from_ref(&root),
    };
    let mut body = Vec::new();
    for (at, &step) in steps.iter().enumerate() {
        let is_silent = !matches!(outcome, Outcome::Expression)
            && matches!(unit.ast.node(step), Node::Assign(_));
        if is_silent && let Some(view) = lowering.view(step)? {
            body.extend([view, lowering.constant(IDENTITY)?]);
        } else if is_silent || at + 1 < steps.len() {
            body.extend([lowering.effect(step)?, lowering.constant(IDENTITY)?]);
        } else {
            body.push(lowering.value(step)?);
        }
    }
    let Lowering { cx, mut ir, exit, .. } = lowering;
    let body = ir.seq(body);
    let mut body = ir.block(exit, body);
    if let Outcome::Shown(show) = outcome {
        ir.at(unit.ast.span(root));
        body = ir.call_builtin(cx, show, [body])?;
    }
    cx.compile(ir, body).map(Value::from)
}

/// The value of a literal, or of a function that is derived or projected from such.
pub fn constant(cx: &Runtime, ast: &Ast, id: Id) -> Result<Option<Value>> {
    let (callee, arguments) = match ast.node(id) {
        Node::Constant(value) => return Ok(Some(*value)),
        Node::Gap => return Ok(Some(GAP)),
        Node::Apply(callee, arguments) => (*callee, arguments),
        _ => return Ok(None),
    };
    let part = |id: &Id| cx.deeper(|| constant(cx, ast, *id));
    let parts = [callee].iter().chain(arguments).map(part).collect::<Result<Option<Vec<_>>>>()?;
    parts.map_or(Ok(None), |parts| crate::call::built(cx, parts[0], &parts[1..]))
}

impl<'a> Lowering<'a> {
    fn new(cx: &'a mut Runtime, Unit { ast, source }: Unit<'a>) -> Result<Lowering<'a>> {
        let mut ir = Ir::new(cx, source)?;
        let is_library = source.is_some_and(|source| source.is_library(cx));
        let namespace = if is_library { cx.intern(".")? } else { crate::names::current(cx) };
        let exit = ir.label();
        Ok(Lowering {
            cx,
            ast,
            source,
            ir,
            namespace,
            locals: HashMap::default(),
            globals: Vec::new(),
            exit,
            own: None,
        })
    }

    fn value(&mut self, id: Id) -> Result<Expr> {
        self.at(id, |this| match this.ast.node(id) {
            Node::Constant(value) => this.constant(*value),
            Node::Gap => this.constant(IDENTITY),
            Node::Name(name) => this.read(*name, false),
            Node::Apply(callee, arguments) => {
                this.formula(id)?.map_or_else(|| this.application(*callee, arguments), Ok)
            }
            Node::Sequence(steps) => {
                let (last, before) = steps.split_last().expect("a sequence has a step");
                let mut all = this.effects(before)?;
                all.push(this.value(*last)?);
                Ok(this.ir.seq(all))
            }
            Node::Control(control, parts) => this.control(*control, parts),
            Node::Return(value) => {
                let value = this.value(*value)?;
                Ok(this.ir.exit(this.exit, value))
            }
            Node::Signal(name) => {
                let name = this.value(*name)?;
                this.builtin(&support::SIGNAL_NAME, [name])
            }
            Node::Assign(assignment) => this.assignment(*assignment, true),
            Node::Query(query) => this.query(query),
        })
    }

    /// Code whose value is not used, and so need not be shared.
    fn effect(&mut self, id: Id) -> Result<Expr> {
        match self.ast.node(id) {
            Node::Assign(assignment) => self.at(id, |this| this.assignment(*assignment, false)),
            Node::Sequence(steps) => {
                self.at(id, |this| this.effects(steps).map(|all| this.ir.seq(all)))
            }
            Node::Control(crate::syntax::Control::Cond, parts) => {
                self.at(id, |this| this.cond(parts, Self::effect))
            }
            _ => self.value(id),
        }
    }

    fn effects(&mut self, steps: &[Id]) -> Result<Vec<Expr>> {
        steps.iter().map(|step| self.effect(*step)).collect()
    }

    /// Builds code that has a node's place.
    fn at(&mut self, id: Id, build: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let outer = self.ir.at(self.ast.span(id));
        let built = Runtime::deeper_with(self, build).map_err(|error| self.placed(error));
        self.ir.at(outer);
        built
    }

    fn placed(&self, error: Diagnostic) -> Diagnostic {
        match self.source {
            Some(source) => source.place(self.cx, self.ir.span(), error),
            None => error,
        }
    }

    fn error(&self, help: &str) -> Diagnostic {
        let mut error = self.placed(parse_error(help));
        error.cause = Cause::Syntax;
        error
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

    /// Evaluates `value`, and then what `body` builds with the variable that holds it.
    fn with(
        &mut self,
        value: Expr,
        body: impl FnOnce(&mut Self, Var) -> Result<Expr>,
    ) -> Result<Expr> {
        let var = self.ir.var();
        let body = body(self, var)?;
        Ok(self.ir.let_([(var, value)], body))
    }
}
