//! The hash tables of SRFI 69. They keep their entries in the order of insertion.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use q_core::raw::*;

use super::strings::string_foldcase;
use crate::primitives::equality::{Sameness, visible_eqv_hash, visible_hash};
use crate::primitives::tables::{self, HASH_TABLE_SIZE, HashTable, IS_HASH_TABLE, Test};
use crate::scheme::library;

pub static BUILTINS: &[Builtin] = &[
    MAKE_HASH_TABLE,
    TABLE_PROCEDURES,
    KEYS_WITH_HASH,
    HASHED_KEY,
    CALL_HASH,
    HASH_TABLE_REF,
    HASH_TABLE_REF_DEFAULT,
    HASH_TABLE_EXISTS,
    HASH_TABLE_SET,
    HASH_TABLE_DELETE,
    HASH_TABLE_KEYS,
    HASH_TABLE_VALUES,
    HASH_TABLE_TO_ALIST,
    HASH_TABLE_COPY,
    HASH,
    LOOSE_HASH,
    STRING_HASH,
    STRING_CI_HASH,
    HASH_BY_IDENTITY,
    HASH_TABLE_SIZE,
    IS_HASH_TABLE,
];

/// The bound of a hash function that is given none.
const USUAL_BOUND: usize = 1 << 60;

/// A table of the sort `eqv`, `equal` or `custom`, which remembers its two procedures.
#[builtin(name = "%make-hash-table")]
fn make_hash_table(cx: &Runtime, sort: Symbol, same: Procedure, hash: Procedure) -> HashTable {
    let test = match &*sort.name(cx) {
        "eqv" => Test::Eqv,
        "equal" => Test::Structural(Sameness::Scheme),
        _ => Test::Custom,
    };
    HashTable::new(cx, test, cx.cons(same.into(), hash.into()))
}

/// The pair of a table's procedures; or, if Lisp made it, whether it looks into its keys.
#[builtin(name = "%table-procedures")]
fn table_procedures(table: HashTable) -> Value {
    table.note().as_pair().map_or(Value::bool(table.test != Test::Eqv), Value::from)
}

/// The keys that may have been stored under a code.
#[builtin(name = "%keys-with-hash")]
fn keys_with_hash(cx: &Runtime, table: HashTable, code: Value) -> Result<Value> {
    code.as_integer().ok_or_else(|| cx.type_error("an integer from the hash function", code))?;
    let mut keys = Vec::new();
    table.entries.find(cx, code.eqv_hash(), |key| {
        keys.push(key);
        false
    });
    charge_pass(cx, keys.len())?;
    cx.list(keys)
}

/// See [`tables::hashed_key`].
#[builtin(name = "%hashed-key")]
fn hashed_key(cx: &Runtime, code: Value, key: Value) -> Object {
    tables::hashed_key(cx, code, key)
}

/// Calls a hash function, with a bound if it must have one.
#[builtin(name = "%call-hash")]
fn call_hash(cx: &mut Runtime, hash: Procedure, key: Value) -> Result<Value> {
    let bound = (!hash.arity(cx).accepts(1)).then_some(Value::index(USUAL_BOUND));
    cx.tail_call(hash, [key].into_iter().chain(bound))
}

/// Has a builtin called again, once the table's own procedures have identified the key.
#[cold]
fn with_stored_key(
    cx: &mut Runtime,
    builtin: &'static Builtin,
    (table, key): (HashTable, Value),
    operand: Option<Value>,
) -> Result<Value> {
    let helper = library::value(cx, "%with-stored-key")?;
    let arguments = [cx.builtin(builtin)?.into(), table.into(), key, cx.list(operand)?];
    cx.tail_call(helper, arguments)
}

/// The value of a key. If there is none, it calls the thunk, or without one raises an error.
#[builtin(name = "hash-table-ref")]
fn hash_table_ref(
    cx: &mut Runtime,
    table: HashTable,
    key: Value,
    absent: Option<Procedure>,
) -> Result<Value> {
    if table.needs_script(key) {
        return with_stored_key(cx, &HASH_TABLE_REF, (table, key), absent.map(Value::from));
    }
    match (table.get(cx, key)?, absent) {
        (Some(value), _) => Ok(value),
        (None, Some(absent)) => cx.tail_call(absent, []),
        (None, None) => {
            let key = tables::plain_key(key);
            Err(cx.blame(Diagnostic::range(format!("there is no key {}", cx.show(key))), key))
        }
    }
}

