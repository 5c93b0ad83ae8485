//! Reading one atom from text, for `"J"$`, `0:` and literals alike.

use super::moment;
use crate::prelude::*;

/// The atom that text spells, or else the type's null. Blanks around it are ignored.
pub fn atom_or_null(cx: &Runtime, ty: Type, text: &[u8]) -> Result<Atom> {
    Ok(match ty {
        Type::Symbol => Atom::Symbol(symbol(cx, without_blanks(text))?),
        _ => atom(ty, text.trim_ascii(), crate::state::settings(cx).day_first)
            .unwrap_or_else(|| Atom::null(cx, ty)),
    })
}

pub fn without_blanks(text: &[u8]) -> &[u8] {
    let start = text.iter().take_while(|byte| **byte == b' ').count();
    let end = text.iter().rposition(|byte| *byte != b' ').map_or(start, |last| last + 1);
    &text[start..end]
}

/// The atom that text spells, of any type but symbol.
pub fn atom(ty: Type, text: &[u8], day_first: bool) -> Option<Atom> {
    if let Some(special) = special(ty, text) {
        return Some(special);
    }
    let number = match ty {
        Type::Guid => return guid(text).map(Atom::Guid),
        Type::Real | Type::Float => {
            return Some(Atom::Float(ty, str::from_utf8(text).ok()?.parse().ok()?));
        }
        Type::Datetime => return Some(Atom::Float(ty, moment::datetime(text, day_first)?)),
        Type::Boolean => b"1txyTXY".contains(text.first()?).into(),
        Type::Byte => byte(text)?.into(),
        Type::Char => (*text.first()?).into(),
        Type::Int => integer(text).or_else(|| address(text))?,
        Type::Short | Type::Long => integer(text)?,
        Type::Timestamp => moment::timestamp(text, day_first)?,
        Type::Month => moment::month(text, day_first)?,
        Type::Date => moment::date(text, day_first)?,
        _ => moment::duration(text)?.div_euclid(calendar::unit(ty)),
    };
    (number.checked_abs()? <= infinity(ty)).then_some(Atom::Whole(ty, number))
}

/// A null or an infinity, perhaps with its type's letter.
fn special(ty: Type, text: &[u8]) -> Option<Atom> {
    let (sign, [b'0', letter @ (b'N' | b'n' | b'W' | b'w'), suffix @ ..]) = signed(text) else {
        return None;
    };
    if ty.layout() == Layout::U8 || !(suffix.is_empty() || suffix == [ty.letter()]) {
        return None;
    }
    Some(match (letter.eq_ignore_ascii_case(&b'n'), ty) {
        (true, Type::Guid) => Atom::Guid([0; 16]),
        (false, Type::Guid) => return None,
        (true, _) if ty.is_fractional() => Atom::Float(ty, f64::NAN),
        (false, _) if ty.is_fractional() => Atom::Float(ty, sign as f64 * f64::INFINITY),
        (true, _) => Atom::Whole(ty, NULL),
        (false, _) => Atom::Whole(ty, sign * infinity(ty)),
    })
}

/// 1 or -1, and what follows the sign.
pub fn signed(text: &[u8]) -> (i64, &[u8]) {
    match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => (1, text),
    }
}

fn integer(text: &[u8]) -> Option<i64> {
    let (sign, digits) = signed(text);
    Some(sign * natural(digits)?)
}

/// The number of one or more decimal digits.
pub fn natural(digits: &[u8]) -> Option<i64> {
    digits.first()?;
    digits.iter().try_fold(0_i64, |n, byte| {
        let digit = byte.is_ascii_digit().then(|| byte - b'0')?;
        n.checked_mul(10)?.checked_add(digit.into())
    })
}

/// An IPv4 address, as an int.
fn address(text: &[u8]) -> Option<i64> {
    let address: std::net::Ipv4Addr = str::from_utf8(text).ok()?.parse().ok()?;
    Some(address.to_bits().cast_signed().into())
}

/// The byte of one or two hexadecimal digits.
pub fn byte(digits: &[u8]) -> Option<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    match *digits {
        [low] => digit(low),
        [high, low] => Some(digit(high)? << 4 | digit(low)?),
        _ => None,
    }
}

/// The length of a guid's text.
pub const GUID_LENGTH: usize = 36;

pub fn guid(text: &[u8]) -> Option<Guid> {
    let groups = || text.split(|byte| *byte == b'-');
    if text.len() != GUID_LENGTH || !groups().map(<[u8]>::len).eq([8, 4, 4, 4, 12]) {
        return None;
    }
    let mut bytes = [0; 16];
    for (out, digits) in bytes.iter_mut().zip(groups().flat_map(|group| group.chunks(2))) {
        *out = byte(digits)?;
    }
    Some(bytes)
}

/// The items of a vector, as they are read one by one.
pub struct Items {
    ty: Type,
    /// The bytes of plain items, as a list stores them.
    bytes: Vec<u8>,
    values: Vec<Value>,
}

impl Items {
    pub fn new(ty: Type) -> Items {
        Items { ty, bytes: Vec::new(), values: Vec::new() }
    }

    /// The atom must be of the vector's type.
    pub fn push(&mut self, atom: Atom) {
        match (atom, self.ty.layout()) {
            (Atom::Symbol(name), _) => self.values.push(name.into()),
            (Atom::Guid(bytes), _) => self.bytes.extend(bytes),
            (Atom::Float(_, x), Layout::F32) => self.bytes.extend((x as f32).to_ne_bytes()),
            (Atom::Float(_, x), _) => self.bytes.extend(x.to_ne_bytes()),
            (Atom::Whole(_, n), Layout::U8) => self.bytes.push(u8::narrow(n)),
            (Atom::Whole(_, n), Layout::I16) => self.bytes.extend(i16::narrow(n).to_ne_bytes()),
            (Atom::Whole(_, n), Layout::I32) => self.bytes.extend(i32::narrow(n).to_ne_bytes()),
            (Atom::Whole(_, n) | Atom::Enum(_, n), _) => self.bytes.extend(n.to_ne_bytes()),
        }
    }

    /// Adds what text spells. A general list takes the text itself.
    pub fn read(&mut self, cx: &Runtime, text: &[u8]) -> Result<()> {
        cx.charge(2 + text.len() / 8)?;
        match self.ty {
            Type::Mixed => self.values.push(List::text(cx, text)?.into()),
            ty => self.push(atom_or_null(cx, ty, text)?),
        }
        Ok(())
    }

    /// The bytes that it holds.
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.values[..])
    }

    pub fn finish(self, cx: &Runtime) -> Result<List> {
        fn copied<T: Item + bytemuck::Pod>(cx: &Runtime, ty: Type, bytes: &[u8]) -> Result<List> {
            List::make::<T>(cx, ty, bytes.len() / size_of::<T>(), |start, out| {
                let out = bytemuck::cast_slice_mut(out);
                out.copy_from_slice(&bytes[start * size_of::<T>()..][..out.len()]);
                Ok(())
            })
        }
        let copied = match self.ty.layout() {
            Layout::Values => return List::from_slice(cx, self.ty, &self.values),
            Layout::U8 => copied::<u8>,
            Layout::I16 => copied::<i16>,
            Layout::I32 | Layout::F32 => copied::<i32>,
            Layout::I64 | Layout::F64 => copied::<i64>,
            Layout::Guid => copied::<Guid>,
        };
        copied(cx, self.ty, &self.bytes)
    }
}
