//! Kernels for the operators under over, scan and prior, and `differ`.

use super::binary::{binary, spread};
use super::operation::Op;
use super::selection::count_true;
use super::totals::{Total, accumulate, result_type, total};
use super::unary::is_null;
use crate::lanes::{Flat, Lane, each, transform};
use crate::prelude::*;
use crate::structure;

pub const BUILTINS: &[Builtin] = &[DIFFER];

/// `f/[x]` or `seed f/x` for a primitive, if there is a kernel for that.
pub fn fold(cx: &Runtime, primitive: &str, seed: Option<Value>, x: Value) -> Result<Option<Value>> {
    match (Op::named(primitive), seed) {
        (Some(op @ (Op::Add | Op::Multiply | Op::Min | Op::Max)), None) => {
            total(cx, op, x).map(Some)
        }
        (Some(op), Some(seed)) if can_seed_last(cx, op, seed, x)? => {
            binary(cx, op, seed, total(cx, op, x)?).map(Some)
        }
        _ => Ok(None),
    }
}

/// `f\[x]` or `seed f\x`, likewise.
pub fn scan(cx: &Runtime, primitive: &str, seed: Option<Value>, x: Value) -> Result<Option<Value>> {
    let is_flat = |seed| Atom::of(seed).is_some() && count(x) > 0 && Flat::of(x).is_some();
    match (Op::named(primitive), seed) {
        (Some(op @ (Op::Add | Op::Multiply | Op::Min | Op::Max | Op::Fill)), None) => {
            running(cx, op, x).map(Some)
        }
        (Some(op), Some(seed))
            if op == Op::Fill && is_flat(seed) || can_seed_last(cx, op, seed, x)? =>
        {
            binary(cx, op, seed, running(cx, op, x)?).map(Some)
        }
        _ => Ok(None),
    }
}

/// Whether the seed may as well meet the total of the items. That is exact for longs with no null.
fn can_seed_last(cx: &Runtime, op: Op, seed: Value, x: Value) -> Result<bool> {
    Ok(matches!(op, Op::Add | Op::Multiply | Op::Min | Op::Max)
        && Atom::of(seed).and_then(Atom::integer).is_some()
        && List::of_type(x, Type::Long).is_some_and(|list| !list.is_empty())
        && count_true(cx, List::expect(cx, is_null(cx, x)?)?)? == 0)
}

/// Changes a list or an atom, a dictionary's values, or each column of a table.
pub fn down_columns(
    cx: &Runtime,
    x: Value,
    change: &dyn Fn(Value) -> Result<Value>,
) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(_) | Form::Table(_) => parts(cx, x, &mut |part| down_columns(cx, part, change)),
        _ => change(x),
    }
}

/// `op` is one of `+ * & | ^`.
fn running(cx: &Runtime, op: Op, x: Value) -> Result<Value> {
    down_columns(cx, x, &|x| match List::of(x) {
        None => Ok(x),
        Some(list) if list.ty() == Type::Mixed => {
            let mut total = None;
            collect(cx, list.len(), |at| {
                Ok(*total.insert(accumulate(cx, op, total, list.item(cx, at))?))
            })
        }
        Some(list) if op == Op::Fill => filled_forward(cx, list),
        Some(_) => match Flat::numeric(cx, plain(cx, x)?)? {
            x if x.ty().is_fractional() => running_totals::<f64>(cx, op, x),
            x => running_totals::<i64>(cx, op, x),
        },
    })
}

fn running_totals<T: Total>(cx: &Runtime, op: Op, x: Flat) -> Result<Value> {
    #[inline(always)]
    fn run<T: Total>(op: Op, identity: T, mut total: T, items: &[T], out: &mut [T]) -> T {
        for (out, &item) in out.iter_mut().zip(items) {
            total = T::merge(op, total, item.or(identity));
            *out = total;
        }
        total
    }
    let ty = result_type(op, x.ty());
    let identity = T::identity(op, ty);
    let mut total = identity;
    transform(cx, x, ty, &mut |items, out| {
        // Sums get a loop of their own, with no choice of operation in it.
        total = match op {
            Op::Add => run(Op::Add, identity, total, items, out),
            _ => run(op, identity, total, items, out),
        };
    })
}

