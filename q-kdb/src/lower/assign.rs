//! Assignments of all kinds, and views.

use q_core::raw::{Expr, Prim};

use super::apply::{Bindings, Operand};
use super::variable::INDIRECT;
use super::{Lowering, Outcome, Unit, support};
use crate::prelude::*;
use crate::syntax::{Assignment, Ast, Id, Node};
use crate::{amend, call, catalog, names};

/// The variable and the indices of a target such as `x`, `x[i;j]` or `x[i][j]`.
pub(super) fn place_of(ast: &Ast, mut target: Id) -> Option<(Symbol, Vec<Id>)> {
    let mut path = Vec::new();
    while let Node::Apply(whole, indices) = ast.node(target) {
        path.extend(indices.iter().rev());
        target = *whole;
    }
    path.reverse();
    Some((ast.name(target)?, path))
}

/// Whether an assignment through this operator may change the value in place.
pub(super) fn appends(cx: &Runtime, operator: Option<Value>) -> bool {
    operator.and_then(|operator| primitive_name(cx, operator)) == Some(",")
}

impl Lowering<'_> {
    pub(super) fn assignment(&mut self, assignment: Assignment, is_used: bool) -> Result<Expr> {
        let Assignment { target, operator, value, .. } = assignment;
        if self.ast.is_gap(value) {
            return Err(self.error("this assignment has no value"));
        }
        let mut bindings = Bindings::default();
        let value = self.operands(&[value], Some(target), false, &mut bindings)?[0];
        // The value of a local must be kept as it was, if the local itself is assigned.
        let value = if is_used || place_of(self.ast, target).is_none() {
            let copy = self.use_of(value)?;
            self.hold(copy, &mut bindings)
        } else {
            value
        };
        let steps = match (place_of(self.ast, target), operator) {
            (Some((name, path)), _) => {
                let path = self.operands(&path, None, false, &mut bindings)?;
                let mut steps = vec![self.store(name, &path, operator, value)?];
                if is_used {
                    steps.push(if operator.is_some() {
                        self.fetch(name, &path)?
                    } else {
                        self.use_of(value)?
                    });
                }
                steps
            }
            (None, None) => vec![self.pattern(target, value)?],
            (None, Some(_)) => {
                return Err(self.error("only a name can be assigned through an operator"));
            }
        };
        let body = self.ir.seq(steps);
        Ok(self.under(bindings, body))
    }

    fn fetch(&mut self, name: Symbol, path: &[Operand]) -> Result<Expr> {
        let whole = self.read(name, !path.is_empty())?;
        if path.is_empty() {
            return Ok(whole);
        }
        let arguments = [&[whole], &self.uses(path)?[..]].concat();
        self.builtin(&call::APPLY, arguments)
    }

    /// `name[path] operator: value`
    pub(super) fn store(
        &mut self,
        name: Symbol,
        path: &[Operand],
        operator: Option<Value>,
        value: Operand,
    ) -> Result<Expr> {
        if let Some((stem, keys)) = self.local_stem(name) {
            let keys = keys
                .split('.')
                .map(|key| self.cx.intern(key).map(|key| Operand::Constant(key.into())));
            let path = [&keys.collect::<Result<Vec<_>>>()?[..], path].concat();
            return self.store(stem, &path, operator, value);
        }
        let target = match self.local(name) {
            Some(local) => Operand::Held(local.var),
            None => Operand::Constant(self.variable(name)?.cell().into()),
        };
        let new = match operator {
            _ if !path.is_empty() || appends(self.cx, operator) => {
                let operator = Operand::Constant(
                    operator.map_or_else(|| catalog::primitive(self.cx, ":"), Ok)?,
                );
                let arguments = self.uses(&[&[target, operator, value], path].concat())?;
                let amended = self.builtin(&amend::IN_PLACE, arguments)?;
                if self.local(name).is_none() {
                    return Ok(amended);
                }
                amended
            }
            Some(operator) => self.modified(target, operator, value)?,
            None => self.use_of(value)?,
        };
        match target {
            Operand::Held(var) => Ok(self.ir.set_local(var, new)),
            cell => {
                let cell = self.use_of(cell)?;
                self.builtin(&names::ASSIGN, [cell, new])
            }
        }
    }

    /// The new value for `target operator: value`, where the target is a local or a global's cell.
    fn modified(&mut self, target: Operand, operator: Value, value: Operand) -> Result<Expr> {
        let mut bindings = Bindings::default();
        let is_arithmetic = |name: &&str| matches!(*name, "+" | "-" | "*" | "%" | "&" | "|");
        let builtin =
            primitive_name(self.cx, operator).filter(is_arithmetic).and_then(catalog::builtin);
        let old = match target {
            Operand::Constant(cell) => {
                let contents =
                    self.ir.global(self.cx, cell.as_global().expect("the target is a cell"))?;
                let contents = self.hold(contents, &mut bindings);
                let arguments = self.uses(&[contents, Operand::Constant(operator), value])?;
                let (found, tested, plain) = (
                    self.builtin(&support::OLD_VALUE, arguments)?,
                    self.use_of(contents)?,
                    self.use_of(contents)?,
                );
                let test = self.ir.prim(Prim::is(INDIRECT), [tested]);
                let old = self.ir.branch(test, found, plain);
                self.hold(old, &mut bindings)
            }
            local => local,
        };
        let body = match builtin {
            Some(builtin) => self.primitive(builtin, &[old, value])?,
            None => {
                let old = self.use_of(old)?;
                let arguments = [self.builtin(&names::SETTLE, [old])?, self.use_of(value)?];
                let operator = self.constant(operator)?;
                self.ir.call(operator, arguments)
            }
        };
        Ok(self.under(bindings, body))
    }

    /// The definition of a view, if this statement is one.
    pub(super) fn view(&mut self, id: Id) -> Result<Option<Expr>> {
        let (
            Node::Assign(Assignment { target, operator: None, is_global: true, value, end }),
            Some(source),
        ) = (self.ast.node(id), self.source)
        else {
            return Ok(None);
        };
        let Some(name) = self.ast.name(*target) else { return Ok(None) };
        let mut sources = Vec::new();
        for node in self.ast.walk(*value) {
            match node {
                Node::Name(name) => sources.push(*name),
                Node::Query(query) => sources.extend(&query.names),
                _ => {}
            }
        }
        let cells = sources
            .into_iter()
            .map(|name| self.variable(name).map(|variable| variable.cell().into()));
        let cells = cells.collect::<Result<Vec<Value>>>()?;
        let code = super::statement(
            self.cx,
            Unit { ast: self.ast, source: self.source },
            *value,
            Outcome::Expression,
        )?;
        let text =
            List::text(self.cx, source.text(self.cx)[self.ast.span(id).range().end..*end].trim())?;
        let parts =
            [self.variable(name)?.cell().into(), code, text.into(), self.cx.vector(cells)?.into()];
        let arguments = self.uses(&parts.map(Operand::Constant))?;
        self.at(id, |this| this.builtin(&names::DEFINE_VIEW, arguments)).map(Some)
    }
}
