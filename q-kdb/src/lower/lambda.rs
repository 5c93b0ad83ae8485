//! Lambdas: their parameters, their locals and their code.

use q_core::raw::{self, Clause, Parameters, Var};

use super::apply::Operand;
use super::assign::{appends, place_of};
use super::pattern::names_in;
use super::{Local, Lowering};
use crate::prelude::*;
use crate::syntax::{Definition, Id, Node, Unit};

pub fn lambda(cx: &mut Runtime, unit: Unit, definition: Definition) -> Result<Value> {
    let Definition { signature, body, text, keyword, name } = definition;
    let mut this = Lowering::new(cx, unit)?;
    let own = this.make_own_cell()?;
    let (null, patterns) =
        (crate::state::null_symbol(this.cx), signature.clone().unwrap_or_default());
    let names = match signature {
        Some(patterns) => {
            Vec::from_iter(patterns.iter().map(|id| unit.ast.name(*id).unwrap_or(null)))
        }
        None => this.implicit_parameters(body)?,
    };
    let parameters = Vec::from_iter(names.iter().map(|name| this.declare(*name)));
    let locals = this.declare_locals(&patterns, body)?;

    let mut steps = Vec::new();
    for (&pattern, &var) in
        patterns.iter().zip(&parameters).filter(|(id, _)| unit.ast.name(**id).is_none())
    {
        steps.push(this.pattern(pattern, Operand::Held(var))?);
    }
    if this.ends_in_amend(body) {
        steps.extend([this.effect(body)?, this.constant(IDENTITY)?]);
    } else {
        steps.push(this.value(body)?);
    }
    let steps = this.ir.seq(steps);
    let steps = this.ir.block(this.exit, steps);
    let mut code = this.with(steps, |this, result| Ok(this.ir.local(result)))?;
    if !locals.is_empty() {
        let empty = List::empty(this.cx, Type::Mixed)?;
        let unset = locals.iter().map(|(_, var)| this.constant(empty).map(|empty| (*var, empty)));
        let unset = unset.collect::<Result<Vec<_>>>()?;
        code = this.ir.let_(unset, code);
    }

    let Lowering { cx, mut ir, globals, namespace, .. } = this;
    let mut seen = foldhash::HashSet::default();
    let globals = globals.into_iter().filter(|name| seen.insert(Value::from(*name)));
    let context = cx.intern(&name_text(cx, namespace)?[1..])?;
    let [globals, locals] = [
        Vec::from_iter([context].into_iter().chain(globals)),
        locals.iter().map(|(name, _)| *name).collect(),
    ];
    let lists =
        [List::symbols(cx, &names)?, List::symbols(cx, &locals)?, List::symbols(cx, &globals)?];
    let lambda = raw::Lambda {
        name: name.map(|name| name.name(cx).into_owned()),
        clauses: vec![Clause { parameters: Parameters::exactly(parameters), body: code }],
        info: Some(ir.pool(cx, Lambda::new(cx, text, keyword, lists))?),
        keeps_caller: false,
    };
    let procedure = cx.compile_lambda(ir, lambda)?.into();
    own.set(cx, procedure).map(|()| procedure)
}

impl Lowering<'_> {
    /// `x`, and `y` and `z` as far as they are named. As in KX's q, a query's `by` and `where`
    /// phrases do not count, for there they may be columns.
    fn implicit_parameters(&self, body: Id) -> Result<Vec<Symbol>> {
        const NAMES: [&str; 3] = ["x", "y", "z"];
        let names = self.ast.walk(body).flat_map(|node| match node {
            Node::Name(name) => std::slice::from_ref(name),
            Node::Query(query) => &query.names[..query.selected],
            _ => &[],
        });
        let position = |name: &Symbol| {
            NAMES.iter().position(|own| name.name(self.cx).split('.').next() == Some(own))
        };
        let last = names.filter_map(position).max().unwrap_or(0);
        NAMES[..=last].iter().map(|name| self.cx.intern(name)).collect()
    }

    /// Whether the last statement is any assignment but a plain one. The lambda then gives `::`.
    fn ends_in_amend(&self, body: Id) -> bool {
        let Node::Sequence(steps) = self.ast.node(body) else { return false };
        matches!(steps.last().map(|last| self.ast.node(*last)), Some(Node::Assign(last))
            if last.is_global
                || last.operator.is_some()
                || place_of(self.ast, last.target).is_some_and(|(_, path)| !path.is_empty()))
    }

    fn declare(&mut self, name: Symbol) -> Var {
        let var = self.ir.var();
        self.locals.entry(name.into()).or_insert(Local { var, is_amended: false });
        var
    }

    /// A name that is assigned with `:` anywhere in the lambda is local throughout.
    fn declare_locals(&mut self, patterns: &[Id], body: Id) -> Result<Vec<(Symbol, Var)>> {
        let (cx, ast) = (&*self.cx, self.ast);
        let (mut assigned, mut amended) = (Vec::new(), Vec::new());
        for &pattern in patterns {
            assigned.extend(names_in(cx, ast, pattern)?);
        }
        for node in ast.walk(body) {
            let Node::Assign(assignment) = node else { continue };
            let is_append = appends(cx, assignment.operator);
            cx.reserve(2 * (size_of_val(&assigned[..]) + size_of_val(&amended[..])))?;
            for (name, is_part) in names_in(cx, ast, assignment.target)? {
                if is_append || is_part || name.name(cx).contains('.') {
                    amended.push(name);
                } else if !assignment.is_global && assignment.operator.is_none() {
                    assigned.push((name, false));
                }
            }
        }
        let mut locals = Vec::new();
        for (name, is_part) in assigned {
            if is_part || name.name(self.cx).contains('.') {
                amended.push(name);
            } else if self.local(name).is_none() {
                locals.push((name, self.declare(name)));
            }
        }
        for name in amended {
            let name = self.local_stem(name).map_or(name, |(stem, _)| stem);
            self.locals.entry(name.into()).and_modify(|local| local.is_amended = true);
        }
        Ok(locals)
    }
}
