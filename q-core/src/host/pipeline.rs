//! Starting programs, joined by pipes. No shell ever sees their words.
//!
//! The engine never writes to a running program, so it can neither block on one nor get SIGPIPE:
//! what it feeds them is put in a pipe that has room for it, or else in a file with no name.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Seek, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::rc::Rc;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::PollFlags;
use nix::unistd::{AccessFlags, Pid, access};

use super::job::{Ending, Job, Outlet, Part};
use super::{Allow, Storing, Stream, System, failed, wait};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

/// What any system's pipe takes at once.
const PIPE_ROOM: usize = 512;
const DEFAULT_PATH: [&str; 3] = ["/usr/local/bin", "/usr/bin", "/bin"];

#[derive(Clone)]
pub struct Pipeline {
    pub input: Feed,
    /// There is at least one.
    pub stages: Vec<Stage>,
}

/// What the first stage reads.
#[derive(Clone)]
pub enum Feed {
    Inherited,
    Bytes(Vec<u8>),
    File(String),
}

#[derive(Clone)]
pub struct Stage {
    pub action: Action,
    /// They act in order.
    pub redirections: Vec<Redirection>,
    /// Whether its failure is the pipeline's, though it is not the last.
    pub must_succeed: bool,
}

#[derive(Clone)]
pub enum Action {
    /// A program's name and its arguments.
    Program(Vec<String>),
    /// The engine itself writes this.
    Text(String),
}

#[derive(Clone)]
pub enum Redirection {
    Input(String),
    Output(Stream, Storing, String),
    /// The stream goes where the other one does.
    Join(Stream),
}

/// Where the last stage writes.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    Captured,
    /// To the engine's output. If it `keeps_column`, the engine still knows where the line stands.
    Shown {
        keeps_column: bool,
    },
    File(&'a File),
}

/// Where one stream of a stage goes.
#[derive(Clone)]
enum End {
    /// To the next stage.
    Next,
    Engine(Outlet),
    File(Rc<File>),
}

impl Pipeline {
    /// Its words, for messages and the list of jobs.
    pub fn text(&self) -> String {
        let stages = self.stages.iter().map(|stage| match &stage.action {
            Action::Program(words) => words.join(" "),
            Action::Text(text) => format!("echo {}", text.trim_end()),
        });
        format!("{:.200}", stages.collect::<Vec<_>>().join(" | "))
    }
}

impl System {
    /// Runs a pipeline to its end. If a limit comes first, its programs are killed.
    pub fn run(&self, pipeline: &Pipeline, to: Destination, meter: &dyn Meter) -> Result<Ending> {
        let modes = self.terminal.as_ref().and_then(|terminal| terminal.modes());
        let job = Launch::new(self, pipeline, to, true, meter).all();
        self.attend(job, modes, meter)
    }

    /// Starts a pipeline as a background job.
    pub fn start(&self, pipeline: &Pipeline, meter: &dyn Meter) -> Result<()> {
        self.jobs.borrow().check_room()?;
        let to = Destination::Shown { keeps_column: false };
        let job = Launch::new(self, pipeline, to, false, meter).all()?;
        self.jobs.borrow_mut().add(job);
        Ok(())
    }

    /// Replaces the process by a program, if the engine owns it and is not needed to run the
    /// pipeline. So it returns only if that was not done.
    pub fn replace_process(&self, pipeline: &Pipeline, meter: &dyn Meter) -> Result<()> {
        let [stage @ Stage { action: Action::Program(words), .. }] = &pipeline.stages[..] else {
            return Ok(());
        };
        if !self.owns_process {
            return Ok(());
        }
        let path = self.program(&words[0])?;
        let to = Destination::Shown { keeps_column: false };
        let mut launch = Launch::new(self, pipeline, to, true, meter);
        self.flush()?;
        let mut input = launch.first_input()?;
        let ends = launch.ends(stage, true, &mut input)?;
        let (mut command, _) = launch.command(&path, words, input, ends)?;
        Err(failed(format_args!("run {}", words[0]), &command.exec()))
    }

    /// Whether `PATH` has a program of this name that scripts may run.
    pub fn has_program(&self, name: &str) -> bool {
        self.program(name).is_ok()
    }

    /// The directories in which programs are looked for.
    pub fn program_directories(&self) -> Vec<PathBuf> {
        let mut directories = self.directories_in("PATH");
        if directories.is_empty() {
            directories.extend(DEFAULT_PATH.map(PathBuf::from));
        }
        directories.iter().map(|directory| self.resolve(Path::new(".").join(directory))).collect()
    }

