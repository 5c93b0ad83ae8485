//! The builtins that lowered code calls, and that scripts cannot name.
//!
//! Where one has a primitive, the VM does the common case itself, and calls the builtin for the rest.

pub mod apply;
pub mod arguments;
pub mod assign;
pub mod control;
pub mod host;
pub mod loops;
pub mod map;
pub mod matching;
pub mod output;
pub mod text;
