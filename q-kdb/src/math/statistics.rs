//! Averages and spreads. They are floats, and leave out the nulls of a vector.

use q_core::raw::kernel::reduce;

use super::binary::binary;
use super::operation::Op;
use super::totals::{Total, by_column, sum};
use super::unary::{is_null, not, sqrt};
use crate::lanes::{Flat, visit};
use crate::order;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[AVG, MED, VAR, SVAR, DEV, SDEV, WSUM, WAVG];

/// The mean.
///
/// ```kdb
/// q)avg 4 0N 7
/// 5.5
/// ```
#[builtin(name = "avg")]
fn avg(cx: &Runtime, x: Value) -> Result<Value> {
    by_column(cx, x, &|x| match vector_of(cx, x)? {
        Some(list) => mean(cx, list).map(|(mean, _)| cx.double(mean)),
        None => binary(cx, Op::Divide, sum(cx, as_floats(cx, x)?)?, Value::index(count(x))),
    })
}

/// The middle item in order, or the mean of the middle two. Nulls count as the least.
///
/// ```kdb
/// q)med 90 1 4 7
/// 5.5
/// ```
#[builtin(name = "med")]
fn med(cx: &Runtime, x: Value) -> Result<Value> {
    by_column(cx, x, &|x| {
        let x = vector_of(cx, x)?.map_or(x, Value::from);
        let middle = [count(x).wrapping_sub(1) / 2, count(x) / 2].map(|at| at as i64);
        avg(cx, gather(cx, order::sorted(cx, x, false)?, &middle)?)
    })
}

/// The variance of a whole population.
///
/// ```kdb
/// q)var 1 5 9 9
/// 11f
/// ```
#[builtin(name = "var")]
fn var(cx: &Runtime, x: Value) -> Result<Value> {
    variance(cx, x, false)
}

/// The variance of a sample, which divides by one less than the count.
///
/// ```kdb
/// q)svar 1 5 9
/// 16f
/// ```
#[builtin(name = "svar")]
fn svar(cx: &Runtime, x: Value) -> Result<Value> {
    variance(cx, x, true)
}

/// The standard deviation: the square root of `var`.
#[builtin(name = "dev")]
fn dev(cx: &Runtime, x: Value) -> Result<Value> {
    sqrt(cx, var(cx, x)?)
}

/// The standard deviation of a sample: the square root of `svar`.
#[builtin(name = "sdev")]
fn sdev(cx: &Runtime, x: Value) -> Result<Value> {
    sqrt(cx, svar(cx, x)?)
}

/// The sum of `y`, weighted by `x`. That of two vectors of integers is a float.
///
/// ```kdb
/// q)10 1 wsum 4 2
/// 42f
/// ```
#[builtin(name = "wsum")]
fn wsum(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    weighted_sum(cx, x, y, &|x| sum(cx, x))
}

/// The mean of `y`, weighted by `x`. A pair with a null in it is left out.
///
/// ```kdb
/// q)300 100 50 wavg 10 14 0n
/// 11f
/// ```
#[builtin(name = "wavg")]
fn wavg(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    weighted_mean(cx, x, y, &|x| sum(cx, x))
}

/// Adds up all items, or those of each group.
type Sum<'a> = &'a dyn Fn(Value) -> Result<Value>;

pub fn weighted_sum(cx: &Runtime, weights: Value, x: Value, sum: Sum) -> Result<Value> {
    let has_integers = |side| List::of(side).is_some_and(|list| list.ty().is_integer());
    let are_integers = has_integers(weights) && has_integers(x);
    let weights = if are_integers { as_floats(cx, weights)? } else { weights };
    sum(binary(cx, Op::Multiply, weights, x)?)
}

pub fn weighted_mean(cx: &Runtime, weights: Value, x: Value, sum: Sum) -> Result<Value> {
    let weights = as_floats(cx, weights)?;
    let [total, weight] =
        [x, are_present(cx, x)?].map(|x| sum(binary(cx, Op::Multiply, weights, x)?));
    binary(cx, Op::Divide, total?, weight?)
}

/// The same numbers as floats, at any depth. It may be the argument itself.
pub fn as_floats(cx: &Runtime, x: Value) -> Result<Value> {
    match List::of_type(x, Type::Float) {
        Some(_) => Ok(x),
        None => binary(cx, Op::Divide, x, Value::TRUE),
    }
}

/// `not null x`
pub fn are_present(cx: &Runtime, x: Value) -> Result<Value> {
    not(cx, is_null(cx, x)?)
}

/// The numbers of an atom, a vector or `()`, and `None` for any other general list.
fn vector_of(cx: &Runtime, x: Value) -> Result<Option<List>> {
    match List::of_type(x, Type::Mixed) {
        Some(list) if list.is_empty() => List::empty(cx, Type::Float).map(Some),
        Some(_) => Ok(None),
        None => match Flat::numeric(cx, x)? {
            Flat::Vector(list) => Ok(Some(list)),
            Flat::Atom(_) => narrow(cx, &[x]).map(List::of),
        },
    }
}

/// The mean of the items that are not null, and their count.
fn mean(cx: &Runtime, list: List) -> Result<(f64, usize)> {
    let (mut total, mut count) = (0.0, 0);
    visit(cx, list, &mut |_, items: &[f64]| {
        total += f64::of_all(Op::Add, Type::Float, items);
        count += items.iter().filter(|x| !x.is_nan()).count();
    })?;
    Ok((total / count as f64, count))
}

/// What the squared deviations of so many items are divided by.
pub fn degrees_of_freedom(count: usize, is_sample: bool) -> f64 {
    count.saturating_sub(is_sample.into()) as f64
}

/// It finds the mean first, which keeps the digits of a small spread about a large one.
fn variance(cx: &Runtime, x: Value, is_sample: bool) -> Result<Value> {
    by_column(cx, x, &|x| {
        let Some(list) = vector_of(cx, x)? else {
            let mean = avg(cx, x)?;
            let deviations =
                parts(cx, x, &mut |x| binary(cx, Op::Subtract, as_floats(cx, x)?, mean))?;
            let squares = sum(cx, binary(cx, Op::Multiply, deviations, deviations)?)?;
            let divisor = cx.double(degrees_of_freedom(count(x), is_sample));
            return binary(cx, Op::Divide, squares, divisor);
        };
        let ((mean, count), mut squares) = (mean(cx, list)?, 0.0);
        let square = move |x: f64| if x.is_nan() { 0.0 } else { (x - mean) * (x - mean) };
        visit(cx, list, &mut |_, items| squares += reduce(0.0, items, square, |a, b| a + b))?;
        Ok(cx.double(squares / degrees_of_freedom(count, is_sample)))
    })
}
