//! The core IR, to which every dialect lowers. No node names a dialect.
//!
//! An [`Ir`] is an arena, and is `Send`, so an async expander can hold it while a macro runs.
//! Expressions form a tree: each [`Expr`] may be used once. Each [`Var`] and [`Label`] is bound
//! by one node, and may be used inside it, also from nested lambdas.

mod build;

pub use crate::bytecode::Success;
use crate::diagnostic::Span;
use crate::runtime::{Kept, Prim, Runtime, Source};
use crate::value::{Buffer, DialectId, Value};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Expr(pub(crate) u32);

/// A local variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Var(pub(crate) u32);

/// The name of a block or a loop.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Label(pub(crate) u32);

/// A value in the IR's pool.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Constant(u32);

/// The variables that receive arguments or values.
#[derive(Clone, Default, Debug)]
pub struct Parameters {
    pub required: Vec<Var>,
    /// Each holds [`Value::MISSING`] if it was not given.
    pub optional: Vec<Var>,
    /// A new list of the others. Keyword parameters are lowered to searches of it.
    pub rest: Option<Var>,
}

impl Parameters {
    pub fn exactly(required: impl Into<Vec<Var>>) -> Parameters {
        Parameters { required: required.into(), ..Parameters::default() }
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Var> {
        self.required.iter().chain(&self.optional).chain(&self.rest).copied()
    }

    pub(crate) fn is_fixed(&self) -> bool {
        self.optional.is_empty() && self.rest.is_none()
    }
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub parameters: Parameters,
    pub body: Expr,
}

/// A procedure. A call runs the first clause that accepts its number of arguments.
#[derive(Clone, Default, Debug)]
pub struct Lambda {
    /// The name in messages and traces.
    pub name: Option<String>,
    pub clauses: Vec<Clause>,
    /// Whatever the dialect wants to know of the procedure at run time.
    pub info: Option<Constant>,
    /// Whether a tail call to it keeps the caller's frame, so that an error names the call.
    pub keeps_caller: bool,
}

/// The entry of the dynamic state under which a body runs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Extent {
    Bind { global: Expr, value: Expr },
    Wind { before: Option<Expr>, after: Expr },
}

/// See the methods of [`Ir`] that build them.
#[derive(Clone, Debug)]
pub(crate) enum Node {
    Const(Constant),
    Local(Var),
    SetLocal(Var, Expr),
    Bind(Var, Expr),
    Global(Constant),
    SetGlobal(Constant, Expr),
    Define(Constant, Expr),
    If(Expr, Expr, Expr),
    Seq(Vec<Expr>),
    Let(Vec<(Var, Expr)>, Expr),
    Scope(Vec<Var>, Expr),
    Letrec(Vec<(Var, Expr)>, Expr),
    Lambda(Box<Lambda>),
    Call(Expr, Vec<Expr>),
    Prim(Prim, Vec<Expr>, Fallback),
    Loop(Label, Vec<(Var, Expr)>, Expr),
    Continue(Label, Vec<Expr>),
    Values(Vec<Expr>),
    Receive {
        parameters: Box<Parameters>,
        strict: bool,
        producer: Expr,
        body: Expr,
    },
    Block(Label, Expr),
    Exit(Label, Expr),
    Dynamic(Extent, Expr),
    Test {
        condition: Expr,
        then: Expr,
        otherwise: Expr,
        success: Success,
    },
    Bounded(Expr),
    /// The values of an expression that is not in tail position.
    Waiting(Expr),
    Choose(Expr, Expr),
    Fail,
    /// The same, as the else of a `Test` that only passes on the failure of its condition.
    FailAgain,
}

/// What a primitive calls when its operands are not of the common case.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fallback {
    /// The primitive handles every case.
    None,
    Procedure(Constant),
    /// The value of this global, which was the second constant when the code was compiled.
    Global(Constant, Constant),
    /// The first operand, on the others.
    Operand,
}

/// Where a node came from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Origin {
    pub source: Constant,
    pub span: Span,
}

/// The expressions of one unit of compilation.
pub struct Ir {
    pub(crate) dialect: DialectId,
    pub(crate) nodes: Vec<(Node, Origin)>,
    pub(crate) var_count: u32,
    pub(crate) var_names: Vec<(Var, Constant)>,
    pub(crate) label_count: u32,
    pool: Kept,
    origin: Origin,
}

