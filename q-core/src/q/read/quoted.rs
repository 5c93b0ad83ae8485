//! Reads text a second time, as quoted words.
//!
//! The first reading has found each `$(...)`, so this one needs only the text. Groups are marked
//! and not nested, so nothing here recurses.

use super::strings::{escaped_code, inserted_name};
use super::*;

#[derive(Debug, Clone)]
pub struct QuotedWord {
    pub pieces: Vec<Piece>,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Piece {
    /// Characters that may mean something to a pattern or a command.
    Bare(String),
    /// The character after a `\`, or one in a string.
    Literal(char),
    /// The start or end of a string.
    Quote,
    Insertion(Part),
    /// `$1`, with its digits.
    Capture(Box<str>),
    /// The parentheses of a group that has blanks, and each run of those.
    Open,
    Close,
    Blank,
}

impl QuotedWord {
    /// Its text, if it is all bare.
    pub fn bare(&self) -> Option<&str> {
        if let [Piece::Bare(text)] = &self.pieces[..] { Some(text) } else { None }
    }
}

impl Tree {
    pub fn quoted_words(&self, span: Span) -> Vec<QuotedWord> {
        let mut scanner = Scanner {
            tree: self,
            rest: self.text(span),
            end: span.range().end,
            pieces: Vec::new(),
        };
        std::iter::from_fn(|| scanner.word()).collect()
    }
}

struct Scanner<'a> {
    tree: &'a Tree,
    rest: &'a str,
    end: usize,
    pieces: Vec<Piece>,
}

impl Scanner<'_> {
    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    fn take(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    /// Passes blanks, comments and continued lines, and tells whether there were any.
    fn skip_blanks(&mut self) -> bool {
        let start = self.offset();
        loop {
            let after = self.rest.trim_start();
            let comment = self.tree.comment_end(self.end - after.len());
            let continued = after
                .strip_prefix('\\')
                .filter(|next| next.trim_start_matches(is_blank).starts_with('\n'));
            self.rest = after;
            match comment.map(|end| &after[end.min(self.end) - self.offset()..]).or(continued) {
                Some(next) => self.rest = next,
                None => return self.offset() > start,
            }
        }
    }

    fn word(&mut self) -> Option<QuotedWord> {
        self.skip_blanks();
        let start = self.offset();
        // For each open bracket: if it is round, its piece and whether it has had a blank.
        let mut open: Vec<Option<(usize, bool)>> = Vec::new();
        let end = loop {
            let end = self.offset();
            if open.last() != Some(&None) && self.skip_blanks() {
                let Some(Some((_, has_blank))) = open.last_mut() else { break end };
                *has_blank = true;
                self.pieces.push(Piece::Blank);
            }
            if self.insertion() {
                continue;
            }
            let Some(c) = self.take() else { break end };
            match c {
                '"' => self.string(),
                '\\' => {
                    let next = self.take().unwrap_or(c);
                    self.pieces.push(Piece::Literal(next));
                }
                '(' if open.last() != Some(&None) => {
                    open.push(Some((self.pieces.len(), false)));
                    self.pieces.push(Piece::Bare(c.into()));
                }
                '(' | '[' | '{' => {
                    open.push(None);
                    self.bare(c);
                }
                ')' | ']' | '}' => match open.pop() {
                    Some(Some((first, true))) => {
                        self.pieces[first] = Piece::Open;
                        self.pieces.push(Piece::Close);
                    }
                    _ => self.bare(c),
                },
                _ => self.bare(c),
            }
        };
        (end > start).then(|| QuotedWord {
            pieces: std::mem::take(&mut self.pieces),
            span: Span::new(start, end),
        })
    }

    /// A `(` stays a piece of its own, since it may yet turn out to open a group with blanks.
    fn bare(&mut self, c: char) {
        match self.pieces.last_mut() {
            Some(Piece::Bare(text)) if text != "(" => text.push(c),
            _ => self.pieces.push(Piece::Bare(c.into())),
        }
    }

    fn insertion(&mut self) -> bool {
        let start = self.offset();
        let Some(after) = self.rest.strip_prefix('$') else { return false };
        let digits = after.len() - after.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let (piece, length) = if let Some((list, span)) = self.tree.code_at(start) {
            (Piece::Insertion(Part::Code(list, span)), span.range().len())
        } else if let Some(name) = inserted_name(after) {
            (
                Piece::Insertion(Part::Name(name.into(), Span::new(start, start + 1 + name.len()))),
                1 + name.len(),
            )
        } else if digits > 0 {
            (Piece::Capture(after[..digits].into()), 1 + digits)
        } else {
            return false;
        };
        self.rest = self.rest.get(length..).unwrap_or_default();
        self.pieces.push(piece);
        true
    }

    fn string(&mut self) {
        self.pieces.push(Piece::Quote);
        loop {
            if self.insertion() {
                continue;
            }
            let c = match self.take() {
                None | Some('"') => return self.pieces.push(Piece::Quote),
                Some('\\') if self.rest.starts_with([' ', '\t', '\r', '\n']) => {
                    let after = self.rest.trim_start_matches(is_blank);
                    self.rest = after
                        .strip_prefix('\n')
                        .map_or(after, |line| line.trim_start_matches(is_blank));
                    continue;
                }
                Some('\\') => escaped_code(self.rest).map_or('\\', |(code, length)| {
                    self.rest = &self.rest[length..];
                    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
                }),
                Some(c) => c,
            };
            self.pieces.push(Piece::Literal(c));
        }
    }
}
