//! Tables, records, cells and atoms.

use super::sequences::with_keys;
use crate::q::data::mapping::Mapping;
use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[TABLE, KEYS, VALUES, PAIRS, GROUPBY, VALUE, GENATOM];

/// A new hash table. Keys compare by content and keep their order. Reading a missing key fails,
/// and assigning `NONE` removes one.
///
/// ```q
/// Q1> (:t = table; t "a" := 1; t "b" +:= 2; t)
/// ["a": 1 "b": 2]
/// ```
#[builtin(name = "table")]
fn table(cx: &Runtime) -> Table {
    table::new(cx)
}

fn entries(
    cx: &Runtime,
    container: Value,
    part: impl Fn([Value; 2]) -> Result<Value>,
) -> Result<Value> {
    let container = resolve(container);
    let mapping = Mapping::of(cx, container)?
        .ok_or_else(|| wrong_type(cx, "a table, a record or a directory", container))?;
    let mut parts = Vec::new();
    for (at, [key, mut value]) in mapping.entries(cx)?.into_iter().enumerate() {
        if let Mapping::Record(record) = mapping {
            value = mapping::filled_field(record, at)?;
        }
        push(cx, &mut parts, part([key, value])?)?;
    }
    sequence::from_items(cx, &parts)
}

/// The keys of a table, the symbols that name a record's fields, or the names in a directory.
#[builtin(name = "keys", postfix)]
fn keys(cx: &Runtime, container: Value) -> Result<Value> {
    match resolve(container).as_record() {
        // A field that is an empty variable has a name, but no value.
        Some(record) => sequence::from_items(
            cx,
            &Vec::from_iter((0..record.field_count()).map(|at| record.name(at).into())),
        ),
        None => entries(cx, container, |[key, _]| Ok(key)),
    }
}

/// The values of a table or record, or the files in a directory.
#[builtin(name = "values", postfix)]
fn values(cx: &Runtime, container: Value) -> Result<Value> {
    entries(cx, container, |[_, value]| Ok(value))
}

/// Each key of a table, record or directory, with its value.
#[builtin(name = "pairs", postfix)]
fn pairs(cx: &Runtime, container: Value) -> Result<Value> {
    entries(cx, container, |pair| sequence::from_items(cx, &pair))
}

/// A table from each key that a function gives to the elements that have it.
///
/// ```q
/// Q1> 1 upto 5 groupby (mod 2)
/// [1: [1 3 5] 0: [2 4]]
/// ```
#[builtin(name = "groupby", infix)]
async fn groupby(cx: &mut Caller, sequence: Kept, function: Kept) -> Result<Value> {
    with_keys(cx, sequence, function, &GROUP_BY_KEYS).await
}

#[builtin(name = "groupby")]
fn group_by_keys(cx: &mut Runtime, sequence: Items, keys: Forced) -> Result<Table> {
    let (table, mut groups) = (table::new(cx), Vec::<Vec<Value>>::new());
    for (item, key) in sequence.all(cx)?.into_iter().zip(keys.all(cx)?) {
        let key = Forced(key).key(cx)?;
        cx.charge(1)?;
        match key.get(cx, table)?.and_then(Value::as_index) {
            Some(group) => push(cx, &mut groups[group], item)?,
            None => {
                key.set(cx, table, Value::index(groups.len()))?;
                push(cx, &mut groups, vec![item])?;
            }
        }
    }
    for (position, group) in groups.iter().enumerate() {
        let group = sequence::from_items(cx, group)?;
        table.set_at(cx, position, group);
    }
    Ok(table)
}

/// What a cell holds. Of any other value, that value.
#[builtin(name = "value", postfix, prim = Prim::PlaceRef)]
fn value(cell: Value) -> Result<Value> {
    filled(cell)
}

/// A new atom: a symbol that is equal to no other.
#[builtin(name = "genatom")]
fn genatom(cx: &Runtime, name: Items) -> Result<Symbol> {
    cx.uninterned(&name.text(cx)?)
}
