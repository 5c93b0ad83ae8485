//! Writing items. Each function checks all that can be wrong before it changes anything.

use q_core::raw::Body;

use super::append::{append, conform, drop_attributes, make_room, push};
use super::scatter::{scatter, scatter_at};
use crate::prelude::*;
use crate::structure;

/// What is done at the end of a path. Its values are shared.
#[derive(Clone, Copy)]
pub enum Change {
    Set(Value),
    Append(Value),
    /// A list of indices or keys, and a list of as many items.
    Scatter(Value, Value),
}

/// The value with a change at the end of a path whose indices each name one item. It is `x` itself
/// if that is owned.
pub fn store(cx: &mut Runtime, x: Value, path: &[Value], change: Change) -> Result<Value> {
    let Some((&index, rest)) = path.split_first() else {
        return match change {
            Change::Set(y) => Ok(y),
            Change::Append(y) => append(cx, x, y),
            Change::Scatter(indices, items) => scatter(cx, x, indices, items),
        };
    };
    match (Form::of(x), index.as_symbol()) {
        (Form::Table(table), Some(name)) => store_column(cx, table, name, rest, change),
        (Form::Dict(dict), _) => store_entry(cx, dict, index, rest, change),
        (Form::List(_) | Form::Table(_), _) => {
            let at = integer_of(index)
                .ok_or_else(|| wrong_type(cx, "an integer as the index", index))?;
            store_item(cx, x, within(x, at)?, rest, change)
        }
        _ => Err(wrong_type(cx, "a list, a dictionary or a table to amend", x)),
    }
}

fn deeper(cx: &mut Runtime, x: Value, path: &[Value], change: Change) -> Result<Value> {
    match (path, change) {
        ([], Change::Set(y)) => Ok(y),
        _ => Runtime::deeper_with(cx, |cx| store(cx, x, path, change)),
    }
}

pub fn within(x: Value, at: i64) -> Result<usize> {
    let outside = || {
        signal("length", format!("there is no index {at} among {} items; `,:` appends", count(x)))
    };
    Some(at as usize).filter(|at| *at < count(x)).ok_or_else(outside)
}

fn store_item(
    cx: &mut Runtime,
    x: Value,
    at: usize,
    rest: &[Value],
    change: Change,
) -> Result<Value> {
    let Some(list) = List::of(x) else {
        if let [name, inner @ ..] = rest
            && let Some(name) = name.as_symbol()
        {
            let table = Table::expect(cx, x)?;
            let place = table.require(cx, name)?;
            let old = table.peek_columns().peek(cx, place);
            let new = Runtime::deeper_with(cx, |cx| store_item(cx, old, at, inner, change))?;
            return with_column(cx, table, place, new).map(Value::from);
        }
        let row = deeper(cx, item(cx, x, at)?, rest, change)?;
        let rows = narrow(cx, &[owned::share(cx, row)])?;
        return scatter_at(cx, x, &[at as i64], rows);
    };
    let new = deeper(cx, list.peek(cx, at), rest, change)?;
    if list.ty() != Type::Mixed {
        return set_atom(cx, list, at, new);
    }
    let list = List::expect(cx, owned::claim(cx, x)?)?;
    store_values(cx, list, &[at as i64], &mut [new])
}

/// Swaps items into an owned general list or symbol vector, and gives that, narrowed if it now can
/// be. If a limit stops that, the old items are put back.
#[inline]
pub fn store_values(
    cx: &mut Runtime,
    list: List,
    positions: &[i64],
    items: &mut [Value],
) -> Result<Value> {
    let (attribute, is_general, mut changed) = (list.attribute(), list.ty() == Type::Mixed, None);
    list.touch(cx);
    for (&at, item) in positions.iter().zip(&mut *items) {
        let new = std::mem::replace(item, list.peek(cx, at as usize));
        if is_general && may_narrow(*item, new) {
            changed = Some(at as usize);
        }
        list.set_value(cx, at as usize, new)?;
    }
    let Some(at) = changed else { return Ok(list.into()) };
    renarrowed(cx, list, at).or_else(|error| {
        for (&at, &old) in positions.iter().zip(&*items).rev() {
            list.set_value(cx, at as usize, old)?;
        }
        list.set_attribute(cx, attribute);
        Err(error)
    })
}

