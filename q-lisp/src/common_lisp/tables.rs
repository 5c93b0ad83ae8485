//! Hash tables. Those that Lisp makes carry the symbol that names their test.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::FixedState;
use q_core::raw::number::Real;
use q_core::raw::*;

use super::functions::designated;
use super::options::keywords;
use super::syntax::{is_named, named};
use crate::package::LispSymbol;
use crate::primitives::arrays::Array;
use crate::primitives::equality::{Sameness, visible_hash};
use crate::primitives::tables::{HASH_TABLE_SIZE, HashTable, IS_HASH_TABLE, Test};

pub static BUILTINS: &[Builtin] = &[
    MAKE_HASH_TABLE,
    IS_HASH_TABLE.named("hash-table-p"),
    HASH_TABLE_SIZE.named("hash-table-count"),
    CAPACITY,
    REHASH_SIZE,
    REHASH_THRESHOLD,
    STANDARD_TEST_P,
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

/// The name and the rule of a standard test that is given as a function or a symbol.
pub fn standard_test(cx: &Runtime, test: Value) -> Option<(&'static str, Test)> {
    let builtin = test.as_procedure().and_then(Procedure::builtin);
    TESTS.into_iter().find(|(name, _)| match builtin {
        Some(builtin) => builtin.name == *name,
        None => is_named(cx, test, name),
    })
}

/// Tells whether a function is one that a hash table can have as its test.
#[builtin(name = "%standard-test-p")]
fn standard_test_p(cx: &Runtime, test: Value) -> bool {
    standard_test(cx, test).is_some()
}

/// Makes a hash table whose `:test` is `eq`, `eql`, `equal` or `equalp`. It keeps its entries in
/// the order of their insertion. `:size`, `:rehash-size` and `:rehash-threshold` are only checked.
#[builtin(name = "make-hash-table")]
fn make_hash_table(cx: &mut Runtime, options: &[Value]) -> Result<HashTable> {
    let [test, size, growth, threshold] =
        keywords(cx, options, [":test", ":size", ":rehash-size", ":rehash-threshold"])?;
    check_hint(
        cx,
        size,
        "a non-negative integer",
        |size| matches!(size, Real::Integer(size) if !size.is_negative()),
    )?;
    check_hint(cx, growth, "a positive integer or a float above 1", |growth| match growth {
        Real::Integer(_) => growth.is_positive(),
        _ => !growth.is_exact() && growth.to_f64() >= 1.0,
    })?;
    check_hint(cx, threshold, "a real number from 0 to 1", |threshold| {
        (0.0..=1.0).contains(&threshold.to_f64())
    })?;
    let (name, test) = match test {
        None => TESTS[0],
        Some(test) => {
            let function = designated(cx, test)?;
            standard_test(cx, function)
                .ok_or_else(|| cx.type_error("EQ, EQL, EQUAL or EQUALP as the test", test))?
        }
    };
    Ok(HashTable::new(cx, test, named(cx, name)?.into()))
}

fn check_hint(
    cx: &Runtime,
    hint: Option<Value>,
    expected: &'static str,
    is_valid: fn(&Real) -> bool,
) -> Result<()> {
    let wrong = hint.filter(|hint| !hint.as_real().is_some_and(|hint| is_valid(&hint)));
    wrong.map_or(Ok(()), |hint| Err(cx.type_error(expected, hint)))
}

/// Gives a size that holds the entries of a hash table.
#[builtin(name = "hash-table-size")]
fn capacity(table: HashTable) -> usize {
    table.entries.len().next_power_of_two().max(8)
}

/// Gives the factor by which a hash table grows.
#[builtin(name = "hash-table-rehash-size")]
fn rehash_size(_table: HashTable) -> Value {
    Value::single(2.0)
}

/// Gives the part of its size that a hash table fills before it grows.
#[builtin(name = "hash-table-rehash-threshold")]
fn rehash_threshold(_table: HashTable) -> Value {
    Value::single(1.0)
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

/// Gives the first value of [`gethash`].
#[builtin(name = "gethash")]
pub fn first_of_gethash(
    cx: &Runtime,
    key: Value,
    table: HashTable,
    default: Option<Value>,
) -> Result<Value> {
    Ok(table.get(cx, key)?.or(default).unwrap_or(Value::NIL))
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

/// Gives `(after key . value)` for the first entry from a position on, where `after` is the
/// position after it; or `NIL`.
#[builtin(name = "%next-entry")]
fn next_entry(cx: &Runtime, table: HashTable, from: usize) -> Result<Value> {
    let entry = table.entries.next_entry(from);
    charge_pass(cx, entry.map_or(table.entries.span(), |(at, ..)| at).saturating_sub(from))?;
    let Some((at, key, value)) = entry else { return Ok(Value::NIL) };
    Ok(cx.cons(Value::index(at + 1), cx.cons(key, value)))
}

/// Gives a hash code, which is the same for values that are `equal` or similar.
#[builtin(name = "sxhash")]
fn sxhash(cx: &Runtime, value: Value) -> Result<usize> {
    const PARTS: usize = 64;
    let (mut hasher, mut pending) = (FixedState::default().build_hasher(), vec![value]);
    for _ in 0..PARTS {
        let Some(part) = pending.pop() else { break };
        match part.as_pair() {
            Some(pair) => pending.extend([pair.cdr(), pair.car()]),
            None => hash_atom(cx, part, &mut hasher)?,
        }
    }
    Ok((hasher.finish() >> 2) as usize)
}

/// Similarity sees through the identity of symbols and containers, and through the sign of a zero.
fn hash_atom(cx: &Runtime, atom: Value, hasher: &mut impl Hasher) -> Result<()> {
    let is_opaque = |array: Array| !array.is_string() && !array.is_bit_vector();
    if let Some(symbol) = LispSymbol::of(atom) {
        symbol.spelling(cx).hash(hasher);
    } else if let Some(number) = atom.as_number().filter(|number| !number.is_exact()) {
        [number.real_part(), number.imag_part()].map(|x| (x.to_f64() + 0.0).to_bits()).hash(hasher);
    } else if atom.as_table().is_none() && !Array::of(atom).is_some_and(is_opaque) {
        visible_hash(cx, atom, Sameness::Lisp)?.hash(hasher);
    }
    Ok(())
}
