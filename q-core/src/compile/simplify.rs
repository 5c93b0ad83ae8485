//! The optimiser: rewrites the IR in place.
//!
//! - A call of a builtin that has a primitive becomes that primitive. Nothing is folded, for the
//!   builtin may be redefined later.
//! - A local function that is called from one place is inlined there. If it also calls itself,
//!   and only in tail position, it becomes a loop.
//! - A variable bound to a constant becomes the constant.
//! - Afterwards a `Letrec` binds only lambdas, and no node has more operands than one call takes.

use super::support::{JOIN_CHUNKS, JOINED};
use crate::diagnostic::Result;
use crate::ir::{Clause, Constant, Expr, Fallback, Ir, Node, Var};
use crate::runtime::Prim;
use crate::runtime::Runtime;
use crate::value::{Kind, Signature, Value};
use crate::vm::control::{APPLY, VALUES};

/// Longer sums and products are left to the builtin.
const MAX_CHAIN: usize = 16;

/// Gives the variables that may be read before they have a value.
pub(super) fn simplify(cx: &Runtime, ir: &mut Ir, root: Expr) -> Result<Vec<Var>> {
    let usage = vec![Usage::default(); ir.var_count as usize];
    let order = vec![0..0; ir.nodes.len()];
    let mut pass = Simplifier { cx, ir, usage, order, unsettled: Vec::new() };
    pass.census(root);
    pass.visit(root)?;
    Ok(pass.unsettled)
}

#[derive(Clone, Default)]
struct Usage {
    reads: usize,
    assigned: bool,
    /// The reads that are the callee of a call, each given as the call.
    calls: Vec<Expr>,
    /// The place in the order of its first read or assignment.
    first: Option<u32>,
    constant: Option<Constant>,
}

struct Simplifier<'a> {
    cx: &'a Runtime,
    ir: &'a mut Ir,
    usage: Vec<Usage>,
    /// For each original node, the places in a walk of the tree of it and all beneath it.
    order: Vec<std::ops::Range<u32>>,
    unsettled: Vec<Var>,
}

