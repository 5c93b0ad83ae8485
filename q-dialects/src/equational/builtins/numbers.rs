//! Arithmetic, logic and the elementary functions.

use std::borrow::Cow;

use q_core::raw::Kind;
use q_core::raw::number::{BitOp, Generator, Integer, Number, Real, Rounding, Width};

use super::{rules, unsuitable};
use crate::equational::common::*;

pub const RULES: &[Builtin] = rules![
    ADD, SUBTRACT, MULTIPLY, DIVIDE, RATIO, POWER, POW, DIV, MODULO, MINUS, ABS, SGN, AND, OR, NOT,
    SHL, SHR, GCD, LCM, NUM, DEN, TRUNC, ROUND, FLOOR, CEIL, FLOAT, INT, FRAC, SQRT, EXP, LN, LG,
    LOG, SIN, COS, TAN, ASIN, ACOS, ATAN, ATAN2, RANDOM, SEED,
];

/// Symbolic terms are common operands, so these are refused without the cost of a message.
fn reals<'a>(x: &'a Value, y: &'a Value) -> Result<(Cow<'a, Real>, Cow<'a, Real>)> {
    x.as_real().zip(y.as_real()).ok_or_else(unsuitable)
}

/// The sum of two numbers. Integers and rationals stay exact.
#[builtin(name = "+")]
fn add(cx: &Runtime, x: Value, y: Value) -> Result<Real> {
    reals(&x, &y).and_then(|(x, y)| x.add(cx, &y))
}

/// The difference of two numbers.
#[builtin(name = "-")]
fn subtract(cx: &Runtime, x: Value, y: Value) -> Result<Real> {
    reals(&x, &y).and_then(|(x, y)| x.sub(cx, &y))
}

/// The product of two numbers.
#[builtin(name = "*")]
fn multiply(cx: &Runtime, x: Value, y: Value) -> Result<Real> {
    reals(&x, &y).and_then(|(x, y)| x.mul(cx, &y))
}

/// The quotient of two numbers, as a float.
///
/// ```equational
/// ==> (6/3, 1/0)
/// (2.0,inf)
/// ```
#[builtin(name = "/")]
fn divide(cx: &Runtime, x: Value, y: Value) -> Result<f64> {
    let (x, y) = reals(&x, &y)?;
    let (top, bottom) = (x.to_f64(), y.to_f64());
    // Exact operands may be too large for floats where their quotient is not.
    let is_large = top.abs().max(bottom.abs()) > (1_u64 << f64::MANTISSA_DIGITS) as f64;
    if is_large && x.is_exact() && y.is_exact() && !y.is_zero() {
        return Ok(x.div(cx, &y)?.to_f64());
    }
    Ok(top / bottom)
}

/// The exact quotient of two integers or rationals.
///
/// ```equational
/// ==> 1%3 + 1%6
/// 1%2
/// ```
#[builtin(name = "%")]
fn ratio(cx: &Runtime, x: &Real, y: &Real) -> Result<Real> {
    if x.is_exact() && y.is_exact() { x.div(cx, y) } else { Err(unsuitable()) }
}

/// A number to a power, as a float.
#[builtin(name = "^")]
fn power(x: Value, y: Value) -> Result<f64> {
    reals(&x, &y).and_then(|(x, y)| defined(x.to_f64().powf(y.to_f64()), &[&x, &y]))
}

/// A number to a whole power. It is exact if the number is.
#[builtin(name = "pow")]
fn pow(cx: &Runtime, x: &Real, exponent: &Integer) -> Result<Real> {
    match Number::from(x.clone()).expt(cx, &exponent.clone().into(), Width::Double)? {
        Number::Real(result) => Ok(result),
        _ => Err(unsuitable()),
    }
}

/// The quotient of two integers, rounded toward zero.
#[builtin(name = "div")]
fn div(cx: &Runtime, x: &Integer, y: &Integer) -> Result<Integer> {
    x.quotient(cx, y, Rounding::Truncate)
}

/// The remainder of `div`, with the sign of the dividend.
#[builtin(name = "mod")]
fn modulo(cx: &Runtime, x: &Integer, y: &Integer) -> Result<Integer> {
    x.remainder(cx, y, Rounding::Truncate)
}

/// Negates a number. `-X` stands for `minus X`.
#[builtin(name = "minus")]
fn minus(cx: &Runtime, x: Value) -> Result<Real> {
    x.as_real().ok_or_else(unsuitable)?.neg(cx)
}

/// A number without its sign.
#[builtin(name = "abs")]
fn abs(cx: &Runtime, x: &Real) -> Result<Real> {
    x.abs(cx)
}

/// -1, 0 or 1, as a number is negative, zero or positive.
#[builtin(name = "sgn")]
fn sgn(x: &Real) -> Result<i64> {
    x.sign().map(|sign| sign as i64).ok_or_else(unsuitable)
}

fn truth(value: Value) -> Option<bool> {
    matches!(value.kind(), Kind::True | Kind::False).then_some(value == Value::TRUE)
}

