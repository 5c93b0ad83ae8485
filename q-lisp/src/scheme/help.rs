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
    let text = match binding {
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
    Ok(Some(text + &exporter.map(|library| format!("  It is in {library}.\n")).unwrap_or_default()))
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
