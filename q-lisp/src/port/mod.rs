//! Ports, which are also Lisp's streams.
//!
//! An input port lends the text that it has not yet given, so readers scan it in place. It waits
//! for more only when that is empty.

mod binary;
mod composite;
mod current;
mod file;
mod input;
mod integers;
mod output;
mod position;

pub use composite::{Composite, Side};
pub use current::{Standard, current, current_port};
pub use file::Encoding;
use file::PortFile;
pub use integers::Unit;
use output::no_room;
pub use output::{column_after, column_at_end};
use q_core::raw::host::Stream;
use q_core::raw::*;

use crate::primitives::in_lisp;

static PORT: Class = Class::new("port");

/// The slot for what holds the text that a port reads, if not the port itself: an [`Input`], or
/// another port.
const SOURCE: usize = 0;
const NOTE: usize = 1;
/// The parts of a [`Composite`]. The first is also a file's pathname, or the vector being filled.
const FIRST: usize = 2;
const SECOND: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Port(Object);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Medium {
    Source,
    Text,
    StandardInput,
    Collector,
    Stream(Stream),
    /// A string with a fill pointer.
    Vector,
    File {
        reads: bool,
        writes: bool,
    },
    Composite(Composite),
}

impl Medium {
    /// Whether it does the work of a side by itself.
    #[inline]
    fn serves(self, side: Side) -> bool {
        match self {
            Medium::Source | Medium::Text | Medium::StandardInput => side == Side::Input,
            Medium::Collector | Medium::Stream(_) | Medium::Vector => side == Side::Output,
            Medium::File { reads, writes } => {
                reads && side == Side::Input || writes && side == Side::Output
            }
            Medium::Composite(_) => false,
        }
    }
}

struct State {
    medium: Medium,
    is_open: bool,
    /// What has been collected, or what there is to read.
    text: String,
    /// The same, for a binary port.
    bytes: Option<Vec<u8>>,
    /// The offset of the next byte to read. For an echo port, how many bytes have been unread.
    position: usize,
    /// That of the next character written.
    column: usize,
    /// Why an echo port could not write what it read.
    echo_fault: Option<String>,
    folds_case: bool,
    file: Option<Box<PortFile>>,
}

impl From<Port> for Value {
    fn from(port: Port) -> Value {
        port.0.into()
    }
}

impl FromArgument<'_> for Port {
    const EXPECTED: &'static str = "a port";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Port> {
        Port::of(*value)
    }
}

impl Port {
    #[inline]
    pub fn of(value: Value) -> Option<Port> {
        value.as_object(&PORT).map(Port)
    }

    /// The port that a builtin has kept.
    pub fn kept(cx: &Runtime, port: Kept) -> Port {
        Port::of(cx.get(port)).expect("a port was kept")
    }

    /// A port that reads source text, and moves the input's position as it does.
    pub fn over(cx: &Runtime, input: Input) -> Port {
        let port = Port::new(cx, Medium::Source, String::new());
        port.0.set(cx, SOURCE, input.into());
        port
    }

    pub fn reading(cx: &Runtime, text: String) -> Result<Port> {
        let capacity = text.capacity();
        charge_pass(cx, text.len())?;
        let port = Port::new(cx, Medium::Text, text);
        port.count_text(cx, capacity)?;
        Ok(port)
    }

    /// An output port whose [`Port::text`] is all that was written to it.
    pub fn collecting(cx: &Runtime) -> Port {
        Port::collecting_from(cx, 0)
    }

    /// The same, for text that will stand at some column of another port.
    pub fn collecting_from(cx: &Runtime, column: usize) -> Port {
        let state = State { column, ..State::new(Medium::Collector, String::new()) };
        Port::with(cx, state)
    }

    /// An output port that adds to a string with a fill pointer.
    pub fn filling(cx: &Runtime, string: Value) -> Port {
        let state = State {
            column: column_at_end(cx, string),
            ..State::new(Medium::Vector, String::new())
        };
        let port = Port::with(cx, state);
        port.0.set(cx, FIRST, string);
        port
    }

    fn new(cx: &Runtime, medium: Medium, text: String) -> Port {
        Port::with(cx, State::new(medium, text))
    }

    fn with(cx: &Runtime, state: State) -> Port {
        Port(cx.object_with(&PORT, [Value::NIL; SECOND + 1], state))
    }

