//! Paying for work and for scratch space that grow with a script's data.

use q_core::raw::number::Number;
use q_core::raw::*;

/// What the compiler holds for one part of a form, which is mostly its node of the IR.
pub const FORM_BYTES: usize = 64;

/// Pays for so many new elements of so many bytes each, before they are made.
#[inline]
pub fn afford(cx: &Runtime, count: usize, bytes_each: usize) -> Result<()> {
    cx.reserve(count.saturating_mul(bytes_each))?;
    charge_pass(cx, count)
}

/// Pays for copying, comparing or hashing a number.
#[inline]
pub fn charge_number(cx: &Runtime, number: &Number) -> Result<()> {
    charge_pass(cx, number.heap_bytes() / size_of::<u64>())
}
