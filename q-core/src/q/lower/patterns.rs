//! Patterns, as tests and bindings where their form allows, and as unification where it does not.

use super::*;
use crate::q::ast::{Argument, Expr as Syntax, Sort};
use crate::q::library::types;
use crate::q::read::Operator;
use crate::q::support::loops;
use crate::q::support::matching::{self, BINDING, Tests};

impl Lowerer<'_> {
    /// `left = right`
    pub(super) fn unification(&mut self, left: NodeId, right: NodeId) -> Result<Expr> {
        if let Syntax::Declare(name) = self.ast[left].expr
            && self.ast[name].sort == Sort::Variable
        {
            return self.variable(name, right);
        }
        let (pattern, value) = match (self.is_pattern(left)?, self.is_pattern(right)?) {
            (true, _) => (left, right),
            (_, true) => (right, left),
            _ => return self.equation(&BINDING.unify, left, right),
        };
        let (value, mut steps) = (self.value(value)?, Vec::new());
        self.pattern(pattern, value, &BINDING, &mut steps)?;
        self.effects(steps)
    }

    /// A call of `=` or `==`.
    pub(super) fn equation(
        &mut self,
        test: &'static Builtin,
        left: NodeId,
        right: NodeId,
    ) -> Result<Expr> {
        let Syntax::String(text) = &self.ast[right].expr else {
            return self.call_with(test, &[left, right]);
        };
        let (var, value) = (self.ir.var(), self.value(left)?);
        let body = self.is_text(test, var, text)?;
        Ok(self.ir.let_([(var, value)], body))
    }

    /// Compares a value with written text. A string's length and first characters need no builtin.
    fn is_text(&mut self, test: &'static Builtin, value: Var, text: &str) -> Result<Expr> {
        const MOST_CHARACTERS: usize = 8;
        let in_full = |this: &mut Self| {
            let operands = [this.ir.local(value), this.text(text)?];
            this.call(test, operands)
        };
        let length = text.chars().count();
        let lengths = [self.call_on(&loops::KNOWN_LENGTH, [value])?, self.index(length)?];
        let mut steps = vec![self.ir.prim(Prim::Eq, lengths)];
        for (at, c) in text.chars().take(MOST_CHARACTERS).enumerate() {
            let operands = [self.ir.local(value), self.index(at)?];
            let both = [self.call(&matching::ELEMENT, operands)?, self.constant(Value::char(c))?];
            steps.push(self.ir.prim(Prim::Eq, both));
        }
        let rest = if length > MOST_CHARACTERS { in_full(self)? } else { self.null()? };
        let (is_string, general) = (self.is_of(value, Kinds::of(&[Kind::String])), in_full(self)?);
        let direct = self.then(steps, rest);
        Ok(self.ir.branch(is_string, direct, general))
    }

    /// Whether a node is built only to be matched: it has a declaration or `_` in its structure.
    fn is_pattern(&self, node: NodeId) -> Result<bool> {
        let mut parts = vec![node];
        while let Some(part) = parts.pop() {
            self.pay(0)?;
            match &self.ast[part].expr {
                Syntax::Declare(_) | Syntax::Typed(..) | Syntax::Fresh => return Ok(true),
                Syntax::Binary(Operator::Cons, first, rest) => parts.extend([first, rest]),
                Syntax::Vector(elements)
                    if !elements.iter().any(|element| matches!(element, Argument::Keyword(..))) =>
                {
                    parts.extend(elements.iter().map(Argument::node));
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// Adds the steps that evaluate `value` and match it, failing if it does not fit.
    pub(super) fn pattern(
        &mut self,
        node: NodeId,
        value: Expr,
        tests: &'static Tests,
        steps: &mut Vec<Expr>,
    ) -> Result<()> {
        match self.ast[node].expr {
            Syntax::Declare(name) if self.is_first_use(name) => {
                steps.push(self.bind(name, value, false)?)
            }
            Syntax::Fresh => steps.push(value),
            _ => {
                let value = self.temporary(value, steps);
                return self.match_local(node, value, tests, steps);
            }
        }
        Ok(())
    }

    /// The same for a variable, which must stay in scope as long as the pattern's names do.
    pub(super) fn match_local(
        &mut self,
        node: NodeId,
        value: Var,
        tests: &'static Tests,
        steps: &mut Vec<Expr>,
    ) -> Result<()> {
        self.within(node, |this| match this.ast[node].expr {
            Syntax::Fresh => Ok(()),
            Syntax::Declare(name) if this.is_first_use(name) => {
                this.slots[name.0] = Some(blocks::Slot { var: value, is_cell: false });
                Ok(())
            }
            Syntax::Typed(pattern, test) => this.typed(pattern, test, value, tests, steps),
            Syntax::Binary(Operator::Cons, first, rest) => {
                steps.push(this.call_on(&tests.is_cons, [value])?);
                this.part(first, tests, steps, |this| this.call_on(&matching::HEAD, [value]))?;
                this.part(rest, tests, steps, |this| this.call_on(&matching::TAIL, [value]))
            }
            Syntax::Vector(ref elements) if this.is_row(elements)? => {
                this.row(elements, value, tests, steps)
            }
            Syntax::String(ref text) => {
                steps.push(this.is_text(&tests.unify, value, text)?);
                Ok(())
            }
            _ => {
                let operands = [this.ir.local(value), this.value(node)?];
                steps.push(this.call(&tests.unify, operands)?);
                Ok(())
            }
        })
    }

    /// Matches a part of a value, which `_` does not even read.
    fn part(
        &mut self,
        node: NodeId,
        tests: &'static Tests,
        steps: &mut Vec<Expr>,
        read: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<()> {
        if matches!(self.ast[node].expr, Syntax::Fresh) {
            return Ok(());
        }
        let value = read(self)?;
        self.pattern(node, value, tests, steps)
    }

    fn typed(
        &mut self,
        pattern: NodeId,
        test: NodeId,
        value: Var,
        tests: &'static Tests,
        steps: &mut Vec<Expr>,
    ) -> Result<()> {
        if let Some(test) = self.ast.builtin(test).and_then(types::test_for) {
            steps.push(self.call_on(test, [value])?);
            return self.match_local(pattern, value, tests, steps);
        }
        let operands = [self.ir.local(value), self.value(test)?];
        let result = self.call(&matching::MEMBER, operands)?;
        let operands = [self.ir.bounded(result), self.ir.local(value)];
        let result = self.call(&matching::RESULT_OR, operands)?;
        self.pattern(pattern, result, tests, steps)
    }

    /// Whether these are patterns for elements, of which at most one is a tuple formal.
    fn is_row(&self, elements: &[Argument]) -> Result<bool> {
        let mut others = elements.iter().filter(|element| element.one().is_none());
        match (others.next(), others.next()) {
            (None, _) => Ok(true),
            (Some(&Argument::Splice(formal)), None) => self.is_pattern(formal),
            _ => Ok(false),
        }
    }

    pub(super) fn row(
        &mut self,
        elements: &[Argument],
        mut value: Var,
        tests: &'static Tests,
        steps: &mut Vec<Expr>,
    ) -> Result<()> {
        match elements.iter().position(|element| element.one().is_none()) {
            Some(before) => {
                let operands = [
                    self.ir.local(value),
                    self.index(before)?,
                    self.index(elements.len() - before - 1)?,
                ];
                let parts = self.call(&matching::CARVE, operands)?;
                value = self.temporary(parts, steps);
            }
            None => {
                let operands = [self.ir.local(value), self.index(elements.len())?];
                steps.push(self.call(&tests.has_length, operands)?);
            }
        }
        for (at, element) in elements.iter().enumerate() {
            self.part(element.node(), tests, steps, |this| this.item(value, at))?;
        }
        Ok(())
    }

    pub(super) fn item(&mut self, sequence: Var, at: usize) -> Result<Expr> {
        let operands = [self.ir.local(sequence), self.index(at)?];
        self.call(&matching::ITEM, operands)
    }
}
