//! What a dialect tells the engine.

use std::path::Path;

use super::{Builtin, Global, Input, Lexicon, Runtime, Source};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::value::{Procedure, Symbol, Value};

/// A language on the shared VM. While a method runs, [`Runtime::dialect`] is this dialect.
pub trait Dialect: Sync {
    /// Its name in lower case, as in `--dialect`.
    fn name(&self) -> &'static str;

    /// The extensions of its files. Case matters.
    fn extensions(&self) -> &'static [&'static str];

    fn manners(&self) -> Manners;

    /// Whether it has a builtin or library definition of this name (in Scheme's spelling), so
    /// that a search that would miss installs nothing.
    fn offers(&self, name: &str) -> bool;

    /// Sets the dialect up in an engine, when it is first needed.
    fn install(&self, cx: &mut Runtime) -> Result<Hooks>;

    /// The top-level definition of a name (in Scheme's spelling), for a host or another dialect.
    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>>;

    /// The look-up rule: the global, with a value, that an empty global of this dialect stands
    /// for. It may also fill the global and give it back.
    fn fallback(&self, _cx: &mut Runtime, _global: Global) -> Result<Option<Global>> {
        Ok(None)
    }

    /// The names that an unknown one may be a slip for, as [`Dialect::show`] would write them.
    fn names(&self, cx: &Runtime, _global: Global) -> Vec<String> {
        self.vocabulary(cx)
    }

    /// A value, readably and briefly, for a message. It runs no script and never fails.
    fn show(&self, cx: &Runtime, value: Value) -> String;

    /// Takes a value, and gives a string that the dialect would read as that value.
    fn printer(&self) -> &'static Builtin;

    /// Takes a [`Source`](super::Source) and runs it as a module. It gives a record of the exports,
    /// if the dialect has such.
    fn module_loader(&self) -> &'static Builtin;

    /// A procedure that takes a deferred sequence of this dialect's, and has a result for each element.
    fn enumerator(&self, _cx: &mut Runtime) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The names under which an input's functions are marked `external`. It runs no script.
    fn externals(&self, _cx: &mut Runtime, _input: Input) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn lexicon(&self) -> &'static Lexicon;

    /// The names that the prompt completes, as they are typed.
    fn vocabulary(&self, cx: &Runtime) -> Vec<String>;

    /// Whether a statement may start with the name of a program.
    fn runs_programs(&self) -> bool {
        false
    }

    /// What the prompt shows for `help` or `help TOPIC`, unless those mean something in the dialect.
    fn help(&self, _cx: &mut Runtime, _topic: Option<&str>) -> Option<String> {
        None
    }

    /// The page of `docs/reference/` that the dialect's source makes, in Markdown.
    fn reference(&self) -> Option<String> {
        None
    }

    /// Where the datum that follows `start` ends, for a dialect that embeds this one. It may ask
    /// the input for more, and leaves its position alone.
    fn datum_end(&self, _cx: &mut Runtime, _input: Input, _start: usize) -> Result<usize> {
        Err(Diagnostic::syntax(format!("{} cannot stand inside another dialect", self.name())))
    }

    /// For a trace: the script's calls, innermost first, that a waiting builtin of this dialect's is
    /// interpreting. Each has its function's name, as a symbol or `NIL`, and where it had got to.
    fn calls_within(&self, _builtin: Procedure, _visit: &mut dyn FnMut(Value, Source, Span)) {}

    /// What the command writes for an error that no handler took.
    fn report(&self, error: &Diagnostic, colour: bool) -> String {
        error.render(colour)
    }

    /// Judges the trail entries, from this height up, of a condition that has just succeeded.
    fn check_condition(&self, _cx: &Runtime, _trail_height: usize) -> Result<()> {
        Ok(())
    }
}

impl dyn Dialect {
    /// Whether a file's extension is one of its own.
    pub fn claims(&self, path: &Path) -> bool {
        path.extension().is_some_and(|found| self.extensions().iter().any(|own| found == *own))
    }
}

/// A dialect's truth values and habits. The compiler and the calls between dialects read them.
#[derive(Clone, Copy)]
pub struct Manners {
    /// Dialects of one family call each other with nothing translated.
    pub family: &'static str,
    /// What a predicate gives for true.
    pub yes: Value,
    /// What a predicate gives for false: `FALSE`, `NIL`, or `FAIL` if the dialect can fail.
    pub no: Value,
    /// What stands for no value.
    pub nothing: Value,
    /// Whether a frame that is resumed twice must see the assignments made in between.
    pub reentrant: bool,
    /// For a dialect whose data is its own, and is converted as it comes and goes.
    pub translation: Option<&'static Translation>,
}

/// Conversions between a dialect's own data and what all others share. They run no script.
pub struct Translation {
    /// It leaves the dialect's own values as they are.
    pub import: fn(&mut Runtime, Value) -> Result<Value>,
    pub export: fn(&mut Runtime, Value) -> Result<Value>,
    /// The text of one of its objects that others cannot look into.
    pub write: fn(&Runtime, Value) -> Option<String>,
}

impl Manners {
    pub(super) const NEUTRAL: Manners = Manners {
        family: "",
        yes: Value::TRUE,
        no: Value::FALSE,
        nothing: Value::UNSPECIFIED,
        reentrant: true,
        translation: None,
    };

    #[inline]
    pub(crate) fn can_fail(&self) -> bool {
        self.no == Value::FAIL
    }

    #[inline]
    pub(crate) fn is_true(&self, value: Value) -> bool {
        value != Value::FALSE && value != self.no
    }

    /// The whole result of a callee, or its failure, as a caller with these manners takes it.
    #[inline]
    pub(crate) fn import(&self, callee: &Manners, result: Value) -> Value {
        if result == callee.no || result == Value::FALSE || result == Value::FAIL {
            self.no
        } else if result == Value::TRUE || result == callee.yes && result == self.no {
            self.yes
        } else if result == Value::UNSPECIFIED {
            self.nothing
        } else {
            result
        }
    }
}

/// A dialect's procedures. The VM runs them, so they obey the limits.
#[derive(Clone, Copy)]
pub struct Hooks {
    /// Takes an [`Input`], reads one statement, and gives a procedure of no arguments that runs
    /// it and prints as the input's mode asks; or `EOF`. After an error the input must stand
    /// where the next statement can be read.
    pub next: Value,
    /// Takes a callee and its arguments, when this dialect's code calls what is no procedure,
    /// or a procedure with a count that it does not accept.
    pub apply: Option<Value>,
    /// Takes an argument and a [`Need`](super::Need), and gives the argument forced.
    pub force: Option<Value>,
    /// Takes an argument or result with deferred parts that is leaving the dialect, and gives
    /// what other dialects should see.
    pub export: Option<Value>,
    /// Takes what this dialect raised and no handler took, before that ends the run.
    pub unhandled: Option<Value>,
}

impl Hooks {
    pub fn new(next: impl Into<Value>) -> Hooks {
        Hooks { next: next.into(), apply: None, force: None, export: None, unhandled: None }
    }
}

/// Which definitions a search may find.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Search {
    /// Only those that scripts made.
    User,
    /// Builtins too.
    All,
}
