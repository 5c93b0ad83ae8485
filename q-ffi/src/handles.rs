//! Handles and their scopes.
//!
//! A handle is a slot's number, its table and a stamp. Stamps count on from a start that differs in
//! each engine, so a stale or foreign handle does not match its slot. The handles of scopes have a
//! table of their own, which closing a scope cuts short: at once, if they are all small numbers.

use std::cell::RefMut;
use std::fmt::Display;
use std::sync::atomic::{AtomicU64, Ordering};

use q_core::raw::binding;
use q_lang::{Context, Error, Result, Value};

use crate::engine::{enter, q_engine, status};
use crate::errors::{Q_ERR_MISUSE, Q_OK, q_status};

/// A handle to a value. 0 is never one.
pub type q_value = u64;

const SLOT_BITS: u32 = 24;
const MOST_SLOTS: usize = 1 << SLOT_BITS;

/// The bit of a handle that is in the table of scopes.
const SCOPED: u64 = 1 << SLOT_BITS;
/// The bit that keeps every handle from being 0.
const ALIVE: u64 = SCOPED << 1;
const STAMP: u64 = ALIVE << 1;

/// What errors call the handle of a function that takes no other.
const ONLY: &str = "the handle";

pub(crate) struct Handles {
    kept: Table,
    scoped: Table,
    /// The latest stamp, with [`ALIVE`].
    stamp: u64,
    scope: Scope,
    /// The scopes within which `q_scope_open` has opened others.
    outer: Vec<Scope>,
}

#[derive(Default)]
struct Table {
    slots: Vec<Slot>,
    /// Released slots. A scope reuses only its own.
    free: Vec<usize>,
    /// No slot from here up has anything to drop.
    plain_from: usize,
}

/// Where a scope starts in the slots and the free list of its table.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope {
    slots: u32,
    free: u32,
    /// How many scopes the running callback, or else the host, has opened.
    opened: u32,
    callbacks: u32,
}

impl Scope {
    #[inline(always)]
    fn is_open(self) -> bool {
        self.opened | self.callbacks != 0
    }
}

struct Slot {
    /// Once it has been released, a word that names another slot.
    handle: q_value,
    value: Value,
    /// The copies that `q_to_string` has lent, each with a NUL. A script may have changed the string.
    #[expect(clippy::box_collection, reason = "few slots have any, so it should take one word")]
    lent: Option<Box<Vec<Box<str>>>>,
}

impl Table {
    /// # Safety
    /// There must be room for one more slot.
    #[inline(always)]
    unsafe fn push(&mut self, stamp: u64, value: Value) -> q_value {
        let index = self.slots.len();
        if !binding::is_small(&value) {
            self.plain_from = index + 1;
        }
        let handle = stamp | index as u64;
        // SAFETY: the caller says so.
        unsafe {
            self.slots.as_mut_ptr().add(index).write(Slot { handle, value, lent: None });
            self.slots.set_len(index + 1);
        }
        handle
    }

    /// Adds a value in a scope, unless the scope has a slot to reuse or the table is full.
    #[inline(always)]
    fn try_push(&mut self, scope: Scope, stamp: u64, value: Value) -> Result<q_value, Value> {
        if self.free.len() > scope.free as usize || self.slots.len() == self.slots.capacity() {
            return Err(value);
        }
        // SAFETY: it is not full.
        Ok(unsafe { self.push(stamp, value) })
    }

    /// Makes room for so many more slots.
    #[cold]
    fn grow(&mut self, needed: usize) -> Result<()> {
        let (count, room) = (self.slots.len(), MOST_SLOTS - self.slots.len());
        let more = count.max(needed).max(16).min(room);
        if needed > room || self.slots.try_reserve_exact(more).is_err() {
            return Err(too_many());
        }
        Ok(())
    }

    #[inline(never)]
    fn add(&mut self, scope: Scope, stamp: u64, value: Value) -> Result<q_value> {
        if self.free.len() > scope.free as usize
            && let Some(index) = self.free.pop()
        {
            let handle = stamp | index as u64;
            self.slots[index] = Slot { handle, value, lent: None };
            self.plain_from = self.plain_from.max(index + 1);
            return Ok(handle);
        }
        if self.slots.len() == self.slots.capacity() {
            self.grow(1)?;
        }
        self.try_push(scope, stamp, value).map_err(|_| too_many())
    }

    /// Ends the handles of a scope, if none has anything to drop.
    #[inline(always)]
    fn try_cut(&mut self, scope: Scope) -> bool {
        let start = scope.slots as usize;
        let is_plain = self.plain_from <= start;
        if is_plain {
            // SAFETY: a scope starts within the table, which only its own end cuts short.
            unsafe { self.slots.set_len(start) };
            self.free.truncate(scope.free as usize);
        }
        is_plain
    }

    #[inline(never)]
    fn cut(&mut self, scope: Scope) {
        self.slots.truncate(scope.slots as usize);
        self.free.truncate(scope.free as usize);
        self.plain_from = self.plain_from.min(scope.slots as usize);
    }
}

