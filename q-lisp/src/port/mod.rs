//! Ports, which are also Lisp's streams.
//!
//! An input port lends the text that it has not yet given, so readers scan it in place. It waits
//! for more only when that is empty.

mod binary;
mod file;
mod input;

use std::collections::TryReserveError;

use file::PortFile;
use q_core::host::Stream;
use q_core::raw::*;

use crate::primitives::charge_elements;

static PORT: Class = Class::new("port");

/// The slot that holds the [`Input`] of a port over source text.
const INPUT: usize = 0;
const NOTE: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Port(Object);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Medium {
    Source,
    Text,
    StandardInput,
    Collector,
    Stream(Stream),
    InputFile,
    OutputFile,
}

struct State {
    medium: Medium,
    is_open: bool,
    /// What has been collected, or what there is to read.
    text: String,
    /// The same, for a binary port.
    bytes: Option<Vec<u8>>,
    /// The offset of the next byte to read, or the column of the next character written.
    position: usize,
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
        port.0.set(cx, INPUT, input.into());
        port
    }

    pub fn reading(cx: &Runtime, text: String) -> Result<Port> {
        let capacity = text.capacity();
        charge_elements(cx, text.len())?;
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
        let state = State { position: column, ..State::new(Medium::Collector, String::new()) };
        Port::with(cx, state)
    }

    /// One of the engine's own streams, whatever is current.
    pub fn standard(cx: &mut Runtime, which: Standard) -> Port {
        current(cx, which);
        let root = cx.state::<CurrentPorts>().0[which as usize].1;
        Port::of(cx.get(root)).expect("the root holds a port")
    }

    fn new(cx: &Runtime, medium: Medium, text: String) -> Port {
        Port::with(cx, State::new(medium, text))
    }

    fn with(cx: &Runtime, state: State) -> Port {
        Port(cx.object_with(&PORT, [Value::NIL; NOTE + 1], state))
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

    pub fn is_output(self, heap: &Heap) -> bool {
        matches!(
            self.state(heap).medium,
            Medium::Collector | Medium::Stream(_) | Medium::OutputFile
        )
    }

    pub fn is_collecting(self, heap: &Heap) -> bool {
        self.state(heap).medium == Medium::Collector
    }

    pub fn is_open(self, heap: &Heap) -> bool {
        self.state(heap).is_open
    }

    /// This port, if text can be written to it.
    pub fn for_output(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, self.is_output(cx), "an output port")?;
        self.ready(cx, !self.is_binary(cx), "a textual port")
    }

    /// This port, if text can be read from it.
    pub fn for_input(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, !self.is_output(cx), "an input port")?;
        self.ready(cx, !self.is_binary(cx), "a textual port")
    }

    fn ready(self, cx: &Runtime, has_direction: bool, expected: &'static str) -> Result<Port> {
        if !has_direction {
            return Err(cx.type_error(expected, self.into()));
        }
        if !self.is_open(cx) {
            return Err(closed());
        }
        Ok(self)
    }

    pub fn write(self, cx: &mut Runtime, text: &str) -> Result<()> {
        charge_elements(cx, text.len())?;
        match self.for_output(cx)?.state(cx).medium {
            Medium::Stream(stream) => return cx.system_mut().write(stream, text),
            Medium::OutputFile => {
                self.with_file(cx, |file| file.write(text.as_bytes(), cx.system(), cx))?
            }
            _ => self.append(cx, text)?,
        }
        let state = self.state_mut(cx);
        state.position = column_after(state.position, text);
        Ok(())
    }

    fn append(self, cx: &mut Runtime, text: &str) -> Result<()> {
        let held = &self.state(cx).text;
        let needed = held.len() + text.len();
        if needed > held.capacity() {
            let capacity = needed.max(held.capacity() * 2).max(64);
            self.count_text(cx, capacity)?;
            let held = &mut self.state_mut(cx).text;
            held.try_reserve_exact(capacity - held.len()).map_err(no_room)?;
        }
        self.state_mut(cx).text.push_str(text);
        Ok(())
    }

    /// How many characters have been written since the last line end.
    pub fn column(self, cx: &Runtime) -> usize {
        match self.state(cx).medium {
            Medium::Stream(stream) => cx.system().column(stream),
            _ => self.state(cx).position,
        }
    }

    /// Ends the line, unless nothing stands on it, and says whether it did.
    pub fn fresh_line(self, cx: &mut Runtime) -> Result<bool> {
        let is_needed = self.column(cx) > 0;
        self.write(cx, if is_needed { "\n" } else { "" })?;
        Ok(is_needed)
    }

    pub fn flush(self, cx: &mut Runtime) -> Result<()> {
        self.ready(cx, self.is_output(cx), "an output port")?;
        if self.is_collecting(cx) { Ok(()) } else { cx.system_mut().flush() }
    }

    /// What a collecting port has collected.
    pub fn text(self, heap: &Heap) -> &str {
        &self.state(heap).text
    }

    /// Empties a collecting port.
    pub fn take_text(self, heap: &mut Heap) -> String {
        let state = self.state_mut(heap);
        state.position = 0;
        std::mem::take(&mut state.text)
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
            folds_case: false,
            file: None,
        }
    }
}

fn no_room(_: TryReserveError) -> Diagnostic {
    Diagnostic::new(Cause::Memory, "out of memory for a port's text")
}

fn closed() -> Diagnostic {
    Diagnostic::other("the port is closed")
}

/// The column after `text`, if that starts at `column`.
pub fn column_after(column: usize, text: &str) -> usize {
    match text.bytes().rposition(|byte| byte == b'\n') {
        Some(line_end) => text[line_end + 1..].chars().count(),
        None => column + text.chars().count(),
    }
}

/// One of the three ports that are in use unless another is named.
#[derive(Clone, Copy)]
pub enum Standard {
    Input,
    Output,
    Error,
}

impl Standard {
    /// The name of Lisp's variable for it.
    pub fn variable(self) -> &'static str {
        ["*standard-input*", "*standard-output*", "*error-output*"][self as usize]
    }
}

/// For each standard port, its global and the port that this starts with.
struct CurrentPorts([(Root, Root); 3]);

/// The global that holds a current port: Scheme's parameter and Lisp's special variable.
pub fn current(cx: &mut Runtime, which: Standard) -> Global {
    if cx.try_state::<CurrentPorts>().is_none() {
        let globals = [Standard::Input, Standard::Output, Standard::Error].map(|which| {
            let name = cx.intern(which.variable()).map_or(Value::NIL, Value::from);
            let medium = match which {
                Standard::Input => Medium::StandardInput,
                Standard::Output => Medium::Stream(Stream::Output),
                Standard::Error => Medium::Stream(Stream::Error),
            };
            let port = Value::from(Port::new(cx, medium, String::new()));
            (cx.root(cx.provided_global(name, port)), cx.root(port))
        });
        cx.set_state(CurrentPorts(globals));
    }
    let root = cx.state::<CurrentPorts>().0[which as usize].0;
    cx.get(root).as_global().expect("the root holds a global")
}

pub fn current_port(cx: &mut Runtime, which: Standard) -> Result<Port> {
    let global = current(cx, which);
    let port = cx.require(global)?;
    argument(cx, &port)
}
