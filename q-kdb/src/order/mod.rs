//! Sorting, searching and grouping.
//!
//! Indexing and joining search for keys, and a search in turn indexes a dictionary's keys and joins
//! tables to sort them together. So [`index()`] and [`join`] are doors upwards.

mod attributes;
mod bisect;
mod classes;
mod compare;
mod index;
mod lent;
mod lookup;
mod rows;
mod search;
mod sort;
mod words;

pub use attributes::{marked_sorted, set_attribute};
pub use bisect::bin;
pub use classes::{Classes, Members, classify, distinct};
pub use compare::compare;
pub use lookup::Lookup;
pub use rows::{rows_among, rows_within};
pub use search::*;
pub use sort::{grade, ranks, sorted};

use crate::prelude::*;
use crate::structure::{index, join};

pub static CATALOG: Catalog = Catalog::new(&[
    attributes::BUILTINS,
    bisect::BUILTINS,
    classes::BUILTINS,
    search::BUILTINS,
    sort::BUILTINS,
]);
