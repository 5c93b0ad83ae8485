//! What Q keeps in an engine from one statement to the next: above all, its top-level names.
//!
//! Compiled code holds a name's global. A new declaration of the same sort and shape takes that
//! global over, so earlier functions see it. Any other gets a new one, and they keep the old.

use super::ast::Sort;
use super::data::logic;
use super::library::SETTINGS;
use super::support::matching::Goal;
use crate::raw::*;

pub struct State {
    /// A table from symbols to globals.
    names: Root,
    /// A cell for each of `SETTINGS`.
    settings: [Root; SETTINGS.len()],
    pub ledger: Root,
    /// A procedure that is compiled when first needed.
    pub call_and_apply: Option<Root>,
    pub seed: Option<u64>,
}

/// The note of a global.
static DECLARATION: Class = Class::new("declaration");
/// Whether the global holds a stand-in, because it was read before its declaration ran.
const IS_EARLY: usize = 0;
const HEAD: usize = 1;

pub fn install(cx: &mut Runtime) {
    let state = State {
        names: cx.root(cx.table(Value::NIL)),
        settings: SETTINGS.map(|(_, first)| cx.root(cx.place(Value::int(first)))),
        ledger: cx.root(logic::new_ledger(cx)),
        call_and_apply: None,
        seed: None,
    };
    cx.set_state(state);
}

fn table(cx: &Runtime) -> Table {
    cx.get(cx.state::<State>().names).as_table().expect("the names are a table")
}

fn declaration(global: Global) -> Option<Object> {
    global.note().as_object(&DECLARATION)
}

/// The cell of a print setting.
pub fn setting(cx: &Runtime, name: &str) -> Option<Value> {
    let at = SETTINGS.iter().position(|(setting, _)| *setting == name)?;
    Some(cx.get(cx.state::<State>().settings[at]))
}

pub fn find(cx: &Runtime, name: &str) -> Option<Global> {
    table(cx).get(cx, cx.find_symbol(name)?.into())?.as_global()
}

pub fn sort_of(cx: &Runtime, global: Global) -> Option<Sort> {
    declaration(global).map(|declaration| *declaration.data(cx))
}

pub fn head_of(cx: &Runtime, name: &str) -> Option<String> {
    let head = declaration(find(cx, name)?)?.get(HEAD).as_string()?;
    (!head.is_empty()).then(|| head.text(cx).into_owned())
}

pub fn names(cx: &Runtime) -> Vec<String> {
    table(cx).iter().filter_map(|(name, _)| Some(name.as_symbol()?.name(cx).into_owned())).collect()
}

/// A name of the host, or else of Scheme or Lisp.
pub fn foreign(cx: &mut Runtime, name: &str) -> Result<Option<Global>> {
    let name = cx.intern(name)?;
    let mut found = cx.host_global(name).filter(|global| global.value().is_some());
    for dialect in ["scheme", "lisp"] {
        if found.is_none() {
            found = cx.find_in(dialect, name, Search::All)?;
        }
    }
    Ok(found)
}

/// The global for a new declaration, which is not visible until it is registered.
pub fn global_for(cx: &Runtime, name: &str, sort: Sort) -> Result<Global> {
    if let Some(global) = find(cx, name).filter(|&global| sort_of(cx, global) == Some(sort)) {
        return Ok(global);
    }
    let global = cx.global(cx.intern(name)?, Role::Variable);
    global.set_note(cx, cx.object_with(&DECLARATION, [Value::FALSE, Value::NIL], sort).into());
    Ok(global)
}

pub fn register(cx: &mut Runtime, global: Global) -> Result<()> {
    table(cx).insert(cx, global.name(), global.into())
}

/// Fills the global of a file's name that is read before its declaration has run.
pub fn fill_early(cx: &mut Runtime, global: Global) -> Result<Option<Global>> {
    let stand_in = match sort_of(cx, global) {
        Some(Sort::Value) => logic::fresh(cx),
        Some(Sort::Variable) => cx.place(Value::UNBOUND).into(),
        _ => return Ok(None),
    };
    declaration(global).inspect(|declaration| declaration.set(cx, IS_EARLY, Value::TRUE));
    global.set(cx, stand_in).map(|()| Some(global))
}

/// Gives a top-level name the value that its statement has bound it to.
#[builtin(name = "%declare")]
pub fn publish(cx: &mut Runtime, global: Global, value: Value, head: Value) -> Result<Value> {
    register(cx, global)?;
    let stand_in = global
        .value()
        .filter(|_| declaration(global).is_some_and(|note| note.get(IS_EARLY) == Value::TRUE));
    if let Some(declaration) = declaration(global) {
        declaration.set(cx, IS_EARLY, Value::FALSE);
        declaration.set(cx, HEAD, head);
    }
    match (stand_in, stand_in.and_then(Value::as_place).zip(value.as_place())) {
        (_, Some((early, cell))) => early.set(cx, cell.get()),
        (Some(unknown), _) => return Goal::Unify.pursue(cx, unknown, value),
        _ => global.set(cx, logic::follow(value))?,
    }
    Ok(Value::NIL)
}
