//! The values that are sq's own: arrays, expressions and lambdas.
//!
//! Integers, strings and symbols are the shared ones. The symbols `true`, `false` and `null` are
//! always held as the shared constants, so they cross to other dialects as they are.
//!
//! A lambda is a procedure that starts a machine, so [`CALL_LAMBDA`] is the one door upwards.

use q_core::raw::{
    Class, FromArgument, Heap, Object, Result, Runtime, Source, Span, Value, Vector,
};

use super::session::CALL_LAMBDA;

pub const NULL: Value = Value::UNSPECIFIED;

const CONSTANTS: [(&str, Value); 3] =
    [("true", Value::TRUE), ("false", Value::FALSE), ("null", NULL)];

/// The constant that stands for the symbol with this spelling.
pub fn constant(name: &str) -> Option<Value> {
    CONSTANTS.into_iter().find(|(own, _)| *own == name).map(|(_, value)| value)
}

pub fn constant_name(value: Value) -> Option<&'static str> {
    CONSTANTS.into_iter().find(|(_, own)| *own == value).map(|(name, _)| name)
}

#[inline]
pub fn is_symbol(value: Value) -> bool {
    value.as_symbol().is_some() || constant_name(value).is_some()
}

/// How much text is read, written or compared for one step.
pub const BYTES_PER_STEP: usize = 16;

/// Reads a slot that holds a count.
#[inline]
pub fn count(slot: Value) -> usize {
    slot.as_index().expect("the slot holds a count")
}

static ARRAY: Class = Class::new("array");
static EXPRESSION: Class = Class::new("expression");

/// An array, `{...}`, or an expression, `(...)`. Its length never changes.
#[derive(Clone, Copy)]
pub struct List(Object);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Brackets {
    Curly,
    Round,
}

impl Brackets {
    pub fn pair(self) -> [char; 2] {
        match self {
            Brackets::Curly => ['{', '}'],
            Brackets::Round => ['(', ')'],
        }
    }
}

impl List {
    const ITEMS: usize = 0;
    /// `NIL` unless it was read from text.
    const SOURCE: usize = 1;
    const SPAN: [usize; 2] = [2, 3];

    /// An array that is in no source.
    pub fn new(heap: &Heap, items: Vector) -> List {
        List(heap.object(&ARRAY, [items.into(), Value::NIL]))
    }

    pub fn read(heap: &Heap, brackets: Brackets, items: Vector, source: Source, at: Span) -> List {
        let class = if brackets == Brackets::Curly { &ARRAY } else { &EXPRESSION };
        let [start, end] = [at.range().start, at.range().end].map(Value::index);
        List(heap.object(class, [items.into(), source.into(), start, end]))
    }

    #[inline]
    pub fn of(value: Value) -> Option<List> {
        List::expression(value).or_else(|| List::array(value))
    }

    #[inline]
    pub fn array(value: Value) -> Option<List> {
        value.as_object(&ARRAY).map(List)
    }

    #[inline]
    pub fn expression(value: Value) -> Option<List> {
        value.as_object(&EXPRESSION).map(List)
    }

    pub fn brackets(self) -> Brackets {
        if std::ptr::eq(self.0.class(), &ARRAY) { Brackets::Curly } else { Brackets::Round }
    }

    #[inline]
    pub fn items(self) -> Vector {
        self.0.get(Self::ITEMS).as_vector().expect("a list has items")
    }

    /// Completes an array that no script has seen yet.
    pub fn set_items(self, heap: &Heap, items: Vector) {
        self.0.set(heap, Self::ITEMS, items.into());
    }

    /// Where it was read from.
    pub fn place(self) -> Option<(Source, Span)> {
        let source = self.0.get(Self::SOURCE).as_source()?;
        let [start, end] = Self::SPAN.map(|slot| count(self.0.get(slot)));
        Some((source, Span::new(start, end)))
    }
}

impl From<List> for Value {
    #[inline]
    fn from(list: List) -> Value {
        list.0.into()
    }
}

/// Builtins take arrays, and never expressions.
impl FromArgument<'_> for List {
    const EXPECTED: &'static str = "an array";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<List> {
        List::array(*value)
    }
}

q_core::raw::class! {
    /// The parts of a lambda. Scripts hold a procedure that has captured them, which any dialect
    /// can call.
    Lambda, LAMBDA, "lambda"
}

impl Lambda {
    const PARAMETERS: usize = 0;
    const BODY: usize = 1;
    const NAME: usize = 2;

    pub fn new(heap: &Heap, parameters: List, body: List) -> Lambda {
        Lambda(heap.object(&LAMBDA, [parameters.into(), body.into(), Value::NIL]))
    }

    pub fn to_procedure(self, cx: &Runtime) -> Result<Value> {
        cx.closure(&CALL_LAMBDA, &[self.into()]).map(Value::from)
    }

    /// The parts of a value that is a lambda.
    #[inline]
    pub fn behind(value: Value) -> Option<Lambda> {
        Lambda::of(*value.as_procedure()?.captured().first()?)
    }

    pub fn parameters(self) -> List {
        List::array(self.0.get(Self::PARAMETERS)).expect("a lambda has parameters")
    }

    pub fn body(self) -> List {
        List::array(self.0.get(Self::BODY)).expect("a lambda has a body")
    }

    /// For messages: the first name that it was defined under, or `NIL`.
    pub fn name(self) -> Value {
        self.0.get(Self::NAME)
    }

    pub fn offer_name(self, heap: &Heap, name: Value) {
        if self.name().is_nil() {
            self.0.set(heap, Self::NAME, name);
        }
    }
}
