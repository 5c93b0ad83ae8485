//! Opening files as streams.

use q_core::raw::host::{Contents, IfAbsent, IfPresent, Storing, Terms};
use q_core::raw::*;

use super::files::blaming;
use super::options::{Choice, is_keyword};
use super::streams::Stream;
use crate::port::{Encoding, Port, Unit};
use crate::primitives::arrays::Text;

pub static BUILTINS: &[Builtin] = &[OPEN, STREAM_FILE, NAME_STREAM];

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Input,
    Output,
    Both,
    Probe,
}

const DIRECTION: Choice<Direction> = Choice {
    expected: ":INPUT, :OUTPUT, :IO or :PROBE",
    meanings: &[
        (":input", Direction::Input),
        (":output", Direction::Output),
        (":io", Direction::Both),
        (":probe", Direction::Probe),
    ],
    for_nil: None,
};

const IF_EXISTS: Choice<IfPresent> = Choice {
    expected: ":ERROR, :SUPERSEDE, :APPEND, :OVERWRITE, :NEW-VERSION, :RENAME, :RENAME-AND-DELETE or NIL",
    meanings: &[
        (":error", IfPresent::Fail),
        (":supersede", IfPresent::Supersede),
        (":append", IfPresent::Append),
        (":overwrite", IfPresent::Overwrite),
        (":new-version", IfPresent::Supersede),
        (":rename", IfPresent::Supersede),
        (":rename-and-delete", IfPresent::Supersede),
    ],
    for_nil: Some(IfPresent::Decline),
};

const IF_DOES_NOT_EXIST: Choice<Option<IfAbsent>> = Choice {
    expected: ":ERROR, :CREATE or NIL",
    meanings: &[
        (":error", Some(IfAbsent::Fail)),
        (":create", Some(IfAbsent::Create)),
        (":default", None),
    ],
    for_nil: Some(Some(IfAbsent::Decline)),
};

const EXTERNAL_FORMAT: Choice<Encoding> = Choice {
    expected: "the external format :UTF-8 or :LATIN-1",
    meanings: &[
        (":default", Encoding::Utf8),
        (":utf-8", Encoding::Utf8),
        (":utf8", Encoding::Utf8),
        (":latin-1", Encoding::Latin1),
        (":latin1", Encoding::Latin1),
        (":iso-8859-1", Encoding::Latin1),
        (":iso8859-1", Encoding::Latin1),
    ],
    for_nil: None,
};

pub fn encoding(cx: &Runtime, external_format: Value) -> Result<Encoding> {
    EXTERNAL_FORMAT.meaning(cx, external_format)
}

/// Does the work of `open`. The options are its direction, what to do if the file exists and if it
/// does not, what `%element-bytes` gives, and the external format.
#[builtin(name = "%open")]
fn open(cx: &mut Runtime, path: Text, pathname: Value, options: &[Value]) -> Result<Option<Port>> {
    let &[direction, if_exists, if_absent, bytes, format] = options else {
        return Err(Diagnostic::new(Cause::Arity, "opening a file takes five options"));
    };
    let (direction, encoding) = (DIRECTION.meaning(cx, direction)?, encoding(cx, format)?);
    let if_present = IF_EXISTS.meaning(cx, if_exists)?;
    let if_absent =
        IF_DOES_NOT_EXIST.meaning(cx, if_absent)?.unwrap_or(match (direction, if_present) {
            (Direction::Probe, _) => IfAbsent::Decline,
            (Direction::Input, _) | (_, IfPresent::Append | IfPresent::Overwrite) => IfAbsent::Fail,
            _ => IfAbsent::Create,
        });
    let keeps_backup =
        [":rename", ":new-version"].iter().any(|name| is_keyword(cx, if_exists, name));
    let terms = Terms { if_present, if_absent, reads: direction == Direction::Both };
    let port = blaming(cx, path, pathname, |path| match direction {
        Direction::Output | Direction::Both => for_output(cx, path, terms, keeps_backup),
        _ if !goes_on(cx, path, if_absent)? => Ok(None),
        Direction::Input => Port::reading_file(cx, path).map(Some),
        Direction::Probe => {
            cx.system().metadata(path).and_then(|_| Port::naming_file(cx, path)).map(Some)
        }
    })?;
    let Some(port) = port else { return Ok(None) };
    let unit = bytes.as_fixnum().map(|bytes| Unit {
        bytes: bytes.unsigned_abs().clamp(1, u16::MAX.into()) as usize,
        is_signed: bytes < 0,
    });
    port.set_pathname(cx, pathname);
    port.set_format(cx, encoding, unit);
    if if_present == IfPresent::Append && port.is_output(cx) {
        port.move_to(cx, None)?;
    }
    Ok(Some(port))
}

/// A backup is a copy, so that the old file too stays until the new one is closed.
fn for_output(cx: &Runtime, path: &str, terms: Terms, keeps_backup: bool) -> Result<Option<Port>> {
    if keeps_backup && cx.system().look_for(path)?.is_some_and(|old| old.is_file()) {
        cx.system().store(&backup_name(cx, path)?, Storing::Replace, Contents::Named(path), cx)?;
    }
    let file = cx.system().open_output(path, terms, cx)?;
    let open = if terms.reads { Port::updating_file } else { Port::writing_file };
    file.map(|file| open(cx, path, file)).transpose()
}

/// `NAME.bak`, or the first of `NAME.bak.1` and so on that is free.
fn backup_name(cx: &Runtime, path: &str) -> Result<String> {
    const STEPS_PER_LOOK: usize = 200;
    let (mut name, mut count) = (format!("{path}.bak"), 0);
    while cx.system().has_name(&name)? {
        cx.charge(STEPS_PER_LOOK)?;
        count += 1;
        name = format!("{path}.bak.{count}");
    }
    Ok(name)
}

/// Makes a missing file if that is asked for, and says whether opening it for input should go on.
fn goes_on(cx: &Runtime, path: &str, if_absent: IfAbsent) -> Result<bool> {
    if if_absent == IfAbsent::Fail || cx.system().exists(path)? {
        return Ok(true);
    }
    if if_absent == IfAbsent::Create {
        let terms = Terms { if_present: IfPresent::Decline, if_absent, reads: false };
        cx.system().open_output(path, terms, cx)?;
    }
    Ok(if_absent == IfAbsent::Create)
}

/// The pathname of a file stream or, if another dialect opened it, its path. For all else, `NIL`.
#[builtin(name = "%stream-file")]
fn stream_file(cx: &Runtime, value: Value) -> Result<Value> {
    let Some(port) = Port::of(value).map(|port| port.meant(cx)).transpose()? else {
        return Ok(Value::NIL);
    };
    match port.file_name(cx) {
        Some(_) if !port.pathname().is_nil() => Ok(port.pathname()),
        path => path.map(str::to_owned).into_result(cx),
    }
}

/// Tells a file stream the new pathname and path of its file, or with no path that it is deleted.
#[builtin(name = "%name-stream")]
fn name_stream(cx: &Runtime, stream: Stream, pathname: Value, path: Option<Text>) -> Result<()> {
    let port = stream.0.meant(cx)?;
    port.set_pathname(cx, pathname);
    port.follow_file(cx, path.map(|path| path.owned(cx)).as_deref())
}
