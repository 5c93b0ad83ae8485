//! Logical operations on integers, which are taken as endless two's complement.

use std::borrow::Cow;

use q_core::raw::number::{BitOp, Integer};
use q_core::raw::*;

/// All of them, under the names of SRFI 151.
pub static BUILTINS: &[Builtin] = &[
    LOGAND,
    LOGIOR,
    LOGXOR,
    LOGEQV,
    LOGNAND,
    LOGNOR,
    LOGANDC1,
    LOGANDC2,
    LOGORC1,
    LOGORC2,
    LOGNOT,
    LOGBITP,
    ASH,
    LOGCOUNT,
    INTEGER_LENGTH,
];

macro_rules! folds {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $op:ident, $identity:literal $(, $prim:expr)?;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name $(, prim = $prim)?)]
        pub fn $function(cx: &Runtime, integers: &[Value]) -> Result<Integer> {
            integers.iter().try_fold(Integer::Small($identity), |total, next| {
                total.bitwise(cx, BitOp::$op, &*argument::<Cow<Integer>>(cx, next)?)
            })
        }
    )*};
}

folds! {
    /// Gives the bits that are set in all the integers.
    logand, "bitwise-and", And, -1, Prim::BitAnd;
    /// Gives the bits that are set in any of the integers.
    logior, "bitwise-ior", Or, 0, Prim::BitOr;
    /// Gives the bits that are set in an odd number of the integers.
    logxor, "bitwise-xor", Xor, 0, Prim::BitXor;
    /// Gives the bits that are clear in an even number of the integers.
    logeqv, "bitwise-eqv", Eqv, -1;
}

macro_rules! binary_operations {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $op:ident;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name)]
        pub fn $function(cx: &Runtime, a: &Integer, b: &Integer) -> Result<Integer> {
            a.bitwise(cx, BitOp::$op, b)
        }
    )*};
}

binary_operations! {
    /// Gives the bits that are clear in either integer.
    lognand, "bitwise-nand", Nand;
    /// Gives the bits that are clear in both integers.
    lognor, "bitwise-nor", Nor;
    /// Gives the bits that are clear in `a` and set in `b`.
    logandc1, "bitwise-andc1", AndC1;
    /// Gives the bits that are set in `a` and clear in `b`.
    logandc2, "bitwise-andc2", AndC2;
    /// Gives the bits that are clear in `a` or set in `b`.
    logorc1, "bitwise-orc1", OrC1;
    /// Gives the bits that are set in `a` or clear in `b`.
    logorc2, "bitwise-orc2", OrC2;
}

/// Gives the complement of an integer.
#[builtin(name = "bitwise-not")]
pub fn lognot(cx: &Runtime, n: &Integer) -> Result<Integer> {
    n.not(cx)
}

/// Tells whether the bit with an index is set. The lowest has index 0.
#[builtin(name = "bit-set?")]
pub fn logbitp(cx: &Runtime, index: Value, n: &Integer) -> Result<bool> {
    match index.as_integer().filter(|index| !index.is_negative()) {
        Some(index) => n.bit(cx, index.to_u64().unwrap_or(u64::MAX)),
        None => Err(cx.type_error("a non-negative integer", index)),
    }
}

/// Shifts an integer left, or right if the count is negative.
#[builtin(name = "arithmetic-shift", prim = Prim::Shift)]
pub fn ash(cx: &Runtime, n: &Integer, count: &Integer) -> Result<Integer> {
    n.shift(cx, count)
}

/// Counts the bits that differ from the sign.
#[builtin(name = "bit-count")]
pub fn logcount(cx: &Runtime, n: &Integer) -> Result<Integer> {
    n.bit_count(cx).map(Integer::from)
}

/// Gives the number of bits that an integer needs, beside its sign.
#[builtin(name = "integer-length")]
pub fn integer_length(cx: &Runtime, n: &Integer) -> Result<Integer> {
    n.bit_length(cx).map(Integer::from)
}
