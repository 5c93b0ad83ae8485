//! What the generator needs to know: what each closure captures, which variables are boxed, which
//! blocks are left from other procedures, and what each expression may do.

use foldhash::HashMap;

use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::ir::{Expr, Extent, Fallback, Ir, Label, Node, Var};
use crate::runtime::Prim;
use crate::runtime::Runtime;

/// It may call a procedure, and so be resumed a second time.
const CALLS: u8 = 1;
/// It may leave a choice point.
pub(super) const CHOOSES: u8 = 2;
/// It may assign a local variable.
pub(super) const ASSIGNS: u8 = 4;
/// It may do more than compute and fail, even while its primitives take their common case.
/// Anything else can be abandoned and started again.
pub(super) const ACTS: u8 = 8;

pub(super) type Captures = indexmap::IndexSet<Var, foldhash::fast::FixedState>;

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    /// How many lambdas enclose its binding.
    level: usize,
    captured: bool,
    /// How often it is read or assigned.
    pub uses: usize,
    pub assigned: bool,
    pub boxed: bool,
    /// Whether it may be read before it has a value.
    pub unsettled: bool,
}

pub(super) struct Facts {
    /// The IR's variables, and then one for each label, to hold its exit point.
    variables: Vec<Variable>,
    first_label: u32,
    effects: Vec<u8>,
    captures: HashMap<u32, Captures>,
    /// The variable by which a lambda of a `Letrec` names itself.
    selves: HashMap<u32, Var>,
}

impl Facts {
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn variable(&self, var: Var) -> Variable {
        self.variables[var.0 as usize]
    }

    pub fn may(&self, expr: Expr, effects: u8) -> bool {
        self.effects[expr.0 as usize] & effects != 0
    }

    pub fn captures(&self, lambda: Expr) -> &Captures {
        &self.captures[&lambda.0]
    }

    pub fn own_name(&self, lambda: Expr) -> Option<Var> {
        self.selves.get(&lambda.0).copied()
    }

    fn label_variable(&self, label: Label) -> Var {
        Var(self.first_label + label.0)
    }

    /// The variable that holds a block's exit point, if a nested lambda exits from it.
    pub fn exit_point(&self, label: Label) -> Option<Var> {
        Some(self.label_variable(label)).filter(|var| self.variable(*var).captured)
    }
}

pub(super) fn analyse(cx: &Runtime, ir: &Ir, root: Expr, unsettled: Vec<Var>) -> Result<Facts> {
    let mut facts = Facts {
        variables: vec![Variable::default(); (ir.var_count + ir.label_count) as usize],
        first_label: ir.var_count,
        effects: vec![0; ir.nodes.len()],
        captures: HashMap::default(),
        selves: HashMap::default(),
    };
    unsettled.into_iter().for_each(|var| facts.variables[var.0 as usize].unsettled = true);
    let mut pass = Analyser { cx, ir, facts, lambdas: Vec::new() };
    pass.visit(root)?;
    Ok(pass.facts)
}

struct Analyser<'a> {
    cx: &'a Runtime,
    ir: &'a Ir,
    facts: Facts,
    /// The enclosing lambdas, each with its own name and what it captures so far.
    lambdas: Vec<(Option<Var>, Captures)>,
}

impl Analyser<'_> {
    fn visit(&mut self, expr: Expr) -> Result<u8> {
        let node = self.ir.node(expr);
        if let Node::Lambda(_) = node {
            self.lambdas.push((self.facts.own_name(expr), Captures::default()));
        }
        let level = self.lambdas.len();
        for_each_bound(node, |var| self.facts.variables[var.0 as usize].level = level);
        let mut effects = self.own_effects(node)?;

        let mut inner = Ok(0);
        let mut last = 0;
        node.for_each_child(|child| {
            if let Ok(so_far) = inner {
                inner = self
                    .cx
                    .deeper(|| self.visit(child))
                    .inspect(|own| last = *own)
                    .map(|own| own | so_far);
            }
        });
        let inner = inner?;

        // A resumed frame is an old copy, so what is assigned meanwhile must live outside it.
        let scope = if matches!(node, Node::Let(..) | Node::Receive { .. }) { last } else { inner };
        let resumable = scope & CALLS != 0 && self.cx.dialects.manners(self.ir.dialect).reentrant;
        for_each_bound(node, |var| {
            let variable = &mut self.facts.variables[var.0 as usize];
            variable.boxed = variable.assigned && (variable.captured || resumable);
        });
        match node {
            Node::Lambda(_) => {
                self.facts.captures.extend(self.lambdas.pop().map(|(_, own)| (expr.0, own)))
            }
            Node::Bounded(_) => effects |= inner & !CHOOSES,
            _ => effects |= inner,
        }
        self.facts.effects[expr.0 as usize] = effects;
        Ok(effects)
    }

    fn own_effects(&mut self, node: &Node) -> Result<u8> {
        Ok(match node {
            Node::Local(var) => {
                self.refer(*var)?;
                0
            }
            Node::SetLocal(var, _) => {
                self.refer(*var)?;
                self.facts.variables[var.0 as usize].assigned = true;
                ACTS | ASSIGNS
            }
            Node::Letrec(bindings, _) => {
                self.facts.selves.extend(bindings.iter().map(|(var, lambda)| (lambda.0, *var)));
                ACTS
            }
            Node::Block(label, _) => {
                let var = self.facts.label_variable(*label);
                self.facts.variables[var.0 as usize].level = self.lambdas.len();
                ACTS
            }
            Node::Exit(label, _) => {
                self.refer(self.facts.label_variable(*label))?;
                ACTS
            }
            Node::Call(..) | Node::Choose(..) | Node::Dynamic(Extent::Wind { .. }, _) => {
                ACTS | CALLS | CHOOSES
            }
            Node::Prim(_, _, Fallback::Operand) => CALLS | CHOOSES,
            Node::Prim(Prim::Field, ..) => CHOOSES,
            Node::Prim(prim, ..) if prim.yields().is_none() => 0,
            Node::Const(_)
            | Node::Global(_)
            | Node::Fail
            | Node::FailAgain
            | Node::Bind(..)
            | Node::Let(..)
            | Node::Scope(..) => 0,
            Node::If(..) | Node::Seq(_) | Node::Test { .. } | Node::Bounded(_) => 0,
            _ => ACTS,
        })
    }

    /// Has each lambda between a variable's binding and here capture it.
    fn refer(&mut self, var: Var) -> Result<()> {
        let variable = &mut self.facts.variables[var.0 as usize];
        if !(1..=self.lambdas.len()).contains(&variable.level) {
            return Err(Diagnostic::new(
                Cause::Internal,
                "a variable or label is used outside its scope",
            ));
        }
        variable.uses += 1;
        for (own_name, captures) in self.lambdas[variable.level..].iter_mut().rev() {
            variable.captured = true;
            if *own_name == Some(var) || !captures.insert(var) {
                break;
            }
        }
        Ok(())
    }
}

fn for_each_bound(node: &Node, visit: impl FnMut(Var)) {
    match node {
        Node::Let(bindings, _) | Node::Letrec(bindings, _) | Node::Loop(_, bindings, _) => {
            bindings.iter().map(|(var, _)| *var).for_each(visit);
        }
        Node::Scope(vars, _) => vars.iter().copied().for_each(visit),
        Node::Receive { parameters, .. } => parameters.all().for_each(visit),
        Node::Lambda(lambda) => {
            lambda.clauses.iter().flat_map(|c| c.parameters.all()).for_each(visit)
        }
        _ => {}
    }
}
