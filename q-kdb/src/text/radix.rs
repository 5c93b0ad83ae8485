//! Numbers as digits in any base, and atoms as their bits and bytes, the highest first.

use super::atomic::map_leaves;
use crate::prelude::*;

/// A base, a digit or a number. Integers wrap, and a float among them makes the result one.
#[derive(Clone, Copy)]
enum Number {
    Long(i64),
    Float(f64),
}

impl Number {
    fn of(cx: &Runtime, value: Value) -> Result<Number> {
        match Atom::of(value) {
            Some(Atom::Whole(ty, n)) if ty != Type::Char => Ok(Number::Long(n)),
            Some(Atom::Float(_, x)) => Ok(Number::Float(x)),
            _ => Err(wrong_type(cx, "a number", value)),
        }
    }

    fn atom(self) -> Atom {
        match self {
            Number::Long(n) => Atom::Whole(Type::Long, n),
            Number::Float(x) => Atom::Float(Type::Float, x),
        }
    }

    fn float(self) -> f64 {
        self.atom().float().unwrap_or(f64::NAN)
    }

    fn exceeds(self, other: Number) -> bool {
        match (self, other) {
            (Number::Long(a), Number::Long(b)) => a > b,
            _ => self.float() > other.float(),
        }
    }

    /// The number with one more digit at its end.
    fn shifted(self, base: Number, digit: Number) -> Number {
        match (self, base, digit) {
            (Number::Long(NULL), _, Number::Long(_)) | (Number::Long(_), _, Number::Long(NULL)) => {
                Number::Long(NULL)
            }
            (Number::Long(n), Number::Long(base), Number::Long(digit)) => {
                Number::Long(n.wrapping_mul(base).wrapping_add(digit))
            }
            _ => Number::Float(self.float() * base.float() + digit.float()),
        }
    }

    /// The number without its last digit, and that digit. The base 0 takes all that is left.
    fn unshifted(self, base: Number) -> [Number; 2] {
        match (self, base) {
            (Number::Long(NULL), Number::Long(_)) => [self, self],
            (Number::Long(_), Number::Long(0 | NULL)) => [Number::Long(0), self],
            (Number::Long(n), Number::Long(base)) => {
                [n.div_euclid(base), n.rem_euclid(base)].map(Number::Long)
            }
            _ => match (self.float(), base.float()) {
                (x, 0.0) => [0.0, x].map(Number::Float),
                (x, base) => [x.div_euclid(base), x.rem_euclid(base)].map(Number::Float),
            },
        }
    }
}

/// `bases vs y`. Each digit has the shape of `y`.
pub fn digits(cx: &Runtime, bases: Value, y: Value) -> Result<Value> {
    let places = match List::of(bases) {
        Some(bases) => bases.len(),
        None if Number::of(cx, bases)?.float() >= 2.0 => places(cx, Number::of(cx, bases)?, y)?,
        None => return Err(domain(cx, "a base of 2 or more", bases)),
    };
    cx.reserve(places.saturating_mul(size_of::<Value>()))?;
    let (mut digits, mut rest) = (vec![IDENTITY; places], y);
    for at in (0..places).rev() {
        let base = Number::of(cx, item(cx, bases, at)?)?;
        digits[at] = map_numbers(cx, rest, &|n| n.unshifted(base)[1])?;
        rest = map_numbers(cx, rest, &|n| n.unshifted(base)[0])?;
    }
    narrow(cx, &digits)
}

/// How many digits the largest of some numbers has.
fn places(cx: &Runtime, base: Number, numbers: Value) -> Result<usize> {
    let largest = std::cell::Cell::new(Number::Long(0));
    map_numbers(cx, numbers, &|n| {
        if n.float().is_finite() && n.exceeds(largest.get()) {
            largest.set(n);
        }
        n
    })?;
    let shorter = std::iter::successors(Some(largest.get()), |n| Some(n.unshifted(base)[0]));
    Ok(shorter.take_while(|n| n.float() >= 1.0).count().max(1))
}

fn map_numbers(cx: &Runtime, x: Value, change: &dyn Fn(Number) -> Number) -> Result<Value> {
    let changed = |atom: Value| Ok(change(Number::of(cx, atom)?).atom().value(cx));
    cx.charge(2)?;
    map_leaves(cx, x, &|leaf| match List::of(leaf) {
        Some(list) if list.is_empty() => Ok(leaf),
        Some(list) => collect(cx, list.len(), |at| changed(list.item(cx, at))),
        None => changed(leaf),
    })
}

