//! The instruction loop. `pc` and `fp` stay in machine registers, and all that is rare is a call.

use super::call::return_one;
use super::fast::Arithmetic;
use super::frames::{Frame, Pc, System};
use super::{Step, fast};
use crate::bytecode::{Op, SLOW_COUNT_UNIT, Seen, split};
use crate::heap::frame::{ARGUMENTS, PROCEDURE};
use crate::raw::*;
use crate::value::PROCEDURE_TAG;

impl Runtime {
    /// Runs instructions until the run stops.
    #[inline(never)]
    pub(super) fn interpret(&mut self, mut pc: Pc, mut fp: Frame) {
        // Every instruction passes through the head of the loop, and programs take a third longer when
        // the linker happens to lay it across two cache lines.
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the directive only pads with instructions that do nothing.
        unsafe {
            std::arch::asm!(".p2align 6", options(nomem, nostack, preserves_flags));
        }
        loop {
            let i = pc.instruction();

            /// Stores a result and goes on, or takes the slow link.
            macro_rules! compute {
                ($size:literal, $result:expr) => {
                    match $result {
                        Some(value) => {
                            fp.set(i.a, value);
                            pc = pc.after($size);
                        }
                        None => pc = slow(pc),
                    }
                };
            }
            macro_rules! store {
                ($size:literal, $done:expr) => {
                    pc = if $done.is_some() { pc.after($size) } else { slow(pc) }
                };
            }
            macro_rules! branch {
                ($size:literal, $truth:expr) => {
                    match $truth {
                        Some(truth) if u8::from(truth) == i.modifier() => pc = taken(pc.target()),
                        Some(_) => pc = pc.after($size),
                        None => pc = slow(pc),
                    }
                };
            }
            /// Tries the first case, then the second, and then all others out of line.
            macro_rules! either {
                ($size:literal, $operands:expr, $first:expr, $second:expr) => {{
                    let (a, b) = $operands;
                    if let Some(value) = $first(a, b) {
                        fp.set(i.a, value);
                        pc = pc.after($size);
                    } else if let Some(value) = $second(a, b) {
                        fp.set(i.a, value);
                        pc.record(Seen::Second);
                        pc = pc.after($size);
                    } else {
                        pc = self.finish_uncommon(pc, fp, a, b);
                    }
                }};
            }
            macro_rules! arithmetic {
                ($size:literal, $name:ident, $other:expr) => {
                    either!(
                        $size,
                        (fp.get(i.b), $other),
                        |a, b| Arithmetic::$name.of_fixnums(a, b),
                        |a, b| Arithmetic::$name.of_doubles(a, b)
                    )
                };
            }
            macro_rules! element {
                ($index:expr) => {
                    either!(
                        2,
                        (fp.get(i.b), $index),
                        |vector, at| fast::element(vector, fast::index(at)),
                        |text, at| fast::string_element(text, fast::index(at))
                            .filter(|_| i.modifier() != 0)
                    )
                };
            }
            macro_rules! compare {
                ($size:literal, $other:expr, $test:path) => {{
                    let (a, b) = (fp.get(i.a), $other);
                    if let Some((a, b)) = fast::fixnums(a, b) {
                        branch!($size, Some($test(&a, &b)));
                    } else if let Some((a, b)) = fast::doubles(a, b) {
                        let tested = pc;
                        branch!($size, Some($test(&a, &b)));
                        tested.record(Seen::Second);
                    } else {
                        pc = self.finish_uncommon(pc, fp, a, b);
                    }
                }};
            }
            macro_rules! same {
                ($size:literal, $other:expr) => {{
                    let (tested, a, b) = (pc, fp.get(i.a), $other);
                    if fast::fixnums(a, b).is_some() {
                        branch!($size, Some(a == b));
                    } else {
                        branch!($size, fast::same(a, b));
                        tested.record(Seen::Second);
                    }
                }};
            }
            macro_rules! call {
                ($size:literal, $callee:expr) => {{
                    let (callee, frame) = ($callee, fp.above(i.a));
                    frame.set(0usize, pc.after($size).to_value());
                    frame.set(PROCEDURE, callee);
                    (pc, fp) = match self.entry(callee, i.b) {
                        Some(entry) if frame <= self.control.machine.limit => (entry, frame),
                        _ => self.call_slowly(pc, frame),
                    };
                }};
            }
            macro_rules! tail_call {
                ($size:literal, $callee:expr) => {{
                    let (callee, frame) = ($callee, fp.above(i.a));
                    if let Some(entry) = self.entry(callee, i.b) {
                        fp.set(PROCEDURE, callee);
                        move_arguments(frame, fp, Signature(i.b).count());
                        pc = entry;
                    } else {
                        frame.set(0usize, pc.after($size).to_value());
                        frame.set(PROCEDURE, callee);
                        (pc, fp) = self.call_slowly(pc, frame);
                    }
                }};
            }

            match i.op {
                Op::Move => compute!(1, Some(fp.get(i.b))),
                Op::Const => compute!(2, Some(pc.constant(1))),
                Op::Captured => compute!(1, Some(captured(fp.get(PROCEDURE)).get(i.b))),
                Op::SetCaptured => {
                    // The closure was made since the last collection, so it needs no barrier.
                    captured(fp.get(i.a)).set(i.b, fp.get(i.c));
                    pc = pc.after(1);
                }
                Op::Closure => {
                    let template =
                        Frame(std::ptr::with_exposed_provenance_mut(pc.constant(1).address()));
                    let fixed = [0usize, 1, 2].map(|word| template.get(word));
                    // SAFETY: the constant is a procedure, which starts with a header.
                    let header = unsafe { Header::decode(fixed[0].bits()) };
                    let header = Header { len: header.len + u32::from(i.c), ..header };
                    let closure = self.gather(pc, fp, header, [fixed[1], fixed[2]], PROCEDURE_TAG);
                    fp.set(i.a, closure);
                    pc = pc.after(2 + usize::from(i.c).div_ceil(4));
                }
                Op::Global => match global_slot(pc).get(0) {
                    Value::UNBOUND => (pc, fp) = self.global_slowly(pc, fp),
                    value => compute!(3, Some(value)),
                },
                Op::SetGlobal => {
                    let global = global_slot(pc);
                    if global.header().flags == 0 && global.get(0) != Value::UNBOUND {
                        global.set(self, 0, fp.get(i.a));
                        pc = pc.after(3);
                    } else {
                        (pc, fp) = self.global_slowly(pc, fp);
                    }
                }
                Op::NewPlace => compute!(1, Some(self.place(fp.get(i.b)).into())),
                Op::Unbox => compute!(1, Some(boxed(fp.get(i.b)).get(0))),
                Op::SetBox => {
                    boxed(fp.get(i.a)).set(self, 0, fp.get(i.b));
                    pc = pc.after(1);
                }

                Op::Jump => pc = pc.target(),
                Op::Loop if self.heap.fuel.burn(1) => pc = pc.target(),
                Op::Loop => (pc, fp) = self.loop_slowly(pc, fp),
                Op::Enter if i.wide() > 0 => {
                    pc.replace(i.with_wide(i.wide() - 1));
                    pc = pc.after(2);
                }
                Op::Enter => (pc, fp) = self.enter_native(pc, fp),
                Op::Detour => pc = pc.jump(i.wide() as i32),
                Op::Call => call!(2, fp.get(i.c)),
                Op::CallConst => call!(3, pc.constant(1)),
                Op::CallGlobal => call!(3, global_slot(pc).get(0)),
                Op::TailCall => tail_call!(2, fp.get(i.c)),
                Op::TailCallGlobal => tail_call!(3, global_slot(pc).get(0)),
                Op::Return => (pc, fp) = return_one(fp, fp.get(i.a)),
                Op::ReturnMany | Op::TailReturn => match fp.get(i.a) {
                    values if values.as_raw(Kind::Tuple).is_some() => {
                        (pc, fp) = self.drive(Step::Return(fp, values))
                    }
                    value => (pc, fp) = return_one(fp, value),
                },
                Op::Nth => {
                    let (values, at) = (fp.get(i.b), usize::from(i.c));
                    let found = match values.as_raw(Kind::Tuple) {
                        Some(tuple) => (at < tuple.len()).then(|| tuple.get(at)),
                        None => (at == 0).then_some(values),
                    };
                    compute!(2, Some(found.unwrap_or(pc.constant(1))));
                }

                Op::Add => arithmetic!(2, Add, fp.get(i.c)),
                Op::Subtract => arithmetic!(2, Subtract, fp.get(i.c)),
                Op::Multiply => arithmetic!(2, Multiply, fp.get(i.c)),
                Op::Divide => arithmetic!(2, Divide, fp.get(i.c)),
                Op::Quotient => compute!(2, fast::quotient(fp.get(i.b), fp.get(i.c))),
                Op::Remainder => compute!(2, fast::remainder(fp.get(i.b), fp.get(i.c))),
                Op::FloorQuotient => compute!(2, fast::floor_quotient(fp.get(i.b), fp.get(i.c))),
                Op::Modulo => compute!(2, fast::modulo(fp.get(i.b), fp.get(i.c))),
                Op::BitAnd => compute!(2, fast::bitwise(fp.get(i.b), fp.get(i.c), |a, b| a & b)),
                Op::BitOr => compute!(2, fast::bitwise(fp.get(i.b), fp.get(i.c), |a, b| a | b)),
                Op::BitXor => compute!(2, fast::bitwise(fp.get(i.b), fp.get(i.c), |a, b| a ^ b)),
                Op::Shift => compute!(2, fast::shift(fp.get(i.b), fp.get(i.c))),
                Op::AddSmall => arithmetic!(2, Add, fast::small(i.c)),
                Op::AddConst => arithmetic!(3, Add, pc.constant(2)),
                Op::MultiplyConst => arithmetic!(3, Multiply, pc.constant(2)),
                Op::RemainderConst => compute!(3, fast::remainder(fp.get(i.b), pc.constant(2))),
                Op::ModuloConst => compute!(3, fast::modulo(fp.get(i.b), pc.constant(2))),
                Op::Negate => arithmetic!(2, Negate, fp.get(i.b)),
                Op::Sqrt => arithmetic!(2, Sqrt, fp.get(i.b)),

                Op::IfLess => compare!(2, fp.get(i.b), PartialOrd::lt),
                Op::IfAtMost => compare!(2, fp.get(i.b), PartialOrd::le),
                Op::IfNumberEqual => compare!(2, fp.get(i.b), PartialEq::eq),
                Op::IfLessConst => compare!(3, pc.constant(2), PartialOrd::lt),
                Op::IfAtMostConst => compare!(3, pc.constant(2), PartialOrd::le),
                Op::IfGreaterConst => compare!(3, pc.constant(2), PartialOrd::gt),
                Op::IfAtLeastConst => compare!(3, pc.constant(2), PartialOrd::ge),
                Op::IfNumberEqualConst => compare!(3, pc.constant(2), PartialEq::eq),
                Op::IfEven => branch!(2, fp.get(i.a).as_fixnum().map(|n| n % 2 == 0)),
                Op::IfEq => branch!(2, Some(fp.get(i.a) == fp.get(i.b))),
                Op::IfEqConst => branch!(3, Some(fp.get(i.a) == pc.constant(2))),
                Op::IfEqv => branch!(2, Some(fp.get(i.a).eqv(fp.get(i.b)))),
                Op::IfCharEqual => branch!(2, fast::char_equal(fp.get(i.a), fp.get(i.b))),
                Op::IfCharEqualConst => branch!(3, fast::char_equal(fp.get(i.a), pc.constant(2))),
                Op::IfSame => same!(2, fp.get(i.b)),
                Op::IfSameConst => same!(3, pc.constant(2)),
                Op::IfNilOrFalse => branch!(2, Some(fp.get(i.a).is_nil_or_false())),
                Op::IfPair => branch!(2, Some(fp.get(i.a).as_pair().is_some())),
                Op::IfKind => {
                    let (kind, (passing, doubtful)) = (fp.get(i.a).kind(), split(pc.word(2)));
                    branch!(
                        3,
                        (!Kinds(doubtful).contains(kind)).then(|| Kinds(passing).contains(kind))
                    );
                }
                Op::IfLength => branch!(2, fast::has_length(fp.get(i.a), i.b)),
                Op::IfInstance => branch!(3, fast::is_instance(fp.get(i.a), pc.constant(2))),

                Op::Cons => compute!(1, Some(self.cons(fp.get(i.b), fp.get(i.c)))),
                Op::Car => compute!(2, fp.get(i.b).as_pair().map(Pair::car)),
                Op::Cdr => compute!(2, fp.get(i.b).as_pair().map(Pair::cdr)),
                Op::SetCar => {
                    store!(2, fp.get(i.a).as_pair().map(|pair| pair.set_car(self, fp.get(i.b))))
                }
                Op::SetCdr => {
                    store!(2, fp.get(i.a).as_pair().map(|pair| pair.set_cdr(self, fp.get(i.b))))
                }
                Op::Gather => {
                    // SAFETY: the constant is a header.
                    let object =
                        self.gather(pc, fp, unsafe { Header::decode(pc.word(1)) }, [], OBJECT_TAG);
                    fp.set(i.a, object);
                    pc = pc.after(2 + usize::from(i.c).div_ceil(4));
                }
                Op::Element => element!(fp.get(i.c)),
                Op::ElementAt => element!(Value::index(i.c.into())),
                Op::StringElement => {
                    compute!(2, fast::string_element(fp.get(i.b), fast::index(fp.get(i.c))))
                }
                Op::SetElement => store!(
                    2,
                    fast::set_element(self, fp.get(i.a), fast::index(fp.get(i.c)), fp.get(i.b))
                ),
                Op::SetElementAt => {
                    store!(2, fast::set_element(self, fp.get(i.a), i.c.into(), fp.get(i.b)))
                }
                Op::Byte => compute!(2, fast::byte(self, fp.get(i.b), fast::index(fp.get(i.c)))),
                Op::SetByte => store!(
                    2,
                    fast::set_byte(self, fp.get(i.a), fast::index(fp.get(i.c)), fp.get(i.b))
                ),
                Op::Length => compute!(3, fast::length(fp.get(i.b), Kinds(pc.word(2) as u32))),
                Op::CharCode => {
                    compute!(2, fp.get(i.b).as_char().map(|c| Value::index(c as usize)))
                }
                Op::PlaceRef => compute!(
                    2,
                    fp.get(i.b).as_place().map(Place::get).filter(|held| *held != Value::UNBOUND)
                ),
                Op::PlaceSet => {
                    store!(2, fp.get(i.a).as_place().map(|place| place.set(self, fp.get(i.b))))
                }
                Op::InstanceRef => {
                    compute!(
                        3,
                        fast::instance_field(fp.get(i.b), pc.constant(2), i.c)
                            .map(|(raw, slot)| raw.get(slot))
                    );
                }
                Op::InstanceSet => {
                    let field = fast::instance_field(fp.get(i.a), pc.constant(2), i.c);
                    store!(3, field.map(|(raw, slot)| raw.set(self, slot, fp.get(i.b))));
                }
                Op::Field => {
                    let (result, record) = (i.a, fp.get(i.b));
                    self.note_shape(pc, fp, record);
                    store!(4, fast::field(pc, record).map(|value| fp.set(result, value)));
                }
                Op::SetField => {
                    let (record, value) = (fp.get(i.a), fp.get(i.b));
                    self.note_shape(pc, fp, record);
                    store!(4, fast::field_place(pc, record).map(|place| place.set(self, value)));
                }

                Op::Choices => compute!(1, Some(Value::index(self.control.machine.choices.len()))),
                Op::Mark => {
                    fp.set(i.a, Value::index(self.control.machine.choices.len()));
                    self.push_mark(fp, pc.target());
                    pc = pc.after(2);
                }
                Op::Cut if self.try_cut(fast::index(fp.get(i.a))) => pc = pc.after(2),
                Op::Fail => (pc, fp) = self.fail_at(pc, fp),
                Op::Cut
                | Op::Choose
                | Op::Bind
                | Op::Wind
                | Op::ExitPoint
                | Op::Leave
                | Op::Caught => (pc, fp) = self.control(pc, fp),
                Op::System => (pc, fp) = self.resume_system(System::of(i), fp),
                Op::Stop => return,
            }
        }
    }

