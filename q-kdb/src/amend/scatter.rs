//! Writing many items at once.
//!
//! What must not stop halfway runs undivided, and so must be [shallow](is_shallow). All else is
//! done to a copy, within the limits.

use std::collections::HashSet;

use super::append::conform;
use super::rows::conform_rows;
use super::store::{Change, add_entries, store, store_values, with_sides, within};
use crate::prelude::*;
use crate::{order, structure};

/// The position of the first of each distinct item that is not among `known`.
pub fn missing(cx: &Runtime, known: Value, items: Value) -> Result<Vec<i64>> {
    places(cx, known, items).map(|(_, new)| new)
}

/// Where each item will stand among `known` once the [`missing`] ones are added, and those.
fn places(cx: &Runtime, known: Value, items: Value) -> Result<(Vec<i64>, Vec<i64>)> {
    let (found, len) = (order::positions(cx, known, items)?, count(known) as i64);
    cx.reserve(3 * found.len() * size_of::<i64>())?;
    let mut positions = found.items::<i64>(cx).to_vec();
    let absent =
        Vec::from_iter((0..).zip(&positions).filter(|(_, at)| **at == len).map(|(at, _)| at));
    if absent.len() < 2 {
        return Ok((positions, absent));
    }
    let classes = order::classify(cx, gather(cx, items, &absent)?)?;
    for (&at, &class) in absent.iter().zip(&classes.of_items[..]) {
        positions[at as usize] += i64::from(class);
    }
    Ok((positions, classes.firsts.iter().map(|at| absent[*at as usize]).collect()))
}

