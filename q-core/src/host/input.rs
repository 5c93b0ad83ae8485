//! Standard input, for scripts and for the prompt.
//!
//! Once the prompt has read from it, nothing is taken beyond the end of a line,
//! so that a child program can have the rest. Until then a script reads ahead.

use std::cell::{RefCell, RefMut};
use std::fs::File;
use std::io::{self, IsTerminal, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;

use super::{Allow, OpenFile, Stream, System, failed};
use crate::diagnostic::{Meter, Result};

const NAME: &str = "standard input";
const ACTION: &str = "read standard input";

#[derive(Default)]
pub(super) struct Input {
    /// A copy of the descriptor, since the standard library's handle reads ahead. It is made on
    /// first need.
    file: RefCell<Option<OpenFile>>,
    serves_prompt: bool,
}

impl System {
    /// Standard input, if scripts may read it.
    pub fn input(&self) -> Result<RefMut<'_, OpenFile>> {
        self.require(Allow::READ, ACTION)?;
        self.opened_input()
    }

    /// A script's next line of input without its line end, or `None` at the end.
    pub fn read_line(&self, meter: &dyn Meter) -> Result<Option<String>> {
        self.require(Allow::READ, ACTION)?;
        self.next_line(meter)
    }

    /// The next line of source for the prompt, which needs no permission. `prompt` is shown
    /// only on a terminal. After a line that is not UTF-8 the next can still be read.
    pub fn read_prompt_line(&mut self, prompt: &str, meter: &dyn Meter) -> Result<Option<String>> {
        if !std::mem::replace(&mut self.input.serves_prompt, true) {
            let mut peeker = Peeker::default();
            self.opened_input()?.ration = Some(Box::new(move |file| peeker.line_length(file)));
        }
        if self.input_is_terminal() {
            self.write(Stream::Output, prompt)?;
        }
        Ok(self.next_line(meter)?.map(|line| line.replace('\r', "\n")))
    }

    pub fn input_is_terminal(&self) -> bool {
        let file = self.input.file.borrow();
        file.as_ref().map_or_else(|| io::stdin().is_terminal(), |open| open.file.is_terminal())
    }

    /// Whether a program that is given no input may have the engine's.
    pub(super) fn lend_input(&self) -> Result<bool> {
        if let Some(open) = &mut *self.input.file.borrow_mut() {
            open.give_back()?;
        }
        let holds_statements = self.input.serves_prompt && !self.input_is_terminal();
        Ok(self.allow.contains(Allow::READ) && !holds_statements)
    }

    /// Whether bytes were taken from standard input that no script has had yet.
    pub fn input_is_read_ahead(&self) -> bool {
        self.input.file.borrow().as_ref().is_some_and(OpenFile::is_read_ahead)
    }

    fn opened_input(&self) -> Result<RefMut<'_, OpenFile>> {
        let mut file = self.input.file.borrow_mut();
        if file.is_none() {
            let copy = io::stdin().as_fd().try_clone_to_owned();
            *file = Some(OpenFile::new(copy.map_err(|error| failed(ACTION, &error))?.into(), NAME));
        }
        Ok(RefMut::map(file, |file| file.as_mut().expect("it has been opened")))
    }

    fn next_line(&self, meter: &dyn Meter) -> Result<Option<String>> {
        let line = self.opened_input()?.line(self, meter)?.map(str::to_owned);
        if line.is_some() && self.column(Stream::Output) > 0 && self.input_is_terminal() {
            self.line_was_echoed();
        }
        Ok(line)
    }
}

/// Looks at the next bytes of a file or pipe, and leaves them there.
#[derive(Default)]
struct Peeker {
    /// A pipe of our own, into which the bytes waiting in a piped input are copied.
    #[cfg(target_os = "linux")]
    mirror: Option<(io::PipeReader, io::PipeWriter)>,
}

impl Peeker {
    /// How many bytes can be read without passing a line end: one, if there is no telling.
    fn line_length(&mut self, file: &File) -> usize {
        let mut bytes = [0; 4 << 10];
        let count = self.peek(file, &mut bytes).unwrap_or(0);
        memchr::memchr(b'\n', &bytes[..count]).map_or(count.max(1), |end| end + 1)
    }

    fn peek(&mut self, mut file: &File, bytes: &mut [u8]) -> io::Result<usize> {
        match file.stream_position() {
            Ok(position) => file.read_at(bytes, position),
            #[cfg(target_os = "linux")]
            Err(_) => {
                use nix::fcntl::{SpliceFFlags, tee};
                let (reader, writer) = match &mut self.mirror {
                    Some(mirror) => mirror,
                    unopened => unopened.insert(io::pipe()?),
                };
                let count = tee(file, writer, bytes.len(), SpliceFFlags::SPLICE_F_NONBLOCK)?;
                io::Read::read_exact(reader, &mut bytes[..count]).map(|()| count)
            }
            #[cfg(not(target_os = "linux"))]
            Err(error) => Err(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::os::fd::OwnedFd;

    use super::*;
    use crate::diagnostic::Cause;
    use crate::host::tests::Budget;

    fn reading(input: impl Into<OwnedFd>, allow: Allow) -> System {
        let mut system = System::new(allow);
        system.input.file.get_mut().replace(OpenFile::new(input.into().into(), NAME));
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
        let system = reading(piped(b"\n\xff\nlast"), Allow::READ);
        let next = || system.read_line(&Budget::ample());
        assert_eq!(next().unwrap().unwrap(), "");
        assert_eq!(next().unwrap_err().message, "line 2 of standard input is not UTF-8");
        assert_eq!(next().unwrap().unwrap(), "last");
        assert_eq!(next().unwrap(), None);
    }

    #[test]
    fn the_deadline_ends_a_wait() {
        let (reader, _writer) = io::pipe().unwrap();
        let budget = Budget { bytes: 1, charges: 2.into() };
        let error = reading(reader, Allow::READ).read_line(&budget).unwrap_err();
        assert_eq!(error.cause, Cause::Time);
    }
}
