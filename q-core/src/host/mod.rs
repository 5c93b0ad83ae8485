//! The one door to the operating system.
//!
//! Every permission is checked here, before the system is asked anything. An
//! engine has its own directory, environment and streams, and changes nothing in the host's
//! process. Reads wait in short turns, so that the engine's limits hold.

#![allow(clippy::disallowed_methods, reason = "this is where I/O belongs")]

mod allow;
mod clock;
mod directory;
mod environment;
mod files;
mod input;
mod job;
mod jobs;
mod machine;
mod open;
mod output;
mod pipeline;
mod store;
mod terminal;
mod thread;
mod wait;
mod writing;

use std::cell::{Cell, OnceCell, RefCell};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

pub use allow::Allow;
pub use clock::Zone;
pub use directory::Links;
pub use files::{Entry, Version};
pub use job::Ending;
pub use machine::Machine;
pub use open::{OpenFile, decode};
pub use output::Stream;
pub use pipeline::{Action, Destination, Feed, Pipeline, Redirection, Stage};
pub use store::{Contents, Storing};
pub(crate) use thread::Thread;
pub use wait::CHUNK;
pub use writing::{IfAbsent, IfPresent, Terms};

use crate::diagnostic::{Cause, Diagnostic, Result};

/// What it costs to ask the system about one file.
pub const STEPS_PER_LOOK: usize = 200;

/// One engine's view of the world outside it.
pub struct System {
    /// The script's arguments.
    pub arguments: Vec<String>,
    /// The directories in which modules are looked for, in order.
    pub search_path: Vec<PathBuf>,
    /// Whether the engine is all that the process does, so that a script may replace the process.
    pub owns_process: bool,
    allow: Allow,
    /// Relative paths start here. While it is empty, that is the process's directory.
    directory: PathBuf,
    former_directory: Option<PathBuf>,
    environment: environment::Environment,
    input: input::Input,
    outputs: RefCell<output::Outputs>,
    unwritten: RefCell<Option<open::Unwritten>>,
    /// Each open file holds a reference to it.
    open_files: OnceCell<Arc<()>>,
    open_files_judged: Cell<usize>,
    /// How often the engine has done what may change a file.
    changes: Cell<u64>,
    jobs: RefCell<jobs::Jobs>,
    /// The terminal whose jobs the engine controls.
    terminal: Option<terminal::Terminal>,
}

impl System {
    /// Makes no system call and allocates nothing.
    pub fn new(allow: Allow) -> Self {
        Self {
            arguments: Vec::new(),
            search_path: Vec::new(),
            owns_process: false,
            allow,
            directory: PathBuf::new(),
            former_directory: None,
            environment: environment::Environment::default(),
            input: input::Input::default(),
            outputs: RefCell::default(),
            unwritten: RefCell::default(),
            open_files: OnceCell::new(),
            open_files_judged: Cell::new(0),
            changes: Cell::new(0),
            jobs: RefCell::default(),
            terminal: None,
        }
    }

    pub fn allowed(&self) -> Allow {
        self.allow
    }

    /// Refuses unless all of `needed` is allowed. `action` completes "cannot ...".
    pub fn require(&self, needed: Allow, action: impl std::fmt::Display) -> Result<()> {
        match needed.names().find(|&(one, _)| !self.allow.contains(one)) {
            None => Ok(()),
            Some((_, name)) => Err(Diagnostic::new(
                Cause::Denied,
                format!("cannot {action}: the {name} permission is denied"),
            )
            .with_help(format!("the host can grant it; the Q command does with --allow {name}"))),
        }
    }
}

/// The error for a system call that failed. `action` completes "cannot ...".
fn failed(action: impl std::fmt::Display, error: &io::Error) -> Diagnostic {
    let text = error.to_string();
    let reason = text.split_once(" (os error").map_or(text.as_str(), |(reason, _)| reason);
    Diagnostic::new(Cause::File, format!("cannot {action}: {reason}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Meter;

    /// Allows so many bytes, and runs out of time after so many charges.
    pub(super) struct Budget {
        pub bytes: usize,
        pub charges: Cell<usize>,
    }

    impl Budget {
        pub fn ample() -> Self {
            Self { bytes: 1 << 20, charges: Cell::new(usize::MAX) }
        }
    }

    impl Meter for Budget {
        fn charge(&self, _steps: usize) -> Result<()> {
            let left = self.charges.get().checked_sub(1);
            self.charges.set(left.ok_or_else(|| Diagnostic::new(Cause::Time, "time"))?);
            Ok(())
        }

        fn reserve(&self, bytes: usize) -> Result<()> {
            if bytes > self.bytes { Err(Diagnostic::new(Cause::Memory, "memory")) } else { Ok(()) }
        }
    }

    #[test]
    fn a_refusal_names_the_permission() {
        let mut system = System::new(Allow::WRITE | Allow::RUN);
        let refusals = [
            (system.variable("PATH").unwrap_err(), "env"),
            (system.exists("a").unwrap_err(), "read"),
            (system.enter("a", Links::Followed).unwrap_err(), "read"),
            (system.read_source("a", &Budget::ample()).unwrap_err(), "read"),
            (system.read_line(&Budget::ample()).unwrap_err(), "read"),
        ];
        for (error, name) in refusals {
            assert_eq!(error.cause, Cause::Denied);
            assert!(error.message.contains(&format!("the {name} permission")));
        }
    }

    #[test]
    fn variables_are_read_on_any_thread() {
        let system = System::new(Allow::ENV);
        assert_eq!(system.variable("a\0b").unwrap(), None);
        let path = std::thread::spawn(move || system.variable("PATH")).join().unwrap();
        assert_eq!(path.unwrap(), std::env::var("PATH").ok());
    }
}
