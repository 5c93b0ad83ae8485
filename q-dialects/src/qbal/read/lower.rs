//! From the syntax tree of a statement to its procedure, whose argument is the running frame.

use q_core::raw::{
    Builtin, Clause, Diagnostic, Expr, Ir, Lambda, Parameters, Prim, Result, Runtime, Symbol,
    Value, Var,
};

use super::syntax::{Form, Id, Initializer, Node, Subject, Tree};
use crate::qbal::data::{NOTHING, Statement, Type};
use crate::qbal::run::access::{self, Access, Root, Site};
use crate::qbal::run::{arithmetic, cycle, frame, names, transfer};

/// `function` names the body that it stands in, for traces.
pub fn statement(cx: &mut Runtime, tree: &Tree, function: Option<Symbol>) -> Result<Statement> {
    cx.charge(1 + function.map_or(0, |name| name.spelling().len() / 16))?;
    let mut ir = Ir::new(cx, Some(tree.source))?;
    ir.at(tree.span);
    let frame = ir.var();
    let mut lowering = Lowering { cx, tree, ir, frame, keeps: false, is_repeated: false };
    let (start, work, end) = (lowering.mark(true)?, lowering.form()?, lowering.mark(false)?);
    let Lowering { mut ir, .. } = lowering;
    let result = ir.var();
    let given = ir.local(result);
    let finish = ir.seq([end, given]);
    let work = ir.let_([(result, work)], finish);
    let body = ir.seq([start, work]);
    let lambda = Lambda {
        name: function.map(|name| name.name(cx).into_owned()),
        clauses: vec![Clause { parameters: Parameters::exactly([frame]), body }],
        ..Lambda::default()
    };
    let procedure = cx.compile_lambda(ir, lambda)?;
    Ok(Statement::new(cx, procedure, tree.source, tree.span))
}

struct Lowering<'a> {
    cx: &'a Runtime,
    tree: &'a Tree,
    ir: Ir,
    frame: Var,
    /// Whether every operand is read as with `*`.
    keeps: bool,
    is_repeated: bool,
}

impl AsRef<Runtime> for Lowering<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl<'a> Lowering<'a> {
    fn mark(&mut self, is_running: bool) -> Result<Expr> {
        let is_running = self.constant(Value::bool(is_running))?;
        self.call_in_frame(&frame::MARK, [is_running])
    }

    fn form(&mut self) -> Result<Expr> {
        match &self.tree.form {
            Form::Declare { ty, name, initializer } => self.declare(*ty, *name, initializer),
            Form::Attach(chain) => {
                let mut links = vec![self.attach(chain[0], chain[1])?];
                for pair in chain[1..].windows(2) {
                    let (link, skip) = (self.attach(pair[0], pair[1])?, self.constant(NOTHING)?);
                    let goes_on = self.call_in_frame(&cycle::GOES_ON, [])?;
                    links.push(self.ir.branch(goes_on, link, skip));
                }
                Ok(self.ir.seq(links))
            }
            Form::Repeat { from, to } => self.repeat(*from, *to),
            Form::Assign { from, to } => {
                let to = self.party(*to, |_| {})?;
                self.assign(*from, to)
            }
            Form::Query(source) => {
                self.keeps = true;
                let Some(access) = self.access(*source) else { return self.atom(*source) };
                let [site, subject] = self.party(*source, |access| access.keeps = true)?;
                let is_top = self.constant(Value::bool(access.keeps && access.raises == 0))?;
                self.call_in_frame(&access::INSPECT, [site, subject, is_top])
            }
        }
    }

    /// The name is bound last, so an initializer sees what the name meant before.
    fn declare(&mut self, ty: Type, name: Symbol, initializer: &Initializer) -> Result<Expr> {
        let created = if let Initializer::Body(model) = initializer {
            let model = self.constant(*model)?;
            self.call_in_frame(&names::INSTANTIATE, [model])?
        } else {
            let ty = self.constant(ty.to_value())?;
            self.call_in_frame(&names::CREATE, [ty])?
        };
        let (object, mut steps) = (self.ir.var(), Vec::new());
        if let Initializer::Source(from) = initializer {
            let to = [self.site(Access::default())?, self.ir.local(object)];
            steps.push(self.assign(*from, to)?);
        }
        let arguments = [self.constant(name)?, self.ir.local(object)];
        steps.push(self.call_in_frame(&names::DECLARE, arguments)?);
        let steps = self.ir.seq(steps);
        Ok(self.ir.let_([(object, created)], steps))
    }

