//! The stages of a pipeline. Each is lazy if an operand is, and the three filters always are.

use crate::q::data::lazy::{Filter, Lazy, Recipe};
use crate::q::data::range::Progression;
use crate::q::data::sequence::{self, ENDLESS, Probe, Walk};
use crate::q::data::*;
use crate::q::support::map::MAP;
use crate::q::support::{apply, loops};
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[MAP, SELECT, PREFIX, UNTIL, TAKE, SKIP, APPEND, ZIP];

/// Starts a `map` that is written out. It gives the result, or else a pair for a loop to go through:
/// a stored sequence, and a vector for the function's results.
#[builtin(name = "map")]
pub fn start_map(cx: &mut Runtime, source: Value, function: Value) -> Result<Value> {
    let source = sequence::indexed_sequence(cx, source)?;
    let Some(length) = sequence::stored_length(source).filter(|&length| length != ENDLESS) else {
        return Lazy::each(cx, Recipe::Map, function, &[source]);
    };
    if !takes(cx, function, 1) {
        return cx.tail_call(cx.builtin(&MAP)?, [source, function]);
    }
    // The function may fail at once, and the loop then pays for nothing.
    cx.reserve(length.saturating_mul(size_of::<Value>()))?;
    charge(cx, length / 8)?;
    let Some(range) = Progression::of(source).filter(|range| range.is_small()) else {
        return Ok(cx.cons(source, cx.vector_of(length, Value::NIL)?.into()));
    };
    // The loop reads a vector faster than a range, and each result may replace its own term.
    let terms = cx.vector_with(length, |terms| {
        let mut terms = terms.iter_mut().enumerate();
        terms.try_for_each(|(index, term)| range.term(cx, index).map(|value| *term = value))
    })?;
    Ok(cx.cons(terms.into(), terms.into()))
}

fn filter(cx: &Runtime, filter: Filter, source: Value, conditions: Value) -> Result<Value> {
    Lazy::filter(cx, filter, loops::extended(cx, source)?, loops::extended(cx, conditions)?)
}

/// The elements whose conditions hold. A condition that is a function is called on the element.
///
/// ```q
/// Q1> [3 -4 5] where (> 0)
/// 3 5
/// ```
#[builtin(name = "where", infix)]
fn select(cx: &Runtime, source: Value, conditions: Value) -> Result<Value> {
    filter(cx, Filter::Where, source, conditions)
}

/// The elements before the first whose condition fails. `{A} while {C} do` is a loop.
///
/// ```q
/// Q1> [3 4 -5 6] while (> 0)
/// 3 4
/// ```
#[builtin(name = "while", infix)]
fn prefix(cx: &Runtime, source: Value, conditions: Value) -> Result<Value> {
    filter(cx, Filter::While, source, conditions)
}

/// The elements up to and with the first whose condition holds.
#[builtin(name = "until", infix)]
fn until(cx: &Runtime, source: Value, conditions: Value) -> Result<Value> {
    filter(cx, Filter::Until, source, conditions)
}

/// The first so many elements, or all if there are fewer.
///
/// ```q
/// Q1> {? * ?} take 4
/// 0 1 4 9
/// ```
#[builtin(name = "take", infix)]
fn take(cx: &Runtime, source: Value, count: Value) -> Result<Value> {
    let count = arithmetic::count(cx, count)?;
    let (mut walk, mut front) = (Walk::new(source), Vec::new());
    while front.len() < count && walk.rest.kind() == Kind::Pair {
        if let Probe::Item(item) = walk.next(cx)? {
            push(cx, &mut front, item)?;
        }
    }
    if front.len() == count && count > 0 {
        return sequence::from_items(cx, &front);
    }
    let back =
        apply::copy_part(cx, sequence::indexed_sequence(cx, walk.rest)?, 0..count - front.len())?;
    if front.is_empty() {
        Ok(back)
    } else {
        sequence::append(cx, sequence::from_items(cx, &front)?, back)
    }
}

/// All but the first so many elements.
#[builtin(name = "drop", infix)]
fn skip(cx: &Runtime, source: Value, count: Value) -> Result<Value> {
    let (mut rest, mut left) = (resolve(source), arithmetic::count(cx, count)?);
    while let Some(pair) = rest.as_pair() {
        if left == 0 {
            return Ok(rest);
        }
        charge(cx, usize::from(left.is_multiple_of(4)))?;
        (rest, left) = (resolve(pair.cdr()), left - 1);
    }
    apply::copy_part(cx, sequence::indexed_sequence(cx, rest)?, left..ENDLESS)
}

/// The elements of one sequence, and then those of another.
#[builtin(name = "append", infix)]
pub fn append(cx: &Runtime, first: Value, second: Value) -> Result<Value> {
    sequence::append(cx, resolve(first), resolve(second))
}

/// Pairs of the elements of two sequences, as far as the shorter goes.
#[builtin(name = "zip", infix)]
fn zip(cx: &Runtime, first: Value, second: Value) -> Result<Value> {
    let both = [sequence::indexed_sequence(cx, first)?, sequence::indexed_sequence(cx, second)?];
    if both.into_iter().any(sequence::is_lazy) {
        return Lazy::each(cx, Recipe::Zip, Value::NIL, &both);
    }
    let ([mut first, mut second], mut pairs) = (both.map(Walk::new), Vec::new());
    while let (Probe::Item(a), Probe::Item(b)) = (first.next(cx)?, second.next(cx)?) {
        push(cx, &mut pairs, sequence::from_items(cx, &[a, b])?)?;
    }
    sequence::from_items(cx, &pairs)
}
