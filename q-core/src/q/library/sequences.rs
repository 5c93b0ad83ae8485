//! Functions of whole sequences.

use std::cmp::Ordering;

use super::operators::EQUAL;
use crate::collections::sort::MergeSort;
use crate::kernel;
use crate::q::data::compare::{Comparison, Mode, Outcome, check_character};
use crate::q::data::force::Cursor;
use crate::q::data::mapping::Mapping;
use crate::q::data::sequence::{self, Extent, Walk};
use crate::q::data::*;
use crate::q::support::apply::{self, Found};
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[
    SIZE, LENGTH, FIRST, LAST, AT, HAS, INDEX, VECTOR, RESHAPE, REVERSE, UNIQUE, TRANSPOSE, SORT,
    SORTBY,
];

/// The number of elements of a sequence, entries of a table or fields of a record.
///
/// ```q
/// Q1> size [3 4 5]
/// 3
/// ```
#[builtin(name = "size", prim = Prim::Length(Kinds::of(&[Kind::Vector, Kind::String])))]
fn size(cx: &mut Runtime, value: Value) -> Result<Value> {
    let (mut walk, mut pairs) = (Walk::new(value), 0usize);
    if let Some(mapping) = Mapping::of(cx, walk.rest)? {
        return mapping.len(cx).map(Value::index);
    }
    while walk.rest.kind() == Kind::Pair {
        walk.next(cx)?;
        pairs += 1;
        charge(cx, usize::from(pairs.is_multiple_of(4)))?;
    }
    let rest = sequence::indexed_sequence(cx, walk.rest)?;
    match Extent::of(rest).length()? {
        Some(length) => Ok(cx.integer((pairs + length) as i64)),
        None => cx.tail_call(cx.builtin(&LAZY_SIZE)?, [Value::index(pairs), rest]),
    }
}

const LENGTH: Builtin = Builtin {
    name: "length",
    doc: "The same as `size`, written after its operand.",
    left: 1,
    ..SIZE
};

#[builtin(name = "%size")]
async fn lazy_size(cx: &mut Caller, before: usize, sequence: Kept) -> Result<i64> {
    Ok((before + force::length(cx, sequence).await?) as i64)
}

/// The first element. An empty sequence is an error.
#[builtin(name = "first", postfix)]
fn first(cx: &mut Runtime, sequence: Value) -> Result<Value> {
    end(cx, sequence, 0)
}

/// The last element. An empty sequence is an error.
#[builtin(name = "last", postfix)]
fn last(cx: &mut Runtime, sequence: Value) -> Result<Value> {
    end(cx, sequence, -2)
}

fn end(cx: &mut Runtime, sequence: Value, index: i32) -> Result<Value> {
    match apply::find_element(cx, resolve(sequence), Value::int(index))? {
        Found::Item(item) => Ok(item),
        Found::Outside(_) => {
            Err(Diagnostic::range("an empty sequence has no element at any index"))
        }
        Found::Unknown => apply::apply(cx, sequence, &[Value::int(index)]),
    }
}

/// An element, field or entry. It fails if there is none.
///
/// ```q
/// Q1> [10 20] at 5 or 0
/// 0
/// ```
#[builtin(name = "at", infix)]
fn at(cx: &mut Runtime, container: Value, key: Forced) -> Result<Option<Value>> {
    let container = known(container)?;
    if let Some(mapping) = Mapping::of(cx, container)? {
        return mapping.get(cx, key);
    }
    match apply::find_element(cx, container, resolve(key.0))? {
        Found::Item(item) => Ok(Some(item)),
        Found::Outside(_) => Ok(None),
        Found::Unknown => {
            cx.tail_call(cx.builtin(&LAZY_AT)?, [container, resolve(key.0)]).map(Some)
        }
    }
}

#[builtin(name = "%at")]
async fn lazy_at(cx: &mut Caller, sequence: Kept, index: Kept) -> Result<Option<Value>> {
    apply::force_element(cx, sequence, index).await?;
    let (sequence, index) = (cx.get(sequence), cx.get(index));
    at(cx, sequence, Forced(index))
}

