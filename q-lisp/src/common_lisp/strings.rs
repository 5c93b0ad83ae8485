//! Strings. Most of these functions also take a symbol or a character for its name.

use std::cmp::Ordering;

use q_core::raw::number::{Radix, parse};
use q_core::raw::*;

use super::characters::{char_downcase, char_upcase, radix};
use super::options::{bounds, keywords};
use crate::package::LispSymbol;
use crate::primitives::afford;
use crate::primitives::arrays::{Array, Text, characters};
use crate::primitives::characters::foldcase;

pub static BUILTINS: &[Builtin] = &[
    STRINGP,
    SIMPLE_STRING_P,
    AS_STRING,
    STRING_SAME,
    STRING_EQUAL,
    STRING_DIFFERENT,
    STRING_LESS,
    STRING_GREATER,
    STRING_NOT_MORE,
    STRING_NOT_LESS,
    STRING_NOT_EQUAL,
    STRING_LESSP,
    STRING_GREATERP,
    STRING_NOT_GREATERP,
    STRING_NOT_LESSP,
    STRING_UPCASE,
    STRING_DOWNCASE,
    STRING_CAPITALIZE,
    PARSE_INTEGER,
];

/// Tells whether the value is a string.
#[builtin(name = "stringp", prim = Prim::Is(Kinds::STRING, Kinds::of(&[Kind::Object])))]
fn stringp(value: Value) -> bool {
    Array::of(value).is_some_and(Array::is_string)
}

/// Tells whether the value is a simple string.
#[builtin(name = "simple-string-p")]
fn simple_string_p(value: Value) -> bool {
    Array::of(value).is_some_and(|array| array.is_string() && array.is_simple())
}

/// Gives a string itself, the name of a symbol, or a string of one character.
#[builtin(name = "string")]
fn as_string(cx: &Runtime, designator: Value) -> Result<Value> {
    if stringp(designator) { Ok(designator) } else { string(cx, designator).map(Value::from) }
}

/// The characters that a string designator stands for.
fn string(cx: &Runtime, designator: Value) -> Result<Str> {
    match (characters(cx, designator), designator.as_char()) {
        (Some(string), _) => Ok(string),
        (_, Some(c)) => cx.string_of(1, c),
        _ => match LispSymbol::of(designator) {
            Some(symbol) => cx.string(&symbol.name(cx)),
            None => Err(cx.type_error("a string, symbol or character", designator)),
        },
    }
}

pub fn designated_text(cx: &Runtime, designator: Value) -> Result<String> {
    Ok(Text(string(cx, designator)?).owned(cx))
}

/// The order of two strings, and the index in the first at which they stop matching.
fn compare(
    cx: &Runtime,
    [a, b]: [Value; 2],
    options: &[Value],
    fold: impl Fn(char) -> char,
) -> Result<(Ordering, usize)> {
    let [start1, end1, start2, end2] =
        keywords(cx, options, [":start1", ":end1", ":start2", ":end2"])?;
    let (a, b) = (string(cx, a)?, string(cx, b)?);
    let (mut left, mut right) =
        (bounds(cx, a.len(), start1, end1)?, bounds(cx, b.len(), start2, end2)?);
    loop {
        let index = left.start;
        let x = left.next().and_then(|at| a.get(at)).map(&fold);
        let y = right.next().and_then(|at| b.get(at)).map(&fold);
        if x != y || x.is_none() {
            return Ok((x.cmp(&y), index));
        }
    }
}

/// Tells whether two strings have the same characters. It takes `:start1`, `:end1`, `:start2` and
/// `:end2`, as all the comparisons do.
#[builtin(name = "string=")]
fn string_same(cx: &Runtime, a: Value, b: Value, options: &[Value]) -> Result<bool> {
    if let (Some(a), Some(b), []) = (a.as_string(), b.as_string(), options) {
        charge_pass(cx, a.len().min(b.len()))?;
        return Ok(a.len() == b.len() && a.compare(cx, b).is_eq());
    }
    Ok(compare(cx, [a, b], options, |c| c)?.0.is_eq())
}

/// Like `string=`, ignoring case.
#[builtin(name = "string-equal")]
fn string_equal(cx: &Runtime, a: Value, b: Value, options: &[Value]) -> Result<bool> {
    Ok(compare(cx, [a, b], options, foldcase)?.0.is_eq())
}

macro_rules! orderings {
    ($($function:ident, $name:literal, $test:ident, $fold:expr;)*) => {$(
        /// Gives the index at which two strings stop matching if they are in the order that its
        /// name says, and otherwise `NIL`. The names that are spelt out ignore case.
        #[builtin(name = $name)]
        fn $function(cx: &Runtime, a: Value, b: Value, options: &[Value]) -> Result<Option<usize>> {
            let (order, index) = compare(cx, [a, b], options, $fold)?;
            Ok(order.$test().then_some(index))
        }
    )*};
}

