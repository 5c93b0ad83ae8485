//! Parameter types that have the VM force lazy parts first.

use super::{FromArgument, Need, Runtime};
use crate::kernel::ELEMENTS_PER_STEP;
use crate::value::{Kind, Kinds, Str, Value, Vector};

/// A finite sequence whose elements are stored: a vector, a string, or pairs that end in one of
/// those or in `NIL`.
#[derive(Clone, Copy)]
pub struct Seq {
    whole: Value,
    pairs: usize,
    vector: Option<Vector>,
    string: Option<Str>,
}

impl Seq {
    /// The walk over its pairs is counted.
    pub fn new(cx: &Runtime, whole: Value) -> Option<Seq> {
        let (pairs, end) = whole.walk();
        cx.spend(pairs / ELEMENTS_PER_STEP);
        let end = end?;
        let seq = Seq { whole, pairs, vector: end.as_vector(), string: end.as_string() };
        (end.is_nil() || seq.vector.is_some() || seq.string.is_some()).then_some(seq)
    }

    pub fn len(self) -> usize {
        self.pairs + self.vector.map_or(0, Vector::len) + self.string.map_or(0, Str::len)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The elements. If the pairs are cut short meanwhile, `NIL`s make up the length.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + Clone {
        let mut list = self.whole.list_items();
        (0..self.len()).map(move |index| {
            let item = match (index.checked_sub(self.pairs), self.vector) {
                (None, _) => list.next(),
                (Some(index), Some(vector)) => vector.get(index),
                (Some(index), None) => {
                    self.string.and_then(|text| text.get(index)).map(Value::char)
                }
            };
            item.unwrap_or(Value::NIL)
        })
    }
}

impl From<Seq> for Value {
    fn from(seq: Seq) -> Value {
        seq.whole
    }
}

impl FromArgument<'_> for Seq {
    const EXPECTED: &'static str = "a sequence";
    const NEED: Need = Need::Elements;

    fn from_argument(cx: &Runtime, value: &Value) -> Option<Seq> {
        Seq::new(cx, *value)
    }
}

/// A value that has been forced at all levels.
#[derive(Clone, Copy)]
pub struct Deep(pub Value);

impl Deep {
    /// Whether a value has a deferred part, or `None` if the first `budget` parts have none.
    pub(crate) fn has_deferred(value: Value, mut budget: usize) -> Option<bool> {
        const PARENTS: Kinds = Kinds::VECTOR.with(Kind::Pair).with(Kind::Record).with(Kind::Table);
        let is_deferred = |part: Value| part.is(Kinds::INDIRECT) && part.as_column().is_none();
        if !value.is(PARENTS) {
            return Some(is_deferred(value));
        }
        let mut pending = vec![value];
        while let Some(part) = pending.pop() {
            budget = budget.checked_sub(1)?;
            if let Some(pair) = part.as_pair() {
                pending.extend([pair.cdr(), pair.car()]);
            } else if let Some(vector) = part.as_vector() {
                pending.extend(vector.iter().take(budget + 1).rev());
            } else if let Some(record) = part.as_record() {
                pending.extend((0..record.field_count()).take(budget + 1).map(|at| record.get(at)));
            } else if let Some(table) = part.as_table() {
                pending.extend(table.iter().take(budget + 1).map(|(_, value)| value));
            } else if is_deferred(part) {
                return Some(true);
            }
        }
        Some(false)
    }
}

impl FromArgument<'_> for Deep {
    const EXPECTED: &'static str = "a value";
    const NEED: Need = Need::Deep;

    fn from_argument(cx: &Runtime, value: &Value) -> Option<Deep> {
        const QUICK_LOOK: usize = 256;
        let is_plain = || Deep::has_deferred(*value, QUICK_LOOK) == Some(false);
        (!cx.can_force() || is_plain()).then_some(Deep(*value))
    }
}
