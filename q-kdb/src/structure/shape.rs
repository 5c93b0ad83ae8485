//! Keywords that measure, make and rearrange lists.

use super::on_both_sides;
use super::take::cycle;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[
    COUNT_OF, TYPE_OF, FIRST, LAST, ENLIST, ENLIST_ONE, TIL, REVERSE, FLIP, ROTATE, XPREV, MATCH_,
    RIGHT,
];

/// The number of items, entries or rows. An atom counts as one.
#[builtin(name = "count")]
fn count_of(x: Value) -> usize {
    count(x)
}

/// The number of a value's type, which is negative for an atom.
///
/// ```kdb
/// q)type each (1;"ab";{x})
/// -7 10 100h
/// ```
#[builtin(name = "type")]
fn type_of(cx: &Runtime, x: Value) -> Value {
    Atom::Whole(Type::Short, type_code(cx, x).into()).value(cx)
}

/// The first item, or a null if there is none.
#[builtin(name = "first")]
fn first(cx: &Runtime, x: Value) -> Result<Value> {
    item(cx, x, 0)
}

/// The last item, or a null if there is none.
#[builtin(name = "last")]
fn last(cx: &Runtime, x: Value) -> Result<Value> {
    item(cx, x, count(x).wrapping_sub(1))
}

/// The list of its arguments. That of a dictionary with symbols as keys is a table.
///
/// ```kdb
/// q)enlist 5
/// ,5
/// ```
#[builtin(name = "enlist")]
fn enlist(cx: &Runtime, first: Value, others: &[Value]) -> Result<Value> {
    if others.is_empty() { narrow(cx, &[first]) } else { narrow(cx, &[&[first], others].concat()) }
}

/// The list of one item.
#[builtin(name = ",:")]
fn enlist_one(cx: &Runtime, x: Value) -> Result<Value> {
    narrow(cx, &[x])
}

/// The longs from 0 up to but not a number.
///
/// ```kdb
/// q)til 4
/// 0 1 2 3
/// ```
#[builtin(name = "til")]
pub fn til(cx: &Runtime, x: Value) -> Result<List> {
    let length = integer_of(x).ok_or_else(|| wrong_type(cx, "an integer", x))?;
    let length =
        usize::try_from(length).map_err(|_| domain(cx, "a count that is not negative", x))?;
    List::make(cx, Type::Long, length, |start, out: &mut [i64]| {
        out.iter_mut().zip(start as i64..).for_each(|(out, n)| *out = n);
        Ok(())
    })
}

/// The items, entries or rows in the opposite order.
#[builtin(name = "reverse")]
fn reverse(cx: &Runtime, x: Value) -> Result<Value> {
    fn reversed<T: Item>(cx: &Runtime, list: List) -> Result<List> {
        let items = list.items::<T>(cx);
        List::make(cx, list.ty(), items.len(), |done, out: &mut [T]| {
            out.iter_mut()
                .zip(items[..items.len() - done].iter().rev())
                .for_each(|(out, item)| *out = *item);
            Ok(())
        })
    }
    on_both_sides(cx, x, &|items| match Form::of(items) {
        Form::List(list) => {
            Ok(by_width!(list, T => reversed::<T>(cx, list))?.in_domain_of(cx, list).into())
        }
        Form::Table(table) => table.derive(cx, |column| reverse(cx, column)).map(Value::from),
        _ => Ok(items),
    })
}

