//! Integers as endless strings of bits in two's complement.

use num_bigint::BigInt;
use num_traits::Signed;

use super::Integer::{self, Big, Small};
use super::cost;
use crate::diagnostic::{Meter, Result};

/// A function of two bits. Its number is its truth table: from the lowest bit up, the
/// results for (1, 1), (1, 0), (0, 1) and (0, 0).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BitOp {
    Clear,
    And,
    AndC2,
    First,
    AndC1,
    Second,
    Xor,
    Or,
    Nor,
    Eqv,
    C2,
    OrC2,
    C1,
    OrC1,
    Nand,
    Set,
}

impl BitOp {
    /// Every operation, at the index of its number.
    pub const ALL: [BitOp; 16] = {
        use BitOp::*;
        [Clear, And, AndC2, First, AndC1, Second, Xor, Or, Nor, Eqv, C2, OrC2, C1, OrC1, Nand, Set]
    };

    #[inline]
    pub fn on_words(self, a: i64, b: i64) -> i64 {
        let row = |index: u8, bits: i64| if self as u8 >> index & 1 == 1 { bits } else { 0 };
        row(0, a & b) | row(1, a & !b) | row(2, !a & b) | row(3, !a & !b)
    }

    fn on_big(self, a: &BigInt, b: &BigInt) -> BigInt {
        match self {
            BitOp::Clear => BigInt::ZERO,
            BitOp::And => a & b,
            BitOp::AndC2 => !b & a,
            BitOp::First => a.clone(),
            BitOp::AndC1 => !a & b,
            BitOp::Second => b.clone(),
            BitOp::Xor => a ^ b,
            BitOp::Or => a | b,
            // The last eight are the complements of the first eight.
            _ => !BitOp::ALL[15 - self as usize].on_big(a, b),
        }
    }
}

impl Integer {
    #[inline]
    pub fn bitwise(&self, meter: &dyn Meter, op: BitOp, other: &Integer) -> Result<Integer> {
        match (self, other) {
            (Small(a), Small(b)) => Ok(Small(op.on_words(*a, *b))),
            (n, Small(mask @ 0..)) | (Small(mask @ 0..), n) if op == BitOp::And => {
                Ok(Small(n.wrapping_i64() & mask))
            }
            _ => {
                cost::pass(meter, self.bits().max(other.bits()) + 1)?;
                Ok(op.on_big(&self.to_big(), &other.to_big()).into())
            }
        }
    }

    pub fn not(&self, meter: &dyn Meter) -> Result<Integer> {
        Small(-1).sub(meter, self)
    }

    /// Shifts left by `amount` bits, or right, rounding down, if `amount` is negative.
    pub fn shift(&self, meter: &dyn Meter, amount: &Integer) -> Result<Integer> {
        let amount = amount.saturating_i64();
        let distance = amount.unsigned_abs();
        match self {
            Small(0) => Ok(Small(0)),
            Small(n) if amount <= 0 => Ok(Small(n >> distance.min(63))),
            Small(n) if amount < 64 => Ok(((*n as i128) << distance).into()),
            Big(n) if amount < 0 => {
                cost::pass(meter, n.bits().saturating_sub(distance))?;
                // Rounding a negative number down looks at the bits that are dropped.
                cost::scan(meter, if n.is_negative() { n.bits() } else { 0 })?;
                Ok((n >> distance.min(n.bits())).into())
            }
            _ => {
                cost::pass(meter, self.bits() + distance)?;
                Ok((&*self.to_big() << distance).into())
            }
        }
    }

    /// How many bits differ from the sign bit.
    pub fn bit_count(&self, meter: &dyn Meter) -> Result<u64> {
        cost::scan(meter, self.bits())?;
        Ok(match self {
            Small(n) => (n ^ (n >> 63)).count_ones().into(),
            Big(n) if n.is_negative() => {
                n.magnitude().count_ones() + n.trailing_zeros().unwrap_or(0) - 1
            }
            Big(n) => n.magnitude().count_ones(),
        })
    }

    /// How many bits this needs, apart from the sign bit.
    pub fn bit_length(&self, meter: &dyn Meter) -> Result<u64> {
        Ok(match self {
            Small(n) => (i64::BITS - (n ^ (n >> 63)).leading_zeros()).into(),
            Big(n) if n.is_negative() => {
                cost::scan(meter, n.bits())?;
                n.bits() - u64::from(n.trailing_zeros() == Some(n.bits() - 1))
            }
            Big(n) => n.bits(),
        })
    }

    /// Whether the bit of weight 2^`index` is set.
    pub fn bit(&self, meter: &dyn Meter, index: u64) -> Result<bool> {
        match self {
            Small(n) => Ok(n >> index.min(63) & 1 == 1),
            Big(n) => {
                cost::scan(meter, if n.is_negative() { n.bits().min(index) } else { 0 })?;
                Ok(n.bit(index))
            }
        }
    }

    /// The `size` bits from `position` up, as a number that is not negative.
    pub fn field(&self, meter: &dyn Meter, size: u64, position: u64) -> Result<Integer> {
        let shifted = self.shift(meter, &(-i128::from(position)).into())?;
        if !shifted.is_negative() && shifted.bits() <= size {
            return Ok(shifted);
        }
        let mask = Small(-1).shift(meter, &size.into())?.not(meter)?;
        shifted.bitwise(meter, BitOp::And, &mask)
    }

    /// This with the `size` bits from `position` up replaced by the low bits of `new`.
    pub fn with_field(
        &self,
        meter: &dyn Meter,
        size: u64,
        position: u64,
        new: &Integer,
    ) -> Result<Integer> {
        let old = self.shift(meter, &(-i128::from(position)).into())?;
        let changes = old.bitwise(meter, BitOp::Xor, new)?.field(meter, size, 0)?;
        self.bitwise(meter, BitOp::Xor, &changes.shift(meter, &position.into())?)
    }

    /// The lowest 64 bits.
    pub fn wrapping_i64(&self) -> i64 {
        match self {
            Small(n) => *n,
            Big(n) => {
                let low = n.iter_u64_digits().next().unwrap_or(0) as i64;
                if n.is_negative() { low.wrapping_neg() } else { low }
            }
        }
    }
}
