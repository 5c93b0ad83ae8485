//! The heap, compiler and virtual machine of the Q engine, and the Q dialect.
//!
//! Its [`Engine`] runs Q, and any other dialect that is handed to its builder. Most hosts use the
//! crate `q-lang`, which adds the others.

// `#[builtin]` names this crate as other crates do.
extern crate self as q_core;

pub use diagnostic::{Location, TraceEntry};
#[cfg(feature = "serde")]
pub use engine::Serde;
pub use engine::{
    Arguments, Builder, Context, Dialect, Element, Engine, Error, ErrorKind, FromValue, Func, Host,
    HostFunction, Interrupter, IntoValue, Kind, Module, Pending, Progress, Q, Result, Results,
    Task, Usage, Value,
};
pub use host::Allow;
pub use num_bigint::BigInt;
pub use num_complex::Complex64;
pub use num_rational::BigRational;
pub use runtime::{Hook, Limits};

/// The interface for dialects. It is not offered to hosts and may change in any release.
#[doc(hidden)]
pub mod raw {
    pub use q_macros::builtin;

    pub use crate::__raw_class as class;
    pub use crate::diagnostic::*;
    pub use crate::engine::{binding, command};
    pub use crate::heap::{Heap, Table};
    pub use crate::ir::*;
    pub use crate::runtime::*;
    pub use crate::value::*;
    pub use crate::vm::{Awaiting, Caller, Nested, Task, control, native, nested};

    pub mod collections {
        pub use crate::collections::*;
    }

    pub mod format {
        pub use crate::format::*;
    }

    pub mod host {
        pub use crate::host::*;
    }

    pub mod kernel {
        pub use crate::kernel::*;
    }

    pub mod number {
        pub use crate::number::*;
    }

    pub mod text {
        pub use crate::text::*;
    }
}

mod bytecode;
mod collections;
mod compile;
mod diagnostic;
mod engine;
mod format;
mod heap;
mod host;
mod ir;
mod kernel;
mod number;
mod q;
mod runtime;
mod text;
mod value;
mod vm;
