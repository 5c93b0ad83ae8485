//! The kdb dialect of the Q engine: an independent implementation of the q language, for scripts
//! that work in memory. KX has no part in it.
//!
//! Each module uses only those before it in this list, but for `catalog` and the doors that its
//! header names: `error`, `state`, `value`, `lanes`, `order`, `structure`, `text`, `math`,
//! `translate`, `names`, `call`, `amend`, `query`, `syntax`, `system`, `operators`, `lower`,
//! `evaluate`, `help`, `dialect`.
#![forbid(unsafe_code)]

mod amend;
mod call;
mod catalog;
mod dialect;
mod error;
mod evaluate;
mod help;
mod lanes;
mod lower;
mod math;
mod names;
mod operators;
mod order;
mod query;
mod state;
mod structure;
mod syntax;
mod system;
mod text;
mod translate;
mod value;

/// The q language of kdb+, for scripts that work in memory.
#[expect(non_upper_case_globals, reason = "hosts write it as they write `Q`")]
pub const Kdb: q_core::Dialect = q_core::raw::command::dialect(&dialect::DIALECT);

/// What nearly every module needs.
mod prelude {
    pub use q_core::raw::{
        Builtin, Caller, Catalog, Cause, Diagnostic, Kept, Result, Runtime, Symbol, Value, builtin,
        charge_pass, name_text,
    };

    pub use crate::error::{domain, nyi, signal, wrong_length, wrong_length_of, wrong_type};
    pub(crate) use crate::value::*;
}
