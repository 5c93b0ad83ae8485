//! Expressions: which terms are infix, and what each applies to, from right to left.

use super::lexer::Token;
use super::{Assignment, Id, Node, Parser};
use crate::catalog;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Noun,
    /// An operator alone in parentheses: a noun, with its unary form if it is juxtaposed.
    Enclosed,
    /// A quote with nothing to its left.
    Quote,
    /// An infix keyword, or a derived function.
    Verb,
    Operator,
    /// It assigns if a noun stands to its left.
    Colon {
        operator: Option<Value>,
        is_global: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Term {
    pub id: Id,
    pub class: Class,
}

impl Term {
    pub fn noun(id: Id) -> Term {
        Term { id, class: Class::Noun }
    }

    fn is_noun(self) -> bool {
        matches!(self.class, Class::Noun | Class::Enclosed)
    }

    fn is_infix(self) -> bool {
        !self.is_noun() && self.class != Class::Quote
    }
}

/// What takes the value of all that is to its right.
#[derive(Clone, Copy)]
struct Step {
    left: Option<Term>,
    function: Term,
}

/// The right end of an expression.
#[derive(Clone, Copy)]
struct Right {
    id: Id,
    /// Whether it lacks its last argument, so that what takes it is composed with it.
    is_train: bool,
}

impl Parser<'_> {
    /// Reads up to a semicolon, a closing bracket, or one of the words that end a query's phrase.
    pub(super) fn expression(&mut self, stops: &[&str]) -> Result<Id> {
        let mut steps = Vec::<Step>::new();
        while !matches!(self.peek(), None | Some(Token::Semicolon | Token::Close))
            && !self.is_at_stop(stops)
        {
            let function = self.term(stops)?;
            let left = steps.pop_if(|last| {
                last.left.is_none() && last.function.is_noun() && function.is_infix()
            });
            steps.push(Step { left: left.map(|step| step.function), function });
        }
        let Some(last) = steps.pop() else { return self.add(Node::Gap, self.span()) };
        let last = self.last_step(last)?;
        steps
            .into_iter()
            .try_rfold(last, |right, step| self.step(step, right))
            .map(|whole| whole.id)
    }

    fn is_at_stop(&self, stops: &[&str]) -> bool {
        stops.contains(&self.word())
    }

    fn last_step(&mut self, Step { left, function }: Step) -> Result<Right> {
        let span = self.ast.span(function.id);
        let Some(left) = left else {
            let is_train = function.is_infix() && self.ast.constant(function.id) != Some(IDENTITY);
            return Ok(Right { id: function.id, is_train });
        };
        let is_data =
            self.ast.constant(left.id).is_some_and(|value| Function::of(self.cx, value).is_none());
        let (node, is_train) = match function.class {
            Class::Colon { operator: None, is_global: true } if !is_data => {
                return Ok(Right { id: left.id, is_train: true });
            }
            Class::Colon { operator: None, is_global: true } => {
                (Node::Apply(left.id, vec![function.id]), false)
            }
            Class::Colon { operator, is_global } => {
                let value = self.add(Node::Gap, span)?;
                (
                    Node::Assign(Assignment {
                        target: left.id,
                        operator,
                        is_global,
                        value,
                        end: self.end(),
                    }),
                    false,
                )
            }
            _ => (Node::Apply(function.id, vec![left.id]), true),
        };
        let mut id = self.add(node, span)?;
        if is_train && self.ast.constant(function.id).is_none() {
            // A derived function may take one argument, so the other must be left out.
            let gap = self.add(Node::Gap, span)?;
            id = self.add(Node::Apply(function.id, vec![left.id, gap]), span)?;
        }
        Ok(Right { id, is_train })
    }

    fn step(&mut self, Step { left, function }: Step, right: Right) -> Result<Right> {
        let span = self.ast.span(function.id);
        let node = match (left, function.class) {
            (Some(left), Class::Colon { operator, is_global }) => Node::Assign(Assignment {
                target: left.id,
                operator,
                is_global,
                value: right.id,
                end: self.end(),
            }),
            (None, Class::Colon { operator: None, is_global: false }) => Node::Return(right.id),
            (None, Class::Quote) if right.is_train && self.follows_quote() => {
                return Err(self.error("`'` signals an error; a string has double quotes", span));
            }
            (None, Class::Quote) => Node::Signal(right.id),
            (None, Class::Operator) => {
                let help = match self.unary_form(function.id) {
                    _ if let Some(meant) = self.meant_operator(span) => {
                        format!("there is no such operator; did you mean `{meant}`?")
                    }
                    Some("count") => "this operator needs a left argument; its unary form is \
                        `count`, and a comment starts with `/`"
                        .to_owned(),
                    Some(keyword) => format!(
                        "this operator needs a left argument; its unary form is `{keyword}`"
                    ),
                    None => "this operator needs a left argument".to_owned(),
                };
                return Err(self.error(&help, span));
            }
            (Some(left), _) if right.is_train => {
                let outer = self.last_step(Step { left: Some(left), function })?;
                return self.compose(outer.id, right.id);
            }
            (None, _) if right.is_train => return self.compose(function.id, right.id),
            (Some(left), _) => Node::Apply(function.id, vec![left.id, right.id]),
            (None, Class::Enclosed) if let Some(keyword) = self.unary_form(function.id) => {
                return self
                    .apply(keyword, vec![right.id], span)
                    .map(|id| Right { id, is_train: false });
            }
            (None, _) => Node::Apply(function.id, vec![right.id]),
        };
        Ok(Right { id: self.add(node, span)?, is_train: false })
    }

    fn compose(&mut self, outer: Id, inner: Id) -> Result<Right> {
        let (span, quote) = (self.ast.span(outer), Function::iterator(self.cx, Adverb::Each)?);
        let quote = self.constant(quote, span)?;
        Ok(Right { id: self.add(Node::Apply(quote, vec![outer, inner]), span)?, is_train: true })
    }

    fn unary_form(&self, operator: Id) -> Option<&'static str> {
        let glyph = format!("{}:", self.ast.primitive(self.cx, operator)?);
        catalog::builtin(name_of_glyph(&glyph)).map(|builtin| builtin.name)
    }
}
