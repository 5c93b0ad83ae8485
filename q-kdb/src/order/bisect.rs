//! Searching what is sorted: `bin` and `binr`.

use std::cmp::Ordering;

use super::compare::{compare, order_key};
use super::{classify, depth, grade};
use crate::lanes::{Flat, Lane, transform};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[BIN, BINR];

/// The position of the last item of the sorted `x` that is at most `y`, or -1. In a table it is the
/// last row that agrees with `y` in all but the last column and is at most `y` there, or a null.
///
/// ```kdb
/// q)10 20 20 30 bin 5 20 25
/// -1 2 2
/// ```
#[builtin(name = "bin")]
pub fn bin(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    search(cx, Side::AtMost, x, y)
}

/// The position of the first item of the sorted `x` that is at least `y`, or the count of `x`.
///
/// ```kdb
/// q)10 20 20 30 binr 5 20 25
/// 0 1 3
/// ```
#[builtin(name = "binr")]
fn binr(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    search(cx, Side::AtLeast, x, y)
}

/// Which neighbour of a value is sought.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    AtMost,
    AtLeast,
}

impl Side {
    /// Whether the search goes on beyond an item that compares so with the value.
    #[inline(always)]
    fn passes(self, order: Ordering) -> bool {
        order.is_lt() | (order.is_eq() & (self == Side::AtMost))
    }

    fn position(self, passed: usize) -> i64 {
        passed as i64 - i64::from(self == Side::AtMost)
    }
}

fn search(cx: &Runtime, side: Side, x: Value, y: Value) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(dict) => {
            super::index(cx, dict.keys(cx), search(cx, side, dict.peek_values(), y)?)
        }
        Form::Table(table) => in_table(cx, side, table, y),
        Form::List(list) if list.ty() == Type::Mixed => in_general(cx, side, list, y),
        Form::List(list) => leaves(cx, y, &|y| in_vector(cx, side, list, plain(cx, y)?)),
        _ => Err(wrong_type(cx, "a sorted list", x)),
    }
}

/// `y` is one value if it is no deeper than the first item.
fn in_general(cx: &Runtime, side: Side, list: List, y: Value) -> Result<Value> {
    if depth(cx, y)? >= depth(cx, list.into())? {
        return parts(cx, y, &mut |y| bisect(cx, side, list, y).map(|at| cx.integer(at)));
    }
    bisect(cx, side, list, y).map(|at| cx.integer(at))
}

