//! `external`: functions that the host supplies, and that it is given.

use super::shell::CD;
use crate::raw::*;

/// `external Name` as a body.
#[builtin(name = "%external")]
pub fn external(cx: &mut Runtime, name: Symbol) -> Result<Value> {
    match (cx.external(name)?, name.name(cx)) {
        (Some(function), _) => Ok(function),
        (None, name) if name == "CdAction" => cx.builtin(&CD).map(Value::from),
        (None, name) => Err(Diagnostic::new(
            Cause::UndefinedFunction,
            format!("the host has no external function `{name}`"),
        )
        .with_help(
            "it must be a host global, or a symbol of a shared library that has been loaded",
        )),
    }
}

/// `external Name` after a head.
#[builtin(name = "%external")]
pub fn export(cx: &mut Runtime, name: Symbol, function: Value) -> Result<()> {
    cx.define_external(name, function)
}
