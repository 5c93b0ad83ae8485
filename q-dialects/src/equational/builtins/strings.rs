//! Strings, and terms to and from text.

use std::ops::Range;

use q_core::raw::format::Directive;
use q_core::raw::{ListBuilder, Str, argument};

use super::{items_of, rules, sequences, unsuitable};
use crate::equational::common::*;
use crate::equational::print;
use crate::equational::syntax::Parser;

pub const RULES: &[Builtin] =
    rules![SUBSTR, POS, CHARS, CHR, STRCAT, JOIN, SPLIT, TOUPPER, TOLOWER, STR, VALQ, SPRINTF];

/// Pays for reading a string, and for a copy of so many times its size.
fn pay(cx: &Runtime, length: usize) -> Result<()> {
    cx.charge(1 + length / 16)?;
    cx.reserve(length.saturating_mul(size_of::<char>()))
}

pub fn text_of(cx: &Runtime, text: Str) -> Result<std::borrow::Cow<'_, str>> {
    pay(cx, text.len()).map(|()| text.text(cx))
}

pub fn part(cx: &Runtime, text: Str, part: Range<usize>) -> Result<Value> {
    pay(cx, part.len())?;
    text.substring(cx, part).map(Value::from)
}

pub fn joined(cx: &Runtime, parts: &[Str], separator: Option<Str>) -> Result<Value> {
    let between = separator.map_or(0, Str::len);
    pay(cx, parts.iter().fold(0, |total: usize, part| total.saturating_add(part.len() + between)))?;
    let (mut whole, separator) =
        (String::new(), separator.map(|text| text.text(cx)).unwrap_or_default());
    for (at, part) in parts.iter().enumerate() {
        whole.extend([if at == 0 { "" } else { &separator }, &part.text(cx)]);
    }
    cx.string(&whole).map(Value::from)
}

fn strings_of(cx: &Runtime, list: Value) -> Result<Vec<Str>> {
    items_of(cx, list)?.into_iter().map(|item| item.as_string().ok_or_else(unsuitable)).collect()
}

/// `substr S I N` is up to N characters of S, from the index I.
#[builtin(name = "substr")]
fn substr(cx: &Runtime, text: Str, start: i64, length: i64) -> Result<Value> {
    part(cx, text, sequences::clamped(start, start.saturating_add(length), text.len()))
}

/// `pos Part S` is the first index of Part in S, or -1.
#[builtin(name = "pos")]
fn pos(cx: &Runtime, part: Str, whole: Str) -> Result<i64> {
    let (part, whole) = (text_of(cx, part)?, text_of(cx, whole)?);
    Ok(whole.find(&*part).map_or(-1, |at| whole[..at].chars().count() as i64))
}

/// The list of a string's characters.
#[builtin(name = "chars")]
fn chars(cx: &Runtime, text: Str) -> Result<Value> {
    sequences::list(cx, text.into())
}

/// The character with a code.
#[builtin(name = "chr")]
fn chr(cx: &Runtime, code: i64) -> Result<Value> {
    Enumeration::Char.member(cx, code)?.ok_or_else(unsuitable)
}

/// A list of strings, end to end.
#[builtin(name = "strcat")]
fn strcat(cx: &Runtime, list: Value) -> Result<Value> {
    joined(cx, &strings_of(cx, list)?, None)
}

/// `join Separator Xs` is a list of strings, with the separator between them.
#[builtin(name = "join")]
fn join(cx: &Runtime, separator: Str, list: Value) -> Result<Value> {
    joined(cx, &strings_of(cx, list)?, Some(separator))
}

/// `split Chars S` cuts S at each of the characters. Empty fields stay.
///
/// ```equational
/// ==> split ",;" "a,b;;c"
/// ["a","b","","c"]
/// ```
#[builtin(name = "split")]
fn split(cx: &Runtime, separators: Str, text: Str) -> Result<Value> {
    let separators = foldhash::HashSet::from_iter(text_of(cx, separators)?.chars());
    let mut fields = ListBuilder::default();
    for field in text_of(cx, text)?.split(|c| separators.contains(&c)) {
        cx.charge(1)?;
        fields.push(cx, cx.string(field)?.into())?;
    }
    Ok(fields.finish(cx, Value::NIL))
}

