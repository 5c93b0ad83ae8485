//! The Q dialect.

pub mod ast;
pub mod parse;
pub mod read;

use crate::diagnostic::Diagnostic;

/// How deeply source text may nest.
const MAX_NESTING: usize = 5000;

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 1 << 20, work)
}

/// The error for a part of the language that this version lacks.
fn not_built(what: &str) -> Diagnostic {
    Diagnostic::other(format!("{what} is not built yet"))
        .with_help("docs/q.md lists what is missing")
}
