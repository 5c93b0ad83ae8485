//! Streams: a sequence or a file, with a position.

use std::cell::{RefCell, RefMut};
use std::io::SeekFrom;

use super::*;
use crate::host::{self, OpenFile};

static STREAM: Class = Class::new("stream");

/// For a stream on a sequence: that sequence, indexed, and the position in it.
const SEQUENCE: usize = 0;
const POSITION: usize = 1;

pub enum Medium {
    Sequence,
    File { file: OpenFile, is_writable: bool },
    Input,
    Output(host::Stream),
    Closed,
}

#[derive(Clone, Copy)]
pub struct Stream(Object);

impl From<Stream> for Value {
    fn from(stream: Stream) -> Value {
        stream.0.into()
    }
}

impl FromArgument<'_> for Stream {
    const EXPECTED: &'static str = "a stream";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Self> {
        Stream::of(*value)
    }
}

impl Stream {
    pub fn new(cx: &Runtime, medium: Medium, sequence: Value) -> Result<Stream> {
        let is_file = matches!(medium, Medium::File { .. });
        let stream = cx.object_with(&STREAM, [sequence, Value::index(0)], RefCell::new(medium));
        if is_file {
            // Counting its buffer also has the collector close forgotten files in good time.
            stream.set_data_size(cx, host::CHUNK)?;
        }
        Ok(Stream(stream))
    }

    #[inline]
    pub fn of(value: Value) -> Option<Stream> {
        value.as_object(&STREAM).map(Stream)
    }

    fn medium(self, cx: &Runtime) -> RefMut<'_, Medium> {
        self.0.data::<RefCell<Medium>>(cx).borrow_mut()
    }

    /// What it is on, for a message.
    pub fn describe(self, cx: &Runtime) -> String {
        match &*self.medium(cx) {
            Medium::Sequence => "<stream>".into(),
            Medium::File { file, .. } => format!("<stream {}>", file.name()),
            Medium::Input => "<stream stdin>".into(),
            Medium::Output(host::Stream::Output) => "<stream stdout>".into(),
            Medium::Output(host::Stream::Error) => "<stream stderr>".into(),
            Medium::Closed => "<closed stream>".into(),
        }
    }

    pub fn is_standard_input(self, cx: &Runtime) -> bool {
        matches!(*self.medium(cx), Medium::Input)
    }

    /// Its sequence and its position, if it is on one.
    pub fn place(self, cx: &Runtime) -> Option<(Value, usize)> {
        let is_sequence = matches!(*self.medium(cx), Medium::Sequence);
        Some((self.0.get(SEQUENCE), self.0.get(POSITION).as_index()?)).filter(|_| is_sequence)
    }

    pub fn move_to(self, cx: &Runtime, position: usize) {
        self.0.set(cx, POSITION, Value::index(position));
    }

    /// Reads from a stream that is on no sequence.
    #[inline]
    pub fn read<T>(self, cx: &Runtime, read: impl FnOnce(&mut OpenFile) -> Result<T>) -> Result<T> {
        match &mut *self.medium(cx) {
            Medium::File { file, is_writable } => {
                if *is_writable {
                    cx.system()
                        .require(crate::Allow::READ, format_args!("read {}", file.name()))?;
                }
                return read(file);
            }
            Medium::Input => return read(&mut *cx.system().input()?),
            _ => {}
        }
        Err(self.refusal(cx, "read"))
    }

    /// Writes to a stream that is on no sequence.
    pub fn write(self, cx: &Runtime, text: &str) -> Result<()> {
        match &mut *self.medium(cx) {
            Medium::File { file, is_writable: true } => {
                return file.write(text.as_bytes(), cx.system(), cx);
            }
            Medium::Output(stream) => return cx.system().write(*stream, text),
            _ => {}
        }
        Err(self
            .refusal(cx, "write to")
            .with_help("`F create` and `V vector open` make streams to write to"))
    }

    /// Moves in a stream that is on no sequence.
    pub fn seek(self, cx: &Runtime, to: SeekFrom) -> Result<()> {
        if let Medium::File { file, .. } = &mut *self.medium(cx) {
            return file.seek(to, cx.system());
        }
        self.read(cx, |file| file.seek(to, cx.system()))
    }

    pub fn close(self, cx: &Runtime) -> Result<()> {
        *self.medium(cx) = Medium::Closed;
        self.0.set(cx, SEQUENCE, Value::NIL);
        cx.system().flush()
    }

    /// The text from the position on, which is then at the end.
    pub fn rest(self, cx: &Runtime) -> Result<String> {
        let Some((sequence, position)) = self.place(cx) else {
            return self.read(cx, |file| file.text(cx.system(), cx));
        };
        let rest = sequence::window(cx, sequence, position..sequence::ENDLESS)?;
        let length = sequence::Extent::of(rest).length()?.ok_or_else(unforced)?;
        let mut text = Text::default();
        print::plain(cx, &mut text, rest)?;
        self.move_to(cx, position + length);
        Ok(text.0)
    }

    /// The next line of a stream that is on no sequence.
    pub fn line(self, cx: &Runtime) -> Result<Option<Value>> {
        self.read(cx, |file| {
            let line = file
                .line(cx.system(), cx)
                .and_then(|line| line.map(|line| cx.string(line).map(Value::from)).transpose());
            file.shrink();
            line
        })
    }

    fn refusal(self, cx: &Runtime, action: &str) -> Diagnostic {
        Diagnostic::other(format!("cannot {action} {}", self.describe(cx)))
    }
}

/// What a file or a program is given for a value: the rest of a stream, or else what `%+s` writes.
pub fn output_of(cx: &Runtime, value: Value) -> Result<Vec<u8>> {
    match Stream::of(resolve(value)) {
        Some(stream) if stream.place(cx).is_some() => stream.rest(cx).map(String::into_bytes),
        Some(stream) => stream.read(cx, |file| file.rest(cx.system(), cx)),
        None => {
            let mut text = Text::default();
            if print::write(cx, &mut text, known(value)?, print::Style::PLAIN)? {
                text.push(cx, "\n")?;
            }
            Ok(text.0.into_bytes())
        }
    }
}