/// Tests for an element, a substring, or a key of a table or record.
///
/// ```q
/// Q1> "haystack" has "st" and "found"
/// found
/// ```
#[builtin(name = "has", infix)]
fn has(cx: &mut Runtime, container: Value, sought: Forced) -> Result<Value> {
    let container = known(container)?;
    if let Some(mapping) = Mapping::of(cx, container)? {
        return Ok(cx.truth(mapping.has(cx, sought)?));
    }
    cx.tail_call(cx.builtin(&CONTAINS)?, [container, sought.0])
}

#[builtin(name = "%has")]
async fn contains(cx: &mut Caller, sequence: Kept, sought: Kept) -> Result<bool> {
    Ok(index(cx, sequence, sought).await?.is_some())
}

/// The first position of an element or a substring. It fails if there is none.
#[builtin(name = "index", infix)]
async fn index(cx: &mut Caller, sequence: Kept, sought: Kept) -> Result<Option<usize>> {
    cx.set(sequence, file::contents(cx, resolve(cx.get(sequence)))?);
    if is_substring_search(cx, sequence, sought).await? {
        let (text, part) = (Items(cx.get(sequence)).text(cx)?, Items(cx.get(sought)).text(cx)?);
        return Ok(text.find(&*part).map(|at| text[..at].chars().count()));
    }
    let (mut cursor, item) = (Cursor::new(cx, sequence), cx.keep(Value::NIL));
    for position in 0.. {
        let outcome = match cursor.next(cx).await? {
            Some(next) => {
                cx.set(item, next);
                let sought = cx.get(sought);
                check_character(cx, next, sought)?;
                order(cx, Mode::Equal, next, sought)
            }
            None => break,
        };
        let is_equal = match outcome {
            Err(error) if error.cause == Cause::Unforced => {
                let equal = force::procedure(cx, &EQUAL)?;
                cx.try_call(equal, [cx.get(item), cx.get(sought)]).await?.is_some()
            }
            outcome => outcome? == Some(Ordering::Equal),
        };
        if is_equal {
            return Ok(Some(position));
        }
        cx.pause().await?;
    }
    Ok(None)
}

/// Whether a string is sought in a string, which is then forced.
async fn is_substring_search(cx: &mut Caller, sequence: Kept, sought: Kept) -> Result<bool> {
    if resolve(cx.get(sequence)).is(Kinds::STRING) || !resolve(cx.get(sought)).is(Kinds::STRING) {
        return Ok(resolve(cx.get(sought)).is(Kinds::STRING));
    }
    let starts_as_text =
        Cursor::new(cx, sequence).next(cx).await?.is_some_and(|item| item.kind() == Kind::Char);
    if starts_as_text {
        force::all(cx, sequence).await?;
    }
    match starts_as_text.then(|| Items(cx.get(sequence)).text(cx)) {
        Some(Err(error)) if error.cause.is_fatal() => Err(error),
        text => Ok(text.is_some_and(|text| text.is_ok())),
    }
}

fn order(cx: &mut Runtime, mode: Mode, a: Value, b: Value) -> Result<Option<Ordering>> {
    match Comparison::new(mode).start(cx, a, b)? {
        Outcome::Done(order) => Ok(order),
        Outcome::Blocked(_) => Err(unbound()),
        Outcome::Needs(..) => Err(unforced()),
    }
}

/// An updatable vector of the elements, of the given length if there is one. A short sequence or
/// a scalar is repeated.
///
/// ```q
/// Q1> (:v = 0 vector 3; v 1 := 5; v)
/// 0 5 0
/// ```
#[builtin(name = "vector", infix)]
async fn vector(cx: &mut Caller, source: Kept, length: Option<Kept>) -> Result<Vector> {
    cx.set(source, sequence::indexed(cx, cx.get(source))?);
    let length = match length {
        Some(length) => arithmetic::count(cx, cx.get(length))?,
        None if sequence::is_sequence(cx.get(source)) => force::length(cx, source).await?,
        None => 1,
    };
    repeated(cx, source, length).await
}

