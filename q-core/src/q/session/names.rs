//! The engine's names, as the parser sees them.

use super::habits;
use crate::q::ast::{Home, Sort};
use crate::q::module::{self, Module};
use crate::q::parse::{self, Parsed, Unit};
use crate::q::read::Tree;
use crate::q::{library, state};
use crate::raw::*;

/// About how many bytes the trees and the IR take for each byte of source.
pub const BYTES_PER_BYTE: usize = 48;

pub struct Names<'a> {
    cx: &'a mut Runtime,
    source: Source,
    /// Whether each name that has been asked about is a program's.
    programs: foldhash::HashMap<String, bool>,
    /// A limit that ended the search for a name.
    stop: Option<Diagnostic>,
    /// Whether an unknown name may be a host's, so that the parse is only given up.
    is_lenient: bool,
    has_given_up: bool,
}

impl<'a> Names<'a> {
    pub fn new(cx: &'a mut Runtime, source: Source) -> Self {
        let programs = Default::default();
        Names { cx, source, programs, stop: None, is_lenient: false, has_given_up: false }
    }

    pub fn parse(&mut self, unit: &Unit) -> Result<Parsed> {
        self.cx.charge(1 + unit.size() / 4)?;
        self.cx.reserve(unit.size().saturating_mul(BYTES_PER_BYTE))?;
        let parsed = parse::parse(unit, self);
        self.stop.take().map_or(parsed, Err).map_err(|error| {
            let (cx, module) = (&*self.cx, Module::of(self.cx, self.source));
            let statement = self.source.text(cx).get(unit.span().range()).unwrap_or_default();
            let is_declared = |name: &str| module.find(cx, name).is_some();
            let remedy = habits::remedy(&error, is_declared).or_else(|| {
                let name = habits::as_command(&error, statement)?;
                let is_hidden = !is_declared(name) && cx.system().has_program(name);
                is_hidden.then(|| {
                    format!("`{name}` is a function here; `run {name} ...` runs the program")
                })
            });
            remedy.into_iter().fold(error, Diagnostic::with_help)
        })
    }

    /// Parses the statements of a file, and runs nothing. One with an unknown name is passed over.
    /// A `load` ends the check, since the shapes of the module's names decide how the rest is read.
    pub fn check(mut self, units: Vec<Vec<Tree>>) -> Result<()> {
        self.is_lenient = true;
        for unit in units.into_iter().map(Unit::new) {
            self.has_given_up = false;
            match self.parse(&unit) {
                Ok(parsed) if parsed.has_load() => break,
                Err(error) if !self.has_given_up || error.cause.is_fatal() => {
                    return Err(self.source.place(self.cx, unit.span(), error));
                }
                _ => {}
            }
        }
        Ok(())
    }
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
        if self.is_lenient && !habits::is_keyword(name) {
            self.has_given_up = true;
            // Nobody will see it, and finding its true line takes time.
            return Ok(error.at(self.locate(Span::default())));
        }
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
