//! `help` and the reference page, both made from the builtins' own comments.

use super::CHAPTERS;
use super::forms::{self, Form};
use crate::q::ast::{Count, Shape};
use crate::q::module::{self, Module};
use crate::raw::*;

const INTRODUCTION: &str = "\
Blanks group, so 2+3 * 4 is 20, and each argument is one word. ^D leaves.
  :x = 5                      names a value; :v = NEW 0 is a variable, for :=
  :(square :n) = n*n          defines a function
  if x > 3 => \"big\" || \"small\"
  1 upto 9 where odd map square sum
  {print [1 2 3]?} do         loops
  ./notes lines               reads a file; ls -l runs a program
";

struct Entry {
    name: &'static str,
    usage: String,
    doc: String,
}

impl Entry {
    fn of_form(form: &Form) -> Entry {
        let lines = form.doc.iter().map(|line| line.strip_prefix(' ').unwrap_or(line));
        Entry { name: form.name, usage: form.usage.into(), doc: Vec::from_iter(lines).join("\n") }
    }

    fn of_builtin(builtin: &Builtin) -> Entry {
        let (shape, mut names) =
            (Shape::of_builtin(builtin), builtin.parameters.split(' ').map(str::to_uppercase));
        let mut usage = Vec::from_iter(names.by_ref().take(builtin.left.into()));
        usage.extend(builtin.optional_left.then(|| "[STREAM]".into()));
        usage.push(builtin.name.into());
        usage.extend(names.by_ref().take(shape.right.min));
        match shape.right.max {
            Count::ANY => usage.extend(names.map(|name| name + "...")),
            max => usage.extend(names.take(max - shape.right.min).map(|name| format!("[{name}]"))),
        }
        Entry { name: builtin.name, usage: usage.join(" "), doc: builtin.doc.into() }
    }
}

fn chapters() -> impl Iterator<Item = (&'static str, Vec<Entry>)> {
    let forms = [
        ("Syntax", [forms::KEYWORDS, forms::FORMS]),
        ("Constants and settings", [forms::CONSTANTS, forms::SETTINGS]),
    ];
    let forms =
        forms.map(|(title, all)| (title, all.into_iter().flatten().map(Entry::of_form).collect()));
    let builtins = CHAPTERS.iter().map(|(title, tables)| {
        (*title, tables.iter().copied().flatten().map(Entry::of_builtin).collect())
    });
    forms.into_iter().chain(builtins)
}

/// Describes a builtin, or gives the head of a function. With no name it lists all builtins.
#[builtin(name = "help")]
pub fn help(cx: &Runtime, name: Option<String>) -> Result<String> {
    cx.charge(super::names().count() * 10 + name.as_ref().map_or(0, String::len) / 16)?;
    let Some(name) = name else { return Ok(overview()) };
    if let Some(head) =
        Module::main(cx).find(cx, &name).and_then(|global| module::head_of(cx, global))
    {
        return Ok(format!("{head}\n"));
    }
    let Some(entry) = chapters().flat_map(|(_, entries)| entries).find(|entry| entry.name == name)
    else {
        let remedy = nearest(&name, super::names())
            .map_or("`help` lists all names".into(), |near| format!("did you mean `{near}`?"));
        return Err(
            Diagnostic::range(format!("there is no help for `{name:.100}`")).with_help(remedy)
        );
    };
    let meaning = entry.doc.lines().filter(|line| !line.starts_with("```"));
    Ok(entry.usage
        + "\n"
        + &String::from_iter(meaning.map(|line| format!("  {line}").trim_end().to_owned() + "\n")))
}

fn overview() -> String {
    let mut text = INTRODUCTION.to_owned();
    for (title, entries) in chapters() {
        text += &format!(
            "{title}:\n{}",
            crate::text::help::columns(entries.iter().map(|entry| entry.name))
        );
    }
    text + "`help NAME` describes one.\n"
}

/// The text of `docs/reference/q.md`.
pub fn reference() -> String {
    let mut page = String::from(
        "# Q reference\n\nEach name that Q starts with, as `help` describes it. This page is made from the comments in\n\
         `q-core/src/q/library/`. The [guide](../guide/README.md) teaches the language.\n",
    );
    for (title, entries) in chapters() {
        page += &format!("\n## {title}\n");
        for Entry { usage, doc, .. } in entries {
            page += &format!("\n### `{usage}`\n\n{doc}\n");
        }
    }
    page
}
