//! What is known of a primitive from its name.

use crate::prelude::*;

/// The operators that reach through lists to their atoms.
const ATOMIC: &[&str] =
    &["+", "-", "*", "%", "&", "|", "=", "<>", "<", "<=", ">", ">=", "^", "div", "mod"];

/// Other primitives that run no script, and so give their result at once.
const PURE: &[&str] = &[
    ":", ",", "~", "#", "_", "count", "first", "last", "type", "enlist", "til", "reverse", "flip",
    "neg", "not", "null", "abs", "floor", "sqrt", "where", "in", "sum", "min", "max", "string",
];

pub fn is_atomic(primitive: &str) -> bool {
    ATOMIC.contains(&primitive)
}

pub fn is_pure(primitive: &str) -> bool {
    is_atomic(primitive) || PURE.contains(&primitive)
}

pub fn primitive_name(cx: &Runtime, function: Value) -> Option<&'static str> {
    Function::as_primitive(cx, function).map(|builtin| builtin.name)
}
