//! The numeric functions that Lisp does not share with Scheme.
//!
//! Irrational functions of exact numbers give single floats, and a result that is not finite is
//! an error.

use std::borrow::Cow;

use q_core::raw::number::{Function, Integer, Number, Real, Rounding, Width};
use q_core::raw::*;

use crate::primitives::arithmetic::{self, blaming, checked};
use crate::primitives::{charge_number, kind_tests};

pub static BUILTINS: &[Builtin] = &[
    arithmetic::IS_NUMBER.named("numberp"),
    arithmetic::IS_REAL.named("realp"),
    arithmetic::IS_EXACT_INTEGER.named("integerp"),
    arithmetic::IS_ZERO.named("zerop"),
    arithmetic::IS_POSITIVE.named("plusp"),
    arithmetic::IS_NEGATIVE.named("minusp"),
    arithmetic::IS_EVEN.named("evenp"),
    arithmetic::IS_ODD.named("oddp"),
    arithmetic::REAL_PART.named("realpart"),
    arithmetic::IMAG_PART.named("imagpart"),
    RATIONALP,
    FLOATP,
    COMPLEXP,
    INCREMENT,
    DECREMENT,
    ALL_DIFFERENT,
    FLOOR,
    CEILING,
    TRUNCATE,
    ROUND,
    MODULO,
    REM,
    ISQRT,
    EXPT,
    LOG,
    ATAN,
    FLOAT,
    RATIONAL,
    RATIONALIZE,
    COMPLEX,
    CONJUGATE,
    PHASE,
    SCALE_FLOAT,
    INTEGER_DECODE_FLOAT,
    SQRT,
    EXP,
    SIN,
    COS,
    TAN,
    ASIN,
    ACOS,
    SINH,
    COSH,
    TANH,
    ASINH,
    ACOSH,
    ATANH,
];

kind_tests! {
    /// Tells whether the value is an integer or a ratio.
    rationalp, "rationalp", Kinds::RATIONAL;
    /// Tells whether the value is a float.
    floatp, "floatp", Kinds::FLOAT;
    /// Tells whether the value is a complex number.
    complexp, "complexp", Kinds::of(&[Kind::Complex]);
}

/// A count of any size, for a use in which all that are too large to be indices are alike.
#[derive(Clone, Copy)]
pub struct Count(pub usize);

impl FromArgument<'_> for Count {
    const EXPECTED: &'static str = "a non-negative integer";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<Count> {
        let huge = || value.as_integer().filter(|n| !n.is_negative()).map(|_| usize::MAX);
        value.as_index().or_else(huge).map(Count)
    }
}

/// Adds one.
#[builtin(name = "1+", prim = Prim::Increment)]
fn increment(cx: &Runtime, number: Value) -> Result<Value> {
    arithmetic::add(cx, &[number, Value::int(1)])
}

/// Subtracts one.
#[builtin(name = "1-", prim = Prim::Decrement)]
fn decrement(cx: &Runtime, number: Value) -> Result<Value> {
    arithmetic::subtract(cx, number, &[Value::int(1)])
}

/// Tells whether no two of the numbers are equal.
#[builtin(name = "/=")]
fn all_different(cx: &Runtime, first: &Number, others: &[Value]) -> Result<bool> {
    let mut are_different = true;
    for (index, other) in others.iter().enumerate() {
        let other: Cow<Number> = argument(cx, other)?;
        cx.charge(index + 1)?;
        are_different &= !first.equals(cx, &other)?;
        for earlier in others[..index].iter().filter_map(Value::as_number) {
            are_different &= !earlier.equals(cx, &other)?;
        }
    }
    Ok(are_different)
}

fn divide(cx: &mut Runtime, x: &Real, by: Option<&Real>, rounding: Rounding) -> Result<Value> {
    let one = Integer::Small(1).into();
    let by = by.unwrap_or(&one);
    let name = match rounding {
        Rounding::Floor => "floor",
        Rounding::Ceiling => "ceiling",
        Rounding::Truncate => "truncate",
        _ => "round",
    };
    let (quotient, remainder) = x.divide(cx, by, rounding).map_err(blaming(cx, name, &[x, by]))?;
    cx.values(&[cx.number(quotient), cx.number(remainder)])
}

/// Gives the quotient rounded down, and the remainder.
#[builtin(name = "floor", prim = Prim::FloorValues)]
fn floor(cx: &mut Runtime, x: &Real, by: Option<&Real>) -> Result<Value> {
    divide(cx, x, by, Rounding::Floor)
}

