//! Sums, products, minima and maxima of all items. They skip the nulls of a vector.

use q_core::raw::kernel::reduce;

use super::binary::binary;
use super::loops;
use super::operation::{Op, total_type};
use super::selection::count_true;
use crate::lanes::{Flat, Lane, visit_long_runs};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[SUM, PRD, MIN, MAX, ALL, ANY];

/// The total. The nulls of a vector count as zero, and a table has a total for each column.
///
/// ```kdb
/// q)sum 40 0N 2
/// 42
/// q)sum 1101b
/// 3i
/// ```
#[builtin(name = "sum")]
pub fn sum(cx: &Runtime, x: Value) -> Result<Value> {
    total(cx, Op::Add, x)
}

/// The product. The nulls of a vector count as one.
///
/// ```kdb
/// q)prd 1.5 0n 4
/// 6f
/// ```
#[builtin(name = "prd")]
fn prd(cx: &Runtime, x: Value) -> Result<Value> {
    total(cx, Op::Multiply, x)
}

/// The least item that is not null, or else infinity.
///
/// ```kdb
/// q)min 8 0N 6
/// 6
/// ```
#[builtin(name = "min")]
fn min(cx: &Runtime, x: Value) -> Result<Value> {
    total(cx, Op::Min, x)
}

/// The greatest item that is not null, or else negative infinity.
///
/// ```kdb
/// q)max 09:15 17:40 0Nu
/// 17:40
/// ```
#[builtin(name = "max")]
fn max(cx: &Runtime, x: Value) -> Result<Value> {
    total(cx, Op::Max, x)
}

/// Whether no item is zero.
///
/// ```kdb
/// q)all 4 5 6>3
/// 1b
/// ```
#[builtin(name = "all")]
fn all(cx: &Runtime, x: Value) -> Result<Value> {
    by_column(cx, x, &|x| total(cx, Op::Min, truths(cx, x)?))
}

/// Whether some item is not zero.
///
/// ```kdb
/// q)any 4 5 6>6
/// 0b
/// ```
#[builtin(name = "any")]
fn any(cx: &Runtime, x: Value) -> Result<Value> {
    by_column(cx, x, &|x| total(cx, Op::Max, truths(cx, x)?))
}

/// Whether each item is not zero.
pub fn truths(cx: &Runtime, x: Value) -> Result<Value> {
    match List::of(x) {
        Some(list) if list.ty() == Type::Boolean => Ok(x),
        Some(list) if list.is_empty() => List::empty(cx, Type::Boolean).map(Value::from),
        _ => binary(cx, Op::Unequal, x, Value::FALSE),
    }
}

/// Aggregates a list or an atom, a dictionary's values, or each column of a table.
pub fn by_column(
    cx: &Runtime,
    x: Value,
    aggregate: &dyn Fn(Value) -> Result<Value>,
) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(dict) => by_column(cx, dict.peek_values(), aggregate),
        Form::Table(table) => {
            let column = |at| by_column(cx, table.peek_columns().peek(cx, at), aggregate);
            Dict::new(cx, table.names(), collect(cx, table.width(), column)?).map(Value::from)
        }
        _ => aggregate(plain(cx, x)?),
    }
}

/// `op` is one of `+ * & |`.
pub fn total(cx: &Runtime, op: Op, x: Value) -> Result<Value> {
    by_column(cx, x, &|x| match List::of_type(x, Type::Mixed) {
        Some(list) if list.is_empty() => Ok(owned::share(cx, x)),
        Some(list) => {
            let total = (0..list.len())
                .try_fold(None, |total, at| accumulate(cx, op, total, list.item(cx, at)).map(Some));
            Ok(total?.unwrap_or(x))
        }
        None => match Flat::numeric(cx, x)? {
            Flat::Atom(_) => Ok(x),
            Flat::Vector(list) => Ok(of_vector(cx, op, list)?.value(cx)),
        },
    })
}

/// Takes in the next item of a general list. A sum or a product skips a null atom even there.
pub fn accumulate(cx: &Runtime, op: Op, total: Option<Value>, item: Value) -> Result<Value> {
    cx.charge(2)?;
    let item = match Atom::of(item) {
        Some(atom) if atom.is_null() && !op.is_choice() => {
            binary(cx, Op::Fill, Value::bool(op == Op::Multiply), item)?
        }
        _ => item,
    };
    total.map_or(Ok(item), |total| binary(cx, op, total, item))
}

fn of_vector(cx: &Runtime, op: Op, list: List) -> Result<Atom> {
    fn in_lanes<T: Total>(cx: &Runtime, op: Op, list: List, ty: Type) -> Result<Atom> {
        let mut total = T::identity(op, ty);
        visit_long_runs(cx, list, &mut |items| {
            total = T::merge(op, total, T::of_all(op, ty, items))
        })?;
        Ok(total.to_atom(ty))
    }
    let ty = result_type(op, list.ty());
    if list.ty() == Type::Boolean {
        let trues = count_true(cx, list)?;
        let holds = if op == Op::Max { trues > 0 } else { trues == list.len() };
        return Ok(Atom::Whole(ty, if op == Op::Add { trues as i64 } else { holds.into() }));
    }
    if ty.is_fractional() {
        in_lanes::<f64>(cx, op, list, ty)
    } else {
        in_lanes::<i64>(cx, op, list, ty)
    }
}

pub fn result_type(op: Op, items: Type) -> Type {
    if op.is_choice() { items } else { total_type(items) }
}

/// A lane that `+ * & |` accumulate.
pub trait Total: Lane {
    /// The total of no items of a type.
    fn identity(op: Op, ty: Type) -> Self;

    /// A null on either side is no different from other numbers.
    fn merge(op: Op, total: Self, item: Self) -> Self;

    #[inline(always)]
    fn or(self, instead: Self) -> Self {
        if self.is_null() { instead } else { self }
    }

    fn of_all(op: Op, ty: Type, items: &[Self]) -> Self {
        let identity = Self::identity(op, ty);
        let present = move |item: Self| item.or(identity);
        match op {
            Op::Add => reduce(identity, items, present, |a, b| Self::merge(Op::Add, a, b)),
            Op::Min => reduce(identity, items, present, |a, b| Self::merge(Op::Min, a, b)),
            Op::Max => reduce(identity, items, present, |a, b| Self::merge(Op::Max, a, b)),
            _ => items.iter().fold(identity, |total, &item| Self::merge(op, total, present(item))),
        }
    }
}

impl Total for i64 {
    fn identity(op: Op, ty: Type) -> i64 {
        match op {
            Op::Min => bounds(ty).1,
            Op::Max => bounds(ty).0,
            _ => (op == Op::Multiply).into(),
        }
    }

    #[inline(always)]
    fn merge(op: Op, total: i64, item: i64) -> i64 {
        match op {
            Op::Add => total.wrapping_add(item),
            Op::Min => total.min(item),
            Op::Max => total.max(item),
            _ => total.wrapping_mul(item),
        }
    }
}

impl Total for f64 {
    fn identity(op: Op, _: Type) -> f64 {
        match op {
            Op::Min => f64::INFINITY,
            Op::Max => f64::NEG_INFINITY,
            _ => (op == Op::Multiply).into(),
        }
    }

    #[inline(always)]
    fn merge(op: Op, total: f64, item: f64) -> f64 {
        match op {
            Op::Add => total + item,
            Op::Min => loops::float(Op::Min, total, item),
            Op::Max => loops::float(Op::Max, total, item),
            _ => total * item,
        }
    }
}
