//! Code for branches, loops, exits, the dynamic state, and failure.

use super::analyse::{ACTS, CHOOSES};
use super::assemble::{Pending, Target};
use super::generate::{Callee, Destination, Generator, Operand};
use crate::bytecode::{Instruction, Op, Register};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::ir::{Expr, Extent, Label, Node, Success, Var};
use crate::value::Value;
use crate::vm::control::EXIT;

/// Something around the code being written, which a jump must aim at or leave in order.
#[derive(Clone)]
pub(super) enum Enclosing {
    Block {
        label: Label,
        to: Destination,
        end: Target,
    },
    Loop {
        label: Label,
        registers: Vec<Register>,
        start: Target,
    },
    /// An entry of the dynamic state, with the register of its cleanup and the landing outside it.
    Entry {
        cleanup: Option<Register>,
        outer: Option<Target>,
    },
    /// A bounded place, with the register of its choice height and the landing outside it.
    Choices {
        height: Register,
        outer: Option<Target>,
    },
}

/// A condition that only computes is first written as plain branches, with no mark. If one of its
/// primitives meets an uncommon case, it starts again in a second copy, under a mark.
#[derive(Clone, Copy)]
pub(super) enum Speculation {
    Allowed,
    /// In the first copy.
    Active {
        restart: Target,
        on_failure: Target,
    },
    /// In the second.
    Forbidden,
}

