//! Handles and their scopes.
//!
//! A handle is a slot's number, its table and a stamp. Stamps count on from a start that differs in
//! each engine, so a stale or foreign handle does not match its slot. The handles of scopes have a
//! table of their own, which closing a scope cuts short.

use std::sync::atomic::{AtomicU64, Ordering};

use q_lang::{Context, Error, Result, Value};

use crate::engine::{enter, q_engine, status};
use crate::errors::{Q_ERR_MISUSE, Q_OK, q_status};

/// A handle to a value. 0 is never one.
pub type q_value = u64;

const SLOT_BITS: u32 = 24;
const STAMP_SHIFT: u32 = SLOT_BITS + 1;

/// The tables, whose number is the bit above the slot's.
const KEPT: usize = 0;
const SCOPED: usize = 1;

pub(crate) struct Handles {
    tables: [Table; 2],
    /// Above [`STAMP_SHIFT`], and never 0.
    stamp: u64,
    scope: Scope,
    /// The scopes that the innermost is within, and at the bottom that of the kept handles.
    outer: Vec<Scope>,
}

#[derive(Default)]
struct Table {
    slots: Vec<Slot>,
    /// Released slots. A scope reuses only its own.
    free: Vec<usize>,
}

/// Where a scope starts in the slots and the free list of its table.
#[derive(Clone, Copy)]
struct Scope {
    table: usize,
    slots: usize,
    free: usize,
    is_of_callback: bool,
}

const NO_SCOPE: Scope = Scope { table: KEPT, slots: 0, free: 0, is_of_callback: true };

pub(crate) struct Slot {
    handle: q_value,
    /// `None` once it has been released.
    value: Option<Value>,
    pub lent: Option<Box<Lent>>,
}

/// The copies that `q_to_string` has lent, each with a NUL. A script may have changed the string.
#[derive(Default)]
pub(crate) struct Lent(pub Vec<Box<str>>);

impl Handles {
    pub fn new() -> Handles {
        /// The golden ratio spreads the starts of any number of engines evenly.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        static ENGINES: AtomicU64 = AtomicU64::new(1);
        let stamp = ENGINES.fetch_add(1, Ordering::Relaxed).wrapping_mul(SPREAD) >> STAMP_SHIFT
            << STAMP_SHIFT;
        Handles { tables: Default::default(), stamp, scope: NO_SCOPE, outer: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.tables
            .iter()
            .flat_map(|table| &table.slots)
            .filter(|slot| slot.value.is_some())
            .count()
    }

    pub fn is_in_callback(&self) -> bool {
        self.outer
            .iter()
            .chain([&self.scope])
            .any(|scope| scope.is_of_callback && scope.table == SCOPED)
    }

    #[inline(always)]
    fn add(&mut self, scope: Scope, value: Value) -> Result<q_value> {
        self.stamp = self.stamp.wrapping_add(1 << STAMP_SHIFT).max(1 << STAMP_SHIFT);
        let Table { slots, free } = &mut self.tables[scope.table % 2];
        let handle = |index| self.stamp | (scope.table << SLOT_BITS | index) as u64;
        if free.len() > scope.free
            && let Some(index) = free.pop()
        {
            slots[index] = Slot { handle: handle(index), value: Some(value), lent: None };
            return Ok(handle(index));
        }
        let index = slots.len();
        if index >= 1 << SLOT_BITS {
            return Err(too_many());
        }
        slots.push(Slot { handle: handle(index), value: Some(value), lent: None });
        Ok(handle(index))
    }

    #[inline(always)]
    pub fn slot(&mut self, handle: q_value) -> Option<&mut Slot> {
        let (table, index) = place(handle);
        self.tables[table]
            .slots
            .get_mut(index)
            .filter(|slot| slot.handle == handle && slot.value.is_some())
    }

    #[inline]
    fn release(&mut self, handle: q_value) -> bool {
        let Some(slot) = self.slot(handle) else { return false };
        (slot.value, slot.lent) = (None, None);
        let (table, index) = place(handle);
        if table == KEPT || index >= self.scope.slots {
            self.tables[table].free.push(index);
        }
        true
    }

    /// Opens a scope, and gives the number of those outside it.
    #[inline]
    pub fn open(&mut self, is_of_callback: bool) -> usize {
        let Table { slots, free } = &self.tables[SCOPED];
        self.outer.push(self.scope);
        self.scope = Scope { table: SCOPED, slots: slots.len(), free: free.len(), is_of_callback };
        self.outer.len() - 1
    }

    /// Closes all but the outermost `count` scopes.
    #[inline(always)]
    pub fn close(&mut self, count: usize) {
        while self.outer.len() > count
            && let Some(outer) = self.outer.pop()
        {
            let Table { slots, free } = &mut self.tables[SCOPED];
            slots.truncate(self.scope.slots);
            free.truncate(self.scope.free);
            self.scope = outer;
        }
    }
}

#[inline(always)]
fn place(handle: q_value) -> (usize, usize) {
    ((handle >> SLOT_BITS) as usize % 2, handle as usize % (1 << SLOT_BITS))
}

#[cold]
fn too_many() -> Error {
    Error::misuse("too many handles are alive: release them, or use scopes")
}

#[cold]
pub(crate) fn bad_handle() -> Error {
    Error::misuse("the handle is 0, has been released, or is of another engine")
}

impl q_engine {
    /// A new handle in the innermost scope.
    #[inline(always)]
    pub(crate) fn handle(&self, value: Value) -> Result<q_value> {
        let handles = &mut *self.handles.borrow_mut();
        handles.add(handles.scope, value)
    }

    #[inline(always)]
    pub(crate) fn value(&self, handle: q_value) -> Result<Value> {
        self.handles
            .borrow_mut()
            .slot(handle)
            .and_then(|slot| slot.value.clone())
            .ok_or_else(bad_handle)
    }

    pub(crate) fn values(&self, handles: &[q_value]) -> Result<Vec<Value>> {
        handles.iter().map(|handle| self.value(*handle)).collect()
    }
}

/// A copy of a handle that is outside all scopes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_keep(e: *mut q_engine, value: q_value) -> q_value {
    let action = |e: &q_engine, _: &mut Context| {
        e.value(value).and_then(|value| e.handles.borrow_mut().add(NO_SCOPE, value))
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
        if handles.scope.is_of_callback {
            return Err(Error::misuse("no scope that the caller opened is open"));
        }
        handles.close(handles.outer.len() - 1);
        Ok(())
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, action) }
}
