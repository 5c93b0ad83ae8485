//! What the reader makes: lists of statements, which are rows of tokens.
//!
//! A token holds a nested list only by its index, so dropping a tree never recurses.

use std::collections::BTreeMap;

use super::Inserted;
use crate::diagnostic::Span;

/// One top-level statement, or the text that a macro gave.
#[derive(Debug, Clone)]
pub struct Tree {
    pub(super) lists: Vec<List>,
    pub(super) landmarks: Landmarks,
    pub root: ListId,
    pub(super) text: Box<str>,
    /// The offset and column of `text` in its source.
    pub(super) start: usize,
    pub(super) column: usize,
    pub(super) inserted: Vec<Inserted>,
    /// The call that made this text, which takes the blame for all of it.
    pub origin: Option<Span>,
    /// About how much memory it takes.
    pub bytes: usize,
}

/// What a second reading of the text needs to know, by the offsets at which they start.
#[derive(Debug, Clone, Default)]
pub(super) struct Landmarks {
    /// Each `$(...)`.
    pub code: BTreeMap<usize, (ListId, Span)>,
    /// The end of each comment.
    pub comments: BTreeMap<usize, usize>,
}

impl Tree {
    pub(super) fn code_at(&self, offset: usize) -> Option<(ListId, Span)> {
        self.landmarks.code.get(&offset).copied()
    }

    pub(super) fn comment_end(&self, offset: usize) -> Option<usize> {
        self.landmarks.comments.get(&offset).copied()
    }

    pub fn text(&self, span: Span) -> &str {
        &self.text[span.range().start - self.start..span.range().end - self.start]
    }

    pub fn span(&self) -> Span {
        Span::new(self.start, self.start + self.text.len())
    }

    /// The tokens of all its lists.
    pub fn tokens(&self) -> impl Iterator<Item = &Token> {
        self.lists.iter().flat_map(|list| &list.statements).flatten()
    }

    /// The place in a script to report for `span`.
    pub fn place(&self, span: Span) -> Span {
        self.origin.unwrap_or(span)
    }
}

impl std::ops::Index<ListId> for Tree {
    type Output = List;

    fn index(&self, id: ListId) -> &List {
        &self.lists[id.0]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ListId(pub(super) usize);

/// The contents of a pair of brackets. Square ones hold at most one statement.
#[derive(Debug, Clone)]
pub struct List {
    pub bracket: Bracket,
    /// None is empty.
    pub statements: Vec<Vec<Token>>,
    /// Whether it keeps its declarations to itself.
    pub is_block: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// The lines under one that ends in `=`, `=>`, `||` or `try`.
    Indented,
    /// An expression that `parse` put in.
    Inserted,
}

#[derive(Debug, Clone)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_word: bool,
}

/// The span of a row of tokens.
pub fn span_of(tokens: &[Token]) -> Span {
    match tokens {
        [] => Span::default(),
        [only] => only.span,
        [first, .., last] => first.span.to(last.span),
    }
}

/// Cuts a row of tokens at its blanks.
pub fn words(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.chunk_by(|_, next| !next.starts_word)
}

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Name(Box<str>),
    Keyword(Keyword),
    Number,
    /// A number with a unit.
    Quantity,
    String(Vec<Part>),
    Symbol(Vec<Part>),
    File(Vec<Part>),
    /// `Scheme D` or `Lisp D`, with the span of D.
    Foreign(Language, Span),
    /// `$name` or `$(E)`, which only a quoted word may have.
    Insertion(Part),
    Group(ListId),
    /// `name:`
    Label(Box<str>),
    /// `:name` or `:|name`
    Declare {
        name: Box<str>,
        exported: bool,
    },
    /// `:%name` or `:|%name`
    Atom {
        name: Box<str>,
        exported: bool,
    },
    /// `:(head)` or `:|(head)`
    Head {
        head: ListId,
        exported: bool,
    },
    Operator(Operator),
    /// `+:=` and the like.
    Update(Operator),
    /// `:=`
    Assign,
    /// `:=>`
    Shift,
    /// `=>`
    Arrow,
    /// `||`
    Bars,
    /// `~|@`
    Collect,
    Tilde,
    At,
    Question,
    /// Text that means nothing in code, with the remedy if there is one.
    Bad(Option<&'static str>),
}

/// A piece of a string, symbol or file name.
#[derive(Debug, Clone, PartialEq)]
pub enum Part {
    Text(String),
    /// `$name`
    Name(Box<str>, Span),
    /// `$(E)`
    Code(ListId, Span),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    If,
    And,
    Or,
    Not,
    Print,
    Try,
    Catch,
    Macro,
    External,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Scheme,
    Lisp,
}

impl Language {
    pub fn name(self) -> &'static str {
        match self {
            Self::Scheme => "Scheme",
            Self::Lisp => "Lisp",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Either,
    Unify,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Cons,
    Add,
    Subtract,
    AddImaginary,
    SubtractImaginary,
    Multiply,
    Divide,
    Power,
}

impl Operator {
    /// Each comes before any that it starts with.
    pub(super) const SPELLINGS: [(&str, Operator); 17] = [
        ("==", Self::Equal),
        ("<>", Self::Unequal),
        ("<=", Self::AtMost),
        (">=", Self::AtLeast),
        ("+%", Self::AddImaginary),
        ("%+", Self::AddImaginary),
        ("-%", Self::SubtractImaginary),
        ("**", Self::Power),
        ("|", Self::Either),
        ("=", Self::Unify),
        ("<", Self::Less),
        (">", Self::Greater),
        (",", Self::Cons),
        ("+", Self::Add),
        ("-", Self::Subtract),
        ("*", Self::Multiply),
        ("/", Self::Divide),
    ];

    /// Its spelling, which is also the name of the builtin behind it.
    pub fn name(self) -> &'static str {
        Self::SPELLINGS.iter().find(|(_, operator)| *operator == self).map_or("", |(name, _)| name)
    }

    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Unify | Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }

    pub fn is_arithmetic(self) -> bool {
        !self.is_comparison() && !matches!(self, Self::Either | Self::Cons)
    }
}

impl Kind {
    /// What it names after `external`.
    pub fn as_external(&self) -> Option<&str> {
        match self {
            Kind::Name(name) => Some(name),
            Kind::String(parts) if let [Part::Text(name)] = &parts[..] => Some(name),
            _ => None,
        }
    }
}
