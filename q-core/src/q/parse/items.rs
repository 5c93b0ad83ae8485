//! Cuts tokens into operands and operators, once between words and once inside each.

use super::scan::Scan;
use super::*;
use crate::q::read::{Bracket, Keyword, Kind, ListId, Operator, QuotedWord, span_of, words};

#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub class: Class,
    pub tokens: Tokens<'a>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Class {
    /// Between words, a word or what is left of one; inside a word, a primary.
    Word,
    Label,
    Operator(Operator),
    /// An `=` with a declaration on its left.
    Binding,
    Assign,
    Update(Operator),
    /// `(F:=)`
    UpdateBy(ListId),
    Shift,
    Arrow,
    Bars,
    Collect,
    Keyword(Keyword),
}

impl Item<'_> {
    pub fn span(&self) -> Span {
        span_of(self.tokens)
    }
}

/// The items of one statement or word, and how far they are parsed.
pub(super) struct Cursor<'a> {
    tokens: Tokens<'a>,
    pub items: Vec<Item<'a>>,
    pub at: usize,
    pub is_spaced: bool,
    /// The left operand that a section lacks, until the first run takes it.
    pub implied: Option<NodeId>,
    /// Whether an `if` waits for the next `||`.
    pub wants_else: bool,
    /// Whether a `try` waits for the next `catch`.
    pub wants_catch: bool,
    /// How many tokens were looked at to make it.
    pub work: usize,
}

impl<'a> Cursor<'a> {
    pub fn between_words(tree: &'a Tree, tokens: Tokens<'a>) -> Self {
        let mut items = Vec::new();
        // Only the tokens since the last loose operator can be the left side of an `=`.
        let (mut left, mut at, mut work) = (0, 0, tokens.len());
        for word in words(tokens) {
            let atoms = atoms(tree, word);
            let mut piece = 0;
            for (index, mut atom) in atoms.iter().copied().enumerate() {
                let is_alone = index == 0 || index + 1 == atoms.len();
                let ends_left = match atom.class {
                    Class::Operator(Operator::Unify) => {
                        let scan = Scan::words(tree, &tokens[left..at]);
                        work += scan.work;
                        if !scan.declarations.is_empty() {
                            atom.class = Class::Binding;
                        }
                        true
                    }
                    Class::Operator(operator) => is_alone && operator == Operator::Either,
                    class => !matches!(class, Class::Word | Class::Label),
                };
                at += atom.tokens.len();
                if ends_left {
                    left = at;
                }
                if !matches!(atom.class, Class::Word | Class::Operator(_)) {
                    let before = &tokens[..at - atom.tokens.len()];
                    push_piece(&mut items, &atoms[piece..index], before);
                    items.push(atom);
                    piece = index + 1;
                }
            }
            push_piece(&mut items, &atoms[piece..], &tokens[..at]);
        }
        Self { is_spaced: true, work, ..Self::new(tokens, items) }
    }

    pub fn inside_word(tree: &'a Tree, word: Tokens<'a>) -> Self {
        Self::new(word, atoms(tree, word))
    }

    fn new(tokens: Tokens<'a>, items: Vec<Item<'a>>) -> Self {
        let (wants_else, wants_catch, work) = (false, false, tokens.len());
        Self {
            tokens,
            items,
            at: 0,
            is_spaced: false,
            implied: None,
            wants_else,
            wants_catch,
            work,
        }
    }

    pub fn peek(&self) -> Option<Item<'a>> {
        self.items.get(self.at).copied()
    }

    pub fn class_at(&self, at: usize) -> Option<Class> {
        self.items.get(at).map(|item| item.class)
    }

    pub fn next_class(&self) -> Option<Class> {
        self.class_at(self.at)
    }

    pub fn eat(&mut self, class: Class) -> bool {
        let found = self.next_class() == Some(class);
        self.at += usize::from(found);
        found
    }

    /// The tokens from the next item on.
    pub fn rest(&self) -> Tokens<'a> {
        let start = self.peek().map_or(u32::MAX, |item| item.span().start);
        &self.tokens[self.tokens.partition_point(|token| token.span.start < start)..]
    }

    /// The span of the next item, or of the last if none is left.
    pub fn here(&self) -> Span {
        self.items.get(self.at).or(self.items.last()).map_or(Span::default(), Item::span)
    }

    /// The span from the item at `start` to the last one parsed.
    pub fn since(&self, start: usize) -> Span {
        match &self.items[start..self.at] {
            [] => self.here(),
            [only] => only.span(),
            [first, .., last] => first.span().to(last.span()),
        }
    }

    /// Whether no operand follows, because the statement or a clause ends here.
    pub fn at_clause_end(&self) -> bool {
        use Keyword::{And, Catch, Or};
        matches!(
            self.next_class(),
            None | Some(Class::Arrow | Class::Bars | Class::Keyword(And | Or | Catch))
        )
    }

    /// Passes the items that some words were read from.
    pub fn pass_words(&mut self, words: &[QuotedWord]) {
        let end = words.last().map_or(0, |last| last.span.end);
        self.at += self.items[self.at..].partition_point(|item| item.span().start < end);
    }

    /// Passes what is left of the next word, whatever operators are in it, and gives its span.
    pub fn raw_word(&mut self) -> Option<Span> {
        let is_end = |item: &Item| matches!(item.class, Class::Arrow | Class::Bars);
        let start = self.at;
        self.peek().filter(|item| !is_end(item))?;
        self.at += 1;
        while self.peek().is_some_and(|item| !item.tokens[0].starts_word && !is_end(&item)) {
            self.at += 1;
        }
        Some(self.since(start))
    }
}

