//! The part of the dialect that is written in Lisp.
//!
//! Each definition is loaded alone, when its name is first needed, so a program pays only for what
//! it uses. For that, each must start in the first column with its definer and its name, and no
//! other line may start with a parenthesis.

use std::sync::LazyLock;

use foldhash::HashSet;
use q_core::collections::NameIndex;
use q_core::raw::*;

use super::syntax::named;

macro_rules! files {
    ($($name:literal),*) => {
        &[$((concat!($name, ".lisp"), include_str!(concat!("../../lib/lisp/", $name, ".lisp")))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "arrays",
    "conditions",
    "control",
    "lists",
    "loop",
    "numbers",
    "packages",
    "places",
    "restarts",
    "sequences",
    "streams",
    "strings",
    "structures",
    "types"
];

/// What a definition gives its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Function,
    Macro,
    Place,
    Type,
    Variable,
}

struct Definition {
    file: &'static str,
    text: &'static str,
}

static INDEX: LazyLock<NameIndex<(Space, Definition)>> = LazyLock::new(|| {
    let mut all = Vec::new();
    for (file, whole) in FILES {
        let mut end = whole.len();
        for (start, _) in whole.rmatch_indices("\n(") {
            let text = &whole[start + 1..end];
            let (space, name) = heading(text);
            all.push((name, (space, Definition { file, text })));
            end = start;
        }
    }
    all.into_iter().collect()
});

fn definition(wanted: Space, spelling: &str) -> Option<&'static Definition> {
    let all = || INDEX.all(spelling).filter(|(space, _)| *space == wanted);
    debug_assert!(all().count() < 2, "{spelling} is defined twice");
    all().next().map(|(_, definition)| definition)
}

fn heading(text: &'static str) -> (Space, &'static str) {
    let mut words = text[1..].split([' ', '\n', ')']);
    let space = match words.next() {
        Some("defun") => Space::Function,
        Some("defmacro") => Space::Macro,
        Some("define-setf-expander") => Space::Place,
        Some("deftype" | "define-condition") => Space::Type,
        Some("defvar") => Space::Variable,
        _ => unreachable!("the library holds only definitions"),
    };
    (space, words.next().unwrap_or_default())
}

#[derive(Default)]
struct Progress {
    /// The definitions that are loaded or being loaded.
    begun: HashSet<(Space, &'static str)>,
    is_loading: bool,
}

pub fn install(cx: &mut Runtime) {
    cx.set_state(Progress::default());
}

pub fn defines(space: Space, spelling: &str) -> bool {
    definition(space, spelling).is_some()
}

pub fn spellings(wanted: Space) -> impl Iterator<Item = &'static str> {
    INDEX.iter().filter(move |(_, (space, _))| *space == wanted).map(|(spelling, _)| *spelling)
}

/// Whether the definitions being made now are the library's.
pub fn is_loading(cx: &Runtime) -> bool {
    cx.state::<Progress>().is_loading
}

/// Loads a definition, if there is one and it has not been loaded.
pub fn load(cx: &mut Runtime, space: Space, spelling: &str) -> Result<()> {
    let Some(definition) = definition(space, spelling) else { return Ok(()) };
    let progress = cx.state_mut::<Progress>();
    if !progress.begun.insert(heading(definition.text)) {
        return Ok(());
    }
    let was_loading = std::mem::replace(&mut progress.is_loading, true);
    let result = cx.load_library(definition.file, definition.text);
    let progress = cx.state_mut::<Progress>();
    progress.is_loading = was_loading;
    if result.is_err() {
        progress.begun.remove(&heading(definition.text));
    }
    result
}

/// A function of the dialect, by its spelling.
pub fn function(cx: &mut Runtime, spelling: &str) -> Result<Value> {
    let cell = named(cx, spelling)?.function_cell(cx)?;
    cx.require(cell)
}

/// Ends a builtin that has met a rare case by calling the library's general version.
pub fn defer(cx: &mut Runtime, spelling: &str, first: &[Value], rest: &[Value]) -> Result<Value> {
    let function = function(cx, spelling)?;
    cx.tail_call(function, first.iter().chain(rest).copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::package::{is_extension, is_standard};

    #[test]
    fn every_definition_has_one_home_and_a_name_that_can_be_reached() {
        let builtins = || super::super::FUNCTIONS.iter().map(|builtin| builtin.name);
        for name in builtins().chain(INDEX.iter().map(|(name, _)| *name)) {
            assert!(name.starts_with('%') || is_standard(name) || is_extension(name), "{name}");
        }
        for name in builtins() {
            assert!(!defines(Space::Function, name) && !defines(Space::Macro, name), "{name}");
        }
    }
}
