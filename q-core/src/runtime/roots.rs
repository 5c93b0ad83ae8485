//! How Rust code holds a value across a collection.

use super::Runtime;
use crate::heap::Tracer;
use crate::value::Value;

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

    /// The roots that are not part of the VM's own state.
    pub(crate) fn root_values(&self) -> impl Fn(&mut Tracer) + use<> {
        let mut values = vec![self.culprit.get(), self.host_globals.into(), self.handlers.into()];
        values.extend(self.borrowers.iter().map(|global| Value::from(*global)));
        values.extend(self.dialects.values());
        values.extend_from_slice(&self.roots.borrow().values);
        values.extend_from_slice(&self.kept.borrow());
        move |tracer| tracer.roots(&values)
    }
}
