//! A hash index of where each item of a list or a table first stands.
//!
//! It maps [`words`](super::words) to positions. An item whose word another has taken stands under
//! the next word of a fixed sequence. An index that its list keeps is extended after appends.
//! Until a list has one, its slot counts the steps that scans of it have cost.

use std::cell::{RefCell, RefMut};

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use q_core::raw::kernel::{ABSENT, CHUNK, KeyMap, key_range};
use q_core::raw::{Class, Meter};

use super::lent::may_change;
use super::words::{are_comparable, combine, each_chunk, is_exact, verify};
use crate::prelude::*;

static INDEX: Class = Class::new("index");

/// It is told where a chunk of items starts, and a position or [`ABSENT`] for each.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &[u32]) -> Result<()>;

#[derive(Default)]
pub struct Index {
    firsts: KeyMap,
    /// How many items have been entered.
    covered: usize,
    /// The later positions of each item that has any, by its first. They are noted only on demand.
    repeats: HashMap<u32, Vec<u32>, RandomState>,
    /// How many items `repeats` covers.
    repeats_covered: usize,
}

impl Index {
    /// Indexes all the items, and visits the first position of each. The caller holds `held` bytes
    /// of scratch space.
    pub fn build(cx: &Runtime, whole: Value, held: usize, visit: Visit) -> Result<Index> {
        let mut index = Index { firsts: map_for(cx, whole, held)?, ..Index::default() };
        index.extend(cx, whole, held, visit).map(|()| index)
    }

    /// The index that a list or a table keeps, which is made or brought up to date. One of items
    /// that [may change](may_change) serves only once.
    pub fn kept(cx: &Runtime, whole: Value) -> Result<RefMut<'_, Index>> {
        let object = slot(whole).as_object(&INDEX).unwrap_or_else(|| {
            let object = cx.object_with(&INDEX, [], RefCell::new(Index::default()));
            set_slot(cx, whole, object.into());
            object
        });
        let mut index = object.data::<RefCell<Index>>(cx).borrow_mut();
        if index.covered < count(whole) {
            // An index that a limit cuts short is dropped, for its memory has not been counted.
            set_slot(cx, whole, Value::NIL);
            let lasts = !may_change(cx, whole, index.covered..count(whole))?;
            if index.covered == 0 {
                index.firsts = map_for(cx, whole, 0)?;
            }
            index.extend(cx, whole, 0, &mut |_, _| Ok(()))?;
            object.set_data_size(cx, index.bytes())?;
            if lasts {
                set_slot(cx, whole, object.into());
            }
        }
        Ok(index)
    }

    /// Whether a list or a table keeps an index, or its scans have cost more than so many steps.
    #[inline]
    pub fn is_due(whole: Value, steps: usize) -> bool {
        let slot = slot(whole);
        slot.as_index().map_or(slot != Value::NIL, |spent| spent > steps)
    }

    /// Notes the cost of a scan, which an index would have spared.
    pub fn note_scan(cx: &Runtime, whole: Value, steps: usize) {
        let slot = slot(whole);
        if let Some(spent) = slot.as_index().or((slot == Value::NIL).then_some(0)) {
            set_slot(cx, whole, Value::index(spent + steps));
        }
    }

    fn bytes(&self) -> usize {
        let lists = self.repeats.capacity() * size_of::<(u32, Vec<u32>)>();
        self.firsts.bytes() + lists + self.repeats_covered * 2 * size_of::<u32>()
    }

    fn extend(&mut self, cx: &Runtime, whole: Value, held: usize, visit: Visit) -> Result<()> {
        let part = self.covered..checked_count(whole)?;
        let needs_check = !List::of(whole).is_some_and(|list| is_exact(list.ty()));
        let mut found = vec![0; part.len().min(CHUNK)];
        each_chunk(cx, whole, part, &mut |start, words| {
            let found = &mut found[..words.len()];
            let meter = Beside(cx, held + self.firsts.bytes());
            self.firsts.enter_all(&meter, words, found, |at| (start + at) as u32)?;
            if needs_check {
                settle(cx, whole, (whole, start), words, found, &mut |word, own| {
                    let mut first = [0];
                    self.firsts.enter_all(&meter, &[word], &mut first, |_| own as u32)?;
                    Ok(first[0])
                })?;
            }
            self.covered = start + words.len();
            visit(start, found)
        })
    }

    /// The first position with this word at which `is_it` holds.
    #[inline]
    pub fn get(
        &self,
        cx: &Runtime,
        mut word: i64,
        mut is_it: impl FnMut(usize) -> Result<bool>,
    ) -> Result<Option<usize>> {
        loop {
            match self.firsts.get(word) {
                ABSENT => return Ok(None),
                at if is_it(at as usize)? => return Ok(Some(at as usize)),
                _ => word = cx.charge(1).map(|()| next_word(word))?,
            }
        }
    }

    /// Visits the first position in `whole`, which this indexes, of each item of `sought`.
    pub fn get_all(&self, cx: &Runtime, whole: Value, sought: Value, visit: Visit) -> Result<()> {
        let needs_check = !List::of(whole)
            .zip(List::of(sought))
            .is_some_and(|(own, other)| is_exact(own.ty()) && are_comparable(own.ty(), other.ty()));
        let mut found = vec![0; count(sought).min(CHUNK)];
        each_chunk(cx, sought, 0..count(sought), &mut |start, words| {
            let found = &mut found[..words.len()];
            self.firsts.get_all(words, found);
            if needs_check {
                let probe = &mut |word, _| Ok(self.firsts.get(word));
                settle(cx, whole, (sought, start), words, found, probe)?;
            }
            visit(start, found)
        })
    }

    /// All the positions, in order, of the items of an exact vector that first stand at `firsts`.
    pub fn occurrences(cx: &Runtime, list: List, firsts: &[u32]) -> Result<Vec<i64>> {
        let index = &mut *Index::kept(cx, list.into())?;
        if list.attribute() != Attribute::Unique {
            index.note_repeats(cx, list)?;
        }
        let repeats = |first: &u32| index.repeats.get(first).into_iter().flatten();
        let total: usize = firsts.iter().map(|first| 1 + repeats(first).count()).sum();
        cx.reserve(total.saturating_mul(size_of::<i64>()))?;
        cx.charge(1 + total)?;
        let all = firsts.iter().flat_map(|first| std::iter::once(first).chain(repeats(first)));
        let mut all = Vec::from_iter(all.map(|&at| i64::from(at)));
        if firsts.len() > 1 {
            all.sort_unstable();
        }
        Ok(all)
    }

    fn note_repeats(&mut self, cx: &Runtime, list: List) -> Result<()> {
        let object = list.index().as_object(&INDEX).expect("the index is kept");
        each_chunk(cx, list.into(), self.repeats_covered..list.len(), &mut |start, words| {
            cx.charge(words.len())?;
            for (&word, at) in words.iter().zip(start as u32..) {
                let first = self.firsts.get(word);
                if first != at {
                    self.repeats.entry(first).or_default().push(at);
                }
            }
            self.repeats_covered = start + words.len();
            object.set_data_size(cx, self.bytes())
        })
    }
}

