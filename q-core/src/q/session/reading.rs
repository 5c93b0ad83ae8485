//! The engine's source text and names, as the reader and the parser see them.

use crate::q::ast::{Home, Sort};
use crate::q::read::{self, Language};
use crate::q::support::control;
use crate::q::{library, not_built, parse, state};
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

    fn locate(&self, span: Span) -> Location {
        let (source, span) = self.origin.unwrap_or((self.input.source(), span));
        source.locate(self.cx, span)
    }
}

pub struct Names<'a> {
    pub cx: &'a mut Runtime,
    pub source: Source,
}

impl AsRef<Runtime> for Names<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl parse::Surroundings for Names<'_> {
    fn top_level(&self, name: &str) -> Option<Sort> {
        state::sort_of(self.cx, state::find(self.cx, name)?)
    }

    fn library(&mut self, name: &str) -> Option<(Sort, Home)> {
        if let Some(sort) = library::sort_of(name) {
            return Some((sort, Home::Builtin));
        }
        let is_hosts =
            || self.cx.find_symbol(name).and_then(|name| self.cx.host_global(name)).is_some();
        if library::is_not_built(name) && !is_hosts() {
            return None;
        }
        let function = state::foreign(self.cx, name).ok()??.value()?.as_procedure();
        let sort = function.map_or(Sort::Value, |function| {
            Sort::Function(library::shape_of(function.arity(self.cx), 0))
        });
        Some((sort, Home::Foreign))
    }

    fn unknown(&self, name: &str, locals: &mut dyn Iterator<Item = &str>) -> Diagnostic {
        if library::is_not_built(name) {
            return not_built(&format!("`{name}`"));
        }
        let error = Diagnostic::new(Cause::UnboundVariable, format!("unknown name `{name}`"));
        let declared = state::names(self.cx);
        let mut candidates: Vec<&str> = locals.collect();
        candidates.sort_unstable();
        candidates.extend(declared.iter().map(String::as_str));
        library::names().for_each(|builtin| candidates.push(builtin));
        match nearest(name, candidates) {
            Some(near) => error.with_help(format!("did you mean `{near}`?")),
            None => error.with_help(format!(
                "`:{name} = ...` declares it; running a program is not built yet"
            )),
        }
    }

    fn locate(&self, span: Span) -> Location {
        self.source.locate(self.cx, span)
    }
}
