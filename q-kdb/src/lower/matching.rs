//! The builtins that test the parts of a pattern.

use crate::prelude::*;
use crate::{call, order, structure};

fn mismatch(cx: &Runtime, expected: &str, found: Value) -> Diagnostic {
    signal("match", format!("expected {expected}, but got {}", cx.show(found)))
}

#[builtin(name = "%match")]
pub fn match_constant(cx: &Runtime, value: Value, wanted: Value) -> Result<()> {
    if matches(cx, value, wanted)? { Ok(()) } else { Err(mismatch(cx, &cx.show(wanted), value)) }
}

#[builtin(name = "%match")]
pub fn match_count(cx: &Runtime, value: Value, wanted: usize) -> Result<()> {
    match count(value) {
        _ if !is_listlike(value) => Err(wrong_type(cx, "a list", value)),
        found if found != wanted => Err(wrong_length(wanted, found)),
        _ => Ok(()),
    }
}

/// A letter in lower case stands for an atom of its type, and one in upper case for a vector.
#[builtin(name = "%match")]
pub fn match_check(cx: &mut Runtime, value: Value, check: Value) -> Result<Value> {
    let Some(letter) = check.as_symbol() else {
        return call::apply(cx, check, &[value]);
    };
    let letter = name_text(cx, letter)?;
    let ty = if let [only] = letter.as_bytes() {
        Type::from_letter(only.to_ascii_lowercase())
    } else {
        None
    };
    let ty = ty.ok_or_else(|| domain(cx, "the letter of a type", check))?;
    let (code, noun) = if letter.contains(char::is_lowercase) {
        (-ty.code(), "atom")
    } else {
        (ty.code(), "vector")
    };
    if type_code(cx, value) == code {
        Ok(value)
    } else {
        Err(wrong_type(cx, &format!("a {} {noun}", ty.name()), value))
    }
}

#[builtin(name = "%match")]
pub fn match_keys(cx: &Runtime, value: Value, keys: Value) -> Result<Value> {
    let dict = Dict::expect(cx, value)?;
    let positions = order::positions(cx, dict.peek_keys(), keys)?;
    if positions.items::<i64>(cx).contains(&(dict.len() as i64)) {
        return Err(mismatch(cx, &format!("the keys {}", cx.show(keys)), dict.keys(cx)));
    }
    gather(cx, dict.peek_values(), positions.items(cx))
}

#[builtin(name = "%match")]
pub fn match_table(cx: &Runtime, value: Value) -> Result<Value> {
    structure::flip(cx, Table::expect(cx, value)?.into())
}
