//! What a host can do with an engine, from outside or from inside a callback.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Dialect, Error, ErrorKind, FromValue, IntoValue, Result, Value};
use crate::diagnostic::{self, Cause, Diagnostic};
use crate::heap::Extent;
use crate::raw;
use crate::runtime::{Hook, Limits, Mode, Runtime, Search};
use crate::text::normalize_source;
use crate::value::DialectId;

/// A view of an [`Engine`](super::Engine). A host function can take one, to call back.
///
/// It is unsized, so that two cannot be swapped under a running script.
#[repr(transparent)]
pub struct Context([Runtime]);

// SAFETY: as for an engine. If a host function sends its context away, `check_thread` keeps the
// other thread from all that the function may be sharing.
unsafe impl Send for Context {}

impl std::fmt::Debug for Context {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").field("limits", &self.limits()).finish_non_exhaustive()
    }
}

/// What an engine has used.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Usage {
    /// The bytes in use, with garbage that has not been collected yet.
    pub bytes: usize,
    /// The steps of the latest outermost call.
    pub steps: u64,
}

/// Stops the script that an engine is running, from any thread or from a signal handler.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the current call end with [`ErrorKind::Interrupt`].
    /// An idle engine ignores it.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Context {
    /// Runs source text, and gives the first result of its last statement. It prints no values,
    /// and its definitions stay. Ask for an `Option` to take Q's failure as `None`.
    pub fn eval<T: FromValue>(&mut self, dialect: Dialect, source: &str) -> Result<T> {
        self.eval_named(dialect, "<eval>", source)
    }

    /// As [`Context::eval`], with the file name that errors should give.
    pub fn eval_named<T: FromValue>(
        &mut self,
        dialect: Dialect,
        file: &str,
        source: &str,
    ) -> Result<T> {
        let source = self.source(file, normalize_source(source).into_owned())?;
        let result = self.run_source(dialect, &source, Mode::Evaluate)?;
        T::from_value(result, self)
            .map_err(|error| error.about(format_args!("the result of {file}")))
    }

    /// The value that a name, spelt as in source, has at a dialect's top level, or else as a host
    /// global. In Lisp a function is preferred to a variable. A name with no value has no result.
    pub fn get<T: FromValue>(&mut self, dialect: Dialect, name: &str) -> Result<T> {
        self.look_up(dialect, name).map_err(|error| match error.kind() {
            ErrorKind::NoResult => {
                let known = super::command::vocabulary(self, dialect);
                error.suggesting(name, &known.unwrap_or_default())
            }
            _ => error.about(name),
        })
    }

    pub(super) fn look_up<T: FromValue>(&mut self, dialect: Dialect, name: &str) -> Result<T> {
        let found = self.guarded(|runtime| {
            let (id, name) = (dialect_id(runtime, dialect)?, runtime.intern(name)?);
            let global = match runtime.find_in(dialect.name(), name, Search::User)? {
                Some(global) => Some(global),
                None => runtime
                    .find_in(dialect.name(), name, Search::All)?
                    .or(runtime.host_global(name)),
            };
            let Some(value) = global.and_then(raw::Global::value) else { return Ok(None) };
            // A value is translated as the result of a call.
            let is_own = global != runtime.host_global(name) && runtime.dialects.translates(id);
            let of_own = runtime.hooks(id).filter(|_| is_own).and_then(|hooks| hooks.export);
            let exporter = of_own.or(runtime.exporter(id, value));
            let value = match exporter {
                None if is_own => runtime.translate(value, id, DialectId::HOST)?,
                _ => value,
            };
            let exporter = exporter.map(|hook| Value::new(runtime, hook));
            Ok(Some((Value::new(runtime, value), exporter)))
        })?;
        match found {
            Some((value, None)) => T::from_value(value, self),
            Some((value, Some(exporter))) => {
                let value = self.call::<Option<Value>>(&exporter, &[value])?;
                T::from_value(value.unwrap_or(Value::NO_RESULT), self)
            }
            None => self.absent(format_args!("{name} is not defined in {dialect}")),
        }
    }

    /// Sets a host global, which every dialect sees unless it defines the name itself.
    pub fn set(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        let value = value.into_value(self)?;
        self.guarded(|runtime| {
            runtime.set_host_global(runtime.intern(name)?, value.stored(runtime)?)
        })
    }

    /// Calls a function of any dialect, and gives its first result. For typed arguments, get the
    /// function as a [`Func`](super::Func).
    #[inline]
    pub fn call<T: FromValue>(&mut self, function: &Value, arguments: &[Value]) -> Result<T> {
        let result = self.call_with(|runtime| {
            runtime.set_arguments(arguments, |runtime, argument| argument.stored(runtime))?;
            function.stored(runtime)
        })?;
        T::from_value(result, self).map_err(|error| self.about_result(function, error))
    }

    #[cold]
    fn about_result(&self, function: &Value, error: Error) -> Error {
        let function = function.get(self).ok().and_then(raw::Value::as_procedure);
        match function.and_then(|function| function.name(self.runtime())) {
            Some(name) if !name.starts_with('%') => {
                error.about(format_args!("the result of {name}"))
            }
            _ => error.about("the result"),
        }
    }

    /// Calls the procedure that `prepare` gives, on the arguments that it sets.
    #[inline(always)]
    pub(super) fn call_with(
        &mut self,
        prepare: impl FnOnce(&mut Runtime) -> diagnostic::Result<raw::Value>,
    ) -> Result<Value> {
        self.guarded(|runtime| {
            let callee = prepare(runtime)?;
            // SAFETY: no raw value is used afterwards but the result.
            unsafe { finish_run(runtime, callee) }
        })
    }

    /// A value as a dialect writes it to be read back.
    pub fn print(&mut self, dialect: Dialect, value: &Value) -> Result<String> {
        let printer = self.guarded(|runtime| {
            let id = dialect_id(runtime, dialect)?;
            runtime.install(id)?;
            Ok(Value::new(runtime, runtime.builtin_of(id, dialect.0.printer(), &[])?.into()))
        })?;
        self.call(&printer, std::slice::from_ref(value))
    }

    /// Has a function, of the host or of a script, take over a part of the engine's work. The
    /// builder's [`stdout`](super::Builder::stdout) and [`resolver`](super::Builder::resolver) are
    /// simpler, where they will do.
    pub fn set_hook(&mut self, hook: Hook, function: &Value) -> Result<()> {
        let found = function.get(self)?;
        found.as_procedure().ok_or_else(|| Error::mismatch(self, "a function", found))?;
        self.runtime_mut().set_hook(hook, found);
        Ok(())
    }

    /// The limits in force.
    pub fn limits(&self) -> Limits {
        self.runtime().budget.limits
    }

    /// Changes the limits. Those of steps and time apply to each outermost call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.runtime_mut().set_limits(limits);
    }

    /// A handle with which another thread can stop this engine's scripts.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::clone(&self.runtime().budget.interrupt))
    }

    /// What the engine has used.
    pub fn usage(&self) -> Usage {
        let (bytes, steps) = self.runtime().usage();
        Usage { bytes, steps }
    }

    /// Frees all garbage now. It is an error if what is left is over the memory limit.
    pub fn collect(&mut self) -> Result<()> {
        if !self.runtime().budget.may_collect() {
            return Ok(());
        }
        // SAFETY: a host holds no raw value, and a host function's are in its frame. A builtin
        // that waits for a hook does hold some, but it has held the collector.
        self.guarded(|runtime| unsafe { runtime.collect(Extent::Full) })
    }

    #[inline]
    pub(super) fn of(runtime: &Runtime) -> &Context {
        // SAFETY: a context is a transparent wrapper of a slice.
        unsafe { &*(std::ptr::from_ref(std::slice::from_ref(runtime)) as *const Context) }
    }

    #[inline]
    pub(super) fn of_mut(runtime: &mut Runtime) -> &mut Context {
        // SAFETY: as in `of`.
        unsafe { &mut *(std::ptr::from_mut(std::slice::from_mut(runtime)) as *mut Context) }
    }

    #[inline]
    pub(super) fn runtime(&self) -> &Runtime {
        &self.0[0]
    }

    #[inline]
    pub(super) fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.0[0]
    }

    /// No result, with a better error than the conversion's if that refuses it.
    pub(super) fn absent<T: FromValue>(&mut self, message: std::fmt::Arguments) -> Result<T> {
        T::from_value(Value::NO_RESULT, self)
            .map_err(|_| Error::new(Diagnostic::new(Cause::NoResult, message.to_string())))
    }

    pub(super) fn source(&mut self, file: &str, text: String) -> Result<Value> {
        self.guarded(|runtime| Ok(Value::new(runtime, runtime.source(file, text)?.into())))
    }

    pub(super) fn run_source(
        &mut self,
        dialect: Dialect,
        source: &Value,
        mode: Mode,
    ) -> Result<Value> {
        self.guarded(|runtime| {
            let evaluator = runtime.evaluator(dialect_id(runtime, dialect)?)?;
            let source = source.raw(runtime)?.as_source().expect("it was made a source");
            let input = runtime.root(source.input(runtime, mode));
            runtime.set_arguments(&[input], |runtime, input| Ok(runtime.get(*input)))?;
            // SAFETY: no raw value is used afterwards but the result, and what has a root.
            let mut result = unsafe { finish_run(runtime, evaluator) };
            if let (Err(error), Some(input)) = (&mut result, runtime.get(input).as_input()) {
                input.place(runtime, error);
            }
            runtime.release(input);
            result
        })
    }

    /// Works on the runtime. A panic, which is a fault of the engine, goes no further than here.
    ///
    /// It first collects if that is due, since a host can make garbage and run no script. So the
    /// only raw values that may be held across it are those of live handles.
    #[inline]
    pub(super) fn guarded<T>(
        &mut self,
        action: impl FnOnce(&mut Runtime) -> diagnostic::Result<T>,
    ) -> Result<T> {
        let runtime = self.runtime_mut();
        let work = || {
            let heap = &runtime.heap;
            if runtime.is_broken
                || heap.needs_review()
                || heap.wants_collection()
                || heap.is_stressed()
            {
                tidy(runtime)?;
            }
            action(runtime)
        };
        let result = catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|panic| Err(break_down(runtime, panic)));
        result.map_err(|error| Error::with_culprit(runtime, error))
    }
}

