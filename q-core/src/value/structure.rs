//! Small aggregates that the VM reads and writes with instructions of their own.

use super::{Kind, Symbol, Value, Vector, view};
use crate::diagnostic::Result;
use crate::heap::Heap;

view! {
    /// One assignable value. An empty place holds [`Value::UNBOUND`].
    Place
}

view! {
    /// Fields by position, with any value as their type.
    Instance
}

view! {
    /// Fields by name. Records with the same names may share a *shape*: a vector that holds, for
    /// each field, its symbol and then whether the field is a variable (`TRUE` or `FALSE`).
    /// A variable's slot holds its [`Place`].
    Record
}

impl Value {
    #[inline(always)]
    pub fn as_place(self) -> Option<Place> {
        self.as_raw(Kind::Place).map(Place)
    }

    #[inline(always)]
    pub fn as_instance(self) -> Option<Instance> {
        self.as_raw(Kind::Instance).map(Instance)
    }

    #[inline(always)]
    pub fn as_record(self) -> Option<Record> {
        self.as_raw(Kind::Record).map(Record)
    }
}

impl Heap {
    #[inline(always)]
    pub fn place(&self, value: Value) -> Place {
        Place(self.fixed(Kind::Place, [value]))
    }

    pub fn instance(&self, kind: Value, fields: &[Value]) -> Result<Instance> {
        let slots = std::iter::once(kind).chain(fields.iter().copied());
        self.filled(Kind::Instance, fields.len() + 1, slots).map(Instance)
    }

    /// The shape of records with these fields, each with whether it is a variable.
    pub fn shape(&self, fields: &[(Symbol, bool)]) -> Result<Vector> {
        let entry = |index: usize| match fields[index / 2] {
            (name, _) if index.is_multiple_of(2) => name.into(),
            (_, is_variable) => Value::bool(is_variable),
        };
        Ok(self.vector((0..fields.len() * 2).map(entry))?.freeze())
    }

    /// Panics unless there is one slot for each field of the shape.
    pub fn record(&self, shape: Vector, slots: &[Value]) -> Result<Record> {
        let whole = Value::from(shape).kind() == Kind::Vector;
        assert!(whole && shape.len() == slots.len() * 2, "the slots do not fit the shape");
        let all = std::iter::once(shape.into()).chain(slots.iter().copied());
        self.filled(Kind::Record, slots.len() + 1, all).map(Record)
    }
}

impl Place {
    #[inline(always)]
    pub fn get(self) -> Value {
        self.0.get(0)
    }

    #[inline(always)]
    pub fn set(self, heap: &Heap, value: Value) {
        self.0.set(heap, 0, value);
    }
}

impl Instance {
    /// The value that was given as its type.
    #[inline]
    pub fn kind(self) -> Value {
        self.0.get(0)
    }

    #[inline]
    pub fn field_count(self) -> usize {
        self.0.len() - 1
    }

    /// Panics if there is no such field.
    #[inline]
    pub fn get(self, field: usize) -> Value {
        self.0.get(field + 1)
    }

    /// Panics if there is no such field.
    #[inline]
    pub fn set(self, heap: &Heap, field: usize, value: Value) {
        self.0.set(heap, field + 1, value);
    }
}

impl Record {
    #[inline]
    pub fn shape(self) -> Vector {
        self.0.get(0).as_vector().expect("a record has a shape")
    }

    #[inline]
    pub fn field_count(self) -> usize {
        self.0.len() - 1
    }

    pub fn position(self, name: Symbol) -> Option<usize> {
        self.shape().iter().step_by(2).position(|key| key == name.into())
    }

    /// Panics if there is no such field, as do the methods below.
    pub fn name(self, field: usize) -> Symbol {
        self.shape().get(field * 2).and_then(Value::as_symbol).expect("a field has a name")
    }

    pub fn is_variable(self, field: usize) -> bool {
        self.shape().get(field * 2 + 1) == Some(Value::TRUE)
    }

    /// What the field holds: for a variable, its place.
    #[inline]
    pub fn slot(self, field: usize) -> Value {
        self.0.get(field + 1)
    }

    /// The field's value: for a variable, the contents of its place.
    pub fn get(self, field: usize) -> Value {
        let slot = self.slot(field);
        slot.as_place().filter(|_| self.is_variable(field)).map_or(slot, Place::get)
    }
}
