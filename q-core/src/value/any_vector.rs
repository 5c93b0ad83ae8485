//! Vectors of values and columns of numbers behind one face, for builtins that take either.

use std::ops::Range;

use super::{Column, Value, Vector};
use crate::diagnostic::Result;
use crate::heap::Heap;

#[derive(Clone, Copy)]
pub enum AnyVector {
    Values(Vector),
    Numbers(Column),
}

impl From<AnyVector> for Value {
    fn from(vector: AnyVector) -> Value {
        match vector {
            AnyVector::Values(vector) => vector.into(),
            AnyVector::Numbers(column) => column.into(),
        }
    }
}

impl Value {
    #[inline]
    pub fn as_any_vector(self) -> Option<AnyVector> {
        self.as_vector().map(AnyVector::Values).or_else(|| self.as_column().map(AnyVector::Numbers))
    }
}

impl AnyVector {
    #[inline]
    pub fn len(self) -> usize {
        match self {
            AnyVector::Values(vector) => vector.len(),
            AnyVector::Numbers(column) => column.len(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(self, heap: &Heap, index: usize) -> Option<Value> {
        match self {
            AnyVector::Values(vector) => vector.get(index),
            AnyVector::Numbers(column) => column.get(heap, index),
        }
    }

    #[inline]
    pub fn iter(
        self,
        heap: &Heap,
    ) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.get(heap, index).unwrap_or(Value::NIL))
    }

    /// Stores an element, if the vector can take it. Panics if there is no such index.
    #[inline]
    pub fn set(self, heap: &mut Heap, index: usize, value: Value) -> Result<()> {
        match self {
            AnyVector::Values(vector) => vector.set(heap, index, value),
            AnyVector::Numbers(column) => column.set(heap, index, value),
        }
    }

    /// A view of some elements, made in constant time. Panics if they are out of range.
    pub fn slice(self, heap: &Heap, part: Range<usize>) -> AnyVector {
        match self {
            AnyVector::Values(vector) => AnyVector::Values(vector.slice(heap, part)),
            AnyVector::Numbers(column) => AnyVector::Numbers(column.slice(heap, part)),
        }
    }

    pub fn is_frozen(self, heap: &Heap) -> bool {
        match self {
            AnyVector::Values(vector) => vector.is_frozen(),
            AnyVector::Numbers(column) => column.is_frozen(heap),
        }
    }
}
