//! The sequence functions, as far as they call no predicate. The others are in the library.

use std::ops::Range;

use q_core::raw::*;

use super::library;
use super::lists::nthcdr;
use super::options::{bounds, is_keyword, keywords};
use super::syntax::is_named;
use crate::primitives::arrays::{Array, Storage, characters};
use crate::primitives::equality::is_eqv;
use crate::primitives::pairs::List;
use crate::primitives::sorting::{ANSWER_SORT, START_SORT};
use crate::primitives::{afford, strings};

pub static BUILTINS: &[Builtin] = &[
    LENGTH,
    ELT,
    SET_ELT,
    SUBSEQ,
    COPY_SEQ,
    REVERSE,
    NREVERSE,
    CONCATENATE,
    JOIN,
    BOUNDS_END,
    FILL,
    REPLACE,
    POSITION,
    FIND,
    RUN_LENGTH,
    START_SORT,
    ANSWER_SORT,
];

#[derive(Clone, Copy)]
enum Sequence {
    List(List),
    Array(Array),
}

impl FromArgument<'_> for Sequence {
    const EXPECTED: &'static str = "a sequence";

    #[inline]
    fn from_argument(cx: &Runtime, value: &Value) -> Option<Sequence> {
        if value.is(Kinds::LIST) {
            return List::from_argument(cx, value).map(Sequence::List);
        }
        Array::vector(*value).map(Sequence::Array)
    }
}

impl Sequence {
    fn len(self) -> usize {
        match self {
            Sequence::List(list) => list.len(),
            Sequence::Array(array) => array.len(),
        }
    }

    /// What it can hold, or `None` for a list.
    fn storage(self) -> Option<Storage> {
        match self {
            Sequence::List(_) => None,
            Sequence::Array(array) => Some(array.storage()),
        }
    }

    fn items(self, cx: &Runtime, part: Range<usize>) -> Result<Vec<Value>> {
        afford(cx, part.len(), size_of::<Value>())?;
        match self {
            Sequence::List(list) => Ok(list.iter().skip(part.start).take(part.len()).collect()),
            Sequence::Array(array) => match Value::from(array).as_vector() {
                Some(vector) => Ok(vector.items(cx)[part].to_vec()),
                None => part.map(|index| array.get(cx, index)).collect(),
            },
        }
    }

    /// Stores items from an index on.
    fn store(
        self,
        cx: &mut Runtime,
        start: usize,
        items: impl Iterator<Item = Value>,
    ) -> Result<()> {
        match self {
            Sequence::Array(array) => {
                (start..).zip(items).try_for_each(|(at, item)| array.set(cx, at, item))
            }
            Sequence::List(list) => {
                list.pairs().skip(start).zip(items).for_each(|(pair, item)| pair.set_car(cx, item));
                Ok(())
            }
        }
    }

    /// The index of the first element that is `eql` to an item.
    fn position(self, cx: &Runtime, item: Value) -> Result<Option<usize>> {
        let mut outcome = Ok(false);
        let is_found = |element| {
            outcome = is_eqv(cx, item, element);
            !matches!(outcome, Ok(false))
        };
        let found = match self {
            Sequence::List(list) => list.iter().position(is_found),
            Sequence::Array(array) => array.items(cx).position(is_found),
        };
        outcome?;
        charge_pass(cx, found.unwrap_or(self.len()) * 4).map(|()| found)
    }

    fn all_items(self, cx: &Runtime) -> Result<Vec<Value>> {
        self.items(cx, 0..self.len())
    }
}

fn build(cx: &mut Runtime, storage: Option<Storage>, items: &[Value]) -> Result<Value> {
    match storage {
        Some(storage) => Array::from_items(cx, storage, items).map(Value::from),
        None => charge_pass(cx, items.len()).and_then(|()| cx.list(items.iter().copied())),
    }
}

/// Gives the number of elements in a sequence.
#[builtin(name = "length", prim = Prim::Length(Kinds::VECTOR.union(Kinds::STRING)))]
fn length(sequence: Sequence) -> usize {
    sequence.len()
}