#[cold]
fn tidy(runtime: &mut Runtime) -> diagnostic::Result<()> {
    if runtime.is_broken {
        return Err(Diagnostic::new(
            Cause::Internal,
            "the engine cannot be used after an internal error",
        ));
    }
    if !runtime.budget.may_collect() {
        return Ok(());
    }
    let is_review = runtime.heap.needs_review();
    // SAFETY: as in `Context::collect`.
    let verdict =
        unsafe { runtime.collect(if is_review { Extent::Full } else { Extent::AsNeeded }) };
    if is_review && runtime.heap.end_review() {
        return Ok(());
    }
    verdict.map_err(|error| match is_review {
        true => error.with_help("earlier scripts have kept so much that no more can run"),
        false => error,
    })
}

#[cold]
fn break_down(runtime: &mut Runtime, panic: Box<dyn std::any::Any + Send>) -> Diagnostic {
    runtime.is_broken = true;
    Diagnostic::new(
        Cause::Internal,
        format!("internal error: {}", super::error::panic_text(&*panic)),
    )
}

/// Calls a procedure on the arguments that have been set, and writes out what it printed.
///
/// # Safety
/// As for [`Runtime::run`].
#[inline]
unsafe fn finish_run(runtime: &mut Runtime, callee: raw::Value) -> diagnostic::Result<Value> {
    let can_fail = can_fail(runtime, callee);
    // SAFETY: the caller says so.
    unsafe {
        let outcome = runtime.run(callee).map(|result| result_of(runtime, result, can_fail));
        conclude(runtime, outcome)
    }
}

