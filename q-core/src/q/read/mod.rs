//! The reader: cuts text into statements and words, by brackets and indentation.
//!
//! It knows no names, and cannot tell code from the quoted words of a command. So it refuses only
//! text that cannot be cut, such as an open string. Whatever else is no token becomes
//! [`Kind::Bad`], which is an error only if its word turns out to be code.

mod fragment;
mod layout;
mod quoted;
mod strings;
mod tokens;
mod tree;

pub use fragment::{Fragment, Inserted};
pub use quoted::{Piece, QuotedWord};
pub use tokens::is_in_name;
pub use tree::*;

use crate::raw::{Cause, Diagnostic, Location, Result, Runtime, Span};

/// The text being read, which at the prompt grows a line at a time.
pub trait Input: AsRef<Runtime> {
    fn text(&self) -> &str;

    /// Appends one more line to the text, or gives `false` at the end of the input.
    fn more(&mut self, is_within_statement: bool) -> Result<bool>;

    /// Whether a person is typing, who must not be asked for a line just to see its indentation.
    fn is_terminal(&self) -> bool;

    /// Reads one datum of another language from `offset`, and gives the offset of its end.
    fn datum(&mut self, language: Language, offset: usize) -> Result<usize>;

    /// Puts the text of a file in place of a span, with its later lines indented.
    fn include(&mut self, span: Span, path: &str, indent: usize) -> Result<()>;

    fn locate(&self, span: Span) -> Location;
}

/// A place in an [`Input`], with what layout needs to know about its line.
#[derive(Debug, Clone, Copy, Default)]
pub struct Position {
    pub offset: usize,
    /// The column of the line's first word.
    indent: usize,
    /// An earlier offset and its column, so that no line is measured twice.
    measured: (usize, usize),
}

impl Position {
    /// The place at `offset`, which starts a line.
    pub fn at(offset: usize) -> Self {
        Self { offset, indent: 0, measured: (offset, 0) }
    }
}

/// Reads the next top-level statement, or gives `None` at the end of the input.
///
/// After an error, `position` is past all the text so far, so that the prompt can go on.
pub fn statement(input: &mut dyn Input, position: &mut Position) -> Result<Option<Tree>> {
    let mut reader = Reader::new(input, *position, &[]);
    let tree = reader.top_level_statement();
    *position = match tree {
        Ok(_) => reader.at,
        Err(_) => Position::at(reader.input.text().len()),
    };
    tree
}

/// Reads all of `input` as one list, in which each of `inserted` is one operand.
pub fn expansion(
    input: &mut dyn Input,
    inserted: &[Inserted],
    origin: Option<Span>,
) -> Result<Tree> {
    let mut reader = Reader::new(input, Position::default(), inserted);
    let root = reader.list(Bracket::Inserted, 0)?;
    let text = reader.input.text().into();
    let inserted = inserted.to_vec();
    let (lists, landmarks, bytes) = (reader.lists, reader.landmarks, reader.bytes);
    Ok(Tree { lists, landmarks, root, text, start: 0, column: 0, inserted, origin, bytes })
}

struct Reader<'a> {
    input: &'a mut dyn Input,
    at: Position,
    lists: Vec<List>,
    landmarks: Landmarks,
    /// The inserted operands that have not been reached yet.
    inserted: &'a [Inserted],
    /// Where the text seems to end: after an inserted operand, or at a terminal's empty line.
    limit: usize,
    /// Whether the next word starts its line, and no statement has taken that line yet.
    on_new_line: bool,
    open_brackets: usize,
    /// Whether a terminal's statement goes on until an empty line.
    spans_lines: bool,
    depth: usize,
    /// Whether the first word of the statement has been met.
    has_begun: bool,
    /// The offset up to which reading is paid for, and about how many bytes its results take.
    paid: usize,
    bytes: usize,
}

impl AsRef<Runtime> for Reader<'_> {
    fn as_ref(&self) -> &Runtime {
        (*self.input).as_ref()
    }
}

impl<'a> Reader<'a> {
    fn new(input: &'a mut dyn Input, at: Position, inserted: &'a [Inserted]) -> Self {
        Self {
            input,
            at,
            lists: Vec::new(),
            landmarks: Landmarks::default(),
            inserted,
            limit: usize::MAX,
            on_new_line: false,
            open_brackets: 0,
            spans_lines: false,
            depth: 0,
            has_begun: false,
            paid: at.offset,
            bytes: size_of::<Tree>(),
        }
    }

    /// The text from here on, as strings and comments see it.
    fn raw(&self) -> &str {
        let text = self.input.text();
        &text[self.at.offset..text.len().min(self.limit).max(self.at.offset)]
    }

    /// The text from here on, as far as one token may reach.
    fn rest(&self) -> &str {
        let raw = self.raw();
        let start = |operand: &Inserted| operand.span.range().start;
        let passed = self.inserted.partition_point(|operand| start(operand) < self.at.offset);
        match self.inserted.get(passed) {
            Some(next) => &raw[..(start(next) - self.at.offset).min(raw.len())],
            None => raw,
        }
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.at.offset += prefix.len();
        }
        found
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        let rest = self.rest();
        self.at.offset += rest.find(|c| !wanted(c)).unwrap_or(rest.len());
    }

    /// Asks for another line if the text is used up, and tells whether any is left.
    fn fill(&mut self) -> Result<bool> {
        while self.raw().is_empty() {
            if self.at.offset >= self.limit || !self.input.more(self.has_begun)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn column(&mut self) -> usize {
        let (offset, column) = self.at.measured;
        let column = advance_column(column, &self.input.text()[offset..self.at.offset]);
        self.at.measured = (self.at.offset, column);
        column
    }

    /// Pays for the text that has been passed, and for a part of the tree that takes `bytes`.
    fn pay(&mut self, bytes: usize) -> Result<()> {
        let passed = self.at.offset.saturating_sub(self.paid);
        (self.paid, self.bytes) = (self.at.offset, self.bytes + bytes + 2 * passed);
        let cx = self.as_ref();
        let paid = cx.charge(1 + passed / 8).and_then(|()| cx.reserve(self.bytes));
        paid.map_err(|error| error.at(self.input.locate(self.since(self.at.offset))))
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start, self.at.offset)
    }

    fn error(&self, cause: Cause, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(cause, message).at(self.input.locate(span))
    }

    fn unclosed(&self, start: usize, opener: &str) -> Diagnostic {
        let message = format!("this `{opener}` is never closed");
        self.error(Cause::EndOfInput, Span::new(start, start + opener.len()), message)
    }
}

/// The column after `text`, if it starts at `column`. Tab stops are eight apart.
fn advance_column(column: usize, text: &str) -> usize {
    text.chars().fold(column, |column, c| match c {
        '\n' => 0,
        '\t' => column / 8 * 8 + 8,
        _ => column + 1,
    })
}

fn is_blank(c: char) -> bool {
    c != '\n' && c.is_whitespace()
}
