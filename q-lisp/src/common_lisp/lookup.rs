//! Where a name that has no definition yet gets one: the library, the host or another dialect.

use q_core::raw::*;

use super::definitions::{FunctionName, Meaning, variable_cell};
use super::library::{self, Space};
use super::syntax::named;
use super::{FUNCTIONS, functions, lower, macros};
use crate::package::{Known, LispSymbol, Package};
use crate::primitives::symbols::spelling_of;

/// Fills a function's cell from the builtins or the library, if it is theirs.
fn supply(cx: &mut Runtime, name: FunctionName) -> Result<Global> {
    let cell = name.linked_cell(cx)?;
    if cell.value().is_some() {
        return Ok(cell);
    }
    if let Some(spelling) = name.symbol.system_spelling(cx).map(String::from) {
        library::load(
            cx,
            if name.is_setf { Space::SetfFunction } else { Space::Function },
            &spelling,
        )?;
    }
    if name.is_setf && cell.value().is_none() {
        let updater = Meaning::Place.find(cx, name.symbol)?;
        if updater.and_then(Value::as_symbol).is_some() {
            let function = cx.closure(&functions::UPDATE, &[name.symbol.into()])?;
            cell.provide(cx, function);
        }
    }
    Ok(cell)
}

/// The look-up rule: the dialect's own definitions, the host's, then those of scripts in Scheme
/// and Q.
pub fn look_up(cx: &mut Runtime, cell: Global) -> Result<Option<Global>> {
    if let (Role::Function, Some(name)) =
        (cell.role(), FunctionName::from_argument(cx, &cell.name()))
    {
        supply(cx, name)?;
    }
    if let (Role::Variable, Some(symbol)) = (cell.role(), LispSymbol::of(cell.name())) {
        variable_cell(cx, symbol)?;
    }
    if cell.value().is_some() {
        return Ok(Some(cell));
    }
    let Some(name) = cell.name().as_symbol().filter(|name| name.is_interned()) else {
        return Ok(None);
    };
    let mut found = cx.host_global(name);
    for dialect in ["scheme", "q"] {
        if found.is_none() {
            found = cx.find_in(dialect, name, Search::User)?;
        }
    }
    found.map_or_else(|| cx.find_translated(name), |found| Ok(Some(found)))
}

/// The definition that another dialect gets for a name: the function, or else the value.
pub fn offer(cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>> {
    let found = Package::known(cx, Known::User).find_spelling(cx, &spelling_of(cx, name))?;
    let Some((symbol, _)) = found.filter(|(symbol, _)| Value::from(*symbol).as_symbol().is_some())
    else {
        return Ok(None);
    };
    let function = match search {
        Search::All => supply(cx, FunctionName { symbol, is_setf: false })?,
        Search::User => symbol.function_cell(cx)?,
    };
    let counts = |cell: &Global| match search {
        Search::All => cell.value().is_some(),
        Search::User => cell.is_user_defined(),
    };
    Ok([function, symbol.value_cell(cx)?].into_iter().find(counts))
}

/// The symbols that an unknown name may be a slip for.
pub fn defined_symbols(cx: &Runtime, role: Role) -> Result<Vec<LispSymbol>> {
    let slot = match role {
        Role::Function => SymbolSlot::FunctionCell,
        Role::Variable => SymbolSlot::ValueCell,
    };
    let is_defined = |symbol: &LispSymbol| {
        symbol.slots(cx).get(slot).as_global().and_then(Global::value).is_some()
            || role == Role::Function && Meaning::Macro.get(cx, *symbol).is_some()
    };
    let present = Package::current(cx).symbols(cx)?.into_iter().map(|(symbol, _)| symbol);
    let mut symbols: Vec<_> = present.filter(is_defined).collect();
    if role == Role::Function {
        let mut spellings: Vec<_> = FUNCTIONS.iter().map(|builtin| builtin.name).collect();
        spellings.extend(macros::spellings().chain(lower::SPECIAL_OPERATORS.iter().copied()));
        spellings.extend([Space::Function, Space::Macro].into_iter().flat_map(library::spellings));
        cx.charge(spellings.len())?;
        spellings.sort_unstable();
        for spelling in spellings.into_iter().filter(|spelling| !spelling.starts_with('%')) {
            symbols.push(named(cx, spelling)?);
        }
    }
    Ok(symbols)
}
