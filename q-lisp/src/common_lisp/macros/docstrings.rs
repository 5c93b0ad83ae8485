//! The documentation of the macros that are written in Rust.

use q_core::raw::*;

use crate::package::LispSymbol;

/// What the builtin macro with a name says of itself, or `NIL`.
#[builtin(name = "%macro-documentation")]
pub fn macro_documentation(cx: &Runtime, name: LispSymbol) -> Option<&'static str> {
    super::PLAIN.get(&name.system_spelling(cx)?).map(|builtin| builtin.doc)
}
