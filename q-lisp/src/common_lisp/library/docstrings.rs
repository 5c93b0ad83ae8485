//! The documentation of the library's definitions, which loading them drops.

use q_core::raw::*;

use super::{Space, definition};
use crate::package::LispSymbol;

/// The text of the library's function or macro with a name, or `NIL`.
#[builtin(name = "%library-text")]
pub fn library_text(cx: &Runtime, name: LispSymbol) -> Option<&'static str> {
    let spelling = name.system_spelling(cx)?;
    let found =
        definition(Space::Function, &spelling).or_else(|| definition(Space::Macro, &spelling));
    found.map(|definition| definition.text())
}
