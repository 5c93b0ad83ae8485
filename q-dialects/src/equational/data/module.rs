//! Modules, and what a name means in each.
//!
//! A symbol's *key* is its name, with a blank before it for a type.

use q_core::raw::{Heap, Object, Result, Runtime, Symbol as Spelling, Table, Value};

use super::{State, Symbol};

q_core::raw::class! {
    Module, MODULE, "module"
}

const NAME: usize = 0;
const IS_LIBRARY: usize = 1;
const OWN: usize = 2;
/// The symbols that `from` has made visible, and those of them that are exported again.
const CHOSEN: usize = 3;
const PASSED_ON: usize = 4;
/// A list of the modules that are visible whole, and one of those that are exported again.
const IMPORTS: usize = 5;
const INCLUDES: usize = 6;
const QUALIFIERS: usize = 7;
const STATEMENTS: usize = 8;

/// The changes that reading has made, so that text with an error can be made to leave no trace.
#[derive(Default)]
pub struct Changes(Vec<(Place, Value)>);

enum Place {
    Slot(Object, usize),
    Entry(Table, Value),
}

impl Changes {
    pub(super) fn set(&mut self, heap: &Heap, object: Object, slot: usize, value: Value) {
        self.0.push((Place::Slot(object, slot), object.get(slot)));
        object.set(heap, slot, value);
    }

    fn insert(&mut self, heap: &mut Heap, table: Table, key: Spelling, value: Value) -> Result<()> {
        let old = table.get(heap, key.into()).unwrap_or(Value::NIL);
        table.insert(heap, key.into(), value)?;
        self.0.push((Place::Entry(table, key.into()), old));
        Ok(())
    }

    pub fn mark(&self) -> usize {
        self.0.len()
    }

    /// Takes back the changes since a mark.
    pub fn undo(&mut self, heap: &mut Heap, mark: usize) {
        for (place, old) in self.0.drain(mark..).rev() {
            match place {
                Place::Slot(object, slot) => object.set(heap, slot, old),
                Place::Entry(table, key) => {
                    let at = table.find(heap, key.eqv_hash(), |other| other == key);
                    let at = at.expect("the entry was made");
                    if old.is_nil() {
                        table.remove_at(heap, at)
                    } else {
                        table.set_at(heap, at, old)
                    }
                }
            }
        }
    }
}

/// What a key means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lookup {
    Nothing,
    One(Symbol),
    Ambiguous(Symbol, Symbol),
}

impl Lookup {
    fn and(self, other: Option<Symbol>) -> Lookup {
        match (self, other) {
            (Lookup::Nothing, Some(other)) => Lookup::One(other),
            (Lookup::One(own), Some(other)) if own != other => Lookup::Ambiguous(own, other),
            _ => self,
        }
    }

    pub fn one(self) -> Option<Symbol> {
        if let Lookup::One(symbol) = self { Some(symbol) } else { None }
    }
}

impl Module {
    pub fn new(heap: &Heap, name: Spelling, is_library: bool) -> Module {
        let mut slots = [Value::NIL; STATEMENTS + 1];
        (slots[NAME], slots[IS_LIBRARY]) = (name.into(), Value::bool(is_library));
        for slot in [OWN, CHOSEN, PASSED_ON, QUALIFIERS] {
            slots[slot] = heap.table(Value::NIL).into();
        }
        Module(heap.object(&MODULE, slots))
    }

    pub fn type_key(heap: &Heap, name: Spelling) -> Result<Spelling> {
        heap.intern(&format!(" {}", name.name(heap)))
    }

    pub fn name(self) -> Spelling {
        self.0.get(NAME).as_symbol().expect("a module has a name")
    }

    /// Whether it is the dialect's own, and so sees the prelude's private symbols.
    pub fn is_library(self) -> bool {
        self.0.get(IS_LIBRARY) == Value::TRUE
    }

    fn table(self, slot: usize) -> Table {
        self.0.get(slot).as_table().expect("the slot holds a table")
    }

    fn entry(self, heap: &Heap, slot: usize, key: Spelling) -> Option<Symbol> {
        self.table(slot).get(heap, key.into()).and_then(Symbol::of)
    }

    fn entries(self, slot: usize) -> impl Iterator<Item = (Spelling, Symbol)> {
        self.table(slot).iter().filter_map(|(key, symbol)| key.as_symbol().zip(Symbol::of(symbol)))
    }

    fn modules(self, slot: usize) -> impl Iterator<Item = Module> {
        self.0.get(slot).list_items().filter_map(Module::of)
    }

    /// Its own symbol, public or not.
    pub fn find_own(self, heap: &Heap, key: Spelling) -> Option<Symbol> {
        self.entry(heap, OWN, key)
    }

    /// The same, made if there is none.
    pub fn own(self, heap: &mut Heap, changes: &mut Changes, key: Spelling) -> Result<Symbol> {
        if let Some(symbol) = self.find_own(heap, key) {
            return Ok(symbol);
        }
        let symbol = Symbol::new(heap, key, self);
        changes.insert(heap, self.table(OWN), key, symbol.into()).map(|()| symbol)
    }

