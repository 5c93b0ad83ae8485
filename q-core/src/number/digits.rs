//! The decimal digits of a real: the shortest that identify a float, or rounded to a place.

use std::f64::consts::LOG10_2;

use super::{Integer, Radix, Real, Rounding, big};
use crate::diagnostic::{Meter, Result};

/// A float has no digit further than this from the point or from its first digit.
const FLOAT_PLACES: i64 = 1100;

/// The magnitude `0.digits * 10^point`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Digits {
    /// Neither the first nor the last is 0, so zero has none.
    pub digits: String,
    /// How many digits stand before the point; it is 0 for zero.
    pub point: i64,
}

impl Digits {
    /// The fewest digits that read back as the finite float `x`. An exact `x` is taken as a double.
    pub fn shortest(x: &Real) -> Digits {
        let mut buffer = zmij::Buffer::new();
        Digits::from_text(match x {
            Real::Single(x) => buffer.format(x.abs()),
            _ => buffer.format(x.to_f64().abs()),
        })
    }

    /// The exact value of a finite `x`, rounded to `places` digits after the point.
    pub fn to_places(meter: &dyn Meter, x: &Real, places: i64, how: Rounding) -> Result<Digits> {
        let places = if x.is_whole() { places.min(0) } else { places };
        let places = if x.is_exact() { places } else { places.clamp(-FLOAT_PLACES, FLOAT_PLACES) };
        if let (Some(_), Rounding::HalfEven, Ok(places)) = (x.width(), how, usize::try_from(places))
        {
            return Ok(Digits::from_text(&format!("{:.places$}", x.to_f64().abs())));
        }
        let mut text = String::new();
        let scaled = scaled_magnitude(meter, x, Radix::DECIMAL, places, how)?;
        scaled.write(meter, &mut text, Radix::DECIMAL)?;
        let point = (text.len() as i64).saturating_sub(places);
        Ok(Digits::trimmed(text, point))
    }

    /// The exact value of a finite `x`, rounded to `count` significant digits.
    pub fn significant(meter: &dyn Meter, x: &Real, count: i64, how: Rounding) -> Result<Digits> {
        // The estimate of the first digit's place is never too high, so some digit survives.
        let (mantissa, exponent) = x.leading_bits();
        let Some(top_bit) = mantissa.checked_ilog2() else { return Ok(Digits::from_text("0")) };
        let estimate = ((exponent + i64::from(top_bit)) as f64 * LOG10_2).floor() as i64;
        let point = Digits::to_places(meter, x, 1 - estimate, Rounding::Truncate)?.point;
        Digits::to_places(meter, x, count.saturating_sub(point), how)
    }

    /// How many digits stand after the point.
    pub fn places(&self) -> i64 {
        self.digits.len() as i64 - self.point
    }

    /// Takes apart text such as `12.5` or `1.25e-7`.
    fn from_text(text: &str) -> Digits {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let point = whole.len() as i64 + exponent.parse::<i64>().unwrap_or(0);
        Digits::trimmed([whole, fraction].concat(), point)
    }

    fn trimmed(mut digits: String, point: i64) -> Digits {
        digits.truncate(digits.trim_end_matches('0').len());
        let zeros = digits.len() - digits.trim_start_matches('0').len();
        digits.drain(..zeros);
        Digits { point: if digits.is_empty() { 0 } else { point - zeros as i64 }, digits }
    }
}

/// The magnitude of a finite `x` times `radix^places`, rounded.
pub(super) fn scaled_magnitude(
    meter: &dyn Meter,
    x: &Real,
    radix: Radix,
    places: i64,
    how: Rounding,
) -> Result<Integer> {
    let x = x.fraction()?;
    let (top, bottom) = (x.top.magnitude(), x.bottom.magnitude());
    let scale = big::power(meter, &radix.base().into(), places.unsigned_abs())?;
    let one = 1u8.into();
    let (up, down) = if places >= 0 { (&scale, &one) } else { (&one, &scale) };
    let (top, bottom) = (big::product(meter, top, up)?, big::product(meter, bottom, down)?);
    Ok(how.divide_big(meter, &top.into(), &bottom.into())?.0.into())
}