    fn assign(&mut self, from: Id, to: [Expr; 2]) -> Result<Expr> {
        self.keeps = true;
        let from = self.party(from, |_| {})?;
        self.call_in_frame(&transfer::ASSIGN, [from, to].concat())
    }

    fn attach(&mut self, from: Id, to: Id) -> Result<Expr> {
        let target = self.access(to).expect("a destination is a term");
        let is_same = |own: &Access| (own.root, own.outer) == (target.root, target.outer);
        let jumps = target.root == Root::Counter
            && !self.terms(from).iter().any(|(_, access, _)| is_same(access));
        let destination = self.party(to, |access| access.jumps = jumps)?;
        let (builtin, source) = if self.access(from).is_none() && target.raises == 0 {
            (&transfer::ATTACH_ATOM, vec![self.atom(from)?])
        } else {
            (&transfer::ATTACH, self.party(from, |_| {})?.to_vec())
        };
        self.ir.at(self.tree.nodes[from].1.to(self.tree.nodes[to].1));
        self.call_in_frame(builtin, [&source[..], &destination].concat())
    }

    fn repeat(&mut self, from: Id, to: Id) -> Result<Expr> {
        self.is_repeated = true;
        let is_popped = |(_, access, is_counted): &(Id, Access, bool)| {
            !is_counted && !access.keeps && !matches!(access.root, Root::Given | Root::Blank)
        };
        let popped = Vec::from_iter(self.terms(from).into_iter().filter(is_popped));
        if popped.is_empty() {
            let error = Diagnostic::syntax("`=>` needs a source that pops a named queue");
            return Err(error.at(self.tree.source.locate(self.cx, self.tree.nodes[from].1)));
        }
        let (most, left, again) = (self.ir.var(), self.ir.var(), self.ir.label());
        let mut steps = Vec::new();
        for (id, ..) in popped {
            let [site, subject] = self.party(id, |_| {})?;
            let so_far = self.ir.local(most);
            let fewer = self.call_in_frame(&access::TURNS, [site, subject, so_far])?;
            steps.push(self.ir.set_local(most, fewer));
        }

        let operands = [self.ir.local(left), self.constant(Value::int(0))?];
        let is_over = self.ir.prim(Prim::Eq, operands);
        let is_due = self.ir.prim(Prim::Not, [is_over]);
        let tests = [is_due, self.call_in_frame(&cycle::GOES_ON, [])?, self.attach(from, to)?];
        let operands = [self.ir.local(left), self.constant(Value::int(1))?];
        let fewer = self.call(&arithmetic::SUBTRACT, operands)?;
        let mut turn = self.ir.continue_(again, [fewer]);
        for test in tests.into_iter().rev() {
            let done = self.constant(NOTHING)?;
            turn = self.ir.branch(test, turn, done);
        }
        let turns = self.ir.local(most);
        steps.push(self.ir.loop_(again, [(left, turns)], turn));
        let (unbounded, steps) =
            (self.constant(self.cx.integer(Value::MAX_FIXNUM))?, self.ir.seq(steps));
        Ok(self.ir.let_([(most, unbounded)], steps))
    }

    /// The terms in a source, each with whether it is only counted.
    fn terms(&self, source: Id) -> Vec<(Id, Access, bool)> {
        let (mut found, mut pending) = (Vec::new(), vec![(source, false)]);
        while let Some((id, is_counted)) = pending.pop() {
            match &self.tree.nodes[id].0 {
                Node::Constant(_) => {}
                Node::Count(term) => pending.push((*term, true)),
                Node::Fold(first, rest) => {
                    pending.push((*first, false));
                    pending.extend(rest.iter().map(|(.., operand)| (*operand, false)));
                }
                Node::Term(access, subject) => {
                    found.push((id, *access, is_counted));
                    match subject {
                        Subject::Literal(items) => {
                            pending.extend(items.iter().map(|id| (*id, false)))
                        }
                        Subject::Expression(inner) => pending.push((*inner, false)),
                        _ => {}
                    }
                }
            }
        }
        found
    }

