//! Patterns, on the left of an assignment or among a lambda's parameters.

use q_core::raw::Expr;

use super::apply::{Bindings, Operand};
use super::assign::place_of;
use super::{Lowering, matching};
use crate::prelude::*;
use crate::syntax::{Assignment, Ast, Id, Node};

enum Pattern<'a> {
    Any,
    Constant(Value),
    Place(Symbol, Vec<Id>),
    /// A type's letter or a function, and what its result must match.
    Checked(Id, Option<Id>),
    List(&'a [Id]),
    /// Keys that must be among a dictionary's, and what their values must match.
    Entries(Id, Id),
    Flipped(Id),
}

fn pattern_of<'a>(cx: &Runtime, ast: &'a Ast, id: Id) -> Option<Pattern<'a>> {
    let arguments = |primitive| ast.arguments_of(cx, primitive, id);
    Some(match *ast.node(id) {
        Node::Gap => Pattern::Any,
        Node::Constant(value) => Pattern::Constant(value),
        Node::Return(check) => Pattern::Checked(check, None),
        Node::Assign(Assignment { target, operator: None, value, .. }) => {
            Pattern::Checked(value, Some(target))
        }
        _ if let Some(items) = arguments("enlist") => Pattern::List(items),
        _ if let Some(&[keys, values]) = arguments("!") => Pattern::Entries(keys, values),
        _ if let Some(&[columns]) = arguments("flip") => Pattern::Flipped(columns),
        _ => return place_of(ast, id).map(|(name, path)| Pattern::Place(name, path)),
    })
}

/// Each name that a pattern assigns, and whether it assigns only a part of it.
pub(super) fn names_in(cx: &Runtime, ast: &Ast, pattern: Id) -> Result<Vec<(Symbol, bool)>> {
    let (mut names, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(id) = pending.pop() {
        cx.charge(1)?;
        match pattern_of(cx, ast, id) {
            Some(Pattern::Place(name, path)) => {
                // Assignments may nest in their targets, so one name may be found many times.
                charge_pass(cx, path.len() + name.spelling().len())?;
                names.push((name, !path.is_empty()));
            }
            Some(Pattern::Checked(_, inner)) => pending.extend(inner),
            Some(Pattern::List(items)) => pending.extend(items.iter().rev()),
            Some(Pattern::Entries(_, inner) | Pattern::Flipped(inner)) => pending.push(inner),
            _ => {}
        }
    }
    Ok(names)
}

/// The stores that wait until the whole pattern has matched.
type Stores = Vec<(Symbol, Vec<Id>, Operand)>;

impl Lowering<'_> {
    /// Code that gives the value, with its items as the pattern's functions have made them.
    pub(super) fn pattern(&mut self, id: Id, value: Operand) -> Result<Expr> {
        let (mut bindings, mut stores) = (Bindings::default(), Stores::new());
        let filtered = self.take_apart(id, value, &mut bindings, &mut stores)?;
        let mut steps = Vec::new();
        for (name, path, part) in stores {
            let path = self.operands(&path, None, false, &mut bindings)?;
            steps.push(self.store(name, &path, None, part)?);
        }
        steps.push(self.use_of(filtered.unwrap_or(value))?);
        let body = self.ir.seq(steps);
        Ok(self.under(bindings, body))
    }

    /// It gives the new value, if a function may have changed it.
    fn take_apart(
        &mut self,
        id: Id,
        value: Operand,
        bindings: &mut Bindings,
        stores: &mut Stores,
    ) -> Result<Option<Operand>> {
        let outer = self.ir.at(self.ast.span(id));
        let pattern = pattern_of(self.cx, self.ast, id).ok_or_else(|| {
            self.error(match self.ast.arguments_of(self.cx, ",", id) {
                Some(_) => "this cannot be assigned to; `;` separates names, as in `{[a;b] ..}`",
                None => "this cannot be assigned to; only a name, an item or a pattern can",
            })
        })?;
        let mut step = |this: &mut Self, builtin, other: Option<Expr>| {
            let arguments = Vec::from_iter([this.use_of(value)?].into_iter().chain(other));
            this.builtin(builtin, arguments).map(|result| this.hold(result, bindings))
        };
        let (mut parts, mut filtered) = (Vec::new(), None);
        let is_list = matches!(pattern, Pattern::List(_));
        match pattern {
            Pattern::Any => {}
            Pattern::Place(name, path) => stores.push((name, path, value)),
            Pattern::Constant(wanted) => {
                let wanted = self.constant(wanted)?;
                step(self, &matching::MATCH_CONSTANT, Some(wanted))?;
            }
            Pattern::Checked(check, inner) => {
                let check = self.value(check)?;
                let checked = step(self, &matching::MATCH_CHECK, Some(check))?;
                parts.extend(inner.map(|inner| (inner, checked)));
                filtered = Some(checked);
            }
            Pattern::Entries(keys, inner) => {
                let keys = self.value(keys)?;
                parts.push((inner, step(self, &matching::MATCH_KEYS, Some(keys))?));
            }
            Pattern::Flipped(inner) => {
                parts.push((inner, step(self, &matching::MATCH_TABLE, None)?))
            }
            Pattern::List(items) => {
                let count = self.constant(Value::index(items.len()))?;
                step(self, &matching::MATCH_COUNT, Some(count))?;
                for (at, &item) in items.iter().enumerate() {
                    let at = self.constant(Value::index(at))?;
                    parts.push((item, step(self, &crate::call::APPLY, Some(at))?));
                }
            }
        }
        let mut has_changed = false;
        for (inner, part) in &mut parts {
            let new = Runtime::deeper_with(self, |this| {
                this.take_apart(*inner, *part, bindings, stores)
            })?;
            has_changed |= new.is_some();
            *part = new.unwrap_or(*part);
        }
        if is_list && has_changed {
            let enlist = crate::catalog::builtin("enlist").expect("it is listed");
            let items = Vec::from_iter(parts.into_iter().map(|(_, part)| part));
            let list = self.primitive(enlist, &items)?;
            filtered = Some(self.hold(list, bindings));
        }
        self.ir.at(outer);
        Ok(filtered)
    }
}
