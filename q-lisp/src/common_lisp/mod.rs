//! Common Lisp.

pub mod format;
pub mod print;
pub mod readtable;
