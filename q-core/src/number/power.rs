//! Powers, and the square roots that are exact.

use std::f64::consts::PI;

use num_bigint::{BigInt, Sign};
use num_complex::Complex64;
use num_traits::{Signed, Zero};

use super::ratio::coprime;
use super::{Function, Integer, Number, Real, Width, big};
use crate::diagnostic::{Diagnostic, Meter, Result};

impl Integer {
    pub fn pow(&self, meter: &dyn Meter, exponent: u64) -> Result<Integer> {
        let small = self.to_i64().zip(u32::try_from(exponent).ok());
        match small.and_then(|(base, exponent)| base.checked_pow(exponent)) {
            Some(n) => Ok(Integer::Small(n)),
            None => signed_power(meter, &self.to_big(), exponent).map(Into::into),
        }
    }
}

impl Number {
    /// This to the power `exponent`. An exact number to an integer power is exact; other
    /// exact arguments give floats of `width`.
    pub fn expt(&self, meter: &dyn Meter, exponent: &Number, width: Width) -> Result<Number> {
        if let Some(n) = exponent.as_integer() {
            return match self {
                Number::Real(x) => x.integer_power(meter, n).map(Number::Real),
                Number::Complex(_) => self.repeated_product(meter, n),
            };
        }
        let float_width = self.width().max(exponent.width());
        if self.is_zero() && float_width.is_none() {
            let is_defined = exponent.real_part().is_positive();
            return if is_defined { Ok(0i64.into()) } else { Err(Diagnostic::division_by_zero()) };
        }
        let width = float_width.unwrap_or(width);
        let (z, w) = (self.c64(meter)?, exponent.c64(meter)?);
        if let (Number::Real(x), Number::Real(y)) = (self, exponent) {
            let magnitude = match x.is_beyond_doubles() {
                true => (x.magnitude_ln() * w.re).exp(),
                false => z.re.abs().powf(w.re),
            };
            return Ok(if x.is_negative() && y.is_finite() && !y.is_whole() {
                width.complex(Complex64::from_polar(magnitude, PI * (w.re % 2.0)))
            } else {
                let is_odd = y.is_whole() && w.re % 2.0 != 0.0;
                width.float(if is_odd { magnitude.copysign(z.re) } else { magnitude }).into()
            });
        }
        Ok(width.complex(if w.is_zero() {
            1.0.into()
        } else if self.is_zero() && w.re > 0.0 {
            0.0.into()
        } else {
            (self.widened().apply(meter, Function::Log, Width::Double)?.c64(meter)? * w).exp()
        }))
    }

    /// The square root, if this is the square of an exact number.
    pub fn exact_sqrt(&self, meter: &dyn Meter) -> Result<Option<Number>> {
        let z = match self {
            Number::Real(x) if x.is_negative() => {
                let root = x.neg(meter)?.exact_sqrt(meter)?;
                return Ok(root.map(|im| Number::complex(0i64.into(), im)));
            }
            Number::Real(x) => return Ok(x.exact_sqrt(meter)?.map(Number::Real)),
            Number::Complex(z) => z,
        };
        let square = self.mul(meter, &self.conjugate(meter)?)?;
        let Some(magnitude) = square.real_part().exact_sqrt(meter)? else { return Ok(None) };
        let two = Real::from(2i64);
        let Some(re) = magnitude.add(meter, &z.re)?.div(meter, &two)?.exact_sqrt(meter)? else {
            return Ok(None);
        };
        let im = z.im.div(meter, &re.mul(meter, &two)?)?;
        Ok(Some(Number::complex(re, im)))
    }

    fn repeated_product(&self, meter: &dyn Meter, exponent: &Integer) -> Result<Number> {
        let one = match self.width() {
            Some(width) if exponent.is_zero() => return Ok(width.complex(1.0.into())),
            _ => Number::from(1i64),
        };
        let count = exponent.abs(meter)?;
        let mut result = one.clone();
        for index in (0..count.bits()).rev() {
            meter.charge(10)?;
            result = result.mul(meter, &result)?;
            if count.bit(meter, index)? {
                result = result.mul(meter, self)?;
            }
        }
        if exponent.is_negative() { one.div(meter, &result) } else { Ok(result) }
    }
}

impl Real {
    fn integer_power(&self, meter: &dyn Meter, exponent: &Integer) -> Result<Real> {
        if let Some(width) = self.width() {
            // The sign is set apart, because a huge exponent loses its parity as a float.
            let (x, n) = (self.to_f64(), Real::Integer(exponent.copy(meter)?).to_f64());
            let magnitude = x.abs().powf(n);
            return Ok(width.float(if exponent.is_odd() {
                magnitude.copysign(x)
            } else {
                magnitude
            }));
        }
        // Only 0, 1 and -1 have such huge powers, and for those only the parity matters.
        let huge = u64::MAX - u64::from(!exponent.is_odd());
        let count = exponent.to_i64().map_or(huge, i64::unsigned_abs);
        match self {
            Real::Integer(n) if !exponent.is_negative() => n.pow(meter, count).map(Real::Integer),
            _ if self.is_zero() => Err(Diagnostic::division_by_zero()),
            _ => {
                let base = self.fraction()?;
                let top = signed_power(meter, &base.top, count)?;
                let bottom = signed_power(meter, &base.bottom, count)?;
                Ok(if exponent.is_negative() { coprime(bottom, top) } else { coprime(top, bottom) })
            }
        }
    }

    /// This must not be negative.
    fn exact_sqrt(&self, meter: &dyn Meter) -> Result<Option<Real>> {
        match self {
            Real::Integer(n) => {
                let (root, rest) = n.sqrt_rem(meter)?;
                Ok(rest.is_zero().then(|| root.into()))
            }
            Real::Ratio(r) => {
                let (top, top_rest) = big::sqrt_rem(meter, r.numer().magnitude())?;
                let (bottom, bottom_rest) = big::sqrt_rem(meter, r.denom().magnitude())?;
                let is_square = top_rest.is_zero() && bottom_rest.is_zero();
                Ok(is_square.then(|| coprime(top.into(), bottom.into())))
            }
            _ => Ok(None),
        }
    }
}

fn signed_power(meter: &dyn Meter, base: &BigInt, exponent: u64) -> Result<BigInt> {
    let sign = if base.is_negative() && exponent & 1 == 1 { Sign::Minus } else { Sign::Plus };
    Ok(BigInt::from_biguint(sign, big::power(meter, base.magnitude(), exponent)?))
}
