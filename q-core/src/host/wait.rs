//! Reading and writing what may be slow or endless, within the engine's limits.
//!
//! The steps charged depend only on how many bytes pass, never on when or in
//! what pieces, so step counts repeat.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

use super::failed;
use crate::diagnostic::{Meter, Result};

/// The most that one system call reads.
pub const CHUNK: usize = 64 << 10;
pub(super) const TURN_MILLISECONDS: u8 = 10;
const BYTES_PER_STEP: usize = 16;

/// Returns when `file` can be read or written, as `readiness` asks.
pub(super) fn until_ready(file: &File, readiness: PollFlags, meter: &dyn Meter) -> Result<()> {
    loop {
        match poll(&mut [PollFd::new(file.as_fd(), readiness)], TURN_MILLISECONDS) {
            Ok(0) | Err(nix::Error::EINTR) => meter.keep_waiting()?,
            // If the file is at fault, the next call on it will say how.
            _ => return Ok(()),
        }
    }
}

/// Whether `file` has bytes to give, or has ended.
pub(super) fn is_readable(file: &File) -> bool {
    poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], 0u8).is_ok_and(|count| count > 0)
}

/// Whether a call that failed so should be tried again.
pub(super) fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock)
}

/// Pays for `count` bytes that follow `before` others.
pub(super) fn charge(before: usize, count: usize, meter: &dyn Meter) -> Result<()> {
    meter.charge((before + count) / BYTES_PER_STEP - before / BYTES_PER_STEP)
}

/// Waits for up to `most` bytes, adds them to `bytes`, and counts them. At the end there are none.
pub(super) fn read(
    mut file: &File,
    bytes: &mut Vec<u8>,
    most: usize,
    action: impl Display,
    meter: &dyn Meter,
) -> Result<usize> {
    let start = bytes.len();
    meter.reserve(start)?;
    bytes.try_reserve(most).map_err(|_| crate::diagnostic::out_of_memory())?;
    loop {
        until_ready(file, PollFlags::POLLIN, meter)?;
        bytes.resize(start + most, 0);
        let outcome = file.read(&mut bytes[start..]);
        bytes.truncate(start + *outcome.as_ref().unwrap_or(&0));
        match outcome {
            Ok(count) => return Ok(count),
            Err(error) if is_transient(&error) => meter.keep_waiting()?,
            Err(error) => return Err(failed(action, &error)),
        }
    }
}

/// Writes all of `bytes`.
pub(super) fn write(
    mut file: &File,
    mut bytes: &[u8],
    action: impl Display,
    meter: &dyn Meter,
) -> Result<()> {
    charge(0, bytes.len(), meter)?;
    while !bytes.is_empty() {
        match without_sigpipe(|| file.write(&bytes[..bytes.len().min(16 * CHUNK)])) {
            Ok(0) => return Err(failed(action, &io::ErrorKind::WriteZero.into())),
            Ok(count) => bytes = &bytes[count..],
            Err(error) if is_transient(&error) => until_ready(file, PollFlags::POLLOUT, meter)?,
            Err(error) => return Err(failed(action, &error)),
        }
        meter.charge(0)?;
    }
    Ok(())
}

/// Makes a write that may be to a pipe with no reader. The signal for that would end most hosts.
pub(super) fn without_sigpipe<T>(write: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let pipe = SigSet::from(Signal::SIGPIPE);
    let former = pipe.thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let outcome = write();
    // A write that is cut short by the reader's leaving raises the signal too, and yet succeeds.
    if !former.contains(Signal::SIGPIPE) && is_pending(Signal::SIGPIPE) {
        pipe.wait()?;
    }
    former.thread_set_mask()?;
    outcome
}

#[allow(unsafe_code)]
fn is_pending(signal: Signal) -> bool {
    let mut pending = *SigSet::empty().as_ref();
    // SAFETY: both calls get a pointer to an initialised set.
    unsafe {
        nix::libc::sigpending(&mut pending) == 0
            && nix::libc::sigismember(&pending, signal as _) == 1
    }
}
