//! Where cells come from: size classes, the blocks of each, and large objects.

use std::alloc::{Layout, alloc, dealloc};
use std::cell::Cell;
use std::ops::Range;
use std::ptr::with_exposed_provenance_mut;

use super::block::{BLOCK_BYTES, Block, FIRST_CELL, GRANULE};

/// Cell sizes in granules. The larger ones divide a block with little left over.
const CLASS_GRANULES: [usize; 24] =
    [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 21, 28, 36, 48, 63, 84, 112, 144, 201, 252, 336, 504];
pub(super) const CLASS_COUNT: usize = CLASS_GRANULES.len();
pub(super) const MAX_SMALL_WORDS: usize = CLASS_GRANULES[CLASS_COUNT - 1] * 2;

/// Blocks are taken from the system and returned to it this many bytes at a time.
const CHUNK_BYTES: usize = 32 * BLOCK_BYTES;

/// The class and the cell size in bytes for an object of at most `MAX_SMALL_WORDS` words.
#[inline(always)]
pub(super) fn size_class(words: usize) -> (usize, usize) {
    let granules = words.div_ceil(2);
    if (1..=8).contains(&granules) {
        return (granules - 1, granules * GRANULE);
    }
    let class = CLASS_GRANULES.partition_point(|size| *size < granules);
    (class, CLASS_GRANULES[class] * GRANULE)
}

/// Adjacent free cells of one size.
#[derive(Default)]
#[repr(C)]
pub(super) struct Run {
    next: Cell<usize>,
    end: Cell<usize>,
}

impl Run {
    #[inline(always)]
    pub fn take(&self, bytes: usize) -> Option<*mut u64> {
        let cell = self.next.get();
        if cell == self.end.get() {
            return None;
        }
        self.next.set(cell + bytes);
        Some(with_exposed_provenance_mut(cell))
    }

    /// Undoes the latest `take`.
    pub fn put_back(&self, cell: *mut u64) {
        self.next.set(cell.addr());
    }

    pub fn set(&self, cells: Range<usize>) {
        self.next.set(cells.start);
        self.end.set(cells.end);
    }
}

/// Memory from the system, aligned as a block.
struct Region {
    start: Block,
    layout: Layout,
}

impl Region {
    fn new(bytes: usize) -> Option<Region> {
        let layout = Layout::from_size_align(bytes, BLOCK_BYTES).ok()?;
        // SAFETY: no region is empty.
        let start = unsafe { alloc(layout) };
        (!start.is_null()).then(|| Region { start: Block(start.expose_provenance()), layout })
    }

    fn blocks(&self) -> impl DoubleEndedIterator<Item = Block> + use<> {
        (self.start.0..self.start.0 + self.layout.size()).step_by(BLOCK_BYTES).map(Block)
    }
}

/// Whether the system would give so many bytes now. None of them is touched.
pub(super) fn system_gives(bytes: usize) -> bool {
    // The compiler may take for granted an allocation that nothing looks at.
    std::hint::black_box(Region::new(bytes)).is_some()
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: `new` allocated it with this layout.
        unsafe { dealloc(with_exposed_provenance_mut(self.start.0), self.layout) };
    }
}

/// A small block that is in use, and how many of its cells were marked when it was last swept.
struct Used {
    block: Block,
    marked: usize,
}

#[derive(Default)]
struct SizeClass {
    /// The cells of the newest block that have not been searched for free ones.
    unsearched: Range<usize>,
    /// Blocks that were allocated from since the last collection.
    young: Vec<Used>,
    /// Blocks with enough free cells to be allocated from.
    open: Vec<Used>,
    /// Blocks that only a full collection looks at again.
    closed: Vec<Used>,
}

#[derive(Default)]
pub(super) struct Space {
    classes: [SizeClass; CLASS_COUNT],
    free: Vec<Block>,
    chunks: Vec<Region>,
    /// A chunk held back for when the system refuses one.
    reserve: Option<Region>,
    starved: bool,
    /// Large objects, oldest first.
    large: Vec<Region>,
    old_large: usize,
    /// The bytes of all marked objects.
    marked_bytes: usize,
}

impl Space {
    /// Whether the system has refused memory, and has not given any since.
    pub fn is_starved(&self) -> bool {
        self.starved
    }

    pub fn starve(&mut self) {
        self.starved = true;
    }

    pub fn marked_bytes(&self) -> usize {
        self.marked_bytes
    }

