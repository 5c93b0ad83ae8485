//! Algorithms on collections, for which the caller supplies order or equality.

pub mod sort;