fn logic(cx: &Runtime, operation: BitOp, x: Value, y: Value) -> Result<Value> {
    if let Some((x, y)) = truth(x).zip(truth(y)) {
        return Ok(Value::bool(operation.on_words(x.into(), y.into()) != 0));
    }
    let (x, y) = x.as_integer().zip(y.as_integer()).ok_or_else(unsuitable)?;
    Ok(cx.number(x.bitwise(cx, operation, &y)?))
}

/// Of two truth values, or of the bits of two integers. Both are evaluated, unlike with `and then`.
#[builtin(name = "and")]
fn and(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    logic(cx, BitOp::And, x, y)
}

/// Of two truth values, or of the bits of two integers. Both are evaluated, unlike with `or else`.
#[builtin(name = "or")]
fn or(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    logic(cx, BitOp::Or, x, y)
}

/// Of a truth value, or of the bits of an integer.
#[builtin(name = "not")]
fn not(cx: &Runtime, x: Value) -> Result<Value> {
    match truth(x) {
        Some(truth) => Ok(Value::bool(!truth)),
        None => Ok(cx.number(x.as_integer().ok_or_else(unsuitable)?.not(cx)?)),
    }
}

/// An integer, shifted left by so many bits.
#[builtin(name = "shl")]
fn shl(cx: &Runtime, x: &Integer, bits: &Integer) -> Result<Integer> {
    x.shift(cx, bits)
}

/// An integer, shifted right by so many bits.
#[builtin(name = "shr")]
fn shr(cx: &Runtime, x: &Integer, bits: &Integer) -> Result<Integer> {
    x.shift(cx, &bits.neg(cx)?)
}

/// The greatest common divisor of two integers.
#[builtin(name = "gcd")]
fn gcd(cx: &Runtime, x: &Integer, y: &Integer) -> Result<Integer> {
    x.gcd(cx, y)
}

/// The least common multiple of two integers.
#[builtin(name = "lcm")]
fn lcm(cx: &Runtime, x: &Integer, y: &Integer) -> Result<Integer> {
    x.lcm(cx, y)
}

/// The numerator of an integer or a rational.
#[builtin(name = "num")]
fn num(cx: &Runtime, x: &Real) -> Result<Integer> {
    if x.is_exact() { x.numerator(cx) } else { Err(unsuitable()) }
}

/// The denominator of an integer or a rational.
#[builtin(name = "den")]
fn den(cx: &Runtime, x: &Real) -> Result<Integer> {
    if x.is_exact() { x.denominator(cx) } else { Err(unsuitable()) }
}

macro_rules! roundings {
    ($($function:ident $name:literal $rounding:ident $comment:literal;)*) => {$(
        #[doc = $comment]
        #[builtin(name = $name)]
        fn $function(cx: &Runtime, x: &Real) -> Result<Integer> {
            if x.is_finite() { x.to_integer(cx, Rounding::$rounding) } else { Err(unsuitable()) }
        }
    )*};
}

roundings! {
    trunc "trunc" Truncate "The nearest integer toward zero.";
    round "round" HalfAway "The nearest integer. Halves go away from zero.";
    floor "floor" Floor "The greatest integer that is no greater.";
    ceil "ceil" Ceiling "The least integer that is no less.";
}

/// A result, unless the operands lie outside the function's domain.
fn defined(result: f64, operands: &[&Real]) -> Result<f64> {
    if result.is_nan() && !operands.iter().any(|x| x.is_nan()) {
        Err(unsuitable())
    } else {
        Ok(result)
    }
}

macro_rules! functions {
    ($($function:ident $name:literal $compute:expr, $comment:literal;)*) => {$(
        #[doc = $comment]
        #[builtin(name = $name)]
        fn $function(x: &Real) -> Result<f64> {
            defined($compute(x.to_f64()), &[x])
        }
    )*};
}

functions! {
    float "float" f64::from, "A number as a float.";
    int "int" f64::trunc, "The whole part of a number, as a float.";
    frac "frac" f64::fract, "What follows the point in a number, with its sign.";
    sqrt "sqrt" f64::sqrt, "The square root, as a float.";
    exp "exp" f64::exp, "e to a power.";
    ln "ln" f64::ln, "The natural logarithm.";
    lg "lg" f64::log2, "The logarithm to base 2.";
    log "log" f64::log10, "The logarithm to base 10.";
    sin "sin" f64::sin, "The sine of an angle in radians.";
    cos "cos" f64::cos, "The cosine of an angle in radians.";
    tan "tan" f64::tan, "The tangent of an angle in radians.";
    asin "asin" f64::asin, "The angle that has a sine.";
    acos "acos" f64::acos, "The angle that has a cosine.";
    atan "atan" f64::atan, "The angle that has a tangent.";
}

/// `atan2 Y X` is the angle of a point.
#[builtin(name = "atan2")]
fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

/// A new random integer of 32 bits.
#[builtin(name = "random")]
fn random(cx: &mut Runtime) -> i64 {
    (cx.state_mut::<State>().random.bits() >> u32::BITS) as i64
}

/// Starts `random` on the sequence that an integer names.
#[builtin(name = "seed")]
fn seed(cx: &mut Runtime, start: &Integer) {
    cx.state_mut::<State>().random = Generator(start.wrapping_i64() as u64);
}
