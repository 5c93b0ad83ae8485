//! Calls of known functions, and adjacent values.

use super::*;
use crate::q::ast::{Argument, Call, Count, Expr as Syntax, Home, Sort};
use crate::q::library::{folds, ranges};
use crate::q::read::Operator;
use crate::q::support::{apply, arguments, matching};

/// Each argument of a call with splices or keywords: what it is, and its value.
type Plan = Vec<(Value, Expr)>;

impl Lowerer<'_> {
    pub(super) fn known_call(
        &mut self,
        node: NodeId,
        call: &Call,
        pending: Pending,
    ) -> Result<Expr> {
        if let Some(inlined) = self.inlined(node, call)? {
            return self.joined(inlined, pending);
        }
        let Some(arguments) = self.positional(call)? else {
            let (callee, operands) = (
                self.constant(self.cx.builtin(&arguments::CALL)?)?,
                self.planned_call(call, None)?,
            );
            return self.last_call(callee, operands, pending);
        };
        let callee = match self.ast[call.function].expr {
            Syntax::Name(name) if pending.is_none() || self.ast[name].home == Home::Builtin => {
                let (callee, arguments) = (self.held_by(name)?, self.values(arguments)?);
                let call = self.ir.call(callee, arguments);
                return self.joined(call, pending);
            }
            Syntax::Name(name) => {
                let mut steps = Vec::new();
                let arguments = self.temporaries(arguments, &mut steps)?;
                let call = self.joined_twice(pending, |this| {
                    let (callee, arguments) = (this.held_by(name)?, this.locals(&arguments));
                    Ok(this.ir.call(callee, arguments))
                })?;
                return Ok(self.then(steps, call));
            }
            Syntax::Inverse(function) if self.is_users_function(function) => {
                return self
                    .inverse(function, arguments)
                    .and_then(|solution| self.joined(solution, pending));
            }
            Syntax::FoldRight(function) => {
                return self.fold(&folds::FOLD_RIGHT, function, arguments, pending);
            }
            Syntax::FoldLeft(function) => {
                return self.fold(&folds::FOLD_LEFT, function, arguments, pending);
            }
            _ => self.value(call.function)?,
        };
        let arguments = self.values(arguments)?;
        self.last_call(callee, arguments, pending)
    }

    fn fold(
        &mut self,
        fold: &'static Builtin,
        function: NodeId,
        operands: Vec<NodeId>,
        pending: Pending,
    ) -> Result<Expr> {
        let call = self.call_with(fold, &[vec![function], operands].concat())?;
        self.joined(call, pending)
    }

    /// The maps and reductions that are loops or choices, and not calls.
    fn inlined(&mut self, node: NodeId, call: &Call) -> Result<Option<Expr>> {
        let is_either = |function: NodeId| {
            matches!(self.ast[function].expr, Syntax::Operator(Operator::Either))
        };
        let (sequence, other, is_other_first) = match self.ast[call.function].expr {
            Syntax::FoldRight(function) if is_either(function) => (&call.left, &call.right, false),
            Syntax::FoldLeft(function) if is_either(function) => (&call.right, &call.left, true),
            _ if let Some(results) = self.mapping(call)? => return Ok(Some(results)),
            _ => return self.consumed_pipeline(node, call),
        };
        let (Some(sequence), true) =
            (sequence.first().and_then(Argument::one), other.iter().all(|a| a.one().is_some()))
        else {
            return Ok(None);
        };
        let other = other.first().map(Argument::node);
        let first = other
            .filter(|_| is_other_first)
            .map(|other| self.optional(|this| this.value(other)))
            .transpose()?;
        let each = self.optional(|this| this.each_element(sequence))?;
        Ok(Some(match (first, other) {
            (Some(first), _) => self.ir.choose(first, each),
            (None, Some(last)) => {
                self.optional(|this| this.value(last)).map(|last| self.ir.choose(each, last))?
            }
            _ => each,
        }))
    }

    /// The arguments of a call that needs no plan.
    pub(super) fn positional(&self, call: &Call) -> Result<Option<Vec<NodeId>>> {
        let all = call.left.iter().chain(&call.right);
        let keyword = all.clone().find(|argument| matches!(argument, Argument::Keyword(..)));
        if let (Some(Argument::Keyword(keyword, _)), false) = (keyword, call.shape.has_keywords) {
            let name = match self.ast[call.function].expr {
                Syntax::Name(name) => format!("`{}`", self.ast[name].text),
                _ => "the function".into(),
            };
            return Err(arguments::unknown_keyword(&name, keyword));
        }
        Ok(all.map(Argument::one).collect::<Option<_>>().filter(|_| !is_divided(call)))
    }

    /// The operands of `%call`. For `F:=`, `target` holds the left argument.
    pub(super) fn planned_call(&mut self, call: &Call, target: Option<Var>) -> Result<Vec<Expr>> {
        let function = self.value(call.function)?;
        let mut plan = Plan::default();
        match target {
            Some(target) => plan.push((arguments::ONE, self.ir.local(target))),
            None => self.add_to_plan(&mut plan, &call.left)?,
        }
        if is_divided(call) {
            plan.push((arguments::ONE, self.constant(arguments::DIVIDE)?));
        }
        self.add_to_plan(&mut plan, &call.right)?;
        Ok([vec![function], self.operands_of(plan)?].concat())
    }

    /// A plan, and then a value for each of its entries.
    pub(super) fn planned(&mut self, arguments: &[Argument]) -> Result<Vec<Expr>> {
        let mut plan = Plan::default();
        self.add_to_plan(&mut plan, arguments)?;
        self.operands_of(plan)
    }

    fn add_to_plan(&mut self, plan: &mut Plan, more: &[Argument]) -> Result<()> {
        for argument in more {
            plan.push(match *argument {
                Argument::One(node) => (arguments::ONE, self.value(node)?),
                Argument::Splice(node) => (
                    arguments::MANY,
                    self.within(node, |this| this.call_with(&folds::SPLICE, &[node]))?,
                ),
                Argument::Keyword(ref name, node) => {
                    (self.cx.intern(name)?.into(), self.value(node)?)
                }
            });
        }
        Ok(())
    }

    pub(super) fn operands_of(&mut self, plan: Plan) -> Result<Vec<Expr>> {
        let entries = self.constant(self.cx.vector(plan.iter().map(|&(entry, _)| entry))?)?;
        Ok([entries].into_iter().chain(plan.into_iter().map(|(_, value)| value)).collect())
    }

    /// Evaluates each node into a variable that keeps its value. A local name has one already.
    pub(super) fn temporaries(
        &mut self,
        nodes: impl IntoIterator<Item = NodeId>,
        steps: &mut Vec<Expr>,
    ) -> Result<Vec<Var>> {
        let ast = self.ast;
        let variable = |node: NodeId| match ast[node].expr {
            Syntax::Name(name)
                if let (Sort::Value, Home::Block(_), Some(slot)) =
                    (ast[name].sort, ast[name].home, self.slots[name.0]) =>
            {
                Ok(slot.var)
            }
            _ => self.value(node).map(|value| self.temporary(value, steps)),
        };
        nodes.into_iter().map(variable).collect()
    }

    /// A call that ends a list.
    pub(super) fn last_call(
        &mut self,
        callee: Expr,
        arguments: Vec<Expr>,
        pending: Pending,
    ) -> Result<Expr> {
        if pending.is_none() {
            return Ok(self.ir.call(callee, arguments));
        }
        let mut steps = Vec::new();
        let callee = self.temporary(callee, &mut steps);
        let arguments = Vec::from_iter(
            arguments.into_iter().map(|argument| self.temporary(argument, &mut steps)),
        );
        let call = self.joined_twice(pending, |this| {
            let (callee, arguments) = (this.ir.local(callee), this.locals(&arguments));
            Ok(this.ir.call(callee, arguments))
        })?;
        Ok(self.then(steps, call))
    }

    fn is_users_function(&self, node: NodeId) -> bool {
        matches!(self.ast[node].expr, Syntax::Name(name) if self.ast[name].home != Home::Builtin)
    }

    /// Calls a function on a new variable, and unifies each of its results with the first operand.
    fn inverse(&mut self, function: NodeId, operands: Vec<NodeId>) -> Result<Expr> {
        let mut steps = Vec::new();
        let mut operands = self.temporaries(operands, &mut steps)?;
        let unknown = self.call(&matching::FRESH, [])?;
        let unknown = self.temporary(unknown, &mut steps);
        let first = operands
            .first_mut()
            .ok_or_else(|| Diagnostic::syntax("an inverse needs an operand"))?;
        let wanted = std::mem::replace(first, unknown);
        let (function, operands) = (self.value(function)?, self.locals(&operands));
        let both = [self.ir.call(function, operands), self.ir.local(wanted)];
        steps.push(self.call(&matching::BINDING.unify, both)?);
        let solution = self.call_on(&crate::q::library::inverse::SOLVED, [unknown])?;
        Ok(self.then(steps, solution))
    }

    pub(super) fn application(&mut self, values: &[Argument], pending: Pending) -> Result<Expr> {
        if let Some(total) = self.reduction(values, pending)? {
            return Ok(total);
        }
        let Some(nodes) = values.iter().map(Argument::one).collect::<Option<Vec<_>>>() else {
            let (callee, operands) = (
                self.constant(self.cx.builtin(&arguments::APPLY_SPLICED)?)?,
                self.planned(values)?,
            );
            return self.last_call(callee, operands, pending);
        };
        let ast = self.ast;
        if let [first, second] = nodes[..]
            && let Syntax::Name(name) = ast[second].expr
            && matches!(ast[name].sort, Sort::Function(shape) if shape.has_one_parameter())
        {
            return self.postfix(first, second, pending);
        }
        if let [text, index] = nodes[..]
            && let (Syntax::String(text), Syntax::Number(index)) =
                (&ast[text].expr, &ast[index].expr)
            && let Some(c) = index.parse().ok().and_then(|index| text.chars().nth(index))
        {
            let character = self.constant(Value::char(c))?;
            return self.joined(character, pending);
        }
        if let [source, range] = nodes[..]
            && let (Syntax::Call(call), Some("to")) = (&ast[range].expr, ast.called_builtin(range))
            && let Some((start, end)) = call.sole_left().zip(call.sole_right())
        {
            return self.part_between(source, range, [start, end], pending);
        }
        if let [left, operation, right] = nodes[..]
            && let Some(prim) = self.bit_primitive(operation)
        {
            return self.bit_operation([left, operation, right], prim, pending);
        }
        let (first, others) = (self.value(nodes[0])?, self.values(nodes[1..].iter().copied())?);
        if pending.is_some() {
            return self.last_call(first, others, pending);
        }
        match others[..] {
            [second] => self.applied(first, second),
            [row, column] if !matches!(ast[nodes[1]].expr, Syntax::Symbol(_)) => {
                Ok(self.two_indices(first, row, column))
            }
            _ => Ok(self.ir.call(first, others)),
        }
    }

    /// The primitive that a call such as `bit'and` names.
    fn bit_primitive(&self, node: NodeId) -> Option<Prim> {
        let (Syntax::Call(call), Some("bit")) =
            (&self.ast[node].expr, self.ast.called_builtin(node))
        else {
            return None;
        };
        let Syntax::Symbol(name) =
            &self.ast[call.sole_right().filter(|_| call.left.is_empty())?].expr
        else {
            return None;
        };
        match &**name {
            "and" => Some(Prim::BitAnd),
            "or" | "ior" => Some(Prim::BitOr),
            "xor" => Some(Prim::BitXor),
            _ => None,
        }
    }

    /// `A bit'and B` and its kin, which are an instruction if both are fixnums.
    fn bit_operation(
        &mut self,
        [left, operation, right]: [NodeId; 3],
        prim: Prim,
        pending: Pending,
    ) -> Result<Expr> {
        let mut steps = Vec::new();
        let vars = self.temporaries([left, right], &mut steps)?;
        let either = self.joined_twice(pending, |this| {
            let [a, b] = [0, 1].map(|at| this.is_of(vars[at], Kinds::of(&[Kind::Fixnum])));
            let no = this.constant(Value::FALSE)?;
            let (both, operands) = (this.ir.branch(a, b, no), this.locals(&vars));
            let quick = this.ir.add(Node::Prim(prim, operands, Fallback::None));
            let (first, others) =
                (this.ir.local(vars[0]), [this.value(operation)?, this.ir.local(vars[1])]);
            let general = this.ir.call(first, others);
            Ok(this.ir.branch(both, quick, general))
        })?;
        Ok(self.then(steps, either))
    }

    /// `X (I to J)`, which makes no range to cut a string or a vector.
    fn part_between(
        &mut self,
        source: NodeId,
        range: NodeId,
        [start, end]: [NodeId; 2],
        pending: Pending,
    ) -> Result<Expr> {
        let mut steps = Vec::new();
        let vars = self.temporaries([source, start, end], &mut steps)?;
        let either = self.joined_twice(pending, |this| {
            let range = this.within(range, |this| this.call_on(&ranges::TO, [vars[1], vars[2]]))?;
            let source = this.ir.local(vars[0]);
            let general = this.ir.call(source, [range]);
            let part = this.call_on(&apply::STORED_PART, [vars[0], vars[1], vars[2]])?;
            this.unless_declined(part, Value::MISSING, general)
        })?;
        Ok(self.then(steps, either))
    }

    /// Two adjacent values.
    pub(super) fn applied(&mut self, first: Expr, second: Expr) -> Result<Expr> {
        match self
            .ir
            .as_constant(self.cx, second)
            .is_some_and(|constant| constant.is(Kinds::SYMBOL))
        {
            true => self.call(&apply::FIELD, [first, second]),
            false => Ok(self.ir.index_or_call(first, second)),
        }
    }

    /// `container key` where a table is likely. One that lacks the key gives `absent`.
    pub(super) fn entry(
        &mut self,
        [container, key]: [Var; 2],
        absent: Expr,
        general: impl Fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let (entry, otherwise) = (self.call_on(&apply::ENTRY, [container, key])?, general(self)?);
        let var = self.ir.var();
        let (is_declined, value) = (self.is(var, Value::UNBOUND)?, self.ir.local(var));
        let (is_absent, present) =
            (self.is(var, Value::MISSING)?, self.ir.branch(is_declined, otherwise, value));
        let body = self.ir.branch(is_absent, absent, present);
        let of_table = self.ir.let_([(var, entry)], body);
        let (is_table, otherwise) =
            (self.is_of(container, Kinds::of(&[Kind::Table])), general(self)?);
        Ok(self.ir.branch(is_table, of_table, otherwise))
    }

    /// The left operand of `or`, which is often a look-up that may fail.
    pub(super) fn attempt(&mut self, node: NodeId) -> Result<Expr> {
        let ast = self.ast;
        let is_plain = |node: NodeId| match ast[node].expr {
            Syntax::Name(name) => !matches!(ast[name].sort, Sort::Function(_)),
            Syntax::Symbol(_) => false,
            _ => true,
        };
        match ast[node].expr {
            Syntax::Apply(ref values)
                if let [Argument::One(container), Argument::One(key)] = values[..]
                    && is_plain(key) =>
            {
                self.within(node, |this| {
                    let mut steps = Vec::new();
                    let vars = this.temporaries([container, key], &mut steps)?;
                    let fail = this.ir.fail();
                    let entry = this.entry([vars[0], vars[1]], fail, |this| {
                        let (container, key) = (this.ir.local(vars[0]), this.ir.local(vars[1]));
                        Ok(this.ir.index_or_call(container, key))
                    })?;
                    Ok(this.then(steps, entry))
                })
            }
            _ => self.value(node),
        }
    }

    /// `m i j`, which is most often an element of a matrix or a call.
    fn two_indices(&mut self, first: Expr, second: Expr, third: Expr) -> Expr {
        let mut steps = Vec::new();
        let vars = [first, second, third].map(|value| self.temporary(value, &mut steps));
        let call = |this: &mut Self| {
            let [callee, second, third] = vars.map(|var| this.ir.local(var));
            this.ir.call(callee, [second, third])
        };
        let [matrix, row, column] = vars.map(|var| self.ir.local(var));
        let row = self.ir.index_or_call(matrix, row);
        let (element, general) = (self.ir.index_or_call(row, column), call(self));
        let is_index = self.is_of(vars[1], Kinds::INTEGER);
        let (indexed, general) = (self.ir.branch(is_index, element, general), call(self));
        let is_vector = self.is_of(vars[0], Kinds::VECTOR);
        let either = self.ir.branch(is_vector, indexed, general);
        self.then(steps, either)
    }

    /// `xs size`: the known function takes the operand, unless that is a function which takes it.
    fn postfix(&mut self, operand: NodeId, function: NodeId, pending: Pending) -> Result<Expr> {
        let mut steps = Vec::new();
        let operand = self.temporaries([operand], &mut steps)?[0];
        let either = self.joined_twice(pending, |this| {
            let (first, second) = (this.ir.local(operand), this.value(function)?);
            let general = this.call(&apply::APPLY, [first, second])?;
            let (callee, argument) = (this.value(function)?, this.ir.local(operand));
            let direct = this.ir.call(callee, [argument]);
            let may_be_function = this.is_of(operand, Kinds::INDIRECT.with(Kind::Procedure));
            Ok(this.ir.branch(may_be_function, general, direct))
        })?;
        Ok(self.then(steps, either))
    }
}

/// Whether a call must say where its left arguments end.
fn is_divided(call: &Call) -> bool {
    call.shape.left.max == Count::ANY && call.shape.right.max == Count::ANY
}
