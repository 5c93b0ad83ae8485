//! Reading from a source that may be slow or endless, within the engine's limits.
//!
//! The steps charged depend only on how many bytes arrive, never on when or in
//! what pieces, so step counts repeat.

use std::fs::File;
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags, poll};

use crate::diagnostic::{Meter, Result};

/// The most that one system call reads.
pub(super) const CHUNK: usize = 8 << 10;
const TURN_MILLISECONDS: u8 = 10;
const BYTES_PER_STEP: usize = 16;

/// Returns when a read of `file` will not block.
pub(super) fn until_readable(file: &File, meter: &dyn Meter) -> Result<()> {
    loop {
        match poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], TURN_MILLISECONDS) {
            Ok(0) | Err(nix::Error::EINTR) => meter.charge(0)?,
            // If the file is at fault, the read will say how.
            _ => return Ok(()),
        }
    }
}

/// Whether a read that failed so should be tried again.
pub(super) fn is_transient(error: &std::io::Error) -> bool {
    use std::io::ErrorKind::{Interrupted, WouldBlock};
    matches!(error.kind(), Interrupted | WouldBlock)
}

/// Adds `more` to `bytes`, having paid for the time and the memory.
pub(super) fn append(bytes: &mut Vec<u8>, more: &[u8], meter: &dyn Meter) -> Result<()> {
    let length = bytes.len() + more.len();
    meter.charge(length / BYTES_PER_STEP - bytes.len() / BYTES_PER_STEP)?;
    meter.reserve(length)?;
    bytes.try_reserve(more.len()).map_err(|_| crate::heap::out_of_memory())?;
    bytes.extend_from_slice(more);
    Ok(())
}