impl Ir {
    /// An empty IR for the dialect of the running builtin. It lasts as long as that builtin's
    /// [`Kept`] values do. Code with no source is left out of traces.
    pub fn new(cx: &Runtime, source: Option<Source>) -> crate::diagnostic::Result<Ir> {
        let pool = cx.buffer();
        pool.push(cx, source.map_or(Value::NIL, Value::from))?;
        Ok(Ir {
            dialect: cx.dialect(),
            nodes: Vec::new(),
            var_count: 0,
            var_names: Vec::new(),
            label_count: 0,
            pool: cx.keep(pool),
            origin: Origin { source: Constant(0), span: Span::default() },
        })
    }

    /// Sets the span of the nodes built from now on, and gives the one that it replaces.
    pub fn at(&mut self, span: Span) -> Span {
        std::mem::replace(&mut self.origin.span, span)
    }

    pub fn span(&self) -> Span {
        self.origin.span
    }

    /// Sets the source (from [`Ir::pool`]) of the nodes built from now on, and gives the one
    /// that it replaces.
    pub fn in_source(&mut self, source: Constant) -> Constant {
        std::mem::replace(&mut self.origin.source, source)
    }

    /// Adds a value to the pool. This is also where a growing IR meets the limits.
    pub fn pool(
        &mut self,
        cx: &Runtime,
        value: impl Into<Value>,
    ) -> crate::diagnostic::Result<Constant> {
        let pool = self.buffer(cx);
        self.check_size(cx)?;
        pool.push(cx, value.into())?;
        Ok(Constant(pool.len() as u32 - 1))
    }

    /// Checks that the nodes so far are within the memory limit.
    pub fn check_size(&self, cx: &Runtime) -> crate::diagnostic::Result<()> {
        cx.admit(self.nodes.len() * size_of::<(Node, Origin)>())
    }

    pub fn value(&self, cx: &Runtime, constant: Constant) -> Value {
        self.buffer(cx).get(constant.0 as usize).expect("the constant is of this IR")
    }

    /// The value of an expression, if it is a constant.
    pub fn as_constant(&self, cx: &Runtime, expr: Expr) -> Option<Value> {
        match self.node(expr) {
            Node::Const(constant) => Some(self.value(cx, *constant)),
            _ => None,
        }
    }

    fn buffer(&self, cx: &Runtime) -> Buffer {
        cx.get(self.pool).as_buffer().expect("the pool is still kept")
    }

    pub(crate) fn add(&mut self, node: Node) -> Expr {
        self.nodes.push((node, self.origin));
        Expr(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn node(&self, expr: Expr) -> &Node {
        &self.nodes[expr.0 as usize].0
    }

    pub(crate) fn node_mut(&mut self, expr: Expr) -> &mut Node {
        &mut self.nodes[expr.0 as usize].0
    }

    pub(crate) fn origin(&self, expr: Expr) -> Origin {
        self.nodes[expr.0 as usize].1
    }

    /// Gives the nodes built from now on the origin of this one.
    pub(crate) fn beside(&mut self, expr: Expr) {
        self.origin = self.origin(expr);
    }
}

impl Node {
    /// Visits the subexpressions, in the order of their evaluation.
    pub(crate) fn for_each_child(&self, mut visit: impl FnMut(Expr)) {
        use Node::*;
        match self {
            Const(_) | Local(_) | Global(_) | Fail | FailAgain => {}
            SetLocal(_, only) | Bind(_, only) | SetGlobal(_, only) | Define(_, only) => {
                visit(*only)
            }
            Scope(_, only) | Block(_, only) | Exit(_, only) | Bounded(only) | Waiting(only) => {
                visit(*only)
            }
            If(a, b, c) | Test { condition: a, then: b, otherwise: c, .. } => {
                [*a, *b, *c].into_iter().for_each(visit)
            }
            Choose(a, b) | Receive { producer: a, body: b, .. } => {
                [*a, *b].into_iter().for_each(visit)
            }
            Seq(all) | Prim(_, all, _) | Continue(_, all) | Values(all) => {
                all.iter().copied().for_each(visit)
            }
            Let(bindings, body) | Letrec(bindings, body) | Loop(_, bindings, body) => {
                bindings.iter().map(|(_, value)| *value).chain([*body]).for_each(visit);
            }
            Lambda(lambda) => lambda.clauses.iter().map(|clause| clause.body).for_each(visit),
            Call(callee, arguments) => {
                [callee].into_iter().chain(arguments).copied().for_each(visit)
            }
            Dynamic(Extent::Bind { global, value }, body) => {
                [*global, *value, *body].into_iter().for_each(visit)
            }
            Dynamic(Extent::Wind { before, after }, body) => {
                before.iter().copied().chain([*after, *body]).for_each(visit)
            }
        }
    }
}
