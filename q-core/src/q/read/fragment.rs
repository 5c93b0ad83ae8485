//! Unresolved code, as macros take and give it.
//!
//! A fragment is text, so that it serves as a quoted word too. Marks beside the text say which
//! stretches are one operand when it is read as code.

use super::{Tree, advance_column};
use crate::diagnostic::Span;

#[derive(Debug, Clone, Default)]
pub struct Fragment {
    pub text: String,
    /// In order of their starts, outer ones first.
    pub inserted: Vec<Inserted>,
    /// The column at which the text was written, for the layout of its later lines.
    column: usize,
}

/// A stretch of text that is read as if it were in parentheses.
#[derive(Debug, Clone, Copy)]
pub struct Inserted {
    pub span: Span,
    pub(super) column: usize,
}

impl Fragment {
    /// Appends `other` as one operand.
    pub fn push_operand(&mut self, other: &Fragment) {
        let start = self.text.len();
        let whole = Span::new(0, other.text.len());
        let is_marked = other.inserted.first().is_some_and(|first| first.span == whole);
        let outer = (!is_marked).then_some(Inserted { span: whole, column: other.column });
        self.inserted.extend(outer.iter().chain(&other.inserted).map(|inner| {
            let range = inner.span.range();
            Inserted { span: Span::new(start + range.start, start + range.end), ..*inner }
        }));
        self.text.push_str(&other.text);
    }

    /// The bytes that it owns.
    pub fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.inserted[..])
    }
}

impl Tree {
    pub fn fragment(&self, span: Span) -> Fragment {
        let text = self.text(span).to_owned();
        let first = self.inserted.partition_point(|inner| inner.span.start < span.start);
        let inserted = self.inserted[first..]
            .iter()
            .take_while(|inner| inner.span.start < span.end)
            .filter(|inner| inner.span.end <= span.end)
            .map(|inner| {
                let (start, end) = (inner.span.start - span.start, inner.span.end - span.start);
                Inserted { span: Span { start, end }, ..*inner }
            })
            .collect();
        let before = &self.text[..span.range().start - self.start];
        let column = if text.contains('\n') { advance_column(self.column, before) } else { 0 };
        Fragment { text, inserted, column }
    }
}
