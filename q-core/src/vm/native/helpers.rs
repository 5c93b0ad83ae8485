//! The functions that native code calls. Each takes the engine first, and lets no panic out.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Returned, layout, running};
use crate::bytecode::Op;
use crate::raw::*;
use crate::vm::call::is_tail_called;
use crate::vm::fast;
use crate::vm::frames::{Frame, Pc};

/// A function with the C convention. Its parameters and results are words.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Helper {
    /// `(frame, call instruction)`: makes any call whose frame is written and whose step is counted.
    /// Gives a [`Returned`], which for a tail call is that of the caller.
    Call,
    /// `(frame, count)`: the same, for a [`Callee::Builtin`](super::Callee::Builtin).
    Builtin,
    /// `(frame, instruction)`: does a cut, a failure or an instruction on the dynamic state, with
    /// all registers in the frame. Gives a [`Returned`], whose value means nothing.
    Control,
    /// `(frame, values)`: gives what the frame's caller gets of a tuple.
    Narrow,
    /// `(instruction, a, b)`: gives a primitive's result, or `Value::FAIL` for its slow link.
    Primitive,
    /// `()`: for a step that found no fuel. The answer is zero if the step has been taken back,
    /// and the VM must take it.
    Refuel,
    /// `(words)`: finds free cells for objects of that size. It may fail.
    Refill,
    /// `(object, slot, value)`: the rest of the barrier, for an object that is watched.
    LogStore,
    /// `(bits)`: the answer is that double as a value.
    BoxDouble,
}

impl Helper {
    pub fn address(self) -> usize {
        let function = match self {
            Helper::Call => call as *const (),
            Helper::Builtin => builtin as *const (),
            Helper::Control => control as *const (),
            Helper::Narrow => narrow as *const (),
            Helper::Primitive => primitive as *const (),
            Helper::Refuel => refuel as *const (),
            Helper::Refill => refill as *const (),
            Helper::LogStore => log_store as *const (),
            Helper::BoxDouble => box_double as *const (),
        };
        function.expose_provenance()
    }
}

/// Holds a panic back until native code has stopped, which it does at its next step.
#[inline(always)]
fn contained<T>(cx: &mut Runtime, action: impl FnOnce(&mut Runtime) -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(|| action(cx)))
        .map_err(|panic| {
            cx.control.tier.panic = Some(panic);
            cx.heap.fuel.stop();
        })
        .ok()
}

#[inline(always)]
fn marked(marker: u64, frame: Frame) -> Returned {
    // SAFETY: a marker is an immediate.
    Returned(unsafe { Value::from_bits(marker) }, frame)
}

/// A call that native code waits for.
#[derive(Clone, Copy)]
struct Pending {
    frame: Frame,
    /// The frame whose result the native code wants: for a tail call, the one below.
    home: Frame,
    returns_to: Pc,
    disturbances: u64,
}

impl Pending {
    #[inline(always)]
    fn new(cx: &Runtime, frame: Frame) -> Pending {
        let home = if is_tail_called(frame) { frame.caller() } else { frame };
        Pending {
            frame,
            home,
            returns_to: home.return_pc(),
            disturbances: cx.control.machine.disturbances,
        }
    }

    /// Stays in native code, if that can do what the VM would do next.
    #[inline(always)]
    fn follow(self, cx: &mut Runtime, (pc, fp): (Pc, Frame)) -> Returned {
        let Pending { frame, home, returns_to, disturbances } = self;
        if cx.control.machine.disturbances != disturbances {
            return cx.stop_at(layout::DISTURBED, pc, fp);
        }
        let i = *pc.instruction();
        // A run that ends with no result also goes on at the return address of its first call.
        if pc == returns_to
            && fp.above(pc.site().offset) == home
            && let result = fp.get(pc.site().result)
            && !result.is_signal()
        {
            return Returned(result, home);
        }
        if i.op == Op::TailReturn && fp == home {
            return Returned(cx.as_wanted(home, fp.get(i.a)), home);
        }
        let is_callee = |above: Frame| fp == above && home.return_pc() == returns_to;
        if i.op != Op::Enter
            || i.modifier() == 0
            || !(is_callee(home) || is_callee(frame) && is_tail_called(fp))
        {
            return cx.stop_at(layout::JUMPED, pc, fp);
        }
        match cx.run_native(pc, fp) {
            Returned(values, _) if fp != home && !values.is_signal() => {
                Returned(cx.as_wanted(home, values), home)
            }
            returned => returned,
        }
    }
}

