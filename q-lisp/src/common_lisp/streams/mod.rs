//! Lisp's streams, which are ports: their designators, the standard ones, and what all can do.

mod characters;
mod elements;
mod making;
mod positions;

pub use characters::FIRST_OF_READ_LINE;
use q_core::raw::*;

use super::options::keywords;
use super::syntax::{form, named};
use crate::package;
use crate::port::{self, Composite, Port, Side, Standard, current_port};

pub static BUILTINS: &[Builtin] = &[
    IS_STREAM,
    IS_INPUT_STREAM,
    IS_OUTPUT_STREAM,
    IS_OPEN_STREAM,
    IS_INTERACTIVE_STREAM,
    STREAM_ELEMENT_TYPE,
    STREAM_CLASS,
    LISTEN,
    CLEAR_INPUT,
    CLEAR_OUTPUT,
    FINISH_OUTPUT,
    FINISH_OUTPUT.named("force-output"),
    CLOSE,
    characters::TERPRI,
    characters::FRESH_LINE,
    characters::WRITE_CHAR,
    characters::WRITE_STRING,
    characters::WRITE_LINE,
    characters::READ_CHAR,
    characters::READ_CHAR_NO_HANG,
    super::readtable::peek::PEEK_CHAR,
    characters::UNREAD_CHAR,
    characters::READ_LINE,
    elements::READ_BYTE,
    elements::WRITE_BYTE,
    elements::READ_ELEMENTS,
    elements::WRITE_ELEMENTS,
    making::MAKE_STRING_INPUT_STREAM,
    making::MAKE_STRING_OUTPUT_STREAM,
    making::MAKE_FILLING_STREAM,
    making::GET_OUTPUT_STREAM_STRING,
    making::MAKE_SYNONYM_STREAM,
    making::MAKE_TWO_WAY_STREAM,
    making::MAKE_ECHO_STREAM,
    making::MAKE_BROADCAST_STREAM,
    making::MAKE_CONCATENATED_STREAM,
    making::STREAM_PARTS,
    positions::FILE_POSITION,
    positions::FILE_LENGTH,
    positions::FILE_STRING_LENGTH,
    positions::STREAM_EXTERNAL_FORMAT,
];

const TERMINAL: &str = "*terminal-io*";

/// Sets the variables for the terminal, and gives the globals that must become the value cells of
/// the other standard streams, by spelling.
pub fn install(cx: &mut Runtime) -> Result<[(&'static str, Global); 3]> {
    let ends = [Standard::Input, Standard::Output].map(|which| Port::standard(cx, which).into());
    let terminal = Port::composed(cx, Composite::TwoWay, ends);
    package::special(cx, TERMINAL)?.provide(cx, terminal);
    let synonym = making::synonym(cx, named(cx, TERMINAL)?)?;
    for spelling in ["*query-io*", "*debug-io*", "*trace-output*"] {
        package::special(cx, spelling)?.provide(cx, synonym);
    }
    let shared = [Standard::Input, Standard::Output, Standard::Error];
    Ok(shared.map(|which| (which.variable(), port::current(cx, which))))
}

/// The spelling of the name of a stream's class.
pub fn class_name(cx: &Runtime, port: Port) -> &'static str {
    match port.composite(cx) {
        Some(Composite::Synonym) => "synonym-stream",
        Some(Composite::TwoWay) => "two-way-stream",
        Some(Composite::Echo) => "echo-stream",
        Some(Composite::Broadcast) => "broadcast-stream",
        Some(Composite::Concatenated) => "concatenated-stream",
        None if port.file_name(cx).is_some() => "file-stream",
        None if port.is_on_string(cx) => "string-stream",
        None => "stream",
    }
}

/// A parameter that takes a stream.
#[derive(Clone, Copy)]
pub struct Stream(pub Port);

impl FromArgument<'_> for Stream {
    const EXPECTED: &'static str = "a stream";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<Stream> {
        Port::of(*value).map(Stream)
    }
}

/// The port that a stream designator stands for.
#[inline]
pub fn designated(cx: &mut Runtime, stream: Option<Value>, which: Standard) -> Result<Port> {
    if let Some(port) = stream.and_then(Port::of) {
        return Ok(port);
    }
    let stream = match stream {
        None | Some(Value::NIL) => return current_port(cx, which),
        Some(Value::TRUE) => package::setting(cx, TERMINAL)?,
        Some(other) => other,
    };
    argument(cx, &stream).map(|Stream(port)| port)
}

