//! What went wrong, in the user's words.
//!
//! A builtin gives the cause and the message. The VM adds the place and the
//! calls, and only the edge of the engine renders them.

mod location;
mod render;
mod suggest;

pub use location::{Location, Span};
pub use suggest::nearest;

/// The result of anything that a script can make go wrong.
pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// An error on its way to a handler or to the host. It is one word, so a
/// `Result<Value>` comes back in registers.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Diagnostic(Box<Details>);

/// The parts of a [`Diagnostic`].
#[derive(Debug, Clone)]
pub struct Details {
    pub cause: Cause,
    pub message: String,
    /// The remedy, if there is one.
    pub help: Option<String>,
    /// Left empty by builtins, for the VM to fill in. Readers and expanders set it.
    pub location: Option<Location>,
    /// The script's calls, innermost first.
    pub trace: Vec<TraceEntry>,
    /// How many calls were left out of the middle of `trace`.
    pub omitted_calls: usize,
    /// For a type error, what was wanted, as in "an integer".
    pub expected: Option<&'static str>,
    /// Whether the value at fault waits in the runtime's root for it.
    pub has_culprit: bool,
    /// The error that a host function returned.
    pub source: Option<std::sync::Arc<dyn std::error::Error + Send + Sync>>,
}

/// One call that was under way when an error arose.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEntry {
    /// The function's name, unless it has none or is a top-level statement.
    pub function: Option<String>,
    /// Where it had got to.
    pub location: Location,
}

/// Why an operation stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// Text that cannot be read.
    Read,
    /// Text that ended too soon.
    EndOfInput,
    /// A form that reads but cannot be compiled.
    Syntax,
    Type,
    /// An index or other argument of the right type but a wrong value.
    Range,
    /// A wrong number of arguments, or an unknown keyword.
    Arity,
    UnboundVariable,
    UndefinedFunction,
    DivisionByZero,
    FloatOverflow,
    /// A jump to an extent that has ended.
    Control,
    File,
    /// A port or stream that cannot do what is asked, as when it is closed.
    Stream,
    Denied,
    /// A value that a host function could not convert.
    Conversion,
    /// Any other error that a script can handle.
    Other,
    /// Too many calls, or too much nesting. Scripts can handle it.
    Depth,
    Steps,
    Time,
    Memory,
    Interrupt,
    /// The script asked to end with this status.
    Exit(i32),
    /// The reader of standard output went away.
    ClosedOutput,
    /// The host wanted a value, and there was no result.
    NoResult,
    /// The host broke a rule of the API.
    Misuse,
    /// A fault of the engine itself.
    Internal,
    /// Not an error: Q's failure, passing through a builtin.
    Failure,
    /// Not an error: an argument must be forced before the builtin can run.
    Unforced,
    /// Not an error: a jump, passing through a host function.
    Escape,
    /// A host function wants its task to wait.
    Pending,
}

impl Cause {
    /// Whether this ends the whole call from the host, with no script code run on the way.
    pub fn is_fatal(self) -> bool {
        use Cause::*;
        matches!(self, Steps | Time | Memory | Interrupt | Exit(_) | ClosedOutput | Internal)
    }
}

impl Diagnostic {
    /// Puts a procedure's name before the message, if that is about one of its arguments.
    #[cold]
    pub fn claimed_by(mut self, name: &str) -> Self {
        let is_own = self.location.is_none() && !name.starts_with('%');
        if is_own && matches!(self.cause, Cause::Type | Cause::Range) {
            self.message = format!("{name}: {}", self.message);
        }
        self
    }

    #[cold]
    pub fn new(cause: Cause, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            cause,
            message: message.into(),
            help: None,
            location: None,
            trace: Vec::new(),
            omitted_calls: 0,
            expected: None,
            has_culprit: false,
            source: None,
        }))
    }

    pub fn syntax(message: impl Into<String>) -> Self {
        Self::new(Cause::Syntax, message)
    }

    pub fn range(message: impl Into<String>) -> Self {
        Self::new(Cause::Range, message)
    }

    pub fn other(message: impl Into<String>) -> Self {
        Self::new(Cause::Other, message)
    }

    pub fn division_by_zero() -> Self {
        Self::new(Cause::DivisionByZero, "division by zero")
    }

    /// Q's failure, for a builtin to return from any depth with `?`.
    pub fn failure() -> Self {
        Self::new(Cause::Failure, "")
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Gives the error a place, unless it has one.
    pub fn at(mut self, location: Location) -> Self {
        self.location.get_or_insert(location);
        self
    }
}

#[cold]
pub(crate) fn out_of_memory() -> Diagnostic {
    Diagnostic::new(Cause::Memory, "the system has no more memory to give")
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

/// Pays for long work before it is done, so that the engine's limits hold inside builtins.
pub trait Meter {
    /// Counts `steps` against the step limit, and checks the deadline and the interrupt flag.
    /// A step is about ten nanoseconds of work.
    fn charge(&self, steps: usize) -> Result<()>;

    /// Checks that `bytes` more may be allocated. Call it before any allocation whose
    /// size a script chooses.
    fn reserve(&self, bytes: usize) -> Result<()>;

    /// Checks the limits after one turn of a wait for something outside the engine.
    fn keep_waiting(&self) -> Result<()> {
        self.charge(0)
    }
}
