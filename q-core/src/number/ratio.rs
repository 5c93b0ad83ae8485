//! Arithmetic on exact fractions, and the search for simple ones.
//!
//! num-rational's own operations cannot be metered, so only its type is used. Common
//! factors are cancelled before multiplying, which keeps the greatest common divisors small.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::real::Operation;
use super::{Integer, Real, Rounding, big, cost};
use crate::diagnostic::{Diagnostic, Meter, Result};

/// An exact number seen as a fraction in lowest terms, with a positive denominator.
pub(super) struct Fraction<'a> {
    pub top: Cow<'a, BigInt>,
    pub bottom: Cow<'a, BigInt>,
}

impl Real {
    /// `top / bottom` in lowest terms.
    pub fn ratio(meter: &dyn Meter, top: &Integer, bottom: &Integer) -> Result<Real> {
        match (top, bottom) {
            (Integer::Small(a), Integer::Small(b)) => small_ratio((*a).into(), (*b).into()),
            _ => Fraction::from(top).apply(meter, Operation::Div, &bottom.into()),
        }
    }

    /// The numerator of the exact value.
    pub fn numerator(&self, meter: &dyn Meter) -> Result<Integer> {
        paid_copy(meter, self.fraction()?.top).map(Into::into)
    }

    /// The denominator of the exact value.
    pub fn denominator(&self, meter: &dyn Meter) -> Result<Integer> {
        paid_copy(meter, self.fraction()?.bottom).map(Into::into)
    }

    /// The simplest rational within `tolerance`, as a float if either argument is one.
    pub fn rationalize(&self, meter: &dyn Meter, tolerance: &Real) -> Result<Real> {
        let simplest = if self.is_finite() && tolerance.is_finite() {
            let (center, radius) = (self.exact(meter)?, tolerance.exact(meter)?.abs(meter)?);
            simplest_between(meter, center.sub(meter, &radius)?, center.add(meter, &radius)?)?
        } else if tolerance.is_finite() {
            self.clone()
        } else {
            Real::Double(if self.is_finite() && !tolerance.is_nan() { 0.0 } else { f64::NAN })
        };
        Ok(match self.width().max(tolerance.width()) {
            Some(width) => simplest.to_float(width),
            None => simplest,
        })
    }

    /// The simplest rational that rounds to this float. Exact and whole numbers keep their value.
    pub fn simplest_exact(&self, meter: &dyn Meter) -> Result<Real> {
        let exact = self.exact(meter)?;
        let (below, above) = match (self, &exact) {
            (Real::Single(x), Real::Ratio(_)) => (x.next_down().into(), x.next_up().into()),
            (Real::Double(x), Real::Ratio(_)) => (x.next_down().into(), x.next_up().into()),
            _ => return Ok(exact),
        };
        let halfway = |to: Real| exact.add(meter, &to.exact(meter)?)?.div(meter, &2i64.into());
        simplest_between(meter, halfway(below)?, halfway(above)?)
    }

    /// The exact value, which an infinity or a NaN lacks.
    pub(super) fn fraction(&self) -> Result<Fraction<'_>> {
        match self {
            Real::Integer(n) => Ok(n.into()),
            Real::Ratio(r) => {
                Ok(Fraction { top: Cow::Borrowed(r.numer()), bottom: Cow::Borrowed(r.denom()) })
            }
            _ => {
                let parts = self.float_parts()?;
                let twos = match parts.mantissa {
                    0 => -parts.exponent,
                    mantissa => mantissa.trailing_zeros() as i32,
                };
                let exponent = parts.exponent + twos;
                let odd = BigInt::from(parts.mantissa.unbounded_shr(twos as u32));
                let top = if parts.negative { -odd } else { odd } << exponent.max(0);
                let bottom = BigInt::one() << (-exponent).max(0);
                Ok(Fraction { top: Cow::Owned(top), bottom: Cow::Owned(bottom) })
            }
        }
    }
}

impl<'a> From<&'a Integer> for Fraction<'a> {
    fn from(n: &'a Integer) -> Self {
        Fraction { top: n.to_big(), bottom: Cow::Owned(BigInt::one()) }
    }
}

