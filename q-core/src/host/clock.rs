//! Clocks, the time zone and sleep, none of which needs a permission.

use std::mem::MaybeUninit;
use std::time::{Duration, Instant, SystemTime};

use nix::libc;
use nix::time::ClockId;

use super::{System, wait};
use crate::diagnostic::{Meter, Result};

/// How local time differs from UTC at some moment.
#[derive(Clone, Copy, Default)]
pub struct Zone {
    pub seconds_east: i64,
    pub is_summer_time: bool,
}

impl System {
    /// The time of day.
    pub fn now(&self) -> SystemTime {
        SystemTime::now()
    }

    /// The time from some fixed moment, which never goes back.
    pub fn steady_time(&self) -> Duration {
        ClockId::CLOCK_MONOTONIC.now().map_or(Duration::ZERO, Duration::from)
    }

    /// How long the process has computed.
    pub fn processor_time(&self) -> Duration {
        ClockId::CLOCK_PROCESS_CPUTIME_ID.now().map_or(Duration::ZERO, Duration::from)
    }

    /// The process's zone, so many seconds after 1970 began. It is UTC if the system cannot say.
    #[allow(unsafe_code)]
    pub fn zone_at(&self, seconds: i64) -> Zone {
        let mut parts = MaybeUninit::uninit();
        // SAFETY: both pointers are valid for the call, which gives null or else the second of
        // them, filled.
        let parts = unsafe { libc::localtime_r(&(seconds as _), parts.as_mut_ptr()).as_ref() };
        parts.map_or_else(Zone::default, |parts| Zone {
            seconds_east: parts.tm_gmtoff as _,
            is_summer_time: parts.tm_isdst > 0,
        })
    }

    /// Sends the output that waits, and sleeps in short turns, so that the limits hold.
    pub fn sleep(&self, duration: Duration, meter: &dyn Meter) -> Result<()> {
        self.flush()?;
        let (start, turn) = (Instant::now(), Duration::from_millis(wait::TURN_MILLISECONDS.into()));
        while let Some(left) = duration.checked_sub(start.elapsed()) {
            std::thread::sleep(left.min(turn));
            meter.keep_waiting()?;
        }
        Ok(())
    }
}