fn filled_forward(cx: &Runtime, list: List) -> Result<Value> {
    fn filled<T: Item>(cx: &Runtime, list: List, nulls: &[u8]) -> Result<List> {
        let (items, mut latest) = (list.items::<T>(cx), 0);
        List::tabulate(cx, list.ty(), items.len(), |at| {
            latest = std::hint::select_unpredictable(nulls[at] == 0, at, latest);
            Ok(items[latest])
        })
    }
    let nulls = List::expect(cx, is_null(cx, list.into())?)?;
    Ok(by_width!(list, T => filled::<T>(cx, list, nulls.items(cx)))?.in_domain_of(cx, list).into())
}

/// `f':[x]` or `seed f':x`, likewise.
pub fn prior(
    cx: &Runtime,
    primitive: &str,
    seed: Option<Value>,
    x: Value,
) -> Result<Option<Value>> {
    let items = Dict::of(x).map_or(x, Dict::peek_values);
    let is_handled = List::of(items).is_some() || Table::of(items).is_some() && seed.is_none();
    let Some(op) = Op::named(primitive).filter(|_| is_handled) else { return Ok(None) };
    let with_previous = |x| {
        let list = List::expect(cx, plain(cx, x)?)?;
        let seed = seed.map_or_else(|| first_predecessor(cx, op, list), Ok)?;
        binary(cx, op, list.into(), shifted(cx, seed, list)?)
    };
    down_columns(cx, x, &with_previous).map(Some)
}

/// What leaves the first item as it is, if the operation has such a thing, and else a null.
fn first_predecessor(cx: &Runtime, op: Op, list: List) -> Result<Value> {
    let identity = match op {
        Op::Add | Op::Subtract => 0.0,
        Op::Multiply | Op::Divide => 1.0,
        Op::Min | Op::Max => return item(cx, list.into(), 0),
        _ => return null_item(cx, list.into()),
    };
    Ok(identity.to_atom(if is_numeric(list.ty()) { list.ty() } else { Type::Boolean }).value(cx))
}

/// The seed, and then all items but the last.
fn shifted(cx: &Runtime, seed: Value, list: List) -> Result<Value> {
    fn moved<T: Item>(cx: &Runtime, seed: Flat, list: List) -> Result<List> {
        let (seed, items) = (spread::<T>(cx, seed)?(0), list.items::<T>(cx));
        List::make(cx, list.ty(), items.len(), |start, out| {
            out[0] = start.checked_sub(1).map_or(seed, |before| items[before]);
            each(&items[start..], &mut out[1..], |item| item);
            Ok(())
        })
    }
    match (Flat::of(seed), list.len()) {
        (_, 0) => Ok(list.into()),
        (Some(seed @ Flat::Atom(atom)), _) if atom.ty() == list.ty() => {
            by_width!(list, T => moved::<T>(cx, seed, list)).map(Value::from)
        }
        (_, len) => structure::join(cx, narrow(cx, &[seed])?, slice(cx, list.into(), 0..len - 1)?),
    }
}

/// Whether each item does not match the one before it. The first has none, and so differs.
///
/// ```kdb
/// q)differ "aabba"
/// 10101b
/// ```
#[builtin(name = "differ")]
fn differ(cx: &Runtime, x: Value) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(_) => parts(cx, x, &mut |values| differ(cx, values)),
        Form::Atom(_) | Form::Other => Ok(Value::TRUE),
        Form::Table(table) => {
            let none = List::tabulate(cx, Type::Boolean, table.len(), |_| Ok(0u8))?;
            table.columns(cx).iter(cx).try_fold(none.into(), |changes, column| {
                binary(cx, Op::Max, changes, cx.deeper(|| differ(cx, column))?)
            })
        }
        Form::List(list) if list.ty() == Type::Mixed => {
            let is_new = |at: usize| -> Result<bool> {
                Ok(at == 0 || !matches(cx, list.peek(cx, at - 1), list.peek(cx, at))?)
            };
            List::tabulate(cx, Type::Boolean, list.len(), |at| is_new(at).map(u8::from))
                .map(Value::from)
        }
        Form::List(list) if list.ty() == Type::Enum => {
            differ(cx, list.retyped(cx, Type::Long).into())
        }
        Form::List(list) => {
            let changes = binary(cx, Op::Unequal, x, shifted(cx, item(cx, x, 0)?, list)?)?;
            let changes = List::expect(cx, changes)?.items::<u8>(cx);
            let is_new = |at: usize| Ok(changes[at] | u8::from(at == 0));
            List::tabulate(cx, Type::Boolean, changes.len(), is_new).map(Value::from)
        }
    }
}
