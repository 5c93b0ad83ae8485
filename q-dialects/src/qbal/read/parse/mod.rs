//! From the tokens of a line to its syntax tree.

mod expression;
mod mistake;

use q_core::raw::{Diagnostic, MAX_NESTING, Result, Runtime, Source, Span, Symbol};

use super::syntax::{Form, Id, Initializer, Node, Subject, Tree};
use super::token::{Lexeme, Token};
use crate::qbal::data::{Side, Type};
use crate::qbal::run::access::{Access, Root};
use crate::qbal::run::device::Port;

pub struct Parser<'a> {
    cx: &'a mut Runtime,
    source: Source,
    /// The function whose body this is in.
    function: Option<Symbol>,
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    nodes: Vec<(Node, Span)>,
    /// Which token is a `=>` that is no comparison.
    repeater: Option<usize>,
}

impl AsRef<Runtime> for Parser<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

pub fn too_deep() -> Diagnostic {
    Diagnostic::syntax(format!("the source is nested more than {MAX_NESTING} deep"))
}

impl<'a> Parser<'a> {
    /// There must be a token.
    pub fn new(
        cx: &'a mut Runtime,
        source: Source,
        function: Option<Symbol>,
        tokens: &'a [Token],
    ) -> Self {
        Parser { cx, source, function, tokens, at: 0, depth: 0, nodes: Vec::new(), repeater: None }
    }

    pub fn line(mut self, allows_query: bool) -> Result<Tree> {
        let tree = self.statement(allows_query)?;
        if self.at < self.tokens.len() {
            return Err(self.expected("the end of the line"));
        }
        Ok(tree)
    }

    fn statement(&mut self, allows_query: bool) -> Result<Tree> {
        let (start, outer_nodes) = (self.span(), std::mem::take(&mut self.nodes));
        let repeater = self.find_repeater()?;
        let outer_repeater = std::mem::replace(&mut self.repeater, repeater);
        let form = match self.word().map(Type::parse).transpose()?.flatten() {
            Some(ty) => self.declaration(ty)?,
            None => self.transfer()?,
        };
        if matches!(form, Form::Query(_)) && !allows_query {
            return Err(self.expected("`->`, `<-` or `=`"));
        }
        self.repeater = outer_repeater;
        let nodes = std::mem::replace(&mut self.nodes, outer_nodes);
        Ok(Tree { source: self.source, span: self.since(start), nodes, form })
    }

    /// The last `=>` outside brackets, in a statement with no other arrow and no `=`.
    fn find_repeater(&self) -> Result<Option<usize>> {
        let (mut depth, mut last) = (0_usize, None);
        for (at, token) in self.tokens.iter().enumerate().skip(self.at) {
            self.cx.charge(1)?;
            match (&token.lexeme, depth) {
                (Lexeme::Sign("(" | "{" | "["), _) => depth += 1,
                (Lexeme::Sign(")" | "}" | "]"), 0) => break,
                (Lexeme::Sign(")" | "}" | "]"), _) => depth -= 1,
                (Lexeme::Sign("->" | "<-" | "="), 0) => return Ok(None),
                (Lexeme::Sign("=>"), 0) => last = Some(at),
                _ => {}
            }
        }
        Ok(last)
    }

    fn declaration(&mut self, ty: Type) -> Result<Form> {
        self.at += 1;
        let word = self.word().ok_or_else(|| self.expected("a name"))?;
        if predefined(word).is_some() {
            return Err(self
                .error(self.span(), format!("`{word}` is predefined"))
                .with_help("choose another name"));
        }
        let name = self.name(word)?;
        let initializer = match self.eat("=") {
            true => Initializer::Source(self.side()?),
            false => Initializer::None,
        };
        Ok(Form::Declare { ty, name, initializer })
    }

