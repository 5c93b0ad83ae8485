//! Symbols as Lisp sees them: `NIL` and `T` are among them, and each has a name, a home and cells.
//!
//! A symbol's package slot holds its home; or `NIL` if no package has met it; or `FALSE` if it has
//! lost its home, so that it is never adopted again.

use std::borrow::Cow;

use q_core::raw::*;

use super::{Known, Package, Registry, flip_case, is_extension, is_standard, variables};
use crate::primitives::symbols::{SHORT_NAME, spelling_of};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct LispSymbol(Value);

impl From<LispSymbol> for Value {
    fn from(symbol: LispSymbol) -> Value {
        symbol.0
    }
}

impl From<Symbol> for LispSymbol {
    fn from(symbol: Symbol) -> LispSymbol {
        LispSymbol(symbol.into())
    }
}

impl FromArgument<'_> for LispSymbol {
    const EXPECTED: &'static str = "a symbol";

    fn from_argument(_: &Runtime, value: &Value) -> Option<LispSymbol> {
        LispSymbol::of(*value)
    }
}

impl LispSymbol {
    pub const KINDS: Kinds = Kinds::SYMBOL.with(Kind::Nil).with(Kind::True);
    pub const NIL: LispSymbol = LispSymbol(Value::NIL);
    pub const T: LispSymbol = LispSymbol(Value::TRUE);

    #[inline]
    pub fn of(value: Value) -> Option<LispSymbol> {
        value.is(LispSymbol::KINDS).then_some(LispSymbol(value))
    }

    /// A new symbol with this Lisp name and no home.
    pub fn uninterned(cx: &Runtime, name: &str) -> Result<LispSymbol> {
        Ok(cx.uninterned(&flip_case(name))?.into())
    }

    /// The object that has its slots.
    #[inline]
    pub fn slots(self, cx: &Runtime) -> Symbol {
        self.0.as_symbol().unwrap_or_else(|| {
            let stand_in = cx.state::<Registry>().stand_ins[usize::from(self == LispSymbol::T)];
            cx.get(stand_in).as_symbol().expect("the root holds a symbol")
        })
    }

    pub fn is_keyword(self) -> bool {
        self.0.kind() == Kind::Keyword
    }

    /// Its name with the case flipped, and without the colon of a keyword.
    pub fn spelling(self, cx: &Runtime) -> Cow<'_, str> {
        let skipped = usize::from(self.is_keyword());
        match spelling_of(cx, self.slots(cx)) {
            Cow::Borrowed(text) => Cow::Borrowed(&text[skipped..]),
            Cow::Owned(text) => Cow::Owned(text[skipped..].to_owned()),
        }
    }

    /// What `symbol-name` gives.
    pub fn name(self, cx: &Runtime) -> String {
        flip_case(&self.spelling(cx)).into_owned()
    }

    /// Its home package. A symbol from another dialect is adopted here, if its name is free.
    pub fn home(self, cx: &Runtime) -> Result<Option<Package>> {
        let Some(symbol) = self.0.as_symbol() else {
            return Ok(Some(Package::known(cx, Known::CommonLisp)));
        };
        if symbol.get(SymbolSlot::Package).is_nil() && symbol.is_interned() {
            let spelling = self.spelling(cx);
            let which = match () {
                () if self.is_keyword() => Known::Keyword,
                () if is_standard(&spelling) => Known::CommonLisp,
                () if is_extension(&spelling) => Known::Extensions,
                () => Known::User,
            };
            Package::known(cx, which).find_spelling(cx, &spelling)?;
        }
        Ok(Package::of(symbol.get(SymbolSlot::Package)))
    }

    /// Its spelling, if [`symbol`](super::symbol) gives it for that spelling and it is no keyword.
    pub fn system_spelling(self, cx: &Runtime) -> Option<Cow<'_, str>> {
        if self.slots(cx).spelling().len() > SHORT_NAME {
            return None;
        }
        let home = self.home(cx).ok()?.filter(|home| home.is_system())?;
        let spelling = self.spelling(cx);
        let is_stray = home == Package::known(cx, Known::CommonLisp) && !is_standard(&spelling);
        (!is_stray).then_some(spelling)
    }

    /// The cell of its global or dynamic value. Standard variables and constants start filled.
    pub fn value_cell(self, cx: &Runtime) -> Result<Global> {
        if let Some(cell) = self.slots(cx).get(SymbolSlot::ValueCell).as_global() {
            return Ok(cell);
        }
        let home = self.home(cx)?;
        let cell = if self.is_keyword() || self.0.as_symbol().is_none() {
            variables::constant(cx, self.0, self.0)
        } else if home == Some(Package::known(cx, Known::CommonLisp))
            && is_standard(&self.spelling(cx))
        {
            variables::standard(cx, self)?
        } else {
            cx.global(self, Role::Variable)
        };
        self.slots(cx).set(cx, SymbolSlot::ValueCell, cell.into());
        Ok(cell)
    }

    /// The cell of its function. That of a standard function is empty until the look-up rule
    /// fills it: use `Runtime::resolve`.
    pub fn function_cell(self, cx: &Runtime) -> Result<Global> {
        if let Some(cell) = self.slots(cx).get(SymbolSlot::FunctionCell).as_global() {
            return Ok(cell);
        }
        // The home keeps the symbol, and so its cell, alive.
        self.home(cx)?;
        let cell = cx.global(self, Role::Function);
        self.slots(cx).set(cx, SymbolSlot::FunctionCell, cell.into());
        Ok(cell)
    }
}
