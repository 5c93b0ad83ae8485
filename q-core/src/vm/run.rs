//! Starting and ending runs, and the points at which the VM checks its limits and collects.

use super::frames::{Frame, System};
use super::stack::{Machine, Window};
use super::{Control, Step, Style};
use crate::heap::frame::{ARGUMENTS, PROCEDURE};
use crate::heap::{Extent, Roots, Tracer};
use crate::raw::*;
use crate::runtime::Budget;

/// How many runs may wait for host callbacks, each on the native stack.
const MAX_NESTED_RUNS: usize = 200;

/// The room for arguments that is kept from one run to the next.
const USUAL_ARGUMENTS: usize = 1024;

/// Under stress, one collection in so many is a full one.
const STRESS_FULL_PERIOD: u64 = 5;

impl Runtime {
    /// Whether a script is waiting for the host function that is running.
    pub(crate) fn is_running(&self) -> bool {
        self.control.running > 0
    }

    /// Sets the arguments of the next [`Runtime::run`].
    #[inline]
    pub(crate) fn set_arguments<T>(
        &mut self,
        all: &[T],
        raw: impl Fn(&Runtime, &T) -> Result<Value>,
    ) -> Result<()> {
        self.control.arguments.clear();
        all.iter()
            .try_for_each(|each| raw(self, each).map(|value| self.control.arguments.push(value)))
    }

    /// Judges the limits after a host function has returned.
    #[inline]
    pub(crate) fn check_after_host(&mut self) -> Result<()> {
        match self.control.fatal.take() {
            Some(error) => Err(error),
            None => self.budget.check(&self.heap, true),
        }
    }

    /// Calls a procedure for the host. The result is [`Value::FAIL`] if there is none.
    ///
    /// # Safety
    /// The collector may run, so the caller must afterwards use no `Value` that it had before.
    #[inline]
    pub(crate) unsafe fn run(&mut self, callee: Value) -> Result<Value> {
        if self.is_running() {
            let outcome = self.control.fatal.take().map_or_else(|| self.run_nested(callee), Err);
            let is_limit = |error: &&Diagnostic| {
                error.cause.is_fatal() && !matches!(error.cause, Cause::Exit(_))
            };
            self.control.fatal = outcome.as_ref().err().filter(is_limit).cloned();
            return outcome;
        }
        self.budget.start(&self.heap);
        (self.control.escape, self.control.fatal) = (None, None);
        let outcome = self.execute(callee);
        self.control.machine.clear();
        self.control.arguments.shrink_to(USUAL_ARGUMENTS);
        outcome
    }

    /// A nested run has a stack of its own, so the waiting builtin's arguments stay where they are.
    fn run_nested(&mut self, callee: Value) -> Result<Value> {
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
        let (dialect, kept) = (self.dialect, self.kept.take());

        // Errors go back to the host function, which may pass them on to the outer handlers.
        let outcome = self
            .push_binding(self.handlers(), Value::NIL)
            .and_then(|()| Budget::with_room(u32::MAX, || self.execute(callee)));

        (self.dialect, *self.kept.get_mut()) = (dialect, kept);
        let control = &mut self.control;
        let outer = control.outer.pop().expect("it was pushed above");
        let window = std::mem::replace(&mut control.machine, outer).window;
        if control.spare_windows.is_empty() {
            control.spare_windows.push(window);
        }
        outcome
    }

    #[inline]
    fn execute(&mut self, callee: Value) -> Result<Value> {
        self.control.running += 1;
        let halt = self.control.machine.base();
        halt.fill(DialectId::HOST.to_value(), [Value::NIL; 4]);
        let frame = halt.callee(System::Halt.pc(), callee);
        let step = self.requested_call(frame, DialectId::HOST, Style::Strict);
        let (pc, frame) = self.drive(step.unwrap_or_else(|error| Step::Raise(frame, error)));
        self.interpret(pc, frame);
        self.control.running -= 1;
        self.leave_bindings(self.control.machine.root);
        self.dialect = DialectId::HOST;
        let outcome = std::mem::replace(&mut self.control.outcome, Ok(Value::NIL));
        outcome.map(|values| super::call::first_value(values).unwrap_or(Value::UNSPECIFIED))
    }

    /// Checks the limits, collects if that is due, and refuels.
    #[cold]
    pub(super) fn safepoint(&mut self, top: Frame, count: usize) -> Result<()> {
        self.budget.check(&self.heap, false)?;
        let steps = self.heap.fuel.steps();
        let is_stressed = self.heap.is_stressed();
        if !self.budget.exempt && (is_stressed || self.heap.wants_collection()) {
            self.control.machine.top = (top, count);
            let is_full = is_stressed && steps.is_multiple_of(STRESS_FULL_PERIOD);
            // SAFETY: no builtin is running, and the VM has all its values in frames.
            unsafe { self.collect(if is_full { Extent::Full } else { Extent::AsNeeded })? };
        }
        self.budget.refuel(&self.heap, steps);
        Ok(())
    }

