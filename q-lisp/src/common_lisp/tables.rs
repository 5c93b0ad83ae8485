//! Hash tables. A table's test is the symbol that names it.

use q_core::raw::*;

use super::functions::designated;
use super::options::keywords;
use super::syntax::named;
use crate::package::LispSymbol;
use crate::primitives::equality::{Sameness, equal, equal_hash};

pub static BUILTINS: &[Builtin] = &[
    MAKE_HASH_TABLE,
    HASH_TABLE_P,
    HASH_TABLE_COUNT,
    HASH_TABLE_COUNT.named("hash-table-size"),
    HASH_TABLE_TEST,
    GETHASH,
    SET_GETHASH,
    REMHASH,
    CLRHASH,
    NEXT_ENTRY,
    SXHASH,
];

const TESTS: [&str; 4] = ["eq", "eql", "equal", "equalp"];

/// A table that Lisp made. Those of other dialects hash in their own ways.
#[derive(Clone, Copy)]
pub struct HashTable {
    table: Table,
    /// How far keys are compared, unless by `eql`.
    sameness: Option<Sameness>,
}

impl FromArgument<'_> for HashTable {
    const EXPECTED: &'static str = "a hash table";

    #[inline]
    fn from_argument(cx: &Runtime, value: &Value) -> Option<HashTable> {
        let table = value.as_table()?;
        let sameness = match &*table.test().as_symbol()?.name(cx) {
            "eq" | "eql" => None,
            "equal" => Some(Sameness::Lisp),
            "equalp" => Some(Sameness::Loose),
            _ => return None,
        };
        Some(HashTable { table, sameness })
    }
}

impl HashTable {
    /// The hash of a key, and the position of its entry if it has one.
    #[inline]
    fn find(self, cx: &Runtime, key: Value) -> Result<(u64, Option<usize>)> {
        let Some(sameness) = self.sameness else {
            let hash = key.eqv_hash();
            return Ok((hash, self.table.find(cx, hash, |other| key.eqv(other))));
        };
        let (hash, mut outcome) = (equal_hash(cx, key, sameness)?, Ok(false));
        let position = self.table.find(cx, hash, |other| {
            outcome = equal(cx, key, other, sameness);
            !matches!(outcome, Ok(false))
        });
        outcome.map(|_| (hash, position))
    }
}

/// Makes a hash table whose `:test` is `eq`, `eql`, `equal` or `equalp`. It keeps its entries in
/// the order of their insertion.
#[builtin(name = "make-hash-table")]
fn make_hash_table(cx: &mut Runtime, options: &[Value]) -> Result<Table> {
    let [test, ..] =
        keywords(cx, options, [":test", ":size", ":rehash-size", ":rehash-threshold"])?;
    let Some(test) = test else { return Ok(cx.table(named(cx, "eql")?.into())) };
    let function = designated(cx, test)?;
    for spelling in TESTS {
        let name: LispSymbol = named(cx, spelling)?;
        if name.function_cell(cx)?.value() == Some(function) {
            return Ok(cx.table(name.into()));
        }
    }
    Err(cx.type_error("EQ, EQL, EQUAL or EQUALP as the test", test))
}

/// Tells whether the value is a hash table.
#[builtin(name = "hash-table-p")]
pub fn hash_table_p(cx: &Runtime, value: Value) -> bool {
    HashTable::from_argument(cx, &value).is_some()
}

/// Gives the number of entries in a hash table.
#[builtin(name = "hash-table-count")]
fn hash_table_count(table: HashTable) -> usize {
    table.table.len()
}

/// Gives the name of the test of a hash table.
#[builtin(name = "hash-table-test")]
fn hash_table_test(table: HashTable) -> Value {
    table.table.test()
}

/// Gives the value for a key or else the default, and whether there was an entry.
#[builtin(name = "gethash")]
fn gethash(
    cx: &mut Runtime,
    key: Value,
    table: HashTable,
    default: Option<Value>,
) -> Result<Value> {
    match table.find(cx, key)?.1.and_then(|position| table.table.entry(position)) {
        Some((_, value)) => cx.values(&[value, Value::TRUE]),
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
    match table.find(cx, key)? {
        (_, Some(position)) => table.table.set_at(cx, position, new),
        (hash, None) => table.table.push(cx, hash, key, new)?,
    }
    Ok(new)
}

/// Removes the entry for a key, and tells whether there was one.
#[builtin(name = "remhash")]
fn remhash(cx: &mut Runtime, key: Value, table: HashTable) -> Result<bool> {
    Ok(table.find(cx, key)?.1.map(|position| table.table.remove_at(cx, position)).is_some())
}

/// Removes all entries, and gives the table.
#[builtin(name = "clrhash")]
fn clrhash(cx: &mut Runtime, table: HashTable) -> Table {
    table.table.clear(cx);
    table.table
}

/// Gives the position after the first entry from a position on, its key and its value; or `NIL`.
#[builtin(name = "%next-entry")]
fn next_entry(cx: &mut Runtime, table: HashTable, from: usize) -> Result<Value> {
    let Some((at, key, value)) = table.table.next_entry(from) else { return Ok(Value::NIL) };
    cx.values(&[Value::index(at + 1), key, value])
}

/// Gives a hash code, which is the same for values that are `equal`.
#[builtin(name = "sxhash")]
fn sxhash(cx: &Runtime, value: Value) -> Result<usize> {
    Ok((equal_hash(cx, value, Sameness::Lisp)? >> 2) as usize)
}
