//! The numeric procedures whose rules are not Lisp's.

use std::borrow::Cow;

use q_core::raw::number::{
    FloatStyle, Function, Integer, Number, Radix, Real, Rounding, Width, parse,
};
use q_core::raw::*;

use crate::primitives::arithmetic::{self, operand, whole, with_exactness};
use crate::primitives::charge_number;
use crate::primitives::strings::Decimal;

pub static BUILTINS: &[Builtin] = &[
    IS_RATIONAL,
    IS_INTEGER,
    IS_EXACT,
    IS_INEXACT,
    IS_FINITE,
    IS_INFINITE,
    IS_NAN,
    EXACT,
    INEXACT,
    QUOTIENT,
    REMAINDER,
    FLOOR_QUOTIENT,
    MODULO,
    FLOOR_DIVIDE,
    TRUNCATE_DIVIDE,
    RATIONALIZE,
    ATAN,
    LOG,
    SQUARE,
    SQRT,
    EXACT_INTEGER_SQRT,
    EXPT,
    MAKE_RECTANGULAR,
    MAKE_POLAR,
    ANGLE,
    NUMBER_TO_STRING,
    STRING_TO_NUMBER,
    arithmetic::IS_NUMBER,
    arithmetic::IS_NUMBER.named("complex?"),
    arithmetic::IS_REAL,
    arithmetic::IS_EXACT_INTEGER,
    arithmetic::IS_ZERO,
    arithmetic::IS_POSITIVE,
    arithmetic::IS_NEGATIVE,
    arithmetic::IS_EVEN,
    arithmetic::IS_ODD,
    arithmetic::REAL_PART,
    arithmetic::IMAG_PART,
    arithmetic::ABS.named("magnitude"),
    QUOTIENT.named("truncate-quotient"),
    REMAINDER.named("truncate-remainder"),
    MODULO.named("floor-remainder"),
    EXACT.named("inexact->exact"),
    INEXACT.named("exact->inexact"),
    FLOOR,
    CEILING,
    TRUNCATE,
    ROUND,
    EXP,
    SIN,
    COS,
    TAN,
    ASIN,
    ACOS,
];

const WIDTH: Width = Width::Double;

/// Whether the value is a finite real number.
#[builtin(name = "rational?", prim = Prim::Is(Kinds::RATIONAL, Kinds::FLOAT))]
fn is_rational(value: Value) -> bool {
    value.as_real().is_some_and(|real| real.is_finite())
}

/// Whether the value is a real number with no fraction.
#[builtin(name = "integer?", prim = Prim::Is(Kinds::INTEGER, Kinds::FLOAT))]
fn is_integer(value: Value) -> bool {
    value.as_real().is_some_and(|real| real.is_whole())
}

/// Whether a number is exact.
#[builtin(name = "exact?")]
fn is_exact(number: &Number) -> bool {
    number.is_exact()
}

/// Whether a number is inexact.
#[builtin(name = "inexact?")]
fn is_inexact(number: &Number) -> bool {
    !number.is_exact()
}

/// Whether neither part of a number is infinite or NaN.
#[builtin(name = "finite?")]
fn is_finite(number: &Number) -> bool {
    number.is_finite()
}

/// Whether either part of a number is infinite.
#[builtin(name = "infinite?")]
fn is_infinite(number: &Number) -> bool {
    [number.real_part(), number.imag_part()].iter().any(|part| !part.is_finite() && !part.is_nan())
}

/// Whether either part of a number is NaN.
#[builtin(name = "nan?")]
fn is_nan(number: &Number) -> bool {
    number.is_nan()
}

/// The exact number that equals a number.
#[builtin(name = "exact")]
fn exact(cx: &Runtime, number: &Number) -> Result<Number> {
    number.exact(cx)
}

/// The inexact number nearest to a number.
#[builtin(name = "inexact")]
fn inexact(cx: &Runtime, number: &Number) -> Result<Number> {
    number.to_float(cx, WIDTH)
}