/// Corrects each position that was `found` for an item's word but holds another item. `probe`
/// gives the position for another word of the item at a position of `sought`.
fn settle(
    cx: &Runtime,
    whole: Value,
    (sought, start): (Value, usize),
    words: &[i64],
    found: &mut [u32],
    probe: &mut dyn FnMut(i64, usize) -> Result<u32>,
) -> Result<()> {
    let mut agree = vec![true; found.len()];
    verify(cx, (whole, found), (sought, start), &mut agree)?;
    for at in 0..found.len() {
        let mut word = words[at];
        while !std::mem::replace(&mut agree[at], true) {
            word = next_word(word);
            found[at] = probe(word, start + at)?;
            verify(cx, (whole, &found[at..=at]), (sought, start + at), &mut agree[at..=at])?;
        }
    }
    Ok(())
}

fn next_word(word: i64) -> i64 {
    combine(word, 1)
}

/// An empty map for the words of a list or a table, which is an array if they lie close together.
pub fn map_for(cx: &Runtime, whole: Value, held: usize) -> Result<KeyMap> {
    let is_counted = |list: &List| list.ty().is_whole() || list.ty() == Type::Enum;
    let Some(list) = List::of(whole).filter(is_counted) else { return Ok(KeyMap::default()) };
    let (mut least, mut most) = (i64::MAX, i64::MIN);
    each_chunk(cx, whole, 0..list.len(), &mut |_, words| {
        let (low, high) = key_range(words);
        (least, most) = (least.min(low), most.max(high));
        Ok(())
    })?;
    match usize::try_from(most.abs_diff(least)) {
        Ok(gap) if gap < 512 + 4 * list.len() => {
            KeyMap::spanning(&Beside(cx, held), least, gap + 1)
        }
        _ => Ok(KeyMap::default()),
    }
}

/// A meter for one who already holds so many bytes of scratch space, which the heap does not count.
pub struct Beside<'a>(pub &'a Runtime, pub usize);

impl Meter for Beside<'_> {
    fn charge(&self, steps: usize) -> Result<()> {
        self.0.charge(steps)
    }

    fn reserve(&self, bytes: usize) -> Result<()> {
        self.0.reserve(bytes.saturating_add(self.1))
    }
}

/// The count of what is to be hashed, whose positions must fit 32 bits.
pub fn checked_count(whole: Value) -> Result<usize> {
    match count(whole) {
        count if count < ABSENT as usize => Ok(count),
        count => Err(signal("limit", format!("{count} items are too many to hash"))),
    }
}

#[inline]
fn slot(whole: Value) -> Value {
    List::of(whole).map_or_else(|| Table::of(whole).map_or(Value::NIL, Table::index), List::index)
}

fn set_slot(cx: &Runtime, whole: Value, index: Value) {
    match Form::of(whole) {
        Form::List(list) => list.set_index(cx, index),
        Form::Table(table) => table.set_index(cx, index),
        _ => {}
    }
}
