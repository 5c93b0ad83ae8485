//! The standard definitions, each of which is made when it is first needed.

use std::sync::LazyLock;

use q_core::raw::collections::NameIndex;
use q_core::raw::*;

use super::builtins::{self, CATALOG};
use super::environment::{Binding, Environment};
use super::expand::Keyword;

/// Each paragraph is the name of a library, a line end, and the names that it exports.
const EXPORTS: &str = include_str!("../../lib/scheme/exports.txt");

/// The same, for the libraries whose names give way to those of hosts and of other dialects' scripts.
const EXTRAS: &str = include_str!("../../lib/scheme/extras.txt");

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../lib/scheme/", $name)))),*]
    };
}

/// The part of the library that is written in Scheme. A file's first paragraph lists what it defines.
const FILES: [(&str, &str); 15] = files![
    "control.scm",
    "files.scm",
    "lazy.scm",
    "map.scm",
    "search.scm",
    "sequences.scm",
    "srfi/bits.scm",
    "srfi/list-folds.scm",
    "srfi/list-parts.scm",
    "srfi/list-searches.scm",
    "srfi/list-sets.scm",
    "srfi/random.scm",
    "srfi/sorting.scm",
    "srfi/syntax.scm",
    "srfi/tables.scm"
];

/// Which files are loaded or being loaded.
struct Loaded([bool; FILES.len()]);

pub fn install(cx: &mut Runtime) {
    cx.set_state(Loaded([false; FILES.len()]));
}

fn paragraphs(text: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    text.split("\n\n").filter_map(|paragraph| paragraph.split_once('\n'))
}

fn libraries() -> impl Iterator<Item = (&'static str, &'static str)> {
    paragraphs(EXPORTS).chain(paragraphs(EXTRAS))
}

/// The first standard library that exports a name.
pub fn exporter(name: &str) -> Option<&'static str> {
    let exports = |names: &str| names.split_ascii_whitespace().any(|export| export == name);
    libraries().find(|(_, names)| exports(names)).map(|(library, _)| library)
}

/// Whether a name is one that only the libraries of [`EXTRAS`] export.
pub fn is_extra(name: &str) -> bool {
    static INDEX: LazyLock<NameIndex<()>> =
        LazyLock::new(|| names_in(EXTRAS).map(|name| (name, ())).collect());
    INDEX.get(name).is_some() && !is_public(name)
}

fn names_in(text: &'static str) -> impl Iterator<Item = &'static str> {
    paragraphs(text).flat_map(|(_, names)| names.split_ascii_whitespace())
}

/// The position in [`FILES`] of the file that defines a name.
fn file_of(name: &str) -> Option<usize> {
    static INDEX: LazyLock<NameIndex<usize>> = LazyLock::new(|| {
        let listed = |(file, (_, source)): (usize, &(&str, &'static str))| {
            let lines = source.lines().map_while(|line| line.strip_prefix(";; "));
            lines.flat_map(str::split_ascii_whitespace).map(move |name| (name, file))
        };
        FILES.iter().enumerate().flat_map(listed).collect()
    });
    INDEX.get(name).copied()
}

/// The exports of a library whose name is written as in `(scheme base)`.
pub fn exports(library: &str) -> Option<impl Iterator<Item = &'static str> + use<>> {
    let (_, names) = libraries().find(|(name, _)| *name == library)?;
    Some(names.split_ascii_whitespace())
}

pub fn library_names() -> impl Iterator<Item = &'static str> {
    libraries().map(|(name, _)| name)
}

/// The names that a script without `import` sees.
pub fn public_names() -> impl Iterator<Item = &'static str> {
    names_in(EXPORTS).chain(["import", "define-library"])
}

/// The names of the libraries of [`EXTRAS`].
pub fn extra_names() -> impl Iterator<Item = &'static str> {
    names_in(EXTRAS).filter(|name| !is_public(name))
}

pub fn is_public(name: &str) -> bool {
    static INDEX: LazyLock<NameIndex<()>> =
        LazyLock::new(|| public_names().map(|name| (name, ())).collect());
    INDEX.get(name).is_some()
}

/// Gives a name its binding in the system environment, if the library has one for it.
pub fn define(cx: &mut Runtime, name: Symbol) -> Result<()> {
    let (system, text) = (Environment::system(cx), name.name(cx).into_owned());
    let procedure = if let Some(builtin) = CATALOG.get(&text) {
        cx.builtin(builtin)?
    } else if let Some(keyword) = Keyword::named(&text) {
        return system.bind(cx, name, Binding::Keyword(keyword));
    } else if let Some(file) = file_of(&text) {
        let has_begun = std::mem::replace(&mut cx.state_mut::<Loaded>().0[file], true);
        if has_begun {
            return Ok(());
        }
        let result = cx.load_library(FILES[file].0, FILES[file].1);
        cx.state_mut::<Loaded>().0[file] = result.is_ok();
        return result;
    } else if let Some(parameter) = builtins::port_parameter(cx, &text)? {
        parameter
    } else {
        return Ok(());
    };
    system.variable(cx, name)?.provide(cx, procedure);
    Ok(())
}

/// The value of one of the library's variables.
pub fn value(cx: &mut Runtime, name: &str) -> Result<Value> {
    let (system, name) = (Environment::system(cx), cx.intern(name)?);
    let global = system.look_up(cx, name)?.variable().expect("the name is of a procedure");
    cx.require(global)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_exported_name_is_defined() {
        let is_defined = |name: &&str| {
            CATALOG.get(name).is_some()
                || Keyword::named(name).is_some()
                || file_of(name).is_some()
                || name.starts_with("current-") && name.ends_with("-port")
        };
        assert_eq!(names_in(EXPORTS).chain(names_in(EXTRAS)).find(|name| !is_defined(name)), None);
    }

    #[test]
    fn each_builtin_is_exported_or_is_a_helper() {
        let names = CATALOG.iter().map(|builtin| builtin.name);
        let lost: Vec<_> =
            names.filter(|name| !name.starts_with('%') && exporter(name).is_none()).collect();
        assert_eq!(lost, [""; 0]);
    }
}
