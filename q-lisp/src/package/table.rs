//! One package: its names, the packages that it uses, and the symbols present in it.
//!
//! The operations here keep the table sound. Checking for name conflicts is the caller's job.

use std::cell::RefCell;

use foldhash::HashMap;
use q_core::raw::*;

use super::spelling::{EXTENSIONS, standard_spellings};
use super::{LispSymbol, flip_case, is_extension, is_standard, package_error};
use crate::primitives::arrays::Text;
use crate::primitives::pairs::List;
use crate::primitives::symbols::charge_name;

static PACKAGE: Class = Class::new("package");

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Package(Object);

/// How a symbol is accessible in a package.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    Internal,
    External,
    Inherited,
}

/// Which symbols of the shared table a package adopts.
#[derive(Clone, Copy)]
pub(super) enum Sort {
    CommonLisp,
    Extensions,
    Keyword,
    User,
    Plain,
}

const NAMES: usize = 0;
const USES: usize = 1;
const SHADOWING: usize = 2;
/// A buffer of the present symbols, oldest first, with `UNBOUND` where one was removed.
const SYMBOLS: usize = 3;
const IS_SYSTEM: usize = 4;

/// The bytes of the index for one symbol, beside its spelling.
const ENTRY_BYTES: usize = 64;

struct Index {
    sort: Sort,
    /// By spelling, a position in the buffer and whether the symbol is external.
    entries: HashMap<Box<str>, (usize, bool)>,
    bytes: usize,
}

impl From<Package> for Value {
    fn from(package: Package) -> Value {
        package.0.into()
    }
}

impl Package {
    pub(super) fn new(cx: &Runtime, sort: Sort) -> Package {
        let index = Index { sort, entries: HashMap::default(), bytes: 0 };
        let is_system = cx.try_state::<super::Registry>().is_none()
            && !matches!(sort, Sort::Keyword | Sort::User);
        let slots =
            [Value::NIL, Value::NIL, Value::NIL, cx.buffer().into(), Value::bool(is_system)];
        Package(cx.object_with(&PACKAGE, slots, RefCell::new(index)))
    }

    pub fn of(value: Value) -> Option<Package> {
        value.as_object(&PACKAGE).map(Package)
    }

    /// Whether it is `COMMON-LISP`, `Q-EXT` or `Q-INT`, whose symbols the dialect defines.
    pub fn is_system(self) -> bool {
        self.0.get(IS_SYSTEM) == Value::TRUE
    }

    pub fn is_deleted(self) -> bool {
        self.names().is_nil()
    }

    /// Its name, which is empty if it has been deleted.
    pub fn name(self, cx: &Runtime) -> String {
        let name = self.names().list_items().next().and_then(Value::as_string);
        name.map(|name| Text(name).owned(cx)).unwrap_or_default()
    }

    /// Its name and then its nicknames. Scripts must get a copy of the list.
    pub fn names(self) -> Value {
        self.0.get(NAMES)
    }

    pub fn set_names(self, cx: &Runtime, name: &str, nicknames: &[&str]) -> Result<()> {
        let names = [name].into_iter().chain(nicknames.iter().copied());
        let names = names.map(|name| Ok(cx.string(name)?.freeze().into()));
        self.0.set(cx, NAMES, cx.list(names.collect::<Result<Vec<_>>>()?)?);
        Ok(())
    }

    pub fn uses(self, cx: &Runtime) -> Result<impl Iterator<Item = Package> + use<>> {
        Ok(List::of(cx, self.0.get(USES))?.iter().filter_map(Package::of))
    }

    pub fn set_uses(self, cx: &Runtime, uses: &[Package]) -> Result<()> {
        self.0.set(cx, USES, cx.list(uses.iter().map(|used| Value::from(*used)))?);
        Ok(())
    }

    pub fn shadowing(self, cx: &Runtime) -> Result<impl Iterator<Item = LispSymbol> + use<>> {
        Ok(List::of(cx, self.0.get(SHADOWING))?.iter().filter_map(LispSymbol::of))
    }

    pub fn is_shadowing(self, cx: &Runtime, symbol: LispSymbol) -> Result<bool> {
        Ok(self.shadowing(cx)?.any(|other| other == symbol))
    }

