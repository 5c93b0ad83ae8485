//! Tokens: numbers and symbols.

use q_core::raw::number::parse::{self, Decimal};
use q_core::raw::number::{Radix, Real, Width};
use q_core::raw::*;

use super::syntax::LispSyntax;
use super::table::{Case, CharType, Readtable};
use crate::common_lisp::characters::{char_downcase, char_upcase};
use crate::package::{Known, Package, Status};
use crate::port::Port;
use crate::reader::{Token, ends_inside, read_error};

const EXPONENT_MARKERS: &str = "esfdl";

/// The text of a token, in the case that the readtable gives it.
#[derive(Default)]
pub struct Word {
    pub text: String,
    pub has_escapes: bool,
    /// The offsets of its package markers.
    pub colons: Vec<usize>,
    /// Whether not even `||` stands before the first of them.
    starts_with_colon: bool,
}

impl LispSyntax {
    /// The next token, if it is at hand, short, and in ASCII with no escapes, as nearly all are.
    fn plain_word(&self, cx: &Runtime, port: Port) -> Option<Word> {
        const LONGEST: usize = 200;
        let (table, rest) = (self.settings.table(cx), port.rest(cx));
        let type_of = table.types(cx);
        let is_inside = |byte: u8| {
            byte.is_ascii_graphic()
                && matches!(
                    type_of(byte.into()),
                    CharType::Constituent | CharType::NonTerminatingMacro
                )
        };
        let (text, after) =
            rest.split_at(rest.bytes().take(LONGEST).position(|byte| !is_inside(byte))?);
        let is_whole = matches!(
            type_of(after.chars().next()?),
            CharType::Whitespace | CharType::TerminatingMacro
        );
        (is_whole && table.case(cx) == Case::Upcase).then(|| Word {
            text: text.to_ascii_uppercase(),
            has_escapes: false,
            colons: (0..text.len()).filter(|at| text.as_bytes()[*at] == b':').collect(),
            starts_with_colon: text.starts_with(':'),
        })
    }

    pub(super) fn word(&self, cx: &mut Runtime, port: Port) -> Result<Word> {
        if let Some(word) = self.plain_word(cx, port) {
            port.advance(cx, word.text.len())?;
            return cx.charge(1 + word.text.len() / 4).map(|()| word);
        }
        let table = self.settings.table(cx);
        let starts_with_colon = port.peek_char(cx)? == Some(':');
        // Each character, with whether it was escaped.
        let mut chars = Vec::new();
        let (mut has_escapes, mut is_between_bars) = (false, false);
        while let Some(c) = port.read_char(cx)? {
            cx.charge(1)?;
            cx.reserve(size_of_val(&chars[..]))?;
            match table.type_of(cx, c) {
                CharType::SingleEscape => {
                    has_escapes = true;
                    chars.push((port.read_char(cx)?.ok_or_else(|| ends_inside("a symbol"))?, true));
                }
                CharType::MultipleEscape => {
                    (has_escapes, is_between_bars) = (true, !is_between_bars)
                }
                CharType::Whitespace | CharType::TerminatingMacro if !is_between_bars => {
                    port.unread_char(cx);
                    break;
                }
                _ => chars.push((c, is_between_bars)),
            }
        }
        if is_between_bars {
            return Err(ends_inside("a symbol"));
        }
        let has = |test: fn(char) -> bool| chars.iter().any(|(c, escaped)| !escaped && test(*c));
        if has(is_invalid) && !self.is_suppressed() {
            return Err(read_error("a token holds a blank or control character with no escape"));
        }
        let convert: fn(char) -> char = match table.case(cx) {
            Case::Upcase => char_upcase,
            Case::Downcase => char_downcase,
            Case::Invert if !has(|c| char_downcase(c) != c) => char_upcase,
            Case::Invert if !has(|c| char_upcase(c) != c) => char_downcase,
            _ => |c| c,
        };
        let mut word = Word { has_escapes, starts_with_colon, ..Word::default() };
        for (c, is_escaped) in chars {
            word.colons.extend((c == ':' && !is_escaped).then_some(word.text.len()));
            word.text.push(if is_escaped { c } else { convert(c) });
        }
        Ok(word)
    }

    pub(super) fn atom(&self, cx: &mut Runtime, port: Port) -> Result<Token<Self>> {
        let word = self.word(cx, port)?;
        if self.is_suppressed() {
            return Ok(Token::Datum(Value::NIL));
        }
        if !word.has_escapes {
            if word.text == "." {
                return Ok(Token::Dot);
            }
            if word.text.bytes().all(|byte| byte == b'.') {
                return Err(read_error("a token cannot be all dots"));
            }
            if let Some(real) = number(cx, &word.text, self.settings.base, self.settings.width)? {
                return Ok(Token::Datum(cx.number(real)));
            }
        }
        self.symbol(cx, &word).map(Token::Datum)
    }

