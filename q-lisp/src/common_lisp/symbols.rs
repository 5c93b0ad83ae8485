//! Symbols, their values and their properties.

use q_core::raw::number::Radix;
use q_core::raw::*;

use super::definitions::{self, variable_cell};
use super::lists;
use super::lookup;
use crate::package::{LispSymbol, Package, special};
use crate::primitives::arrays::Text;
use crate::primitives::{arithmetic, kind_tests};

pub static BUILTINS: &[Builtin] = &[
    SYMBOLP,
    KEYWORDP,
    SYMBOL_NAME,
    SYMBOL_PACKAGE,
    MAKE_SYMBOL,
    GENSYM,
    SYMBOL_VALUE,
    SET,
    SET.named("%set-symbol-value"),
    BOUNDP,
    MAKUNBOUND,
    SYMBOL_PLIST,
    SET_SYMBOL_PLIST,
    GET,
    GET.named("getprop"),
    SET_GET,
    SET_GET.named("%set-getprop"),
    PUTPROP,
];

kind_tests! {
    /// Tells whether the value is a symbol.
    symbolp, "symbolp", LispSymbol::KINDS;
    /// Tells whether the value is a keyword.
    keywordp, "keywordp", Kinds::of(&[Kind::Keyword]);
}

/// Gives the name of a symbol.
#[builtin(name = "symbol-name")]
fn symbol_name(cx: &Runtime, symbol: LispSymbol) -> String {
    symbol.name(cx)
}

/// Gives the home package of a symbol, or `NIL`.
#[builtin(name = "symbol-package")]
fn symbol_package(cx: &Runtime, symbol: LispSymbol) -> Result<Option<Package>> {
    symbol.home(cx)
}

/// Makes a symbol that is in no package.
#[builtin(name = "make-symbol")]
fn make_symbol(cx: &Runtime, name: Text) -> Result<LispSymbol> {
    LispSymbol::uninterned(cx, &name.owned(cx))
}

/// Makes a symbol that is in no package. Its name is a prefix and a number, and the argument
/// may give either.
#[builtin(name = "gensym")]
fn gensym(cx: &mut Runtime, part: Option<Value>) -> Result<LispSymbol> {
    let prefix = match part {
        None => "G".to_owned(),
        Some(text) if let Some(text) = Text::from_argument(cx, &text) => text.owned(cx),
        Some(number) => return numbered(cx, "G", number, "a string or a non-negative integer"),
    };
    let counter = special(cx, "*gensym-counter*")?;
    let count = cx.require(counter)?;
    let symbol = numbered(cx, &prefix, count, "a non-negative integer")?;
    let next = arithmetic::add(cx, &[count, Value::int(1)])?;
    counter.provide(cx, next);
    Ok(symbol)
}

fn numbered(
    cx: &Runtime,
    prefix: &str,
    number: Value,
    expected: &'static str,
) -> Result<LispSymbol> {
    let digits = number.as_integer().filter(|number| !number.is_negative());
    let mut name = prefix.to_owned();
    digits.ok_or_else(|| cx.type_error(expected, number))?.write(cx, &mut name, Radix::DECIMAL)?;
    LispSymbol::uninterned(cx, &name)
}

/// Gives the dynamic or global value of a symbol.
#[builtin(name = "symbol-value")]
fn symbol_value(cx: &mut Runtime, symbol: LispSymbol) -> Result<Value> {
    let cell = variable_cell(cx, symbol)?;
    cx.require(cell)
}

/// Assigns the dynamic or global value of a symbol.
#[builtin(name = "set")]
fn set(cx: &mut Runtime, symbol: LispSymbol, value: Value) -> Result<Value> {
    symbol.value_cell(cx)?.set(cx, value).map(|()| value)
}

/// Tells whether a symbol has a dynamic or global value.
#[builtin(name = "boundp")]
fn boundp(cx: &mut Runtime, symbol: LispSymbol) -> Result<bool> {
    let cell = symbol.value_cell(cx)?;
    Ok(lookup::look_up(cx, cell)?.is_some())
}

/// Takes away the dynamic or global value of a symbol.
#[builtin(name = "makunbound")]
fn makunbound(cx: &mut Runtime, symbol: LispSymbol) -> Result<LispSymbol> {
    definitions::check_unlocked(cx, symbol)?;
    symbol.value_cell(cx)?.set(cx, Value::UNBOUND).map(|()| symbol)
}

/// Gives the property list of a symbol.
#[builtin(name = "symbol-plist")]
fn symbol_plist(cx: &Runtime, symbol: LispSymbol) -> Value {
    symbol.slots(cx).get(SymbolSlot::Properties)
}

/// Replaces the property list of a symbol.
#[builtin(name = "%set-symbol-plist")]
fn set_symbol_plist(cx: &Runtime, symbol: LispSymbol, list: Value) -> Result<Value> {
    if !list.is(Kinds::LIST) {
        return Err(cx.type_error("a list", list));
    }
    // The home keeps the symbol, and so its properties, alive.
    symbol.home(cx)?;
    symbol.slots(cx).set(cx, SymbolSlot::Properties, list);
    Ok(list)
}

/// Gives a property of a symbol, or else the default.
#[builtin(name = "get")]
fn get(cx: &Runtime, symbol: LispSymbol, key: Value, default: Option<Value>) -> Result<Value> {
    lists::getf(cx, symbol_plist(cx, symbol), key, default)
}

/// Makes the last argument a property of a symbol. A default may come before it.
#[builtin(name = "%set-get")]
fn set_get(
    cx: &Runtime,
    symbol: LispSymbol,
    key: Value,
    third: Value,
    fourth: Option<Value>,
) -> Result<Value> {
    putprop(cx, symbol, fourth.unwrap_or(third), key)
}

/// Gives a symbol a property, and gives the value.
#[builtin(name = "putprop")]
fn putprop(cx: &Runtime, symbol: LispSymbol, value: Value, key: Value) -> Result<Value> {
    let list = lists::putf(cx, symbol_plist(cx, symbol), key, value)?;
    set_symbol_plist(cx, symbol, list).map(|_| value)
}
