//! Numbers as values.
//!
//! Invariant: a number that fits an immediate is never stored in the heap, so equality and
//! hashing need not compare across the two forms.

use std::borrow::Cow;

use super::{Kind, Kinds, Value};
use crate::heap::Heap;
use crate::number::{Integer, Number, Real};

impl Value {
    #[inline]
    pub fn as_double(self) -> Option<f64> {
        if self.is_immediate_double() {
            return Some(self.untag_double());
        }
        // SAFETY: a boxed double keeps its bits just after its header.
        self.as_raw(Kind::Double).map(|raw| unsafe { *raw.slots().cast::<f64>() })
    }

    /// The number, which is borrowed if it is large.
    #[inline]
    pub fn as_number(&self) -> Option<Cow<'_, Number>> {
        match self.stored_number() {
            Some(number) => Some(Cow::Borrowed(number)),
            None => self.small_real().map(|real| Cow::Owned(Number::Real(real))),
        }
    }

    #[inline]
    pub fn as_real(&self) -> Option<Cow<'_, Real>> {
        match self.stored_number() {
            Some(Number::Real(real)) => Some(Cow::Borrowed(real)),
            _ => self.small_real().map(Cow::Owned),
        }
    }

    #[inline]
    pub fn as_integer(&self) -> Option<Cow<'_, Integer>> {
        match self.stored_number() {
            Some(Number::Real(Real::Integer(integer))) => Some(Cow::Borrowed(integer)),
            _ => self.as_fixnum().map(|n| Cow::Owned(Integer::Small(n))),
        }
    }

    #[inline]
    pub fn as_i64(self) -> Option<i64> {
        match self.stored_number() {
            Some(Number::Real(Real::Integer(Integer::Small(n)))) => Some(*n),
            _ => self.as_fixnum(),
        }
    }

    /// Identity, except that numbers of one kind compare by value.
    #[inline]
    pub fn eqv(self, other: Value) -> bool {
        self == other || self.as_any_raw().is_some() && self.same_boxed_number(other)
    }

    fn same_boxed_number(self, other: Value) -> bool {
        if !self.is(Kinds::NUMBER) || !other.is_pointer() {
            return false;
        }
        self.as_number().zip(other.as_number()).is_some_and(|(a, b)| a.eqv(&b))
    }

    #[inline]
    fn small_real(self) -> Option<Real> {
        match self.as_fixnum() {
            Some(n) => Some(Real::Integer(Integer::Small(n))),
            None => self.as_double().map(Real::Double).or(self.as_single().map(Real::Single)),
        }
    }

    #[inline]
    fn stored_number(&self) -> Option<&Number> {
        let raw = self.as_any_raw()?;
        // SAFETY: objects of these kinds own a `Number` that never changes. The result borrows
        // a `Value`, and no collection happens while Rust holds one.
        matches!(raw.header().kind, Kind::Bignum | Kind::Ratio | Kind::Complex)
            .then(|| unsafe { &*raw.owned() })
    }
}

impl Heap {
    #[inline]
    pub fn integer(&self, n: i64) -> Value {
        Value::fixnum(n).unwrap_or_else(|| self.stored(Kind::Bignum, Integer::Small(n).into()))
    }

    #[inline]
    pub fn double(&self, x: f64) -> Value {
        Value::immediate_double(x).unwrap_or_else(|| self.boxed_double(x))
    }

    /// A number of any kind. Whoever computed it has already reserved its memory.
    #[inline]
    pub fn number(&self, number: impl Into<Number>) -> Value {
        let number = number.into();
        let kind = match &number {
            Number::Real(Real::Integer(Integer::Small(n))) => return self.integer(*n),
            Number::Real(Real::Double(x)) => return self.double(*x),
            Number::Real(Real::Single(x)) => return Value::single(*x),
            Number::Real(Real::Integer(Integer::Big(_))) => Kind::Bignum,
            Number::Real(Real::Ratio(_)) => Kind::Ratio,
            Number::Complex(_) => Kind::Complex,
        };
        self.stored(kind, number)
    }

    #[cold]
    fn boxed_double(&self, x: f64) -> Value {
        let raw = self.headed(Kind::Double, 0, 2);
        // SAFETY: the object has one word after its header.
        unsafe { raw.slots().cast::<f64>().write(x) };
        raw.value()
    }

    fn stored(&self, kind: Kind, number: Number) -> Value {
        let bytes = number.heap_bytes();
        self.owning(kind, 0, std::iter::empty(), number, bytes).value()
    }
}
