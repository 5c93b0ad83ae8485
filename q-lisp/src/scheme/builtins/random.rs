//! The random sources of SRFI 27.

use q_core::raw::number::{Generator, Integer};
use q_core::raw::*;

use crate::primitives::random::{IS_RANDOM_SOURCE, Source};

pub static BUILTINS: &[Builtin] = &[
    MAKE_RANDOM_SOURCE,
    STATE_REF,
    STATE_SET,
    RANDOMIZE,
    PSEUDO_RANDOMIZE,
    RANDOM_INTEGER,
    RANDOM_REAL,
    IS_RANDOM_SOURCE,
];

/// A new source, which gives the same series in every run until its state is changed.
#[builtin(name = "make-random-source")]
fn make_random_source(cx: &Runtime) -> Source {
    Source::new(cx, Generator(0))
}

/// The state of a source, as an integer.
#[builtin(name = "random-source-state-ref")]
fn state_ref(cx: &mut Runtime, source: Source) -> Integer {
    source.generator(cx).0.into()
}

/// Gives a source a state that `random-source-state-ref` gave.
#[builtin(name = "random-source-state-set!")]
fn state_set(cx: &mut Runtime, source: Source, state: Value) -> Result<()> {
    let bits = state.as_integer().and_then(|state| state.to_u64());
    let bits = bits.ok_or_else(|| cx.type_error("the state of a random source", state))?;
    *source.generator(cx) = Generator(bits);
    Ok(())
}

/// Gives a source a state that differs from run to run.
#[builtin(name = "random-source-randomize!")]
fn randomize(cx: &mut Runtime, source: Source) {
    *source.generator(cx) = Generator::unpredictable();
}

/// Gives a source the state of the series that two integers choose.
#[builtin(name = "random-source-pseudo-randomize!")]
fn pseudo_randomize(cx: &mut Runtime, source: Source, i: &Integer, j: &Integer) {
    let scattered = Generator(i.wrapping_i64() as u64).bits();
    *source.generator(cx) = Generator(Generator(scattered ^ j.wrapping_i64() as u64).bits());
}

/// An integer from 0 up to but not a bound.
#[builtin(name = "%random-integer")]
fn random_integer(cx: &mut Runtime, source: Source, bound: Value) -> Result<Integer> {
    match bound.as_integer().filter(|bound| bound.sign().is_gt()) {
        Some(bound) => source.below(cx, &bound),
        None => Err(cx.type_error("a positive integer", bound)),
    }
}

/// A float between 0 and 1, and neither of them.
#[builtin(name = "%random-real")]
fn random_real(cx: &mut Runtime, source: Source) -> f64 {
    source.generator(cx).fraction().max(f64::EPSILON / 4.0)
}
