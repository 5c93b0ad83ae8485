//! Statements and their tokens. Comments, and the layout of a script, end here.

use q_core::raw::{Input, MAX_NESTING, Span};

use super::parse_error;
use crate::prelude::*;
use crate::text::number_literal;

#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    Literal(Value),
    Name,
    /// With any colons that follow it, as in `+:`.
    Operator,
    Iterator(Adverb),
    Open(u8),
    Close,
    Semicolon,
}

pub enum Statement {
    Tokens(Vec<(Token, Span)>),
    /// A line that starts with a backslash, without it.
    Command(Span),
    End,
}

pub struct Lexer {
    input: Input,
    at: usize,
    tokens: Vec<(Token, Span)>,
    /// Where each open bracket is.
    brackets: Vec<usize>,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The line at a position, without its end.
fn line(text: &[u8], at: usize) -> &[u8] {
    let rest = text.get(at..).unwrap_or_default();
    &rest[..rest.iter().position(|byte| *byte == b'\n').unwrap_or(rest.len())]
}

impl Lexer {
    /// Reads a statement. Even after an error, the input stands where the next one starts.
    pub fn statement(cx: &mut Runtime, input: Input) -> Result<Statement> {
        let mut lexer =
            Lexer { input, at: input.position(cx), tokens: Vec::new(), brackets: Vec::new() };
        let statement = lexer.read(cx);
        let text = input.text(cx).as_bytes();
        let at =
            if statement.is_ok() { lexer.at } else { lexer.at + line(text, lexer.at).len() + 1 };
        let at = at.min(text.len());
        input.set_position(cx, at);
        statement
    }

    fn read(&mut self, cx: &mut Runtime) -> Result<Statement> {
        loop {
            self.at = self.past_comments(cx, self.at)?;
            if self.at < self.input.text(cx).len() {
                break;
            }
            if !self.input.more(cx, &crate::names::prompt(cx)?)? {
                return Ok(Statement::End);
            }
        }
        let first = line(self.input.text(cx).as_bytes(), self.at);
        if let [b'\\', ..] | [b'k' | b's', b')', ..] = first {
            let (span, is_command) = (Span::new(self.at, self.at + first.len()), first[0] == b'\\');
            if !is_command {
                return Err(nyi("lines of k and of SQL").at(self.input.source().locate(cx, span)));
            }
            return self.command(cx).map(Statement::Command);
        }
        if first.starts_with(b"q)") {
            self.at += 2;
        }
        while self.read_line(cx)? {
            while self.at >= self.input.text(cx).len() {
                if !self.input.more(cx, "  ")? {
                    let open = self.brackets.last().copied().unwrap_or(0);
                    let mut error = self.error(cx, open..open + 1, "this bracket is never closed");
                    error.cause = Cause::EndOfInput;
                    return Err(error);
                }
            }
        }
        self.with_vectors_joined(cx).map(Statement::Tokens)
    }

    /// A command's text. In a script it goes on over indented lines.
    fn command(&mut self, cx: &Runtime) -> Result<Span> {
        let (text, start) = (self.input.text(cx).as_bytes(), self.at + 1);
        loop {
            let end = self.at + line(text, self.at).len();
            self.at = self.past_comments(cx, end + 1)?;
            if !self.is_at_continuation(cx) {
                return Ok(Span::new(start, end));
            }
        }
    }

    fn is_at_continuation(&self, cx: &Runtime) -> bool {
        let first = self.input.text(cx).as_bytes().get(self.at);
        first.is_some_and(|byte| is_blank(*byte)) && !self.input.is_open(cx)
    }

    /// The tokens, with one for each vector of numbers that goes on over several lines.
    fn with_vectors_joined(&self, cx: &Runtime) -> Result<Vec<(Token, Span)>> {
        let text = self.input.text(cx);
        let is_number = |&(token, span): &(Token, Span)| {
            matches!(token, Token::Literal(_)) && !text[span.range()].starts_with(['"', '`'])
        };
        let mut tokens = Vec::with_capacity(self.tokens.len());
        for run in self.tokens.chunk_by(|a, b| is_number(a) && is_number(b)) {
            if let [(_, first), .., (_, last)] = run {
                let whole =
                    Vec::from_iter(run.iter().map(|(_, span)| &text[span.range()])).join(" ");
                if let Some((vector, length)) = number_literal(cx, whole.as_bytes())?
                    && length == whole.len()
                {
                    let span = Span::new(first.range().start, last.range().end);
                    tokens.push((Token::Literal(vector), span));
                    continue;
                }
            }
            tokens.extend(run);
        }
        Ok(tokens)
    }

