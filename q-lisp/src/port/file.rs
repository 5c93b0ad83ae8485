//! Ports on files. An input port holds one piece of its file at a time.

use std::cell::RefCell;

use q_core::host::{self, OpenFile};
use q_core::raw::*;

use super::{Medium, Port, State};

pub(super) struct PortFile {
    name: String,
    /// Empty once the port is closed.
    open: RefCell<Option<OpenFile>>,
    /// The number of the line that the latest piece is from.
    line: usize,
}

impl Port {
    pub fn reading_file(cx: &Runtime, path: &str) -> Result<Port> {
        let file = cx.system().open(path, cx)?;
        if !file.is_regular() && cx.system().metadata(path)?.is_dir() {
            let message = format!("cannot read {path}: Is a directory");
            return Err(Diagnostic::new(Cause::File, message));
        }
        Port::on_file(cx, Medium::InputFile, path, Some(file))
    }

    pub fn writing_file(cx: &Runtime, path: &str, file: OpenFile) -> Result<Port> {
        Port::on_file(cx, Medium::OutputFile, path, Some(file))
    }

    /// A port that only names a file, and is closed from the start.
    pub fn naming_file(cx: &Runtime, path: &str) -> Result<Port> {
        Port::on_file(cx, Medium::InputFile, path, None)
    }

    fn on_file(cx: &Runtime, medium: Medium, path: &str, file: Option<OpenFile>) -> Result<Port> {
        let is_open = file.is_some();
        let file = Some(Box::new(PortFile { name: path.into(), open: file.into(), line: 1 }));
        let port = Port::with(cx, State { is_open, file, ..State::new(medium, String::new()) });
        port.count_text(cx, 0)?;
        Ok(port)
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
        heap: &Heap,
        action: impl FnOnce(&mut OpenFile) -> Result<T>,
    ) -> Result<T> {
        let mut open = self.state(heap).file.as_ref().map(|file| file.open.borrow_mut());
        action(open.as_deref_mut().and_then(Option::as_mut).ok_or_else(super::closed)?)
    }

    /// More of the file, or `None` at its end.
    pub(super) fn next_piece(self, cx: &mut Runtime) -> Result<Option<String>> {
        let (line, piece) = self.with_file(cx, |file| {
            Ok((file.line_number(), file.piece(cx.system(), cx)?.map(str::to_owned)))
        })?;
        if let (Some(file), Some(_)) = (&mut self.state_mut(cx).file, &piece) {
            file.line = line;
        }
        Ok(piece)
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
