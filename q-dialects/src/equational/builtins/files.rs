//! Files and the standard streams.

use q_core::raw::Str;
use q_core::raw::host::{IfAbsent, IfPresent, OpenFile, Stream, Terms};

use super::strings::text_of;
use super::{rules, unsuitable};
use crate::equational::common::*;

pub const RULES: &[Builtin] = rules![FOPEN, FCLOSE, FWRITES, FREADS, FREADC, FEOF];

fn read<T>(cx: &Runtime, file: File, read: impl FnOnce(&mut OpenFile) -> Result<T>) -> Result<T> {
    match &mut *file.channel(cx).borrow_mut() {
        Channel::Input => {
            cx.system().flush()?;
            read(&mut *cx.system().input()?)
        }
        Channel::Reading(file) => read(file),
        _ => Err(unsuitable()),
    }
}

/// The prelude's variables and their values.
pub fn standard_variables(cx: &Runtime) -> Result<[(&'static str, Value); 4]> {
    let arguments = cx.system().arguments.iter().map(|text| cx.string(text).map(Value::from));
    Ok([
        ("ARGS", cx.list(arguments.collect::<Result<Vec<_>>>()?)?),
        ("INPUT", File::new(cx, Channel::Input).into()),
        ("OUTPUT", File::new(cx, Channel::Standard(Stream::Output)).into()),
        ("ERROR", File::new(cx, Channel::Standard(Stream::Error)).into()),
    ])
}

/// `fopen Name Mode` opens a file to read (`"r"`), to write (`"w"`) or to append (`"a"`). If the
/// system cannot, it stays unreduced; if the host does not allow it, that is an error.
#[builtin(name = "fopen")]
fn fopen(cx: &Runtime, name: Str, mode: Str) -> Result<File> {
    const APPENDING: Terms =
        Terms { if_present: IfPresent::Append, if_absent: IfAbsent::Create, reads: false };
    let (system, name, mode) = (cx.system(), text_of(cx, name)?, text_of(cx, mode)?);
    let channel = match mode.strip_suffix('b').unwrap_or(&mode) {
        "r" => system.open(&*name, cx).map(Channel::Reading),
        "w" => system.create(&name, cx).map(Channel::Writing),
        "a" => system
            .open_output(&name, APPENDING, cx)
            .and_then(|file| file.map(Channel::Writing).ok_or_else(unsuitable)),
        _ => Err(unsuitable()),
    };
    let channel =
        channel.map_err(|error| if error.cause == Cause::File { unsuitable() } else { error });
    File::opened(cx, channel?)
}

/// Closes a file that `fopen` gave.
#[builtin(name = "fclose")]
fn fclose(cx: &Runtime, file: File) -> Result<()> {
    match file.channel(cx).replace(Channel::Closed) {
        Channel::Reading(open) | Channel::Writing(open) => open.close(cx.system(), cx),
        other => {
            file.channel(cx).replace(other);
            Err(unsuitable())
        }
    }
}

/// Writes a string to a file.
#[builtin(name = "fwrites")]
fn fwrites(cx: &Runtime, file: File, text: Str) -> Result<()> {
    cx.charge(1 + text.len() / 16)?;
    match &mut *file.channel(cx).borrow_mut() {
        Channel::Standard(stream) => cx.system().write(*stream, &text.text(cx)),
        Channel::Writing(open) => open.write(text.text(cx).as_bytes(), cx.system(), cx),
        _ => Err(unsuitable()),
    }
}

/// The next line of a file, without its end. At the end of the file it stays unreduced.
#[builtin(name = "freads")]
fn freads(cx: &Runtime, file: File) -> Result<Str> {
    read(cx, file, |open| cx.string(open.line(cx.system(), cx)?.ok_or_else(unsuitable)?))
}

/// The next character of a file.
#[builtin(name = "freadc")]
fn freadc(cx: &Runtime, file: File) -> Result<Str> {
    cx.string_of(
        1,
        read(cx, file, |open| open.char(true, cx.system(), cx)?.ok_or_else(unsuitable))?,
    )
}

/// Whether all of a file has been read.
#[builtin(name = "feof")]
fn feof(cx: &Runtime, file: File) -> Result<bool> {
    read(cx, file, |open| Ok(open.char(false, cx.system(), cx)?.is_none()))
}
