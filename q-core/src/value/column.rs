//! Vectors of numbers of one machine type, which kernels read and write.
//!
//! A column is a view of a buffer outside the blocks. Only its maker changes it, before any script
//! can see it. Dead buffers go to a small pool, since a fresh one costs a page fault for each page.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Class, Object, Value};
use crate::diagnostic::Result;
use crate::heap::{Heap, out_of_memory};

static COLUMN: Class = Class::deferred("vector");
static STORAGE: Class = Class::new("storage");

const STORE: usize = 0;
const START: usize = 1;
const LENGTH: usize = 2;

/// The allocator reuses smaller buffers well by itself.
const LEAST_POOLED_WORDS: usize = 8 << 10;
const MOST_POOLED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ElementType {
    Integer,
    Float,
}

#[derive(Clone, Copy)]
pub enum Elements<'a> {
    Integers(&'a [i64]),
    Floats(&'a [f64]),
}

/// The buffers that have died since the last full collection began. A request that none of them
/// fits frees them all, so they never add to the peak.
#[derive(Clone, Default)]
pub(crate) struct Pool(Arc<Mutex<Vec<Vec<u64>>>>);

impl Pool {
    fn buffers(&self) -> MutexGuard<'_, Vec<Vec<u64>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn clear(&self) {
        self.buffers().clear();
    }

    fn take(&self, words: usize) -> Option<Vec<u64>> {
        if words < LEAST_POOLED_WORDS {
            return None;
        }
        let mut buffers = self.buffers();
        let found = buffers.iter().rposition(|buffer| buffer.len() == words);
        if found.is_none() {
            buffers.clear();
        }
        found.map(|at| buffers.swap_remove(at))
    }
}

/// The elements of a column that is being made. At first they are arbitrary.
pub struct Storage {
    words: Vec<u64>,
    element: ElementType,
    pool: Pool,
}

impl Storage {
    pub fn integers(&mut self) -> &mut [i64] {
        bytemuck::cast_slice_mut(&mut self.words)
    }

    pub fn floats(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.words)
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        if self.words.len() >= LEAST_POOLED_WORDS && self.pool.buffers().len() < MOST_POOLED {
            self.pool.buffers().push(std::mem::take(&mut self.words));
        }
    }
}

#[derive(Clone, Copy)]
pub struct Column(Object);

impl From<Column> for Value {
    fn from(column: Column) -> Value {
        column.0.into()
    }
}

impl Value {
    #[inline]
    pub fn as_column(self) -> Option<Column> {
        self.as_object(&COLUMN).map(Column)
    }
}

impl Heap {
    pub fn storage(&self, element: ElementType, length: usize) -> Result<Storage> {
        self.admit(length.saturating_mul(size_of::<u64>()))?;
        let fresh =
            || bytemuck::try_zeroed_vec(length).map(with_huge_pages).map_err(|()| out_of_memory());
        let words = self.pool.take(length).map_or_else(fresh, Ok)?;
        Ok(Storage { words, element, pool: self.pool.clone() })
    }

    pub fn column(&self, storage: Storage) -> Result<Column> {
        let length = storage.words.len();
        let store = self.object_with(&STORAGE, [], storage);
        store.set_data_size(self, length * size_of::<u64>())?;
        Ok(Column(self.object(&COLUMN, [store.into(), Value::index(0), Value::index(length)])))
    }
}

/// Asks that a large buffer be faulted in two megabytes at a time.
fn with_huge_pages(mut words: Vec<u64>) -> Vec<u64> {
    const HUGE_PAGE: usize = 2 << 20;
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut words);
    if let Some(pages) = bytes
        .get_mut(bytes.as_ptr().align_offset(HUGE_PAGE)..)
        .filter(|pages| pages.len() > HUGE_PAGE)
    {
        // SAFETY: the pages are inside the buffer, and this advice changes no contents.
        #[cfg(target_os = "linux")]
        unsafe {
            nix::libc::madvise(
                pages.as_mut_ptr().cast(),
                pages.len() / HUGE_PAGE * HUGE_PAGE,
                nix::libc::MADV_HUGEPAGE,
            )
        };
    }
    words
}

impl Column {
    #[inline]
    pub fn len(self) -> usize {
        self.0.get(LENGTH).as_index().unwrap_or(0)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    fn store(self) -> Object {
        self.0.get(STORE).as_any_object().expect("a column has storage")
    }

    #[inline]
    fn start(self) -> usize {
        self.0.get(START).as_index().unwrap_or(0)
    }

    #[inline]
    pub fn elements(self, heap: &Heap) -> Elements<'_> {
        let Storage { words, element, .. } = self.store().data(heap);
        let words = &words[self.start()..][..self.len()];
        match element {
            ElementType::Integer => Elements::Integers(bytemuck::cast_slice(words)),
            ElementType::Float => Elements::Floats(bytemuck::cast_slice(words)),
        }
    }

    #[inline]
    pub fn get(self, heap: &Heap, index: usize) -> Option<Value> {
        match self.elements(heap) {
            Elements::Integers(items) => items.get(index).map(|&n| heap.integer(n)),
            Elements::Floats(items) => items.get(index).map(|&x| heap.double(x)),
        }
    }

    /// A view of some elements, made in constant time. Panics if they are out of range.
    pub fn slice(self, heap: &Heap, part: Range<usize>) -> Column {
        assert!(part.start <= part.end && part.end <= self.len(), "slice out of range");
        let [start, length] = [self.start() + part.start, part.len()].map(Value::index);
        Column(heap.object(&COLUMN, [self.store().into(), start, length]))
    }

    /// Lets `change` write over a whole column that no script has seen. It must not read the column.
    pub fn overwrite<T>(self, heap: &mut Heap, change: impl FnOnce(&Heap, &mut Storage) -> T) -> T {
        let own: &mut Storage = self.store().data_mut(heap);
        let mut lent = Storage {
            words: std::mem::take(&mut own.words),
            element: own.element,
            pool: own.pool.clone(),
        };
        let result = change(heap, &mut lent);
        std::mem::swap(self.store().data_mut(heap), &mut lent);
        result
    }
}
