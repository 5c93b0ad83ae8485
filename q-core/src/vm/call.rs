//! Calls and returns in full, and what builtins may ask for in place of a result.

use super::frames::{Frame, Pc};
use super::{Request, Step, Style, Then};
use crate::bytecode::Op;
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::heap::frame::{ARGUMENTS, PROCEDURE};
use crate::runtime::{Body, Builtin, Held, PlainBody, Runtime};
use crate::value::{Arity, DialectId, Kind, Procedure, Signature, Value};

/// How many more calls the handlers of a depth error may make.
const DEPTH_HEADROOM: usize = 20_000;

const ARGUMENTS_PER_STEP: usize = 64;

impl Runtime {
    /// What a builtin returns, at once, to give several values.
    #[inline]
    pub fn values(&mut self, values: &[Value]) -> Result<Value> {
        if let [only] = values {
            return Ok(*only);
        }
        let tuple = self.filled(Kind::Tuple, values.len(), values.iter().copied())?.value();
        (self.control.request, self.control.callee) = (Request::Values, tuple);
        Ok(Value::REQUEST)
    }

    /// What a builtin returns, at once, to end in a call.
    #[inline]
    pub fn tail_call(
        &mut self,
        callee: impl Held,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<Value> {
        let callee = self.get(callee);
        self.control.set_call(Request::TailCall(Style::Strict), callee, arguments);
        Ok(Value::REQUEST)
    }

    /// A call instruction whose callee cannot simply be entered. Its step has been counted.
    #[inline(never)]
    pub(super) fn call_from_code(&mut self, frame: Frame, signature: Signature) -> (Pc, Frame) {
        let count = signature.count();
        let step = if let Some(callee) = frame.get(PROCEDURE).as_procedure()
            && let Some(builtin @ Builtin { body: Body::Plain(body), .. }) = callee.builtin()
            && self.dialects.family(callee.dialect()) == signature.family()
            && callee.captured().is_empty()
            && builtin.arity.accepts(count)
            && !self.heap.fuel.is_out()
        {
            (self.dialect, self.control.machine.top) = (callee.dialect(), (frame, count));
            match body(self, frame.arguments(count)) {
                Ok(value) if !value.is_signal() => return return_one(frame, value),
                other => self.finish_builtin(frame, count, builtin, other),
            }
        } else if let Some((hook, builtin, body)) = self.plain_hook(frame) {
            // The callee lies just before its arguments, as the hook wants them.
            (self.dialect, self.control.machine.top) = (hook.dialect(), (frame, count));
            let result = match body(self, frame.callee_and_arguments(count)) {
                Ok(value) if !value.is_signal() => return return_one(frame, value),
                other => other,
            };
            match self.prepend(frame, count, &[frame.get(PROCEDURE)]) {
                Ok(frame) => {
                    frame.set(PROCEDURE, hook.into());
                    self.control.machine.top = (frame, count + 1);
                    self.finish_builtin(frame, count + 1, builtin, result)
                }
                Err(error) => Step::Raise(frame, error),
            }
        } else {
            self.call(frame, count, frame.caller().dialect(), Style::Code)
        };
        self.drive(step)
    }

    /// The caller's `apply` hook, if the callee is no procedure and the hook can run at once.
    #[inline]
    fn plain_hook(&self, frame: Frame) -> Option<(Procedure, &'static Builtin, PlainBody)> {
        if frame.get(PROCEDURE).as_procedure().is_some() || self.heap.fuel.is_out() {
            return None;
        }
        let hook = self.hooks(frame.caller().dialect())?.apply?.as_procedure()?;
        let builtin = hook.builtin().filter(|builtin| {
            builtin.arity == Arity { min: 1, max: None } && hook.captured().is_empty()
        })?;
        if let Body::Plain(body) = builtin.body { Some((hook, builtin, body)) } else { None }
    }

    pub(super) fn call(
        &mut self,
        mut frame: Frame,
        count: usize,
        from: DialectId,
        style: Style,
    ) -> Step {
        if self.heap.fuel.is_out()
            && let Some(step) = self.checkpoint(frame, count, Then::Call(from, style))
        {
            return step;
        }
        if frame > self.control.machine.limit {
            match self.overflow(frame, count) {
                Ok(moved) => frame = moved,
                Err(raise) => return raise,
            }
        }
        let Some(callee) = frame.get(PROCEDURE).as_procedure() else {
            return self.misapply(frame, count, from, style);
        };
        let to = callee.dialect();
        if self.dialects.family(from) != self.dialects.family(to)
            && from != DialectId::CORE
            && to != DialectId::CORE
        {
            if !callee.arity(self).accepts(count) {
                return self.misapply(frame, count, from, style);
            }
            return self.cross(frame, count, from, style);
        }
        let entered = match callee.builtin() {
            Some(builtin) if callee.arity(self).accepts(count) => {
                self.enter_builtin(frame, count, callee, builtin).map(Some)
            }
            Some(_) => Ok(None),
            None => self.enter_code(frame, count, callee),
        };
        match entered {
            Ok(Some(step)) => step,
            Ok(None) => self.misapply(frame, count, from, style),
            Err(error) => Step::Raise(frame, error),
        }
    }

    /// Makes room for a frame that is above the limit, and gives it anew.
    #[cold]
    pub(super) fn overflow(
        &mut self,
        frame: Frame,
        count: usize,
    ) -> std::result::Result<Frame, Step> {
        let moved = self.control.machine.overflow(&self.heap, frame, count);
        let moved = moved.map_err(|error| Step::Raise(frame, error))?;
        self.check_depth().map(|()| moved).map_err(|error| Step::Raise(moved, error))
    }

    /// Judges the depth, just after frames were sealed.
    #[inline]
    pub(super) fn check_depth(&mut self) -> Result<()> {
        let (machine, limit) = (&mut self.control.machine, self.budget.limits.depth);
        if machine.link.calls <= limit || self.budget.exempt {
            machine.is_too_deep = false;
            return Ok(());
        }
        if machine.is_too_deep && machine.link.calls - limit <= DEPTH_HEADROOM {
            return Ok(());
        }
        if std::mem::replace(&mut machine.is_too_deep, true) {
            // The handlers have used up their headroom, so no more of them may run.
            self.push_binding(self.handlers(), Value::NIL)?;
        }
        Err(too_deep(limit))
    }

    /// Judges the depth of a builtin that keeps its own stack of calls.
    #[inline]
    pub fn check_calls(&self, calls: usize) -> Result<()> {
        let limit = self.budget.limits.depth;
        if calls <= limit || self.budget.exempt { Ok(()) } else { Err(too_deep(limit)) }
    }

    /// After a jump, lets a depth error be handled again if the stack is back within the limit.
    #[inline]
    pub(super) fn renew_headroom(&mut self) {
        let machine = &mut self.control.machine;
        machine.is_too_deep &= machine.link.calls > self.budget.limits.depth;
    }

    fn enter_code(
        &mut self,
        mut frame: Frame,
        count: usize,
        callee: Procedure,
    ) -> Result<Option<Step>> {
        let code = callee.bytecode(&self.heap).expect("what is no builtin has code");
        let Some(clause) = code.clauses.iter().find(|clause| clause.arity().accepts(count)) else {
            return Ok(None);
        };
        let named = clause.required + clause.optional;
        (count..named).for_each(|index| frame.set(ARGUMENTS + index, Value::MISSING));
        if clause.has_rest {
            let extra = frame.arguments(count).get(named..).unwrap_or_default();
            frame.set(ARGUMENTS + named, self.heap.list(extra.iter().copied())?);
        }
        let count = named + usize::from(clause.has_rest);
        let is_library = |caller: Frame| {
            caller.get(PROCEDURE).as_procedure().is_some_and(|it| it.is_global(&self.heap))
        };
        if !code.keeps_caller {
            frame = replace_tail_caller(frame, count);
        } else if is_tail_called(frame) && !is_library(frame.caller()) {
            let kept = keep_only_caller(frame, count);
            self.control.machine.disturbances += u64::from(kept != frame);
            frame = kept;
        }
        Ok(Some(Step::Resume(code.pc(clause.entry), frame)))
    }

    fn enter_builtin(
        &mut self,
        frame: Frame,
        count: usize,
        callee: Procedure,
        builtin: &'static Builtin,
    ) -> Result<Step> {
        let frame = self.prepend(frame, count, callee.captured())?;
        let count = count + callee.captured().len();
        (self.dialect, self.control.machine.top) = (callee.dialect(), (frame, count));
        Ok(match builtin.body {
            Body::Plain(body) => {
                let result = body(self, frame.arguments(count));
                self.finish_builtin(frame, count, builtin, result)
            }
            Body::Async(start) => self.start_task(frame, count, builtin, start),
        })
    }

    /// Puts more arguments before those of a frame, and gives the frame anew.
    #[inline]
    pub(super) fn prepend(&mut self, frame: Frame, count: usize, first: &[Value]) -> Result<Frame> {
        if first.is_empty() {
            return Ok(frame);
        }
        let frame = self.control.machine.make_room(frame, count, count + first.len())?;
        frame.above(ARGUMENTS).copy_to(frame.above(ARGUMENTS + first.len()), count);
        first.iter().enumerate().for_each(|(index, value)| frame.set(ARGUMENTS + index, *value));
        Ok(frame)
    }

    /// Calls `helper` in place of a frame's procedure, with `first` before the arguments.
    pub(super) fn divert(
        &mut self,
        frame: Frame,
        count: usize,
        helper: Value,
        first: &[Value],
        from: DialectId,
    ) -> Step {
        match self.prepend(frame, count, first) {
            Ok(frame) => {
                frame.set(PROCEDURE, helper);
                Step::Call(frame, count + first.len(), from, Style::Hook)
            }
            Err(error) => Step::Raise(frame, error),
        }
    }

    /// [`Runtime::divert`] to a builtin of the engine's own, which acts for a dialect.
    pub(super) fn divert_to(
        &mut self,
        frame: Frame,
        count: usize,
        helper: &'static Builtin,
        first: Value,
        dialect: DialectId,
    ) -> Step {
        match self.builtin_of(dialect, helper, &[]) {
            Ok(helper) => self.divert(frame, count, helper.into(), &[first], dialect),
            Err(error) => Step::Raise(frame, error),
        }
    }

    /// A call of what is no procedure, or with a count that the procedure does not accept.
    #[cold]
    fn misapply(&mut self, frame: Frame, count: usize, from: DialectId, style: Style) -> Step {
        let callee = frame.get(PROCEDURE);
        let is_for_hook =
            style == Style::Code || style != Style::Hook && callee.as_procedure().is_none();
        if let Some(hook) = self.hooks(from).and_then(|hooks| hooks.apply).filter(|_| is_for_hook) {
            return self.divert(frame, count, hook, &[callee], from);
        }
        self.dialect = from;
        let error = match callee.as_procedure() {
            Some(callee) => {
                let name = callee
                    .name(self)
                    .filter(|name| !name.starts_with('%'))
                    .unwrap_or("the function");
                let arity = callee.arity(self);
                let message = if arity.accepts(count) {
                    format!("{name} has no clause for {count} arguments")
                } else {
                    arity.refusal(name, count)
                };
                Diagnostic::new(Cause::Arity, message)
            }
            None => self.attribute(frame, None, self.type_error("a function", callee)),
        };
        Step::Raise(frame, error)
    }

    /// Acts on a builtin's result. The frame still has its `count` arguments, unless it waited.
    pub(super) fn finish_builtin(
        &mut self,
        frame: Frame,
        count: usize,
        builtin: &'static Builtin,
        result: Result<Value>,
    ) -> Step {
        let dialect = frame.dialect();
        match result {
            Ok(Value::REQUEST) => {
                self.obey(frame, dialect).unwrap_or_else(|error| Step::Raise(frame, error))
            }
            Ok(Value::FAIL) => self.fail_builtin(frame, dialect),
            Ok(value) => Step::Return(frame, value),
            Err(error) if error.cause == Cause::Failure => self.fail_builtin(frame, dialect),
            Err(error) if error.cause == Cause::Unforced && count > 0 => {
                self.force_arguments(frame, count)
            }
            Err(error) => Step::Raise(frame, self.attribute(frame, Some(builtin.name), error)),
        }
    }

    fn fail_builtin(&mut self, frame: Frame, dialect: DialectId) -> Step {
        let manners = self.dialects.manners(dialect);
        if manners.can_fail() {
            self.note_failure(frame.caller(), frame.return_pc());
            return Step::Fail;
        }
        // A host function returns to a boundary or to the host, and both know this marker.
        Step::Return(frame, if dialect == DialectId::HOST { Value::FAIL } else { manners.no })
    }

    fn obey(&mut self, frame: Frame, dialect: DialectId) -> Result<Step> {
        let subject = std::mem::replace(&mut self.control.callee, Value::NIL);
        Ok(match self.control.request {
            Request::Values => Step::Return(frame, subject),
            Request::TailCall(style) => {
                frame.set(PROCEDURE, subject);
                self.requested_call(frame, dialect, style)?
            }
            Request::Capture => self.capture(replace_tail_caller(frame, 0), subject, dialect),
            Request::Jump => {
                let value = std::mem::replace(&mut self.control.reply, Value::NIL);
                self.jump(frame, subject, value)
            }
            Request::Reply => self.park(frame, 0, Then::Reply, subject),
            Request::Await(_) | Request::Pause => {
                return Err(Diagnostic::new(
                    Cause::Internal,
                    "a builtin did not await its request",
                ));
            }
        })
    }

    /// Calls a frame's procedure on the arguments that a builtin or the host gave.
    #[inline]
    pub(super) fn requested_call(
        &mut self,
        frame: Frame,
        from: DialectId,
        style: Style,
    ) -> Result<Step> {
        let count = self.control.arguments.len();
        let frame = self.control.machine.make_room(frame, 0, count)?;
        self.control
            .arguments
            .drain(..)
            .enumerate()
            .for_each(|(index, value)| frame.set(ARGUMENTS + index, value));
        self.spend(1 + count / ARGUMENTS_PER_STEP);
        Ok(Step::Call(frame, count, from, style))
    }

    #[inline]
    pub(super) fn return_from(&mut self, frame: Frame, values: Value) -> Step {
        let (pc, caller) = return_one(frame, self.as_wanted(frame, values));
        Step::Resume(pc, caller)
    }

    /// What the caller of a frame gets of what may be a tuple.
    #[inline]
    pub(super) fn as_wanted(&self, frame: Frame, values: Value) -> Value {
        if frame.return_pc().site().takes_many() {
            return values;
        }
        first_value(values)
            .unwrap_or_else(|| self.dialects.manners(frame.caller().dialect()).nothing)
    }
}

#[cold]
fn too_deep(limit: usize) -> Diagnostic {
    Diagnostic::new(Cause::Depth, format!("the depth limit of {limit} calls was reached"))
        .with_help("is there a recursion that never ends?")
}

#[inline(always)]
pub(super) fn return_one(frame: Frame, value: Value) -> (Pc, Frame) {
    let pc = frame.return_pc();
    let caller = frame.caller();
    caller.set(pc.site().result, value);
    (pc, caller)
}

/// The first value of what may be a tuple.
#[inline]
pub(super) fn first_value(values: Value) -> Option<Value> {
    match values.as_raw(Kind::Tuple) {
        Some(tuple) => (tuple.len() > 0).then(|| tuple.get(0)),
        None => Some(values),
    }
}

/// Whether the caller of a frame is only waiting to return.
#[inline]
pub(super) fn is_tail_called(frame: Frame) -> bool {
    frame.return_pc().instruction().op == Op::TailReturn
}

/// Moves a frame and its caller over the frames below that are only waiting to return. Those were
/// kept for library code that has since made a tail call, and would pile up in a loop through it.
fn keep_only_caller(frame: Frame, count: usize) -> Frame {
    let (caller, offset) = (frame.caller(), frame.distance(frame.caller()));
    let mut lowest = caller;
    while is_tail_called(lowest) {
        lowest = lowest.caller();
    }
    if lowest != caller {
        caller.above(PROCEDURE).copy_to(lowest.above(PROCEDURE), offset + 1 + count);
    }
    lowest.above(offset)
}

/// Moves a frame over that of its caller, if that was only waiting to return.
#[inline]
fn replace_tail_caller(frame: Frame, count: usize) -> Frame {
    if !is_tail_called(frame) {
        return frame;
    }
    let caller = frame.caller();
    frame.above(PROCEDURE).copy_to(caller.above(PROCEDURE), 1 + count);
    caller
}
