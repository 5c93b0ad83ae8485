//! Scheme and Common Lisp for the Q engine.
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod package;
