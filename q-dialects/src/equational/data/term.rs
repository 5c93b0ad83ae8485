//! Terms. Numbers, strings, booleans and lists are the shared values, and a tuple is a vector.
//!
//! Invariant: no term ever changes or is circular, but through a reference or a memo.

use q_core::raw::{Heap, Kind, Kinds, Result, Value, Vector};

use super::{Closure, Symbol};

/// `()`
pub const UNIT: Value = Value::UNSPECIFIED;

/// The numbers that may have any size.
pub const LARGE_NUMBERS: Kinds = Kinds::of(&[Kind::Bignum, Kind::Ratio]);

/// The kinds of instance, which compiled code tests and reads with the VM's own instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// A function and one argument.
    Application,
    /// A head and a tail.
    Stream,
    /// `(X|Y)`, where `Y` is no tuple.
    Tuple,
    /// See [`Closure`].
    Code,
    Lambda,
    Site,
}

impl Layout {
    pub const fn kind(self) -> Value {
        Value::int(self as i32)
    }

    fn pair(self, heap: &Heap, first: Value, second: Value) -> Result<Value> {
        heap.instance(self.kind(), &[first, second]).map(Value::from)
    }
}

/// The three kinds of sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    List,
    Tuple,
    Stream,
}

impl Shape {
    pub const ALL: [Shape; 3] = [Shape::List, Shape::Tuple, Shape::Stream];

    pub const fn empty(self) -> Value {
        [Value::NIL, UNIT, Value::narrow(0, 0)][self as usize]
    }

    pub const fn brackets(self) -> [&'static str; 2] {
        [["[", "]"], ["(", ")"], ["{", "}"]][self as usize]
    }

    pub fn cell(self, heap: &Heap, head: Value, tail: Value) -> Result<Value> {
        match self {
            Shape::List => Ok(heap.cons(head, tail)),
            Shape::Tuple => Layout::Tuple.pair(heap, head, tail),
            Shape::Stream => Layout::Stream.pair(heap, head, tail),
        }
    }

    /// `[items|tail]`, in any brackets.
    pub fn prepend(self, heap: &Heap, items: &[Value], tail: Value) -> Result<Value> {
        match (self, tail.as_vector()) {
            (Shape::Tuple, Some(rest)) => tuple(heap, &[items, rest.items(heap)].concat()),
            (Shape::Tuple, None) if tail == UNIT => tuple(heap, items),
            _ => items.iter().try_rfold(tail, |tail, head| self.cell(heap, *head, tail)),
        }
    }

    /// The head and the tail of a sequence of this shape that is not empty.
    pub fn split(self, heap: &Heap, value: Value) -> Option<(Value, Value)> {
        match Term::of(value) {
            Term::Cell(shape, head, tail) if shape == self => Some((head, tail)),
            Term::Tuple(items) if self == Shape::Tuple => {
                let rest = (items.len() > 1).then(|| items.slice(heap, 1..items.len()).into());
                Some((items.get(0)?, rest.unwrap_or(UNIT)))
            }
            _ => None,
        }
    }
}

/// What a term is, one level deep.
#[derive(Clone, Copy)]
pub enum Term {
    Symbol(Symbol),
    Application(Value, Value),
    Empty(Shape),
    Cell(Shape, Value, Value),
    /// It has one item or more.
    Tuple(Vector),
    Lambda(Closure),
    /// A term that has not been evaluated. Only a special argument, or a part of one, is such.
    Code(Closure),
    /// A number, a string, a boolean, or an object with no parts.
    Plain,
}

impl Term {
    #[inline]
    pub fn of(value: Value) -> Term {
        if let Some(instance) = value.as_instance() {
            let is = |layout: Layout| instance.kind() == layout.kind();
            let cell = |shape| Term::Cell(shape, instance.get(0), instance.get(1));
            match () {
                _ if is(Layout::Application) => Term::Application(instance.get(0), instance.get(1)),
                _ if is(Layout::Stream) => cell(Shape::Stream),
                _ if is(Layout::Tuple) => cell(Shape::Tuple),
                _ if is(Layout::Code) => Term::Code(Closure(instance)),
                _ if is(Layout::Lambda) => Term::Lambda(Closure(instance)),
                _ => Term::Plain,
            }
        } else if let Some(pair) = value.as_pair() {
            Term::Cell(Shape::List, pair.car(), pair.cdr())
        } else if let Some(symbol) = Symbol::of(value) {
            Term::Symbol(symbol)
        } else if let Some(items) = value.as_vector() {
            Term::Tuple(items)
        } else {
            let shape = Shape::ALL.into_iter().find(|shape| shape.empty() == value);
            shape.map_or(Term::Plain, Term::Empty)
        }
    }
}

/// The term itself, with no rule tried.
pub fn application(heap: &Heap, function: impl Into<Value>, arguments: &[Value]) -> Result<Value> {
    let apply = |function, argument: &Value| Layout::Application.pair(heap, function, *argument);
    arguments.iter().try_fold(function.into(), apply)
}

pub fn tuple(heap: &Heap, items: &[Value]) -> Result<Value> {
    if items.is_empty() {
        Ok(UNIT)
    } else {
        Ok(heap.vector(items.iter().copied())?.freeze().into())
    }
}

/// The head of a term and how many arguments it has, unless they are more than any function takes.
#[inline]
pub fn spine(mut term: Value) -> Option<(Value, usize)> {
    for count in 0..u8::MAX.into() {
        let Term::Application(function, _) = Term::of(term) else { return Some((term, count)) };
        term = function;
    }
    None
}
