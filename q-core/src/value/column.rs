//! Vectors of numbers of one machine type, which kernels read and write.
//!
//! A column is a view of a buffer outside the blocks: a kernel's result, a copy of a host's array, or
//! that array itself. Scripts can change only a copy. Dead results go to a small pool, since a fresh
//! buffer costs a page fault for each page. A column may also be a [`View`] of a dialect's own object.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Class, Object, Symbol, Value};
use crate::diagnostic::{Cause, Diagnostic, Result, out_of_memory};
use crate::heap::Heap;

static COLUMN: Class = Class::deferred("vector");
static STORAGE: Class = Class::new("storage");

const STORE: usize = 0;
const START: usize = 1;
const LENGTH: usize = 2;
/// The slot of a view's store.
const SUBJECT: usize = 0;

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
    Bytes(&'a [u8]),
    Integers(&'a [i64]),
    Floats(&'a [f64]),
}

impl Elements<'_> {
    /// How many they are, and their bytes.
    fn measure(self) -> (usize, usize) {
        match self {
            Elements::Bytes(items) => (items.len(), size_of_val(items)),
            Elements::Integers(items) => (items.len(), size_of_val(items)),
            Elements::Floats(items) => (items.len(), size_of_val(items)),
        }
    }
}

/// A copy of a host's array.
pub enum Numbers {
    Bytes(Vec<u8>),
    Integers(Vec<i64>),
    Floats(Vec<f64>),
}

/// The owner of a host's array.
pub trait Lender: Send {
    fn elements(&self) -> Elements<'_>;
}

/// How other dialects read an object as a vector, with no copy. The object must never change.
pub struct View {
    /// The element at a valid index.
    pub get: fn(&Heap, Value, usize) -> Value,
    /// All the elements, if they are stored as a column's are.
    pub elements: fn(&Heap, Value) -> Option<Elements<'_>>,
    /// If the elements are records, the vector of one field of each.
    pub field: fn(&Heap, Value, Symbol) -> Option<Value>,
}

enum Store {
    Computed(Storage),
    Copied(Numbers),
    Shared(Box<dyn Lender>),
    Viewed(&'static View),
}

impl Store {
    #[inline]
    fn elements(&self) -> Option<Elements<'_>> {
        Some(match self {
            Store::Computed(Storage { words, element: ElementType::Integer, .. }) => {
                Elements::Integers(bytemuck::cast_slice(words))
            }
            Store::Computed(Storage { words, .. }) => Elements::Floats(bytemuck::cast_slice(words)),
            Store::Copied(Numbers::Bytes(items)) => Elements::Bytes(items),
            Store::Copied(Numbers::Integers(items)) => Elements::Integers(items),
            Store::Copied(Numbers::Floats(items)) => Elements::Floats(items),
            Store::Shared(lender) => lender.elements(),
            Store::Viewed(_) => return None,
        })
    }
}

/// The buffers that have died since the last full collection began. A request takes the smallest that
/// is large enough. If there is none it frees them all, so they never add to the peak.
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
        let large_enough = (0..buffers.len()).rev().filter(|&at| buffers[at].len() >= words);
        let Some(at) = large_enough.min_by_key(|&at| buffers[at].len()) else {
            buffers.clear();
            return None;
        };
        // A buffer that shrinks keeps the pages that it has been given.
        let mut buffer = buffers.swap_remove(at);
        buffer.truncate(words);
        buffer.shrink_to_fit();
        Some(buffer)
    }
}

/// The elements of a column that is being made. At first they are arbitrary.
pub struct Storage {
    words: Vec<u64>,
    element: ElementType,
    pool: Pool,
}

