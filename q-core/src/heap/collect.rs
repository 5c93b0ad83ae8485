//! When to collect, and the phases of a collection.

use super::block::Block;
use super::trace::{self, Tracer};
use super::{Heap, NURSERY_BYTES};
use crate::diagnostic::Result;

/// No collection is a full one until the heap is this large.
pub(super) const FIRST_FULL_BYTES: usize = 8 << 20;

/// All that keeps objects alive from outside the heap.
pub(crate) trait Roots {
    fn trace(&self, tracer: &mut Tracer);

    /// Bytes outside the heap that count toward the memory limit.
    fn bytes(&self) -> usize;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// The young objects, or all if the heap has doubled or is past its limit.
    AsNeeded,
    Full,
}

impl Heap {
    /// Frees what the roots do not reach, and judges what is left against the limit.
    ///
    /// # Safety
    /// No `Value` outside the heap and the roots may be used afterwards.
    pub(crate) unsafe fn collect(&mut self, extent: Extent, roots: &dyn Roots) -> Result<()> {
        let starved = self.space.get_mut().is_starved();
        if extent == Extent::AsNeeded && !starved {
            self.collect_once(false, roots);
            if self.footprint < self.full_threshold && self.is_tolerable(roots.bytes()) {
                return Ok(());
            }
        }
        self.pool.clear();
        self.collect_once(true, roots);
        if extent == Extent::Full {
            self.pool.clear();
        }
        self.full_threshold = FIRST_FULL_BYTES.max(self.footprint.saturating_mul(2));
        let is_frugal = starved || extent == Extent::Full;
        let spare = NURSERY_BYTES + if is_frugal { 0 } else { self.full_threshold / 2 };
        self.space.get_mut().shrink(spare.min(self.quota.limit()));
        if self.space.get_mut().is_starved() {
            self.make_collection_due();
        }
        self.judge(roots.bytes())
    }

    fn collect_once(&mut self, full: bool, roots: &dyn Roots) {
        let mut tracer = Tracer::marking(std::mem::take(&mut self.pending));
        if full {
            self.log.get_mut().clear();
            self.space.get_mut().clear_marks();
        }
        self.log.get_mut().drain(..).for_each(|object| tracer.rescan(object));
        roots.trace(&mut tracer);
        let mut tracer = Tracer::marking(tracer.finish());
        self.origins.get_mut().sweep(full, |original| tracer.root(original));
        self.pending = tracer.finish();
        if self.stress {
            trace::check_marks(roots);
        }

        self.serials.get_mut().sweep(full, drop);
        self.symbols.get_mut().sweep(full);
        self.release_dead_owners(full);
        self.runs.iter().for_each(|run| run.set(0..0));
        let open_eighths = if full || self.old_bytes > self.quota.limit() / 2 { 6 } else { 2 };
        self.space.get_mut().sweep(open_eighths, self.stress);
        self.old_bytes = self.space.get_mut().marked_bytes() + self.owners.get_mut().old_bytes;
        self.footprint = self.space.get_mut().footprint() + self.owners.get_mut().old_bytes;
        self.young_bytes.set(0);
    }

    fn release_dead_owners(&mut self, full: bool) {
        let owners = self.owners.get_mut();
        if full {
            (owners.old, owners.old_bytes) = (0, 0);
        }
        let dead = owners.list.extract_if(owners.old.., |(raw, _)| !Block::is_marked(raw.value()));
        for (raw, release) in dead {
            // SAFETY: the object has left the list, and its cell has not been swept yet.
            unsafe { release(raw) };
        }
        // SAFETY: all owners have a count.
        let promoted =
            owners.list[owners.old..].iter().map(|(raw, _)| unsafe { *raw.owned_bytes() });
        owners.old_bytes += promoted.sum::<usize>();
        owners.old = owners.list.len();
    }
}
