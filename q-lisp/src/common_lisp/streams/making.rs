//! Streams on strings, and streams that are made of others.

use q_core::raw::*;

use super::Stream;
use super::characters::part_of;
use crate::common_lisp::options::keywords;
use crate::package::LispSymbol;
use crate::port::{Composite, Port};
use crate::primitives::arrays::Array;

/// A stream that reads the characters of a string.
#[builtin(name = "make-string-input-stream")]
pub fn make_string_input_stream(
    cx: &Runtime,
    string: Value,
    start: Option<Value>,
    end: Option<Value>,
) -> Result<Port> {
    Port::reading(cx, part_of(cx, string, start, end)?)
}

/// A stream that collects what is written to it.
#[builtin(name = "make-string-output-stream")]
pub fn make_string_output_stream(cx: &Runtime, options: &[Value]) -> Result<Port> {
    keywords(cx, options, [":element-type"])?;
    Ok(Port::collecting(cx))
}

/// A stream that adds what is written to it to a string with a fill pointer.
#[builtin(name = "%make-filling-stream")]
pub fn make_filling_stream(cx: &Runtime, string: Value) -> Result<Port> {
    if !Array::of(string).is_some_and(|array| array.is_string() && array.fill_pointer().is_some()) {
        return Err(cx.type_error("a string with a fill pointer", string));
    }
    Ok(Port::filling(cx, string))
}

/// What a string stream has collected since this was last called.
#[builtin(name = "get-output-stream-string")]
pub fn get_output_stream_string(cx: &mut Runtime, stream: Value) -> Result<String> {
    match Port::of(stream).filter(|port| port.is_collecting(cx)) {
        Some(port) => Ok(port.take_text(cx)),
        None => Err(cx.type_error("a string output stream", stream)),
    }
}

fn reader(cx: &Runtime, stream: Value) -> Result<Value> {
    cx.charge(1)?;
    let reads = Port::of(stream).is_some_and(|port| port.is_input(cx));
    if reads { Ok(stream) } else { Err(cx.type_error("an input stream", stream)) }
}

fn writer(cx: &Runtime, stream: Value) -> Result<Value> {
    cx.charge(1)?;
    let writes = Port::of(stream).is_some_and(|port| port.is_output(cx));
    if writes { Ok(stream) } else { Err(cx.type_error("an output stream", stream)) }
}

pub fn synonym(cx: &Runtime, symbol: LispSymbol) -> Result<Port> {
    Ok(Port::composed(cx, Composite::Synonym, [symbol.into(), symbol.value_cell(cx)?.into()]))
}

/// A stream that stands for whatever stream a dynamic variable holds.
#[builtin(name = "make-synonym-stream")]
pub fn make_synonym_stream(cx: &Runtime, symbol: LispSymbol) -> Result<Port> {
    synonym(cx, symbol)
}

/// A stream that reads from one stream and writes to another.
#[builtin(name = "make-two-way-stream")]
pub fn make_two_way_stream(cx: &Runtime, input: Value, output: Value) -> Result<Port> {
    Ok(Port::composed(cx, Composite::TwoWay, [reader(cx, input)?, writer(cx, output)?]))
}

/// A two-way stream that also writes all that is read from it.
#[builtin(name = "make-echo-stream")]
pub fn make_echo_stream(cx: &Runtime, input: Value, output: Value) -> Result<Port> {
    Ok(Port::composed(cx, Composite::Echo, [reader(cx, input)?, writer(cx, output)?]))
}

/// A stream that writes to all of some streams.
#[builtin(name = "make-broadcast-stream")]
pub fn make_broadcast_stream(cx: &Runtime, streams: &[Value]) -> Result<Port> {
    streams.iter().try_for_each(|stream| writer(cx, *stream).map(drop))?;
    Ok(Port::composed(cx, Composite::Broadcast, [cx.list(streams.iter().copied())?, Value::NIL]))
}

/// A stream that reads some streams, one after another.
#[builtin(name = "make-concatenated-stream")]
pub fn make_concatenated_stream(cx: &Runtime, streams: &[Value]) -> Result<Port> {
    streams.iter().try_for_each(|stream| reader(cx, *stream).map(drop))?;
    Ok(Port::composed(cx, Composite::Concatenated, [cx.list(streams.iter().copied())?, Value::NIL]))
}

/// A list of the parts of a composite stream.
#[builtin(name = "%stream-parts")]
pub fn stream_parts(cx: &Runtime, stream: Stream) -> Result<Value> {
    let parts = stream.0.parts(cx);
    cx.charge(parts.len())?;
    cx.list(parts)
}
