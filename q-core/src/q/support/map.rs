//! `map`, which is also what indexing by a sequence comes to.

use crate::q::data::lazy::{Lazy, Recipe};
use crate::q::data::sequence::{self, Probe};
use crate::q::data::*;
use crate::raw::*;

/// The results of a function on each element.
///
/// ```q
/// Q1> [1 2 3] map (* 10)
/// 10 20 30
/// ```
#[builtin(name = "map", infix)]
pub async fn map(cx: &mut Caller, source: Kept, function: Kept) -> Result<Value> {
    cx.set(source, sequence::indexed_sequence(cx, cx.get(source))?);
    if sequence::is_lazy(cx.get(source)) {
        return Lazy::each(cx, Recipe::Map, cx.get(function), &[cx.get(source)]);
    }
    let length = sequence::stored_length(cx.get(source)).unwrap_or(0);
    let results = cx.keep(cx.vector_of(length, Value::NIL)?);
    charge(cx, length / 16)?;
    for index in 0..length {
        let call = match sequence::probe(cx, cx.get(source), index)? {
            Probe::Item(item) => cx.call(function, [item]),
            _ => break,
        };
        let result = call.await?;
        cx.get(results).as_vector().map_or(Ok(()), |results| results.set(cx, index, result))?;
    }
    cx.get(results)
        .as_vector()
        .map_or(Ok(Value::NIL), |results| mapped(cx, cx.get(source), results))
}

/// The results of a `map` as a sequence.
#[builtin(name = "map")]
pub fn mapped(cx: &Runtime, source: Value, results: Vector) -> Result<Value> {
    if results.iter().all(|result| result.kind() == Kind::Char) {
        sequence::from_items_of(cx, source, results.items(cx))
    } else {
        Ok(results.freeze().into())
    }
}
