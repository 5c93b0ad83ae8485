//! Join: `,`.

use q_core::raw::Heap;

use crate::order;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[JOIN];

/// Joins lists or tables end to end. Of dictionaries and keyed tables, the right one's entries win.
///
/// ```kdb
/// q)1 2,3
/// 1 2 3
/// q)(`a`b!1 2),`b`c!20 30
/// a| 1
/// b| 20
/// c| 30
/// ```
#[builtin(name = ",")]
pub fn join(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    match (Form::of(x), Form::of(y)) {
        (Form::Dict(_) | Form::Table(_), _) if is_nothing(y) => Ok(x),
        (_, Form::Dict(_) | Form::Table(_)) if is_nothing(x) => Ok(y),
        (Form::Table(_), Form::Table(_)) => tables(cx, &[x, y]),
        (Form::Dict(a), Form::Dict(b)) if a.is_keyed_table() == b.is_keyed_table() => {
            merged(cx, &[a, b])
        }
        (Form::Dict(dict), _) if let Some((keys, _)) = dict.tables(cx) => {
            let rows = super::rows_for(cx, unkeyed(cx, x)?.0, y)?;
            join(cx, x, keyed(cx, rows, keys.width())?)
        }
        (Form::Table(table), Form::Dict(_)) => {
            tables(cx, &[x, super::rows_for(cx, table, y)?.into()])
        }
        (Form::List(list), Form::Dict(_)) if list.ty() == Type::Mixed => {
            lists(cx, &[x, narrow(cx, &[y])?])
        }
        (Form::Dict(_), _) => Err(wrong_type(cx, "a dictionary to join to one", y)),
        (_, Form::Dict(_)) => Err(wrong_type(cx, "a dictionary to join to one", x)),
        _ => lists(cx, &[x, y]),
    }
}

fn is_nothing(x: Value) -> bool {
    List::of(x).is_some_and(List::is_empty)
}

/// `raze` of these items.
pub fn join_all(cx: &Runtime, parts: &[Value]) -> Result<Value> {
    let is_plain = |part: &Value| Table::of(*part).is_some();
    cx.charge(1 + parts.len() / 4)?;
    if parts.iter().any(is_plain) && parts.iter().all(|part| is_plain(part) || is_nothing(*part)) {
        tables(cx, &Vec::from_iter(parts.iter().copied().filter(is_plain)))
    } else if let Some(dicts @ [first, ..]) =
        parts.iter().map(|part| Dict::of(*part)).collect::<Option<Vec<_>>>().as_deref()
        && dicts.iter().all(|dict| dict.is_keyed_table() == first.is_keyed_table())
    {
        merged(cx, dicts)
    } else if parts.iter().any(|part| Dict::of(*part).is_some()) {
        parts[1..].iter().try_fold(parts[0], |whole, part| join(cx, whole, *part))
    } else {
        lists(cx, parts)
    }
}

fn lists(cx: &Runtime, parts: &[Value]) -> Result<Value> {
    let kind_of = |part: Value| match Form::of(part) {
        Form::Atom(Atom::Enum(domain, _)) => (Type::Enum, Some(domain)),
        Form::Atom(atom) => (atom.ty(), None),
        Form::List(list) => (list.ty(), list.domain()),
        _ => (Type::Mixed, None),
    };
    let full = || parts.iter().copied().filter(|part| !is_nothing(*part));
    let Some(first) = full().next() else {
        let typed = parts.iter().copied().find(|part| kind_of(*part).0 != Type::Mixed);
        return typed.map_or_else(|| narrow(cx, &[]), |typed| slice(cx, typed, 0..0));
    };
    let total = full().map(count).fold(0, usize::saturating_add);
    if kind_of(first).0 != Type::Mixed && full().all(|part| kind_of(part) == kind_of(first)) {
        let model = vector(cx, first)?;
        return Ok(by_width!(model, T => concatenated::<T>(cx, model.ty(), total, parts))?
            .in_domain_of(cx, model)
            .into());
    }
    let is_symbolic = |part| matches!(kind_of(part).0, Type::Symbol | Type::Enum);
    if full().all(is_symbolic) && full().any(is_listlike) {
        let resolved = parts.iter().map(|part| plain(cx, *part)).collect::<Result<Vec<_>>>()?;
        return cx.deeper(|| lists(cx, &resolved));
    }
    cx.reserve(total.saturating_mul(size_of::<Value>()))?;
    let mut items = Vec::with_capacity(total);
    for part in full() {
        match List::of_type(part, Type::Mixed) {
            Some(list) => items.extend(list.items::<Value>(cx)),
            None => items.extend(items_of(cx, part)?),
        }
    }
    narrow(cx, &items)
}