fn bisect(cx: &Runtime, side: Side, list: List, y: Value) -> Result<i64> {
    let (mut low, mut high) = (0, list.len());
    while low < high {
        cx.charge(2)?;
        let middle = low.midpoint(high);
        if side.passes(compare(cx, list.peek(cx, middle), y)?) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    Ok(side.position(low))
}

fn in_vector(cx: &Runtime, side: Side, list: List, y: Value) -> Result<Value> {
    let ty = list.ty();
    let suits = |sought: Type| match ty {
        Type::Enum => true,
        _ if !is_numeric(ty) || ty.is_temporal() && sought.is_temporal() => sought == ty,
        _ => sought.is_whole() || ty.is_fractional() && sought.is_fractional(),
    };
    let Some(sought) = Flat::of(y).filter(|sought| suits(sought.ty())) else {
        return Err(wrong_type(cx, &format!("a {} to search for", ty.name()), y));
    };
    let whole = |n: i64| n;
    match (ty.layout(), sought) {
        (_, Flat::Atom(_)) if !is_numeric(ty) => bisect(cx, side, list, y).map(|at| cx.integer(at)),
        _ if !is_numeric(ty) => {
            let position = |at| bisect(cx, side, list, item(cx, y, at)?);
            List::tabulate(cx, Type::Long, count(y), position).map(Value::from)
        }
        (Layout::U8, _) => in_numbers(cx, side, list, sought, <u8 as Whole>::widen, whole),
        (Layout::I16, _) => in_numbers(cx, side, list, sought, <i16 as Whole>::widen, whole),
        (Layout::I32, _) => in_numbers(cx, side, list, sought, <i32 as Whole>::widen, whole),
        (Layout::I64, _) => in_numbers(cx, side, list, sought, whole, whole),
        (Layout::F32, _) => in_numbers(cx, side, list, sought, <f64 as From<f32>>::from, order_key),
        _ => in_numbers(cx, side, list, sought, |x: f64| x, order_key),
    }
}

fn in_numbers<T: Item, L: Lane>(
    cx: &Runtime,
    side: Side,
    list: List,
    sought: Flat,
    widen: impl Fn(T) -> L,
    key: impl Fn(L) -> i64,
) -> Result<Value> {
    let items = list.items::<T>(cx);
    let (probes, mut paid) = (1 + items.len().max(1).ilog2() as usize, Ok(()));
    let found = transform(cx, sought, Type::Long, &mut |sought: &[L], out: &mut [i64]| {
        if paid.is_ok() {
            paid = cx.charge(1 + out.len() * probes / 4);
        }
        for (out, &y) in out.iter_mut().zip(sought).take_while(|_| paid.is_ok()) {
            let passes = |&item: &T| side.passes(key(widen(item)).cmp(&key(y)));
            *out = side.position(items.partition_point(passes));
        }
    });
    paid.and(found)
}

/// `y` is a table, a row as a dictionary or a list, or a list of such rows.
fn in_table(cx: &Runtime, side: Side, table: Table, y: Value) -> Result<Value> {
    let names = table.names();
    match Form::of(y) {
        Form::Table(rows) => {
            let column = |name| Ok(rows.column(cx, rows.require(cx, name)?));
            let columns = names.names(cx).map(column).collect::<Result<Vec<_>>>()?;
            sweep(cx, side, table, Table::new(cx, names, &columns)?).map(Value::from)
        }
        Form::Dict(row) if List::of_type(row.peek_keys(), Type::Symbol).is_some() => {
            item(cx, cx.deeper(|| in_table(cx, side, table, narrow(cx, &[y])?))?, 0)
        }
        Form::List(row) if row.len() == names.len() && !is_list_of_rows(cx, table, row)? => {
            in_table(cx, side, table, Dict::new(cx, names, owned::share(cx, y))?.into())
        }
        Form::List(_) => collect(cx, count(y), |at| in_table(cx, side, table, item(cx, y, at)?)),
        Form::Atom(_) if names.len() == 1 => in_table(cx, side, table, narrow(cx, &[y])?),
        _ => Err(wrong_type(cx, "rows to search for", y)),
    }
}

fn is_list_of_rows(cx: &Runtime, table: Table, y: List) -> Result<bool> {
    let is_nested =
        |list| -> Result<bool> { Ok(count(list) > 0 && !Form::of(item(cx, list, 0)?).is_atomic()) };
    Ok(is_nested(y.into())? && !is_nested(table.column(cx, 0))?)
}

/// Sorts the rows of both tables together, so that each one sought follows its answer.
fn sweep(cx: &Runtime, side: Side, table: Table, sought: Table) -> Result<List> {
    let (len, width) = (table.len(), table.width());
    let both = Table::expect(cx, super::join(cx, table.into(), sought.into())?)?;
    let leading = Vec::from_iter((0..width.saturating_sub(1)).map(|at| both.column(cx, at)));
    let names = List::expect(cx, slice(cx, both.names().into(), 0..leading.len())?)?;
    let classes = (width > 1).then(|| classify(cx, Table::new(cx, names, &leading)?.into()));
    let classes = classes.transpose()?;
    let class = |at: usize| classes.as_ref().map(|classes| classes.of_items[at]);
    let order = grade(cx, both.into(), side == Side::AtLeast)?;
    let is_repeat = |a: usize, b: usize| -> Result<bool> {
        let last = both.column(cx, width - 1);
        Ok(class(a) == class(b) && compare(cx, item(cx, last, a)?, item(cx, last, b)?)?.is_eq())
    };
    List::make_whole(cx, Type::Long, sought.len(), |out: &mut [i64]| {
        let mut nearest = None;
        for &at in order.items::<i64>(cx) {
            cx.charge(2)?;
            let at = at as usize;
            match nearest {
                _ if at >= len => {
                    let found = nearest.filter(|&row| class(row) == class(at));
                    out[at - len] = found.map_or(NULL, |row| row as i64);
                }
                Some(row) if side == Side::AtLeast && is_repeat(row, at)? => {}
                _ => nearest = Some(at),
            }
        }
        Ok(())
    })
}
