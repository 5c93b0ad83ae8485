//! Arithmetic on exact integers. Each operation tries machine words first.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{Signed, ToPrimitive};

use super::Integer::{self, Big, Small};
use super::{big, cost};
use crate::diagnostic::{Diagnostic, Meter, Result};

impl Integer {
    #[inline]
    pub fn add(&self, meter: &dyn Meter, other: &Integer) -> Result<Integer> {
        match (self, other) {
            (Small(a), Small(b)) => Ok((*a as i128 + *b as i128).into()),
            _ => big::add(meter, &self.to_big(), &other.to_big()).map(Into::into),
        }
    }

    #[inline]
    pub fn sub(&self, meter: &dyn Meter, other: &Integer) -> Result<Integer> {
        match (self, other) {
            (Small(a), Small(b)) => Ok((*a as i128 - *b as i128).into()),
            _ => big::sub(meter, &self.to_big(), &other.to_big()).map(Into::into),
        }
    }

    #[inline]
    pub fn mul(&self, meter: &dyn Meter, other: &Integer) -> Result<Integer> {
        match (self, other) {
            (Small(a), Small(b)) => Ok((*a as i128 * *b as i128).into()),
            _ => big::mul(meter, &self.to_big(), &other.to_big()).map(Into::into),
        }
    }

    pub fn neg(&self, meter: &dyn Meter) -> Result<Integer> {
        Small(0).sub(meter, self)
    }

    pub fn abs(&self, meter: &dyn Meter) -> Result<Integer> {
        if self.is_negative() { self.neg(meter) } else { self.copy(meter) }
    }

    /// The greatest common divisor, which is never negative.
    pub fn gcd(&self, meter: &dyn Meter, other: &Integer) -> Result<Integer> {
        match (self, other) {
            (Small(a), Small(b)) => Ok(a.unsigned_abs().gcd(&b.unsigned_abs()).into()),
            _ => big::gcd(meter, &self.to_big(), &other.to_big()).map(Into::into),
        }
    }

    /// The least common multiple, which is never negative.
    pub fn lcm(&self, meter: &dyn Meter, other: &Integer) -> Result<Integer> {
        if self.is_zero() || other.is_zero() {
            return Ok(Small(0));
        }
        let common = self.gcd(meter, other)?;
        self.quotient(meter, &common, super::Rounding::Truncate)?.mul(meter, other)?.abs(meter)
    }

    /// The square root rounded down, and what is left over.
    pub fn sqrt_rem(&self, meter: &dyn Meter) -> Result<(Integer, Integer)> {
        match self {
            _ if self.is_negative() => {
                Err(Diagnostic::range("a negative integer has no integer square root"))
            }
            Small(n) => Ok((Small(n.isqrt()), Small(n - n.isqrt().pow(2)))),
            Big(n) => big::sqrt_rem(meter, n.magnitude()).map(|(s, r)| (s.into(), r.into())),
        }
    }

    /// How this compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match self {
            Small(n) => n.cmp(&0),
            Big(n) if n.is_negative() => Ordering::Less,
            Big(_) => Ordering::Greater,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    #[inline]
    pub fn is_odd(&self) -> bool {
        match self {
            Small(n) => n & 1 == 1,
            Big(n) => n.is_odd(),
        }
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Small(n) => Some(*n),
            Big(_) => None,
        }
    }

    pub fn to_u64(&self) -> Option<u64> {
        match self {
            Small(n) => n.to_u64(),
            Big(n) => n.to_u64(),
        }
    }

    /// The nearest `i64`, for counts and positions where all huge values act alike.
    pub fn saturating_i64(&self) -> i64 {
        self.to_i64().unwrap_or(if self.is_negative() { i64::MIN } else { i64::MAX })
    }

    pub fn to_big(&self) -> Cow<'_, BigInt> {
        match self {
            Small(n) => Cow::Owned((*n).into()),
            Big(n) => Cow::Borrowed(n),
        }
    }

    /// The bits in the magnitude.
    pub(super) fn bits(&self) -> u64 {
        match self {
            Small(n) => (u64::BITS - n.unsigned_abs().leading_zeros()).into(),
            Big(n) => n.bits(),
        }
    }

    /// A clone that is paid for.
    pub(super) fn copy(&self, meter: &dyn Meter) -> Result<Integer> {
        cost::pass(meter, self.bits())?;
        Ok(self.clone())
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            (Big(_), Small(_)) => self.sign(),
            (Small(_), Big(_)) => other.sign().reverse(),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