impl Handles {
    pub fn new() -> Handles {
        /// The golden ratio spreads the starts of any number of engines evenly.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        static ENGINES: AtomicU64 = AtomicU64::new(1);
        let start = ENGINES.fetch_add(1, Ordering::Relaxed).wrapping_mul(SPREAD);
        Handles {
            kept: Table::default(),
            scoped: Table::default(),
            stamp: start & !(STAMP - 1) | ALIVE,
            scope: Scope::default(),
            outer: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        let slots = [&self.kept, &self.scoped].map(|table| table.slots.iter().enumerate());
        slots.into_iter().flatten().filter(|(at, slot)| index(slot.handle) == *at).count()
    }

    pub fn is_in_callback(&self) -> bool {
        self.scope.callbacks > 0
    }

    #[inline(always)]
    fn next_stamp(&mut self) -> u64 {
        self.stamp = self.stamp.wrapping_add(STAMP);
        self.stamp
    }

    /// A new handle in the innermost scope.
    #[inline(always)]
    pub fn add(&mut self, value: Value) -> Result<q_value> {
        self.try_add(value).or_else(|value| {
            if !self.scope.is_open() {
                return self.keep(value);
            }
            let stamp = self.next_stamp() | SCOPED;
            self.scoped.add(self.scope, stamp, value)
        })
    }

    /// [`Handles::add`], if that is quick.
    #[inline(always)]
    pub fn try_add(&mut self, value: Value) -> Result<q_value, Value> {
        if !self.scope.is_open() {
            return Err(value);
        }
        let stamp = self.next_stamp() | SCOPED;
        self.scoped.try_push(self.scope, stamp, value)
    }

    fn keep(&mut self, value: Value) -> Result<q_value> {
        let stamp = self.next_stamp();
        self.kept.add(Scope::default(), stamp, value)
    }

    #[inline(always)]
    pub fn get(&self, handle: q_value) -> Option<&Value> {
        let table = if handle & SCOPED == 0 { &self.kept } else { &self.scoped };
        let slot = table.slots.get(index(handle)).filter(|slot| slot.handle == handle)?;
        Some(&slot.value)
    }

    /// The table of a handle that is alive.
    fn table_of(&mut self, handle: q_value) -> Option<&mut Table> {
        self.get(handle)?;
        Some(if handle & SCOPED == 0 { &mut self.kept } else { &mut self.scoped })
    }

    /// Keeps a text for as long as a handle lives.
    pub fn lend(&mut self, handle: q_value, text: String) -> Result<&str> {
        let table = self.table_of(handle).ok_or_else(|| bad_handle(handle, ONLY))?;
        table.plain_from = table.plain_from.max(index(handle) + 1);
        let texts = table.slots[index(handle)].lent.get_or_insert_default();
        if texts.last().is_none_or(|last| **last != text) {
            texts.push(text.into_boxed_str());
        }
        Ok(&texts[texts.len() - 1])
    }

    fn release(&mut self, handle: q_value) -> bool {
        let is_reusable = handle & SCOPED == 0 || index(handle) >= self.scope.slots as usize;
        let Some(table) = self.table_of(handle) else { return false };
        table.slots[index(handle)] = Slot { handle: !handle, value: binding::NOTHING, lent: None };
        if is_reusable {
            table.free.push(index(handle));
        }
        true
    }

    /// Opens a scope with these counts, and gives the one around it.
    #[inline(always)]
    fn begin(&mut self, opened: u32, callbacks: u32) -> Scope {
        let (slots, free) = (self.scoped.slots.len() as u32, self.scoped.free.len() as u32);
        std::mem::replace(&mut self.scope, Scope { slots, free, opened, callbacks })
    }

    #[inline(always)]
    fn open(&mut self) {
        let outer = self.begin(self.scope.opened + 1, self.scope.callbacks);
        self.outer.push(outer);
    }

    /// Closes a scope that `open` opened.
    fn close(&mut self) {
        self.scoped.cut(self.scope);
        self.scope = self.outer.pop().expect("a scope was opened");
    }

    /// Opens the scope of a callback, and fills `given` with a handle in it for each argument. Gives
    /// what [`Handles::leave_callback`] needs.
    #[inline(always)]
    pub fn enter_callback(
        &mut self,
        given: &mut [q_value],
        argument: impl Fn(usize) -> Value,
    ) -> Result<Scope> {
        let start = self.scoped.slots.len();
        if given.len() > self.scoped.slots.capacity() - start {
            self.scoped.grow(given.len())?;
        }
        let outer = self.begin(0, self.scope.callbacks + 1);
        // Handles of different slots may share a stamp.
        let stamp = self.next_stamp() | SCOPED;
        for (at, handle) in given.iter_mut().enumerate() {
            // SAFETY: there is room for all of them.
            *handle = unsafe { self.scoped.push(stamp, argument(at)) };
        }
        Ok(outer)
    }

    /// Closes the scope of a callback, and any that it has left open.
    #[inline(always)]
    pub fn leave_callback(&mut self, outer: Scope) {
        while self.scope.opened > 0 {
            self.close();
        }
        if !self.scoped.try_cut(self.scope) {
            self.scoped.cut(self.scope);
        }
        self.scope = outer;
    }
}

#[inline(always)]
fn index(handle: q_value) -> usize {
    handle as usize % MOST_SLOTS
}

#[cold]
fn too_many() -> Error {
    Error::misuse("too many handles are alive: release them, or use scopes")
}

#[cold]
pub(crate) fn bad_handle(handle: q_value, what: impl Display) -> Error {
    Error::misuse(match handle {
        0 => format!(
            "{what} is 0: the call that gave it failed or had no result, so check its status"
        ),
        _ if handle & ALIVE == 0 => {
            format!("{what} is {handle}, which is no handle: q_int and its like make one")
        }
        _ if handle & SCOPED == 0 => format!("{what} has been released, or is of another engine"),
        _ => format!(
            "{what} has been released or has died with its scope, or is of another engine: \
             q_keep makes one that outlasts a scope or a callback"
        ),
    })
}

/// The handles of an engine that may be called. The commonest calls try a short way with these,
/// which cannot fail or panic, before they go through [`enter`].
///
/// # Safety
/// See the crate's contract.
#[inline(always)]
pub(crate) unsafe fn at_hand<'a>(e: *mut q_engine) -> Option<RefMut<'a, Handles>> {
    // SAFETY: the caller says so.
    unsafe { e.as_ref() }.filter(|e| e.access.get().is_some())?.handles.try_borrow_mut().ok()
}

impl binding::Table for Handles {
    #[inline(always)]
    fn find(&self, handle: q_value) -> Result<&Value> {
        self.get(handle).ok_or_else(|| bad_handle(handle, ONLY))
    }
}

impl q_engine {
    /// A new handle in the innermost scope.
    #[inline(always)]
    pub(crate) fn handle(&self, value: Value) -> Result<q_value> {
        self.handles.borrow_mut().add(value)
    }

