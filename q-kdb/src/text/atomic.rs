//! Reaching through general lists, dictionaries and tables to the atoms and vectors in them.

use crate::prelude::*;

/// As [`leaves`], but an empty general list is a leaf too, since a cast gives it a type.
pub fn map_leaves(
    cx: &Runtime,
    x: Value,
    change: &dyn Fn(Value) -> Result<Value>,
) -> Result<Value> {
    match Form::of(x) {
        Form::List(list) if list.ty() != Type::Mixed || list.is_empty() => change(x),
        Form::Atom(_) | Form::Other => change(x),
        _ => parts(cx, x, &mut |part| map_leaves(cx, part, change)),
    }
}
