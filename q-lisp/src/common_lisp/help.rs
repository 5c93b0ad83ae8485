//! What `help` says at the prompt.

use q_core::raw::*;

use super::definitions::{Meaning, variable_cell};
use super::library::docstrings::{heading, library_text};
use super::lookup::look_up;
use super::{lower, macros, usage};
use crate::package::{self, LispSymbol, Package};
use crate::primitives::arrays::characters;
use crate::primitives::tables::HashTable;
use crate::prompt::{Entry, MOST_SHOWN};

pub const OVERVIEW: &str = "\
This is Common Lisp.
  (defun square (x) (* x x))    defines a function
  (mapcar #'square '(1 2 3))    calls one
  (apropos \"hash\")              finds names
  (load \"file.lisp\")            runs a file
  (quit)                        leaves
";

/// Says all that a name means, since one may be a function, a variable and a type.
pub fn describe(cx: &mut Runtime, name: &str) -> Result<Option<String>> {
    if name.starts_with(':') {
        return Ok(Some(format!("{name} is a keyword, which evaluates to itself\n")));
    }
    let upper = name.to_uppercase();
    let (package, bare) = match upper.split_once(':') {
        Some((prefix, bare)) => (Package::named(cx, prefix)?, bare.trim_start_matches(':')),
        None => (Some(Package::current(cx)), &*upper),
    };
    let found = package.map(|package| package.find(cx, bare)).transpose()?.flatten();
    let Some((symbol, _)) = found else { return Ok(None) };
    let mut text = operator(cx, name, symbol)?.unwrap_or_default();
    if let Some(value) = variable_cell(cx, symbol)?.value() {
        let entry = Entry { doc: recorded(cx, symbol, "variable")?, ..Entry::default() };
        text += &entry.render(name, &format!("a variable, whose value is {}", cx.show(value)));
    }
    if Meaning::Type.find(cx, symbol)?.is_some() {
        let entry = Entry { doc: recorded(cx, symbol, "type")?, ..Entry::default() };
        text += &entry.render(name, "a type");
    }
    if text.is_empty() && symbol.system_spelling(cx).is_some() {
        text = format!(
            "{name} is a standard name that is part of types, declarations or other forms\n"
        );
    }
    Ok(Some(text).filter(|text| !text.is_empty()))
}

fn operator(cx: &mut Runtime, name: &str, symbol: LispSymbol) -> Result<Option<String>> {
    let standard = standard_entry(cx, symbol);
    let is_special = lower::is_special_operator(cx, symbol);
    if is_special || Meaning::Macro.find(cx, symbol)?.is_some() {
        let doc = recorded(cx, symbol, "function")?;
        let entry = standard.unwrap_or(Entry { doc, ..Entry::default() });
        return Ok(Some(
            entry.render(name, if is_special { "a special operator" } else { "a macro" }),
        ));
    }
    let cell = symbol.function_cell(cx)?;
    let function = look_up(cx, cell)?.and_then(Global::value).and_then(Value::as_procedure);
    let Some(function) = function else { return Ok(None) };
    let entry = match standard.or_else(|| Entry::of_builtin(function)) {
        Some(entry) => entry,
        None => {
            let lists = function.info().list_items().take(MOST_SHOWN);
            let words = |list: Value| {
                let items = list.list_items().take(MOST_SHOWN);
                Vec::from_iter(items.map(|item| cx.show(item).to_lowercase())).join(" ")
            };
            Entry { usages: lists.map(words).collect(), doc: recorded(cx, symbol, "function")? }
        }
    };
    Ok(Some(entry.of_function(cx, name, function)))
}

fn standard_entry(cx: &Runtime, symbol: LispSymbol) -> Option<Entry> {
    let spelling = symbol.system_spelling(cx)?;
    let (usage, doc) = match usage::of(&spelling) {
        Some((usage, doc)) => (usage, macros::docstrings::of(&spelling).unwrap_or(doc)),
        None => heading(library_text(cx, symbol)?)?,
    };
    Some(Entry { usages: vec![usage.to_owned()], doc: doc.to_owned() })
}

/// The documentation string that a script gave, which `lib/lisp/documentation.lisp` keeps.
fn recorded(cx: &Runtime, symbol: LispSymbol, kind: &str) -> Result<String> {
    let kind = package::symbol(cx, kind)?;
    let tables = package::special(cx, "%*documentation*")?.value().unwrap_or(Value::NIL);
    let table = tables.list_items().take(MOST_SHOWN).skip_while(|item| *item != kind).nth(1);
    let mut entries = table.and_then(HashTable::of).into_iter().flat_map(|it| it.entries.iter());
    let text =
        entries.find(|(name, _)| *name == symbol.into()).and_then(|(_, it)| characters(cx, it));
    Ok(text.map(|text| text.text(cx).into_owned()).unwrap_or_default())
}
