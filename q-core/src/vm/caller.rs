//! Async builtins: those that call back, force part of a sequence, or wait.
//!
//! An `await` returns to the VM, which runs the callee and polls again, so limits and jumps work
//! under it and the native stack does not grow. An error in the callee never comes back as an
//! `Err`: a handler jumps past the builtin, whose future is then dropped by the collector.

use std::ops::{Deref, DerefMut};
use std::pin::Pin;
use std::ptr::NonNull;
use std::task::{Context, Poll, RawWakerVTable, Waker};

use super::{Bound, Request};
use crate::diagnostic::{Diagnostic, Meter, Result};
use crate::runtime::{Global, Held, Kept, Runtime};
use crate::value::{Kind, Value};

/// The future of an async builtin. It is `Send`, so it holds no `Value` while it waits.
pub type Task = Pin<Box<dyn Future<Output = Result<Value>> + Send>>;

/// The runtime, as an async builtin sees it.
pub struct Caller {
    /// Taken afresh from the waker at each poll, so that it always comes from the VM's own
    /// `&mut Runtime`, which rests while the future runs.
    runtime: NonNull<Runtime>,
}

// SAFETY: the pointer is used only during a poll, on the thread that is running the engine.
unsafe impl Send for Caller {}

static WAKER: RawWakerVTable = RawWakerVTable::new(
    |_| unreachable!("a builtin cloned the VM's waker"),
    |_| {},
    |_| {},
    |_| {},
);

/// Lends the runtime to the futures that `poll` polls.
#[inline]
pub(super) fn with_context<T>(runtime: &mut Runtime, poll: impl FnOnce(&mut Context) -> T) -> T {
    // SAFETY: the table's functions do nothing with the pointer, and the waker cannot be cloned,
    // so it does not outlive the borrow.
    let waker = unsafe { Waker::new(std::ptr::from_mut(runtime).cast(), &WAKER) };
    poll(&mut Context::from_waker(&waker))
}

pub(super) fn runtime_of(context: &Context) -> NonNull<Runtime> {
    assert!(std::ptr::eq(context.waker().vtable(), &WAKER), "only the VM may poll a builtin");
    NonNull::new(context.waker().data().cast_mut().cast()).expect("the waker holds the runtime")
}

impl Deref for Caller {
    type Target = Runtime;

    #[inline]
    fn deref(&self) -> &Runtime {
        // SAFETY: see the field. Every suspension borrows the caller by `&mut`, so no reference
        // from here lasts beyond the poll.
        unsafe { self.runtime.as_ref() }
    }
}

impl DerefMut for Caller {
    #[inline]
    fn deref_mut(&mut self) -> &mut Runtime {
        // SAFETY: as in `deref`, and a builtin has only one caller.
        unsafe { self.runtime.as_mut() }
    }
}

impl AsRef<Runtime> for Caller {
    fn as_ref(&self) -> &Runtime {
        self
    }
}

impl Meter for Caller {
    fn charge(&self, steps: usize) -> Result<()> {
        Runtime::charge(self, steps)
    }

    fn reserve(&self, bytes: usize) -> Result<()> {
        Runtime::reserve(self, bytes)
    }

    fn keep_waiting(&self) -> Result<()> {
        Runtime::keep_waiting(self)
    }
}

impl Caller {
    /// For `#[builtin]` alone, which makes one caller for each future.
    pub fn current() -> impl Future<Output = Caller> {
        std::future::poll_fn(|context| Poll::Ready(Caller { runtime: runtime_of(context) }))
    }

    /// The first result of a call. If the callee fails, so does this, with an `Err` that makes
    /// the builtin fail.
    #[inline]
    pub fn call(
        &mut self,
        callee: impl Held,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Awaiting<'_, Value> {
        self.request(Bound::First, callee, arguments, |result| match result {
            Value::FAIL => Err(Diagnostic::failure()),
            result => Ok(result),
        })
    }