    /// Returns into sealed frames. They may allocate and call nothing, so this is a safepoint.
    #[inline]
    pub(super) fn return_checked(&mut self, top: Frame, value: Value) -> Step {
        if self.heap.wants_collection() {
            top.set(PROCEDURE, Value::NIL);
            top.set(ARGUMENTS, value);
            if let Err(error) = self.safepoint(top, 1) {
                return Step::Raise(top, error);
            }
        }
        Step::Return(top, value)
    }

    /// Counts the returns that a jump from one depth to a greater one makes possible again.
    #[inline]
    pub(super) fn charge_regained(&self, from: usize, to: usize) {
        const SLOTS_PER_STEP: usize = 16;
        let steps = to.saturating_sub(from) / SLOTS_PER_STEP;
        self.heap.fuel.burn(u32::try_from(steps).unwrap_or(u32::MAX));
    }

    /// # Safety
    /// The caller must afterwards use no `Value` that it had before.
    pub(crate) unsafe fn collect(&mut self, extent: Extent) -> Result<()> {
        self.kept.get_mut().clear();
        self.release_dropped();
        let (heap, control, others) = self.split_roots();
        // SAFETY: these are all the roots, and the caller holds nothing else.
        unsafe { heap.collect(extent, &AllRoots { control, others }) }
    }

    /// A procedure of a dialect that runs all of an [`Input`], and gives the values of its last
    /// statement. It is bytecode, so a continuation can come back to an earlier statement.
    pub fn evaluator(&mut self, dialect: DialectId) -> Result<Value> {
        let next = self.install(dialect)?.next;
        if let Some(evaluator) = *self.dialects.evaluator(dialect) {
            return Ok(evaluator);
        }
        let evaluator =
            self.exempt(|cx| cx.as_dialect(dialect, |cx| compile_evaluator(cx, next)))?.into();
        *self.dialects.evaluator(dialect) = Some(evaluator);
        Ok(evaluator)
    }

    /// Runs a file of the running dialect's own library, at once and outside all limits. No
    /// collection happens meanwhile, so the caller may hold values.
    pub fn load_library(&mut self, name: &str, text: &str) -> Result<()> {
        self.exempt(|cx| {
            let evaluator = cx.evaluator(cx.dialect)?;
            let input = cx.library_source(name, text)?.input(cx, Mode::Library);
            cx.control.arguments.clear();
            cx.control.arguments.push(input.into());
            let (reply, forced) = (cx.control.reply, std::mem::take(&mut cx.forced));
            let outcome = cx.run_nested(evaluator);
            (cx.control.reply, cx.forced) = (reply, forced);
            outcome.map(drop)
        })
    }
}

fn compile_evaluator(cx: &mut Runtime, next: Value) -> Result<Procedure> {
    let mut ir = Ir::new(cx, None)?;
    let [input, last, statement, results] = [(); 4].map(|()| ir.var());
    let again = ir.label();

    let thunk = ir.local(statement);
    let run = ir.call(thunk, []);
    let carried = ir.local(results);
    let go_on = ir.continue_(again, [carried]);
    let run =
        ir.receive(Parameters { rest: Some(results), ..Parameters::default() }, false, run, go_on);
    let arguments = [ir.constant(cx, cx.builtin(&control::VALUES)?)?, ir.local(last)];
    let finish = ir.call_builtin(cx, &control::APPLY, arguments)?;
    let operands = [ir.local(statement), ir.constant(cx, Value::EOF)?];
    let is_over = ir.prim(Prim::Eq, operands);
    let body = ir.branch(is_over, finish, run);
    let (next, argument) = (ir.constant(cx, next)?, ir.local(input));
    let read = ir.call(next, [argument]);
    let body = ir.let_([(statement, read)], body);
    let none = ir.constant(cx, Value::NIL)?;
    let body = ir.loop_(again, [(last, none)], body);
    let clause = Clause { parameters: Parameters::exactly([input]), body };
    cx.compile_lambda(ir, Lambda { clauses: vec![clause], ..Lambda::default() })
}

struct AllRoots<'a, F> {
    control: &'a Control,
    others: F,
}

impl<F: Fn(&mut Tracer)> Roots for AllRoots<'_, F> {
    fn trace(&self, tracer: &mut Tracer) {
        let control = self.control;
        control.outer.iter().chain([&control.machine]).for_each(|machine| machine.trace(tracer));
        tracer.roots(&[control.dynamic, control.callee, control.reply, control.last_failure.0]);
        tracer.roots(control.raiser.as_slice());
        control.escape.iter().for_each(|(target, value)| tracer.roots(&[*target, *value]));
        (self.others)(tracer);
    }

    fn bytes(&self) -> usize {
        self.control.outer.iter().chain([&self.control.machine]).map(Machine::bytes).sum()
    }
}
