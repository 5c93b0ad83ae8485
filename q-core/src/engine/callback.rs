//! The call from a script into the host, and what the script makes of its outcome.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use arrayvec::ArrayVec;

use super::contained::Contained;
use super::error::Details;
use super::{Context, Error, IntoValue, Result, Value};
use crate::raw::{self, Arity, Cause, Class, DialectId, Runtime, builtin};

type Callback = Contained<Box<dyn Fn(&mut Context, &[Value]) -> Result<Value> + Send>>;

static HOST_FUNCTION: Class = Class::new("host function");
static OUTCOME: Class = Class::new("reply");

/// The most arguments that reach a callback with no allocation.
const FEW: usize = 8;

impl Context {
    /// Makes a function from a closure that takes its arguments as they come: `count` of them,
    /// or with `None` any number. The name is only for messages: unlike
    /// [`Context::register`], this sets no global.
    pub fn function<R: IntoValue>(
        &mut self,
        name: &str,
        count: Option<usize>,
        closure: impl Fn(&mut Context, &[Value]) -> Result<R> + Send + 'static,
    ) -> Result<Value> {
        self.host_function(name, count, move |cx, arguments| closure(cx, arguments)?.into_value(cx))
    }

    pub(super) fn host_function(
        &mut self,
        name: &str,
        count: Option<usize>,
        closure: impl Fn(&mut Context, &[Value]) -> Result<Value> + Send + 'static,
    ) -> Result<Value> {
        let callback: Callback = Contained::new(Box::new(closure));
        self.guarded(|runtime| {
            let data = runtime.object_with(&HOST_FUNCTION, [], callback);
            let arity = Arity { min: count.unwrap_or(0), max: count };
            let described = runtime.description(name, arity, call_host, data.into());
            Ok(Value::new(
                runtime,
                runtime.builtin_of(DialectId::HOST, &CALL_HOST, &[described])?.into(),
            ))
        })
    }
}

#[builtin(name = "%host")]
fn call_host(
    cx: &mut Runtime,
    described: raw::Value,
    arguments: &[raw::Value],
) -> raw::Result<raw::Value> {
    let data = described.as_any_object().expect("a host function is described").get(0);
    let data = data.as_object(&HOST_FUNCTION).expect("a host function has a callback");
    let callback: *const Callback = data.data(cx);
    let (mut few, many): (ArrayVec<Value, FEW>, Vec<Value>);
    let handles: &[Value] = if arguments.len() <= FEW {
        few = ArrayVec::new();
        arguments.iter().for_each(|each| few.push(Value::new(cx, *each)));
        &few
    } else {
        cx.reserve(arguments.len() * 8 * size_of::<Value>())?;
        many = arguments.iter().map(|each| Value::new(cx, *each)).collect();
        &many
    };
    cx.prepare_for_host()?;
    // SAFETY: the callback is boxed, never changed, and kept alive by this call's frame. The
    // frame also keeps `described`, which is the only raw value that is used afterwards.
    let outcome =
        catch_unwind(AssertUnwindSafe(|| unsafe { (*callback)(Context::of_mut(cx), handles) }));
    if cx.is_broken {
        resume_unwind(Box::new("a call from a host function went wrong"));
    }
    cx.check_after_host()?;
    let mut error = match outcome {
        Ok(Ok(result)) => return result.raw(cx),
        Ok(Err(error)) => error,
        Err(panic) => Error::panicked(&*panic),
    };
    let diagnostic = &mut error.0.diagnostic;
    if let (Cause::Conversion, None, Some((about, _))) =
        (diagnostic.cause, &diagnostic.location, cx.described(described))
    {
        diagnostic.message = format!("{}: {}", about.name, diagnostic.message);
    }
    pass_on(cx, error)
}

/// A procedure that acts, once, as a host function with this outcome.
pub(super) fn constant(runtime: &Runtime, outcome: Result<Value>) -> raw::Result<raw::Value> {
    let outcome = runtime.object_with(&OUTCOME, [], Cell::new(Some(outcome))).into();
    Ok(runtime.builtin_of(DialectId::HOST, &GIVE_OUTCOME, &[outcome])?.into())
}

#[builtin(name = "%reply")]
fn give_outcome(cx: &mut Runtime, outcome: raw::Value) -> raw::Result<raw::Value> {
    let outcome = outcome
        .as_object(&OUTCOME)
        .and_then(|it| it.data::<Cell<Option<Result<Value>>>>(cx).take());
    cx.check_after_host()?;
    match outcome.expect("a reply is given once") {
        Ok(result) => result.raw(cx),
        Err(error) => pass_on(cx, error),
    }
}

#[cold]
fn pass_on(cx: &mut Runtime, error: Error) -> raw::Result<raw::Value> {
    let Details { mut diagnostic, value } = *error.0;
    match (diagnostic.cause, &value) {
        (Cause::NoResult, _) => return Ok(raw::Value::FAIL),
        (Cause::Exit(_), _) => return cx.stop_after_cleanups(diagnostic),
        (Cause::Pending, Some(request)) if cx.is_in_task() => {
            return request.stored(cx).map(|request| cx.wait_for_host(request));
        }
        (Cause::Pending, _) => {
            diagnostic.cause = Cause::Misuse;
            return Err(diagnostic);
        }
        _ => {}
    }
    let is_handled = !diagnostic.cause.is_fatal() && cx.handlers().value() != Some(raw::Value::NIL);
    match value.and_then(|raised| raised.raw(cx).ok()) {
        Some(raised) if is_handled => cx.raise(raised, false),
        Some(raised) => Err(cx.blame(diagnostic, raised)),
        None => Err(diagnostic),
    }
}
