//! Strings.

use q_core::raw::*;

super::kind_tests! {
    /// Whether the value is a string.
    is_string, "string?", Kinds::STRING;
}

/// A new string of the characters of some others.
#[inline]
pub fn joined(cx: &Runtime, strings: impl Iterator<Item = Str> + Clone) -> Result<Str> {
    let len = strings.clone().map(Str::len).sum();
    charge_pass(cx, len)?;
    let mut buffer = [0; 128];
    if let Some(text) = gathered(cx, strings.clone(), &mut buffer) {
        return cx.string(text);
    }
    cx.reserve(len)?;
    let mut text = String::new();
    text.try_reserve(len)
        .map_err(|_| Diagnostic::new(Cause::Memory, "out of memory for a string"))?;
    for string in strings {
        match string.chars(cx) {
            Chars::Ascii(ascii) => text.push_str(ascii),
            Chars::Wide(chars) => text.extend(chars),
        }
    }
    cx.string(&text)
}

/// The text of some strings, if it is ASCII and fits the buffer.
#[inline]
fn gathered<'a>(
    cx: &Runtime,
    strings: impl Iterator<Item = Str>,
    buffer: &'a mut [u8],
) -> Option<&'a str> {
    let mut len = 0;
    for string in strings {
        let Chars::Ascii(text) = string.chars(cx) else { return None };
        buffer.get_mut(len..len + text.len())?.copy_from_slice(text.as_bytes());
        len += text.len();
    }
    str::from_utf8(&buffer[..len]).ok()
}

/// The decimal numeral of a small integer, which takes no allocation.
pub struct Decimal {
    bytes: [u8; 20],
    start: usize,
}

impl Decimal {
    #[inline]
    pub fn new(integer: i64) -> Decimal {
        let (mut bytes, mut rest) = ([b'-'; 20], integer.unsigned_abs());
        let mut start = bytes.len();
        loop {
            start -= 1;
            bytes[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
            if rest == 0 {
                return Decimal { bytes, start: start - usize::from(integer < 0) };
            }
        }
    }

    #[inline]
    pub fn text(&self) -> &str {
        str::from_utf8(&self.bytes[self.start..]).expect("a numeral is ASCII")
    }
}
