//! Errors, collected results, and the way to Scheme and Lisp.

use crate::q::data::copy::{Purpose, deep_copy};
use crate::q::data::*;
use crate::raw::*;

static RAISED: Class = Class::new("raised value");

/// The error that carries a value from `error` to `catch`.
pub fn raise(cx: &Runtime, value: Value, message: String) -> Result<Diagnostic> {
    let copy = deep_copy(cx, value, Purpose::Result)?.ok_or_else(unforced)?;
    Ok(cx.blame(Diagnostic::other(message), cx.object(&RAISED, [copy]).into()))
}

/// What the pattern of a `catch` is matched against.
#[builtin(name = "%catch")]
pub async fn caught(cx: &mut Caller, raised: Kept) -> Result<Value> {
    match cx
        .get(raised)
        .as_error()
        .map(|error| error.culprit().and_then(|culprit| culprit.as_object(&RAISED)))
    {
        None => return Ok(cx.get(raised)),
        Some(Some(carrier)) => return Ok(carrier.get(0)),
        Some(None) => {}
    }
    let mut message = cx.error_message(raised).await?;
    let irritants = cx.get(raised).as_error().map_or(Value::NIL, ErrorObject::irritants);
    irritants
        .list_items()
        .take(20)
        .for_each(|irritant| message += &format!(" {}", cx.show(irritant)));
    string(cx, &message)
}

#[builtin(name = "%catch")]
pub fn raise_again(cx: &mut Runtime, raised: Value) -> Result<Value> {
    cx.raise(raised, false)
}

#[builtin(name = "%assert")]
pub fn assertion_failed(condition: String) -> Result<()> {
    Err(Diagnostic::other(format!("assertion failed: {condition}")))
}

#[builtin(name = "%collect")]
pub fn start_collecting(cx: &Runtime) -> Buffer {
    cx.buffer()
}

/// Keeps a copy of one result of `~|@`, and fails to get the next.
#[builtin(name = "%collect")]
pub fn collect(cx: &Runtime, results: Value, result: Value) -> Result<bool> {
    if let (Some(results), Some(copy)) =
        (results.as_buffer(), deep_copy(cx, result, Purpose::Result)?)
    {
        results.push(cx, copy)?;
    }
    Ok(false)
}

#[builtin(name = "%collect")]
pub fn collected(cx: &Runtime, results: Value) -> Result<Value> {
    sequence::from_items(
        cx,
        &Vec::from_iter(results.as_buffer().into_iter().flat_map(Buffer::iter)),
    )
}

/// The id of a dialect that Q code names.
pub fn dialect(cx: &Runtime, name: &str) -> Result<DialectId> {
    cx.dialect_named(name)
        .ok_or_else(|| Diagnostic::other(format!("this engine does not have {name}")))
}

/// `Scheme D` and `Lisp D`.
#[builtin(name = "%foreign")]
pub fn foreign(
    cx: &mut Runtime,
    language: String,
    source: Value,
    start: usize,
    end: usize,
) -> Result<Value> {
    let source = source.as_source().ok_or_else(|| wrong_type(cx, "source text", source))?;
    let evaluator = cx.evaluator(dialect(cx, &language)?)?;
    let input = source.part(cx, Span::new(start, end), Mode::Evaluate);
    cx.tail_call(evaluator, [input.into()])
}
