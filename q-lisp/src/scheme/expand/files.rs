//! The files that a statement's forms come from: its own, and those that it includes or imports.

use std::path::{Path, PathBuf};

use q_core::raw::*;

use super::{Expander, Form, Keyword};
use crate::port::Port;
use crate::reader::{Reader, Spans, Step};
use crate::scheme::read::SchemeSyntax;

/// Where a statement and its parts stand.
pub struct Place {
    pub source: Source,
    pub span: Span,
    pub spans: Spans,
}

pub struct File {
    /// What `eval` is given has none.
    source: Option<Source>,
    pooled: Constant,
    spans: Spans,
}

/// A span in one of the expander's files.
#[derive(Clone, Copy)]
pub struct Spot {
    pub file: usize,
    pub span: Span,
}

impl Expander<'_> {
    pub(super) fn add_file(&mut self, text: Option<(Source, Spans)>) -> Result<usize> {
        let (source, spans) = text.unzip();
        let pooled = self.ir.pool(self.cx, source.map_or(Value::NIL, Value::from))?;
        self.files.push(File { source, pooled, spans: spans.unwrap_or_default() });
        Ok(self.files.len() - 1)
    }

    /// Sets the place of the nodes built from now on, and gives the one that it replaces.
    pub(super) fn move_to(&mut self, spot: Spot) -> Spot {
        self.ir.in_source(self.files[spot.file].pooled);
        self.ir.at(spot.span);
        std::mem::replace(&mut self.spot, spot)
    }

    pub(super) fn placed(&self, spot: Spot, error: Diagnostic) -> Diagnostic {
        match self.files[spot.file].source {
            Some(source) => source.place(self.cx, spot.span, error),
            None => error,
        }
    }

    pub(super) fn spot_of_list(&self, list: Value, around: Spot) -> Spot {
        self.files[around.file].spans.of_list(list).map_or(around, |span| Spot { span, ..around })
    }

    pub(super) fn spot_of_car(&self, pair: Pair, around: Spot) -> Spot {
        let own = self.files[around.file].spans.of_car(pair.into());
        own.map_or_else(|| self.spot_of_list(pair.car(), around), |span| Spot { span, ..around })
    }

    /// A path that is taken from the directory of a file, or for `eval` from that of the script.
    pub(super) fn beside(&self, file: usize, path: impl AsRef<Path>) -> PathBuf {
        let script = || self.cx.system().arguments.first().map(String::as_str);
        let name = self.files[file].source.map(|source| source.name(self.cx)).or_else(script);
        name.and_then(|name| Path::new(name).parent()).unwrap_or(Path::new("")).join(path)
    }

    /// All the forms of a file.
    pub(super) fn read_file(&mut self, path: &Path, folds_case: bool) -> Result<Vec<Form>> {
        let text = self.cx.system().read_source(path, self.cx)?;
        self.read_text(&path.to_string_lossy(), text, folds_case)
    }

    pub(super) fn read_text(
        &mut self,
        name: &str,
        text: String,
        folds_case: bool,
    ) -> Result<Vec<Form>> {
        let source = self.cx.source(name, text)?;
        let port = Port::over(self.cx, source.input(self.cx, Mode::Load));
        port.set_folds_case(self.cx, folds_case);
        let (mut reader, mut forms) = (Reader::new(self.cx, port, SchemeSyntax), Vec::new());
        while let Step::Datum(datum) = reader.run(self.cx)? {
            let spot = Spot { file: self.files.len(), span: reader.span() };
            forms.push(Form { datum: self.cx.get(datum), spot });
        }
        self.add_file(Some((source, reader.take_spans()))).map(|_| forms)
    }

    /// The first file of a name beside another, or on the search path; or else the place beside.
    fn included_path(&self, file: usize, name: &str) -> PathBuf {
        let (system, beside) = (self.cx.system(), self.beside(file, name));
        let others = system.search_path.iter().map(|directory| directory.join(name));
        let mut all = [beside.clone()].into_iter().chain(others);
        all.find(|path| system.exists(path).unwrap_or(false)).unwrap_or(beside)
    }

    /// The forms of the files that an `include` or `include-ci` names.
    pub(super) fn included(&mut self, keyword: Keyword, names: &[Form]) -> Result<Vec<Form>> {
        let mut forms = Vec::new();
        for name in names {
            let text = name.datum.as_string().ok_or_else(|| self.malformed(keyword, name.spot))?;
            let path = self.included_path(name.spot.file, &text.text(self.cx));
            let read = self.read_file(&path, keyword == Keyword::IncludeCi);
            forms.extend(read.map_err(|error| self.placed(name.spot, error))?);
        }
        Ok(forms)
    }
}
