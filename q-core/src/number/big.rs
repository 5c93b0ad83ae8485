//! Metered arithmetic on num-bigint's numbers.
//!
//! num-bigint cannot be interrupted, so each operation that is worse than linear is split
//! here until its pieces are short. The splits halve their operands, so recursion is shallow.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer as _;
use num_traits::{One, ToPrimitive, Zero};

use super::cost::{self, MAX_UNBROKEN_STEPS};
use crate::diagnostic::{Meter, Result};

/// Long division is the quickest method for divisors up to this size.
const LONG_DIVISION_BITS: u64 = 64 * 64;

/// How many numbers of the full size a split operation holds at its peak.
const SCRATCH_COPIES: u64 = 4;

pub(super) fn add(meter: &dyn Meter, a: &BigInt, b: &BigInt) -> Result<BigInt> {
    cost::pass(meter, a.bits().max(b.bits()) + 1)?;
    Ok(a + b)
}

pub(super) fn sub(meter: &dyn Meter, a: &BigInt, b: &BigInt) -> Result<BigInt> {
    cost::pass(meter, a.bits().max(b.bits()) + 1)?;
    Ok(a - b)
}

pub(super) fn mul(meter: &dyn Meter, a: &BigInt, b: &BigInt) -> Result<BigInt> {
    Ok(BigInt::from_biguint(a.sign() * b.sign(), product(meter, a.magnitude(), b.magnitude())?))
}

/// Divides, rounding towards zero. The divisor must not be zero.
pub(super) fn div_rem(meter: &dyn Meter, a: &BigInt, b: &BigInt) -> Result<(BigInt, BigInt)> {
    let (q, r) = divide(meter, a.magnitude(), b.magnitude())?;
    Ok((BigInt::from_biguint(a.sign() * b.sign(), q), BigInt::from_biguint(a.sign(), r)))
}

/// Divides `n` by one of its factors, which is most often 1.
pub(super) fn cancel<'a>(meter: &dyn Meter, n: &'a BigInt, by: &BigInt) -> Result<Cow<'a, BigInt>> {
    Ok(if by.is_one() { Cow::Borrowed(n) } else { Cow::Owned(div_rem(meter, n, by)?.0) })
}

pub(super) fn product(meter: &dyn Meter, a: &BigUint, b: &BigUint) -> Result<BigUint> {
    let (long, short) = if a.bits() >= b.bits() { (a, b) } else { (b, a) };
    let (bits, steps) = (a.bits() + b.bits(), cost::product_steps(a.bits(), b.bits()));
    if steps <= MAX_UNBROKEN_STEPS || short.bits() <= 64 {
        cost::pay(meter, bits, steps)?;
        return Ok(a * b);
    }
    cost::reserve(meter, bits, SCRATCH_COPIES)?;
    cost::scan(meter, bits * SCRATCH_COPIES)?;
    let half = long.bits() / 128 * 64;
    let (long_high, long_low) = split(long, half);
    if short.bits() <= half {
        let high = product(meter, &long_high, short)?;
        return Ok((high << half) + product(meter, &long_low, short)?);
    }
    let (short_high, short_low) = split(short, half);
    let high = product(meter, &long_high, &short_high)?;
    let low = product(meter, &long_low, &short_low)?;
    let middle = product(meter, &(long_high + long_low), &(short_high + short_low))? - &high - &low;
    Ok((((high << half) + middle) << half) + low)
}

/// The quotient and remainder. The divisor must not be zero.
pub(super) fn divide(meter: &dyn Meter, a: &BigUint, b: &BigUint) -> Result<(BigUint, BigUint)> {
    let quotient_bits = a.bits().saturating_sub(b.bits());
    let steps = cost::division_steps(quotient_bits, b.bits());
    if a.bits() < b.bits() || (b.bits() <= LONG_DIVISION_BITS && steps <= MAX_UNBROKEN_STEPS) {
        cost::pay(meter, a.bits(), steps)?;
        return Ok(a.div_rem(b));
    }
    cost::reserve(meter, a.bits(), SCRATCH_COPIES)?;
    cost::scan(meter, a.bits() * SCRATCH_COPIES)?;

    // With a word more than the quotient has, the top of the divisor gives an estimate that
    // is at most 1 too high. Dropping only zeros leaves it exact.
    let ignored = b.bits().saturating_sub(quotient_bits + 64).max(b.trailing_zeros().unwrap_or(0));
    let ignored = ignored / 64 * 64;
    if ignored > 0 {
        let ((a_high, a_low), (b_high, b_low)) = (split(a, ignored), split(b, ignored));
        let (mut q, r) = divide(meter, &a_high, &b_high)?;
        let (mut r, owed) = ((r << ignored) + a_low, product(meter, &q, &b_low)?);
        if r < owed {
            q -= 1u8;
            r += b;
        }
        return Ok((q, r - owed));
    }
    let half = quotient_bits / 128 * 64;
    let (a_high, a_low) = split(a, half);
    let (q_high, r) = divide(meter, &a_high, b)?;
    let (q_low, r) = divide(meter, &((r << half) + a_low), b)?;
    Ok(((q_high << half) + q_low, r))
}

