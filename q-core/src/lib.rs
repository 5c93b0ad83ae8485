//! The heap, compiler and virtual machine of the Q engine, and the Q dialect.

pub use host::Allow;

/// The interface for dialects. It is not offered to hosts and may change in any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::diagnostic::*;
}

#[doc(hidden)]
pub mod collections;
mod diagnostic;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod host;
#[doc(hidden)]
pub mod number;
#[doc(hidden)]
pub mod q;
#[doc(hidden)]
pub mod text;
