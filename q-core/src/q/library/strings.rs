//! Functions of strings and characters.

use std::borrow::Cow;

use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] =
    &[PLAIN, NUMBER, SPLIT, JOIN, WORDS, LINES, REPLACE, TRIM, UPPER, LOWER, CODE, CHARACTER];

/// The plain text of a value, the contents of a file, or the rest of a stream.
#[builtin(name = "string", postfix)]
fn plain(cx: &Runtime, value: Forced) -> Result<Text> {
    match stream::Stream::of(resolve(value.0)) {
        Some(stream) => stream.rest(cx).map(Text),
        None => print::plain_text(cx, value.0),
    }
}

/// The number that a string spells, with any blanks around it. It fails if there is none.
///
/// ```q
/// Q1> " -3/4 " number
/// -3/4
/// ```
#[builtin(name = "number", postfix)]
fn number(cx: &Runtime, text: Items) -> Result<Option<Value>> {
    arithmetic::parse_number(cx, text.text(cx)?.trim())
}

fn sought(cx: &Runtime, text: Items) -> Result<String> {
    let text = text.text(cx)?;
    if text.is_empty() {
        Err(Diagnostic::range("cannot look for an empty string"))
    } else {
        Ok(text.into_owned())
    }
}

/// The parts between the separators, empty ones too.
///
/// ```q
/// Q1> "a,,b" split "," length
/// 3
/// ```
#[builtin(name = "split", infix)]
fn split(cx: &Runtime, text: Items, separator: Items) -> Result<Value> {
    strings(cx, text.text(cx)?.split(&sought(cx, separator)?))
}

/// The plain texts of the elements, with a separator between them.
///
/// ```q
/// Q1> [1 "a" 'b] join "-"
/// 1-a-b
/// ```
#[builtin(name = "join", infix)]
fn join(cx: &Runtime, parts: Forced, separator: Items) -> Result<Text> {
    let (separator, mut text) = (separator.text(cx)?, Text::default());
    for (at, part) in parts.all(cx)?.into_iter().enumerate() {
        text.push(cx, if at == 0 { "" } else { &separator })?;
        print::plain(cx, &mut text, part)?;
    }
    Ok(text)
}

/// The parts between runs of blanks.
#[builtin(name = "words", postfix)]
fn words(cx: &Runtime, text: Items) -> Result<Value> {
    match text.text(cx)? {
        // Only a vertical tab is a blank to Unicode and not to the quicker test.
        Cow::Borrowed(ascii) if memchr::memchr(0x0b, ascii.as_bytes()).is_none() => {
            strings(cx, ascii.split_ascii_whitespace())
        }
        text => strings(cx, text.split_whitespace()),
    }
}

/// The lines, without their ends. Those of a file or stream are read when they are needed.
#[builtin(name = "lines", postfix)]
fn lines(cx: &Runtime, text: Items) -> Result<Value> {
    super::streams::lazy_lines(cx, resolve(text.0))?
        .map_or_else(|| strings(cx, text.text(cx)?.lines()), Ok)
}

/// Replaces every occurrence of one string by another.
///
/// ```q
/// Q1> "a.b.c" replace "." "-"
/// a-b-c
/// ```
#[builtin(name = "replace", infix)]
fn replace(cx: &Runtime, text: Items, old: Items, new: Items) -> Result<Text> {
    let (new, mut result) = (new.text(cx)?, Text::default());
    for (at, part) in text.text(cx)?.split(&sought(cx, old)?).enumerate() {
        result.push(cx, if at == 0 { "" } else { &new })?;
        result.push(cx, part)?;
    }
    Ok(result)
}

/// The string without the blanks at its ends.
#[builtin(name = "trim", postfix)]
fn trim(cx: &Runtime, text: Items) -> Result<Value> {
    string(cx, text.text(cx)?.trim())
}

/// A string or character in capital letters.
#[builtin(name = "upper", postfix)]
fn upper(cx: &Runtime, text: Items) -> Result<Value> {
    recased(cx, text, str::to_uppercase)
}

/// A string or character in small letters.
#[builtin(name = "lower", postfix)]
fn lower(cx: &Runtime, text: Items) -> Result<Value> {
    recased(cx, text, str::to_lowercase)
}

fn recased(cx: &Runtime, text: Items, change: fn(&str) -> String) -> Result<Value> {
    let changed = change(&text.text(cx)?);
    match changed.parse() {
        Ok(c) if resolve(text.0).kind() == Kind::Char => Ok(Value::char(c)),
        _ => string(cx, &changed),
    }
}

/// The Unicode code of a character.
///
/// ```q
/// Q1> "A"0 code
/// 65
/// ```
#[builtin(name = "code", postfix, prim = Prim::CharCode)]
fn code(c: char) -> usize {
    c as usize
}

/// The character with a Unicode code.
#[builtin(name = "char", postfix)]
pub fn character(code: i64) -> Result<char> {
    let found = u32::try_from(code).ok().and_then(char::from_u32);
    found.ok_or_else(|| Diagnostic::range(format!("no character has the code {code}")))
}
