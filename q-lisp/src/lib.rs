//! Scheme and Common Lisp for the Q engine.
#![forbid(unsafe_code)]

pub mod host;

mod advice;
mod common_lisp;
mod load;
mod package;
mod port;
mod primitives;
mod printer;
mod prompt;
mod reader;
mod scheme;

/// Scheme, as in R7RS-small.
#[expect(non_upper_case_globals, reason = "hosts write it as they write `Q`")]
pub const Scheme: q_core::Dialect = q_core::raw::command::dialect(&scheme::DIALECT);

/// Common Lisp.
#[expect(non_upper_case_globals, reason = "hosts write it as they write `Q`")]
pub const Lisp: q_core::Dialect = q_core::raw::command::dialect(&common_lisp::DIALECT);
