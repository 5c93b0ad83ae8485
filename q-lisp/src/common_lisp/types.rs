//! `typep` for the types that a symbol names, and `type-of`. The library does compound types.

use q_core::raw::*;

use super::arrays::{Array, Storage};
use super::classes::Layout;
use super::definitions::Meaning;
use super::{characters, library, readtable};
use crate::package::{self, LispSymbol, Package};
use crate::port::Port;

pub static BUILTINS: &[Builtin] = &[TYPEP, TYPE_OF];

/// The kinds of the values of a standard type, if those decide it.
pub fn kinds_named(spelling: &str) -> Option<Kinds> {
    let only = |kind| Kinds::EMPTY.with(kind);
    Some(match spelling {
        "t" => Kinds::EMPTY.complement(),
        "nil" | "extended-char" => Kinds::EMPTY,
        "null" => only(Kind::Nil),
        "boolean" => only(Kind::Nil).with(Kind::True),
        "symbol" => LispSymbol::KINDS,
        "keyword" => only(Kind::Keyword),
        "cons" => only(Kind::Pair),
        "atom" => only(Kind::Pair).complement(),
        "list" => Kinds::LIST,
        "number" => Kinds::NUMBER,
        "real" => Kinds::REAL,
        "rational" => Kinds::RATIONAL,
        "integer" | "signed-byte" => Kinds::INTEGER,
        "fixnum" => only(Kind::Fixnum),
        "bignum" => only(Kind::Bignum),
        "ratio" => only(Kind::Ratio),
        "float" => Kinds::FLOAT,
        "short-float" | "single-float" => only(Kind::Single),
        "double-float" | "long-float" => only(Kind::Double),
        "complex" => only(Kind::Complex),
        "character" | "base-char" => only(Kind::Char),
        "string" | "simple-string" | "base-string" | "simple-base-string" => Kinds::STRING,
        "function" | "compiled-function" => only(Kind::Procedure),
        _ => return None,
    })
}

/// Whether a value is of a standard type that is no class of instances.
fn is_of_named(value: Value, spelling: &str) -> Option<bool> {
    let storage = || Array::of(value).map(Array::storage);
    Some(match spelling {
        "simple-vector" => value.as_any_vector().is_some(),
        "array" | "simple-array" | "vector" => storage().is_some(),
        "bit-vector" | "simple-bit-vector" => storage() == Some(Storage::Bits),
        "sequence" => value.is(Kinds::LIST) || storage().is_some(),
        "bit" => value.as_index().is_some_and(|n| n < 2),
        "unsigned-byte" => value.as_integer().is_some_and(|n| !n.is_negative()),
        "standard-char" => value.as_char().is_some_and(characters::standard_char_p),
        "hash-table" => crate::primitives::tables::is_hash_table(value),
        "package" => Package::of(value).is_some(),
        "stream" => Port::of(value).is_some(),
        "readtable" => readtable::is_readtable(value),
        "structure-object" => Layout::of_instance(value).is_some_and(|it| !it.is_condition()),
        _ => value.is(kinds_named(spelling)?),
    })
}

/// Tells whether a value is of a type.
#[builtin(name = "typep")]
fn typep(
    cx: &mut Runtime,
    value: Value,
    specifier: Value,
    _environment: Option<Value>,
) -> Result<Value> {
    if let Some(name) = LispSymbol::of(specifier) {
        if let Some(answer) = name.system_spelling(cx).and_then(|it| is_of_named(value, &it)) {
            return Ok(cx.truth(answer));
        }
        if let Some(layout) = Meaning::Type.find(cx, name)?.and_then(Layout::of) {
            return Ok(cx.truth(layout.has_instance(value)));
        }
    }
    library::defer(cx, "%typep", &[value, specifier], &[])
}

/// Gives the name of a type that a value has.
#[builtin(name = "type-of")]
fn type_of(cx: &Runtime, value: Value) -> Result<Value> {
    const NARROWEST_FIRST: &str = "null boolean keyword symbol cons bit fixnum bignum ratio \
        single-float double-float complex standard-char character simple-string simple-vector \
        simple-bit-vector vector function hash-table package stream readtable";
    if let Some(layout) = Layout::of_instance(value) {
        return Ok(layout.name());
    }
    let mut names = NARROWEST_FIRST.split(' ');
    package::symbol(cx, names.find(|name| is_of_named(value, name) == Some(true)).unwrap_or("t"))
}
