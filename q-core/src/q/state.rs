//! What Q keeps in an engine from one statement to the next.

use std::cell::RefCell;
use std::path::PathBuf;

use foldhash::HashMap;

use crate::raw::*;
use crate::text::Regex;

/// The variables that steer printing, with their first values.
const SETTINGS: [(&str, i32); 3] = [("print_base", 10), ("print_readable", 0), ("print_lisp", 0)];

pub struct State {
    pub main: Root,
    /// Every module that has been loaded, and the position of each file's latest.
    pub modules: Vec<Root>,
    pub module_files: HashMap<PathBuf, usize>,
    /// A global that is bound to the list of modules being loaded.
    pub loading: Root,
    /// A cell for each of `SETTINGS`.
    settings: [Root; SETTINGS.len()],
    pub ledger: Root,
    /// The record that the host was given for each module that it supplied, with the module's position.
    pub host_modules: Vec<(Root, usize)>,
    /// Procedures that are compiled when first needed.
    pub call_and_apply: Option<Root>,
    pub enumerator: Option<Root>,
    pub steppers: Option<Steppers>,
    pub generator: Option<crate::number::Generator>,
    /// How the last program ended.
    pub status: i32,
    /// The expressions that were used last, by their syntax and text. No limit counts them, so they
    /// are few and small.
    pub patterns: RefCell<[HashMap<String, Regex>; 2]>,
    pub reentry: &'static Reentry,
}

/// The one way back up to `session`, for code that reads or compiles more code as it runs.
pub struct Reentry {
    /// Runs an expression at top level.
    pub eval: &'static Builtin,
    /// `load W` as a value, and as a top-level statement.
    pub load: &'static Builtin,
    pub import: &'static Builtin,
    /// Whether a value only stands in for a function that has not been compiled yet.
    pub is_stub: fn(Value) -> bool,
    /// Gives the function that such a value stands for.
    pub definition: &'static Builtin,
}

/// The bytecode by which loops read lazy sequences.
#[derive(Clone, Copy)]
pub struct Steppers {
    /// From notes and an index that is at least `LEAST` to whether there is an element, as a boolean.
    pub has: Root,
    /// From notes and an index to the element, which must be known to exist.
    pub item: Root,
    /// The same, from a pair of the two.
    pub item_of_pair: Root,
}

pub fn install(cx: &mut Runtime, main: Value, ledger: Value, reentry: &'static Reentry) {
    let state = State {
        main: cx.root(main),
        modules: Vec::new(),
        module_files: HashMap::default(),
        loading: cx.root(cx.provided_global(Value::NIL, Value::NIL)),
        settings: SETTINGS.map(|(_, first)| cx.root(cx.place(Value::int(first)))),
        ledger: cx.root(ledger),
        host_modules: Vec::new(),
        call_and_apply: None,
        enumerator: None,
        steppers: None,
        generator: None,
        status: 0,
        patterns: RefCell::default(),
        reentry,
    };
    cx.set_state(state);
}

/// The cell of a print setting.
pub fn setting(cx: &Runtime, name: &str) -> Option<Value> {
    let at = SETTINGS.iter().position(|(setting, _)| *setting == name)?;
    Some(cx.get(cx.state::<State>().settings[at]))
}

/// A name of the host, or else of another dialect.
pub fn foreign(cx: &mut Runtime, name: &str) -> Result<Option<Global>> {
    let name = cx.intern(name)?;
    let mut found = cx.host_global(name).filter(|global| global.value().is_some());
    for dialect in ["scheme", "lisp"] {
        if found.is_none() {
            found = cx.find_in(dialect, name, Search::All)?;
        }
    }
    found.map_or_else(|| cx.find_translated(name), |found| Ok(Some(found)))
}
