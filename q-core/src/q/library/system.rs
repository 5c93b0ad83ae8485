//! Errors, random numbers, and the script's own arguments and end.

use super::help::HELP;
use crate::number::{Integer, Real, Rounding};
use crate::q::data::*;
use crate::q::state::State;
use crate::q::support::control;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[ERROR, HELP, RANDOM, RANDOMIZE, ARGV, EXIT, QUIT];

/// Raises any value as an error, which `try` can catch.
///
/// ```q
/// Q1> try error [code:7] catch :e => e'code
/// 7
/// ```
#[builtin(name = "error")]
fn error(cx: &Runtime, value: Forced) -> Result<Value> {
    let mut message = Text::default();
    print::write(cx, &mut message, value.0, print::Style { longest: 2000, ..print::Style::PLAIN })?;
    Err(control::raise(cx, value.0, message.0)?)
}

/// The next 64 bits of Steele, Lea and Flood's SplitMix generator.
fn random_bits(cx: &mut Runtime) -> u64 {
    use std::hash::{BuildHasher, RandomState};
    let seed = cx.state_mut::<State>().seed.get_or_insert_with(|| RandomState::new().hash_one(0));
    *seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (*seed ^ *seed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// A random number from 0 up to but not a bound: a float if that is one, else an integer.
#[builtin(name = "random")]
fn random(cx: &mut Runtime, bound: &Real) -> Result<Real> {
    if !bound.is_positive() || !bound.is_finite() {
        return Err(Diagnostic::range("the bound must be a positive number"));
    }
    if !bound.is_exact() {
        let (fraction, bound) =
            ((random_bits(cx) >> 11) as f64 / (1u64 << 53) as f64, bound.to_f64());
        return Ok(Real::Double((fraction * bound).min(bound.next_down())));
    }
    let bound = bound.to_integer(cx, Rounding::Ceiling)?;
    // With 64 bits to spare, the remainder is as good as uniform.
    let words = bound.bit_length(cx)?.div_ceil(64) as usize + 1;
    cx.reserve(16 * words)?;
    cx.charge(words)?;
    let bytes = Vec::from_iter((0..words).flat_map(|_| random_bits(cx).to_le_bytes()));
    let large = Integer::from(num_bigint::BigInt::from_bytes_le(num_bigint::Sign::Plus, &bytes));
    Ok(large.remainder(cx, &bound, Rounding::Floor)?.into())
}

/// Makes the random numbers from here on depend only on an integer.
#[builtin(name = "randomize")]
fn randomize(cx: &mut Runtime, seed: &Integer) {
    cx.state_mut::<State>().seed = Some(seed.wrapping_i64() as u64);
}

/// The script's name and its arguments, as strings.
#[builtin(name = "argv")]
fn argv(cx: &Runtime) -> Result<Value> {
    let all = cx.system().arguments.iter().map(|argument| string(cx, argument));
    sequence::from_items(cx, &all.collect::<Result<Vec<_>>>()?)
}

/// Ends the script with a status, or with 0.
#[builtin(name = "exit")]
fn exit(status: Option<i64>) -> Result<()> {
    let status = u8::try_from(status.unwrap_or(0))
        .map_err(|_| Diagnostic::range("a status is from 0 to 255"))?;
    Err(Diagnostic::new(
        Cause::Exit(status.into()),
        format!("the script ended with status {status}"),
    ))
}

/// Ends the script with status 0.
#[builtin(name = "quit")]
fn quit() -> Result<()> {
    exit(None)
}