/// A vector of the first elements of an indexed sequence, which starts again if it is too short.
async fn repeated(cx: &mut Caller, source: Kept, length: usize) -> Result<Vector> {
    let filled = cx.keep(cx.vector_of(length, cx.get(source))?);
    let vector = |cx: &Runtime| cx.get(filled).as_vector().expect("it was made a vector");
    charge(cx, length / 8)?;
    let mut period = None;
    for index in 0..if sequence::is_sequence(cx.get(source)) { length } else { 0 } {
        cx.pause().await?;
        let item = if period.is_none() { force::item(cx, source, index).await? } else { None };
        let earlier = || vector(cx).get(index.checked_rem(*period.get_or_insert(index))?);
        let item = item
            .or_else(earlier)
            .ok_or_else(|| Diagnostic::range("an empty sequence cannot be repeated"))?;
        vector(cx).set(cx, index, item)?;
    }
    Ok(vector(cx))
}

/// Nested sequences with the given lengths, filled from a sequence that is repeated at need.
///
/// ```q
/// Q1> 1 upto 6 reshape [2 3]
/// 1 2 3
/// 4 5 6
/// ```
#[builtin(name = "reshape", infix)]
async fn reshape(cx: &mut Caller, source: Kept, lengths: Kept) -> Result<Value> {
    if sequence::is_sequence(resolve(cx.get(lengths))) {
        force::all(cx, lengths).await?;
    }
    let lengths = Items(cx.get(lengths))
        .all_or_one(cx)?
        .into_iter()
        .map(|length| arithmetic::count(cx, length))
        .collect::<Result<Vec<_>>>()?;
    let counts = Vec::from_iter(lengths.iter().scan(1usize, |count, &length| {
        Some(std::mem::replace(count, count.saturating_mul(length)))
    }));
    let total = lengths.iter().fold(1, |total: usize, &length| total.saturating_mul(length));
    cx.set(source, sequence::indexed(cx, cx.get(source))?);
    let mut level = Vec::from_iter(repeated(cx, source, total).await?.iter());
    for (&length, &count) in lengths.iter().zip(&counts).rev() {
        let mut rows = Vec::new();
        for row in 0..count {
            push(cx, &mut rows, sequence::from_items(cx, &level[row * length..][..length])?)?;
        }
        level = rows;
    }
    Ok(level[0])
}

/// The elements, last first.
#[builtin(name = "reverse", postfix)]
fn reverse(cx: &Runtime, sequence: Items) -> Result<Value> {
    let mut items = sequence.all(cx)?;
    items.reverse();
    sequence::from_items_of(cx, sequence.0, &items)
}

/// The elements, without any that repeats an earlier one.
#[builtin(name = "unique", postfix)]
fn unique(cx: &mut Runtime, sequence: Forced) -> Result<Value> {
    let (seen, mut kept) = (table::new(cx), Vec::new());
    for item in sequence.all(cx)? {
        let key = Forced(item).key(cx)?;
        cx.charge(1)?;
        if key.get(cx, seen)?.is_none() {
            key.set(cx, seen, Value::TRUE)?;
            push(cx, &mut kept, item)?;
        }
    }
    sequence::from_items_of(cx, sequence.0, &kept)
}

