//! From IR to bytecode.

use crate::raw::*;

impl Runtime {
    /// A procedure of no arguments that evaluates the expression.
    pub fn compile(&mut self, _ir: Ir, _body: Expr) -> Result<Procedure> {
        Err(Diagnostic::other("the compiler is not built yet"))
    }
}
