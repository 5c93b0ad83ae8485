//! Arithmetic and comparison on reals of mixed kinds.
//!
//! Arithmetic with a float is done in floats. Comparison is always exact, so it is transitive.

use std::cmp::Ordering;

use super::{Integer, Real, cost};
use crate::diagnostic::{Meter, Result};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Add,
    Sub,
    Mul,
    Div,
}

impl Real {
    #[inline]
    pub fn add(&self, meter: &dyn Meter, other: &Real) -> Result<Real> {
        self.apply(meter, Operation::Add, other)
    }

    #[inline]
    pub fn sub(&self, meter: &dyn Meter, other: &Real) -> Result<Real> {
        self.apply(meter, Operation::Sub, other)
    }

    #[inline]
    pub fn mul(&self, meter: &dyn Meter, other: &Real) -> Result<Real> {
        self.apply(meter, Operation::Mul, other)
    }

    /// Division by zero is an error only if both operands are exact.
    #[inline]
    pub fn div(&self, meter: &dyn Meter, other: &Real) -> Result<Real> {
        self.apply(meter, Operation::Div, other)
    }

    pub(super) fn apply(&self, meter: &dyn Meter, op: Operation, other: &Real) -> Result<Real> {
        if let (Real::Integer(a), Real::Integer(b)) = (self, other) {
            return match op {
                Operation::Add => a.add(meter, b).map(Real::Integer),
                Operation::Sub => a.sub(meter, b).map(Real::Integer),
                Operation::Mul => a.mul(meter, b).map(Real::Integer),
                Operation::Div => Real::ratio(meter, a, b),
            };
        }
        let Some(width) = self.width().max(other.width()) else {
            return self.fraction()?.apply(meter, op, &other.fraction()?);
        };
        // A double has over twice the digits of a single, so rounding twice does no harm here.
        let (a, b) = (self.operand(meter, width)?, other.operand(meter, width)?);
        Ok(width.float(match op {
            Operation::Add => a + b,
            Operation::Sub => a - b,
            Operation::Mul => a * b,
            Operation::Div => a / b,
        }))
    }

    pub fn neg(&self, meter: &dyn Meter) -> Result<Real> {
        Ok(match self {
            Real::Integer(n) => n.neg(meter)?.into(),
            Real::Ratio(r) => {
                cost::pass(meter, self.bits())?;
                Real::Ratio(Box::new(-&**r))
            }
            Real::Single(x) => Real::Single(-x),
            Real::Double(x) => Real::Double(-x),
        })
    }

    pub fn abs(&self, meter: &dyn Meter) -> Result<Real> {
        if self.has_minus_sign() { self.neg(meter) } else { self.copy(meter) }
    }

    /// The order of the exact values, or `None` if either is a NaN.
    pub fn compare(&self, meter: &dyn Meter, other: &Real) -> Result<Option<Ordering>> {
        if let (Real::Integer(a), Real::Integer(b)) = (self, other) {
            cost::scan(meter, a.bits().min(b.bits()))?;
            return Ok(Some(a.cmp(b)));
        }
        Ok(match (self.lossless_f64(), other.lossless_f64()) {
            (Some(a), Some(b)) => a.partial_cmp(&b),
            (Some(a), None) if !a.is_finite() => a.partial_cmp(&0.0),
            (None, Some(b)) if !b.is_finite() => 0.0.partial_cmp(&b),
            _ => Some(self.fraction()?.compare(meter, &other.fraction()?)?),
        })
    }

    fn lossless_f64(&self) -> Option<f64> {
        match self {
            Real::Integer(Integer::Small(n)) if n.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS => {
                Some(*n as f64)
            }
            Real::Integer(_) | Real::Ratio(_) => None,
            Real::Single(x) => Some((*x).into()),
            Real::Double(x) => Some(*x),
        }
    }

    /// How this compares with zero, or `None` for a NaN.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Real::Integer(n) => Some(n.sign()),
            Real::Ratio(r) => Some(r.numer().cmp(&super::BigInt::ZERO)),
            Real::Single(x) => x.partial_cmp(&0.0),
            Real::Double(x) => x.partial_cmp(&0.0),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.sign() == Some(Ordering::Equal)
    }

    pub fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    pub fn is_negative(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    /// Whether this is negative or is a float's negative zero.
    pub fn has_minus_sign(&self) -> bool {
        self.is_negative() || (self.is_zero() && self.to_f64().is_sign_negative())
    }

    pub fn is_nan(&self) -> bool {
        self.sign().is_none()
    }

    pub fn is_exact(&self) -> bool {
        self.width().is_none()
    }

    pub fn is_finite(&self) -> bool {
        self.is_exact() || self.to_f64().is_finite()
    }

    /// Whether this is an integer or a float with an integer's value.
    pub fn is_whole(&self) -> bool {
        match self {
            Real::Integer(_) => true,
            Real::Ratio(_) => false,
            _ => self.to_f64().fract() == 0.0,
        }
    }

    /// The size of the longest integer that this holds.
    pub(super) fn bits(&self) -> u64 {
        match self {
            Real::Integer(n) => n.bits(),
            Real::Ratio(r) => r.numer().bits().max(r.denom().bits()),
            _ => 0,
        }
    }

    /// A clone that is paid for.
    pub(super) fn copy(&self, meter: &dyn Meter) -> Result<Real> {
        cost::pass(meter, self.bits())?;
        Ok(self.clone())
    }
}