    /// Counts a call's step, and gives the callee's code if it can be entered with no more ado.
    #[inline(always)]
    fn entry(&self, callee: Value, signature: u16) -> Option<Pc> {
        let has_fuel = self.heap.fuel.burn(1);
        let callee = callee
            .as_procedure()
            .filter(|callee| has_fuel && callee.signature() == Signature(signature))?;
        Some(Pc(callee.entry()))
    }

    /// Makes a small object of some fixed slots and the registers that an instruction lists.
    #[inline(always)]
    fn gather<const N: usize>(
        &self,
        pc: Pc,
        fp: Frame,
        header: Header,
        fixed: [Value; N],
        tag: u64,
    ) -> Value {
        let count = usize::from(pc.instruction().c);
        let words = self.allocate_small(1 + N + count);
        let slots = Frame(words.wrapping_add(1).cast());
        fixed.into_iter().enumerate().for_each(|(slot, value)| slots.set(slot, value));
        for index in 0..count {
            slots.set(N + index, taken(fp.get(pc.listed(index))));
        }
        // SAFETY: the cell is fresh, and the compiler gave it a header of this length.
        unsafe {
            words.cast::<Header>().write(header);
            Value::from_bits(words.expose_provenance() as u64 + tag)
        }
    }

    /// `frame` is the callee's, with all but an empty global's value filled in.
    #[inline(always)]
    pub(super) fn call_slowly(&mut self, pc: Pc, frame: Frame) -> (Pc, Frame) {
        let (callee, signature) = (frame.get(PROCEDURE), Signature(pc.instruction().b));
        match callee.as_procedure() {
            Some(callee) if callee.dialect() == DialectId::HOST && callee.code().is_nil() => {
                self.call_host(frame, callee, signature)
            }
            None if callee == Value::UNBOUND => self.call_empty(pc, frame),
            _ => self.call_from_code(frame, signature),
        }
    }

