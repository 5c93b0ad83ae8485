//! Builtins that compiled code calls for what is too rare to have an instruction.

use crate::raw::*;

/// Joins the chunks of a sequence of operands that is too long for one instruction, into the
/// `kind` of object that [`JOINED`] numbers.
#[builtin(name = "%join")]
pub(super) fn join_chunks(cx: &Runtime, kind: usize, chunks: &[Value]) -> Result<Value> {
    let chunks = || chunks.iter().filter_map(|chunk| chunk.as_vector());
    let items = chunks().flat_map(Vector::iter);
    let len = chunks().map(Vector::len).sum();
    cx.charge(len / 4 + 1)?;
    let Some((kind, frozen)) = JOINED.get(kind) else { return cx.list(items) };
    let object = cx.filled(*kind, len, items)?.value();
    Ok(object.as_vector().filter(|_| *frozen).map_or(object, |vector| vector.freeze().into()))
}

/// What `join_chunks` can make, each with whether it is frozen. Any other number means a list.
pub(super) const JOINED: [(Kind, bool); 4] =
    [(Kind::Vector, false), (Kind::Vector, true), (Kind::Instance, false), (Kind::Record, false)];

/// The values in a register that may hold a tuple.
fn each_value(values: Value) -> impl ExactSizeIterator<Item = Value> {
    let tuple = values.as_raw(Kind::Tuple);
    (0..tuple.map_or(1, |tuple| tuple.len()))
        .map(move |at| tuple.map_or(values, |tuple| tuple.get(at)))
}

/// Checks that there are `min` values or more, and `max` or fewer if that is given.
#[builtin(name = "%count-values")]
pub(super) fn count_values(values: Value, min: usize, max: Option<usize>) -> Result<()> {
    let (arity, count) = (Arity { min, max }, each_value(values).len());
    if arity.accepts(count) {
        return Ok(());
    }
    Err(Diagnostic::new(
        Cause::Arity,
        format!("expected {}, but got {count}", arity.describe("value")),
    ))
}

/// A list of the values after the first `count`.
#[builtin(name = "%other-values")]
pub(super) fn other_values(cx: &Runtime, values: Value, count: usize) -> Result<Value> {
    cx.list(each_value(values).skip(count))
}

/// The error of reading a recursive binding too soon.
#[builtin(name = "%too-soon")]
pub(super) fn too_soon(cx: &Runtime, name: Value) -> Result<()> {
    let shown = if name.is_nil() { "a variable".to_owned() } else { cx.show(name) };
    let error =
        Diagnostic::new(Cause::UnboundVariable, format!("{shown} is used before it has a value"));
    Err(cx.blame(error, name))
}
