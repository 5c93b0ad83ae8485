//! Which thread is running. This is asked at every call into an engine, so it must be quick.

use nix::sys::pthread::pthread_self;

/// It differs from that of every other thread that is alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Thread(usize);

impl Thread {
    #[inline]
    pub fn current() -> Thread {
        Thread(pthread_self() as usize)
    }
}
