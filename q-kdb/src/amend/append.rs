//! Append: `x,:y`, in amortised constant time if `x` is owned.
//!
//! It has three steps, of which only the last changes what a script can see: [`conform`] the new
//! items, [`make_room`] for them, and [`push`] them. The first two pay for the last, which no limit
//! stops.

use std::cmp::Ordering;

use super::rows::{conform_rows, upsert_keyed};
use super::scatter::scatter;
use crate::prelude::*;
use crate::{order, structure};

pub fn append(cx: &mut Runtime, x: Value, y: Value) -> Result<Value> {
    let items = match (Form::of(x), Form::of(y)) {
        (Form::Dict(_) | Form::Table(_), Form::List(list)) if list.is_empty() => return Ok(x),
        (Form::Dict(dict), _) if dict.is_keyed_table() => return upsert_keyed(cx, dict, y),
        (Form::Dict(_), Form::Dict(more)) => return scatter(cx, x, more.keys(cx), more.values(cx)),
        (Form::Table(table), _) => structure::rows_for(cx, table, y)?.into(),
        (Form::List(list), Form::Dict(dict)) if list.is_empty() && dict.is_keyed_table() => {
            return Ok(y);
        }
        (Form::List(list), Form::List(_))
            if list.ty() == Type::Mixed
                && !is_untyped_empty(y)
                && depth(cx, x) == depth(cx, y) + 1 =>
        {
            narrow(cx, &[y])?
        }
        (Form::List(_), Form::List(_) | Form::Table(_)) => y,
        (Form::List(_), _) => narrow(cx, &[y])?,
        _ => return structure::join(cx, owned::share(cx, x), y),
    };
    let items = conform(cx, x, items)?;
    let mut spoilt = Vec::new();
    let x = make_room(cx, x, items, &mut spoilt)?;
    drop_attributes(cx, &spoilt);
    push(cx, x, items)
}

fn is_untyped_empty(y: Value) -> bool {
    List::of_type(y, Type::Mixed).is_some_and(List::is_empty)
}

/// How deep the first items nest.
fn depth(cx: &Runtime, x: Value) -> usize {
    const MOST: usize = 64;
    let first = |list: &List| List::of(list.peek(cx, 0));
    let levels = std::iter::successors(List::of(x), |list| {
        Some(list).filter(|list| list.ty() == Type::Mixed && !list.is_empty()).and_then(first)
    });
    levels.take(MOST).count()
}

/// Items as a list or a table can hold them. A table gets nulls for the columns that they lack.
pub fn conform(cx: &Runtime, target: Value, items: Value) -> Result<Value> {
    let Some(list) = List::of(target) else {
        let table = Table::expect(cx, target)?;
        let mut given = conform_rows(cx, table, items)?.into_iter();
        let nulls = |column| {
            let nulls = structure::take_count(
                cx,
                count(items) as i64,
                narrow(cx, &[null_item(cx, column)?])?,
            )?;
            if List::of(column).is_some() { conform(cx, column, nulls) } else { Ok(nulls) }
        };
        return table
            .derive(cx, |column| given.next().flatten().map_or_else(|| nulls(column), Ok))
            .map(Value::from);
    };
    match (list.domain(), List::of(items)) {
        (_, None) if list.ty() == Type::Mixed && !list.is_empty() => {
            List::from_slice(cx, Type::Mixed, &items_of(cx, items)?).map(Value::from)
        }
        _ if list.ty() == Type::Mixed => Ok(items),
        _ if count(items) == 0 => slice(cx, target, 0..0),
        (domain, Some(more)) if (list.ty(), domain) == (more.ty(), more.domain()) => Ok(items),
        (Some(domain), _) => {
            let positions = structure::enumerate(cx, domain, items)?;
            List::of_type(positions, Type::Enum)
                .map(Value::from)
                .ok_or_else(|| wrong_type(cx, "items of the enumeration", items))
        }
        (None, Some(more)) if more.ty() == Type::Enum => conform(cx, target, plain(cx, items)?),
        _ => {
            let found = if count(items) == 1 { item(cx, items, 0)? } else { items };
            Err(wrong_type(cx, &format!("items of type {}", list.ty().name()), found))
        }
    }
}

/// A list or a table that is owned, and has room for some items that conform to it. The lists whose
/// attributes they will make untrue are added to `spoilt`.
pub fn make_room(
    cx: &mut Runtime,
    x: Value,
    items: Value,
    spoilt: &mut Vec<List>,
) -> Result<Value> {
    let x = owned::claim(cx, x)?;
    let Some(table) = Table::of(x) else {
        let list = List::expect(cx, x)?;
        if !is_untyped_empty(x) && !keeps_attribute(cx, list, List::expect(cx, items)?)? {
            spoilt.push(list);
        }
        charge_pass(cx, count(items))?;
        return list.make_room(cx, count(items)).map(|()| x);
    };
    let (columns, more) = (table.claim_columns(cx)?, Table::expect(cx, items)?.peek_columns());
    for at in 0..columns.len() {
        let (own, items) = (columns.peek(cx, at), more.peek(cx, at));
        let column = Runtime::deeper_with(cx, |cx| make_room(cx, own, items, spoilt))?;
        columns.set_value(cx, at, column)?;
    }
    Ok(x)
}

pub fn drop_attributes(cx: &Runtime, spoilt: &[List]) {
    spoilt.iter().for_each(|list| list.set_attribute(cx, Attribute::None));
}

/// It charges nothing, since a limit must not stop it between two columns.
pub fn push(cx: &mut Runtime, x: Value, items: Value) -> Result<Value> {
    if let Some((table, more)) = Table::of(x).zip(Table::of(items)) {
        let columns = table.peek_columns();
        for at in 0..columns.len() {
            let column =
                Runtime::deeper_with(cx, |cx| push(cx, columns.peek(cx, at), more.column(cx, at)))?;
            columns.set_value(cx, at, column)?;
        }
        table.set_len(cx, table.len() + more.len());
        return Ok(x);
    }
    if is_untyped_empty(x) {
        return Ok(items);
    }
    let (list, more) = (List::expect(cx, x)?, List::expect(cx, items)?);
    list.extend(cx, more).map(|()| x)
}

fn keeps_attribute(cx: &Runtime, list: List, more: List) -> Result<bool> {
    match list.attribute() {
        Attribute::None | Attribute::Grouped => Ok(true),
        Attribute::Parted => Ok(more.is_empty()),
        Attribute::Unique => Ok(super::missing(cx, list.into(), more.into())?.len() == more.len()),
        Attribute::Sorted => {
            let mut before = list.len().checked_sub(1).map(|last| list.item(cx, last));
            for next in more.iter(cx) {
                cx.charge(1)?;
                if let Some(before) = before.replace(next)
                    && order::compare(cx, before, next)? == Ordering::Greater
                {
                    return Ok(false);
                }
            }
            Ok(true)
        }
    }
}
