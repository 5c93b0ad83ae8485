//! Starting and ending runs, for the host and from inside one another.

use super::frames::{Frame, Pc, RESULT, System};
use super::interpret::taken;
use super::stack::{Machine, Window};
use super::{Step, Style};
use crate::heap::frame::ARGUMENTS;
use crate::host::Thread;
use crate::raw::*;
use crate::runtime::Budget;
use crate::value::Signature;

/// How many runs may wait for host callbacks, each on the native stack.
const MAX_NESTED_RUNS: usize = 200;

/// The room for arguments that is kept from one run to the next.
const USUAL_ARGUMENTS: usize = 1024;

impl Runtime {
    /// Whether a script is waiting for the host function that is running.
    #[inline]
    pub(crate) fn is_running(&self) -> bool {
        self.control.running > 0
    }

    /// Sets the arguments of the next [`Runtime::run`].
    #[inline(always)]
    pub(crate) fn set_arguments<T>(
        &mut self,
        all: &[T],
        raw: impl Fn(&Runtime, &T) -> Result<Value>,
    ) -> Result<()> {
        self.control.arguments.clear();
        for each in all {
            let value = raw(self, each)?;
            self.control.arguments.push(value);
        }
        Ok(())
    }

    /// Sends what has been printed, so that it comes before what a host function prints.
    #[inline]
    pub(crate) fn prepare_for_host(&mut self) -> Result<()> {
        let system = self.system_mut();
        if system.has_unsent() || system.has_queued() { self.send_output() } else { Ok(()) }
    }

    #[cold]
    fn send_output(&mut self) -> Result<()> {
        if self.system_mut().has_unsent() {
            self.system().flush()?;
        }
        self.deliver_output(|cx, deliver| cx.call_aside(deliver, Vec::new()))
    }

    /// Refuses a thread to which a host function has handed its context. What that function has
    /// borrowed or captured need not be `Sync`.
    #[inline]
    pub(crate) fn check_thread(&self) -> Result<()> {
        if self.is_running() && self.control.thread != Thread::current() {
            return Err(Diagnostic::new(
                Cause::Misuse,
                "a host function can call back only on its own thread",
            ));
        }
        Ok(())
    }

    /// Whether [`Runtime::check_after_host`] is sure to find nothing.
    #[inline]
    pub(crate) fn is_within_limits(&self) -> bool {
        self.control.fatal.is_none() && self.budget.is_ample(&self.heap)
    }

    /// Judges the limits after a host function has returned.
    pub(crate) fn check_after_host(&mut self) -> Result<()> {
        self.control.fatal.take().map_or_else(|| self.budget.check(&self.heap, true), Err)
    }

    /// Calls a procedure for the host. The result is [`Value::FAIL`] if there is none.
    ///
    /// # Safety
    /// The collector may run, so the caller must afterwards use no `Value` that it had before.
    #[inline]
    pub(crate) unsafe fn run(&mut self, callee: Value) -> Result<Value> {
        self.enter(false, |cx| cx.call_first(callee))
    }

    /// Has `body` execute on a machine that is free. An outermost run gets a new budget, unless it
    /// `is_continued`.
    #[inline]
    pub(super) fn enter<T>(
        &mut self,
        is_continued: bool,
        body: impl FnOnce(&mut Runtime) -> Result<T>,
    ) -> Result<T> {
        if self.is_running() {
            return self.enter_again(body);
        }
        if !is_continued {
            self.budget.start(&self.heap);
        }
        (self.control.escape, self.control.fatal, self.control.thread) =
            (None, None, Thread::current());
        let outcome = body(self);
        self.control.machine.clear();
        self.heap.end_run();
        self.control.arguments.shrink_to(USUAL_ARGUMENTS);
        outcome
    }

    #[inline(never)]
    fn enter_again<T>(&mut self, body: impl FnOnce(&mut Runtime) -> Result<T>) -> Result<T> {
        self.check_thread()?;
        let outcome = self.control.fatal.take().map_or_else(|| self.nested(body), Err);
        let is_limit =
            |error: &&Diagnostic| error.cause.is_fatal() && !matches!(error.cause, Cause::Exit(_));
        self.control.fatal = outcome.as_ref().err().filter(is_limit).cloned();
        outcome
    }

    /// Calls a procedure from inside a builtin or the VM. No collection happens meanwhile, so the
    /// caller may hold values.
    pub(crate) fn call_aside(&mut self, callee: Value, arguments: Vec<Value>) -> Result<Value> {
        let was_held = std::mem::replace(&mut self.budget.holds_collector, true);
        let control = &mut self.control;
        let arguments = std::mem::replace(&mut control.arguments, arguments);
        let asked =
            (control.request, control.callee, control.reply, std::mem::take(&mut self.forced));
        let outcome = self.nested(|cx| cx.call_first(callee));
        let control = &mut self.control;
        (control.request, control.callee, control.reply, self.forced) = asked;
        (control.arguments, self.budget.holds_collector) = (arguments, was_held);
        outcome
    }

