//! Pairs and the lists made of them.

use super::{PAIR_TAG, Value};
use crate::diagnostic::Result;
use crate::heap::Heap;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Pair(Value);

impl From<Pair> for Value {
    #[inline(always)]
    fn from(pair: Pair) -> Value {
        pair.0
    }
}

impl Value {
    #[inline(always)]
    pub fn as_pair(self) -> Option<Pair> {
        (self.bits().wrapping_sub(PAIR_TAG) & 15 == 0).then_some(Pair(self))
    }

    /// The cars of a chain of pairs. It never ends on a cycle: charge for each item, or
    /// check with [`list_shape`](crate::runtime::list_shape) first.
    #[inline]
    pub fn list_items(self) -> ListItems {
        ListItems(self)
    }

    /// How many pairs were passed to find the end of a chain or a circle in it, and that end. Most
    /// chains are short, so it looks for a circle only in one that is not.
    #[inline]
    pub fn walk(self) -> (usize, Option<Value>) {
        const SHORT: usize = 256;
        let mut rest = self;
        for len in 0..SHORT {
            let Some(pair) = rest.as_pair() else { return (len, Some(rest)) };
            rest = pair.cdr();
        }
        let (mut len, mut landmark) = (SHORT, rest);
        while let Some(pair) = rest.as_pair() {
            (rest, len) = (pair.cdr(), len + 1);
            if rest == landmark {
                return (len, None);
            }
            if len.is_power_of_two() {
                landmark = rest;
            }
        }
        (len, Some(rest))
    }
}

impl Pair {
    #[inline(always)]
    fn words(self) -> *mut [Value; 2] {
        std::ptr::with_exposed_provenance_mut((self.0.bits() - PAIR_TAG) as usize)
    }

    #[inline(always)]
    pub fn car(self) -> Value {
        // SAFETY: the tag says that this is a live pair.
        unsafe { (*self.words())[0] }
    }

    #[inline(always)]
    pub fn cdr(self) -> Value {
        // SAFETY: as in `car`.
        unsafe { (*self.words())[1] }
    }

    #[inline(always)]
    pub fn set_car(self, heap: &Heap, value: Value) {
        // SAFETY: as in `car`, and no reference into a pair is ever lent.
        unsafe { (*self.words())[0] = value };
        heap.note_store(self.0, 0, value);
    }

    #[inline(always)]
    pub fn set_cdr(self, heap: &Heap, value: Value) {
        // SAFETY: as in `set_car`.
        unsafe { (*self.words())[1] = value };
        heap.note_store(self.0, 1, value);
    }
}

impl Heap {
    #[inline(always)]
    pub fn cons(&self, car: Value, cdr: Value) -> Value {
        let words = self.allocate_small(2);
        // SAFETY: the cell is two fresh words, which make a pair once they are written.
        unsafe {
            words.cast::<[Value; 2]>().write([car, cdr]);
            Value::from_bits(words.expose_provenance() as u64 + PAIR_TAG)
        }
    }

    /// A proper list of the items.
    pub fn list(&self, items: impl IntoIterator<Item = Value>) -> Result<Value> {
        let mut list = ListBuilder::default();
        items.into_iter().try_for_each(|item| list.push(self, item))?;
        Ok(list.finish(self, Value::NIL))
    }
}

/// Builds a list from its first item to its last, within the memory limit.
#[derive(Default)]
pub struct ListBuilder {
    ends: Option<(Pair, Pair)>,
    len: usize,
}

impl ListBuilder {
    #[inline]
    pub fn push(&mut self, heap: &Heap, item: Value) -> Result<()> {
        self.len += 1;
        if self.len.is_multiple_of(1024) {
            heap.admit(0)?;
        }
        let pair = Pair(heap.cons(item, Value::NIL));
        match &mut self.ends {
            Some((_, last)) => std::mem::replace(last, pair).set_cdr(heap, pair.0),
            None => self.ends = Some((pair, pair)),
        }
        Ok(())
    }

    /// The items so far, followed by `tail`.
    #[inline]
    pub fn finish(self, heap: &Heap, tail: Value) -> Value {
        let Some((first, last)) = self.ends else { return tail };
        last.set_cdr(heap, tail);
        first.0
    }
}

/// See [`Value::list_items`].
#[derive(Clone)]
pub struct ListItems(Value);

impl ListItems {
    /// What has not been visited.
    pub fn rest(&self) -> Value {
        self.0
    }
}

impl Iterator for ListItems {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let pair = self.0.as_pair()?;
        self.0 = pair.cdr();
        Some(pair.car())
    }
}
