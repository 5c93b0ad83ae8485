//! Three small dialects of the Q engine. Each is one folder, and knows no other.
#![forbid(unsafe_code)]
#![allow(non_upper_case_globals, reason = "hosts write a dialect as they write `Q`")]

#[cfg(feature = "equational")]
mod equational;
/// Albert Gräf's Q, a language of equations and term rewriting.
#[cfg(feature = "equational")]
pub const Equational: q_core::Dialect = q_core::raw::command::dialect(&equational::DIALECT);

#[cfg(feature = "qbal")]
mod qbal;
/// Q-BAL, in which all data and code are queues.
#[cfg(feature = "qbal")]
pub const Qbal: q_core::Dialect = q_core::raw::command::dialect(&qbal::DIALECT);

#[cfg(feature = "sq")]
mod sq;
/// sq, a small Lisp with no special forms.
#[cfg(feature = "sq")]
pub const Sq: q_core::Dialect = q_core::raw::command::dialect(&sq::DIALECT);
