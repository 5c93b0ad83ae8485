//! Hash tables in insertion order. The caller supplies each key's hash and its equality.
//!
//! Removing an entry leaves a gap, so that positions hold while a script walks a table and
//! removes from it. An insertion closes the gaps once they outnumber the entries.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use indexmap::IndexMap;
use indexmap::map::RawEntryApiV1;
use indexmap::map::raw_entry_v1::RawEntryMut;

use super::Heap;
use super::block::Block;
use crate::diagnostic::{Result, out_of_memory};
use crate::value::{Kind, Raw, Value, view};

view! {
    /// A hash table. It carries one value, its *test*, by which dialects know how to compare keys.
    Table
}

/// An entry's hash, key and value, with its share of the index.
const ENTRY_BYTES: usize = 44;

/// The map never hashes or compares a key itself.
type Map = IndexMap<Value, Value, FixedState>;

#[derive(Default)]
struct Entries {
    map: Map,
    gaps: usize,
    /// The positions stored into since the last collection, if the table is old. When it is as
    /// long as a quarter of the map it stops growing, and means all of them.
    changed: Vec<u32>,
    all_changed: bool,
}

/// The key of a gap. A gap keeps its place in the index, so each needs a hash of its own.
const GAP: Value = Value::UNBOUND;

impl Value {
    #[inline]
    pub fn as_table(self) -> Option<Table> {
        self.as_raw(Kind::Table).map(Table)
    }

    /// A hash that agrees with `==`.
    #[inline]
    pub fn identity_hash(self) -> u64 {
        FixedState::default().hash_one(self.bits())
    }

    /// A hash that agrees with [`Value::eqv`].
    #[inline]
    pub fn eqv_hash(self) -> u64 {
        match self.is_pointer().then(|| self.as_number()).flatten() {
            Some(number) => FixedState::default().hash_one(number),
            None => self.identity_hash(),
        }
    }
}

impl Heap {
    pub fn table(&self, test: Value) -> Table {
        Table(self.owning(Kind::Table, 1, [test].into_iter(), Entries::default(), 0))
    }
}

impl Table {
    /// Nothing here calls out while it holds the `&mut`, or lends the reference.
    fn with<T>(self, action: impl FnOnce(&mut Entries) -> T) -> T {
        // SAFETY: a table owns `Entries`, and by the rule above this is the only reference.
        action(unsafe { &mut *self.0.owned::<Entries>() })
    }

    pub fn test(self) -> Value {
        self.0.get(0)
    }

