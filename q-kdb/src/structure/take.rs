//! Take: `#`.

use super::{integers_of, on_both_sides};
use crate::order;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[TAKE];

/// Takes so many items from the front, or from the back if the count is negative, and goes round
/// if there are too few. With several counts it reshapes, with keys or column names it picks
/// those, and with `` `s ``, `` `u ``, `` `p `` or `` `g `` it sets an attribute.
///
/// ```kdb
/// q)-4#1 2 3
/// 3 1 2 3
/// q)2 0N#"abcdef"
/// "abc"
/// "def"
/// q)`u#3 1 2
/// `u#3 1 2
/// ```
#[builtin(name = "#")]
fn take(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    if let Some(count) = integer_of(x) {
        return take_count(cx, count, y);
    }
    let (x, y) = (owned::share(cx, x), owned::share(cx, y));
    match (Form::of(x), Form::of(y)) {
        (Form::Atom(Atom::Symbol(name)), _) => {
            let name = name_text(cx, name)?;
            let attribute = Attribute::ALL.into_iter().find(|each| each.name() == name);
            order::set_attribute(
                cx,
                attribute.ok_or_else(|| wrong_type(cx, "a count or an attribute", x))?,
                y,
            )
        }
        (Form::List(_) | Form::Table(_), Form::Dict(dict))
            if !dict.is_keyed_table() || Table::of(x).is_some() =>
        {
            Dict::new(
                cx,
                x,
                gather(
                    cx,
                    dict.peek_values(),
                    order::positions(cx, dict.peek_keys(), x)?.items(cx),
                )?,
            )
            .map(Value::from)
        }
        (Form::List(names), Form::Table(table)) if names.ty() == Type::Symbol => {
            let columns =
                names.names(cx).map(|name| table.require(cx, name).map(|at| table.column(cx, at)));
            Table::new(cx, names, &columns.collect::<Result<Vec<_>>>()?).map(Value::from)
        }
        _ if let Some(shape) = integers_of(x).filter(|_| Dict::of(y).is_none()) => {
            reshape(cx, &shape.wholes(cx)?, y)
        }
        _ => Err(wrong_type(cx, "counts, keys or the names of columns", x)),
    }
}

/// `count#x`. It keeps no part of `x` but its items.
pub fn take_count(cx: &Runtime, count: i64, x: Value) -> Result<Value> {
    if count == NULL {
        return Err(signal("domain", "the count is null"));
    }
    let wanted = count.unsigned_abs() as usize;
    on_both_sides(cx, x, &|items| {
        let items = listed(cx, items)?;
        let length = self::count(items).max(1);
        cycle(cx, items, if count < 0 { (length - wanted % length) % length } else { 0 }, wanted)
    })
}

fn listed(cx: &Runtime, x: Value) -> Result<Value> {
    if is_listlike(x) { Ok(x) } else { narrow(cx, &[x]) }
}

/// So many items of a list or a table, from a position in it, and round again. Of none it gives nulls.
pub fn cycle(cx: &Runtime, items: Value, start: usize, wanted: usize) -> Result<Value> {
    fn cycled<T: Item>(cx: &Runtime, list: List, start: usize, wanted: usize) -> Result<List> {
        let items = list.items::<T>(cx);
        List::make(cx, list.ty(), wanted, |done, out: &mut [T]| {
            let from = (start + done % items.len()) % items.len();
            match items {
                [only] => out.fill(*only),
                _ => out
                    .iter_mut()
                    .zip(items[from..].iter().chain(items.iter().cycle()))
                    .for_each(|(out, item)| *out = *item),
            }
            Ok(())
        })
    }
    match Form::of(items) {
        _ if start.saturating_add(wanted) <= count(items) => {
            slice(cx, items, start..start + wanted)
        }
        Form::Table(table) => {
            table.derive(cx, |column| cycle(cx, column, start, wanted)).map(Value::from)
        }
        Form::List(list) if list.is_empty() => {
            cycle(cx, narrow(cx, &[null_item(cx, items)?])?, 0, wanted)
        }
        Form::List(list) => {
            let taken =
                by_width!(list, T => cycled::<T>(cx, list, start, wanted))?.in_domain_of(cx, list);
            if list.ty() == Type::Mixed && wanted < list.len() {
                narrow(cx, taken.items(cx))
            } else {
                Ok(taken.into())
            }
        }
        _ => Err(wrong_type(cx, "a list", items)),
    }
}

fn reshape(cx: &Runtime, shape: &[i64], x: Value) -> Result<Value> {
    let items = listed(cx, x)?;
    let length = count(items);
    charge_pass(cx, shape.len())?;
    match *shape {
        [NULL, width @ (1..)] => {
            let width = width as usize;
            collect(cx, length.div_ceil(width), |row| {
                slice(cx, items, row * width..length.min((row * width).saturating_add(width)))
            })
        }
        [rows @ (1..), NULL] => {
            let start = |row: usize| (row as u128 * length as u128 / rows as u128) as usize;
            collect(cx, rows as usize, |row| slice(cx, items, start(row)..start(row + 1)))
        }
        _ if shape.iter().any(|size| *size < 0) => {
            Err(signal("length", "a shape has no negative size, and a null only as one of two"))
        }
        [] => item(cx, items, 0),
        _ => nested(cx, shape, items, &mut 0),
    }
}

/// `next` is the position of the first item that has not been used.
fn nested(cx: &Runtime, shape: &[i64], items: Value, next: &mut usize) -> Result<Value> {
    let size = shape[0] as usize;
    if shape.len() > 1 {
        return collect(cx, size, |_| nested(cx, &shape[1..], items, next));
    }
    let row = cycle(cx, items, *next, size)?;
    *next = (*next + size) % count(items).max(1);
    Ok(row)
}