    fn access(&self, id: Id) -> Option<Access> {
        match self.tree.nodes[id].0 {
            Node::Term(access, _) => Some(access),
            _ => None,
        }
    }

    /// The site and the subject by which a builtin finds a queue.
    fn party(&mut self, id: Id, adjust: impl FnOnce(&mut Access)) -> Result<[Expr; 2]> {
        let (mut access, subject) = match &self.tree.nodes[id].0 {
            Node::Term(access, subject) => (*access, self.subject(subject)?),
            _ => (Access::default(), self.subject(&Subject::Expression(id))?),
        };
        adjust(&mut access);
        Ok([self.site(access)?, subject])
    }

    fn site(&mut self, access: Access) -> Result<Expr> {
        let access = Access { is_repeated: self.is_repeated, ..access };
        self.constant(Site::new(self.cx, self.tree.source, access))
    }

    fn subject(&mut self, subject: &Subject) -> Result<Expr> {
        Runtime::deeper_with(self, |own| match subject {
            Subject::None => own.constant(NOTHING),
            Subject::Name(name) => own.constant(*name),
            Subject::Model(queue) => {
                let model = own.constant(*queue)?;
                own.call(&access::FRESH, [model])
            }
            Subject::Literal(items) => {
                let items = items.iter().map(|id| match &own.tree.nodes[*id].0 {
                    Node::Term(access, inner)
                        if access.root == Root::Given && !access.has_prefix() =>
                    {
                        own.subject(inner)
                    }
                    _ => own.atom(*id),
                });
                let items = items.collect::<Result<Vec<_>>>()?;
                own.call(&access::LITERAL, items)
            }
            Subject::Expression(inner) => {
                let atom = own.atom(*inner)?;
                own.call(&access::ENQUEUE, [atom])
            }
        })
    }

    /// An expression that gives a number, a statement or nothing.
    fn atom(&mut self, id: Id) -> Result<Expr> {
        let (node, span): &'a (Node, _) = &self.tree.nodes[id];
        let (outer, keeps) = (self.ir.at(*span), self.keeps);
        let atom = Runtime::deeper_with(self, |own| match node {
            Node::Constant(atom) => own.constant(*atom),
            Node::Term(..) => {
                let party = own.party(id, |access| access.keeps |= keeps)?;
                own.call_in_frame(&access::OPERAND, party)
            }
            Node::Count(term) => {
                let party = own.party(*term, |_| {})?;
                own.call_in_frame(&access::COUNT, party)
            }
            Node::Fold(first, rest) => {
                // A long sum is a sequence of steps, so the compiler need not recurse along it.
                let (total, first, mut steps) = (own.ir.var(), own.atom(*first)?, Vec::new());
                for (operator, span, operand) in rest {
                    own.ir.at(*span);
                    let operands = [own.ir.local(total), own.atom(*operand)?];
                    let result = own.call(operator, operands)?;
                    steps.push(own.ir.set_local(total, result));
                }
                steps.push(own.ir.local(total));
                let steps = own.ir.seq(steps);
                Ok(own.ir.let_([(total, first)], steps))
            }
        });
        self.ir.at(outer);
        atom
    }

    fn constant(&mut self, value: impl Into<Value>) -> Result<Expr> {
        self.ir.constant(self.cx, value)
    }

    fn call(&mut self, builtin: &'static Builtin, arguments: impl Into<Vec<Expr>>) -> Result<Expr> {
        self.ir.call_builtin(self.cx, builtin, arguments)
    }

    fn call_in_frame(
        &mut self,
        builtin: &'static Builtin,
        others: impl Into<Vec<Expr>>,
    ) -> Result<Expr> {
        let mut arguments = others.into();
        arguments.insert(0, self.ir.local(self.frame));
        self.call(builtin, arguments)
    }
}
