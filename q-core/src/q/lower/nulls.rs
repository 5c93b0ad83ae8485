//! Finds the expressions that can give nothing but `[]`, whose values a list need not join.

use crate::q::ast::*;

/// One answer for each node. A node's parts come before it, so one pass is enough.
pub fn find(ast: &Ast) -> Vec<bool> {
    let mut found: Vec<bool> = Vec::with_capacity(ast.nodes.len());
    // Whether every element of a node is null, so that `do` of it is.
    let mut has_null_elements: Vec<bool> = Vec::with_capacity(ast.nodes.len());
    for (at, node) in ast.nodes.iter().enumerate() {
        let is_null = |node: &NodeId| found[node.0];
        let exports = |block: BlockId| ast[block].names.iter().any(|&name| ast[name].exported);
        let is_null_body = |block, body: &[NodeId]| !exports(block) && body.iter().all(is_null);
        let are_null = |arms: &[Arm]| arms.iter().all(|arm| is_null_body(arm.block, &[arm.result]));
        let builtin = ast.called_builtin(NodeId(at));
        let left_has_null_elements = match &node.expr {
            Expr::Call(call) => call.sole_left().is_some_and(|left| has_null_elements[left.0]),
            _ => false,
        };
        let elements = match (&node.expr, builtin) {
            (&Expr::Braces(id), _) => {
                ast[id].body.as_ref().is_some_and(|(block, body)| is_null_body(*block, body))
            }
            (_, Some("where" | "while" | "until" | "take" | "drop")) => left_has_null_elements,
            _ => false,
        };
        let whole = match &node.expr {
            Expr::Null | Expr::Fail | Expr::Not(_) | Expr::Print(_) | Expr::Assert(..) => true,
            Expr::Assign(..) | Expr::Update(_) | Expr::Export(..) | Expr::ChangeDirectory(_) => {
                true
            }
            Expr::Match { replacement, .. } => replacement.is_none(),
            Expr::Binary(operator, ..) if operator.is_comparison() => true,
            Expr::Binary(crate::q::read::Operator::Either, a, b) | Expr::Or(a, b) => {
                is_null(a) && is_null(b)
            }
            Expr::And(_, last) => is_null(last),
            Expr::If(arms, otherwise) => are_null(arms) && otherwise.iter().all(is_null),
            Expr::Try(body, arms) => is_null(body) && are_null(arms),
            Expr::Block(block, body) => is_null_body(*block, body),
            _ => {
                matches!(builtin, Some("printf" | "put" | "even" | "odd" | "has"))
                    || builtin == Some("do") && left_has_null_elements
            }
        };
        found.push(whole);
        has_null_elements.push(elements);
    }
    found
}
