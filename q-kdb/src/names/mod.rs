//! Global variables, by their full names: `x` in the root, and `.ns.x` elsewhere.
//!
//! Invariant: no cell is empty. One with no plain value holds a deferred object, which code passes
//! to [`settle`]: a namespace, a view, or the mark of a name that has not been assigned.

mod absent;
mod environment;
mod namespace;
mod view;

pub use absent::{FOLLOW_PATH, in_lambda, remedy, unbound};
pub use namespace::{is_namespace, members, remove, tables};
use q_core::raw::{self, Global, Kind, Role, Root};
pub use view::{DEFINE_VIEW, views};

use crate::catalog;
use crate::prelude::*;

pub static CATALOG: Catalog = Catalog::new(&[&[SET_NAMED], namespace::BUILTINS, view::BUILTINS]);

struct Names {
    /// Each cell, by its full name.
    cells: Root,
    /// A global that holds the name of the current namespace.
    current: Root,
    /// A global that holds the list of the views that are being computed.
    computing: Root,
}

pub fn install(cx: &mut Runtime) -> Result<()> {
    let root = cx.intern(".")?;
    let [current, computing] =
        [root.into(), Value::NIL].map(|value| cx.root(cx.provided_global(root, value)));
    cx.set_state(Names { cells: cx.root(cx.table(Value::NIL)), current, computing });
    namespace::install(cx)
}

fn cells(cx: &Runtime) -> raw::Table {
    cx.get(cx.state::<Names>().cells).as_table().expect("the cells are in a table")
}

fn own_global(cx: &Runtime, which: fn(&Names) -> Root) -> Global {
    cx.get(which(cx.state())).as_global().expect("it was made a global")
}

#[derive(Clone, Copy)]
pub struct Variable(Global);

impl Variable {
    /// The variable of a cell.
    pub fn of(cell: Value) -> Option<Variable> {
        cell.as_global().map(Variable)
    }

    pub fn find(cx: &Runtime, name: Symbol) -> Option<Variable> {
        cells(cx).get(cx, name.into()).and_then(Variable::of)
    }

    /// It makes the cell if there is none.
    pub fn named(cx: &mut Runtime, name: Symbol) -> Result<Variable> {
        if let Some(variable) = Variable::find(cx, name) {
            return Ok(variable);
        }
        let variable = Variable(cx.global(name, Role::Variable));
        variable.fill(cx, absent::mark(cx, name))?;
        cells(cx).insert(cx, name.into(), variable.0.into()).map(|()| variable)
    }

    pub fn cell(self) -> Global {
        self.0
    }

    fn name(self) -> Symbol {
        self.0.name().as_symbol().expect("a variable's name is a symbol")
    }

    #[inline]
    fn contents(self) -> Value {
        self.0.value().expect("no cell is empty")
    }

    pub fn is_defined(self) -> bool {
        absent::name_of(self.contents()).is_none()
    }

    /// How often it has changed, which tells a view that it is stale.
    fn version(self) -> usize {
        self.0.note().as_index().unwrap_or(0)
    }

    #[inline]
    fn fill(self, cx: &mut Runtime, contents: Value) -> Result<()> {
        self.0.set_note(cx, Value::index(self.version() + 1));
        self.0.set(cx, contents).map_err(|_| reserved(&self.name().name(cx)))
    }

    /// Its value, which may be owned, unless it has none or is a view.
    #[inline]
    fn peek(self, cx: &Runtime) -> Result<Option<Value>> {
        look_through(cx, self.contents())
    }

    /// Its value, if it has one, for an amend. A view is an error.
    #[inline]
    pub fn peek_to_change(self, cx: &Runtime) -> Result<Option<Value>> {
        match self.peek(cx)? {
            None if self.is_defined() => Err(signal("type", "a view cannot be changed in place")),
            value => Ok(value),
        }
    }