impl Generator<'_> {
    pub fn conditional(
        &mut self,
        test: Expr,
        then: Expr,
        otherwise: Expr,
        to: Destination,
    ) -> Result<()> {
        let second = self.out.target();
        self.jump_if(test, false, second)?;
        self.alternatives(then, second, otherwise, to)
    }

    /// Runs `first` here, and `second` from `target`.
    fn alternatives(
        &mut self,
        first: Expr,
        target: Target,
        second: Expr,
        to: Destination,
    ) -> Result<()> {
        let end = self.out.target();
        self.expression(first, to)?;
        if to != Destination::Nowhere || self.ready(second).is_none() {
            self.out.jump(end);
        }
        self.out.place(target);
        self.expression(second, to)?;
        self.out.place(end);
        Ok(())
    }

    /// Jumps if the truth of an expression is `sense`, and otherwise goes on.
    pub fn jump_if(&mut self, expr: Expr, sense: bool, target: Target) -> Result<()> {
        self.within(expr, |this| match this.ir.node(expr) {
            Node::Const(constant) => {
                if this.is_true(this.value(*constant)) == sense {
                    this.out.jump(target);
                }
                Ok(())
            }
            Node::If(test, then, otherwise) => {
                this.jump_if_either(*test, *then, *otherwise, sense, target)
            }
            Node::Seq(steps) if let Some((last, others)) = steps.split_last() => {
                others.iter().try_for_each(|step| this.expression(*step, Destination::Nowhere))?;
                this.jump_if(*last, sense, target)
            }
            Node::Let(bindings, body) => match this.as_disjunction(bindings, *body) {
                Some((first, second)) => this.jump_if_or(first, true, true, second, sense, target),
                None => {
                    this.bind_all(bindings, *body).and_then(|()| this.jump_if(*body, sense, target))
                }
            },
            Node::Prim(prim, operands, fallback) if prim.is_predicate() => {
                this.predicate(*prim, operands, *fallback, sense, target)
            }
            _ => {
                let value = this.register(expr)?;
                this.jump_on_truth(value, sense, target);
                Ok(())
            }
        })
    }

    fn is_true(&self, value: Value) -> bool {
        self.manners.is_true(value)
    }

    /// Recognises `(let ((t first)) (if t t second))`, where `second` does not need `t`.
    fn as_disjunction(&self, bindings: &[(Var, Expr)], body: Expr) -> Option<(Expr, Expr)> {
        let ([(var, first)], Node::If(test, then, second)) = (bindings, self.ir.node(body)) else {
            return None;
        };
        let is_var = |expr: &Expr| matches!(self.ir.node(*expr), Node::Local(read) if read == var);
        (is_var(test) && is_var(then) && self.facts.variable(*var).uses == 2)
            .then_some((*first, *second))
    }

    fn jump_if_either(
        &mut self,
        test: Expr,
        then: Expr,
        otherwise: Expr,
        sense: bool,
        target: Target,
    ) -> Result<()> {
        let truth = |expr| self.ir.as_constant(self.cx, expr).map(|value| self.is_true(value));
        match (truth(then), truth(otherwise)) {
            (Some(truth), _) => self.jump_if_or(test, true, truth, otherwise, sense, target),
            (_, Some(truth)) => self.jump_if_or(test, false, truth, then, sense, target),
            (None, None) => {
                let (second, end) = (self.out.target(), self.out.target());
                self.jump_if(test, false, second)?;
                self.jump_if(then, sense, target)?;
                self.out.jump(end);
                self.out.place(second);
                self.jump_if(otherwise, sense, target)?;
                self.out.place(end);
                Ok(())
            }
        }
    }

    /// [`Generator::jump_if`] for what is `truth` if `test` gives `decisive`, and else `rest`.
    fn jump_if_or(
        &mut self,
        test: Expr,
        decisive: bool,
        truth: bool,
        rest: Expr,
        sense: bool,
        target: Target,
    ) -> Result<()> {
        let end = self.out.target();
        self.jump_if(test, decisive, if truth == sense { target } else { end })?;
        self.jump_if(rest, sense, target)?;
        self.out.place(end);
        Ok(())
    }

    pub fn jump_on_truth(&mut self, value: Register, sense: bool, target: Target) {
        if self.manners.no != Value::NIL {
            return self.jump_if_eq(value, Value::FALSE, !sense, target);
        }
        let test = Instruction::new(Op::IfNilOrFalse, value, 0, 0).with((!sense).into());
        self.out.emit(Pending { target: Some(target), ..test.into() });
    }

    pub fn jump_if_eq(&mut self, value: Register, constant: Value, sense: bool, target: Target) {
        let test = self.with_constant(
            Instruction::new(Op::IfEqConst, value, 0, 0).with(sense.into()),
            constant,
        );
        self.out.emit(Pending { target: Some(target), ..test });
    }

    pub fn repeat(
        &mut self,
        label: Label,
        bindings: &[(Var, Expr)],
        body: Expr,
        to: Destination,
    ) -> Result<()> {
        let registers =
            bindings.iter().map(|(_, value)| self.evaluate(*value)).collect::<Result<Vec<_>>>()?;
        let start = self.out.target();
        self.out.place(start);
        self.entrance();
        bindings
            .iter()
            .zip(&registers)
            .for_each(|((var, _), register)| self.declare(*var, *register));
        self.inside(Enclosing::Loop { label, registers, start }, |this| this.expression(body, to))
    }

    fn inside(
        &mut self,
        enclosing: Enclosing,
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.enclosing.push(enclosing);
        action(self)?;
        self.enclosing.pop();
        Ok(())
    }

    /// The position among the enclosing things of a loop or block of this procedure, and whether
    /// a jump to it has nothing to leave.
    fn find(&self, wanted: Label) -> Option<(usize, bool)> {
        let position = self.enclosing.iter().rposition(|enclosing| {
            matches!(enclosing, Enclosing::Block { label, .. } | Enclosing::Loop { label, .. } if *label == wanted)
        })?;
        let is_plain =
            |inner: &Enclosing| matches!(inner, Enclosing::Block { .. } | Enclosing::Loop { .. });
        Some((position, self.enclosing[position..].iter().all(is_plain)))
    }

    /// Leaves all that is inside `position`, and then has `jump` jump.
    fn leave_to(
        &mut self,
        position: usize,
        jump: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let landing = self.out.landing;
        for at in (position..self.enclosing.len()).rev() {
            match self.enclosing[at] {
                Enclosing::Entry { cleanup, outer } => self.leave_entry(cleanup, outer)?,
                Enclosing::Choices { height, outer } => self.cut(height, Success::Plain, outer)?,
                Enclosing::Block { .. } | Enclosing::Loop { .. } => {}
            }
        }
        jump(self)?;
        self.out.landing = landing;
        Ok(())
    }

    pub fn go_round(&mut self, label: Label, values: &[Expr]) -> Result<()> {
        let found = self
            .find(label)
            .map(|(position, is_plain)| (position, is_plain, self.enclosing[position].clone()));
        let Some((position, is_plain, Enclosing::Loop { registers, start, .. })) = found else {
            return Err(Diagnostic::new(Cause::Internal, "a loop is continued from outside it"));
        };
        let mut moves = Vec::new();
        for (at, (value, register)) in values.iter().zip(registers).enumerate() {
            let is_unchanged = self.ready(*value) == Some(Operand::Register(register))
                && !values[at..]
                    .iter()
                    .any(|later| self.facts.may(*later, super::analyse::ASSIGNS));
            if is_unchanged {
                continue;
            }
            if is_plain && !self.may_need(&values[at + 1..], register) {
                self.expression(*value, Destination::One(register))?;
            } else {
                moves.push((register, self.evaluate(*value)?));
            }
        }
        self.leave_to(position, |this| {
            moves
                .into_iter()
                .for_each(|(register, value)| this.load(register, Operand::Register(value)));
            let site = this.site(None, false)?;
            this.out.emit(Pending {
                target: Some(start),
                site,
                ..Instruction::new(Op::Loop, 0, 0, 0).into()
            });
            Ok(())
        })
    }

    /// Whether some expressions may use a register, or jump to code that does. If in doubt, yes.
    fn may_need(&self, exprs: &[Expr], register: Register) -> bool {
        const QUICK_LOOK: usize = 200;
        let mut pending = exprs.to_vec();
        for _ in 0..QUICK_LOOK {
            let Some(expr) = pending.pop() else { return false };
            match self.ir.node(expr) {
                Node::Local(var) | Node::SetLocal(var, _) if self.home(*var) == Ok(register) => {
                    return true;
                }
                Node::Exit(..) | Node::Continue(..) => return true,
                node => node.for_each_child(|child| pending.push(child)),
            }
        }
        true
    }

    pub fn block(&mut self, label: Label, body: Expr, to: Destination) -> Result<()> {
        let Some(var) = self.facts.exit_point(label) else {
            return self.local_block(label, body, to);
        };
        self.holding(to, |this, to| {
            let (point, landing, outer, end) =
                (this.fresh()?, this.out.target(), this.out.landing, this.out.target());
            this.out.emit(Pending {
                target: Some(landing),
                ..Instruction::new(Op::ExitPoint, point, 0, 0).into()
            });
            this.declare(var, point);
            this.out.landing = Some(landing);
            this.entered(None, outer, |this| this.local_block(label, body, to))?;
            this.cold(landing, end, |this| {
                this.emit(Op::Caught, point, 0, 0);
                match to {
                    Destination::One(result) => this.nth(result, point, 0, this.manners.nothing),
                    _ => this.deliver(Operand::Register(point), to)?,
                }
                Ok(())
            })?;
            this.out.place(end);
            Ok(())
        })
    }

    fn local_block(&mut self, label: Label, body: Expr, to: Destination) -> Result<()> {
        let end = self.out.target();
        self.inside(Enclosing::Block { label, to, end }, |this| this.expression(body, to))?;
        self.out.place(end);
        Ok(())
    }

    pub fn exit(&mut self, label: Label, value: Expr) -> Result<()> {
        let found = self
            .find(label)
            .map(|(position, is_plain)| (position, is_plain, self.enclosing[position].clone()));
        let Some((position, is_plain, Enclosing::Block { to, end, .. })) = found else {
            let var = self.facts.exit_point(label);
            let var = var.ok_or_else(|| {
                Diagnostic::new(Cause::Internal, "a block is left from outside it")
            })?;
            let values = self.fresh()?;
            self.expression(value, Destination::Many(values))?;
            let arguments = [self.fetch(var)?, values].map(Operand::Register);
            self.call_builtin(&EXIT, &arguments, Destination::Nowhere)?;
            // The call never returns, and the verifier should know it.
            self.emit(Op::ReturnMany, crate::heap::frame::PROCEDURE as Register, 0, 0);
            return Ok(());
        };
        if is_plain {
            self.expression(value, to)?;
            self.out.jump(end);
            return Ok(());
        }
        let held = self.fresh()?;
        let is_single = matches!(to, Destination::One(_));
        self.expression(
            value,
            if is_single { Destination::One(held) } else { Destination::Many(held) },
        )?;
        self.leave_to(position, |this| {
            match to {
                Destination::Return => this.emit(Op::ReturnMany, held, 0, 0),
                _ => this.deliver(Operand::Register(held), to)?,
            }
            this.out.jump(end);
            Ok(())
        })
    }

    pub fn dynamic(&mut self, extent: Extent, body: Expr, to: Destination) -> Result<()> {
        self.holding(to, |this, to| {
            let cleanup = match extent {
                Extent::Bind { global, value } => {
                    let global = this.operand(global, &[value])?;
                    let (value, global) = (this.register(value)?, this.in_register(global)?);
                    let site = this.site(None, false)?;
                    this.out.emit(Pending {
                        site,
                        ..Instruction::new(Op::Bind, global, value, 0).into()
                    });
                    None
                }
                Extent::Wind { before, after } => {
                    let before = before
                        .map(|before| this.evaluate(before).map(Operand::Register))
                        .transpose()?;
                    let after = this.evaluate(after)?;
                    if let Some(before) = before {
                        this.call(Callee::Operand(before), &[], Destination::Nowhere)?;
                    }
                    let before =
                        this.in_register(before.unwrap_or(Operand::Constant(Value::MISSING)))?;
                    this.emit(Op::Wind, before, after, 0);
                    Some(after)
                }
            };
            // A cleanup may jump elsewhere, and then the destination must be as it was.
            let held = match (cleanup, to) {
                (Some(_), Destination::One(_)) => Some(this.fresh()?),
                _ => None,
            };
            this.entered(cleanup, this.out.landing, |this| {
                this.expression(body, held.map_or(to, Destination::One))
            })?;
            held.map_or(Ok(()), |held| this.deliver(Operand::Register(held), to))
        })
    }

    /// Runs `action` under the entry that was just pushed, and leaves it.
    fn entered(
        &mut self,
        cleanup: Option<Register>,
        outer: Option<Target>,
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.inside(Enclosing::Entry { cleanup, outer }, action)?;
        self.leave_entry(cleanup, outer)
    }

    fn leave_entry(&mut self, cleanup: Option<Register>, outer: Option<Target>) -> Result<()> {
        self.out.landing = outer;
        self.emit(Op::Leave, 0, 0, 0);
        cleanup.map_or(Ok(()), |after| {
            self.call(Callee::Operand(Operand::Register(after)), &[], Destination::Nowhere)
        })
    }

    pub fn test(
        &mut self,
        condition: Expr,
        success: Success,
        then: Expr,
        otherwise: Expr,
        to: Destination,
    ) -> Result<()> {
        let on_failure = self.out.target();
        let general = |this: &mut Self| {
            this.marked(success, on_failure, |this| {
                this.expression(condition, Destination::Nowhere)
            })
        };
        let mut knows_failure = false;
        match self.speculation {
            Speculation::Active { restart, .. } => {
                self.speculating(Speculation::Active { restart, on_failure }, |this| {
                    this.expression(condition, Destination::Nowhere)
                })?;
            }
            Speculation::Allowed if !self.facts.may(condition, ACTS) => {
                let (restart, passed) = (self.out.target(), self.out.target());
                self.speculating(Speculation::Active { restart, on_failure }, |this| {
                    this.expression(condition, Destination::Nowhere)
                })?;
                self.cold(restart, passed, |this| {
                    this.speculating(Speculation::Forbidden, general)
                })?;
                self.out.place(passed);
            }
            _ => general(self).map(|()| knows_failure = true)?,
        }
        let outer = std::mem::replace(&mut self.knows_failure, knows_failure);
        self.alternatives(then, on_failure, otherwise, to)?;
        self.knows_failure = outer;
        Ok(())
    }

    fn speculating(
        &mut self,
        speculation: Speculation,
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let outer = std::mem::replace(&mut self.speculation, speculation);
        action(self)?;
        self.speculation = outer;
        Ok(())
    }

    /// Runs `action` under a mark, and cuts back to it.
    pub fn marked(
        &mut self,
        success: Success,
        on_failure: Target,
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (height, outer) = (self.fresh()?, self.out.landing);
        self.out.emit(Pending {
            target: Some(on_failure),
            ..Instruction::new(Op::Mark, height, 0, 0).into()
        });
        self.out.landing = Some(on_failure);
        self.inside(Enclosing::Choices { height, outer }, action)?;
        self.cut(height, success, outer)?;
        self.next = height;
        Ok(())
    }

    fn cut(&mut self, height: Register, success: Success, outer: Option<Target>) -> Result<()> {
        self.out.landing = outer;
        let site = self.site(None, false)?;
        self.out.emit(Pending {
            site,
            ..Instruction::new(Op::Cut, height, 0, 0).with(success as u8).into()
        });
        Ok(())
    }

    pub fn bounded(&mut self, body: Expr, to: Destination) -> Result<()> {
        if !self.facts.may(body, CHOOSES) || matches!(self.speculation, Speculation::Active { .. })
        {
            return self.expression(body, to);
        }
        self.holding(to, |this, to| {
            let (height, outer) = (this.fresh()?, this.out.landing);
            this.emit(Op::Choices, height, 0, 0);
            this.inside(Enclosing::Choices { height, outer }, |this| this.expression(body, to))?;
            this.cut(height, Success::Plain, outer)
        })
    }

    pub fn choose(&mut self, first: Expr, second: Expr, to: Destination) -> Result<()> {
        let (resumed, is_first) = (self.out.target(), self.next);
        let site = self.site(None, false)?;
        self.out.emit(Pending { site, ..Instruction::new(Op::Choose, 0, 0, 0).into() });
        self.jump_if_eq(is_first, Value::FALSE, true, resumed);
        self.alternatives(first, resumed, second, to)
    }

    pub fn fail(&mut self, is_passed_on: bool) -> Result<()> {
        match self.speculation {
            Speculation::Active { on_failure, .. } => self.out.jump(on_failure),
            _ => {
                let site = self.site(None, false)?;
                let fail = Instruction::new(Op::Fail, 0, 0, 0).with(is_passed_on.into());
                self.out.emit(Pending { site, ..fail.into() });
            }
        }
        Ok(())
    }
}
