//! What `load` does in both dialects: a file is run by the dialect that its extension names.

use q_core::raw::*;

use crate::package::{setting, special};

/// The dialect that a file's extension names, or else the running one.
pub fn dialect_of(cx: &Runtime, path: &str) -> Result<DialectId> {
    let Some(name) = q_core::text::dialect_of(path) else { return Ok(cx.dialect()) };
    cx.dialect_named(name).ok_or_else(|| {
        Diagnostic::other(format!("{path} is in the dialect {name}, which this engine lacks"))
    })
}

/// Runs a file at the top level of its dialect. What a Lisp file does to `*package*` and
/// `*readtable*` ends with it.
#[builtin(name = "load")]
pub async fn run_file(cx: &mut Caller, path: String) -> Result<()> {
    let dialect = dialect_of(cx, &path)?;
    let text = cx.system().read_source(&path, cx)?;
    cx.install(dialect)?;
    if cx.dialect_named("lisp") == Some(dialect) {
        for spelling in ["*package*", "*readtable*"] {
            let cell = cx.as_dialect(dialect, |cx| special(cx, spelling))?;
            let value = cx.as_dialect(dialect, |cx| setting(cx, spelling))?;
            cx.bind(cell, value)?;
        }
    }
    let input = cx.keep(cx.source(&path, text)?.input(cx, Mode::Load));
    let evaluator = cx.evaluator(dialect)?;
    cx.call(evaluator, [cx.get(input)]).await.map(drop)
}
