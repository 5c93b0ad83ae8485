//! The number tower, shared by every dialect.
//!
//! Every value has one form: see [`Integer`], [`Real`] and [`Number`]. So equality and
//! hashing never compare across forms. Nothing here knows of the heap.
//!
//! An operation that takes a [`Meter`](crate::diagnostic::Meter) pays before it works, in
//! pieces short enough for a time limit to hold. Work on a few words is free.
//!
//! Floats follow IEEE 754, and an exact operand takes the width of a float one. Dialects
//! that differ apply [`Number::widened`] or [`Number::trapped`].

mod big;
mod bits;
mod complex;
mod cost;
mod digits;
mod elementary;
mod float;
mod integer;
pub mod parse;
mod power;
mod print;
mod random;
mod ratio;
mod real;
mod rounding;
#[cfg(test)]
mod tests;
mod tower;

pub use bits::BitOp;
pub use cost::Unmetered;
pub use digits::Digits;
pub use elementary::Function;
pub use float::{FloatParts, Width};
pub use num_bigint::BigInt;
pub use num_complex::Complex;
pub use num_rational::BigRational;
pub use print::{FloatStyle, Radix};
pub use random::Generator;
pub use rounding::Rounding;
pub use tower::{Integer, Number, Real};
