//! Algorithms on collections, for which the caller supplies order or equality.

mod index;
pub mod sort;

pub use index::NameIndex;
