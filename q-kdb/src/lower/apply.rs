//! Applications, and the order of their operands.

use q_core::raw::{Expr, Kind, Kinds, Prim, Var};

use super::{Lowering, support};
use crate::prelude::*;
use crate::syntax::{Id, Node, Query};
use crate::{call, catalog, query};

/// The primitives that keep no operand, and so may borrow a variable's value.
const BORROWERS: &[&str] = &[
    "count", "first", "last", "type", "in", "?", "#", "sum", "prd", "avg", "min", "max", "+", "-",
    "*", "%", "&", "|", "=", "<>", "<", "<=", ">", ">=", "~", "not", "null", "neg", "where", "bin",
    "@", ".",
];

/// An operand that has been evaluated, or needs no evaluating.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Constant(Value),
    Held(Var),
}

/// The bindings that evaluate some operands, in order.
#[derive(Default)]
pub(super) struct Bindings(Vec<(Var, Expr)>);

impl Lowering<'_> {
    /// Evaluates operands from right to left. `then` is evaluated after them and before their use.
    pub(super) fn operands(
        &mut self,
        ids: &[Id],
        then: Option<Id>,
        may_borrow: bool,
        bindings: &mut Bindings,
    ) -> Result<Vec<Operand>> {
        let mut later = then.map(|id| self.ast.effects(id)).unwrap_or_default();
        let mut effects = Vec::with_capacity(ids.len());
        for &id in ids {
            effects.push(later);
            later.assigns |= self.ast.effects(id).assigns;
            later.calls |= self.ast.effects(id).calls;
        }
        let mut operands = Vec::with_capacity(ids.len());
        for (&id, later) in ids.iter().zip(effects).rev() {
            let local = self.ast.name(id).and_then(|name| self.local(name));
            let is_borrow = may_borrow
                && if self.lender(id).is_some_and(|name| self.local(name).is_some()) {
                    !later.assigns
                } else {
                    !later.calls
                };
            operands.push(match (self.ast.node(id), local) {
                (Node::Constant(value), _) => Operand::Constant(*value),
                (Node::Gap, _) => Operand::Constant(GAP),
                (_, Some(local)) if !later.assigns && (is_borrow || !local.is_amended) => {
                    Operand::Held(local.var)
                }
                _ => {
                    let value = if is_borrow { self.borrowed(id) } else { self.value(id) }?;
                    self.hold(value, bindings)
                }
            });
        }
        operands.reverse();
        Ok(operands)
    }

    pub(super) fn hold(&mut self, value: Expr, bindings: &mut Bindings) -> Operand {
        let var = self.ir.var();
        bindings.0.push((var, value));
        Operand::Held(var)
    }

    pub(super) fn under(&mut self, Bindings(bindings): Bindings, body: Expr) -> Expr {
        let vars = Vec::from_iter(bindings.iter().map(|(var, _)| *var));
        let mut steps =
            Vec::from_iter(bindings.into_iter().map(|(var, value)| self.ir.bind(var, value)));
        if steps.is_empty() {
            return body;
        }
        steps.push(body);
        let steps = self.ir.seq(steps);
        self.ir.scope(vars, steps)
    }

    pub(super) fn use_of(&mut self, operand: Operand) -> Result<Expr> {
        match operand {
            Operand::Constant(value) => self.constant(value),
            Operand::Held(var) => Ok(self.ir.local(var)),
        }
    }

    pub(super) fn uses(&mut self, operands: &[Operand]) -> Result<Vec<Expr>> {
        operands.iter().map(|operand| self.use_of(*operand)).collect()
    }

    /// A value that may still be owned: a variable's, its keys, or one of its items.
    fn borrowed(&mut self, id: Id) -> Result<Expr> {
        match self.ast.node(id) {
            Node::Name(name) => self.at(id, |this| this.read(*name, true)),
            _ if let Some(&[dict]) = self.ast.arguments_of(self.cx, "key", id) => {
                self.at(id, |this| {
                    let dict = this.borrowed(dict)?;
                    this.builtin(&support::PEEK_KEYS, [dict])
                })
            }
            Node::Apply(whole, index) if index.len() == 1 && self.may_be_owned(*whole) => {
                self.at(id, |this| {
                    let mut bindings = Bindings::default();
                    let index = this.operands(index, Some(*whole), false, &mut bindings)?;
                    let whole = this.callee(*whole)?;
                    let whole = this.hold(whole, &mut bindings);
                    let (tested, callee, peeked) =
                        (this.use_of(whole)?, this.use_of(whole)?, this.use_of(whole)?);
                    let is_function =
                        this.ir.prim(Prim::is(Kinds::of(&[Kind::Procedure])), [tested]);
                    let (argument, key) = (this.use_of(index[0])?, this.use_of(index[0])?);
                    let (call, peek) = (
                        this.ir.call(callee, [argument]),
                        this.builtin(&support::PEEK_ITEM, [peeked, key])?,
                    );
                    let body = this.ir.branch(is_function, call, peek);
                    Ok(this.under(bindings, body))
                })
            }
            _ => self.value(id),
        }
    }

    /// The variable that a node is, or of which it is the keys or an item.
    fn lender(&self, mut id: Id) -> Option<Symbol> {
        const MOST_LEVELS: usize = 4;
        for _ in 0..MOST_LEVELS {
            id = match self.ast.node(id) {
                Node::Name(name) => return Some(*name),
                _ if let Some(&[dict]) = self.ast.arguments_of(self.cx, "key", id) => dict,
                Node::Apply(whole, index) if index.len() == 1 => *whole,
                _ => break,
            };
        }
        None
    }

    /// Whether a node is part of a variable that an amend may change.
    fn may_be_owned(&self, id: Id) -> bool {
        self.lender(id).is_some_and(|name| self.local(name).is_none_or(|local| local.is_amended))
    }

    pub(super) fn application(&mut self, callee: Id, arguments: &[Id]) -> Result<Expr> {
        let function = self.ast.constant(callee);
        let constants = arguments
            .iter()
            .map(|id| self.ast.constant(*id).or(self.ast.is_gap(*id).then_some(GAP)));
        if let (Some(function), Some(constants)) = (function, constants.collect::<Option<Vec<_>>>())
            && let Ok(Some(built)) = call::built(self.cx, function, &constants)
        {
            return self.constant(built);
        }
        let has_gap = arguments.iter().any(|id| self.ast.is_gap(*id));
        let primitive = self.ast.primitive(self.cx, callee).and_then(catalog::builtin);
        let mut bindings = Bindings::default();
        let body =
            match primitive.filter(|builtin| !has_gap && builtin.arity.accepts(arguments.len())) {
                Some(builtin) => {
                    let may_borrow = BORROWERS.contains(&builtin.name) && arguments.len() <= 2;
                    let operands = self.operands(arguments, None, may_borrow, &mut bindings)?;
                    self.primitive(builtin, &operands)?
                }
                None if let [only] = *arguments
                    && let Some(&[flags]) = self.ast.arguments_of(self.cx, "where", only)
                    && self.ast.name(callee).is_some() =>
                {
                    let flags = self.operands(&[flags], None, true, &mut bindings)?;
                    let arguments = [self.callee(callee)?, self.use_of(flags[0])?];
                    self.builtin(&support::APPLY_WHERE, arguments)?
                }
                None => {
                    let operands = self.operands(arguments, Some(callee), false, &mut bindings)?;
                    let callee = self.callee(callee)?;
                    let arguments = self.uses(&operands)?;
                    if has_gap {
                        self.builtin(&call::APPLY, [&[callee], &arguments[..]].concat())?
                    } else {
                        self.ir.call(callee, arguments)
                    }
                }
            };
        Ok(self.under(bindings, body))
    }

    /// What is applied. The VM gives all but procedures to [`call::APPLY`], which keeps none of it.
    fn callee(&mut self, id: Id) -> Result<Expr> {
        match self.ast.name(id).map(|name| self.cell(name)).transpose()?.flatten() {
            Some(cell) => self.ir.global(self.cx, cell),
            None => self.borrowed(id),
        }
    }

    pub(super) fn primitive(
        &mut self,
        builtin: &'static Builtin,
        operands: &[Operand],
    ) -> Result<Expr> {
        match support::comparison(builtin.name, false) {
            Some(comparison) => self.compare(comparison, operands),
            None => self.uses(operands).and_then(|arguments| self.builtin(builtin, arguments)),
        }
    }

    /// The VM compares floats exactly, so its instructions may be used only if one side is a long.
    pub(super) fn compare(
        &mut self,
        [exact, general]: [&'static Builtin; 2],
        operands: &[Operand],
    ) -> Result<Expr> {
        let constant = operands.iter().find_map(|operand| match operand {
            Operand::Constant(value) => Some(value.as_fixnum().is_some()),
            Operand::Held(_) => None,
        });
        let mut with =
            |builtin| self.uses(operands).and_then(|arguments| self.builtin(builtin, arguments));
        if let Some(is_long) = constant {
            return with(if is_long { exact } else { general });
        }
        let (exact, general, first) = (with(exact)?, with(general)?, self.uses(&operands[..1])?);
        let is_long = self.ir.prim(Prim::is(Kinds::of(&[Kind::Fixnum])), first);
        Ok(self.ir.branch(is_long, exact, general))
    }

    /// A template passes the locals that its phrases name.
    pub(super) fn query(&mut self, query: &Query) -> Result<Expr> {
        let mut bindings = Bindings::default();
        let mut operands = self.operands(&query.arguments[1..], None, false, &mut bindings)?;
        let table = self.table_of(query.arguments[0])?;
        operands.insert(0, self.hold(table, &mut bindings));
        let (mut names, mut values) = (Vec::new(), Vec::new());
        let mut seen = foldhash::HashSet::default();
        for &name in &query.names {
            let name = self.local_stem(name).map_or(name, |(stem, _)| stem);
            if self.local(name).is_none() {
                self.globals.push(name);
            } else if seen.insert(Value::from(name)) {
                names.push(name);
                values.push(self.read(name, false)?);
            }
        }
        let locals = if names.is_empty() {
            self.constant(IDENTITY)?
        } else {
            values.insert(0, self.constant(List::symbols(self.cx, &names)?)?);
            self.builtin(&support::LOCALS, values)?
        };
        let arguments =
            [&[locals, self.constant(self.namespace)?], &self.uses(&operands)?[..]].concat();
        let body = self.builtin(
            if query.is_update { &crate::operators::UPDATE_ANY } else { &query::SELECT },
            arguments,
        )?;
        Ok(self.under(bindings, body))
    }

    /// The name after `from` is also sought in the root.
    fn table_of(&mut self, id: Id) -> Result<Expr> {
        let is_nested = name_text(self.cx, self.namespace)? != ".";
        match self.ast.name(id) {
            Some(name) if is_nested && self.cell(name)?.is_some() => self.at(id, |this| {
                let arguments = [this.constant(this.namespace)?, this.constant(name)?];
                this.builtin(&support::READ_TABLE, arguments)
            }),
            _ => self.value(id),
        }
    }
}
