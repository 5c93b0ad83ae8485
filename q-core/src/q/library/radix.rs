//! Numbers from digits and back, in one radix or several.

use crate::number::Rounding;
use crate::q::data::arithmetic::{self, Operation};
use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[DECODE, BASE, ENCODE, ANTIBASE];

#[derive(Clone, Copy, PartialEq)]
enum First {
    Least,
    Most,
}

/// The number that digits make, least significant first. The radix may be one for each digit.
///
/// ```q
/// Q1> [1 2 3] decode 10
/// 321
/// ```
#[builtin(name = "decode", infix)]
fn decode(cx: &mut Runtime, digits: Items, radix: Items) -> Result<Value> {
    from_digits(cx, digits, radix, First::Least)
}

/// The number that digits make, most significant first.
///
/// ```q
/// Q1> [1 2 3] base [24 60 60]
/// 3723
/// ```
#[builtin(name = "base", infix)]
fn base(cx: &mut Runtime, digits: Items, radix: Items) -> Result<Value> {
    from_digits(cx, digits, radix, First::Most)
}

/// Undoes `decode`: one digit for each radix, or for a scalar radix as many as are needed.
#[builtin(name = "encode", infix)]
fn encode(cx: &Runtime, number: Value, radix: Items) -> Result<Value> {
    to_digits(cx, known(number)?, radix, First::Least)
}

/// Undoes `base`.
///
/// ```q
/// Q1> 10 antibase 2
/// 1 0 1 0
/// ```
#[builtin(name = "antibase", infix)]
fn antibase(cx: &Runtime, number: Value, radix: Items) -> Result<Value> {
    to_digits(cx, known(number)?, radix, First::Most)
}

fn from_digits(cx: &mut Runtime, digits: Items, radix: Items, first: First) -> Result<Value> {
    let digits = digits.all(cx)?;
    let is_mixed = sequence::is_sequence(resolve(radix.0));
    let radices = if is_mixed { radix.all(cx)? } else { vec![radix.0; digits.len()] };
    if radices.len() != digits.len() {
        return Err(Diagnostic::range(format!(
            "there are {} digits, but {} radices",
            digits.len(),
            radices.len()
        )));
    }
    let mut places = Vec::from_iter(digits.into_iter().zip(radices));
    if first == First::Least {
        places.reverse();
    }
    places.into_iter().try_fold(Value::int(0), |total, (digit, radix)| {
        cx.charge(1)?;
        let shifted = Operation::Multiply.on(cx, total, radix)?;
        Operation::Add.on(cx, shifted, digit)
    })
}

fn to_digits(cx: &Runtime, mut number: Value, radix: Items, first: First) -> Result<Value> {
    let is_mixed = sequence::is_sequence(resolve(radix.0));
    let mut radices = radix.all_or_one(cx)?;
    if first == First::Most {
        radices.reverse();
    }
    if !is_mixed
        && (arithmetic::integer(cx, &number)?.is_negative() || arithmetic::count(cx, radix.0)? < 2)
    {
        return Err(Diagnostic::range(
            "with one radix, it must be at least 2, and the number not negative",
        ));
    }
    let mut digits = Vec::new();
    for &radix in radices.iter().cycle().take(if is_mixed { radices.len() } else { usize::MAX }) {
        push(
            cx,
            &mut digits,
            Operation::Remainder(Rounding::Floor).on_scalars(cx, number, resolve(radix))?,
        )?;
        number = Operation::Quotient.on_scalars(cx, number, resolve(radix))?;
        if !is_mixed && number == Value::int(0) {
            break;
        }
    }
    if first == First::Most {
        digits.reverse();
    }
    sequence::from_items(cx, &digits)
}
