//! Scheme's lexical syntax.

use std::convert::Infallible;

use q_core::raw::number::{Radix, parse};
use q_core::raw::*;

use super::builtins::fold_text;
use crate::port::Port;
use crate::reader::{
    Syntax, Token, ends_inside, read_error, skip_block_comment, unknown_character,
};

pub const CHARACTER_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// The letters that may follow a backslash in a string, with what they stand for.
pub const ESCAPES: [(char, char); 5] =
    [('a', '\x07'), ('b', '\x08'), ('t', '\t'), ('n', '\n'), ('r', '\r')];

pub struct SchemeSyntax;

#[derive(Clone, Copy)]
pub enum Shape {
    List,
    Vector,
    Bytes,
    /// A list of this symbol and the operand.
    Wrapped(&'static str),
    Comment,
}

pub fn is_delimiter(c: char) -> bool {
    c.is_whitespace() || matches!(c, '(' | ')' | '"' | ';' | '|' | '[' | ']' | '{' | '}')
}

/// Whether text could be a number. Most symbols are told apart by their first character.
pub fn starts_as_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.' | '#'))
}

impl Syntax for SchemeSyntax {
    type Form = Shape;
    type Request = Infallible;

    const PROMPT: &'static str = "> ";

    fn is_whitespace(&self, _: &Runtime, c: char) -> bool {
        c.is_whitespace()
    }

    fn token(
        &mut self,
        cx: &mut Runtime,
        port: Port,
        first: char,
        _: usize,
    ) -> Result<Token<Self>> {
        let wrapped = |name| Token::Prefix(Shape::Wrapped(name));
        Ok(match first {
            '(' => Token::Open(Shape::List),
            ')' => Token::Close,
            '\'' => wrapped("quote"),
            '`' => wrapped("quasiquote"),
            ',' if port.eat(cx, '@')? => wrapped("unquote-splicing"),
            ',' => wrapped("unquote"),
            ';' => port.take_while(cx, |c| c != '\n' && c != '\r').map(|_| Token::Nothing)?,
            '"' => {
                let text = quoted(cx, port, '"')?;
                Token::Datum(cx.string(&text)?.into())
            }
            '|' => {
                let name = quoted(cx, port, '|')?;
                Token::Datum(cx.intern(&name)?.into())
            }
            '#' => sharpsign(cx, port)?,
            '[' | ']' | '{' | '}' => {
                let error = read_error(format!("{first} has no meaning in Scheme"));
                return Err(error.with_help("lists are written between ( and )"));
            }
            _ => {
                port.unread_char(cx);
                match word(cx, port)?.as_str() {
                    "." => Token::Dot,
                    text => Token::Datum(match number(cx, text)? {
                        Some(number) => number,
                        None => cx.intern(text)?.into(),
                    }),
                }
            }
        })
    }

    fn finish(&mut self, cx: &mut Runtime, shape: Shape, datum: Value) -> Result<Token<Self>> {
        let items = || match proper_len(cx, datum)? {
            Some(_) => Ok(datum.list_items().collect::<Vec<_>>()),
            None => Err(read_error("a vector cannot have a dot")),
        };
        Ok(Token::Datum(match shape {
            Shape::Comment => return Ok(Token::Nothing),
            Shape::List => datum,
            Shape::Wrapped(name) => cx.list([cx.intern(name)?.into(), datum])?,
            Shape::Vector => cx.vector(items()?)?.into(),
            Shape::Bytes => super::builtins::bytevector(cx, &items()?)
                .map_err(|error| match error.cause {
                    Cause::Type => read_error("a bytevector holds only integers from 0 to 255"),
                    _ => error,
                })?
                .into(),
        }))
    }
}

fn word(cx: &mut Runtime, port: Port) -> Result<String> {
    let text = port.take_while(cx, |c| !is_delimiter(c))?;
    Ok(if port.folds_case(cx) { fold_text(&text) } else { text })
}

fn number(cx: &Runtime, text: &str) -> Result<Option<Value>> {
    if !starts_as_number(text) {
        return Ok(None);
    }
    match parse::r7rs(cx, text, Radix::DECIMAL) {
        Err(error) if !error.cause.is_fatal() => {
            Err(read_error(format!("{text}: {}", error.message)))
        }
        parsed => Ok(parsed?.map(|number| cx.number(number))),
    }
}

