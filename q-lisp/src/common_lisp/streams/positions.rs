//! Positions and lengths in streams.

use q_core::raw::number::Integer;
use q_core::raw::*;

use super::Stream;
use crate::common_lisp::options::is_keyword;
use crate::package;
use crate::port::{Composite, Encoding, Port};
use crate::primitives::arrays::Text;

/// The port that answers for a stream, unless that is a broadcast stream with no parts.
fn answering(cx: &Runtime, Stream(port): Stream) -> Result<Option<Port>> {
    let port = port.meant(cx)?;
    if port.composite(cx) == Some(Composite::Broadcast) {
        port.last_target(cx)
    } else {
        Ok(Some(port))
    }
}

/// Gives the position of a stream, or `NIL` if it has none. Given one, moves there and says whether
/// it could.
#[builtin(name = "file-position")]
pub fn file_position(cx: &mut Runtime, stream: Stream, position: Option<Value>) -> Result<Value> {
    let port = answering(cx, stream)?;
    let Some(position) = position else {
        let index = port.map_or(Ok(Some(0)), |port| port.index(cx))?;
        return index.map(Integer::from).into_result(cx);
    };
    let index = match position.as_index() {
        Some(index) => Some(index as u64),
        None if is_keyword(cx, position, ":start") => Some(0),
        None if is_keyword(cx, position, ":end") => None,
        None => return Err(cx.type_error("a position, :START or :END", position)),
    };
    port.map_or(Ok(false), |port| port.move_to(cx, index)).into_result(cx)
}

/// How many elements the file of a stream has, or `NIL` if that cannot be told.
#[builtin(name = "file-length")]
pub fn file_length(cx: &Runtime, stream: Stream) -> Result<Option<Integer>> {
    let length = match answering(cx, stream)? {
        Some(port) if port.file_name(cx).is_some() => port.file_length(cx)?,
        Some(_) => return Err(cx.type_error("a file stream", stream.0.into())),
        None => Some(0),
    };
    Ok(length.map(Integer::from))
}

/// How far writing a character or a string would move the position of a stream.
#[builtin(name = "file-string-length")]
pub fn file_string_length(cx: &Runtime, stream: Stream, object: Value) -> Result<usize> {
    let text = match object.as_char() {
        Some(c) => c.to_string(),
        None => argument::<Text>(cx, &object)?.owned(cx),
    };
    charge_pass(cx, text.len())?;
    Ok(answering(cx, stream)?.map_or(1, |port| port.encoded_length(cx, &text)))
}

/// `:UTF-8` or `:LATIN-1` for a stream on a file, and otherwise `:DEFAULT`.
#[builtin(name = "stream-external-format")]
pub fn stream_external_format(cx: &Runtime, stream: Stream) -> Result<Value> {
    let spelling = match answering(cx, stream)?.and_then(|port| port.encoding(cx)) {
        Some(Encoding::Utf8) => ":utf-8",
        Some(Encoding::Latin1) => ":latin-1",
        None => ":default",
    };
    package::symbol(cx, spelling)
}
