//! What the `Q` command and the dialect crates need of an engine, beyond what hosts are offered.

use super::context::dialect_id;
use super::{Builder, Context, Dialect, Error, Result, Value};
use crate::diagnostic::Diagnostic;
pub use crate::heap::Refusals;
use crate::host::System;
use crate::raw;
use crate::runtime::Mode;
use crate::vm::native::Settings;

/// The handle by which hosts name a dialect.
pub const fn dialect(implementation: &'static &'static dyn raw::Dialect) -> Dialect {
    Dialect(implementation)
}

/// Whether a file's extension selects a dialect.
pub fn claims(dialect: Dialect, path: &std::path::Path) -> bool {
    dialect.0.claims(path)
}

/// Enough of a dialect's syntax to colour its text.
pub fn lexicon(dialect: Dialect) -> &'static raw::Lexicon {
    dialect.0.lexicon()
}

/// A dialect's reference page, if its source makes one.
pub fn reference(dialect: Dialect) -> Option<String> {
    dialect.0.reference()
}

/// Has the engine collect at every chance, poison what it frees, check its write barrier, and use
/// a tiny stack window.
pub fn stress<E>(builder: Builder<E>, stress: bool) -> Builder<E> {
    Builder { stress, ..builder }
}

/// Gives the engine a native tier.
pub fn native<E>(builder: Builder<E>, start: raw::native::Start) -> Builder<E> {
    Builder { native: Settings { start: Some(start), ..builder.native }, ..builder }
}

/// Has the native tier compile all code, hot or not, and compile it again when a guess fails.
pub fn force_native<E>(builder: Builder<E>, is_forced: bool) -> Builder<E> {
    Builder { native: Settings { is_forced, ..builder.native }, ..builder }
}

/// Numbers the engine's requests for memory from now on, and has the system seem to refuse some.
/// It gives how many there were since it was last called.
pub fn refuse_memory(cx: &mut Context, requests: Option<Refusals>) -> u64 {
    cx.runtime_mut().heap.refuse(requests)
}

/// The names that a dialect's prompt completes.
pub fn vocabulary(cx: &mut Context, dialect: Dialect) -> Result<Vec<String>> {
    cx.guarded(|runtime| {
        let id = dialect_id(runtime, dialect)?;
        runtime.install(id)?;
        Ok(runtime.as_dialect(id, |runtime| dialect.0.vocabulary(runtime)))
    })
}

/// The error that every call would give, if the engine can run nothing more.
pub fn check_usable(cx: &mut Context) -> Result<()> {
    cx.guarded(|_| Ok(()))
}

/// The steps of all calls so far.
pub fn total_steps(cx: &Context) -> u64 {
    cx.runtime().budget.earlier_steps.wrapping_add(cx.usage().steps)
}

/// The bytes of machine code that the engine holds.
pub fn native_bytes(cx: &Context) -> usize {
    cx.runtime().native_bytes()
}

/// The engine's door to the system.
pub fn system(cx: &mut Context) -> &mut System {
    cx.runtime_mut().system_mut()
}

/// Has a terminal's prompt read through an editor.
pub fn set_editor(cx: &mut Context, editor: Box<dyn raw::Editor>) {
    cx.runtime_mut().editor = Some(editor);
}

/// The flag that interrupts the engine, for a signal handler to set.
pub fn interrupt_flag(cx: &Context) -> std::sync::Arc<std::sync::atomic::AtomicBool> {
    cx.runtime().budget.interrupt.clone()
}

/// All that is known of an error.
pub fn diagnostic(error: Error) -> Diagnostic {
    error.0.diagnostic
}

/// An error as a dialect reports it.
pub fn report(dialect: Dialect, error: &Diagnostic, colour: bool) -> String {
    dialect.0.report(error, colour)
}

/// Runs decoded source text in any mode, under one budget.
pub fn run(cx: &mut Context, dialect: Dialect, file: &str, text: String, mode: Mode) -> Result<()> {
    let source = cx.source(file, text)?;
    cx.run_source(dialect, &source, mode).map(drop)
}

/// Reads decoded source text, and gives it with what it includes, and the names of its externals.
pub fn outline(
    cx: &mut Context,
    dialect: Dialect,
    file: &str,
    text: String,
) -> Result<(String, Vec<String>)> {
    let source = cx.source(file, text)?;
    cx.run_source(dialect, &source, Mode::Read)?;
    cx.guarded(|runtime| {
        let source = source.raw(runtime)?.as_source().expect("it was made a source");
        let names =
            runtime.externals(dialect_id(runtime, dialect)?, source.input(runtime, Mode::Read))?;
        Ok((source.text(runtime).to_owned(), names))
    })
}

/// Statements from standard input, each with a budget of its own.
pub struct Prompt {
    input: Value,
    next: Value,
}

impl Prompt {
    /// A prompt that has read nothing yet.
    pub fn new(cx: &mut Context, dialect: Dialect, mode: Mode) -> Result<Prompt> {
        cx.guarded(|runtime| {
            let id = dialect_id(runtime, dialect)?;
            let own = runtime.install(id)?.next;
            let next = runtime.builtin_of(id, &NEXT_AT_PROMPT, &[own])?.into();
            let input = runtime.prompt_source("<stdin>")?.input(runtime, mode);
            Ok(Prompt { input: Value::new(runtime, input.into()), next: Value::new(runtime, next) })
        })
    }

    /// Reads and runs one statement, and says whether there was one.
    pub fn step(&self, cx: &mut Context) -> Result<bool> {
        self.read_and_run(cx).or_else(|mut error| {
            self.input(cx)?.place(cx.runtime(), &mut error.0.diagnostic);
            Err(error)
        })
    }

    fn read_and_run(&self, cx: &mut Context) -> Result<bool> {
        let start = self.progress(cx)?;
        let statement: Value = match cx.call(&self.next, std::slice::from_ref(&self.input)) {
            Ok(statement) => statement,
            Err(error) => {
                if self.progress(cx)? == start {
                    self.skip_text(cx)?;
                }
                return Err(error);
            }
        };
        if statement.get(cx)? == raw::Value::EOF {
            return Ok(false);
        }
        cx.call::<Option<()>>(&statement, &[]).map(|_| true)
    }

    fn input(&self, cx: &Context) -> Result<raw::Input> {
        Ok(self.input.get(cx)?.as_input().expect("it was made as an input"))
    }

    fn progress(&self, cx: &Context) -> Result<usize> {
        Ok(self.input(cx)?.position(cx.runtime()))
    }

    /// A limit can stop a reader before it has moved on, and the same text must not be read again.
    fn skip_text(&self, cx: &mut Context) -> Result<()> {
        let input = self.input(cx)?;
        let end = input.text(cx.runtime()).len();
        input.set_position(cx.runtime_mut(), end);
        Ok(())
    }
}

/// Gives the dialect's next statement, after any requests for help.
#[raw::builtin(name = "%prompt")]
fn next_at_prompt(
    cx: &mut raw::Runtime,
    next: raw::Value,
    input: raw::Input,
) -> raw::Result<raw::Value> {
    loop {
        input.begin_statement(cx);
        if !input.answer_help(cx)? {
            return cx.tail_call(next, [input.into()]);
        }
    }
}
