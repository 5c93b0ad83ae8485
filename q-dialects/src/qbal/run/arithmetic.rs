//! The operators. One that is given nothing yields nothing.

use std::borrow::Cow;
use std::cmp::Ordering;

use q_core::raw::number::{Integer, Rounding};
use q_core::raw::*;

use crate::qbal::data::NOTHING;

#[inline]
pub fn integer<'a>(cx: &Runtime, atom: &'a Value) -> Result<Cow<'a, Integer>> {
    atom.as_integer().ok_or_else(|| {
        Diagnostic::new(Cause::Type, format!("the statement {} is not a number", cx.show(*atom)))
    })
}

#[inline]
fn binary(
    cx: &Runtime,
    [x, y]: [Value; 2],
    operate: impl FnOnce(&Integer, &Integer) -> Result<Integer>,
) -> Result<Value> {
    if x == NOTHING || y == NOTHING {
        return Ok(NOTHING);
    }
    Ok(cx.number(operate(&*integer(cx, &x)?, &*integer(cx, &y)?)?))
}

#[inline]
fn compare(cx: &Runtime, x: Value, y: Value, holds: fn(Ordering) -> bool) -> Result<Value> {
    if let (Some(x), Some(y)) = (x.as_fixnum(), y.as_fixnum()) {
        return Ok(Value::int(holds(x.cmp(&y)).into()));
    }
    binary(cx, [x, y], |x, y| Ok(i64::from(holds(x.sub(cx, y)?.sign())).into()))
}

#[inline]
pub fn successor(cx: &Runtime, x: Value) -> Result<Value> {
    x.as_fixnum().map_or_else(|| add(cx, x, Value::int(1)), |n| Ok(cx.integer(n + 1)))
}

#[builtin(name = "%add", prim = Prim::Add)]
pub fn add(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    binary(cx, [x, y], |x, y| x.add(cx, y))
}

#[builtin(name = "%subtract", prim = Prim::Subtract)]
pub fn subtract(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    binary(cx, [x, y], |x, y| x.sub(cx, y))
}

#[builtin(name = "%multiply", prim = Prim::Multiply)]
pub fn multiply(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    binary(cx, [x, y], |x, y| x.mul(cx, y))
}

#[builtin(name = "%quotient", prim = Prim::Quotient)]
pub fn quotient(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    binary(cx, [x, y], |x, y| x.quotient(cx, y, Rounding::Truncate))
}

#[builtin(name = "%remainder", prim = Prim::Remainder)]
pub fn remainder(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    binary(cx, [x, y], |x, y| x.remainder(cx, y, Rounding::Truncate))
}

#[builtin(name = "%power")]
pub fn power(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    binary(cx, [x, y], |base, exponent| {
        if exponent.is_negative() {
            return Err(Diagnostic::range(format!("the exponent {exponent} is negative")));
        }
        // Only 0, 1 and -1 have such powers that fit in memory, and parity decides those.
        let huge = u64::MAX - u64::from(!exponent.is_odd());
        base.pow(cx, exponent.to_u64().unwrap_or(huge))
    })
}

macro_rules! comparisons {
    ($($name:ident $holds:ident,)*) => {$(
        #[builtin(name = "%compare")]
        pub fn $name(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
            compare(cx, x, y, Ordering::$holds)
        }
    )*};
}

comparisons! {
    equal is_eq,
    unequal is_ne,
    less is_lt,
    greater is_gt,
    at_most is_le,
    at_least is_ge,
}
