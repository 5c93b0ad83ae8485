//! What work on big integers costs, in steps and in memory.
//!
//! Costs depend on the sizes of the operands alone, so step counts repeat from run to run.

use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

/// The most steps that one call into num-bigint may take, since it cannot be interrupted.
pub(super) const MAX_UNBROKEN_STEPS: u64 = 1 << 20;

/// Passes over a number are not split, so its size must keep one pass short.
const MAX_BITS: u64 = 1 << 32;

/// Work on numbers up to this size is covered by the step that the call itself costs.
const FREE_BITS: u64 = 256;

/// Operations on single words that fit in one step.
const WORDS_PER_STEP: u64 = 8;

/// A meter that allows everything, for work whose size no script controls.
#[derive(Debug, Clone, Copy)]
pub struct Unmetered;

impl Meter for Unmetered {
    fn charge(&self, _steps: usize) -> Result<()> {
        Ok(())
    }

    fn reserve(&self, _bytes: usize) -> Result<()> {
        Ok(())
    }
}

/// Pays for one pass that makes a number of this many bits.
#[inline]
pub(super) fn pass(meter: &dyn Meter, bits: u64) -> Result<()> {
    pay(meter, bits, pass_steps(bits))
}

/// Pays for one pass that only reads this many bits.
#[inline]
pub(super) fn scan(meter: &dyn Meter, bits: u64) -> Result<()> {
    if bits <= FREE_BITS { Ok(()) } else { meter.charge(saturate(pass_steps(bits))) }
}

/// Pays `steps` for work that makes a number of this many bits.
#[inline]
pub(super) fn pay(meter: &dyn Meter, bits: u64, steps: u64) -> Result<()> {
    if bits <= FREE_BITS {
        return Ok(());
    }
    reserve(meter, bits, 1)?;
    meter.charge(saturate(steps))
}

/// Checks that there is room for `copies` numbers of this many bits.
pub(super) fn reserve(meter: &dyn Meter, bits: u64, copies: u64) -> Result<()> {
    if bits <= FREE_BITS {
        return Ok(());
    }
    if bits > MAX_BITS {
        let message = format!("out of memory: an integer is limited to {MAX_BITS} bits");
        return Err(Diagnostic::new(Cause::Memory, message));
    }
    meter.reserve(saturate(bits / 8 * copies))
}

/// The steps to multiply numbers of these sizes in bits.
pub(super) fn product_steps(a: u64, b: u64) -> u64 {
    let (mut short, mut long) = (a.min(b).div_ceil(64), a.max(b).div_ceil(64));
    // Karatsuba's method trades four products of halves for three.
    while short > 32 {
        short = short.div_ceil(2);
        long += long / 2;
    }
    long * (short + 1) / WORDS_PER_STEP
}

/// The steps of long division, given the sizes in bits of the quotient and the divisor.
pub(super) fn division_steps(quotient: u64, divisor: u64) -> u64 {
    (quotient / 64 + 1) * (divisor / 64 + WORDS_PER_STEP) / WORDS_PER_STEP
}

fn pass_steps(bits: u64) -> u64 {
    bits / 64 / WORDS_PER_STEP + 1
}

pub(super) fn saturate(n: u64) -> usize {
    usize::try_from(n).unwrap_or(usize::MAX)
}
