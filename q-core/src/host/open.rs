//! An open file, read as UTF-8 a line or a character at a time.
//!
//! What is written to a regular file waits in the system's one buffer, which is emptied before
//! anything else looks at a file. So a script never sees a file that lacks what it has written.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::sync::Arc;

use super::writing::Pending;
use super::{System, failed, wait};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const LONGEST_PIECE: usize = 4 << 10;
const MOST_OPEN_FILES: usize = 256;

/// Says how much of a file may be read ahead, where that is not all that there is.
type Ration = Box<dyn FnMut(&File) -> usize + Send>;

pub struct OpenFile {
    pub(super) file: Arc<File>,
    name: Arc<str>,
    /// Those from `start` on have been read from the file, but not given out.
    bytes: Vec<u8>,
    start: usize,
    /// How many bytes and lines have been given out.
    passed: usize,
    lines: usize,
    is_regular: bool,
    pub(super) ration: Option<Ration>,
    pub(super) pending: Option<Pending>,
    /// Its share in the count of the engine's open files.
    ticket: Option<Arc<()>>,
}

/// Bytes on their way to a regular file.
pub(super) struct Unwritten {
    file: Arc<File>,
    name: Arc<str>,
    bytes: Vec<u8>,
}

impl Unwritten {
    pub fn send(self) -> Result<()> {
        let sent = (&*self.file).write_all(&self.bytes);
        sent.map_err(|error| failed(format_args!("write {}", self.name), &error))
    }
}

impl System {
    /// Whether so many files have been left open since the last look that a full collection should
    /// look for those that scripts have dropped.
    pub(crate) fn wants_files_collected(&self) -> bool {
        let before = self.open_files_judged.get().min(self.open_count());
        self.open_count() - before > (MOST_OPEN_FILES.saturating_sub(before) / 4).max(8)
    }

    pub(crate) fn note_files_collected(&self) {
        self.open_files_judged.set(self.open_count());
    }

    fn open_count(&self) -> usize {
        self.open_files.get().map_or(0, Arc::strong_count)
    }

    /// Opens a file that a script may keep, unless it has too many. They are the host's descriptors.
    pub(super) fn counted(
        &self,
        name: &str,
        open: impl FnOnce() -> Result<File>,
    ) -> Result<OpenFile> {
        // Those that have been closed since the last look make no room for more.
        self.open_files_judged.set(self.open_files_judged.get().min(self.open_count()));
        let ticket = Arc::clone(self.open_files.get_or_init(Arc::default));
        if Arc::strong_count(&ticket) > MOST_OPEN_FILES + 1 && !self.owns_process {
            let message = format!("cannot open {name}: {MOST_OPEN_FILES} files are open already");
            return Err(Diagnostic::new(Cause::File, message).with_help("close each after use"));
        }
        let mut file = OpenFile::new(open()?, name);
        file.ticket = Some(ticket);
        Ok(file)
    }
}

