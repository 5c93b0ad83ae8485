//! Other programs, the environment, and the end of a script.

use q_core::raw::host::{Action, Destination, Feed, Pipeline, Stage};

use super::{failed, lines, string_of};
use crate::prelude::*;
use crate::{call, names};

pub const BUILTINS: &[Builtin] = &[EXIT, GETENV, SETENV];

pub fn run_program(cx: &Runtime, line: &str) -> Result<Value> {
    let action = Action::Program(["/bin/sh", "-c", line].map(str::to_owned).into());
    let pipeline = Pipeline {
        input: Feed::Inherited,
        stages: vec![Stage { action, redirections: Vec::new(), must_succeed: true }],
    };
    let ending = cx
        .system()
        .run(&pipeline, Destination::Captured, cx)
        .map_err(|error| failed(error, "os"))?;
    if ending.status != 0 {
        return Err(signal("os", format!("`{line}` ended with the status {}", ending.status)));
    }
    if ending.captured.is_empty() { Ok(IDENTITY) } else { lines(cx, &ending.captured) }
}

/// Ends the script with a status, after calling `.z.exit` with it if that is set.
#[builtin(name = "exit")]
fn exit(cx: &mut Runtime, status: Value) -> Result<Value> {
    exit_with(
        cx,
        integer_of(status).ok_or_else(|| wrong_type(cx, "an integer as the status", status))?
            as i32,
    )
}

pub fn exit_with(cx: &mut Runtime, status: i32) -> Result<Value> {
    let name = cx.intern(".z.exit")?;
    let Some(handler) = names::get(cx, name)?.filter(|handler| *handler != IDENTITY) else {
        return Err(Diagnostic::new(Cause::Exit(status), "the script has ended"));
    };
    // The handler runs once, and the script ends even if it fails.
    names::set(cx, name, IDENTITY)?;
    let leave = Function::projection(cx, cx.builtin(&LEAVE)?.into(), &[Value::int(status)])?;
    let both = Function::composition(cx, leave, handler)?;
    call::trap(cx, both, &[Atom::Whole(Type::Int, status.into()).value(cx)], leave)
}

#[builtin(name = "%exit")]
fn leave(cx: &mut Runtime, status: Value, _outcome: Value) -> Result<Value> {
    exit(cx, status)
}

/// The value of an environment variable, or `""`. It takes a list of names too.
#[builtin(name = "getenv")]
fn getenv(cx: &Runtime, name: Value) -> Result<Value> {
    if List::of_type(name, Type::Symbol).is_some() {
        return collect(cx, count(name), |at| getenv(cx, item(cx, name, at)?));
    }
    let value = cx.system().variable(&string_of(cx, name)?).map_err(|error| failed(error, "os"))?;
    List::text(cx, value.unwrap_or_default()).map(Value::from)
}

/// Sets an environment variable, for this engine and the programs that it runs.
#[builtin(name = "setenv")]
fn setenv(cx: &mut Runtime, name: Value, value: Value) -> Result<()> {
    let (name, value) = (string_of(cx, name)?, string_of(cx, value)?);
    cx.system_mut().set_variable(&name, Some(&value)).map_err(|error| failed(error, "domain"))
}
