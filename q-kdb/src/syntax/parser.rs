//! The terms of an expression: names, literals, and all that stands in brackets.

use q_core::raw::{Source, Span};

use super::expression::{Class, Term};
use super::lexer::Token;
use super::{Ast, Compile, Control, Definition, Id, Node, Unit};
use crate::prelude::*;
use crate::{catalog, names};

const MOST_PARAMETERS: usize = 8;

#[cold]
pub fn parse_error(help: &str) -> Diagnostic {
    Diagnostic::new(Cause::Read, "parse").with_help(help)
}

pub struct Parser<'a> {
    pub(super) cx: &'a mut Runtime,
    pub ast: Ast,
    source: Source,
    tokens: &'a [(Token, Span)],
    pub(super) at: usize,
    /// The library's name for the lambda that is being defined.
    keyword: Option<Symbol>,
    compile: Compile,
}

impl AsRef<Runtime> for Parser<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl<'a> Parser<'a> {
    pub fn new(
        cx: &'a mut Runtime,
        source: Source,
        tokens: &'a [(Token, Span)],
        compile: Compile,
    ) -> Parser<'a> {
        Parser { cx, ast: Ast::default(), source, tokens, at: 0, keyword: None, compile }
    }

    /// All of the tokens, as one expression or a sequence.
    pub fn statement(&mut self) -> Result<Id> {
        let all = self.items()?;
        if let [only] = all[..] { Ok(only) } else { self.add(Node::Sequence(all), self.span()) }
    }

    /// The right side of one of the library's definitions.
    pub fn definition(&mut self, name: Symbol) -> Result<Id> {
        // The name and the colon are known.
        self.at = 2;
        self.keyword = Some(name).filter(|_| self.peek() == Some(Token::Open(b'{')));
        self.statement()
    }

    pub(super) fn peek(&self) -> Option<Token> {
        self.tokens.get(self.at).map(|(token, _)| *token)
    }

    /// Of the next token, or else the last.
    pub(super) fn span(&self) -> Span {
        self.tokens
            .get(self.at)
            .or(self.tokens.last())
            .map_or_else(Span::default, |(_, span)| *span)
    }

    /// Where the token that was read last ends.
    pub(super) fn end(&self) -> usize {
        self.tokens[self.at - 1].1.range().end
    }

    /// The text of the next token, if it is a name or an operator.
    pub(super) fn word(&self) -> &str {
        match self.peek() {
            Some(Token::Name | Token::Operator) => &self.source.text(self.cx)[self.span().range()],
            _ => "",
        }
    }

    pub(super) fn accept(&mut self, word: &str) -> bool {
        let is_there = self.word() == word;
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn add(&mut self, node: Node, span: Span) -> Result<Id> {
        self.ast.add(self.cx, node, span)
    }

    pub(super) fn constant(&mut self, value: impl Into<Value>, span: Span) -> Result<Id> {
        self.add(Node::Constant(value.into()), span)
    }

    /// Applies a keyword or an operator.
    pub(super) fn apply(&mut self, name: &str, arguments: Vec<Id>, span: Span) -> Result<Id> {
        let function = catalog::require(self.cx, name)?;
        let callee = self.constant(function, span)?;
        self.add(Node::Apply(callee, arguments), span)
    }

    pub(super) fn placed(&self, error: Diagnostic, span: Span) -> Diagnostic {
        error.at(self.source.locate(self.cx, span))
    }

    pub(super) fn error(&self, help: &str, span: Span) -> Diagnostic {
        self.placed(parse_error(help), span)
    }

    /// The operator that was meant, if this one ends another language's.
    pub(super) fn meant_operator(&self, span: Span) -> Option<&'static str> {
        let before = &self.source.text(self.cx)[..span.range().end];
        let known = [
            ("==", "="),
            ("!=", "<>"),
            ("&&", "and"),
            ("||", "or"),
            ("**", "xexp"),
            ("+=", "+:"),
            ("-=", "-:"),
            ("*=", "*:"),
            (":=", ":"),
            ("=>", ">="),
            ("=<", "<="),
        ];
        known.into_iter().find(|(other, _)| before.ends_with(other)).map(|(_, own)| own)
    }

    pub(super) fn follows_quote(&self) -> bool {
        self.tokens[self.at - 1].0 == Token::Iterator(Adverb::Each)
    }

    /// Expressions with semicolons between, and then their closing bracket if there is one.
    pub(super) fn items(&mut self) -> Result<Vec<Id>> {
        let mut items = Vec::new();
        loop {
            items.push(self.expression(&[])?);
            let end = self.peek();
            self.at += 1;
            if end != Some(Token::Semicolon) {
                return Ok(items);
            }
        }
    }

    /// A term, with the brackets and iterators that follow it.
    pub(super) fn term(&mut self, stops: &[&str]) -> Result<Term> {
        let mut term = Runtime::deeper_with(self, |this| this.primary(stops))?;
        loop {
            let span = self.span();
            match self.peek() {
                Some(Token::Open(b'[')) => {
                    self.at += 1;
                    let arguments = Runtime::deeper_with(self, Self::items)?;
                    term = Term::noun(self.application(term.id, arguments)?);
                }
                Some(Token::Iterator(adverb)) if !self.is_signal_after(term) => {
                    self.at += 1;
                    let iterator = Function::iterator(self.cx, adverb)?;
                    let iterator = self.constant(iterator, span)?;
                    let whole = Span::new(self.ast.span(term.id).range().start, span.range().end);
                    term = Term {
                        id: self.add(Node::Apply(iterator, vec![term.id]), whole)?,
                        class: Class::Verb,
                    };
                }
                _ => return Ok(term),
            }
        }
    }

    /// In `x:'y` and `x:'[f;g]` the quote starts the value.
    fn is_signal_after(&self, term: Term) -> bool {
        let next = self.tokens.get(self.at + 1).map(|(token, _)| *token);
        matches!(term.class, Class::Colon { operator: None, .. })
            && self.peek() == Some(Token::Iterator(Adverb::Each))
            && !matches!(next, None | Some(Token::Semicolon | Token::Close))
    }

    fn application(&mut self, callee: Id, mut arguments: Vec<Id>) -> Result<Id> {
        let span = self.ast.span(callee);
        let is_whole = !arguments.iter().any(|each| self.ast.is_gap(*each));
        match self.ast.primitive(self.cx, callee) {
            Some("$") if arguments.len() > 2 => {
                return self.add(Node::Control(Control::Cond, arguments), span);
            }
            Some(":") if arguments.len() > 2 && is_whole => {
                return Err(self.placed(nyi("pattern conditionals"), span));
            }
            _ if arguments.len() == 1 && !is_whole => {
                arguments[0] = self.constant(IDENTITY, span)?
            }
            _ => {}
        }
        self.add(Node::Apply(callee, arguments), span)
    }

    fn primary(&mut self, stops: &[&str]) -> Result<Term> {
        let (span, word) = (self.span(), self.word().to_owned());
        let token = self.peek().expect("a term is read where there is a token");
        self.at += 1;
        match token {
            Token::Literal(value) => self.constant(value, span).map(Term::noun),
            Token::Name => self.name(&word, span, stops),
            Token::Operator => self.operator(&word, span),
            Token::Iterator(adverb) => {
                let iterator = Function::iterator(self.cx, adverb)?;
                let class = if adverb == Adverb::Each { Class::Quote } else { Class::Noun };
                Ok(Term { id: self.constant(iterator, span)?, class })
            }
            Token::Open(b'(') => self.parenthesised(span),
            Token::Open(b'{') => self.lambda(span).map(Term::noun),
            _ => {
                let all = self.items()?;
                self.add(Node::Sequence(all), span).map(Term::noun)
            }
        }
    }

    fn name(&mut self, word: &str, span: Span, stops: &[&str]) -> Result<Term> {
        let is_assigned = matches!(self.word(), ":" | "::") && !self.ends_after_next();
        if let Some(control) = Control::of_word(word).filter(|_| !is_assigned) {
            if self.peek() != Some(Token::Open(b'[')) {
                return Err(self.error(
                    &format!(
                        "{word} needs its expressions in square brackets, as in `{word}[x;y]`"
                    ),
                    span,
                ));
            }
            self.at += 1;
            let all = self.items()?;
            return self.add(Node::Control(control, all), span).map(Term::noun);
        }
        if matches!((word, self.word()), ("order" | "group", "by"))
            && !stops.is_empty()
            && !stops.contains(&"by")
        {
            return Err(self.error("`by` comes before `from`, and `xasc` sorts the result", span));
        }
        let is_template = matches!(word, "select" | "exec" | "update" | "delete");
        if is_template && !is_assigned {
            return self.query(word, span, stops).map(Term::noun);
        }
        let known = if self.source.is_library(self.cx) {
            catalog::find(self.cx, word)?
        } else {
            names::keyword(self.cx, word)?
        };
        let Some(value) = known else {
            if is_template || Control::of_word(word).is_some() {
                return Err(self.placed(names::reserved(word), span));
            }
            let name = self.cx.intern(word)?;
            return self.add(Node::Name(name), span).map(Term::noun);
        };
        let id = self.constant(value, span)?;
        let is_infix = !word.starts_with('.') && is_binary(self.cx, value)?;
        if is_assigned && (!is_infix || !self.follows_target()) {
            return Err(self.placed(names::reserved(word), span));
        }
        let class = match is_infix {
            true if is_assigned => Class::Colon {
                operator: Some(value),
                is_global: !self.accept(":") && self.accept("::"),
            },
            true => Class::Verb,
            false => Class::Noun,
        };
        Ok(Term { id, class })
    }

    fn ends_after_next(&self) -> bool {
        matches!(self.tokens.get(self.at + 1), None | Some((Token::Semicolon | Token::Close, _)))
    }

    /// Whether the keyword that was just read may be the operator of an assignment, as in `a or:b`.
    fn follows_target(&self) -> bool {
        let before = self.at.checked_sub(2).map(|at| self.tokens[at]);
        before.is_some_and(|(token, span)| match token {
            Token::Name => !catalog::is_keyword(&self.source.text(self.cx)[span.range()]),
            token => token == Token::Close,
        })
    }

    fn operator(&mut self, word: &str, span: Span) -> Result<Term> {
        let (glyph, colons) = match word.trim_end_matches(':') {
            "0" | "1" | "2" => (word, 0),
            glyph => (glyph, word.len() - glyph.len()),
        };
        let is_global = colons == 2;
        let (value, class) = match glyph {
            "" if is_global => (IDENTITY, Class::Colon { operator: None, is_global }),
            "" => (catalog::require(self.cx, ":")?, Class::Colon { operator: None, is_global }),
            _ if colons == 0 => (catalog::require(self.cx, glyph)?, Class::Operator),
            _ => {
                let operator = catalog::require(self.cx, glyph)?;
                let unary = catalog::find(self.cx, name_of_glyph(&word[..=glyph.len()]))?;
                (unary.unwrap_or(operator), Class::Colon { operator: Some(operator), is_global })
            }
        };
        Ok(Term { id: self.constant(value, span)?, class })
    }

    fn parenthesised(&mut self, span: Span) -> Result<Term> {
        if self.peek() == Some(Token::Open(b'[')) {
            return self.table(span).map(Term::noun);
        }
        let is_operator = self.peek() == Some(Token::Operator) && self.ends_after_next();
        let items = self.items()?;
        Ok(match items[..] {
            [only] if self.ast.is_gap(only) => {
                let empty = List::empty(self.cx, Type::Mixed)?;
                Term::noun(self.constant(empty, span)?)
            }
            [id] => Term { id, class: if is_operator { Class::Enclosed } else { Class::Noun } },
            _ => Term::noun(self.apply("enlist", items, span)?),
        })
    }

    /// `([k:..] v:..)`, `([] v:..)`, or the dictionary `([k:..])`.
    fn table(&mut self, span: Span) -> Result<Id> {
        self.at += 1;
        let [keys, values] = [self.items()?, self.items()?].map(|mut columns| {
            columns.retain(|column| !self.ast.is_gap(*column));
            columns
        });
        let mut used = Vec::new();
        let mut side = |this: &mut Self, columns: &[Id]| {
            let (names, columns) = this.named(columns, &mut used)?;
            let columns = match columns[..] {
                [] => this.constant(List::empty(this.cx, Type::Mixed)?, span)?,
                _ => this.apply("enlist", columns, span)?,
            };
            let names = this.constant(names, span)?;
            this.apply("!", vec![names, columns], span)
        };
        if values.is_empty() {
            return side(self, &keys);
        }
        let mut tables = Vec::new();
        for columns in [keys, values].iter().filter(|columns| !columns.is_empty()) {
            let dict = side(self, columns)?;
            tables.push(self.apply("flip", vec![dict], span)?);
        }
        if let [only] = tables[..] { Ok(only) } else { self.apply("!", tables, span) }
    }

    fn lambda(&mut self, open: Span) -> Result<Id> {
        let (outer, keyword) = (std::mem::take(&mut self.ast), self.keyword.take());
        let mut signature = None;
        if self.peek() == Some(Token::Open(b'[')) {
            self.at += 1;
            signature = Some(self.items()?);
        }
        if signature.as_ref().is_some_and(|all| all.len() > MOST_PARAMETERS) {
            let error = Diagnostic::syntax("params").with_help("a lambda has at most 8 parameters");
            return Err(self.placed(error, open));
        }
        let body = self.items()?;
        let span = Span::new(open.range().start, self.end());
        let body = self.add(Node::Sequence(body), open)?;
        let ast = std::mem::replace(&mut self.ast, outer);
        let text = match keyword {
            Some(name) => List::text(self.cx, symbol_bytes(self.cx, name)),
            None => List::text(self.cx, &self.source.text(self.cx)[span.range()]),
        }?;
        let name = keyword.or_else(|| self.assigned_name(open));
        let unit = Unit { ast: &ast, source: Some(self.source) };
        let lambda =
            (self.compile)(self.cx, unit, Definition { signature, body, text, keyword, name })?;
        self.constant(lambda, span)
    }

    /// The name in `name:{..}`, for traces.
    fn assigned_name(&self, open: Span) -> Option<Symbol> {
        let at = self.tokens.partition_point(|(_, span)| span.range().start < open.range().start);
        let [.., (Token::Name, name), (Token::Operator, colon)] = self.tokens[..at] else {
            return None;
        };
        let text = self.source.text(self.cx);
        self.cx.find_symbol(&text[name.range()]).filter(|_| text[colon.range()].starts_with(':'))
    }
}
