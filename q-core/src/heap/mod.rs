//! One engine's heap: non-moving, generational mark-sweep with sticky marks.
//!
//! An object is *old* once a collection has marked it. A minor collection keeps the marks, and
//! traces only from the roots and from the old objects that the barrier has logged.
//!
//! Invariants:
//! - Allocation never collects. It stops the [`Fuel`], and the VM collects at its next call or
//!   back edge.
//! - Every store into an existing object calls [`Heap::note_store`].
//! - Small allocations cannot fail. If the system refuses memory they draw on a reserve, and the
//!   next check reports it.
#![allow(unsafe_code)]

mod block;
mod collect;
pub(crate) mod frame;
mod fuel;
mod notes;
mod quota;
mod space;
mod symbols;
mod table;
mod trace;

use std::cell::{Cell, RefCell, RefMut};

use block::Block;
pub(crate) use block::{BLOCK_BYTES, GRANULE, WATCHED};
pub(crate) use collect::{Extent, Roots};
pub(crate) use fuel::Fuel;
use quota::Quota;
pub use quota::Refusals;
use space::{CLASS_COUNT, MAX_SMALL_WORDS, Run, Space, size_class};
use symbols::SymbolTable;
pub use table::Table;
pub(crate) use trace::{Holder, Tracer};

use crate::diagnostic::{Cause, Diagnostic, Result, out_of_memory};
use crate::value::{Header, Kind, OBJECT_TAG, Raw, Value};

/// How much is allocated between minor collections, unless the limit is near.
const NURSERY_BYTES: usize = 2 << 20;

/// Filling or copying so many bytes costs a step.
const BYTES_PER_STEP: usize = 128;

/// Under stress, this much old data buys one more step between collections.
const STRESS_BYTES_PER_STEP: usize = 512;

/// The objects of one engine.
#[repr(C)]
pub struct Heap {
    pub(crate) fuel: Fuel,
    /// The free cells that each size class is handing out.
    runs: [Run; CLASS_COUNT],
    /// Bytes allocated since the last collection, with those that objects own outside the heap.
    young_bytes: Cell<usize>,
    /// The value of `young_bytes` at which the next collection is due.
    threshold: usize,
    /// Bytes that have survived a collection, dead or alive by now.
    old_bytes: usize,
    /// What the blocks in use and all else that had survived took, after the last collection.
    footprint: usize,
    /// The footprint at which the next collection is a full one.
    full_threshold: usize,
    quota: Quota,
    stress: bool,
    space: RefCell<Space>,
    /// The old objects that were changed since the last collection.
    log: RefCell<Vec<Value>>,
    owners: RefCell<Owners>,
    symbols: RefCell<SymbolTable>,
    origins: RefCell<notes::Notes>,
    serials: RefCell<notes::Notes>,
    /// The marker's stack, kept for its capacity.
    pending: Vec<Value>,
    pub(crate) pool: crate::value::Pool,
}

/// The objects that own Rust data, oldest first.
#[derive(Default)]
struct Owners {
    list: Vec<(Raw, unsafe fn(Raw))>,
    /// How many at the front are old.
    old: usize,
    /// The bytes that the old ones own.
    old_bytes: usize,
}

impl Heap {
    pub(crate) fn new(stress: bool) -> Heap {
        Heap {
            fuel: Fuel::default(),
            runs: std::array::from_fn(|_| Run::default()),
            young_bytes: Cell::new(0),
            threshold: NURSERY_BYTES,
            old_bytes: 0,
            footprint: 0,
            full_threshold: collect::FIRST_FULL_BYTES,
            quota: Quota::new(),
            stress,
            space: RefCell::default(),
            log: RefCell::default(),
            owners: RefCell::default(),
            symbols: RefCell::default(),
            origins: RefCell::default(),
            serials: RefCell::default(),
            pending: Vec::new(),
            pool: Default::default(),
        }
    }

    /// The bytes in use, with the garbage that no collection has found yet.
    pub(crate) fn used_bytes(&self) -> usize {
        self.old_bytes + self.young_bytes.get()
    }

    #[inline]
    pub(crate) fn is_stressed(&self) -> bool {
        self.stress
    }

    /// How many steps the VM may take before it stops. Under stress it collects at each stop,
    /// which is at every chance in a small heap, and less often as the heap grows.
    #[inline]
    pub(crate) fn steps_between_checks(&self, most: u64) -> u64 {
        if self.stress { most.min((self.old_bytes / STRESS_BYTES_PER_STEP) as u64) } else { most }
    }

    #[inline]
    pub(crate) fn wants_collection(&self) -> bool {
        self.young_bytes.get() >= self.threshold
    }

