//! Input and output: the standard streams, files, and the handles that pick among them.

use std::cell::RefCell;

use q_core::raw::host::{CHUNK, IfAbsent, IfPresent, OpenFile, Stream, Terms};
use q_core::raw::number::Radix;
use q_core::raw::*;

use super::access::{Access, Target};
use super::arithmetic::integer;
use super::frame::Frame;
use super::scanner::{Lookahead, Scanner};
use super::state::State;
use crate::qbal::data::{self, End, Queue, Side, Type};

/// The text of the built-in `stdio.qbi`, which names the constants below.
pub const STDIO: &str = ".M EOF -1\n.M STDIN -2\n.M STDOUT -3\n.M STDERR -4\n.M PRINTER -3\n";
const EOF: Value = Value::int(-1);
pub const STDIN: Value = Value::int(-2);
const STDOUT: Value = Value::int(-3);
const STDERR: Value = Value::int(-4);

/// One of `in` and `out`, with or without `'` and `?`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Port {
    pub side: Side,
    pub is_text: bool,
    pub is_variable: bool,
}

impl Port {
    /// What it means in a body.
    #[inline]
    pub fn open(self, cx: &Runtime, body: Frame) -> Result<Target> {
        let handle = match self.side {
            _ if self.is_variable => handles(cx, body).at(End::Top).ok_or_else(|| {
                Diagnostic::new(Cause::Stream, "there is no handle on top of `?`, which is empty")
            })?,
            side if !self.is_text && !body.is_main() => {
                return Ok(Target::Object(body.function().queue(side).into()));
            }
            Side::Input => STDIN,
            Side::Output => STDOUT,
        };
        let channel = match handle {
            STDIN => Channel::Input,
            STDOUT => Channel::Output(Stream::Output),
            STDERR => Channel::Output(Stream::Error),
            _ => {
                let held = handle.as_index().and_then(|n| State::held(cx).get(n.checked_sub(1)?));
                let held = held.ok_or_else(|| {
                    Diagnostic::new(Cause::Stream, format!("{} is not a handle", cx.show(handle)))
                })?;
                let Some(file) = File::of(held) else { return Ok(Target::Object(held)) };
                Channel::File(file)
            }
        };
        let is_text = self.is_text || matches!(channel, Channel::File(_));
        Ok(Target::Device(Device { channel, side: self.side, is_text }))
    }
}

/// A body's `?`. All main programs of an engine share one.
pub fn handles(cx: &Runtime, body: Frame) -> Queue {
    if body.is_main() { State::prompt(cx) } else { body }.function().handles()
}

/// Gives a file or an allocated object a handle.
pub fn hold(cx: &Runtime, held: Value) -> Result<Value> {
    State::held(cx).push(cx, held)?;
    Ok(Value::index(State::held(cx).len()))
}

q_core::raw::class! {
    /// A file that is read from its top and written at its end.
    File, FILE, "file"
}

struct Opened {
    path: String,
    reader: RefCell<OpenFile>,
    ahead: Lookahead,
    /// Opened by the first write, so that reading needs no permission to write.
    writer: RefCell<Option<OpenFile>>,
}

impl File {
    pub fn open(cx: &Runtime, path: String) -> Result<File> {
        let writer = if cx.system().exists(&path)? { None } else { Some(appender(cx, &path)?) };
        let reader = cx.system().open(&path, cx)?.into();
        let opened = Opened { path, reader, ahead: Lookahead::default(), writer: writer.into() };
        let file = cx.object_with(&FILE, [], opened);
        file.set_data_size(cx, CHUNK)?;
        Ok(File(file))
    }

    fn write(self, cx: &Runtime, text: &str) -> Result<()> {
        let Opened { path, writer, .. } = self.0.data(cx);
        let mut writer = writer.borrow_mut();
        let writer = match &mut *writer {
            Some(open) => open,
            closed => closed.insert(appender(cx, path)?),
        };
        writer.write(text.as_bytes(), cx.system(), cx)
    }
}