    /// Counts the port toward the memory limit, with room for so much text.
    fn count_text(self, cx: &Runtime, capacity: usize) -> Result<()> {
        self.0.set_data_size(cx, size_of::<State>() + self.file_size(cx) + capacity)
    }

    #[inline]
    fn state(self, heap: &Heap) -> &State {
        self.0.data(heap)
    }

    #[inline]
    fn state_mut(self, heap: &mut Heap) -> &mut State {
        self.0.data_mut(heap)
    }

    /// A value that is Lisp's to use. It starts as `NIL`.
    pub fn note(self) -> Value {
        self.0.get(NOTE)
    }

    pub fn set_note(self, heap: &Heap, note: Value) {
        self.0.set(heap, NOTE, note);
    }

    pub fn is_input(self, cx: &Runtime) -> bool {
        self.has_side(cx, Side::Input)
    }

    pub fn is_output(self, cx: &Runtime) -> bool {
        self.has_side(cx, Side::Output)
    }

    fn has_side(self, cx: &Runtime, side: Side) -> bool {
        match self.composite(cx) {
            None => self.state(cx).medium.serves(side),
            Some(Composite::Synonym) => self.meant(cx).is_ok_and(|port| port.has_side(cx, side)),
            Some(Composite::TwoWay | Composite::Echo) => true,
            Some(Composite::Broadcast) => side == Side::Output,
            Some(Composite::Concatenated) => side == Side::Input,
        }
    }

    pub fn is_on_string(self, heap: &Heap) -> bool {
        let medium = self.state(heap).medium;
        matches!(medium, Medium::Text | Medium::Collector | Medium::Vector) && !self.is_binary(heap)
    }

    pub fn is_collecting(self, heap: &Heap) -> bool {
        self.state(heap).medium == Medium::Collector
    }

    pub fn is_open(self, heap: &Heap) -> bool {
        self.state(heap).is_open
    }

    /// The port that takes this one's text, if text can be written to it.
    #[inline]
    pub fn for_output(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, Side::Output, false)
    }

    /// The port that gives this one's text, if text can be read from it.
    #[inline]
    pub fn for_input(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, Side::Input, false)
    }

    #[inline]
    fn ready(self, cx: &Runtime, side: Side, is_binary: bool) -> Result<Port> {
        let state = self.state(cx);
        if state.is_open && state.medium.serves(side) && state.bytes.is_some() == is_binary {
            return Ok(self);
        }
        let port = self.checked_target(cx, side, is_binary)?;
        if side == Side::Input && port.composite(cx).is_some() {
            port.find_source(cx)?;
        }
        Ok(port)
    }

    fn checked_target(self, cx: &Runtime, side: Side, is_binary: bool) -> Result<Port> {
        let port = self.target(cx, side)?;
        if port.has_side(cx, side) && port.is_binary(cx) == is_binary {
            return port.opened(cx);
        }
        let (in_scheme, in_common_lisp) = match (side, is_binary) {
            (Side::Input, true) => ("a binary input port", "a binary input stream"),
            (Side::Output, true) => ("a binary output port", "a binary output stream"),
            _ if port.has_side(cx, side) => ("a textual port", "a character stream"),
            (Side::Input, false) => ("an input port", "an input stream"),
            (Side::Output, false) => ("an output port", "an output stream"),
        };
        Err(cx.type_error(if in_lisp(cx) { in_common_lisp } else { in_scheme }, port.into()))
    }

    #[inline]
    fn opened(self, cx: &Runtime) -> Result<Port> {
        if self.is_open(cx) { Ok(self) } else { Err(self.closed(cx)) }
    }

    #[cold]
    fn closed(self, cx: &Runtime) -> Diagnostic {
        self.fault(cx, if in_lisp(cx) { "the stream is closed" } else { "the port is closed" })
    }

    /// An error in the use of this port.
    pub fn fault(self, cx: &Runtime, message: impl Into<String>) -> Diagnostic {
        cx.blame(Diagnostic::new(Cause::Stream, message), self.into())
    }
}

impl State {
    fn new(medium: Medium, text: String) -> State {
        State {
            medium,
            is_open: true,
            text,
            bytes: None,
            position: 0,
            column: 0,
            echo_fault: None,
            folds_case: false,
            file: None,
        }
    }
}
