//! Pairs and lists.

use q_core::raw::*;

use crate::primitives::equality::{Sameness, equal, is_eqv};
use crate::primitives::pairs::{APPEND, CONS, IS_PAIR, LIST, LIST_COPY, LIST_STAR, List};
use crate::primitives::sorting::{ANSWER_SORT, START_SORT};
use crate::primitives::{afford, kind_tests};
use crate::scheme::library;

pub static BUILTINS: &[Builtin] = &[
    IS_NULL,
    SET_CAR,
    SET_CDR,
    IS_LIST,
    MAKE_LIST,
    LENGTH,
    REVERSE,
    LIST_TAIL,
    LIST_REF,
    LIST_SET,
    MEMQ,
    MEMV,
    MEMBER,
    ASSQ,
    ASSV,
    ASSOC,
    NOT_A_LIST,
    CARS,
    CDRS,
    APPEND,
    CONS,
    IS_PAIR,
    LIST,
    LIST_COPY,
    LIST_STAR,
    IS_LIST.named("proper-list?"),
    IS_CIRCULAR_LIST,
    IS_DOTTED_LIST,
    LENGTH_OR_FALSE,
    COUNT,
    START_SORT,
    ANSWER_SORT,
];

kind_tests! {
    /// Whether the value is the empty list.
    is_null, "null?", Kinds::of(&[Kind::Nil]);
}

/// Changes the car of a pair.
#[builtin(name = "set-car!", prim = Prim::SetCar(Yields::Nothing))]
fn set_car(cx: &Runtime, pair: Pair, value: Value) {
    pair.set_car(cx, value);
}

/// Changes the cdr of a pair.
#[builtin(name = "set-cdr!", prim = Prim::SetCdr(Yields::Nothing))]
fn set_cdr(cx: &Runtime, pair: Pair, value: Value) {
    pair.set_cdr(cx, value);
}

/// Whether the value is a list that ends in the empty list.
#[builtin(name = "list?")]
fn is_list(cx: &Runtime, value: Value) -> bool {
    List::from_argument(cx, &value).is_some()
}

/// Whether the value is a list that never ends.
#[builtin(name = "circular-list?")]
fn is_circular_list(cx: &Runtime, value: Value) -> Result<bool> {
    Ok(list_shape(cx, value)?.is_none())
}

/// Whether the value is, or is a chain of pairs that ends in, something that is no list.
#[builtin(name = "dotted-list?")]
fn is_dotted_list(cx: &Runtime, value: Value) -> Result<bool> {
    Ok(list_shape(cx, value)?.is_some_and(|(_, tail)| !tail.is_nil()))
}

/// The number of elements of a list, or `#f` if it is circular.
#[builtin(name = "length+")]
fn length_or_false(cx: &Runtime, list: Value) -> Result<Option<usize>> {
    match list_shape(cx, list)? {
        Some((_, tail)) if !tail.is_nil() => Err(cx.type_error("a proper or circular list", list)),
        shape => Ok(shape.map(|(len, _)| len)),
    }
}

/// Its argument, which must be fit to count with.
#[builtin(name = "%count")]
fn count(count: usize) -> usize {
    count
}

/// A list of so many elements.
#[builtin(name = "make-list")]
fn make_list(cx: &Runtime, len: usize, fill: Option<Value>) -> Result<Value> {
    afford(cx, len, 2 * size_of::<Value>())?;
    cx.list(std::iter::repeat_n(fill.unwrap_or(Value::UNSPECIFIED), len))
}

/// The number of elements of a list.
#[builtin(name = "length")]
fn length(list: List) -> usize {
    list.len()
}

/// A new list of the elements from last to first.
#[builtin(name = "reverse")]
fn reverse(cx: &Runtime, list: List) -> Result<Value> {
    list.reversed(cx)
}

/// A list without its first elements.
#[builtin(name = "list-tail")]
fn list_tail(cx: &Runtime, list: Value, count: usize) -> Result<Value> {
    const STRIDE: usize = 64;
    let mut items = list.list_items();
    for passed in 0..count {
        items.next().ok_or_else(|| cx.index_error(Value::index(count), "a list", passed))?;
        if passed % STRIDE == STRIDE - 1 {
            charge_pass(cx, STRIDE)?;
        }
    }
    Ok(items.rest())
}

fn pair_at(cx: &Runtime, list: Value, index: usize) -> Result<Pair> {
    let pair = list_tail(cx, list, index)?.as_pair();
    pair.ok_or_else(|| cx.index_error(Value::index(index), "a list", index))
}

/// The element of a list at an index.
#[builtin(name = "list-ref")]
fn list_ref(cx: &Runtime, list: Value, index: usize) -> Result<Value> {
    pair_at(cx, list, index).map(Pair::car)
}

