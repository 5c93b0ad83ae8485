//! From text to values. Lists are read with an explicit stack, and the prompt is asked for more
//! only while something is open.

use q_core::raw::number::{Radix, parse};
use q_core::raw::{Cause, Diagnostic, Input, MAX_NESTING, Result, Runtime, Span, Value};

use super::data::{self, BYTES_PER_STEP, Brackets, List};

const PROMPT: &str = "sq> ";
const CONTINUATION: &str = "... ";

/// The next top-level item, with its place. After an error the input stands past the whole item,
/// so that no part of it runs.
pub fn item(cx: &mut Runtime, input: Input) -> Result<Option<(Value, Span)>> {
    let mut reader = Reader { at: input.position(cx), cx, input, open: Vec::new() };
    let (item, stopped) = (reader.item(), reader.at);
    if item.as_ref().is_err_and(|error| !reader.recover(error)) {
        reader.at = input.text(reader.cx).len();
    }
    input.set_position(reader.cx, reader.at);
    item.map_err(|error| input.source().place(cx, Span::new(stopped, stopped), error))
}

/// Whether nothing but blanks and comments is left in the text.
pub fn is_at_end(cx: &Runtime, input: Input) -> bool {
    let mut rest = input.rest(cx).trim_start();
    while let Some((_, after)) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        rest = after.trim_start();
    }
    rest.is_empty()
}

#[derive(Clone, Copy)]
enum Token {
    Open(Brackets),
    Close(Brackets),
    Integer,
    Symbol,
    String,
    /// A word that starts with a character outside the syntax.
    Stray,
    End,
}

/// A list whose closing bracket is yet to come.
struct Open {
    brackets: Brackets,
    span: Span,
    /// How many items of the lists around it had been read.
    base: usize,
}

struct Reader<'a> {
    cx: &'a mut Runtime,
    input: Input,
    at: usize,
    open: Vec<Open>,
}

