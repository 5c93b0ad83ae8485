//! What the environment chapter needs of the system and the engine: clocks, names and figures.

use std::time::{Duration, UNIX_EPOCH};

use q_core::raw::number::{Integer, Real};
use q_core::raw::*;

use super::{library, macros};
use crate::package::flip_case;
use crate::primitives::process::COMMAND_LINE;

pub static BUILTINS: &[Builtin] = &[
    GET_INTERNAL_REAL_TIME,
    GET_INTERNAL_RUN_TIME,
    UNIX_TIME,
    ZONE_AT,
    SLEEP,
    LISP_IMPLEMENTATION_VERSION,
    MACHINE_TYPE,
    MACHINE_INSTANCE,
    SOFTWARE_TYPE,
    SOFTWARE_VERSION,
    HOME,
    COMMAND_LINE,
    USAGE,
    INSTRUCTIONS,
    BUILTIN_DOCUMENTATION,
    FUNCTION_TITLE,
    library::docstrings::LIBRARY_TEXT,
    macros::docstrings::MACRO_DOCUMENTATION,
];

/// The microseconds since some fixed moment.
#[builtin(name = "get-internal-real-time")]
fn get_internal_real_time(cx: &Runtime) -> i64 {
    cx.system().steady_time().as_micros() as i64
}

/// The microseconds for which the process has computed.
#[builtin(name = "get-internal-run-time")]
fn get_internal_run_time(cx: &Runtime) -> i64 {
    cx.system().processor_time().as_micros() as i64
}

/// The seconds since 1970 began.
#[builtin(name = "%unix-time")]
fn unix_time(cx: &Runtime) -> i64 {
    cx.system().now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() as i64
}

/// The seconds that local time is behind UTC at a Unix time, and whether it is summer time.
#[builtin(name = "%zone-at")]
fn zone_at(cx: &mut Runtime, time: i64) -> Result<Value> {
    let zone = cx.system().zone_at(time);
    cx.values(&[cx.integer(-zone.seconds_east), cx.truth(zone.is_summer_time)])
}

/// Waits for some seconds, which count toward the time limit.
#[builtin(name = "sleep")]
fn sleep(cx: &Runtime, seconds: Value) -> Result<()> {
    let time = seconds.as_real().as_deref().map(Real::to_f64).filter(|time| *time >= 0.0);
    let time = time.ok_or_else(|| cx.type_error("a non-negative real number", seconds))?;
    cx.system().sleep(Duration::try_from_secs_f64(time).unwrap_or(Duration::MAX), cx)
}

/// The version of this implementation.
#[builtin(name = "lisp-implementation-version")]
fn lisp_implementation_version() -> &'static str {
    env!("CARGO_PKG_VERSION")
}

/// The architecture of the processor.
#[builtin(name = "machine-type")]
fn machine_type() -> &'static str {
    std::env::consts::ARCH
}

/// The name of the machine, or `NIL` without the permission to read the environment.
#[builtin(name = "machine-instance")]
fn machine_instance(cx: &Runtime) -> Option<String> {
    cx.system().machine().ok().map(|machine| machine.name)
}

/// The name of the operating system.
#[builtin(name = "software-type")]
fn software_type() -> &'static str {
    std::env::consts::OS
}

/// The release of the operating system, or `NIL` without the permission to read the environment.
#[builtin(name = "software-version")]
fn software_version(cx: &Runtime) -> Option<String> {
    cx.system().machine().ok().map(|machine| machine.system_release)
}

/// The path of the user's home directory.
#[builtin(name = "%home")]
fn home(cx: &Runtime) -> Result<String> {
    cx.system().home()
}

/// How many bytes the heap holds, and how many steps have been counted.
#[builtin(name = "%usage")]
fn usage(cx: &mut Runtime) -> Result<Value> {
    let (bytes, steps) = cx.usage();
    cx.values(&[Value::index(bytes), cx.number(Integer::from(steps))])
}

/// A list of strings for the instructions of a function, which is empty if it is built in.
#[builtin(name = "%instructions")]
fn instructions(cx: &Runtime, function: Procedure) -> Result<Value> {
    let lines = function.listing(cx).unwrap_or_default();
    cx.charge(lines.len())?;
    cx.list(lines.into_iter().map(|line| line.into_result(cx)).collect::<Result<Vec<_>>>()?)
}

/// What a builtin function says of itself, or `NIL` for another function.
#[builtin(name = "%builtin-documentation")]
fn builtin_documentation(function: Procedure) -> Option<&'static str> {
    function.builtin().filter(|builtin| !builtin.name.starts_with('%')).map(|builtin| builtin.doc)
}

/// The text of the name that a function was defined with, or `NIL`.
#[builtin(name = "%function-title")]
fn function_title(cx: &Runtime, function: Procedure) -> Option<String> {
    let name = function.name(cx)?;
    Some(if function.builtin().is_some() { flip_case(name) } else { name.into() }.into_owned())
}
