//! How much of its steps, time and memory the current call has used.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Limits, Runtime};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};
use crate::heap::Heap;

/// The most steps between two looks at the interrupt flag, and at the clock if there is a deadline.
const FUEL_STEPS: u64 = 10_000;
const TIMED_FUEL_STEPS: u64 = 1000;

/// A library loads outside the limits. But Lisp's reads data that a script can change, and can so
/// be made to run the script's code. These bounds are far beyond what any honest load needs.
const LOAD_STEPS: u64 = 2_000_000;
const LOAD_BYTES: usize = 64 << 20;

/// The most time that one outermost call gets back for its loads.
const GRACE: Duration = Duration::from_secs(1);

/// The limits, and how much of them the current call has used.
#[derive(Default)]
pub(crate) struct Budget {
    pub limits: Limits,
    pub interrupt: Arc<AtomicBool>,
    /// Whether the limits are lifted, as they are while a dialect loads its own library.
    pub exempt: bool,
    /// The step count by which the definition that is being loaded must be done.
    load_end: Option<u64>,
    /// How much more time that is spent outside the limits may be given back.
    grace: Duration,
    /// Whether a builtin that holds raw values is waiting for a hook.
    pub holds_collector: bool,
    /// The step count at which the run pauses, if it is a task.
    pub slice_end: Option<u64>,
    /// The steps of all outermost calls before this one.
    pub earlier_steps: u64,
    deadline: Option<Instant>,
    /// The step count at which the clock was last read.
    clocked: Cell<u64>,
    pub(super) guarded: Cell<u32>,
}

impl Budget {
    /// Starts an outermost call.
    #[inline]
    pub fn start(&mut self, heap: &Heap) {
        self.interrupt.store(false, Ordering::Relaxed);
        self.restart_clock();
        self.clocked.set(0);
        self.guarded.set(0);
        self.earlier_steps = self.earlier_steps.wrapping_add(heap.fuel.steps());
        self.refuel(heap, 0);
    }

    #[inline]
    pub fn may_collect(&self) -> bool {
        !self.exempt && !self.holds_collector
    }

    pub fn stop_clock(&mut self) {
        self.deadline = None;
    }

    #[inline]
    pub fn restart_clock(&mut self) {
        self.deadline = self.limits.time.and_then(|time| {
            self.grace = GRACE;
            Instant::now().checked_add(time)
        });
    }

    /// Gives back time that was spent outside the limits.
    pub fn postpone(&mut self, by: Duration) {
        let by = by.min(self.grace);
        self.grace -= by;
        self.deadline = self.deadline.and_then(|deadline| deadline.checked_add(by));
    }

    /// Sets the step count, and gives fuel up to the next time that anything is due.
    #[inline]
    pub fn refuel(&self, heap: &Heap, steps: u64) {
        let allowed = self.limits.steps.filter(|_| !self.exempt).unwrap_or(u64::MAX);
        let allowed = allowed.min(self.slice_end.unwrap_or(u64::MAX));
        let due = self.may_collect() && heap.wants_collection();
        let more = if due {
            0
        } else {
            let most = if self.deadline.is_some() { TIMED_FUEL_STEPS } else { FUEL_STEPS };
            allowed.saturating_sub(steps).min(heap.steps_between_checks(most))
        };
        heap.fuel.reset(steps, more as u32);
    }

    /// Whether [`Budget::check`] is sure to find nothing.
    #[inline]
    pub fn is_ample(&self, heap: &Heap) -> bool {
        !heap.fuel.is_out() && self.deadline.is_none() && !self.interrupt.load(Ordering::Relaxed)
    }

    /// Checks all but memory and depth. Unless `now`, it reads the clock only now and then.
    pub fn check(&self, heap: &Heap, now: bool) -> Result<()> {
        let steps = heap.fuel.steps();
        if self.load_end.is_some_and(|end| steps > end) {
            return Err(damaged_library());
        }
        if self.exempt {
            return Ok(());
        }
        if let Some(limit) = self.limits.steps.filter(|limit| steps > *limit) {
            return Err(Diagnostic::new(
                Cause::Steps,
                format!("the step limit of {limit} was reached"),
            ));
        }
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Diagnostic::new(Cause::Interrupt, "interrupted"));
        }
        if let Some(deadline) =
            self.deadline.filter(|_| now || steps - self.clocked.get() >= TIMED_FUEL_STEPS / 2)
        {
            if Instant::now() >= deadline {
                let limit = self.limits.time.unwrap_or_default();
                return Err(Diagnostic::new(
                    Cause::Time,
                    format!("the time limit of {limit:?} was reached"),
                ));
            }
            // Not before: if a builtin drops the error, the next check must find it again.
            self.clocked.set(steps);
        }
        Ok(())
    }

    pub fn meter<'a>(&'a self, heap: &'a Heap) -> impl Meter + 'a {
        Account { budget: self, heap }
    }
}

