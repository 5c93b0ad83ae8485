//! Ports on files. An input port holds one piece of its file at a time.

use std::cell::RefCell;
use std::io::SeekFrom;

use q_core::raw::host::{self, OpenFile};
use q_core::raw::*;

use super::{FIRST, Medium, Port, State, Unit};

const INPUT: Medium = Medium::File { reads: true, writes: false };

/// How the characters of a file are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Latin1,
}

impl Encoding {
    pub fn latin1(bytes: &[u8]) -> String {
        bytes.iter().copied().map(char::from).collect()
    }
}

pub(super) struct PortFile {
    name: String,
    /// Empty once the port is closed.
    open: RefCell<Option<OpenFile>>,
    /// The number of the line that the latest piece is from.
    line: usize,
    encoding: Encoding,
    /// What the elements are like, if the port is binary.
    pub unit: Unit,
}

impl Port {
    pub fn reading_file(cx: &Runtime, path: &str) -> Result<Port> {
        let file = cx.system().open(path, cx)?;
        if !file.is_regular() && cx.system().metadata(path)?.is_dir() {
            let message = format!("cannot read {path}: Is a directory");
            return Err(Diagnostic::new(Cause::File, message));
        }
        Port::on_file(cx, INPUT, path, Some(file))
    }

    pub fn writing_file(cx: &Runtime, path: &str, file: OpenFile) -> Result<Port> {
        Port::on_file(cx, Medium::File { reads: false, writes: true }, path, Some(file))
    }

    /// A port that both reads and writes, at one position.
    pub fn updating_file(cx: &Runtime, path: &str, file: OpenFile) -> Result<Port> {
        Port::on_file(cx, Medium::File { reads: true, writes: true }, path, Some(file))
    }

    /// A port that only names a file, and is closed from the start.
    pub fn naming_file(cx: &Runtime, path: &str) -> Result<Port> {
        Port::on_file(cx, INPUT, path, None)
    }

    fn on_file(cx: &Runtime, medium: Medium, path: &str, file: Option<OpenFile>) -> Result<Port> {
        let is_open = file.is_some();
        let file = Some(Box::new(PortFile {
            name: path.into(),
            open: file.into(),
            line: 1,
            encoding: Encoding::Utf8,
            unit: Unit::BYTE,
        }));
        let port = Port::with(cx, State { is_open, file, ..State::new(medium, String::new()) });
        port.count_text(cx, 0)?;
        Ok(port)
    }

    /// Says what the file of a port that has not been used yet holds: integers, or else text.
    pub fn set_format(self, heap: &mut Heap, encoding: Encoding, unit: Option<Unit>) {
        let state = self.state_mut(heap);
        state.bytes = unit.map(|_| Vec::new());
        if let Some(file) = &mut state.file {
            (file.encoding, file.unit) = (encoding, unit.unwrap_or(Unit::BYTE));
        }
    }

    pub fn encoding(self, heap: &Heap) -> Option<Encoding> {
        self.state(heap).file.as_ref().map(|file| file.encoding)
    }

    /// How far writing a text would move the port.
    pub fn encoded_length(self, heap: &Heap, text: &str) -> usize {
        if self.encoding(heap) == Some(Encoding::Utf8) { text.len() } else { text.chars().count() }
    }

    /// What Lisp knows the file by, or `NIL`. The port must be on a file.
    pub fn pathname(self) -> Value {
        self.0.get(FIRST)
    }

    pub fn set_pathname(self, heap: &Heap, pathname: Value) {
        if self.is_on_file(heap) {
            self.0.set(heap, FIRST, pathname);
        }
    }

    #[inline]
    pub(super) fn is_on_file(self, heap: &Heap) -> bool {
        self.state(heap).file.is_some()
    }

    /// The name by which the port's file was opened, if it is on one.
    pub fn file_name(self, heap: &Heap) -> Option<&str> {
        self.state(heap).file.as_ref().map(|file| file.name.as_str())
    }

    /// How far a port has come in its file, as in "line 3 of a.txt".
    pub fn place_in_file(self, heap: &Heap) -> Option<String> {
        self.state(heap).file.as_ref().map(|file| format!("line {} of {}", file.line, file.name))
    }

