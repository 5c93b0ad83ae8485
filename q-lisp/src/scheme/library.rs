//! The standard definitions, each of which is made when it is first needed.

use std::sync::LazyLock;

use q_core::collections::NameIndex;
use q_core::raw::*;

use super::builtins::{self, CATALOG};
use super::environment::{Binding, Environment};
use super::expand::Keyword;

/// Each paragraph is the name of a library, a line end, and the names that it exports.
const EXPORTS: &str = include_str!("../../lib/scheme/exports.txt");

/// Each paragraph is an SRFI that is not built, a line end, and the names that it adds to R7RS.
const UNBUILT: &str = include_str!("../../lib/scheme/unbuilt.txt");

/// The part of the library that is written in Scheme. The first line of a file lists what it defines.
const FILES: [(&str, &str); 6] = [
    ("control.scm", include_str!("../../lib/scheme/control.scm")),
    ("files.scm", include_str!("../../lib/scheme/files.scm")),
    ("lazy.scm", include_str!("../../lib/scheme/lazy.scm")),
    ("map.scm", include_str!("../../lib/scheme/map.scm")),
    ("search.scm", include_str!("../../lib/scheme/search.scm")),
    ("sequences.scm", include_str!("../../lib/scheme/sequences.scm")),
];

/// Which files have begun to load.
struct Loaded([bool; FILES.len()]);

pub fn install(cx: &mut Runtime) {
    cx.set_state(Loaded([false; FILES.len()]));
}

fn paragraphs(text: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    text.split("\n\n").filter_map(|paragraph| paragraph.split_once('\n'))
}

fn libraries() -> impl Iterator<Item = (&'static str, &'static str)> {
    paragraphs(EXPORTS)
}

/// The first standard library that exports a name.
pub fn exporter(name: &str) -> Option<&'static str> {
    let exports = |names: &str| names.split_ascii_whitespace().any(|export| export == name);
    libraries().find(|(_, names)| exports(names)).map(|(library, _)| library)
}

/// The SRFI that a name belongs to, if that is not built.
pub fn unbuilt_srfi(name: &str) -> Option<&'static str> {
    static INDEX: LazyLock<NameIndex<&str>> = LazyLock::new(|| {
        paragraphs(UNBUILT)
            .flat_map(|(srfi, names)| names.split_ascii_whitespace().map(move |name| (name, srfi)))
            .collect()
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
    let exported = libraries().flat_map(|(_, names)| names.split_ascii_whitespace());
    exported.chain(["import", "define-library"])
}

pub fn is_public(name: &str) -> bool {
    static INDEX: LazyLock<NameIndex<()>> =
        LazyLock::new(|| public_names().map(|name| (name, ())).collect());
    INDEX.get(name).is_some()
}

/// Gives a name its binding in the system environment, if the library has one for it.
pub fn define(cx: &mut Runtime, name: Symbol) -> Result<()> {
    let (system, text) = (Environment::system(cx), name.name(cx).into_owned());
    let defines = |(_, source): &(&str, &str)| {
        source.lines().take(1).flat_map(str::split_ascii_whitespace).any(|word| word == text)
    };
    let procedure = if let Some(builtin) = CATALOG.get(&text) {
        cx.builtin(builtin)?
    } else if let Some(keyword) = Keyword::named(&text) {
        return system.bind(cx, name, Binding::Keyword(keyword));
    } else if let Some(file) = FILES.iter().position(defines) {
        let has_begun = std::mem::replace(&mut cx.state_mut::<Loaded>().0[file], true);
        return if has_begun { Ok(()) } else { cx.load_library(FILES[file].0, FILES[file].1) };
    } else if let Some(parameter) = builtins::port_parameter(cx, &text)? {
        parameter
    } else if is_public(&text) {
        cx.closure(&UNSUPPORTED, &[name.into()])?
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

/// Stands for a standard procedure that has not been built.
#[builtin(name = "%unsupported")]
fn unsupported(cx: &Runtime, name: Symbol, _arguments: &[Value]) -> Result<()> {
    Err(Diagnostic::other(format!("{} is not supported yet", name.name(cx))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_exported_name_is_listed_as_unbuilt() {
        assert_eq!(public_names().find(|name| unbuilt_srfi(name).is_some()), None);
    }

    #[test]
    fn each_builtin_is_exported_or_is_a_helper() {
        let names = CATALOG.iter().map(|builtin| builtin.name);
        let lost: Vec<_> =
            names.filter(|name| !name.starts_with('%') && !is_public(name)).collect();
        assert_eq!(lost, [""; 0]);
    }
}
