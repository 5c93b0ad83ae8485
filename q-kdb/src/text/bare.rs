//! The text of an atom with no suffix, backtick or quotes.

use std::io::Write;

use crate::prelude::*;
use crate::value::calendar::{Civil, DAY, HOUR, MILLISECOND, MINUTE, SECOND};

/// The marks in a date, and between it and a time.
#[derive(Clone, Copy)]
pub struct Marks {
    date: u8,
    timestamp: u8,
}

impl Marks {
    pub const Q: Marks = Marks { date: b'.', timestamp: b'D' };
    pub const CSV: Marks = Marks { date: b'-', timestamp: b'D' };
    pub const JSON: Marks = Marks { date: b'-', timestamp: b'T' };
}

/// Adds an atom's text. A null has none, unless it is a character or a guid, and an enumerated
/// value has that of its position.
pub fn write(cx: &Runtime, out: &mut Vec<u8>, atom: Atom, marks: Marks) {
    match atom {
        Atom::Symbol(name) => out.extend_from_slice(&symbol_bytes(cx, name)),
        Atom::Guid(bytes) => guid(out, bytes),
        Atom::Whole(Type::Char, n) => out.push(n as u8),
        _ if atom.is_null() => {}
        _ if let Some(text) = infinite(atom) => out.extend(text.bytes()),
        Atom::Whole(Type::Byte, n) => hexadecimal(out, n as u8),
        Atom::Whole(ty, n) if ty.is_temporal() => temporal(out, ty, n, marks),
        Atom::Whole(_, n) | Atom::Enum(_, n) => integer(out, n),
        Atom::Float(Type::Datetime, x) => {
            temporal(out, Type::Datetime, calendar::milliseconds(x), marks);
        }
        Atom::Float(_, x) => float(out, x, crate::state::settings(cx).precision),
    }
}

/// How an infinity is written, if the atom is one.
pub fn infinite(atom: Atom) -> Option<&'static str> {
    match atom {
        Atom::Whole(ty, n) if n == infinity(ty) => Some("0W"),
        Atom::Whole(ty, n) if n == -infinity(ty) => Some("-0W"),
        Atom::Float(_, f64::INFINITY) => Some("0w"),
        Atom::Float(_, f64::NEG_INFINITY) => Some("-0w"),
        _ => None,
    }
}

pub fn integer(out: &mut Vec<u8>, n: i64) {
    if n < 0 {
        out.push(b'-');
    }
    padded(out, n, 1);
}

/// A number's magnitude, with zeros before it up to a width.
fn padded(out: &mut Vec<u8>, n: i64, width: usize) {
    let (mut digits, mut rest) = ([b'0'; 20], n.unsigned_abs());
    let mut start = digits.len();
    while rest > 0 {
        start -= 1;
        digits[start] += (rest % 10) as u8;
        rest /= 10;
    }
    out.extend_from_slice(&digits[start.min(digits.len() - width)..]);
}

