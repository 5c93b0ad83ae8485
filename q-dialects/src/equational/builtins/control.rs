//! Exceptions, the end of a script, references, the clock, and tests of symbols.

use std::time::UNIX_EPOCH;

use q_core::raw::{Kind, Str};

use super::strings::text_of;
use super::{rules, unsuitable};
use crate::equational::common::*;
use crate::equational::translate;

pub const RULES: &[Builtin] =
    rules![THROW, ERROR, ASSERT, EXIT, NEW_REFERENCE, GET, PUT, TIME, ISSYM, ISVAR];

/// Raises any value, for `catch` or another dialect's handler.
///
/// ```equational
/// ==> catch (\E.caught E) (1 + throw oops)
/// caught oops
/// ```
#[builtin(name = "throw")]
fn throw(cx: &mut Runtime, exception: Value) -> Result<Value> {
    // A `catch` takes all that reaches it, so what it gets need not be translated.
    let innermost = cx.handlers().value().and_then(|all| all.list_items().next()?.as_pair());
    let raised = match innermost.is_some_and(|handler| handler.car() == cx.dialect().to_value()) {
        true => translate::opaque(cx, exception),
        false => translate::export(cx, exception)?,
    };
    cx.raise(raised, false)
}

/// An error with a message. `catch` gets `error Message`.
#[builtin(name = "error")]
fn error(cx: &Runtime, message: Str) -> Result<()> {
    Err(Diagnostic::other(text_of(cx, message)?))
}

/// An error, unless its argument is `true`.
#[builtin(name = "assert")]
fn assert(cx: &Runtime, claim: Value) -> Result<()> {
    match claim {
        Value::TRUE => Ok(()),
        _ => Err(Diagnostic::other(format!("an assertion is {}", cx.show(claim)))),
    }
}

/// Ends the script with a status.
#[builtin(name = "exit")]
fn exit(status: i64) -> Result<()> {
    let status = i32::try_from(status).map_err(|_| unsuitable())?;
    Err(Diagnostic::new(Cause::Exit(status), "the script has ended"))
}

/// A new reference to a value, which `get` reads and `put` changes.
#[builtin(name = "ref")]
fn new_reference(cx: &Runtime, value: Value) -> Reference {
    Reference::new(cx, value)
}

/// The value of a reference.
#[builtin(name = "get")]
fn get(reference: Reference) -> Value {
    reference.get()
}

/// Gives a reference a new value.
#[builtin(name = "put")]
fn put(cx: &Runtime, reference: Reference, value: Value) {
    reference.set(cx, value);
}

/// The seconds since the start of 1970, as a float.
#[builtin(name = "time")]
fn time(cx: &Runtime) -> f64 {
    cx.system().now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

/// Whether a value is a function symbol, a variable with no value, or a truth value.
#[builtin(name = "issym")]
fn issym(term: Value) -> bool {
    Symbol::of(term).is_some() || matches!(term.kind(), Kind::True | Kind::False)
}

/// Whether a value is a variable with no value.
#[builtin(name = "isvar")]
fn isvar(term: Value) -> bool {
    Symbol::of(term).is_some_and(Symbol::is_variable)
}