    /// Makes a present symbol a shadowing one.
    pub fn shadow(self, cx: &Runtime, symbol: LispSymbol) -> Result<()> {
        if !self.is_shadowing(cx, symbol)? {
            self.0.set(cx, SHADOWING, cx.cons(symbol.into(), self.0.get(SHADOWING)));
        }
        Ok(())
    }

    /// The accessible symbol with this Lisp name.
    pub fn find(self, cx: &Runtime, name: &str) -> Result<Option<(LispSymbol, Status)>> {
        self.find_spelling(cx, &flip_case(name))
    }

    /// The accessible symbol with this Lisp name, which is made if there is none. A new one has
    /// no status.
    pub fn intern(self, cx: &Runtime, name: &str) -> Result<(LispSymbol, Option<Status>)> {
        self.intern_spelling(cx, &flip_case(name))
    }

    pub fn find_spelling(
        self,
        cx: &Runtime,
        spelling: &str,
    ) -> Result<Option<(LispSymbol, Status)>> {
        if let Some(found) = self.present(cx, spelling)? {
            return Ok(Some(found));
        }
        for used in self.uses(cx)? {
            if let Some((symbol, Status::External)) = used.present(cx, spelling)? {
                return Ok(Some((symbol, Status::Inherited)));
            }
        }
        // What another dialect has interned is in `COMMON-LISP-USER` or `KEYWORD` already.
        let shared = self.shared_spelling(cx, spelling).and_then(|name| cx.find_symbol(&name));
        let Some(symbol) = shared.filter(|symbol| symbol.get(SymbolSlot::Package).is_nil()) else {
            return Ok(None);
        };
        self.add(cx, symbol.into(), symbol.is_keyword())?;
        self.present(cx, spelling)
    }

    pub fn intern_spelling(
        self,
        cx: &Runtime,
        spelling: &str,
    ) -> Result<(LispSymbol, Option<Status>)> {
        if let Some((symbol, status)) = self.find_spelling(cx, spelling)? {
            return Ok((symbol, Some(status)));
        }
        // Some libraries read their first forms in `COMMON-LISP`.
        let is_locked = matches!(self.index(cx).borrow().sort, Sort::CommonLisp);
        if is_locked && self != Package::current(cx) {
            let name = flip_case(spelling);
            return Err(package_error(cx, self, format!("{name} cannot be added to COMMON-LISP")));
        }
        let symbol = match self.shared_spelling(cx, spelling) {
            Some(name) if name.starts_with(':') || cx.find_symbol(&name).is_none() => {
                cx.intern(&name)?
            }
            _ => cx.uninterned(spelling)?,
        };
        self.add(cx, symbol.into(), symbol.is_keyword())?;
        Ok((symbol.into(), None))
    }

    /// The symbol with this spelling that is in the package itself.
    pub fn present(self, cx: &Runtime, spelling: &str) -> Result<Option<(LispSymbol, Status)>> {
        charge_name(cx, spelling.len())?;
        let index = self.index(cx).borrow();
        if let Some(&(position, is_external)) = index.entries.get(spelling) {
            let status = if is_external { Status::External } else { Status::Internal };
            return Ok(self.buffer().get(position).and_then(LispSymbol::of).zip(Some(status)));
        }
        let symbol = match (index.sort, spelling) {
            (Sort::CommonLisp, "nil") => LispSymbol::NIL,
            (Sort::CommonLisp, "t") => LispSymbol::T,
            (Sort::CommonLisp, _) if is_standard(spelling) => cx.intern(spelling)?.into(),
            (Sort::Extensions, _) if is_extension(spelling) => cx.intern(spelling)?.into(),
            _ => return Ok(None),
        };
        drop(index);
        self.add(cx, symbol, true)?;
        Ok(Some((symbol, Status::External)))
    }

