//! Marking, with an explicit stack, and what each kind of object refers to.

use foldhash::HashSet;

use super::block::Block;
use super::space::MAX_SMALL_WORDS;
use super::{Roots, frame, quota, table};
use crate::value::{Kind, Raw, Value};

/// The Rust data of an object of [`Kind::Future`], which holds values outside its slots.
#[repr(C)]
pub(crate) struct Holder<T> {
    pub values: Vec<Value>,
    pub rest: T,
}

/// Takes the roots and follows their references.
pub(crate) struct Tracer {
    pending: Vec<Value>,
    /// What has been seen, if this is a check of the marks and not the marking itself.
    checked: Option<HashSet<Value>>,
}

impl Tracer {
    pub(super) fn marking(pending: Vec<Value>) -> Tracer {
        Tracer { pending, checked: None }
    }

    pub fn root(&mut self, value: Value) {
        match &mut self.checked {
            None => mark(&mut self.pending, value),
            Some(seen) => {
                if value.is_pointer() && seen.insert(value) {
                    assert!(Block::is_marked(value), "a store missed the write barrier");
                    self.pending.push(value);
                }
            }
        }
    }

    pub fn roots(&mut self, values: &[Value]) {
        values.iter().for_each(|value| self.root(*value));
    }

    /// Follows the references of an old object that the barrier logged.
    pub(super) fn rescan(&mut self, object: Value) {
        Block::mark(object);
        let mut visit = |value| mark(&mut self.pending, value);
        match object.as_any_raw().map(|raw| (raw, raw.header().kind)) {
            Some((vector, Kind::Vector)) if vector.len() >= MAX_SMALL_WORDS => {
                Block::take_dirty(vector).flatten().for_each(|index| visit(vector.get(index)));
            }
            Some((raw, Kind::Table)) => table::trace_changes(raw, visit),
            _ => references(object, visit),
        }
    }

    /// Marks all that the roots reach, and gives back the stack.
    pub(super) fn finish(self) -> Vec<Value> {
        let mut pending = self.pending;
        while let Some(object) = pending.pop() {
            references(object, |value| mark(&mut pending, value));
        }
        pending.shrink_to(1 << 12);
        pending
    }
}

#[inline(always)]
fn mark(pending: &mut Vec<Value>, value: Value) {
    if value.is_pointer() && !Block::is_marked(value) {
        Block::mark(value);
        quota::push(pending, value);
    }
}

/// Panics unless all that the roots reach is marked.
pub(super) fn check_marks(roots: &dyn Roots) {
    let mut tracer = Tracer { pending: Vec::new(), checked: Some(HashSet::default()) };
    roots.trace(&mut tracer);
    while let Some(object) = tracer.pending.pop() {
        references(object, |value| tracer.root(value));
    }
}

#[inline(always)]
fn references(object: Value, mut visit: impl FnMut(Value)) {
    if let Some(pair) = object.as_pair() {
        // The car is followed first, so that a long list does not pile up its elements.
        visit(pair.cdr());
        visit(pair.car());
        return;
    }
    // SAFETY: a pointer that is not a pair has a header.
    let raw = unsafe { Raw::of(object) };
    match raw.header().kind {
        Kind::Bytes => {}
        // SAFETY: a string's first word is the holder of its characters.
        Kind::String => visit(unsafe { *raw.slots() }),
        Kind::Table => table::trace(raw, visit),
        Kind::Segment => frame::trace_segment(raw, visit),
        // SAFETY: a future owns a `Holder`, whose first field does not depend on its parameter.
        Kind::Future => unsafe { &*raw.owned::<Vec<Value>>() }.iter().copied().for_each(visit),
        // SAFETY: all other kinds have `len` slots.
        _ => (0..raw.len()).for_each(|index| visit(unsafe { *raw.slots().add(index) })),
    }
}
