//! `{...}` as a lazy sequence, and the sequences that braces and loops read by index.

use super::*;
use crate::q::ast::{BlockId, Expr as Syntax, NameId};
use crate::q::library::operators::{ADD, AT_MOST, LESS, SUBTRACT};
use crate::q::support::loops;

/// A sequence that has been evaluated, to be read by index.
#[derive(Clone, Copy)]
pub enum Feed {
    /// Integers from `first`, or from 0, at the indices that `limit` admits against `bound`.
    Counting { first: Option<Var>, limit: &'static Builtin, bound: Var },
    /// `length` is how many elements it is known to have. `first` is `false` unless it counts up.
    Stored { sequence: Var, length: Var, first: Var },
}

impl<'a> Lowerer<'a> {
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
            let sequence = this.call_with(coercion, &[node])?;
            let sequence = this.temporary(sequence, steps);
            let (length, first) = (
                this.call_on(&loops::KNOWN_LENGTH, [sequence])?,
                this.call_on(&loops::FIRST_INTEGER, [sequence])?,
            );
            Ok(Feed::Stored {
                sequence,
                length: this.temporary(length, steps),
                first: this.temporary(first, steps),
            })
        })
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
            Feed::Stored { sequence, length, .. } => {
                let (is_known, yes) =
                    (self.call_on(&LESS, [index, length])?, self.constant(Value::TRUE)?);
                let is_found = self.call_on(&loops::REACHES, [sequence, index])?;
                self.ir.branch(is_known, yes, is_found)
            }
        };
        Ok(self.ir.branch(has, then, otherwise))
    }

    pub(super) fn read(&mut self, feed: Feed, index: Var) -> Result<Expr> {
        match feed {
            Feed::Counting { first: None, .. } => Ok(self.ir.local(index)),
            Feed::Counting { first: Some(first), .. } => self.call_on(&ADD, [first, index]),
            Feed::Stored { sequence, first, .. } => {
                let (counts, sum) = (self.ir.local(first), self.call_on(&ADD, [first, index])?);
                let element =
                    self.call_on(&crate::q::support::matching::ELEMENT, [sequence, index])?;
                Ok(self.ir.branch(counts, sum, element))
            }
        }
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

    pub(super) fn body_of(&self, braces: BracesId) -> Result<(BlockId, &'a [NodeId])> {
        let body = self.ast[braces].body.as_ref().map(|(block, body)| (*block, &body[..]));
        body.ok_or_else(|| {
            Diagnostic::syntax("the braces that declare this name are never evaluated")
        })
    }

    /// If other braces use its names, each element of a hidden sequence holds the value and those.
    pub(super) fn lazy_braces(&mut self, braces: BracesId) -> Result<Expr> {
        let (ast, mut steps) = (self.ast, Vec::new());
        let feeds = ast[braces]
            .operands
            .iter()
            .map(|&operand| self.stored_feed(operand, &loops::INDEXED, &mut steps));
        let feeds = feeds.collect::<Result<Vec<_>>>()?;
        let sequences = Vec::from_iter(feeds.iter().filter_map(|feed| feed.sequence()));
        let (index, (block, body)) = (self.ir.var(), self.body_of(braces)?);
        self.braces.insert(braces, (index, feeds));
        self.open(Some(block));
        let mut element = self.body(block, body, None)?;
        if ast[braces].store.is_some() {
            let mut parts = vec![element];
            for name in &ast[braces].shared {
                parts.push(self.declared_in(block, name).and_then(|name| self.name(name))?);
            }
            element = self.ir.prim(Prim::FrozenVector, parts);
        }
        let element = self.close(element);
        let mut lazy = self.lazy(index, element, &sequences)?;
        if let Some(store) = ast[braces].store {
            let all = self.temporary(lazy, &mut steps);
            let contents = self.ir.local(all);
            steps.push(self.give(store, contents)?);
            let (index, contents) = (self.ir.var(), self.ir.local(all));
            let value = self.shared_part(contents, index, 0)?;
            lazy = self.lazy(index, value, &[all])?;
        }
        Ok(self.then(steps, lazy))
    }

    fn lazy(&mut self, index: Var, element: Expr, sequences: &[Var]) -> Result<Expr> {
        let mut operands = vec![self.ir.closure([index], element)];
        operands.extend(self.locals(sequences));
        self.call(&loops::BRACES, operands)
    }

    fn declared_in(&self, block: BlockId, text: &str) -> Result<NameId> {
        let name =
            self.ast[block].names.iter().copied().find(|&name| &*self.ast[name].text == text);
        name.ok_or_else(|| Diagnostic::syntax(format!("the braces do not declare `{text}`")))
    }

    fn shared_part(&mut self, store: Expr, index: Var, part: usize) -> Result<Expr> {
        let (index, part) = (self.ir.local(index), self.index(part)?);
        let parts = self.ir.index_or_call(store, index);
        Ok(self.ir.index_or_call(parts, part))
    }

    pub(super) fn shared(&mut self, owner: BracesId, name: &str, user: BracesId) -> Result<Expr> {
        let (ast, (block, _)) = (self.ast, self.body_of(owner)?);
        match ast[owner].store {
            Some(store) if self.frame_of[block.0].is_none() => {
                let part =
                    ast[owner].shared.iter().take_while(|other| &***other != name).count() + 1;
                let (store, index) = (self.contents(store)?, self.index_of(user)?);
                self.shared_part(store, index, part)
            }
            // Both are parts of one loop.
            _ => self.declared_in(block, name).and_then(|name| self.name(name)),
        }
    }

    pub(super) fn index_of(&self, braces: BracesId) -> Result<Var> {
        let open = self.braces.get(&braces).map(|(index, _)| *index);
        open.ok_or_else(|| {
            Diagnostic::syntax("this is evaluated before the braces that it belongs to")
        })
    }

    /// `X?`
    pub(super) fn element(&mut self, braces: BracesId, operand: usize) -> Result<Expr> {
        let index = self.index_of(braces)?;
        self.read(self.braces[&braces].1[operand], index)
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
