//! The operators and keywords that move items about, whatever they are.

mod drop;
mod index;
mod join;
mod keys;
mod operators;
mod sets;
mod shape;
mod take;

pub use index::{Reached, descend, index, locate, peek};
pub use join::{join, join_all};
pub use keys::{enumerate, key, keyed, unkeyed};
pub use operators::UPDATE_ANY;
pub use sets::chosen;
pub use shape::flip;
pub use take::take_count;

pub use crate::amend::replaced;
use crate::prelude::*;

pub static CATALOG: Catalog = Catalog::new(&[
    drop::BUILTINS,
    join::BUILTINS,
    keys::BUILTINS,
    operators::BUILTINS,
    sets::BUILTINS,
    shape::BUILTINS,
    take::BUILTINS,
]);

/// A vector of an integer type.
pub fn integers_of(value: Value) -> Option<List> {
    List::of(value).filter(|list| list.ty().is_integer())
}

/// Each result, as a list.
pub fn collect(
    cx: &Runtime,
    count: usize,
    mut item: impl FnMut(usize) -> Result<Value>,
) -> Result<Value> {
    narrow(cx, &results(cx, count, &mut item)?)
}

/// What a function that may recur gives for each position.
pub fn results(
    cx: &Runtime,
    count: usize,
    item: &mut dyn FnMut(usize) -> Result<Value>,
) -> Result<Vec<Value>> {
    let items = (0..count).map(|at| cx.charge(1).and_then(|()| cx.deeper(|| item(at))));
    holding(cx, count, || items.collect())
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