#[inline]
pub(super) fn can_fail(runtime: &Runtime, callee: raw::Value) -> bool {
    callee.as_procedure().is_some_and(|f| runtime.dialects.manners(f.dialect()).can_fail())
}

#[inline]
pub(super) fn result_of(runtime: &Runtime, result: raw::Value, can_fail: bool) -> Value {
    if can_fail && result.is_nil() { Value::SUCCESS } else { Value::new(runtime, result) }
}

/// Writes out what a run printed.
///
/// # Safety
/// As for [`Runtime::run`].
#[inline]
pub(super) unsafe fn conclude<T>(
    runtime: &mut Runtime,
    outcome: diagnostic::Result<T>,
) -> diagnostic::Result<T> {
    if !runtime.system_mut().has_unsent() && !runtime.system_mut().has_queued() {
        return outcome;
    }
    // SAFETY: the caller says so.
    let sent = unsafe { send_output(runtime, outcome.is_ok()) };
    match outcome {
        Err(error) if !matches!(error.cause, Cause::Exit(_)) => Err(error),
        Err(exit) if sent.as_ref().is_err_and(|error| error.cause == Cause::ClosedOutput) => {
            Err(exit)
        }
        outcome => sent.and(outcome),
    }
}

/// The hooks of an outermost run get a budget of their own, since its may be spent.
///
/// # Safety
/// As for [`Runtime::run`].
#[cold]
unsafe fn send_output(runtime: &mut Runtime, succeeded: bool) -> diagnostic::Result<()> {
    runtime.system().flush()?;
    if runtime.is_running() && !succeeded {
        return Ok(());
    }
    let (steps, culprit) = (runtime.heap.fuel.steps(), runtime.root(runtime.culprit.get()));
    let delivered = runtime.deliver_output(|runtime, deliver| {
        runtime.set_arguments(&[], |_, none| Ok(*none))?;
        // SAFETY: the caller says so, and what was blamed has a root.
        unsafe { runtime.run(deliver) }
    });
    if !succeeded {
        runtime.culprit.set(runtime.get(culprit));
    }
    runtime.release(culprit);
    if !runtime.is_running() {
        runtime.budget.refuel(&runtime.heap, steps);
    }
    delivered
}

pub(super) fn dialect_id(runtime: &Runtime, dialect: Dialect) -> diagnostic::Result<DialectId> {
    let missing = || {
        Diagnostic::new(Cause::Misuse, format!("this engine was built without {dialect}"))
            .with_help("name it in the builder's `dialects`")
    };
    runtime.dialect_named(dialect.name()).ok_or_else(missing)
}