    /// The present symbols, oldest first, each with whether it is external.
    pub fn symbols(self, cx: &Runtime) -> Result<Vec<(LispSymbol, bool)>> {
        let sort = self.index(cx).borrow().sort;
        let unmade = match sort {
            Sort::CommonLisp => standard_spellings().collect(),
            Sort::Extensions => EXTENSIONS.to_vec(),
            _ => Vec::new(),
        };
        unmade.into_iter().try_for_each(|spelling| self.present(cx, spelling).map(drop))?;
        cx.charge(self.buffer().len() + 1)?;
        let index = self.index(cx).borrow();
        let entry =
            |symbol: LispSymbol| Some((symbol, index.entries.get(&*symbol.spelling(cx))?.1));
        Ok(self.buffer().iter().filter_map(LispSymbol::of).filter_map(entry).collect())
    }

    /// Makes a symbol present, or changes whether it is external. No other symbol of its name may
    /// be present. If it has no home, this becomes its home.
    pub fn add(self, cx: &Runtime, symbol: LispSymbol, is_external: bool) -> Result<()> {
        let spelling = symbol.spelling(cx);
        let mut index = self.index(cx).borrow_mut();
        if let Some(entry) = index.entries.get_mut(&*spelling) {
            entry.1 = is_external;
        } else {
            self.0.set_data_size(cx, index.bytes + ENTRY_BYTES + spelling.len())?;
            self.buffer().push(cx, symbol.into())?;
            index.bytes += ENTRY_BYTES + spelling.len();
            index.entries.insert(spelling.into(), (self.buffer().len() - 1, is_external));
        }
        if Package::of(symbol.slots(cx).get(SymbolSlot::Package)).is_none() {
            symbol.slots(cx).set(cx, SymbolSlot::Package, self.into());
        }
        Ok(())
    }

    /// Removes a present symbol. If this was its home, it has none now.
    pub fn remove(self, cx: &Runtime, symbol: LispSymbol) -> Result<()> {
        const FEW_GAPS: usize = 16;
        if self.is_shadowing(cx, symbol)? {
            let others = self.shadowing(cx)?.filter(|other| *other != symbol).map(Value::from);
            self.0.set(cx, SHADOWING, cx.list(others)?);
        }
        let (spelling, mut index) = (symbol.spelling(cx), self.index(cx).borrow_mut());
        if let Some((position, _)) = index.entries.remove(&*spelling) {
            self.buffer().set(cx, position, Value::UNBOUND);
            index.bytes -= ENTRY_BYTES + spelling.len();
        }
        if symbol.slots(cx).get(SymbolSlot::Package) == self.into() {
            symbol.slots(cx).set(cx, SymbolSlot::Package, Value::FALSE);
        }
        if self.buffer().len() > 2 * index.entries.len() + FEW_GAPS {
            self.close_gaps(cx, &mut index);
        }
        self.0.set_data_size(cx, index.bytes)
    }

    fn close_gaps(self, cx: &Runtime, index: &mut Index) {
        let (buffer, mut len) = (self.buffer(), 0);
        for symbol in buffer.iter().filter_map(LispSymbol::of) {
            if let Some((position, _)) = index.entries.get_mut(&*symbol.spelling(cx)) {
                buffer.set(cx, len, symbol.into());
                (*position, len) = (len, len + 1);
            }
        }
        while buffer.len() > len {
            buffer.pop(cx);
        }
        index.entries.shrink_to_fit();
    }

    pub(super) fn empty(self, cx: &Runtime) -> Result<()> {
        for slot in [NAMES, USES, SHADOWING] {
            self.0.set(cx, slot, Value::NIL);
        }
        self.symbols(cx)?.into_iter().try_for_each(|(symbol, _)| self.remove(cx, symbol))
    }

    /// The spelling in the shared table of this package's symbol, if it would be there.
    fn shared_spelling(self, cx: &Runtime, spelling: &str) -> Option<String> {
        match self.index(cx).borrow().sort {
            Sort::Keyword => Some(format!(":{spelling}")),
            Sort::User if spelling.starts_with(':') => None,
            Sort::User if is_standard(spelling) || is_extension(spelling) => None,
            Sort::User => Some(spelling.to_owned()),
            _ => None,
        }
    }

    fn index(self, cx: &Runtime) -> &RefCell<Index> {
        self.0.data(cx)
    }

    fn buffer(self) -> Buffer {
        self.0.get(SYMBOLS).as_buffer().expect("a package has a buffer")
    }
}
