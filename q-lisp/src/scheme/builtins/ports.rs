//! Ports, and the input and output of text.

use q_core::raw::*;

use super::strings;
use crate::port::{Port, Standard, current_port};
use crate::printer::Labelling;
use crate::reader::{Reader, Step};
use crate::scheme::read::SchemeSyntax;
use crate::scheme::write::write as print;

pub static BUILTINS: &[Builtin] = &[
    IS_PORT,
    IS_BINARY_PORT,
    IS_TEXTUAL_PORT,
    IS_INPUT_PORT,
    IS_OUTPUT_PORT,
    IS_INPUT_PORT_OPEN,
    IS_OUTPUT_PORT_OPEN,
    CLOSE_PORT,
    CLOSE_INPUT_PORT,
    CLOSE_OUTPUT_PORT,
    OPEN_INPUT_STRING,
    OPEN_OUTPUT_STRING,
    GET_OUTPUT_STRING,
    EOF_OBJECT,
    IS_EOF_OBJECT,
    READ,
    READ_CHAR,
    PEEK_CHAR,
    IS_CHAR_READY,
    READ_LINE,
    READ_STRING,
    WRITE,
    WRITE_SHARED,
    WRITE_SIMPLE,
    DISPLAY,
    NEWLINE,
    WRITE_CHAR,
    WRITE_STRING,
    FLUSH_OUTPUT_PORT,
];

/// The port that was given, or else the current one.
#[inline]
pub fn chosen(cx: &mut Runtime, port: Option<Port>, which: Standard) -> Result<Port> {
    port.map_or_else(|| current_port(cx, which), Ok)
}

fn input(cx: &mut Runtime, port: Option<Port>) -> Result<Port> {
    chosen(cx, port, Standard::Input)?.for_input(cx)
}

fn output(cx: &mut Runtime, port: Option<Port>) -> Result<Port> {
    chosen(cx, port, Standard::Output)
}

/// Whether the value is a port.
#[builtin(name = "port?")]
fn is_port(value: Value) -> bool {
    Port::of(value).is_some()
}

/// Whether the value is a port for bytes.
#[builtin(name = "binary-port?")]
fn is_binary_port(cx: &Runtime, value: Value) -> bool {
    Port::of(value).is_some_and(|port| port.is_binary(cx))
}

/// Whether the value is a port for characters.
#[builtin(name = "textual-port?")]
fn is_textual_port(cx: &Runtime, value: Value) -> bool {
    Port::of(value).is_some_and(|port| !port.is_binary(cx))
}

/// Whether the value is an input port.
#[builtin(name = "input-port?")]
fn is_input_port(cx: &Runtime, value: Value) -> bool {
    Port::of(value).is_some_and(|port| port.is_input(cx))
}

/// Whether the value is an output port.
#[builtin(name = "output-port?")]
fn is_output_port(cx: &Runtime, value: Value) -> bool {
    Port::of(value).is_some_and(|port| port.is_output(cx))
}

/// Whether a port can be read from.
#[builtin(name = "input-port-open?")]
fn is_input_port_open(cx: &Runtime, port: Port) -> bool {
    port.is_open(cx) && port.is_input(cx)
}

/// Whether a port can be written to.
#[builtin(name = "output-port-open?")]
fn is_output_port_open(cx: &Runtime, port: Port) -> bool {
    port.is_open(cx) && port.is_output(cx)
}

/// Closes a port.
#[builtin(name = "close-port")]
fn close_port(cx: &mut Runtime, port: Port) -> Result<()> {
    port.close(cx)
}

/// Closes an input port.
#[builtin(name = "close-input-port")]
fn close_input_port(cx: &mut Runtime, port: Port) -> Result<()> {
    if !port.is_input(cx) {
        return Err(cx.type_error("an input port", port.into()));
    }
    port.close(cx)
}

/// Closes an output port.
#[builtin(name = "close-output-port")]
fn close_output_port(cx: &mut Runtime, port: Port) -> Result<()> {
    if !port.is_output(cx) {
        return Err(cx.type_error("an output port", port.into()));
    }
    port.close(cx)
}

/// A port that reads the characters of a string.
#[builtin(name = "open-input-string")]
fn open_input_string(cx: &Runtime, text: String) -> Result<Port> {
    Port::reading(cx, text)
}

/// A port that collects what is written to it.
#[builtin(name = "open-output-string")]
fn open_output_string(cx: &Runtime) -> Port {
    Port::collecting(cx)
}

/// All that has been written to a string port.
#[builtin(name = "get-output-string")]
fn get_output_string(cx: &Runtime, port: Port) -> Result<Str> {
    if !port.is_collecting(cx) || port.is_binary(cx) {
        return Err(cx.type_error("a string output port", port.into()));
    }
    charge_pass(cx, port.text(cx).len())?;
    cx.string(port.text(cx))
}

