//! Scheme and Common Lisp for the Q engine.
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod common_lisp;
#[doc(hidden)]
pub mod package;

#[doc(hidden)]
pub mod port;
#[doc(hidden)]
pub mod primitives;
#[doc(hidden)]
pub mod printer;
#[doc(hidden)]
pub mod reader;
#[doc(hidden)]
pub mod scheme;
