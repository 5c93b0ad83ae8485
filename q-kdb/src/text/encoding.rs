//! Digests, Base64, and numbers with a fixed count of decimals.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use md5::{Digest, Md5};
use q_core::raw::kernel::CHUNK;
use sha1::Sha1;

use super::atomic::map_leaves;
use super::bare;
use super::bytes::{expect_bytes, text};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[MD5, SHA1, BTOA, ATOB, FIXED];

/// The 16 bytes of the MD5 digest of a string or of bytes.
///
/// ```kdb
/// q)md5 "abc"
/// 0x900150983cd24fb0d6963f7d28e17f72
/// ```
#[builtin(name = "md5")]
fn md5(cx: &Runtime, x: Value) -> Result<Value> {
    digest(cx, Md5::new(), x)
}

/// The 20 bytes of the SHA-1 digest of a string or of bytes.
///
/// ```kdb
/// q).Q.sha1 "abc"
/// 0xa9993e364706816aba3e25717850c26c9cd0d89d
/// ```
#[builtin(name = ".Q.sha1")]
fn sha1(cx: &Runtime, x: Value) -> Result<Value> {
    digest(cx, Sha1::new(), x)
}

fn digest(cx: &Runtime, mut state: impl Digest, x: Value) -> Result<Value> {
    for chunk in expect_bytes(cx, x)?.chunks(CHUNK) {
        cx.charge(1 + chunk.len() / 4)?;
        state.update(chunk);
    }
    List::from_slice::<u8>(cx, Type::Byte, &state.finalize()).map(Value::from)
}

/// A string or bytes in Base64.
///
/// ```kdb
/// q).Q.btoa "pear"
/// "cGVhcg=="
/// ```
#[builtin(name = ".Q.btoa")]
fn btoa(cx: &Runtime, x: Value) -> Result<Value> {
    let bytes = expect_bytes(cx, x)?;
    cx.reserve(bytes.len().saturating_mul(2))?;
    text(cx, STANDARD.encode(bytes).as_bytes())
}

/// The bytes that padded Base64 stands for.
///
/// ```kdb
/// q)"c"$.Q.atob "cGVhcg=="
/// "pear"
/// ```
#[builtin(name = ".Q.atob")]
fn atob(cx: &Runtime, x: Value) -> Result<Value> {
    let text = expect_bytes(cx, x)?;
    cx.reserve(text.len())?;
    charge_pass(cx, text.len())?;
    let bytes = STANDARD.decode(text).map_err(|_| domain(cx, "padded Base64", x))?;
    List::from_slice(cx, Type::Byte, &bytes).map(Value::from)
}

/// The text of each number, with so many decimals.
///
/// ```kdb
/// q).Q.f[3;2%3]
/// "0.667"
/// ```
#[builtin(name = ".Q.f")]
fn fixed(cx: &Runtime, decimals: Value, x: Value) -> Result<Value> {
    let count = Atom::of(decimals).and_then(Atom::integer);
    let count = count.ok_or_else(|| wrong_type(cx, "a count of decimals", decimals))?;
    let count = u8::try_from(count).map_err(|_| domain(cx, "from 0 to 255 decimals", decimals))?;
    let written = |number: Value| {
        let atom =
            Atom::of(number).filter(|atom| atom.ty() != Type::Char && atom.float().is_some());
        let atom = atom.ok_or_else(|| wrong_type(cx, "a number", number))?;
        cx.charge(20 + usize::from(count))?;
        text(cx, with_decimals(atom, count.into()).as_bytes())
    };
    map_leaves(cx, x, &|leaf| match List::of(leaf) {
        Some(list) => collect(cx, list.len(), |at| written(list.item(cx, at))),
        None => written(leaf),
    })
}

fn with_decimals(atom: Atom, decimals: usize) -> String {
    let x = atom.float().unwrap_or(f64::NAN);
    let scaled = x.abs() * 10_f64.powi(decimals as i32);
    match atom {
        _ if x.is_nan() => String::new(),
        _ if let Some(text) = bare::infinite(atom) => text.to_owned(),
        Atom::Whole(_, n) => format!("{n}.{}", "0".repeat(decimals)),
        // While the scaled number is exact enough, halves round away from zero, as in a cast.
        _ if scaled < 1e15 => {
            let digits = format!("{:01$}", scaled.round() as i64, decimals + 1);
            let (whole, fraction) = digits.split_at(digits.len() - decimals);
            format!("{}{whole}.{fraction}", if x < 0.0 { "-" } else { "" })
        }
        _ => format!("{x:.decimals$}{}", if decimals == 0 { "." } else { "" }),
    }
}
