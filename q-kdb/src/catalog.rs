//! The definitions that every engine has: builtins in Rust, and the library in q.
//!
//! It lists every module's builtins, and any module may ask it for a keyword by name.

use std::sync::OnceLock;

use q_core::raw::collections::NameIndex;
use q_core::raw::{Mode, Table};

use crate::prelude::*;
use crate::syntax::{Lexer, Parser, Statement};
use crate::{
    amend, call, evaluate, lower, math, names, operators, order, query, structure, system, text,
};

static CATALOGS: [&Catalog; 11] = [
    &operators::CATALOG,
    &structure::CATALOG,
    &math::CATALOG,
    &order::CATALOG,
    &call::CATALOG,
    &amend::CATALOG,
    &query::CATALOG,
    &text::CATALOG,
    &names::CATALOG,
    &evaluate::CATALOG,
    &system::CATALOG,
];

/// The words that are syntax, and no values.
pub const SYNTAX: [&str; 7] = ["delete", "do", "exec", "if", "select", "update", "while"];

/// The library's source. A definition starts in the first column, after its comment.
const LIBRARY: &[(&str, &str)] = &[
    ("lists.q", include_str!("../lib/lists.q")),
    ("math.q", include_str!("../lib/math.q")),
    ("system.q", include_str!("../lib/system.q")),
    ("tables.q", include_str!("../lib/tables.q")),
    ("text.q", include_str!("../lib/text.q")),
];

#[derive(Clone, Copy)]
struct Definition {
    file: &'static str,
    comment: &'static str,
    source: &'static str,
}

/// The values that an engine has made so far, by name.
struct Made(q_core::raw::Root);

fn library() -> &'static NameIndex<Definition> {
    static INDEX: OnceLock<NameIndex<Definition>> = OnceLock::new();
    INDEX.get_or_init(|| LIBRARY.iter().flat_map(|(file, text)| definitions(file, text)).collect())
}

fn definitions(file: &'static str, text: &'static str) -> Vec<(&'static str, Definition)> {
    let (mut all, mut comment, mut at) = (Vec::new(), None, 0);
    let mut lines = text.split_inclusive('\n').peekable();
    while let Some(line) = lines.next() {
        let start = at;
        at += line.len();
        if line.starts_with('/') {
            comment.get_or_insert(start);
            continue;
        }
        let comment = &text[comment.take().unwrap_or(start)..start];
        while let Some(more) = lines.next_if(|more| more.starts_with(' ')) {
            at += more.len();
        }
        if let Some((name, _)) = line.split_once(':') {
            all.push((name, Definition { file, comment, source: &text[start..at] }));
        }
    }
    all
}

pub fn install(cx: &mut Runtime) {
    let made = cx.root(cx.table(Value::NIL));
    cx.set_state(Made(made));
}

pub fn builtin(name: &str) -> Option<&'static Builtin> {
    CATALOGS.iter().find_map(|catalog| catalog.get(name))
}

/// The primitive of a name that is known to be one's.
pub fn primitive(cx: &Runtime, name: &str) -> Result<Value> {
    Function::primitive(cx, builtin(name).ok_or_else(|| missing(name))?)
}

fn missing(name: &str) -> Diagnostic {
    signal("nyi", format!("{name} is not built"))
}

pub fn has(name: &str) -> bool {
    builtin(name).is_some() || library().get(name).is_some()
}

/// Whether scripts may see a name, which the library's own helpers are not.
pub fn is_public(name: &str) -> bool {
    !name.starts_with(".lib.") && (!name.starts_with('%') || name.len() == 1)
}

pub fn is_keyword(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && (has(name) || SYNTAX.contains(&name))
}

/// The names of all keywords, operators and members of namespaces.
pub fn public_names() -> impl Iterator<Item = &'static str> {
    let builtins = CATALOGS.iter().flat_map(|catalog| catalog.iter()).map(|builtin| builtin.name);
    builtins.chain(library().iter().map(|(name, _)| *name)).filter(|name| is_public(name))
}

/// The value of a definition. One of the library's is compiled when it is first needed.
pub fn find(cx: &mut Runtime, name: &str) -> Result<Option<Value>> {
    if let Some(builtin) = builtin(name) {
        return Function::primitive(cx, builtin).map(Some);
    }
    let Some(definition) = library().get(name) else { return Ok(None) };
    let (made, name): (Table, _) =
        (cx.get(cx.state::<Made>().0).as_table().expect("it is one"), cx.intern(name)?);
    if let Some(value) = made.get(cx, name.into()) {
        return Ok(Some(value));
    }
    cx.exempt(|cx| {
        let source = cx.library_source(definition.file, definition.source)?;
        let Statement::Tokens(tokens) = Lexer::statement(cx, source.input(cx, Mode::Library))?
        else {
            unreachable!("a definition starts with its name")
        };
        let mut parser = Parser::new(cx, source, &tokens, lower::lambda);
        let (root, ast) = (parser.definition(name)?, parser.ast);
        let value = lower::constant(cx, &ast, root)?.expect("a definition needs no code to run");
        made.insert(cx, name.into(), value).map(|()| Some(value))
    })
}

pub fn require(cx: &mut Runtime, name: &str) -> Result<Value> {
    find(cx, name)?.ok_or_else(|| missing(name))
}

/// What the comment of a definition says.
pub fn documentation(name: &str) -> Option<String> {
    let uncommented = |definition: &Definition| {
        let lines = definition.comment.lines().map(|line| line.strip_prefix("/ ").unwrap_or(""));
        Vec::from_iter(lines).join("\n")
    };
    builtin(name)
        .map(|builtin| builtin.doc.to_owned())
        .or_else(|| library().get(name).map(uncommented))
}

/// The reference page, in Markdown.
pub fn reference() -> String {
    let mut names = Vec::from_iter(public_names());
    let group = |name: &str| {
        (name.len() > 2 && name.starts_with('.'), name.starts_with(char::is_alphabetic))
    };
    names.sort_unstable_by_key(|name| (group(name), *name));
    let mut page = "# The kdb dialect's operators and keywords\n\n\
        This page is made from the comments in the source. [The manual](../kdb.md) has the rest.\n"
        .to_owned();
    for name in names {
        page += &format!("\n## `{name}`\n\n{}\n", documentation(name).unwrap_or_default());
    }
    page
}