    pub fn len(self) -> usize {
        self.with(|entries| entries.map.len() - entries.gaps)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The position of the entry with this hash whose key `matches`. The borrow keeps
    /// `matches` from changing any table.
    #[inline]
    pub fn find(
        self,
        _: &Heap,
        hash: u64,
        mut matches: impl FnMut(Value) -> bool,
    ) -> Option<usize> {
        // SAFETY: a table owns `Entries`. Whatever `matches` does with a shared heap only reads.
        let map = unsafe { &(*self.0.owned::<Entries>()).map };
        map.raw_entry_v1().index_from_hash(hash, |key| *key != GAP && matches(*key))
    }

    /// The key and value at a position, unless it is a gap or past the end.
    #[inline]
    pub fn entry(self, position: usize) -> Option<(Value, Value)> {
        // SAFETY: a table owns `Entries`, and the reference ends here.
        let map = unsafe { &(*self.0.owned::<Entries>()).map };
        map.get_index(position).map(|(key, value)| (*key, *value)).filter(|(key, _)| *key != GAP)
    }

    /// The number of positions, with the gaps: what going through the table costs.
    pub fn span(self) -> usize {
        self.with(|entries| entries.map.len())
    }

    /// The first entry at or after a position, with its own position.
    pub fn next_entry(self, from: usize) -> Option<(usize, Value, Value)> {
        // SAFETY: as in `entry`.
        let end = unsafe { &(*self.0.owned::<Entries>()).map }.len();
        (from..end).find_map(|at| self.entry(at).map(|(key, value)| (at, key, value)))
    }

    /// The keys and values, in insertion order.
    pub fn iter(self) -> impl Iterator<Item = (Value, Value)> {
        std::iter::successors(self.next_entry(0), move |(at, ..)| self.next_entry(at + 1))
            .map(|(_, key, value)| (key, value))
    }

    /// Adds an entry whose key [`Table::find`] did not find.
    pub fn push(self, heap: &mut Heap, hash: u64, key: Value, value: Value) -> Result<()> {
        let (len, capacity, gaps) = self.with(|e| (e.map.len(), e.map.capacity(), e.gaps));
        if gaps > len / 2 {
            self.with(|entries| {
                entries.map.retain(|key, _| *key != GAP);
                entries.gaps = 0;
                entries.all_changed = true;
            });
        } else if len == capacity {
            let more = len.max(4);
            // SAFETY: a table is made by `owning`.
            unsafe { heap.resize_owned(self.0, (len + more) * ENTRY_BYTES)? };
            self.with(|entries| entries.map.try_reserve(more)).map_err(|_| out_of_memory())?;
        }
        let position = self.with(|entries| {
            // Taking over a gap's key would put the entry out of order, so nothing matches.
            if let RawEntryMut::Vacant(slot) =
                entries.map.raw_entry_mut_v1().from_hash(hash, |_| false)
            {
                slot.insert_hashed_nocheck(hash, key, value);
            }
            entries.map.len() - 1
        });
        self.note_entry(heap, position);
        Ok(())
    }

    /// Replaces the value at a position that `find` gave.
    pub fn set_at(self, heap: &mut Heap, position: usize, value: Value) {
        self.with(|entries| entries.map[position] = value);
        if value.is_pointer() {
            self.note_entry(heap, position);
        }
    }

    /// Removes the entry at a position that `find` gave.
    pub fn remove_at(self, _: &mut Heap, position: usize) {
        self.with(|entries| {
            let hash = Value::index(position).identity_hash().rotate_left(17);
            // A new gap is appended and then swapped in, which takes the old hash out of the index.
            if let RawEntryMut::Vacant(slot) =
                entries.map.raw_entry_mut_v1().from_hash(hash, |_| false)
            {
                slot.insert_hashed_nocheck(hash, GAP, Value::NIL);
            }
            entries.map.swap_remove_index(position);
            entries.gaps += 1;
        });
    }

    /// A new table with the same test and entries.
    pub fn copy(self, heap: &Heap) -> Result<Table> {
        let copy = heap.table(self.test());
        // SAFETY: a table is made by `owning`.
        unsafe { heap.resize_owned(copy.0, self.with(|e| e.map.capacity()) * ENTRY_BYTES)? };
        let (map, gaps) = self.with(|entries| (entries.map.clone(), entries.gaps));
        // The copy is young, so it needs no barrier.
        copy.with(|entries| (entries.map, entries.gaps) = (map, gaps));
        Ok(copy)
    }

    pub fn clear(self, _: &mut Heap) {
        self.with(|entries| {
            entries.map.clear();
            entries.gaps = 0;
        });
    }

    /// The value of a key, in a table whose keys compare by [`Value::eqv`].
    #[inline]
    pub fn get(self, heap: &Heap, key: Value) -> Option<Value> {
        let position = self.find(heap, key.eqv_hash(), |other| key.eqv(other))?;
        self.entry(position).map(|(_, value)| value)
    }

    /// Adds or replaces an entry, in a table whose keys compare by [`Value::eqv`].
    pub fn insert(self, heap: &mut Heap, key: Value, value: Value) -> Result<()> {
        let hash = key.eqv_hash();
        match self.find(heap, hash, |other| key.eqv(other)) {
            Some(position) => self.set_at(heap, position, value),
            None => self.push(heap, hash, key, value)?,
        }
        Ok(())
    }

    /// The write barrier, which spares a large table from being scanned whole.
    fn note_entry(self, heap: &Heap, position: usize) {
        if Block::is_marked(self.into()) {
            heap.note_change(self.into());
            self.with(|entries| {
                entries.all_changed |= entries.changed.len() > entries.map.len() / 4;
                if !entries.all_changed {
                    entries.changed.push(position as u32);
                }
            });
        }
    }
}

pub(super) fn trace(raw: Raw, mut visit: impl FnMut(Value)) {
    visit(raw.get(0));
    Table(raw).with(|entries| {
        entries.changed.clear();
        entries.all_changed = false;
    });
    for (key, value) in Table(raw).iter() {
        visit(key);
        visit(value);
    }
}

/// Visits what was stored in an old table since the last collection.
pub(super) fn trace_changes(raw: Raw, mut visit: impl FnMut(Value)) {
    let table = Table(raw);
    let Some(changed) = table.with(|e| (!e.all_changed).then(|| std::mem::take(&mut e.changed)))
    else {
        return trace(raw, visit);
    };
    for (key, value) in changed.into_iter().filter_map(|at| table.entry(at as usize)) {
        visit(key);
        visit(value);
    }
}