/// A general list is not one that narrows, so only an item of another kind can make it one.
fn may_narrow(old: Value, new: Value) -> bool {
    let kind = |item: Value| Atom::of(item).map(Atom::ty);
    Dict::of(new).is_some() && new != old || kind(new).is_some() && kind(new) != kind(old)
}

/// A general list, narrowed if all its items are like the one that has just been stored.
fn renarrowed(cx: &Runtime, list: List, changed: usize) -> Result<Value> {
    let model = list.peek(cx, changed);
    // The nearest items are the likeliest to differ, whichever way a list is being filled.
    for step in 1..list.len() {
        cx.charge(1)?;
        for at in
            [changed + step, changed.wrapping_sub(step)].into_iter().filter(|at| *at < list.len())
        {
            let is_alike = match (Form::of(model), Form::of(list.peek(cx, at))) {
                (Form::Atom(a), Form::Atom(b)) => a.ty() == b.ty(),
                (Form::Dict(a), Form::Dict(b)) => {
                    List::of_type(a.peek_keys(), Type::Symbol).is_some()
                        && matches(cx, a.peek_keys(), b.peek_keys())?
                }
                _ => false,
            };
            if !is_alike {
                return Ok(list.into());
            }
        }
    }
    narrow(cx, list.items(cx))
}

/// The commonest amend, of one atom in an owned vector or in an owned dictionary's, by a short way.
/// It tells whether this was such.
#[inline]
pub fn change_atom(
    cx: &mut Runtime,
    x: Value,
    index: Value,
    function: Value,
    y: Value,
) -> Result<bool> {
    let items = List::of(Dict::of(x).map_or(x, Dict::peek_values));
    let items = items.filter(|list| list.ty() != Type::Mixed && owned::is_owned((*list).into()));
    let Some(items) = items.filter(|_| index.as_any_object().is_none()) else { return Ok(false) };
    let Some(at) = structure::locate(cx, x, index)?.filter(|at| *at < items.len()) else {
        return Ok(false);
    };
    let new = match Function::as_primitive(cx, function) {
        Some(Builtin { name: ":", .. }) => y,
        Some(Builtin {
            name: "+" | "-" | "*" | "%" | "&" | "|", body: Body::Plain(body), ..
        }) => body(cx, &[items.peek(cx, at), y])?,
        _ => return Ok(false),
    };
    fitting(items, new).map_or(Ok(false), |atom| write_atom(cx, items, at, atom).map(|()| true))
}

/// The atom, if a vector can hold it as it is.
#[inline]
fn fitting(list: List, new: Value) -> Option<Atom> {
    Atom::of(new).filter(|atom| atom.ty() == list.ty() && list.domain().is_none())
}

fn set_atom(cx: &mut Runtime, list: List, at: usize, new: Value) -> Result<Value> {
    let Some(atom) = fitting(list, new) else {
        return scatter_at(cx, list.into(), &[at as i64], narrow(cx, &[owned::share(cx, new)])?);
    };
    let list = List::expect(cx, owned::claim(cx, list.into())?)?;
    write_atom(cx, list, at, atom).map(|()| list.into())
}

#[inline]
fn write_atom(cx: &mut Runtime, list: List, at: usize, atom: Atom) -> Result<()> {
    list.touch(cx);
    match (atom, list.ty().layout()) {
        (Atom::Whole(_, n), Layout::U8) => list.items_mut(cx)[at] = u8::narrow(n),
        (Atom::Whole(_, n), Layout::I16) => list.items_mut(cx)[at] = i16::narrow(n),
        (Atom::Whole(_, n), Layout::I32) => list.items_mut(cx)[at] = i32::narrow(n),
        (Atom::Whole(_, n) | Atom::Enum(_, n), _) => list.items_mut(cx)[at] = n,
        (Atom::Float(_, x), Layout::F32) => list.items_mut(cx)[at] = x as f32,
        (Atom::Float(_, x), _) => list.items_mut(cx)[at] = x,
        (Atom::Guid(bytes), _) => list.items_mut(cx)[at] = bytes,
        (Atom::Symbol(name), _) => list.set_value(cx, at, name.into())?,
    }
    Ok(())
}