#[cold]
fn damaged_library() -> Diagnostic {
    Diagnostic::new(Cause::Steps, "a script has damaged data that the library needs")
}

struct Account<'a> {
    budget: &'a Budget,
    heap: &'a Heap,
}

impl Account<'_> {
    #[cold]
    fn settle(&self, now: bool) -> Result<()> {
        self.budget.check(self.heap, now).inspect_err(|_| self.heap.fuel.stop())?;
        self.budget.refuel(self.heap, self.heap.fuel.steps());
        self.heap.admit(0)
    }
}

impl Meter for Account<'_> {
    #[inline]
    fn charge(&self, steps: usize) -> Result<()> {
        let paid = self.heap.fuel.burn(u32::try_from(steps).unwrap_or(u32::MAX));
        if paid && steps > 0 { Ok(()) } else { self.settle(steps == 0) }
    }

    #[inline]
    fn reserve(&self, bytes: usize) -> Result<()> {
        self.heap.admit(bytes)
    }

    fn keep_waiting(&self) -> Result<()> {
        if self.budget.load_end.is_some() { Err(damaged_library()) } else { self.settle(true) }
    }
}

impl Meter for Runtime {
    #[inline]
    fn charge(&self, steps: usize) -> Result<()> {
        Runtime::charge(self, steps)
    }

    #[inline]
    fn reserve(&self, bytes: usize) -> Result<()> {
        Runtime::reserve(self, bytes)
    }

    fn keep_waiting(&self) -> Result<()> {
        self.budget.meter(&self.heap).keep_waiting()
    }
}

impl Runtime {
    /// See [`Meter::charge`]. It also notices when a builtin has allocated too much. Charging
    /// nothing reads the clock.
    #[inline]
    pub fn charge(&self, steps: usize) -> Result<()> {
        self.budget.meter(&self.heap).charge(steps)
    }

    /// See [`Meter::reserve`]. Calls do not add up: give the whole size of the scratch space.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        self.heap.admit(bytes)
    }

    /// Runs a change that must not stop halfway. What it uses counts, and a limit that it passes is
    /// found by the next check, so its work must be in proportion to data that exists already.
    pub fn undivided<T>(&mut self, action: impl FnOnce(&mut Runtime) -> T) -> T {
        let was_exempt = std::mem::replace(&mut self.budget.exempt, true);
        let limit = self.heap.set_limit(usize::MAX);
        let result = action(self);
        self.heap.set_limit(limit);
        self.budget.exempt = was_exempt;
        self.heap.fuel.stop();
        result
    }

    /// Runs `action` outside all limits, so that step counts do not depend on what was loaded
    /// before, and nothing is left half set up. No collection happens meanwhile.
    pub fn exempt<T>(&mut self, action: impl FnOnce(&mut Runtime) -> T) -> T {
        let (steps, started) = (self.heap.fuel.steps(), Instant::now());
        let was_lenient = self.heap.set_lenient(true);
        let result = self.undivided(action);
        self.heap.set_lenient(was_lenient);
        if !self.budget.exempt {
            self.budget.postpone(started.elapsed());
        }
        self.budget.refuel(&self.heap, steps);
        result
    }

    /// [`Runtime::exempt`], within the bounds on a load. One that fails can be tried again
    /// and again, so its steps count.
    pub(crate) fn loading(&mut self, load: impl FnOnce(&mut Runtime) -> Result<()>) -> Result<()> {
        let start = self.heap.fuel.steps();
        let outer = self.budget.load_end.replace(start + LOAD_STEPS);
        let (result, end) = self.exempt(|cx| {
            cx.heap.set_limit(cx.heap.used_bytes() + LOAD_BYTES);
            (load(cx), cx.heap.fuel.steps())
        });
        self.budget.load_end = outer;
        result.inspect_err(|_| self.spend((end - start) as usize))
    }

    /// How many bytes the heap and the machine code hold, and how many steps have been counted.
    pub fn usage(&self) -> (usize, u64) {
        (self.heap.used_bytes() + self.native_bytes(), self.heap.fuel.steps())
    }

    /// Whether a limit of steps or time is in force, so that long work must come in small pieces.
    pub fn is_watched(&self) -> bool {
        self.budget.limits.steps.is_some() || self.budget.limits.time.is_some()
    }

    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.budget.limits = limits;
        self.heap.set_limit(limits.bytes.unwrap_or(usize::MAX));
        self.system.limit_queue(limits.bytes);
    }
}