fn sharpsign(cx: &mut Runtime, port: Port) -> Result<Token<SchemeSyntax>> {
    match port.read_char(cx)?.ok_or_else(|| ends_inside("a datum"))? {
        '(' => return Ok(Token::Open(Shape::Vector)),
        ';' => return Ok(Token::Prefix(Shape::Comment)),
        '|' => return skip_block_comment(cx, port).map(|()| Token::Nothing),
        '\\' => return character(cx, port).map(|c| Token::Datum(Value::char(c))),
        _ => port.unread_char(cx),
    };
    let digits = port.take_while(cx, |c| c.is_ascii_digit())?;
    match digits.parse::<u32>() {
        Ok(label) if port.eat(cx, '=')? => return Ok(Token::Label(label as usize)),
        Ok(label) if port.eat(cx, '#')? => return Ok(Token::Reference(label as usize)),
        _ => {}
    }
    let text = format!("#{digits}{}", word(cx, port)?);
    Ok(match text.to_ascii_lowercase().as_str() {
        "#t" | "#true" => Token::Datum(Value::TRUE),
        "#f" | "#false" => Token::Datum(Value::FALSE),
        "#u8" if port.eat(cx, '(')? => Token::Open(Shape::Bytes),
        directive @ ("#!fold-case" | "#!no-fold-case") => {
            port.set_folds_case(cx, directive == "#!fold-case");
            Token::Nothing
        }
        _ => Token::Datum(number(cx, &text)?.ok_or_else(|| unknown_sharpsign(&text))?),
    })
}

fn unknown_sharpsign(text: &str) -> Diagnostic {
    let error = read_error(format!("{text} has no meaning to the reader"));
    let remedy = match text {
        "#" => "a comment starts with ;",
        "#lang" => "remove this line; a program starts with (import (scheme base)) or with nothing",
        _ if text.starts_with("#'") => "a procedure is a value like any other, so drop the #'",
        _ => return error,
    };
    error.with_help(remedy)
}

fn from_hex(digits: &str) -> Option<char> {
    let is_plain = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_plain)?)
}

fn character(cx: &mut Runtime, port: Port) -> Result<char> {
    let first = port.read_char(cx)?.ok_or_else(|| ends_inside("a character"))?;
    if is_delimiter(first) || port.peek_at_hand(cx)?.is_none_or(is_delimiter) {
        return Ok(first);
    }
    port.unread_char(cx);
    let name = word(cx, port)?;
    let named = CHARACTER_NAMES.iter().find(|(known, _)| *known == name).map(|(_, c)| *c);
    let found = named.or_else(|| from_hex(name.strip_prefix(['x', 'X'])?));
    found.ok_or_else(|| unknown_character(&name))
}

/// The text up to a closing quote. A bad escape is reported once that has been passed.
fn quoted(cx: &mut Runtime, port: Port, quote: char) -> Result<String> {
    let what = if quote == '"' { "a string" } else { "a symbol" };
    let (mut text, mut mistake) = (String::new(), None);
    loop {
        cx.charge(1)?;
        cx.reserve(text.len())?;
        text += &port.take_while(cx, |c| c != quote && c != '\\')?;
        match port.read_char(cx)?.ok_or_else(|| ends_inside(what))? {
            c if c == quote => return mistake.map_or(Ok(text), Err),
            '\\' => match escape(cx, port, what) {
                Ok(escaped) => text.extend(escaped),
                Err(error) if error.cause == Cause::Read => mistake = mistake.or(Some(error)),
                Err(error) => return Err(error),
            },
            c => text.push(c),
        }
    }
}

/// What a backslash stands for, which at the end of a line is nothing.
fn escape(cx: &mut Runtime, port: Port, what: &str) -> Result<Option<char>> {
    let is_blank = |c| matches!(c, ' ' | '\t' | '\r');
    let blanks = port.take_while(cx, is_blank)?;
    match port.read_char(cx)?.ok_or_else(|| ends_inside(what))? {
        '\n' => {
            port.peek_char(cx)?;
            port.take_while(cx, is_blank).map(|_| None)
        }
        _ if !blanks.is_empty() => {
            port.unread_char(cx);
            Err(read_error("a backslash before blanks must end its line"))
        }
        c @ ('"' | '\\' | '|') => Ok(Some(c)),
        'x' | 'X' => match from_hex(&port.take_while(cx, |c| c.is_ascii_hexdigit())?) {
            Some(c) if port.eat(cx, ';')? => Ok(Some(c)),
            _ => Err(read_error("a character's code and a semicolon must follow \\x")),
        },
        letter => match ESCAPES.iter().find(|(known, _)| *known == letter) {
            Some((_, c)) => Ok(Some(*c)),
            None => Err(read_error(format!("\\{letter} is not an escape"))),
        },
    }
}