    #[cold]
    fn call_empty(&mut self, pc: Pc, frame: Frame) -> (Pc, Frame) {
        let call = *pc.instruction();
        if matches!(call.op, Op::CallGlobal | Op::TailCallGlobal) {
            match self.require(global(pc)) {
                Ok(callee) => frame.set(PROCEDURE, callee),
                Err(error) => return self.drive(Step::Raise(frame, error)),
            }
        }
        self.call_from_code(frame, Signature(call.b))
    }

    /// Reads or assigns a global that is empty or watched.
    #[cold]
    fn global_slowly(&mut self, pc: Pc, fp: Frame) -> (Pc, Frame) {
        let (access, global) = (*pc.instruction(), global(pc));
        self.dialect = fp.dialect();
        let result = match access.op {
            Op::Global => self.require(global),
            _ if access.k == 0 => self
                .require(global)
                .and_then(|_| global.set(self, fp.get(access.a)))
                .map(|()| Value::NIL),
            _ => global.set(self, fp.get(access.a)).map(|()| Value::NIL),
        };
        self.finish_instruction(fp.callee(pc.after(3), Value::NIL), result)
    }

    #[cold]
    fn loop_slowly(&mut self, pc: Pc, fp: Frame) -> (Pc, Frame) {
        let top = fp.callee(pc.after(3), Value::NIL);
        match self.checkpoint(top, 0, super::Then::Jump(pc.target())) {
            None => (pc.target(), fp),
            Some(step) => self.drive(step),
        }
    }

