//! Where the parts of a datum stood in its source.
//!
//! Pairs are known by address, which never changes. If a pair dies and another takes its address,
//! the only harm is that an error in the new one points into the same statement.

use foldhash::HashMap;
use q_core::raw::*;

#[derive(Default)]
pub struct Spans {
    lists: HashMap<u64, Span>,
    cars: HashMap<u64, Span>,
}

impl Spans {
    /// The place of the list that starts with this pair.
    pub fn of_list(&self, list: Value) -> Option<Span> {
        self.lists.get(&list.bits()).copied()
    }

    /// The place of this pair's car. A symbol has no place of its own, as all its uses are one.
    pub fn of_car(&self, pair: Value) -> Option<Span> {
        self.cars.get(&pair.bits()).copied()
    }

    pub(super) fn note_list(&mut self, list: Value, span: Span) {
        if list.as_pair().is_some() {
            self.lists.insert(list.bits(), span);
        }
    }

    pub fn note_car(&mut self, pair: Value, span: Span) {
        self.cars.insert(pair.bits(), span);
    }

    /// Notes what a prefix made of its operand, such as `(quote x)` of `'x`.
    pub(super) fn note_abbreviation(&mut self, whole: Value, span: Span, operand: Value, at: Span) {
        let Some(pair) = whole.as_pair().filter(|_| whole != operand) else { return };
        self.note_list(whole, span);
        if pair.cdr().as_pair().is_some_and(|second| second.car() == operand) {
            self.note_car(pair.cdr(), at);
        }
    }

    pub fn size(&self) -> usize {
        (self.lists.capacity() + self.cars.capacity()) * size_of::<(u64, Span)>()
    }
}
