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

/// The lambda list of one of the library's definitions, without its parentheses, and its
/// documentation string.
pub fn heading(text: &str) -> Option<(&str, &str)> {
    let rest = text.splitn(3, ' ').nth(2)?.strip_prefix('(')?;
    let mut depth = 1;
    let (list, body) = rest.split_once(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    })?;
    let quoted = [" \"", " (:documentation \""].iter().find_map(|start| body.strip_prefix(start));
    let mut is_escaped = false;
    let doc = quoted.and_then(|quoted| {
        quoted.split_once(|c| {
            let is_end = c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            is_end
        })
    });
    Some((list, doc.map_or("", |(doc, _)| doc)))
}
