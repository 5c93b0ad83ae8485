//! Indexing lists, dictionaries and tables, at any depth. What is indexed is only borrowed.

use super::integers_of;
use crate::order;
use crate::prelude::*;

/// Where an index leads. The numbers count the indices that are left.
pub enum Reached {
    Value(Value),
    /// A function, which takes them.
    Function(Value, usize),
    /// Items with functions among them, each of which takes them.
    Functions(Value, usize),
}

fn is_all(index: Value) -> bool {
    index == IDENTITY || index == GAP
}

/// The positions in a dictionary of one key or of many.
fn positions(cx: &Runtime, dict: Dict, keys: Value) -> Result<Value> {
    match dict.attribute() {
        Attribute::Sorted => order::bin(cx, dict.keys(cx), keys),
        _ => order::find_keys(cx, dict.peek_keys(), keys),
    }
}

/// The position of the one item, row or entry that an index names, which may lie outside.
#[inline]
pub fn locate(cx: &Runtime, x: Value, index: Value) -> Result<Option<usize>> {
    let position = match Dict::of(x) {
        Some(_) if is_all(index) => None,
        Some(dict) => integer_of(order::find_keys(cx, dict.peek_keys(), index)?),
        None => integer_of(index),
    };
    Ok(position.map(|at| at as usize))
}

/// The one item or column that an index names, if it is there. It may be owned.
pub fn peek(cx: &Runtime, x: Value, index: Value) -> Result<Option<Value>> {
    let (items, at) = match Form::of(x) {
        Form::Table(table) => (
            table.peek_columns().into(),
            index.as_symbol().map_or(Ok(None), |name| table.position(cx, name))?,
        ),
        Form::Dict(dict) => (dict.peek_values(), locate(cx, x, index)?),
        _ => (x, locate(cx, x, index)?),
    };
    let Some(at) = at.filter(|at| is_listlike(items) && *at < count(items)) else {
        return Ok(None);
    };
    List::of(items).map_or_else(|| item(cx, items, at), |list| Ok(list.peek(cx, at))).map(Some)
}

/// `x@index`, for data.
pub fn index(cx: &Runtime, x: Value, index: Value) -> Result<Value> {
    match descend(cx, x, &[index])? {
        Reached::Value(value) => Ok(value),
        _ => Err(wrong_type(cx, "a list, a dictionary or a table", x)),
    }
}

/// `x . path`
#[inline]
pub fn descend(cx: &Runtime, x: Value, path: &[Value]) -> Result<Reached> {
    match path {
        [] => Ok(Reached::Value(owned::share(cx, x))),
        [first, rest @ ..] => descend_by(cx, x, *first, rest),
    }
}

/// As [`descend`], for a path in two parts, so that none is copied at each level of an index.
fn descend_by(cx: &Runtime, mut x: Value, mut index: Value, mut rest: &[Value]) -> Result<Reached> {
    charge_pass(cx, rest.len())?;
    loop {
        let mut form = Form::of(x);
        if let Form::Dict(dict) = form
            && !is_all(index)
            && (Dict::of(index).is_none() || Table::of(dict.peek_keys()).is_some())
        {
            (index, x) = (positions(cx, dict, index)?, dict.peek_values());
            form = Form::of(x);
        }
        x = match (form, integer_of(index)) {
            (Form::Other, _) if Function::of(cx, x).is_some() => {
                return Ok(Reached::Function(x, rest.len() + 1));
            }
            (Form::Atom(_) | Form::Other, _) if is_all(index) => x,
            (Form::Atom(_) | Form::Other, _) => {
                return Err(wrong_type(cx, "a list to index, or a function", x));
            }
            (Form::List(list), Some(at)) if (at as usize) < list.len() => {
                list.peek(cx, at as usize)
            }
            (Form::Table(table), Some(at))
                if let Some(name) = rest.first().and_then(|name| name.as_symbol()) =>
            {
                rest = &rest[1..];
                let column = column(cx, table, name)?;
                peek(cx, column, index)?.map_or_else(|| item(cx, column, at as usize), Ok)?
            }
            (Form::List(_) | Form::Table(_), Some(at)) => item(cx, x, at as usize)?,
            (Form::Table(table), None) if let Some(name) = plain(cx, index)?.as_symbol() => {
                column(cx, table, name)?
            }
            _ => return cx.deeper(|| many(cx, x, index, rest)),
        };
        let [next, others @ ..] = rest else { return Ok(Reached::Value(owned::share(cx, x))) };
        (index, rest) = (*next, others);
    }
}

/// A column that is missing reads as an empty one.
fn column(cx: &Runtime, table: Table, name: Symbol) -> Result<Value> {
    let columns = table.peek_columns();
    table
        .position(cx, name)?
        .map_or_else(|| null_item(cx, columns.into()), |at| Ok(columns.peek(cx, at)))
}

/// For an index that names any number of items.
fn many(cx: &Runtime, x: Value, index: Value, rest: &[Value]) -> Result<Reached> {
    let is_flat = is_all(index) || integers_of(index).is_some();
    let selected = match Form::of(index) {
        _ if is_all(index) => owned::share(cx, x),
        Form::List(positions) if positions.ty().is_integer() => {
            gather(cx, x, &positions.wholes(cx)?)?
        }
        Form::List(list) if list.is_empty() && list.ty() == Type::Mixed => index,
        Form::List(list)
            if list.ty() == Type::Mixed
                || Table::of(x).is_some() && matches!(list.ty(), Type::Symbol | Type::Enum) =>
        {
            index
        }
        Form::Dict(_) | Form::Table(_) => index,
        _ => return Err(wrong_type(cx, "integers as indices", index)),
    };
    if is_flat && rest.iter().all(|index| is_all(*index)) {
        return Ok(Reached::Value(selected));
    }
    if let (true, Some(table), Some(name)) =
        (is_flat, Table::of(selected), rest[..].first().and_then(|name| name.as_symbol()))
    {
        return descend_by(cx, column(cx, table, name)?, IDENTITY, &rest[1..]);
    }
    // Each item of `selected` is indexed further, or else is itself an index of `x`.
    let mut has_function = false;
    let mut reach = |part: Value| {
        let reached = if is_flat { descend(cx, part, rest) } else { descend_by(cx, x, part, rest) };
        let Reached::Value(value) = reached? else {
            has_function = true;
            return Ok(IDENTITY);
        };
        Ok(value)
    };
    let result = match Form::of(selected) {
        Form::Dict(dict) if is_flat => {
            let values = descend_by(cx, dict.values(cx), IDENTITY, rest)?;
            let Reached::Value(values) = values else {
                return Ok(Reached::Functions(selected, rest.len()));
            };
            Dict::new(cx, dict.keys(cx), values)?.into()
        }
        Form::Dict(dict) => Dict::new(cx, dict.keys(cx), reach(dict.values(cx))?)?.into(),
        Form::Table(table) if !is_flat => table.derive(cx, &mut reach)?.into(),
        _ => collect(cx, count(selected), |at| reach(item(cx, selected, at)?))?,
    };
    if has_function {
        let functions = if is_flat { selected } else { self::index(cx, x, index)? };
        return Ok(Reached::Functions(functions, rest.len()));
    }
    Ok(Reached::Value(result))
}