impl Simplifier<'_> {
    fn usage(&mut self, var: Var) -> &mut Usage {
        &mut self.usage[var.0 as usize]
    }

    fn order(&self, expr: Expr) -> std::ops::Range<u32> {
        self.order[expr.0 as usize].clone()
    }

    fn census(&mut self, root: Expr) {
        let mut pending = vec![(root, false)];
        let mut place = 0;
        while let Some((expr, is_done)) = pending.pop() {
            if is_done {
                self.order[expr.0 as usize].end = place;
                continue;
            }
            self.order[expr.0 as usize].start = place;
            match *self.ir.node(expr) {
                ref node @ (Node::Local(var) | Node::SetLocal(var, _)) => {
                    let usage = &mut self.usage[var.0 as usize];
                    usage.first.get_or_insert(place);
                    usage.reads += usize::from(matches!(node, Node::Local(_)));
                    usage.assigned |= matches!(node, Node::SetLocal(..));
                }
                Node::Call(callee, _) => {
                    if let Node::Local(var) = *self.ir.node(callee) {
                        self.usage(var).calls.push(expr);
                    }
                }
                _ => {}
            }
            place += 1;
            pending.push((expr, true));
            let first_child = pending.len();
            self.ir.node(expr).for_each_child(|child| pending.push((child, false)));
            pending[first_child..].reverse();
        }
    }

    fn visit(&mut self, expr: Expr) -> Result<()> {
        self.cx.deeper(|| {
            if let Node::Let(bindings, _) = self.ir.node(expr) {
                for (var, value) in bindings {
                    let usage = &mut self.usage[var.0 as usize];
                    if let (Node::Const(constant), false) = (self.ir.node(*value), usage.assigned) {
                        usage.constant = Some(*constant);
                    }
                }
            }
            let mut children = Vec::new();
            self.ir.node(expr).for_each_child(|child| children.push(child));
            children.into_iter().try_for_each(|child| self.visit(child))?;
            self.ir.beside(expr);
            let node = std::mem::replace(self.ir.node_mut(expr), Node::Fail);
            *self.ir.node_mut(expr) = self.rewrite(node)?;
            Ok(())
        })
    }

    fn rewrite(&mut self, node: Node) -> Result<Node> {
        Ok(match node {
            Node::Local(var) => self.usage(var).constant.map_or(node, Node::Const),
            Node::Let(mut bindings, body) => {
                bindings.retain(|(var, value)| {
                    self.usage(*var).constant.is_none() && !self.inline(*var, *value)
                });
                Node::Let(bindings, body)
            }
            Node::Letrec(bindings, body) => self.letrec(bindings, body)?,
            Node::Call(callee, arguments) => self.call(callee, arguments)?,
            Node::Prim(prim, operands, _) if operands.len() > Signature::MAX_COUNT => {
                self.join(prim, operands)?
            }
            Node::Values(values) if values.len() > Signature::MAX_COUNT => {
                let callee = self.builtin(&VALUES)?;
                self.call(callee, values)?
            }
            other => other,
        })
    }

    fn builtin(&mut self, builtin: &'static crate::runtime::Builtin) -> Result<Expr> {
        self.ir.constant(self.cx, self.cx.builtin_of(self.ir.dialect, builtin, &[])?)
    }

    /// Builds a long list or other aggregate from chunks.
    fn join(&mut self, prim: Prim, operands: Vec<Expr>) -> Result<Node> {
        let made = match prim {
            Prim::Vector | Prim::FrozenVector => Some((Kind::Vector, prim == Prim::FrozenVector)),
            Prim::Instance => Some((Kind::Instance, false)),
            Prim::Record => Some((Kind::Record, false)),
            _ => None,
        };
        let kind = JOINED.iter().position(|joined| Some(*joined) == made).unwrap_or(JOINED.len());
        let mut arguments = vec![self.ir.constant(self.cx, Value::index(kind))?];
        arguments.extend(
            operands.chunks(Signature::MAX_COUNT).map(|chunk| self.ir.prim(Prim::Vector, chunk)),
        );
        let callee = self.builtin(&JOIN_CHUNKS)?;
        self.call(callee, arguments)
    }

    fn call(&mut self, callee: Expr, arguments: Vec<Expr>) -> Result<Node> {
        if arguments.len() > Signature::MAX_COUNT {
            let list = self.join(Prim::List, arguments)?;
            return Ok(Node::Call(self.builtin(&APPLY)?, vec![callee, self.ir.add(list)]));
        }
        if let Some(clause) = self.sole_clause(callee, arguments.len()) {
            return Ok(Node::Let(clause.parameters.all().zip(arguments).collect(), clause.body));
        }
        Ok(self.primitive(callee, &arguments)?.unwrap_or(Node::Call(callee, arguments)))
    }

    /// The one clause of a lambda that takes just this many arguments.
    fn sole_clause(&self, expr: Expr, count: usize) -> Option<Clause> {
        let Node::Lambda(lambda) = self.ir.node(expr) else { return None };
        let [clause] = &lambda.clauses[..] else { return None };
        (clause.parameters.is_fixed() && clause.parameters.required.len() == count)
            .then(|| clause.clone())
    }

    fn primitive(&mut self, callee: Expr, arguments: &[Expr]) -> Result<Option<Node>> {
        let cx = self.cx;
        let (value, constant, is_global) = match *self.ir.node(callee) {
            Node::Const(constant) => (Some(self.ir.value(cx, constant)), constant, false),
            Node::Global(global) => {
                (self.ir.value(cx, global).as_global().and_then(|g| g.value()), global, true)
            }
            _ => return Ok(None),
        };
        let Some(procedure) = value.and_then(Value::as_procedure) else { return Ok(None) };
        let Some(builtin) = procedure.builtin() else { return Ok(None) };
        let captured = procedure.captured();
        let count = captured.len() + arguments.len();
        let Some(prim) = builtin.prim.filter(|prim| prim.takes(count)) else { return Ok(None) };
        let operand = |at: usize| match at.checked_sub(captured.len()) {
            Some(at) => self.ir.as_constant(cx, arguments[at]),
            None => Some(captured[at]),
        };
        let is_chain = count > 2 && prim.chains();
        let (ours, theirs) =
            (cx.dialects.manners(self.ir.dialect), cx.dialects.manners(procedure.dialect()));
        let agrees =
            (ours.family, ours.no, ours.nothing) == (theirs.family, theirs.no, theirs.nothing);
        if !agrees
            || !builtin.arity.accepts(count)
            || !prim.has_constants(operand)
            || is_chain && (count > MAX_CHAIN || !captured.is_empty())
        {
            return Ok(None);
        }

        let fallback = match (is_global, prim.is_total()) {
            (true, _) => Fallback::Global(constant, self.ir.pool(cx, procedure)?),
            (false, true) => Fallback::None,
            (false, false) => Fallback::Procedure(constant),
        };
        let mut operands = captured
            .iter()
            .map(|value| self.ir.constant(cx, *value))
            .collect::<Result<Vec<_>>>()?;
        operands.extend(arguments);
        Ok(Some(Node::Prim(prim, operands, fallback)))
    }

    /// Splits the bindings into the smallest groups that no forward reference crosses.
    fn letrec(&mut self, mut bindings: Vec<(Var, Expr)>, mut body: Expr) -> Result<Node> {
        while !bindings.is_empty() {
            let (mut start, mut next, mut is_recursive) =
                (bindings.len() - 1, bindings.len(), false);
            while next > start {
                next -= 1;
                let (var, value) = bindings[next];
                if let Some(first) =
                    self.usage(var).first.filter(|first| *first < self.order(value).end)
                {
                    start = start.min(
                        bindings.partition_point(|(_, value)| self.order(*value).end <= first),
                    );
                    is_recursive = true;
                }
            }
            let group = bindings.split_off(start);
            body = match group[..] {
                [(var, value)] if self.inline(var, value) => body,
                _ if is_recursive => self.recursive_group(group, body)?,
                _ => self.ir.let_(group, body),
            };
        }
        Ok(Node::Seq(vec![body]))
    }

    /// Makes the group's closures first, and assigns its other variables in order.
    fn recursive_group(&mut self, group: Vec<(Var, Expr)>, body: Expr) -> Result<Expr> {
        let (lambdas, others): (Vec<_>, Vec<_>) = group.into_iter().partition(|(var, value)| {
            matches!(self.ir.node(*value), Node::Lambda(_)) && !self.usage[var.0 as usize].assigned
        });
        let mut steps = Vec::new();
        let mut empty = Vec::new();
        for (var, value) in others {
            self.unsettled.push(var);
            steps.push(self.ir.set_local(var, value));
            empty.push((var, self.ir.constant(self.cx, Value::UNBOUND)?));
        }
        steps.push(body);
        let steps = self.ir.seq(steps);
        let closures = self.ir.letrec(lambdas, steps);
        Ok(self.ir.let_(empty, closures))
    }

    /// Moves a function to its one call from outside, if all its other uses are its own tail calls.
    fn inline(&mut self, var: Var, function: Expr) -> bool {
        let usage = &self.usage[var.0 as usize];
        if usage.assigned
            || usage.reads != usage.calls.len()
            || !matches!(self.ir.node(function), Node::Lambda(_))
        {
            return false;
        }
        let inside = self.order(function);
        let mut outside =
            usage.calls.iter().filter(|call| !inside.contains(&self.order(**call).start));
        let (Some(&entry), None) = (outside.next(), outside.next()) else { return false };
        let Some(arguments) = self.arguments_of(entry, var) else { return false };
        let Some(clause) = self.sole_clause(function, arguments.len()) else { return false };
        let repeats = if usage.reads == 1 { Vec::new() } else { self.tail_calls(clause.body, var) };
        if repeats.len() + 1 != usage.reads
            || repeats.iter().any(|(_, own)| own.len() != arguments.len())
        {
            return false;
        }
        let bindings = clause.parameters.all().zip(arguments).collect();
        *self.ir.node_mut(entry) = if repeats.is_empty() {
            Node::Let(bindings, clause.body)
        } else {
            let label = self.ir.label();
            for (call, arguments) in repeats {
                *self.ir.node_mut(call) = Node::Continue(label, arguments);
            }
            Node::Loop(label, bindings, clause.body)
        };
        true
    }

    fn arguments_of(&self, call: Expr, var: Var) -> Option<Vec<Expr>> {
        let Node::Call(callee, arguments) = self.ir.node(call) else { return None };
        matches!(self.ir.node(*callee), Node::Local(called) if *called == var)
            .then(|| arguments.clone())
    }

    fn tail_calls(&self, body: Expr, var: Var) -> Vec<(Expr, Vec<Expr>)> {
        let mut calls = Vec::new();
        let mut pending = vec![body];
        while let Some(expr) = pending.pop() {
            match self.ir.node(expr) {
                Node::If(_, a, b)
                | Node::Test { then: a, otherwise: b, .. }
                | Node::Choose(a, b) => {
                    pending.extend([*a, *b]);
                }
                Node::Seq(steps) => pending.extend(steps.last()),
                Node::Let(_, body)
                | Node::Scope(_, body)
                | Node::Letrec(_, body)
                | Node::Loop(_, _, body)
                | Node::Block(_, body)
                | Node::Receive { body, .. } => pending.push(*body),
                _ => calls.extend(self.arguments_of(expr, var).map(|arguments| (expr, arguments))),
            }
        }
        calls
    }
}
