//! Code that makes a closure of a node, in place of evaluating it, and the code of such closures.

use q_core::raw::Expr;

use super::{Holding, Local, Lowering, Parts, Steps, support};
use crate::equational::common::*;

/// What a closure must keep, in the order of the text.
#[derive(Default)]
struct Keys {
    all: Vec<Value>,
    seen: foldhash::HashSet<Value>,
    /// The variables of the lambdas that the search is inside.
    bound: Vec<Symbol>,
}

impl Lowering<'_> {
    /// A special argument. Only its forces are evaluated.
    pub(super) fn quoted(&mut self, node: Node) -> Result<Expr> {
        self.at(node, |this| match node.form() {
            Form::Constant(value) => this.constant(value),
            Form::Name(name) if this.is_key(name)? => this.captured(name.into()),
            Form::Name(name) if name.is_const() && !name.is_variable() => this.constant(name),
            Form::Force(..) => this.captured(node.into()),
            Form::Items(Shape::Stream, ..) => this.sequence(node, Self::quoted),
            Form::Lambda(..) => this.closure(Layout::Lambda, node),
            _ => this.closure(Layout::Code, node),
        })
    }

    fn is_key(&self, name: Symbol) -> Result<bool> {
        Ok(self.local(name)?.is_some()
            || name.known() == Some(Known::Fail) && self.reject.is_some())
    }

    fn closure(&mut self, layout: Layout, node: Node) -> Result<Expr> {
        let mut keys = Keys::default();
        self.find_keys(node, &mut keys)?;
        let site =
            Site::new(self.cx, node, self.cx.vector(keys.all.iter().copied())?, self.source)?;
        let mut fields = vec![self.constant(site)?];
        for key in keys.all {
            fields.push(self.captured(key)?);
        }
        self.instance(layout, &fields)
    }

    /// A force is a key, unless it needs a variable that a lambda has yet to bind.
    fn find_keys(&self, node: Node, keys: &mut Keys) -> Result<()> {
        self.cx.charge(1 + keys.bound.len() / 16)?;
        let outer = keys.bound.len();
        let key: Value = match node.form() {
            Form::Name(name) if !keys.bound.contains(&name) && self.is_key(name)? => name.into(),
            Form::Force(..) if !self.needs_any(node, &keys.bound)? => node.into(),
            form => {
                if let Form::Lambda(pattern, ..) = form {
                    keys.bound.extend(pattern.variables(self.cx)?);
                }
                form.children()
                    .try_for_each(|child| self.cx.deeper(|| self.find_keys(child, keys)))?;
                keys.bound.truncate(outer);
                return Ok(());
            }
        };
        keys.all.extend(keys.seen.insert(key).then_some(key));
        Ok(())
    }

    fn needs_any(&self, node: Node, variables: &[Symbol]) -> Result<bool> {
        if variables.is_empty() {
            return Ok(false);
        }
        let own = node.variables(self.cx)?;
        self.cx.charge(1 + own.len().saturating_mul(variables.len()) / 16)?;
        Ok(own.iter().any(|name| variables.contains(name)))
    }

    /// What a closure keeps for a key.
    fn captured(&mut self, key: Value) -> Result<Expr> {
        if let Some(local) = self.local(key)? {
            return Ok(self.ir.local(local.var));
        }
        let Some(Form::Force(operator, operand)) = Node::of(key).map(Node::form) else {
            return self.escape();
        };
        match operator.known() {
            Some(Known::Memo) => {
                let content = self.quoted(operand)?;
                self.primitive_code(&support::RECALL, None, content)
            }
            Some(Known::Splice) => {
                self.value(operand).and_then(|it| self.builtin(&support::UNQUOTE, [it]))
            }
            _ => self.value(operand),
        }
    }

    /// `fail`, as a term that rejects this equation wherever it is evaluated.
    fn escape(&mut self) -> Result<Expr> {
        let (label, nothing) =
            (self.reject.expect("it is a key in an equation"), self.constant(UNIT)?);
        let leave = self.ir.exit(label, nothing);
        let name = Node::new(self.cx, Form::Name(Known::Fail.symbol(self.cx)), self.ir.span());
        let leave = self.ir.closure([], leave);
        self.primitive_code(&support::ESCAPE, Some(name), leave)
    }

    /// Code with a block of its own for `fail` to leave. A block that a closure may leave allows
    /// no tail call, and the usual path should not pay for that.
    pub(super) fn seldom(&mut self, build: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let Some(outer) = self.reject else { return build(self) };
        let (done, inner) = (self.ir.label(), *self.reject.insert(self.ir.label()));
        let result = build(self)?;
        self.reject = Some(outer);
        let (result, nothing) = (self.ir.exit(done, result), self.constant(UNIT)?);
        let steps = [self.ir.block(inner, result), self.ir.exit(outer, nothing)];
        let steps = self.ir.seq(steps);
        Ok(self.ir.block(done, steps))
    }

    fn primitive_code(
        &mut self,
        run: &'static Builtin,
        look: Option<Node>,
        content: Expr,
    ) -> Result<Expr> {
        let site = Site::primitive(self.cx, self.cx.builtin(run)?.into(), look)?;
        let site = self.constant(site)?;
        self.instance(Layout::Code, &[site, content])
    }

    /// For special arguments that are compiled in place: does their forces, and then `body`.
    pub(super) fn with_forces(
        &mut self,
        nodes: &[Node],
        body: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let mut keys = Keys::default();
        nodes
            .iter()
            .filter(|node| node.has_force())
            .try_for_each(|node| self.find_keys(*node, &mut keys))?;
        keys.all.retain(|key| Node::of(*key).is_some());
        if keys.all.is_empty() {
            return body(self);
        }
        let values = keys.all.iter().map(|key| self.captured(*key)).collect::<Result<Vec<_>>>()?;
        self.with(values, |this, vars| {
            this.scoped(|this| {
                let locals = vars.iter().map(|&var| Local { var, holds: Holding::Code });
                this.scope.extend(keys.all.into_iter().zip(locals));
                body(this)
            })
        })
    }

    /// The procedure of a site.
    pub(super) fn site(&mut self, site: Site) -> Result<Parts> {
        let (node, closure) = (site.node().expect("only a node is compiled"), self.ir.var());
        let is_lambda = matches!(node.form(), Form::Lambda(..));
        let (layout, mut bindings) =
            (if is_lambda { Layout::Lambda } else { Layout::Code }, Vec::new());
        for (field, key) in (Closure::SITE + 1..).zip(site.keys().iter()) {
            let (var, whole) = (self.ir.var(), self.ir.local(closure));
            bindings.push((var, self.field(whole, layout, field)?));
            self.scope.push((key, Local { var, holds: Holding::Code }));
        }
        let Form::Lambda(pattern, body, shape) = node.form() else {
            let body = self.value(node)?;
            return Ok((None, vec![closure], self.ir.let_(bindings, body)));
        };
        let (argument, done, mut steps) = (self.ir.var(), self.ir.label(), Steps::default());
        self.patterns([(pattern, Local { var: argument, holds: Holding::Value })], &mut steps)?;
        let (body, both) = (self.value(body)?, self.uses(&[closure, argument]));
        let body = self.ir.exit(done, body);
        let otherwise = match shape {
            Some(shape) => self.constant(shape.empty())?,
            None => self.instance(Layout::Application, &both)?,
        };
        let body = [self.under(steps, body)?, otherwise];
        let body = self.ir.seq(body);
        let body = self.ir.block(done, body);
        Ok((None, vec![closure, argument], self.ir.let_(bindings, body)))
    }
}
