//! `{...}` as a lazy sequence.

use super::*;
use crate::q::ast::{BlockId, NameId};
use crate::q::support::loops;

impl<'a> Lowerer<'a> {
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
        self.pay(self.ast[block].names.len())?;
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
                self.pay(ast[owner].shared.len())?;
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
        self.read_in_braces(self.braces[&braces].1[operand], index)
    }
}
