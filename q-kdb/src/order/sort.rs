//! Grades and sorts. A vector's items become longs in the same order, for the radix sort.

use std::cmp::Ordering;

use q_core::raw::collections::sort::MergeSort;
use q_core::raw::kernel::{self, float_key, float_of_key, grade_integers, sort_integers};

use super::attributes::marked_sorted;
use super::classify;
use super::compare::{compare, order_key};
use crate::lanes::{Flat, each, transform};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[ASC, DESC, IASC, IDESC, RANK];

/// Sorts a list, a table by its rows, or a dictionary by its values. Equal items keep their order,
/// and the result has the sorted attribute.
///
/// ```kdb
/// q)asc 30 0N 10 20
/// `s#0N 10 20 30
/// ```
#[builtin(name = "asc")]
fn asc(cx: &Runtime, x: Value) -> Result<Value> {
    let sorted = sorted(cx, x, false)?;
    match Dict::of(sorted) {
        Some(dict) => {
            Dict::new(cx, dict.keys(cx), marked_sorted(cx, dict.values(cx))?).map(Value::from)
        }
        None => marked_sorted(cx, sorted),
    }
}

/// As `asc`, with the greatest first, and no attribute.
///
/// ```kdb
/// q)desc `fig`pear`apple
/// `pear`fig`apple
/// ```
#[builtin(name = "desc")]
fn desc(cx: &Runtime, x: Value) -> Result<Value> {
    sorted(cx, x, true)
}

/// The positions, or a dictionary's keys, that put the items in ascending order.
///
/// ```kdb
/// q)iasc 7.5 2 9 2
/// 1 3 0 2
/// ```
#[builtin(name = "iasc")]
fn iasc(cx: &Runtime, x: Value) -> Result<Value> {
    indexes(cx, x, false)
}

/// The positions, or a dictionary's keys, that put the items in descending order.
///
/// ```kdb
/// q)idesc 7.5 2 9 2
/// 2 0 1 3
/// ```
#[builtin(name = "idesc")]
fn idesc(cx: &Runtime, x: Value) -> Result<Value> {
    indexes(cx, x, true)
}

/// The position that each item has once they are sorted.
///
/// ```kdb
/// q)rank 7.5 2 9 2
/// 2 0 3 1
/// ```
#[builtin(name = "rank")]
fn rank(cx: &Runtime, x: Value) -> Result<Value> {
    match Dict::of(x) {
        Some(dict) => Dict::new(cx, dict.keys(cx), ranks(cx, dict.values(cx))?).map(Value::from),
        None => ranks(cx, x).map(Value::from),
    }
}

pub fn ranks(cx: &Runtime, x: Value) -> Result<List> {
    inverse(cx, grade(cx, x, false)?)
}

fn inverse(cx: &Runtime, order: List) -> Result<List> {
    List::make_whole(cx, Type::Long, order.len(), |out: &mut [i64]| {
        let mut places = order.items::<i64>(cx).iter().zip(0..);
        places.try_for_each(|(&at, place)| cx.charge(1).map(|()| out[at as usize] = place))
    })
}

fn indexes(cx: &Runtime, x: Value, is_descending: bool) -> Result<Value> {
    match Dict::of(x) {
        Some(dict) => {
            gather(cx, dict.peek_keys(), grade(cx, dict.peek_values(), is_descending)?.items(cx))
        }
        None => grade(cx, x, is_descending).map(Value::from),
    }
}

/// A list, a table or a dictionary in order. It gains no attribute.
pub fn sorted(cx: &Runtime, x: Value, is_descending: bool) -> Result<Value> {
    match Form::of(x) {
        Form::List(list) if list.attribute() == Attribute::Sorted && !is_descending => Ok(x),
        Form::List(list) if is_numeric(list.ty()) => sorted_numbers(cx, list, is_descending),
        Form::Dict(dict) => {
            let order = grade(cx, dict.peek_values(), is_descending)?;
            let [keys, values] = [dict.peek_keys(), dict.peek_values()]
                .map(|side| gather(cx, side, order.items(cx)));
            Dict::new(cx, keys?, values?).map(Value::from)
        }
        _ => gather(cx, x, grade(cx, x, is_descending)?.items(cx)),
    }
}

fn sorted_numbers(cx: &Runtime, list: List, is_descending: bool) -> Result<Value> {
    let (ty, flip) = (list.ty(), -i64::from(is_descending));
    let keys = if ty.is_fractional() {
        longs(cx, list, &mut |a, out| kernel::map(a, out, move |x| float_key(x) ^ flip))?
    } else {
        whole_keys(cx, list, flip)?
    };
    let sort = |out: &mut [i64]| sort_integers(cx, keys.items(cx), out);
    let sorted = List::make_whole(cx, keys.ty(), list.len(), sort)?;
    if keys == list {
        Ok(sorted.into())
    } else if ty.is_fractional() {
        let restore = move |key: i64| float_of_key(key ^ flip);
        transform(cx, Flat::Vector(sorted), ty, &mut |a, out| each(a, out, restore))
    } else {
        transform(cx, Flat::Vector(sorted), ty, &mut |a, out| each(a, out, |key: i64| key ^ flip))
    }
}

