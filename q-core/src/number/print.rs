//! Numbers as text. What is written reads back as the same number.
//!
//! Prefixes, and the way the parts of a complex number are joined, are left to the dialects.

use std::fmt::{self, Write};
use std::iter::repeat_n;
use std::ops::Range;

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

use super::digits::scaled_magnitude;
use super::{Digits, Integer, Number, Real, Rounding, Unmetered, big, cost};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

/// num-bigint converts this many digits at a time.
pub(super) const DIGITS_AT_ONCE: usize = 1024;

/// A base from 2 to 36, and the case in which its letters are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Radix {
    base: u8,
    upper: bool,
}

impl Radix {
    pub const BINARY: Radix = Radix { base: 2, upper: false };
    pub const OCTAL: Radix = Radix { base: 8, upper: false };
    pub const DECIMAL: Radix = Radix { base: 10, upper: false };
    pub const HEX: Radix = Radix { base: 16, upper: false };

    pub fn new(base: i64) -> Result<Radix> {
        match base {
            2..=36 => Ok(Radix { base: base as u8, upper: false }),
            _ => Err(Diagnostic::range(format!("a radix must be from 2 to 36, not {base}"))),
        }
    }

    /// The same base, written with capital letters.
    pub const fn upper(self) -> Radix {
        Radix { upper: true, ..self }
    }

    pub fn base(self) -> u32 {
        self.base.into()
    }

    /// The powers of the base at which to halve a number of `digits` digits. The one at
    /// index `i` has the exponent `DIGITS_AT_ONCE << i`.
    pub(super) fn halving_powers(self, meter: &dyn Meter, digits: usize) -> Result<Vec<BigUint>> {
        let mut powers: Vec<BigUint> = Vec::new();
        while DIGITS_AT_ONCE << powers.len() < digits {
            powers.push(match powers.last() {
                Some(last) => big::power(meter, last, 2)?,
                None => big::power(meter, &self.base.into(), DIGITS_AT_ONCE as u64)?,
            });
        }
        Ok(powers)
    }
}

/// How the shortest digits of a float are laid out.
#[derive(Debug, Clone)]
pub struct FloatStyle {
    /// The powers of ten of the first digit for which no exponent is needed.
    pub plain: Range<i64>,
    /// The letter before an exponent.
    pub marker: char,
    /// Whether the plain form ends in the marker and 0, as in `1.5d0`.
    pub always_marked: bool,
    /// Whether one digit before an exponent gets a fraction, as in `1.0e7`.
    pub always_pointed: bool,
    /// Whether an exponent has a sign even if it is positive.
    pub always_signed: bool,
    pub infinity: &'static str,
    pub negative_infinity: &'static str,
    pub nan: &'static str,
}

impl FloatStyle {
    pub const Q: FloatStyle = FloatStyle {
        plain: -7..21,
        marker: 'e',
        always_marked: false,
        always_pointed: false,
        always_signed: false,
        infinity: "inf",
        negative_infinity: "-inf",
        nan: "nan",
    };

    pub const SCHEME: FloatStyle = FloatStyle {
        plain: -6..21,
        infinity: "+inf.0",
        negative_infinity: "-inf.0",
        nan: "+nan.0",
        ..FloatStyle::Q
    };

    /// For `number->string`, which R7RS has give a decimal point wherever one can stand.
    pub const SCHEME_IN_FULL: FloatStyle =
        FloatStyle { always_pointed: true, always_signed: true, ..FloatStyle::SCHEME };

    /// Lisp's style, whose marker is `e` for the reader's default width and else `f` or `d`.
    pub const fn lisp(marker: char) -> FloatStyle {
        FloatStyle {
            plain: -3..7,
            marker,
            always_marked: marker != 'e',
            always_pointed: true,
            always_signed: false,
            infinity: "#<infinity>",
            negative_infinity: "#<negative infinity>",
            nan: "#<not a number>",
        }
    }

