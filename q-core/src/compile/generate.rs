//! Chooses instructions and registers for variables, closures, calls and multiple values.
//!
//! Registers are allocated as a stack: an expression may use all from `next` up, and a callee's
//! frame starts there. An expression writes its destination last.

use super::analyse::{ASSIGNS, Captures, Facts};
use super::assemble::{Assembler, Pending, PendingSite, Target};
use super::control::{Enclosing, Speculation};
use super::support::{COUNT_VALUES, OTHER_VALUES, TOO_SOON};
use crate::bytecode::{Instruction, MAX_GATHERED, MAX_REGISTERS, Op, Register};
use crate::diagnostic::{Diagnostic, Result};
use crate::heap::frame::{ARGUMENTS, PROCEDURE};
use crate::ir::{Constant, Expr, Ir, Node, Origin, Parameters, Var};
use crate::runtime::{Builtin, Manners, Runtime};
use crate::value::{Header, Kind, Procedure, Signature, Value};

/// Where an expression's values go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Destination {
    Nowhere,
    One(Register),
    /// The register gets one value, or a tuple.
    Many(Register),
    Return,
}

/// A value that needs no more code to compute it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Register(Register),
    Constant(Value),
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Operand(Operand),
    Global(Value),
}

/// The state of one procedure's generation.
pub(super) struct Generator<'a> {
    pub cx: &'a Runtime,
    pub ir: &'a Ir,
    pub facts: &'a Facts,
    pub manners: Manners,
    pub out: Assembler,
    /// The register of each variable, in the procedure that binds it.
    pub registers: &'a mut [Register],
    captures: &'a Captures,
    own_name: Option<Var>,
    /// The first free register.
    pub next: Register,
    frame_size: usize,
    pub origin: Origin,
    pub enclosing: Vec<Enclosing>,
    pub speculation: Speculation,
    /// Whether the innermost test reaches its else only by a failure whose place the VM has noted.
    pub knows_failure: bool,
}

/// The procedure for a lambda that captures nothing.
pub(super) fn procedure(cx: &Runtime, ir: &Ir, facts: &Facts, lambda: Expr) -> Result<Procedure> {
    template(cx, ir, facts, &mut vec![0; facts.variable_count()], lambda)
}

/// The procedure for a lambda, without the values that its closures capture.
fn template(
    cx: &Runtime,
    ir: &Ir,
    facts: &Facts,
    registers: &mut [Register],
    expr: Expr,
) -> Result<Procedure> {
    let Node::Lambda(lambda) = ir.node(expr) else { unreachable!("only lambdas are procedures") };
    let mut generator = Generator {
        cx,
        ir,
        facts,
        manners: *cx.dialects.manners(ir.dialect),
        out: Assembler::default(),
        registers,
        captures: facts.captures(expr),
        own_name: facts.own_name(expr),
        next: 0,
        frame_size: ARGUMENTS + 1,
        origin: ir.origin(expr),
        enclosing: Vec::new(),
        speculation: Speculation::Allowed,
        knows_failure: false,
    };
    let mut clauses = Vec::new();
    for clause in &lambda.clauses {
        clauses.push((generator.out.entry(), &clause.parameters));
        generator.entrance();
        generator.next = ARGUMENTS as Register;
        for var in clause.parameters.all() {
            let register = generator.fresh()?;
            generator.declare(var, register);
        }
        generator.expression(clause.body, Destination::Return)?;
    }
    let (mut code, constants) = generator.out.finish(cx, ir, generator.frame_size, &clauses)?;
    (code.name, code.keeps_caller) = (lambda.name.clone(), lambda.keeps_caller);
    let info = lambda.info.map_or(Value::NIL, |info| ir.value(cx, info));
    code.into_procedure(cx, ir.dialect, &constants, info)
}