fn divide(cx: &Runtime, a: Value, b: Value, rounding: Rounding) -> Result<[Real; 2]> {
    let ((a, is_a_exact), (b, is_b_exact)) = (whole(cx, &a)?, whole(cx, &b)?);
    let (quotient, remainder) = a.divide(cx, &b, rounding)?;
    Ok([quotient, remainder].map(|result| with_exactness(result, is_a_exact && is_b_exact)))
}

/// The quotient of two integers, rounded toward zero.
#[builtin(name = "quotient", prim = Prim::Quotient)]
fn quotient(cx: &Runtime, a: Value, b: Value) -> Result<Real> {
    divide(cx, a, b, Rounding::Truncate).map(|[quotient, _]| quotient)
}

/// The remainder of two integers, with the sign of the first.
#[builtin(name = "remainder", prim = Prim::Remainder)]
fn remainder(cx: &Runtime, a: Value, b: Value) -> Result<Real> {
    divide(cx, a, b, Rounding::Truncate).map(|[_, remainder]| remainder)
}

/// The quotient of two integers, rounded down.
#[builtin(name = "floor-quotient", prim = Prim::FloorQuotient)]
fn floor_quotient(cx: &Runtime, a: Value, b: Value) -> Result<Real> {
    divide(cx, a, b, Rounding::Floor).map(|[quotient, _]| quotient)
}

/// The remainder of two integers, with the sign of the second.
#[builtin(name = "modulo", prim = Prim::Modulo)]
fn modulo(cx: &Runtime, a: Value, b: Value) -> Result<Real> {
    divide(cx, a, b, Rounding::Floor).map(|[_, remainder]| remainder)
}

/// The quotient of two integers, rounded down, and the remainder.
#[builtin(name = "floor/", prim = Prim::FloorValues)]
fn floor_divide(cx: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    let results = divide(cx, a, b, Rounding::Floor)?.map(|result| cx.number(result));
    cx.values(&results)
}

/// The quotient of two integers, rounded toward zero, and the remainder.
#[builtin(name = "truncate/", prim = Prim::TruncateValues)]
fn truncate_divide(cx: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    let results = divide(cx, a, b, Rounding::Truncate)?.map(|result| cx.number(result));
    cx.values(&results)
}

/// A single float from Lisp, as a double.
fn widened(real: Real) -> Real {
    if real.is_exact() { real } else { real.to_float(WIDTH) }
}

macro_rules! roundings {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $rounding:ident;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name)]
        fn $function(cx: &Runtime, real: &Real) -> Result<Real> {
            real.round(cx, Rounding::$rounding).map(widened)
        }
    )*};
}

roundings! {
    /// The greatest integer that is not greater than a number.
    floor, "floor", Floor;
    /// The least integer that is not less than a number.
    ceiling, "ceiling", Ceiling;
    /// A number without its fraction.
    truncate, "truncate", Truncate;
    /// The integer nearest to a number, or the even one of two.
    round, "round", HalfEven;
}

/// The simplest fraction within a tolerance of a number.
#[builtin(name = "rationalize")]
fn rationalize(cx: &Runtime, real: &Real, tolerance: &Real) -> Result<Real> {
    real.rationalize(cx, tolerance).map(widened)
}

macro_rules! functions {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $which:ident;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name)]
        fn $function(cx: &Runtime, number: Value) -> Result<Number> {
            operand(cx, &number)?.apply(cx, Function::$which, WIDTH)
        }
    )*};
}

functions! {
    /// e to a power.
    exp, "exp", Exp;
    /// The sine of an angle in radians.
    sin, "sin", Sin;
    /// The cosine of an angle in radians.
    cos, "cos", Cos;
    /// The tangent of an angle in radians.
    tan, "tan", Tan;
    /// The angle with a sine.
    asin, "asin", Asin;
    /// The angle with a cosine.
    acos, "acos", Acos;
}

/// The angle with a tangent, or the angle of the point with the coordinates y and x.
#[builtin(name = "atan")]
fn atan(cx: &Runtime, y: Value, x: Option<f64>) -> Result<Number> {
    match x {
        Some(x) => Ok(Real::Double(argument::<f64>(cx, &y)?.atan2(x)).into()),
        None => operand(cx, &y)?.apply(cx, Function::Atan, WIDTH),
    }
}