impl Runtime {
    #[inline(always)]
    fn stop_at(&mut self, marker: u64, pc: Pc, frame: Frame) -> Returned {
        self.control.tier.resume = pc.0.expose_provenance();
        marked(marker, frame)
    }
}

extern "C" fn call(cx: &mut Runtime, frame: Frame, pc: Pc) -> Returned {
    let returned = contained(cx, |cx| {
        let pending = Pending::new(cx, frame);
        let next = cx.call_slowly(pc, frame);
        pending.follow(cx, next)
    });
    returned.unwrap_or(marked(layout::DISTURBED, frame))
}

extern "C" fn builtin(cx: &mut Runtime, frame: Frame, count: usize) -> Returned {
    let returned = contained(cx, |cx| {
        let (pending, callee) = (Pending::new(cx, frame), running(frame));
        let Some(builtin @ Builtin { body: Body::Plain(body), .. }) = callee.builtin() else {
            unreachable!("the callee is a plain builtin")
        };
        (cx.dialect, cx.control.machine.top) = (callee.dialect(), (frame, count));
        match body(cx, frame.arguments(count)) {
            Ok(value)
                if !value.is_signal()
                    && cx.control.machine.disturbances == pending.disturbances =>
            {
                Returned(value, pending.home)
            }
            result => finish_builtin(cx, pending, count, builtin, result),
        }
    });
    returned.unwrap_or(marked(layout::DISTURBED, frame))
}

#[inline(never)]
fn finish_builtin(
    cx: &mut Runtime,
    pending: Pending,
    count: usize,
    builtin: &'static Builtin,
    result: Result<Value>,
) -> Returned {
    let step = cx.finish_builtin(pending.frame, count, builtin, result);
    let next = cx.drive(step);
    pending.follow(cx, next)
}

extern "C" fn control(cx: &mut Runtime, frame: Frame, pc: Pc) -> Returned {
    let returned = contained(cx, |cx| {
        let (i, disturbances) = (*pc.instruction(), cx.control.machine.disturbances);
        let (next, fp) = match i.op {
            Op::Cut if cx.try_cut(fast::index(frame.get(i.a))) => {
                return Returned(Value::NIL, frame);
            }
            Op::Fail => cx.fail_at(pc, frame),
            _ => cx.control(pc, frame),
        };
        if cx.control.machine.disturbances != disturbances {
            cx.stop_at(layout::DISTURBED, next, fp)
        } else if i.op != Op::Fail && (next, fp) == (pc.after(i.size()), frame) {
            Returned(Value::NIL, frame)
        } else {
            cx.stop_at(layout::JUMPED, next, fp)
        }
    });
    returned.unwrap_or(marked(layout::DISTURBED, frame))
}

extern "C" fn narrow(cx: &mut Runtime, frame: Frame, values: Value) -> Value {
    contained(cx, |cx| cx.as_wanted(frame, values)).unwrap_or(Value::NIL)
}

extern "C" fn primitive(cx: &mut Runtime, pc: Pc, a: Value, b: Value) -> Value {
    contained(cx, |cx| cx.any_case(pc, a, b)).flatten().unwrap_or(Value::FAIL)
}

extern "C" fn refuel(cx: &mut Runtime) {
    let is_refuelled =
        cx.control.tier.panic.is_none() && contained(cx, Runtime::refuel_in_place) == Some(true);
    if !is_refuelled {
        cx.heap.fuel.refund();
    }
    cx.control.tier.answer = is_refuelled.into();
}

extern "C" fn refill(cx: &mut Runtime, words: usize) {
    contained(cx, |cx| cx.heap.make_ready(words));
}

extern "C" fn log_store(cx: &mut Runtime, object: Value, slot: usize, value: Value) {
    contained(cx, |cx| cx.heap.log_store(object, slot, value));
}

extern "C" fn box_double(cx: &mut Runtime, bits: u64) {
    let boxed = contained(cx, |cx| cx.double(f64::from_bits(bits)));
    cx.control.tier.answer = boxed.unwrap_or(Value::NIL).bits();
}
