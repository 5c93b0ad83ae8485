//! The guard on the native stack, through which all of the engine's own recursion passes.

use super::{Budget, Runtime};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::heap::Heap;

/// How deep source text may nest. Readers check it themselves, to give the place.
pub const MAX_NESTING: usize = 5_000;

/// How many guarded calls may nest. One level of source may take several.
const MAX_GUARDED: u32 = 10 * MAX_NESTING as u32;

/// The first levels fit any thread's stack, so short programs never ask how large it is.
const UNCHECKED_LEVELS: u32 = 8;
const STACK_MARGIN: usize = 128 << 10;
const STACK_GROWTH: usize = 1 << 20;

/// About how much native stack a guarded call takes.
const LEVEL_BYTES: usize = 1024;

impl Runtime {
    /// Guards a recursive call: grows the native stack at need, and stops runaway nesting.
    pub fn deeper<T>(&self, action: impl FnOnce() -> Result<T>) -> Result<T> {
        let level = self.budget.enter(self)?;
        let result = Budget::with_room(level, action);
        self.budget.leave(level);
        result
    }

    /// [`Runtime::deeper`], for a state that lends the runtime, or is the runtime itself.
    pub fn deeper_with<S: AsRef<Runtime> + ?Sized, T>(
        state: &mut S,
        action: impl FnOnce(&mut S) -> Result<T>,
    ) -> Result<T> {
        let level = state.as_ref().budget.enter(state.as_ref())?;
        let result = Budget::with_room(level, || action(state));
        state.as_ref().budget.leave(level);
        result
    }
}

impl AsRef<Runtime> for Runtime {
    fn as_ref(&self) -> &Runtime {
        self
    }
}

impl Budget {
    /// Counts one more level of native recursion, and gives the level to go back to.
    pub fn enter(&self, heap: &Heap) -> Result<u32> {
        let level = self.guarded.get();
        if level >= MAX_GUARDED {
            return Err(Diagnostic::new(
                Cause::Depth,
                "the program or its data is nested too deeply",
            )
            .with_help("a chain of many thousands of operators or clauses nests too: split it"));
        }
        if level % 64 == 63 {
            heap.admit(level as usize * LEVEL_BYTES)?;
        }
        heap.spend(1);
        self.guarded.set(level + 1);
        Ok(level)
    }

    /// Goes back into a level that [`Budget::enter`] gave, and gives the level to go back to.
    pub fn reenter(&self, level: u32) -> u32 {
        self.guarded.replace(level + 1)
    }

    pub fn leave(&self, level: u32) {
        self.guarded.set(level);
    }

    /// Runs `action`, which [`Budget::enter`] gave `level`, on a native stack with room for it.
    #[inline]
    pub fn with_room<T>(level: u32, action: impl FnOnce() -> T) -> T {
        if level < UNCHECKED_LEVELS {
            return action();
        }
        stacker::maybe_grow(STACK_MARGIN, STACK_GROWTH, action)
    }
}