fn store_entry(
    cx: &mut Runtime,
    dict: Dict,
    key: Value,
    rest: &[Value],
    change: Change,
) -> Result<Value> {
    let at =
        structure::locate(cx, dict.into(), key)?.ok_or_else(|| wrong_type(cx, "one key", key))?;
    if at < dict.len() {
        let values = store_item(cx, dict.peek_values(), at, rest, change)?;
        return with_sides(cx, dict, dict.peek_keys(), values);
    }
    let value = deeper(cx, null_item(cx, dict.peek_values())?, rest, change)?;
    let keys = match Table::of(dict.peek_keys()) {
        Some(keys) => structure::rows_for(cx, keys, key)?.into(),
        None => narrow(cx, &[key])?,
    };
    add_entries(cx, dict, keys, narrow(cx, &[owned::share(cx, value)])?)
}

pub fn with_sides(cx: &Runtime, dict: Dict, keys: Value, values: Value) -> Result<Value> {
    let dict = Dict::expect(cx, owned::claim(cx, dict.into())?)?;
    dict.set_keys(cx, keys);
    dict.set_values(cx, values);
    Ok(dict.into())
}

/// Adds entries whose keys are new.
pub fn add_entries(cx: &mut Runtime, dict: Dict, keys: Value, values: Value) -> Result<Value> {
    if dict.attribute() == Attribute::Sorted {
        return Err(signal("step", "a sorted dictionary takes no new keys"));
    }
    let (keys, values) =
        (conform(cx, dict.peek_keys(), keys)?, conform(cx, dict.peek_values(), values)?);
    let mut spoilt = Vec::new();
    let own_keys = make_room(cx, dict.peek_keys(), keys, &mut spoilt)?;
    let own_values = make_room(cx, dict.peek_values(), values, &mut spoilt)?;
    drop_attributes(cx, &spoilt);
    let (keys, values) = (push(cx, own_keys, keys)?, push(cx, own_values, values)?);
    with_sides(cx, dict, keys, values)
}

fn store_column(
    cx: &mut Runtime,
    table: Table,
    name: Symbol,
    rest: &[Value],
    change: Change,
) -> Result<Value> {
    let whole = |cx: &Runtime, column: Value| match is_listlike(column) {
        true if count(column) == table.len() => Ok(column),
        true => Err(wrong_length_of("the rows and a new column", table.len(), count(column))),
        false => structure::take_count(cx, table.len() as i64, narrow(cx, &[column])?),
    };
    if let (None, [], Change::Set(column)) = (table.position(cx, name)?, rest, change) {
        let names = List::expect(cx, structure::join(cx, table.names().into(), name.into())?)?;
        return Table::new(
            cx,
            names,
            &[table.columns(cx).items(cx), &[whole(cx, column)?]].concat(),
        )
        .map(Value::from);
    }
    let at = table.require(cx, name)?;
    // An append may give the wrong count, so it must not happen in place.
    let old = if matches!((rest, change), ([], Change::Append(_))) {
        table.column(cx, at)
    } else {
        table.peek_columns().peek(cx, at)
    };
    let new = deeper(cx, old, rest, change)?;
    with_column(cx, table, at, whole(cx, new)?).map(Value::from)
}

fn with_column(cx: &mut Runtime, table: Table, at: usize, column: Value) -> Result<Table> {
    let table = Table::expect(cx, owned::claim(cx, table.into())?)?;
    table.set_index(cx, Value::NIL);
    table.claim_columns(cx)?.set_value(cx, at, column).map(|()| table)
}
