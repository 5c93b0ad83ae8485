//! From the syntax tree to IR.
//!
//! Nodes are lowered in the order in which they run. That is how a declaration knows that nothing
//! has used its name yet, and can be a plain binding and not a logic variable.

mod assignments;
mod blocks;
mod braces;
mod calls;
mod control;
mod expressions;
mod feeds;
mod functions;
mod mappings;
mod nulls;
mod patterns;
mod pipelines;
mod shell;
mod sketch;
mod statements;
mod stepping;
mod turns;

pub use statements::{Outcome, macro_function, statement};

use foldhash::{HashMap, HashSet};

use super::ast::{Ast, BracesId, NodeId};
use super::module::Module;
use super::state::{Reentry, State};
use crate::raw::*;

/// The values of the earlier statements of a list, joined: `[]` unless one was not null.
type Pending = Option<Var>;

struct Lowerer<'a> {
    cx: &'a mut Runtime,
    ir: Ir,
    ast: &'a Ast,
    source: Source,
    module: Module,
    /// The nodes that make a lazy sequence which only a loop reads, and in order.
    read_once: HashSet<NodeId>,
    /// For each node, whether it can give nothing but `[]`.
    is_null: Vec<bool>,
    /// For each name of a block, where it lives once it has been met.
    slots: Vec<Option<blocks::Slot>>,
    /// The open blocks, innermost last, and the position among them of each block of the tree.
    frames: Vec<blocks::Frame>,
    frame_of: Vec<Option<usize>>,
    /// How many forms that may skip their operands stand around the node at hand.
    branches: usize,
    /// The index of each open pair of braces, and the operands of its `?`.
    braces: HashMap<BracesId, (Var, Vec<feeds::Feed>)>,
}

impl AsRef<Runtime> for Lowerer<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl<'a> Lowerer<'a> {
    fn new(cx: &'a mut Runtime, ast: &'a Ast, source: Source) -> Result<Self> {
        Ok(Self {
            ir: Ir::new(cx, Some(source))?,
            module: Module::of(cx, source),
            read_once: HashSet::default(),
            cx,
            ast,
            source,
            is_null: nulls::find(ast),
            slots: vec![None; ast.names.len()],
            frames: Vec::new(),
            frame_of: vec![None; ast.blocks.len()],
            branches: 0,
            braces: HashMap::default(),
        })
    }

    /// Lowers part of a node, whose place is given to the IR and to any error.
    fn within<T>(&mut self, node: NodeId, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let span = self.ast[node].span;
        let outer = self.ir.at(span);
        let result = self.pay(0).and_then(|()| Runtime::deeper_with(self, lower));
        self.ir.at(outer);
        result.map_err(|error| self.source.place(self.cx, span, error))
    }

    /// Charges for a search through so many parts of the tree, and checks the size of the IR.
    fn pay(&self, searched: usize) -> Result<()> {
        self.cx.charge(1 + searched / 4)?;
        self.cx.reserve(size_of_val(&self.ir.nodes[..]))
    }

    /// Lowers code that may not run, although what follows it does.
    fn optional<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.branches += 1;
        let result = lower(self);
        self.branches -= 1;
        result
    }

    fn reentry(&self) -> &'static Reentry {
        self.cx.state::<State>().reentry
    }

    fn constant(&mut self, value: impl Into<Value>) -> Result<Expr> {
        self.ir.constant(self.cx, value)
    }

    fn null(&mut self) -> Result<Expr> {
        self.constant(Value::NIL)
    }

    fn index(&mut self, index: usize) -> Result<Expr> {
        self.constant(Value::index(index))
    }

    fn text(&mut self, text: &str) -> Result<Expr> {
        self.constant(self.cx.string(text)?.freeze())
    }

    fn symbol(&mut self, name: &str) -> Result<Expr> {
        self.constant(self.cx.intern(name)?)
    }

    fn call(&mut self, builtin: &'static Builtin, arguments: impl Into<Vec<Expr>>) -> Result<Expr> {
        self.ir.call_builtin(self.cx, builtin, arguments)
    }

    fn call_on<const N: usize>(
        &mut self,
        builtin: &'static Builtin,
        arguments: [Var; N],
    ) -> Result<Expr> {
        let arguments = self.locals(&arguments);
        self.call(builtin, arguments)
    }

    fn locals(&mut self, vars: &[Var]) -> Vec<Expr> {
        vars.iter().map(|&var| self.ir.local(var)).collect()
    }

    /// The test that a variable holds this very constant.
    fn is(&mut self, var: Var, constant: Value) -> Result<Expr> {
        let operands = [self.ir.local(var), self.constant(constant)?];
        Ok(self.ir.prim(Prim::Eq, operands))
    }

    fn is_of(&mut self, var: Var, kinds: Kinds) -> Expr {
        let operand = self.ir.local(var);
        self.ir.prim(Prim::is(kinds), [operand])
    }

    /// The value of `attempt`, or that of `general` if it is the constant `declined`.
    fn unless_declined(&mut self, attempt: Expr, declined: Value, general: Expr) -> Result<Expr> {
        let var = self.ir.var();
        let (is_declined, value) = (self.is(var, declined)?, self.ir.local(var));
        let either = self.ir.branch(is_declined, general, value);
        Ok(self.ir.let_([(var, attempt)], either))
    }

    /// Runs the steps, and then gives `last`.
    fn then(&mut self, steps: impl Into<Vec<Expr>>, last: Expr) -> Expr {
        let mut steps = steps.into();
        if steps.is_empty() {
            return last;
        }
        steps.push(last);
        self.ir.seq(steps)
    }

    /// Runs the steps, and gives `[]`.
    fn effects(&mut self, steps: impl Into<Vec<Expr>>) -> Result<Expr> {
        let null = self.null()?;
        Ok(self.then(steps, null))
    }
}