impl Fraction<'_> {
    pub fn into_real(self, meter: &dyn Meter) -> Result<Real> {
        Ok(coprime(paid_copy(meter, self.top)?, paid_copy(meter, self.bottom)?))
    }

    pub fn apply(&self, meter: &dyn Meter, op: Operation, other: &Fraction) -> Result<Real> {
        if let (Some((a, b)), Some((c, d))) = (self.small(), other.small()) {
            return match op {
                Operation::Add => small_ratio(a * d + c * b, b * d),
                Operation::Sub => small_ratio(a * d - c * b, b * d),
                Operation::Mul => small_ratio(a * c, b * d),
                Operation::Div => small_ratio(a * d, b * c),
            };
        }
        match op {
            Operation::Add => self.sum(meter, other, big::add),
            Operation::Sub => self.sum(meter, other, big::sub),
            Operation::Mul => self.product(meter, &other.top, &other.bottom),
            Operation::Div if other.top.is_zero() => Err(Diagnostic::division_by_zero()),
            Operation::Div => self.product(meter, &other.bottom, &other.top),
        }
    }

    pub fn compare(&self, meter: &dyn Meter, other: &Fraction) -> Result<Ordering> {
        if let (Some((a, b)), Some((c, d))) = (self.small(), other.small()) {
            return Ok((a * d).cmp(&(c * b)));
        }
        let left = big::mul(meter, &self.top, &other.bottom)?;
        Ok(left.cmp(&big::mul(meter, &other.top, &self.bottom)?))
    }

    /// The parts, if they fit 64 bits, so that sums of their products fit 128.
    fn small(&self) -> Option<(i128, i128)> {
        Some((self.top.to_i64()?.into(), self.bottom.to_i64()?.into()))
    }

    fn sum(
        &self,
        meter: &dyn Meter,
        other: &Fraction,
        combine: fn(&dyn Meter, &BigInt, &BigInt) -> Result<BigInt>,
    ) -> Result<Real> {
        let shared = big::gcd(meter, &self.bottom, &other.bottom)?;
        let own = big::cancel(meter, &self.bottom, &shared)?;
        let others = big::cancel(meter, &other.bottom, &shared)?;
        let left = big::mul(meter, &self.top, &others)?;
        let top = combine(meter, &left, &big::mul(meter, &other.top, &own)?)?;
        // Only a factor that the denominators share can divide the new numerator too.
        let common = big::gcd(meter, &top, &shared)?;
        let bottom = big::mul(meter, &own, &*big::cancel(meter, &other.bottom, &common)?)?;
        Ok(coprime(big::cancel(meter, &top, &common)?.into_owned(), bottom))
    }

    fn product(&self, meter: &dyn Meter, top: &BigInt, bottom: &BigInt) -> Result<Real> {
        let falling = big::gcd(meter, &self.top, bottom)?;
        let rising = big::gcd(meter, top, &self.bottom)?;
        let times = |a, of_a, b, of_b| {
            big::mul(meter, &*big::cancel(meter, a, of_a)?, &*big::cancel(meter, b, of_b)?)
        };
        Ok(coprime(
            times(&self.top, &falling, top, &rising)?,
            times(&self.bottom, &rising, bottom, &falling)?,
        ))
    }
}

/// The ratio of two numbers with no common factor. `bottom` must not be zero.
pub(super) fn coprime(top: BigInt, bottom: BigInt) -> Real {
    let (top, bottom) = if bottom.is_negative() { (-top, -bottom) } else { (top, bottom) };
    BigRational::new_raw(top, bottom).into()
}

fn small_ratio(top: i128, bottom: i128) -> Result<Real> {
    if bottom == 0 {
        return Err(Diagnostic::division_by_zero());
    }
    let common = match (i64::try_from(top), i64::try_from(bottom)) {
        (Ok(a), Ok(b)) => a.unsigned_abs().gcd(&b.unsigned_abs()).into(),
        _ => top.gcd(&bottom),
    } * bottom.signum();
    Ok(match (top / common, bottom / common) {
        (top, 1) => top.into(),
        (top, bottom) => coprime(top.into(), bottom.into()),
    })
}

fn paid_copy(meter: &dyn Meter, n: Cow<BigInt>) -> Result<BigInt> {
    cost::pass(meter, n.bits())?;
    Ok(n.into_owned())
}

/// The simplest rational from `low` to `high`, which are exact. It follows their continued
/// fractions until they part.
fn simplest_between(meter: &dyn Meter, mut low: Real, mut high: Real) -> Result<Real> {
    if high.is_negative() {
        return simplest_between(meter, high.neg(meter)?, low.neg(meter)?)?.neg(meter);
    }
    if !low.is_positive() {
        return Ok(0i64.into());
    }
    let one = Real::from(1i64);
    let (mut before, mut last) = ([0, 1].map(Integer::Small), [1, 0].map(Integer::Small));
    loop {
        let ceiling = low.to_integer(meter, Rounding::Ceiling)?;
        let is_last = ceiling <= high.to_integer(meter, Rounding::Floor)?;
        let term = if is_last { ceiling } else { ceiling.sub(meter, &Integer::Small(1))? };
        let extend = |i: usize| term.mul(meter, &last[i])?.add(meter, &before[i]);
        let next = [extend(0)?, extend(1)?];
        if is_last {
            let [top, bottom] = next.map(|n| n.to_big().into_owned());
            return Ok(coprime(top, bottom));
        }
        (before, last) = (last, next);
        let term = Real::Integer(term);
        let invert = |x: &Real| one.div(meter, &x.sub(meter, &term)?);
        (low, high) = (invert(&high)?, invert(&low)?);
    }
}
