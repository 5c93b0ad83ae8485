//! The running programs of one pipeline, and the wait for them.
//!
//! An engine installs no signal handler, so it asks after its programs in short turns. A job that
//! is dropped before its end is killed, with all that still descends from it.

use std::fs::File;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::termios::Termios;
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;

use super::{Stream, System, wait};
use crate::diagnostic::{Meter, Result};

/// How a job left the foreground.
pub struct Ending {
    /// That of the last program, or 128 more than the signal that ended or stopped it.
    pub status: i32,
    /// Whether it is only stopped, and has joined the list of jobs.
    pub is_stopped: bool,
    pub captured: Vec<u8>,
}

/// What the engine does with the bytes from a pipe.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outlet {
    Captured,
    Stream(Stream),
}

/// What a program's status means for its job.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Last,
    /// Its failure is the job's, unless it only lost its reader.
    Required,
    Other,
}

struct Pipe {
    file: File,
    outlet: Outlet,
    /// The start of a character that has yet to be passed on.
    held: Vec<u8>,
    /// How many bytes have come through it.
    passed: usize,
}

pub(super) struct Job {
    pub text: String,
    /// Its process group, if it has one of its own.
    pub group: Option<Pid>,
    /// The programs that have not been waited for.
    running: Vec<(Pid, Part)>,
    pipes: Vec<Pipe>,
    pub captured: Vec<u8>,
    pub status: i32,
    /// Whether a signal ended any of its programs, and whether that was the terminal's ^C.
    pub was_killed: bool,
    pub was_interrupted: bool,
    pub stopped_by: Option<Signal>,
    /// The terminal's modes when it stopped.
    pub modes: Option<Termios>,
}

impl Job {
    pub fn new(text: String) -> Self {
        Self {
            text,
            group: None,
            running: Vec::new(),
            pipes: Vec::new(),
            captured: Vec::new(),
            status: 0,
            was_killed: false,
            was_interrupted: false,
            stopped_by: None,
            modes: None,
        }
    }

    pub fn adopt(&mut self, program: Pid, part: Part, is_grouped: bool) {
        self.running.push((program, part));
        self.group = self.group.or(is_grouped.then_some(program));
    }

    pub fn listen(&mut self, file: File, outlet: Outlet) {
        self.pipes.push(Pipe { file, outlet, held: Vec::new(), passed: 0 });
    }

    pub fn has_ended(&self) -> bool {
        self.running.is_empty()
    }

    /// Has what it would give as a value go to the output, since nothing waits for that any more.
    pub fn stop_capturing(&mut self) {
        for pipe in self.pipes.iter_mut().filter(|pipe| pipe.outlet == Outlet::Captured) {
            (pipe.outlet, pipe.held) =
                (Outlet::Stream(Stream::Output), std::mem::take(&mut self.captured));
        }
    }

    pub fn resume(&mut self) {
        self.stopped_by = None;
        self.signal(Signal::SIGCONT);
    }

    /// Waits until it has ended or, if it has a group of its own, stopped.
    pub fn wait(&mut self, system: &System, meter: &dyn Meter) -> Result<()> {
        const SHORTEST_TURN: Duration = Duration::from_micros(50);
        let longest_turn = Duration::from_millis(wait::TURN_MILLISECONDS.into());
        let mut quiet_since = Instant::now();
        loop {
            self.ask();
            let patience =
                if self.has_ended() && !self.is_capturing() { 0 } else { wait::TURN_MILLISECONDS };
            if self.stopped_by.is_some() && self.group.is_some() {
                return Ok(());
            } else if self.pump(system, patience, meter)? {
                quiet_since = Instant::now();
            } else if self.has_ended() && !self.is_capturing() {
                return Ok(());
            } else if self.pipes.is_empty() {
                std::thread::sleep((quiet_since.elapsed() / 16).clamp(SHORTEST_TURN, longest_turn));
            }
            meter.keep_waiting()?;
        }
    }

