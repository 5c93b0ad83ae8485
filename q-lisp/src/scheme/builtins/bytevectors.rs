//! Bytevectors.

use q_core::raw::*;

use super::{check_room, checked_index, strings};
use crate::primitives::{afford, kind_tests, part};

pub static BUILTINS: &[Builtin] = &[
    IS_BYTEVECTOR,
    BYTEVECTOR,
    MAKE_BYTEVECTOR,
    BYTEVECTOR_LENGTH,
    BYTEVECTOR_REF,
    BYTEVECTOR_SET,
    BYTEVECTOR_COPY,
    BYTEVECTOR_COPY_INTO,
    BYTEVECTOR_APPEND,
    UTF8_TO_STRING,
    STRING_TO_UTF8,
];

pub const WHAT: &str = "a bytevector";

kind_tests! {
    /// Whether the value is a bytevector.
    is_bytevector, "bytevector?", Kinds::of(&[Kind::Bytes]);
}

pub fn byte(cx: &Runtime, value: Value) -> Result<u8> {
    let byte = value.as_index().and_then(|n| u8::try_from(n).ok());
    byte.ok_or_else(|| cx.type_error("an integer from 0 to 255", value))
}

fn view(cx: &Runtime, bytes: Bytes, start: Option<usize>, end: Option<usize>) -> Result<&[u8]> {
    Ok(&bytes.items(cx)[part(cx, WHAT, bytes.len(), start, end)?])
}

pub fn copied(
    cx: &Runtime,
    bytes: Bytes,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Vec<u8>> {
    let items = view(cx, bytes, start, end)?;
    cx.reserve(items.len()).map(|()| items.to_vec())
}

pub fn holding(cx: &mut Runtime, items: &[u8]) -> Result<Bytes> {
    let bytes = cx.bytes(items.len())?;
    bytes.items_mut(cx).copy_from_slice(items);
    Ok(bytes)
}

/// A new bytevector of the arguments.
#[builtin(name = "bytevector")]
pub fn bytevector(cx: &mut Runtime, items: &[Value]) -> Result<Bytes> {
    let items = items.iter().map(|item| byte(cx, *item)).collect::<Result<Vec<_>>>()?;
    holding(cx, &items)
}

/// A new bytevector of so many bytes.
#[builtin(name = "make-bytevector")]
fn make_bytevector(cx: &mut Runtime, len: usize, fill: Option<Value>) -> Result<Bytes> {
    let fill = fill.map_or(Ok(0), |fill| byte(cx, fill))?;
    afford(cx, len, 1)?;
    let bytes = cx.bytes(len)?;
    bytes.items_mut(cx).fill(fill);
    Ok(bytes)
}

/// The number of bytes in a bytevector.
#[builtin(name = "bytevector-length")]
fn bytevector_length(bytes: Bytes) -> usize {
    bytes.len()
}

/// The byte at an index.
#[builtin(name = "bytevector-u8-ref", prim = Prim::ByteRef)]
fn bytevector_ref(cx: &Runtime, bytes: Bytes, index: Value) -> Result<usize> {
    Ok(bytes.items(cx)[checked_index(cx, index, WHAT, bytes.len())?].into())
}

/// Changes the byte at an index.
#[builtin(name = "bytevector-u8-set!", prim = Prim::ByteSet(Yields::Nothing))]
fn bytevector_set(cx: &mut Runtime, bytes: Bytes, index: Value, value: Value) -> Result<()> {
    let (index, value) = (checked_index(cx, index, WHAT, bytes.len())?, byte(cx, value)?);
    bytes.items_mut(cx)[index] = value;
    Ok(())
}

/// A new bytevector of the bytes from a start to an end.
#[builtin(name = "bytevector-copy")]
fn bytevector_copy(
    cx: &mut Runtime,
    bytes: Bytes,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Bytes> {
    let items = copied(cx, bytes, start, end)?;
    holding(cx, &items)
}

/// Copies the bytes of a bytevector, from a start to an end, into a bytevector at an index.
#[builtin(name = "bytevector-copy!")]
fn bytevector_copy_into(
    cx: &mut Runtime,
    to: Bytes,
    at: usize,
    from: Bytes,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<()> {
    let items = copied(cx, from, start, end)?;
    check_room(WHAT, to.len(), at, items.len())?;
    to.items_mut(cx)[at..at + items.len()].copy_from_slice(&items);
    Ok(())
}

/// A new bytevector of the bytes of all the bytevectors.
#[builtin(name = "bytevector-append")]
fn bytevector_append(cx: &mut Runtime, parts: Vec<Bytes>) -> Result<Bytes> {
    let len = parts.iter().map(|part| part.len()).sum();
    let (joined, mut at) = (make_bytevector(cx, len, None)?, 0);
    for part in parts {
        bytevector_copy_into(cx, joined, at, part, None, None)?;
        at += part.len();
    }
    Ok(joined)
}

/// The string that the bytes from a start to an end encode.
#[builtin(name = "utf8->string")]
fn utf8_to_string(
    cx: &Runtime,
    bytes: Bytes,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Str> {
    let text = str::from_utf8(view(cx, bytes, start, end)?);
    cx.string(text.map_err(|_| Diagnostic::range("the bytes are not UTF-8"))?)
}

/// The bytes that encode the characters of a string from a start to an end.
#[builtin(name = "string->utf8")]
fn string_to_utf8(
    cx: &mut Runtime,
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Bytes> {
    let text = strings::view(cx, string, start, end)?.text(cx).into_owned();
    holding(cx, text.as_bytes())
}
