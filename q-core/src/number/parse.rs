//! Numbers from text: pieces from which each reader builds its syntax, and that of R7RS.
//!
//! `Ok(None)` means that the text is not such a number. Letters may be in either case, and
//! no blanks or digit separators are allowed.

use num_bigint::{BigInt, BigUint, Sign};

use super::print::DIGITS_AT_ONCE;
use super::{Integer, Number, Radix, Real, Width, big, cost};
use crate::diagnostic::{Cause, Meter, Result};

/// Reads digits with an optional sign.
pub fn integer(meter: &dyn Meter, text: &str, radix: Radix) -> Result<Option<Integer>> {
    if let Ok(n) = i64::from_str_radix(text, radix.base()) {
        return Ok(Some(Integer::Small(n)));
    }
    cost::scan(meter, text.len() as u64 * 8)?;
    let (negative, unsigned) = split_sign(text);
    match split_digits(unsigned, radix) {
        (digits, "") if !digits.is_empty() => from_digits(meter, negative, digits, radix).map(Some),
        _ => Ok(None),
    }
}

/// Reads an integer or `top/bottom`. A zero denominator is an error.
pub fn rational(meter: &dyn Meter, text: &str, radix: Radix) -> Result<Option<Real>> {
    let Some((top, bottom)) = text.split_once('/') else {
        return Ok(integer(meter, text, radix)?.map(Real::Integer));
    };
    if bottom.starts_with(['+', '-']) {
        return Ok(None);
    }
    match (integer(meter, top, radix)?, integer(meter, bottom, radix)?) {
        (Some(top), Some(bottom)) => Real::ratio(meter, &top, &bottom).map(Some),
        _ => Ok(None),
    }
}

/// A numeral with an optional sign, point and exponent, such as `12`, `-.5`, `3.` or `1e-3`.
#[derive(Debug, Clone, Copy)]
pub struct Decimal<'a> {
    pub negative: bool,
    pub whole: &'a str,
    /// The digits after the point, if there is a point.
    pub fraction: Option<&'a str>,
    /// The letter before the exponent, in lower case, if there is an exponent.
    pub marker: Option<char>,
    exponent: i64,
    radix: Radix,
}

impl<'a> Decimal<'a> {
    /// Takes the longest numeral from the start of `text`, and gives the rest too. `markers`
    /// has the lower-case letters that may start an exponent, which only decimal has.
    pub fn scan(text: &'a str, radix: Radix, markers: &str) -> Option<(Decimal<'a>, &'a str)> {
        let (negative, rest) = split_sign(text);
        let (whole, mut rest) = split_digits(rest, radix);
        let mut fraction = None;
        if let Some(after_point) = rest.strip_prefix('.') {
            let (digits, after) = split_digits(after_point, radix);
            (fraction, rest) = (Some(digits), after);
        }
        if whole.is_empty() && fraction.is_none_or(str::is_empty) {
            return None;
        }
        let mut decimal = Decimal { negative, whole, fraction, marker: None, exponent: 0, radix };
        let mut chars = rest.chars();
        let marker = chars.next().map(|c| c.to_ascii_lowercase()).filter(|&c| markers.contains(c));
        let (downward, unsigned) = split_sign(chars.as_str());
        let (digits, after) = split_digits(unsigned, Radix::DECIMAL);
        if marker.is_some() && radix.base() == 10 && !digits.is_empty() {
            // All exponents this large act alike, and the cap leaves room for arithmetic.
            let size = digits.parse().unwrap_or(i64::MAX).min(1 << 60);
            (decimal.marker, decimal.exponent) = (marker, if downward { -size } else { size });
            rest = after;
        }
        Some((decimal, rest))
    }

    /// Reads text that is one numeral and nothing more.
    pub fn parse(text: &'a str, radix: Radix, markers: &str) -> Option<Decimal<'a>> {
        Decimal::scan(text, radix, markers).filter(|(_, rest)| rest.is_empty()).map(|(d, _)| d)
    }

    /// Whether there is neither a point nor an exponent.
    pub fn is_integer(&self) -> bool {
        self.fraction.is_none() && self.marker.is_none()
    }

    /// Whether all the digits are 0, which tells a true zero from an underflow.
    pub fn is_zero(&self) -> bool {
        self.whole.bytes().chain(self.fraction.unwrap_or("").bytes()).all(|digit| digit == b'0')
    }

    pub fn to_exact(&self, meter: &dyn Meter) -> Result<Real> {
        if self.is_zero() {
            return Ok(0i64.into());
        }
        let fraction = self.fraction.unwrap_or("");
        let digits =
            from_digits(meter, self.negative, &[self.whole, fraction].concat(), self.radix)?;
        let power = self.exponent - fraction.len() as i64;
        let scale = Integer::Small(self.radix.base().into()).pow(meter, power.unsigned_abs())?;
        match power {
            0.. => digits.mul(meter, &scale).map(Real::Integer),
            _ => Real::ratio(meter, &digits, &scale),
        }
    }

    /// The nearest float, or an infinity.
    pub fn to_float(&self, meter: &dyn Meter, width: Width) -> Result<Real> {
        let magnitude = if self.radix.base() == 10 {
            let fraction = self.fraction.unwrap_or("");
            cost::pass(meter, (self.whole.len() + fraction.len()) as u64 * 8)?;
            let text = format!("0{}.{fraction}e{}", self.whole, self.exponent);
            match width {
                Width::Single => Real::Single(text.parse().unwrap_or(f32::NAN)),
                Width::Double => Real::Double(text.parse().unwrap_or(f64::NAN)),
            }
        } else {
            Decimal { negative: false, ..*self }.to_exact(meter)?.to_float(width)
        };
        if self.negative { magnitude.neg(meter) } else { Ok(magnitude) }
    }
}

/// Reads any number in the syntax of R7RS. A prefix such as `#x` overrides `radix`.
pub fn r7rs(meter: &dyn Meter, text: &str, radix: Radix) -> Result<Option<Number>> {
    if let Ok(n) = i64::from_str_radix(text, radix.base()) {
        return Ok(Some(n.into()));
    }
    cost::scan(meter, text.len() as u64 * 8)?;
    let (mut rest, mut given_radix, mut exact) = (text, None, None);
    while let [b'#', letter, ..] = rest.as_bytes() {
        let is_repeated = match letter.to_ascii_lowercase() {
            b'b' => given_radix.replace(Radix::BINARY).is_some(),
            b'o' => given_radix.replace(Radix::OCTAL).is_some(),
            b'd' => given_radix.replace(Radix::DECIMAL).is_some(),
            b'x' => given_radix.replace(Radix::HEX).is_some(),
            b'e' => exact.replace(true).is_some(),
            b'i' => exact.replace(false).is_some(),
            _ => return Ok(None),
        };
        if is_repeated {
            return Ok(None);
        }
        rest = &rest[2..];
    }
    match (R7rs { meter, radix: given_radix.unwrap_or(radix), exact }).complex(rest) {
        Err(error) if error.cause == Cause::DivisionByZero => Ok(None),
        result => result,
    }
}

/// What the prefixes of an R7RS number said.
struct R7rs<'a> {
    meter: &'a dyn Meter,
    radix: Radix,
    exact: Option<bool>,
}

