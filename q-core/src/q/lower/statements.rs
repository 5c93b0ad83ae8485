//! A whole top-level statement: what becomes of its results and of the names that it declares.

use super::*;
use crate::q::ast::{Expr as Syntax, FunctionId, NameId};
use crate::q::module;
use crate::q::parse::Parsed;
use crate::q::shell::commands::Use;
use crate::q::support::output;

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    /// All results are printed, as at the prompt.
    Shown,
    /// The first result is written, and failure is an error.
    Written,
    /// The first result is dropped, and failure is an error.
    Dropped,
    /// The first result is given.
    First,
    /// All results are given.
    All,
}

/// Compiles a statement. `head` is the text of the head, if it is a definition.
pub fn statement(
    cx: &mut Runtime,
    parsed: &Parsed,
    source: Source,
    head: Option<&str>,
    outcome: Outcome,
) -> Result<Procedure> {
    let (ast, mut lowerer) = (&parsed.ast, Lowerer::new(cx, &parsed.ast, source)?);
    if let Some(&first) = parsed.statements.first() {
        lowerer.ir.at(ast[first].span);
    }
    let names = Vec::from_iter(
        ast[parsed.block].names.iter().copied().filter(|&name| !ast[name].text.is_empty()),
    );
    let is_for =
        parsed.statements.iter().any(|&statement| ast.called_builtin(statement) == Some("for"));
    lowerer.open(Some(parsed.block));
    let result = lowerer.declare_temporary();
    let keep = |this: &mut Lowerer, statement| {
        this.whole_statement(statement, outcome).map(|value| this.ir.bind(result, value))
    };
    let publish = |this: &mut Lowerer| {
        let steps =
            names.iter().map(|&name| this.publish(name, head)).collect::<Result<Vec<_>>>()?;
        let result = this.ir.local(result);
        Ok(this.then(steps, result))
    };
    let value = lowerer.steps(parsed.block, &parsed.statements, &names, keep, publish)?;
    let value = lowerer.close(value);
    let body = match outcome {
        Outcome::Shown => lowerer.shown(value, !names.is_empty(), is_for)?,
        Outcome::Written => lowerer
            .call(&output::WRITE_VALUE, [value])
            .and_then(|written| lowerer.required(written))?,
        Outcome::Dropped => lowerer.required(value)?,
        Outcome::All if names.is_empty() => value,
        Outcome::First | Outcome::All => lowerer.ir.bounded(value),
    };
    lowerer.cx.compile(lowerer.ir, body)
}

/// Compiles the code that gives the procedure of a block's own macro.
pub fn macro_function(
    cx: &mut Runtime,
    ast: &Ast,
    function: FunctionId,
    source: Source,
) -> Result<Procedure> {
    let mut lowerer = Lowerer::new(cx, ast, source)?;
    lowerer.open(None);
    let body = lowerer.function(function)?;
    lowerer.cx.compile(lowerer.ir, body)
}

impl Lowerer<'_> {
    /// At top level a command writes straight to the output, and `load` declares names.
    fn whole_statement(&mut self, node: NodeId, outcome: Outcome) -> Result<Expr> {
        self.within(node, |this| match (&this.ast[node].expr, outcome) {
            (Syntax::Command(command), Outcome::Shown) => this.command(command, Use::Prompt),
            (Syntax::Command(command), Outcome::Written | Outcome::Dropped) => {
                this.command(command, Use::Script)
            }
            (&Syntax::Load { name, declares: true }, _) => {
                this.load_module(this.reentry().import, name)
            }
            _ => this.value(node),
        })
    }

    fn publish(&mut self, name: NameId, head: Option<&str>) -> Result<Expr> {
        let global = self.module.global_for(self.cx, &self.ast[name].text, self.ast[name].sort)?;
        let operands = [
            self.constant(self.module)?,
            self.constant(global)?,
            self.constant(Value::bool(self.ast[name].exported))?,
            self.contents(name)?,
            self.text(head.unwrap_or_default())?,
        ];
        self.call(&module::PUBLISH, operands)
    }

    fn required(&mut self, statement: Expr) -> Result<Expr> {
        let (null, failed) = (self.null()?, self.call(&output::FAILED, [])?);
        Ok(self.ir.test(statement, null, failed, Success::Plain))
    }

    /// Showing a result fails if another is wanted.
    fn shown(&mut self, value: Expr, declares: bool, is_for: bool) -> Result<Expr> {
        let tally = self.ir.var();
        let flags = [self.constant(Value::bool(declares))?, self.constant(Value::bool(is_for))?];
        let (new, start) =
            (self.call(&output::NEW_TALLY, flags)?, self.call_on(&output::START_RESULTS, [tally])?);
        let operands = [self.ir.local(tally), value];
        let show = self.call(&output::SHOW_RESULT, operands)?;
        let (results, then, otherwise) = (self.then([start], show), self.null()?, self.null()?);
        let (results, end) = (
            self.ir.test(results, then, otherwise, Success::Plain),
            self.call_on(&output::END_RESULTS, [tally])?,
        );
        let body = self.then([results], end);
        Ok(self.ir.let_([(tally, new)], body))
    }
}
