//! Integers with grouping, and reals in fixed, exponential and general form.

use super::field::{append, make_room, repeat};
use crate::diagnostic::{Meter, Result};
use crate::number::{Digits, Integer, Radix, Real, Rounding};

/// A number as text, not yet padded.
#[derive(Debug, Clone)]
pub struct Numeral {
    /// The sign, and then any mark of the radix.
    pub prefix: String,
    pub body: String,
    pub(super) is_finite: bool,
    /// Whether the exponent has more digits than were asked for.
    pub(super) is_oversized: bool,
}

impl Numeral {
    fn new(sign: Sign, negative: bool, body: String) -> Numeral {
        let prefix = match sign {
            _ if negative => "-",
            Sign::Negative => "",
            Sign::Always => "+",
            Sign::Space => " ",
        };
        Numeral { prefix: prefix.into(), body, is_finite: true, is_oversized: false }
    }

    pub fn width(&self) -> usize {
        self.prefix.chars().count() + self.body.chars().count()
    }
}

/// Which numbers show a sign.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Negative,
    Always,
    /// A space stands for a plus sign.
    Space,
}

/// How to write an integer.
#[derive(Debug, Clone, Copy)]
pub struct IntegerFormat {
    pub sign: Sign,
    pub radix: Radix,
    /// What goes between the sign and the digits, such as `0x`.
    pub prefix: &'static str,
    /// Zeros make up this many digits. If it is 0, zero has no digits.
    pub min_digits: usize,
    /// The separator of groups of digits, and their size.
    pub group: Option<(char, usize)>,
}

impl IntegerFormat {
    pub const PLAIN: IntegerFormat = IntegerFormat {
        sign: Sign::Negative,
        radix: Radix::DECIMAL,
        prefix: "",
        min_digits: 1,
        group: None,
    };

    pub fn numeral(&self, meter: &dyn Meter, n: &Integer) -> Result<Numeral> {
        let mut written = String::new();
        n.write(meter, &mut written, self.radix)?;
        let digits = written.trim_start_matches(['-', '0']);
        let mut body = String::new();
        repeat(meter, &mut body, '0', self.min_digits.saturating_sub(digits.len()))?;
        append(meter, &mut body, digits)?;
        if let Some((separator, size @ 1..)) = self.group {
            let digits = std::mem::take(&mut body);
            make_room(meter, &mut body, digits.len() + digits.len() / size * separator.len_utf8())?;
            for (index, digit) in digits.char_indices() {
                if index > 0 && (digits.len() - index).is_multiple_of(size) {
                    body.push(separator);
                }
                body.push(digit);
            }
        }
        let mut numeral = Numeral::new(self.sign, n.is_negative(), body);
        numeral.prefix.push_str(self.prefix);
        Ok(numeral)
    }
}

/// How to write a real with a point. Start from [`FloatFormat::C`] or [`FloatFormat::LISP`].
#[derive(Debug, Clone, Copy)]
pub struct FloatFormat {
    pub sign: Sign,
    /// The digits after the point, or in general form the significant ones. With `None`,
    /// those of the float's shortest form, as far as `fit` allows.
    pub precision: Option<usize>,
    /// A width to keep within, by dropping a leading 0 and any digits that `precision` leaves free.
    pub fit: Option<usize>,
    /// In fixed form, a power of ten to multiply by. In exponential form, how many digits
    /// stand before the point. `None` is 0 for the one and 1 for the other.
    pub scale: Option<i32>,
    /// Zeros make up this many digits before the point.
    pub min_whole_digits: usize,
    /// Zeros make up this many digits in the exponent. With `Some`, more count as an overflow.
    pub exponent_digits: Option<usize>,
    /// The letter before the exponent. A capital one gives `INF` and `NAN` too.
    pub marker: char,
    /// Whether the point stays with no digit after it, and general form keeps its last zeros.
    pub keep_point: bool,
    /// How the exact value is rounded.
    pub rounding: Rounding,
    /// Whether zeros follow a float's shortest digits, in place of the rest of its exact value.
    pub shortest: bool,
}

impl FloatFormat {
    pub const C: FloatFormat = FloatFormat {
        sign: Sign::Negative,
        precision: Some(6),
        fit: None,
        scale: None,
        min_whole_digits: 1,
        exponent_digits: Some(2),
        marker: 'e',
        keep_point: false,
        rounding: Rounding::HalfEven,
        shortest: false,
    };

    pub const LISP: FloatFormat = FloatFormat {
        precision: None,
        exponent_digits: None,
        keep_point: true,
        rounding: Rounding::HalfAway,
        shortest: true,
        ..FloatFormat::C
    };

    /// The form `123.45`.
    pub fn fixed(&self, meter: &dyn Meter, x: &Real) -> Result<Numeral> {
        if !x.is_finite() {
            return Ok(self.not_finite(x));
        }
        let scale = i64::from(self.scale.unwrap_or(0));
        let places = self.precision.map(count).unwrap_or_else(|| {
            let free = Digits::shortest(x);
            let room = self.room(x).saturating_sub((free.point + scale).max(0) + 1);
            (free.places() - scale).min(room).max(0)
        });
        let mut digits = match self.shortest_digits(x) {
            Some(digits) if digits.places() <= places + scale => digits,
            _ => Digits::to_places(meter, x, places + scale, self.rounding)?,
        };
        digits.point += if digits.digits.is_empty() { 0 } else { scale };
        let places = if self.precision.is_some() { places } else { digits.places().max(1) };
        self.lay_out(meter, x, &digits, places, "")
    }

