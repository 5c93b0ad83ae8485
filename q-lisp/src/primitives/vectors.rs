//! Vectors.

use q_core::raw::*;

/// A new vector of the arguments.
#[builtin(name = "vector", prim = Prim::Vector)]
pub fn vector(cx: &Runtime, items: &[Value]) -> Result<Vector> {
    cx.vector(items.iter().copied())
}