    /// Counts steps for work that cannot stop halfway. The next step finds a limit that they pass.
    #[inline]
    pub fn spend(&self, steps: usize) {
        self.fuel.burn(u32::try_from(steps).unwrap_or(u32::MAX));
    }

    /// Counts the copying, hashing or scanning of so many bytes.
    #[inline]
    pub fn spend_on_bytes(&self, bytes: usize) {
        if bytes >= BYTES_PER_STEP {
            self.spend(bytes / BYTES_PER_STEP);
        }
    }

    /// Has the clock and the interrupt flag read before the next step. It is for work that may be
    /// slow but should cost no steps, such as the making of a message.
    pub fn hurry(&self) {
        self.fuel.stop();
    }

    /// Counts new bytes toward the next collection.
    #[inline]
    pub(crate) fn count(&self, bytes: usize) {
        self.young_bytes.set(self.young_bytes.get().saturating_add(bytes));
        if self.wants_collection() {
            self.fuel.stop();
        }
    }

    fn make_collection_due(&self) {
        self.count(self.threshold.saturating_sub(self.young_bytes.get()));
    }

    /// An uninitialised cell of at most `MAX_SMALL_WORDS` words.
    #[inline(always)]
    pub(crate) fn allocate_small(&self, words: usize) -> *mut u64 {
        let (class, bytes) = size_class(words);
        match self.runs[class].take(bytes) {
            Some(cell) => cell,
            None => self.refill(class, bytes),
        }
    }

    #[cold]
    #[inline(never)]
    fn refill(&self, class: usize, bytes: usize) -> *mut u64 {
        let mut space = self.space.borrow_mut();
        let cells = space.next_run(class);
        if self.quota.is_refused_on_trial(BLOCK_BYTES) {
            space.starve();
        }
        self.count(cells.len());
        if space.is_starved() {
            self.make_collection_due();
        }
        self.runs[class].set(cells.start + bytes..cells.end);
        std::ptr::with_exposed_provenance_mut(cells.start)
    }

    /// For objects of so many words: the offset in a heap of the next free address, which the end
    /// of the free ones follows, and the size of a cell.
    pub(crate) fn run_layout(words: usize) -> (usize, usize) {
        let (class, bytes) = size_class(words);
        (std::mem::offset_of!(Heap, runs) + class * size_of::<Run>(), bytes)
    }

    /// Makes sure that the next object of so many words needs no search for a cell.
    pub(crate) fn make_ready(&self, words: usize) {
        let cell = self.allocate_small(words);
        self.runs[size_class(words).0].put_back(cell);
    }

    /// A small object of `words` words, of which only the header is written.
    #[inline(always)]
    pub(crate) fn headed(&self, kind: Kind, len: usize, words: usize) -> Raw {
        // SAFETY: the cell is fresh.
        unsafe { with_header(self.allocate_small(words), kind, len) }
    }

    /// An object with `bytes` after its header, which the caller must write.
    #[inline]
    pub(crate) fn untraced(&self, kind: Kind, len: usize, bytes: usize) -> Result<Raw> {
        let words = bytes.div_ceil(size_of::<Value>()) + 1;
        if words <= MAX_SMALL_WORDS {
            return Ok(self.headed(kind, len, words));
        }
        self.large(kind, len, words.saturating_mul(size_of::<Value>()))
    }

    #[cold]
    fn large(&self, kind: Kind, len: usize, bytes: usize) -> Result<Raw> {
        self.admit(bytes)?;
        if u32::try_from(len).is_err() {
            let message = format!("{len} elements are too large a number for one object in memory");
            return Err(Diagnostic::new(Cause::Memory, message));
        }
        let cell = self.space.borrow_mut().allocate_large(bytes).ok_or_else(out_of_memory)?;
        self.count(bytes);
        // When frames are sealed depends on the tier, and counts of steps must not.
        if kind != Kind::Segment {
            self.spend_on_bytes(bytes);
        }
        // SAFETY: the cell is fresh.
        Ok(unsafe { with_header(cell, kind, len) })
    }

    #[inline(always)]
    pub(crate) fn fixed<const N: usize>(&self, kind: Kind, slots: [Value; N]) -> Raw {
        let raw = self.headed(kind, N, N + 1);
        // SAFETY: the object has room for the slots.
        unsafe { raw.slots().cast::<[Value; N]>().write(slots) };
        raw
    }

    /// An object of a few slots. Those that the iterator does not fill hold `NIL`.
    #[inline(always)]
    pub(crate) fn small(&self, kind: Kind, len: usize, slots: impl Iterator<Item = Value>) -> Raw {
        fill(self.headed(kind, len, len + 1), slots)
    }

    /// An object of any number of slots. Those that the iterator does not fill hold `NIL`.
    #[inline]
    pub(crate) fn filled(
        &self,
        kind: Kind,
        len: usize,
        slots: impl Iterator<Item = Value>,
    ) -> Result<Raw> {
        Ok(fill(self.untraced(kind, len, len.saturating_mul(size_of::<Value>()))?, slots))
    }

