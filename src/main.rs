//! The `Q` command.
#![forbid(unsafe_code)]
#![allow(clippy::disallowed_methods, reason = "the command reads its script and reports errors")]

mod emit;
mod options;
mod prompt;
mod usage;

use std::fs::File;
use std::io::{IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use options::{Action, Options, Request, Settings};
use q_core::raw::command;
use q_core::raw::{Cause, Diagnostic, Mode};
use q_lang::{Allow, Dialect, Engine, Limits};

const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;

/// The status with which the command ends early.
struct Stop(u8);

fn main() -> ExitCode {
    let outcome = match options::parse(std::env::args_os().skip(1)) {
        Ok(Request::Help) => say(&usage::help()),
        Ok(Request::Version) => say(&usage::version()),
        Ok(Request::Manual) => say(&usage::manual()),
        Ok(Request::Completions(shell)) => say(&shell.completions()),
        Ok(Request::Run(options)) => run(options),
        Err(error) => Err(refuse(format_args!("{error}\nTry `Q --help`."))),
    };
    ExitCode::from(outcome.map_or_else(|Stop(status)| status, |()| 0))
}

fn say(text: &str) -> Result<(), Stop> {
    writeln!(std::io::stdout(), "{text}").map_err(|_| Stop(0))
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
fn complain(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

fn refuse(message: impl std::fmt::Display) -> Stop {
    complain(format_args!("Q: {message}"));
    Stop(WRONG_USAGE)
}

fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn report(dialect: Dialect, error: Diagnostic) -> Stop {
    match error.cause {
        Cause::Exit(status) => Stop(status as u8),
        Cause::ClosedOutput => Stop(0),
        _ => {
            let colour = wants_colour() && std::io::stderr().is_terminal();
            complain(command::report(dialect, &error, colour));
            Stop(FAILED)
        }
    }
}

fn fail(error: q_lang::Error) -> Stop {
    report(q_lang::Q, command::diagnostic(error))
}

fn run(options: Options) -> Result<(), Stop> {
    let (checks, emits) =
        (options.mode == options::Mode::Check, options.mode == options::Mode::EmitC);
    let mode = |usual| if checks { Mode::Check } else { usual };
    // The process is about to end, so freeing the heap would only take time.
    let engine = &mut *std::mem::ManuallyDrop::new(engine(&options.settings).map_err(fail)?);
    command::system(engine).owns_process = true;
    let script = options.actions.iter().rev().find_map(|action| match action {
        Action::Script { path, .. } => Some(path.display().to_string()),
        _ => None,
    });
    command::system(engine).arguments =
        [script.unwrap_or("Q".to_owned())].into_iter().chain(options.arguments).collect();

    let act = |action| match action {
        Action::Include(directory) => {
            command::system(engine).search_path.push(directory);
            Ok(())
        }
        Action::Evaluate { dialect, text } => {
            let text = q_core::raw::text::normalize_source(&text).into_owned();
            command::run(engine, dialect, "<-e>", text, mode(Mode::Prompt))
                .map_err(|error| report(dialect, command::diagnostic(error)))
        }
        Action::Script { dialect, path, guessed } => {
            let text = read_script(&path, options.settings.max_memory)?;
            if emits {
                return emit::run(engine, dialect, &path, text);
            }
            command::run(engine, dialect, &path.to_string_lossy(), text, mode(Mode::Script))
                .map_err(|error| {
                    let error = command::diagnostic(error);
                    let is_unread =
                        matches!(error.cause, Cause::Read | Cause::EndOfInput | Cause::Syntax);
                    let stop = report(dialect, error);
                    // Three dialects' scripts may end in `.q`.
                    if is_unread && guessed && dialect == q_lang::Kdb {
                        complain("Its extension chose kdb. Q's own is .Q; name any other with --dialect.");
                    }
                    stop
                })
        }
        Action::Prompt { dialect } => prompt::run(engine, dialect, mode(Mode::Prompt)),
    };
    let mut outcomes = options.actions.into_iter().map(act);
    // An error ends a run, but every file is checked.
    let outcome = if checks { outcomes.reduce(Result::and) } else { outcomes.find(Result::is_err) };
    // As in other shells, jobs go on after the script, unless that would be a way around a limit.
    if options.settings.max_steps.is_some() || options.settings.timeout.is_some() {
        command::system(engine).end_jobs();
    }
    if options.settings.count_steps {
        complain(format_args!("\nsteps: {}", command::total_steps(engine)));
    }
    outcome.unwrap_or(Ok(()))
}

fn engine(settings: &Settings) -> q_lang::Result<Engine> {
    let mut limits = Limits::new();
    (limits.steps, limits.time, limits.bytes) =
        (settings.max_steps, settings.timeout, settings.max_memory);
    limits.depth = settings.max_depth.unwrap_or(limits.depth);
    let builder = Engine::builder().allow(settings.sandbox.unwrap_or(Allow::ALL)).limits(limits);
    let builder = command::force_native(builder.jit(!settings.no_jit), settings.force_jit);
    let mut engine = command::stress(builder, settings.gc_stress).build()?;
    q::enable_libraries(&mut engine).map(|()| engine)
}

fn read_script(path: &Path, max_memory: Option<usize>) -> Result<String, Stop> {
    let (name, most) = (path.display().to_string(), max_memory.unwrap_or(u32::MAX as usize));
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take((most as u64).saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|error| refuse(format_args!("cannot read {name}: {error}")))?;
    if bytes.len() > most {
        let bound = if max_memory.is_some() { "memory limit" } else { "limit" };
        let message = format!("{name} is larger than the {bound} of {most} bytes");
        return Err(report(q_lang::Q, Diagnostic::new(Cause::Memory, message)));
    }
    q_core::raw::text::decode_source(&name, bytes).map_err(|error| report(q_lang::Q, error))
}
