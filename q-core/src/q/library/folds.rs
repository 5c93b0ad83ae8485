//! Reductions. Where a pipeline is written right before one, the lowering makes a loop instead.

use std::cmp::Ordering;

use super::{operators, pipelines};
use crate::q::data::arithmetic::Operation;
use crate::q::data::force::{self, Cursor};
use crate::q::data::*;
use crate::q::support::text;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[SUM, RUN];

/// Evaluates each element in turn, and joins their plain texts. It is how a loop is run.
///
/// ```q
/// Q1> {"<$((1 upto 3)?)>"} do
/// <1><2><3>
/// ```
#[builtin(name = "do", postfix)]
async fn run(cx: &mut Caller, sequence: Kept) -> Result<Value> {
    let (mut cursor, so_far) = (Cursor::new(cx, sequence), cx.keep(Value::NIL));
    loop {
        let call = match cursor.next(cx).await? {
            Some(item) => cx.call(cx.builtin(&text::EXTEND)?, [cx.get(so_far), item]),
            None => return text::finish(cx, cx.get(so_far)),
        };
        let text = call.await?;
        cx.set(so_far, text);
    }
}

/// The sum of the elements. 64 or more stored floats are added as 32 interleaved sums, so the last
/// digits may differ from those of adding in order.
///
/// ```q
/// Q1> 1 upto 100 sum
/// 5050
/// ```
#[builtin(name = "sum", postfix)]
fn sum(cx: &mut Runtime, sequence: Value) -> Result<Value> {
    let add = cx.builtin(&operators::ADD)?.into();
    cx.tail_call(cx.builtin(&FOLD_LEFT)?, [add, sequence])
}

/// `F@`
#[builtin(name = "%@")]
pub fn left_fold_of(cx: &Runtime, function: Value) -> Result<Value> {
    cx.closure(&FOLD_LEFT, &[function]).map(Value::from)
}

/// What `X@` stands for: a vector of values, or a record of keywords.
#[builtin(name = "%splice")]
pub fn splice(cx: &Runtime, operand: Items) -> Result<Value> {
    let value = known(operand.0)?;
    Ok(match value.kind() {
        Kind::Record => value,
        Kind::Procedure => cx.vector([left_fold_of(cx, value)?])?.into(),
        _ => cx.vector(operand.all(cx)?)?.into(),
    })
}

/// `@F`
#[builtin(name = "%@")]
pub fn right_fold_of(cx: &Runtime, function: Value) -> Result<Value> {
    cx.closure(&FOLD_RIGHT, &[function]).map(Value::from)
}

fn is_builtin(function: Value, name: &str) -> bool {
    resolve(function)
        .as_procedure()
        .and_then(Procedure::builtin)
        .is_some_and(|builtin| builtin.name == name)
}

/// Whether a function is `append`, or `@,` which is the same.
fn appends(function: Value) -> bool {
    let folded = function.as_procedure().and_then(|fold| fold.captured().first().copied());
    is_builtin(function, "append")
        || is_builtin(function, FOLD_RIGHT.name) && folded.is_some_and(|f| is_builtin(f, ","))
}

/// The reduction of no elements.
#[builtin(name = "%@")]
pub fn identity(cx: &Runtime, function: Value) -> Result<Value> {
    match resolve(function) {
        function if is_builtin(function, "+") => Ok(Value::int(0)),
        function if is_builtin(function, "*") => Ok(Value::int(1)),
        function if appends(function) => Ok(Value::NIL),
        _ => Err(Diagnostic::range(format!(
            "{} has no value to start from when there is no element",
            cx.show(function)
        ))),
    }
}

/// Appends stored sequences all at once, which one at a time would take quadratic time.
fn append_all(
    cx: &Runtime,
    function: Value,
    sequence: Value,
    [first, last]: [Option<Kept>; 2],
) -> Result<Option<Value>> {
    let Some(parts) =
        appends(resolve(function)).then(|| sequence::items(cx, sequence)).transpose()?.flatten()
    else {
        return Ok(None);
    };
    let mut all = Vec::new();
    let [first, last] = [first, last].map(|end| end.map(|end| cx.get(end)));
    for part in first.into_iter().chain(parts).chain(last) {
        let part = sequence::indexed_sequence(cx, part)?;
        if sequence::is_lazy(part) || !sequence::extend(cx, &mut all, part)? {
            return Ok(None);
        }
    }
    sequence::from_items(cx, &all).map(Some)
}

