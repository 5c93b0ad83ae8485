//! Counting through numbers and enumerations. In a range, a part that is left out is `()`.

use q_core::raw::ListBuilder;
use q_core::raw::number::{Integer, Real, Rounding};

use super::{rules, unsuitable};
use crate::equational::common::*;

pub const RULES: &[Builtin] = rules![ORD, SUCC, PRED, LIST_RANGE, STEPS, STEP];

/// An endless series, of numbers or of the members that have those ranks.
struct Series {
    members: Option<Enumeration>,
    first: Real,
    stride: Real,
}

impl Series {
    fn new(cx: &Runtime, first: Value, next: Value) -> Result<Series> {
        let members = Enumeration::of(first).map(|(members, _)| members);
        let first = Series::position(members, first)?;
        let stride = match next {
            UNIT => Integer::from(1_i64).into(),
            _ => Series::position(members, next)?.sub(cx, &first)?,
        };
        Ok(Series { members, first, stride })
    }

    fn position(members: Option<Enumeration>, term: Value) -> Result<Real> {
        match (members, Enumeration::of(term), term.as_real()) {
            (Some(wanted), Some((own, rank)), _) if own == wanted => Ok(Integer::from(rank).into()),
            (None, _, Some(number)) if number.is_finite() => Ok(number.into_owned()),
            _ => Err(unsuitable()),
        }
    }

    /// How many items do not lie beyond `last`. Rounding does not cost a float the last one.
    fn count(&self, cx: &Runtime, last: Value) -> Result<i64> {
        const SLACK: f64 = 1e-10;
        let distance = Series::position(self.members, last)?.sub(cx, &self.first)?;
        let strides = match distance.div(cx, &self.stride)? {
            strides if !strides.is_finite() => return Err(unsuitable()),
            strides if self.stride.is_exact() && self.first.is_exact() => strides,
            strides => (strides.to_f64() + SLACK).into(),
        };
        Ok(strides.to_integer(cx, Rounding::Floor)?.saturating_i64().saturating_add(1).max(0))
    }

    fn item(&self, cx: &Runtime, at: i64) -> Result<Option<Value>> {
        let offset = self.stride.mul(cx, &Integer::from(at).into())?;
        match (self.members, self.first.add(cx, &offset)?) {
            (Some(members), Real::Integer(rank)) => members.member(cx, rank.saturating_i64()),
            (_, number) => Ok(Some(cx.number(number))),
        }
    }
}

/// The place of a character, a truth value or another member in its enumeration, from 0.
#[builtin(name = "ord")]
fn ord(member: Value) -> Result<i64> {
    Enumeration::of(member).map(|(_, rank)| rank).ok_or_else(unsuitable)
}

fn neighbour(cx: &Runtime, x: Value, offset: i64) -> Result<Value> {
    match x.as_integer() {
        Some(n) => Ok(cx.number(n.add(cx, &offset.into())?)),
        None if x.as_real().is_some() => Err(unsuitable()),
        None => Series::new(cx, x, UNIT)?.item(cx, offset)?.ok_or_else(unsuitable),
    }
}

/// The next integer, or the next member of an enumeration.
#[builtin(name = "succ")]
fn succ(cx: &Runtime, x: Value) -> Result<Value> {
    neighbour(cx, x, 1)
}

/// The integer before, or the member before.
#[builtin(name = "pred")]
fn pred(cx: &Runtime, x: Value) -> Result<Value> {
    neighbour(cx, x, -1)
}

/// `[first,next..last]`
#[builtin(name = "%list_range")]
fn list_range(cx: &Runtime, first: Value, next: Value, last: Value) -> Result<Value> {
    let (series, mut list) = (Series::new(cx, first, next)?, ListBuilder::default());
    for at in 0..series.count(cx, last)? {
        cx.charge(1)?;
        series.item(cx, at)?.map_or(Ok(()), |item| list.push(cx, item))?;
    }
    Ok(list.finish(cx, Value::NIL))
}

/// The count of a range's items, or -1 if it has no last.
#[builtin(name = "%steps")]
fn steps(cx: &Runtime, first: Value, next: Value, last: Value) -> Result<i64> {
    let series = Series::new(cx, first, next)?;
    if last == UNIT { Ok(-1) } else { series.count(cx, last) }
}

/// A tuple of one item of a range, or of none if its enumeration has ended.
#[builtin(name = "%step")]
fn step(cx: &Runtime, first: Value, next: Value, at: i64) -> Result<Value> {
    tuple(cx, Series::new(cx, first, next)?.item(cx, at)?.as_slice())
}