    fn transfer(&mut self) -> Result<Form> {
        self.refuse_revision()?;
        let first = self.side()?;
        Ok(match self.sign() {
            Some(arrow @ ("->" | "<-")) => {
                let mut chain = vec![first];
                while self.eat(arrow) {
                    if self.sign() == Some(arrow) {
                        return Err(self.expected("a queue"));
                    }
                    chain.push(self.side()?);
                }
                if arrow == "<-" {
                    chain.reverse();
                }
                chain[1..].iter().try_for_each(|to| self.destination(*to).map(drop))?;
                Form::Attach(chain)
            }
            _ if self.eat("=") => Form::Assign { to: self.destination(first)?, from: self.side()? },
            _ if self.eat("=>") => {
                let to = self.side()?;
                Form::Repeat { from: first, to: self.destination(to)? }
            }
            _ => Form::Query(first),
        })
    }

    /// Names the declarations of the language's unfinished revision.
    fn refuse_revision(&self) -> Result<()> {
        let next = self.tokens.get(self.at + 1).map(|token| &token.lexeme);
        let (Some(word), Some(Lexeme::Word(_))) = (self.word(), next) else { return Ok(()) };
        let feature = match (word, word.trim_start_matches(['Q', 'F'])) {
            ("context", _) => "contexts",
            ("class", _) => "classes",
            (_, "char" | "int" | "long" | "float" | "expr" | "type" | "var") => "typed queues",
            _ => return Ok(()),
        };
        Err(self.error(self.span(), format!("{feature} are not supported")))
    }

    fn destination(&self, id: Id) -> Result<Id> {
        match &self.nodes[id] {
            (Node::Term(_, Subject::None | Subject::Name(_)), _) => Ok(id),
            (_, span) => Err(self
                .error(*span, "a destination must be a queue or a function")
                .with_help("data goes the way that the arrow points, or to the left of `=`")),
        }
    }

    /// An expression, or a blank.
    fn side(&mut self) -> Result<Id> {
        let is_over = self.at == self.tokens.len() || self.repeater == Some(self.at);
        if is_over || matches!(self.sign(), Some("->" | "<-" | "=" | "]")) {
            let span = self.span();
            let access = Access { root: Root::Blank, span, ..Access::default() };
            return self.add(Node::Term(access, Subject::None), span);
        }
        self.expression(0)
    }

    /// Passes a word that must be a name.
    fn name(&mut self, word: &str) -> Result<Symbol> {
        if Type::parse(word)?.is_some() {
            return Err(
                self.error(self.span(), format!("`{word}` is a type, and cannot be a name"))
            );
        }
        self.at += 1;
        self.cx.intern(word)
    }

    fn add(&mut self, node: Node, span: Span) -> Result<Id> {
        self.cx.reserve(size_of_val(&self.nodes[..]))?;
        self.nodes.push((node, span));
        Ok(self.nodes.len() - 1)
    }

    fn sign(&self) -> Option<&'static str> {
        match self.tokens.get(self.at)?.lexeme {
            Lexeme::Sign(sign) => Some(sign),
            _ => None,
        }
    }

    fn word(&self) -> Option<&'a str> {
        match &self.tokens.get(self.at)?.lexeme {
            Lexeme::Word(word) => Some(word),
            _ => None,
        }
    }

    fn eat(&mut self, sign: &str) -> bool {
        let is_next = self.sign() == Some(sign);
        self.at += usize::from(is_next);
        is_next
    }

    /// Of the next token, or else just after the last.
    fn span(&self) -> Span {
        self.tokens.get(self.at).map(|token| token.span).unwrap_or_else(|| {
            let end = self.tokens[self.at - 1].span.range().end;
            Span::new(end, end)
        })
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::syntax(message).at(self.source.locate(self.cx, span))
    }
}

/// The queue that a reserved word names.
fn predefined(word: &str) -> Option<Root> {
    let side = match word.trim_matches(['\'', '?']) {
        "code" => return Some(Root::Code),
        "in" => Side::Input,
        "out" => Side::Output,
        _ => return None,
    };
    Some(Root::Port(Port {
        side,
        is_text: word.starts_with('\''),
        is_variable: word.ends_with('?'),
    }))
}