    /// The same, with the error for a name that has no value.
    #[inline]
    pub fn peek_defined(self, cx: &Runtime) -> Result<Value> {
        self.peek_to_change(cx)?.ok_or_else(|| unbound(cx, self.name()))
    }

    #[inline]
    pub fn set(self, cx: &mut Runtime, value: Value) -> Result<()> {
        if is_indirect(self.contents()) {
            namespace::define(cx, self, value)
        } else {
            self.fill(cx, value)
        }
    }
}

/// Whether a cell's contents stand for its value.
#[inline]
pub fn is_indirect(contents: Value) -> bool {
    contents.kind() == Kind::Deferred
        && (absent::name_of(contents).is_some()
            || namespace::Namespace::of(contents).is_some()
            || view::View::of(contents).is_some())
}

/// What a cell's contents stand for, as far as that needs no script.
#[inline]
fn look_through(cx: &Runtime, contents: Value) -> Result<Option<Value>> {
    if !is_indirect(contents) {
        return Ok(Some(contents));
    }
    match (absent::name_of(contents), namespace::Namespace::of(contents)) {
        (Some(name), _) => absent::find(cx, contents, name),
        (_, Some(namespace)) => namespace.to_dict(cx).map(Some),
        _ => Ok(None),
    }
}

/// The value of what a variable holds, shared. It may end in a call, to compute a view.
#[builtin(name = "%read")]
pub fn settle(cx: &mut Runtime, contents: Value) -> Result<Value> {
    if !is_indirect(contents) {
        Ok(owned::share(cx, contents))
    } else if let Some(view) = view::View::of(contents) {
        view.read(cx)
    } else if let Some(namespace) = namespace::Namespace::of(contents) {
        namespace.complete(cx)?;
        namespace.to_dict(cx)
    } else {
        absent::read(cx, contents)
    }
}

#[builtin(name = "%assign")]
pub fn assign(cx: &mut Runtime, cell: Global, value: Value) -> Result<()> {
    Variable(cell).set(cx, value)
}

/// Assigns the global that a symbol names, and gives the symbol.
///
/// ```kdb
/// q)`limit set 10
/// `limit
/// q)limit
/// 10
/// ```
#[builtin(name = "set")]
fn set_named(cx: &mut Runtime, name: Value, value: Value) -> Result<Value> {
    let symbol = name.as_symbol().ok_or_else(|| wrong_type(cx, "the name of a variable", name))?;
    set(cx, resolve(cx, symbol)?, value).map(|()| name)
}

/// The full name, as `.ns.x` or `x`, that a name has in a namespace (`.` is the root).
pub fn full_name(cx: &Runtime, namespace: Symbol, name: Symbol) -> Result<Symbol> {
    let (prefix, text) = (name_text(cx, namespace)?, name_text(cx, name)?);
    match text.strip_prefix("..") {
        Some(of_root) => cx.intern(of_root),
        None if text.starts_with(':') => {
            Err(nyi("data files, and splayed and partitioned tables,"))
        }
        None if prefix == "." || text.is_empty() || text.starts_with('.') => Ok(name),
        None => cx.intern(&format!("{prefix}.{text}")),
    }
}

/// The full name that a symbol has now.
pub fn resolve(cx: &Runtime, name: Symbol) -> Result<Symbol> {
    full_name(cx, current(cx), name)
}

/// The namespace that `\d` has chosen.
pub fn current(cx: &Runtime) -> Symbol {
    own_global(cx, |names| names.current)
        .value()
        .and_then(Value::as_symbol)
        .expect("it holds a name")
}

pub fn set_current(cx: &mut Runtime, namespace: Symbol) -> Result<()> {
    own_global(cx, |names| names.current).set(cx, namespace.into())
}

/// Undoes any `\d` when the running builtin ends.
pub fn keep_current(cx: &mut Caller) -> Result<()> {
    let (global, namespace) = (own_global(cx, |names| names.current), current(cx));
    cx.bind(global, namespace.into())
}