impl Reader<'_> {
    fn item(&mut self) -> Result<Option<(Value, Span)>> {
        let mut items = Vec::new();
        loop {
            let (token, mut span) = self.token()?;
            let value = match token {
                Token::Open(brackets) => {
                    self.open.push(Open { brackets, span, base: items.len() });
                    if self.open.len() > MAX_NESTING {
                        let message = format!("the source is nested more than {MAX_NESTING} deep");
                        return Err(self.error(Cause::Read, message, span));
                    }
                    continue;
                }
                Token::Close(brackets) => {
                    let open = self.close(brackets, span)?;
                    span = open.span.to(span);
                    let items = self.cx.vector(items.drain(open.base..))?;
                    List::read(self.cx, brackets, items, self.input.source(), span).into()
                }
                Token::Integer => {
                    let integer = parse::integer(self.cx, self.text(span), Radix::DECIMAL)?;
                    self.cx.number(integer.expect("the token is digits"))
                }
                Token::Symbol => match data::constant(self.text(span)) {
                    Some(constant) => constant,
                    None => self.cx.intern(self.text(span))?.into(),
                },
                Token::String => {
                    let quoted = self.text(span);
                    let text = quoted[1..quoted.len() - 1].replace("\\n", "\n");
                    self.cx.string(&text.replace("\\\"", "\""))?.freeze().into()
                }
                Token::Stray => return Err(self.stray(span)),
                Token::End => {
                    let Some(open) = self.open.last() else { return Ok(None) };
                    let what = format!("`{}`", open.brackets.pair()[0]);
                    return Err(self.unclosed(&what, open.span));
                }
            };
            if self.open.is_empty() {
                return Ok(Some((value, span)));
            }
            self.cx.reserve(2 * size_of_val(&items[..]))?;
            items.push(value);
        }
    }

    /// Closes the innermost list. A wrong bracket does so too, and also closes the next list if
    /// it fits that, since the right one is then likely to be missing.
    fn close(&mut self, brackets: Brackets, span: Span) -> Result<Open> {
        let found = brackets.pair()[1];
        let message = match self.pop(brackets) {
            Some(open) if open.brackets == brackets => return Ok(open),
            Some(open) => format!("expected `{}`, but found `{found}`", open.brackets.pair()[1]),
            None => format!("this `{found}` closes nothing"),
        };
        Err(self.error(Cause::Read, message, span))
    }

    fn pop(&mut self, closer: Brackets) -> Option<Open> {
        let innermost = self.open.pop()?;
        self.open.pop_if(|next| innermost.brackets != closer && next.brackets == closer);
        Some(innermost)
    }

    /// Goes to the end of the item that an error is in, and says whether it did. Only piped input
    /// needs that: a script stops, and a person would rather type the entry again.
    fn recover(&mut self, error: &Diagnostic) -> bool {
        let is_piped = self.input.is_open(self.cx) && !self.input.is_terminal(self.cx);
        if error.cause != Cause::Read || !is_piped {
            return false;
        }
        while !self.open.is_empty() {
            if self.cx.reserve(2 * size_of_val(&self.open[..])).is_err() {
                return false;
            }
            match self.token() {
                Ok((Token::Open(brackets), span)) => {
                    self.open.push(Open { brackets, span, base: 0 });
                }
                Ok((Token::Close(brackets), _)) => drop(self.pop(brackets)),
                Ok((Token::End, _)) | Err(_) => return false,
                Ok(_) => {}
            }
        }
        true
    }

    fn token(&mut self) -> Result<(Token, Span)> {
        let before = self.at;
        let first = self.skip_blanks()?;
        let (start, rest) = (self.at, self.rest());
        let unsigned = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let (token, len) = match first {
            None => (Token::End, 0),
            Some('(') => (Token::Open(Brackets::Round), 1),
            Some(')') => (Token::Close(Brackets::Round), 1),
            Some('{') => (Token::Open(Brackets::Curly), 1),
            Some('}') => (Token::Close(Brackets::Curly), 1),
            Some('_') => (Token::Symbol, 1),
            Some('"') => (Token::String, self.enclosed("string", string_end)?),
            Some(c) if c.is_alphabetic() => (Token::Symbol, symbol_len(rest)),
            Some(_) if unsigned.starts_with(|c: char| c.is_ascii_digit()) => {
                let after = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
                (Token::Integer, rest.len() - after.len())
            }
            Some(_) => {
                let end = rest.find(|c: char| c.is_whitespace() || "(){}[\"".contains(c));
                (Token::Stray, end.unwrap_or(rest.len()))
            }
        };
        self.at += len;
        self.cx.charge(1 + (self.at - before) / BYTES_PER_STEP)?;
        Ok((token, Span::new(start, self.at)))
    }

    /// Passes blanks and comments, and gives the next character.
    fn skip_blanks(&mut self) -> Result<Option<char>> {
        loop {
            self.at += self.rest().len() - self.rest().trim_start().len();
            let prompt = if self.open.is_empty() { PROMPT } else { CONTINUATION };
            match self.rest().chars().next() {
                Some('[') => self.at += self.enclosed("comment", |text| text.find(']'))?,
                None if self.input.more(self.cx, prompt)? => {}
                next => return Ok(next),
            }
        }
    }

    /// The length of the string or comment that starts here. `end` finds its closing character in
    /// text that follows the opening one or starts a line.
    fn enclosed(&mut self, what: &str, end: fn(&str) -> Option<usize>) -> Result<usize> {
        let mut searched = 1;
        loop {
            if let Some(closer) = end(&self.rest()[searched..]) {
                return Ok(searched + closer + 1);
            }
            searched = self.rest().len();
            if !self.input.more(self.cx, CONTINUATION)? {
                return Err(self.unclosed(what, Span::new(self.at, self.at + 1)));
            }
        }
    }

    fn rest(&self) -> &str {
        &self.input.text(self.cx)[self.at..]
    }

    fn text(&self, span: Span) -> &str {
        &self.input.text(self.cx)[span.range()]
    }

    fn stray(&self, span: Span) -> Diagnostic {
        let c = self.text(span).chars().next().expect("a stray word has a character");
        let message = match c.is_control() {
            true => format!("unexpected character `{}`", c.escape_debug()),
            false => format!("unexpected character `{c}`"),
        };
        let mut error = self.error(Cause::Read, message, span);
        error.help = match c {
            '+' | '-' | '*' | '/' | '%' | '<' | '>' | '=' => {
                Some("operations have names: add sub mul div mod lt gt eq".to_owned())
            }
            '\'' | '`' => Some("braces quote, as in `{1 2}`, and a string has `\"`".to_owned()),
            ',' => Some("blanks separate items".to_owned()),
            '.' => Some("the only numbers are integers".to_owned()),
            ';' | '#' | ']' => Some("a comment is `[text]`, and comments do not nest".to_owned()),
            _ => None,
        };
        error
    }

    fn unclosed(&self, what: &str, opener: Span) -> Diagnostic {
        self.error(Cause::EndOfInput, format!("this {what} is never closed"), opener)
    }

    fn error(&self, cause: Cause, message: String, span: Span) -> Diagnostic {
        Diagnostic::new(cause, message).at(self.input.source().locate(self.cx, span))
    }
}

/// A backslash does not quote a backslash, so any quote that follows one is escaped.
fn string_end(text: &str) -> Option<usize> {
    text.match_indices('"').map(|(at, _)| at).find(|at| !text[..*at].ends_with('\\'))
}

/// Letters, with single hyphens between them.
fn symbol_len(text: &str) -> usize {
    let mut rest = text.trim_start_matches(char::is_alphabetic);
    while let Some(word) = rest.strip_prefix('-').filter(|w| w.starts_with(char::is_alphabetic)) {
        rest = word.trim_start_matches(char::is_alphabetic);
    }
    text.len() - rest.len()
}
