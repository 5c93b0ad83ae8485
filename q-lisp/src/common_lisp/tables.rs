//! Hash tables. Those that Lisp makes carry the symbol that names their test.

use q_core::raw::*;

use super::functions::designated;
use super::options::keywords;
use super::syntax::named;
use crate::package::LispSymbol;
use crate::primitives::charge_elements;
use crate::primitives::equality::{Sameness, equal_hash};
use crate::primitives::tables::{HASH_TABLE_SIZE, HashTable, IS_HASH_TABLE, Test};

pub static BUILTINS: &[Builtin] = &[
    MAKE_HASH_TABLE,
    IS_HASH_TABLE.named("hash-table-p"),
    HASH_TABLE_SIZE.named("hash-table-count"),
    HASH_TABLE_SIZE,
    HASH_TABLE_TEST,
    GETHASH,
    SET_GETHASH,
    REMHASH,
    CLRHASH,
    NEXT_ENTRY,
    SXHASH,
];

const TESTS: [(&str, Test); 4] = [
    ("eql", Test::Eqv),
    ("eq", Test::Eqv),
    ("equal", Test::Structural(Sameness::Lisp)),
    ("equalp", Test::Structural(Sameness::Loose)),
];

/// Makes a hash table whose `:test` is `eq`, `eql`, `equal` or `equalp`. It keeps its entries in
/// the order of their insertion.
#[builtin(name = "make-hash-table")]
fn make_hash_table(cx: &mut Runtime, options: &[Value]) -> Result<HashTable> {
    let [test, ..] =
        keywords(cx, options, [":test", ":size", ":rehash-size", ":rehash-threshold"])?;
    let Some(test) = test else {
        return named(cx, "eql").map(|name| HashTable::new(cx, Test::Eqv, name.into()));
    };
    let function = designated(cx, test)?;
    for (spelling, test) in TESTS {
        let name: LispSymbol = named(cx, spelling)?;
        if name.function_cell(cx)?.value() == Some(function) {
            return Ok(HashTable::new(cx, test, name.into()));
        }
    }
    Err(cx.type_error("EQ, EQL, EQUAL or EQUALP as the test", test))
}

/// Gives the name of the test of a hash table.
#[builtin(name = "hash-table-test")]
fn hash_table_test(cx: &Runtime, table: HashTable) -> Result<Value> {
    test_name(cx, table)
}

/// A table of Scheme's has the name of the nearest of Lisp's tests.
pub fn test_name(cx: &Runtime, table: HashTable) -> Result<Value> {
    if table.note().as_pair().is_none() {
        return Ok(table.note());
    }
    match table.test {
        Test::Eqv => crate::package::symbol(cx, "eql"),
        Test::Structural(_) => crate::package::symbol(cx, "equal"),
        Test::Custom => crate::package::symbol(cx, ":custom"),
    }
}

/// Gives the value for a key or else the default, and whether there was an entry.
#[builtin(name = "gethash")]
fn gethash(
    cx: &mut Runtime,
    key: Value,
    table: HashTable,
    default: Option<Value>,
) -> Result<Value> {
    match table.get(cx, key)? {
        Some(value) => cx.values(&[value, Value::TRUE]),
        None => cx.values(&[default.unwrap_or(Value::NIL), Value::NIL]),
    }
}

/// Stores the last argument for a key. A default may come before it.
#[builtin(name = "%set-gethash")]
fn set_gethash(
    cx: &mut Runtime,
    key: Value,
    table: HashTable,
    third: Value,
    fourth: Option<Value>,
) -> Result<Value> {
    let new = fourth.unwrap_or(third);
    table.set(cx, key, new).map(|()| new)
}

/// Removes the entry for a key, and tells whether there was one.
#[builtin(name = "remhash")]
fn remhash(cx: &mut Runtime, key: Value, table: HashTable) -> Result<bool> {
    table.remove(cx, key)
}

/// Removes all entries, and gives the table.
#[builtin(name = "clrhash")]
fn clrhash(cx: &mut Runtime, table: HashTable) -> Table {
    table.entries.clear(cx);
    table.entries
}

/// Gives the position after the first entry from a position on, its key and its value; or `NIL`.
#[builtin(name = "%next-entry")]
fn next_entry(cx: &mut Runtime, table: HashTable, from: usize) -> Result<Value> {
    let entry = table.entries.next_entry(from);
    charge_elements(cx, entry.map_or(table.entries.span(), |(at, ..)| at).saturating_sub(from))?;
    let Some((at, key, value)) = entry else { return Ok(Value::NIL) };
    cx.values(&[Value::index(at + 1), key, value])
}

/// Gives a hash code, which is the same for values that are `equal`.
#[builtin(name = "sxhash")]
fn sxhash(cx: &Runtime, value: Value) -> Result<usize> {
    Ok((equal_hash(cx, value, Sameness::Lisp)? >> 2) as usize)
}