/// The cons of a list that holds the element with an index.
fn cons_at(cx: &Runtime, list: Value, index: usize) -> Result<Pair> {
    let tail = if list.as_pair().is_some() { nthcdr(cx, index, list)? } else { list };
    match tail.as_pair() {
        Some(pair) => Ok(pair),
        None => {
            let len = argument::<Sequence>(cx, &list)?.len();
            Err(cx.index_error(Value::index(index), "a list", len))
        }
    }
}

/// An index, if it is before any fill pointer.
fn active(cx: &Runtime, vector: Array, index: usize) -> Result<usize> {
    match vector.fill_pointer() {
        Some(len) if index >= len => Err(cx.index_error(Value::index(index), "a vector", len)),
        _ => Ok(index),
    }
}

/// Gives the element of a sequence with an index.
#[builtin(name = "elt", prim = Prim::Element)]
fn elt(cx: &Runtime, sequence: Value, index: usize) -> Result<Value> {
    match Array::vector(sequence) {
        Some(array) => array.get(cx, active(cx, array, index)?),
        None => cons_at(cx, sequence, index).map(Pair::car),
    }
}

/// Replaces the element of a sequence with an index.
#[builtin(name = "%set-elt", prim = Prim::VectorSet(Yields::Value))]
fn set_elt(cx: &mut Runtime, sequence: Value, index: usize, new: Value) -> Result<Value> {
    match Array::vector(sequence) {
        Some(array) => array.set(cx, active(cx, array, index)?, new)?,
        None => cons_at(cx, sequence, index)?.set_car(cx, new),
    }
    Ok(new)
}

/// Copies the elements of a sequence from `start` up to `end`.
#[builtin(name = "subseq")]
fn subseq(cx: &mut Runtime, given: Value, start: Value, end: Option<Value>) -> Result<Value> {
    if let Some(string) = given.as_string() {
        return Ok(string.substring(cx, bounds(cx, string.len(), Some(start), end)?)?.into());
    }
    let sequence: Sequence = argument(cx, &given)?;
    let part = bounds(cx, sequence.len(), Some(start), end)?;
    if let Sequence::Array(array) = sequence
        && array.storage() == Storage::Characters
        && let Some(string) = characters(cx, array.into())
    {
        return Ok(string.substring(cx, part)?.into());
    }
    build(cx, sequence.storage(), &sequence.items(cx, part)?)
}

/// Copies a sequence.
#[builtin(name = "copy-seq")]
fn copy_seq(cx: &mut Runtime, sequence: Value) -> Result<Value> {
    subseq(cx, sequence, Value::int(0), None)
}

/// Gives a new sequence with the elements in the opposite order.
#[builtin(name = "reverse")]
fn reverse(cx: &mut Runtime, sequence: Sequence) -> Result<Value> {
    if let Sequence::List(list) = sequence {
        return list.reversed(cx);
    }
    let mut items = sequence.all_items(cx)?;
    items.reverse();
    build(cx, sequence.storage(), &items)
}

/// Reverses a sequence, reusing its storage.
#[builtin(name = "nreverse")]
fn nreverse(cx: &mut Runtime, given: Value) -> Result<Value> {
    let sequence: Sequence = argument(cx, &given)?;
    if sequence.storage().is_some() {
        let items = sequence.all_items(cx)?;
        return sequence.store(cx, 0, items.into_iter().rev()).map(|()| given);
    }
    let (mut rest, mut reversed) = (given, Value::NIL);
    while let Some(pair) = rest.as_pair() {
        rest = pair.cdr();
        pair.set_cdr(cx, std::mem::replace(&mut reversed, pair.into()));
    }
    Ok(reversed)
}

/// Makes a sequence of a type from the elements of all the others.
#[builtin(name = "concatenate")]
fn concatenate(cx: &mut Runtime, specifier: Value, parts: &[Value]) -> Result<Value> {
    let sorts =
        [("string", Some(Storage::Characters)), ("list", None), ("vector", Some(Storage::General))];
    if let Some((_, storage)) = sorts.iter().find(|(name, _)| is_named(cx, specifier, name)) {
        return joined(cx, *storage, parts);
    }
    library::defer(cx, "%concatenate", &[specifier], parts)
}