/// Transposes a list of lists. It makes a table of a dictionary of columns, and the other way round.
///
/// ```kdb
/// q)flip `id`name!(1 2;`ann`bo)
/// id name
/// -------
/// 1  ann
/// 2  bo
/// ```
#[builtin(name = "flip")]
pub fn flip(cx: &Runtime, x: Value) -> Result<Value> {
    let (names, rows) = match Form::of(x) {
        Form::Table(table) => {
            return Dict::new(cx, table.names(), table.columns(cx)).map(Value::from);
        }
        Form::Dict(dict) if dict.is_keyed_table() => return Err(nyi("flips of keyed tables")),
        Form::Dict(dict) if let Some(inner) = Table::of(dict.peek_values()) => {
            let names = List::expect(cx, dict.keys(cx))?;
            let flipped = flip(cx, inner.columns(cx).into())?;
            return Dict::new(cx, inner.names(), Table::new(cx, names, &items_of(cx, flipped)?)?)
                .map(Value::from);
        }
        Form::Dict(dict) => {
            (Some(List::expect(cx, dict.keys(cx))?), items_of(cx, dict.values(cx))?)
        }
        Form::List(list) if list.is_empty() => return Ok(x),
        Form::List(list) if list.ty() == Type::Mixed => (None, items_of(cx, x)?),
        _ => (None, vec![x]),
    };
    let is_list =
        |row: &Value| is_listlike(*row) && List::of(x).is_none_or(|list| list.ty() == Type::Mixed);
    let mut counts = rows.iter().filter(|row| is_list(row)).map(|row| count(*row));
    let flat = || {
        signal(
            "rank",
            format!("{} holds no list to flip; `enlist` makes a list of one", cx.show(x)),
        )
    };
    let width = counts.next().or(rows.is_empty().then_some(0)).ok_or_else(flat)?;
    if let Some(other) = counts.find(|other| *other != width) {
        return Err(wrong_length_of(
            if names.is_some() { "two columns" } else { "two rows" },
            width,
            other,
        ));
    }
    let Some(names) = names else {
        let cell = |row: Value, at| if is_listlike(row) { item(cx, row, at) } else { Ok(row) };
        return collect(cx, width, |at| collect(cx, rows.len(), |row| cell(rows[row], at)));
    };
    let column = |&row: &Value| {
        if is_listlike(row) { Ok(row) } else { cycle(cx, narrow(cx, &[row])?, 0, width) }
    };
    let names = if names.is_empty() {
        List::symbols(cx, &[])?
    } else {
        List::expect(cx, plain(cx, names.into())?)?
    };
    Table::new(cx, names, &rows.iter().map(column).collect::<Result<Vec<_>>>()?).map(Value::from)
}

/// Moves so many items from the front to the back.
///
/// ```kdb
/// q)-1 rotate "abc"
/// "cab"
/// ```
#[builtin(name = "rotate")]
fn rotate(cx: &Runtime, steps: Value, x: Value) -> Result<Value> {
    let steps = integer_of(steps).ok_or_else(|| wrong_type(cx, "an integer", steps))?;
    on_both_sides(cx, x, &|items| match count(items) {
        _ if !is_listlike(items) => Err(signal("rank", "an atom cannot be rotated")),
        0 => Ok(items),
        length => cycle(cx, items, steps.rem_euclid(length as i64) as usize, length),
    })
}

/// For each item, the one so many places before it, or a null.
///
/// ```kdb
/// q)2 xprev 10 20 30
/// 0N 0N 10
/// ```
#[builtin(name = "xprev")]
fn xprev(cx: &Runtime, steps: Value, x: Value) -> Result<Value> {
    let back = integer_of(steps).ok_or_else(|| wrong_type(cx, "an integer", steps))?;
    if let Some(dict) = Dict::of(x) {
        return Dict::new(cx, dict.keys(cx), xprev(cx, steps, dict.values(cx))?).map(Value::from);
    }
    if !is_listlike(x) {
        return Err(signal("rank", "an atom has no neighbours"));
    }
    let positions =
        List::tabulate(cx, Type::Long, count(x), |at| Ok((at as i64).saturating_sub(back)))?;
    gather(cx, x, positions.items(cx))
}

/// Whether two values are the same in type, shape and items.
///
/// ```kdb
/// q)(1 2~1 2;1~1f)
/// 10b
/// ```
#[builtin(name = "~")]
fn match_(cx: &Runtime, x: Value, y: Value) -> Result<bool> {
    matches(cx, x, y)
}

/// As a function, it gives its right argument. After a name it assigns.
#[builtin(name = ":")]
fn right(_x: Value, y: Value) -> Value {
    y
}