/// Adds the atoms that end `tokens` as one word, less the operators that start or end it.
fn push_piece<'a>(items: &mut Vec<Item<'a>>, atoms: &[Item<'a>], tokens: Tokens<'a>) {
    let is_word = |atom: &Item| atom.class == Class::Word;
    let (Some(first), Some(last)) =
        (atoms.iter().position(is_word), atoms.iter().rposition(is_word))
    else {
        return items.extend_from_slice(atoms);
    };
    let negates = |atom: &&Item| atom.class == Class::Operator(Operator::Subtract);
    let first = first - atoms[..first].iter().rev().take_while(negates).count();
    let start_of = |from: usize| {
        tokens.len() - atoms[from..].iter().map(|atom| atom.tokens.len()).sum::<usize>()
    };
    items.extend_from_slice(&atoms[..first]);
    items.push(Item { class: Class::Word, tokens: &tokens[start_of(first)..start_of(last + 1)] });
    items.extend_from_slice(&atoms[last + 1..]);
}

/// Cuts a word into operators and primaries. A postfix `?` or `@` joins the run to its left.
fn atoms<'a>(tree: &Tree, word: Tokens<'a>) -> Vec<Item<'a>> {
    let mut atoms: Vec<Item> = Vec::new();
    // The first atom and the first token of the run so far.
    let mut run: Option<(usize, usize)> = None;
    let mut at = 0;
    while at < word.len() {
        let rest = &word[at..];
        if let Some((first_atom, first_token)) = run.filter(|_| is_postfix(rest)) {
            at += 1;
            atoms.truncate(first_atom);
            atoms.push(Item { class: Class::Word, tokens: &word[first_token..at] });
            continue;
        }
        let (class, length) = match (&rest[0].kind, rest.get(1).map(|next| &next.kind)) {
            (Kind::Operator(_), Some(Kind::At)) if run.is_none() => (Class::Word, 2),
            (Kind::Tilde | Kind::At, _) => (Class::Word, glued_length(rest)),
            (_, Some(Kind::Tilde)) if may_have_type(&rest[0]) => {
                (Class::Word, 1 + glued_length(&rest[1..]))
            }
            (kind, _) => (class_of(tree, kind), 1),
        };
        run = (class == Class::Word).then(|| run.unwrap_or((atoms.len(), at)));
        atoms.push(Item { class, tokens: &rest[..length] });
        at += length;
    }
    atoms
}

fn is_postfix(tokens: Tokens) -> bool {
    match tokens {
        [at, next] if at.kind == Kind::At && matches!(next.kind, Kind::Operator(_)) => {
            next.kind == Kind::Operator(Operator::Unify)
        }
        _ => matches!(tokens[0].kind, Kind::Question | Kind::At),
    }
}

/// The length of a row of `~` and `@` with the function after it.
fn glued_length(tokens: Tokens) -> usize {
    let marks = tokens.iter().take_while(|token| matches!(token.kind, Kind::Tilde | Kind::At));
    tokens.len().min(marks.count() + 1)
}

pub(super) fn may_have_type(token: &Token) -> bool {
    matches!(&token.kind, Kind::Declare { .. })
        || matches!(&token.kind, Kind::Name(name) if &**name == "_")
}

fn class_of(tree: &Tree, kind: &Kind) -> Class {
    match *kind {
        Kind::Label(_) => Class::Label,
        Kind::Operator(operator) => Class::Operator(operator),
        Kind::Assign => Class::Assign,
        Kind::Update(operator) => Class::Update(operator),
        Kind::Shift => Class::Shift,
        Kind::Arrow => Class::Arrow,
        Kind::Bars => Class::Bars,
        Kind::Collect => Class::Collect,
        Kind::Keyword(keyword) => Class::Keyword(keyword),
        Kind::Group(id) if tree[id].bracket == Bracket::Round => match &tree[id].statements[..] {
            [only] => match &only[..] {
                [Token { kind: Kind::Update(operator), .. }] => Class::Update(*operator),
                [_, .., last] if last.kind == Kind::Assign && !last.starts_word => {
                    Class::UpdateBy(id)
                }
                _ => Class::Word,
            },
            _ => Class::Word,
        },
        _ => Class::Word,
    }
}
