//! Errors as hosts see them.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::{Context, Value};
use crate::diagnostic::{Cause, Diagnostic, Location, TraceEntry, nearest};
use crate::raw;
use crate::runtime::Runtime;

/// The result of a call into an engine.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call into an engine gave no value. The engine survives all but an internal error.
///
/// `{}` shows the place and the message on one line. `{:#}` adds the marked source line, the
/// remedy and the script's calls.
#[derive(Clone)]
pub struct Error(pub(super) Box<Details>);

#[derive(Clone)]
pub(super) struct Details {
    pub(super) diagnostic: Diagnostic,
    pub(super) value: Option<Value>,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value was wanted, but Q failed or a name had none. Ask for an `Option` to allow that.
    NoResult,
    /// Source text could not be read or compiled.
    Syntax,
    /// A script or a host function raised an error, and no handler took it.
    Runtime,
    /// A value could not be converted to a host's type.
    Type,
    /// A script lacked a permission.
    Denied,
    /// The step limit was reached.
    Steps,
    /// The time limit was reached.
    Time,
    /// The memory limit was reached, or the system had no more.
    Memory,
    /// Calls or source text were nested too deeply.
    Depth,
    /// An [`Interrupter`](super::Interrupter) stopped the script.
    Interrupt,
    /// The script asked to end. [`Error::value`] is its status.
    Exit,
    /// The host broke a rule of this interface.
    Misuse,
    /// The engine itself is at fault, and cannot be used any more.
    Internal,
}

impl Error {
    /// An error for a host function to return, from a message or from any Rust error. An `Error`
    /// stays as it is.
    pub fn host(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        error.into().downcast::<Error>().map(|own| *own).unwrap_or_else(|foreign| {
            let mut diagnostic = Diagnostic::other(foreign.to_string());
            diagnostic.source = Some(Arc::from(foreign));
            Error::new(diagnostic)
        })
    }

    /// An error for a host that finds itself used against its rules, such as another language's
    /// binding. Its kind is [`ErrorKind::Misuse`].
    pub fn misuse(message: impl Into<String>) -> Error {
        Error::new(Diagnostic::new(Cause::Misuse, message))
    }

    /// An error for a value of the wrong type, as from a [`FromValue`](super::FromValue) of the
    /// host's own. `expected` reads as in "expected a cart".
    pub fn expected(cx: &Context, expected: &str, found: &Value) -> Error {
        found.get(cx).map_or_else(|error| error, |found| Error::mismatch(cx, expected, found))
    }

    /// An error that raises any value in the script. A string is a message.
    pub fn raise(cx: &Context, raised: Value) -> Error {
        match raised.get(cx) {
            Ok(found) if let Some(text) = found.as_string() => {
                Error::host(text.text(cx.runtime()).into_owned())
            }
            Ok(found) => {
                let message = format!("uncaught exception: {}", cx.runtime().show(found));
                Error::with_value(Diagnostic::other(message), Some(raised))
            }
            Err(error) => error,
        }
    }

    /// Its sort.
    pub fn kind(&self) -> ErrorKind {
        match self.0.diagnostic.cause {
            Cause::NoResult => ErrorKind::NoResult,
            Cause::Read | Cause::EndOfInput | Cause::Syntax => ErrorKind::Syntax,
            Cause::Conversion => ErrorKind::Type,
            Cause::Denied => ErrorKind::Denied,
            Cause::Steps => ErrorKind::Steps,
            Cause::Time => ErrorKind::Time,
            Cause::Memory => ErrorKind::Memory,
            Cause::Depth => ErrorKind::Depth,
            Cause::Interrupt => ErrorKind::Interrupt,
            Cause::Exit(_) => ErrorKind::Exit,
            Cause::Misuse | Cause::Pending => ErrorKind::Misuse,
            Cause::Internal => ErrorKind::Internal,
            _ => ErrorKind::Runtime,
        }
    }

    /// What went wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.diagnostic.message
    }

    /// What might put it right.
    pub fn help(&self) -> Option<&str> {
        self.0.diagnostic.help.as_deref()
    }

    /// Where in a script it went wrong.
    pub fn span(&self) -> Option<&Location> {
        self.0.diagnostic.location.as_ref()
    }

    /// The script's calls, innermost first. The middle of a long trace is left out.
    pub fn trace(&self) -> &[TraceEntry] {
        &self.0.diagnostic.trace
    }

    /// What the script raised, or the status that it gave to `exit`.
    pub fn value(&self) -> Option<&Value> {
        self.0.value.as_ref()
    }

    #[cold]
    pub(super) fn new(diagnostic: Diagnostic) -> Error {
        Error::with_value(diagnostic, None)
    }

    pub(super) fn with_value(diagnostic: Diagnostic, value: Option<Value>) -> Error {
        Error(Box::new(Details { diagnostic, value }))
    }

    /// Says which value a conversion refused.
    #[cold]
    pub(super) fn about(mut self, subject: impl fmt::Display) -> Error {
        let diagnostic = &mut self.0.diagnostic;
        if diagnostic.cause == Cause::Conversion && diagnostic.location.is_none() {
            diagnostic.message = format!("{subject}: {}", diagnostic.message);
        }
        self
    }

    /// Gives a remedy for a name that has no value: the nearest of those that have.
    #[cold]
    pub(super) fn suggesting(mut self, name: &str, known: &[String]) -> Error {
        if let Some(near) = nearest(name, known.iter().map(String::as_str)) {
            self.0.diagnostic.help = Some(format!("did you mean `{near}`?"));
        }
        self
    }

    #[cold]
    pub(super) fn panicked(panic: &(dyn Any + Send)) -> Error {
        Error::new(Diagnostic::other(format!("a host function panicked: {}", panic_text(panic))))
    }

    /// Takes the value at fault out of the runtime's root.
    #[cold]
    pub(super) fn with_culprit(runtime: &Runtime, mut diagnostic: Diagnostic) -> Error {
        let blames = std::mem::take(&mut diagnostic.has_culprit) && !runtime.is_broken;
        let value = match diagnostic.cause {
            Cause::Exit(status) => Some(raw::Value::int(status)),
            _ => blames.then(|| runtime.culprit.replace(raw::Value::NIL)),
        };
        Error::with_value(diagnostic, value.map(|value| Value::new(runtime, value)))
    }

    #[cold]
    pub(super) fn mismatch(cx: &Context, expected: &str, found: raw::Value) -> Error {
        let message = format!("expected {expected}, but got {}", cx.runtime().show(found));
        Error::new(Diagnostic::new(Cause::Conversion, message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.span() {
            _ if f.alternate() => f.write_str(&self.0.diagnostic.render(false)),
            Some(place) => write!(f, "{place}: {}", self.message()),
            None => f.write_str(self.message()),
        }
    }
}

/// The full report, since this is what `unwrap` and a `main` that returns an error show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {self:#}", self.kind())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.diagnostic.source.as_deref().map(|source| source as _)
    }
}

pub(super) fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic with no message")
}
