//! The points at which the VM checks its limits and collects.

use super::frames::Frame;
use super::stack::Machine;
use super::{Control, Step, Then};
use crate::heap::frame::{ARGUMENTS, PROCEDURE};
use crate::heap::{Extent, Roots, Tracer};
use crate::raw::*;

/// Under stress, one collection in so many is a full one.
const STRESS_FULL_PERIOD: u64 = 5;

impl Runtime {
    /// A safepoint at which a task may pause. It gives a step unless the run goes on, with `then`.
    #[cold]
    pub(super) fn checkpoint(&mut self, top: Frame, count: usize, then: Then) -> Option<Step> {
        match self.safepoint(top, count) {
            Ok(()) => self.is_slice_over().then(|| self.park(top, count, then, Value::NIL)),
            Err(error) => Some(Step::Raise(top, error)),
        }
    }

    /// Checks the limits, hands over output, collects if that is due, and refuels.
    #[cold]
    fn safepoint(&mut self, top: Frame, count: usize) -> Result<()> {
        self.budget.check(&self.heap, true)?;
        self.deliver_output(|cx, deliver| cx.call_aside(deliver, Vec::new()))?;
        let steps = self.heap.fuel.steps();
        let is_stressed = self.heap.is_stressed();
        if !self.budget.may_collect() {
            self.heap.admit(0)?;
        } else if is_stressed || self.heap.wants_collection() {
            self.control.machine.top = (top, count);
            let is_full = is_stressed && steps.is_multiple_of(STRESS_FULL_PERIOD);
            // SAFETY: no builtin is running, and the VM has all its values in frames.
            unsafe { self.collect(if is_full { Extent::Full } else { Extent::AsNeeded })? };
        }
        self.budget.refuel(&self.heap, steps);
        Ok(())
    }

    /// Does the work of a safepoint, if that needs no frames, and says whether it did.
    pub(super) fn refuel_in_place(&mut self) -> bool {
        let is_quiet = !self.heap.is_stressed()
            && !self.heap.wants_collection()
            && !self.is_slice_over()
            && !self.system_mut().has_queued()
            && self.budget.check(&self.heap, true).is_ok();
        if is_quiet {
            self.budget.refuel(&self.heap, self.heap.fuel.steps());
        }
        is_quiet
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
        self.spend(to.saturating_sub(from) / SLOTS_PER_STEP);
    }

    /// # Safety
    /// The caller must afterwards use no `Value` that it had before.
    pub(crate) unsafe fn collect(&mut self, extent: Extent) -> Result<()> {
        self.kept.get_mut().clear();
        self.release_dropped();
        self.disturb();
        let collect = |cx: &mut Runtime, extent| {
            let (heap, control, others) = cx.split_roots();
            // SAFETY: these are all the roots, and the caller holds nothing else.
            unsafe { heap.collect(extent, &AllRoots { control, others }) }
        };
        let mut verdict = collect(self, extent);
        if self.system().wants_files_collected() {
            verdict = collect(self, Extent::Full);
            self.system().note_files_collected();
        }
        if verdict.is_err() && self.native_bytes() > 0 {
            // No script is to lack memory for the sake of machine code.
            self.discard_where(|_| true);
            verdict = collect(self, Extent::Full);
        }
        self.sweep_pages();
        verdict
    }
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
        let machines = self.control.outer.iter().chain([&self.control.machine]);
        machines.map(Machine::bytes).sum::<usize>() + self.control.tier.bytes()
    }
}
