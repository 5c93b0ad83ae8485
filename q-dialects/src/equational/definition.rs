//! A symbol's rules for one count of arguments, and the cells through which code calls them.
//!
//! A cell first holds a stub that compiles the rules, and a new equation puts the stub back.

use q_core::raw::{Buffer, Global, Vector};

use super::common::*;
use super::{lower, reduce};

q_core::raw::class! {
    /// The equations with one left side and the same qualifiers before their `:`.
    Rule, RULE, "rule"
}

const HEAD: usize = 0;
const ARGUMENTS: usize = 1;
const SHARED: usize = 2;
const BODIES: usize = 3;
const PRIORITY: usize = 4;
const SOURCE: usize = 5;

impl Rule {
    pub fn new(
        heap: &Heap,
        (head, arguments): (Symbol, Vector),
        shared: Vector,
        priority: Value,
        source: Source,
    ) -> Rule {
        let slots =
            [head.into(), arguments.into(), shared.into(), Value::NIL, priority, source.into()];
        Rule(heap.object(&RULE, slots))
    }

    fn vector(self, slot: usize) -> Vector {
        self.0.get(slot).as_vector().expect("the slot holds a vector")
    }

    /// Its head, and the patterns of its arguments.
    pub fn left_side(self) -> (Symbol, Vector) {
        (Symbol::of(self.0.get(HEAD)).expect("a rule has a head"), self.vector(ARGUMENTS))
    }

    /// The qualifiers before the `:`, in the order in which they run.
    pub fn shared(self) -> Vector {
        self.vector(SHARED)
    }

    /// Each is a vector of its qualifiers, in the order in which they run, and then its right side.
    pub fn bodies(self) -> impl Iterator<Item = Vector> {
        let latest_first = Vec::from_iter(self.0.get(BODIES).list_items());
        latest_first.into_iter().rev().filter_map(Value::as_vector)
    }

    pub fn source(self) -> Source {
        self.0.get(SOURCE).as_source().expect("a rule has a source")
    }

    /// Adds an equation. The rule counts from its first.
    pub fn add(self, cx: &mut Runtime, body: Vector) -> Result<()> {
        let (head, arguments) = self.left_side();
        let definition = Definition::get(cx, head, arguments.len())?;
        if self.0.get(BODIES).is_nil() {
            definition.rules().push(cx, self.into())?;
        }
        self.0.set(cx, BODIES, cx.cons(body.into(), self.0.get(BODIES)));
        head.note_rule(cx, arguments.len());
        head.definitions(cx).iter().filter_map(Definition::of).try_for_each(|each| each.discard(cx))
    }
}

q_core::raw::class! {
    Definition, DEFINITION, "definition"
}

const SYMBOL: usize = 0;
const COUNT: usize = 1;
const RULES: usize = 2;
const OWN: usize = 3;
const WHOLE: usize = 4;
const IS_COMPILED: usize = 5;

impl Definition {
    /// The count must be at most [`MOST_ARGUMENTS`].
    #[inline]
    pub fn get(cx: &mut Runtime, symbol: Symbol, count: usize) -> Result<Definition> {
        let known = symbol.definitions(cx).get(count).and_then(Definition::of);
        known.map_or_else(|| Definition::new(cx, symbol, count), Ok)
    }

    fn new(cx: &mut Runtime, symbol: Symbol, count: usize) -> Result<Definition> {
        let [own, whole] = [(); 2].map(|()| cx.provided_global(symbol.name(), Value::NIL).into());
        let slots =
            [symbol.into(), Value::index(count), cx.buffer().into(), own, whole, Value::TRUE];
        let definition = Definition(cx.object(&DEFINITION, slots));
        definition.discard(cx)?;
        let all = symbol.definitions(cx);
        (all.len()..=count).try_for_each(|_| all.push(cx, Value::NIL))?;
        all.set(cx, count, definition.into());
        Ok(definition)
    }

    pub fn symbol(self) -> Symbol {
        Symbol::of(self.0.get(SYMBOL)).expect("a definition has a symbol")
    }

    pub fn count(self) -> usize {
        self.0.get(COUNT).as_index().unwrap_or(0)
    }

    fn rules(self) -> Buffer {
        self.0.get(RULES).as_buffer().expect("a definition has rules")
    }

    pub fn has_equations(self) -> bool {
        !self.rules().is_empty()
    }

    fn cell(self, slot: usize) -> Global {
        self.0.get(slot).as_global().expect("the slot holds a cell")
    }

    /// The cell of the procedure that tries these rules alone, and else builds the term.
    pub fn own(self) -> Global {
        self.cell(OWN)
    }

    /// The cell of the procedure that first tries the symbol's rules for fewer arguments.
    pub fn whole(self) -> Global {
        self.cell(WHOLE)
    }

    fn discard(self, cx: &mut Runtime) -> Result<()> {
        if self.0.get(IS_COMPILED) == Value::TRUE {
            for slot in [OWN, WHOLE] {
                let stub = cx.closure(&COMPILE, &[self.into(), self.cell(slot).into()])?;
                self.cell(slot).set(cx, stub.into())?;
            }
            self.0.set(cx, IS_COMPILED, Value::FALSE);
        }
        Ok(())
    }

    /// Has all rules compiled again, for a symbol in them may have been declared anew.
    pub fn discard_all(cx: &mut Runtime) -> Result<()> {
        while let Some(definition) = State::compiled(cx).pop(cx).and_then(Definition::of) {
            cx.undivided(|cx| definition.discard(cx))?;
        }
        Ok(())
    }
}

#[builtin(name = "%compile")]
fn compile(
    cx: &mut Runtime,
    definition: Definition,
    cell: Global,
    arguments: &[Value],
) -> Result<Value> {
    let symbol = definition.symbol();
    let mut rules = Vec::from_iter(definition.rules().iter().filter_map(Rule::of));
    cx.charge(1 + rules.len())?;
    rules.sort_by_key(|rule| std::cmp::Reverse(rule.0.get(PRIORITY).as_fixnum()));
    let own = match symbol.has_rules_for(definition.count()) {
        true => lower::definition(cx, definition, &rules)?,
        false => cx.closure(&reduce::UNREDUCED, &[symbol.into()])?.into(),
    };
    let whole = match symbol.least_count().is_some_and(|least| least < definition.count()) {
        true => cx.closure(&reduce::IN_STAGES, &[symbol.into()])?.into(),
        false => own,
    };
    State::compiled(cx).push(cx, definition.into())?;
    definition.0.set(cx, IS_COMPILED, Value::TRUE);
    definition.own().set(cx, own)?;
    definition.whole().set(cx, whole)?;
    reduce::call(cx, cell, arguments)
}
