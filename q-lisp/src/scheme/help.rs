//! What `help` says at the prompt.

use q_core::raw::*;

use super::environment::{Binding, Environment};
use super::library;
use crate::prompt::{self, Entry};

pub const OVERVIEW: &str = "\
This is Scheme, as in R7RS-small.
  (define (square x) (* x x))   defines a procedure
  (map square '(1 2 3))         calls one
  (import (srfi 26))            imports a library
  (load \"file.scm\")             runs a file
  (exit)                        leaves
";

/// For the standard names that no builtin's comment explains.
const DESCRIPTIONS: &str = include_str!("../../lib/scheme/descriptions.txt");

pub fn describe(cx: &mut Runtime, name: &str) -> Result<Option<String>> {
    let symbol = cx.intern(name)?;
    let own = Environment::interaction(cx).find(cx, symbol)?;
    let own = own.filter(|own| own.variable().is_none_or(|global| global.value().is_some()));
    let is_users = own.and_then(Binding::variable).is_some_and(Global::is_user_defined);
    let exporter = library::exporter(name).filter(|_| !is_users);
    let binding = match (own, exporter) {
        (None, Some(_)) => Environment::system(cx).find(cx, symbol)?,
        _ => own,
    };
    let mut text = match binding {
        None => return Ok(None),
        Some(Binding::Macro(rules)) => entry(cx, rules.patterns()).render(name, "a macro"),
        Some(Binding::Keyword(keyword)) if keyword.usage().is_empty() => {
            format!("{name} is syntax that is part of other forms\n")
        }
        Some(Binding::Keyword(keyword)) => {
            format!("({name} {})\n{name} is syntax\n", keyword.usage())
        }
        Some(Binding::Variable(global)) => {
            let value = cx.require(global)?;
            match value.as_procedure() {
                Some(procedure) => Entry::of_builtin(procedure)
                    .unwrap_or_else(|| entry(cx, procedure.info().list_items()))
                    .of_function(cx, name, procedure),
                None => format!("{name} is {}\n", cx.show(value)),
            }
        }
    };
    if !is_users && is_standard(cx, symbol, binding)? {
        text.extend(text::help::description(DESCRIPTIONS, name).map(|line| format!("  {line}\n")));
        text.extend(exporter.map(|library| format!("  It is in {library}.\n")));
    }
    Ok(Some(text))
}

/// Whether a name means what it does in the library. The prompt has variables of its own for that.
fn is_standard(cx: &mut Runtime, name: Symbol, binding: Option<Binding>) -> Result<bool> {
    Ok(match (binding, Environment::system(cx).find(cx, name)?) {
        (Some(Binding::Variable(own)), Some(Binding::Variable(standard))) => {
            own.value() == standard.value()
        }
        (own, standard) => own == standard,
    })
}

/// The entry for some lists of formals, or some patterns.
fn entry(cx: &Runtime, each: impl Iterator<Item = Value>) -> Entry {
    let usages = each.take(prompt::MOST_SHOWN).map(|formals| usage(cx, formals)).collect();
    Entry { usages, ..Entry::default() }
}

fn usage(cx: &Runtime, mut formals: Value) -> String {
    let mut words = Vec::new();
    while let Some(pair) = formals.as_pair().filter(|_| words.len() < prompt::MOST_SHOWN) {
        words.push(cx.show(pair.car()));
        formals = pair.cdr();
    }
    words.extend((!formals.is_nil()).then(|| cx.show(formals) + " ..."));
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::super::builtins::CATALOG;
    use super::*;

    #[test]
    fn each_name_has_one_description() {
        let has_comment = |name| CATALOG.get(name).is_some_and(|builtin| !builtin.doc.is_empty());
        let names = library::public_names().chain(library::extra_names());
        let wrong = names.filter(|name| {
            has_comment(name) == text::help::description(DESCRIPTIONS, name).is_some()
        });
        assert_eq!(Vec::from_iter(wrong), [""; 0]);
    }

    #[test]
    fn each_description_is_of_a_standard_name() {
        let mut names = DESCRIPTIONS.lines().filter_map(|line| line.split(' ').next());
        assert_eq!(names.find(|name| !library::is_public(name) && !library::is_extra(name)), None);
    }
}