    /// What an unqualified key means here. A symbol that has only been mentioned hides no import.
    pub fn lookup(self, cx: &Runtime, key: Spelling) -> Result<Lookup> {
        let own = self.find_own(cx, key);
        if let Some(own) = own.filter(|own| own.is_established()) {
            return Ok(Lookup::One(own));
        }
        let chosen = Lookup::Nothing.and(self.entry(cx, CHOSEN, key));
        let imported = Module::exported(cx, self.modules(IMPORTS), key, chosen)?;
        if imported != Lookup::Nothing {
            return Ok(imported);
        }
        let standard = || State::prelude(cx).find_own(cx, key);
        Ok(imported
            .and(own.or_else(|| standard().filter(|it| it.is_public() || self.is_library()))))
    }

    /// What it exports under a key.
    pub fn export(self, cx: &Runtime, key: Spelling) -> Result<Lookup> {
        Module::exported(cx, [self], key, Lookup::Nothing)
    }

    fn exported(
        cx: &Runtime,
        modules: impl IntoIterator<Item = Module>,
        key: Spelling,
        mut found: Lookup,
    ) -> Result<Lookup> {
        Module::walk(cx, modules, |module| {
            let own = module.find_own(cx, key).filter(|own| own.is_public());
            let own = own.or_else(|| module.entry(cx, PASSED_ON, key));
            found = found.and(own);
            own.is_none()
        })?;
        Ok(found)
    }

    /// Visits some modules, and wherever `visit` agrees those that they include, each once.
    fn walk(
        cx: &Runtime,
        modules: impl IntoIterator<Item = Module>,
        mut visit: impl FnMut(Module) -> bool,
    ) -> Result<()> {
        let (mut pending, mut seen) = (Vec::from_iter(modules), foldhash::HashSet::default());
        while let Some(module) = pending.pop() {
            cx.charge(1)?;
            if seen.insert(Value::from(module)) && visit(module) {
                pending.extend(module.modules(INCLUDES));
            }
        }
        Ok(())
    }

    /// All that it exports but types, with their names.
    pub fn exports(self, cx: &Runtime) -> Result<Vec<(Spelling, Symbol)>> {
        let mut all = Vec::new();
        Module::walk(cx, [self], |module| {
            all.extend(module.entries(OWN).filter(|(_, symbol)| symbol.is_public()));
            all.extend(module.entries(PASSED_ON));
            true
        })?;
        cx.charge(1 + all.len())?;
        let mut seen = foldhash::HashSet::default();
        all.retain(|(key, _)| key.spelling().get(0) != Some(' ') && seen.insert(Value::from(*key)));
        Ok(all)
    }

    /// The words that mean something here.
    pub fn vocabulary(self, cx: &Runtime) -> Vec<String> {
        let own = self.entries(OWN).filter(|(_, symbol)| symbol.is_established());
        let others = self.modules(IMPORTS).chain([State::prelude(cx)]);
        let others = others.flat_map(|module| module.exports(cx).unwrap_or_default());
        let all = own.chain(self.entries(CHOSEN)).chain(others);
        let names = all.map(|(key, _)| key.name(cx).trim_start().to_owned());
        names.filter(|name| name.starts_with(char::is_alphabetic) && !name.contains(' ')).collect()
    }

    /// Makes all of a module's exports visible, and perhaps exports them again.
    pub fn import(self, heap: &Heap, changes: &mut Changes, other: Module, includes: bool) {
        for slot in [IMPORTS].into_iter().chain(includes.then_some(INCLUDES)) {
            if self.modules(slot).all(|known| known != other) {
                changes.set(heap, self.0, slot, heap.cons(other.into(), self.0.get(slot)));
            }
        }
    }

    /// The same, for one symbol.
    pub fn choose(
        self,
        heap: &mut Heap,
        changes: &mut Changes,
        (key, symbol): (Spelling, Symbol),
        includes: bool,
    ) -> Result<()> {
        let mut slots = [CHOSEN].into_iter().chain(includes.then_some(PASSED_ON));
        slots.try_for_each(|slot| changes.insert(heap, self.table(slot), key, symbol.into()))
    }

    pub fn add_qualifier(
        self,
        heap: &mut Heap,
        changes: &mut Changes,
        name: Spelling,
        module: Module,
    ) -> Result<()> {
        changes.insert(heap, self.table(QUALIFIERS), name, module.into())
    }

    /// The module that a qualifier names here: itself, an import, or what an import includes.
    pub fn qualified(self, cx: &Runtime, name: Spelling) -> Result<Option<Module>> {
        let mut found = self.table(QUALIFIERS).get(cx, name.into()).and_then(Module::of);
        Module::walk(cx, self.modules(IMPORTS).chain([self]), |module| {
            found = found.or(Some(module).filter(|module| module.name() == name));
            found.is_none()
        })?;
        Ok(found)
    }

    /// Replaces the list of what has yet to run before it can be used, and gives the old one.
    pub fn swap_statements(self, heap: &Heap, statements: Value) -> Value {
        let old = self.0.get(STATEMENTS);
        self.0.set(heap, STATEMENTS, statements);
        old
    }
}

/// A symbol's name, qualified unless it would mean this symbol at the prompt.
pub fn shown_name(cx: &Runtime, symbol: Symbol) -> Result<String> {
    let (key, module) = (symbol.name().name(cx), symbol.module());
    cx.charge(1 + (key.len() + module.name().spelling().len()) / 64)?;
    Ok(match State::main(cx).lookup(cx, symbol.name())?.one() == Some(symbol) {
        true => key.trim_start().to_owned(),
        false => format!("{}::{}", module.name().name(cx), key.trim_start()),
    })
}