fn appender(cx: &Runtime, path: &str) -> Result<OpenFile> {
    let terms = Terms { if_present: IfPresent::Append, if_absent: IfAbsent::Create, reads: false };
    Ok(cx.system().open_output(path, terms, cx)?.expect("these terms never decline"))
}

#[derive(Clone, Copy)]
enum Channel {
    Input,
    Output(Stream),
    File(File),
}

/// A port that leads outside the program.
#[derive(Clone, Copy)]
pub struct Device {
    channel: Channel,
    side: Side,
    is_text: bool,
}

/// How much is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    One,
    Line,
    All,
}

impl Device {
    pub const TEXT_INPUT: Device =
        Device { channel: Channel::Input, side: Side::Input, is_text: true };

    /// One number, or else a queue of them.
    pub fn read(self, cx: &Runtime, reading: Reading, access: &Access) -> Result<Option<Value>> {
        let mut scanner = self.scanner(cx)?;
        let read = match reading {
            Reading::One if self.is_text => scanner
                .next()
                .map(|c| c.map(data::code_of).or((!access.is_repeated).then_some(EOF))),
            Reading::One => scanner.integer().and_then(|n| scanner.line_end().map(|_| n)),
            _ => scanner.many(self.is_text, reading == Reading::Line).map(|all| Some(all.into())),
        };
        if !access.keeps {
            scanner.consume();
        }
        if let Channel::File(file) = self.channel {
            file.0.set_data_size(cx, CHUNK + scanner.bytes())?;
        }
        read
    }

    pub fn has_input(self, cx: &Runtime) -> Result<bool> {
        Ok(self.scanner(cx)?.peek()?.is_some())
    }

    fn scanner(self, cx: &Runtime) -> Result<Scanner<'_>> {
        let (file, ahead) = match (self.side, self.channel) {
            (Side::Input, Channel::Input) => (cx.system().input()?, State::lookahead(cx)),
            (Side::Input, Channel::File(file)) => {
                let Opened { reader, ahead, .. } = file.0.data(cx);
                (reader.borrow_mut(), ahead)
            }
            _ => return Err(Diagnostic::new(Cause::Stream, "output cannot be a source")),
        };
        Ok(Scanner::new(cx, file, ahead))
    }

    /// Refuses to be a destination if it is input.
    pub fn check_output(self) -> Result<()> {
        match (self.side, self.channel) {
            (Side::Output, Channel::Output(_) | Channel::File(_)) => Ok(()),
            _ => Err(no_destination()),
        }
    }

    /// Writes an atom, or those of a queue: as one line, or each as if it were attached.
    pub fn write(self, cx: &Runtime, item: Value, is_line: bool) -> Result<()> {
        let mut text = String::new();
        let queue = data::queue_of(item, Side::Output);
        let atoms = queue.into_iter().flat_map(Queue::iter).chain(queue.is_none().then_some(item));
        for atom in atoms {
            if !data::is_atom(atom) {
                return Err(data::misplaced(data::type_of(atom), Type::ATOM));
            }
            let number = integer(cx, &atom)?;
            cx.charge(1)?;
            cx.reserve(text.capacity())?;
            if self.is_text {
                text.push(data::character(cx, atom)?);
            } else {
                text.extend((is_line && !text.is_empty()).then_some(' '));
                number.write(cx, &mut text, Radix::DECIMAL)?;
                text.extend((!is_line).then_some('\n'));
            }
        }
        text.extend(is_line.then_some('\n'));
        match (self.side, self.channel) {
            (Side::Output, Channel::Output(stream)) => cx.system().write(stream, &text),
            (Side::Output, Channel::File(file)) => file.write(cx, &text),
            _ => Err(no_destination()),
        }
    }
}

fn no_destination() -> Diagnostic {
    Diagnostic::new(Cause::Stream, "input cannot be a destination")
}