pub fn hexadecimal(out: &mut Vec<u8>, byte: u8) {
    out.extend([byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
}

fn guid(out: &mut Vec<u8>, bytes: Guid) {
    for (at, byte) in bytes.into_iter().enumerate() {
        if matches!(at, 4 | 6 | 8 | 10) {
            out.push(b'-');
        }
        hexadecimal(out, byte);
    }
}

/// A finite float, as C's `%g` writes it.
fn float(out: &mut Vec<u8>, x: f64, precision: usize) {
    if x.is_sign_negative() {
        out.push(b'-');
    }
    let start = out.len();
    let exponent = match quickly_rounded(x.abs(), precision) {
        Some((digits, exponent)) => {
            padded(out, digits, precision);
            exponent
        }
        None => exact_digits(out, x.abs(), precision),
    };
    while out.len() > start + 1 && out.ends_with(b"0") {
        out.pop();
    }

    let is_scientific = exponent < -4 || exponent >= precision as i64;
    let point = start + 1 + if is_scientific { 0 } else { exponent.max(0) as usize };
    if !is_scientific {
        (exponent..0).for_each(|_| out.insert(start, b'0'));
    }
    if point < out.len() {
        out.insert(point, b'.');
    } else {
        out.resize(point, b'0');
    }
    if is_scientific {
        out.extend(if exponent < 0 { b"e-" } else { b"e+" });
        padded(out, exponent, 2);
    }
}

/// A magnitude's significant digits and its exponent, if one multiplication leaves no doubt of them.
fn quickly_rounded(x: f64, precision: usize) -> Option<(i64, i64)> {
    let power = |exponent: i64| Some(10_i64.checked_pow(exponent.try_into().ok()?)? as f64);
    let (places, exponent) = (precision as i64 - 1, x.log10().floor() as i32);
    let (scaled, least) = (x * power(places - i64::from(exponent))?, power(places)?);
    let is_far_from_half = (scaled.fract() - 0.5).abs() > scaled * f64::EPSILON;
    let is_sure =
        precision < 15 && is_far_from_half && (least..10.0 * least - 0.5).contains(&scaled);
    is_sure.then(|| (scaled.round() as i64, exponent.into()))
}

/// Adds a magnitude's significant digits, and gives its exponent.
fn exact_digits(out: &mut Vec<u8>, x: f64, precision: usize) -> i64 {
    let start = out.len();
    write!(out, "{x:.*e}", precision - 1).expect("a vector takes any bytes");
    let mark = out.iter().rposition(|byte| *byte == b'e').expect("it has an exponent");
    let (sign, digits) = super::parse::signed(&out[mark + 1..]);
    let exponent = sign * super::parse::natural(digits).unwrap_or(0);
    out.truncate(mark);
    if precision > 1 {
        out.remove(start + 1);
    }
    exponent
}

/// `n` counts the type's [unit](calendar::unit), or else months.
fn temporal(out: &mut Vec<u8>, ty: Type, n: i64, marks: Marks) {
    let per_day = DAY / calendar::unit(ty);
    match ty {
        Type::Month => date(out, Civil::of_month(n), 2, marks),
        Type::Date => date(out, Civil::of_date(n), 3, marks),
        Type::Timestamp | Type::Datetime => {
            let day = Civil::of_date(n.div_euclid(per_day));
            date(out, day, 3, marks);
            out.push(if ty == Type::Datetime { b'T' } else { marks.timestamp });
            clock(out, ty, if has_four_digits(day) { n.rem_euclid(per_day) } else { 0 });
        }
        _ => {
            if n < 0 {
                out.push(b'-');
            }
            if ty == Type::Timespan {
                padded(out, n / DAY, 1);
                out.push(b'D');
            }
            clock(out, ty, if ty == Type::Timespan { n.abs() % DAY } else { n.abs() });
        }
    }
}

fn has_four_digits(day: Civil) -> bool {
    (1..=9999).contains(&day.year)
}

/// The first parts of a date, which are zeros if the year cannot be written.
fn date(out: &mut Vec<u8>, day: Civil, parts: usize, marks: Marks) {
    let numbers = if has_four_digits(day) { [day.year, day.month, day.day] } else { [0; 3] };
    padded(out, numbers[0], 4);
    for &number in &numbers[1..parts] {
        out.push(marks.date);
        padded(out, number, 2);
    }
}

/// Hours and minutes, and what more the type's unit can tell.
fn clock(out: &mut Vec<u8>, ty: Type, n: i64) {
    let unit = calendar::unit(ty);
    let (hours, rest) = (n / (HOUR / unit), n % (HOUR / unit) * unit);
    padded(out, hours, 2);
    out.push(b':');
    padded(out, rest / MINUTE, 2);
    if unit < MINUTE {
        out.push(b':');
        padded(out, rest % MINUTE / SECOND, 2);
    }
    if unit < SECOND {
        out.push(b'.');
        padded(out, rest % SECOND / unit, if unit == MILLISECOND { 3 } else { 9 });
    }
}
