//! Reading dates and times, in the many ways that people write them.

use super::parse::{natural, signed};
use crate::value::calendar::{Civil, DAY, HOUR, MINUTE, SECOND, UNIX_DAYS};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A date. A time after it is ignored.
pub fn date(text: &[u8], day_first: bool) -> Option<i64> {
    dated(text, day_first).map(|(date, _)| date)
}

/// A year and a month, or a whole date.
pub fn month(text: &[u8], day_first: bool) -> Option<i64> {
    let mut rest = text.strip_suffix(b"m").unwrap_or(text);
    let first = field(&mut rest);
    let (years, months) = match first.len() {
        4 | 6 if rest.is_empty() => first.split_at(first.len() - 2),
        _ => (first, next_field(&mut rest)),
    };
    let date = match rest {
        [] if years.len() <= 4 => civil(years, months, b"1")?,
        _ => date(text, day_first)?,
    };
    Some(Civil::of_date(date).months())
}

pub fn timestamp(text: &[u8], day_first: bool) -> Option<i64> {
    let (date, time) = instant(text, day_first)?;
    (i128::from(date) * i128::from(DAY) + i128::from(time)).try_into().ok()
}

pub fn datetime(text: &[u8], day_first: bool) -> Option<f64> {
    let (date, time) = instant(text, day_first)?;
    Some(date as f64 + time as f64 / DAY as f64)
}

/// The nanoseconds of a time, with perhaps a sign and a count of days.
pub fn duration(text: &[u8]) -> Option<i64> {
    let (sign, text) = signed(text);
    let mut rest = text;
    let days = digits(&mut rest);
    let length = match rest {
        [b'D'] => natural(days)?.checked_mul(DAY)?,
        [b'D', time @ ..] => natural(days)?.checked_mul(DAY)?.checked_add(clock(time)?)?,
        _ => clock(text)?,
    };
    Some(sign * length)
}

/// A date and the nanoseconds after it: written out, as seconds since 1970, or as a time alone.
fn instant(text: &[u8], day_first: bool) -> Option<(i64, i64)> {
    let mut rest = text;
    let first = digits(&mut rest);
    match (first.len(), rest) {
        (9..=11, [] | [b'.', ..]) => {
            let (seconds, day) = (natural(first)?, DAY / SECOND);
            let fraction = fraction(rest.get(1..).unwrap_or_default())?;
            Some((seconds / day - UNIX_DAYS, seconds % day * SECOND + fraction))
        }
        (1..=2, [] | [b':', ..]) => Some((0, clock(text)?)),
        _ => dated(text, day_first)
            .or_else(|| rest.starts_with(b"D").then(|| Some((0, duration(text)?)))?),
    }
}

/// A date, and perhaps a time with its offset from UTC.
fn dated(text: &[u8], day_first: bool) -> Option<(i64, i64)> {
    let mut rest = text;
    let date = leading_date(&mut rest, day_first)?;
    let time = match rest {
        [] | [b'D' | b'T'] => return Some((date, 0)),
        [b'D' | b'T' | b' ' | b'-' | b'_', time @ ..] => time.strip_suffix(b"Z").unwrap_or(time),
        _ => return None,
    };
    let (time, offset) = match time.iter().position(|byte| matches!(byte, b'+' | b'-')) {
        Some(at) => (&time[..at], duration(&time[at..])?),
        None => (time, 0),
    };
    Some((date, clock(time.trim_ascii())?.checked_sub(offset)?))
}

fn leading_date(rest: &mut &[u8], day_first: bool) -> Option<i64> {
    let first = field(rest);
    let is_name = |field: &[u8]| field.first().is_some_and(u8::is_ascii_alphabetic);
    if matches!(first.len(), 6 | 8) && !is_name(first) {
        let (year, rest) = first.split_at(first.len() - 4);
        return civil(year, &rest[..2], &rest[2..]);
    }
    let (second, third) = (next_field(rest), next_field(rest));
    if is_name(first) {
        civil(third, first, second)
    } else if first.len() == 4 {
        civil(first, second, third)
    } else if is_name(second) || day_first {
        civil(third, second, first)
    } else {
        civil(third, first, second)
    }
}

/// A year of two digits lies from 1950 to 2049.
fn civil(year: &[u8], month: &[u8], day: &[u8]) -> Option<i64> {
    let year = match (year.len(), natural(year)?) {
        (2, short @ ..50) => 2000 + short,
        (2, short) => 1900 + short,
        (4, year @ 1..) => year,
        _ => return None,
    };
    let is_meant = |name: &&str| {
        let start = name.as_bytes().get(..month.len());
        month.len() >= 3 && start.is_some_and(|start| start.eq_ignore_ascii_case(month))
    };
    let month = natural(month).or_else(|| Some(MONTHS.iter().position(is_meant)? as i64 + 1))?;
    Civil { year, month, day: natural(day)? }.checked_date()
}

/// Hours, and perhaps minutes, seconds and a fraction, with colons or with none.
fn clock(text: &[u8]) -> Option<i64> {
    let mut rest = text;
    let first = digits(&mut rest);
    let mut parts = [first, b"0", b"0"];
    if rest.starts_with(b":") {
        for part in &mut parts[1..] {
            if let [b':', after @ ..] = rest {
                rest = after;
                *part = digits(&mut rest);
            }
        }
    } else if first.len() > 2 {
        let (hours, mut others) =
            first.split_at(if matches!(first.len(), 3 | 5 | 8) { 1 } else { 2 });
        parts[0] = hours;
        for part in &mut parts[1..] {
            *part = others.split_off(..2).unwrap_or(b"0");
        }
        rest = &text[first.len() - others.len()..];
    }
    let [hours, minutes, seconds] = parts.map(natural);
    let (minutes, seconds) = (minutes.filter(|n| *n < 60)?, seconds.filter(|n| *n < 60)?);
    let fraction = match rest {
        [b'.' | b':' | b',', digits @ ..] => fraction(digits)?,
        digits => fraction(digits)?,
    };
    hours?.checked_mul(HOUR)?.checked_add(minutes * MINUTE + seconds * SECOND + fraction)
}

/// The nanoseconds of the digits after a second's point.
fn fraction(digits: &[u8]) -> Option<i64> {
    let digit = |at| digits.get(at).map_or(0, |byte| i64::from(byte - b'0'));
    digits.iter().all(u8::is_ascii_digit).then(|| (0..9).fold(0, |n, at| 10 * n + digit(at)))
}

fn take<'a>(rest: &mut &'a [u8], is_wanted: fn(&u8) -> bool) -> &'a [u8] {
    let taken;
    (taken, *rest) = rest.split_at(rest.iter().take_while(|byte| is_wanted(byte)).count());
    taken
}

fn digits<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    take(rest, u8::is_ascii_digit)
}

/// Digits, or else letters.
fn field<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    match digits(rest) {
        [] => take(rest, u8::is_ascii_alphabetic),
        digits => digits,
    }
}

fn next_field<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    take(rest, |byte| matches!(byte, b'.' | b'-' | b'/' | b' ' | b','));
    field(rest)
}
