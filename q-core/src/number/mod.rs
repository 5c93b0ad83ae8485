//! The number tower, shared by every dialect.
//!
//! Every value has one form: see [`Integer`], [`Real`] and [`Number`]. So equality and
//! hashing never compare across forms. Nothing here knows of the heap.

mod float;
mod tower;

pub use float::Width;
pub use num_bigint::BigInt;
pub use num_complex::Complex;
pub use num_rational::BigRational;
pub use tower::{Integer, Number, Real};
