//! The documentation of the macros that are written in Rust.

use q_core::raw::*;

use crate::package::LispSymbol;

/// What the builtin macro with a name says of itself, or `NIL`.
#[builtin(name = "%macro-documentation")]
pub fn macro_documentation(cx: &Runtime, name: LispSymbol) -> Option<&'static str> {
    of(&name.system_spelling(cx)?)
}

pub fn of(spelling: &str) -> Option<&'static str> {
    super::PLAIN.get(spelling).map(|builtin| builtin.doc)
}
