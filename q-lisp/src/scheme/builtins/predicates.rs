//! Equivalence, booleans and symbols.

use q_core::raw::*;

use crate::primitives::equality::{IS_EQ, IS_EQV, NOT, Sameness, equal};
use crate::primitives::{chain, kind_tests};

pub static BUILTINS: &[Builtin] = &[
    IS_BOOLEAN,
    IS_SYMBOL,
    IS_PROCEDURE,
    IS_NIL,
    IS_EQUAL,
    BOOLEAN_EQUAL,
    SYMBOL_EQUAL,
    SYMBOL_TO_STRING,
    STRING_TO_SYMBOL,
    IS_EQ,
    IS_EQV,
    NOT,
];

const BOOLEANS: Kinds = Kinds::of(&[Kind::True, Kind::False]);

kind_tests! {
    /// Whether the value is `#t` or `#f`.
    is_boolean, "boolean?", BOOLEANS;
    /// Whether the value is a symbol.
    is_symbol, "symbol?", Kinds::SYMBOL;
    /// Whether the value is a procedure.
    is_procedure, "procedure?", Kinds::of(&[Kind::Procedure]);
    /// Whether Lisp takes the value as false, as it does `'()` and `#f`.
    is_nil, "nil?", Kinds::of(&[Kind::Nil, Kind::False]);
}

/// Whether two values have the same contents.
#[builtin(name = "equal?")]
fn is_equal(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    equal(cx, a, b, Sameness::Scheme)
}

/// Whether the booleans are all the same.
#[builtin(name = "boolean=?")]
fn boolean_equal(cx: &Runtime, first: Value, others: &[Value]) -> Result<bool> {
    match [first].iter().chain(others).find(|value| !value.is(BOOLEANS)) {
        Some(wrong) => Err(cx.type_error("a boolean", *wrong)),
        None => Ok(others.iter().all(|other| *other == first)),
    }
}

/// Whether the symbols are all the same.
#[builtin(name = "symbol=?")]
fn symbol_equal(cx: &Runtime, first: Value, others: &[Value]) -> Result<bool> {
    chain(cx, &first, others, |a: &Symbol, b| Ok(a == b))
}

/// The name of a symbol, as a string that cannot be changed.
#[builtin(name = "symbol->string")]
fn symbol_to_string(symbol: Symbol) -> Str {
    symbol.spelling()
}

/// The symbol with a name.
#[builtin(name = "string->symbol")]
fn string_to_symbol(cx: &Runtime, name: Str) -> Result<Symbol> {
    charge_pass(cx, name.len())?;
    cx.intern(&name.text(cx))
}
