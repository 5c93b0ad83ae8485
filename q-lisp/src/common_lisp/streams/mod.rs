//! Reading and writing characters, and string streams.

use q_core::raw::*;

use super::options::keywords;
use super::print::string_part;
use super::readtable::at_end;
use crate::port::{Port, Standard, current_port};

pub static BUILTINS: &[Builtin] = &[
    TERPRI,
    FRESH_LINE,
    WRITE_CHAR,
    WRITE_STRING,
    WRITE_LINE,
    FINISH_OUTPUT,
    FINISH_OUTPUT.named("force-output"),
    READ_CHAR,
    PEEK_CHAR,
    UNREAD_CHAR,
    READ_LINE,
    MAKE_STRING_INPUT_STREAM,
    MAKE_STRING_OUTPUT_STREAM,
    GET_OUTPUT_STREAM_STRING,
    IS_STREAM,
    IS_INPUT_STREAM,
    IS_OUTPUT_STREAM,
    IS_OPEN_STREAM,
    CLOSE,
];

/// The spelling of the name of a stream's class.
pub fn class_name(cx: &Runtime, port: Port) -> &'static str {
    match port.file_name(cx) {
        Some(_) => "file-stream",
        None if port.is_collecting(cx) => "string-stream",
        None => "stream",
    }
}

/// The port that a stream designator stands for.
fn designated(cx: &mut Runtime, stream: Option<Value>, which: Standard) -> Result<Port> {
    match stream {
        None | Some(Value::NIL) => current_port(cx, which),
        Some(Value::TRUE) => Ok(Port::standard(cx, which)),
        Some(other) => Port::of(other).ok_or_else(|| cx.type_error("a stream", other)),
    }
}

pub fn output_port(cx: &mut Runtime, stream: Option<Value>) -> Result<Port> {
    designated(cx, stream, Standard::Output)?.for_output(cx)
}

pub fn input_port(cx: &mut Runtime, stream: Option<Value>) -> Result<Port> {
    designated(cx, stream, Standard::Input)?.for_input(cx)
}

/// Writes a line end.
#[builtin(name = "terpri")]
pub fn terpri(cx: &mut Runtime, stream: Option<Value>) -> Result<()> {
    output_port(cx, stream)?.write(cx, "\n")
}

/// Writes a line end unless the line is empty, and says whether it did.
#[builtin(name = "fresh-line")]
pub fn fresh_line(cx: &mut Runtime, stream: Option<Value>) -> Result<bool> {
    output_port(cx, stream)?.fresh_line(cx)
}

/// Writes a character.
#[builtin(name = "write-char")]
pub fn write_char(cx: &mut Runtime, c: char, stream: Option<Value>) -> Result<char> {
    output_port(cx, stream)?.write(cx, c.encode_utf8(&mut [0; 4])).map(|()| c)
}

/// Writes the characters of a string from `:start` to `:end`.
#[builtin(name = "write-string")]
pub fn write_string(
    cx: &mut Runtime,
    string: Str,
    stream: Option<Value>,
    options: &[Value],
) -> Result<Str> {
    let [start, end] = keywords(cx, options, [":start", ":end"])?;
    let text = string_part(cx, string, start, end)?;
    output_port(cx, stream)?.write(cx, &text).map(|()| string)
}

/// Writes a string as `write-string` does, and a line end.
#[builtin(name = "write-line")]
pub fn write_line(
    cx: &mut Runtime,
    string: Str,
    stream: Option<Value>,
    options: &[Value],
) -> Result<Str> {
    write_string(cx, string, stream, options)?;
    terpri(cx, stream).map(|()| string)
}

/// Sends the output that is waiting.
#[builtin(name = "finish-output")]
pub fn finish_output(cx: &mut Runtime, stream: Option<Value>) -> Result<()> {
    output_port(cx, stream)?.flush(cx)
}

/// Reads a character.
#[builtin(name = "read-char")]
pub fn read_char(
    cx: &mut Runtime,
    stream: Option<Value>,
    signals: Option<Value>,
    end: Option<Value>,
    _is_nested: Option<Value>,
) -> Result<Value> {
    let next = input_port(cx, stream)?.read_char(cx)?;
    next.map_or_else(|| at_end(cx, signals, end), |c| Ok(Value::char(c)))
}

