//! What each operation does to two numbers, and to two slices of them.
//!
//! A null is less than all else, and equal to itself.

use std::cmp::Ordering;

use q_core::raw::kernel::{Binary, binary_floats, zip};

use super::operation::Op;
use crate::prelude::*;

/// `ty` is the result's, whose infinities a division by zero gives.
#[inline(always)]
pub fn whole(op: Op, ty: Type, a: i64, b: i64) -> i64 {
    match op {
        Op::Add => unless_null(a, b, a.wrapping_add(b)),
        Op::Subtract => unless_null(a, b, a.wrapping_sub(b)),
        Op::Multiply => unless_null(a, b, a.wrapping_mul(b)),
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Fill if b == NULL => a,
        Op::Fill => b,
        Op::Div => match floor_division(a, b) {
            Some((quotient, _)) => quotient,
            None if b == 0 && a != 0 && a != NULL => a.signum() * bounds(ty).1,
            None => NULL,
        },
        Op::Mod => floor_division(a, b).map_or(NULL, |(_, rest)| rest),
        Op::Bar => floor_division(b, a).map_or(NULL, |(_, rest)| b.wrapping_sub(rest)),
        _ => unreachable!("{} gives no whole numbers", op.name()),
    }
}

pub fn wholes(op: Op, ty: Type, a: &[i64], b: &[i64], out: &mut [i64]) {
    match op {
        Op::Add => zip(a, b, out, |a, b| whole(Op::Add, ty, a, b)),
        Op::Subtract => zip(a, b, out, |a, b| whole(Op::Subtract, ty, a, b)),
        Op::Multiply => zip(a, b, out, |a, b| whole(Op::Multiply, ty, a, b)),
        Op::Min => zip(a, b, out, |a, b| whole(Op::Min, ty, a, b)),
        Op::Max => zip(a, b, out, |a, b| whole(Op::Max, ty, a, b)),
        Op::Fill => zip(a, b, out, |a, b| whole(Op::Fill, ty, a, b)),
        _ => pairs(a, b, out, |a, b| whole(op, ty, a, b)),
    }
}

#[inline(always)]
fn unless_null(a: i64, b: i64, result: i64) -> i64 {
    if (a == NULL) | (b == NULL) { NULL } else { result }
}

/// The quotient rounded down, and its remainder.
#[inline(always)]
fn floor_division(a: i64, b: i64) -> Option<(i64, i64)> {
    if a == NULL || b == NULL || b == 0 {
        return None;
    }
    let (quotient, rest) = (a / b, a % b);
    Some(if rest != 0 && (rest < 0) != (b < 0) {
        (quotient - 1, rest + b)
    } else {
        (quotient, rest)
    })
}

#[inline(always)]
pub fn float(op: Op, a: f64, b: f64) -> f64 {
    match op {
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Divide => a / b,
        Op::Min if (b < a) | b.is_nan() => b,
        Op::Max if (b > a) | a.is_nan() => b,
        Op::Fill if !b.is_nan() => b,
        Op::Min | Op::Max | Op::Fill => a,
        Op::Div => (a / b).floor(),
        Op::Mod => a - b * (a / b).floor(),
        Op::Bar => a * (b / a).floor(),
        Op::Power if a.is_nan() || b.is_nan() => f64::NAN,
        Op::Power => a.powf(b),
        Op::Log => b.log2() / a.log2(),
        _ => unreachable!("{} gives no floats", op.name()),
    }
}

pub fn floats(op: Op, a: &[f64], b: &[f64], out: &mut [f64]) {
    match op {
        Op::Add => _ = binary_floats(Binary::Add, a, b, out),
        Op::Subtract => _ = binary_floats(Binary::Subtract, a, b, out),
        Op::Multiply => _ = binary_floats(Binary::Multiply, a, b, out),
        Op::Divide => _ = binary_floats(Binary::Divide, a, b, out),
        Op::Min => zip(a, b, out, |a, b| float(Op::Min, a, b)),
        Op::Max => zip(a, b, out, |a, b| float(Op::Max, a, b)),
        Op::Fill => zip(a, b, out, |a, b| float(Op::Fill, a, b)),
        _ => pairs(a, b, out, |a, b| float(op, a, b)),
    }
}

/// As [`zip`], compiled once, for work that SIMD cannot speed up.
#[inline(always)]
fn pairs<T: Copy>(a: &[T], b: &[T], out: &mut [T], op: impl Fn(T, T) -> T) {
    out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = op(a, b));
}

/// For `&`, `|` and `^`. `ty` is the right operand's, since only characters have a null.
pub fn bytes(op: Op, ty: Type, a: &[u8], b: &[u8], out: &mut [u8]) {
    match op {
        Op::Min => zip(a, b, out, u8::min),
        Op::Max => zip(a, b, out, u8::max),
        _ => pairs(a, b, out, |a, b| if ty == Type::Char && b == b' ' { a } else { b }),
    }
}

pub fn compare_wholes<T: Copy + Ord>(op: Op, a: &[T], b: &[T], out: &mut [u8]) {
    compare(op, a, b, out, |a, b| a == b, |a, b| a < b);
}

pub fn compare_floats(op: Op, a: &[f64], b: &[f64], out: &mut [u8]) {
    compare(op, a, b, out, is_close, is_below);
}

#[inline(always)]
fn is_below(a: f64, b: f64) -> bool {
    ((a < b) | a.is_nan()) & !is_close(a, b)
}

#[inline]
pub fn float_order(a: f64, b: f64) -> Ordering {
    is_below(b, a).cmp(&is_below(a, b))
}

/// The six comparisons, from two loops.
#[inline(always)]
fn compare<T: Copy>(
    op: Op,
    a: &[T],
    b: &[T],
    out: &mut [u8],
    is_equal: impl Fn(T, T) -> bool,
    is_less: impl Fn(T, T) -> bool,
) {
    let is_negated = matches!(op, Op::Unequal | Op::AtLeast | Op::AtMost);
    let (a, b) = if matches!(op, Op::Greater | Op::AtMost) { (b, a) } else { (a, b) };
    match op {
        Op::Equal | Op::Unequal => {
            zip(a, b, out, move |a, b| u8::from(is_equal(a, b) ^ is_negated))
        }
        _ => zip(a, b, out, move |a, b| u8::from(is_less(a, b) ^ is_negated)),
    }
}
