//! Errors, collected results, inverses, and the way to the host, Scheme and Lisp.

use super::matching::BINDING;
use crate::q::data::copy::{Purpose, deep_copy};
use crate::q::data::*;
use crate::q::library;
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

const INVERSES: [(&str, &str); 8] = [
    ("exp", "log"),
    ("sin", "asin"),
    ("cos", "acos"),
    ("tan", "atan"),
    ("decode", "encode"),
    ("base", "antibase"),
    ("split", "join"),
    ("code", "char"),
];

/// `~F`
#[builtin(name = "%inverse")]
pub fn inverse(cx: &Runtime, function: Procedure) -> Result<Procedure> {
    let own = function.builtin().filter(|_| function.dialect() == cx.dialect());
    let name = own.map_or("", |builtin| builtin.name);
    let mut pairs = INVERSES.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
    match pairs.find(|(first, _)| *first == name).and_then(|(_, other)| library::CATALOG.get(other))
    {
        Some(other) => cx.builtin(other),
        None if name == "sqrt" => cx.builtin(&SQUARE),
        None if name == SQUARE.name => cx.builtin(&library::numbers::SQRT),
        None if name == INVERT.name => {
            Ok(function.captured()[0].as_procedure().unwrap_or(function))
        }
        None => cx.closure(&INVERT, &[function.into()]),
    }
}

#[builtin(name = "%~sqrt")]
fn square(cx: &mut Runtime, x: Value) -> Result<Value> {
    arithmetic::Operation::Multiply.on(cx, x, x)
}

#[builtin(name = "%~")]
async fn invert(cx: &mut Caller, function: Kept, result: Kept, others: Vec<Kept>) -> Result<Value> {
    let unknown = cx.keep(logic::fresh(cx));
    let call = {
        let arguments = Vec::from_iter([unknown].iter().chain(&others).map(|&value| cx.get(value)));
        cx.call(function, arguments)
    };
    let given = call.await?;
    let given = cx.keep(given);
    let unify = force::procedure(cx, &BINDING.unify)?;
    cx.call(unify, [cx.get(given), cx.get(result)]).await?;
    solved(cx.get(unknown))
}

#[builtin(name = "%~")]
pub fn solved(unknown: Value) -> Result<Value> {
    known(unknown).map_err(|_| {
        Diagnostic::new(
            Cause::UnboundVariable,
            "this function cannot be inverted: its argument stays unbound",
        )
    })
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