    /// The start of the first line from here that has more than blanks and comments.
    fn past_comments(&self, cx: &Runtime, mut at: usize) -> Result<usize> {
        let (text, is_script) = (self.input.text(cx).as_bytes(), !self.input.is_open(cx));
        let mut is_in_block = false;
        while at < text.len() {
            let whole = line(text, at);
            cx.charge(1 + whole.len() / 64)?;
            match whole.trim_ascii_end() {
                b"/" => is_in_block = is_script,
                b"\\" if is_in_block => is_in_block = false,
                b"\\" if is_script => return Ok(text.len()),
                code if is_in_block || matches!(code.trim_ascii_start(), [] | [b'/', ..]) => {}
                _ => return Ok(at),
            }
            at += whole.len() + 1;
        }
        Ok(text.len())
    }

    /// Reads to the start of the next line of code, and tells whether the statement goes on there.
    fn read_line(&mut self, cx: &Runtime) -> Result<bool> {
        let text = self.input.text(cx).as_bytes();
        while let Some(&byte) = text.get(self.at).filter(|byte| **byte != b'\n') {
            let start = self.at;
            if is_blank(byte) {
                self.at += 1;
            } else if byte == b'/' && (start == 0 || text[start - 1].is_ascii_whitespace()) {
                self.at += line(text, start).len();
            } else {
                cx.charge(1)?;
                cx.reserve(2 * size_of_val(&self.tokens[..]))?;
                let token = self.token(cx, text)?;
                self.tokens.push((token, Span::new(start, self.at)));
            }
        }
        self.at = self.past_comments(cx, self.at + 1)?;
        Ok(!self.brackets.is_empty() || self.is_at_continuation(cx))
    }

    fn token(&mut self, cx: &Runtime, text: &[u8]) -> Result<Token> {
        let start = self.at;
        let (token, length) = match &text[start..] {
            [b'0'..=b'2', b':', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_digit) => {
                (Token::Operator, 2)
            }
            [b'-', ..] if self.touches_operand() => {
                (Token::Operator, operator_length(&text[start..]))
            }
            [b'0'..=b'9', ..] | [b'.' | b'-', b'0'..=b'9', ..] | [b'-', b'.', b'0'..=b'9', ..] => {
                let word = text[start..]
                    .iter()
                    .take_while(|&&byte| is_in_name(byte) || b".:-".contains(&byte));
                let malformed =
                    || self.error(cx, start..start + word.count(), "this is no number or time");
                let (value, length) = number_literal(cx, &text[start..])?.ok_or_else(malformed)?;
                (Token::Literal(value), length)
            }
            [b'.', first, ..] | [first, ..] if first.is_ascii_alphabetic() => {
                (Token::Name, name_length(&text[start..]))
            }
            [b'"', ..] => return self.string(cx, text).map(Token::Literal),
            [b'`', ..] => return self.symbols(cx, text).map(Token::Literal),
            [b';', ..] => (Token::Semicolon, 1),
            [open @ (b'(' | b'[' | b'{'), ..] => {
                if self.brackets.len() >= MAX_NESTING {
                    let help = format!("brackets nest more than {MAX_NESTING} deep");
                    return Err(self.error(cx, start..start + 1, &help));
                }
                self.brackets.push(start);
                (Token::Open(*open), 1)
            }
            [close @ (b')' | b']' | b'}'), ..] => {
                let opener = b"([{"[b")]}".iter().position(|each| each == close).unwrap_or(0)];
                if self.brackets.pop_if(|open| text[*open] == opener).is_none() {
                    return Err(self.error(
                        cx,
                        start..start + 1,
                        "this closes no bracket of its kind",
                    ));
                }
                (Token::Close, 1)
            }
            rest @ [b'\'' | b'/' | b'\\', ..] => {
                let adverb =
                    Adverb::ALL.into_iter().rfind(|each| rest.starts_with(each.glyph().as_bytes()));
                let adverb = adverb.unwrap_or(Adverb::Each);
                (Token::Iterator(adverb), adverb.glyph().len())
            }
            rest @ [first, ..] if b":+-*%&|^=<>~,#_$!?@.".contains(first) => {
                (Token::Operator, operator_length(rest))
            }
            _ => {
                let width = self.input.text(cx)[start..].chars().next().map_or(1, char::len_utf8);
                return Err(self.error(
                    cx,
                    start..start + width,
                    "this character can stand only in a string",
                ));
            }
        };
        self.at += length;
        Ok(token)
    }

