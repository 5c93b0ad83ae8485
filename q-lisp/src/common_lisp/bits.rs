//! Logical operations on integers, which are taken as endless two's complement, and on their bytes.

use std::borrow::Cow;

use q_core::number::{BitOp, Integer};
use q_core::raw::*;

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
    BOOLE,
    LOGNOT,
    LOGTEST,
    LOGBITP,
    ASH,
    LOGCOUNT,
    INTEGER_LENGTH,
    INTEGER_LENGTH.named("integer-count"),
    BYTE,
    BYTE_SIZE,
    BYTE_POSITION,
    LDB,
    LDB_TEST,
    MASK_FIELD,
    DPB,
    DEPOSIT_FIELD,
];

macro_rules! folds {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $op:ident, $identity:literal $(, $prim:expr)?;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name $(, prim = $prim)?)]
        fn $function(cx: &Runtime, integers: &[Value]) -> Result<Integer> {
            integers.iter().try_fold(Integer::Small($identity), |total, next| {
                total.bitwise(cx, BitOp::$op, &*argument::<Cow<Integer>>(cx, next)?)
            })
        }
    )*};
}

folds! {
    /// Gives the bits that are set in all the integers.
    logand, "logand", And, -1, Prim::BitAnd;
    /// Gives the bits that are set in any of the integers.
    logior, "logior", Or, 0, Prim::BitOr;
    /// Gives the bits that are set in an odd number of the integers.
    logxor, "logxor", Xor, 0, Prim::BitXor;
    /// Gives the bits that are clear in an even number of the integers.
    logeqv, "logeqv", Eqv, -1;
}

macro_rules! binary_operations {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $op:ident;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name)]
        fn $function(cx: &Runtime, a: &Integer, b: &Integer) -> Result<Integer> {
            a.bitwise(cx, BitOp::$op, b)
        }
    )*};
}

binary_operations! {
    /// Gives the complement of `logand`.
    lognand, "lognand", Nand;
    /// Gives the complement of `logior`.
    lognor, "lognor", Nor;
    /// Gives the `logand` of the complement of `a`, and `b`.
    logandc1, "logandc1", AndC1;
    /// Gives the `logand` of `a`, and the complement of `b`.
    logandc2, "logandc2", AndC2;
    /// Gives the `logior` of the complement of `a`, and `b`.
    logorc1, "logorc1", OrC1;
    /// Gives the `logior` of `a`, and the complement of `b`.
    logorc2, "logorc2", OrC2;
}

/// Does the logical operation that one of the sixteen `boole-` constants names.
#[builtin(name = "boole")]
fn boole(cx: &Runtime, operation: Value, a: &Integer, b: &Integer) -> Result<Integer> {
    match operation.as_index().and_then(|index| BitOp::ALL.get(index)) {
        Some(operation) => a.bitwise(cx, *operation, b),
        None => Err(cx.type_error("one of the BOOLE- constants", operation)),
    }
}

/// Gives the complement of an integer.
#[builtin(name = "lognot")]
fn lognot(cx: &Runtime, n: &Integer) -> Result<Integer> {
    n.not(cx)
}

/// Tells whether any bit is set in both integers.
#[builtin(name = "logtest")]
fn logtest(cx: &Runtime, a: &Integer, b: &Integer) -> Result<bool> {
    Ok(!a.bitwise(cx, BitOp::And, b)?.is_zero())
}

/// Tells whether the bit with an index is set. The lowest has index 0.
#[builtin(name = "logbitp")]
fn logbitp(cx: &Runtime, index: Value, n: &Integer) -> Result<bool> {
    match index.as_integer().filter(|index| !index.is_negative()) {
        Some(index) => n.bit(cx, index.to_u64().unwrap_or(u64::MAX)),
        None => Err(cx.type_error("a non-negative integer", index)),
    }
}

/// Shifts an integer left, or right if the count is negative.
#[builtin(name = "ash")]
fn ash(cx: &Runtime, n: &Integer, count: &Integer) -> Result<Integer> {
    n.shift(cx, count)
}

/// Counts the bits that differ from the sign.
#[builtin(name = "logcount")]
fn logcount(cx: &Runtime, n: &Integer) -> Result<Integer> {
    n.bit_count(cx).map(Integer::from)
}

/// Gives the number of bits that an integer needs, beside its sign.
#[builtin(name = "integer-length")]
fn integer_length(cx: &Runtime, n: &Integer) -> Result<Integer> {
    n.bit_length(cx).map(Integer::from)
}

/// A byte specifier, which is a pair.
#[derive(Clone, Copy)]
struct Byte {
    size: u64,
    position: u64,
}

impl FromArgument<'_> for Byte {
    const EXPECTED: &'static str = "a byte specifier";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Byte> {
        let pair = value.as_pair()?;
        Some(Byte { size: pair.car().as_index()? as u64, position: pair.cdr().as_index()? as u64 })
    }
}

/// Makes a specifier of `size` bits, the lowest of which has the index `position`.
#[builtin(name = "byte")]
fn byte(cx: &Runtime, size: usize, position: usize) -> Value {
    cx.cons(Value::index(size), Value::index(position))
}

/// Gives the number of bits in a byte specifier.
#[builtin(name = "byte-size")]
fn byte_size(byte: Byte) -> Integer {
    byte.size.into()
}

/// Gives the index of the lowest bit in a byte specifier.
#[builtin(name = "byte-position")]
fn byte_position(byte: Byte) -> Integer {
    byte.position.into()
}

/// Gives a byte of an integer, shifted down.
#[builtin(name = "ldb")]
fn ldb(cx: &Runtime, byte: Byte, n: &Integer) -> Result<Integer> {
    n.field(cx, byte.size, byte.position)
}

/// Tells whether any bit in a byte of an integer is set.
#[builtin(name = "ldb-test")]
fn ldb_test(cx: &Runtime, byte: Byte, n: &Integer) -> Result<bool> {
    Ok(!ldb(cx, byte, n)?.is_zero())
}

/// Gives a byte of an integer, in its place.
#[builtin(name = "mask-field")]
fn mask_field(cx: &Runtime, byte: Byte, n: &Integer) -> Result<Integer> {
    ldb(cx, byte, n)?.shift(cx, &byte.position.into())
}

/// Gives an integer with a byte replaced by the lowest bits of `new`.
#[builtin(name = "dpb")]
fn dpb(cx: &Runtime, new: &Integer, byte: Byte, n: &Integer) -> Result<Integer> {
    n.with_field(cx, byte.size, byte.position, new)
}

/// Gives an integer with a byte replaced by the same byte of `new`.
#[builtin(name = "deposit-field")]
fn deposit_field(cx: &Runtime, new: &Integer, byte: Byte, n: &Integer) -> Result<Integer> {
    dpb(cx, &ldb(cx, byte, new)?, byte, n)
}
