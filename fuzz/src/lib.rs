//! What the fuzz targets do. A fault is a panic, a hang, or more memory than libFuzzer allows.

use q_core::raw::text::decode_source;
use q_core::raw::{Mode, command};
use q_lang::{DIALECTS, Dialect, Engine, Error, ErrorKind, Limits, Value};

const LIMITS: Limits = Limits::new().steps(8000).bytes(8 << 20).depth(500);

/// Reads a file's bytes as `Q --check` does, and as a host's `compile` does.
pub fn read(dialect: Dialect, bytes: &[u8]) {
    let Ok(text) = decode_source("fuzz", bytes.to_vec()) else { return };
    let mut q = engine(false);
    q.compile(dialect, "fuzz", &text).err().inspect(judge);
    command::run(&mut q, dialect, "fuzz", text, Mode::Check).err().inspect(judge);
}

/// Runs what follows a first line that names a dialect, a paragraph at a time, so that the engine
/// is used again after errors. With the feature `jit` all code is compiled to machine code.
pub fn evaluate(bytes: &[u8]) {
    const MOST_PARAGRAPHS: usize = 6;
    let text = String::from_utf8_lossy(bytes);
    let Some((name, source)) = text.split_once('\n') else { return };
    let Some(dialect) = q_lang::dialect(name) else { return };
    let mut q = engine(cfg!(feature = "jit"));
    // Only a sleep needs this.
    q.set_limits(LIMITS.time(std::time::Duration::from_millis(200)));
    for paragraph in source.split("\n\n").take(MOST_PARAGRAPHS) {
        let printer = DIALECTS[paragraph.len() % DIALECTS.len()];
        let shown = q.eval::<Value>(dialect, paragraph).and_then(|value| {
            q.print(dialect, &value)?;
            q.print(printer, &value)
        });
        shown.err().inspect(judge);
    }
    q.collect().err().inspect(judge);
}

fn engine(is_native: bool) -> Engine {
    let builder = Engine::builder().limits(LIMITS).stdout(std::io::sink()).stderr(std::io::sink());
    command::force_native(builder, is_native).build().expect("there is memory for an engine")
}

fn judge(error: &Error) {
    let report = format!("{error:#}");
    assert!(error.kind() != ErrorKind::Internal && report.len() <= 8192, "{report}");
}
