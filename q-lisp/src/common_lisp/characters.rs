//! Characters.

use q_core::raw::*;

use super::numbers::Count;
use super::readtable;
use super::strings::designated_text;
use crate::primitives::characters as shared;

pub static BUILTINS: &[Builtin] = &[
    shared::IS_CHAR.named("characterp"),
    shared::CHAR_CODE.named("char-code"),
    shared::CHAR_CODE.named("char-int"),
    shared::CODE_CHAR.named("code-char"),
    CHAR_UPCASE,
    CHAR_DOWNCASE,
    shared::IS_ALPHABETIC.named("alpha-char-p"),
    UPPER_CASE_P,
    LOWER_CASE_P,
    shared::CHAR_EQUAL.named("char="),
    shared::CHAR_LESS.named("char<"),
    shared::CHAR_GREATER.named("char>"),
    shared::CHAR_NOT_GREATER.named("char<="),
    shared::CHAR_NOT_LESS.named("char>="),
    shared::CHAR_CI_EQUAL.named("char-equal"),
    shared::CHAR_CI_LESS.named("char-lessp"),
    shared::CHAR_CI_GREATER.named("char-greaterp"),
    shared::CHAR_CI_NOT_GREATER.named("char-not-greaterp"),
    shared::CHAR_CI_NOT_LESS.named("char-not-lessp"),
    ALPHANUMERICP,
    BOTH_CASE_P,
    GRAPHIC_CHAR_P,
    STANDARD_CHAR_P,
    DIGIT_CHAR_P,
    DIGIT_CHAR,
    CHAR_NAME,
    NAME_CHAR,
];

/// A base from 2 to 36, which is 10 if it is left out.
pub fn radix(cx: &Runtime, given: Option<Value>) -> Result<u32> {
    let given = given.unwrap_or(Value::int(10));
    let radix = given.as_index().filter(|radix| (2..=36).contains(radix));
    radix.map(|radix| radix as u32).ok_or_else(|| cx.type_error("a radix from 2 to 36", given))
}

/// Tells whether a character is a letter or a digit.
#[builtin(name = "alphanumericp")]
fn alphanumericp(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit()
}

/// Tells whether a character has a counterpart in the other case.
#[builtin(name = "both-case-p")]
fn both_case_p(c: char) -> bool {
    upper_case_p(c) || lower_case_p(c)
}

/// Gives the upper case of a character, or else the character. Case is only in pairs, of which
/// each is the other's counterpart.
#[builtin(name = "char-upcase")]
pub fn char_upcase(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_uppercase();
    }
    Some(shared::upcase(c)).filter(|upper| shared::downcase(*upper) == c).unwrap_or(c)
}

/// Gives the lower case of a character, or else the character.
#[builtin(name = "char-downcase")]
pub fn char_downcase(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_lowercase();
    }
    Some(shared::downcase(c)).filter(|lower| shared::upcase(*lower) == c).unwrap_or(c)
}

/// Tells whether a character has a counterpart in lower case.
#[builtin(name = "upper-case-p")]
fn upper_case_p(c: char) -> bool {
    char_downcase(c) != c
}

/// Tells whether a character has a counterpart in upper case.
#[builtin(name = "lower-case-p")]
fn lower_case_p(c: char) -> bool {
    char_upcase(c) != c
}

/// Tells whether a character is not a control character.
#[builtin(name = "graphic-char-p")]
fn graphic_char_p(c: char) -> bool {
    !c.is_control()
}

/// Tells whether a character is a newline or a graphic character of ASCII.
#[builtin(name = "standard-char-p")]
pub fn standard_char_p(c: char) -> bool {
    matches!(c, '\n' | ' '..='~')
}

/// Gives the weight of a digit in a radix, or `NIL`.
#[builtin(name = "digit-char-p")]
fn digit_char_p(cx: &Runtime, c: char, base: Option<Value>) -> Result<Option<usize>> {
    Ok(c.to_digit(radix(cx, base)?).map(|weight| weight as usize))
}

/// Gives the digit with a weight in a radix, or `NIL`.
#[builtin(name = "digit-char")]
fn digit_char(cx: &Runtime, weight: Count, base: Option<Value>) -> Result<Option<char>> {
    let digit = char::from_digit(u32::try_from(weight.0).unwrap_or(u32::MAX), radix(cx, base)?);
    Ok(digit.map(|digit| digit.to_ascii_uppercase()))
}

/// Gives the name of a character, or `NIL`.
#[builtin(name = "char-name")]
fn char_name(c: char) -> Option<&'static str> {
    readtable::char_name(c)
}

/// Gives the character with a name, or `NIL`.
#[builtin(name = "name-char")]
fn name_char(cx: &Runtime, name: Value) -> Result<Option<char>> {
    Ok(readtable::named_char(&designated_text(cx, name)?))
}
