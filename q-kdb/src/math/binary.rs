//! An atomic operation on two atoms or vectors.

use std::cmp::Ordering;

use super::operation::{Op, Plan};
use super::{loops, reach};
use crate::error::advised;
use crate::lanes::{Flat, combine};
use crate::prelude::*;
use crate::value::calendar::is_duration;
use crate::{order, text};

/// The operation on any two values. A list that it gives is new.
pub fn binary(cx: &Runtime, op: Op, x: Value, y: Value) -> Result<Value> {
    on_shared_atoms(cx, op, x, y).map_or_else(|| on_any(cx, op, x, y), Ok)
}

/// The usual cases among longs, floats, booleans and symbols, which need not be taken apart.
#[inline(always)]
fn on_shared_atoms(cx: &Runtime, op: Op, x: Value, y: Value) -> Option<Value> {
    let float = |x: Value| x.as_double().or_else(|| x.as_fixnum().map(|n| n as f64));
    let is_boolean = |x| x == Value::TRUE || x == Value::FALSE;
    Some(match (x.as_fixnum().zip(y.as_fixnum()), op) {
        (Some((a, b)), _) if op.is_comparison() => Value::bool(holds(op, a.cmp(&b))),
        (Some((a, b)), _) if !matches!(op, Op::Divide | Op::Power | Op::Log) => {
            cx.integer(loops::whole(op, Type::Long, a, b))
        }
        (_, Op::Min | Op::Max) if is_boolean(x) && is_boolean(y) => {
            if x == Value::bool(op == Op::Max) { x } else { y }
        }
        (_, Op::Equal | Op::Unequal) if x.as_symbol().is_some() && y.as_symbol().is_some() => {
            Value::bool((x == y) == (op == Op::Equal))
        }
        (_, Op::Div) => return None,
        _ if op.is_comparison() => Value::bool(holds(op, loops::float_order(float(x)?, float(y)?))),
        _ => cx.double(loops::float(op, float(x)?, float(y)?)),
    })
}

#[inline(never)]
fn on_any(cx: &Runtime, op: Op, x: Value, y: Value) -> Result<Value> {
    let (Some(a), Some(b)) = (Flat::of(x), Flat::of(y)) else {
        return reach::pairs(cx, op, x, y);
    };
    let types = [a.ty(), b.ty()];
    if !types.into_iter().all(is_numeric) {
        return on_names(cx, op, a, b);
    }
    let Some(plan) = op.plan(types[0], types[1]) else { return Err(mismatch(cx, op, a, b)) };
    if types == [Type::Char; 2] && op == Op::Equal {
        a.common_len(b).map_err(|error| advised(error, "`~` compares whole strings"))?;
    }
    if plan.operands == types {
        return on_numbers(cx, op, plan, [a, b]);
    }
    on_numbers(cx, op, plan, [in_unit(cx, a, plan.operands[0])?, in_unit(cx, b, plan.operands[1])?])
}

#[inline(always)]
fn on_numbers(cx: &Runtime, op: Op, plan: Plan, operands: [Flat; 2]) -> Result<Value> {
    let Plan { operands: [x, y], result } = plan;
    let has_floats = x.is_fractional() || y.is_fractional() || result.is_fractional();
    let are_bytes = x.layout() == Layout::U8 && y.layout() == Layout::U8;
    match op.is_comparison() {
        true if has_floats => {
            combine(cx, operands, result, &|a, b, out| loops::compare_floats(op, a, b, out))
        }
        true if are_bytes => {
            combine(cx, operands, result, &|a, b, out| loops::compare_wholes::<u8>(op, a, b, out))
        }
        true => {
            combine(cx, operands, result, &|a, b, out| loops::compare_wholes::<i64>(op, a, b, out))
        }
        false if has_floats => {
            combine(cx, operands, result, &|a, b, out| loops::floats(op, a, b, out))
        }
        false if are_bytes && op.is_choice() => {
            combine(cx, operands, result, &|a, b, out| loops::bytes(op, y, a, b, out))
        }
        false => combine(cx, operands, result, &|a, b, out| loops::wholes(op, result, a, b, out)),
    }
}

/// `ty$value`
pub fn cast(cx: &Runtime, ty: Type, value: Value) -> Result<Value> {
    text::convert(cx, Atom::Whole(Type::Short, ty.code().into()).value(cx), value)
}

