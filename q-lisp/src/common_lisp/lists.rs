//! Conses, lists and equality. Every walk pays for its steps, so a circular list meets the limits.

use q_core::raw::*;

use super::library;
use super::numbers::Count;
use super::options::{is_keyword, keywords};
use super::tables::standard_test;
use crate::primitives::equality::{self, Sameness};
use crate::primitives::kind_tests;
use crate::primitives::pairs::{self, List};
use crate::primitives::tables::Test;

pub static BUILTINS: &[Builtin] = &[
    equality::IS_EQ.named("eq"),
    equality::IS_EQV.named("eql"),
    equality::NOT,
    equality::NOT.named("null"),
    pairs::CONS,
    pairs::LIST,
    pairs::LIST_STAR.named("list*"),
    pairs::APPEND,
    pairs::LIST_COPY.named("copy-list"),
    pairs::IS_PAIR.named("consp"),
    pairs::CAR.named("first"),
    pairs::CADR.named("second"),
    pairs::CADDR.named("third"),
    pairs::CADDDR.named("fourth"),
    pairs::CDR.named("rest"),
    EQUAL,
    EQUALP,
    LISTP,
    ATOM,
    ENDP,
    RPLACA,
    RPLACD,
    SET_CAR,
    SET_CDR,
    LIST_TAIL,
    NTH,
    SET_NTH,
    LAST,
    LIST_LENGTH,
    NCONC,
    MEMBER,
    ASSOC,
    ADJOIN,
    GETF,
    PUTF,
];

kind_tests! {
    /// Tells whether the value is a cons or `NIL`.
    listp, "listp", Kinds::LIST;
    /// Tells whether the value is not a cons.
    atom, "atom", Kinds::of(&[Kind::Pair]).complement();
}

/// The first cons of a list, unless it is empty.
#[inline]
fn uncons(cx: &Runtime, list: Value) -> Result<Option<Pair>> {
    match list.as_pair() {
        None if !list.is_nil() => Err(cx.type_error("a list", list)),
        pair => Ok(pair),
    }
}

/// The first tail of a list whose car passes a test, or `NIL`.
#[inline]
fn find_tail(cx: &Runtime, mut list: Value, test: impl Fn(Value) -> Result<bool>) -> Result<Value> {
    while let Some(pair) = uncons(cx, list)? {
        if test(pair.car())? {
            break;
        }
        cx.charge(1)?;
        list = pair.cdr();
    }
    Ok(list)
}

/// Tells whether two values are `eql`, or are conses, strings or bit vectors with equal parts.
#[builtin(name = "equal")]
fn equal(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    equality::equal(cx, a, b, Sameness::Lisp)
}

/// Like `equal`, but it also looks into arrays, structures and hash tables, and ignores letter
/// case and the kinds of numbers.
#[builtin(name = "equalp")]
fn equalp(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    equality::equal(cx, a, b, Sameness::Loose)
}

/// Tells whether a list is empty.
#[builtin(name = "endp", prim = Prim::Is(Kinds::of(&[Kind::Nil]), Kinds::LIST.complement()))]
fn endp(cx: &Runtime, list: Value) -> Result<bool> {
    Ok(uncons(cx, list)?.is_none())
}

/// Replaces the car of a cons, and gives the cons.
#[builtin(name = "rplaca", prim = Prim::SetCar(Yields::Target))]
fn rplaca(cx: &Runtime, pair: Pair, new: Value) -> Pair {
    pair.set_car(cx, new);
    pair
}

/// Replaces the cdr of a cons, and gives the cons.
#[builtin(name = "rplacd", prim = Prim::SetCdr(Yields::Target))]
fn rplacd(cx: &Runtime, pair: Pair, new: Value) -> Pair {
    pair.set_cdr(cx, new);
    pair
}

/// Replaces the car of a cons, and gives the new one.
#[builtin(name = "%set-car", prim = Prim::SetCar(Yields::Value))]
fn set_car(cx: &Runtime, pair: Pair, new: Value) -> Value {
    rplaca(cx, pair, new).car()
}

/// Replaces the cdr of a cons, and gives the new one.
#[builtin(name = "%set-cdr", prim = Prim::SetCdr(Yields::Value))]
fn set_cdr(cx: &Runtime, pair: Pair, new: Value) -> Value {
    rplacd(cx, pair, new).cdr()
}

/// Gives what is left of a list after some elements.
#[builtin(name = "nthcdr")]
fn list_tail(cx: &Runtime, count: Count, list: Value) -> Result<Value> {
    uncons(cx, list)?;
    nthcdr(cx, count.0, list)
}

pub fn nthcdr(cx: &Runtime, count: usize, mut list: Value) -> Result<Value> {
    const PER_STEP: usize = 8;
    for index in 1..=count {
        let Some(pair) = uncons(cx, list)? else { break };
        list = pair.cdr();
        if index.is_multiple_of(PER_STEP) {
            cx.charge(1)?;
        }
    }
    Ok(list)
}

/// Gives the element of a list with an index, or `NIL` if the list is too short.
#[builtin(name = "nth")]
fn nth(cx: &Runtime, index: Count, list: Value) -> Result<Option<Value>> {
    Ok(uncons(cx, nthcdr(cx, index.0, list)?)?.map(Pair::car))
}

