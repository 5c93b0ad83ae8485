//! Where each part of a source came from, once other files have been put into its text.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, Location, Result, Span};

/// How deep inclusions may nest. A file that includes itself ends here.
const MOST_LEVELS: usize = 64;

pub(crate) struct Inclusions {
    /// The first is the source as it was written.
    files: Vec<File>,
    /// In order, and with no gaps.
    pieces: Vec<Piece>,
}

struct File {
    name: String,
    text: String,
    level: usize,
}

/// From `start` on, the source is `file` from `offset` on.
#[derive(Clone, Copy)]
struct Piece {
    start: usize,
    file: usize,
    offset: usize,
}

impl Inclusions {
    pub fn new(name: &str, text: &str) -> Self {
        let files = vec![File { name: name.to_owned(), text: text.to_owned(), level: 0 }];
        Self { files, pieces: vec![Piece { start: 0, file: 0, offset: 0 }] }
    }

    /// Notes that the source has grown.
    pub fn append(&mut self, more: &str) {
        self.files[0].text.push_str(more);
    }

    pub fn size(&self) -> usize {
        self.files.iter().map(|file| file.text.len()).sum::<usize>() + size_of_val(&self.pieces[..])
    }

    fn piece_at(&self, at: usize) -> Piece {
        let piece = self.pieces[self.pieces.partition_point(|piece| piece.start <= at) - 1];
        Piece { start: at, offset: piece.offset + at - piece.start, ..piece }
    }

    pub fn name_at(&self, at: usize) -> &str {
        &self.files[self.piece_at(at).file].name
    }

    pub fn locate(&self, span: Span) -> Location {
        let (first, last) = (self.piece_at(span.range().start), self.piece_at(span.range().end));
        let File { name, text, .. } = &self.files[first.file];
        let end = if last.file == first.file { last.offset } else { text.len() };
        Location::find(name, text, Span::new(first.offset, end.max(first.offset)))
    }

    /// Puts the first `length` bytes of a file in place of part of the source, and indents their
    /// later lines.
    pub fn include(
        &mut self,
        source: &mut String,
        place: Range<usize>,
        file: (String, String),
        length: usize,
        indent: usize,
    ) -> Result<()> {
        let (name, text) = file;
        let after = self.piece_at(place.end);
        let level = self.files[self.piece_at(place.start).file].level + 1;
        if level > MOST_LEVELS {
            let error = Diagnostic::syntax(format!("inclusions nest more than {MOST_LEVELS} deep"));
            return Err(error.with_help(format!("does {name} include itself?")));
        }
        let (mut inserted, mut pieces, mut offset) = (String::new(), Vec::new(), 0);
        for line in text[..length].split_inclusive('\n') {
            inserted.extend(std::iter::repeat_n(' ', if offset == 0 { 0 } else { indent }));
            if offset == 0 || indent > 0 {
                pieces.push(Piece {
                    start: place.start + inserted.len(),
                    file: self.files.len(),
                    offset,
                });
            }
            inserted.push_str(line);
            offset += line.len();
        }
        let later =
            self.pieces.split_off(self.pieces.partition_point(|piece| piece.start <= place.end));
        self.pieces.retain(|piece| piece.start < place.start);
        let moved =
            |piece: Piece| Piece { start: piece.start - place.len() + inserted.len(), ..piece };
        self.pieces.extend(pieces.into_iter().chain([after].into_iter().chain(later).map(moved)));
        source.replace_range(place, &inserted);
        self.files.push(File { name, text, level });
        Ok(())
    }
}