    /// Appends the float `x` in decimal.
    pub fn write(&self, out: &mut String, x: &Real) {
        if x.is_nan() {
            return out.push_str(self.nan);
        }
        if !x.is_finite() {
            return out.push_str(if x.is_positive() {
                self.infinity
            } else {
                self.negative_infinity
            });
        }
        if x.has_minus_sign() {
            out.push('-');
        }
        let Digits { digits, point } = Digits::shortest(x);
        if digits.is_empty() || self.plain.contains(&(point - 1)) {
            write_plain(out, &digits, point);
            if self.always_marked {
                out.extend([self.marker, '0']);
            }
            return;
        }
        if digits.len() > 1 || self.always_pointed {
            write_plain(out, &digits, 1);
        } else {
            out.push_str(&digits);
        }
        out.push(self.marker);
        out.extend((self.always_signed && point > 0).then_some('+'));
        write_small(out, point - 1, Radix::DECIMAL);
    }
}

impl Integer {
    /// Appends the digits, after a minus sign if this is negative.
    pub fn write(&self, meter: &dyn Meter, out: &mut String, radix: Radix) -> Result<()> {
        match self {
            Integer::Small(n) => write_small(out, *n, radix),
            Integer::Big(n) => write_big(meter, out, n, radix)?,
        }
        Ok(())
    }
}

impl Real {
    /// Appends an integer, `top/bottom` or a float. Floats have exponents only in decimal.
    pub fn write(
        &self,
        meter: &dyn Meter,
        out: &mut String,
        radix: Radix,
        style: &FloatStyle,
    ) -> Result<()> {
        match self {
            Real::Integer(n) => n.write(meter, out, radix)?,
            Real::Ratio(r) => {
                write_big(meter, out, r.numer(), radix)?;
                out.push('/');
                write_big(meter, out, r.denom(), radix)?;
            }
            _ if radix.base == 10 || !self.is_finite() => style.write(out, self),
            _ => {
                // The last place is finer than half the gap to either neighbouring float.
                let bits = f64::from(1 - self.float_parts()?.exponent).max(0.0);
                let places = (bits / f64::from(radix.base).log2()).ceil() as i64;
                let mut digits = String::new();
                let scaled = scaled_magnitude(meter, self, radix, places, Rounding::HalfEven)?;
                scaled.write(meter, &mut digits, radix)?;
                out.extend(self.has_minus_sign().then_some('-'));
                let point = if self.is_zero() { 0 } else { digits.len() as i64 - places };
                write_plain(out, digits.trim_end_matches('0'), point);
            }
        }
        Ok(())
    }
}

impl Number {
    /// Appends this in the syntax of R7RS.
    pub fn write_r7rs(
        &self,
        meter: &dyn Meter,
        out: &mut String,
        radix: Radix,
        style: &FloatStyle,
    ) -> Result<()> {
        let write = |out: &mut String, x: &Real| match x {
            Real::Single(x) => Real::Double((*x).into()).write(meter, out, radix, style),
            _ => x.write(meter, out, radix, style),
        };
        let Number::Complex(z) = self else { return write(out, self.real_part()) };
        if !(z.re.is_exact() && z.re.is_zero()) {
            write(out, &z.re)?;
        }
        if z.im.is_finite() && !z.im.has_minus_sign() {
            out.push('+');
        }
        match &z.im {
            Real::Integer(Integer::Small(1)) => {}
            Real::Integer(Integer::Small(-1)) => out.push('-'),
            im => write(out, im)?,
        }
        out.push('i');
        Ok(())
    }
}

/// For messages. It needs no meter, because a huge integer is described and not written.
impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        describe(f, &self.to_big())
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Real::Ratio(r) = self {
            describe(f, r.numer())?;
            f.write_char('/')?;
            return describe(f, r.denom());
        }
        if let Real::Integer(n) = self {
            return n.fmt(f);
        }
        let mut text = String::new();
        self.write(&Unmetered, &mut text, Radix::DECIMAL, &FloatStyle::Q)
            .map_err(|_| fmt::Error)?;
        f.write_str(&text)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Real(x) => x.fmt(f),
            Number::Complex(z) if z.im.has_minus_sign() => write!(f, "{}{}i", z.re, z.im),
            Number::Complex(z) => write!(f, "{}+{}i", z.re, z.im),
        }
    }
}

