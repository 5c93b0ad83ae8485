//! The engine's source text, as the reader sees it.

use crate::q::read::{self, Language};
use crate::q::support::control;
use crate::raw::*;

pub struct Reading<'a> {
    cx: &'a mut Runtime,
    input: Input,
    /// What a terminal shows before the next line.
    prompt: String,
    /// For the text that a macro gave, the call that takes the blame.
    origin: Option<(Source, Span)>,
}

impl<'a> Reading<'a> {
    pub fn new(cx: &'a mut Runtime, input: Input, origin: Option<(Source, Span)>) -> Self {
        Self { cx, input, prompt: String::new(), origin }
    }

    pub fn at_prompt(cx: &'a mut Runtime, input: Input, number: usize) -> Self {
        Self { prompt: format!("Q{number}> "), ..Self::new(cx, input, None) }
    }
}

impl AsRef<Runtime> for Reading<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl read::Input for Reading<'_> {
    fn text(&self) -> &str {
        self.input.text(self.cx)
    }

    fn more(&mut self, is_within_statement: bool) -> Result<bool> {
        let continued = format!("{:>1$} ", "...", self.prompt.len().saturating_sub(1));
        self.input.more(self.cx, if is_within_statement { &continued } else { &self.prompt })
    }

    fn is_terminal(&self) -> bool {
        self.input.is_terminal(self.cx)
    }

    fn datum(&mut self, language: Language, offset: usize) -> Result<usize> {
        let end = control::dialect(self.cx, language.name())
            .and_then(|id| self.cx.datum_end(id, self.input, offset));
        end.map_err(|error| error.at(self.locate(Span::new(offset, offset))))
    }

    fn include(&mut self, span: Span, path: &str, indent: usize) -> Result<()> {
        self.input.source().include(self.cx, span, path, indent, '#')
    }

    fn locate(&self, span: Span) -> Location {
        let (source, span) = self.origin.unwrap_or((self.input.source(), span));
        source.locate(self.cx, span)
    }
}
