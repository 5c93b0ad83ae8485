//! `import` and `define-library`.
//!
//! A library is expanded where it is defined or first imported, and its body becomes part of that
//! statement. Its importers share its variables.

use std::path::PathBuf;

use q_core::raw::*;

use super::body::{Init, Item};
use super::{Expander, Form, Keyword, Site};
use crate::primitives::symbols::{charge_name, spelling_of};
use crate::primitives::{FORM_BYTES, afford};
use crate::scheme::environment::{Binding, Environment, Sight, libraries};
use crate::scheme::library;

#[derive(Clone, Copy)]
enum Export {
    /// A standard name, whose definition is not made until it is used.
    Standard(&'static str),
    Defined(Binding),
}

/// What an import set gives.
type Names = Vec<(String, Export)>;

impl Expander<'_> {
    /// Binds the names, and adds to `items` the bodies of the libraries that are new.
    pub(super) fn import(&mut self, sets: &[Form], items: &mut Vec<Item>) -> Result<()> {
        for set in sets {
            let set = Form { datum: self.strip(set.datum)?, ..*set };
            for (name, export) in self.import_set(set, items)? {
                match export {
                    Export::Standard(standard) => self.site.top.import(self.cx, name, standard)?,
                    Export::Defined(binding) => {
                        let name = self.cx.intern(&name)?;
                        self.site.top.bind(self.cx, name, binding)?;
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn word(&self, name: Form) -> Result<String> {
        self.copy_of(self.name_of(name)?)
    }

    /// A copy of a name, which counts as long as the statement lasts.
    fn copy_of(&self, name: Symbol) -> Result<String> {
        let len = name.spelling().len();
        charge_name(self.cx, len)?;
        self.scratch.grow(self.cx, len)?;
        Ok(name.name(self.cx).into_owned())
    }

    fn import_set(&mut self, set: Form, items: &mut Vec<Item>) -> Result<Names> {
        let parts = self.parts(Keyword::Import, set)?;
        let (head, inner, operands) = match parts[..] {
            [head, inner, ref operands @ ..] if inner.datum.as_pair().is_some() => {
                (head, inner, operands)
            }
            _ => return self.exports(set, items).map_err(|error| self.placed(set.spot, error)),
        };
        let mut names = self.inside(inner.spot, |this| this.import_set(inner, items))?;
        let bytes: usize = names.iter().map(|(name, _)| name.len()).sum();
        self.cx.charge(1 + (names.len() + bytes / 64) * (1 + operands.len()))?;
        let position = |names: &Names, name: Form| {
            let (word, from) = (self.word(name)?, inner.datum);
            let absent =
                || self.error(name.spot, format!("{} does not export {word}", self.cx.show(from)));
            names.iter().position(|(known, _)| *known == word).ok_or_else(absent)
        };
        match (self.word(head)?.as_str(), operands) {
            ("only", _) => {
                return operands
                    .iter()
                    .map(|name| Ok(names[position(&names, *name)?].clone()))
                    .collect();
            }
            ("except", _) => {
                for name in operands {
                    names.swap_remove(position(&names, *name)?);
                }
            }
            ("prefix", [prefix]) => {
                let prefix = self.word(*prefix)?;
                afford(self.cx, bytes + names.len() * prefix.len(), 1)?;
                names.iter_mut().for_each(|(name, _)| name.insert_str(0, &prefix));
            }
            ("rename", _) => {
                let original = names.clone();
                for renaming in operands {
                    let [old, new] = self.parts(Keyword::Import, *renaming)?[..] else {
                        return Err(self.error(renaming.spot, "a renaming is written (old new)"));
                    };
                    names[position(&original, old)?].0 = self.word(new)?;
                }
            }
            _ => {
                let error = self.error(set.spot, "this is not an import set");
                return Err(error.with_help("a set is changed by only, except, prefix or rename"));
            }
        }
        Ok(names)
    }

    /// The parts of a library's name.
    fn library_words(&self, name: Value) -> Result<Vec<String>> {
        let wrong = || Diagnostic::syntax(format!("{} cannot name a library", self.cx.show(name)));
        let word = |part: Value| match part.as_symbol() {
            Some(symbol) => self.copy_of(symbol),
            None => part.as_index().map(|number| number.to_string()).ok_or_else(wrong),
        };
        let len = proper_len(self.cx, name)?.filter(|len| *len > 0).ok_or_else(wrong)?;
        self.cx.charge(len)?;
        self.cx.reserve(len * FORM_BYTES)?;
        name.list_items().map(word).collect()
    }

    fn library_key(&self, name: Value) -> Result<Symbol> {
        self.cx.intern(&format!("({})", self.library_words(name)?.join(" ")))
    }

    /// The name and text of a library's source: from the host, or beside the script, or else on the
    /// search path.
    fn library_source(&mut self, name: Value) -> Result<Option<(String, String)>> {
        let words = self.library_words(name)?;
        let name = words.join("/");
        if words[0] == "scheme" {
            return Ok(None);
        }
        if let Some(text) = self.cx.import(self.cx.dialect(), &name)? {
            return Ok(Some((name, text)));
        }
        let system = self.cx.system();
        let has_other_source = self.cx.has_hook(Hook::Import) || words[0] == "srfi";
        if has_other_source && !system.allowed().contains(q_core::Allow::READ) {
            return Ok(None);
        }
        for path in self.library_paths(&name) {
            if system.exists(&path)? {
                return Ok(Some((path.display().to_string(), system.read_source(&path, self.cx)?)));
            }
        }
        Ok(None)
    }

    /// Where the library that a host would know as `a/b` is sought.
    fn library_paths(&self, name: &str) -> Vec<PathBuf> {
        let file = format!("{name}.sld");
        let others = self.cx.system().search_path.iter().map(|directory| directory.join(&file));
        [self.beside(0, &file)].into_iter().chain(others).collect()
    }

    fn no_library(&self, name: Value) -> Result<Diagnostic> {
        let words = self.library_words(name)?;
        let (written, path) = (format!("({})", words.join(" ")), words.join("/"));
        let mut tried = Vec::new();
        if words[0] != "scheme" {
            let has_hook = self.cx.has_hook(Hook::Import);
            tried.extend(has_hook.then(|| format!("the host's module {path}")));
            if self.cx.system().allowed().contains(q_core::Allow::READ) {
                tried.extend(self.library_paths(&path).iter().map(|at| at.display().to_string()));
            }
        }
        let mut error = Diagnostic::syntax(format!("there is no library {written}"));
        if !tried.is_empty() {
            error.message += &format!(": tried {}", tried.join(", "));
        }
        let srfis = library::library_names().filter_map(|name| name.strip_prefix("(srfi "));
        let mut srfis: Vec<_> = srfis.map(|number| number.trim_end_matches(')')).collect();
        srfis.sort_by_key(|number| (number.len(), *number));
        Ok(error.with_help(match (&*words[0], nearest(&written, library::library_names())) {
            ("srfi", _) => format!("the SRFIs that are built in are {}", srfis.join(", ")),
            ("scheme", Some(near)) => format!("did you mean {near}?"),
            ("scheme", None) => "only the libraries of R7RS-small are built in".to_owned(),
            _ => "a library is sought beside the script, then under each -I".to_owned(),
        }))
    }

    fn registered(&self, key: Symbol) -> Value {
        libraries(self.cx).get(self.cx, key.into()).unwrap_or(Value::NIL)
    }

    pub(super) fn has_library(&mut self, name: Value) -> Result<bool> {
        let key = self.library_key(name)?;
        Ok(library::exports(&key.name(self.cx)).is_some()
            || !self.registered(key).is_nil()
            || (self.cx.has_hook(Hook::Import)
                || self.cx.system().allowed().contains(q_core::Allow::READ))
                && self.library_source(name)?.is_some())
    }

    fn exports(&mut self, name: Form, items: &mut Vec<Item>) -> Result<Names> {
        let key = self.library_key(name.datum)?;
        let written = key.name(self.cx).into_owned();
        if self.registered(key).is_nil() {
            if let Some(exports) = library::exports(&written) {
                return Ok(exports.map(|name| (name.to_owned(), Export::Standard(name))).collect());
            }
            let Some((file, text)) = self.library_source(name.datum)? else {
                return Err(self.no_library(name.datum)?);
            };
            self.load_libraries(&file, text, items)?;
            if self.registered(key).is_nil() {
                return Err(Diagnostic::syntax(format!("{file} does not define {written}")));
            }
        }
        let circular = || Diagnostic::syntax(format!("the library {written} imports itself"));
        let exports = self.registered(key).as_table().ok_or_else(circular)?;
        self.cx.charge(exports.len() + 1)?;
        let exports =
            exports.iter().filter_map(|(name, binding)| name.as_symbol().zip(Binding::of(binding)));
        exports
            .map(|(name, binding)| {
                Ok((spelling_of(self.cx, name).into_owned(), Export::Defined(binding)))
            })
            .collect()
    }

    fn load_libraries(&mut self, file: &str, text: String, items: &mut Vec<Item>) -> Result<()> {
        for form in self.read_text(file, text, false)? {
            match self.dotted_parts(form)?.0[..] {
                [head, name, ref declarations @ ..] if self.word(head)? == "define-library" => {
                    items.push(self.define_library(name, declarations)?);
                }
                _ => {
                    return Err(
                        self.error(form.spot, "a library's file holds only define-library forms")
                    );
                }
            }
        }
        Ok(())
    }

    /// Defines a library, and gives the item that runs its body.
    pub(super) fn define_library(&mut self, name: Form, declarations: &[Form]) -> Result<Item> {
        let key =
            self.library_key(self.strip(name.datum)?).map_err(|e| self.placed(name.spot, e))?;
        self.new_libraries.push(key);
        libraries(self.cx).insert(self.cx, key.into(), Value::FALSE)?;
        self.inside(name.spot, |this| {
            let top = Environment::new(this.cx, Sight::Nothing);
            this.site = Site { top, scope: None };
            let (mut items, mut exported) = (Vec::new(), Vec::new());
            this.declare(declarations, &mut items, &mut exported)?;
            let exports = this.cx.table(Value::NIL);
            for (inner, outer) in exported {
                let (word, outer) = (this.name_of(inner)?, this.name_of(outer)?);
                let Some(binding) = top.find(this.cx, word)? else {
                    let word = this.word(inner)?;
                    let error =
                        this.error(inner.spot, format!("{word} is exported but not defined"));
                    return Err(error.with_help("a library sees only what it imports, even define"));
                };
                exports.insert(this.cx, outer.into(), binding.into())?;
            }
            libraries(this.cx).insert(this.cx, key.into(), exports.into())?;
            let body = [this.assemble(items)?, this.constant(Value::UNSPECIFIED)?];
            Ok(Item::effect(Init::Lowered(this.ir.seq(body)), name.spot))
        })
    }

    /// `exported` gets the inner and the outer name of each export.
    fn declare(
        &mut self,
        declarations: &[Form],
        items: &mut Vec<Item>,
        exported: &mut Vec<(Form, Form)>,
    ) -> Result<()> {
        for declaration in declarations {
            let declaration = Form { datum: self.strip(declaration.datum)?, ..*declaration };
            let parts = self.parts(Keyword::DefineLibrary, declaration)?;
            let unknown = |this: &Self| {
                this.error(declaration.spot, "this is not a library declaration")
                    .with_help("definitions go inside (begin ...)")
            };
            let (head, operands) = parts.split_first().ok_or_else(|| unknown(self))?;
            let mut more = Vec::new();
            match self.word(*head)?.as_str() {
                "import" => self.import(operands, items)?,
                "begin" => self.scan(operands, items)?,
                "export" => {
                    for export in operands {
                        exported.push(self.export(*export)?);
                    }
                }
                word @ ("include" | "include-ci") => {
                    let keyword =
                        if word == "include" { Keyword::Include } else { Keyword::IncludeCi };
                    let forms = self.included(keyword, operands)?;
                    self.scan(&forms, items)?;
                }
                "include-library-declarations" => {
                    more = self.included(Keyword::Include, operands)?
                }
                "cond-expand" => more = self.chosen_forms(operands)?,
                _ => return Err(unknown(self)),
            }
            self.inside(declaration.spot, |this| this.declare(&more, items, exported))?;
        }
        Ok(())
    }

    fn export(&self, export: Form) -> Result<(Form, Form)> {
        match self.dotted_parts(export)?.0[..] {
            [] => Ok((export, export)),
            [head, inner, outer] if self.word(head)? == "rename" => Ok((inner, outer)),
            _ => Err(self.error(export.spot, "an export is a name, or (rename inner outer)")),
        }
    }

    /// The statement will not run, so neither will the bodies of the libraries that it met.
    pub(super) fn forget_new_libraries(&mut self) {
        let all = libraries(self.cx);
        for key in self.new_libraries.iter().map(|key| Value::from(*key)) {
            if let Some(position) = all.find(self.cx, key.eqv_hash(), |other| other == key) {
                all.remove_at(self.cx, position);
            }
        }
    }
}
