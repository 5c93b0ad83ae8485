//! The call from a script into the host, and what the script makes of its outcome.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use arrayvec::ArrayVec;

use super::contained::Contained;
use super::error::Details;
use super::{Context, Error, IntoValue, Result, Value};
use crate::raw::{self, Arity, Cause, Class, DialectId, Runtime, builtin};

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
        self.host_function(name, count, move |cx, arguments| {
            let (mut few, many): (ArrayVec<Value, FEW>, Vec<Value>);
            let handles: &[Value] = if arguments.len() <= FEW {
                few = ArrayVec::new();
                arguments.iter().for_each(|each| few.push(Value::new(cx.runtime(), *each)));
                &few
            } else {
                let runtime = cx.runtime();
                runtime.reserve(arguments.len() * 8 * size_of::<Value>()).map_err(Error::new)?;
                many = arguments.iter().map(|each| Value::new(runtime, *each)).collect();
                &many
            };
            closure(cx, handles)?.into_value(cx)
        })
    }

    /// The closure's arguments are in its frame, so they last through any collection.
    pub(super) fn host_function(
        &mut self,
        name: &str,
        count: Option<usize>,
        closure: impl Fn(&mut Context, &[raw::Value]) -> Result<Value> + Send + 'static,
    ) -> Result<Value> {
        let (closure, own_name) = (Contained::new(closure), name.to_owned());
        let body = Box::new(move |cx: &mut Runtime, arguments: &[raw::Value]| {
            cx.prepare_for_host()?;
            let outcome =
                catch_unwind(AssertUnwindSafe(|| closure(Context::of_mut(cx), arguments)))
                    .unwrap_or_else(|panic| Err(Error::panicked(&*panic)));
            match outcome {
                Ok(result) if !cx.is_broken && cx.is_within_limits() => result.raw(cx),
                outcome => conclude(cx, &own_name, outcome),
            }
        });
        let arity = Arity { min: count.unwrap_or(0), max: count };
        self.guarded(|runtime| Ok(Value::new(runtime, runtime.host_function(name, arity, body)?)))
    }
}

/// What the script makes of all but a plain return.
#[inline(never)]
fn conclude(cx: &mut Runtime, name: &str, outcome: Result<Value>) -> raw::Result<raw::Value> {
    if cx.is_broken {
        resume_unwind(Box::new("a call from a host function went wrong"));
    }
    cx.check_after_host()?;
    match outcome {
        Ok(result) => result.raw(cx),
        Err(error) => pass_on(cx, error.about(name)),
    }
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
