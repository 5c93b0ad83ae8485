//! The part of the dialect that is written in Lisp.
//!
//! Each definition is loaded alone, when its name is first needed, so a program pays only for what
//! it uses. `build.rs` makes the tables.

pub mod docstrings;

use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};
use q_core::raw::collections::NameIndex;
use q_core::raw::*;

use super::syntax::named;

include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// What a definition gives its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Function,
    SetfFunction,
    Macro,
    CompilerMacro,
    Place,
    Type,
    Variable,
}

struct Definition {
    space: Space,
    /// Where in `TEXT` its name starts, its text starts, and that ends.
    bounds: [u32; 3],
}

impl Definition {
    fn part(&self, which: usize) -> &'static str {
        &TEXT[self.bounds[which] as usize..self.bounds[which + 1] as usize]
    }

    fn name(&self) -> &'static str {
        self.part(0)
    }

    fn text(&self) -> &'static str {
        self.part(1)
    }
}

/// What `(%defrecord class prefix field ...)` says. See `objects/records.rs`.
pub struct Record {
    pub class: &'static str,
    pub prefix: &'static str,
    pub fields: &'static [&'static str],
}

pub fn records() -> &'static [Record] {
    RECORDS
}

static INDEX: LazyLock<NameIndex<&Definition>> = LazyLock::new(|| {
    DEFINITIONS.iter().map(|definition| (definition.name(), definition)).collect()
});

fn definition(wanted: Space, spelling: &str) -> Option<&'static Definition> {
    INDEX.all(spelling).copied().find(|definition| definition.space == wanted)
}

#[derive(Default)]
struct Progress {
    /// The definitions that are loaded or being loaded.
    begun: HashSet<(Space, &'static str)>,
    is_loading: bool,
    /// The cells of the functions that builtins have asked for.
    cells: HashMap<&'static str, Root>,
}

pub fn install(cx: &mut Runtime) {
    cx.set_state(Progress::default());
}

pub fn defines(space: Space, spelling: &str) -> bool {
    definition(space, spelling).is_some()
}

pub fn spellings(wanted: Space) -> impl Iterator<Item = &'static str> {
    DEFINITIONS.iter().filter(move |definition| definition.space == wanted).map(Definition::name)
}

/// Whether the definitions being made now are the library's.
pub fn is_loading(cx: &Runtime) -> bool {
    cx.state::<Progress>().is_loading
}

/// Loads a definition, if there is one and it has not been loaded.
pub fn load(cx: &mut Runtime, space: Space, spelling: &str) -> Result<()> {
    let Some(definition) = definition(space, spelling) else { return Ok(()) };
    let (progress, key) = (cx.state_mut::<Progress>(), (space, definition.name()));
    if !progress.begun.insert(key) {
        return Ok(());
    }
    let was_loading = std::mem::replace(&mut progress.is_loading, true);
    let result = cx.load_library(definition.name(), definition.text());
    let progress = cx.state_mut::<Progress>();
    progress.is_loading = was_loading;
    if result.is_err() {
        progress.begun.remove(&key);
    }
    result
}

/// A function of the dialect, by its spelling.
pub fn function(cx: &mut Runtime, spelling: &'static str) -> Result<Value> {
    let known = cx.state::<Progress>().cells.get(spelling);
    if let Some(cell) = known.and_then(|root| cx.get(*root).as_global()) {
        return cx.require(cell);
    }
    let cell = named(cx, spelling)?.function_cell(cx)?;
    let root = cx.root(cell);
    cx.state_mut::<Progress>().cells.insert(spelling, root);
    cx.require(cell)
}

/// Ends a builtin that has met a rare case by calling the library's general version.
pub fn defer(
    cx: &mut Runtime,
    spelling: &'static str,
    first: &[Value],
    rest: &[Value],
) -> Result<Value> {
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
        for name in builtins().chain(DEFINITIONS.iter().map(Definition::name)) {
            assert!(name.starts_with('%') || is_standard(name) || is_extension(name), "{name}");
        }
        let mut seen = HashSet::default();
        let all = DEFINITIONS.iter().map(|definition| (definition.space, definition.name()));
        for (space, name) in all.chain(builtins().map(|name| (Space::Function, name))) {
            let space = if space == Space::Macro { Space::Function } else { space };
            assert!(seen.insert((space, name)), "{name} is defined twice");
        }
    }
}