/// Replaces the element of a list with an index.
#[builtin(name = "%set-nth")]
fn set_nth(cx: &Runtime, index: usize, list: Value, new: Value) -> Result<Value> {
    match uncons(cx, nthcdr(cx, index, list)?)? {
        Some(pair) => Ok(set_car(cx, pair, new)),
        None => Err(cx.index_error(Value::index(index), "a list", List::of(cx, list)?.len())),
    }
}

/// Gives the last conses of a list, which are one if no count is given.
#[builtin(name = "last")]
fn last(cx: &Runtime, list: Value, count: Option<Count>) -> Result<Value> {
    uncons(cx, list)?;
    let (len, _) =
        list_shape(cx, list)?.ok_or_else(|| cx.type_error("a list with an end", list))?;
    nthcdr(cx, len.saturating_sub(count.map_or(1, |count| count.0)), list)
}

/// Gives the length of a list, or `NIL` if it is circular.
#[builtin(name = "list-length")]
fn list_length(cx: &Runtime, list: Value) -> Result<Option<usize>> {
    let Some((len, end)) = list_shape(cx, list)? else { return Ok(None) };
    uncons(cx, end).map(|_| Some(len))
}

/// Joins lists by changing the last cdr of each.
#[builtin(name = "nconc")]
fn nconc(cx: &Runtime, lists: &[Value]) -> Result<Value> {
    let Some((tail, heads)) = lists.split_last() else { return Ok(Value::NIL) };
    heads.iter().try_rfold(*tail, |tail, head| {
        let Some(end) = last(cx, *head, None)?.as_pair() else { return Ok(tail) };
        end.set_cdr(cx, tail);
        Ok(*head)
    })
}

/// Searches by `find` if the options name a standard test and no key. Otherwise the library's
/// `general` function does, which takes the item, the list, the key, the test and the negated test.
#[inline(always)]
fn search(
    cx: &mut Runtime,
    general: &'static str,
    [item, list]: [Value; 2],
    options: &[Value],
    find: impl Fn(&Runtime, Test) -> Result<Value>,
) -> Result<Value> {
    let given = match *options {
        [] => return find(cx, Test::Eqv),
        [keyword, test] if is_keyword(cx, keyword, ":test") => [None, Some(test), None],
        _ => keywords(cx, options, [":key", ":test", ":test-not"])?,
    };
    let given = given.map(|option| option.unwrap_or(Value::NIL));
    if let [Value::NIL, test, Value::NIL] = given
        && let Some((_, test)) = standard_test(cx, test)
    {
        return find(cx, test);
    }
    library::defer(cx, general, &[item, list], &given)
}

#[inline(always)]
fn passes(cx: &Runtime, test: Test, a: Value, b: Value) -> Result<bool> {
    match test {
        Test::Structural(sameness) => equality::equal(cx, a, b, sameness),
        _ => equality::is_eqv(cx, a, b),
    }
}

/// Gives the tail of a list that starts with an item, or `NIL`. It takes `:key`, `:test` and
/// `:test-not`.
#[builtin(name = "member")]
fn member(cx: &mut Runtime, item: Value, list: Value, options: &[Value]) -> Result<Value> {
    search(cx, "%member", [item, list], options, |cx, test| {
        find_tail(cx, list, |element| passes(cx, test, item, element))
    })
}

/// Adds an item to a list, unless it is there already. It takes `:key`, `:test` and `:test-not`.
#[builtin(name = "adjoin")]
fn adjoin(cx: &mut Runtime, item: Value, list: Value, options: &[Value]) -> Result<Value> {
    search(cx, "%adjoin", [item, list], options, |cx, test| {
        let found = find_tail(cx, list, |element| passes(cx, test, item, element))?;
        Ok(if found.is_nil() { cx.cons(item, list) } else { list })
    })
}

/// Gives the first pair in a list whose car is an item, or `NIL`. It takes `:key`, `:test` and
/// `:test-not`.
#[builtin(name = "assoc")]
fn assoc(cx: &mut Runtime, item: Value, list: Value, options: &[Value]) -> Result<Value> {
    search(cx, "%assoc", [item, list], options, |cx, test| {
        let has_key =
            |entry| uncons(cx, entry)?.map_or(Ok(false), |pair| passes(cx, test, item, pair.car()));
        Ok(find_tail(cx, list, has_key)?.as_pair().map_or(Value::NIL, Pair::car))
    })
}

/// The cons that holds the value of a property.
fn property(cx: &Runtime, properties: Value, key: Value) -> Result<Option<Pair>> {
    let mut rest = properties;
    while let Some(pair) = uncons(cx, rest)? {
        let value =
            pair.cdr().as_pair().ok_or_else(|| cx.type_error("a property list", properties))?;
        if pair.car() == key {
            return Ok(Some(value));
        }
        cx.charge(1)?;
        rest = value.cdr();
    }
    Ok(None)
}

/// Gives the value for a key in a property list, or else the default.
#[builtin(name = "getf")]
pub fn getf(cx: &Runtime, properties: Value, key: Value, default: Option<Value>) -> Result<Value> {
    Ok(property(cx, properties, key)?.map(Pair::car).or(default).unwrap_or(Value::NIL))
}

/// Gives a property list that has a value for a key, changing the given one if it can.
#[builtin(name = "%putf")]
pub fn putf(cx: &Runtime, properties: Value, key: Value, value: Value) -> Result<Value> {
    let Some(pair) = property(cx, properties, key)? else {
        return Ok(cx.cons(key, cx.cons(value, properties)));
    };
    pair.set_car(cx, value);
    Ok(properties)
}
