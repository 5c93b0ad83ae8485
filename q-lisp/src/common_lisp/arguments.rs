//! What the code for a lambda list calls when it runs, to check and find its arguments.

use q_core::raw::*;

use super::{options, syntax};
use crate::primitives::pairs::List;

pub static BUILTINS: &[Builtin] = &[CHECK_SHAPE, CALL_FITS, CHECK_KEYS, FIND_KEY];

/// Gives the list, if it has at least `least` elements and, unless `most` is `NIL`, ends by `most`.
#[builtin(name = "%check-shape")]
fn check_shape(
    cx: &Runtime,
    list: Value,
    least: usize,
    most: Value,
    owner: Value,
    pattern: Value,
) -> Result<Value> {
    let (len, end) = list_shape(cx, list)?.unwrap_or((usize::MAX, list));
    if len >= least && most.as_index().is_none_or(|most| len <= most && end.is_nil()) {
        return Ok(list);
    }
    let show = |list: Value| if list.is_nil() { "()".to_owned() } else { cx.show(list) };
    let message = format!(
        "{}: {} does not match {}",
        cx.show(owner),
        show(list),
        show(pattern).replace("Q-INT::", "")
    );
    Err(Diagnostic::new(Cause::Arity, message))
}

/// Tells whether the operands of a call are from `least` to `most`, and, unless `known` is `NIL`,
/// whether those after the first `positional` are keyword arguments that [`check_keys`] accepts.
#[builtin(name = "%call-fits")]
fn call_fits(
    cx: &Runtime,
    operands: List,
    least: usize,
    most: Value,
    positional: usize,
    known: Value,
) -> Result<bool> {
    let options = cx.list(operands.iter().skip(positional))?;
    let has_count = (least..=most.as_index().unwrap_or(usize::MAX)).contains(&operands.len());
    if !has_count || known.is_nil() {
        return Ok(has_count);
    }
    match check_keys(cx, options, known) {
        Err(error) if error.cause.is_fatal() => Err(error),
        outcome => Ok(outcome.is_ok()),
    }
}

/// Checks a list of keyword arguments against the list of known keywords, or `T` for any.
#[builtin(name = "%check-keys")]
fn check_keys(cx: &Runtime, arguments: Value, known: Value) -> Result<()> {
    const SHOWN: usize = 100;
    let (count, given) = (proper_len(cx, known)?.unwrap_or_default(), proper_len(cx, arguments)?);
    charge_pass(cx, count.saturating_mul(given.unwrap_or_default() / 2))?;
    let known_keys = || known.list_items().take(count);
    let is_known = |key| known == Value::TRUE || known_keys().any(|other| other == key);
    let is_paired = given.is_some_and(|len| len.is_multiple_of(2) && len <= 2 * count);
    if is_paired && arguments.list_items().step_by(2).all(is_known) {
        return Ok(());
    }
    let names = || known_keys().take(SHOWN).map(|key| cx.show(key)).collect();
    options::check(cx, &syntax::elements(cx, arguments)?, is_known, names)
}

/// Gives the tail of a list of keyword arguments that starts with the value for `key`, or `NIL`.
#[builtin(name = "%find-key")]
fn find_key(cx: &Runtime, arguments: Value, key: Value) -> Result<Value> {
    let mut items = arguments.list_items();
    while items.next().is_some_and(|other| other != key) {
        items.next();
        cx.charge(1)?;
    }
    Ok(items.rest())
}