/// Turns rows into columns. All rows must have one length.
///
/// ```q
/// Q1> [[1 2] [3 4]] transpose
/// 1 3
/// 2 4
/// ```
#[builtin(name = "transpose", postfix)]
fn transpose(cx: &Runtime, rows: Forced) -> Result<Value> {
    let rows = rows.all(cx)?;
    let (mut cells, mut width) = (Vec::new(), 0);
    for (at, &row) in rows.iter().enumerate() {
        let start = cells.len();
        if !sequence::extend(cx, &mut cells, row)? {
            return Err(unforced());
        }
        let length = cells.len() - start;
        if at > 0 && length != width {
            return Err(Diagnostic::range(format!(
                "the rows are ragged: the first has {width} elements, and row {at} has {length}"
            )));
        }
        width = length;
    }
    let column = |at: usize| {
        sequence::from_items(cx, &Vec::from_iter(cells[at..].iter().copied().step_by(width)))
    };
    sequence::from_items(cx, &(0..width).map(column).collect::<Result<Vec<_>>>()?)
}

/// The elements in the order of `<`. Equal ones keep their order.
///
/// ```q
/// Q1> [3 1 2] sort
/// 1 2 3
/// ```
#[builtin(name = "sort", postfix)]
fn sort(cx: &mut Runtime, sequence: Forced) -> Result<Value> {
    if let Some(file) = file::File::of(resolve(sequence.0)) {
        let name = file.name(cx);
        let error =
            Diagnostic::new(Cause::Type, format!("this would sort the characters of {name}"));
        return Err(error.with_help(format!(
            "write `{name} lines sort`, or `run sort {name}` for the program"
        )));
    }
    sort_by_keys(cx, sequence, sequence)
}

/// The elements in the order of the keys that a function gives.
///
/// ```q
/// Q1> ["bb" "a"] sortby length join " "
/// a bb
/// ```
#[builtin(name = "sortby", infix)]
async fn sortby(cx: &mut Caller, sequence: Kept, function: Kept) -> Result<Value> {
    with_keys(cx, sequence, function, &SORT_BY_KEYS).await
}

/// Ends in a call of `finish` on a sequence and the keys of its elements.
pub async fn with_keys(
    cx: &mut Caller,
    sequence: Kept,
    function: Kept,
    finish: &'static Builtin,
) -> Result<Value> {
    let map = force::procedure(cx, &crate::q::support::map::MAP)?;
    let keys = cx.call(map, [cx.get(sequence), cx.get(function)]).await?;
    let (finish, sequence) = (cx.builtin(finish)?, cx.get(sequence));
    cx.tail_call(finish, [sequence, keys])
}

#[builtin(name = "sortby")]
fn sort_by_keys(cx: &mut Runtime, sequence: Forced, keys: Forced) -> Result<Value> {
    let (items, keys) = (sequence.all(cx)?, keys.all(cx)?);
    let keys = &keys[..items.len().min(keys.len())];
    let sorted = match machine_keys(cx, keys)? {
        Some(keys) => {
            let mut order = vec![0; keys.len()];
            kernel::grade_integers(cx, &keys, &mut order)?;
            Vec::from_iter(order.into_iter().map(|at| items[at as usize]))
        }
        None => Vec::from_iter(merge_order(cx, keys)?.into_iter().map(|at| items[at])),
    };
    sequence::from_items_of(cx, sequence.0, &sorted)
}

/// Integers in the order of the keys, if those are all fixnums or all doubles that have an order.
fn machine_keys(cx: &Runtime, keys: &[Value]) -> Result<Option<Vec<i64>>> {
    cx.reserve(2 * size_of_val(keys))?;
    let float = |key: &Value| key.as_double().filter(|x| !x.is_nan());
    // Adding zero makes the two zeros one.
    let floats = || keys.iter().map(|key| Some(kernel::float_key(float(key)? + 0.0))).collect();
    Ok(keys.iter().map(|key| key.as_fixnum()).collect::<Option<_>>().or_else(floats))
}

fn merge_order(cx: &mut Runtime, keys: &[Value]) -> Result<Vec<usize>> {
    let mut sort = MergeSort::new(cx, keys.len())?;
    while let Some((a, b)) = sort.question() {
        cx.charge(1)?;
        sort.answer(order(cx, Mode::Order, keys[a], keys[b])? == Some(Ordering::Less));
    }
    Ok(sort.into_order())
}