    /// A nested run has a stack of its own, so the waiting builtin's arguments stay where they are.
    fn nested<T>(&mut self, body: impl FnOnce(&mut Runtime) -> Result<T>) -> Result<T> {
        if self.control.outer.len() >= MAX_NESTED_RUNS {
            let message = format!(
                "the depth limit of {MAX_NESTED_RUNS} nested calls from the host was reached"
            );
            return Err(Diagnostic::new(Cause::Depth, message));
        }
        let control = &mut self.control;
        let window =
            control.spare_windows.pop().map_or_else(|| Window::new(self.heap.is_stressed()), Ok)?;
        control.serial += 1;
        let machine =
            Machine::new(window, control.serial, control.dynamic, control.machine.link.calls);
        control.outer.push(std::mem::replace(&mut control.machine, machine));
        let (dialect, kept, slice_end) =
            (self.dialect, self.kept.take(), self.budget.slice_end.take());
        let pinned = self.control.tier.pin();

        // Errors go back to the host function, which may pass them on to the outer handlers.
        let outcome = self
            .push_binding(self.handlers(), Value::NIL)
            .and_then(|()| Budget::with_room(u32::MAX, || body(self)));

        (self.dialect, *self.kept.get_mut(), self.budget.slice_end) = (dialect, kept, slice_end);
        if slice_end.is_some() {
            self.heap.fuel.stop();
        }
        let control = &mut self.control;
        control.tier.unpin(pinned);
        let outer = control.outer.pop().expect("it was pushed above");
        let window = std::mem::replace(&mut control.machine, outer).window;
        if control.spare_windows.is_empty() {
            control.spare_windows.push(window);
        }
        outcome
    }

    #[inline]
    fn call_first(&mut self, callee: Value) -> Result<Value> {
        let count = self.control.arguments.len();
        let direct = callee.as_procedure().filter(|callee| {
            let wanted = Signature::new(self.dialects.family(callee.dialect()), count as u8);
            count < Signature::MAX_COUNT
                && callee.signature() == wanted
                && !self.dialects.translates(callee.dialect())
                && !self.heap.fuel.is_spent()
        });
        match direct {
            Some(callee) => self.call_directly(callee),
            None => self.call_generally(callee),
        }
    }

    #[inline(never)]
    fn call_generally(&mut self, callee: Value) -> Result<Value> {
        let step = self.first_step(callee);
        self.execute(step)
    }

    /// Enters code that takes just the arguments that have been set. The lowest frame does the
    /// work of a boundary.
    #[inline]
    fn call_directly(&mut self, callee: Procedure) -> Result<Value> {
        let (halt, dialect) = (self.control.machine.base, callee.dialect());
        self.heap.fuel.burn(1);
        halt.fill(DialectId::HOST.to_value(), [Value::NIL; 4]);
        halt.set(RESULT, Value::FAIL);
        if self.dialects.manners(dialect).can_fail() {
            self.push_mark(halt, System::Stop.pc());
        }
        let frame = halt.callee(System::Stop.pc(), callee.into());
        self.control
            .arguments
            .iter()
            .enumerate()
            .for_each(|(at, value)| frame.set(ARGUMENTS + at, taken(*value)));
        self.control.arguments.clear();
        self.control.running += 1;
        let result = self.finish(Pc(callee.entry()), frame)?;
        let Some(export) = self.exporter(dialect, result) else { return Ok(result) };
        self.cut(0);
        self.control.machine.restart(self.control.machine.link);
        self.control.arguments.push(result);
        self.call_generally(export)
    }

    /// The call of a procedure on the arguments that have been set, from the lowest frame.
    #[inline]
    pub(super) fn first_step(&mut self, callee: Value) -> Step {
        let halt = self.control.machine.base;
        halt.fill(DialectId::HOST.to_value(), [Value::NIL; 4]);
        let frame = halt.callee(System::Halt.pc(), callee);
        self.requested_call(frame, DialectId::HOST, Style::Strict)
            .unwrap_or_else(|error| Step::Raise(frame, error))
    }

    #[inline]
    pub(super) fn execute(&mut self, step: Step) -> Result<Value> {
        self.control.running += 1;
        let (pc, frame) = self.drive(step);
        self.finish(pc, frame)
    }

    /// Runs instructions to the end of a run that has been counted in.
    #[inline]
    fn finish(&mut self, pc: Pc, frame: Frame) -> Result<Value> {
        self.interpret(pc, frame);
        self.control.running -= 1;
        self.leave_bindings(self.control.machine.root);
        self.dialect = DialectId::HOST;
        let values =
            self.control.outcome.take().unwrap_or(Ok(self.control.machine.base.get(RESULT)))?;
        Ok(super::call::first_value(values).unwrap_or(Value::UNSPECIFIED))
    }
}