    fn symbol(&self, cx: &Runtime, word: &Word) -> Result<Value> {
        let (text, keywords) = (word.text.as_str(), Package::known(cx, Known::Keyword));
        let (first, last) = match word.colons[..] {
            [] if self.features > 0 => return Ok(keywords.intern(cx, text)?.0.into()),
            [] => return Ok(self.settings.package(cx).intern(cx, text)?.0.into()),
            [only] => (only, only),
            [first, last] if last == first + 1 => (first, last),
            _ => return Err(read_error(format!("{text} has too many colons"))),
        };
        let (prefix, name) = (&text[..first], &text[last + 1..]);
        if name.is_empty() && !word.has_escapes {
            return Err(read_error(format!("a name must follow the colon in {text}")));
        }
        if self.settings.ignores_packages && !prefix.is_empty() {
            return Ok(self.settings.package(cx).intern(cx, name)?.0.into());
        }
        let package =
            if word.starts_with_colon { Some(keywords) } else { Package::named(cx, prefix)? };
        let package = package.ok_or_else(|| {
            read_error(format!("there is no package {prefix}")).with_help(
                "load the file that defines it, or make it with DEFPACKAGE, in an earlier form",
            )
        })?;
        if first != last || package == keywords {
            return Ok(package.intern(cx, name)?.0.into());
        }
        match package.find(cx, name)? {
            Some((symbol, Status::External)) => Ok(symbol.into()),
            Some(_) => Err(read_error(format!("{name} is not external in the package {prefix}"))
                .with_help(format!("{prefix}::{name} reaches an internal symbol"))),
            None => Err(read_error(format!("the package {prefix} has no symbol {name}"))),
        }
    }
}

pub fn rational(cx: &Runtime, text: &str, base: Radix) -> Result<Option<Real>> {
    parse::rational(cx, text, base).map_err(|error| match error.cause {
        Cause::DivisionByZero => read_error(format!("{text} has a zero denominator")),
        _ => error,
    })
}

fn number(cx: &Runtime, text: &str, base: Radix, usual: Width) -> Result<Option<Real>> {
    if !text.starts_with(|c: char| c.is_digit(base.base().max(10)) || matches!(c, '+' | '-' | '.'))
    {
        return Ok(None);
    }
    if let Some(exact) = rational(cx, text, base)? {
        return Ok(Some(exact));
    }
    let Some(decimal) = Decimal::parse(text, Radix::DECIMAL, EXPONENT_MARKERS) else {
        return Ok(None);
    };
    let width = match (decimal.marker, decimal.fraction) {
        (None, None) => return Ok(None),
        (None, Some("")) => return decimal.to_exact(cx).map(Some),
        (Some('s' | 'f'), _) => Width::Single,
        (Some('d' | 'l'), _) => Width::Double,
        _ => usual,
    };
    let float = decimal.to_float(cx, width)?;
    if !float.is_finite() || float.is_zero() && !decimal.is_zero() {
        return Err(read_error(format!("{text} is out of the range of its kind of float")));
    }
    Ok(Some(float))
}

/// Whether a character cannot stand in a token unless it is escaped.
fn is_invalid(c: char) -> bool {
    matches!(c, '\x08' | '\x7f') || CharType::standard(c) == CharType::Whitespace
}

/// Whether a readtable would read a name as something else unless it is between bars.
pub fn needs_escapes(cx: &Runtime, table: Readtable, name: &str, base: Radix) -> bool {
    let convert: fn(char) -> char = match table.case(cx) {
        Case::Upcase => char_upcase,
        Case::Downcase => char_downcase,
        Case::Preserve | Case::Invert => |c| c,
    };
    let is_plain = |(offset, c): (usize, char)| match table.type_of(cx, c) {
        CharType::Constituent => c != ':' && convert(c) == c && !c.is_control() && !is_invalid(c),
        kind => kind == CharType::NonTerminatingMacro && offset > 0,
    };
    name.bytes().all(|byte| byte == b'.')
        || !name.char_indices().all(is_plain)
        || is_potential_number(name.as_bytes(), base)
}

/// Whether the standard keeps a token for numbers, though it may not be one.
fn is_potential_number(token: &[u8], base: Radix) -> bool {
    let base = if token.contains(&b'.') { 10 } else { base.base().max(10) };
    let is_digit = |byte: &u8| char::from(*byte).is_digit(base);
    let is_letter = |at: usize| token.get(at).is_some_and(u8::is_ascii_alphabetic);
    let is_marker =
        |at: usize| is_letter(at) && !is_letter(at.wrapping_sub(1)) && !is_letter(at + 1);
    let may_stand = |(at, byte)| is_digit(byte) || b"+-/.^_".contains(byte) || is_marker(at);
    token.first().is_some_and(|first| is_digit(first) || b"+-.^_".contains(first))
        && !matches!(token.last(), Some(b'+' | b'-'))
        && token.iter().any(is_digit)
        && token.iter().enumerate().all(may_stand)
}
