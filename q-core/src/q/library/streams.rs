//! Making streams, and reading, writing and moving in them.

use std::io::SeekFrom;

use crate::host;
use crate::q::data::file::File;
use crate::q::data::lazy::Lazy;
use crate::q::data::stream::{Medium, Stream};
use crate::q::data::*;
use crate::q::support::apply;
use crate::raw::*;

pub static BUILTINS: &[Builtin] =
    &[OPEN, CREATE, CLOSE, GET, PEEK, PUT, SEEK, RELSEEK, ENDSEEK, STDIN, STDOUT, STDERR];

/// A stream that reads a file or a sequence. One on a `vector` can be written too.
///
/// ```q
/// Q1> (:s = "abc" open; [(s get) (s get 5)] join "|")
/// a|bc
/// ```
#[builtin(name = "open", postfix)]
fn open(cx: &Runtime, source: Value) -> Result<Stream> {
    match File::of(resolve(source)) {
        Some(file) => Stream::new(
            cx,
            Medium::File { file: cx.system().open(&*file.name(cx), cx)?, is_writable: false },
            Value::NIL,
        ),
        None => Stream::new(cx, Medium::Sequence, sequence::indexed_sequence(cx, source)?),
    }
}

/// A stream that writes a file, which is made or emptied.
///
/// ```q
/// Q1> (:out = ./log create; out put "n=" 5; out close; ./log)
/// n=5
/// ```
#[builtin(name = "create", postfix)]
fn create(cx: &Runtime, file: Items) -> Result<Stream> {
    let file = cx.system().create(&File::named_by(cx, file)?.name(cx), cx)?;
    Stream::new(cx, Medium::File { file, is_writable: true }, Value::NIL)
}

/// Ends a stream. What was written to one is not lost if this is left out.
#[builtin(name = "close", postfix)]
fn close(cx: &Runtime, stream: Stream) -> Result<()> {
    stream.close(cx)
}

/// The lines of a file or stream, each read when it is first needed.
pub fn lazy_lines(cx: &Runtime, source: Value) -> Result<Option<Value>> {
    if let Some(file) = File::of(source) {
        let found = cx.system().look_for(&*file.name(cx))?;
        // A small file is read at once, so that the lines of many files hold none of them open.
        let is_small = found
            .is_some_and(|found| found.is_file() && (1..host::CHUNK as u64).contains(&found.len()));
        return match is_small.then(|| file.text(cx)) {
            Some(Ok(text)) => Lazy::window(cx, strings(cx, text.lines())?, 0..sequence::ENDLESS),
            Some(Err(error)) if error.cause != Cause::Read => Err(error),
            _ => Lazy::lines(cx, open(cx, source)?),
        }
        .map(Some);
    }
    Stream::of(source)
        .filter(|stream| stream.place(cx).is_none())
        .map(|stream| Lazy::lines(cx, stream))
        .transpose()
}

fn stream_of(cx: &Runtime, kept: Kept) -> Result<Stream> {
    let value = resolve(cx.get(kept));
    Stream::of(value).ok_or_else(|| wrong_type(cx, "a stream, as `open` makes", value))
}

/// The sequence of a stream that is on one, and the position.
fn place_of(cx: &Runtime, stream: Kept) -> Result<Option<(Kept, usize)>> {
    Ok(stream_of(cx, stream)?.place(cx).map(|(sequence, position)| (cx.keep(sequence), position)))
}

async fn next(cx: &mut Caller, stream: Kept, takes: bool) -> Result<Option<Value>> {
    let Some((sequence, position)) = place_of(cx, stream)? else {
        return Ok(stream_of(cx, stream)?
            .read(cx, |file| file.char(takes, cx.system(), cx))?
            .map(Value::char));
    };
    let item = force::item(cx, sequence, position).await?;
    stream_of(cx, stream)?.move_to(cx, position + usize::from(takes && item.is_some()));
    Ok(item)
}

