//! A definition's procedure, which tries its rules in order and last builds the term.
//!
//! A definition with many rules looks its first argument up in a table, and compiles for each key
//! only the rules that may match.

use q_core::raw::{Buffer, Expr, Label, Table, Var, Vector};

use super::{Holding, Local, Lowering, Parts, Steps, compiling};
use crate::equational::common::*;
use crate::equational::definition::{Definition, Rule};

/// Up to here, testing each rule is as fast as the table.
const MOST_IN_TURN: usize = 32;

pub fn definition(cx: &mut Runtime, definition: Definition, rules: &[Rule]) -> Result<Value> {
    if rules.len() <= MOST_IN_TURN || definition.count() == 0 || definition.symbol().is_special(0) {
        return in_turn(cx, definition, rules);
    }
    // Each key has the positions of its rules, and later their procedure.
    let (table, unkeyed) = (cx.table(Value::NIL), cx.buffer());
    for (at, rule) in rules.iter().enumerate() {
        cx.charge(1)?;
        let first = Node::all(rule.left_side().1).next().expect("the count is not zero");
        let positions = match key_of_pattern(cx, first)? {
            None => unkeyed,
            Some(key) if let Some(known) = table.get(cx, key).and_then(Value::as_buffer) => known,
            Some(key) => {
                let new = cx.buffer();
                table.insert(cx, key, new.into()).map(|()| new)?
            }
        };
        positions.push(cx, Value::index(at))?;
    }
    let rules = cx.vector(rules.iter().map(|rule| Value::from(*rule)))?;
    cx.closure(&SWITCH, &[definition.into(), rules.into(), table.into(), unkeyed.into()])
        .map(Value::from)
}

fn key_of_pattern(cx: &Runtime, pattern: Node) -> Result<Option<Value>> {
    let (head, arguments) = pattern.spine();
    cx.charge(1 + arguments.len())?;
    Ok(match head.form() {
        _ if arguments.len() > MOST_ARGUMENTS => None,
        Form::Constant(value) if let Some(text) = value.as_string() => {
            cx.charge(1 + text.len() / 16)?;
            Some(cx.intern(&text.text(cx))?.into())
        }
        Form::Constant(value) => value.as_fixnum().map(|_| value),
        Form::Name(symbol) if !symbol.is_variable() => Some(symbol.into()),
        _ => None,
    })
}

#[builtin(name = "%switch")]
fn switch(
    cx: &mut Runtime,
    definition: Definition,
    rules: Vector,
    table: Table,
    unkeyed: Value,
    arguments: &[Value],
) -> Result<Value> {
    let mut key = spine(arguments[0]).map_or(Value::NIL, |(head, _)| head);
    if let Some(text) = key.as_string() {
        cx.charge(1 + text.len() / 64)?;
        key = cx.find_symbol(&text.text(cx)).map_or(Value::NIL, Value::from);
    }
    // The procedure for all other keys is kept under `NIL`. No large number is a key, or is hashed.
    let known =
        (!key.is(LARGE_NUMBERS)).then(|| table.get(cx, key)).flatten().map(|entry| (key, entry));
    let (key, mut entry) =
        known.unwrap_or_else(|| (Value::NIL, table.get(cx, Value::NIL).unwrap_or(Value::NIL)));
    if entry.as_procedure().is_none() {
        let positions =
            [entry, unkeyed].into_iter().filter_map(Value::as_buffer).flat_map(Buffer::iter);
        let mut positions = Vec::from_iter(positions.filter_map(Value::as_index));
        cx.charge(1 + positions.len())?;
        positions.sort_unstable();
        let chosen =
            Vec::from_iter(positions.into_iter().filter_map(|at| Rule::of(rules.get(at)?)));
        entry = in_turn(cx, definition, &chosen)?;
        table.insert(cx, key, entry)?;
    }
    cx.tail_call(entry, arguments.iter().copied())
}

fn in_turn(cx: &mut Runtime, definition: Definition, rules: &[Rule]) -> Result<Value> {
    let source =
        match rules.iter().map(|rule| rule.source()).min_by_key(|source| source.is_library(cx)) {
            Some(source) => source,
            None => cx.library_source("", "")?,
        };
    compiling(cx, source, |this| this.rules(definition, rules))
}

impl Lowering<'_> {
    fn rules(&mut self, definition: Definition, rules: &[Rule]) -> Result<Parts> {
        let (symbol, done) = (definition.symbol(), self.ir.label());
        let parameters = Vec::from_iter((0..definition.count()).map(|_| self.ir.var()));
        let mut attempts = Vec::new();
        for &rule in rules {
            self.source = rule.source();
            let source = self.ir.pool(self.cx, self.source)?;
            self.ir.in_source(source);
            attempts.push(self.scoped(|this| this.rule(rule, &parameters, done))?);
        }
        // What follows has no place of its own.
        let nowhere = self.ir.pool(self.cx, Value::NIL)?;
        self.ir.in_source(nowhere);
        let arguments = self.uses(&parameters);
        attempts.push(self.term(symbol, arguments)?);
        let attempts = self.ir.seq(attempts);
        let attempts = self.ir.block(done, attempts);
        let body = self.try_builtin(symbol, &parameters, attempts)?;
        self.cx.charge(1 + symbol.name().spelling().len() / 16)?;
        Ok((Some(symbol.name().name(self.cx).into_owned()), parameters, body))
    }

    /// Code that leaves `done` with a result, or else does nothing more.
    fn rule(&mut self, rule: Rule, parameters: &[Var], done: Label) -> Result<Expr> {
        let ((symbol, patterns), mut steps) = (rule.left_side(), Steps::default());
        let subjects = parameters.iter().enumerate().map(|(at, &var)| Local {
            var,
            holds: if symbol.is_special(at) { Holding::Code } else { Holding::Value },
        });
        self.patterns(Node::all(patterns).zip(subjects), &mut steps)?;
        self.rejectable(steps, rule.shared(), |this| {
            let bodies = rule.bodies().map(|body| this.scoped(|this| this.equation(body, done)));
            bodies.collect::<Result<Vec<_>>>().map(|bodies| this.ir.seq(bodies))
        })
    }

    fn equation(&mut self, body: Vector, done: Label) -> Result<Expr> {
        let right_side = Node::all(body).next_back().expect("an equation has a right side");
        self.rejectable(Steps::default(), body.slice(self.cx, 0..body.len() - 1), |this| {
            this.value(right_side).map(|value| this.ir.exit(done, value))
        })
    }

    /// Runs some steps, then qualifiers, and then `body`, in a block that `fail` leaves.
    fn rejectable(
        &mut self,
        mut steps: Steps,
        qualifiers: Vector,
        body: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let label = *self.reject.insert(self.ir.label());
        Node::all(qualifiers).try_for_each(|qualifier| self.qualifier(qualifier, &mut steps))?;
        let body = body(self)?;
        self.under(steps, body).map(|body| self.ir.block(label, body))
    }
}
