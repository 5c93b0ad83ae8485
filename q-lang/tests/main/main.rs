//! The Rust interface, and the VM's control features in combination.

mod api;
mod control;
mod data;
mod limits;
mod lisp;
mod tasks;
