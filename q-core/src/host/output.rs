//! Standard output and standard error.
//!
//! At most one of the two has text waiting, so they arrive in the order in
//! which they were written. A sink is never handed part of a character.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::wait::without_sigpipe;
use super::{System, failed};
use crate::diagnostic::{Cause, Diagnostic, Result};

const BUFFER_BYTES: usize = 16 << 10;

/// One of an engine's two output streams.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Stream {
    #[default]
    Output,
    Error,
}

#[derive(Default)]
pub(super) struct Outputs {
    channels: [Channel; 2],
    waiting: String,
    /// The stream that `waiting` is for.
    current: Stream,
    queue: Queue,
}

/// Text that the runtime has yet to hand to a host's hooks.
#[derive(Default)]
struct Queue {
    pieces: VecDeque<(Stream, String)>,
    bytes: usize,
    most_bytes: Option<usize>,
}

#[derive(Default)]
struct Channel {
    /// Takes the place of the process's stream.
    sink: Option<Sink>,
    /// Whether each line is sent as it ends. The system is asked on first need.
    by_line: Option<bool>,
    column: usize,
}

enum Sink {
    Writer(Box<dyn Write + Send>),
    Queue,
}

impl System {
    /// Text waits in a buffer. Errors, and output to a terminal, wait only until a line ends.
    pub fn write(&self, stream: Stream, text: &str) -> Result<()> {
        self.outputs.borrow_mut().write(stream, text)
    }

    /// Writes what need not be text.
    pub fn write_bytes(&self, stream: Stream, bytes: &[u8]) -> Result<()> {
        match str::from_utf8(bytes) {
            Ok(text) => self.write(stream, text),
            Err(_) => self.relay(stream, &mut bytes.to_vec(), true),
        }
    }

    /// Passes on a program's output, which need not be text. An unfinished character at the end
    /// is left in `bytes`, unless this `is_last`.
    pub(super) fn relay(&self, stream: Stream, bytes: &mut Vec<u8>, is_last: bool) -> Result<()> {
        let outputs = &mut *self.outputs.borrow_mut();
        outputs.flush()?;
        let unfinished = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let whole = bytes.len() - if is_last { 0 } else { unfinished.len() };
        let channel = &mut outputs.channels[stream as usize];
        channel.advance(&String::from_utf8_lossy(&bytes[..whole]));
        channel.send(stream, bytes.drain(..whole).as_slice(), &mut outputs.queue)
    }

    /// Whether a stream goes to the host, and not to the process's own.
    pub(super) fn has_sink(&self, stream: Stream) -> bool {
        self.outputs.borrow().channels[stream as usize].sink.is_some()
    }

    /// Notes that a terminal's cursor is at the start of a line.
    pub fn line_was_echoed(&self) {
        let outputs = &mut *self.outputs.borrow_mut();
        for channel in outputs.channels.iter_mut().filter(|channel| channel.sink.is_none()) {
            channel.column = 0;
        }
    }

    /// How many characters were written since the last line end.
    pub fn column(&self, stream: Stream) -> usize {
        self.outputs.borrow().channels[stream as usize].column
    }

    /// Sends all text that waits. Text that cannot be sent is dropped, so it fails only once.
    pub fn flush(&self) -> Result<()> {
        let to_file = self.flush_file();
        self.outputs.borrow_mut().flush().and(to_file)
    }

    /// Sends what is written to `stream` from now on to `sink`, not to the process's stream.
    pub fn set_sink(&mut self, stream: Stream, sink: Box<dyn Write + Send>) {
        self.divert(stream, Sink::Writer(sink));
    }

    /// Keeps what is written to `stream` from now on for [`System::take_queued`].
    pub(crate) fn queue(&mut self, stream: Stream) {
        self.divert(stream, Sink::Queue);
    }

    pub(crate) fn limit_queue(&mut self, bytes: Option<usize>) {
        self.outputs.get_mut().queue.most_bytes = bytes;
    }

    #[inline]
    pub(crate) fn has_queued(&mut self) -> bool {
        !self.outputs.get_mut().queue.pieces.is_empty()
    }

    pub(crate) fn count_queued(&mut self) -> usize {
        self.outputs.get_mut().queue.pieces.len()
    }

    /// The oldest piece that is queued.
    pub(crate) fn take_queued(&mut self) -> Option<(Stream, String)> {
        let queue = &mut self.outputs.get_mut().queue;
        queue.pieces.pop_front().inspect(|(_, text)| queue.bytes -= text.len())
    }

    /// Whether [`System::flush`] has anything to send.
    #[inline]
    pub(crate) fn has_unsent(&mut self) -> bool {
        !self.outputs.get_mut().waiting.is_empty() || self.unwritten.get_mut().is_some()
    }

