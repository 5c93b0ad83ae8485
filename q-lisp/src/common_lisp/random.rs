//! Random numbers and random states.

use std::borrow::Cow;

use q_core::raw::number::{Generator, Integer, Real};
use q_core::raw::*;

use crate::package::setting;
use crate::primitives::random::{IS_RANDOM_SOURCE, Source};

pub static BUILTINS: &[Builtin] = &[
    RANDOM,
    MAKE_RANDOM_STATE,
    SEED_RANDOM_STATE,
    IS_RANDOM_SOURCE.named("random-state-p"),
    RANDOM_STATE_SEED,
];

/// The state that is given, or else the current one.
fn state(cx: &mut Runtime, given: Option<Value>) -> Result<Source> {
    let value = given.map_or_else(|| setting(cx, "*random-state*"), Ok)?;
    argument(cx, &value)
}

/// Gives a number of the limit's kind, from zero up to but not the limit.
#[builtin(name = "random")]
fn random(cx: &mut Runtime, limit: Value, given: Option<Value>) -> Result<Value> {
    let source = state(cx, given)?;
    match limit.as_index().and_then(|bound| u32::try_from(bound).ok()) {
        // With 32 bits to spare, the high word of a product is as good as uniform.
        Some(bound @ 1..) => {
            let product = u128::from(source.generator(cx).bits()) * u128::from(bound);
            Ok(Value::index((product >> u64::BITS) as usize))
        }
        _ => below(cx, limit, source).map(|drawn| cx.number(drawn)),
    }
}

fn below(cx: &mut Runtime, limit: Value, source: Source) -> Result<Real> {
    let bound = limit.as_real().filter(|bound| bound.is_positive() && bound.is_finite());
    match bound.map(Cow::into_owned).map(|bound| (bound.width(), bound)) {
        Some((_, Real::Integer(bound))) => source.below(cx, &bound).map(Real::from),
        // Rounding may carry the product up to the limit, and then another is drawn.
        Some((Some(width), bound)) => loop {
            let drawn = width.float(source.generator(cx).fraction() * bound.to_f64());
            if drawn != bound {
                return Ok(drawn);
            }
        },
        _ => Err(cx.type_error("a positive integer or float", limit)),
    }
}

/// Makes a random state: a copy of the current one or of a given one, or an unpredictable one for `T`.
#[builtin(name = "make-random-state")]
fn make_random_state(cx: &mut Runtime, origin: Option<Value>) -> Result<Source> {
    let generator = match origin.filter(|origin| !origin.is_nil()) {
        Some(Value::TRUE) => Generator::unpredictable(),
        origin => *state(cx, origin)?.generator(cx),
    };
    Ok(Source::new(cx, generator))
}

/// Makes the random state that an integer of up to 64 bits stands for.
#[builtin(name = "seed-random-state")]
fn seed_random_state(cx: &Runtime, seed: Value) -> Result<Source> {
    let bits = seed.as_integer().and_then(|seed| seed.to_u64());
    let bits =
        bits.ok_or_else(|| cx.type_error("a non-negative integer of up to 64 bits", seed))?;
    Ok(Source::new(cx, Generator(bits)))
}

/// Gives the integer from which `seed-random-state` makes a copy of a state.
#[builtin(name = "%random-state-seed")]
fn random_state_seed(cx: &mut Runtime, source: Source) -> Integer {
    source.generator(cx).0.into()
}
