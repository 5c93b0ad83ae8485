//! Places in source text.

use std::fmt;
use std::ops::Range;

/// A range of bytes in one source text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Sources are refused from 4 GB up, so their offsets fit.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place in a script. Lines and columns count from 1, and columns count characters.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name that the source was given.
    pub file: String,
    /// The line of the first character.
    pub line: u32,
    /// The column of the first character.
    pub column: u32,
    /// The line of the last character.
    pub end_line: u32,
    /// The column just after the last character.
    pub end_column: u32,
    /// The first line, or the part of it near the place if it is long.
    pub(crate) excerpt: String,
    /// The bytes of `excerpt` to mark.
    pub(crate) marked: Range<usize>,
}

/// How many characters an excerpt keeps before the place, and from the place on.
const CONTEXT_BEFORE: usize = 60;
const CONTEXT_FROM: usize = 100;

/// Stands for the text that was cut.
pub(super) const ELLIPSIS: &str = "...";

impl Location {
    /// Finds `span` in `text`, whose lines end in `\n`. A span that is reversed, splits a
    /// character or runs past the end is moved to the nearest place that exists.
    pub(crate) fn find(file: &str, text: &str, span: Span) -> Location {
        // A last newline starts no line, so the end of the text is on the line before it.
        let text = text.strip_suffix('\n').unwrap_or(text);
        let start = text.floor_char_boundary(span.start as usize);
        let end = text.ceil_char_boundary(span.end as usize).max(start);
        let (head, tail) = text.split_at(start);
        let before = last_line(head);
        let from = tail.split_once('\n').map_or(tail, |(line, _)| line);

        let covered = &text[start..end];
        let covered = covered.strip_suffix('\n').unwrap_or(covered);
        let line = 1 + newlines(head);
        let (excerpt, marked) = excerpt(before, from, covered.len());
        Location {
            file: file.to_owned(),
            line,
            column: column_after(before),
            end_line: line + newlines(covered),
            end_column: column_after(last_line(&text[..start + covered.len()])),
            excerpt,
            marked,
        }
    }

    /// The excerpt's text before the place, at it, and after it.
    pub(crate) fn pieces(&self) -> Option<[&str; 3]> {
        let (line, Range { start, end }) = (&self.excerpt, self.marked.clone());
        Some([line.get(..start)?, line.get(start..end)?, line.get(end..)?])
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

fn last_line(text: &str) -> &str {
    text.rsplit_once('\n').map_or(text, |(_, line)| line)
}

fn newlines(text: &str) -> u32 {
    text.bytes().filter(|&byte| byte == b'\n').count() as u32
}

fn column_after(text: &str) -> u32 {
    1 + text.chars().count() as u32
}

/// Joins the two halves of a line, each cut to size, and marks `length` bytes of the second.
fn excerpt(before: &str, from: &str, length: usize) -> (String, Range<usize>) {
    let mut excerpt = match before.char_indices().nth_back(CONTEXT_BEFORE - 1) {
        Some((cut, _)) if cut > ELLIPSIS.len() => [ELLIPSIS, &before[cut..]].concat(),
        _ => before.to_owned(),
    };
    let kept = from.char_indices().nth(CONTEXT_FROM).map_or(from.len(), |(cut, _)| cut);
    let marked = excerpt.len()..excerpt.len() + length.min(kept);
    excerpt.push_str(&from[..kept]);
    if kept < from.len() {
        excerpt.push_str(ELLIPSIS);
    }
    (excerpt, marked)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(text: &str, start: usize, end: usize) -> Location {
        Location::find("f", text, Span::new(start, end))
    }

    #[test]
    fn columns_count_characters() {
        let place = find("a\néé bc\nd", 7, 9);
        assert_eq!(place.to_string(), "f:2:4");
        assert_eq!((place.end_line, place.end_column), (2, 6));
        assert_eq!(&place.excerpt[place.marked], "bc");
    }

    #[test]
    fn only_the_first_of_several_lines_is_marked() {
        let place = find("x (a\n b)\ny", 2, 8);
        assert_eq!((place.end_line, place.end_column), (2, 4));
        assert_eq!(&place.excerpt[place.marked], "(a");
    }

    #[test]
    fn the_end_of_the_text_is_on_its_last_line() {
        assert_eq!(find("a\n(b\n", 5, 5).to_string(), "f:2:3");
    }

    #[test]
    fn a_long_line_is_cut_around_the_place() {
        let side = "é".repeat(5000);
        let place = find(&format!("{side}here{side}"), 10_000, 10_004);
        assert_eq!(place.column, 5001);
        assert!(place.excerpt.len() < 400);
        assert_eq!(&place.excerpt[place.marked], "here");
    }
}
