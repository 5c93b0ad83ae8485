//! Opening, finding and deleting files, which are named by strings.

use std::path::Path;

use q_core::host::{IfAbsent, IfPresent, Terms};
use q_core::raw::*;

use super::options::{is_keyword, keywords};
use crate::package;
use crate::port::Port;

pub static BUILTINS: &[Builtin] = &[OPEN, PROBE_FILE, DELETE_FILE];

#[derive(Clone, Copy)]
enum Direction {
    Input,
    Output,
    Probe,
}

/// An option of `open` whose values are keywords.
struct Choice<T: 'static> {
    name: &'static str,
    expected: &'static str,
    built: &'static [(&'static str, T)],
    unbuilt: &'static [&'static str],
    for_nil: Option<T>,
}

const DIRECTION: Choice<Direction> = Choice {
    name: ":DIRECTION",
    expected: ":INPUT, :OUTPUT or :PROBE",
    built: &[
        (":input", Direction::Input),
        (":output", Direction::Output),
        (":probe", Direction::Probe),
    ],
    unbuilt: &[":io"],
    for_nil: None,
};

const IF_EXISTS: Choice<IfPresent> = Choice {
    name: ":IF-EXISTS",
    expected: ":ERROR, :SUPERSEDE, :APPEND, :OVERWRITE or NIL",
    built: &[
        (":error", IfPresent::Fail),
        (":supersede", IfPresent::Supersede),
        (":append", IfPresent::Append),
        (":overwrite", IfPresent::Overwrite),
    ],
    unbuilt: &[":new-version", ":rename", ":rename-and-delete"],
    for_nil: Some(IfPresent::Decline),
};

const IF_DOES_NOT_EXIST: Choice<IfAbsent> = Choice {
    name: ":IF-DOES-NOT-EXIST",
    expected: ":ERROR, :CREATE or NIL",
    built: &[(":error", IfAbsent::Fail), (":create", IfAbsent::Create)],
    unbuilt: &[],
    for_nil: Some(IfAbsent::Decline),
};

impl<T: Copy> Choice<T> {
    fn meaning(&self, cx: &Runtime, given: Option<Value>) -> Result<Option<T>> {
        let Some(given) = given else { return Ok(None) };
        if self.unbuilt.iter().any(|keyword| is_keyword(cx, given, keyword)) {
            return Err(not_built(cx, self.name, given));
        }
        let built = self.built.iter().find(|(keyword, _)| is_keyword(cx, given, keyword));
        let meaning = if given.is_nil() { self.for_nil } else { built.map(|(_, it)| *it) };
        meaning.map(Some).ok_or_else(|| cx.type_error(self.expected, given))
    }
}

fn not_built(cx: &Runtime, option: &str, given: Value) -> Diagnostic {
    Diagnostic::other(format!("opening a file with {option} {} is not built yet", cx.show(given)))
}

/// Acts on the path that a string or a file stream gives. A file error names `file` as its pathname.
fn with_path<T>(cx: &Runtime, file: Value, action: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let path = match Port::of(file).and_then(|port| port.file_name(cx)) {
        Some(name) => name.to_owned(),
        None => argument::<String>(cx, &file)?,
    };
    action(&path).map_err(|error| match error.cause {
        Cause::File | Cause::Denied => cx.blame(error, file),
        _ => error,
    })
}

/// A character stream on a file, or `NIL` if `:if-exists` or `:if-does-not-exist` asks for that.
#[builtin(name = "open")]
fn open(cx: &mut Runtime, file: Value, options: &[Value]) -> Result<Option<Port>> {
    let names =
        [":direction", ":if-exists", ":if-does-not-exist", ":element-type", ":external-format"];
    let [direction, if_present, if_absent, element, format] = keywords(cx, options, names)?;
    check_is_text(cx, element, format)?;
    let cx = &*cx;
    let direction = DIRECTION.meaning(cx, direction)?.unwrap_or(Direction::Input);
    let if_present = IF_EXISTS.meaning(cx, if_present)?.unwrap_or(IfPresent::Fail);
    let if_absent =
        IF_DOES_NOT_EXIST.meaning(cx, if_absent)?.unwrap_or(match (direction, if_present) {
            (Direction::Probe, _) => IfAbsent::Decline,
            (Direction::Input, _) | (_, IfPresent::Append | IfPresent::Overwrite) => IfAbsent::Fail,
            (Direction::Output, _) => IfAbsent::Create,
        });
    with_path(cx, file, |path| match direction {
        Direction::Output => {
            let file =
                cx.system().open_output(path, Terms { if_present, if_absent, reads: false }, cx)?;
            file.map(|file| Port::writing_file(cx, path, file)).transpose()
        }
        _ if !goes_on(cx, path, if_absent)? => Ok(None),
        Direction::Input => Port::reading_file(cx, path).map(Some),
        Direction::Probe => {
            cx.system().metadata(path)?;
            Port::naming_file(cx, path).map(Some)
        }
    })
}

fn check_is_text(cx: &mut Runtime, element: Option<Value>, format: Option<Value>) -> Result<()> {
    let character = package::symbol(cx, "character")?;
    if let Some(other) = element.filter(|it| *it != character && !is_keyword(cx, *it, ":default")) {
        return Err(not_built(cx, ":ELEMENT-TYPE", other));
    }
    let is_utf8 = |it| [":default", ":utf-8", ":utf8"].iter().any(|name| is_keyword(cx, it, name));
    let other = format.filter(|it| !is_utf8(*it));
    other.map_or(Ok(()), |other| Err(not_built(cx, ":EXTERNAL-FORMAT", other)))
}

/// Makes a missing file if that is asked for, and says whether opening it for input should go on.
fn goes_on(cx: &Runtime, path: &str, if_absent: IfAbsent) -> Result<bool> {
    if if_absent == IfAbsent::Fail || cx.system().exists(path)? {
        return Ok(true);
    }
    if if_absent == IfAbsent::Create {
        cx.system().open_output(
            path,
            Terms { if_present: IfPresent::Decline, if_absent, reads: false },
            cx,
        )?;
    }
    Ok(if_absent == IfAbsent::Create)
}

/// The true name of a file, from the root and with no link in it, or `NIL` if there is no such file.
#[builtin(name = "probe-file")]
fn probe_file(cx: &Runtime, file: Value) -> Result<Option<String>> {
    with_path(cx, file, |path| {
        if !cx.system().exists(path)? {
            return Ok(None);
        }
        let name = cx.system().canonical(Path::new(path))?.into_os_string().into_string();
        let not_text = || format!("the true name of {path} is not UTF-8");
        name.map(Some).map_err(|_| Diagnostic::new(Cause::File, not_text()))
    })
}

/// Deletes a file, and gives `T`.
#[builtin(name = "delete-file")]
fn delete_file(cx: &Runtime, file: Value) -> Result<bool> {
    with_path(cx, file, |path| cx.system().remove(path, cx)).map(|()| true)
}
