//! The elementary functions, computed in doubles.
//!
//! A real argument outside a function's real domain gives a complex result. On a branch cut,
//! a float's signed zero picks the side; without one, it is the side that Common Lisp and
//! R7RS name.

use std::f64::consts::{LN_2, PI};

use num_complex::{Complex, Complex64};

use super::{Number, Real, Width};
use crate::diagnostic::{Meter, Result};

/// A function of one number whose result is made of floats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

impl Number {
    /// Applies `function`. The result has this number's width, or `width` if it is exact.
    pub fn apply(&self, meter: &dyn Meter, function: Function, width: Width) -> Result<Number> {
        use Function::*;
        let width = self.width().unwrap_or(width);
        let z = self.c64(meter)?;
        let Number::Real(real) = self else {
            return Ok(width.complex(function.of_complex(z)));
        };
        let x = z.re;
        let beside = |im: f64| width.complex(function.of_complex(Complex::new(x, im)));
        Ok(match function {
            Sqrt if real.is_negative() => width.complex(Complex::new(0.0, real.magnitude_sqrt())),
            Sqrt if real.is_positive() => width.float(real.magnitude_sqrt()).into(),
            Log if real.is_negative() => width.complex(Complex::new(real.magnitude_ln(), PI)),
            Log => width.float(real.magnitude_ln()).into(),
            Asin | Acos if x.abs() > 1.0 => beside(0f64.copysign(-x)),
            Atanh if x.abs() > 1.0 => beside(0f64.copysign(x)),
            Acosh if x < 1.0 => beside(0.0),
            _ => width.float(function.of_real(x)).into(),
        })
    }

    /// The logarithm to `base`, in floats of `width` if both are exact.
    pub fn log(&self, meter: &dyn Meter, base: &Number, width: Width) -> Result<Number> {
        let width = self.width().max(base.width()).unwrap_or(width);
        let (z, b) = (self.c64(meter)?, base.c64(meter)?);
        let is_plain = self.as_real().and(base.as_real()).is_some() && z.re > 0.0;
        // These two bases have functions that are exact at their powers.
        if is_plain && z.re.is_normal() && (b.re == 2.0 || b.re == 10.0) {
            return Ok(width.float(if b.re == 2.0 { z.re.log2() } else { z.re.log10() }).into());
        }
        let ln = |x: &Number| x.widened().apply(meter, Function::Log, Width::Double);
        ln(self)?.div(meter, &ln(base)?)?.to_float(meter, width)
    }
}

impl Real {
    /// The angle of the point (`x`, `self`), in a float of `width` if both are exact.
    pub fn atan2(&self, meter: &dyn Meter, x: &Real, width: Width) -> Result<Real> {
        let width = self.width().max(x.width()).unwrap_or(width);
        let (mut rise, mut run) =
            (self.operand(meter, Width::Double)?, x.operand(meter, Width::Double)?);
        if self.is_exact() && x.is_exact() && (self.is_beyond_doubles() || x.is_beyond_doubles()) {
            let longer = self.abs(meter)?.add(meter, &x.abs(meter)?)?;
            (rise, run) = (self.div(meter, &longer)?.to_f64(), x.div(meter, &longer)?.to_f64());
        }
        Ok(width.float(rise.atan2(run)))
    }

    /// Whether this is exact, and too large or too small for a double to stand for it.
    pub(super) fn is_beyond_doubles(&self) -> bool {
        self.is_exact() && !self.is_zero() && !self.to_f64().is_normal()
    }

    pub(super) fn magnitude_ln(&self) -> f64 {
        if !self.is_beyond_doubles() {
            return self.to_f64().abs().ln();
        }
        let (mantissa, exponent) = self.leading_bits();
        ((mantissa as f64).log2() + exponent as f64) * LN_2
    }

    fn magnitude_sqrt(&self) -> f64 {
        if !self.is_beyond_doubles() {
            return self.to_f64().abs().sqrt();
        }
        let (mantissa, exponent) = self.leading_bits();
        let root = (mantissa as f64 * (1 + (exponent & 1)) as f64).sqrt();
        Real::Double(root).scale_float(exponent >> 1).to_f64()
    }
}

impl Function {
    /// The function on doubles alone, which gives a NaN outside the real domain.
    #[inline]
    pub fn of_real(self, x: f64) -> f64 {
        match self {
            Function::Sqrt => x.sqrt(),
            Function::Exp => x.exp(),
            Function::Log => x.ln(),
            Function::Sin => x.sin(),
            Function::Cos => x.cos(),
            Function::Tan => x.tan(),
            Function::Asin => x.asin(),
            Function::Acos => x.acos(),
            Function::Atan => x.atan(),
            Function::Sinh => x.sinh(),
            Function::Cosh => x.cosh(),
            Function::Tanh => x.tanh(),
            Function::Asinh => x.asinh(),
            Function::Acosh => x.acosh(),
            Function::Atanh => x.atanh(),
        }
    }

    /// The inverse functions use Kahan's formulas, which keep the signs of zeros.
    fn of_complex(self, z: Complex64) -> Complex64 {
        let one_plus = Complex::new(1.0 + z.re, z.im);
        let one_minus = Complex::new(1.0 - z.re, -z.im);
        // This is -i f(iz), which links each circular function with a hyperbolic one.
        let turned = |f: Function| {
            let w = f.of_complex(Complex::new(-z.im, z.re));
            Complex::new(w.im, -w.re)
        };
        match self {
            Function::Sqrt => sqrt(z),
            Function::Exp => z.exp(),
            Function::Log => z.ln(),
            Function::Sin => z.sin(),
            Function::Cos => z.cos(),
            Function::Tan => turned(Function::Tanh),
            Function::Asin => {
                let (a, b) = (sqrt(one_minus), sqrt(one_plus));
                Complex::new(z.re.atan2((a * b).re), (a.conj() * b).im.asinh())
            }
            Function::Acos => {
                let (a, b) = (sqrt(one_minus), sqrt(one_plus));
                Complex::new(2.0 * a.re.atan2(b.re), (b.conj() * a).im.asinh())
            }
            Function::Atan => turned(Function::Atanh),
            Function::Sinh => z.sinh(),
            Function::Cosh => z.cosh(),
            // The usual formula would divide one overflow by another.
            Function::Tanh if z.re.abs() > 300.0 => Complex::new(z.re.signum(), 0.0),
            Function::Tanh => z.tanh(),
            Function::Asinh => turned(Function::Asin),
            Function::Acosh => {
                let (a, b) = (sqrt(Complex::new(z.re - 1.0, z.im)), sqrt(one_plus));
                Complex::new((a.conj() * b).re.asinh(), 2.0 * a.im.atan2(b.re))
            }
            Function::Atanh => (one_plus.ln() - one_minus.ln()) / 2.0,
        }
    }
}

/// num-complex goes through polar form, which misses even the roots of small squares.
fn sqrt(z: Complex64) -> Complex64 {
    if z.im.is_infinite() {
        return Complex::new(f64::INFINITY, z.im);
    }
    let larger = (z.re.abs() / 2.0 + (z / 2.0).norm()).sqrt();
    let smaller = if larger == 0.0 { 0.0 } else { z.im.abs() / (2.0 * larger) };
    let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Complex::new(re, im.copysign(z.im))
}
