//! What the heap may take: the host's limit, and what the system will give.
//!
//! Rust ends the process if a small allocation is refused. So the heap stops growing while the
//! system still has room to spare, and reports that as the end of memory.

use std::cell::Cell;
use std::ops::Range;

use super::space::system_gives;
use super::{BLOCK_BYTES, Heap, NURSERY_BYTES};
use crate::diagnostic::{Cause, Diagnostic, Result, out_of_memory};

/// What the system must have left, for all the allocations that are not counted.
const SPARE_BYTES: usize = 32 << 20;

/// The heap grows by at least this much between two questions to the system.
const STRIDE_BYTES: usize = 8 << 20;

/// Blocks that hold little may take twice the limit, and this much besides.
const SLACK_BYTES: usize = 1 << 20;

/// An engine that keeps so many times its limit runs nothing more.
const MOST_LIMITS: usize = 3;

#[derive(Default)]
pub(super) struct Quota {
    /// Up to so many young bytes, a request needs no further look.
    unasked: usize,
    limit: usize,
    /// The size of the heap for which the system has been seen to have room.
    assured: Cell<usize>,
    /// What the latest full collection found in use, if that was too much, and else zero.
    overdrawn: usize,
    /// Whether a run has ended since then, and so may have let go of it.
    needs_review: bool,
    /// Whether small requests are granted, out of what the system has to spare.
    is_lenient: bool,
    trial: Option<Trial>,
}

/// The requests for memory that a test wants refused.
#[derive(Clone)]
pub struct Refusals {
    /// Smaller requests are granted, and not numbered.
    pub least_bytes: usize,
    pub numbers: Range<u64>,
}

struct Trial {
    requests: Cell<u64>,
    refused: Refusals,
}

impl Quota {
    pub fn new() -> Quota {
        let assured = Cell::new(2 * STRIDE_BYTES);
        Quota { unasked: NURSERY_BYTES, limit: usize::MAX, assured, ..Quota::default() }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Counts a request to the system, and says whether a test has it refused.
    pub fn is_refused_on_trial(&self, bytes: usize) -> bool {
        self.trial.as_ref().is_some_and(|Trial { requests, refused }| {
            bytes >= refused.least_bytes
                && refused.numbers.contains(&requests.replace(requests.get() + 1))
        })
    }
}

impl Heap {
    /// Sets the most bytes of live data, and gives the limit that it replaces.
    pub(crate) fn set_limit(&mut self, bytes: usize) -> usize {
        self.threshold = NURSERY_BYTES.min((bytes / 8).max(BLOCK_BYTES));
        self.quota.unasked = if self.quota.trial.is_some() { 0 } else { self.threshold };
        std::mem::replace(&mut self.quota.limit, bytes)
    }

    /// Sets whether the system's spare room may be used, and gives the former setting.
    pub(crate) fn set_lenient(&mut self, is_lenient: bool) -> bool {
        std::mem::replace(&mut self.quota.is_lenient, is_lenient)
    }

    /// Starts or ends a trial, and gives the count of requests in the former one.
    pub(crate) fn refuse(&mut self, refused: Option<Refusals>) -> u64 {
        let trial = refused.map(|refused| Trial { requests: Cell::new(0), refused });
        let former = std::mem::replace(&mut self.quota.trial, trial);
        self.set_limit(self.quota.limit);
        former.map_or(0, |trial| trial.requests.get())
    }

    /// Checks that `bytes` more may be allocated. Between two collections, and so within one
    /// builtin, the whole limit is available: what is live is judged by the next collection.
    #[inline]
    pub(crate) fn admit(&self, bytes: usize) -> Result<()> {
        if bytes.saturating_add(self.young_bytes.get()) < self.quota.unasked {
            return Ok(());
        }
        self.admit_much(bytes)
    }

    #[cold]
    fn admit_much(&self, bytes: usize) -> Result<()> {
        let Quota { limit, overdrawn, .. } = self.quota;
        let since_due = self.young_bytes.get().saturating_sub(self.threshold);
        if bytes.saturating_add(since_due) > limit.saturating_sub(overdrawn.saturating_sub(limit)) {
            return Err(self.over_limit());
        }
        if self.quota.is_lenient && bytes < SLACK_BYTES {
            return Ok(());
        }
        let is_refused = self.quota.is_refused_on_trial(bytes)
            || self.space.borrow().is_starved()
            || !self.system_has_room(bytes);
        if is_refused { Err(out_of_memory()) } else { Ok(()) }
    }