/// Like `concatenate`, given `:list` or the keyword for a sort of vector.
#[builtin(name = "%join")]
fn join(cx: &mut Runtime, sort: Value, parts: &[Value]) -> Result<Value> {
    let storage = (!is_keyword(cx, sort, ":list")).then(|| argument(cx, &sort)).transpose()?;
    joined(cx, storage, parts)
}

fn joined(cx: &mut Runtime, storage: Option<Storage>, parts: &[Value]) -> Result<Value> {
    let text = |part: &Value| characters(cx, *part);
    if storage == Some(Storage::Characters) && parts.iter().all(|part| text(part).is_some()) {
        return strings::joined(cx, parts.iter().filter_map(text)).map(Value::from);
    }
    let mut items = Vec::new();
    for part in parts {
        items.extend(argument::<Sequence>(cx, part)?.all_items(cx)?);
        cx.reserve(size_of_val(&items[..]))?;
    }
    build(cx, storage, &items)
}

/// Checks the bounding indices of a sequence, and gives the end as a number.
#[builtin(name = "%end")]
fn bounds_end(cx: &Runtime, sequence: Sequence, start: Value, end: Value) -> Result<usize> {
    Ok(bounds(cx, sequence.len(), Some(start), Some(end))?.end)
}

/// Stores an item in each element of a sequence. It takes `:start` and `:end`.
#[builtin(name = "fill")]
fn fill(cx: &mut Runtime, given: Value, item: Value, options: &[Value]) -> Result<Value> {
    let [start, end] = keywords(cx, options, [":start", ":end"])?;
    let sequence: Sequence = argument(cx, &given)?;
    let part = bounds(cx, sequence.len(), start, end)?;
    sequence.store(cx, part.start, std::iter::repeat_n(item, part.len())).map(|()| given)
}

/// Copies elements of one sequence into another. It takes `:start1`, `:end1`, `:start2` and `:end2`.
#[builtin(name = "replace")]
fn replace(cx: &mut Runtime, given: Value, source: Sequence, options: &[Value]) -> Result<Value> {
    let [start1, end1, start2, end2] =
        keywords(cx, options, [":start1", ":end1", ":start2", ":end2"])?;
    let target: Sequence = argument(cx, &given)?;
    let (to, from) =
        (bounds(cx, target.len(), start1, end1)?, bounds(cx, source.len(), start2, end2)?);
    let items = source.items(cx, from.start..from.start + from.len().min(to.len()))?;
    target.store(cx, to.start, items.into_iter()).map(|()| given)
}

/// Gives the index of the first element that matches an item, or `NIL`. It takes `:key`, `:test`,
/// `:test-not`, `:from-end`, `:start` and `:end`.
#[builtin(name = "position")]
fn position(cx: &mut Runtime, item: Value, sequence: Value, options: &[Value]) -> Result<Value> {
    match Sequence::from_argument(cx, &sequence).filter(|_| options.is_empty()) {
        Some(sequence) => sequence.position(cx, item).into_result(cx),
        None => library::defer(cx, "%position", &[item, sequence], options),
    }
}

/// Like `position`, but it gives the element.
#[builtin(name = "find")]
fn find(cx: &mut Runtime, item: Value, sequence: Value, options: &[Value]) -> Result<Value> {
    match Sequence::from_argument(cx, &sequence).filter(|_| options.is_empty()) {
        Some(sequence) => Ok(sequence.position(cx, item)?.map_or(Value::NIL, |_| item)),
        None => library::defer(cx, "%find", &[item, sequence], options),
    }
}

/// Counts up to `limit` elements of two vectors that are `eql`, from an index in each.
#[builtin(name = "%run-length")]
fn run_length(cx: &Runtime, a: Array, i: usize, b: Array, j: usize, limit: usize) -> Result<usize> {
    let mut count = 0;
    while count < limit && is_eqv(cx, a.get(cx, i + count)?, b.get(cx, j + count)?)? {
        count += 1;
    }
    charge_pass(cx, count * 4).map(|()| count)
}
