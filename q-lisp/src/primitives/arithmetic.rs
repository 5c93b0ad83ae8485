//! Arithmetic and comparison.
//!
//! Lisp keeps single floats and signals overflow. Scheme widens singles and gives infinities.

use std::borrow::Cow;
use std::cmp::Ordering;

use q_core::raw::number::{Integer, Number, Real, Width};
use q_core::raw::*;

use super::{chain, charge_number, comparisons, in_lisp, kind_tests};

/// The builtins that have the same name in both dialects.
pub static COMMON: &[Builtin] = &[
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    NUMBER_EQUAL,
    LESS,
    GREATER,
    NOT_GREATER,
    NOT_LESS,
    MAX,
    MIN,
    ABS,
    GCD,
    LCM,
    NUMERATOR,
    DENOMINATOR,
];

kind_tests! {
    /// Whether the value is a number.
    is_number, "number?", Kinds::NUMBER;
    /// Whether the value is a real number.
    is_real, "real?", Kinds::REAL;
    /// Whether the value is an exact integer.
    is_exact_integer, "exact-integer?", Kinds::INTEGER;
}

/// A number as the running dialect computes with it.
#[inline]
pub fn operand<'a>(cx: &Runtime, value: &'a Value) -> Result<Cow<'a, Number>> {
    let number: Cow<Number> = argument(cx, value)?;
    if number.width() == Some(Width::Single) && !in_lisp(cx) {
        return Ok(Cow::Owned(number.widened().into_owned()));
    }
    Ok(number)
}

/// An integer, which in Scheme may be a float with no fraction, and whether it was exact.
pub fn whole<'a>(cx: &Runtime, value: &'a Value) -> Result<(Cow<'a, Integer>, bool)> {
    if let Some(integer) = value.as_integer() {
        return Ok((integer, true));
    }
    match value.as_real().filter(|real| real.is_whole() && !in_lisp(cx)) {
        Some(real) => Ok((Cow::Owned(real.exact(cx)?.numerator(cx)?), false)),
        None => Err(cx.type_error("an integer", *value)),
    }
}

/// The result of an operation on [`whole`] numbers.
pub fn with_exactness(integer: Integer, is_exact: bool) -> Real {
    let real = Real::from(integer);
    if is_exact { real } else { real.to_float(Width::Double) }
}

/// Two doubles, if one operand is a double and the other is a double or a fixnum.
#[inline]
fn doubles(a: Value, b: Value) -> Option<(f64, f64)> {
    match (a.as_double(), b.as_double()) {
        (Some(a), Some(b)) => Some((a, b)),
        (Some(a), None) => Some((a, b.as_fixnum()? as f64)),
        (None, Some(b)) => Some((a.as_fixnum()? as f64, b)),
        (None, None) => None,
    }
}

/// Makes an arithmetic error blame a list of the operation and its operands, as Lisp reports them.
pub fn blaming<'a, T: Clone + Into<Number>>(
    cx: &'a Runtime,
    operation: &'a str,
    operands: &'a [&T],
) -> impl FnOnce(Diagnostic) -> Diagnostic + 'a {
    move |error| {
        if !matches!(error.cause, Cause::DivisionByZero | Cause::FloatOverflow) {
            return error;
        }
        let operands = operands.iter().map(|operand| cx.number((*operand).clone().into()));
        match (cx.intern(operation), cx.list(operands)) {
            (Ok(operation), Ok(operands)) => cx.blame(error, cx.cons(operation.into(), operands)),
            _ => error,
        }
    }
}

/// The result of one of Lisp's operations, which is an error if it is not finite.
#[inline]
pub fn checked(
    cx: &Runtime,
    operation: &str,
    operands: &[&Number],
    result: Result<Number>,
) -> Result<Number> {
    result.and_then(|result| result.trapped(operands)).map_err(blaming(cx, operation, operands))
}

#[inline]
fn fold(
    cx: &Runtime,
    operation: &str,
    first: Value,
    others: &[Value],
    on_fixnums: impl Fn(i64, i64) -> Option<i64>,
    on_doubles: impl Fn(f64, f64) -> f64,
    on_numbers: impl Fn(&Number, &dyn Meter, &Number) -> Result<Number>,
) -> Result<Value> {
    if others.is_empty() {
        operand(cx, &first)?;
    }
    others.iter().try_fold(first, |total, other| {
        let fixnums = total.as_fixnum().zip(other.as_fixnum());
        if let Some(result) = fixnums.and_then(|(a, b)| on_fixnums(a, b)) {
            return Ok(cx.integer(result));
        }
        let quick = doubles(total, *other).map(|(a, b)| on_doubles(a, b));
        if let Some(result) = quick.filter(|result| result.is_normal()) {
            return Ok(cx.double(result));
        }
        let (a, b) = (operand(cx, &total)?, operand(cx, other)?);
        let result = on_numbers(&a, cx, &b);
        Ok(cx.number(if in_lisp(cx) {
            checked(cx, operation, &[&a, &b], result)?
        } else {
            result?
        }))
    })
}

