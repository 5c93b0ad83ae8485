//! Arithmetic on any numbers, and the parts of complex ones.
//!
//! A real operand is never given an imaginary zero to multiply with, since that would turn
//! infinities into NaNs and lose the signs of zeros.

use std::f64::consts::PI;

use num_complex::{Complex, Complex64};

use super::{Function, Integer, Number, Real, Width};
use crate::diagnostic::{Meter, Result};

static ZERO: Real = Real::Integer(Integer::Small(0));

impl Number {
    /// `re + im * i`. An exact zero `im` vanishes; otherwise a float part makes both floats.
    pub fn complex(re: Real, im: Real) -> Number {
        if im == ZERO {
            return Number::Real(re);
        }
        Number::Complex(Box::new(match re.width().max(im.width()) {
            Some(width) => Complex::new(re.to_float(width), im.to_float(width)),
            None => Complex::new(re, im),
        }))
    }

    /// The number with this magnitude and angle. Exact arguments give floats of `width`,
    /// unless the angle is zero.
    pub fn polar(
        meter: &dyn Meter,
        magnitude: &Real,
        angle: &Real,
        width: Width,
    ) -> Result<Number> {
        if *angle == ZERO {
            return magnitude.copy(meter).map(Number::Real);
        }
        let width = magnitude.width().max(angle.width()).unwrap_or(width);
        let double = |x: &Real| x.operand(meter, Width::Double);
        Ok(width.complex(Complex64::from_polar(double(magnitude)?, double(angle)?)))
    }

    #[inline]
    pub fn add(&self, meter: &dyn Meter, other: &Number) -> Result<Number> {
        let re = self.real_part().add(meter, other.real_part())?;
        let im = match (self, other) {
            (Number::Real(_), Number::Real(_)) => return Ok(re.into()),
            (Number::Complex(a), Number::Complex(b)) => a.im.add(meter, &b.im)?,
            (Number::Complex(z), _) | (_, Number::Complex(z)) => z.im.copy(meter)?,
        };
        Ok(Number::complex(re, im))
    }

    #[inline]
    pub fn sub(&self, meter: &dyn Meter, other: &Number) -> Result<Number> {
        let re = self.real_part().sub(meter, other.real_part())?;
        let im = match (self, other) {
            (Number::Real(_), Number::Real(_)) => return Ok(re.into()),
            (Number::Complex(a), Number::Complex(b)) => a.im.sub(meter, &b.im)?,
            (Number::Complex(a), _) => a.im.copy(meter)?,
            (_, Number::Complex(b)) => b.im.neg(meter)?,
        };
        Ok(Number::complex(re, im))
    }

    #[inline]
    pub fn mul(&self, meter: &dyn Meter, other: &Number) -> Result<Number> {
        match (self, other) {
            (z, Number::Real(x)) | (Number::Real(x), z) => z.map_parts(|part| part.mul(meter, x)),
            (Number::Complex(a), Number::Complex(b)) => Ok(Number::complex(
                a.re.mul(meter, &b.re)?.sub(meter, &a.im.mul(meter, &b.im)?)?,
                a.re.mul(meter, &b.im)?.add(meter, &a.im.mul(meter, &b.re)?)?,
            )),
        }
    }

    /// Division by zero is an error only if both operands are exact.
    pub fn div(&self, meter: &dyn Meter, other: &Number) -> Result<Number> {
        match (other, self.width().max(other.width())) {
            (Number::Real(x), _) => self.map_parts(|part| part.div(meter, x)),
            (_, Some(width)) => Ok(width.complex(quotient(self.c64(meter)?, other.c64(meter)?))),
            (_, None) => {
                let conjugate = other.conjugate(meter)?;
                self.mul(meter, &conjugate)?.div(meter, &other.mul(meter, &conjugate)?)
            }
        }
    }

    pub fn neg(&self, meter: &dyn Meter) -> Result<Number> {
        self.map_parts(|part| part.neg(meter))
    }

