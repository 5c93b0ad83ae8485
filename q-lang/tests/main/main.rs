//! The Rust interface, and the VM's control features in combination.
#![allow(
    clippy::disallowed_macros,
    reason = "the measuring allocator has no other place for its state"
)]

mod api;
mod control;
mod data;
#[cfg(feature = "equational")]
mod equational;
#[cfg(feature = "kdb")]
mod kdb;
mod lisp;
mod log;
mod mistakes;
#[cfg(feature = "jit")]
mod native;
mod programs;
#[cfg(feature = "qbal")]
mod qbal;
mod robust;
mod settings;
#[cfg(feature = "sq")]
mod sq;
mod tasks;
mod tiers;