/// Gives the quotient rounded up, and the remainder.
#[builtin(name = "ceiling")]
fn ceiling(cx: &mut Runtime, x: &Real, by: Option<&Real>) -> Result<Value> {
    divide(cx, x, by, Rounding::Ceiling)
}

/// Gives the quotient rounded toward zero, and the remainder.
#[builtin(name = "truncate", prim = Prim::TruncateValues)]
fn truncate(cx: &mut Runtime, x: &Real, by: Option<&Real>) -> Result<Value> {
    divide(cx, x, by, Rounding::Truncate)
}

/// Gives the quotient rounded to the nearest integer, or the even one of two, and the remainder.
#[builtin(name = "round")]
fn round(cx: &mut Runtime, x: &Real, by: Option<&Real>) -> Result<Value> {
    divide(cx, x, by, Rounding::HalfEven)
}

/// Gives the remainder of `floor`, which has the sign of the divisor.
#[builtin(name = "mod", prim = Prim::Modulo)]
fn modulo(cx: &Runtime, x: &Real, by: &Real) -> Result<Real> {
    remainder(cx, x, by, Rounding::Floor).map_err(blaming(cx, "mod", &[x, by]))
}

/// Gives the remainder of `truncate`, which has the sign of the dividend.
#[builtin(name = "rem", prim = Prim::Remainder)]
fn rem(cx: &Runtime, x: &Real, by: &Real) -> Result<Real> {
    remainder(cx, x, by, Rounding::Truncate).map_err(blaming(cx, "rem", &[x, by]))
}

fn remainder(cx: &Runtime, x: &Real, by: &Real, rounding: Rounding) -> Result<Real> {
    if by.is_zero() { Err(Diagnostic::division_by_zero()) } else { x.remainder(cx, by, rounding) }
}

/// Gives the greatest integer whose square is no more than the argument.
#[builtin(name = "isqrt")]
fn isqrt(cx: &Runtime, n: Value) -> Result<Integer> {
    match n.as_integer().filter(|n| !n.is_negative()) {
        Some(n) => Ok(n.sqrt_rem(cx)?.0),
        None => Err(cx.type_error("a non-negative integer", n)),
    }
}

/// Raises a number to a power. The result is exact if the base is and the power is an integer.
#[builtin(name = "expt")]
fn expt(cx: &Runtime, base: &Number, power: &Number) -> Result<Number> {
    checked(cx, "expt", &[base, power], base.expt(cx, power, Width::Single))
}

/// Gives the logarithm of a number, to a base or else the natural one.
#[builtin(name = "log")]
fn log(cx: &Runtime, x: &Number, base: Option<&Number>) -> Result<Number> {
    match base {
        Some(base) => {
            checked(cx, "log", &[x, base], x.log(cx, base, Width::Single).and_then(off_pole))
        }
        None => elementary(cx, "log", x, Function::Log),
    }
}

/// Gives the arc tangent of `y`, or the angle of the point `(x, y)`.
#[builtin(name = "atan")]
fn atan(cx: &Runtime, y: Value, x: Option<&Real>) -> Result<Number> {
    match x {
        Some(x) => Ok(argument::<Cow<Real>>(cx, &y)?.atan2(cx, x, Width::Single)?.into()),
        None => elementary(cx, "atan", &*argument::<Cow<Number>>(cx, &y)?, Function::Atan),
    }
}

fn elementary(cx: &Runtime, name: &str, x: &Number, function: Function) -> Result<Number> {
    let result = x.apply(cx, function, Width::Single);
    let has_poles = matches!(function, Function::Atan | Function::Atanh) && x.is_finite();
    checked(cx, name, &[x], if has_poles { result.and_then(off_pole) } else { result })
}

/// Refuses the infinite result of a function that cannot overflow, which it has only at a pole.
fn off_pole(result: Number) -> Result<Number> {
    if result.is_finite() { Ok(result) } else { Err(Diagnostic::division_by_zero()) }
}

macro_rules! elementary_functions {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $which:ident $(, $prim:expr)?;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name $(, prim = $prim)?)]
        fn $function(cx: &Runtime, x: &Number) -> Result<Number> {
            elementary(cx, $name, x, Function::$which)
        }
    )*};
}

