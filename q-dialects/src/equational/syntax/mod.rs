//! From text to nodes and rules.
//!
//! A declaration or an import takes effect as it is read, since it may change how the next token
//! is read. All such effects go through [`Changes`], so that the caller can take them back.

mod brackets;
mod declaration;
mod expression;
mod import;
mod lexer;
mod line;
mod literal;
mod mistake;
mod script;

pub use import::load;
pub use lexer::{KEYWORDS, is_in_name};
use lexer::{Lexer, Token};
pub use line::Line;
pub use literal::ESCAPES;
pub use script::{Context, Item};

use super::common::*;

pub struct Parser<'a> {
    cx: &'a mut Runtime,
    changes: &'a mut Changes,
    lexer: Lexer,
    /// The next token, once something has looked at it.
    ahead: Option<(Token, Span)>,
    /// The token that was taken last, or else the place of an error.
    last: Span,
    /// The `#! -c` lines that have been passed.
    commands: Vec<Span>,
    expecting: expression::Expecting,
    brackets: usize,
    layout: mistake::Layout,
}

impl AsRef<Runtime> for Parser<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

/// An error that has not been located yet, since that takes time and many are not shown.
pub struct Fault {
    pub error: Diagnostic,
    pub span: Span,
}

impl Fault {
    pub fn placed(self, cx: &Runtime, source: Source) -> Diagnostic {
        source.place(cx, self.span, self.error)
    }
}

impl<'a> Parser<'a> {
    /// Runs `read` on part of a source. If it fails, nothing has changed.
    pub fn read<T>(
        cx: &'a mut Runtime,
        changes: &'a mut Changes,
        (module, source, part): (Module, Source, Span),
        read: impl FnOnce(&mut Parser) -> Result<T>,
    ) -> Result<T, Fault> {
        let (mark, start) = (changes.mark(), part.range().start);
        let mut parser = Parser {
            cx,
            changes,
            lexer: Lexer { module, source, at: start, end: part.range().end },
            ahead: None,
            last: Span::new(start, start),
            commands: Vec::new(),
            expecting: expression::Expecting::default(),
            brackets: 0,
            layout: mistake::Layout::default(),
        };
        read(&mut parser).map_err(|error| {
            parser.changes.undo(parser.cx, mark);
            Fault { error, span: parser.last }
        })
    }

    /// Where the token that was taken last ends.
    pub fn position(&self) -> usize {
        self.last.range().end
    }

    /// The next token and its place.
    fn look(&mut self) -> Result<(Token, Span)> {
        if let Some(ahead) = self.ahead {
            return Ok(ahead);
        }
        let read = self.lexer.token(self.cx, &mut self.commands);
        let read = read.map_err(|Fault { error, span }| self.fault(error, span))?;
        Ok(*self.ahead.insert(read))
    }

    fn peek(&mut self) -> Result<Token> {
        self.look().map(|(token, _)| token)
    }

    fn take(&mut self) -> Result<Token> {
        let token;
        (token, self.last) = self.look()?;
        self.ahead = None;
        self.note_token(token);
        Ok(token)
    }

    /// Whether the next token is a reserved word or delimiter, or one of the prelude's operators.
    fn is_at(&mut self, text: &str) -> Result<bool> {
        Ok(match self.peek()? {
            Token::Reserved(found) => found == text,
            Token::Operator(found) => found.name().spelling().iter().eq(text.chars()),
            _ => false,
        })
    }

    fn accept(&mut self, text: &str) -> Result<bool> {
        let is_there = self.is_at(text)?;
        if is_there {
            self.take()?;
        }
        Ok(is_there)
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text)? { Ok(()) } else { self.unexpected(&format!("`{text}`")) }
    }

    /// One thing or more, with commas between.
    fn list(&mut self, mut read: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        read(self)?;
        while self.accept(",")? {
            read(self)?;
        }
        Ok(())
    }

    fn fault(&mut self, error: Diagnostic, span: Span) -> Diagnostic {
        self.last = span;
        error
    }

    fn refuse<T>(&mut self, message: impl Into<String>, span: Span) -> Result<T> {
        Err(self.fault(Diagnostic::new(Cause::Read, message), span))
    }

    fn node(&self, form: Form, span: Span) -> Node {
        Node::new(self.cx, form, span)
    }
}
