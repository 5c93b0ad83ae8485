//! Sources of random numbers: Scheme's random sources and Lisp's random states.

use q_core::raw::number::{Generator, Integer};
use q_core::raw::*;

static SOURCE: Class = Class::new("random-state");

#[derive(Clone, Copy)]
pub struct Source(Object);

impl From<Source> for Value {
    fn from(source: Source) -> Value {
        source.0.into()
    }
}

impl FromArgument<'_> for Source {
    const EXPECTED: &'static str = "a random source";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Source> {
        value.as_object(&SOURCE).map(Source)
    }
}

impl Source {
    pub fn new(cx: &Runtime, generator: Generator) -> Source {
        Source(cx.object_with(&SOURCE, [], generator))
    }

    pub fn generator(self, heap: &mut Heap) -> &mut Generator {
        self.0.data_mut(heap)
    }

    /// An integer from 0 up to but not a bound, which must be positive.
    pub fn below(self, cx: &mut Runtime, bound: &Integer) -> Result<Integer> {
        let mut generator = *self.generator(cx);
        let drawn = generator.below(cx, bound)?;
        *self.generator(cx) = generator;
        Ok(drawn)
    }
}

/// Whether the value is a source of random numbers.
#[builtin(name = "random-source?")]
pub fn is_random_source(value: Value) -> bool {
    value.as_object(&SOURCE).is_some()
}