    /// An instruction on the choice stack or the dynamic state, that is too long to be inline.
    #[inline(never)]
    pub(super) fn control(&mut self, pc: Pc, fp: Frame) -> (Pc, Frame) {
        let i = *pc.instruction();
        match i.op {
            Op::Wind => self.push_wind(fp.get(i.a), fp.get(i.b)),
            Op::Leave => self.leave_entry(),
            Op::Caught => fp.set(i.a, std::mem::replace(&mut self.control.reply, Value::NIL)),
            Op::ExitPoint => {
                fp.set(i.a, self.push_exit_point(fp, pc.target()));
                return (pc.after(2), fp);
            }
            _ => return self.control_at_site(pc, fp),
        }
        (pc.after(1), fp)
    }

    fn control_at_site(&mut self, pc: Pc, fp: Frame) -> (Pc, Frame) {
        let (i, top) = (*pc.instruction(), fp.callee(pc.after(2), Value::NIL));
        let result = match i.op {
            Op::Cut => {
                pc.record_slow();
                self.succeed(fp, fast::index(fp.get(i.a)), i.k % SLOW_COUNT_UNIT)
            }
            Op::Bind => match fp.get(i.a).as_global() {
                Some(global) => self.push_binding(global, fp.get(i.b)),
                None => Err(self.type_error("a variable that can be bound", fp.get(i.a))),
            },
            _ => {
                let step = self.choose(top);
                return self.drive(step);
            }
        };
        self.finish_instruction(top, result.map(|()| Value::NIL))
    }

