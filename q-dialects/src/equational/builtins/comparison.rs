//! Comparing and sorting. Lists of other things than these rules know are left to the prelude.

use std::cmp::Ordering;

use q_core::raw::collections::sort::MergeSort;

use super::{items_of, rules, unsuitable};
use crate::equational::common::*;
use crate::equational::reduce;

pub const RULES: &[Builtin] = rules![
    EQUAL,
    UNEQUAL,
    LESS,
    GREATER,
    AT_MOST,
    AT_LEAST,
    SAME,
    DIFFERENT,
    SAME.named("eq"),
    DIFFERENT.named("neq"),
];

/// The order of the first items that differ. It is `None` for a NaN.
fn compare(cx: &Runtime, x: Value, y: Value, takes_tuples: bool) -> Result<Option<Ordering>> {
    let (mut next, mut pending) = (Some((x, y)), Vec::new());
    while let Some((x, y)) = next.take().or_else(|| pending.pop()) {
        cx.charge(1)?;
        cx.reserve(size_of_val(&pending[..]))?;
        let is_of = |shape: Shape, term| match Term::of(term) {
            Term::Empty(own) | Term::Cell(own, ..) => own == shape,
            other => shape == Shape::Tuple && matches!(other, Term::Tuple(_)),
        };
        let mut shapes = [Shape::List].into_iter().chain(takes_tuples.then_some(Shape::Tuple));
        let order = if let Some((x, y)) = x.as_real().zip(y.as_real()) {
            x.compare(cx, &y)?
        } else if let Some((x, y)) = x.as_string().zip(y.as_string()) {
            cx.charge(1 + x.len().min(y.len()) / 64)?;
            Some(x.compare(cx, y))
        } else if let Some(shape) = shapes.find(|shape| is_of(*shape, x) && is_of(*shape, y)) {
            let (x, y) = (shape.split(cx, x), shape.split(cx, y));
            if let Some(((a, x_rest), (b, y_rest))) = x.zip(y) {
                next = Some((a, b));
                pending.push((x_rest, y_rest));
            }
            Some(x.is_some().cmp(&y.is_some()))
        } else {
            match (Enumeration::of(x), Enumeration::of(y)) {
                (Some((one, x)), Some((other, y))) if one == other => Some(x.cmp(&y)),
                _ => return Err(unsuitable()),
            }
        };
        if order != Some(Ordering::Equal) {
            return Ok(order);
        }
    }
    Ok(Some(Ordering::Equal))
}

/// Whether two numbers, strings, members of one enumeration, lists or tuples are equal.
///
/// ```equational
/// ==> (1=1.0, [1,"a"]=[1,"b"], a=a)
/// (true,false,a=a)
/// ```
#[builtin(name = "=")]
fn equal(cx: &Runtime, x: Value, y: Value) -> Result<bool> {
    Ok(compare(cx, x, y, true)? == Some(Ordering::Equal))
}

/// The opposite of `=`.
#[builtin(name = "<>")]
fn unequal(cx: &Runtime, x: Value, y: Value) -> Result<bool> {
    equal(cx, x, y).map(|is_equal| !is_equal)
}

macro_rules! orders {
    ($($function:ident $name:literal $test:ident;)*) => {$(
        /// Compares two numbers, strings, members of one enumeration, or lists.
        #[builtin(name = $name)]
        fn $function(cx: &Runtime, x: Value, y: Value) -> Result<bool> {
            Ok(compare(cx, x, y, false)?.is_some_and(Ordering::$test))
        }
    )*};
}

orders! {
    less "<" is_lt;
    greater ">" is_gt;
    at_most "<=" is_le;
    at_least ">=" is_ge;
}

/// Whether any two values are identical terms.
///
/// ```equational
/// ==> (f a == f a, 1 == 1.0)
/// (true,false)
/// ```
#[builtin(name = "==")]
fn same(cx: &Runtime, x: Value, y: Value) -> Result<bool> {
    identical(cx, x, y)
}

/// The opposite of `==`.
#[builtin(name = "!=")]
fn different(cx: &Runtime, x: Value, y: Value) -> Result<bool> {
    identical(cx, x, y).map(|is_same| !is_same)
}

/// A list in an order, with equal items as they were. It declines if the order does not decide.
#[builtin(name = "%sorted")]
pub async fn sorted(cx: &mut Caller, order: Kept, list: Kept) -> Result<Value> {
    let items = match items_of(cx, cx.get(list)) {
        Err(error) if error.cause == Cause::Failure => return Ok(Value::DECLINED),
        items => cx.keep(cx.vector(items?)?),
    };
    let item =
        |cx: &Runtime, at| cx.get(items).as_vector().and_then(|all| all.get(at)).unwrap_or(UNIT);
    let (apply, count) = (cx.keep(cx.builtin(&reduce::APPLY)?), cx.get(list).list_items().count());
    let mut sort = MergeSort::new(cx, count)?;
    while let Some((a, b)) = sort.question() {
        let partial = cx.call(apply, [cx.get(order), item(cx, a)]).await?;
        match cx.call(apply, [partial, item(cx, b)]).await? {
            answer @ (Value::TRUE | Value::FALSE) => sort.answer(answer == Value::TRUE),
            _ => return Ok(Value::DECLINED),
        }
    }
    cx.list(sort.into_order().into_iter().map(|at| item(cx, at)))
}
