//! The sequence functions that call no predicate, and sorting. The others are in the library.

use std::ops::Range;

use q_core::raw::*;

use super::functions::designated;
use super::library;
use super::lists::nthcdr;
use super::options::{bounds, is_keyword, keywords};
use super::syntax::is_named;
use crate::primitives::arrays::{Array, Storage, characters};
use crate::primitives::charge_elements;
use crate::primitives::pairs::List;
use crate::primitives::sorting::{snapshot, sorted};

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
    SORT,
    SORT.named("stable-sort"),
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
        let array = Array::vector(*value).map(Sequence::Array);
        array.or_else(|| List::from_argument(cx, value).map(Sequence::List))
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
        cx.reserve(part.len() * size_of::<Value>())?;
        match self {
            Sequence::List(list) => Ok(list.iter().skip(part.start).take(part.len()).collect()),
            Sequence::Array(array) => part.map(|index| array.get(cx, index)).collect(),
        }
    }

    fn all_items(self, cx: &Runtime) -> Result<Vec<Value>> {
        self.items(cx, 0..self.len())
    }
}

fn build(cx: &mut Runtime, storage: Option<Storage>, items: &[Value]) -> Result<Value> {
    match storage {
        Some(storage) => Array::from_items(cx, storage, items).map(Value::from),
        None => charge_elements(cx, items.len()).and_then(|()| cx.list(items.iter().copied())),
    }
}

/// Stores items over the first elements of a sequence.
fn overwrite(cx: &mut Runtime, sequence: Value, items: Vec<Value>) -> Result<Value> {
    let (array, mut rest) = (Array::of(sequence), sequence);
    for (index, item) in items.into_iter().enumerate() {
        if let Some(array) = array {
            array.set(cx, index, item)?;
        } else if let Some(pair) = rest.as_pair() {
            pair.set_car(cx, item);
            rest = pair.cdr();
        }
    }
    Ok(sequence)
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
fn subseq(cx: &mut Runtime, sequence: Sequence, start: Value, end: Option<Value>) -> Result<Value> {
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
fn copy_seq(cx: &mut Runtime, sequence: Sequence) -> Result<Value> {
    subseq(cx, sequence, Value::int(0), None)
}

/// Gives a new sequence with the elements in the opposite order.
#[builtin(name = "reverse")]
fn reverse(cx: &mut Runtime, sequence: Sequence) -> Result<Value> {
    let mut items = sequence.all_items(cx)?;
    items.reverse();
    build(cx, sequence.storage(), &items)
}

/// Reverses a sequence, reusing its storage.
#[builtin(name = "nreverse")]
fn nreverse(cx: &mut Runtime, given: Value) -> Result<Value> {
    let sequence: Sequence = argument(cx, &given)?;
    if sequence.storage().is_some() {
        charge_elements(cx, sequence.len())?;
        return overwrite(cx, given, sequence.all_items(cx)?.into_iter().rev().collect());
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
    if is_named(cx, specifier, "string") {
        return joined(cx, Some(Storage::Characters), parts);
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
    let strings = || parts.iter().filter_map(|part| characters(cx, *part));
    if storage == Some(Storage::Characters) && strings().count() == parts.len() {
        let len = strings().map(Str::len).sum();
        cx.reserve(len)?;
        charge_elements(cx, len)?;
        let mut text = String::with_capacity(len);
        strings().for_each(|string| text.push_str(&string.text(cx)));
        return Ok(cx.string(&text)?.into());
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

/// Sorts a sequence in place, keeping equal elements in their order. It takes `:key`.
#[builtin(name = "sort")]
async fn sort(cx: &mut Caller, sequence: Kept, before: Kept, options: Vec<Kept>) -> Result<Value> {
    let (before, key) = sort_functions(cx, before, &options)?;
    let items = snapshot(cx, argument::<Sequence>(cx, &cx.get(sequence))?.all_items(cx)?)?;
    let sorted = sorted(cx, items, before, key).await?;
    let sequence = cx.get(sequence);
    overwrite(cx, sequence, sorted)
}

fn sort_functions(
    cx: &mut Runtime,
    before: Kept,
    options: &[Kept],
) -> Result<(Kept, Option<Kept>)> {
    let options: Vec<_> = options.iter().map(|option| cx.get(*option)).collect();
    let [key] = keywords(cx, &options, [":key"])?;
    let key = key.filter(|key| !key.is_nil()).map(|key| designated(cx, key)).transpose()?;
    let before = designated(cx, cx.get(before))?;
    Ok((cx.keep(before), key.map(|key| cx.keep(key))))
}