    /// Whether a minus here would subtract.
    fn touches_operand(&self) -> bool {
        let last = self.tokens.last().filter(|(_, span)| span.range().end == self.at);
        matches!(last, Some((Token::Literal(_) | Token::Name | Token::Close, _)))
    }

    fn string(&mut self, cx: &Runtime, text: &[u8]) -> Result<Value> {
        let (start, mut bytes) = (self.at, Vec::new());
        let mut at = start + 1;
        loop {
            let (byte, length) = match text[at..] {
                [] => {
                    let mut error = self.error(cx, start..start + 1, "this string is never closed");
                    error.cause = Cause::EndOfInput;
                    return Err(error);
                }
                [b'"', ..] => break,
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b'r', ..] => (b'\r', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', byte @ (b'"' | b'\\' | b'/'), ..] => (byte, 2),
                [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                    ((a & 7) << 6 | (b & 7) << 3 | c & 7, 4)
                }
                [b'\\', ..] => {
                    let help = r#"the escapes are \" \\ \n \r \t and three octal digits"#;
                    return Err(self.error(cx, at..at + 1, help));
                }
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            at += length;
        }
        self.at = at + 1;
        if let [only] = bytes[..] {
            Ok(char_atom(only))
        } else {
            List::text(cx, bytes).map(Value::from)
        }
    }

    fn symbols(&mut self, cx: &Runtime, text: &[u8]) -> Result<Value> {
        let mut symbols = Vec::new();
        while let [b'`', rest @ ..] = &text[self.at..] {
            cx.charge(1)?;
            let mut is_path = false;
            let is_part = |&(at, &byte): &(usize, &u8)| {
                is_path |= byte == b':';
                is_in_name(byte) && (at, byte) != (0, b'_')
                    || b".:".contains(&byte)
                    || is_path && byte == b'/'
            };
            let length = rest.iter().enumerate().take_while(is_part).count();
            symbols.push(symbol(cx, &rest[..length])?);
            self.at += 1 + length;
        }
        if let [only] = symbols[..] {
            Ok(only.into())
        } else {
            List::symbols(cx, &symbols).map(Value::from)
        }
    }

    fn error(&self, cx: &Runtime, place: std::ops::Range<usize>, help: &str) -> Diagnostic {
        parse_error(help).at(self.input.source().locate(cx, Span::new(place.start, place.end)))
    }
}

fn name_length(text: &[u8]) -> usize {
    let goes_on = |at: &usize| match text[*at..] {
        [b'.', next, ..] => next.is_ascii_alphabetic(),
        [byte, ..] => is_in_name(byte),
        [] => false,
    };
    (0..text.len()).take_while(goes_on).count()
}

fn operator_length(text: &[u8]) -> usize {
    let glyph = match text {
        [b':', b':', ..] => return 2,
        [b':', ..] => return 1,
        [b'<', b'=' | b'>', ..] | [b'>', b'=', ..] => 2,
        _ => 1,
    };
    match text[glyph..] {
        // Before a separator, two colons are the identity and no assignment.
        [b':', b':'] | [b':', b':', b';' | b')' | b']' | b'}' | b'\n', ..] => glyph,
        [b':', b':', ..] => glyph + 2,
        [b':', ..] => glyph + 1,
        _ => glyph,
    }
}
