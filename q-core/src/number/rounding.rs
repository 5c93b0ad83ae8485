//! Rounding to integers, and division with a remainder.
//!
//! The quotient is that of the exact values, also for floats, and the remainder is
//! `dividend - quotient * divisor`. Each division truncates, then moves one step if it must.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{Signed, Zero};

use super::{Integer, Real, Width, big};
use crate::diagnostic::{Diagnostic, Meter, Result};

/// Which integer stands for a number between two.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    /// The nearest, with halves going to the even one.
    HalfEven,
    /// The nearest, with halves going away from zero.
    HalfAway,
}

impl Rounding {
    /// Whether a truncated quotient that left a remainder moves away from zero. `to_half`
    /// compares the remainder's magnitude with half the divisor's.
    #[inline]
    fn moves(self, negative: bool, odd: bool, to_half: impl FnOnce() -> Ordering) -> bool {
        match self {
            Rounding::Floor => negative,
            Rounding::Ceiling => !negative,
            Rounding::Truncate => false,
            Rounding::HalfEven => to_half().then(odd.cmp(&false)).is_gt(),
            Rounding::HalfAway => to_half().is_ge(),
        }
    }

    fn of_float(self, x: f64) -> f64 {
        match self {
            Rounding::Floor => x.floor(),
            Rounding::Ceiling => x.ceil(),
            Rounding::Truncate => x.trunc(),
            Rounding::HalfEven => x.round_ties_even(),
            Rounding::HalfAway => x.round(),
        }
    }

    /// The divisor must not be zero.
    pub(super) fn divide_big(
        self,
        meter: &dyn Meter,
        a: &BigInt,
        b: &BigInt,
    ) -> Result<(BigInt, BigInt)> {
        let (q, r) = big::div_rem(meter, a, b)?;
        let negative = a.is_negative() != b.is_negative();
        let to_half = || (r.magnitude() << 1u8).cmp(b.magnitude());
        Ok(match !r.is_zero() && self.moves(negative, q.is_odd(), to_half) {
            false => (q, r),
            true if negative => (q - 1, r + b),
            true => (q + 1, r - b),
        })
    }

    /// The remainder is rounded at most once. The quotient is right if it is below 2^50.
    fn divide_floats(self, a: f64, b: f64) -> (f64, f64) {
        // Adding zero turns a negative zero into the one that `a - q * b` would give.
        let r = a % b + 0.0;
        let q = ((a - r) / b).round();
        let negative = (a < 0.0) != (b < 0.0);
        let odd = self == Rounding::HalfEven && (a % (2.0 * b)).abs() >= b.abs();
        match r != 0.0 && self.moves(negative, odd, || (2.0 * r.abs()).total_cmp(&b.abs())) {
            false => (q, r),
            true if negative => (q - 1.0, r + b),
            true => (q + 1.0, r - b),
        }
    }
}

impl Integer {
    /// The rounded quotient and its remainder.
    #[inline]
    pub fn divide(
        &self,
        meter: &dyn Meter,
        divisor: &Integer,
        rounding: Rounding,
    ) -> Result<(Integer, Integer)> {
        use Integer::Small;
        match (self, divisor) {
            (_, Small(0)) => Err(Diagnostic::division_by_zero()),
            (_, Small(-1)) => Ok((self.neg(meter)?, Small(0))),
            (&Small(a), &Small(b)) => {
                let (q, r, negative) = (a / b, a % b, (a < 0) != (b < 0));
                let to_half = || (2 * r.unsigned_abs()).cmp(&b.unsigned_abs());
                Ok(match r != 0 && rounding.moves(negative, q & 1 == 1, to_half) {
                    false => (Small(q), Small(r)),
                    true if negative => (Small(q - 1), Small(r + b)),
                    true => (Small(q + 1), Small(r - b)),
                })
            }
            _ => {
                let (q, r) = rounding.divide_big(meter, &self.to_big(), &divisor.to_big())?;
                Ok((q.into(), r.into()))
            }
        }
    }

    #[inline]
    pub fn quotient(&self, meter: &dyn Meter, by: &Integer, rounding: Rounding) -> Result<Integer> {
        Ok(self.divide(meter, by, rounding)?.0)
    }

    #[inline]
    pub fn remainder(
        &self,
        meter: &dyn Meter,
        by: &Integer,
        rounding: Rounding,
    ) -> Result<Integer> {
        Ok(self.divide(meter, by, rounding)?.1)
    }
}

impl Real {
    /// Rounds to an exact integer. An infinity or a NaN is an error.
    pub fn to_integer(&self, meter: &dyn Meter, rounding: Rounding) -> Result<Integer> {
        match self {
            Real::Integer(n) => n.copy(meter),
            Real::Ratio(r) => Ok(rounding.divide_big(meter, r.numer(), r.denom())?.0.into()),
            _ => match rounding.of_float(self.to_f64()) {
                whole if whole.abs() < i64::MAX as f64 => Ok(Integer::Small(whole as i64)),
                _ => self.numerator(meter),
            },
        }
    }

    /// Rounds to a whole number, which is a float if this is one.
    pub fn round(&self, meter: &dyn Meter, rounding: Rounding) -> Result<Real> {
        match self.width() {
            Some(width) => Ok(width.float(rounding.of_float(self.to_f64()))),
            None => self.to_integer(meter, rounding).map(Real::Integer),
        }
    }

    /// The exact rounded quotient, and its remainder. Any zero divisor is an error.
    pub fn divide(
        &self,
        meter: &dyn Meter,
        divisor: &Real,
        rounding: Rounding,
    ) -> Result<(Integer, Real)> {
        if let (Real::Integer(a), Real::Integer(b)) = (self, divisor) {
            return a.divide(meter, b, rounding).map(|(q, r)| (q, r.into()));
        }
        let Some(width) = self.width().max(divisor.width()) else {
            let q = self.div(meter, divisor)?.to_integer(meter, rounding)?;
            let taken = Real::Integer(q.copy(meter)?).mul(meter, divisor)?;
            return Ok((q, self.sub(meter, &taken)?));
        };
        let (a, b) = self.float_operands(meter, divisor, width)?;
        let (q, r) = rounding.divide_floats(a, b);
        if q.abs() < (1u64 << 50) as f64 {
            return Ok((Integer::Small(q as i64), width.float(r)));
        }
        let exact = Real::Double(a).exact(meter)?.div(meter, &Real::Double(b).exact(meter)?)?;
        Ok((exact.to_integer(meter, rounding)?, width.float(r)))
    }

    /// The remainder alone, which is a NaN where floats have no quotient.
    pub fn remainder(&self, meter: &dyn Meter, divisor: &Real, rounding: Rounding) -> Result<Real> {
        let Some(width) = self.width().max(divisor.width()) else {
            return Ok(self.divide(meter, divisor, rounding)?.1);
        };
        let (a, b) = self.float_operands(meter, divisor, width)?;
        Ok(width.float(rounding.divide_floats(a, b).1))
    }

    fn float_operands(&self, meter: &dyn Meter, by: &Real, width: Width) -> Result<(f64, f64)> {
        if by.is_zero() {
            return Err(Diagnostic::division_by_zero());
        }
        Ok((self.operand(meter, width)?, by.operand(meter, width)?))
    }
}
