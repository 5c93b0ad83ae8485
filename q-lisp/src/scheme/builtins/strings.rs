//! Strings.

use std::cmp::Ordering;

use q_core::raw::*;

use super::{check_room, checked_index};
use crate::primitives::characters::foldcase;
use crate::primitives::pairs::List;
use crate::primitives::strings::{IS_STRING, joined};
use crate::primitives::{afford, comparisons, part};

pub static BUILTINS: &[Builtin] = &[
    MAKE_STRING,
    STRING,
    STRING_LENGTH,
    STRING_REF,
    STRING_SET,
    STRING_COPY,
    SUBSTRING,
    STRING_APPEND,
    STRING_TO_LIST,
    LIST_TO_STRING,
    STRING_COPY_INTO,
    STRING_FILL,
    STRING_UPCASE,
    STRING_DOWNCASE,
    STRING_FOLDCASE,
    STRING_EQUAL,
    STRING_LESS,
    STRING_GREATER,
    STRING_NOT_GREATER,
    STRING_NOT_LESS,
    STRING_CI_EQUAL,
    STRING_CI_LESS,
    STRING_CI_GREATER,
    STRING_CI_NOT_GREATER,
    STRING_CI_NOT_LESS,
    IS_STRING,
];

const WHAT: &str = "a string";

/// The characters of a string from `start` to `end`, not copied.
pub fn view(cx: &Runtime, string: Str, start: Option<usize>, end: Option<usize>) -> Result<Str> {
    Ok(string.slice(cx, part(cx, WHAT, string.len(), start, end)?))
}

pub fn from_values(cx: &Runtime, chars: impl Iterator<Item = Value> + Clone) -> Result<Str> {
    chars.clone().try_for_each(|c| argument::<char>(cx, &c).map(drop))?;
    cx.string_from_chars(chars.filter_map(Value::as_char))
}

/// A new string of so many characters.
#[builtin(name = "make-string")]
fn make_string(cx: &Runtime, len: usize, fill: Option<char>) -> Result<Str> {
    afford(cx, len, 1)?;
    cx.string_of(len, fill.unwrap_or(' '))
}

/// A new string of the arguments.
#[builtin(name = "string")]
fn string(cx: &Runtime, chars: &[Value]) -> Result<Str> {
    from_values(cx, chars.iter().copied())
}

/// The number of characters in a string.
#[builtin(name = "string-length", prim = Prim::Length(Kinds::STRING))]
fn string_length(string: Str) -> usize {
    string.len()
}

/// The character of a string at an index.
#[builtin(name = "string-ref", prim = Prim::StringRef)]
fn string_ref(cx: &Runtime, string: Str, index: Value) -> Result<Option<char>> {
    Ok(string.get(checked_index(cx, index, WHAT, string.len())?))
}

/// Changes the character of a string at an index.
#[builtin(name = "string-set!")]
fn string_set(cx: &mut Runtime, string: Str, index: Value, c: char) -> Result<()> {
    let index = checked_index(cx, index, WHAT, string.len())?;
    string.set(cx, index, c)
}

/// A new string of the characters from a start to an end.
#[builtin(name = "string-copy")]
fn string_copy(cx: &Runtime, string: Str, start: Option<usize>, end: Option<usize>) -> Result<Str> {
    string.substring(cx, part(cx, WHAT, string.len(), start, end)?)
}

/// A new string of the characters from a start to an end.
#[builtin(name = "substring")]
fn substring(cx: &Runtime, string: Str, start: usize, end: Option<usize>) -> Result<Str> {
    string_copy(cx, string, Some(start), end)
}

/// A new string of the characters of all the strings.
#[builtin(name = "string-append")]
fn string_append(cx: &Runtime, strings: &[Value]) -> Result<Str> {
    strings.iter().try_for_each(|string| argument::<Str>(cx, string).map(drop))?;
    joined(cx, strings.iter().filter_map(|string| string.as_string()))
}