/// The sum of the numbers.
#[builtin(name = "+", prim = Prim::Add)]
pub fn add(cx: &Runtime, numbers: &[Value]) -> Result<Value> {
    let Some((first, others)) = numbers.split_first() else { return Ok(Value::int(0)) };
    fold(cx, "+", *first, others, i64::checked_add, |a, b| a + b, Number::add)
}

/// The first number less the others, or the negation of one number.
#[builtin(name = "-", prim = Prim::Subtract)]
pub fn subtract(cx: &Runtime, first: Value, others: &[Value]) -> Result<Value> {
    if others.is_empty() {
        return Ok(cx.number(operand(cx, &first)?.neg(cx)?));
    }
    fold(cx, "-", first, others, i64::checked_sub, |a, b| a - b, Number::sub)
}

/// The product of the numbers.
#[builtin(name = "*", prim = Prim::Multiply)]
pub fn multiply(cx: &Runtime, numbers: &[Value]) -> Result<Value> {
    let Some((first, others)) = numbers.split_first() else { return Ok(Value::int(1)) };
    fold(cx, "*", *first, others, i64::checked_mul, |a, b| a * b, Number::mul)
}

/// The first number divided by the others, or the reciprocal of one number.
#[builtin(name = "/", prim = Prim::Divide)]
pub fn divide(cx: &Runtime, first: Value, others: &[Value]) -> Result<Value> {
    let (first, others) =
        if others.is_empty() { (Value::int(1), &[first][..]) } else { (first, others) };
    let quotient = |a: &Number, meter: &dyn Meter, b: &Number| {
        if b.is_exact() && b.is_zero() {
            return Err(Diagnostic::division_by_zero());
        }
        a.div(meter, b)
    };
    fold(cx, "/", first, others, |_, _| None, |a, b| a / b, quotient)
}

/// Whether the numbers are all equal.
#[builtin(name = "=", prim = Prim::NumberEqual)]
pub fn number_equal(cx: &Runtime, first: Value, others: &[Value]) -> Result<bool> {
    chain(cx, &first, others, |a: &Cow<Number>, b| a.equals(cx, b))
}

#[inline]
fn by_size(cx: &Runtime, a: &Real, b: &Real) -> Result<Option<Ordering>> {
    match (a, b) {
        (Real::Integer(Integer::Small(a)), Real::Integer(Integer::Small(b))) => Ok(Some(a.cmp(b))),
        _ => a.compare(cx, b),
    }
}

comparisons! { by_size, Cow<Real>;
    /// Whether the numbers increase.
    less, "<", is_lt, Prim::Less;
    /// Whether the numbers decrease.
    greater, ">", is_gt, Prim::Greater;
    /// Whether the numbers never decrease.
    not_greater, "<=", is_le, Prim::LessOrEqual;
    /// Whether the numbers never increase.
    not_less, ">=", is_ge, Prim::GreaterOrEqual;
}

fn extreme(cx: &Runtime, first: Value, others: &[Value], wanted: Ordering) -> Result<Value> {
    let better = |best: Value, other: &Value| {
        Some(if other.as_fixnum()?.cmp(&best.as_fixnum()?) == wanted { *other } else { best })
    };
    if let Some(best) = others.iter().try_fold(first, better).filter(|_| !others.is_empty()) {
        return Ok(best);
    }
    let mut best = first;
    let mut is_exact = argument::<Cow<Real>>(cx, &first)?.is_exact();
    for other in others {
        let (a, b): (Cow<Real>, Cow<Real>) = (argument(cx, other)?, argument(cx, &best)?);
        is_exact &= a.is_exact();
        if a.is_nan() || a.compare(cx, &b)? == Some(wanted) {
            best = *other;
        }
    }
    Ok(if is_exact || in_lisp(cx) { best } else { cx.double(argument(cx, &best)?) })
}