elementary_functions! {
    /// Gives the principal square root, as a float or a complex number of floats.
    sqrt, "sqrt", Sqrt, Prim::Sqrt;
    /// Raises e to a power.
    exp, "exp", Exp;
    /// Gives the sine of an angle in radians.
    sin, "sin", Sin;
    /// Gives the cosine of an angle in radians.
    cos, "cos", Cos;
    /// Gives the tangent of an angle in radians.
    tan, "tan", Tan;
    /// Gives the arc sine, in radians.
    asin, "asin", Asin;
    /// Gives the arc cosine, in radians.
    acos, "acos", Acos;
    /// Gives the hyperbolic sine.
    sinh, "sinh", Sinh;
    /// Gives the hyperbolic cosine.
    cosh, "cosh", Cosh;
    /// Gives the hyperbolic tangent.
    tanh, "tanh", Tanh;
    /// Gives the inverse hyperbolic sine.
    asinh, "asinh", Asinh;
    /// Gives the inverse hyperbolic cosine.
    acosh, "acosh", Acosh;
    /// Gives the inverse hyperbolic tangent.
    atanh, "atanh", Atanh;
}

fn width_of(cx: &Runtime, float: Value) -> Result<Width> {
    float.as_real().and_then(|real| real.width()).ok_or_else(|| cx.type_error("a float", float))
}

/// Converts a real number to a float like the prototype. With none, a float stays as it is and
/// other numbers become single floats.
#[builtin(name = "float")]
fn float(cx: &Runtime, x: &Real, prototype: Option<Value>) -> Result<Number> {
    let width = prototype.map(|prototype| width_of(cx, prototype)).transpose()?;
    let float = x.to_float(width.or(x.width()).unwrap_or(Width::Single));
    if x.is_finite() && !float.is_finite() {
        let error = Diagnostic::new(Cause::FloatOverflow, "floating-point overflow");
        return Err(blaming(cx, "float", &[x])(error));
    }
    Ok(float.into())
}

/// Gives the exact value of a real number.
#[builtin(name = "rational")]
fn rational(cx: &Runtime, x: &Real) -> Result<Real> {
    x.exact(cx)
}

/// Gives the simplest rational number that a float could stand for.
#[builtin(name = "rationalize")]
fn rationalize(cx: &Runtime, x: &Real) -> Result<Real> {
    x.simplest_exact(cx)
}

/// Makes a complex number. If either part is a float, both are.
#[builtin(name = "complex")]
fn complex(cx: &Runtime, real: &Real, imaginary: Option<&Real>) -> Result<Number> {
    let parts = [real.clone(), imaginary.cloned().unwrap_or(Integer::Small(0).into())];
    let has = |width| parts.iter().any(|part| part.width() == Some(width));
    let width = [Width::Double, Width::Single].into_iter().find(|width| has(*width));
    let [real, imaginary] = parts.map(|part| width.map(|it| part.to_float(it)).unwrap_or(part));
    let number = Number::complex(real, imaginary);
    charge_number(cx, &number).map(|()| number)
}

/// Negates the imaginary part of a number.
#[builtin(name = "conjugate")]
fn conjugate(cx: &Runtime, z: &Number) -> Result<Number> {
    z.conjugate(cx)
}

/// Gives the angle of a number in radians, as a float.
#[builtin(name = "phase")]
fn phase(cx: &Runtime, z: &Number) -> Result<Real> {
    let width = z.width().unwrap_or(Width::Single);
    Ok(z.angle(cx, width)?.to_float(width))
}

/// Multiplies a float by a power of two.
#[builtin(name = "scale-float")]
fn scale_float(cx: &Runtime, float: Value, power: &Integer) -> Result<Number> {
    width_of(cx, float)?;
    let x = argument::<Cow<Real>>(cx, &float)?.into_owned();
    let scaled = x.scale_float(power.saturating_i64());
    let power = power.clone().into();
    charge_number(cx, &power)?;
    checked(cx, "scale-float", &[&x.into(), &power], Ok(scaled.into()))
}

/// Gives the significand of a float as an integer, its exponent and its sign.
#[builtin(name = "integer-decode-float")]
fn integer_decode_float(cx: &mut Runtime, float: Value) -> Result<Value> {
    width_of(cx, float)?;
    let parts = argument::<Cow<Real>>(cx, &float)?.float_parts()?;
    let sign = Value::int(if parts.negative { -1 } else { 1 });
    cx.values(&[cx.number(Integer::from(parts.mantissa)), Value::int(parts.exponent), sign])
}
