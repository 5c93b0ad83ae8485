//! The first values of the standard variables and constants.
//!
//! The note of a value cell is `T` if the variable has been proclaimed special.

use q_core::raw::number::{BitOp, Generator};
use q_core::raw::*;

use super::{LispSymbol, symbol};
use crate::primitives::random::Source;

pub(super) fn constant(cx: &Runtime, name: Value, value: Value) -> Global {
    let cell = cx.provided_global(name, value);
    cell.set_constant(true);
    cell
}

/// A new value cell for a symbol of `COMMON-LISP`.
pub(super) fn standard(cx: &Runtime, name: LispSymbol) -> Result<Global> {
    let spelling = name.spelling(cx);
    if let Some(value) = constant_value(cx, &spelling)? {
        return Ok(constant(cx, name.into(), value));
    }
    let is_history = spelling.bytes().all(|c| b"+-/".contains(&c));
    if !is_history && !spelling.starts_with('*') {
        return Ok(cx.global(name, Role::Variable));
    }
    let cell = match &*spelling {
        // The library gives these their values when they are first read.
        "*default-pathname-defaults*" | "*load-pathname*" | "*load-truename*" => {
            cx.global(name, Role::Variable)
        }
        _ => cx.provided_global(name, first_value(cx, &spelling)?),
    };
    cell.set_note(cx, Value::TRUE);
    Ok(cell)
}

fn symbols(cx: &Runtime, spellings: &str) -> Result<Value> {
    cx.list(spellings.split(' ').map(|name| symbol(cx, name)).collect::<Result<Vec<_>>>()?)
}

/// Streams and the readtable start as `NIL` here, and are set when the dialect is installed.
fn first_value(cx: &Runtime, spelling: &str) -> Result<Value> {
    Ok(match spelling {
        "*print-array*" | "*print-escape*" | "*print-gensym*" | "*read-eval*" => Value::TRUE,
        "*print-base*" | "*read-base*" => Value::int(10),
        "*gensym-counter*" => Value::int(1),
        "*random-state*" => Source::new(cx, Generator(0)).into(),
        "*print-case*" => symbol(cx, ":upcase")?,
        "*read-default-float-format*" => symbol(cx, "single-float")?,
        "*macroexpand-hook*" => symbol(cx, "funcall")?,
        "*features*" => symbols(cx, ":common-lisp :ansi-cl :ieee-floating-point :q-lisp")?,
        _ => Value::NIL,
    })
}

fn constant_value(cx: &Runtime, spelling: &str) -> Result<Option<Value>> {
    Ok(Some(match spelling {
        "pi" => cx.double(std::f64::consts::PI),
        "most-positive-fixnum" => cx.integer(Value::MAX_FIXNUM),
        "most-negative-fixnum" => cx.integer(Value::MIN_FIXNUM),
        "char-code-limit" => Value::int(0x11_0000),
        "array-dimension-limit" | "array-total-size-limit" => Value::index(u32::MAX as usize),
        "array-rank-limit" => Value::int(129),
        "call-arguments-limit" | "multiple-values-limit" => Value::int(1 << 24),
        "lambda-parameters-limit" => Value::int(255),
        "internal-time-units-per-second" => Value::int(1_000_000),
        "lambda-list-keywords" => {
            symbols(cx, "&allow-other-keys &aux &body &environment &key &optional &rest &whole")?
        }
        _ => return Ok(boole_operation(spelling).or_else(|| float_limit(cx, spelling))),
    }))
}

fn boole_operation(spelling: &str) -> Option<Value> {
    let operation = match spelling.strip_prefix("boole-")? {
        "clr" => BitOp::Clear,
        "set" => BitOp::Set,
        "1" => BitOp::First,
        "2" => BitOp::Second,
        "c1" => BitOp::C1,
        "c2" => BitOp::C2,
        "and" => BitOp::And,
        "ior" => BitOp::Or,
        "xor" => BitOp::Xor,
        "eqv" => BitOp::Eqv,
        "nand" => BitOp::Nand,
        "nor" => BitOp::Nor,
        "andc1" => BitOp::AndC1,
        "andc2" => BitOp::AndC2,
        "orc1" => BitOp::OrC1,
        "orc2" => BitOp::OrC2,
        _ => return None,
    };
    Some(Value::int(operation as i32))
}

fn float_limit(cx: &Runtime, spelling: &str) -> Option<Value> {
    let is_limit = spelling.starts_with("most-") || spelling.starts_with("least-");
    let (single, double) = if spelling.ends_with("negative-epsilon") {
        ((f32::EPSILON / 4.0).next_up(), (f64::EPSILON / 4.0).next_up())
    } else if spelling.ends_with("epsilon") {
        ((f32::EPSILON / 2.0).next_up(), (f64::EPSILON / 2.0).next_up())
    } else if !is_limit {
        return None;
    } else if spelling.starts_with("most-") {
        (f32::MAX, f64::MAX)
    } else if spelling.contains("normalized") {
        (f32::MIN_POSITIVE, f64::MIN_POSITIVE)
    } else {
        (0f32.next_up(), 0f64.next_up())
    };
    let sign = if is_limit && spelling.contains("negative") { -1.0 } else { 1.0 };
    let is_single = spelling.contains("short") || spelling.contains("single");
    Some(if is_single { Value::single(sign * single) } else { cx.double(f64::from(sign) * double) })
}