/// Changes the element of a list at an index.
#[builtin(name = "list-set!")]
fn list_set(cx: &Runtime, list: Value, index: usize, value: Value) -> Result<()> {
    pair_at(cx, list, index).map(|pair| pair.set_car(cx, value))
}

/// The first pair of a list whose car is wanted. A circular list with no such pair is an error.
#[inline]
fn find(
    cx: &Runtime,
    list: Value,
    is_wanted: impl Fn(Value) -> Result<bool>,
) -> Result<Option<Pair>> {
    let (mut rest, mut landmark, mut count) = (list, list, 0usize);
    while let Some(pair) = rest.as_pair() {
        if is_wanted(pair.car())? {
            return charge_pass(cx, count).map(|()| Some(pair));
        }
        (rest, count) = (pair.cdr(), count + 1);
        if rest == landmark {
            break;
        }
        if count.is_power_of_two() {
            landmark = rest;
        }
    }
    charge_pass(cx, count)?;
    if rest.is_nil() { Ok(None) } else { Err(cx.type_error(List::EXPECTED, list)) }
}

#[inline]
fn find_entry(
    cx: &Runtime,
    entries: Value,
    is_key: impl Fn(Value) -> Result<bool>,
) -> Result<Option<Value>> {
    let found = find(cx, entries, |entry| is_key(argument::<Pair>(cx, &entry)?.car()))?;
    Ok(found.map(Pair::car))
}

/// The rest of a list from the first element that is `eq?` to an item, or `#f`.
#[builtin(name = "memq")]
fn memq(cx: &Runtime, item: Value, list: Value) -> Result<Option<Pair>> {
    find(cx, list, |other| Ok(item == other))
}

/// The rest of a list from the first element that is `eqv?` to an item, or `#f`.
#[builtin(name = "memv")]
pub fn memv(cx: &Runtime, item: Value, list: Value) -> Result<Option<Pair>> {
    find(cx, list, |other| is_eqv(cx, item, other))
}

/// The rest of a list from the first element that is the same as an item, by default by `equal?`.
#[builtin(name = "member")]
fn member(cx: &mut Runtime, item: Value, list: Value, same: Option<Procedure>) -> Result<Value> {
    match same {
        Some(same) => search_by(cx, "%member-by", [item, list, same.into()]),
        None => find(cx, list, |other| equal(cx, item, other, Sameness::Scheme)).into_result(cx),
    }
}

/// The first pair in a list whose car is `eq?` to a key, or `#f`.
#[builtin(name = "assq")]
fn assq(cx: &Runtime, key: Value, entries: Value) -> Result<Option<Value>> {
    find_entry(cx, entries, |other| Ok(key == other))
}

/// The first pair in a list whose car is `eqv?` to a key, or `#f`.
#[builtin(name = "assv")]
fn assv(cx: &Runtime, key: Value, entries: Value) -> Result<Option<Value>> {
    find_entry(cx, entries, |other| is_eqv(cx, key, other))
}

/// The first pair in a list whose car is the same as a key, by default by `equal?`.
#[builtin(name = "assoc")]
fn assoc(cx: &mut Runtime, key: Value, entries: Value, same: Option<Procedure>) -> Result<Value> {
    match same {
        Some(same) => search_by(cx, "%assoc-by", [key, entries, same.into()]),
        None => {
            find_entry(cx, entries, |other| equal(cx, key, other, Sameness::Scheme)).into_result(cx)
        }
    }
}

fn search_by(cx: &mut Runtime, helper: &str, arguments: [Value; 3]) -> Result<Value> {
    let helper = library::value(cx, helper)?;
    cx.tail_call(helper, arguments)
}

/// Raises the error of a library procedure that was not given a proper list.
#[builtin(name = "%not-a-list")]
fn not_a_list(cx: &Runtime, value: Value) -> Result<()> {
    Err(cx.type_error(List::EXPECTED, value))
}

/// The first element of each list, or `#f` if one is empty.
#[builtin(name = "%cars")]
fn cars(cx: &Runtime, lists: List) -> Result<Value> {
    if let Some(wrong) = lists.iter().find(|list| !list.is(Kinds::LIST)) {
        not_a_list(cx, wrong)?;
    }
    if lists.iter().any(Value::is_nil) {
        return Ok(Value::FALSE);
    }
    cx.list(lists.iter().filter_map(Value::as_pair).map(Pair::car))
}

/// Each list without its first element.
#[builtin(name = "%cdrs")]
fn cdrs(cx: &Runtime, lists: List) -> Result<Value> {
    cx.list(lists.iter().filter_map(Value::as_pair).map(Pair::cdr))
}