/// `bases sv digits`. Digits that are lists make a list of numbers.
pub fn number(cx: &Runtime, bases: Value, digits: List) -> Result<Value> {
    if List::of(bases).is_some_and(|bases| bases.len() != digits.len()) {
        return Err(wrong_length(count(bases), digits.len()));
    }
    let mut total = Number::Long(0);
    for (at, digit) in digits.iter(cx).enumerate() {
        cx.charge(2)?;
        if let Some(many) = List::of(digit) {
            return collect(cx, many.len(), |at| {
                cx.deeper(|| number(cx, bases, across(cx, digits, at, many.len())?))
            });
        }
        total = total.shifted(Number::of(cx, item(cx, bases, at)?)?, Number::of(cx, digit)?);
    }
    Ok(total.atom().value(cx))
}

/// One item of each digit. Those that are lists must have `len`.
fn across(cx: &Runtime, digits: List, at: usize, len: usize) -> Result<List> {
    let items = collect(cx, digits.len(), |place| match digits.item(cx, place) {
        digit if List::of(digit).is_none() => Ok(digit),
        digit if count(digit) == len => item(cx, digit, at),
        digit => Err(wrong_length(len, count(digit))),
    });
    List::expect(cx, items?)
}

/// `0x0 vs x`
pub fn bytes(cx: &Runtime, x: Value) -> Result<Value> {
    List::from_slice(cx, Type::Byte, &stored(cx, x)?).map(Value::from)
}

/// `0b vs x`
pub fn bits(cx: &Runtime, x: Value) -> Result<Value> {
    let bytes = stored(cx, x)?;
    let bit = |at: usize| Ok(bytes[at / 8] >> (7 - at % 8) & 1);
    List::tabulate(cx, Type::Boolean, 8 * bytes.len(), bit).map(Value::from)
}

fn stored(cx: &Runtime, x: Value) -> Result<Vec<u8>> {
    Ok(match Atom::of(x) {
        Some(Atom::Whole(ty, n)) => match ty.layout() {
            Layout::U8 => vec![u8::narrow(n)],
            Layout::I16 => i16::narrow(n).to_be_bytes().into(),
            Layout::I32 => i32::narrow(n).to_be_bytes().into(),
            _ => n.to_be_bytes().into(),
        },
        Some(Atom::Float(Type::Real, x)) => (x as f32).to_be_bytes().into(),
        Some(Atom::Float(_, x)) => x.to_be_bytes().into(),
        Some(Atom::Guid(bytes)) => bytes.into(),
        _ => return Err(wrong_type(cx, "a number, a time or a guid", x)),
    })
}

/// `0x0 sv bytes`
pub fn from_bytes(cx: &Runtime, bytes: &[u8]) -> Result<Value> {
    let atom = match *bytes {
        [byte] => Atom::Whole(Type::Byte, byte.into()),
        [high, low] => Atom::Whole(Type::Short, i16::from_be_bytes([high, low]).widen()),
        _ if let Ok(int) = bytes.try_into() => {
            Atom::Whole(Type::Int, i32::from_be_bytes(int).widen())
        }
        _ if let Ok(long) = bytes.try_into() => Atom::Whole(Type::Long, i64::from_be_bytes(long)),
        _ if let Ok(guid) = bytes.try_into() => Atom::Guid(guid),
        _ => return Err(wrong_width(8 * bytes.len())),
    };
    Ok(atom.value(cx))
}

/// `0b sv bits`
pub fn from_bits(cx: &Runtime, bits: List) -> Result<Value> {
    if bits.ty() != Type::Boolean {
        return Err(wrong_type(cx, "booleans", bits.into()));
    }
    if !bits.len().is_multiple_of(8) || bits.len() > 8 * size_of::<Guid>() {
        return Err(wrong_width(bits.len()));
    }
    let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| byte << 1 | bit);
    from_bytes(cx, &bits.items(cx).chunks(8).map(byte).collect::<Vec<_>>())
}

fn wrong_width(bits: usize) -> Diagnostic {
    signal("length", format!("an atom has 8, 16, 32, 64 or 128 bits, but there are {bits}"))
}