/// What a kernel reduces a sequence to, after any start; or `MISSING` if none can.
#[builtin(name = "%@")]
pub fn reduced(
    cx: &mut Runtime,
    function: Value,
    sequence: Value,
    start: Option<Value>,
) -> Result<Value> {
    let operation = match function {
        _ if is_builtin(function, "+") => Operation::Add,
        _ if is_builtin(function, "min") => Operation::Extreme(Ordering::Less),
        _ if is_builtin(function, "max") => Operation::Extreme(Ordering::Greater),
        _ => return Ok(Value::MISSING),
    };
    let Some(total) = numeric::reduce(cx, operation, resolve(sequence))? else {
        return Ok(Value::MISSING);
    };
    start.map_or(Ok(total), |start| operation.on(cx, start, total))
}

/// The reduction of stored elements all at once, if it can be done so. `ends` are the values to
/// start from on the left and on the right.
fn at_once(
    cx: &mut Runtime,
    function: Kept,
    sequence: Kept,
    ends: [Option<Kept>; 2],
) -> Result<Option<Value>> {
    let (function, sequence, start) =
        (cx.get(function), cx.get(sequence), ends[0].or(ends[1]).map(|start| cx.get(start)));
    match reduced(cx, function, sequence, start)? {
        Value::MISSING => append_all(cx, function, sequence, ends),
        total => Ok(Some(total)),
    }
}

/// Whether the left reduction by this value, from any start, is no more than a call for each element.
#[builtin(name = "%@")]
pub fn is_loop(cx: &Runtime, function: Value, start: Option<Value>) -> Value {
    let is_compiled = function.as_procedure().is_some_and(|function| function.builtin().is_none());
    let may_be_function =
        start.is_some_and(|start| start.is(Kinds::INDIRECT.with(Kind::Procedure)));
    Value::bool(is_compiled && takes(cx, function, 2) && !may_be_function)
}

/// `L F@ R` and `F@ R`.
#[builtin(name = "%F@")]
pub async fn fold_left(
    cx: &mut Caller,
    function: Kept,
    first: Kept,
    second: Option<Kept>,
) -> Result<Value> {
    let (start, sequence) = second.map_or((None, first), |sequence| (Some(first), sequence));
    if let Some(all) = at_once(cx, function, sequence, [start, None])? {
        return Ok(all);
    }
    let mut cursor = Cursor::finite(cx, sequence)?;
    let total = match start {
        Some(start) => start,
        None => match cursor.next(cx).await? {
            Some(item) => cx.keep(item),
            None => return identity(cx, cx.get(function)),
        },
    };
    loop {
        let call = match cursor.next(cx).await? {
            Some(item) => cx.call(function, [cx.get(total), item]),
            None => return Ok(cx.get(total)),
        };
        let next = call.await?;
        cx.set(total, next);
    }
}

/// `L @F R` and `L @F`.
#[builtin(name = "%@F")]
pub async fn fold_right(
    cx: &mut Caller,
    function: Kept,
    sequence: Kept,
    start: Option<Kept>,
) -> Result<Value> {
    if let (true, Some(start)) = (is_builtin(cx.get(function), ","), start) {
        return pipelines::append(cx, cx.get(sequence), cx.get(start));
    }
    cx.set(sequence, sequence::indexed_sequence(cx, cx.get(sequence))?);
    if sequence::is_lazy(cx.get(sequence)) {
        force::all(cx, sequence).await?;
    }
    if let Some(all) = at_once(cx, function, sequence, [None, start])? {
        return Ok(all);
    }
    let mut indices = 0..force::length(cx, sequence).await?;
    let total = match (start, start.is_none().then(|| indices.next_back()).flatten()) {
        (Some(start), _) => start,
        (_, Some(last)) => {
            force::item(cx, sequence, last).await?.map_or(sequence, |item| cx.keep(item))
        }
        _ => return identity(cx, cx.get(function)),
    };
    for index in indices.rev() {
        let call = match force::item(cx, sequence, index).await? {
            Some(item) => cx.call(function, [item, cx.get(total)]),
            None => break,
        };
        let next = call.await?;
        cx.set(total, next);
    }
    Ok(cx.get(total))
}