/// A list of the characters of a string from a start to an end.
#[builtin(name = "string->list")]
fn string_to_list(
    cx: &Runtime,
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Value> {
    cx.list(view(cx, string, start, end)?.iter().map(Value::char))
}

/// A new string of the characters in a list.
#[builtin(name = "list->string")]
fn list_to_string(cx: &Runtime, chars: List) -> Result<Str> {
    from_values(cx, chars.iter())
}

/// Copies the characters of a string, from a start to an end, into a string at an index.
#[builtin(name = "string-copy!")]
fn string_copy_into(
    cx: &mut Runtime,
    to: Str,
    at: usize,
    from: Str,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<()> {
    let from = view(cx, from, start, end)?;
    cx.reserve(from.len() * size_of::<char>())?;
    let chars: Vec<_> = from.iter().collect();
    check_room(WHAT, to.len(), at, chars.len())?;
    (at..).zip(chars).try_for_each(|(index, c)| to.set(cx, index, c))
}

/// Stores a character at each index of a string from a start to an end.
#[builtin(name = "string-fill!")]
fn string_fill(
    cx: &mut Runtime,
    string: Str,
    c: char,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<()> {
    part(cx, WHAT, string.len(), start, end)?.try_for_each(|index| string.set(cx, index, c))
}

/// The form in which text is compared when case does not count.
pub fn fold_text(text: &str) -> String {
    // A letter such as ß folds as its capitals do, and so may become several.
    let capitals = |c: char| Some(c.to_uppercase()).filter(|capitals| capitals.len() > 1);
    let mut folded = String::with_capacity(text.len());
    for c in text.chars().flat_map(char::to_lowercase) {
        match capitals(c) {
            Some(capitals) => folded.extend(capitals.map(foldcase)),
            None => folded.push(foldcase(c)),
        }
    }
    folded
}

fn converted(cx: &Runtime, string: Str, convert: fn(&str) -> String) -> Result<String> {
    cx.reserve(string.len())?;
    cx.charge(1 + string.len() / 4)?;
    Ok(convert(&string.text(cx)))
}

/// A string in upper case.
#[builtin(name = "string-upcase")]
fn string_upcase(cx: &Runtime, string: Str) -> Result<String> {
    converted(cx, string, str::to_uppercase)
}

/// A string in lower case.
#[builtin(name = "string-downcase")]
fn string_downcase(cx: &Runtime, string: Str) -> Result<String> {
    converted(cx, string, str::to_lowercase)
}

/// The form in which a string is compared when case does not count.
#[builtin(name = "string-foldcase")]
pub fn string_foldcase(cx: &Runtime, string: Str) -> Result<String> {
    converted(cx, string, fold_text)
}

#[inline]
fn by_codes(cx: &Runtime, a: &Str, b: &Str) -> Result<Option<Ordering>> {
    charge_pass(cx, a.len().min(b.len()))?;
    Ok(Some(a.compare(cx, *b)))
}

fn by_letters(cx: &Runtime, a: &Str, b: &Str) -> Result<Option<Ordering>> {
    Ok(Some(string_foldcase(cx, *a)?.cmp(&string_foldcase(cx, *b)?)))
}

comparisons! { by_codes, Str;
    /// Whether the strings all have the same characters.
    string_equal, "string=?", is_eq;
    /// Whether the strings increase.
    string_less, "string<?", is_lt;
    /// Whether the strings decrease.
    string_greater, "string>?", is_gt;
    /// Whether the strings never decrease.
    string_not_greater, "string<=?", is_le;
    /// Whether the strings never increase.
    string_not_less, "string>=?", is_ge;
}

comparisons! { by_letters, Str;
    /// Whether the strings are all the same, whatever their case.
    string_ci_equal, "string-ci=?", is_eq;
    /// Whether the strings increase, whatever their case.
    string_ci_less, "string-ci<?", is_lt;
    /// Whether the strings decrease, whatever their case.
    string_ci_greater, "string-ci>?", is_gt;
    /// Whether the strings never decrease, whatever their case.
    string_ci_not_greater, "string-ci<=?", is_le;
    /// Whether the strings never increase, whatever their case.
    string_ci_not_less, "string-ci>=?", is_ge;
}