    #[inline(always)]
    pub(crate) fn value(&self, handle: q_value) -> Result<Value> {
        self.argument(handle, ONLY)
    }

    /// The value of a handle that errors call `what`.
    #[inline(always)]
    pub(crate) fn argument(&self, handle: q_value, what: impl Display) -> Result<Value> {
        self.handles.borrow().get(handle).cloned().ok_or_else(|| bad_handle(handle, what))
    }

    pub(crate) fn values(&self, handles: &[q_value], what: &str) -> Result<Vec<Value>> {
        let value =
            |(at, handle): (usize, &q_value)| self.argument(*handle, format_args!("{what}[{at}]"));
        handles.iter().enumerate().map(value).collect()
    }
}

/// A copy of a handle that is outside all scopes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_keep(e: *mut q_engine, value: q_value) -> q_value {
    let action = |e: &q_engine, _: &mut Context| {
        e.value(value).and_then(|value| e.handles.borrow_mut().keep(value))
    };
    // SAFETY: see the crate's contract.
    unsafe { enter(e, "q_keep", action) }.unwrap_or(0)
}

/// Ends a handle. 0 is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_release(e: *mut q_engine, value: q_value) -> q_status {
    // SAFETY: see the crate's contract. This leaves the engine alone, so `drop` may call it.
    let Some(e) = (unsafe { e.as_ref() }) else { return Q_ERR_MISUSE };
    if value == 0 || e.handles.borrow_mut().release(value) {
        Q_OK
    } else {
        e.fail("q_release", bad_handle(value, ONLY))
    }
}

/// Opens a scope, to which the handles made from now on belong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_scope_open(e: *mut q_engine) -> q_status {
    // SAFETY: see the crate's contract.
    if let Some(mut handles) = unsafe { at_hand(e) }
        && handles.outer.len() < handles.outer.capacity()
    {
        handles.open();
        return Q_OK;
    }
    let action = |e: &q_engine, _: &mut Context| {
        let handles = &mut *e.handles.borrow_mut();
        if handles.outer.len() >= MOST_SLOTS {
            return Err(Error::misuse("too many scopes are open"));
        }
        handles.open();
        Ok(())
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, "q_scope_open", action) }
}

/// Closes the innermost scope, and ends its handles. A callback can close only those it opened.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_scope_close(e: *mut q_engine) -> q_status {
    // SAFETY: see the crate's contract.
    if let Some(handles) = unsafe { at_hand(e) }.as_deref_mut()
        && handles.scope.opened > 0
        && handles.scoped.try_cut(handles.scope)
        && let Some(outer) = handles.outer.pop()
    {
        handles.scope = outer;
        return Q_OK;
    }
    let action = |e: &q_engine, _: &mut Context| {
        let handles = &mut *e.handles.borrow_mut();
        if handles.scope.opened == 0 {
            return Err(Error::misuse(
                "no scope that the caller opened is open: pair each call with a q_scope_open",
            ));
        }
        handles.close();
        Ok(())
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, "q_scope_close", action) }
}