/// The positions of a list's or a table's items, in a stable order: a long vector.
pub fn grade(cx: &Runtime, x: Value, is_descending: bool) -> Result<List> {
    let x = plain(cx, x)?;
    let list = match Form::of(x) {
        Form::List(list) => list,
        Form::Table(table) => return cx.deeper(|| grade_rows(cx, table, is_descending)),
        _ => {
            return Err(signal("rank", format!("expected a list to sort, but got {}", cx.show(x))));
        }
    };
    if let Some(keys) = keys(cx, list, is_descending)? {
        let grade = |out: &mut [i64]| grade_integers(cx, keys.items(cx), out);
        return List::make_whole(cx, Type::Long, list.len(), grade);
    }
    let first = if is_descending { Ordering::Greater } else { Ordering::Less };
    merge_grade(cx, list.len(), &|a, b| Ok(compare_items(cx, list, a, b)? == first))
}

/// Whether a list or a table is in ascending order.
pub fn is_sorted(cx: &Runtime, x: Value) -> Result<bool> {
    match List::of(x).map(|list| keys(cx, list, false)).transpose()?.flatten() {
        Some(keys) => kernel::is_ascending(cx, keys.items(cx)),
        None => kernel::is_ascending(cx, grade(cx, x, false)?.items(cx)),
    }
}

fn compare_items(cx: &Runtime, list: List, a: usize, b: usize) -> Result<Ordering> {
    match list.ty() {
        Type::Guid => Ok(list.items::<Guid>(cx)[a].cmp(&list.items(cx)[b])),
        _ => compare(cx, list.peek(cx, a), list.peek(cx, b)),
    }
}

fn merge_grade(
    cx: &Runtime,
    len: usize,
    is_before: &dyn Fn(usize, usize) -> Result<bool>,
) -> Result<List> {
    let mut sort = MergeSort::new(cx, len)?;
    sort.run(cx, |a, b| is_before(a, b).map(Some))?;
    let order = sort.into_order();
    List::tabulate(cx, Type::Long, len, |at| Ok(order[at] as i64))
}

/// Each grade is stable, so the last column goes first, and the first has the last word.
fn grade_rows(cx: &Runtime, table: Table, is_descending: bool) -> Result<List> {
    cx.charge(1)?;
    let columns = table.peek_columns();
    let mut columns = (0..columns.len()).rev().map(|at| columns.peek(cx, at));
    let Some(last) = columns.next() else { return List::empty(cx, Type::Long) };
    columns.try_fold(grade(cx, last, is_descending)?, |order, column| {
        let refined = grade(cx, gather(cx, column, order.items(cx))?, is_descending)?;
        List::expect(cx, gather(cx, order.into(), refined.items(cx))?)
    })
}

/// A vector stored as longs, which ascend as the items are to go, if the type allows.
fn keys(cx: &Runtime, list: List, is_descending: bool) -> Result<Option<List>> {
    let flip = -i64::from(is_descending);
    Ok(Some(match list.ty() {
        Type::Mixed | Type::Guid | Type::Enum => return Ok(None),
        Type::Symbol => symbol_keys(cx, list, flip)?,
        ty if ty.is_fractional() => {
            longs(cx, list, &mut |a, out| kernel::map(a, out, move |x| order_key(x) ^ flip))?
        }
        _ => whole_keys(cx, list, flip)?,
    }))
}

/// With every bit of `flip` set, the order is reversed.
fn whole_keys(cx: &Runtime, list: List, flip: i64) -> Result<List> {
    if flip == 0 && list.ty().layout() == Layout::I64 {
        return Ok(list);
    }
    let kernel = &mut |a: &[i64], out: &mut [i64]| each(a, out, |n| n ^ flip);
    List::expect(cx, transform(cx, Flat::Vector(list), Type::Long, kernel)?)
}

fn longs(cx: &Runtime, floats: List, kernel: &mut dyn FnMut(&[f64], &mut [i64])) -> Result<List> {
    List::expect(cx, transform(cx, Flat::Vector(floats), Type::Long, kernel)?)
}

/// Only the distinct symbols are compared.
fn symbol_keys(cx: &Runtime, list: List, flip: i64) -> Result<List> {
    let classes = classify(cx, list.into())?;
    let distinct = List::expect(cx, gather(cx, list.into(), &classes.firsts)?)?;
    cx.reserve(distinct.len().saturating_mul(size_of::<Vec<u8>>()))?;
    let names = distinct.names(cx).map(|name| spelling(cx, name)).collect::<Result<Vec<_>>>()?;
    let is_before = |a: usize, b: usize| {
        // The sort pays for comparing short names.
        match names[a].len().min(names[b].len()) / 64 {
            0 => {}
            steps => cx.charge(steps)?,
        }
        Ok(names[a] < names[b])
    };
    let ranks = inverse(cx, merge_grade(cx, names.len(), &is_before)?)?;
    let (ranks, of_items) = (ranks.items::<i64>(cx), &classes.of_items[..]);
    List::tabulate(cx, Type::Long, list.len(), |at| Ok(ranks[of_items[at] as usize] ^ flip))
}
