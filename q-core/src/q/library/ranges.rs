//! Ranges and cycles, which take no space however long they are.

use super::operators::{AT_LEAST, AT_MOST};
use crate::number::{Integer, Real, Rounding};
use crate::q::data::arithmetic;
use crate::q::data::lazy::{Filter, Lazy};
use crate::q::data::range::{Cyclic, Progression};
use crate::q::data::sequence::{self, ENDLESS};
use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] =
    &[TO, COUNTED, BY, UPTO, DOWNTO, CYCLIC, FINITE_PART, CYCLE_PART, FINITE_LENGTH, CYCLE_LENGTH];

fn length(count: &Integer) -> Result<usize> {
    match usize::try_from(count.saturating_i64()).unwrap_or(0) {
        ENDLESS.. => Err(Diagnostic::range("this range is too large to count")
            .with_help("`by` makes an endless one")),
        count => Ok(count),
    }
}

/// The integers from the left operand up to the right, which is left out. As an index it selects
/// a part, and then a negative bound counts from the end, which is -1.
///
/// ```q
/// Q1> "abcdef" (1 to -2)
/// bcde
/// ```
#[builtin(name = "to", infix)]
pub fn to(cx: &Runtime, start: &Integer, end: &Integer) -> Result<Value> {
    let count = length(&end.sub(cx, start)?)?;
    Ok(Progression::between(cx, cx.number(start.clone()), cx.number(end.clone()), count))
}

/// So many integers, from the left operand up.
#[builtin(name = "for", infix)]
fn counted(cx: &Runtime, start: &Integer, count: &Integer) -> Result<Value> {
    let start = cx.number(start.clone());
    charge_for_number(cx, start)?;
    Ok(Progression::make(cx, start, Value::int(1), length(count)?))
}

/// The endless sequence from a start, in steps.
///
/// ```q
/// Q1> 1 by 2 upto 9
/// 1 3 5 7 9
/// ```
#[builtin(name = "by", infix)]
fn by(cx: &Runtime, start: Value, step: Value) -> Result<Value> {
    let (start, step) = (resolve(start), resolve(step));
    arithmetic::number(cx, &start).and(arithmetic::number(cx, &step))?;
    Ok(Progression::make(cx, start, step, ENDLESS))
}

/// The elements of a sequence while they are at most a limit. A number counts up in ones.
///
/// ```q
/// Q1> 2 upto 5
/// 2 3 4 5
/// ```
#[builtin(name = "upto", infix)]
fn upto(cx: &Runtime, source: Value, limit: Value) -> Result<Value> {
    limited(cx, source, known(limit)?, 1, &AT_LEAST)
}

/// The elements of a sequence while they are at least a limit. A number counts down in ones.
#[builtin(name = "downto", infix)]
fn downto(cx: &Runtime, source: Value, limit: Value) -> Result<Value> {
    limited(cx, source, known(limit)?, -1, &AT_MOST)
}

/// `limit_test` takes the limit and then an element.
fn limited(
    cx: &Runtime,
    source: Value,
    limit: Value,
    direction: i32,
    limit_test: &'static Builtin,
) -> Result<Value> {
    let mut source = sequence::indexed(cx, source)?;
    if !sequence::is_sequence(source) {
        arithmetic::real(cx, &source).and(arithmetic::real(cx, &limit))?;
        source = Progression::make(cx, source, Value::int(direction), ENDLESS);
    }
    if let Some(range) = Progression::of(source)
        && let Some(count) = count_within(cx, range, limit, direction > 0)?
    {
        return Ok(Progression::make(cx, range.start(), range.step(), count.min(range.count())));
    }
    let test = cx.closure(limit_test, &[limit])?.into();
    Lazy::filter(cx, Filter::While, source, Cyclic::repeat(cx, test)?)
}

/// How many terms are within a limit that they move toward, if that is not too many to count.
fn count_within(
    cx: &Runtime,
    range: Progression,
    limit: Value,
    is_upward: bool,
) -> Result<Option<usize>> {
    let (start, step) = (range.start(), range.step());
    if let [Some(start), Some(step), Some(limit)] = [start, step, limit].map(Value::as_fixnum)
        && step != 0
        && (step > 0) == is_upward
    {
        let count = num_integer::div_floor(limit - start, step).saturating_add(1);
        return Ok(length(&Integer::Small(count)).ok());
    }
    let (Some(start), Some(step), Some(limit)) = (start.as_real(), step.as_real(), limit.as_real())
    else {
        return Ok(None);
    };
    if ![&start, &step, &limit].iter().all(|x| x.is_finite())
        || step.is_zero()
        || step.is_positive() != is_upward
    {
        return Ok(None);
    }
    let steps = limit.sub(cx, &start)?.div(cx, &step)?;
    let Some(last) =
        steps.is_finite().then(|| steps.to_integer(cx, Rounding::Floor)).transpose()?
    else {
        return Ok(None);
    };
    let Ok(mut count) = length(&last.add(cx, &Integer::Small(1))?) else { return Ok(None) };
    // Rounding may put the term at the edge on the other side of the limit.
    let is_within = |index: usize| -> Result<bool> {
        let term: Real = arithmetic::real(cx, &range.term(cx, index)?)?.into_owned();
        Ok(term
            .compare(cx, &limit)?
            .is_some_and(|order| order.is_eq() || order.is_lt() == is_upward))
    };
    if !steps.is_exact() && is_within(count)? {
        count += 1;
    } else if !steps.is_exact() && count > 0 && !is_within(count - 1)? {
        count -= 1;
    }
    Ok(Some(count))
}

/// The left sequence, and then the right one again and again.
///
/// ```q
/// Q1> [0] cyclic [1 2] take 6
/// 0 1 2 1 2 1
/// ```
#[builtin(name = "cyclic", infix)]
fn cyclic(cx: &Runtime, prefix: Items, cycle: Items) -> Result<Value> {
    let (prefix, cycle) = (prefix.all(cx)?, cycle.all(cx)?);
    if cycle.is_empty() {
        return sequence::from_items(cx, &prefix);
    }
    Ok(Cyclic::make(cx, cx.vector(prefix)?, cx.vector(cycle)?))
}

/// The left operand of `cyclic`, or all of a finite sequence.
#[builtin(name = "finite_part", postfix)]
fn finite_part(cx: &Runtime, sequence: Items) -> Result<Value> {
    let part = Cyclic::of(resolve(sequence.0)).map_or(sequence.0, Cyclic::prefix);
    sequence::from_items(cx, &Items(part).all(cx)?)
}

/// The right operand of `cyclic`, or `[]` for a finite sequence.
#[builtin(name = "cycle_part", postfix)]
fn cycle_part(cx: &Runtime, sequence: Items) -> Result<Value> {
    match Cyclic::of(resolve(sequence.0)) {
        Some(cyclic) => sequence::from_items(cx, &Items(cyclic.cycle()).all(cx)?),
        None => sequence.all(cx).map(|_| Value::NIL),
    }
}

/// The length of `finite_part`.
#[builtin(name = "finite_length", postfix)]
fn finite_length(cx: &Runtime, sequence: Items) -> Result<Option<usize>> {
    finite_part(cx, sequence).map(sequence::stored_length)
}

/// The length of `cycle_part`.
#[builtin(name = "cycle_length", postfix)]
fn cycle_length(cx: &Runtime, sequence: Items) -> Result<Option<usize>> {
    cycle_part(cx, sequence).map(sequence::stored_length)
}