impl Generator<'_> {
    pub fn expression(&mut self, expr: Expr, to: Destination) -> Result<()> {
        self.within(expr, |this| this.node(expr, to))
    }

    /// Runs `action` for an expression, and frees the registers that it took.
    pub fn within(
        &mut self,
        expr: Expr,
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (next, origin) = (self.next, std::mem::replace(&mut self.origin, self.ir.origin(expr)));
        self.cx.deeper(|| action(self))?;
        (self.next, self.origin) = (next, origin);
        Ok(())
    }

    fn node(&mut self, expr: Expr, to: Destination) -> Result<()> {
        match self.ir.node(expr) {
            Node::Const(constant) => self.deliver(Operand::Constant(self.value(*constant)), to),
            Node::Local(var) => self.local(*var, to),
            Node::SetLocal(var, value) => {
                self.assign(*var, *value).and_then(|()| self.deliver_nothing(to))
            }
            Node::Bind(var, value) => {
                let register = self.registers[var.0 as usize];
                self.expression(*value, Destination::One(register))?;
                self.declare(*var, register);
                self.deliver_nothing(to)
            }
            Node::Global(global) => self.produce(to, |this, result| {
                let site = this.site(Some(result), false)?;
                let read = this
                    .with_constant(Instruction::new(Op::Global, result, 0, 0), this.value(*global));
                this.out.emit(Pending { site, ..read });
                Ok(())
            }),
            node @ (Node::SetGlobal(global, value) | Node::Define(global, value)) => {
                let value = self.register(*value)?;
                let store = Instruction::new(Op::SetGlobal, value, 0, 0)
                    .with(matches!(node, Node::Define(..)).into());
                let store = Pending {
                    site: self.site(None, false)?,
                    ..self.with_constant(store, self.value(*global))
                };
                self.out.emit(store);
                self.deliver_nothing(to)
            }
            Node::If(test, then, otherwise) => self.conditional(*test, *then, *otherwise, to),
            Node::Seq(steps) => match steps.split_last() {
                Some((last, others)) => {
                    others
                        .iter()
                        .try_for_each(|step| self.expression(*step, Destination::Nowhere))?;
                    self.expression(*last, to)
                }
                None => self.deliver_nothing(to),
            },
            Node::Let(bindings, body) => {
                self.bind_all(bindings, *body)?;
                self.expression(*body, to)
            }
            Node::Scope(vars, body) => {
                for var in vars {
                    self.registers[var.0 as usize] = self.fresh()?;
                }
                self.expression(*body, to)
            }
            Node::Letrec(bindings, body) => {
                self.closures(bindings).and_then(|()| self.expression(*body, to))
            }
            Node::Lambda(_) => {
                self.produce(to, |this, result| this.closure(expr, result, &[]).map(drop))
            }
            Node::Call(callee, arguments) => self.call_expression(*callee, arguments, to),
            Node::Prim(prim, operands, fallback) => self.primitive(*prim, operands, *fallback, to),
            Node::Values(values) => self.values(values, to),
            Node::Receive { parameters, strict, producer, body } => {
                self.receive(parameters, *strict, *producer)?;
                self.expression(*body, to)
            }
            Node::Loop(label, bindings, body) => self.repeat(*label, bindings, *body, to),
            Node::Continue(label, values) => self.go_round(*label, values),
            Node::Block(label, body) => self.block(*label, *body, to),
            Node::Exit(label, value) => self.exit(*label, *value),
            Node::Dynamic(extent, body) => self.dynamic(*extent, *body, to),
            Node::Test { condition, then, otherwise, success } => {
                self.test(*condition, *success, *then, *otherwise, to)
            }
            Node::Bounded(body) => self.bounded(*body, to),
            Node::Waiting(body) => self.holding(to, |this, to| this.expression(*body, to)),
            Node::Choose(first, second) => self.choose(*first, *second, to),
            Node::Fail => self.fail(false),
            Node::FailAgain => self.fail(self.knows_failure),
        }
    }

    pub fn value(&self, constant: Constant) -> Value {
        self.ir.value(self.cx, constant)
    }

    pub fn fresh(&mut self) -> Result<Register> {
        let register = self.next;
        self.next += 1;
        self.frame_size = self.frame_size.max(self.next.into());
        if self.frame_size > MAX_REGISTERS {
            return Err(self.too_large("this code needs too many variables at once"));
        }
        Ok(register)
    }

    fn too_large(&self, message: &str) -> Diagnostic {
        let error = Diagnostic::syntax(message).with_help("split it into smaller functions");
        match self.value(self.origin.source).as_source() {
            Some(source) => error.at(source.locate(self.cx, self.origin.span)),
            None => error,
        }
    }

    pub fn emit(&mut self, op: Op, a: u16, b: u16, c: u16) {
        self.out.emit(Instruction::new(op, a, b, c));
    }

    /// Marks a place at which native code may take over.
    pub fn entrance(&mut self) {
        if self.cx.has_native_tier() {
            self.emit(Op::Enter, 0, 0, 0);
        }
    }

    pub fn with_constant(&mut self, instruction: Instruction, value: Value) -> Pending {
        Pending { constant: self.out.constant(value), ..instruction.into() }
    }

    /// A site whose callee's frame starts at the first free register.
    pub fn site(
        &mut self,
        result: Option<Register>,
        takes_many: bool,
    ) -> Result<Option<PendingSite>> {
        let offset = self.fresh()?;
        self.next = offset;
        Ok(Some(PendingSite {
            offset,
            result: result.unwrap_or(offset),
            takes_many,
            origin: self.origin,
        }))
    }

    pub fn load(&mut self, register: Register, operand: Operand) {
        match operand {
            Operand::Register(source) if source == register => {}
            Operand::Register(source) => self.emit(Op::Move, register, source, 0),
            Operand::Constant(value) => {
                let load = self.with_constant(Instruction::new(Op::Const, register, 0, 0), value);
                self.out.emit(load);
            }
        }
    }

    pub fn in_register(&mut self, operand: Operand) -> Result<Register> {
        if let Operand::Register(register) = operand {
            return Ok(register);
        }
        let register = self.fresh()?;
        self.load(register, operand);
        Ok(register)
    }

    pub fn deliver(&mut self, operand: Operand, to: Destination) -> Result<()> {
        match to {
            Destination::Nowhere => {}
            Destination::One(register) | Destination::Many(register) => {
                self.load(register, operand)
            }
            Destination::Return => {
                let register = self.in_register(operand)?;
                self.emit(Op::Return, register, 0, 0);
            }
        }
        Ok(())
    }

    pub fn deliver_nothing(&mut self, to: Destination) -> Result<()> {
        self.deliver(Operand::Constant(self.manners.nothing), to)
    }

    /// Has `action` put one value in a register, and sends it on.
    pub fn produce(
        &mut self,
        to: Destination,
        action: impl FnOnce(&mut Self, Register) -> Result<()>,
    ) -> Result<()> {
        let register = match to {
            Destination::One(register) | Destination::Many(register) => register,
            Destination::Nowhere | Destination::Return => self.fresh()?,
        };
        action(self, register)?;
        self.deliver(Operand::Register(register), to)
    }

    /// An expression's value, if it needs no code.
    pub fn ready(&self, expr: Expr) -> Option<Operand> {
        match self.ir.node(expr) {
            Node::Const(constant) => Some(Operand::Constant(self.value(*constant))),
            Node::Local(var)
                if !self.facts.variable(*var).boxed && !self.facts.variable(*var).unsettled =>
            {
                self.home(*var).ok().map(Operand::Register)
            }
            _ => None,
        }
    }

    /// Evaluates an expression. If `later` code may assign its variable, the value is copied.
    pub fn operand(&mut self, expr: Expr, later: &[Expr]) -> Result<Operand> {
        let may_change = matches!(self.ir.node(expr), Node::Local(var) if self.facts.variable(*var).assigned)
            && later.iter().any(|other| self.facts.may(*other, ASSIGNS));
        match self.ready(expr) {
            Some(operand) if !may_change => Ok(operand),
            _ => self.evaluate(expr).map(Operand::Register),
        }
    }

    pub fn operands(&mut self, exprs: &[Expr]) -> Result<Vec<Operand>> {
        (0..exprs.len()).map(|at| self.operand(exprs[at], &exprs[at + 1..])).collect()
    }

    /// Evaluates an expression into a register of its own.
    pub fn evaluate(&mut self, expr: Expr) -> Result<Register> {
        let register = self.fresh()?;
        self.expression(expr, Destination::One(register))?;
        Ok(register)
    }

    pub fn register(&mut self, expr: Expr) -> Result<Register> {
        let operand = self.operand(expr, &[])?;
        self.in_register(operand)
    }

    /// Gives a variable the register that holds its first value.
    pub fn declare(&mut self, var: Var, register: Register) {
        self.registers[var.0 as usize] = register;
        if self.facts.variable(var).boxed {
            self.emit(Op::NewPlace, register, register, 0);
        }
    }

    /// A variable that is never assigned shares the register of one that keeps its value meanwhile.
    pub fn bind_all(&mut self, bindings: &[(Var, Expr)], body: Expr) -> Result<()> {
        let assigns = bindings
            .iter()
            .map(|(_, value)| value)
            .chain([&body])
            .find(|e| self.facts.may(**e, ASSIGNS));
        let mut registers = Vec::with_capacity(bindings.len());
        for (var, value) in bindings {
            registers.push(if self.facts.variable(*var).assigned {
                self.evaluate(*value)?
            } else {
                let operand = self.operand(*value, assigns.copied().as_slice())?;
                self.in_register(operand)?
            });
        }
        // Boxes come last, so that a continuation into a later value gets new ones.
        for ((var, _), register) in bindings.iter().zip(registers) {
            self.declare(*var, register);
        }
        Ok(())
    }

    /// The register of a variable or its box, or else its position among the captured values.
    pub fn home(&self, var: Var) -> Result<Register, u16> {
        match self.captures.get_index_of(&var) {
            Some(position) => Err(position as u16),
            None if self.own_name == Some(var) => Ok(PROCEDURE as Register),
            None => Ok(self.registers[var.0 as usize]),
        }
    }

    /// A register that holds a variable or its box.
    pub fn fetch(&mut self, var: Var) -> Result<Register> {
        self.home(var).or_else(|position| {
            let register = self.fresh()?;
            self.emit(Op::Captured, register, position, 0);
            Ok(register)
        })
    }

    fn local(&mut self, var: Var, to: Destination) -> Result<()> {
        let variable = self.facts.variable(var);
        if to == Destination::Nowhere && !variable.unsettled {
            return Ok(());
        }
        if let (Ok(register), false) = (self.home(var), variable.boxed) {
            self.check_settled(var, register)?;
            return self.deliver(Operand::Register(register), to);
        }
        self.produce(to, |this, result| {
            match this.home(var) {
                Err(position) if !variable.boxed => this.emit(Op::Captured, result, position, 0),
                _ => {
                    let place = this.fetch(var)?;
                    this.emit(Op::Unbox, result, place, 0);
                }
            }
            this.check_settled(var, result)
        })
    }

    fn check_settled(&mut self, var: Var, register: Register) -> Result<()> {
        if !self.facts.variable(var).unsettled {
            return Ok(());
        }
        let (early, settled) = (self.out.target(), self.out.target());
        self.jump_if_eq(register, Value::UNBOUND, true, early);
        let name = self.ir.var_names.iter().find(|(named, _)| *named == var);
        let name = name.map_or(Value::NIL, |(_, name)| self.value(*name));
        self.cold(early, settled, |this| {
            this.call_builtin(&TOO_SOON, &[Operand::Constant(name)], Destination::Nowhere)
        })?;
        self.out.place(settled);
        Ok(())
    }

    /// Writes code out of line, from `start` to a jump to `resume`, if anything leads there.
    pub fn cold(
        &mut self,
        start: Target,
        resume: Target,
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.out.is_wanted(start) {
            let (main, next) = (self.out.begin_cold(start), self.next);
            action(self)?;
            self.out.jump(resume);
            self.out.end_cold(main);
            self.next = next;
        }
        Ok(())
    }

    fn assign(&mut self, var: Var, value: Expr) -> Result<()> {
        if !self.facts.variable(var).boxed {
            return self.expression(value, Destination::One(self.registers[var.0 as usize]));
        }
        let value = self.register(value)?;
        let place = self.fetch(var)?;
        self.emit(Op::SetBox, place, value, 0);
        Ok(())
    }

    /// Makes a closure, and gives the positions that it left for the `unmade` ones.
    fn closure(
        &mut self,
        lambda: Expr,
        result: Register,
        unmade: &[(Var, Expr)],
    ) -> Result<Vec<(u16, Var)>> {
        let captures = self.facts.captures(lambda);
        if captures.len() > MAX_GATHERED {
            return Err(self.too_large("this function uses too many variables from around it"));
        }
        let template = template(self.cx, self.ir, self.facts, self.registers, lambda)?.into();
        if captures.is_empty() {
            self.load(result, Operand::Constant(template));
            return Ok(Vec::new());
        }
        let (mut list, mut gaps, next) = (Vec::new(), Vec::new(), self.next);
        for var in captures {
            if unmade.iter().any(|(other, _)| other == var) {
                gaps.push((list.len() as u16, *var));
                list.push(PROCEDURE as Register);
            } else {
                list.push(self.fetch(*var)?);
            }
        }
        let make = self
            .with_constant(Instruction::new(Op::Closure, result, 0, list.len() as u16), template);
        self.out.emit(Pending { list, ..make });
        self.next = next;
        Ok(gaps)
    }

    fn closures(&mut self, bindings: &[(Var, Expr)]) -> Result<()> {
        let mut unfinished = Vec::new();
        for (at, (var, lambda)) in bindings.iter().enumerate() {
            let register = self.fresh()?;
            unfinished.push((register, self.closure(*lambda, register, &bindings[at..])?));
            self.declare(*var, register);
        }
        for (closure, gaps) in unfinished {
            for (position, var) in gaps {
                self.emit(Op::SetCaptured, closure, position, self.registers[var.0 as usize]);
            }
        }
        Ok(())
    }

    fn call_expression(&mut self, callee: Expr, arguments: &[Expr], to: Destination) -> Result<()> {
        let callee = match self.ir.node(callee) {
            Node::Global(global) => Callee::Global(self.value(*global)),
            _ => Callee::Operand(self.operand(callee, arguments)?),
        };
        self.call_with(callee, arguments, to, |this, argument| this.evaluate(*argument).map(drop))
    }

    pub fn call(&mut self, callee: Callee, arguments: &[Operand], to: Destination) -> Result<()> {
        self.call_with(callee, arguments, to, |this, argument| {
            let register = this.fresh()?;
            this.load(register, *argument);
            Ok(())
        })
    }

    pub fn call_builtin(
        &mut self,
        builtin: &'static Builtin,
        arguments: &[Operand],
        to: Destination,
    ) -> Result<()> {
        let procedure = self.cx.builtin_of(self.ir.dialect, builtin, &[])?;
        self.call(Callee::Operand(Operand::Constant(procedure.into())), arguments, to)
    }

    fn call_with<T>(
        &mut self,
        mut callee: Callee,
        arguments: &[T],
        to: Destination,
        push: impl Fn(&mut Self, &T) -> Result<()>,
    ) -> Result<()> {
        let (is_tail, next) = (to == Destination::Return, self.next);
        if let (Callee::Operand(operand), true) = (callee, is_tail) {
            callee = Callee::Operand(Operand::Register(self.in_register(operand)?));
        }
        let frame = self.fresh()?;
        self.fresh()?;
        arguments.iter().try_for_each(|argument| push(self, argument))?;
        let signature =
            Signature::new(self.cx.dialects.family(self.ir.dialect), arguments.len() as u8);
        let call = |op, callee| Instruction::new(op, frame, signature.0, callee);
        let call = match callee {
            Callee::Operand(Operand::Register(callee)) => {
                call(if is_tail { Op::TailCall } else { Op::Call }, callee).into()
            }
            Callee::Operand(Operand::Constant(callee)) => {
                self.with_constant(call(Op::CallConst, 0), callee)
            }
            Callee::Global(global) => self.with_constant(
                call(if is_tail { Op::TailCallGlobal } else { Op::CallGlobal }, 0),
                global,
            ),
        };
        self.next = frame;
        let site = match to {
            Destination::One(result) => self.site(Some(result), false)?,
            Destination::Many(result) => self.site(Some(result), true)?,
            Destination::Nowhere | Destination::Return => self.site(None, true)?,
        };
        self.out.emit(Pending { site, ..call });
        if is_tail {
            self.emit(Op::TailReturn, frame, 0, 0);
        }
        self.next = next;
        Ok(())
    }

    /// An instruction that makes an object of some operands.
    pub fn gather(
        &mut self,
        kind: Kind,
        flags: u8,
        operands: &[Operand],
        result: Register,
    ) -> Result<Pending> {
        let list = operands
            .iter()
            .map(|operand| self.in_register(*operand))
            .collect::<Result<Vec<_>>>()?;
        let constant = Header { flags, ..Header::new(kind, list.len() as u32) }.encode();
        let instruction = Instruction::new(Op::Gather, result, 0, list.len() as u16);
        Ok(Pending { constant, list, ..instruction.into() })
    }

    fn values(&mut self, values: &[Expr], to: Destination) -> Result<()> {
        let operands = self.operands(values)?;
        if operands.len() == 1 || matches!(to, Destination::Nowhere | Destination::One(_)) {
            return self.deliver(
                operands.first().copied().unwrap_or(Operand::Constant(self.manners.nothing)),
                to,
            );
        }
        self.holding(to, |this, held| {
            if let Destination::Many(result) = held {
                let tuple = this.gather(Kind::Tuple, 0, &operands, result)?;
                this.out.emit(tuple);
            }
            Ok(())
        })
    }

    /// Has `action` give its values without returning them, so that it can do more afterwards.
    pub fn holding(
        &mut self,
        to: Destination,
        action: impl FnOnce(&mut Self, Destination) -> Result<()>,
    ) -> Result<()> {
        if to != Destination::Return {
            return action(self, to);
        }
        let held = self.fresh()?;
        action(self, Destination::Many(held))?;
        self.emit(Op::ReturnMany, held, 0, 0);
        Ok(())
    }

    pub fn nth(&mut self, result: Register, values: Register, position: usize, default: Value) {
        let read =
            self.with_constant(Instruction::new(Op::Nth, result, values, position as u16), default);
        self.out.emit(read);
    }

    fn receive(&mut self, parameters: &Parameters, strict: bool, producer: Expr) -> Result<()> {
        let values = self.fresh()?;
        self.expression(producer, Destination::Many(values))?;
        let (required, count) =
            (parameters.required.len(), parameters.required.len() + parameters.optional.len());
        let [all, min, max] = [
            Operand::Register(values),
            Operand::Constant(Value::index(required)),
            Operand::Constant(Value::index(count)),
        ];
        if strict && (required > 0 || parameters.rest.is_none()) {
            let arguments = &[all, min, max][..if parameters.rest.is_some() { 2 } else { 3 }];
            self.call_builtin(&COUNT_VALUES, arguments, Destination::Nowhere)?;
        }
        for (position, var) in parameters.all().enumerate() {
            let register = self.fresh()?;
            if position == count {
                self.call_builtin(&OTHER_VALUES, &[all, max], Destination::One(register))?;
            } else {
                let default =
                    if position < required { self.manners.nothing } else { Value::MISSING };
                self.nth(register, values, position, default);
            }
            self.declare(var, register);
        }
        Ok(())
    }
}