    fn divert(&mut self, stream: Stream, sink: Sink) {
        // A failure of the old destination says nothing about the new one.
        let _ = self.flush();
        self.outputs.get_mut().channels[stream as usize] =
            Channel { sink: Some(sink), by_line: Some(stream == Stream::Error), column: 0 };
    }
}

impl Outputs {
    pub(super) fn write(&mut self, stream: Stream, text: &str) -> Result<()> {
        if stream != self.current || self.waiting.len() + text.len() > BUFFER_BYTES {
            self.flush()?;
            self.current = stream;
        }
        let channel = &mut self.channels[stream as usize];
        let ends_line = channel.advance(text);
        if text.len() > BUFFER_BYTES {
            return channel.send(stream, text.as_bytes(), &mut self.queue);
        }
        self.waiting.push_str(text);
        if ends_line && channel.is_by_line(stream) { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let sent = self.channels[self.current as usize].send(
            self.current,
            self.waiting.as_bytes(),
            &mut self.queue,
        );
        self.waiting.clear();
        sent
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        // An error has no reader.
        let _ = self.flush();
    }
}

impl Queue {
    fn push(&mut self, stream: Stream, bytes: &[u8]) -> Result<()> {
        if self.most_bytes.is_some_and(|most| self.bytes + bytes.len() > most) {
            return Err(Diagnostic::new(
                Cause::Memory,
                "the output that waits for the host's hook is over the memory limit",
            ));
        }
        self.bytes += bytes.len();
        let text = String::from_utf8_lossy(bytes);
        match self.pieces.back_mut() {
            Some((last, earlier)) if *last == stream => earlier.push_str(&text),
            _ if text.is_empty() => {}
            _ => self.pieces.push_back((stream, text.into_owned())),
        }
        Ok(())
    }
}

impl Channel {
    fn is_by_line(&mut self, stream: Stream) -> bool {
        *self.by_line.get_or_insert_with(|| stream == Stream::Error || io::stdout().is_terminal())
    }

    /// Moves the column over some text, and tells whether a line ends in it.
    fn advance(&mut self, text: &str) -> bool {
        let last_line = text.rsplit_once('\n').map(|(_, line)| line);
        self.column = match last_line {
            Some(line) => line.chars().count(),
            None => self.column + text.chars().count(),
        };
        last_line.is_some()
    }

    fn send(&mut self, stream: Stream, bytes: &[u8], queue: &mut Queue) -> Result<()> {
        let send = |to: &mut dyn Write| to.write_all(bytes).and_then(|()| to.flush());
        let sent = match (&mut self.sink, stream) {
            (Some(Sink::Queue), _) => return queue.push(stream, bytes),
            (Some(Sink::Writer(sink)), _) => catch_unwind(AssertUnwindSafe(|| send(sink)))
                .unwrap_or_else(|_| Err(io::Error::other("the host's sink panicked"))),
            (None, Stream::Output) => without_sigpipe(|| send(&mut io::stdout().lock())),
            (None, Stream::Error) => without_sigpipe(|| send(&mut io::stderr().lock())),
        };
        sent.map_err(|error| match (error.kind(), stream) {
            (io::ErrorKind::BrokenPipe, _) => {
                Diagnostic::new(Cause::ClosedOutput, "the output was closed")
            }
            (_, Stream::Output) => failed("write to standard output", &error),
            (_, Stream::Error) => failed("write to standard error", &error),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::host::Allow;

    #[test]
    fn the_streams_keep_their_order_and_their_columns() {
        let log = tempfile::NamedTempFile::new().unwrap();
        let logged = || std::fs::read_to_string(log.path()).unwrap();
        let mut system = System::new(Allow::NONE);
        for stream in [Stream::Output, Stream::Error] {
            system.set_sink(stream, Box::new(log.as_file().try_clone().unwrap()));
        }
        system.write(Stream::Output, "a\néé").unwrap();
        assert_eq!(logged(), "");
        system.write(Stream::Error, "b\n").unwrap();
        assert_eq!(logged(), "a\nééb\n");
        assert_eq!((system.column(Stream::Output), system.column(Stream::Error)), (2, 0));

        let long = "x".repeat(BUFFER_BYTES + 1);
        for text in ["c", &long, "d"] {
            system.write(Stream::Output, text).unwrap();
        }
        drop(system);
        assert_eq!(logged(), format!("a\nééb\nc{long}d"));
    }

    #[test]
    fn a_broken_pipe_has_its_own_cause() {
        let mut system = System::new(Allow::NONE);
        system.set_sink(Stream::Output, Box::new(io::pipe().unwrap().1));
        system.write(Stream::Output, "a").unwrap();
        assert_eq!(system.flush().unwrap_err().cause, Cause::ClosedOutput);
        assert!(system.flush().is_ok());
    }
}
