//! `vs` and `sv`: taking strings, symbols and numbers apart, and putting them together.

use super::bytes::{as_bytes, expect_bytes, extend, joined, lines, text};
use super::pattern::find;
use super::radix;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[VS, SV];

/// Splits a string at a delimiter. With `` ` `` it splits text into lines, a symbol at its dots,
/// or a file's name from its directory. With a base or a list of them it gives digits, with `0b`
/// an atom's bits, and with `0x0` its bytes.
///
/// ```kdb
/// q)"--" vs "up--down"
/// "up"
/// "down"
/// q)16 vs 1000
/// 3 14 8
/// ```
#[builtin(name = "vs")]
fn vs(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    let y = plain(cx, y)?;
    match (Separator::of(cx, x), Atom::of(y)) {
        (Separator::Null, Some(Atom::Symbol(name))) => split_symbol(cx, name),
        (Separator::Null, _) => {
            let mut parts = Parts::default();
            lines(expect_bytes(cx, y)?).try_for_each(|line| parts.push(cx, Type::Char, line))?;
            parts.finish(cx)
        }
        (Separator::Bit, _) => radix::bits(cx, y),
        (Separator::Text(Type::Byte, [0]), Some(_)) => radix::bytes(cx, y),
        (Separator::Text(_, []), _) => Err(signal("length", "the delimiter is empty")),
        (Separator::Text(ty, delimiter), _) => split(cx, ty, delimiter, expect_bytes(cx, y)?),
        (Separator::Other, _) => radix::digits(cx, x, y),
    }
}

/// Joins strings with a delimiter. With `` ` `` it joins lines, symbols with dots, or the parts of
/// a file's name. With a base or a list of them it gives the number of some digits, with `0b` of
/// bits, and with `0x0` of bytes.
///
/// ```kdb
/// q)` sv `:logs`today.txt
/// `:logs/today.txt
/// q)2 sv 1 1 0
/// 6
/// ```
#[builtin(name = "sv")]
fn sv(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    let y = plain(cx, y)?;
    match (Separator::of(cx, x), List::expect(cx, y)?) {
        (Separator::Null, names) if names.ty() == Type::Symbol => join_symbols(cx, names),
        (Separator::Null, _) => text(cx, &joined(cx, y, b"\n")?),
        (Separator::Bit, bits) => radix::from_bits(cx, bits),
        (Separator::Text(Type::Byte, [0]), bytes) if bytes.ty() == Type::Byte => {
            radix::from_bytes(cx, bytes.items(cx))
        }
        (Separator::Text(ty, delimiter), _) => {
            let all = joined(cx, y, delimiter)?;
            List::from_slice(cx, ty, all.strip_suffix(delimiter).unwrap_or(&all)).map(Value::from)
        }
        (Separator::Other, digits) => radix::number(cx, x, digits),
    }
}

/// What the left argument may be.
enum Separator<'a> {
    /// `` ` ``
    Null,
    /// `0b`
    Bit,
    /// Characters or bytes.
    Text(Type, &'a [u8]),
    Other,
}

impl Separator<'_> {
    fn of(cx: &Runtime, x: Value) -> Separator<'_> {
        let text = |ty| as_bytes(cx, x, ty).map(|bytes| Separator::Text(ty, bytes));
        match Atom::of(x) {
            Some(name @ Atom::Symbol(_)) if name.is_null() => Separator::Null,
            Some(Atom::Whole(Type::Boolean, 0)) => Separator::Bit,
            _ => text(Type::Char).or_else(|| text(Type::Byte)).unwrap_or(Separator::Other),
        }
    }
}

/// The vectors that text is split into.
#[derive(Default)]
struct Parts(Vec<Value>);

impl Parts {
    fn push(&mut self, cx: &Runtime, ty: Type, part: &[u8]) -> Result<()> {
        cx.reserve(size_of_val(&self.0[..]))?;
        self.0.push(List::from_slice(cx, ty, part)?.into());
        Ok(())
    }

    fn finish(self, cx: &Runtime) -> Result<Value> {
        narrow(cx, &self.0)
    }
}

fn split(cx: &Runtime, ty: Type, delimiter: &[u8], mut rest: &[u8]) -> Result<Value> {
    let mut parts = Parts::default();
    while let Some(at) = find(cx, rest, delimiter)? {
        parts.push(cx, ty, &rest[..at])?;
        rest = &rest[at + delimiter.len()..];
    }
    parts.push(cx, ty, rest)?;
    parts.finish(cx)
}

fn split_symbol(cx: &Runtime, name: Symbol) -> Result<Value> {
    let name = spelling(cx, name)?;
    cx.charge(1 + name.len() / 8)?;
    cx.reserve(name.len().saturating_mul(size_of::<&[u8]>()))?;
    let parts: Vec<&[u8]> = match (name.strip_prefix(b":"), memchr::memrchr(b'/', &name)) {
        (None, _) => name.split(|byte| *byte == b'.').collect(),
        (Some(file), None) => vec![b":.", file],
        (Some(_), Some(slash)) => vec![&name[..slash], &name[slash + 1..]],
    };
    let part = |at: usize| symbol(cx, parts[at]).map(Value::from);
    List::tabulate(cx, Type::Symbol, parts.len(), part).map(Value::from)
}

fn join_symbols(cx: &Runtime, names: List) -> Result<Value> {
    let mut out = Vec::new();
    for (at, name) in names.names(cx).enumerate() {
        if at > 0 {
            out.push(if out.starts_with(b":") { b'/' } else { b'.' });
        }
        extend(cx, &mut out, &spelling(cx, name)?)?;
    }
    symbol(cx, &out).map(Value::from)
}
