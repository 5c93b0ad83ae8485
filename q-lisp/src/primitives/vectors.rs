//! Vectors.

use q_core::raw::*;

/// A new vector of the arguments.
#[builtin(name = "vector", prim = Prim::Vector)]
pub fn vector(cx: &Runtime, items: &[Value]) -> Result<Vector> {
    cx.vector(items.iter().copied())
}

/// Whether the value is a vector that is no string, byte vector or bit vector.
#[builtin(name = "vector?", prim = Prim::Is(Kinds::VECTOR, Kinds::of(&[Kind::Deferred])))]
pub fn is_vector(value: Value) -> bool {
    value.as_any_vector().is_some()
}
