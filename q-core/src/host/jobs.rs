//! Job control: the list of jobs in the background, and the one in the foreground.

use std::collections::BTreeMap;

use nix::sys::termios::Termios;
use nix::unistd::getpgrp;

use super::job::{Ending, Job};
use super::{Stream, System};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

const MOST_JOBS: usize = 1000;

/// The jobs that have not been waited for, by their numbers.
#[derive(Default)]
pub(super) struct Jobs {
    all: BTreeMap<usize, Job>,
    /// The number of the job in the foreground, if it had one.
    attended: Option<usize>,
    latest: usize,
}

impl Jobs {
    pub fn check_room(&self) -> Result<()> {
        if self.all.len() < MOST_JOBS {
            return Ok(());
        }
        Err(Diagnostic::other(format!("there are already {MOST_JOBS} jobs"))
            .with_help("`fg` waits for one"))
    }

    pub fn add(&mut self, job: Job) -> usize {
        let next = || self.all.last_key_value().map_or(1, |(last, _)| last + 1);
        self.latest = self.attended.unwrap_or_else(next);
        self.all.insert(self.latest, job);
        self.latest
    }

    /// The number of the job that is meant: by default, the latest to be started or stopped.
    fn number(&self, wanted: Option<usize>) -> Result<usize> {
        let is_there = |number: &usize| self.all.contains_key(number);
        match wanted {
            Some(number) if is_there(&number) => Ok(number),
            Some(number) => Err(Diagnostic::range(format!("there is no job {number}"))),
            None => Some(self.latest)
                .filter(is_there)
                .or(self.all.keys().next_back().copied())
                .ok_or_else(|| Diagnostic::range("there is no job")),
        }
    }
}

impl System {
    /// A line for each job.
    pub fn list_jobs(&self) -> String {
        let line = |(number, job): (&usize, &mut Job)| {
            job.ask();
            let note = if job.stopped_by.is_some() { " (stopped)" } else { "" };
            format!("[{number}] {}{note}\n", job.text)
        };
        self.jobs.borrow_mut().all.iter_mut().map(line).collect()
    }

    /// Kills all jobs.
    pub fn end_jobs(&self) {
        self.jobs.borrow_mut().all.clear();
    }

    /// Lets a job that was stopped go on in the background.
    pub fn resume_job(&self, wanted: Option<usize>) -> Result<()> {
        let jobs = &mut *self.jobs.borrow_mut();
        let number = jobs.number(wanted)?;
        jobs.all.entry(number).and_modify(Job::resume);
        Ok(())
    }

    /// Brings a job to the foreground, and waits for it.
    pub fn wait_for_job(&self, wanted: Option<usize>, meter: &dyn Meter) -> Result<Ending> {
        let mut job = {
            let jobs = &mut *self.jobs.borrow_mut();
            let number = jobs.number(wanted)?;
            jobs.attended = Some(number);
            jobs.all.remove(&number).expect("the number is of a job")
        };
        let mut shown = self.flush();
        let modes = self.terminal.as_ref().and_then(|terminal| terminal.modes());
        if let Some((terminal, group)) = self.terminal.as_ref().zip(job.group) {
            shown = shown.and_then(|()| self.write(Stream::Error, &format!("{}\n", job.text)));
            terminal.give(group, job.modes.as_ref());
        }
        if !job.has_ended() {
            job.resume();
        }
        let ending = self.attend(shown.map(|()| job), modes, meter);
        self.jobs.borrow_mut().attended = None;
        ending
    }

    /// At a terminal, tells of the jobs that have ended and forgets them.
    pub fn report_jobs(&self, meter: &dyn Meter) -> Result<()> {
        let jobs = &mut self.jobs.borrow_mut().all;
        for job in jobs.values_mut() {
            job.ask();
            job.pump(self, 0, meter)?;
        }
        for (number, mut job) in jobs.extract_if(.., |_, job| job.has_ended()) {
            job.wait(self, meter)?;
            let note =
                if job.status == 0 { "done".to_owned() } else { format!("status {}", job.status) };
            self.write(Stream::Error, &format!("[{number}] {} ({note})\n", job.text))?;
        }
        Ok(())
    }

    /// Waits for a job that has the terminal, if it could be started, and takes the terminal back.
    /// `modes` are the terminal's from before.
    pub(super) fn attend(
        &self,
        job: Result<Job>,
        modes: Option<Termios>,
        meter: &dyn Meter,
    ) -> Result<Ending> {
        let mut job = job.and_then(|mut job| job.wait(self, meter).map(|()| job));
        self.note_change();
        if let Some(terminal) = &self.terminal {
            // A program that ends by itself, such as stty, may leave the modes changed.
            let is_orderly = job.as_ref().is_ok_and(|job| job.has_ended() && !job.was_killed);
            job.iter_mut().for_each(|job| job.modes = terminal.modes());
            terminal.give(getpgrp(), modes.as_ref().filter(|_| !is_orderly));
        }
        let mut job = job?;
        if job.was_interrupted && job.group.is_some() {
            return Err(Diagnostic::new(Cause::Interrupt, "interrupted"));
        }
        let Some(signal) = job.stopped_by else {
            let captured = std::mem::take(&mut job.captured);
            return Ok(Ending { status: job.status, is_stopped: false, captured });
        };
        job.stop_capturing();
        let text = job.text.clone();
        let number = self.jobs.borrow_mut().add(job);
        self.write(Stream::Error, &format!("\n[{number}] {text} (stopped)\n"))?;
        Ok(Ending { status: 128 + signal as i32, is_stopped: true, captured: Vec::new() })
    }
}
