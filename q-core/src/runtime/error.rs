//! Errors as scripts see them.

use super::Runtime;
use crate::diagnostic::{Cause, Diagnostic};
use crate::heap::Heap;
use crate::value::{Class, Object, Value};

static ERROR: Class = Class::new("error");

/// What a handler gets when a builtin returns an `Err`. Dialects raise their own errors as these
/// too, so that every dialect can read a message from them.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct ErrorObject(Object);

/// About what an entry of a trace takes, with its excerpt.
const PLACE_BYTES: usize = 256;

const CULPRIT: usize = 0;
const IRRITANTS: usize = 1;
const REPORTER: usize = 2;
const ATTACHMENT: usize = 3;

impl From<ErrorObject> for Value {
    fn from(error: ErrorObject) -> Value {
        error.0.into()
    }
}

impl Value {
    pub fn as_error(self) -> Option<ErrorObject> {
        self.as_object(&ERROR).map(ErrorObject)
    }
}

impl ErrorObject {
    pub fn diagnostic(self, heap: &Heap) -> &Diagnostic {
        self.0.data(heap)
    }

    /// The value that [`Runtime::blame`] named.
    pub fn culprit(self) -> Option<Value> {
        Some(self.0.get(CULPRIT)).filter(|culprit| *culprit != Value::MISSING)
    }

    /// A list of values that a report shows after the message.
    pub fn irritants(self) -> Value {
        self.0.get(IRRITANTS)
    }

    pub fn set_irritants(self, heap: &Heap, list: Value) {
        self.0.set(heap, IRRITANTS, list);
    }

    /// A procedure that takes this object and gives its message as a string, for a message that
    /// needs script code. `Caller::error_message` runs it.
    pub fn reporter(self) -> Option<Value> {
        Some(self.0.get(REPORTER)).filter(|reporter| !reporter.is_nil())
    }

    pub fn set_reporter(self, heap: &Heap, reporter: Value) {
        self.0.set(heap, REPORTER, reporter);
    }

    /// The dialect's own object for this error, such as a Lisp condition. It starts as `NIL`.
    pub fn attachment(self) -> Value {
        self.0.get(ATTACHMENT)
    }

    pub fn set_attachment(self, heap: &Heap, attachment: Value) {
        self.0.set(heap, ATTACHMENT, attachment);
    }
}

impl Runtime {
    pub fn error_object(&self, mut diagnostic: Diagnostic) -> ErrorObject {
        let blames = std::mem::take(&mut diagnostic.has_culprit);
        let culprit = if blames { self.culprit.replace(Value::NIL) } else { Value::MISSING };
        let text = diagnostic.message.len() + diagnostic.help.as_ref().map_or(0, String::len);
        let bytes = size_of_val(&*diagnostic) + text + diagnostic.trace.len() * PLACE_BYTES;
        self.spend_on_bytes(text);
        let slots = [culprit, Value::NIL, Value::NIL, Value::NIL];
        ErrorObject(self.object_owning(&ERROR, slots, diagnostic, bytes))
    }

    /// Names the value at fault, for [`ErrorObject::culprit`].
    pub fn blame(&self, mut diagnostic: Diagnostic, culprit: Value) -> Diagnostic {
        self.culprit.set(culprit);
        diagnostic.has_culprit = true;
        diagnostic
    }

    /// `expected` reads as in "expected an integer".
    #[cold]
    pub fn type_error(&self, expected: &'static str, found: Value) -> Diagnostic {
        let message = format!("expected {expected}, but got {}", self.show(found));
        let mut error = Diagnostic::new(Cause::Type, message);
        error.expected = Some(expected);
        self.blame(error, found)
    }

    /// `what` reads as in "out of range for a vector of length 3".
    #[cold]
    pub fn index_error(&self, index: Value, what: &str, len: usize) -> Diagnostic {
        let message =
            format!("index {} is out of range for {what} of length {len}", self.show(index));
        let error = self.blame(Diagnostic::range(message), index);
        if index == Value::index(len) && len > 0 {
            error.with_help("the first element has index 0")
        } else {
            error
        }
    }
}