/// A vector, or the vector of one atom.
fn vector(cx: &Runtime, part: Value) -> Result<List> {
    List::of(part).map_or_else(|| List::expect(cx, narrow(cx, &[part])?), Ok)
}

fn concatenated<T: Item>(cx: &Runtime, ty: Type, total: usize, parts: &[Value]) -> Result<List> {
    let (mut parts, mut left): (_, &[T]) = (parts.iter().filter(|part| !is_nothing(**part)), &[]);
    List::make(cx, ty, total, |_, mut out: &mut [T]| {
        while !out.is_empty() {
            if left.is_empty() {
                left = vector(cx, *parts.next().expect("the parts have so many items"))?.items(cx);
            }
            let (moved, (full, room)) =
                (left.len().min(out.len()), out.split_at_mut(left.len().min(out.len())));
            full.copy_from_slice(&left[..moved]);
            (out, left) = (room, &left[moved..]);
        }
        Ok(())
    })
}

/// Tables with the same columns, in any order.
fn tables(cx: &Runtime, parts: &[Value]) -> Result<Value> {
    let tables = parts.iter().map(|part| Table::expect(cx, *part)).collect::<Result<Vec<_>>>()?;
    let names = tables[0].names();
    let column = |table: &Table, name| {
        cx.charge(1)?;
        let differ = || {
            signal(
                "mismatch",
                format!(
                    "the columns {} and {} differ",
                    cx.show(names.into()),
                    cx.show(table.names().into())
                ),
            )
        };
        table.named(cx, name)?.filter(|_| table.width() == names.len()).ok_or_else(differ)
    };
    let all = Vec::from_iter(names.names(cx));
    let joined = |at: usize| {
        let parts = tables.iter().map(|table| column(table, all[at]));
        join_all(cx, &parts.collect::<Result<Vec<_>>>()?)
    };
    let columns = holding(cx, 3 * parts.len(), || collect(cx, all.len(), joined))?;
    Table::new(cx, names, List::expect(cx, columns)?.items(cx)).map(Value::from)
}

fn merged(cx: &Runtime, all: &[Dict]) -> Result<Value> {
    let dicts = match all.iter().position(|dict| dict.len() > 0 || dict.is_keyed_table()) {
        None => return Ok(all[0].into()),
        Some(first) if first + 1 == all.len() => return Ok(all[first].into()),
        Some(first) => &all[first..],
    };
    let side = |of: fn(Dict, &Heap) -> Value| {
        cx.deeper(|| join_all(cx, &Vec::from_iter(dicts.iter().map(|dict| of(*dict, cx)))))
    };
    let keys = side(Dict::keys)?;
    let (classes, own) = (order::classify(cx, keys)?, dicts[0].len());
    cx.reserve(2 * count(keys) * size_of::<i64>())?;
    // For each entry of the result, where its key and its value are among those of all.
    let mut key_at = Vec::from_iter(0..own as i64);
    let (mut value_at, mut entry_of) = (key_at.clone(), classes.firsts.clone());
    for (at, &class) in (own as i64..).zip(&classes.of_items[own..]) {
        if classes.firsts[class as usize] == at {
            entry_of[class as usize] = key_at.len() as i64;
            key_at.push(at);
            value_at.push(at);
        }
        value_at[entry_of[class as usize] as usize] = at;
    }
    let values = side(Dict::values)?;
    Dict::new(cx, gather(cx, keys, &key_at)?, gather(cx, values, &value_at)?).map(Value::from)
}