    fn is_capturing(&self) -> bool {
        self.pipes.iter().any(|pipe| pipe.outlet == Outlet::Captured)
    }

    /// Finds out, without waiting, what has become of its programs.
    pub fn ask(&mut self) {
        let flags = WaitPidFlag::WNOHANG | WaitPidFlag::WUNTRACED | WaitPidFlag::WCONTINUED;
        for (program, part) in std::mem::take(&mut self.running) {
            let status = match waitpid(program, Some(flags)) {
                Ok(WaitStatus::Exited(_, code)) => code,
                Ok(WaitStatus::Signaled(_, signal, _)) => {
                    self.was_killed = true;
                    self.was_interrupted |= signal == Signal::SIGINT;
                    128 + signal as i32
                }
                // A host that reaps every child, or ignores them all, has taken the status.
                Err(_) => 0,
                Ok(change) => {
                    match change {
                        WaitStatus::Stopped(_, signal) => self.stopped_by = Some(signal),
                        WaitStatus::Continued(_) => self.stopped_by = None,
                        _ => {}
                    }
                    self.running.push((program, part));
                    continue;
                }
            };
            match part {
                Part::Last if self.status == 0 => self.status = status,
                Part::Required if ![0, 128 + Signal::SIGPIPE as i32].contains(&status) => {
                    self.status = status
                }
                _ => {}
            }
        }
        if self.has_ended() {
            self.stopped_by = None;
        }
    }

    /// Takes what its pipes hold, or get in so many milliseconds, and tells whether that was anything.
    pub fn pump(&mut self, system: &System, milliseconds: u8, meter: &dyn Meter) -> Result<bool> {
        let mut polled = Vec::from_iter(
            self.pipes.iter().map(|pipe| PollFd::new(pipe.file.as_fd(), PollFlags::POLLIN)),
        );
        if polled.is_empty() || !poll(&mut polled, milliseconds).is_ok_and(|count| count > 0) {
            return Ok(false);
        }
        let ready = Vec::from_iter(polled.iter().map(|pipe| pipe.any().unwrap_or(true)));
        for at in (0..ready.len()).rev().filter(|&at| ready[at]) {
            let Pipe { file, outlet, held, passed } = &mut self.pipes[at];
            let bytes = if *outlet == Outlet::Captured { &mut self.captured } else { held };
            let count = wait::read(file, bytes, wait::CHUNK, "read a program's output", meter)?;
            wait::charge(*passed, count, meter)?;
            *passed += count;
            if let Outlet::Stream(stream) = *outlet {
                system.relay(stream, bytes, count == 0)?;
            }
            if count == 0 {
                self.pipes.remove(at);
            }
        }
        Ok(true)
    }

    /// One that has ended in the meantime needs no signal, so errors are of no account.
    fn signal(&self, signal: Signal) {
        let mut members = Vec::from_iter(self.running.iter().map(|(program, _)| *program));
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            // One that still ran could start another program, after its children were listed.
            if signal == Signal::SIGKILL {
                let _ = kill(member, Signal::SIGSTOP);
            }
            members.extend(children(member));
            next += 1;
        }
        for member in members {
            let _ = kill(member, signal);
        }
        if let Some(group) = self.group {
            let _ = killpg(group, signal);
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if !self.has_ended() {
            self.signal(Signal::SIGKILL);
        }
        for &(program, _) in &self.running {
            // It may have left its group.
            if kill(program, Signal::SIGKILL).is_ok() {
                while waitpid(program, None) == Err(nix::Error::EINTR) {}
            }
        }
    }
}

/// The processes that any thread of one has started, where the system tells.
fn children(parent: Pid) -> Vec<Pid> {
    let threads = std::fs::read_dir(format!("/proc/{parent}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok());
    let all = String::from_iter(lists);
    all.split_whitespace().filter_map(|id| id.parse().ok()).map(Pid::from_raw).collect()
}
