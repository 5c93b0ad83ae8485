//! The engine's stable sort, under a script's comparison.
//!
//! The library makes the comparisons, so that each is a plain call. A step of the sort gives either
//! a question, `(a b . sorting)`, or else a new vector of the items in order.

use q_core::raw::collections::sort::MergeSort;
use q_core::raw::*;

/// Its data is an `Option<MergeSort>`, which is empty once the sort is done.
static SORTING: Class = Class::new("sorting");

const ITEMS: usize = 0;
const KEYS: usize = 1;
/// The one question that may be answered, so that a continuation cannot answer any twice.
const QUESTION: usize = 2;

/// Starts to sort a vector of items by a vector of their keys, which no script may change. It
/// answers for itself what `before` would, as long as that is `<` or `>` on plain numbers.
#[builtin(name = "%start-sort")]
pub fn start_sort(cx: &mut Runtime, items: Vector, keys: Vector, before: Value) -> Result<Value> {
    let len = items.len().min(keys.len());
    let mut sort = MergeSort::new(cx, len)?;
    let before = before.as_procedure().filter(|before| before.captured().is_empty());
    if let Some(prim @ (Prim::Less | Prim::Greater)) = before.and_then(|it| it.builtin()?.prim) {
        let keys = keys.items(cx);
        sort.run(cx, |a, b| {
            let (a, b) = if prim == Prim::Less { (a, b) } else { (b, a) };
            Ok(is_less(keys[a], keys[b]))
        })?;
    }
    let Some(places) = sort.question() else { return in_order(cx, items, sort) };
    let sorting = cx.object_with(&SORTING, [items.into(), keys.into(), Value::NIL], Some(sort));
    sorting.set_data_size(cx, size_of::<MergeSort>() + 2 * len * size_of::<usize>())?;
    Ok(ask(cx, sorting, places))
}

/// Says whether the first key of a question comes before the second, and gives the next step.
#[builtin(name = "%answer-sort")]
pub fn answer_sort(cx: &mut Runtime, question: Pair, answer: Value) -> Result<Value> {
    let stale =
        || Diagnostic::new(Cause::Control, "a continuation cannot return into sort a second time");
    let sorting = question.cdr().as_pair().and_then(|rest| rest.cdr().as_object(&SORTING));
    let sorting = sorting.filter(|it| it.get(QUESTION) == question.into()).ok_or_else(stale)?;
    let is_before = cx.is_true(answer);
    let state = sorting.data_mut::<Option<MergeSort>>(cx);
    let sort = state.as_mut().ok_or_else(stale)?;
    sort.answer(is_before);
    if let Some(places) = sort.question() {
        return Ok(ask(cx, sorting, places));
    }
    let sort = state.take().ok_or_else(stale)?;
    in_order(cx, vector(sorting, ITEMS), sort)
}

#[inline]
fn is_less(a: Value, b: Value) -> Option<bool> {
    match a.as_fixnum().zip(b.as_fixnum()) {
        Some((a, b)) => Some(a < b),
        None => Some(a.as_double()?.partial_cmp(&b.as_double()?)?.is_lt()),
    }
}

#[inline]
fn ask(cx: &Runtime, sorting: Object, (a, b): (usize, usize)) -> Value {
    let keys = vector(sorting, KEYS).items(cx);
    let question = cx.cons(keys[a], cx.cons(keys[b], sorting.into()));
    sorting.set(cx, QUESTION, question);
    question
}

#[inline]
fn vector(sorting: Object, slot: usize) -> Vector {
    sorting.get(slot).as_vector().expect("the slot holds a vector")
}

fn in_order(cx: &Runtime, items: Vector, sort: MergeSort) -> Result<Value> {
    let items = items.items(cx);
    cx.vector(sort.into_order().into_iter().map(|place| items[place])).map(Value::from)
}
