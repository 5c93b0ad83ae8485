//! Logical operations on integers, which are taken as endless two's complement, and on their bytes.

use q_core::raw::number::{BitOp, Integer};
use q_core::raw::*;

use crate::primitives::bits::*;

pub static BUILTINS: &[Builtin] = &[
    LOGAND.named("logand"),
    LOGIOR.named("logior"),
    LOGXOR.named("logxor"),
    LOGEQV.named("logeqv"),
    LOGNAND.named("lognand"),
    LOGNOR.named("lognor"),
    LOGANDC1.named("logandc1"),
    LOGANDC2.named("logandc2"),
    LOGORC1.named("logorc1"),
    LOGORC2.named("logorc2"),
    BOOLE,
    LOGNOT.named("lognot"),
    LOGTEST,
    LOGBITP.named("logbitp"),
    ASH.named("ash"),
    LOGCOUNT.named("logcount"),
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

/// Does the logical operation that one of the sixteen `boole-` constants names.
#[builtin(name = "boole")]
fn boole(cx: &Runtime, operation: Value, a: &Integer, b: &Integer) -> Result<Integer> {
    match operation.as_index().and_then(|index| BitOp::ALL.get(index)) {
        Some(operation) => a.bitwise(cx, *operation, b),
        None => Err(cx.type_error("one of the BOOLE- constants", operation)),
    }
}

/// Tells whether any bit is set in both integers.
#[builtin(name = "logtest")]
fn logtest(cx: &Runtime, a: &Integer, b: &Integer) -> Result<bool> {
    Ok(!a.bitwise(cx, BitOp::And, b)?.is_zero())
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
