//! Expressions: operators, prefixes, and the terms that they apply to.

use q_core::raw::number::{Radix, parse};
use q_core::raw::{Builtin, MAX_NESTING, Result, Runtime, Span, Value};

use super::{Parser, predefined, too_deep};
use crate::qbal::data::{End, Queue, Side};
use crate::qbal::read::lower;
use crate::qbal::read::syntax::{Id, Node, Subject};
use crate::qbal::read::token::Lexeme;
use crate::qbal::run::access::{Access, Root};
use crate::qbal::run::arithmetic::*;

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

impl Parser<'_> {
    pub(super) fn expression(&mut self, tightness: usize) -> Result<Id> {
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
}