pub fn output_port(cx: &mut Runtime, stream: Option<Value>) -> Result<Port> {
    designated(cx, stream, Standard::Output)?.for_output(cx)
}

pub fn input_port(cx: &mut Runtime, stream: Option<Value>) -> Result<Port> {
    designated(cx, stream, Standard::Input)?.for_input(cx)
}

/// What the end of a stream gives, or the error that it is.
pub fn at_end(
    cx: &Runtime,
    port: Port,
    signals: Option<Value>,
    value: Option<Value>,
) -> Result<Value> {
    if signals.is_none_or(|signals| cx.is_true(signals)) {
        let error = Diagnostic::new(Cause::EndOfInput, "the stream has ended");
        return Err(cx.blame(error, port.into()));
    }
    Ok(value.unwrap_or(Value::NIL))
}

/// Whether the value is a stream.
#[builtin(name = "streamp")]
fn is_stream(value: Value) -> bool {
    Port::of(value).is_some()
}

/// Whether a stream is for reading.
#[builtin(name = "input-stream-p")]
fn is_input_stream(cx: &Runtime, stream: Stream) -> bool {
    stream.0.is_input(cx)
}

/// Whether a stream is for writing.
#[builtin(name = "output-stream-p")]
fn is_output_stream(cx: &Runtime, stream: Stream) -> bool {
    stream.0.is_output(cx)
}

/// Whether a stream has not been closed.
#[builtin(name = "open-stream-p")]
fn is_open_stream(cx: &Runtime, stream: Stream) -> bool {
    stream.0.is_open(cx)
}

/// Whether a stream reads from a terminal.
#[builtin(name = "interactive-stream-p")]
fn is_interactive_stream(cx: &mut Runtime, stream: Stream) -> bool {
    let standard = Port::standard(cx, Standard::Input);
    stream.0.first_target(cx).is_ok_and(|port| port == Some(standard))
        && cx.system().input_is_terminal()
}

/// The type of what a stream reads or, if it does not read, of what it writes.
#[builtin(name = "stream-element-type")]
fn stream_element_type(cx: &mut Runtime, stream: Stream) -> Result<Value> {
    let (port, reads) = (stream.0, stream.0.is_input(cx));
    let Some(target) = (if reads { port.first_target(cx) } else { port.last_target(cx) })? else {
        return Ok(cx.truth(!reads));
    };
    let Some(unit) = target.unit(cx) else { return package::symbol(cx, "character") };
    let kind = package::symbol(cx, if unit.is_signed { "signed-byte" } else { "unsigned-byte" })?;
    form!(cx, "($0 $1)", kind, Value::index(8 * unit.bytes))
}

/// The name of a stream's class.
#[builtin(name = "%stream-class")]
fn stream_class(cx: &Runtime, stream: Stream) -> Result<Value> {
    package::symbol(cx, class_name(cx, stream.0))
}

/// Whether there is input that can be read without waiting.
#[builtin(name = "listen")]
fn listen(cx: &mut Runtime, stream: Option<Value>) -> Result<bool> {
    let port = designated(cx, stream, Standard::Input)?;
    Ok(port.poll(cx)? == Some(true))
}

/// Drops what a terminal has sent and has not been read.
#[builtin(name = "clear-input")]
fn clear_input(cx: &mut Runtime, stream: Option<Value>) -> Result<()> {
    let port = designated(cx, stream, Standard::Input)?.target(cx, Side::Input)?;
    if is_interactive_stream(cx, Stream(port)) {
        let length = port.for_input(cx)?.rest(cx).len();
        port.advance(cx, length)?;
    }
    Ok(())
}

/// Does nothing, since what has been written is never taken back.
#[builtin(name = "clear-output")]
fn clear_output(cx: &mut Runtime, stream: Option<Value>) -> Result<()> {
    designated(cx, stream, Standard::Output).map(drop)
}

/// Sends the output that is waiting.
#[builtin(name = "finish-output")]
fn finish_output(cx: &mut Runtime, stream: Option<Value>) -> Result<()> {
    designated(cx, stream, Standard::Output)?.flush(cx)
}

/// Closes a stream. With `:abort`, a file that it made is deleted, and one it was to supersede stays.
#[builtin(name = "close")]
fn close(cx: &mut Runtime, stream: Stream, options: &[Value]) -> Result<bool> {
    let [abort] = keywords(cx, options, [":abort"])?;
    let keeps = abort.is_none_or(Value::is_nil_or_false);
    if keeps { stream.0.close(cx) } else { stream.0.abandon(cx) }.map(|()| true)
}
