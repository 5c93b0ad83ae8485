//! Functions and their clauses.

use super::*;
use crate::q::ast::{self, Count, FunctionId, Shape};
use crate::q::support::arguments;
use crate::q::support::matching::{BINDING, CHOOSING, Tests};

/// Where a clause finds its arguments.
enum Arguments {
    Fixed(Vec<Var>),
    Sorted { left: Var, right: Var, keywords: Var },
}

/// Whether a function takes any count, and sorts its arguments out itself.
pub(super) fn is_flexible(shape: Shape) -> bool {
    shape.has_keywords || shape.total().max == Count::ANY
}

impl Lowerer<'_> {
    pub(super) fn function(&mut self, id: FunctionId) -> Result<Expr> {
        // A block makes its functions outside any node, so this needs a guard of its own.
        Runtime::deeper_with(self, |this| this.lambda(id))
    }

    fn lambda(&mut self, id: FunctionId) -> Result<Expr> {
        let function = &self.ast[id];
        let outer = self.ir.at(function.span);
        let name = function.name.as_ref().map_or("the function".into(), |name| format!("`{name}`"));
        let (parameters, body, info) = if is_flexible(function.shape) {
            let info =
                arguments::shape_info(self.cx, function.shape, self.cx.string(&name)?.into());
            let (rest, mut steps) = (self.ir.var(), Vec::new());
            self.open(None);
            let operands = [self.constant(info)?, self.ir.local(rest)];
            let sorted = self.call(&arguments::SORT, operands)?;
            let sorted = self.temporary(sorted, &mut steps);
            let mut part = |at| self.item(sorted, at).map(|part| self.temporary(part, &mut steps));
            let sorted = Arguments::Sorted { left: part(0)?, right: part(1)?, keywords: part(2)? };
            let clauses = self.clauses(function, &sorted, &name)?;
            let body = self.then(steps, clauses);
            (
                Parameters { rest: Some(rest), ..Parameters::default() },
                self.close(body),
                Some(self.ir.pool(self.cx, info)?),
            )
        } else {
            let vars = Vec::from_iter((0..function.shape.total().min).map(|_| self.ir.var()));
            (
                Parameters::exactly(vars.clone()),
                self.clauses(function, &Arguments::Fixed(vars), &name)?,
                None,
            )
        };
        let (name, clauses) =
            (function.name.as_deref().map(String::from), vec![Clause { parameters, body }]);
        let lambda = self.ir.lambda(Lambda { name, clauses, info, keeps_caller: false });
        self.ir.at(outer);
        Ok(lambda)
    }

    /// Runs the first clause that matches, for good.
    fn clauses(
        &mut self,
        function: &ast::Function,
        arguments: &Arguments,
        name: &str,
    ) -> Result<Expr> {
        let mut lowered = Vec::new();
        for (at, clause) in function.clauses.iter().enumerate() {
            self.open(Some(clause.block));
            let tests = if at + 1 == function.clauses.len() { &BINDING } else { &CHOOSING };
            let head = self.head(clause, arguments, tests, name)?;
            let body = self.body(clause.block, &clause.body, None)?;
            lowered.push((self.suspend(), head, body));
        }
        let mut others = None;
        for (frame, head, body) in lowered.into_iter().rev() {
            let clause = match others {
                None => self.then(head, body),
                Some(others) => {
                    let head = self.effects(head)?;
                    self.ir.test(head, body, others, Success::Check)
                }
            };
            others = Some(self.wrap(frame, clause));
        }
        Ok(others.unwrap_or_else(|| self.ir.fail()))
    }

    fn head(
        &mut self,
        clause: &ast::Clause,
        arguments: &Arguments,
        tests: &'static Tests,
        name: &str,
    ) -> Result<Vec<Expr>> {
        let mut steps = Vec::new();
        match *arguments {
            Arguments::Fixed(ref vars) => {
                for (parameter, &var) in clause.left.iter().chain(&clause.right).zip(vars) {
                    self.match_local(parameter.node(), var, tests, &mut steps)?;
                }
            }
            Arguments::Sorted { left, right, keywords } => {
                self.row(&clause.left, left, tests, &mut steps)?;
                self.row(&clause.right, right, tests, &mut steps)?;
                self.keywords(clause, keywords, tests, name, &mut steps)?;
            }
        }
        Ok(steps)
    }

    fn keywords(
        &mut self,
        clause: &ast::Clause,
        given: Var,
        tests: &'static Tests,
        function: &str,
        steps: &mut Vec<Expr>,
    ) -> Result<()> {
        let names = clause
            .keywords
            .iter()
            .map(|&(name, _)| self.cx.intern(&self.ast[name].text).map(Value::from));
        let names = self.cx.vector(names.collect::<Result<Vec<_>>>()?)?;
        let operands = [self.ir.local(given), self.constant(names)?];
        let others = self.call(&arguments::OTHER_KEYWORDS, operands)?;
        match clause.other_keywords {
            Some(pattern) => self.pattern(pattern, others, tests, steps)?,
            None => {
                let operands = [others, self.text(function)?];
                steps.push(self.call(&arguments::REFUSE_KEYWORDS, operands)?);
            }
        }
        for (&(name, default), symbol) in clause.keywords.iter().zip(names.iter()) {
            let (operands, mut search) =
                ([self.ir.local(given), self.constant(symbol)?], Vec::new());
            let argument = self.call(&arguments::KEYWORD, operands)?;
            let argument = self.temporary(argument, &mut search);
            let (search, argument) = (self.effects(search)?, self.ir.local(argument));
            let default = self.optional(|this| this.value(default))?;
            let value = self.ir.test(search, argument, default, Success::Plain);
            steps.push(self.give(name, value)?);
        }
        Ok(())
    }

    /// Binds a name, or unifies it if it is in use already.
    pub(super) fn give(&mut self, name: ast::NameId, value: Expr) -> Result<Expr> {
        if self.is_first_use(name) {
            return self.bind(name, value, false);
        }
        let operands = [self.contents(name)?, value];
        self.call(&BINDING.unify, operands)
    }
}