/// The greatest of the numbers.
#[builtin(name = "max")]
fn max(cx: &Runtime, first: Value, others: &[Value]) -> Result<Value> {
    extreme(cx, first, others, Ordering::Greater)
}

/// The least of the numbers.
#[builtin(name = "min")]
fn min(cx: &Runtime, first: Value, others: &[Value]) -> Result<Value> {
    extreme(cx, first, others, Ordering::Less)
}

/// The distance of a number from zero.
#[builtin(name = "abs")]
pub fn abs(cx: &Runtime, number: Value) -> Result<Value> {
    if let Some(small) = number.as_fixnum() {
        return Ok(cx.integer(small.abs()));
    }
    let width = if in_lisp(cx) { Width::Single } else { Width::Double };
    operand(cx, &number)?.abs(cx, width).map(|size| cx.number(size))
}

fn fold_integers(
    cx: &Runtime,
    start: i64,
    integers: &[Value],
    operation: fn(&Integer, &dyn Meter, &Integer) -> Result<Integer>,
) -> Result<Real> {
    let (mut total, mut all_exact) = (Integer::Small(start), true);
    for integer in integers {
        let (integer, is_exact) = whole(cx, integer)?;
        total = operation(&total, cx, &integer)?;
        all_exact &= is_exact;
    }
    Ok(with_exactness(total, all_exact))
}

/// The greatest common divisor of the integers.
#[builtin(name = "gcd")]
fn gcd(cx: &Runtime, integers: &[Value]) -> Result<Real> {
    fold_integers(cx, 0, integers, Integer::gcd)
}

/// The least common multiple of the integers.
#[builtin(name = "lcm")]
fn lcm(cx: &Runtime, integers: &[Value]) -> Result<Real> {
    fold_integers(cx, 1, integers, Integer::lcm)
}

fn term(
    cx: &Runtime,
    value: Value,
    select: fn(&Real, &dyn Meter) -> Result<Integer>,
) -> Result<Real> {
    let is_rational = |real: &Cow<Real>| real.is_exact() || real.is_finite() && !in_lisp(cx);
    let real = value.as_real().filter(is_rational);
    let real = real.ok_or_else(|| cx.type_error("a rational number", value))?;
    Ok(with_exactness(select(&real.exact(cx)?, cx)?, real.is_exact()))
}

/// The top of a fraction in its lowest terms.
#[builtin(name = "numerator")]
fn numerator(cx: &Runtime, fraction: Value) -> Result<Real> {
    term(cx, fraction, Real::numerator)
}

/// The bottom of a fraction in its lowest terms.
#[builtin(name = "denominator")]
fn denominator(cx: &Runtime, fraction: Value) -> Result<Real> {
    term(cx, fraction, Real::denominator)
}

/// Whether a number is zero.
#[builtin(name = "zero?", prim = Prim::IsZero)]
pub fn is_zero(number: &Number) -> bool {
    number.is_zero()
}

/// Whether a number is greater than zero.
#[builtin(name = "positive?", prim = Prim::IsPositive)]
pub fn is_positive(real: &Real) -> bool {
    real.is_positive()
}

/// Whether a number is less than zero.
#[builtin(name = "negative?", prim = Prim::IsNegative)]
pub fn is_negative(real: &Real) -> bool {
    real.is_negative()
}

/// Whether an integer is odd.
#[builtin(name = "odd?", prim = Prim::IsOdd)]
pub fn is_odd(cx: &Runtime, integer: Value) -> Result<bool> {
    match integer.as_fixnum() {
        Some(small) => Ok(small & 1 == 1),
        None => Ok(whole(cx, &integer)?.0.is_odd()),
    }
}

/// Whether an integer is even.
#[builtin(name = "even?", prim = Prim::IsEven)]
pub fn is_even(cx: &Runtime, integer: Value) -> Result<bool> {
    Ok(!is_odd(cx, integer)?)
}

/// The real part of a number.
#[builtin(name = "real-part")]
pub fn real_part(cx: &Runtime, number: &Number) -> Result<Real> {
    charge_number(cx, number).map(|()| number.real_part().clone())
}

/// The imaginary part of a number.
#[builtin(name = "imag-part")]
pub fn imag_part(cx: &Runtime, number: &Number) -> Result<Real> {
    if number.as_real().is_none() {
        charge_number(cx, number)?;
    }
    Ok(match number.as_real().and_then(Real::width) {
        Some(width) if in_lisp(cx) => width.float(0.0 * number.real_part().to_f64().signum()),
        _ => number.imag_part().clone(),
    })
}
