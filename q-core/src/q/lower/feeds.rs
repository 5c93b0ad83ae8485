//! The sequences that braces and loops read by index.

use super::stepping::{self, DECLINED};
use super::*;
use crate::q::ast::Expr as Syntax;
use crate::q::data::lazy;
use crate::q::library::operators::{ADD, AT_MOST, LESS, MULTIPLY, SUBTRACT};
use crate::q::state::Steppers;
use crate::q::support::{loops, matching};

/// The sequences whose lengths and elements the VM reads by itself.
const WHOLE: Kinds = Kinds::of(&[Kind::Vector, Kind::String]);
const PAIR: Kinds = Kinds::of(&[Kind::Pair]);
const NOTES: Kinds = Kinds::of(&[Kind::Instance]);

/// A sequence that has been evaluated, to be read by index.
#[derive(Clone, Copy)]
pub enum Feed {
    /// Integers from `first`, or from 0, at the indices that `limit` admits against `bound`.
    Counting { first: Option<Var>, limit: &'static Builtin, bound: Var },
    /// `length` is how many elements it is known to have. See [`loops::SHORT_CUT`] for the last.
    Stored { sequence: Var, length: Var, short_cut: Var },
}

impl Lowerer<'_> {
    /// Notes that a loop alone reads what a node makes, and so all stages that are written in it.
    pub(super) fn note_read_once(&mut self, node: NodeId) {
        let mut nodes = vec![node];
        while let Some(node) = nodes.pop() {
            match (&self.ast[node].expr, self.ast.called_builtin(node)) {
                (Syntax::Braces(_), _) | (_, Some("lines")) => {}
                (Syntax::Call(call), Some("map" | "take" | "drop" | "upto" | "downto")) => {
                    nodes.extend(call.sole_left())
                }
                (Syntax::Call(call), Some("where" | "while" | "until" | "zip")) => {
                    nodes.extend(call.sole_left().into_iter().chain(call.sole_right()))
                }
                _ => continue,
            }
            self.read_once.insert(node);
        }
    }

    /// Evaluates the source of a loop. A range that is written out is never made.
    pub(super) fn feed(&mut self, node: NodeId, steps: &mut Vec<Expr>) -> Result<Feed> {
        let ast = self.ast;
        let Syntax::Call(call) = &ast[node].expr else {
            return self.stored_feed(node, &loops::INDEXED, steps);
        };
        let (name, bounds) = (ast.called_builtin(node), call.sole_left().zip(call.sole_right()));
        let digits = bounds.and_then(|(start, _)| match &ast[start].expr {
            Syntax::Number(digits) => digits.parse::<u32>().ok(),
            _ => None,
        });
        let is_counting =
            matches!((name, digits), (Some("to" | "for"), _) | (Some("upto"), Some(_)));
        let Some((start, end)) = bounds.filter(|_| is_counting) else {
            return self.stored_feed(node, &loops::INDEXED, steps);
        };
        self.within(node, |this| {
            let first = this.temporaries((digits != Some(0)).then_some(start), steps)?.pop();
            let mut bound = this.temporaries([end], steps)?[0];
            if let (Some(first), None) = (first, digits) {
                steps.push(this.call_on(&loops::CHECK_INTEGER, [first])?);
            }
            let (check, limit) = if name == Some("upto") {
                (&loops::CHECK_REAL, &AT_MOST)
            } else {
                (&loops::CHECK_INTEGER, &LESS)
            };
            steps.push(this.call_on(check, [bound])?);
            if let (Some(first), false) = (first, name == Some("for")) {
                let distance = this.call_on(&SUBTRACT, [bound, first])?;
                bound = this.temporary(distance, steps);
            }
            Ok(Feed::Counting { first, limit, bound })
        })
    }

    pub(super) fn stored_feed(
        &mut self,
        node: NodeId,
        coercion: &'static Builtin,
        steps: &mut Vec<Expr>,
    ) -> Result<Feed> {
        self.within(node, |this| {
            let value = this.temporaries([node], steps)?[0];
            this.feed_of(value, coercion, steps)
        })
    }

    pub(super) fn feed_of(
        &mut self,
        value: Var,
        coercion: &'static Builtin,
        steps: &mut Vec<Expr>,
    ) -> Result<Feed> {
        let (is_whole, same) = (self.is_of(value, WHOLE), self.ir.local(value));
        let coerced = self.call_on(coercion, [value])?;
        let sequence = self.ir.branch(is_whole, same, coerced);
        let sequence = self.temporary(sequence, steps);
        let length = self.call_on(&loops::KNOWN_LENGTH, [sequence])?;
        let short_cut = self.unless_whole(&loops::SHORT_CUT, &[sequence])?;
        Ok(Feed::Stored {
            sequence,
            length: self.temporary(length, steps),
            short_cut: self.temporary(short_cut, steps),
        })
    }

    /// `false` if the first argument is a whole vector or string, and else the call of a builtin.
    pub(super) fn unless_whole(
        &mut self,
        builtin: &'static Builtin,
        arguments: &[Var],
    ) -> Result<Expr> {
        let operands = self.locals(arguments);
        let call = self.call(builtin, operands)?;
        let Some(&first) = arguments.first() else { return Ok(call) };
        let (is_whole, no) = (self.is_of(first, WHOLE), self.constant(Value::FALSE)?);
        Ok(self.ir.branch(is_whole, no, call))
    }

