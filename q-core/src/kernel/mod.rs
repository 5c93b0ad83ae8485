//! Loops over typed slices, which are compiled for several SIMD levels and chosen at run time.
//!
//! Invariant: a kernel gives the same bits at every level, so results do not depend on the
//! processor. A kernel is not interrupted: callers give it a [`CHUNK`] at a time, and charge for that.

mod arithmetic;
mod elementwise;
mod filter;
mod key_map;
mod radix;
mod reduce;
#[cfg(test)]
mod tests;

pub use arithmetic::{
    Binary, Unary, binary_floats, binary_integers, to_floats, unary_floats, unary_integers,
};
pub use elementwise::{map, zip, zip3};
pub use filter::{count_flags, flag_positions, keep_flagged};
pub use key_map::{ABSENT, KeyMap, key_range, scramble};
pub use radix::{float_key, float_of_key, grade_integers, is_ascending, sort_integers};
pub use reduce::{FloatSum, extreme_float, extreme_integer, reduce, sum_integers};

/// So many elements of three operands stay in the first-level cache.
pub const CHUNK: usize = 1024;

/// A kernel is charged one step for so many elements.
pub const ELEMENTS_PER_STEP: usize = 16;

/// Runs code, which must all be inlined, with the best instructions that the processor has.
macro_rules! vectorized {
    ($code:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => $code)
    };
}
use vectorized;
