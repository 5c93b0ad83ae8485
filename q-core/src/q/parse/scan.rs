//! Finds what a block declares, before any of its words is resolved.

use super::Tokens;
use crate::diagnostic::{Diagnostic, Span};
use crate::q::ast::{Count, Shape, Sort};
use crate::q::read::*;

pub struct Declaration<'a> {
    pub name: &'a str,
    pub sort: Sort,
    pub exported: bool,
    pub span: Span,
}

impl Declaration<'_> {
    pub fn declared_twice(&self) -> Diagnostic {
        Diagnostic::syntax(format!("`{}` is declared twice in this block", self.name)).with_help(
            match self.sort {
                Sort::Function(_) => "the clauses of a function must be adjacent",
                _ => "leave out the `:` to use it again, or use `NEW` and `:=` to change it",
            },
        )
    }
}

/// What a top-level statement declares.
pub fn declarations(tree: &Tree) -> Vec<Declaration<'_>> {
    let statements = tree[tree.root].statements.iter();
    statements.flat_map(|tokens| Scan::statement(tree, tokens).declarations).collect()
}

/// The atoms that a statement declares. They belong to the top level, however deep they stand.
pub fn atoms(tree: &Tree) -> impl Iterator<Item = Declaration<'_>> {
    tree.tokens().filter_map(|token| {
        let &Kind::Atom { ref name, exported } = &token.kind else { return None };
        Some(Declaration { name, sort: Sort::Value, exported, span: tree.place(token.span) })
    })
}

/// The function that a top-level statement defines.
pub fn definition_name(tree: &Tree) -> Option<&str> {
    Head::of(tree, tree[tree.root].statements.first()?).map(|head| head.name)
}

/// The name after `external`, in a top-level definition that has one before its `=`.
pub fn external_of(tree: &Tree) -> Option<&str> {
    match &tree[tree.root].statements[definition_name(tree).map(|_| 0)?][..] {
        [_, Token { kind: Kind::Keyword(crate::q::read::Keyword::External), .. }, name, ..] => {
            name.kind.as_external()
        }
        _ => None,
    }
}

/// The `:(...)` of a top-level definition.
pub fn head_text(tree: &Tree) -> Option<&str> {
    definition_name(tree).map(|_| tree.text(tree[tree.root].statements[0][0].span))
}

/// Whether the definition that is this statement can refuse an argument.
pub fn has_pattern(tree: &Tree) -> bool {
    let head = tree[tree.root].statements.first().and_then(|tokens| Head::of(tree, tokens));
    let takes_all = |word: Tokens| match &word[0].kind {
        Kind::Declare { .. } => word.len() == 1 || word.len() == 2 && is_splice(word),
        Kind::Name(name) => word.len() == 1 && &**name == "_",
        _ => false,
    };
    head.is_some_and(|head| !positional(head.left).chain(positional(head.right)).all(takes_all))
}

/// The `:(...)` that starts a definition.
pub(super) struct Head<'a> {
    pub name: &'a str,
    pub span: Span,
    pub exported: bool,
    pub is_macro: bool,
    pub left: Tokens<'a>,
    pub right: Tokens<'a>,
}

impl<'a> Head<'a> {
    pub fn of(tree: &'a Tree, statement: Tokens<'a>) -> Option<Self> {
        let Kind::Head { head, exported } = statement.first()?.kind else { return None };
        let [tokens] = &tree[head].statements[..] else { return None };
        let is_macro = tokens[0].kind == Kind::Keyword(Keyword::Macro);
        let tokens = &tokens[usize::from(is_macro)..];
        tokens.iter().enumerate().find_map(|(at, token)| {
            let Kind::Name(name) = &token.kind else { return None };
            let (left, right) = (&tokens[..at], &tokens[at + 1..]);
            let is_bare = token.starts_word && right.first().is_none_or(|next| next.starts_word);
            let head = Self { name, span: token.span, exported, is_macro, left, right };
            (is_bare && &**name != "_").then_some(head)
        })
    }

    pub fn shape(&self) -> Shape {
        let count = |side| {
            let min = positional(side).filter(|word| !is_splice(word)).count();
            Count { min, max: if positional(side).any(is_splice) { Count::ANY } else { min } }
        };
        let has_keywords = self.right.iter().any(|token| matches!(token.kind, Kind::Label(_)))
            || positional(self.right).filter(|word| is_splice(word)).count() > 1;
        Shape { left: count(self.left), right: count(self.right), has_keywords }
    }