/// The next character, left unread: after any white space for `T`, or after all up to a character.
#[builtin(name = "peek-char")]
pub fn peek_char(
    cx: &mut Runtime,
    sought: Option<Value>,
    stream: Option<Value>,
    signals: Option<Value>,
    end: Option<Value>,
    _is_nested: Option<Value>,
) -> Result<Value> {
    let port = input_port(cx, stream)?;
    while let Some(c) = port.peek_char(cx)? {
        let is_sought = match sought {
            None | Some(Value::NIL) => true,
            Some(Value::TRUE) => !c.is_ascii_whitespace(),
            Some(other) => c == argument::<char>(cx, &other)?,
        };
        if is_sought {
            return Ok(Value::char(c));
        }
        cx.charge(1)?;
        port.advance(cx, c.len_utf8());
    }
    at_end(cx, signals, end)
}

/// Puts back the character that was read last.
#[builtin(name = "unread-char")]
pub fn unread_char(cx: &mut Runtime, c: char, stream: Option<Value>) -> Result<()> {
    let port = input_port(cx, stream)?;
    if !port.received(cx)[..port.position(cx)].ends_with(c) {
        return Err(Diagnostic::other("only the character that was read last can be unread"));
    }
    port.unread_char(cx);
    Ok(())
}

/// Reads a line, and also says whether it lacked a line end.
#[builtin(name = "read-line")]
pub fn read_line(
    cx: &mut Runtime,
    stream: Option<Value>,
    signals: Option<Value>,
    end: Option<Value>,
    _is_nested: Option<Value>,
) -> Result<Value> {
    let results = match input_port(cx, stream)?.read_line(cx)? {
        Some((line, has_end)) => [cx.string(&line)?.into(), cx.truth(!has_end)],
        None => [at_end(cx, signals, end)?, Value::TRUE],
    };
    cx.values(&results)
}

/// A stream that reads the characters of a string.
#[builtin(name = "make-string-input-stream")]
pub fn make_string_input_stream(
    cx: &Runtime,
    string: Str,
    start: Option<Value>,
    end: Option<Value>,
) -> Result<Port> {
    Port::reading(cx, string_part(cx, string, start, end)?)
}

/// A stream that collects what is written to it.
#[builtin(name = "make-string-output-stream")]
pub fn make_string_output_stream(cx: &Runtime, options: &[Value]) -> Result<Port> {
    keywords(cx, options, [":element-type"])?;
    Ok(Port::collecting(cx))
}

/// What a string stream has collected since this was last called.
#[builtin(name = "get-output-stream-string")]
pub fn get_output_stream_string(cx: &mut Runtime, stream: Port) -> Result<String> {
    if !stream.is_collecting(cx) {
        return Err(cx.type_error("a string output stream", stream.into()));
    }
    Ok(stream.take_text(cx))
}

/// Whether the value is a stream.
#[builtin(name = "streamp")]
pub fn is_stream(value: Value) -> bool {
    Port::of(value).is_some()
}

/// Whether a stream is for reading.
#[builtin(name = "input-stream-p")]
pub fn is_input_stream(cx: &Runtime, stream: Port) -> bool {
    !stream.is_output(cx)
}

/// Whether a stream is for writing.
#[builtin(name = "output-stream-p")]
pub fn is_output_stream(cx: &Runtime, stream: Port) -> bool {
    stream.is_output(cx)
}

/// Whether a stream has not been closed.
#[builtin(name = "open-stream-p")]
pub fn is_open_stream(cx: &Runtime, stream: Port) -> bool {
    stream.is_open(cx)
}

/// Closes a stream. With `:abort`, a file that it made is deleted, and one it was to supersede stays.
#[builtin(name = "close")]
pub fn close(cx: &mut Runtime, stream: Port, options: &[Value]) -> Result<bool> {
    let [abort] = keywords(cx, options, [":abort"])?;
    let keeps = abort.is_none_or(Value::is_nil_or_false);
    if keeps { stream.close(cx) } else { stream.abandon(cx) }.map(|()| true)
}