    /// The first result of a call, or `None` if it fails, with its bindings undone.
    #[inline]
    pub fn try_call(
        &mut self,
        callee: impl Held,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Awaiting<'_, Option<Value>> {
        self.request(Bound::First, callee, arguments, succeeded)
    }

    /// As [`Caller::try_call`], but no later backtracking undoes the callee's bindings.
    pub fn commit_call(
        &mut self,
        callee: impl Held,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Awaiting<'_, Option<Value>> {
        self.request(Bound::Commit, callee, arguments, succeeded)
    }

    /// As [`Caller::call`], with all of the callee's values.
    pub fn call_many(
        &mut self,
        callee: impl Held,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Awaiting<'_, Vec<Value>> {
        self.request(Bound::Many, callee, arguments, |result| match result.as_raw(Kind::Tuple) {
            Some(tuple) => Ok((0..tuple.len()).map(|index| tuple.get(index)).collect()),
            None => Ok(vec![succeeded(result)?.ok_or_else(Diagnostic::failure)?]),
        })
    }

    /// Counts a step, and lets the collector run if it is due. A loop that makes garbage and
    /// calls nothing should await this at each turn.
    #[inline]
    pub fn pause(&mut self) -> Awaiting<'_, ()> {
        let waits = !self.heap.fuel.burn(1);
        if waits {
            self.control.request = Request::Pause;
        }
        Awaiting { caller: self, waits, finish: |_| Ok(()) }
    }

    /// Binds a global until the builtin ends or [`Caller::unbind`] is called.
    pub fn bind(&mut self, global: Global, value: Value) -> Result<()> {
        self.push_binding(global, value)
    }

    /// Undoes this builtin's latest [`Caller::bind`].
    pub fn unbind(&mut self) {
        self.leave_entry();
    }

    /// The message of what was raised: of an error object without its irritants, of a string its
    /// text, and of anything else its written form.
    pub async fn error_message(&mut self, raised: Kept) -> Result<String> {
        let reporter = self.get(raised).as_error().and_then(|error| error.reporter());
        let told = match reporter.map(|reporter| self.keep(reporter)) {
            Some(reporter) => self.call(reporter, [self.get(raised)]).await?,
            None => self.get(raised),
        };
        Ok(match (told.as_error(), told.as_string()) {
            (Some(error), _) => error.diagnostic(self).message.clone(),
            (_, Some(text)) => text.text(self).into_owned(),
            _ => self.show(told),
        })
    }

    /// Runs another builtin's task as part of this one.
    pub(super) fn delegate(
        &mut self,
        mut task: Task,
    ) -> impl Future<Output = Result<Value>> + Send {
        std::future::poll_fn(move |context| {
            let progress = task.as_mut().poll(context);
            self.runtime = runtime_of(context);
            progress
        })
    }

    #[inline]
    fn request<T>(
        &mut self,
        bound: Bound,
        callee: impl Held,
        arguments: impl IntoIterator<Item = Value>,
        finish: fn(Value) -> Result<T>,
    ) -> Awaiting<'_, T> {
        let callee = self.get(callee);
        self.control.set_call(Request::Await(bound), callee, arguments);
        Awaiting { caller: self, waits: true, finish }
    }
}

fn succeeded(result: Value) -> Result<Option<Value>> {
    Ok((result != Value::FAIL).then_some(result))
}

/// A request to the VM, which must be awaited at once.
#[must_use = "the VM does nothing until this is awaited"]
pub struct Awaiting<'a, T> {
    caller: &'a mut Caller,
    waits: bool,
    finish: fn(Value) -> Result<T>,
}

impl<T> Future for Awaiting<'_, T> {
    type Output = Result<T>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<T>> {
        if std::mem::take(&mut self.waits) {
            return Poll::Pending;
        }
        self.caller.runtime = runtime_of(context);
        let reply = std::mem::replace(&mut self.caller.control.reply, Value::NIL);
        Poll::Ready((self.finish)(reply))
    }
}