/// The bits of `n` from `at` up, and those below. `at` must be a multiple of 32.
fn split(n: &BigUint, at: u64) -> (BigUint, BigUint) {
    (n >> at, BigUint::new(n.iter_u32_digits().take(cost::saturate(at / 32)).collect()))
}

pub(super) fn power(meter: &dyn Meter, base: &BigUint, exponent: u64) -> Result<BigUint> {
    let Some(twos) = base.trailing_zeros() else {
        return Ok(BigUint::from(exponent == 0));
    };
    // Asking for the whole result first refuses a hopeless power at once.
    let dropped = base.bits().saturating_sub(64);
    let log2 = (base >> dropped).to_f64().unwrap_or(0.0).log2() + dropped as f64;
    cost::pass(meter, (log2 * exponent as f64) as u64)?;
    let odd = base >> twos;
    let mut result = BigUint::one();
    for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
        result = product(meter, &result, &result)?;
        if exponent >> bit & 1 == 1 {
            result = product(meter, &result, &odd)?;
        }
    }
    Ok(result << (twos * exponent))
}

/// The square root rounded down, and what is left over.
pub(super) fn sqrt_rem(meter: &dyn Meter, n: &BigUint) -> Result<(BigUint, BigUint)> {
    if let Some(n) = n.to_u128() {
        let root = n.isqrt();
        return Ok((root.into(), (n - root * root).into()));
    }
    cost::pass(meter, n.bits())?;
    // One Newton step from the root of the top half lands on the root or just above it.
    let shift = n.bits() / 4 - 1;
    let guess = sqrt_rem(meter, &(n >> (2 * shift)))?.0 << shift;
    let mut root = (divide(meter, n, &guess)?.0 + guess) >> 1u8;
    let mut square = product(meter, &root, &root)?;
    while square > *n {
        root -= 1u8;
        square -= (&root << 1u8) + 1u8;
    }
    Ok((root, n - square))
}

/// The greatest common divisor, by Lehmer's method.
pub(super) fn gcd(meter: &dyn Meter, a: &BigInt, b: &BigInt) -> Result<BigInt> {
    let (a, b) = (a.magnitude(), b.magnitude());
    let (a, b) = if a >= b { (a, b) } else { (b, a) };
    if b.is_one() {
        return Ok(BigInt::one());
    }
    let (mut a, mut b) = (Cow::Borrowed(a), Cow::Borrowed(b));
    while !b.is_zero() {
        if let (Some(a), Some(b)) = (a.to_u64(), b.to_u64()) {
            return Ok(a.gcd(&b).into());
        }
        (a, b) = match euclid_on_top_words(&a, &b) {
            Some([first, second]) => {
                cost::pass(meter, a.bits() + 64)?;
                cost::scan(meter, a.bits() * 6)?;
                (Cow::Owned(combine(first, &a, &b)), Cow::Owned(combine(second, &a, &b)))
            }
            None => {
                let remainder = divide(meter, &a, &b)?.1;
                (b, Cow::Owned(remainder))
            }
        };
    }
    cost::pass(meter, a.bits())?;
    Ok(a.into_owned().into())
}

/// Runs Euclid's algorithm for as long as the top words of `a >= b` decide its quotients.
/// Gives the factors of `a` and `b` in the two numbers reached, unless no step was certain.
fn euclid_on_top_words(a: &BigUint, b: &BigUint) -> Option<[(i64, i64); 2]> {
    let shift = a.bits().saturating_sub(61);
    let (mut x, mut y) = ((a >> shift).to_i64()?, (b >> shift).to_i64()?);
    let (mut first, mut second) = ((1, 0), (0, 1));
    while y + second.0 > 0 && y + second.1 > 0 {
        let q = (x + first.0) / (y + second.0);
        if q != (x + first.1) / (y + second.1) {
            break;
        }
        (first, second) = (second, (first.0 - q * second.0, first.1 - q * second.1));
        (x, y) = (y, x - q * y);
    }
    (first.1 != 0).then_some([first, second])
}

/// `p * a + q * b`, where the factors differ in sign and the sum is not negative.
fn combine((p, q): (i64, i64), a: &BigUint, b: &BigUint) -> BigUint {
    let (a, b) = (a * p.unsigned_abs(), b * q.unsigned_abs());
    if q > 0 { b - a } else { a - b }
}
