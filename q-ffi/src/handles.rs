//! Handles and their scopes.
//!
//! A handle is a slot's number and a stamp. Stamps count on from a start that differs in each
//! engine, so a stale or foreign handle does not match its slot.

use std::sync::atomic::{AtomicU64, Ordering};

use q_lang::{Context, Error, Result, Value};

use crate::engine::{enter, q_engine, status};
use crate::errors::{Q_ERR_MISUSE, Q_OK, q_status};

/// A handle to a value. 0 is never one.
pub type q_value = u64;

const SLOT_BITS: u32 = 24;

pub(crate) struct Handles {
    /// Slot 0 is never used, so no handle is 0.
    slots: Vec<Option<Slot>>,
    free: Vec<usize>,
    stamp: u64,
    /// The handles made in the open scopes, some of which may have been released.
    scoped: Vec<q_value>,
    /// Where each open scope starts in `scoped`, and whether a callback opened it.
    scopes: Vec<(usize, bool)>,
}

pub(crate) struct Slot {
    handle: q_value,
    pub value: Value,
    /// The copies that `q_to_string` has lent, each with a NUL.
    pub texts: Vec<Box<str>>,
}

impl Handles {
    pub fn new() -> Handles {
        /// The golden ratio spreads the starts of any number of engines evenly.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        static ENGINES: AtomicU64 = AtomicU64::new(1);
        let stamp = ENGINES.fetch_add(1, Ordering::Relaxed).wrapping_mul(SPREAD) >> SLOT_BITS;
        Handles {
            slots: vec![None],
            free: Vec::new(),
            stamp,
            scoped: Vec::new(),
            scopes: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.slots.len() - 1 - self.free.len()
    }

    fn add(&mut self, value: Value) -> Result<q_value> {
        let index = self.free.pop().unwrap_or(self.slots.len());
        if index >= 1 << SLOT_BITS {
            return Err(Error::misuse("too many handles are alive: release them, or use scopes"));
        }
        if index == self.slots.len() {
            self.slots.push(None);
        }
        self.stamp += 1;
        let handle = self.stamp << SLOT_BITS | index as u64;
        self.slots[index] = Some(Slot { handle, value, texts: Vec::new() });
        Ok(handle)
    }

    fn index(&self, handle: q_value) -> Option<usize> {
        let index = (handle % (1 << SLOT_BITS)) as usize;
        self.slots.get(index)?.as_ref().filter(|slot| slot.handle == handle).map(|_| index)
    }

    pub fn slot(&mut self, handle: q_value) -> Result<&mut Slot> {
        self.index(handle).and_then(|index| self.slots[index].as_mut()).ok_or_else(bad_handle)
    }

    fn release(&mut self, handle: q_value) -> bool {
        let Some(index) = self.index(handle) else { return false };
        self.slots[index] = None;
        self.free.push(index);
        if self.scoped.last() == Some(&handle)
            && self.scopes.last().is_some_and(|(start, _)| *start < self.scoped.len())
        {
            self.scoped.pop();
        }
        true
    }

    /// Opens a scope, and gives the number of those outside it.
    pub fn open(&mut self, by_callback: bool) -> usize {
        self.scopes.push((self.scoped.len(), by_callback));
        self.scopes.len() - 1
    }

    /// Closes all but the outermost `count` scopes.
    pub fn close(&mut self, count: usize) {
        let start = self.scopes[count].0;
        self.scopes.truncate(count);
        while self.scoped.len() > start
            && let Some(handle) = self.scoped.pop()
        {
            if let Some(index) = self.index(handle) {
                self.slots[index] = None;
                self.free.push(index);
            }
        }
    }
}

fn bad_handle() -> Error {
    Error::misuse("the handle is 0, has been released, or is of another engine")
}

impl q_engine {
    /// A new handle in the innermost scope.
    pub(crate) fn handle(&self, value: Value) -> Result<q_value> {
        let handles = &mut *self.handles.borrow_mut();
        let handle = handles.add(value)?;
        if !handles.scopes.is_empty() {
            handles.scoped.push(handle);
        }
        Ok(handle)
    }

    pub(crate) fn value(&self, handle: q_value) -> Result<Value> {
        Ok(self.handles.borrow_mut().slot(handle)?.value.clone())
    }

    pub(crate) fn values(&self, handles: &[q_value]) -> Result<Vec<Value>> {
        handles.iter().map(|handle| self.value(*handle)).collect()
    }
}

/// A copy of a handle that is outside all scopes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_keep(e: *mut q_engine, value: q_value) -> q_value {
    let action = |e: &q_engine, _: &mut Context| {
        e.value(value).and_then(|value| e.handles.borrow_mut().add(value))
    };
    // SAFETY: see the crate's contract.
    unsafe { enter(e, action) }.unwrap_or(0)
}

/// Ends a handle. 0 is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_release(e: *mut q_engine, value: q_value) -> q_status {
    // SAFETY: see the crate's contract. This leaves the engine alone, so `drop` may call it.
    let Some(e) = (unsafe { e.as_ref() }) else { return Q_ERR_MISUSE };
    if value == 0 || e.handles.borrow_mut().release(value) { Q_OK } else { e.fail(bad_handle()) }
}

/// Opens a scope, to which the handles made from now on belong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_scope_open(e: *mut q_engine) -> q_status {
    let action = |e: &q_engine, _: &mut Context| {
        e.handles.borrow_mut().open(false);
        Ok(())
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, action) }
}

/// Closes the innermost scope, and ends its handles. A callback can close only those it opened.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_scope_close(e: *mut q_engine) -> q_status {
    let action = |e: &q_engine, _: &mut Context| {
        let handles = &mut *e.handles.borrow_mut();
        if !matches!(handles.scopes.last(), Some((_, false))) {
            return Err(Error::misuse("no scope that the caller opened is open"));
        }
        handles.close(handles.scopes.len() - 1);
        Ok(())
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, action) }
}
