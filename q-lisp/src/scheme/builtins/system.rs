//! The system interface.

use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use q_core::raw::*;

use crate::load::{RUN_FILE, dialect_of, source_of};
use crate::primitives::process::COMMAND_LINE;
use crate::scheme::environment::Environment;
use crate::scheme::expand;
use crate::scheme::state_of;

pub static BUILTINS: &[Builtin] = &[
    LOAD,
    FILE_EXISTS,
    COMMAND_LINE,
    GET_ENVIRONMENT_VARIABLE,
    GET_ENVIRONMENT_VARIABLES,
    EMERGENCY_EXIT,
    EXIT,
    CURRENT_SECOND,
    CURRENT_JIFFY,
    JIFFIES_PER_SECOND,
    FEATURES,
];

/// Runs a file in an environment, by default that of the prompt. A file whose extension names
/// another dialect is run by that dialect.
#[builtin(name = "load")]
fn load(cx: &mut Runtime, path: String, top: Option<Environment>) -> Result<Value> {
    if dialect_of(cx, &path) != cx.dialect() {
        let (run, path) = (cx.builtin(&RUN_FILE)?, cx.string(&path)?);
        return cx.tail_call(run, [path.into()]);
    }
    let input = source_of(cx, &path)?.input(cx, Mode::Load);
    state_of(cx, input).set_cdr(cx, top.unwrap_or_else(|| Environment::interaction(cx)).into());
    cx.tail_evaluate(input)
}

/// Whether a file exists.
#[builtin(name = "file-exists?")]
fn file_exists(cx: &Runtime, path: String) -> Result<bool> {
    cx.system().exists(path)
}

/// The value of an environment variable, or `#f`.
#[builtin(name = "get-environment-variable")]
fn get_environment_variable(cx: &Runtime, name: String) -> Result<Option<String>> {
    cx.system().variable(&name)
}

/// A list of a pair of the name and the value of each environment variable.
#[builtin(name = "get-environment-variables")]
fn get_environment_variables(cx: &Runtime) -> Result<Value> {
    let mut entries = ListBuilder::default();
    for (name, value) in cx.system().variables()? {
        cx.charge(1 + (name.len() + value.len()) / 16)?;
        entries.push(cx, cx.cons(cx.string(&name)?.into(), cx.string(&value)?.into()))?;
    }
    Ok(entries.finish(cx, Value::NIL))
}

fn exiting(status: Option<Value>) -> Diagnostic {
    let status = match status.unwrap_or(Value::TRUE) {
        Value::FALSE => 1,
        status => status.as_i64().map_or(0, |status| i32::from(status as u8)),
    };
    Diagnostic::new(Cause::Exit(status), format!("the script exited with status {status}"))
}

/// Ends the script at once. The status is 0 by default and for `#t`, and 1 for `#f`.
#[builtin(name = "emergency-exit")]
fn emergency_exit(status: Option<Value>) -> Result<()> {
    Err(exiting(status))
}

/// Ends the script as `emergency-exit` does, once the outstanding after thunks have run.
#[builtin(name = "exit")]
fn exit(cx: &mut Runtime, status: Option<Value>) -> Result<Value> {
    cx.stop_after_cleanups(exiting(status))
}

/// The seconds since the start of 1970.
#[builtin(name = "current-second")]
fn current_second() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

/// The microseconds since a moment that is fixed for the process.
#[builtin(name = "current-jiffy")]
fn current_jiffy() -> i64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_micros() as i64
}

/// How many jiffies make a second.
#[builtin(name = "jiffies-per-second")]
fn jiffies_per_second() -> i64 {
    1_000_000
}

/// The list of the features that `cond-expand` knows.
#[builtin(name = "features")]
fn features(cx: &Runtime) -> Result<Value> {
    let features = expand::FEATURES.iter().map(|feature| cx.intern(feature).map(Value::from));
    cx.list(features.collect::<Result<Vec<_>>>()?)
}
