//! Builtins that steer the VM. Dialects list the public ones under their own names.

use super::Request;
use crate::raw::*;

/// Calls `receiver` with the current continuation, as a procedure.
#[builtin(name = "call-with-current-continuation")]
pub fn call_cc(cx: &mut Runtime, receiver: Value) -> Value {
    (cx.control.request, cx.control.callee) = (Request::Capture, receiver);
    Value::REQUEST
}

/// Calls `callee` on the arguments that follow it, of which the last is a list of the rest.
#[builtin(name = "apply")]
pub fn apply(cx: &mut Runtime, callee: Value, first: Value, others: &[Value]) -> Result<Value> {
    let (list, between) = others.split_last().unwrap_or((&first, &[]));
    let len = proper_len(cx, *list)?.ok_or_else(|| cx.type_error("a proper list", *list))?;
    cx.reserve(2 * len * size_of::<Value>())?;
    let leading = others.first().map(|_| first).into_iter().chain(between.iter().copied());
    cx.tail_call(callee, leading.chain(list.list_items()))
}

/// Gives its arguments as so many values.
#[builtin(name = "values")]
pub fn values(cx: &mut Runtime, all: &[Value]) -> Result<Value> {
    cx.values(all)
}

/// Jumps to an exit point, with one value or a tuple.
#[builtin(name = "%exit")]
pub(crate) fn exit(cx: &mut Runtime, target: Value, carried: Value) -> Value {
    (cx.control.request, cx.control.callee, cx.control.reply) = (Request::Jump, target, carried);
    Value::REQUEST
}

/// Returns values to a continuation, which the procedure has captured.
#[builtin(name = "continuation")]
pub(super) fn resume(cx: &mut Runtime, target: Value, all: &[Value]) -> Result<Value> {
    let carried = match all {
        [only] => *only,
        _ => cx.filled(Kind::Tuple, all.len(), all.iter().copied())?.value(),
    };
    Ok(exit(cx, target, carried))
}