/// The value of a key, or else the default.
#[builtin(name = "hash-table-ref/default")]
fn hash_table_ref_default(
    cx: &mut Runtime,
    table: HashTable,
    key: Value,
    default: Value,
) -> Result<Value> {
    if table.needs_script(key) {
        return with_stored_key(cx, &HASH_TABLE_REF_DEFAULT, (table, key), Some(default));
    }
    Ok(table.get(cx, key)?.unwrap_or(default))
}

/// Whether a key has a value.
#[builtin(name = "hash-table-exists?")]
fn hash_table_exists(cx: &mut Runtime, table: HashTable, key: Value) -> Result<Value> {
    if table.needs_script(key) {
        return with_stored_key(cx, &HASH_TABLE_EXISTS, (table, key), None);
    }
    Ok(Value::bool(table.get(cx, key)?.is_some()))
}

/// Gives a key a value.
#[builtin(name = "hash-table-set!")]
fn hash_table_set(cx: &mut Runtime, table: HashTable, key: Value, value: Value) -> Result<Value> {
    if table.needs_script(key) {
        return with_stored_key(cx, &HASH_TABLE_SET, (table, key), Some(value));
    }
    table.set(cx, key, value).into_result(cx)
}

/// Removes a key, if it is there.
#[builtin(name = "hash-table-delete!")]
fn hash_table_delete(cx: &mut Runtime, table: HashTable, key: Value) -> Result<Value> {
    if table.needs_script(key) {
        return with_stored_key(cx, &HASH_TABLE_DELETE, (table, key), None);
    }
    table.remove(cx, key).map(drop).into_result(cx)
}

fn listed(cx: &Runtime, table: HashTable, item: impl Fn((Value, Value)) -> Value) -> Result<Value> {
    cx.charge(table.entries.span() / 4 + 1)?;
    cx.reserve(table.entries.len() * 4 * size_of::<Value>())?;
    cx.list(table.entries.iter().map(item))
}

/// The list of a table's keys.
#[builtin(name = "hash-table-keys")]
fn hash_table_keys(cx: &Runtime, table: HashTable) -> Result<Value> {
    listed(cx, table, |(key, _)| key)
}

/// The list of a table's values.
#[builtin(name = "hash-table-values")]
fn hash_table_values(cx: &Runtime, table: HashTable) -> Result<Value> {
    listed(cx, table, |(_, value)| value)
}

/// A list of a pair of each key and its value.
#[builtin(name = "hash-table->alist")]
fn hash_table_to_alist(cx: &Runtime, table: HashTable) -> Result<Value> {
    listed(cx, table, |(key, value)| cx.cons(key, value))
}

/// A new table with the same test and entries.
#[builtin(name = "hash-table-copy")]
fn hash_table_copy(cx: &Runtime, table: HashTable, _is_mutable: Option<Value>) -> Result<Table> {
    cx.charge(table.entries.span() / 4 + 1)?;
    table.entries.copy(cx)
}

fn bounded(code: u64, bound: Option<usize>) -> Result<usize> {
    let code = (code as usize).checked_rem(bound.unwrap_or(USUAL_BOUND));
    code.ok_or_else(|| Diagnostic::range("the bound must be positive, not 0"))
}

/// A code below a bound, which is the same for values that are `equal?`.
#[builtin(name = "hash")]
fn hash(cx: &Runtime, value: Value, bound: Option<usize>) -> Result<usize> {
    bounded(visible_hash(cx, value, Sameness::Scheme)?, bound)
}

/// The same, for numbers that are `=` and characters that are `char-ci=?`.
#[builtin(name = "%loose-hash")]
fn loose_hash(cx: &Runtime, value: Value, bound: Option<usize>) -> Result<usize> {
    bounded(visible_hash(cx, value, Sameness::Loose)?, bound)
}

/// A code below a bound, which is the same for strings that are `string=?`.
#[builtin(name = "string-hash")]
fn string_hash(cx: &Runtime, string: Str, bound: Option<usize>) -> Result<usize> {
    hash(cx, string.into(), bound)
}

/// A code below a bound, which is the same for strings that are `string-ci=?`.
#[builtin(name = "string-ci-hash")]
fn string_ci_hash(cx: &Runtime, string: Str, bound: Option<usize>) -> Result<usize> {
    bounded(FixedState::default().hash_one(string_foldcase(cx, string)?), bound)
}

/// A code below a bound, which is the same for values that are `eqv?`.
#[builtin(name = "hash-by-identity")]
fn hash_by_identity(cx: &Runtime, value: Value, bound: Option<usize>) -> Result<usize> {
    charge_for_number(cx, value)?;
    bounded(visible_eqv_hash(cx, value)?, bound)
}
