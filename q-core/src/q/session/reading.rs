//! The engine's source text and names, as the reader and the parser see them.

use crate::q::ast::{Home, Sort};
use crate::q::module::{self, Module};
use crate::q::read::{self, Language};
use crate::q::support::control;
use crate::q::{library, parse, state};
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

pub struct Names<'a> {
    pub cx: &'a mut Runtime,
    pub source: Source,
    /// Whether each name that has been asked about is a program's.
    pub programs: foldhash::HashMap<String, bool>,
    /// A limit that ended the search for a name.
    pub stop: Option<Diagnostic>,
}

impl AsRef<Runtime> for Names<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl parse::Surroundings for Names<'_> {
    fn top_level(&self, name: &str) -> Option<Sort> {
        module::sort_of(self.cx, Module::of(self.cx, self.source).find(self.cx, name)?)
    }

    fn library(&mut self, name: &str) -> Option<(Sort, Home)> {
        if let Some(sort) = library::sort_of(name) {
            return Some((sort, Home::Builtin));
        }
        let found = state::foreign(self.cx, name).map_err(|error| {
            self.stop = self.stop.take().or(error.cause.is_fatal().then_some(error));
        });
        let value = found.ok()??.value()?;
        Some((Sort::of_foreign(self.cx, value), Home::Foreign))
    }

    fn is_program(&mut self, name: &str) -> bool {
        *self.programs.entry(name.to_owned()).or_insert_with(|| self.cx.system().has_program(name))
    }

    fn is_file(&self, name: &str) -> bool {
        self.cx.system().exists(name).unwrap_or(false)
    }

    fn unknown(
        &mut self,
        name: &str,
        locals: &mut dyn Iterator<Item = &str>,
    ) -> Result<Diagnostic> {
        let error = Diagnostic::new(Cause::UnboundVariable, format!("unknown name `{name}`"));
        if self.is_program(name) {
            return Ok(error.with_help(format!(
                "`:{name} = ...` declares it; to run the program, write `({name} ...)`"
            )));
        }
        let declared = Module::of(self.cx, self.source).names(self.cx);
        let mut candidates: Vec<&str> = locals.collect();
        candidates.sort_unstable();
        candidates.extend(declared.iter().map(String::as_str));
        library::names().for_each(|builtin| candidates.push(builtin));
        self.cx.charge(candidates.len() * (10 + name.len().min(64)))?;
        Ok(match nearest(name, candidates) {
            Some(near) => error.with_help(format!("did you mean `{near}`?")),
            None if self.cx.system().allowed().contains(crate::Allow::READ | crate::Allow::RUN) => {
                error.with_help(format!(
                    "no program or file has this name either; `:{name} = ...` declares it"
                ))
            }
            None => error.with_help(format!(
                "`:{name} = ...` declares it; a program or file needs the run or read permission"
            )),
        })
    }

    fn locate(&self, span: Span) -> Location {
        self.source.locate(self.cx, span)
    }
}
