//! `~F`, the inverse of a function.

use super::{CATALOG, numbers};
use crate::q::data::*;
use crate::q::support::matching::BINDING;
use crate::raw::*;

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
    match pairs.find(|(first, _)| *first == name).and_then(|(_, other)| CATALOG.get(other)) {
        Some(other) => cx.builtin(other),
        None if name == "sqrt" => cx.builtin(&SQUARE),
        None if name == SQUARE.name => cx.builtin(&numbers::SQRT),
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