pub fn prompt(cx: &Runtime) -> Result<String> {
    Ok(format!("q{})", name_text(cx, current(cx))?.trim_end_matches('.')))
}

/// What a global's cell holds or would hold, for [`settle`] or to be applied.
pub fn contents(cx: &Runtime, name: Symbol) -> Result<Value> {
    Ok(Variable::find(cx, name).map_or_else(|| absent::mark(cx, name), Variable::contents))
}

/// The value of a global, which may be owned, if it has one and is no view.
fn peek(cx: &Runtime, name: Symbol) -> Result<Option<Value>> {
    look_through(cx, contents(cx, name)?)
}

/// The value of a global, by its full name, if it has one and is no view.
pub fn get(cx: &Runtime, name: Symbol) -> Result<Option<Value>> {
    Ok(peek(cx, name)?.map(|value| owned::share(cx, value)))
}

pub fn is_defined(cx: &Runtime, name: Symbol) -> Result<bool> {
    is_unbound(cx, contents(cx, name)?).map(|is_unbound| !is_unbound)
}

pub fn is_unbound(cx: &Runtime, contents: Value) -> Result<bool> {
    absent::name_of(contents)
        .map_or(Ok(false), |name| Ok(absent::find(cx, contents, name)?.is_none()))
}

/// Assigns a global, by its full name.
pub fn set(cx: &mut Runtime, name: Symbol, value: Value) -> Result<()> {
    Variable::named(cx, name)?.set(cx, value)
}

/// What a plain builtin returns, at once, to give a global's value as a script would read it.
pub fn read(cx: &mut Runtime, name: Symbol) -> Result<Value> {
    settle(cx, contents(cx, name)?)
}

/// The items that an enumeration's positions refer to: a list, or a keyed table's keys. They may be
/// owned, and must not be kept.
pub fn domain_items(cx: &Runtime, name: Symbol) -> Result<Value> {
    cx.charge(1)?;
    let value = peek(cx, name)?.ok_or_else(|| unbound(cx, name))?;
    match Dict::of(value)
        .filter(|dict| dict.is_keyed_table())
        .and_then(|dict| Table::of(dict.peek_keys()))
    {
        Some(keys) if keys.width() == 1 => Ok(keys.peek_columns().peek(cx, 0)),
        Some(keys) => Ok(keys.into()),
        None if is_listlike(value) => Ok(value),
        None => Err(wrong_type(cx, "a list or a keyed table as the domain", value)),
    }
}

/// The value of a keyword, or of what a script has added to `.q`.
pub fn keyword(cx: &mut Runtime, word: &str) -> Result<Option<Value>> {
    if word.contains('.') {
        return Ok(None);
    }
    let added = cx.find_symbol(&format!(".q.{word}")).and_then(|name| Variable::find(cx, name));
    match added.map(Variable::contents).filter(|contents| !is_indirect(*contents)) {
        Some(value) => Ok(Some(owned::share(cx, value))),
        None => catalog::find(cx, word),
    }
}

pub fn reserved(word: &str) -> Diagnostic {
    Diagnostic::syntax("assign")
        .with_help(format!("{word} is a reserved word; choose another name"))
}

/// The names that the prompt completes.
pub fn vocabulary(cx: &Runtime) -> Vec<String> {
    let defined = cells(cx)
        .iter()
        .filter_map(|(_, cell)| Variable::of(cell))
        .filter(|variable| variable.is_defined());
    let own =
        catalog::public_names().chain(catalog::SYNTAX).chain(environment::NAMES).map(str::to_owned);
    let mut all =
        Vec::from_iter(own.chain(defined.map(|variable| variable.name().name(cx).into_owned())));
    all.retain(|name| name.contains(char::is_alphabetic) && !name.starts_with(".q."));
    all.sort_unstable();
    all.dedup();
    all
}
