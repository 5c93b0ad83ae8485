//! From IR to verified bytecode.
//!
//! [`simplify`] rewrites the tree, [`analyse`] decides where each variable lives, [`generate`]
//! picks instructions and registers, and [`assemble`] lays them out. No script code and no
//! collection runs meanwhile, so these passes hold plain values.

mod analyse;
mod assemble;
mod control;
mod evaluator;
mod generate;
mod primitive;
mod simplify;
mod support;

use crate::diagnostic::Result;
use crate::ir::{Clause, Expr, Ir, Lambda, Node, Parameters};
use crate::runtime::Runtime;
use crate::value::Procedure;

/// About what a node takes, with all that the passes make of it.
const BYTES_PER_NODE: usize = 160;

impl Runtime {
    /// A procedure of no arguments that evaluates the expression. If the IR has a source, this is
    /// a statement of it, and makes no tail call, so that every trace ends with its place.
    pub fn compile(&mut self, mut ir: Ir, mut body: Expr) -> Result<Procedure> {
        if ir.value(self, ir.origin(body).source).as_source().is_some() {
            body = ir.add(Node::Waiting(body));
        }
        let clause = Clause { parameters: Parameters::default(), body };
        self.compile_lambda(ir, Lambda { clauses: vec![clause], ..Lambda::default() })
    }

    /// The procedure for a lambda that uses no variable from around it.
    pub fn compile_lambda(&mut self, mut ir: Ir, lambda: Lambda) -> Result<Procedure> {
        self.charge(ir.nodes.len() + 1)?;
        self.reserve(ir.nodes.len() * BYTES_PER_NODE)?;
        let thunk = ir.lambda(lambda);
        let unsettled = simplify::simplify(self, &mut ir, thunk)?;
        let facts = analyse::analyse(self, &ir, thunk, unsettled)?;
        generate::procedure(self, &ir, &facts, thunk)
    }
}