    /// The memory that an open file takes. Counting it also has the collector close forgotten
    /// files in good time.
    pub(super) fn file_size(self, heap: &Heap) -> usize {
        let state = self.state(heap);
        state.file.as_ref().map_or(0, |file| {
            size_of::<PortFile>() + file.name.len() + if state.is_open { host::CHUNK } else { 0 }
        })
    }

    pub(super) fn with_file<T>(
        self,
        cx: &Runtime,
        action: impl FnOnce(&mut OpenFile) -> Result<T>,
    ) -> Result<T> {
        let mut open = self.state(cx).file.as_ref().map(|file| file.open.borrow_mut());
        action(open.as_deref_mut().and_then(Option::as_mut).ok_or_else(|| self.closed(cx))?)
    }

    /// More of the file, or `None` at its end.
    pub(super) fn next_piece(self, cx: &mut Runtime) -> Result<Option<String>> {
        if self.encoding(cx) == Some(Encoding::Latin1) {
            return self.next_latin1_piece(cx);
        }
        let next = |file: &mut OpenFile| {
            Ok((file.line_number(), file.piece(cx.system(), cx)?.map(str::to_owned)))
        };
        let (line, piece) =
            self.with_file(cx, next).map_err(|error| cx.blame(error, self.into()))?;
        if let (Some(file), Some(_)) = (&mut self.state_mut(cx).file, &piece) {
            file.line = line;
        }
        Ok(piece)
    }

    fn next_latin1_piece(self, cx: &mut Runtime) -> Result<Option<String>> {
        const LONGEST: usize = 4 << 10;
        let piece = self.with_file(cx, |file| {
            let ahead = file.bytes(LONGEST, false, cx.system(), cx)?;
            let length =
                ahead.iter().position(|byte| *byte == b'\n').map_or(LONGEST, |end| end + 1);
            Ok(Encoding::latin1(file.bytes(length, true, cx.system(), cx)?))
        })?;
        let state = self.state_mut(cx);
        if let Some(file) = state.file.as_mut().filter(|_| !piece.is_empty()) {
            file.line += usize::from(state.text.ends_with('\n'));
        }
        Ok(Some(piece).filter(|piece| !piece.is_empty()))
    }

    pub(super) fn write_to_file(self, cx: &mut Runtime, text: &str) -> Result<()> {
        if !self.text(cx).is_empty() && self.with_file(cx, |file| Ok(file.is_regular()))? {
            let unread = self.encoded_length(cx, self.rest(cx));
            self.seek_in_file(cx, SeekFrom::Current(-(unread as i64)))?;
        }
        let write = |bytes: &[u8]| self.with_file(cx, |file| file.write(bytes, cx.system(), cx));
        if self.encoding(cx) == Some(Encoding::Utf8) {
            return write(text.as_bytes());
        }
        let refusal = |c| self.fault(cx, format!("Latin-1 does not have the character {c}"));
        let bytes = text.chars().map(|c| u8::try_from(c).map_err(|_| refusal(c)));
        write(&bytes.collect::<Result<Vec<u8>>>()?)
    }

    /// Moves in the file, and forgets the piece that has come.
    pub(super) fn seek_in_file(self, cx: &mut Runtime, to: SeekFrom) -> Result<()> {
        self.with_file(cx, |file| file.seek(to, cx.system()))?;
        let state = self.state_mut(cx);
        state.text.clear();
        state.position = 0;
        Ok(())
    }

    /// See [`OpenFile::follow`].
    pub fn follow_file(self, cx: &Runtime, path: Option<&str>) -> Result<()> {
        if !self.is_open(cx) {
            return Ok(());
        }
        self.with_file(cx, |file| file.follow(path, cx.system()))
    }

    pub fn close(self, cx: &mut Runtime) -> Result<()> {
        self.end(cx, OpenFile::close)
    }

    /// Closes the port, and as far as it can leaves its file as it was before it was opened.
    pub fn abandon(self, cx: &mut Runtime) -> Result<()> {
        self.end(cx, OpenFile::abandon)
    }

    fn end(
        self,
        cx: &mut Runtime,
        finish: fn(OpenFile, &host::System, &dyn Meter) -> Result<()>,
    ) -> Result<()> {
        let state = self.state_mut(cx);
        state.is_open = false;
        let Some(file) = state.file.as_ref().and_then(|file| file.open.take()) else {
            return Ok(());
        };
        let capacity = state.text.capacity();
        finish(file, cx.system(), cx)?;
        self.count_text(cx, capacity)
    }
}