/// The logarithm of a number, by default the natural one.
#[builtin(name = "log")]
fn log(cx: &Runtime, number: &Number, base: Option<&Number>) -> Result<Number> {
    match base {
        Some(base) => number.widened().log(cx, &base.widened(), WIDTH),
        None if number.as_real().is_some_and(|x| x.is_zero() && x.has_minus_sign()) => {
            Ok(Number::complex(f64::NEG_INFINITY.into(), std::f64::consts::PI.into()))
        }
        None => number.widened().apply(cx, Function::Log, WIDTH),
    }
}

/// A number times itself.
#[builtin(name = "square")]
fn square(cx: &Runtime, number: Value) -> Result<Value> {
    arithmetic::multiply(cx, &[number, number])
}

/// The square root of a number, which is exact if it can be.
#[builtin(name = "sqrt", prim = Prim::Sqrt)]
fn sqrt(cx: &Runtime, number: &Number) -> Result<Number> {
    // The report's principal root is never on the negative imaginary axis, even below the cut.
    match number.widened().sqrt(cx, WIDTH)? {
        Number::Complex(z) if z.re.is_zero() && z.im.is_negative() => {
            Ok(Number::complex(z.re.clone(), z.im.neg(cx)?))
        }
        root => Ok(root),
    }
}

/// The greatest integer whose square is not above an integer, and what is left over.
#[builtin(name = "exact-integer-sqrt")]
fn exact_integer_sqrt(cx: &mut Runtime, integer: &Integer) -> Result<Value> {
    let (root, rest) = integer.sqrt_rem(cx)?;
    let results = [cx.number(root), cx.number(rest)];
    cx.values(&results)
}

/// A number to a power.
#[builtin(name = "expt")]
fn expt(cx: &Runtime, base: &Number, power: &Number) -> Result<Number> {
    base.widened().expt(cx, &power.widened(), WIDTH)
}

/// The number with a real and an imaginary part.
#[builtin(name = "make-rectangular")]
fn make_rectangular(cx: &Runtime, re: &Real, im: &Real) -> Result<Number> {
    let number = Number::complex(widened(re.clone()), widened(im.clone()));
    charge_number(cx, &number).map(|()| number)
}

/// The number with a magnitude and an angle.
#[builtin(name = "make-polar")]
fn make_polar(cx: &Runtime, magnitude: Value, angle: Value) -> Result<Number> {
    [magnitude, angle].into_iter().try_for_each(|part| charge_for_number(cx, part))?;
    let (magnitude, angle): (Cow<Real>, Cow<Real>) =
        (argument(cx, &magnitude)?, argument(cx, &angle)?);
    Number::polar(cx, &widened(magnitude.into_owned()), &widened(angle.into_owned()), WIDTH)
}

/// The angle of a number in the complex plane.
#[builtin(name = "angle")]
fn angle(cx: &Runtime, number: &Number) -> Result<Real> {
    number.widened().angle(cx, WIDTH)
}

/// A number as text, by default in decimal.
#[builtin(name = "number->string")]
fn number_to_string(cx: &Runtime, number: &Number, radix: Option<i64>) -> Result<Str> {
    if let (Some(Real::Integer(Integer::Small(small))), None) = (number.as_real(), radix) {
        return cx.string(Decimal::new(*small).text());
    }
    let mut text = String::with_capacity(24);
    let radix = radix.map_or(Ok(Radix::DECIMAL), Radix::new)?;
    number.widened().write_r7rs(cx, &mut text, radix, &FloatStyle::SCHEME_IN_FULL)?;
    cx.string(&text)
}

/// The number that a string spells, or `#f`.
#[builtin(name = "string->number")]
fn string_to_number(cx: &Runtime, text: Str, radix: Option<i64>) -> Result<Option<Number>> {
    charge_pass(cx, text.len())?;
    let (text, radix) = (text.text(cx), radix.map_or(Ok(Radix::DECIMAL), Radix::new)?);
    if let Ok(small) = i64::from_str_radix(&text, radix.base()) {
        return Ok(Some(Real::from(Integer::Small(small)).into()));
    }
    parse::r7rs(cx, &text, radix)
        .or_else(|error| if error.cause.is_fatal() { Err(error) } else { Ok(None) })
}