    fn finish_instruction(&mut self, top: Frame, result: Result<Value>) -> (Pc, Frame) {
        match result {
            Ok(value) => return_one(top, value),
            Err(error) => self.drive(Step::Raise(top, error)),
        }
    }

    #[inline(never)]
    pub(super) fn fail_at(&mut self, pc: Pc, fp: Frame) -> (Pc, Frame) {
        match pc.instruction().k & 1 {
            0 => self.note_failure(fp, pc.after(2)),
            _ => self.note_failure_depth(fp),
        }
        match self.backtrack() {
            Step::Resume(pc, frame) => (pc, frame),
            step => self.drive(step),
        }
    }
}

#[inline(always)]
fn slow(pc: Pc) -> Pc {
    std::hint::cold_path();
    pc.record_slow();
    pc.slow()
}

/// Hides a path from the optimiser. A branch stays a branch, which is predicted, and does not
/// become a conditional move, which makes the next dispatch wait; a short loop is not unrolled.
#[inline(always)]
pub(super) fn taken<T>(value: T) -> T {
    // SAFETY: there are no instructions.
    unsafe { std::arch::asm!("", options(nomem, nostack, preserves_flags)) };
    value
}

#[inline(always)]
fn move_arguments(from: Frame, to: Frame, count: usize) {
    for slot in ARGUMENTS..ARGUMENTS + count {
        to.set(slot, taken(from.get(slot)));
    }
}

/// The captured values of a procedure that the compiler knows to have them.
#[inline(always)]
fn captured(procedure: Value) -> Frame {
    let address = procedure.bits().wrapping_sub(PROCEDURE_TAG) as usize;
    Frame(std::ptr::with_exposed_provenance_mut(address)).above(1 + Procedure::CAPTURED)
}

/// A place that the compiler made for a variable, or the global of an instruction.
#[inline(always)]
fn boxed(object: Value) -> Raw {
    // SAFETY: the compiler reads a variable this way only if it boxed it, and both places and
    // globals have a first slot.
    unsafe {
        let raw = Raw::of(object);
        std::hint::assert_unchecked(object.tag() == OBJECT_TAG && raw.len() > 0);
        raw
    }
}

#[inline(always)]
fn global_slot(pc: Pc) -> Raw {
    boxed(pc.constant(1))
}

fn global(pc: Pc) -> Global {
    pc.constant(1).as_global().expect("the constant is a global")
}
