//! Recursion in async builtins.
//!
//! A future that waits inside others is normally reached through all of them, so an `await` would
//! cost as much as it is deep. Here each level that waits is listed in its task's [`Chain`], and
//! the VM resumes only the innermost.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::{Rc, Weak};
use std::task::{Context, Poll};

use super::caller::{Task, runtime_of, with_context};
use crate::diagnostic::Result;
use crate::runtime::{Budget, Runtime};
use crate::value::Value;

type Boxed<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

/// Boxes and guards one level of an async recursion, as `Runtime::deeper` guards a plain one:
/// `fn walk<'a>(cx: &'a mut Caller) -> Nested<'a, T> { nested(async move { .. }) }`.
pub fn nested<'a, T>(future: impl Future<Output = Result<T>> + Send + 'a) -> Nested<'a, T> {
    Nested { fresh: Some(Box::pin(future)), waiting: None }
}

/// See [`nested`]. Dialects are trusted to do nothing with one but `await` it: once it has been
/// polled it must not be leaked, nor be handed out of its task.
#[must_use = "futures do nothing unless they are awaited"]
pub struct Nested<'a, T> {
    fresh: Option<Boxed<'a, T>>,
    waiting: Option<Rc<Level<'a, T>>>,
}

// SAFETY: the future is `Send`. A level stays in its task, as does the only other reference to it,
// and a result is taken before the VM's poll ends.
unsafe impl<T> Send for Nested<'_, T> {}

struct Level<'a, T> {
    future: RefCell<Boxed<'a, T>>,
    result: Cell<Option<Result<T>>>,
    depth: u32,
}

trait Resume {
    fn resume(&self, context: &mut Context) -> Poll<()>;
}

impl<T> Resume for Level<'_, T> {
    fn resume(&self, context: &mut Context) -> Poll<()> {
        Budget::with_room(self.depth, || self.future.borrow_mut().as_mut().poll(context))
            .map(|result| self.result.set(Some(result)))
    }
}

/// A level that waits.
pub(super) struct Link {
    level: Weak<dyn Resume>,
    depth: u32,
    bytes: usize,
}

impl<'a, T> Future for Nested<'a, T> {
    type Output = Result<T>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<T>> {
        let Some(mut future) = self.fresh.take() else {
            let result = self.waiting.as_ref().and_then(|level| level.result.take());
            return Poll::Ready(result.expect("a level ends before the one around it is resumed"));
        };
        let mut runtime = runtime_of(context);
        // SAFETY: the runtime is lent for this poll, and the reference ends before the inner
        // future runs.
        let cx = unsafe { runtime.as_ref() };
        let depth = cx.budget.enter(cx)?;
        let progress = Budget::with_room(depth, || future.as_mut().poll(context));
        // SAFETY: as above.
        unsafe { runtime.as_ref() }.budget.leave(depth);
        if progress.is_pending() {
            let bytes = size_of_val(&*future) + size_of::<(Level<T>, Link)>();
            let level = Rc::new(Level { future: future.into(), result: Cell::new(None), depth });
            let weak: Weak<dyn Resume + '_> = Rc::downgrade(&level) as _;
            // SAFETY: only the lifetime changes. The level is reached only while this future
            // keeps it alive, which is not leaked, and what it borrows outlives this future.
            let weak =
                unsafe { std::mem::transmute::<Weak<dyn Resume + '_>, Weak<dyn Resume>>(weak) };
            // SAFETY: the runtime is lent for this poll, and the builtin is suspended.
            unsafe { runtime.as_mut() }.control.suspended.push(Link { level: weak, depth, bytes });
            self.waiting = Some(level);
        }
        progress
    }
}

impl<T> Drop for Nested<'_, T> {
    fn drop(&mut self) {
        if let Some(level) = self.waiting.take() {
            Budget::with_room(level.depth, || drop(level));
        }
    }
}

/// The levels of one task that wait, outermost first.
#[derive(Default)]
pub(super) struct Chain {
    links: Vec<Link>,
    bytes: usize,
}

impl Chain {
    /// What their futures take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Lets the task go on, until it waits again or ends.
    #[inline]
    pub fn poll(&mut self, cx: &mut Runtime, task: &mut Task) -> Poll<Result<Value>> {
        let progress = if self.links.is_empty() || self.resume_levels(cx).is_ready() {
            with_context(cx, |context| task.as_mut().poll(context))
        } else {
            Poll::Pending
        };
        while let Some(link) = cx.control.suspended.pop() {
            self.bytes += link.bytes;
            self.links.push(link);
        }
        progress
    }

    #[inline(never)]
    fn resume_levels(&mut self, cx: &mut Runtime) -> Poll<()> {
        while let Some(link) = self.links.last() {
            let level = link.level.upgrade().expect("a level is awaited to its end");
            let outer = cx.budget.reenter(link.depth);
            let progress = with_context(cx, |context| level.resume(context));
            cx.budget.leave(outer);
            std::task::ready!(progress);
            self.bytes -= link.bytes;
            self.links.pop();
        }
        Poll::Ready(())
    }
}