    /// Gives `then` if the feed has an element at `index`, and `otherwise` if not.
    pub(super) fn if_reaches(
        &mut self,
        feed: Feed,
        index: Var,
        then: Expr,
        otherwise: Expr,
    ) -> Result<Expr> {
        let has = match feed {
            Feed::Counting { limit, bound, .. } => self.call_on(limit, [index, bound])?,
            Feed::Stored { sequence, length, short_cut } => {
                let has = stepping::steppers(self.cx)?.has;
                let (has, operands) =
                    (self.constant(self.cx.get(has))?, self.locals(&[short_cut, index]));
                let (stepped, forced) = (
                    self.ir.call(has, operands),
                    self.call_on(&loops::REACHES, [sequence, index])?,
                );
                let stepped = self.unless_declined(stepped, DECLINED, forced)?;
                let (is_noted, yes) = (
                    self.is_below_note(index, short_cut, lazy::LEAST)?,
                    self.constant(Value::TRUE)?,
                );
                let stepped = self.ir.branch(is_noted, yes, stepped);
                let (has_notes, other) = (
                    self.is_of(short_cut, NOTES),
                    self.unless_whole(&loops::REACHES, &[sequence, index])?,
                );
                let is_found = self.ir.branch(has_notes, stepped, other);
                let (is_known, yes) =
                    (self.call_on(&LESS, [index, length])?, self.constant(Value::TRUE)?);
                self.ir.branch(is_known, yes, is_found)
            }
        };
        Ok(self.ir.branch(has, then, otherwise))
    }

    /// The element at an index that the feed reaches.
    pub(super) fn read(&mut self, feed: Feed, index: Var) -> Result<Expr> {
        self.read_by(feed, index, |this, steppers, operands| {
            let item = this.constant(this.cx.get(steppers.item))?;
            Ok(this.ir.call(item, operands))
        })
    }

    /// The same, where it may be part of a condition. The call for a lazy element is then the slow
    /// path of a primitive, so that the condition can still be plain branches.
    pub(super) fn read_in_braces(&mut self, feed: Feed, index: Var) -> Result<Expr> {
        self.read_by(feed, index, |this, steppers, operands| {
            let item = this.constant(this.cx.get(steppers.item_of_pair))?;
            let both = this.ir.prim(Prim::Cons, operands);
            let call = this.ir.index_or_call(item, both);
            Ok(this.ir.bounded(call))
        })
    }

    fn read_by(
        &mut self,
        feed: Feed,
        index: Var,
        step: impl FnOnce(&mut Self, Steppers, Vec<Expr>) -> Result<Expr>,
    ) -> Result<Expr> {
        let (sequence, short_cut) = match feed {
            Feed::Counting { first: None, .. } => return Ok(self.ir.local(index)),
            Feed::Counting { first: Some(first), .. } => return self.call_on(&ADD, [first, index]),
            Feed::Stored { sequence, short_cut, .. } => (sequence, short_cut),
        };
        let (steppers, operands) = (stepping::steppers(self.cx)?, self.locals(&[short_cut, index]));
        let (stepped, forced) =
            (step(self, steppers, operands)?, self.call_on(&matching::ELEMENT, [sequence, index])?);
        let stepped = self.unless_declined(stepped, DECLINED, forced)?;
        let operands = [self.note(short_cut, lazy::NEAR)?, self.ir.local(index)];
        let (is_known, known) = (
            self.is_below_note(index, short_cut, lazy::KNOWN)?,
            self.call(&matching::ELEMENT, operands)?,
        );
        let (has_notes, of_lazy) =
            (self.is_of(short_cut, NOTES), self.ir.branch(is_known, known, stepped));
        let of_range = self.term(short_cut, index)?;
        let (has_none, other) =
            (self.is(short_cut, Value::FALSE)?, self.ir.branch(has_notes, of_lazy, of_range));
        let element = self.call_on(&matching::ELEMENT, [sequence, index])?;
        Ok(self.ir.branch(has_none, element, other))
    }

    /// A term of a range, from its short cut.
    fn term(&mut self, range: Var, index: Var) -> Result<Expr> {
        let factors = [self.call_on(&matching::TAIL, [range])?, self.ir.local(index)];
        let addends = [self.call_on(&matching::HEAD, [range])?, self.call(&MULTIPLY, factors)?];
        let (has_step, stepped) = (self.is_of(range, PAIR), self.call(&ADD, addends)?);
        let consecutive = self.call_on(&ADD, [range, index])?;
        Ok(self.ir.branch(has_step, stepped, consecutive))
    }

    fn note(&mut self, notes: Var, field: usize) -> Result<Expr> {
        let operands = [self.constant(lazy::NOTES)?, self.index(field)?, self.ir.local(notes)];
        self.call(&stepping::NOTE, operands)
    }

    fn is_below_note(&mut self, index: Var, notes: Var, field: usize) -> Result<Expr> {
        let operands = [self.ir.local(index), self.note(notes, field)?];
        self.call(&LESS, operands)
    }

    pub(super) fn successor(&mut self, index: Var) -> Result<Expr> {
        let operands = [self.ir.local(index), self.index(1)?];
        self.call(&ADD, operands)
    }

    /// `L @|`
    pub(super) fn each_element(&mut self, sequence: NodeId) -> Result<Expr> {
        let mut steps = Vec::new();
        self.note_read_once(sequence);
        let (feed, label, index) =
            (self.feed(sequence, &mut steps)?, self.ir.label(), self.ir.var());
        let (element, next) = (self.read(feed, index)?, self.successor(index)?);
        let others = self.ir.continue_(label, [next]);
        let (choice, fail) = (self.ir.choose(element, others), self.ir.fail());
        let (body, zero) = (self.if_reaches(feed, index, choice, fail)?, self.index(0)?);
        let each = self.ir.loop_(label, [(index, zero)], body);
        Ok(self.then(steps, each))
    }
}

impl Feed {
    pub fn sequence(self) -> Option<Var> {
        match self {
            Feed::Stored { sequence, .. } => Some(sequence),
            Feed::Counting { .. } => None,
        }
    }
}