    pub fn declaration(&self) -> Declaration<'a> {
        let sort = if self.is_macro { Sort::Macro } else { Sort::Function }(self.shape());
        Declaration { name: self.name, sort, exported: self.exported, span: self.span }
    }
}

/// The words of a head that are neither keywords nor their defaults.
fn positional(tokens: Tokens<'_>) -> impl Iterator<Item = Tokens<'_>> {
    let mut is_default = false;
    words(tokens).filter(move |word| {
        let is_label = matches!(word[0].kind, Kind::Label(_));
        !std::mem::replace(&mut is_default, is_label && word.len() == 1) && !is_label
    })
}

pub(super) fn is_splice(word: Tokens) -> bool {
    word.last().is_some_and(|token| token.kind == Kind::At)
}

/// The position of the `=>` that makes a statement a nameless function.
pub(super) fn lambda_arrow(tokens: Tokens) -> Option<usize> {
    let at = tokens.iter().position(|token| token.kind == Kind::Arrow || opens_block(token))?;
    (tokens[at].kind == Kind::Arrow).then_some(at)
}

/// Whether all that follows this token in its statement belongs to inner blocks.
fn opens_block(token: &Token) -> bool {
    matches!(token.kind, Kind::Keyword(Keyword::If | Keyword::Catch) | Kind::Collect)
}

/// What some words give to the block around them.
#[derive(Default)]
pub(super) struct Scan<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub braces: Vec<ListId>,
    /// How many tokens were looked at.
    pub work: usize,
}

impl<'a> Scan<'a> {
    pub fn statement(tree: &'a Tree, tokens: Tokens<'a>) -> Self {
        let mut scan = Self::default();
        let tokens = scan.enter(tree, tokens);
        scan.walk(tree, tokens);
        scan
    }

    /// Scans a row of patterns, or the part of a statement that starts an inner block.
    pub fn words(tree: &'a Tree, tokens: Tokens<'a>) -> Self {
        let mut scan = Self::default();
        scan.walk(tree, tokens);
        scan
    }

    /// Gives the tokens of a statement that are not inside a function.
    fn enter(&mut self, tree: &'a Tree, tokens: Tokens<'a>) -> Tokens<'a> {
        self.work += tokens.len();
        let head = Head::of(tree, tokens);
        self.declarations.extend(head.as_ref().map(Head::declaration));
        if head.is_some() || lambda_arrow(tokens).is_some() { &[] } else { tokens }
    }

    fn walk(&mut self, tree: &'a Tree, tokens: Tokens<'a>) {
        let mut rows = vec![(tokens, 0)];
        while let Some((tokens, at)) = rows.pop() {
            let Some(token) = tokens.get(at).filter(|token| !opens_block(token)) else { continue };
            rows.push((tokens, at + 1));
            self.work += 1;
            let mut descend = |scan: &mut Self, id: ListId| match &tree[id].statements[..] {
                _ if tree[id].bracket == Bracket::Curly => scan.braces.push(id),
                [only] if !tree[id].is_block => rows.push((scan.enter(tree, only), 0)),
                _ => {}
            };
            match &token.kind {
                &Kind::Declare { ref name, exported } => {
                    let sort =
                        if declares_variable(tokens, at) { Sort::Variable } else { Sort::Value };
                    self.declarations.push(Declaration { name, sort, exported, span: token.span });
                }
                &Kind::Group(id) | &Kind::Insertion(Part::Code(id, _)) => descend(self, id),
                Kind::String(parts) | Kind::Symbol(parts) | Kind::File(parts) => {
                    self.work += parts.len();
                    for part in parts.iter().rev() {
                        if let &Part::Code(id, _) = part {
                            descend(self, id);
                        }
                    }
                }
                _ => {}
            }
        }
    }
}

/// Whether the declaration at `at` is the whole left side of `= NEW`.
fn declares_variable(tokens: Tokens, at: usize) -> bool {
    let is_first = at == 0
        || matches!(
            tokens[at - 1].kind,
            Kind::Keyword(_) | Kind::Arrow | Kind::Bars | Kind::Operator(Operator::Either)
        );
    let [declaration, equals, new, ..] = &tokens[at..] else { return false };
    is_first
        && matches!(declaration.kind, Kind::Declare { .. })
        && equals.kind == Kind::Operator(Operator::Unify)
        && matches!(&new.kind, Kind::Name(name) if &**name == "NEW")
}
