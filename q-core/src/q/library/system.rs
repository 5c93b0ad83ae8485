//! Errors, random numbers, and the script's own arguments and end.

use super::help::HELP;
use crate::number::{Generator, Integer, Real, Rounding};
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

/// A random number from 0 up to but not a bound: a float if that is one, else an integer.
#[builtin(name = "random")]
fn random(cx: &mut Runtime, bound: &Real) -> Result<Real> {
    if !bound.is_positive() || !bound.is_finite() {
        return Err(Diagnostic::range("the bound must be a positive number"));
    }
    let mut generator = cx.state::<State>().generator.unwrap_or_else(Generator::unpredictable);
    let drawn = if bound.is_exact() {
        generator.below(cx, &bound.to_integer(cx, Rounding::Ceiling)?)?.into()
    } else {
        let bound = bound.to_f64();
        Real::Double((generator.fraction() * bound).min(bound.next_down()))
    };
    cx.state_mut::<State>().generator = Some(generator);
    Ok(drawn)
}

/// Makes the random numbers from here on depend only on an integer.
#[builtin(name = "randomize")]
fn randomize(cx: &mut Runtime, seed: &Integer) {
    cx.state_mut::<State>().generator = Some(Generator(seed.wrapping_i64() as u64));
}

/// The script's name and its arguments, as strings. `./$(argv 1)` is the file that the first names.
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