fn describe(f: &mut fmt::Formatter, n: &BigInt) -> fmt::Result {
    match n.bits() {
        ..=1024 => write!(f, "{n}"),
        bits => write!(f, "{}<integer of {bits} bits>", if n.is_negative() { "-" } else { "" }),
    }
}

/// Appends `0.digits` with the point moved right by `point`, and a digit on each side of it.
fn write_plain(out: &mut String, digits: &str, point: i64) {
    let zeros = |count: i64| repeat_n('0', count.max(0) as usize);
    let (whole, fraction) = digits.split_at(point.clamp(0, digits.len() as i64) as usize);
    out.push_str(whole);
    out.extend(zeros(point.max(1) - whole.len() as i64));
    out.push('.');
    out.extend(zeros(-point));
    out.push_str(if fraction.is_empty() { "0" } else { fraction });
}

fn write_small(out: &mut String, n: i64, radix: Radix) {
    let mut buffer = [0; 64];
    let (mut start, mut rest) = (buffer.len(), n.unsigned_abs());
    let (base, letters) = (u64::from(radix.base), if radix.upper { b'A' } else { b'a' });
    loop {
        // A constant divisor compiles to a multiplication.
        let higher = if base == 10 { rest / 10 } else { rest / base };
        let digit = (rest - higher * base) as u8;
        start -= 1;
        buffer[start] = if digit < 10 { b'0' + digit } else { letters + digit - 10 };
        rest = higher;
        if rest == 0 {
            break;
        }
    }
    out.extend((n < 0).then_some('-'));
    out.extend(buffer[start..].iter().map(|&byte| char::from(byte)));
}

fn write_big(meter: &dyn Meter, out: &mut String, n: &BigInt, radix: Radix) -> Result<()> {
    let digits = (n.bits() as f64 / f64::from(radix.base).log2()) as usize + 2;
    // The meter does not know of `out`, so it is asked for all of it whenever it must grow.
    if digits > DIGITS_AT_ONCE || out.len() + digits >= out.capacity().max(DIGITS_AT_ONCE) {
        meter.reserve((out.len() + digits).saturating_add(cost::saturate(n.bits() / 2)))?;
    }
    let refusal = |_| Diagnostic::new(Cause::Memory, "out of memory for the digits of a number");
    out.try_reserve(digits + 1).map_err(refusal)?;
    out.extend(n.is_negative().then_some('-'));
    write_halves(meter, out, n.magnitude(), radix, &radix.halving_powers(meter, digits)?, 0)
}

/// Appends `n`, which is below the square of the last power, in at least `width` digits.
fn write_halves(
    meter: &dyn Meter,
    out: &mut String,
    n: &BigUint,
    radix: Radix,
    powers: &[BigUint],
    width: usize,
) -> Result<()> {
    let Some((power, lower)) = powers.split_last() else {
        cost::pay(meter, n.bits(), n.bits() / 8)?;
        let mut digits = n.to_str_radix(radix.base());
        if radix.upper {
            digits.make_ascii_uppercase();
        }
        write_zeros(meter, out, width.saturating_sub(digits.len()))?;
        out.push_str(&digits);
        return Ok(());
    };
    if n < power {
        return write_halves(meter, out, n, radix, lower, width);
    }
    let low_width = DIGITS_AT_ONCE << lower.len();
    let (high, low) = big::divide(meter, n, power)?;
    write_halves(meter, out, &high, radix, lower, width.saturating_sub(low_width))?;
    write_halves(meter, out, &low, radix, lower, low_width)
}

fn write_zeros(meter: &dyn Meter, out: &mut String, count: usize) -> Result<()> {
    cost::scan(meter, count as u64 * 8)?;
    out.extend(repeat_n('0', count));
    Ok(())
}
