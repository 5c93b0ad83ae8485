//! From the tokens of a line to its syntax tree.

use q_core::raw::number::{Radix, parse};
use q_core::raw::{Builtin, Diagnostic, MAX_NESTING, Result, Runtime, Source, Span, Symbol, Value};

use super::lower;
use super::syntax::{Form, Id, Initializer, Node, Subject, Tree};
use super::token::{Lexeme, Token};
use crate::qbal::data::{End, Queue, Side, Type};
use crate::qbal::run::access::{Access, Root};
use crate::qbal::run::arithmetic::*;
use crate::qbal::run::device::Port;

/// The operators that group to the left, loosest first.
static OPERATORS: [&[(&str, &Builtin)]; 3] = [
    &[
        ("==", &EQUAL),
        ("!=", &UNEQUAL),
        ("<", &LESS),
        (">", &GREATER),
        ("<=", &AT_MOST),
        (">=", &AT_LEAST),
        ("=>", &AT_LEAST),
    ],
    &[("+", &ADD), ("-", &SUBTRACT)],
    &[("\\", &MULTIPLY), ("/", &QUOTIENT), ("|", &REMAINDER)],
];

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
            return Err(self.error(self.span(), format!("`{word}` is predefined")));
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
            (_, span) => Err(self.error(*span, "a destination must be a queue or a function")),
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

    fn expression(&mut self, tightness: usize) -> Result<Id> {
        let Some(operators) = OPERATORS.get(tightness) else { return self.power() };
        let start = self.span();
        let (first, mut rest) = (self.expression(tightness + 1)?, Vec::new());
        while let Some((_, operator)) = operators.iter().find(|(own, _)| self.sign() == Some(own))
            && self.repeater != Some(self.at)
        {
            self.at += 1;
            let operand = self.expression(tightness + 1)?;
            rest.push((*operator, self.since(start), operand));
        }
        if rest.is_empty() {
            Ok(first)
        } else {
            self.add(Node::Fold(first, rest), self.since(start))
        }
    }

    fn power(&mut self) -> Result<Id> {
        let (start, base) = (self.span(), self.unary()?);
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::power)?;
        self.binary(base, &POWER, exponent, start)
    }

    fn binary(&mut self, x: Id, operator: &'static Builtin, y: Id, start: Span) -> Result<Id> {
        let span = self.since(start);
        self.add(Node::Fold(x, vec![(operator, span, y)]), span)
    }

    fn unary(&mut self) -> Result<Id> {
        let start = self.span();
        match self.sign() {
            Some(sign @ ("-" | "!")) => {
                self.at += 1;
                let operand = self.nested(Self::unary)?;
                let zero = self.add(Node::Constant(Value::int(0)), start)?;
                self.binary(zero, if sign == "-" { &SUBTRACT } else { &EQUAL }, operand, start)
            }
            Some("#") => {
                self.at += 1;
                let operand = self.nested(Self::unary)?;
                let term = self.with_prefixes(Access::default(), operand, start)?;
                self.add(Node::Count(term), self.since(start))
            }
            Some("*" | "$" | "%" | "&" | "@" | "~" | ":") => {
                let (prefixes, operand) = (self.prefixes()?, self.nested(Self::unary)?);
                let is_named = matches!(
                    self.nodes[operand].0,
                    Node::Term(_, Subject::None | Subject::Name(_))
                );
                if !is_named && (prefixes.outer > 0 || prefixes.is_code) {
                    return Err(self.error(self.since(start), "`:` and `~` go before a name"));
                }
                self.with_prefixes(prefixes, operand, start)
            }
            _ => self.primary(),
        }
    }

    fn prefixes(&mut self) -> Result<Access> {
        let (mut access, mut picks) = (Access::default(), 0);
        loop {
            match self.sign() {
                Some("*") => access.keeps = true,
                Some("$") => access.raises += 1,
                Some("%") => access.lowers += 1,
                Some("~") => access.is_code = true,
                Some(":") => access.outer += 1,
                Some("&" | "@") if picks == 2 => {
                    return Err(self.error(self.span(), "a queue takes at most two of `&` and `@`"));
                }
                Some(pick @ ("&" | "@")) => {
                    if picks == 0 && pick == "&" {
                        access.end = End::Bottom;
                    }
                    access.side = Some(if pick == "&" { Side::Input } else { Side::Output });
                    picks += 1;
                }
                _ => return Ok(access),
            }
            self.at += 1;
        }
    }

    /// Makes an operand a term, with a whole run of prefixes or with none.
    fn with_prefixes(&mut self, prefixes: Access, operand: Id, start: Span) -> Result<Id> {
        let span = self.since(start);
        match &mut self.nodes[operand] {
            (Node::Term(access, _), own) if !access.has_prefix() => {
                (*access, *own) =
                    (Access { root: access.root, span: access.span, ..prefixes }, span);
                Ok(operand)
            }
            (Node::Term(..), _) => Ok(operand),
            _ => self
                .add(Node::Term(Access { span, ..prefixes }, Subject::Expression(operand)), span),
        }
    }

    fn primary(&mut self) -> Result<Id> {
        let (start, tokens) = (self.span(), self.tokens);
        let term =
            |root, subject| Node::Term(Access { root, span: start, ..Access::default() }, subject);
        let node = match tokens.get(self.at).map(|token| &token.lexeme) {
            Some(Lexeme::Word(word)) if predefined(word).is_none() => {
                term(Root::Name, Subject::Name(self.name(word)?))
            }
            Some(Lexeme::Sign("(")) => {
                Node::Fold(self.bracketed(")", |own| own.expression(0))?, Vec::new())
            }
            Some(Lexeme::Sign("{")) => term(Root::Given, self.bracketed("}", Self::literal)?),
            Some(Lexeme::Sign("[")) => {
                let tree = self.bracketed("]", |own| own.statement(false))?;
                Node::Constant(lower::statement(self.cx, &tree, self.function)?.into())
            }
            single => {
                let node = match single {
                    Some(Lexeme::Word(word)) if let Some(root) = predefined(word) => {
                        term(root, Subject::None)
                    }
                    Some(Lexeme::Sign(";")) => term(Root::Counter, Subject::None),
                    Some(Lexeme::Sign("?")) => term(Root::Handles, Subject::None),
                    Some(Lexeme::Text(text)) => {
                        term(Root::Given, Subject::Model(Queue::text(self.cx, text)?))
                    }
                    Some(Lexeme::Digits(digits)) => {
                        match parse::integer(self.cx, digits, Radix::DECIMAL)? {
                            Some(number) => Node::Constant(self.cx.number(number)),
                            None => {
                                return Err(self.error(start, "a name cannot start with a digit"));
                            }
                        }
                    }
                    _ => return Err(self.expected("a number or a queue")),
                };
                self.at += 1;
                node
            }
        };
        self.add(node, self.since(start))
    }

    fn literal(&mut self) -> Result<Subject> {
        let mut items = Vec::new();
        while self.sign() != Some("}") && items.is_empty() || !items.is_empty() && self.eat(",") {
            items.push(self.expression(0)?);
        }
        let constant = |id: &Id| match &self.nodes[*id].0 {
            Node::Constant(atom) => Some(*atom),
            Node::Term(access, Subject::Model(queue)) if !access.has_prefix() => {
                Some((*queue).into())
            }
            _ => None,
        };
        Ok(match items.iter().map(constant).collect::<Option<Vec<_>>>() {
            Some(constants) => Subject::Model(Queue::literal(self.cx, &constants)?),
            None => Subject::Literal(items),
        })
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

    fn bracketed<T>(
        &mut self,
        closer: &str,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.at += 1;
        let inner = self.nested(inside)?;
        if self.eat(closer) { Ok(inner) } else { Err(self.expected(&format!("`{closer}`"))) }
    }

    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(too_deep().at(self.source.locate(self.cx, self.span())));
        }
        self.depth += 1;
        let inner = Runtime::deeper_with(self, inside);
        self.depth -= 1;
        inner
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

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.tokens.get(self.at).map(|token| &token.lexeme) {
            None => "the end of the line".to_owned(),
            Some(Lexeme::Text(_)) => "a string".to_owned(),
            Some(Lexeme::Digits(_)) => "a number".to_owned(),
            Some(Lexeme::Word(word)) => format!("`{word}`"),
            Some(Lexeme::Sign(sign)) => format!("`{sign}`"),
        };
        let error = self.error(self.span(), format!("expected {what}, but found {found}"));
        if self.sign() == Some("*") { error.with_help("`\\` multiplies") } else { error }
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
