//! Blocks: where their names live, and how the values of their statements are joined.
//!
//! A name that is used before its declaration has surely run is made at the block's entry, as a
//! logic variable or an empty cell. A function is made just before the first statement that needs it.

use super::*;
use crate::q::ast::{self, BlockId, Home, NameId, Sort};
use crate::q::support::{assign, matching, text};

#[derive(Clone, Copy)]
pub struct Slot {
    pub var: Var,
    /// Whether it holds the cell of a `NEW` variable, and not the value.
    pub is_cell: bool,
}

pub struct Frame {
    block: Option<BlockId>,
    vars: Vec<Var>,
    /// What makes the names that are used early.
    entry: Vec<Expr>,
    branches: usize,
    /// The functions that the next statement needs, while the block's statements are being lowered.
    functions: Option<Vec<(Var, Expr)>>,
}

impl Lowerer<'_> {
    /// Opens a block of the tree, or one that only holds temporaries.
    pub(super) fn open(&mut self, block: Option<BlockId>) {
        if let Some(block) = block {
            self.frame_of[block.0] = Some(self.frames.len());
        }
        let (vars, entry) = (Vec::new(), Vec::new());
        self.frames.push(Frame { block, vars, entry, branches: self.branches, functions: None });
    }

    /// Closes the innermost block around its code.
    pub(super) fn close(&mut self, body: Expr) -> Expr {
        let frame = self.suspend();
        self.wrap(frame, body)
    }

    /// Closes the innermost block, whose code is not whole yet.
    pub(super) fn suspend(&mut self) -> Frame {
        let frame = self.frames.pop().expect("a block is open");
        if let Some(block) = frame.block {
            self.frame_of[block.0] = None;
        }
        frame
    }

    pub(super) fn wrap(&mut self, frame: Frame, body: Expr) -> Expr {
        let body = self.then(frame.entry, body);
        if frame.vars.is_empty() { body } else { self.ir.scope(frame.vars, body) }
    }

    /// A variable of the innermost block, which the caller must bind.
    pub(super) fn declare_temporary(&mut self) -> Var {
        let var = self.ir.var();
        self.frames.last_mut().expect("a block is open").vars.push(var);
        var
    }

    /// Adds the step that keeps a value in a new variable.
    pub(super) fn temporary(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Var {
        let var = self.declare_temporary();
        steps.push(self.ir.bind(var, value));
        var
    }

    fn frame_index(&self, name: NameId) -> Result<usize> {
        let Home::Block(block) = self.ast[name].home else { return Err(self.out_of_reach(name)) };
        self.frame_of[block.0].ok_or_else(|| self.out_of_reach(name))
    }

    fn out_of_reach(&self, name: NameId) -> Diagnostic {
        Diagnostic::syntax(format!(
            "`{}` cannot be used here, before its block has begun",
            self.ast[name].text
        ))
    }

    /// Whether a declaration here is the first thing to touch its name, on every path to the rest.
    pub(super) fn is_first_use(&self, name: NameId) -> bool {
        self.slots[name.0].is_none()
            && self.frame_index(name).is_ok_and(|at| self.frames[at].branches == self.branches)
    }

    /// Gives a name its value at its first use.
    pub(super) fn bind(&mut self, name: NameId, value: Expr, is_cell: bool) -> Result<Expr> {
        let (var, at) = (self.ir.var(), self.frame_index(name)?);
        self.frames[at].vars.push(var);
        self.slots[name.0] = Some(Slot { var, is_cell });
        Ok(self.ir.bind(var, value))
    }

    pub(super) fn slot(&mut self, name: NameId) -> Result<Slot> {
        if let Some(slot) = self.slots[name.0] {
            return Ok(slot);
        }
        let at = self.frame_index(name)?;
        if let Some(function) = self.ast[name].definition {
            let var = self.ir.var();
            self.slots[name.0] = Some(Slot { var, is_cell: false });
            let lambda = self.function(function)?;
            let error = self.out_of_reach(name);
            self.frames[at].functions.as_mut().ok_or(error)?.push((var, lambda));
        } else {
            let is_cell = self.ast[name].sort == Sort::Variable;
            let unknown =
                self.call(if is_cell { &assign::EMPTY_CELL } else { &matching::FRESH }, [])?;
            let step = self.bind(name, unknown, is_cell)?;
            self.frames[at].entry.push(step);
        }
        self.slot(name)
    }

    /// What a name holds: for a variable with a cell, that cell.
    pub(super) fn contents(&mut self, name: NameId) -> Result<Expr> {
        let slot = self.slot(name)?;
        Ok(self.ir.local(slot.var))
    }

    pub(super) fn block(
        &mut self,
        block: BlockId,
        body: &[NodeId],
        pending: Pending,
    ) -> Result<Expr> {
        self.open(Some(block));
        let body = self.body(block, body, pending)?;
        Ok(self.close(body))
    }

    /// The value of the innermost block: that of its statements, or the record of its exports.
    pub(super) fn body(
        &mut self,
        block: BlockId,
        body: &[NodeId],
        pending: Pending,
    ) -> Result<Expr> {
        let ast = self.ast;
        let exports =
            Vec::from_iter(ast[block].names.iter().copied().filter(|&name| ast[name].exported));
        if exports.is_empty() {
            return self.list(block, body, pending);
        }
        let record = self.steps(
            block,
            body,
            &exports,
            |this, statement| this.value(statement),
            |this| this.record(&exports),
        )?;
        self.joined(record, pending)
    }

    fn record(&mut self, exports: &[NameId]) -> Result<Expr> {
        let ast = self.ast;
        let field = |&name: &NameId| {
            Ok((self.cx.intern(&ast[name].text)?, ast[name].sort == Sort::Variable))
        };
        let shape = self.cx.shape(&exports.iter().map(field).collect::<Result<Vec<_>>>()?)?;
        let mut operands = vec![self.constant(shape)?];
        for &name in exports {
            operands.push(self.contents(name)?);
        }
        Ok(self.ir.prim(Prim::Record, operands))
    }

    fn list(&mut self, block: BlockId, body: &[NodeId], pending: Pending) -> Result<Expr> {
        let pending = std::cell::Cell::new(pending);
        let last = body.last().copied();
        let statement = |this: &mut Self, statement: NodeId| {
            if Some(statement) == last {
                return this.value_after(statement, pending.get());
            }
            let value = this.value(statement)?;
            if this.is_null[statement.0] {
                return Ok(value);
            }
            let so_far = this.within(statement, |this| this.gathered(value, pending.get()))?;
            let var = this.declare_temporary();
            pending.set(Some(var));
            Ok(this.ir.bind(var, so_far))
        };
        match last {
            Some(_) => self.groups(block, body, &[], statement).map(|groups| self.nest(groups)),
            None => self.null_after(pending.get()),
        }
    }

    /// Runs each statement for its effects, and then gives `last`, which needs the names in `kept`.
    pub(super) fn steps(
        &mut self,
        block: BlockId,
        body: &[NodeId],
        kept: &[NameId],
        statement: impl FnMut(&mut Self, NodeId) -> Result<Expr>,
        last: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let mut groups = self.groups(block, body, kept, statement)?;
        groups.push((Vec::new(), vec![last(self)?]));
        Ok(self.nest(groups))
    }

    /// Lowers the statements of the innermost block, in groups that each start by making functions.
    fn groups(
        &mut self,
        block: BlockId,
        body: &[NodeId],
        kept: &[NameId],
        mut statement: impl FnMut(&mut Self, NodeId) -> Result<Expr>,
    ) -> Result<Vec<Group>> {
        let ast = self.ast;
        let has_functions = ast[block].names.iter().any(|&name| ast[name].definition.is_some());
        let mut groups = vec![Group::default()];
        let mut start = ast[block].first_node;
        for &node in body {
            // The nodes before a definition's own are those of its body, which does not run here.
            if has_functions && !matches!(ast[node].expr, ast::Expr::Null) {
                self.pay(node.0 - start)?;
                let names = ast.nodes[start..=node.0].iter().filter_map(|node| match node.expr {
                    ast::Expr::Name(name) if ast[name].home == Home::Block(block) => Some(name),
                    _ => None,
                });
                self.make_functions(names, &mut groups)?;
            }
            start = node.0;
            let step = statement(self, node)?;
            groups.last_mut().expect("there is a first group").1.push(step);
        }
        self.make_functions(kept.iter().copied(), &mut groups)?;
        Ok(groups)
    }

    fn make_functions(
        &mut self,
        names: impl Iterator<Item = NameId>,
        groups: &mut Vec<Group>,
    ) -> Result<()> {
        let (ast, at) = (self.ast, self.frames.len() - 1);
        self.frames[at].functions = Some(Vec::new());
        for name in names.filter(|&name| ast[name].definition.is_some()) {
            self.slot(name)?;
        }
        let functions = self.frames[at].functions.take().filter(|functions| !functions.is_empty());
        groups.extend(functions.map(|functions| (functions, Vec::new())));
        Ok(())
    }

    /// Puts each group inside the one before it. There is at least one step.
    fn nest(&mut self, groups: Vec<Group>) -> Expr {
        let nested = groups.into_iter().rfold(None, |inner, (functions, mut steps)| {
            let last = inner.or_else(|| steps.pop())?;
            let body = self.then(steps, last);
            Some(if functions.is_empty() { body } else { self.ir.letrec(functions, body) })
        });
        nested.expect("a list has a step")
    }

    /// A statement's value joined to those before it, as a new pending value.
    fn gathered(&mut self, value: Expr, pending: Pending) -> Result<Expr> {
        let var = self.ir.var();
        let (is_null, unchanged) = (self.is(var, Value::NIL)?, self.null_after(pending)?);
        let arguments = [self.null_after(pending)?, self.ir.local(var)];
        let gathered = self.call(&text::GATHER, arguments)?;
        let body = self.ir.branch(is_null, unchanged, gathered);
        Ok(self.ir.let_([(var, value)], body))
    }

    pub(super) fn null_after(&mut self, pending: Pending) -> Result<Expr> {
        match pending {
            Some(var) => Ok(self.ir.local(var)),
            None => self.null(),
        }
    }

    /// The last value of a list, joined to those before it.
    pub(super) fn joined(&mut self, value: Expr, pending: Pending) -> Result<Expr> {
        if pending.is_none() {
            return Ok(value);
        }
        let var = self.ir.var();
        let body = self.joined_twice(pending, |this| Ok(this.ir.local(var)))?;
        Ok(self.ir.let_([(var, value)], body))
    }

    /// The same, for a call that must stay a tail call if there is nothing to join it to.
    pub(super) fn joined_twice(
        &mut self,
        pending: Pending,
        value: impl Fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let alone = value(self)?;
        let Some(pending) = pending else { return Ok(alone) };
        let arguments = [self.ir.local(pending), value(self)?];
        let (is_null, joined) = (self.is(pending, Value::NIL)?, self.call(&text::JOIN, arguments)?);
        Ok(self.ir.branch(is_null, alone, joined))
    }
}

/// Functions, and the steps that follow them.
type Group = (Vec<(Var, Expr)>, Vec<Expr>);