/// Whether storing items in a list costs a bounded amount for each. A dictionary may not, since it
/// may turn a general list into a table, at every level.
fn is_shallow(cx: &Runtime, old: Value, positions: &[i64], items: Value) -> Result<bool> {
    let Some((old, items)) = List::of(old).zip(List::of(items)) else { return Ok(false) };
    charge_pass(cx, items.len())?;
    let dict_at = |list: List, at| Dict::of(list.peek(cx, at));
    if items.ty() != Type::Mixed || (0..items.len()).all(|at| dict_at(items, at).is_none()) {
        return Ok(true);
    }
    // It stays a general list if some item that stays is unlike the last to be stored.
    let Some(model) = dict_at(items, items.len() - 1) else { return Ok(true) };
    cx.reserve(3 * size_of_val(positions))?;
    let stored = HashSet::<_>::from_iter(positions);
    for at in 0..old.len() {
        cx.charge(1)?;
        let is_alike = dict_at(old, at).map(|own| matches(cx, own.peek_keys(), model.peek_keys()));
        if !is_alike.unwrap_or(Ok(false))? && !stored.contains(&(at as i64)) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The same for a list, or for each column of a table.
fn are_shallow(cx: &Runtime, old: Value, positions: &[i64], items: Value) -> Result<bool> {
    let Some((old, items)) = Table::of(old).zip(Table::of(items)) else {
        return is_shallow(cx, old, positions, items);
    };
    let (old, items) = (old.peek_columns(), items.peek_columns());
    (0..old.len()).try_fold(true, |all, at| {
        Ok(all && is_shallow(cx, old.peek(cx, at), positions, items.peek(cx, at))?)
    })
}

pub fn scatter(cx: &mut Runtime, x: Value, indices: Value, items: Value) -> Result<Value> {
    match (Form::of(x), List::of(indices)) {
        (Form::Dict(dict), _) => scatter_entries(cx, dict, indices, items),
        (Form::Table(_), Some(names)) if names.ty() == Type::Symbol => {
            (0..names.len()).try_fold(owned::share(cx, x), |table, at| {
                let column = item(cx, items, at)?;
                store(cx, table, &[names.item(cx, at)], Change::Set(column))
            })
        }
        (_, Some(positions)) if positions.ty().is_integer() || positions.is_empty() => {
            cx.reserve(positions.len() * size_of::<i64>())?;
            let positions =
                if positions.is_empty() { Vec::new() } else { positions.wholes(cx)?.into_owned() };
            scatter_at(cx, x, &positions, items)
        }
        _ => Err(wrong_type(cx, "integers as indices", indices)),
    }
}

fn scatter_entries(cx: &mut Runtime, dict: Dict, keys: Value, items: Value) -> Result<Value> {
    let conformed = conform(cx, dict.peek_values(), items)?;
    let (positions, new) = places(cx, dict.peek_keys(), keys)?;
    let replace = |cx: &mut Runtime, dict: Dict| {
        let values = scatter_at(cx, dict.peek_values(), &positions, items)?;
        with_sides(cx, dict, dict.peek_keys(), values)
    };
    if new.is_empty() {
        return replace(cx, dict);
    }
    let are_all_new = new.len() == count(keys);
    let is_in_place = are_all_new || are_shallow(cx, dict.peek_values(), &positions, conformed)?;
    if !is_in_place {
        owned::share(cx, dict.into());
    }
    let extended = add_entries(cx, dict, gather(cx, keys, &new)?, gather(cx, items, &new)?)?;
    if are_all_new {
        return Ok(extended);
    }
    let extended = Dict::expect(cx, extended)?;
    if is_in_place { cx.undivided(|cx| replace(cx, extended)) } else { replace(cx, extended) }
}

/// Stores as many items as there are positions, in a list or a table.
pub fn scatter_at(cx: &mut Runtime, x: Value, positions: &[i64], items: Value) -> Result<Value> {
    fn write<T: Item + bytemuck::Pod>(
        cx: &mut Runtime,
        list: List,
        positions: &[i64],
        items: List,
    ) {
        let items = items.items::<T>(cx).to_vec();
        list.touch(cx);
        let own = list.items_mut::<T>(cx);
        positions.iter().zip(items).for_each(|(at, item)| own[*at as usize] = item);
    }
    cx.charge(1 + positions.len() / 2)?;
    cx.reserve(positions.len() * size_of::<Guid>())?;
    positions.iter().try_for_each(|at| within(x, *at).map(drop))?;
    if positions.is_empty() {
        return Ok(x);
    }
    if let Some(table) = Table::of(x) {
        return scatter_rows(cx, table, positions, items);
    }
    let items = conform(cx, x, items)?;
    let list = List::expect(cx, owned::claim(cx, x)?)?;
    match list.ty().layout() {
        Layout::U8 => write::<u8>(cx, list, positions, List::expect(cx, items)?),
        Layout::I16 => write::<i16>(cx, list, positions, List::expect(cx, items)?),
        Layout::I32 | Layout::F32 => write::<i32>(cx, list, positions, List::expect(cx, items)?),
        Layout::I64 | Layout::F64 => write::<i64>(cx, list, positions, List::expect(cx, items)?),
        Layout::Guid => write::<Guid>(cx, list, positions, List::expect(cx, items)?),
        Layout::Values => return store_values(cx, list, positions, &mut items_of(cx, items)?),
    }
    Ok(list.into())
}

/// A column that changes: where it stands, its new self, and the items yet to be written to that.
type Column = (List, usize, Value, Option<Value>);

fn scatter_rows(cx: &mut Runtime, table: Table, positions: &[i64], rows: Value) -> Result<Value> {
    let mut changes = Vec::new();
    let table = prepare_rows(cx, table, positions, rows, &mut changes)?;
    cx.undivided(|cx| {
        for (columns, at, column, items) in changes {
            let new = items.map_or(Ok(column), |items| scatter_at(cx, column, positions, items))?;
            columns.set_value(cx, at, new)?;
        }
        Ok(table)
    })
}

/// Claims a table with all that is nested in it, and changes nothing that a script can see.
fn prepare_rows(
    cx: &mut Runtime,
    table: Table,
    positions: &[i64],
    rows: Value,
    changes: &mut Vec<Column>,
) -> Result<Value> {
    let given = conform_rows(cx, table, rows)?;
    let table = Table::expect(cx, owned::claim(cx, table.into())?)?;
    let columns = table.claim_columns(cx)?;
    cx.reserve((changes.len() + given.len()) * size_of::<Column>())?;
    for (at, items) in given.into_iter().enumerate().filter_map(|(at, items)| Some((at, items?))) {
        let old = columns.peek(cx, at);
        let (new, items) = if let Some(inner) = Table::of(old) {
            (
                Runtime::deeper_with(cx, |cx| prepare_rows(cx, inner, positions, items, changes))?,
                None,
            )
        } else if is_shallow(cx, old, positions, items)? {
            (owned::claim(cx, old)?, Some(items))
        } else {
            (scatter_at(cx, owned::share(cx, old), positions, items)?, None)
        };
        changes.push((columns, at, new, items));
    }
    table.set_index(cx, Value::NIL);
    Ok(table.into())
}

/// `@[x;positions;:;items]` for a list or a table, which is not changed.
pub fn replaced(cx: &mut Runtime, x: Value, positions: &[i64], items: Value) -> Result<Value> {
    let items = match is_listlike(items) {
        true if count(items) == positions.len() => items,
        true => return Err(wrong_length(positions.len(), count(items))),
        false => structure::take_count(cx, positions.len() as i64, narrow(cx, &[items])?)?,
    };
    scatter_at(cx, owned::share(cx, x), positions, items).map(|new| owned::share(cx, new))
}
