//! The C interface of the Q engine. `include/q.h` is generated from this crate.
//!
//! # Safety
//! Every function here trusts what C cannot prove: that an engine pointer is NULL or came from
//! `q_new` and has not been freed, that one thread uses it at a time, and that any other pointer
//! is NULL or valid for its stated length. Everything else is checked.
#![allow(unsafe_code, non_camel_case_types)]
#![allow(clippy::missing_safety_doc, reason = "the contract is the same for all, and is above")]

mod engine;
mod errors;
mod handles;

mod arrays;
mod callback;
mod calls;
mod libraries;
mod objects;
mod pointers;
mod tasks;
mod values;

pub use libraries::enable_libraries;
