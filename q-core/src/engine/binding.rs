//! Short cuts for the C interface, whose calls are so small that one copy of a handle shows.

use std::cell::RefCell;

use super::{Context, Dialect, Error, FromValue, Result, Value};
use crate::raw;

/// What `()` becomes.
pub const NOTHING: Value = Value::immediate(raw::Value::UNSPECIFIED);

/// A handle to a value, which must be alive.
#[inline(always)]
pub fn handle(cx: &Context, value: raw::Value) -> Value {
    Value::new(cx.runtime(), value)
}

/// A number, if it needs no memory.
#[inline(always)]
pub fn small_integer(n: i64) -> Option<Value> {
    raw::Value::fixnum(n).map(Value::immediate)
}

/// See [`small_integer`].
#[inline(always)]
pub fn small_double(x: f64) -> Option<Value> {
    raw::Value::immediate_double(x).map(Value::immediate)
}

/// What [`small_integer`] was given.
#[inline(always)]
pub fn as_small_integer(value: &Value) -> Option<i64> {
    value.as_immediate()?.as_fixnum()
}

/// What [`small_double`] was given.
#[inline(always)]
pub fn as_small_double(value: &Value) -> Option<f64> {
    value.as_immediate().filter(|x| x.is_immediate_double()).map(raw::Value::untag_double)
}

/// Whether dropping a handle does nothing.
#[inline(always)]
pub fn is_small(value: &Value) -> bool {
    value.as_immediate().is_some()
}

/// [`Context::function`], for a closure that makes its own handles.
pub fn function(
    cx: &mut Context,
    name: &str,
    count: Option<usize>,
    closure: impl Fn(&mut Context, &[raw::Value]) -> Result<Value> + Send + 'static,
) -> Result<Value> {
    cx.host_function(name, count, closure)
}

/// [`Context::get`], which takes no time to suggest a name, since a miss is only a status in C.
pub fn get(cx: &mut Context, dialect: Dialect, name: &str) -> Result<Value> {
    cx.look_up(dialect, name)
}

/// Values by number.
pub trait Table {
    /// The value, or why there is none.
    fn find(&self, key: u64) -> Result<&Value>;
}

/// [`Context::call`], for values in a table, which is free to change while the function runs.
#[inline(always)]
pub fn call(
    cx: &mut Context,
    table: &RefCell<impl Table>,
    function: u64,
    arguments: &[u64],
) -> Result<Value> {
    let result = cx.call_with(|runtime| {
        let table = table.borrow();
        runtime.set_arguments(arguments, |runtime, key| stored(runtime, &*table, *key))?;
        stored(runtime, &*table, function)
    })?;
    Value::from_value(result, cx)
}

#[inline(always)]
fn stored(runtime: &raw::Runtime, table: &impl Table, key: u64) -> raw::Result<raw::Value> {
    table.find(key).map_err(|error| error.0.diagnostic)?.stored(runtime)
}

/// An error of the kind [`Internal`](super::ErrorKind::Internal).
pub fn internal(message: &str) -> Error {
    Error::new(raw::Diagnostic::new(raw::Cause::Internal, format!("internal error: {message}")))
}

/// The name of the function that loads the module of a source file or library, such as
/// `rules_load` for `rules.Q` or `librules.so`.
pub fn entry_name(stem: &str) -> String {
    let letters = stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    let lead = stem.starts_with(|c: char| c.is_ascii_digit()).then_some('_');
    lead.into_iter().chain(letters).chain("_load".chars()).collect()
}