    fn program(&self, name: &str) -> Result<PathBuf> {
        self.require(Allow::RUN, format_args!("run {name}"))?;
        if name.contains('/') {
            let path = self.resolve(name);
            let refusal = |error: nix::Error| failed(format_args!("run {name}"), &error.into());
            return access(&path, AccessFlags::X_OK).map(|()| path).map_err(refusal);
        }
        let is_program = |path: &PathBuf| {
            fs::metadata(path).is_ok_and(|found| found.is_file())
                && access(path, AccessFlags::X_OK).is_ok()
        };
        let mut paths =
            self.program_directories().into_iter().map(|directory| directory.join(name));
        paths.find(is_program).ok_or_else(|| {
            Diagnostic::new(
                Cause::File,
                format!("cannot run {name}: there is no such program in PATH"),
            )
        })
    }
}

/// A job that is being started.
struct Launch<'a> {
    system: &'a System,
    pipeline: &'a Pipeline,
    destination: Destination<'a>,
    is_foreground: bool,
    meter: &'a dyn Meter,
    job: Job,
    /// The writing ends of the job's pipes to the engine, which close when the launch is over.
    outlets: Vec<(Outlet, File)>,
}

impl<'a> Launch<'a> {
    fn new(
        system: &'a System,
        pipeline: &'a Pipeline,
        destination: Destination<'a>,
        is_foreground: bool,
        meter: &'a dyn Meter,
    ) -> Self {
        let (job, outlets) = (Job::new(pipeline.text()), Vec::new());
        Self { system, pipeline, destination, is_foreground, meter, job, outlets }
    }

    fn all(mut self) -> Result<Job> {
        const STEPS_PER_PROGRAM: usize = 10_000;
        let (system, stages) = (self.system, &self.pipeline.stages);
        // A missing program must be found out before any file is emptied.
        let paths = stages.iter().map(|stage| match &stage.action {
            Action::Program(words) => system.program(&words[0]),
            Action::Text(_) => Ok(PathBuf::new()),
        });
        let paths = paths.collect::<Result<Vec<_>>>()?;
        let mut input = None;
        if let Action::Program(_) = stages[0].action {
            input = self.first_input()?;
        }
        for (at, (stage, path)) in stages.iter().zip(paths).enumerate() {
            let is_last = at + 1 == stages.len();
            let ends = self.ends(stage, is_last, &mut input)?;
            input = match &stage.action {
                Action::Text(text) => {
                    let is_read = matches!(
                        stages.get(at + 1),
                        Some(Stage { action: Action::Program(_), .. })
                    );
                    self.write(text, &ends[0], is_read)?
                }
                Action::Program(words) => {
                    self.meter.charge(STEPS_PER_PROGRAM)?;
                    system.flush()?;
                    system.note_change();
                    let (command, output) = self.command(&path, words, input, ends)?;
                    let id = self.spawn(command, &words[0])?;
                    let part = match (is_last, stage.must_succeed) {
                        (true, _) => Part::Last,
                        (_, true) => Part::Required,
                        _ => Part::Other,
                    };
                    self.job.adopt(id, part, system.terminal.is_some());
                    output
                }
            };
        }
        Ok(self.job)
    }

    /// `None` stands for the engine's own input.
    fn first_input(&self) -> Result<Option<File>> {
        let may_read = self.is_foreground || self.system.terminal.is_some();
        match &self.pipeline.input {
            Feed::Inherited if may_read && self.system.lend_input()? => Ok(None),
            Feed::Inherited => self.spool(&[]).map(Some),
            Feed::Bytes(bytes) => self.spool(bytes).map(Some),
            Feed::File(path) => self.open_input(path).map(Some),
        }
    }

    fn open_input(&self, path: &str) -> Result<File> {
        let file = self.system.open_to_read(Path::new(path), self.meter)?;
        // A named pipe with no writer yet would seem to be empty.
        if file.metadata().is_ok_and(|found| found.file_type().is_fifo()) {
            wait::until_ready(&file, PollFlags::POLLIN, self.meter)?;
        }
        Ok(file)
    }

    /// Where a stage's output and errors go. A redirection may also change its input.
    fn ends(&self, stage: &Stage, is_last: bool, input: &mut Option<File>) -> Result<[End; 2]> {
        let output = match self.destination {
            _ if !is_last => End::Next,
            Destination::Captured => End::Engine(Outlet::Captured),
            Destination::Shown { .. } => End::Engine(Outlet::Stream(Stream::Output)),
            Destination::File(file) => End::File(Rc::new(file.try_clone().map_err(cannot_join)?)),
        };
        let mut ends = [output, End::Engine(Outlet::Stream(Stream::Error))];
        // A missing input must be found out before any file is emptied.
        let is_input = |redirection: &&Redirection| matches!(redirection, Redirection::Input(_));
        let (inputs, others): (Vec<_>, Vec<_>) = stage.redirections.iter().partition(is_input);
        for redirection in inputs.into_iter().chain(others) {
            match *redirection {
                Redirection::Input(ref path) => *input = Some(self.open_input(path)?),
                Redirection::Output(stream, storing, ref path) => {
                    let (mut options, appends) = (File::options(), storing == Storing::Append);
                    options.write(true).create(true).append(appends).truncate(!appends);
                    self.system.flush()?;
                    let file = self.system.open_to_write(path, &options, self.meter)?;
                    ends[stream as usize] = End::File(Rc::new(file));
                }
                Redirection::Join(stream) => {
                    ends[stream as usize] = ends[1 - stream as usize].clone()
                }
            }
        }
        Ok(ends)
    }