    /// Whether machine code may take so many bytes in all. It is never needed, so it gets no
    /// more than a quarter of the limit, and nothing once the script has half.
    pub(crate) fn has_room_for_code(&self, bytes: usize) -> bool {
        bytes <= self.quota.limit / 4 && self.old_bytes <= self.quota.limit / 2
    }

    /// Whether the system would give so many bytes, and still have room to spare. The collector's
    /// own lists may need half as much as the heap holds.
    fn system_has_room(&self, bytes: usize) -> bool {
        let held = self.footprint.saturating_add(self.young_bytes.get());
        let wanted = held.saturating_add(bytes);
        if wanted <= self.quota.assured.get() {
            return true;
        }
        let stride = STRIDE_BYTES + wanted / 16;
        let is_given = system_gives(bytes.saturating_add(stride + SPARE_BYTES + held / 2));
        if is_given {
            self.quota.assured.set(wanted + stride);
        }
        is_given
    }

    /// What counts against the limit, just after a collection. Objects never move, so a few in
    /// each block could otherwise hold many times the limit.
    fn judged_bytes(&self, outside: usize) -> usize {
        self.old_bytes.max(self.footprint.saturating_sub(SLACK_BYTES) / 2) + outside
    }

    /// Whether what a minor collection has left may stay, garbage and all.
    pub(super) fn is_tolerable(&self, outside: usize) -> bool {
        let limit = self.quota.limit;
        self.judged_bytes(outside) <= limit.saturating_add(limit / 8) && self.system_has_room(0)
    }

    /// Judges what a full collection has left.
    pub(super) fn judge(&mut self, outside: usize) -> Result<()> {
        let (used, assured) = (self.judged_bytes(outside), self.quota.assured.get_mut());
        *assured = (*assured).min(self.footprint + 2 * STRIDE_BYTES);
        let verdict = if used > self.quota.limit {
            Err(self.over_limit())
        } else if self.space.get_mut().is_starved() || !self.system_has_room(0) {
            Err(out_of_memory())
        } else {
            Ok(())
        };
        self.quota.overdrawn = if verdict.is_err() { used } else { 0 };
        verdict
    }

    /// Notes the end of an outermost run.
    #[inline]
    pub(crate) fn end_run(&mut self) {
        self.quota.needs_review = self.quota.overdrawn > 0;
    }

    /// Whether the next use of the engine should start with a full collection.
    #[inline]
    pub(crate) fn needs_review(&self) -> bool {
        self.quota.needs_review
    }

    /// After that collection, says whether scripts may run. Over the limit they still may, so that
    /// one can drop what was kept; but each could keep a little more, and that must end.
    pub(crate) fn end_review(&mut self) -> bool {
        let Quota { limit, overdrawn, .. } = self.quota;
        let is_exhausted = overdrawn > limit.saturating_mul(MOST_LIMITS).max(SLACK_BYTES)
            || overdrawn > 0 && !system_gives(SPARE_BYTES / 2);
        self.quota.needs_review = is_exhausted;
        !is_exhausted
    }

    fn over_limit(&self) -> Diagnostic {
        let message = format!("the memory limit of {} bytes was reached", self.quota.limit);
        Diagnostic::new(Cause::Memory, message)
    }
}

/// Makes room in one of the engine's own lists, which cannot do without, and says whether the
/// system gave all that was asked for.
///
/// # Panics
/// If it gives nothing. That reaches the host as an internal error, where an abort would end it.
#[cold]
#[inline(never)]
pub(super) fn make_room<T>(list: &mut Vec<T>) -> bool {
    let is_doubled = list.try_reserve(list.len().max(16)).is_ok();
    if !is_doubled {
        list.try_reserve_exact(list.len() / 16 + 16).expect("the system is out of memory");
    }
    is_doubled
}

/// Adds to such a list.
#[inline(always)]
pub(super) fn push<T>(list: &mut Vec<T>, item: T) {
    if list.len() == list.capacity() {
        make_room(list);
    }
    // SAFETY: there is room, and the new element is written before it counts.
    unsafe {
        list.as_mut_ptr().add(list.len()).write(item);
        list.set_len(list.len() + 1);
    }
}