impl OpenFile {
    pub(super) fn new(file: File, name: &str) -> Self {
        Self {
            is_regular: file.metadata().is_ok_and(|metadata| metadata.is_file()),
            file: Arc::new(file),
            name: name.into(),
            bytes: Vec::new(),
            start: 0,
            passed: 0,
            lines: 0,
            ration: None,
            pending: None,
            ticket: None,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a file on a disk, so that reading it never waits.
    pub fn is_regular(&self) -> bool {
        self.is_regular
    }

    /// The number of the line that is read next.
    pub fn line_number(&self) -> usize {
        self.lines + 1
    }

    /// The rest of the line with its end, or the first part of that if it is long. Bytes that are
    /// not UTF-8 end a piece and fail the next call, after which reading can go on.
    pub fn piece(&mut self, system: &System, meter: &dyn Meter) -> Result<Option<&str>> {
        self.skip_mark(system, meter)?;
        let length = loop {
            let near = &self.ahead()[..self.ahead().len().min(LONGEST_PIECE)];
            let length = near.len();
            if let Some(end) = memchr::memchr(b'\n', near) {
                break end + 1;
            }
            if length == LONGEST_PIECE || !self.fill(system, meter)? {
                break length;
            }
        };
        let Some(chunk) = self.ahead()[..length].utf8_chunks().next() else { return Ok(None) };
        let (start, valid, invalid) = (self.start, chunk.valid().len(), chunk.invalid().len());
        self.lines += usize::from(chunk.valid().ends_with('\n'));
        self.pass(if valid > 0 { valid } else { invalid }, meter)?;
        let piece = str::from_utf8(&self.bytes[start..self.start]);
        piece.map(Some).map_err(|_| not_text(&self.name, self.line_number()))
    }

    /// The next line without its `\n` or `\r\n`. After one that is not UTF-8, reading can go on.
    pub fn line(&mut self, system: &System, meter: &dyn Meter) -> Result<Option<&str>> {
        self.skip_mark(system, meter)?;
        let mut searched = 0;
        let length = loop {
            if let Some(end) = memchr::memchr(b'\n', &self.ahead()[searched..]) {
                break searched + end + 1;
            }
            searched = self.ahead().len();
            if !self.fill(system, meter)? {
                break searched;
            }
        };
        if length == 0 {
            return Ok(None);
        }
        let start = self.start;
        self.pass(length, meter)?;
        self.lines += 1;
        let line = &self.bytes[start..self.start];
        let line =
            line.strip_suffix(b"\n").map_or(line, |text| text.strip_suffix(b"\r").unwrap_or(text));
        str::from_utf8(line).map(Some).map_err(|_| not_text(&self.name, self.lines))
    }

    /// Gives back the memory that a long line took.
    #[inline]
    pub fn shrink(&mut self) {
        if self.bytes.capacity() > 4 * wait::CHUNK {
            self.bytes.drain(..std::mem::take(&mut self.start));
            self.bytes.shrink_to_fit();
        }
    }

    /// The next character, which is passed only if `takes`.
    pub fn char(
        &mut self,
        takes: bool,
        system: &System,
        meter: &dyn Meter,
    ) -> Result<Option<char>> {
        self.skip_mark(system, meter)?;
        loop {
            let first = &self.ahead()[..self.ahead().len().min(char::MAX.len_utf8())];
            if let Some(c) =
                first.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next())
            {
                if takes {
                    self.lines += usize::from(c == '\n');
                    self.pass(c.len_utf8(), meter)?;
                }
                return Ok(Some(c));
            }
            let is_wrong = str::from_utf8(first).is_err_and(|error| error.error_len().is_some());
            if is_wrong || !self.fill(system, meter)? {
                let is_over = self.ahead().is_empty();
                return if is_over { Ok(None) } else { Err(not_text(&self.name, self.lines + 1)) };
            }
        }
    }

    /// Up to so many bytes, and none only at the end. They are passed only if `takes`.
    pub fn bytes(
        &mut self,
        most: usize,
        takes: bool,
        system: &System,
        meter: &dyn Meter,
    ) -> Result<&[u8]> {
        if self.ahead().is_empty() {
            self.fill(system, meter)?;
        }
        let (start, count) = (self.start, self.ahead().len().min(most));
        self.pass(if takes { count } else { 0 }, meter)?;
        Ok(&self.bytes[start..start + count])
    }

    /// Whether a read is sure not to wait.
    pub fn is_ready(&self) -> bool {
        self.is_regular || self.is_read_ahead() || wait::is_readable(&self.file)
    }

    /// All that is left, unchecked.
    pub fn rest(&mut self, system: &System, meter: &dyn Meter) -> Result<Vec<u8>> {
        let mut rest = std::mem::take(&mut self.bytes);
        rest.drain(..std::mem::take(&mut self.start));
        system.flush()?;
        let mut count = rest.len();
        loop {
            wait::charge(self.passed, count, meter)?;
            self.passed += count;
            count = wait::read(&self.file, &mut rest, wait::CHUNK, self.reading(), meter)?;
            if count == 0 {
                rest.shrink_to_fit();
                return Ok(rest);
            }
        }
    }

    /// All that is left, as text.
    pub fn text(&mut self, system: &System, meter: &dyn Meter) -> Result<String> {
        self.skip_mark(system, meter)?;
        decode(self.rest(system, meter)?, &self.name, self.lines)
    }

    pub fn write(&mut self, bytes: &[u8], system: &System, meter: &dyn Meter) -> Result<()> {
        if !self.is_regular || bytes.len() >= wait::CHUNK {
            system.flush()?;
            self.give_back()?;
            return wait::write(&self.file, bytes, format_args!("write {}", self.name), meter);
        }
        self.give_back()?;
        system.note_change();
        let unwritten = &mut *system.unwritten.borrow_mut();
        let is_done = |last: &mut Unwritten| {
            !Arc::ptr_eq(&last.file, &self.file) || last.bytes.len() + bytes.len() > wait::CHUNK
        };
        unwritten.take_if(is_done).map_or(Ok(()), Unwritten::send)?;
        let new =
            || Unwritten { file: self.file.clone(), name: self.name.clone(), bytes: Vec::new() };
        unwritten.get_or_insert_with(new).bytes.extend_from_slice(bytes);
        Ok(())
    }

    pub fn seek(&mut self, to: SeekFrom, system: &System) -> Result<()> {
        system.flush_file()?;
        self.give_back()?;
        let action = format_args!("seek in {}", self.name);
        self.passed = (&*self.file).seek(to).map_err(|error| failed(action, &error))? as usize;
        Ok(())
    }

    /// The offset of the next byte to be read or written in a regular file.
    pub fn offset(&self, system: &System) -> Result<u64> {
        system.flush_file()?;
        let reached = (&*self.file).stream_position();
        let reached = reached.map_err(|error| failed(self.reading(), &error))?;
        Ok(reached.saturating_sub(self.ahead().len() as u64))
    }

    /// How many bytes a regular file has.
    pub fn length(&self, system: &System) -> Result<u64> {
        system.flush_file()?;
        Ok(self.file.metadata().map_err(|error| failed(self.reading(), &error))?.len())
    }

    /// Moves a regular file back over what was read ahead.
    pub(super) fn give_back(&mut self) -> Result<()> {
        if self.is_regular && !self.ahead().is_empty() {
            let moved = (&*self.file).seek_relative(-(self.ahead().len() as i64));
            moved.map_err(|error| failed(self.reading(), &error))?;
            self.start = self.bytes.len();
        }
        Ok(())
    }

    pub(super) fn is_read_ahead(&self) -> bool {
        !self.ahead().is_empty()
    }

    fn ahead(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    fn pass(&mut self, count: usize, meter: &dyn Meter) -> Result<()> {
        let before = self.passed;
        (self.start, self.passed) = (self.start + count, before + count);
        meter.charge(1)?;
        if count > 64 { wait::charge(before, count, meter) } else { Ok(()) }
    }

    #[inline]
    fn skip_mark(&mut self, system: &System, meter: &dyn Meter) -> Result<()> {
        if self.passed > 0 {
            return Ok(());
        }
        while self.ahead().len() < BYTE_ORDER_MARK.len()
            && BYTE_ORDER_MARK.starts_with(self.ahead())
            && self.fill(system, meter)?
        {}
        if self.ahead().starts_with(BYTE_ORDER_MARK) {
            self.pass(BYTE_ORDER_MARK.len(), meter)?;
        }
        Ok(())
    }

    /// Reads more, and tells whether there was any. All output is sent first.
    fn fill(&mut self, system: &System, meter: &dyn Meter) -> Result<bool> {
        system.flush()?;
        meter.charge(0)?;
        self.bytes.drain(..std::mem::take(&mut self.start));
        let most = match &mut self.ration {
            Some(ration) => {
                wait::until_ready(&self.file, nix::poll::PollFlags::POLLIN, meter)?;
                ration(&self.file)
            }
            None => wait::CHUNK,
        };
        let action = self.reading();
        Ok(wait::read(&self.file, &mut self.bytes, most, action, meter)? > 0)
    }

    fn reading(&self) -> String {
        format!("read {}", self.name)
    }
}

/// Checks that bytes, which follow so many lines of what is named, are UTF-8.
pub fn decode(bytes: Vec<u8>, name: &str, lines: usize) -> Result<String> {
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        not_text(name, lines + 1 + memchr::memchr_iter(b'\n', valid).count())
    })
}

fn not_text(name: &str, line: usize) -> Diagnostic {
    Diagnostic::new(Cause::Read, format!("line {line} of {name} is not UTF-8"))
}