    /// The magnitude. That of an exact complex number is exact if it can be, and otherwise
    /// a float of `width`.
    pub fn abs(&self, meter: &dyn Meter, width: Width) -> Result<Real> {
        match (self, self.width()) {
            (Number::Real(x), _) => x.abs(meter),
            (_, Some(width)) => Ok(width.float(self.c64(meter)?.norm())),
            (_, None) => {
                let square = self.mul(meter, &self.conjugate(meter)?)?;
                square.sqrt(meter, width)?.real_part().copy(meter)
            }
        }
    }

    /// The angle from the positive real axis, in a float of `width` for an exact argument.
    pub fn angle(&self, meter: &dyn Meter, width: Width) -> Result<Real> {
        match self {
            Number::Real(x) => {
                let angle = if x.has_minus_sign() { PI } else { 0.0 };
                Ok(x.width().unwrap_or(width).float(if x.is_nan() { f64::NAN } else { angle }))
            }
            Number::Complex(z) => z.im.atan2(meter, &z.re, width),
        }
    }

    pub fn conjugate(&self, meter: &dyn Meter) -> Result<Number> {
        Ok(Number::complex(self.real_part().copy(meter)?, self.imag_part().neg(meter)?))
    }

    /// The square root, exact if this is the square of an exact number.
    pub fn sqrt(&self, meter: &dyn Meter, width: Width) -> Result<Number> {
        match self.exact_sqrt(meter)? {
            Some(root) => Ok(root),
            None => self.apply(meter, Function::Sqrt, width),
        }
    }

    /// Whether the exact values are equal, whatever their kinds.
    pub fn equals(&self, meter: &dyn Meter, other: &Number) -> Result<bool> {
        let same = |a: &Real, b: &Real| Ok(a.compare(meter, b)?.is_some_and(|order| order.is_eq()));
        if !same(self.real_part(), other.real_part())? {
            return Ok(false);
        }
        same(self.imag_part(), other.imag_part())
    }

    #[inline]
    pub fn real_part(&self) -> &Real {
        match self {
            Number::Real(x) => x,
            Number::Complex(z) => &z.re,
        }
    }

    /// The imaginary part, which for any real is an exact zero.
    pub fn imag_part(&self) -> &Real {
        match self {
            Number::Real(_) => &ZERO,
            Number::Complex(z) => &z.im,
        }
    }

    #[inline]
    pub fn as_real(&self) -> Option<&Real> {
        match self {
            Number::Real(x) => Some(x),
            Number::Complex(_) => None,
        }
    }

    #[inline]
    pub fn as_integer(&self) -> Option<&Integer> {
        match self {
            Number::Real(Real::Integer(n)) => Some(n),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.real_part().is_zero() && self.imag_part().is_zero()
    }

    pub fn is_exact(&self) -> bool {
        self.real_part().is_exact()
    }

    pub fn is_finite(&self) -> bool {
        self.real_part().is_finite() && self.imag_part().is_finite()
    }

    pub fn is_nan(&self) -> bool {
        self.real_part().is_nan() || self.imag_part().is_nan()
    }

    #[inline]
    pub(super) fn map_parts(&self, f: impl Fn(&Real) -> Result<Real>) -> Result<Number> {
        match self {
            Number::Real(x) => f(x).map(Number::Real),
            Number::Complex(z) => Ok(Number::complex(f(&z.re)?, f(&z.im)?)),
        }
    }

    /// The nearest pair of doubles.
    pub(super) fn c64(&self, meter: &dyn Meter) -> Result<Complex64> {
        let double = |x: &Real| x.operand(meter, Width::Double);
        Ok(Complex::new(double(self.real_part())?, double(self.imag_part())?))
    }
}

impl Width {
    pub(super) fn complex(self, z: Complex64) -> Number {
        Number::complex(self.float(z.re), self.float(z.im))
    }
}

/// Smith's method, which avoids squaring the divisor's parts and so overflows less.
fn quotient(a: Complex64, b: Complex64) -> Complex64 {
    if b.re.abs() >= b.im.abs() {
        let slope = b.im / b.re;
        Complex::new(a.re + a.im * slope, a.im - a.re * slope) / (b.re + b.im * slope)
    } else {
        let slope = b.re / b.im;
        Complex::new(a.re * slope + a.im, a.im * slope - a.re) / (b.re * slope + b.im)
    }
}
