//! Vectors.

use q_core::raw::*;

/// A new vector of the arguments.
#[builtin(name = "vector", prim = Prim::Vector)]
pub fn vector(cx: &Runtime, items: &[Value]) -> Result<Vector> {
    cx.vector(items.iter().copied())
}

/// Lisp's bit vectors. The one slot is a byte vector with a byte for each bit.
pub static BIT_VECTOR: Class = Class::new("bit-vector");

/// The bits of a bit vector.
pub fn bits_of(value: Value) -> Option<Bytes> {
    value.as_object(&BIT_VECTOR)?.get(0).as_bytes()
}

/// Whether the value is a vector that is no string, byte vector or bit vector.
#[builtin(name = "vector?", prim = Prim::Is(Kinds::VECTOR, Kinds::of(&[Kind::Deferred])))]
pub fn is_vector(value: Value) -> bool {
    value.as_any_vector().is_some()
}