/// The next element or character, which is passed. It fails at the end. With a count it gives so
/// many, or as many as are left.
#[builtin(name = "get", infix)]
async fn get(cx: &mut Caller, stream: Kept, count: Option<Kept>) -> Result<Option<Value>> {
    let Some(count) = count else { return next(cx, stream, true).await };
    let count = arithmetic::count(cx, cx.get(count))?;
    let Some((sequence, start)) = place_of(cx, stream)? else {
        let mut text = Text::default();
        stream_of(cx, stream)?.read(cx, |file| {
            let chars = std::iter::from_fn(|| file.char(true, cx.system(), cx).transpose());
            chars.take(count).try_for_each(|c| text.push_char(cx, c?))
        })?;
        return string(cx, &text).map(Some);
    };
    let mut end = start;
    while end - start < count && force::item(cx, sequence, end).await?.is_some() {
        cx.pause().await?;
        end += 1;
    }
    stream_of(cx, stream)?.move_to(cx, end);
    apply::copy_part(cx, cx.get(sequence), start..end).map(Some)
}

/// The next element or character, which is not passed. It fails at the end.
#[builtin(name = "peek", postfix)]
async fn peek(cx: &mut Caller, stream: Kept) -> Result<Option<Value>> {
    next(cx, stream, false).await
}

/// Writes the plain text of each value. On a `vector`, each value replaces the next element.
#[builtin(name = "put", infix)]
pub fn put(cx: &mut Runtime, stream: Stream, values: Vec<Forced>) -> Result<()> {
    let Some((sequence, position)) = stream.place(cx) else {
        let mut text = Text::default();
        values.iter().try_for_each(|value| print::plain(cx, &mut text, value.0))?;
        return stream.write(cx, &text);
    };
    let Some(vector) = sequence.as_vector().filter(|vector| !vector.is_frozen()) else {
        return Err(wrong_type(cx, "a stream on a `vector` or a file", sequence));
    };
    if position + values.len() > vector.len() {
        return Err(apply::out_of_range(cx, Value::index(vector.len()), Some(vector.len())));
    }
    stream.move_to(cx, position + values.len());
    (position..).zip(values).try_for_each(|(at, value)| vector.set(cx, at, value.0))
}

async fn seek_to(cx: &mut Caller, stream: Kept, to: SeekFrom) -> Result<()> {
    let Some((sequence, position)) = place_of(cx, stream)? else {
        return stream_of(cx, stream)?.seek(cx, to);
    };
    let wanted = match to {
        SeekFrom::Start(offset) => i128::from(offset),
        SeekFrom::Current(offset) => position as i128 + i128::from(offset),
        SeekFrom::End(offset) => force::length(cx, sequence).await? as i128 + i128::from(offset),
    };
    match usize::try_from(wanted) {
        Ok(at) if at == 0 || at < sequence::ENDLESS && force::has(cx, sequence, at - 1).await? => {
            stream_of(cx, stream).map(|stream| stream.move_to(cx, at))
        }
        _ => Err(Diagnostic::range(format!("position {wanted} is outside the stream"))),
    }
}

/// Moves to a position from the start. In a file, positions count bytes.
#[builtin(name = "seek", infix)]
async fn seek(cx: &mut Caller, stream: Kept, position: usize) -> Result<()> {
    seek_to(cx, stream, SeekFrom::Start(position as u64)).await
}

/// Moves forward by an offset, or back if that is negative.
#[builtin(name = "relseek", infix)]
async fn relseek(cx: &mut Caller, stream: Kept, offset: i64) -> Result<()> {
    seek_to(cx, stream, SeekFrom::Current(offset)).await
}

/// Moves to an offset from the end: -1 is before the last element.
#[builtin(name = "endseek", infix)]
async fn endseek(cx: &mut Caller, stream: Kept, offset: i64) -> Result<()> {
    seek_to(cx, stream, SeekFrom::End(offset)).await
}

/// The stream of standard input. `stdin lines` are its lines, and `stdin string` all that is left.
#[builtin(name = "stdin")]
fn stdin(cx: &Runtime) -> Result<Stream> {
    Stream::new(cx, Medium::Input, Value::NIL)
}

/// The stream of standard output.
#[builtin(name = "stdout")]
fn stdout(cx: &Runtime) -> Result<Stream> {
    Stream::new(cx, Medium::Output(host::Stream::Output), Value::NIL)
}

/// The stream of standard error.
#[builtin(name = "stderr")]
fn stderr(cx: &Runtime) -> Result<Stream> {
    Stream::new(cx, Medium::Output(host::Stream::Error), Value::NIL)
}