impl Storage {
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.words)
    }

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
        self.counted_column(Store::Computed(storage))
    }

    pub(crate) fn copied_column(&self, numbers: Numbers) -> Result<Column> {
        self.counted_column(Store::Copied(numbers))
    }

    pub(crate) fn shared_column(&self, lender: Box<dyn Lender>) -> Column {
        self.column_of(Store::Shared(lender))
    }

    /// A read-only column of `length` elements, which `view` finds in `subject`.
    pub fn view(&self, view: &'static View, subject: Value, length: usize) -> Column {
        self.whole_column(self.object_with(&STORAGE, [subject], Store::Viewed(view)), length)
    }

    fn counted_column(&self, store: Store) -> Result<Column> {
        let (_, bytes) = store.elements().map_or((0, 0), Elements::measure);
        let column = self.column_of(store);
        column.store().set_data_size(self, bytes).map(|()| column)
    }

    fn column_of(&self, store: Store) -> Column {
        let (length, _) = store.elements().map_or((0, 0), Elements::measure);
        self.whole_column(self.object_with(&STORAGE, [], store), length)
    }

    fn whole_column(&self, store: Object, length: usize) -> Column {
        Column(self.object(&COLUMN, [store.into(), Value::index(0), Value::index(length)]))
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

    /// The elements, unless it is a view of something else than bytes, integers or floats.
    #[inline]
    pub fn elements(self, heap: &Heap) -> Option<Elements<'_>> {
        let part = self.start()..self.start() + self.len();
        let all = match self.store().data::<Store>(heap) {
            Store::Viewed(view) => (view.elements)(heap, self.store().get(SUBJECT)),
            store => store.elements(),
        };
        Some(match all? {
            Elements::Bytes(items) => Elements::Bytes(&items[part]),
            Elements::Integers(items) => Elements::Integers(&items[part]),
            Elements::Floats(items) => Elements::Floats(&items[part]),
        })
    }

    #[inline]
    pub fn get(self, heap: &Heap, index: usize) -> Option<Value> {
        match self.elements(heap) {
            Some(Elements::Bytes(items)) => items.get(index).map(|&byte| Value::int(byte.into())),
            Some(Elements::Integers(items)) => items.get(index).map(|&n| heap.integer(n)),
            Some(Elements::Floats(items)) => items.get(index).map(|&x| heap.double(x)),
            None => {
                let (view, subject) = self.viewed(heap).filter(|_| index < self.len())?;
                Some((view.get)(heap, subject, self.start() + index))
            }
        }
    }

    /// If it is a view of records, the vector of one field of each.
    pub fn field(self, heap: &Heap, name: Symbol) -> Option<Value> {
        let (view, subject) = self.viewed(heap)?;
        let whole = (view.field)(heap, subject, name)?.as_any_vector()?;
        let is_whole = self.len() == whole.len();
        let part = self.start()..self.start() + self.len();
        Some(if is_whole { whole } else { whole.slice(heap, part) }.into())
    }

    fn viewed(self, heap: &Heap) -> Option<(&'static View, Value)> {
        let Store::Viewed(view) = self.store().data(heap) else { return None };
        Some((view, self.store().get(SUBJECT)))
    }

    /// The storage of a kernel's result. Only its maker may change it, while no script can tell.
    #[inline]
    pub fn storage(self, heap: &mut Heap) -> Option<&mut Storage> {
        match self.store().data_mut(heap) {
            Store::Computed(storage) => Some(storage),
            _ => None,
        }
    }

    pub fn is_frozen(self, heap: &Heap) -> bool {
        !matches!(self.store().data(heap), Store::Copied(_))
    }

    /// Stores a number of its type, unless it is frozen. Panics if there is no such index.
    pub fn set(self, heap: &mut Heap, index: usize, value: Value) -> Result<()> {
        assert!(index < self.len(), "index out of range");
        let Store::Copied(numbers) = self.store().data_mut(heap) else {
            return Err(Diagnostic::other("this vector is constant and cannot be changed"));
        };
        let (at, integer) = (self.start() + index, value.as_i64());
        let (stored, expected) = match numbers {
            Numbers::Bytes(items) => (
                integer.and_then(|n| n.try_into().ok()).map(|n| items[at] = n),
                "integers from 0 to 255",
            ),
            Numbers::Integers(items) => (integer.map(|n| items[at] = n), "integers of 64 bits"),
            Numbers::Floats(items) => {
                (value.as_real().map(|x| items[at] = x.to_f64()), "real numbers")
            }
        };
        stored.ok_or_else(|| {
            Diagnostic::new(Cause::Type, format!("this vector holds only {expected}"))
        })
    }

    /// A view of some elements, made in constant time. Panics if they are out of range.
    pub fn slice(self, heap: &Heap, part: Range<usize>) -> Column {
        assert!(part.start <= part.end && part.end <= self.len(), "slice out of range");
        let [start, length] = [self.start() + part.start, part.len()].map(Value::index);
        Column(heap.object(&COLUMN, [self.store().into(), start, length]))
    }

    /// Lets `change` write over a whole result of a kernel that no script has seen. It must not
    /// read the column.
    pub fn overwrite<T>(self, heap: &mut Heap, change: impl FnOnce(&Heap, &mut Storage) -> T) -> T {
        let empty = Store::Copied(Numbers::Bytes(Vec::new()));
        let Store::Computed(mut lent) = std::mem::replace(self.store().data_mut(heap), empty)
        else {
            unreachable!("only a kernel's result is overwritten")
        };
        let result = change(heap, &mut lent);
        *self.store().data_mut(heap) = Store::Computed(lent);
        result
    }
}
