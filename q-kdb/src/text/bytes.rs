//! Strings as slices of bytes, and text that is built from them.

use crate::prelude::*;

/// The bytes of a string or a character. `()` counts as an empty string.
pub fn as_text(cx: &Runtime, value: Value) -> Option<&[u8]> {
    as_bytes(cx, value, Type::Char)
}

/// As [`as_text`], with `'type` for anything else.
pub fn expect_text(cx: &Runtime, value: Value) -> Result<&[u8]> {
    as_text(cx, value).ok_or_else(|| wrong_type(cx, "a string", value))
}

/// As [`expect_text`], for characters or bytes.
pub fn expect_bytes(cx: &Runtime, value: Value) -> Result<&[u8]> {
    as_bytes(cx, value, Type::Byte).map_or_else(|| expect_text(cx, value), Ok)
}

/// The items of an atom or a vector of a type that is one byte wide.
pub fn as_bytes(cx: &Runtime, value: Value, ty: Type) -> Option<&[u8]> {
    static EVERY_BYTE: [u8; 256] = {
        let (mut bytes, mut at) = ([0; 256], 0);
        while at < bytes.len() {
            bytes[at] = at as u8;
            at += 1;
        }
        bytes
    };
    match Form::of(value) {
        Form::List(list) if list.ty() == ty => Some(list.items(cx)),
        Form::List(list) if list.ty() == Type::Mixed && list.is_empty() => Some(&[]),
        Form::Atom(Atom::Whole(own, n)) if own == ty => Some(&EVERY_BYTE[n as usize..][..1]),
        _ => None,
    }
}

pub fn text(cx: &Runtime, bytes: &[u8]) -> Result<Value> {
    List::text(cx, bytes).map(Value::from)
}

/// Adds to text that is being built, within the limits.
pub fn extend(cx: &Runtime, out: &mut Vec<u8>, more: &[u8]) -> Result<()> {
    cx.charge(1 + more.len() / 64)?;
    cx.reserve(out.len() + more.len())?;
    out.extend_from_slice(more);
    Ok(())
}

/// The lines of text, without their LF or CRLF. The last need not be ended.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|byte| *byte == b'\n').map(|line| match line {
        [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] | text => text,
    })
}

/// The strings of a general list, each with `end` after it.
pub fn joined(cx: &Runtime, strings: Value, end: &[u8]) -> Result<Vec<u8>> {
    let list = List::of(strings).filter(|list| list.ty() == Type::Mixed || list.is_empty());
    let mut out = Vec::new();
    for string in list.ok_or_else(|| wrong_type(cx, "a list of strings", strings))?.iter(cx) {
        extend(cx, &mut out, expect_bytes(cx, string)?)?;
        extend(cx, &mut out, end)?;
    }
    Ok(out)
}
