//! Input and output of bytes.

use q_core::raw::*;

use super::bytevectors::{WHAT, byte, copied, holding};
use super::ports::chosen;
use crate::port::{Port, Standard};
use crate::primitives::{afford, part};

pub static BUILTINS: &[Builtin] = &[
    OPEN_INPUT_BYTEVECTOR,
    OPEN_OUTPUT_BYTEVECTOR,
    GET_OUTPUT_BYTEVECTOR,
    READ_U8,
    PEEK_U8,
    IS_U8_READY,
    READ_BYTEVECTOR,
    READ_BYTEVECTOR_INTO,
    WRITE_U8,
    WRITE_BYTEVECTOR,
];

fn input(cx: &mut Runtime, port: Option<Port>) -> Result<Port> {
    chosen(cx, port, Standard::Input)?.for_byte_input(cx)
}

/// A port that reads the bytes of a bytevector.
#[builtin(name = "open-input-bytevector")]
fn open_input_bytevector(cx: &Runtime, bytes: Bytes) -> Result<Port> {
    Port::reading_bytes(cx, bytes.items(cx))
}

/// A port that collects the bytes that are written to it.
#[builtin(name = "open-output-bytevector")]
fn open_output_bytevector(cx: &mut Runtime) -> Port {
    Port::collecting(cx).into_binary(cx)
}

/// All that has been written to a bytevector port.
#[builtin(name = "get-output-bytevector")]
fn get_output_bytevector(cx: &mut Runtime, port: Port) -> Result<Bytes> {
    if !port.is_collecting(cx) || !port.is_binary(cx) {
        return Err(cx.type_error("a bytevector output port", port.into()));
    }
    afford(cx, port.bytes(cx).len(), 1)?;
    let collected = port.bytes(cx).to_vec();
    holding(cx, &collected)
}

fn next_byte(cx: &mut Runtime, port: Option<Port>, takes: bool) -> Result<Value> {
    let next = input(cx, port)?.read_bytes(cx, 1, takes)?;
    Ok(next.first().map_or(Value::EOF, |byte| Value::int((*byte).into())))
}

/// Reads a byte.
#[builtin(name = "read-u8")]
fn read_u8(cx: &mut Runtime, port: Option<Port>) -> Result<Value> {
    next_byte(cx, port, true)
}

/// The next byte, which is left unread.
#[builtin(name = "peek-u8")]
fn peek_u8(cx: &mut Runtime, port: Option<Port>) -> Result<Value> {
    next_byte(cx, port, false)
}

/// Whether a byte can be read without waiting.
#[builtin(name = "u8-ready?")]
fn is_u8_ready(cx: &mut Runtime, port: Option<Port>) -> Result<bool> {
    input(cx, port)?.is_ready(cx)
}

/// So many bytes, or as many as are left; or `None` if some were wanted and none are.
fn read_up_to(cx: &mut Runtime, port: Option<Port>, count: usize) -> Result<Option<Vec<u8>>> {
    let (port, mut bytes) = (input(cx, port)?, Vec::new());
    while bytes.len() < count {
        let piece = port.read_bytes(cx, count - bytes.len(), true)?;
        if piece.is_empty() {
            return Ok(Some(bytes).filter(|bytes| !bytes.is_empty()));
        }
        cx.reserve(2 * bytes.len() + piece.len())?;
        bytes.extend(piece);
    }
    Ok(Some(bytes))
}

/// Reads up to so many bytes.
#[builtin(name = "read-bytevector")]
fn read_bytevector(cx: &mut Runtime, count: usize, port: Option<Port>) -> Result<Value> {
    read_up_to(cx, port, count)?.map_or(Ok(Value::EOF), |bytes| Ok(holding(cx, &bytes)?.into()))
}

/// Reads bytes into a bytevector, from a start to an end, and gives their number.
#[builtin(name = "read-bytevector!")]
fn read_bytevector_into(
    cx: &mut Runtime,
    to: Bytes,
    port: Option<Port>,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Value> {
    let room = part(cx, WHAT, to.len(), start, end)?;
    let Some(bytes) = read_up_to(cx, port, room.len())? else { return Ok(Value::EOF) };
    to.items_mut(cx)[room][..bytes.len()].copy_from_slice(&bytes);
    Ok(Value::index(bytes.len()))
}

/// Writes a byte.
#[builtin(name = "write-u8")]
fn write_u8(cx: &mut Runtime, value: Value, port: Option<Port>) -> Result<()> {
    let byte = byte(cx, value)?;
    chosen(cx, port, Standard::Output)?.write_bytes(cx, &[byte])
}

/// Writes the bytes of a bytevector from a start to an end.
#[builtin(name = "write-bytevector")]
fn write_bytevector(
    cx: &mut Runtime,
    bytes: Bytes,
    port: Option<Port>,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<()> {
    let bytes = copied(cx, bytes, start, end)?;
    chosen(cx, port, Standard::Output)?.write_bytes(cx, &bytes)
}