    /// The bytes of the blocks in use and of the large objects.
    pub fn footprint(&self) -> usize {
        let large: usize = self.large.iter().map(|region| region.layout.size()).sum();
        self.chunks.len() * CHUNK_BYTES - self.free.len() * BLOCK_BYTES + large
    }

    /// The addresses of one or more free cells.
    pub fn next_run(&mut self, class: usize) -> Range<usize> {
        let size = CLASS_GRANULES[class] * GRANULE;
        loop {
            let unsearched = &mut self.classes[class].unsearched;
            if let Some(run) = Block::free_run(unsearched.clone(), size) {
                unsearched.start = run.end;
                return run;
            }
            let used = self.classes[class].open.pop().unwrap_or_else(|| self.fresh_block());
            self.classes[class].unsearched = used.block.cells(size);
            self.classes[class].young.push(used);
        }
    }

    fn fresh_block(&mut self) -> Used {
        if self.free.is_empty() {
            let chunk = Region::new(CHUNK_BYTES);
            self.starved |= chunk.is_none();
            if self.reserve.is_none() && !self.chunks.is_empty() {
                self.reserve = Region::new(CHUNK_BYTES);
            }
            // A panic reaches the host as an internal error, where an abort would end it.
            let chunk = chunk.or_else(|| self.reserve.take()).expect("the system is out of memory");
            self.free.extend(chunk.blocks().rev());
            self.chunks.push(chunk);
        }
        let block = self.free.pop().expect("a chunk has blocks");
        block.clear();
        Used { block, marked: 0 }
    }

    pub fn allocate_large(&mut self, bytes: usize) -> Option<*mut u64> {
        let region = Region::new(bytes.checked_add(FIRST_CELL)?)?;
        region.start.clear();
        let cell = with_exposed_provenance_mut(region.start.0 + FIRST_CELL);
        self.large.push(region);
        Some(cell)
    }

    /// Makes every object young, before a full collection.
    pub fn clear_marks(&mut self) {
        for class in &mut self.classes {
            class.young.append(&mut class.open);
            class.young.append(&mut class.closed);
            for used in &mut class.young {
                used.block.clear();
                used.marked = 0;
            }
        }
        self.large.iter().for_each(|region| region.start.clear());
        self.old_large = 0;
        self.marked_bytes = 0;
    }

    /// Frees what is young and unmarked. A block stays open if at most `open_eighths` eighths of
    /// it are live: filling small gaps is slow, and scatters new objects.
    pub fn sweep(&mut self, open_eighths: usize, poison: bool) {
        for (class, granules) in self.classes.iter_mut().zip(CLASS_GRANULES) {
            let size = granules * GRANULE;
            class.unsearched = 0..0;
            for Used { block, marked: before } in class.young.drain(..) {
                let marked = block.marked_count();
                self.marked_bytes += (marked - before) * size;
                if poison {
                    block.poison(size);
                }
                if marked == 0 {
                    self.free.push(block);
                } else if marked * size * 8 <= block.cells(size).len() * open_eighths {
                    class.open.push(Used { block, marked });
                } else {
                    class.closed.push(Used { block, marked });
                }
            }
        }
        let dead = |region: &mut Region| region.start.marked_count() == 0;
        self.large.extract_if(self.old_large.., dead).for_each(drop);
        let promoted = self.large[self.old_large..].iter().map(|region| region.layout.size());
        self.marked_bytes += promoted.sum::<usize>();
        self.old_large = self.large.len();
    }

    /// Returns empty chunks to the system, while more than `spare` bytes are free.
    pub fn shrink(&mut self, spare: usize) {
        let mut surplus = (self.free.len() * BLOCK_BYTES).saturating_sub(spare) / CHUNK_BYTES;
        if surplus > 0 {
            self.free.sort_unstable();
            let is_free = |block: Block| self.free.binary_search(&block).is_ok();
            let mut empty: Vec<Region> = (self.chunks)
                .extract_if(.., |chunk| {
                    let goes = surplus > 0 && chunk.blocks().all(is_free);
                    surplus -= usize::from(goes);
                    goes
                })
                .collect();
            empty.sort_unstable_by_key(|chunk| chunk.start);
            self.free.retain(|block| {
                let after = empty.partition_point(|chunk| chunk.start <= *block);
                after == 0 || block.0 >= empty[after - 1].start.0 + CHUNK_BYTES
            });
        }
        if self.starved {
            self.reserve = self.reserve.take().or_else(|| Region::new(CHUNK_BYTES));
            self.starved = self.reserve.is_none();
        }
    }
}
