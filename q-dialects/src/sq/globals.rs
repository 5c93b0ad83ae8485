//! The outermost scopes: the engine's global one, that of each included file, and the host's.

use q_core::raw::{Global, Heap, Result, Role, Root, Runtime, Table, Value};

use super::translate;

struct State {
    globals: Root,
    /// A table from a host global's name to a pair of the value that it had and sq's form of that.
    imported: Root,
}

pub fn install(cx: &mut Runtime) {
    let globals = cx.root(Globals::new(cx, Value::NIL));
    let imported = cx.root(cx.table(Value::NIL));
    cx.set_state(State { globals, imported });
}

q_core::raw::class! {
    /// The scope of top-level expressions.
    Globals, GLOBALS, "globals"
}

impl Globals {
    /// A table from names to the [`Global`]s that other dialects link to.
    const CELLS: usize = 0;
    const INCLUDER: usize = 1;

    pub fn new(heap: &Heap, includer: Value) -> Globals {
        Globals(heap.object(&GLOBALS, [heap.table(Value::NIL).into(), includer]))
    }

    pub fn of_engine(cx: &Runtime) -> Globals {
        Globals::of(cx.get(cx.state::<State>().globals)).expect("the root holds the globals")
    }

    /// For a file's scope, the machine that is waiting in `include`, and else `NIL`.
    pub fn includer(self) -> Value {
        self.0.get(Self::INCLUDER)
    }

    #[inline]
    fn cells(self) -> Table {
        self.0.get(Self::CELLS).as_table().expect("the globals have a table")
    }

    #[inline]
    pub fn cell(self, heap: &Heap, name: Value) -> Option<Global> {
        self.cells().get(heap, name)?.as_global()
    }

    pub fn define(self, cx: &mut Runtime, name: Value, value: Value) -> Result<()> {
        if let Some(cell) = self.cell(cx, name) {
            return cell.set(cx, value);
        }
        let cell = cx.global(name, Role::Variable);
        self.cells().insert(cx, name, cell.into())?;
        cell.set(cx, value)
    }

    /// Each name, with its value.
    pub fn bindings(self) -> impl Iterator<Item = (Value, Value)> {
        self.cells().iter().filter_map(|(name, cell)| Some((name, cell.as_global()?.value()?)))
    }
}

/// The value of a host global. It is translated once for each value that the host gives it, so
/// that reading an array takes constant time and `set` on it lasts.
pub fn of_host(cx: &mut Runtime, name: Value) -> Result<Option<Value>> {
    let Some(value) = name.as_symbol().and_then(|name| cx.host_global(name)?.value()) else {
        return Ok(None);
    };
    let imported = cx.get(cx.state::<State>().imported).as_table().expect("the root holds a table");
    let known = imported.get(cx, name).and_then(Value::as_pair);
    if let Some(known) = known.filter(|known| known.car() == value) {
        return Ok(Some(known.cdr()));
    }
    let own = translate::import(cx, value)?;
    let both = cx.cons(value, own);
    imported.insert(cx, name, both)?;
    Ok(Some(own))
}
