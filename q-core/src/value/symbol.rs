//! Symbols. Interned ones are in one weak table, under Scheme's spelling.

use std::borrow::Cow;

use super::{Kind, Raw, Str, Value, view};
use crate::diagnostic::Result;
use crate::heap::Heap;

view! {
    /// A symbol or keyword. Lisp's `NIL` and `T` are not of this kind.
    Symbol
}

/// What a dialect may hang on a symbol. Each starts as `NIL`. None keeps the symbol alive:
/// whoever fills one must also hold the symbol, as a package does.
#[derive(Clone, Copy)]
pub enum SymbolSlot {
    ValueCell = 2,
    FunctionCell,
    Properties,
    Package,
    /// What the compiler knows of the name.
    Meaning,
}

const NAME: usize = 0;
const HASH: usize = 1;
const INTERNED: u8 = 2;

impl Value {
    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        let raw = self.as_any_raw()?;
        matches!(raw.header().kind, Kind::Symbol | Kind::Keyword).then_some(Symbol(raw))
    }
}

impl Heap {
    /// The one symbol with this spelling.
    pub fn intern(&self, name: &str) -> Result<Symbol> {
        if let Some(symbol) = self.find_symbol(name) {
            return Ok(symbol);
        }
        let kind = if name.starts_with(':') { Kind::Keyword } else { Kind::Symbol };
        let symbol = self.new_symbol(kind, name)?;
        symbol.0.set_flag(INTERNED, true);
        self.symbols().insert(symbol)?;
        Ok(symbol)
    }

    /// The symbol with this spelling, if it has been interned.
    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols().find(name, |symbol| symbol.name(self) == name)
    }

    /// A symbol that is equal to no other.
    pub fn uninterned(&self, name: &str) -> Result<Symbol> {
        self.new_symbol(Kind::Symbol, name)
    }

    fn new_symbol(&self, kind: Kind, name: &str) -> Result<Symbol> {
        let mut slots = [Value::NIL; SymbolSlot::Meaning as usize + 1];
        slots[NAME] = self.string(name)?.freeze().into();
        slots[HASH] = Value::index(self.symbols().hash(name) as usize);
        Ok(Symbol(self.fixed(kind, slots)))
    }
}

impl Symbol {
    /// The spelling, as a frozen string.
    #[inline]
    pub fn spelling(self) -> Str {
        self.0.get(NAME).as_string().expect("a symbol has a name")
    }

    #[inline]
    pub fn name(self, heap: &Heap) -> Cow<'_, str> {
        self.spelling().text(heap)
    }

    pub fn is_interned(self) -> bool {
        self.0.has_flag(INTERNED)
    }

    pub fn is_keyword(self) -> bool {
        self.0.header().kind == Kind::Keyword
    }

    #[inline]
    pub fn get(self, slot: SymbolSlot) -> Value {
        self.0.get(slot as usize)
    }

    #[inline]
    pub fn set(self, heap: &Heap, slot: SymbolSlot, value: Value) {
        self.0.set(heap, slot as usize, value);
    }

    pub(crate) fn hash(self) -> u32 {
        Raw::get_index(self.0, HASH) as u32
    }
}
