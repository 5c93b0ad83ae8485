//! What `load` and `compile-file` need: the text of source files, and the name of the script.

use q_core::raw::host::Allow;
use q_core::raw::*;

use super::files::blaming;
use super::open::encoding;
use crate::load::{dialect_of, runner};
use crate::port::{Encoding, Port};
use crate::primitives::arrays::Text;

pub static BUILTINS: &[Builtin] = &[
    HOST_SOURCE,
    FILE_SOURCE,
    SOURCE_STREAM,
    RUN_SOURCE,
    IS_LISP_SOURCE,
    IS_COMPILED_SOURCE,
    COMPILED_HEADER,
    SCRIPT_PATH,
    MAY_READ,
];

/// The first line of a compiled file.
const HEADER: &str = ";;; Written by COMPILE-FILE, to be read in the standard syntax.";

/// The path of the script that the command is running.
struct Script(String);

pub fn note_script(cx: &mut Runtime, script: Source) {
    if cx.try_state::<Script>().is_none() {
        cx.set_state(Script(script.name(cx).to_owned()));
    }
}

fn source(cx: &Runtime, value: Value) -> Result<Source> {
    value.as_source().ok_or_else(|| cx.type_error("source text", value))
}

/// The source that the host has for a name, or `NIL`.
#[builtin(name = "%host-source")]
fn host_source(cx: &mut Runtime, name: Text) -> Result<Option<Source>> {
    let name = name.owned(cx);
    cx.import(cx.dialect(), &name)?.map(|text| cx.source(&name, text)).transpose()
}

/// The source in a file.
#[builtin(name = "%file-source")]
fn file_source(
    cx: &Runtime,
    path: Text,
    pathname: Value,
    external_format: Value,
) -> Result<Source> {
    blaming(cx, path, pathname, |path| {
        let text = match encoding(cx, external_format)? {
            Encoding::Utf8 => cx.system().read_source(path, cx)?,
            Encoding::Latin1 => {
                let bytes = cx.system().open(path, cx)?.rest(cx.system(), cx)?;
                cx.reserve(5 * bytes.len())?;
                q_core::raw::text::normalize_source(&Encoding::latin1(&bytes)).into_owned()
            }
        };
        cx.source(path, text)
    })
}

/// A stream that reads source, and whose errors have their places in it.
#[builtin(name = "%source-stream")]
fn source_stream(cx: &Runtime, text: Value) -> Result<Port> {
    Ok(Port::over(cx, source(cx, text)?.input(cx, Mode::Load)))
}

/// Runs source in the dialect that its name's extension gives.
#[builtin(name = "%run-source")]
fn run_source(cx: &mut Runtime, text: Value) -> Result<Value> {
    let dialect = dialect_of(cx, source(cx, text)?.name(cx));
    let runner = runner(cx, dialect)?;
    cx.tail_call(runner, [text])
}

/// Whether source is in Lisp.
#[builtin(name = "%lisp-source-p")]
fn is_lisp_source(cx: &Runtime, text: Value) -> Result<bool> {
    Ok(dialect_of(cx, source(cx, text)?.name(cx)) == cx.dialect())
}

/// Whether `compile-file` wrote some source.
#[builtin(name = "%compiled-source-p")]
fn is_compiled_source(cx: &Runtime, text: Value) -> Result<bool> {
    Ok(source(cx, text)?.text(cx).starts_with(HEADER))
}

/// The first line of a compiled file.
#[builtin(name = "%compiled-header")]
fn compiled_header() -> &'static str {
    HEADER
}

/// The path of the script that the command is running, or `NIL`.
#[builtin(name = "%script-path")]
fn script_path(cx: &Runtime) -> Option<String> {
    cx.try_state::<Script>().map(|script| script.0.clone())
}

/// Whether the script has the permission to read files.
#[builtin(name = "%may-read")]
fn may_read(cx: &Runtime) -> bool {
    cx.system().allowed().contains(Allow::READ)
}
