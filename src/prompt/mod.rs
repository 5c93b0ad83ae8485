//! The prompt: statements from standard input, with a line editor and job control at a terminal.

mod complete;
mod editor;
mod outline;

use std::io::IsTerminal;
use std::sync::Arc;

use q_core::raw::command::{self, Prompt};
use q_core::raw::{Cause, Mode};
use q_lang::{Dialect, Engine};
use signal_hook::consts::{SIGINT, SIGQUIT, SIGTSTP};

use crate::{Stop, complain, fail, report, say};

/// After an error the next statement still runs. Piped input then ends with a failure.
pub fn run(engine: &mut Engine, dialect: Dialect, mode: Mode) -> Result<(), Stop> {
    let is_terminal = command::system(engine).input_is_terminal();
    let is_edited = is_terminal && attach(engine, dialect);
    let prompt = Prompt::new(engine, dialect, mode).map_err(fail)?;
    let mut outcome = Ok(());
    loop {
        match prompt.step(engine).map_err(command::diagnostic) {
            Ok(true) => {}
            Ok(false) if is_edited => return Ok(()),
            Ok(false) if is_terminal => return say(""),
            Ok(false) => return outcome,
            Err(error)
                if matches!(
                    error.cause,
                    Cause::Exit(_) | Cause::ClosedOutput | Cause::Internal
                ) =>
            {
                return Err(report(dialect, error));
            }
            // An entry that was given up in the editor has no message.
            Err(error) if error.cause == Cause::Interrupt && error.message.is_empty() => {}
            Err(error) if error.cause == Cause::Interrupt => {
                complain(format_args!("\n{error}"));
                command::system(engine).line_was_echoed();
            }
            Err(error) => {
                outcome = Err(report(dialect, error));
                command::check_usable(engine).map_err(fail)?;
            }
        }
    }
}

/// Makes the terminal's keys act on the statement or the job at hand, and not on the command.
/// It tells whether the terminal can show the editor.
fn attach(engine: &mut Engine, dialect: Dialect) -> bool {
    // Programs do not inherit handlers, as they would an ignored signal.
    for (signal, flag) in [
        (SIGINT, command::interrupt_flag(engine)),
        (SIGQUIT, Arc::default()),
        (SIGTSTP, Arc::default()),
    ] {
        signal_hook::flag::register(signal, flag).expect("these signals can be handled");
    }
    command::system(engine).control_jobs();
    let is_capable =
        std::env::var_os("TERM").is_some_and(|name| name != "dumb" && !name.is_empty());
    let is_edited =
        is_capable && std::io::stdout().is_terminal() && std::io::stderr().is_terminal();
    if is_edited {
        command::set_editor(engine, Box::new(editor::LineEditor::new(dialect.name())));
    }
    is_edited
}