/// The end-of-file object.
#[builtin(name = "eof-object")]
fn eof_object() -> Value {
    Value::EOF
}

/// Whether the value is the end-of-file object.
#[builtin(name = "eof-object?")]
fn is_eof_object(value: Value) -> bool {
    value == Value::EOF
}

/// Reads a datum.
#[builtin(name = "read")]
fn read(cx: &mut Runtime, port: Option<Port>) -> Result<Value> {
    let port = input(cx, port)?;
    match Reader::new(cx, port, SchemeSyntax).run(cx)? {
        Step::Datum(datum) => Ok(cx.get(datum)),
        Step::End => Ok(Value::EOF),
    }
}

/// Reads a character.
#[builtin(name = "read-char")]
fn read_char(cx: &mut Runtime, port: Option<Port>) -> Result<Value> {
    Ok(chosen(cx, port, Standard::Input)?.next_char(cx, true)?.map_or(Value::EOF, Value::char))
}

/// The next character, which is left unread.
#[builtin(name = "peek-char")]
fn peek_char(cx: &mut Runtime, port: Option<Port>) -> Result<Value> {
    Ok(chosen(cx, port, Standard::Input)?.next_char(cx, false)?.map_or(Value::EOF, Value::char))
}

/// Whether a character can be read without waiting.
#[builtin(name = "char-ready?")]
fn is_char_ready(cx: &mut Runtime, port: Option<Port>) -> Result<bool> {
    input(cx, port)?.is_ready(cx)
}

/// Reads the rest of a line, and gives it without its end.
#[builtin(name = "read-line")]
fn read_line(cx: &mut Runtime, port: Option<Port>) -> Result<Value> {
    let port = input(cx, port)?;
    if port.peek_char(cx)?.is_none() {
        return Ok(Value::EOF);
    }
    let line = port.take_while(cx, |c| c != '\n' && c != '\r')?;
    port.eat(cx, '\r')?;
    port.eat(cx, '\n')?;
    line.into_result(cx)
}

/// Reads up to so many characters.
#[builtin(name = "read-string")]
fn read_string(cx: &mut Runtime, count: usize, port: Option<Port>) -> Result<Value> {
    let (port, mut text) = (input(cx, port)?, String::new());
    for _ in 0..count {
        let Some(c) = port.read_char(cx)? else { break };
        cx.charge(1)?;
        cx.reserve(text.len())?;
        text.push(c);
    }
    if text.is_empty() && count > 0 { Ok(Value::EOF) } else { text.into_result(cx) }
}

/// Writes a value so that it can be read back, with labels for its cycles.
#[builtin(name = "write")]
fn write(cx: &mut Runtime, value: Value, port: Option<Port>) -> Result<()> {
    output(cx, port).and_then(|port| print(cx, port, value, true, Labelling::Cycles))
}

/// Writes a value with labels for all its shared pairs and vectors.
#[builtin(name = "write-shared")]
fn write_shared(cx: &mut Runtime, value: Value, port: Option<Port>) -> Result<()> {
    output(cx, port).and_then(|port| print(cx, port, value, true, Labelling::Shared))
}

/// Writes a value with no labels.
#[builtin(name = "write-simple")]
fn write_simple(cx: &mut Runtime, value: Value, port: Option<Port>) -> Result<()> {
    output(cx, port).and_then(|port| print(cx, port, value, true, Labelling::Nothing))
}

/// Writes a value for people, without quotes or escapes.
#[builtin(name = "display")]
fn display(cx: &mut Runtime, value: Value, port: Option<Port>) -> Result<()> {
    output(cx, port).and_then(|port| print(cx, port, value, false, Labelling::Cycles))
}

/// Writes a line end.
#[builtin(name = "newline")]
fn newline(cx: &mut Runtime, port: Option<Port>) -> Result<()> {
    output(cx, port)?.write_char(cx, '\n')
}

/// Writes a character.
#[builtin(name = "write-char")]
fn write_char(cx: &mut Runtime, c: char, port: Option<Port>) -> Result<()> {
    output(cx, port)?.write_char(cx, c)
}

/// Writes the characters of a string from a start to an end.
#[builtin(name = "write-string")]
fn write_string(
    cx: &mut Runtime,
    string: Str,
    port: Option<Port>,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<()> {
    let part = if start.is_none() { string } else { strings::view(cx, string, start, end)? };
    output(cx, port)?.write_string(cx, part)
}

/// Sends the output that is waiting.
#[builtin(name = "flush-output-port")]
fn flush_output_port(cx: &mut Runtime, port: Option<Port>) -> Result<()> {
    output(cx, port)?.flush(cx)
}