/// Times as another type. As floats, durations count days.
fn in_unit(cx: &Runtime, times: Flat, ty: Type) -> Result<Flat> {
    const NANOSECONDS_PER_DAY: f64 = 86_400e9;
    let converted = match ty {
        _ if ty == times.ty() => return Ok(times),
        Type::Float if is_duration(times.ty()) => {
            let nanoseconds = cast(cx, Type::Timespan, times.value(cx))?;
            binary(cx, Op::Divide, nanoseconds, cx.double(NANOSECONDS_PER_DAY))?
        }
        _ => cast(cx, ty, times.value(cx))?,
    };
    Flat::numeric(cx, converted)
}

/// Symbols and guids are compared and filled, each only with its own kind.
fn on_names(cx: &Runtime, op: Op, x: Flat, y: Flat) -> Result<Value> {
    if x.ty() != y.ty() || !(op.is_comparison() || op == Op::Fill) {
        return Err(mismatch(cx, op, x, y));
    }
    let Some(len) = x.common_len(y)? else {
        return match (x, y) {
            (_, Flat::Atom(atom)) if op == Op::Fill => {
                Ok(if atom.is_null() { x } else { y }.value(cx))
            }
            _ => Ok(Value::bool(holds(op, order::compare(cx, x.value(cx), y.value(cx))?))),
        };
    };
    let null = Flat::Atom(Atom::null(cx, x.ty()));
    let made = match (x.ty(), op) {
        (Type::Guid, Op::Fill) => filled::<Guid>(cx, len, [x, y, null]),
        (_, Op::Fill) => filled::<Value>(cx, len, [x, y, null]),
        (Type::Guid, _) => compared(cx, op, len, [x, y], |a: Guid, b| Ok(a.cmp(&b))),
        (_, Op::Equal | Op::Unequal) => compared(cx, op, len, [x, y], |a: Value, b| {
            Ok(if a == b { Ordering::Equal } else { Ordering::Less })
        }),
        _ => compared(cx, op, len, [x, y], |a: Value, b| {
            let spelt = |name: Value| name.as_symbol().map(|name| spelling(cx, name));
            Ok(spelt(a).transpose()?.cmp(&spelt(b).transpose()?))
        }),
    };
    made.map(Value::from)
}

fn filled<T: Item + PartialEq>(cx: &Runtime, len: usize, [x, y, null]: [Flat; 3]) -> Result<List> {
    let (fills, items, null) = (spread::<T>(cx, x)?, spread::<T>(cx, y)?, spread(cx, null)?(0));
    List::tabulate(cx, x.ty(), len, |at| Ok(if items(at) == null { fills(at) } else { items(at) }))
}

fn compared<T: Item>(
    cx: &Runtime,
    op: Op,
    len: usize,
    [x, y]: [Flat; 2],
    order: impl Fn(T, T) -> Result<Ordering>,
) -> Result<List> {
    let (left, right) = (spread(cx, x)?, spread(cx, y)?);
    let answers = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|o| holds(op, o));
    List::tabulate(cx, Type::Boolean, len, |at| {
        Ok(u8::from(answers[(order(left(at), right(at))? as i8 + 1) as usize]))
    })
}

/// Reads a vector's items as they are stored, or an atom at every position.
pub fn spread<T: Item>(cx: &Runtime, flat: Flat) -> Result<impl Fn(usize) -> T> {
    let (list, mask) = match flat {
        Flat::Atom(atom) => (List::expect(cx, narrow(cx, &[atom.value(cx)])?)?, 0),
        Flat::Vector(list) => (list, usize::MAX),
    };
    let items = list.items::<T>(cx);
    Ok(move |at: usize| items[at & mask])
}

#[inline]
fn holds(comparison: Op, order: Ordering) -> bool {
    match comparison {
        Op::Equal => order.is_eq(),
        Op::Unequal => order.is_ne(),
        Op::Less => order.is_lt(),
        Op::AtLeast => order.is_ge(),
        Op::Greater => order.is_gt(),
        _ => order.is_le(),
    }
}

#[cold]
fn mismatch(cx: &Runtime, op: Op, x: Flat, y: Flat) -> Diagnostic {
    let remedy = match [x.ty(), y.ty()] {
        [Type::Char, Type::Char] if op == Op::Add => "; `,` joins strings",
        [Type::Symbol, Type::Char] | [Type::Char, Type::Symbol] => {
            "; `$\"ab\" is the symbol `ab, and `string` goes the other way"
        }
        [Type::Char, _] | [_, Type::Char] => "; \"J\"$ or \"F\"$ reads a number from a string",
        _ => "",
    };
    let [x, y] = [x, y].map(|flat| format!("{} ({})", flat.ty().name(), cx.show(flat.value(cx))));
    signal("type", format!("{} does not take {x} with {y}{remedy}", op.name()))
}
