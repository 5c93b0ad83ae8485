//! The atomic functions of one argument.

use q_core::raw::Prim;
use q_core::raw::kernel::{self, Unary, unary_floats, unary_integers};

use super::binary::binary;
use super::operation::{Op, total_type};
use crate::lanes::{Flat, each, transform};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[
    NEG, ABS, SIGNUM, NOT, IS_NULL, FLOOR, CEILING, RECIPROCAL, SQRT, EXP, LOG, SIN, COS, TAN,
    ASIN, ACOS, ATAN,
];

/// Reaches each atom and vector, which must be numeric.
fn on_numbers(cx: &Runtime, x: Value, leaf: &dyn Fn(Flat) -> Result<Value>) -> Result<Value> {
    leaves(cx, x, &|x| leaf(Flat::numeric(cx, plain(cx, x)?)?))
}

/// The negative.
///
/// ```kdb
/// q)neg 4 -2 0N
/// -4 2 0N
/// ```
#[builtin(name = "neg", prim = Prim::Subtract)]
pub fn neg(cx: &Runtime, x: Value) -> Result<Value> {
    with_sign(cx, Unary::Negate, x)
}

/// The magnitude.
///
/// ```kdb
/// q)abs -2.5 4
/// 2.5 4
/// ```
#[builtin(name = "abs")]
fn abs(cx: &Runtime, x: Value) -> Result<Value> {
    with_sign(cx, Unary::Abs, x)
}

fn with_sign(cx: &Runtime, op: Unary, x: Value) -> Result<Value> {
    on_numbers(cx, x, &|x| match signed_type(x.ty()) {
        ty if ty.is_fractional() => {
            transform(cx, x, ty, &mut |a, out| _ = unary_floats(op, a, out))
        }
        ty => transform(cx, x, ty, &mut |a, out| _ = unary_integers(op, a, out)),
    })
}

fn signed_type(ty: Type) -> Type {
    if ty == Type::Short { ty } else { total_type(ty) }
}

/// The sign, as an int. That of a null is -1.
///
/// ```kdb
/// q)signum 0.2 0 -7
/// 1 0 -1i
/// ```
#[builtin(name = "signum")]
fn signum(cx: &Runtime, x: Value) -> Result<Value> {
    let sign = |x: f64| if x > 0.0 { 1 } else { -i64::from(x != 0.0) };
    on_numbers(cx, x, &|x| transform(cx, x, Type::Int, &mut |a, out| each(a, out, sign)))
}

/// Whether it is zero.
///
/// ```kdb
/// q)not 3 0 0N
/// 010b
/// ```
#[builtin(name = "not")]
pub fn not(cx: &Runtime, x: Value) -> Result<Value> {
    match x {
        Value::TRUE | Value::FALSE => Ok(Value::bool(x == Value::FALSE)),
        _ => binary(cx, Op::Equal, x, Value::FALSE),
    }
}

/// Whether it is the null of its type, or `::`.
///
/// ```kdb
/// q)null (0Nd;`;"k";0w)
/// 1100b
/// ```
#[builtin(name = "null")]
pub fn is_null(cx: &Runtime, x: Value) -> Result<Value> {
    leaves(cx, x, &|x| match Form::of(x) {
        Form::Atom(atom) => Ok(Value::bool(atom.is_null())),
        Form::List(list) => nulls(cx, list),
        _ => Ok(Value::bool(x == IDENTITY)),
    })
}

fn nulls(cx: &Runtime, list: List) -> Result<Value> {
    let flat = Flat::Vector(list);
    match list.ty() {
        Type::Char | Type::Guid | Type::Symbol => {
            binary(cx, Op::Equal, list.into(), null_item(cx, list.into())?)
        }
        ty if ty.is_fractional() => transform(cx, flat, Type::Boolean, &mut |a, out| {
            kernel::map(a, out, |x: f64| u8::from(x.is_nan()));
        }),
        _ => transform(cx, flat, Type::Boolean, &mut |a, out| {
            kernel::map(a, out, |n: i64| u8::from(n == NULL));
        }),
    }
}

/// Rounds down, to a long.
///
/// ```kdb
/// q)floor 3.9 -3.1 0n
/// 3 -4 0N
/// ```
#[builtin(name = "floor")]
fn floor(cx: &Runtime, x: Value) -> Result<Value> {
    rounded(cx, x, 1.0)
}

/// Rounds up, to a long.
///
/// ```kdb
/// q)ceiling 3.1 -3.9
/// 4 -3
/// ```
#[builtin(name = "ceiling")]
fn ceiling(cx: &Runtime, x: Value) -> Result<Value> {
    rounded(cx, x, -1.0)
}

/// With a `sign` of -1 it rounds the negative down, and so rounds up.
fn rounded(cx: &Runtime, x: Value, sign: f64) -> Result<Value> {
    let round = move |x: f64| {
        if x.is_nan() { NULL } else { ((sign * (sign * x).floor()) as i64).max(-i64::MAX) }
    };
    on_numbers(cx, x, &|x| match x.ty() {
        ty if ty.is_temporal() => Err(wrong_type(cx, "plain numbers", x.value(cx))),
        Type::Real | Type::Float => {
            transform(cx, x, Type::Long, &mut |a, out| kernel::map(a, out, round))
        }
        ty => transform::<i64, i64>(cx, x, signed_type(ty), &mut |a, out| out.copy_from_slice(a)),
    })
}

/// One divided by it.
#[builtin(name = "reciprocal")]
fn reciprocal(cx: &Runtime, x: Value) -> Result<Value> {
    binary(cx, Op::Divide, Value::TRUE, x)
}

/// The square root, which is null for a negative number.
///
/// ```kdb
/// q)sqrt 81 2.25 -9
/// 9 1.5 0n
/// ```
#[builtin(name = "sqrt", prim = Prim::Sqrt)]
pub fn sqrt(cx: &Runtime, x: Value) -> Result<Value> {
    on_numbers(cx, x, &|x| {
        transform(cx, x, Type::Float, &mut |a, out| _ = unary_floats(Unary::Sqrt, a, out))
    })
}

fn on_floats(cx: &Runtime, x: Value, function: fn(f64) -> f64) -> Result<Value> {
    on_numbers(cx, x, &|x| transform(cx, x, Type::Float, &mut |a, out| each(a, out, function)))
}

/// The number e to this power.
#[builtin(name = "exp")]
fn exp(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::exp)
}

/// The natural logarithm.
#[builtin(name = "log")]
fn log(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::ln)
}

/// The sine of an angle in radians.
#[builtin(name = "sin")]
fn sin(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::sin)
}

/// The cosine of an angle in radians.
#[builtin(name = "cos")]
fn cos(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::cos)
}

/// The tangent of an angle in radians.
#[builtin(name = "tan")]
fn tan(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::tan)
}

/// The angle that has this sine, in radians.
#[builtin(name = "asin")]
fn asin(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::asin)
}

/// The angle that has this cosine, in radians.
#[builtin(name = "acos")]
fn acos(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::acos)
}

/// The angle that has this tangent, in radians.
#[builtin(name = "atan")]
fn atan(cx: &Runtime, x: Value) -> Result<Value> {
    on_floats(cx, x, f64::atan)
}
