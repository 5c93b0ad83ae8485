//! `NEW` variables, and the three kinds of assignment.

use super::*;
use crate::q::ast::{Argument, Call, Expr as Syntax, Home, NameId, Sort};
use crate::q::library::{self, files, folds};
use crate::q::read::Operator;
use crate::q::support::{arguments, assign};

/// A place to assign to, whose operands have been evaluated.
#[derive(Clone, Copy)]
enum Target {
    Local(Var),
    /// The cell of a variable.
    Variable(Var),
    /// A value that should be a cell or a file.
    Cell(Var),
    /// The file of `F bytes`.
    Bytes(Var),
    /// A container and a key.
    Part(Var, Key),
}

#[derive(Clone, Copy)]
enum Key {
    Field(NodeId),
    Value(Var),
}

impl Lowerer<'_> {
    /// `:v = NEW E`
    pub(super) fn variable(&mut self, name: NameId, new: NodeId) -> Result<Expr> {
        let first = match self.ast[new].expr {
            Syntax::New(first) => first,
            _ => Some(new),
        };
        let first = first.map(|first| self.settled(first)).transpose()?;
        let is_top_level =
            matches!(self.ast[name].home, Home::Block(block) if self.frame_of[block.0] == Some(0));
        let step = match first {
            None if self.is_first_use(name) => {
                let cell = self.call(&assign::EMPTY_CELL, [])?;
                self.bind(name, cell, true)?
            }
            None => self.contents(name)?,
            Some(first) if !self.is_first_use(name) => {
                let operands = [self.contents(name)?, first];
                self.call(&assign::WRITE, operands)?
            }
            Some(first) if self.ast[name].needs_cell || is_top_level => {
                let cell = self.ir.prim(Prim::Place, [first]);
                self.bind(name, cell, true)?
            }
            Some(first) => self.bind(name, first, false)?,
        };
        self.effects([step])
    }

    /// A value to put in a variable: a cell is read, and a binding followed so that it lasts.
    /// Every store in a cell needs this, or the cell could come to stand for itself.
    pub(super) fn settled(&mut self, node: NodeId) -> Result<Expr> {
        let value = self.value(node)?;
        match self.ast[node].expr {
            Syntax::Binary(operator, ..) if operator != Operator::Either => Ok(value),
            Syntax::Negate(_) | Syntax::Vector(_) | Syntax::Index(_) | Syntax::Interpolate(_) => {
                Ok(value)
            }
            _ if self.ir.as_constant(self.cx, value).is_some() || self.is_arithmetic(node) => {
                Ok(value)
            }
            _ => self.settle(value),
        }
    }

    fn is_arithmetic(&self, node: NodeId) -> bool {
        matches!(
            self.ast.called_builtin(node),
            Some("mod" | "div" | "rem" | "size" | "length" | "abs" | "sqrt")
        )
    }

    fn settle(&mut self, value: Expr) -> Result<Expr> {
        let var = self.ir.var();
        let (is_indirect, read) =
            (self.is_of(var, Kinds::INDIRECT), self.call_on(&assign::READ, [var])?);
        let same = self.ir.local(var);
        let body = self.ir.branch(is_indirect, read, same);
        Ok(self.ir.let_([(var, value)], body))
    }

    pub(super) fn assignment(&mut self, target: NodeId, value: NodeId) -> Result<Expr> {
        let mut steps = Vec::new();
        let target = self.target(target, &mut steps)?;
        if let (Target::Cell(file), Some(_)) = (target, self.awaited_command(value)) {
            let store =
                self.unless_file(file, false, value, |this, output| this.store(target, output))?;
            return Ok(self.then(steps, store));
        }
        let value = if matches!(target, Target::Part(_, Key::Value(_))) {
            self.value(value)?
        } else {
            self.settled(value)?
        };
        let value = self.ir.bounded(value);
        let store = self.store(target, value)?;
        Ok(self.then(steps, store))
    }

    /// `target F:= arguments`
    pub(super) fn update(&mut self, call: &Call) -> Result<Expr> {
        let mut steps = Vec::new();
        let target = self.target(call.left[0].node(), &mut steps)?;
        if let (Target::Cell(file), Some("append"), Some(more)) =
            (target, self.ast.builtin(call.function), call.sole_right())
        {
            let store = self.unless_file(file, true, more, |this, more| {
                let operands = [this.load(target)?, more];
                this.call(&library::pipelines::APPEND, operands)
                    .and_then(|both| this.store(target, both))
            })?;
            return Ok(self.then(steps, store));
        }
        let is_named =
            matches!(self.ast[call.function].expr, Syntax::Name(_) | Syntax::Operator(_));
        let kept = self.temporaries((!is_named).then_some(call.function), &mut steps)?.pop();
        let function = |this: &mut Self| match kept {
            Some(var) => Ok(this.ir.local(var)),
            None => this.value(call.function),
        };
        // A missing key of a table starts from the reduction of nothing.
        let identity = |this: &mut Self| {
            let operand = function(this)?;
            this.call(&folds::IDENTITY, [operand])
        };
        let part = |this: &mut Self| {
            let (old, mut search) = (this.load(target)?, Vec::new());
            let found = this.temporary(old, &mut search);
            let (search, found, identity) =
                (this.effects(search)?, this.ir.local(found), identity(this)?);
            Ok(this.ir.test(search, found, identity, Success::Plain))
        };
        let old = match target {
            Target::Part(container, Key::Value(key)) => {
                let absent = identity(self)?;
                self.entry([container, key], absent, part)?
            }
            Target::Part(..) => part(self)?,
            _ => self.load(target)?,
        };
        let old = self.temporary(old, &mut steps);
        let mut new = match self.positional(call)? {
            Some(operands) => {
                let (callee, mut arguments) = (function(self)?, vec![self.ir.local(old)]);
                arguments.extend(self.values(operands[1..].iter().copied())?);
                self.ir.call(callee, arguments)
            }
            None => self
                .planned_call(call, Some(old))
                .and_then(|operands| self.call(&arguments::CALL, operands))?,
        };
        if !matches!(self.ast[call.function].expr, Syntax::Operator(_)) {
            new = self.settle(new)?;
        }
        let new = self.ir.bounded(new);
        let store = self.store(target, new)?;
        Ok(self.then(steps, store))
    }

    /// `value :=> a ... z`
    pub(super) fn shift(&mut self, value: NodeId, targets: &[NodeId]) -> Result<Expr> {
        let (first, mut steps) = (self.settled(value)?, Vec::new());
        let first = self.ir.bounded(first);
        let mut values = vec![self.temporary(first, &mut steps)];
        let targets = targets
            .iter()
            .map(|&target| self.target(target, &mut steps))
            .collect::<Result<Vec<_>>>()?;
        for &target in &targets {
            let old = self.load(target).and_then(|old| self.settle(old))?;
            values.push(self.temporary(old, &mut steps));
        }
        for (&target, &value) in targets.iter().zip(&values) {
            // A later target may have bound it.
            let value = self.ir.local(value);
            let value = self.settle(value)?;
            steps.push(self.store(target, value)?);
        }
        let last = self.ir.local(values[targets.len()]);
        Ok(self.then(steps, last))
    }

    fn target(&mut self, mut node: NodeId, steps: &mut Vec<Expr>) -> Result<Target> {
        let ast = self.ast;
        while let (Syntax::Call(call), Some("value")) = (&ast[node].expr, ast.called_builtin(node))
        {
            let Some(cell) = call.left.iter().chain(&call.right).find_map(Argument::one) else {
                break;
            };
            node = cell;
        }
        let cell = match ast[node].expr {
            Syntax::Name(name) if ast[name].sort == Sort::Variable => {
                if matches!(ast[name].home, Home::Block(_)) && !self.slot(name)?.is_cell {
                    return Ok(Target::Local(self.slot(name)?.var));
                }
                let cell = self.held_by(name)?;
                return Ok(Target::Variable(self.temporary(cell, steps)));
            }
            Syntax::Call(ref call)
                if let (Some("bytes"), Some(file)) =
                    (ast.called_builtin(node), call.sole_left().or(call.sole_right())) =>
            {
                return Ok(Target::Bytes(self.temporaries([file], steps)?[0]));
            }
            Syntax::Declare(name) => {
                let help = format!("declare a variable by `:{} = NEW ...`", ast[name].text);
                return Err(
                    Diagnostic::syntax("`:=` assigns, and does not declare").with_help(help)
                );
            }
            Syntax::Apply(ref values) => {
                match values.iter().map(Argument::one).collect::<Option<Vec<_>>>() {
                    Some(nodes) => return self.part_target(&nodes, steps),
                    None => self.value(node)?,
                }
            }
            _ => self.value(node)?,
        };
        Ok(Target::Cell(self.temporary(cell, steps)))
    }

    /// The target that is adjacent values, of which the last is a key.
    fn part_target(&mut self, nodes: &[NodeId], steps: &mut Vec<Expr>) -> Result<Target> {
        let (front, key) = (&nodes[..nodes.len() - 1], nodes[nodes.len() - 1]);
        let front = self.temporaries(front.iter().copied(), steps)?;
        let key = match self.ast[key].expr {
            Syntax::Symbol(_) => Key::Field(key),
            _ => Key::Value(self.temporaries([key], steps)?[0]),
        };
        if let [container] = front[..] {
            return Ok(Target::Part(container, key));
        }
        let operands = self.locals(&front);
        let waiting = self.call(&assign::PARTLY_APPLIED, operands)?;
        let (first, others) = (self.ir.local(front[0]), self.locals(&front[1..]));
        let element = if let [index] = others[..] {
            self.ir.index_or_call(first, index)
        } else {
            self.ir.call(first, others)
        };
        let is_function = self.is_of(front[0], Kinds::of(&[Kind::Procedure]));
        let container = self.ir.branch(is_function, waiting, element);
        Ok(Target::Part(self.temporary(container, steps), key))
    }

    fn key(&mut self, key: Key) -> Result<Expr> {
        match key {
            Key::Field(name) => self.value(name),
            Key::Value(var) => Ok(self.ir.local(var)),
        }
    }

    fn load(&mut self, target: Target) -> Result<Expr> {
        match target {
            Target::Local(var) => Ok(self.ir.local(var)),
            Target::Variable(cell) | Target::Cell(cell) => self.call_on(&assign::READ, [cell]),
            Target::Bytes(file) => self.call_on(&files::BYTES, [file]),
            Target::Part(container, key) => {
                let (container, key) = (self.ir.local(container), self.key(key)?);
                self.applied(container, key)
            }
        }
    }

    fn store(&mut self, target: Target, value: Expr) -> Result<Expr> {
        match target {
            Target::Local(var) => Ok(self.ir.set_local(var, value)),
            Target::Bytes(file) => {
                let file = self.ir.local(file);
                self.call(&files::STORE_BYTES, [file, value])
            }
            Target::Variable(cell) | Target::Cell(cell) => {
                let cell = self.ir.local(cell);
                self.call(&assign::WRITE, [cell, value])
            }
            Target::Part(container, key) => {
                let operands = [self.ir.local(container), self.key(key)?, value];
                self.call(
                    if matches!(key, Key::Field(_)) {
                        &assign::STORE_FIELD
                    } else {
                        &assign::STORE
                    },
                    operands,
                )
            }
        }
    }
}