    /// The form `1.2345e+02`.
    pub fn exponential(&self, meter: &dyn Meter, x: &Real) -> Result<Numeral> {
        if !x.is_finite() {
            return Ok(self.not_finite(x));
        }
        let scale = i64::from(self.scale.unwrap_or(1));
        let significant = match self.precision.map(count) {
            Some(precision) => precision + scale.min(1),
            None => {
                let free = Digits::shortest(x);
                let tail = self.exponent(meter, free.point - scale)?.0.chars().count();
                count(free.digits.len()).min(self.room(x) - count(tail) - 1 + scale.min(0))
            }
        };
        let significant = significant.max(scale).max(1);
        let mut digits = self.significant(meter, x, significant)?;
        let exponent = if x.is_zero() { 0 } else { digits.point - scale };
        digits.point -= exponent;
        let places =
            if self.precision.is_some() { significant - scale } else { digits.places().max(1) };
        let (tail, is_oversized) = self.exponent(meter, exponent)?;
        Ok(Numeral { is_oversized, ..self.lay_out(meter, x, &digits, places, &tail)? })
    }

    /// C's `%g`: fixed form, unless the exponent is below -4 or reaches the precision.
    pub fn general(&self, meter: &dyn Meter, x: &Real) -> Result<Numeral> {
        if !x.is_finite() {
            return Ok(self.not_finite(x));
        }
        let significant = count(self.precision.unwrap_or(6)).max(1);
        let mut digits = self.significant(meter, x, significant)?;
        let exponent = if x.is_zero() { 0 } else { digits.point - 1 };
        let (tail, whole) = if (-4..significant).contains(&exponent) {
            (String::new(), exponent + 1)
        } else {
            digits.point = 1;
            (self.exponent(meter, exponent)?.0, 1)
        };
        let places = if self.keep_point { significant - whole } else { digits.places().max(0) };
        self.lay_out(meter, x, &digits, places, &tail)
    }

    fn shortest_digits(&self, x: &Real) -> Option<Digits> {
        (self.shortest && !x.is_exact()).then(|| Digits::shortest(x))
    }

    fn significant(&self, meter: &dyn Meter, x: &Real, wanted: i64) -> Result<Digits> {
        match self.shortest_digits(x) {
            Some(digits) if count(digits.digits.len()) <= wanted => Ok(digits),
            _ => Digits::significant(meter, x, wanted, self.rounding),
        }
    }

    /// The width that `fit` leaves after the sign.
    fn room(&self, x: &Real) -> i64 {
        let has_sign = x.has_minus_sign() || self.sign != Sign::Negative;
        count(self.fit.unwrap_or(usize::MAX)) - i64::from(has_sign)
    }

    /// The text of an exponent, and whether it has too many digits.
    fn exponent(&self, meter: &dyn Meter, exponent: i64) -> Result<(String, bool)> {
        let digits = exponent.unsigned_abs().to_string();
        let mut text = String::from_iter([self.marker, if exponent < 0 { '-' } else { '+' }]);
        let wanted = self.exponent_digits.unwrap_or(digits.len());
        repeat(meter, &mut text, '0', wanted.saturating_sub(digits.len()))?;
        Ok((text + &digits, digits.len() > wanted))
    }

    /// Writes digits that are already rounded to `places`, and then `tail`.
    fn lay_out(
        &self,
        meter: &dyn Meter,
        x: &Real,
        Digits { digits, point }: &Digits,
        places: i64,
        tail: &str,
    ) -> Result<Numeral> {
        let zeros = |out: &mut String, n: i64| repeat(meter, out, '0', n.max(0) as usize);
        let whole_width = (*point).max(0);
        let (whole, fraction) = digits.split_at(digits.len().min(whole_width as usize));
        let is_tight = places > 0 && places + 1 + count(tail.chars().count()) >= self.room(x);
        let mut body = String::new();
        zeros(&mut body, if is_tight { 0 } else { count(self.min_whole_digits) - whole_width })?;
        append(meter, &mut body, whole)?;
        zeros(&mut body, whole_width - count(whole.len()))?;
        if places > 0 || self.keep_point {
            body.push('.');
        }
        let leading = (-point).max(0);
        zeros(&mut body, leading)?;
        append(meter, &mut body, fraction)?;
        zeros(&mut body, places - leading - count(fraction.len()))?;
        append(meter, &mut body, tail)?;
        Ok(Numeral::new(self.sign, x.has_minus_sign(), body))
    }

    fn not_finite(&self, x: &Real) -> Numeral {
        let name = if x.is_nan() { "nan" } else { "inf" };
        let body = if self.marker.is_uppercase() { name.to_uppercase() } else { name.into() };
        Numeral { is_finite: false, ..Numeral::new(self.sign, x.is_negative(), body) }
    }
}

/// A count as a signed number. The cap is beyond any memory, and leaves room for arithmetic.
fn count(n: usize) -> i64 {
    (n as u64).min(1 << 60) as i64
}