orderings! {
    string_different, "string/=", is_ne, |c| c;
    string_less, "string<", is_lt, |c| c;
    string_greater, "string>", is_gt, |c| c;
    string_not_more, "string<=", is_le, |c| c;
    string_not_less, "string>=", is_ge, |c| c;
    string_not_equal, "string-not-equal", is_ne, foldcase;
    string_lessp, "string-lessp", is_lt, foldcase;
    string_greaterp, "string-greaterp", is_gt, foldcase;
    string_not_greaterp, "string-not-greaterp", is_le, foldcase;
    string_not_lessp, "string-not-lessp", is_ge, foldcase;
}

/// Copies a string, changing each character between `:start` and `:end`.
fn recase(
    cx: &Runtime,
    given: Value,
    options: &[Value],
    mut change: impl FnMut(char) -> char,
) -> Result<String> {
    let ([start, end], string) = (keywords(cx, options, [":start", ":end"])?, string(cx, given)?);
    let part = bounds(cx, string.len(), start, end)?;
    afford(cx, string.len(), 1)?;
    let chars = string.iter().enumerate();
    Ok(chars.map(|(index, c)| if part.contains(&index) { change(c) } else { c }).collect())
}

/// Gives a copy of a string in upper case. It takes `:start` and `:end`.
#[builtin(name = "string-upcase")]
fn string_upcase(cx: &Runtime, string: Value, options: &[Value]) -> Result<String> {
    recase(cx, string, options, char_upcase)
}

/// Gives a copy of a string in lower case. It takes `:start` and `:end`.
#[builtin(name = "string-downcase")]
fn string_downcase(cx: &Runtime, string: Value, options: &[Value]) -> Result<String> {
    recase(cx, string, options, char_downcase)
}

/// Gives a copy of a string in which each word starts with its only capital. It takes `:start`
/// and `:end`.
#[builtin(name = "string-capitalize")]
fn string_capitalize(cx: &Runtime, string: Value, options: &[Value]) -> Result<String> {
    let mut in_word = false;
    recase(cx, string, options, |c| {
        if std::mem::replace(&mut in_word, c.is_alphanumeric()) {
            char_downcase(c)
        } else {
            char_upcase(c)
        }
    })
}

/// Text that is shorter than this costs too little to be charged for.
const SHORT_NUMERAL: usize = 20;

/// Reads an integer from a string, and also gives the index at which it stopped. It takes
/// `:start`, `:end`, `:radix` and `:junk-allowed`.
#[builtin(name = "parse-integer")]
fn parse_integer(cx: &mut Runtime, string: Text, options: &[Value]) -> Result<Value> {
    let results = integer_and_end(cx, string.0, options)?;
    cx.values(&results)
}

/// Gives the first value of [`parse_integer`].
#[builtin(name = "parse-integer")]
pub fn first_of_parse_integer(cx: &Runtime, string: Text, options: &[Value]) -> Result<Value> {
    integer_and_end(cx, string.0, options).map(|[integer, _]| integer)
}

fn integer_and_end(cx: &Runtime, string: Str, options: &[Value]) -> Result<[Value; 2]> {
    if options.is_empty()
        && string.len() < SHORT_NUMERAL
        && let Chars::Ascii(text) = string.chars(cx)
        && let Ok(small) = text.parse()
    {
        return Ok([cx.integer(small), Value::index(string.len())]);
    }
    let [start, end, base, junk] =
        keywords(cx, options, [":start", ":end", ":radix", ":junk-allowed"])?;
    let (part, base) = (bounds(cx, string.len(), start, end)?, radix(cx, base)?);
    let skip = |from: usize, wanted: &dyn Fn(char) -> bool| {
        (from..part.end).find(|at| !string.get(*at).is_some_and(wanted)).unwrap_or(part.end)
    };
    let first = skip(part.start, &char::is_whitespace);
    let has_sign = first < part.end && matches!(string.get(first), Some('+' | '-'));
    let mut stop = skip(first + usize::from(has_sign), &|c| c.is_digit(base));
    let numeral = string.slice(cx, first..stop);
    let integer = parse::integer(cx, &numeral.text(cx), Radix::new(base.into())?)?;
    if junk.is_none_or(Value::is_nil_or_false) {
        stop = skip(stop, &char::is_whitespace);
        if integer.is_none() || stop < part.end {
            let text = cx.show(string.slice(cx, part).into());
            let error = Diagnostic::new(Cause::Read, format!("{text} is not an integer"));
            return Err(cx.blame(error, string.into()));
        }
    }
    Ok([integer.map_or(Value::NIL, |integer| cx.number(integer)), Value::index(stop)])
}
