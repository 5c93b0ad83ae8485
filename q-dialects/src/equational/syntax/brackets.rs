//! What stands in brackets: sequences, ranges, comprehensions and sections.
//!
//! A range or a comprehension becomes an application of the prelude's private functions.

use q_core::raw::MAX_NESTING;

use super::expression::Expecting;
use super::{Parser, Token};
use crate::equational::common::*;

impl Parser<'_> {
    /// Reads on from an opening bracket.
    pub(super) fn bracketed(&mut self, shape: Shape) -> Result<Node> {
        if self.brackets == MAX_NESTING {
            return self.refuse(format!("brackets nest more than {MAX_NESTING} deep"), self.last);
        }
        self.brackets += 1;
        let (open, mut inner): (_, Expecting) = (self.last, self.expecting);
        inner.stops_at_equals = false;
        let node = self.expecting(inner, |this| this.contents(shape, open))?;
        self.brackets -= 1;
        let close = shape.brackets()[1];
        match self.peek()? {
            Token::End => Err(self
                .fault(Diagnostic::new(Cause::EndOfInput, "this bracket is never closed"), open)),
            _ => self.expect(close).map(|()| node),
        }
    }

    fn item(&mut self) -> Result<Node> {
        self.operand(Power::LAMBDA)
    }

    fn constant(&self, value: Value) -> Node {
        self.node(Form::Constant(value), self.last)
    }

    fn sequence(
        &self,
        shape: Shape,
        items: &[Node],
        tail: Option<Node>,
        open: Span,
    ) -> Result<Node> {
        Ok(self.node(Form::Items(shape, Node::vector(self.cx, items)?, tail), open.to(self.last)))
    }

    fn contents(&mut self, shape: Shape, open: Span) -> Result<Node> {
        let close = shape.brackets()[1];
        if self.is_at(close)? {
            return Ok(self.constant(shape.empty()));
        }
        if shape == Shape::Tuple
            && let Some(section) = self.leading_operator()?
        {
            return Ok(section);
        }
        let first = self.item()?;
        match self.look()? {
            (Token::Reserved(":"), _) => return self.comprehension(shape, first, open),
            (Token::Reserved(")"), _) if shape == Shape::Tuple => return Ok(first),
            (Token::Operator(operator), span)
                if shape == Shape::Tuple && self.lexer.is_before(self.cx, ')') =>
            {
                return self
                    .take()
                    .map(|_| self.apply(self.node(Form::Name(operator), span), &[first]));
            }
            _ => {}
        }
        let (mut items, mut groups) = (vec![first], Vec::new());
        loop {
            if items.len() <= 2 && groups.is_empty() && self.accept("..")? {
                return self.range(shape, &items, open);
            }
            if self.accept(";")? {
                groups.push(self.sequence(
                    Shape::Tuple,
                    &std::mem::take(&mut items),
                    None,
                    open,
                )?);
            } else if !self.accept(",")? {
                break;
            }
            if self.is_at(close)? || matches!(self.peek()?, Token::End) {
                break;
            }
            self.cx.reserve(size_of_val(&items[..]) + size_of_val(&groups[..]))?;
            items.push(self.item()?);
        }
        if !groups.is_empty() {
            groups.extend(
                (!items.is_empty())
                    .then(|| self.sequence(Shape::Tuple, &items, None, open))
                    .transpose()?,
            );
            items = groups;
        }
        let tail = if self.accept("|")? { Some(self.item()?) } else { None };
        self.sequence(shape, &items, tail, open)
    }

    /// `(op)` and `(op Y)`.
    fn leading_operator(&mut self) -> Result<Option<Node>> {
        let (Token::Operator(operator), span) = self.look()? else { return Ok(None) };
        let name = self.node(Form::Name(operator), span);
        if self.lexer.is_before(self.cx, ')') {
            return self.take().map(|_| Some(name));
        }
        let is_infix =
            |level: &Level| !level.is_prefix() && operator.known() != Some(Known::Subtract);
        let Some(level) = operator.level().filter(is_infix) else { return Ok(None) };
        self.take()?;
        let right = self.operand(level.operands()[1])?;
        Ok(Some(self.apply_known(Known::Flip, span, &[name, right])))
    }

    /// A tuple is made from the list.
    fn in_shape(&self, shape: Shape, node: Node, open: Span) -> Node {
        if shape == Shape::Tuple { self.apply_known(Known::Tuple, open, &[node]) } else { node }
    }

    /// What is left out is `()`.
    fn range(&mut self, shape: Shape, start: &[Node], open: Span) -> Result<Node> {
        let is_endless = self.is_at(shape.brackets()[1])?;
        if is_endless && shape != Shape::Stream {
            return self.refuse("only a stream may have no end, as in `{1..}`", self.last);
        }
        let last = if is_endless { self.constant(UNIT) } else { self.item()? };
        let next = start.get(1).copied().unwrap_or_else(|| self.constant(UNIT));
        let function = if shape == Shape::Stream { Known::StreamRange } else { Known::ListRange };
        Ok(self.in_shape(shape, self.apply_known(function, open, &[start[0], next, last]), open))
    }

    /// `[E : P in Xs, T]` is `list_each (\P . if T then [E] else []) Xs`.
    fn comprehension(&mut self, shape: Shape, item: Node, open: Span) -> Result<Node> {
        let (inner, each) = match shape {
            Shape::Stream => (shape, Known::StreamEach),
            _ => (Shape::List, Known::ListEach),
        };
        let mut clauses = Vec::new();
        self.take()?;
        let mut in_clause = self.expecting;
        in_clause.allows_guards = true;
        self.list(|this| this.expecting(in_clause, Self::item).map(|clause| clauses.push(clause)))?;
        let mut rest = self.sequence(inner, &[item], None, open)?;
        for clause in clauses.into_iter().rev() {
            rest = match clause.spine() {
                (head, both) if head.is_known(Known::In) && both.len() == 2 => {
                    let form = Form::Lambda(self.as_pattern(both[0])?, rest, Some(inner));
                    self.apply_known(
                        each,
                        clause.span(),
                        &[self.node(form, clause.span()), both[1]],
                    )
                }
                _ => self.apply_known(
                    Known::IfElse,
                    clause.span(),
                    &[clause, rest, self.constant(inner.empty())],
                ),
            };
        }
        Ok(self.in_shape(shape, rest, open))
    }
}
