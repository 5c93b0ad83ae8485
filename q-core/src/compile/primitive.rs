//! Code for primitives: an instruction for the common case, and a call out of line for the rest.

use super::assemble::{Pending, Target};
use super::control::Speculation;
use super::generate::{Callee, Destination, Generator, Operand};
use crate::bytecode::{Instruction, OWN_NUMBERS, Op, Register, SLOW, join};
use crate::diagnostic::Result;
use crate::ir::{Expr, Fallback, Node, Success};
use crate::runtime::{Prim, Yields};
use crate::value::{Header, Kind, Kinds, Value};

/// One use of a primitive, with its operands evaluated.
struct Use {
    prim: Prim,
    operands: Vec<Operand>,
    fallback: Fallback,
    /// Where the uncommon cases go.
    slow: Target,
}

impl Use {
    fn constant(&self, at: usize) -> Option<Value> {
        match self.operands.get(at) {
            Some(Operand::Constant(value)) => Some(*value),
            _ => None,
        }
    }

    fn small_index(&self, at: usize) -> Option<u16> {
        u16::try_from(self.constant(at)?.as_index()?).ok()
    }
}

impl Generator<'_> {
    fn prepare(&mut self, prim: Prim, operands: &[Expr], fallback: Fallback) -> Result<Use> {
        let slow = match self.speculation {
            Speculation::Active { restart, .. } => restart,
            _ => self.out.target(),
        };
        Ok(Use { prim, operands: self.operands(operands)?, fallback, slow })
    }

    /// Makes the next instruction depend on the global that named the primitive.
    fn watch(&mut self, fallback: Fallback, slow: Target) {
        if let Fallback::Global(global, _) = fallback {
            self.out
                .assume(self.value(global).as_global().expect("the fallback is a global"), slow);
        }
    }

    /// Writes what follows the slow link, unless that restarts a condition.
    fn slow_path(
        &mut self,
        slow: Target,
        resume: Target,
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match self.speculation {
            Speculation::Active { .. } => Ok(()),
            _ => self.cold(slow, resume, action),
        }
    }

    fn call_fallback(
        &mut self,
        fallback: Fallback,
        operands: &[Operand],
        to: Destination,
    ) -> Result<()> {
        let captured =
            |procedure| self.value(procedure).as_procedure().map_or(0, |p| p.captured().len());
        let (callee, skipped) = match fallback {
            Fallback::Procedure(procedure) => {
                (Callee::Operand(Operand::Constant(self.value(procedure))), captured(procedure))
            }
            Fallback::Global(global, procedure) => {
                (Callee::Global(self.value(global)), captured(procedure))
            }
            Fallback::Operand => (Callee::Operand(operands[0]), 1),
            Fallback::None => return self.deliver(Operand::Constant(self.manners.nothing), to),
        };
        self.call(callee, &operands[skipped..], to)
    }

    fn emit_primitive(&mut self, pending: impl Into<Pending>, slow: Target) {
        let mut pending = pending.into();
        let slow = pending.instruction.op.format().has(SLOW).then_some(slow);
        if slow.is_some() && self.manners.translation.is_some() {
            pending.instruction.k |= OWN_NUMBERS;
        }
        self.out.emit(Pending { slow, ..pending });
    }

    pub fn primitive(
        &mut self,
        prim: Prim,
        operands: &[Expr],
        fallback: Fallback,
        to: Destination,
    ) -> Result<()> {
        let used = self.prepare(prim, operands, fallback)?;
        let wants_many = matches!(to, Destination::Many(_) | Destination::Return);
        if wants_many && matches!(prim, Prim::TruncateValues | Prim::FloorValues) {
            return self.call_fallback(fallback, &used.operands, to);
        }
        let (end, next) = (self.out.target(), self.next);
        self.watch(fallback, used.slow);
        if prim.is_predicate() {
            self.truth_value(&used, to, end)?;
        } else if let Some(yields) = prim.yields() {
            let (target, value) = self.store(&used)?;
            match yields {
                Yields::Nothing => self.deliver_nothing(to)?,
                Yields::Value => self.deliver(Operand::Register(value), to)?,
                Yields::Target => self.deliver(Operand::Register(target), to)?,
            }
        } else {
            self.produce(to, |this, result| this.compute_all(&used, result))?;
        }
        self.next = next;
        self.slow_path(used.slow, end, |this| this.call_fallback(fallback, &used.operands, to))?;
        self.out.place(end);
        Ok(())
    }

    fn truth_value(&mut self, used: &Use, to: Destination, end: Target) -> Result<()> {
        let is_false = match self.speculation {
            Speculation::Active { on_failure, .. } if self.manners.can_fail() => on_failure,
            _ => self.out.target(),
        };
        self.branch(used, false, is_false)?;
        self.deliver(Operand::Constant(self.manners.yes), to)?;
        if self.manners.can_fail() {
            return self.slow_path(is_false, end, |this| this.fail(false));
        }
        self.out.jump(end);
        self.out.place(is_false);
        self.deliver(Operand::Constant(self.manners.no), to)
    }

    /// A predicate as the test of a conditional. `not` of another predicate costs nothing.
    pub fn predicate(
        &mut self,
        prim: Prim,
        operands: &[Expr],
        fallback: Fallback,
        sense: bool,
        target: Target,
    ) -> Result<()> {
        let negated = match (prim, self.ir.node(operands[0]), fallback) {
            (Prim::Not, _, Fallback::None) => return self.jump_if(operands[0], !sense, target),
            (Prim::Not, Node::Prim(inner, operands, own), _)
                if inner.is_predicate()
                    && !matches!(own, Fallback::None)
                    && !self.manners.can_fail() =>
            {
                Some(self.prepare(*inner, operands, *own)?)
            }
            _ => None,
        };
        let is_negated = negated.is_some();
        let used = negated.map_or_else(|| self.prepare(prim, operands, fallback), Ok)?;
        let end = self.out.target();
        if is_negated {
            self.watch(fallback, used.slow);
        }
        self.watch(used.fallback, used.slow);
        self.branch(&used, sense != is_negated, target)?;
        self.slow_path(used.slow, end, |this| {
            let result = this.fresh()?;
            let call = |this: &mut Self| {
                this.call_fallback(used.fallback, &used.operands, Destination::One(result))
            };
            if this.manners.can_fail() {
                this.marked(Success::Check, if sense { end } else { target }, call)?;
            } else {
                call(this)?;
            }
            if is_negated {
                this.call_fallback(
                    fallback,
                    &[Operand::Register(result)],
                    Destination::One(result),
                )?;
            }
            this.jump_on_truth(result, sense, target);
            Ok(())
        })?;
        self.out.place(end);
        Ok(())
    }

    /// An instruction on two operands, in its form with a constant if the second is one.
    fn binary(
        &mut self,
        ops: (Op, Option<Op>),
        result: Option<Register>,
        first: Operand,
        second: Operand,
    ) -> Result<Pending> {
        let first = self.in_register(first)?;
        let instruction = |op, second| match result {
            Some(result) => Instruction::new(op, result, first, second),
            None => Instruction::new(op, first, second, 0),
        };
        Ok(match (ops.1, second) {
            (Some(op), Operand::Constant(value)) => self.with_constant(instruction(op, 0), value),
            _ => instruction(ops.0, self.in_register(second)?).into(),
        })
    }

    fn branch(&mut self, used: &Use, mut sense: bool, target: Target) -> Result<()> {
        use Prim::*;
        let zero = Operand::Constant(Value::int(0));
        let (mut first, mut second) =
            (used.operands[0], used.operands.get(1).copied().unwrap_or(zero));
        let mut prim = used.prim;
        let is_constant = |operand| matches!(operand, Operand::Constant(_));
        let mirrored = match prim {
            Less => Some(Greater),
            LessOrEqual => Some(GreaterOrEqual),
            Greater => Some(Less),
            GreaterOrEqual => Some(LessOrEqual),
            NumberEqual | Eq | Eqv | CharEqual | Same | Different => Some(prim),
            _ => None,
        };
        // A constant goes second, and "greater" has an instruction only with one.
        let swaps = !is_constant(second)
            && (is_constant(first) || matches!(prim, Greater | GreaterOrEqual));
        if let Some(mirrored) = mirrored.filter(|_| swaps) {
            (prim, first, second) = (mirrored, second, first);
        }
        sense ^= matches!(prim, Different | IsOdd);
        let is_identity = matches!(second, Operand::Constant(value) if !value.is_pointer() || !value.is(Kinds::NUMBER));

        let mut compare =
            |plain, with_constant| self.binary((plain, with_constant), None, first, second);
        let mut test = match prim {
            Less | IsNegative => compare(Op::IfLess, Some(Op::IfLessConst))?,
            LessOrEqual => compare(Op::IfAtMost, Some(Op::IfAtMostConst))?,
            Greater | IsPositive => compare(Op::IfGreaterConst, Some(Op::IfGreaterConst))?,
            GreaterOrEqual => compare(Op::IfAtLeastConst, Some(Op::IfAtLeastConst))?,
            NumberEqual | IsZero => compare(Op::IfNumberEqual, Some(Op::IfNumberEqualConst))?,
            Eq => compare(Op::IfEq, Some(Op::IfEqConst))?,
            Eqv => compare(Op::IfEqv, is_identity.then_some(Op::IfEqConst))?,
            CharEqual => compare(Op::IfCharEqual, Some(Op::IfCharEqualConst))?,
            Same | Different => compare(Op::IfSame, Some(Op::IfSameConst))?,
            _ => self.unary_test(used)?,
        };
        test.instruction.k = sense.into();
        test.target = Some(target);
        self.emit_primitive(test, used.slow);
        Ok(())
    }

    fn unary_test(&mut self, used: &Use) -> Result<Pending> {
        let subject =
            self.in_register(used.operands[usize::from(used.prim == Prim::IsInstance)])?;
        let test = |op| Instruction::new(op, subject, 0, 0);
        let only = |kind| Prim::is(Kinds::of(&[kind]));
        Ok(match used.prim {
            Prim::IsEven | Prim::IsOdd => test(Op::IfEven).into(),
            Prim::Not if self.manners.no == Value::NIL => test(Op::IfNilOrFalse).into(),
            Prim::Not => self.with_constant(test(Op::IfEqConst), Value::FALSE),
            prim if prim == only(Kind::Pair) => test(Op::IfPair).into(),
            prim if prim == only(Kind::Nil) => self.with_constant(test(Op::IfEqConst), Value::NIL),
            prim if prim == Prim::is(Kinds::of(&[Kind::Nil, Kind::False])) => {
                test(Op::IfNilOrFalse).into()
            }
            Prim::Is(kinds, doubtful) => {
                Pending { constant: join(kinds.0, doubtful.0), ..test(Op::IfKind).into() }
            }
            Prim::HasLength => {
                Instruction { b: used.small_index(1).unwrap_or_default(), ..test(Op::IfLength) }
                    .into()
            }
            _ => self.with_constant(test(Op::IfInstance), used.constant(0).unwrap_or(Value::NIL)),
        })
    }

    /// The links of a chain share one slow path, which starts again from all the operands.
    fn compute_all(&mut self, used: &Use, result: Register) -> Result<()> {
        let (true, [first, middle @ .., last]) = (used.prim.chains(), &used.operands[..]) else {
            return self.compute(used, result);
        };
        let mut total = *first;
        for &operand in middle {
            let next = self.fresh()?;
            self.compute(&Use { operands: vec![total, operand], ..*used }, next)?;
            total = Operand::Register(next);
        }
        self.compute(&Use { operands: vec![total, *last], ..*used }, result)
    }

    fn compute(&mut self, used: &Use, result: Register) -> Result<()> {
        use Prim::*;
        let operands = &used.operands[..];
        let mut binary = |plain, with_constant| {
            self.binary((plain, with_constant), Some(result), operands[0], operands[1])
        };
        let instruction = match used.prim {
            Subtract if operands.len() == 1 => {
                self.unary(Op::Negate, result, operands[0], 0)?.into()
            }
            Add | Subtract | Increment | Decrement | Multiply => self.arithmetic(used, result)?,
            Divide => binary(Op::Divide, None)?,
            Quotient | TruncateValues => binary(Op::Quotient, None)?,
            FloorQuotient | FloorValues => binary(Op::FloorQuotient, None)?,
            Remainder => binary(Op::Remainder, Some(Op::RemainderConst))?,
            Modulo => binary(Op::Modulo, Some(Op::ModuloConst))?,
            BitAnd => binary(Op::BitAnd, None)?,
            BitOr => binary(Op::BitOr, None)?,
            BitXor => binary(Op::BitXor, None)?,
            Shift => binary(Op::Shift, None)?,
            ByteRef => binary(Op::Byte, None)?,
            Cons => binary(Op::Cons, None)?,
            StringRef => binary(Op::StringElement, None)?,
            VectorRef | Element => {
                let mut read = match used.small_index(1) {
                    Some(index) => self.unary(Op::ElementAt, result, operands[0], index)?.into(),
                    None => binary(Op::Element, None)?,
                };
                read.instruction.k = (used.prim == Element).into();
                read
            }
            Sqrt => self.unary(Op::Sqrt, result, operands[0], 0)?.into(),
            CharCode => self.unary(Op::CharCode, result, operands[0], 0)?.into(),
            Place => self.unary(Op::NewPlace, result, operands[0], 0)?.into(),
            PlaceRef => self.unary(Op::PlaceRef, result, operands[0], 0)?.into(),
            Length(kinds) => Pending {
                constant: kinds.0.into(),
                ..self.unary(Op::Length, result, operands[0], 0)?.into()
            },
            InstanceRef => {
                let read = self.unary(
                    Op::InstanceRef,
                    result,
                    operands[2],
                    used.small_index(1).unwrap_or_default(),
                )?;
                self.with_constant(read, used.constant(0).unwrap_or(Value::NIL))
            }
            Field => {
                let read = self.unary(Op::Field, result, operands[0], 0)?;
                self.with_constant(read, used.constant(1).unwrap_or(Value::NIL))
            }
            Vector => self.gather(Kind::Vector, 0, operands, result)?,
            FrozenVector => self.gather(Kind::Vector, Header::FROZEN, operands, result)?,
            Instance => self.gather(Kind::Instance, 0, operands, result)?,
            Record => self.gather(Kind::Record, 0, operands, result)?,
            Path(path) => return self.path(path, used, result),
            _ => return self.list(operands, result),
        };
        self.emit_primitive(instruction, used.slow);
        Ok(())
    }

    fn unary(&mut self, op: Op, result: Register, operand: Operand, c: u16) -> Result<Instruction> {
        Ok(Instruction::new(op, result, self.in_register(operand)?, c))
    }

    fn arithmetic(&mut self, used: &Use, result: Register) -> Result<Pending> {
        let one = Operand::Constant(Value::int(1));
        let (mut first, mut second) =
            (used.operands[0], used.operands.get(1).copied().unwrap_or(one));
        let subtracts = matches!(used.prim, Prim::Subtract | Prim::Decrement);
        if !subtracts && matches!(first, Operand::Constant(_)) {
            (first, second) = (second, first);
        }
        if used.prim == Prim::Multiply {
            return self.binary(
                (Op::Multiply, Some(Op::MultiplyConst)),
                Some(result),
                first,
                second,
            );
        }
        let addend = match second {
            Operand::Constant(value) => value.as_fixnum().map(|n| if subtracts { -n } else { n }),
            Operand::Register(_) => None,
        };
        match addend
            .and_then(Value::fixnum)
            .and_then(|addend| i16::try_from(addend.bits() as i64).ok())
        {
            Some(small) => Ok(self.unary(Op::AddSmall, result, first, small as u16)?.into()),
            None if subtracts => self.binary((Op::Subtract, None), Some(result), first, second),
            None => self.binary((Op::Add, Some(Op::AddConst)), Some(result), first, second),
        }
    }

    fn path(&mut self, path: &str, used: &Use, result: Register) -> Result<()> {
        let mut pair = self.in_register(used.operands[0])?;
        for (remaining, step) in path.bytes().enumerate().rev() {
            let part = if remaining == 0 { result } else { self.fresh()? };
            self.emit_primitive(
                Instruction::new(if step == b'a' { Op::Car } else { Op::Cdr }, part, pair, 0),
                used.slow,
            );
            pair = part;
        }
        Ok(())
    }

    fn list(&mut self, items: &[Operand], result: Register) -> Result<()> {
        let tail = if items.is_empty() { result } else { self.fresh()? };
        self.load(tail, Operand::Constant(Value::NIL));
        for (remaining, item) in items.iter().enumerate().rev() {
            let (next, item) = (self.next, self.in_register(*item)?);
            self.emit(Op::Cons, if remaining == 0 { result } else { tail }, item, tail);
            self.next = next;
        }
        Ok(())
    }

    /// Gives the registers of the object and of the value.
    fn store(&mut self, used: &Use) -> Result<(Register, Register)> {
        let target = self.in_register(
            used.operands[if matches!(used.prim, Prim::InstanceSet(_)) { 2 } else { 0 }],
        )?;
        let value = self.in_register(used.operands[used.operands.len() - 1])?;
        let store = |op, c| Instruction::new(op, target, value, c);
        let instruction = match (used.prim, used.small_index(1)) {
            (Prim::SetCar(_), _) => store(Op::SetCar, 0).into(),
            (Prim::SetCdr(_), _) => store(Op::SetCdr, 0).into(),
            (Prim::VectorSet(_), Some(index)) => store(Op::SetElementAt, index).into(),
            (Prim::VectorSet(_), None) => {
                store(Op::SetElement, self.in_register(used.operands[1])?).into()
            }
            (Prim::ByteSet(_), _) => store(Op::SetByte, self.in_register(used.operands[1])?).into(),
            (Prim::InstanceSet(_), field) => self.with_constant(
                store(Op::InstanceSet, field.unwrap_or_default()),
                used.constant(0).unwrap_or(Value::NIL),
            ),
            (Prim::SetField(_), _) => {
                self.with_constant(store(Op::SetField, 0), used.constant(1).unwrap_or(Value::NIL))
            }
            _ => store(Op::PlaceSet, 0).into(),
        };
        self.emit_primitive(instruction, used.slow);
        Ok((target, value))
    }
}
