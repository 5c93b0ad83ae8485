//! Conversions between exact numbers and floats. Each rounds once, to the nearest float.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::{Integer, Number, Real, Unmetered, big, cost};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

/// The precision of a float.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    Single,
    Double,
}

/// A number as a sign and `mantissa * 2^exponent`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FloatParts {
    pub negative: bool,
    pub mantissa: u64,
    pub exponent: i32,
}

impl Width {
    /// The float of this width nearest to `x`.
    #[inline]
    pub fn float(self, x: f64) -> Real {
        match self {
            Width::Single => Real::Single(x as f32),
            Width::Double => Real::Double(x),
        }
    }

    /// The bits in a mantissa.
    pub fn digits(self) -> u32 {
        match self {
            Width::Single => f32::MANTISSA_DIGITS,
            Width::Double => f64::MANTISSA_DIGITS,
        }
    }

    /// The power of two that is the least positive float.
    fn least_exponent(self) -> i64 {
        match self {
            Width::Single => -149,
            Width::Double => -1074,
        }
    }

    /// The float of this width nearest to `mantissa * 2^exponent`.
    fn compose(self, negative: bool, mantissa: u64, exponent: i64) -> Real {
        let exponent = exponent.clamp(-2000, 2000);
        let excess = i64::from(u64::BITS - mantissa.leading_zeros()) - i64::from(self.digits());
        let dropped = excess.max(self.least_exponent() - exponent).max(0);
        let (wide, unit) = (u128::from(mantissa), 1u128 << dropped.min(100));
        let (kept, rest) = (wide >> dropped.min(100), wide & (unit - 1));
        let rounded = kept + u128::from(2 * rest + (kept & 1) > unit);
        // The whole power of two may be out of range, but its halves are not.
        let power = |n: i64| f64::from_bits(((n + 1023) as u64) << 52);
        let scale = (exponent + dropped).min(2000);
        let magnitude = rounded as f64 * power(scale / 2) * power(scale - scale / 2);
        self.float(if negative { -magnitude } else { magnitude })
    }
}

impl Real {
    /// The width of a float, or `None` for an exact number.
    #[inline]
    pub fn width(&self) -> Option<Width> {
        match self {
            Real::Single(_) => Some(Width::Single),
            Real::Double(_) => Some(Width::Double),
            _ => None,
        }
    }

    /// The nearest double, or an infinity.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match self {
            Real::Integer(Integer::Small(n)) => *n as f64,
            Real::Single(x) => f64::from(*x),
            Real::Double(x) => *x,
            _ => self.to_float(Width::Double).to_f64(),
        }
    }

    /// The nearest float of this width, or an infinity.
    pub fn to_float(&self, width: Width) -> Real {
        match self {
            Real::Integer(Integer::Small(n)) if width == Width::Single => Real::Single(*n as f32),
            Real::Integer(Integer::Big(_)) | Real::Ratio(_) => {
                let (mantissa, exponent) = self.leading_bits();
                width.compose(self.is_negative(), mantissa, exponent)
            }
            _ => width.float(self.to_f64()),
        }
    }

    /// The same value as an exact number. An infinity or a NaN is an error.
    pub fn exact(&self, meter: &dyn Meter) -> Result<Real> {
        self.fraction()?.into_real(meter)
    }

    /// The parts of a finite float, or of the double nearest to an exact number. The
    /// mantissa has all the digits of the width, unless the float is subnormal or zero.
    pub fn float_parts(&self) -> Result<FloatParts> {
        let (x, width) = (self.to_f64(), self.width().unwrap_or(Width::Double));
        if !x.is_finite() {
            let what = if x.is_nan() { "a NaN" } else { "an infinity" };
            return Err(Diagnostic::range(format!("{what} has no exact value")));
        }
        let bits = match self {
            Real::Single(x) => x.abs().to_bits().into(),
            _ => x.abs().to_bits(),
        };
        let stored = width.digits() - 1;
        // A subnormal float has the exponent of the least normal one, and no hidden bit.
        let steps = (bits >> stored).saturating_sub(1);
        let exponent = if bits == 0 { 0 } else { width.least_exponent() as i32 + steps as i32 };
        let mantissa = bits - (steps << stored);
        Ok(FloatParts { negative: x.is_sign_negative(), mantissa, exponent })
    }

    /// This float times 2^`power`.
    pub fn scale_float(&self, power: i64) -> Real {
        let width = self.width().unwrap_or(Width::Double);
        match self.float_parts() {
            Ok(FloatParts { negative, mantissa, exponent }) => {
                width.compose(negative, mantissa, power.saturating_add(exponent.into()))
            }
            Err(_) => self.to_float(width),
        }
    }

    /// The value that this has in arithmetic on floats of `width`.
    #[inline]
    pub(super) fn operand(&self, meter: &dyn Meter, width: Width) -> Result<f64> {
        cost::pass(meter, self.bits())?;
        Ok(self.to_float(width).to_f64())
    }

    /// The magnitude of a finite number as `mantissa * 2^exponent`, whatever its size. The
    /// mantissa's lowest bit is set if anything was cut off, so it rounds as the whole would.
    pub(super) fn leading_bits(&self) -> (u64, i64) {
        let Ok(fraction) = self.fraction() else { return (0, 0) };
        let (top, bottom) = (fraction.top.magnitude(), fraction.bottom.magnitude());
        let exponent = top.bits() as i64 - bottom.bits() as i64 - 63;
        let shift = exponent.unsigned_abs();
        let (scaled, cut) = match exponent {
            ..0 => (top << shift, false),
            _ => (top >> shift, top.trailing_zeros() < Some(shift)),
        };
        let (q, r) = big::divide(&Unmetered, &scaled, bottom).unwrap_or_default();
        let inexact = cut || !BigUint::is_zero(&r);
        (q.to_u64().unwrap_or(u64::MAX) | u64::from(inexact), exponent)
    }
}

impl Number {
    /// The width of the parts, or `None` for an exact number.
    pub fn width(&self) -> Option<Width> {
        self.real_part().width()
    }

    /// The nearest number made of floats of this width.
    pub fn to_float(&self, meter: &dyn Meter, width: Width) -> Result<Number> {
        self.map_parts(|x| Ok(width.float(x.operand(meter, width)?)))
    }

    /// The same value as an exact number. An infinity or a NaN is an error.
    pub fn exact(&self, meter: &dyn Meter) -> Result<Number> {
        self.map_parts(|x| x.exact(meter))
    }

    /// This with doubles for singles: how a dialect that has only doubles takes an argument.
    #[inline]
    pub fn widened(&self) -> Cow<'_, Number> {
        match self {
            Number::Real(Real::Single(x)) => Cow::Owned(f64::from(*x).into()),
            Number::Complex(z) if z.re.width() == Some(Width::Single) => {
                Cow::Owned(Number::complex(z.re.to_f64().into(), z.im.to_f64().into()))
            }
            _ => Cow::Borrowed(self),
        }
    }

    /// Refuses a result that is not finite although its operands were: how a dialect signals
    /// overflow and division by zero. A zero among the operands is taken for the cause.
    #[inline]
    pub fn trapped(self, operands: &[&Number]) -> Result<Number> {
        if self.is_finite() || !operands.iter().all(|x| x.is_finite()) {
            Ok(self)
        } else if operands.iter().any(|x| x.is_zero()) {
            Err(Diagnostic::division_by_zero())
        } else {
            Err(Diagnostic::new(Cause::FloatOverflow, "floating-point overflow"))
        }
    }
}
