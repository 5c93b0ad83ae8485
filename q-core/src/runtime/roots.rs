//! How Rust code holds a value across a collection.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::Runtime;
use crate::heap::{Heap, Tracer};
use crate::value::Value;
use crate::vm::Control;

/// A value that lasts until the running builtin ends. It means nothing to any other builtin.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Kept(u32);

/// See [`Runtime::kept_mark`].
#[derive(Clone, Copy)]
pub struct KeptMark(usize);

/// A value that lasts until it is released, for a dialect's state.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Root(pub(crate) u32);

/// A value, or something that holds one.
pub trait Held {
    fn value(self, cx: &Runtime) -> Value;
}

impl<T: Into<Value>> Held for T {
    #[inline]
    fn value(self, _: &Runtime) -> Value {
        self.into()
    }
}

impl Held for Kept {
    #[inline]
    fn value(self, cx: &Runtime) -> Value {
        cx.kept.borrow()[self.0 as usize]
    }
}

impl Held for Root {
    #[inline]
    fn value(self, cx: &Runtime) -> Value {
        cx.roots.borrow().values[self.0 as usize]
    }
}

#[derive(Default)]
pub(crate) struct RootTable {
    values: Vec<Value>,
    free: Vec<u32>,
    dropped: Arc<DroppedRoots>,
}

/// Roots to release, which any thread may add to.
#[derive(Default)]
pub(crate) struct DroppedRoots {
    roots: Mutex<Vec<Root>>,
    /// Spares the engine the lock while there are none.
    has_any: AtomicBool,
}

impl DroppedRoots {
    pub fn add(&self, root: Root) {
        self.roots.lock().unwrap_or_else(PoisonError::into_inner).push(root);
        self.has_any.store(true, Ordering::Release);
    }

    #[inline]
    fn take(&self) -> Vec<Root> {
        if !self.has_any.load(Ordering::Acquire) {
            return Vec::new();
        }
        self.has_any.store(false, Ordering::Release);
        std::mem::take(&mut self.roots.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Runtime {
    #[inline]
    pub fn get(&self, held: impl Held) -> Value {
        held.value(self)
    }

    /// Each call takes a slot: in a long loop, reuse one with [`Runtime::set`].
    #[inline]
    pub fn keep(&self, value: impl Into<Value>) -> Kept {
        let mut kept = self.kept.borrow_mut();
        kept.push(value.into());
        Kept(kept.len() as u32 - 1)
    }

    #[inline]
    pub fn set(&self, kept: Kept, value: impl Into<Value>) {
        self.kept.borrow_mut()[kept.0 as usize] = value.into();
    }

    /// A point to which [`Runtime::release_kept`] can go back.
    pub fn kept_mark(&self) -> KeptMark {
        KeptMark(self.kept.borrow().len())
    }

    /// Forgets what was kept since the mark.
    pub fn release_kept(&self, mark: KeptMark) {
        self.kept.borrow_mut().truncate(mark.0);
    }

    pub fn root(&self, value: impl Into<Value>) -> Root {
        let table = &mut *self.roots.borrow_mut();
        let index = table.free.pop().unwrap_or_else(|| {
            table.values.push(Value::NIL);
            table.values.len() as u32 - 1
        });
        table.values[index as usize] = value.into();
        Root(index)
    }

    pub fn set_root(&self, root: Root, value: impl Into<Value>) {
        self.roots.borrow_mut().values[root.0 as usize] = value.into();
    }

    pub fn release(&self, root: Root) {
        self.set_root(root, Value::NIL);
        self.roots.borrow_mut().free.push(root.0);
    }

    /// Where handles on other threads put the roots that they no longer need.
    pub(crate) fn dropped_roots(&self) -> Arc<DroppedRoots> {
        Arc::clone(&self.roots.borrow().dropped)
    }

    #[inline]
    pub(crate) fn is_own(&self, dropped: &Arc<DroppedRoots>) -> bool {
        Arc::ptr_eq(&self.roots.borrow().dropped, dropped)
    }

    /// Releases the roots of the handles that have been dropped.
    #[inline]
    pub(crate) fn release_dropped(&self) {
        let dropped = self.roots.borrow().dropped.take();
        dropped.into_iter().for_each(|root| self.release(root));
    }

    /// The heap, apart from the VM's state and from a visitor of all other roots.
    pub(crate) fn split_roots(&mut self) -> (&mut Heap, &Control, impl Fn(&mut Tracer)) {
        let Runtime {
            heap,
            control,
            culprit,
            host_hooks,
            host_globals,
            handlers,
            borrowers,
            dialects,
            roots,
            ..
        } = self;
        (heap, control, |tracer: &mut Tracer| {
            tracer.roots(&[culprit.get(), (*host_globals).into(), (*handlers).into()]);
            borrowers
                .iter()
                .map(|global| (*global).into())
                .chain(dialects.values())
                .chain(host_hooks.functions.into_iter().flatten())
                .for_each(|each| tracer.root(each));
            tracer.roots(&roots.borrow().values);
        })
    }
}