    /// An object of a few slots that owns `data`, which owns `bytes` outside the heap.
    pub(crate) fn owning<T>(
        &self,
        kind: Kind,
        len: usize,
        slots: impl Iterator<Item = Value>,
        data: T,
        bytes: usize,
    ) -> Raw {
        unsafe fn release<T>(raw: Raw) {
            // SAFETY: the object was made with a `T`, and is released once.
            unsafe { raw.owned::<T>().drop_in_place() }
        }
        const { assert!(align_of::<T>() <= align_of::<Value>()) };
        let words = len + 2 + size_of::<T>().div_ceil(size_of::<Value>());
        let raw = fill(self.headed(kind, len, words), slots);
        // SAFETY: the object has room for the count and the data after its slots.
        unsafe {
            raw.owned_bytes().write(bytes);
            raw.owned::<T>().write(data);
        }
        quota::push(&mut self.owners.borrow_mut().list, (raw, release::<T>));
        self.count(bytes);
        raw
    }

    /// Changes the count of bytes that an object owns outside the heap.
    ///
    /// # Safety
    /// The object must have been made by [`Heap::owning`].
    pub(crate) unsafe fn resize_owned(&self, raw: Raw, bytes: usize) -> Result<()> {
        // SAFETY: the caller says that the object has a count.
        let before = unsafe { *raw.owned_bytes() };
        let growth = bytes.saturating_sub(before);
        self.admit(growth)?;
        // SAFETY: as above.
        unsafe { raw.owned_bytes().write(bytes) };
        if Block::is_marked(raw.value()) {
            let total = &mut self.owners.borrow_mut().old_bytes;
            *total = *total - before + bytes;
        }
        self.count(growth);
        Ok(())
    }

    /// The write barrier: `value` was just stored in slot `index` of `object`.
    #[inline(always)]
    pub(crate) fn note_store(&self, object: Value, index: usize, value: Value) {
        if value.bits() & 3 == 3 && Block::is_watched(object) {
            self.log_store(object, index, value);
        }
    }

    /// The write barrier for an object whose traced contents may all have changed.
    #[inline]
    pub(crate) fn note_change(&self, object: Value) {
        if Block::is_watched(object) {
            Block::unwatch(object);
            quota::push(&mut self.log.borrow_mut(), object);
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn log_store(&self, object: Value, index: usize, value: Value) {
        if !value.is_pointer() || Block::is_marked(value) {
            return;
        }
        match object.as_raw(Kind::Vector).filter(|vector| vector.len() >= MAX_SMALL_WORDS) {
            Some(vector) if Block::dirty_card(vector, index) => {
                quota::push(&mut self.log.borrow_mut(), object)
            }
            Some(_) => {}
            None => self.note_change(object),
        }
    }

    /// Doubles one of the VM's own stacks, whose bytes the next collection will judge.
    #[cold]
    pub(crate) fn grow<T>(&self, stack: &mut Vec<T>) {
        let before = stack.capacity();
        if !quota::make_room(stack) {
            // The little that was had lasts until the VM reports the refusal.
            self.space.borrow_mut().starve();
            self.make_collection_due();
        }
        self.count((stack.capacity() - before) * size_of::<T>());
    }

    /// Visits the objects that own Rust data, with the dead ones that have not been collected.
    pub(crate) fn for_each_owner(&self, visit: impl FnMut(Value)) {
        self.owners.borrow().list.iter().map(|(raw, _)| raw.value()).for_each(visit);
    }

    pub(crate) fn symbols(&self) -> RefMut<'_, SymbolTable> {
        self.symbols.borrow_mut()
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for (raw, release) in self.owners.get_mut().list.drain(..) {
            // SAFETY: each owner is listed once, with its own function, and the space that
            // holds it is dropped after this.
            unsafe { release(raw) };
        }
    }
}

/// # Safety
/// The cell must be fresh from the allocator.
#[inline(always)]
unsafe fn with_header(cell: *mut u64, kind: Kind, len: usize) -> Raw {
    // SAFETY: with a header, the cell is an object.
    unsafe {
        cell.cast::<Header>().write(Header::new(kind, len as u32));
        Raw::of(Value::from_bits(cell.expose_provenance() as u64 + OBJECT_TAG))
    }
}

/// Writes every slot of a new object.
#[inline(always)]
fn fill(raw: Raw, mut slots: impl Iterator<Item = Value>) -> Raw {
    for index in 0..raw.len() {
        // SAFETY: the callers allocated `len` slots.
        unsafe { raw.slots().add(index).write(slots.next().unwrap_or(Value::NIL)) };
    }
    raw
}
