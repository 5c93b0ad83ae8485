//! What `load` does in both dialects: a file is run by the dialect that its extension names.

use q_core::raw::*;

use crate::package::{setting, special};

/// The dialect that a file's extension names, or else the running one.
pub fn dialect_of(cx: &Runtime, path: &str) -> DialectId {
    cx.dialect_of_file(path).unwrap_or(cx.dialect())
}

/// The source of a file, from the host if that has it.
pub fn source_of(cx: &mut Runtime, path: &str) -> Result<Source> {
    let text = cx.import(cx.dialect(), path)?;
    cx.source(path, text.map_or_else(|| cx.system().read_source(path, cx), Ok)?)
}

/// The procedure that runs source in a dialect.
pub fn runner(cx: &mut Runtime, dialect: DialectId) -> Result<Procedure> {
    cx.install(dialect)?;
    cx.builtin_of(dialect, &RUN_SOURCE, &[])
}

/// Runs a file at the top level of its dialect.
#[builtin(name = "load")]
pub async fn run_file(cx: &mut Caller, path: String) -> Result<()> {
    let run = {
        let (dialect, source) = (dialect_of(cx, &path), source_of(cx, &path)?);
        let runner = runner(cx, dialect)?;
        cx.call(runner, [source.into()])
    };
    run.await.map(drop)
}

/// Runs source in the running dialect. What Lisp does to `*package*` and `*readtable*` ends with it.
#[builtin(name = "load")]
pub async fn run_source(cx: &mut Caller, source: Kept) -> Result<bool> {
    let dialect = cx.dialect();
    if cx.dialect_named("lisp") == Some(dialect) {
        for spelling in ["*package*", "*readtable*"] {
            let (cell, value) = (special(cx, spelling)?, setting(cx, spelling)?);
            cx.bind(cell, value)?;
        }
    }
    cx.evaluate(source, Mode::Load).await.map(|()| true)
}