/// A string in upper case.
#[builtin(name = "toupper")]
fn toupper(cx: &Runtime, text: Str) -> Result<String> {
    Ok(text_of(cx, text)?.to_uppercase())
}

/// A string in lower case.
#[builtin(name = "tolower")]
fn tolower(cx: &Runtime, text: Str) -> Result<String> {
    Ok(text_of(cx, text)?.to_lowercase())
}

/// A term as it is printed.
#[builtin(name = "str")]
pub fn str(cx: &Runtime, term: Value) -> Result<String> {
    print::text(cx, term)
}

/// The term that a string would be at the prompt, quoted. Nothing in it is evaluated.
///
/// ```equational
/// ==> (valq "1+2", val "1+2", val "1+")
/// ('(1+2),3,val "1+")
/// ```
#[builtin(name = "valq")]
fn valq(cx: &mut Runtime, text: Str) -> Result<Value> {
    let source = cx.source("<val>", text_of(cx, text)?.into_owned())?;
    let whole = (State::main(cx), source, Span::new(0, source.text(cx).len()));
    let node = Parser::read(cx, &mut Changes::default(), whole, |parser| parser.lone_expression());
    let node = node
        .map_err(|fault| if fault.error.cause.is_fatal() { fault.error } else { unsuitable() })?;
    let code = Site::new(cx, node, cx.vector([])?, source)?.term(cx, &[])?;
    application(cx, Known::Quote.symbol(cx), &[code])
}

/// Formats a value, or the items of a tuple, as C does, with `%d %i %u %x %X %o %f %e %g %c %s`.
///
/// ```equational
/// ==> sprintf "%-4s%5.1f%%" ("up",2.25)
/// "up    2.2%"
/// ```
#[builtin(name = "sprintf")]
fn sprintf(cx: &Runtime, format: Str, values: Value) -> Result<String> {
    let only = [values];
    let mut values = match values.as_vector() {
        Some(items) => items.items(cx),
        None => &only[..usize::from(values != UNIT)],
    };
    let mut next = || values.split_off_first().ok_or_else(unsuitable);
    let (format, mut out) = (text_of(cx, format)?, String::new());
    let mut rest = &*format;
    while let Some((text, after)) = rest.split_once('%') {
        out.push_str(text);
        rest = after;
        let mut directive = Directive::read(&mut rest, || argument(cx, next()?))?;
        // C's sizes mean nothing here.
        while matches!(directive.letter, 'l' | 'h') {
            directive.letter = rest.chars().next().ok_or_else(unsuitable)?;
            rest = &rest[directive.letter.len_utf8()..];
        }
        match directive.letter {
            '%' => out.push('%'),
            'd' | 'i' | 'u' | 'x' | 'X' | 'o' => {
                directive.integer(cx, &mut out, &*next()?.as_integer().ok_or_else(unsuitable)?)?;
            }
            'f' | 'F' | 'e' | 'E' | 'g' | 'G' => {
                directive.float(cx, &mut out, &*next()?.as_real().ok_or_else(unsuitable)?)?;
            }
            's' | 'c' => {
                let value = *next()?;
                let code = value.as_fixnum().filter(|_| directive.letter == 'c');
                let text: Str = argument(cx, &code.map_or(Ok(value), |code| chr(cx, code))?)?;
                let text =
                    text.slice(cx, 0..text.len().min(directive.precision.unwrap_or(usize::MAX)));
                directive.field(false).write(cx, &mut out, &text_of(cx, text)?)?;
            }
            _ => return Err(unsuitable()),
        }
        cx.reserve(out.len())?;
    }
    if next().is_ok() { Err(unsuitable()) } else { Ok(out + rest) }
}