impl R7rs<'_> {
    fn complex(&self, text: &str) -> Result<Option<Number>> {
        if let Some(x) = self.real(text)? {
            return Ok(Some(x.into()));
        }
        if let Some((magnitude, angle)) = text.split_once('@') {
            let Some((magnitude, angle)) = self.real(magnitude)?.zip(self.real(angle)?) else {
                return Ok(None);
            };
            let z = Number::polar(self.meter, &magnitude, &angle, Width::Double)?;
            return match self.exact {
                Some(true) => z.is_finite().then(|| z.exact(self.meter)).transpose(),
                _ => Ok(Some(z)),
            };
        }
        let Some(body) = text.strip_suffix(['i', 'I']) else { return Ok(None) };
        // The imaginary part starts at the last sign, or at the one before if it has an exponent.
        for (start, _) in body.rmatch_indices(['+', '-']).take(2) {
            let (re, im) = match body.split_at(start) {
                (re, "+") => (re, "1"),
                (re, "-") => (re, "-1"),
                parts => parts,
            };
            let re = self.real(if re.is_empty() { "0" } else { re })?;
            if let Some((re, im)) = re.zip(self.real(im)?) {
                return Ok(Some(Number::complex(re, im)));
            }
        }
        Ok(None)
    }

    fn real(&self, text: &str) -> Result<Option<Real>> {
        let (negative, unsigned) = split_sign(text);
        let signed = |x: f64| Real::Double(if negative { -x } else { x });
        for (name, value) in [("inf.0", f64::INFINITY), ("nan.0", f64::NAN)] {
            if unsigned.len() < text.len() && unsigned.eq_ignore_ascii_case(name) {
                return Ok((self.exact != Some(true)).then(|| signed(value)));
            }
        }
        if let Some(x) = rational(self.meter, text, self.radix)? {
            return Ok(Some(if self.exact == Some(false) { signed(x.to_f64().abs()) } else { x }));
        }
        let convert = |decimal: Decimal| match self.exact {
            Some(true) => decimal.to_exact(self.meter),
            _ => decimal.to_float(self.meter, Width::Double),
        };
        Decimal::parse(text, self.radix, "esfdl").map(convert).transpose()
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

fn split_digits(text: &str, radix: Radix) -> (&str, &str) {
    text.split_at(text.bytes().take_while(|&b| char::from(b).is_digit(radix.base())).count())
}

/// `digits` must be digits of `radix`, and not empty.
fn from_digits(meter: &dyn Meter, negative: bool, digits: &str, radix: Radix) -> Result<Integer> {
    cost::reserve(meter, digits.len() as u64 * u64::from(radix.base().ilog2()), 4)?;
    let powers = radix.halving_powers(meter, digits.len())?;
    let sign = if negative { Sign::Minus } else { Sign::Plus };
    Ok(BigInt::from_biguint(sign, join_halves(meter, digits.as_bytes(), radix, &powers)?).into())
}

fn join_halves(
    meter: &dyn Meter,
    digits: &[u8],
    radix: Radix,
    powers: &[BigUint],
) -> Result<BigUint> {
    let Some((power, lower)) = powers.split_last() else {
        cost::pay(meter, digits.len() as u64 * 4, digits.len() as u64 / 2)?;
        return Ok(BigUint::parse_bytes(digits, radix.base()).unwrap_or_default());
    };
    let (high, low) = digits.split_at(digits.len().saturating_sub(DIGITS_AT_ONCE << lower.len()));
    let low = join_halves(meter, low, radix, lower)?;
    if high.is_empty() {
        return Ok(low);
    }
    Ok(big::product(meter, &join_halves(meter, high, radix, lower)?, power)? + low)
}
