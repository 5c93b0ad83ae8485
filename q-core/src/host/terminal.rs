//! The terminal of a person at the prompt, which is lent to one job at a time.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use nix::sys::termios::{SetArg, Termios, tcgetattr, tcsetattr};
use nix::unistd::{Pid, getpgrp, tcgetpgrp, tcsetpgrp};

use super::System;

pub(super) struct Terminal(OwnedFd);

impl System {
    /// From now on each job has a process group, and the one in the foreground has the terminal.
    /// It does nothing unless standard input is the process's terminal.
    pub fn control_jobs(&mut self) {
        let copy = io::stdin().as_fd().try_clone_to_owned().ok();
        self.terminal = copy.filter(|copy| tcgetpgrp(copy) == Ok(getpgrp())).map(Terminal);
    }
}

impl Terminal {
    pub fn modes(&self) -> Option<Termios> {
        tcgetattr(&self.0).ok()
    }

    /// Gives the terminal to a group. If it has been hung up, there is nothing to give.
    pub fn give(&self, group: Pid, modes: Option<&Termios>) {
        let _ = hand_over(self.0.as_fd(), group, modes);
    }

    /// Has a program take the terminal before it starts, so that its first read cannot stop it.
    #[allow(unsafe_code)]
    pub fn lend(&self, command: &mut Command) {
        let descriptor = self.0.as_raw_fd();
        let take = move || {
            // SAFETY: the child has a copy of the descriptor until it starts the program.
            let _ = hand_over(unsafe { BorrowedFd::borrow_raw(descriptor) }, getpgrp(), None);
            Ok(())
        };
        // SAFETY: `take` allocates nothing, and makes only calls that are safe after a fork.
        unsafe { command.pre_exec(take) };
    }
}

/// A process in the background that does this is stopped, unless it blocks the signal.
fn hand_over(terminal: BorrowedFd, group: Pid, modes: Option<&Termios>) -> nix::Result<()> {
    let mask = SigSet::from(Signal::SIGTTOU).thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let given = modes
        .map_or(Ok(()), |modes| tcsetattr(terminal, SetArg::TCSADRAIN, modes))
        .and(tcsetpgrp(terminal, group));
    mask.thread_set_mask().and(given)
}