    /// Does a stage that only writes text, and gives the next one's input if that `is_read`. So no
    /// file is made unless a program may be run.
    fn write(&mut self, text: &str, end: &End, is_read: bool) -> Result<Option<File>> {
        match end {
            End::Next => return is_read.then(|| self.spool(text.as_bytes())).transpose(),
            End::Engine(Outlet::Captured) => self.job.captured.extend_from_slice(text.as_bytes()),
            End::Engine(Outlet::Stream(stream)) => self.system.write(*stream, text)?,
            End::File(file) => {
                wait::write(file, text.as_bytes(), "write the output of echo", self.meter)?
            }
        }
        is_read.then(|| self.spool(&[])).transpose()
    }

    /// A file from which these bytes can be read.
    fn spool(&self, bytes: &[u8]) -> Result<File> {
        if bytes.len() <= PIPE_ROOM {
            let (reader, mut writer) = pipe()?;
            return writer.write_all(bytes).map(|()| reader).map_err(cannot_join);
        }
        let mut file = tempfile::tempfile().map_err(cannot_join)?;
        wait::write(&file, bytes, "keep a program's input", self.meter)?;
        file.rewind().map(|()| file).map_err(cannot_join)
    }

    /// A program that is ready to start, and the next stage's input.
    fn command(
        &mut self,
        path: &Path,
        words: &[String],
        input: Option<File>,
        [output, errors]: [End; 2],
    ) -> Result<(Command, Option<File>)> {
        let mut command = Command::new(path);
        command.arg0(&words[0]).args(&words[1..]);
        if self.system.directory.is_absolute() {
            command.current_dir(&self.system.directory);
        }
        if let Some(own) = &self.system.environment.own {
            command.env_clear().envs(own);
        }
        let (next, writer) = pipe()?;
        command.stdin(input.as_ref().map_or(Ok(Stdio::inherit()), lent)?);
        command.stdout(self.stdio(output, &writer)?).stderr(self.stdio(errors, &writer)?);
        Ok((command, Some(next)))
    }

    fn stdio(&mut self, end: End, next: &File) -> Result<Stdio> {
        let outlet = match end {
            End::Next => return lent(next),
            End::File(file) => return lent(&file),
            End::Engine(outlet) => outlet,
        };
        let is_watched = matches!(self.destination, Destination::Shown { keeps_column: true });
        match outlet {
            Outlet::Stream(stream) if self.system.has_sink(stream) => {}
            Outlet::Stream(Stream::Error) => return Ok(io::stderr().into()),
            Outlet::Stream(_) if !is_watched || io::stdout().is_terminal() => {
                return Ok(io::stdout().into());
            }
            _ => {}
        }
        if let Some((_, writer)) = self.outlets.iter().find(|(other, _)| *other == outlet) {
            return lent(writer);
        }
        let (reader, writer) = pipe()?;
        let stdio = lent(&writer);
        self.job.listen(reader, outlet);
        self.outlets.push((outlet, writer));
        stdio
    }

    fn spawn(&mut self, mut command: Command, name: &str) -> Result<Pid> {
        if let Some(terminal) = &self.system.terminal {
            command.process_group(self.job.group.map_or(0, Pid::as_raw));
            if self.is_foreground {
                terminal.lend(&mut command);
            }
        }
        let child = command.spawn().map_err(|error| failed(format_args!("run {name}"), &error))?;
        Ok(Pid::from_raw(child.id().cast_signed()))
    }
}

fn pipe() -> Result<(File, File)> {
    let (reader, writer) = io::pipe().map_err(cannot_join)?;
    Ok((OwnedFd::from(reader).into(), OwnedFd::from(writer).into()))
}

/// A copy for a program, which expects its reads and writes to wait.
fn lent(file: &File) -> Result<Stdio> {
    let flags = fcntl(file, FcntlArg::F_GETFL).map(OFlag::from_bits_retain);
    let waits = flags.and_then(|flags| fcntl(file, FcntlArg::F_SETFL(flags - OFlag::O_NONBLOCK)));
    let copy = waits.map_err(io::Error::from).and_then(|_| file.as_fd().try_clone_to_owned());
    copy.map(Stdio::from).map_err(cannot_join)
}

fn cannot_join(error: io::Error) -> Diagnostic {
    failed("connect a program", &error)
}
