//! Standard input, a line at a time.
//!
//! Once the prompt has read from it, nothing is taken beyond the end of a line,
//! so that a child program can have the rest. Until then a script reads ahead.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Read, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;

use super::{Allow, Stream, System, failed, wait};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};
use crate::text::normalize_source;

const ACTION: &str = "read standard input";

#[derive(Default)]
pub(super) struct Input {
    /// Opened on first need.
    source: Option<Source>,
    /// Bytes that were read but not yet given to a line.
    ahead: VecDeque<u8>,
    lines_read: usize,
    serves_prompt: bool,
}

/// A copy of the descriptor, since the standard library's handle reads ahead.
struct Source {
    file: File,
    is_terminal: bool,
    /// A pipe of our own, into which the bytes waiting in a piped input are copied.
    #[cfg(target_os = "linux")]
    mirror: Option<(io::PipeReader, io::PipeWriter)>,
}

impl System {
    /// A script's next line of input without its line end, or `None` at the end.
    /// Output is flushed before any wait.
    pub fn read_line(&mut self, meter: &dyn Meter) -> Result<Option<String>> {
        self.require(Allow::READ, ACTION)?;
        self.next_line(meter)
    }

    /// The next line of source for the prompt, which needs no permission. `prompt` is shown
    /// only on a terminal. After a [`Cause::Read`] error the next line can still be read.
    pub fn read_prompt_line(&mut self, prompt: &str, meter: &dyn Meter) -> Result<Option<String>> {
        self.input.serves_prompt = true;
        if self.input_is_terminal() {
            self.write(Stream::Output, prompt)?;
        }
        let line = self.next_line(meter)?;
        Ok(line.map(|line| match self.input.lines_read {
            1 => normalize_source(&line).into_owned(),
            _ => line.replace('\r', "\n"),
        }))
    }

    pub fn input_is_terminal(&self) -> bool {
        self.input.source.as_ref().map_or_else(|| io::stdin().is_terminal(), |s| s.is_terminal)
    }

    fn next_line(&mut self, meter: &dyn Meter) -> Result<Option<String>> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            if self.input.ahead.is_empty() {
                self.flush()?;
                if self.input.fill(meter)? == 0 {
                    break;
                }
            }
            let ahead = self.input.ahead.make_contiguous();
            let count = first_line_length(ahead);
            wait::append(&mut line, &ahead[..count], meter)?;
            self.input.ahead.consume(count);
        }
        if line.is_empty() {
            return Ok(None);
        }
        if line.pop_if(|byte| *byte == b'\n').is_some() && self.input_is_terminal() {
            self.outputs.line_was_echoed();
        }
        line.pop_if(|byte| *byte == b'\r');
        self.input.lines_read += 1;
        String::from_utf8(line).map(Some).map_err(|_| {
            let number = self.input.lines_read;
            Diagnostic::new(Cause::Read, format!("line {number} of standard input is not UTF-8"))
        })
    }
}

impl Input {
    /// Waits for more bytes, and counts them. At the end of the input there are none.
    fn fill(&mut self, meter: &dyn Meter) -> Result<usize> {
        let source = match &mut self.source {
            Some(source) => source,
            unopened => {
                let copy = io::stdin().as_fd().try_clone_to_owned();
                unopened.insert(Source::new(copy.map_err(|error| failed(ACTION, &error))?.into()))
            }
        };
        let mut chunk = [0; wait::CHUNK];
        loop {
            wait::until_readable(&source.file, meter)?;
            let wanted =
                if self.serves_prompt { source.safe_length(&mut chunk) } else { chunk.len() };
            match source.file.read(&mut chunk[..wanted]) {
                Ok(count) => {
                    self.ahead.extend(&chunk[..count]);
                    return Ok(count);
                }
                Err(error) if wait::is_transient(&error) => meter.charge(0)?,
                Err(error) => return Err(failed(ACTION, &error)),
            }
        }
    }
}

impl Source {
    fn new(file: File) -> Self {
        Self {
            is_terminal: file.is_terminal(),
            file,
            #[cfg(target_os = "linux")]
            mirror: None,
        }
    }

    /// How many bytes can be read without passing a line end: one, if there is no telling.
    fn safe_length(&mut self, scratch: &mut [u8]) -> usize {
        self.peek(scratch).map_or(1, |count| first_line_length(&scratch[..count]).max(1))
    }

    /// Copies the next bytes and leaves them in the input.
    fn peek(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match self.file.stream_position() {
            Ok(position) => self.file.read_at(bytes, position),
            #[cfg(target_os = "linux")]
            Err(_) if !self.is_terminal => {
                use nix::fcntl::{SpliceFFlags, tee};
                let (reader, writer) = match &mut self.mirror {
                    Some(mirror) => mirror,
                    unopened => unopened.insert(io::pipe()?),
                };
                let count = tee(&self.file, writer, bytes.len(), SpliceFFlags::SPLICE_F_NONBLOCK)?;
                reader.read_exact(&mut bytes[..count]).map(|()| count)
            }
            Err(error) => Err(error),
        }
    }
}

/// The length of the first line with its `\n`, or of all the bytes if there is none.
fn first_line_length(bytes: &[u8]) -> usize {
    bytes.iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| end + 1)
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::os::fd::OwnedFd;

    use super::*;
    use crate::host::tests::Budget;

    fn reading(input: impl Into<OwnedFd>, allow: Allow) -> System {
        let mut system = System::new(allow);
        system.input.source = Some(Source::new(input.into().into()));
        system
    }

    fn piped(bytes: &[u8]) -> File {
        let (reader, mut writer) = io::pipe().unwrap();
        writer.write_all(bytes).unwrap();
        OwnedFd::from(reader).into()
    }

    #[test]
    fn the_prompt_leaves_the_rest_of_a_pipe_or_a_file() {
        let bytes = "\u{feff}one\r\ntwo\nrest\n".as_bytes();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        file.rewind().unwrap();
        for input in [piped(bytes), file] {
            let mut system = reading(input.try_clone().unwrap(), Allow::NONE);
            for expected in ["one", "two"] {
                let line = system.read_prompt_line("> ", &Budget::ample()).unwrap();
                assert_eq!(line.unwrap(), expected);
            }
            assert_eq!(system.column(Stream::Output), 0);
            assert_eq!(io::read_to_string(input).unwrap(), "rest\n");
        }
    }

    #[test]
    fn reading_goes_on_after_a_bad_line() {
        let mut system = reading(piped(b"\n\xff\nlast"), Allow::READ);
        let mut next = || system.read_line(&Budget::ample());
        assert_eq!(next().unwrap().unwrap(), "");
        assert_eq!(next().unwrap_err().message, "line 2 of standard input is not UTF-8");
        assert_eq!(next().unwrap().unwrap(), "last");
        assert_eq!(next().unwrap(), None);
    }

    #[test]
    fn the_deadline_ends_a_wait() {
        let (reader, _writer) = io::pipe().unwrap();
        let budget = Budget { bytes: 0, charges: 2.into() };
        let error = reading(reader, Allow::READ).read_line(&budget).unwrap_err();
        assert_eq!(error.cause, Cause::Time);
    }
}
