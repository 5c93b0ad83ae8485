//! The limits that a host sets.

use std::time::Duration;

/// What one call into an engine may use. No script can catch or outlast a limit, except that of
/// depth, which is an ordinary error.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps in one outermost call. A step is a call, a turn of a loop, or a small
    /// piece of a builtin's work. Counts repeat exactly.
    pub steps: Option<u64>,
    /// The most time that one outermost call may take.
    pub time: Option<Duration>,
    /// The most bytes of live data.
    pub bytes: Option<usize>,
    /// The most calls under way at once. It may be overshot by a few thousand.
    pub depth: usize,
    /// The steps after which a task or an async call pauses. A builtin's own work is not divided.
    pub slice: Option<u64>,
}

impl Limits {
    /// No limits, but for a depth of ten million calls.
    pub const fn new() -> Limits {
        Limits { steps: None, time: None, bytes: None, depth: 10_000_000, slice: None }
    }

    /// Sets the step limit.
    #[must_use]
    pub const fn steps(self, steps: u64) -> Limits {
        Limits { steps: Some(steps), ..self }
    }

    /// Sets the time limit.
    #[must_use]
    pub const fn time(self, time: Duration) -> Limits {
        Limits { time: Some(time), ..self }
    }

    /// Sets the memory limit.
    #[must_use]
    pub const fn bytes(self, bytes: usize) -> Limits {
        Limits { bytes: Some(bytes), ..self }
    }

    /// Sets the depth limit.
    #[must_use]
    pub const fn depth(self, depth: usize) -> Limits {
        Limits { depth, ..self }
    }

    /// Sets the slice.
    #[must_use]
    pub const fn slice(self, steps: u64) -> Limits {
        Limits { slice: Some(steps), ..self }
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::new()
    }
}
