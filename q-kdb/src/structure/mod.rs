//! The operators and keywords that move items about, whatever they are.

mod drop;
mod enumerate;
mod index;
mod join;
mod rows;
mod sets;
mod shape;
mod take;

pub use enumerate::{enumerate, link};
pub use index::{Reached, descend, index, locate, peek};
pub use join::{join, join_all};
pub use rows::{Heading, rows_for};
pub use sets::chosen;
pub use shape::{flip, til};
pub use take::take_count;

use crate::prelude::*;

pub static CATALOG: Catalog = Catalog::new(&[
    drop::BUILTINS,
    join::BUILTINS,
    sets::BUILTINS,
    shape::BUILTINS,
    take::BUILTINS,
]);

/// A vector of an integer type.
pub fn integers_of(value: Value) -> Option<List> {
    List::of(value).filter(|list| list.ty().is_integer())
}

/// Applies a change of a list or a table to both sides of a dictionary, if `x` is one.
fn on_both_sides(cx: &Runtime, x: Value, change: &dyn Fn(Value) -> Result<Value>) -> Result<Value> {
    match Dict::of(x) {
        Some(dict) => {
            Dict::new(cx, change(dict.peek_keys())?, change(dict.peek_values())?).map(Value::from)
        }
        None => change(x),
    }
}
