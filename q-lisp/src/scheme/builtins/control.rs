//! Continuations, parameters, promises and `eval`.

use q_core::raw::*;

use crate::port::{self, Standard};
use crate::scheme::environment::{Environment, Sight};
use crate::scheme::expand::{Keyword, expand};
use crate::scheme::library;

pub static BUILTINS: &[Builtin] = &[
    MAKE_PARAMETER,
    MAKE_PROMISE,
    IS_PROMISE,
    IS_PROMISE_DONE,
    PROMISE_CONTENT,
    PROMISE_ADOPT,
    EVAL,
    ENVIRONMENT,
    INTERACTION_ENVIRONMENT,
    SCHEME_REPORT_ENVIRONMENT,
    NULL_ENVIRONMENT,
    control::CALL_CC,
    control::CALL_CC.named("call/cc"),
    control::APPLY,
    control::VALUES,
];

/// A parameter object, which has captured its global and its converter or else `#f`.
#[builtin(name = "parameter")]
fn parameter(cx: &mut Runtime, cell: Global, _converter: Value) -> Result<Value> {
    cx.require(cell)
}

/// A new parameter with a value, and with a procedure that converts each value that it is given.
#[builtin(name = "make-parameter")]
async fn make_parameter(
    cx: &mut Caller,
    value: Kept,
    converter: Option<Kept>,
) -> Result<Procedure> {
    let value = match converter {
        Some(converter) => cx.call(converter, [cx.get(value)]).await?,
        None => cx.get(value),
    };
    let cell = cx.provided_global(Value::FALSE, value);
    cx.closure(&PARAMETER, &[cell.into(), converter.map_or(Value::FALSE, |kept| cx.get(kept))])
}

/// The parameter with a name such as `current-output-port`.
pub fn port_parameter(cx: &mut Runtime, name: &str) -> Result<Option<Procedure>> {
    let which = match name {
        "current-input-port" => Standard::Input,
        "current-output-port" => Standard::Output,
        "current-error-port" => Standard::Error,
        _ => return Ok(None),
    };
    let cell = port::current(cx, which);
    cx.closure(&PARAMETER, &[cell.into(), Value::FALSE]).map(Some)
}

fn captured_by(cx: &Runtime, parameter: Value, index: usize) -> Result<Value> {
    let is_parameter =
        |p: &Procedure| p.builtin().is_some_and(|builtin| builtin.name == PARAMETER.name);
    let found = parameter.as_procedure().filter(is_parameter);
    Ok(found.ok_or_else(|| cx.type_error("a parameter", parameter))?.captured()[index])
}

/// The global that holds a parameter's value.
#[builtin(name = "%parameter-cell")]
pub fn parameter_cell(cx: &Runtime, parameter: Value) -> Result<Value> {
    captured_by(cx, parameter, 0)
}

/// What a parameter's converter makes of a value.
#[builtin(name = "parameterize")]
pub fn convert(cx: &mut Runtime, parameter: Value, value: Value) -> Result<Value> {
    match captured_by(cx, parameter, 1)? {
        Value::FALSE => Ok(value),
        converter => cx.tail_call(converter, [value]),
    }
}

/// Its slot is a pair, which promises may share, of whether it is done and its value or thunk.
static PROMISE: Class = Class::new("promise");

fn state_of(cx: &Runtime, promise: Value) -> Result<Pair> {
    let state = promise.as_object(&PROMISE).and_then(|promise| promise.get(0).as_pair());
    state.ok_or_else(|| cx.type_error("a promise", promise))
}

/// A promise whose value is that of the promise which a thunk will give.
#[builtin(name = "%lazy")]
pub fn lazy(cx: &Runtime, thunk: Value) -> Object {
    cx.object(&PROMISE, [cx.cons(Value::FALSE, thunk)])
}

/// A promise that already has its value.
#[builtin(name = "%forced")]
pub fn forced(cx: &Runtime, value: Value) -> Object {
    cx.object(&PROMISE, [cx.cons(Value::TRUE, value)])
}

/// A promise of a value, or the value if it is a promise.
#[builtin(name = "make-promise")]
fn make_promise(cx: &Runtime, value: Value) -> Object {
    value.as_object(&PROMISE).unwrap_or_else(|| forced(cx, value))
}

/// Whether the value is a promise.
#[builtin(name = "promise?")]
fn is_promise(value: Value) -> bool {
    value.as_object(&PROMISE).is_some()
}

/// Whether a promise has its value.
#[builtin(name = "%promise-done?")]
fn is_promise_done(cx: &Runtime, promise: Value) -> Result<Value> {
    state_of(cx, promise).map(Pair::car)
}

/// A promise's value, or its thunk.
#[builtin(name = "%promise-content")]
fn promise_content(cx: &Runtime, promise: Value) -> Result<Value> {
    state_of(cx, promise).map(Pair::cdr)
}

/// Makes a promise one with the promise that its thunk gave, unless it was forced meanwhile.
#[builtin(name = "%promise-adopt!")]
fn promise_adopt(cx: &Runtime, promise: Value, next: Value) -> Result<()> {
    let (state, other) = (state_of(cx, promise)?, state_of(cx, next)?);
    if let Some(next) = next.as_object(&PROMISE).filter(|_| state.car() == Value::FALSE) {
        state.set_car(cx, other.car());
        state.set_cdr(cx, other.cdr());
        next.set(cx, 0, state.into());
    }
    Ok(())
}

/// Evaluates a datum in an environment, by default that of the prompt.
#[builtin(name = "eval")]
fn eval(cx: &mut Runtime, datum: Value, top: Option<Environment>) -> Result<Value> {
    let top = top.unwrap_or_else(|| Environment::interaction(cx));
    let (ir, body) = expand(cx, top, datum, None)?;
    let thunk = cx.compile(ir, body)?;
    cx.tail_call(thunk, [])
}

/// A new environment with what some import sets give.
#[builtin(name = "environment")]
fn environment(cx: &mut Runtime, sets: &[Value]) -> Result<Value> {
    let top = Environment::program(cx);
    let import = cx.cons(cx.intern("import")?.into(), cx.list(sets.iter().copied())?);
    let (mut ir, bodies) = expand(cx, top, import, None)?;
    let result = ir.constant(cx, top)?;
    let body = ir.seq([bodies, result]);
    let thunk = cx.compile(ir, body)?;
    cx.tail_call(thunk, [])
}

/// The environment of the prompt.
#[builtin(name = "interaction-environment")]
fn interaction_environment(cx: &Runtime) -> Environment {
    Environment::interaction(cx)
}

fn r5rs_environment(
    cx: &mut Runtime,
    version: i64,
    is_wanted: fn(&str) -> bool,
) -> Result<Environment> {
    if version != 5 {
        return Err(Diagnostic::range(format!("the version must be 5, not {version}")));
    }
    let top = Environment::new(cx, Sight::Nothing);
    for name in
        library::exports("(scheme r5rs)").into_iter().flatten().filter(|name| is_wanted(name))
    {
        top.import(cx, name.to_owned(), name)?;
    }
    Ok(top)
}

/// A new environment with all the names of R5RS.
#[builtin(name = "scheme-report-environment")]
fn scheme_report_environment(cx: &mut Runtime, version: i64) -> Result<Environment> {
    r5rs_environment(cx, version, |_| true)
}

/// A new environment with only the syntax of R5RS.
#[builtin(name = "null-environment")]
fn null_environment(cx: &mut Runtime, version: i64) -> Result<Environment> {
    r5rs_environment(cx, version, |name| Keyword::named(name).is_some())
}
