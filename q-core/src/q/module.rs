//! Top-level names. Each loaded file has a module of them, and all else shares the main one.
//!
//! Compiled code holds a name's global. A new declaration of the same sort and shape takes that
//! global over, so earlier functions see it. Any other gets a new one, and they keep the old.

use super::ast::{Home, Name, Sort};
use super::data::{logic, resolve};
use super::state::State;
use super::support::matching::Goal;
use crate::raw::*;

static MODULE: Class = Class::new("module");
/// Tables from symbols to globals.
const NAMES: usize = 0;
const EXPORTS: usize = 1;
/// A list of the modules whose exports it sees, the latest first.
const IMPORTS: usize = 2;
const IS_LOADED: usize = 3;

/// The note of a global.
static DECLARATION: Class = Class::new("declaration");
/// Whether the global holds a stand-in, because it was read before its declaration ran.
const IS_EARLY: usize = 0;
const HEAD: usize = 1;

#[derive(Clone, Copy)]
pub struct Module(Object);

impl From<Module> for Value {
    fn from(module: Module) -> Value {
        module.0.into()
    }
}

impl FromArgument<'_> for Module {
    const EXPECTED: &'static str = "a module";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Self> {
        value.as_object(&MODULE).map(Module)
    }
}

impl Module {
    pub fn new(cx: &Runtime) -> Module {
        let [names, exports] = [(); 2].map(|()| cx.table(Value::NIL).into());
        Module(cx.object(&MODULE, [names, exports, Value::NIL, Value::FALSE]))
    }

    pub fn main(cx: &Runtime) -> Module {
        Module::held(cx, cx.state::<State>().main)
    }

    /// Panics unless a module is held.
    pub fn held(cx: &Runtime, held: impl Held) -> Module {
        Module(cx.get(held).as_object(&MODULE).expect("a module was kept"))
    }

    /// The module of a source, whose note is a pair of that and of its directory.
    pub fn of(cx: &Runtime, source: Source) -> Module {
        source
            .note()
            .as_pair()
            .map_or_else(|| Module::main(cx), |note| Module::held(cx, note.car()))
    }

    fn table(self, slot: usize) -> Table {
        self.0.get(slot).as_table().expect("a module has tables")
    }

    fn own(self, cx: &Runtime, slot: usize, name: &str) -> Option<Global> {
        self.table(slot).get(cx, cx.find_symbol(name)?.into())?.as_global()
    }

    fn imports(self, cx: &Runtime) -> impl Iterator<Item = Module> {
        self.0
            .get(IMPORTS)
            .list_items()
            .map(|module| Module::held(cx, module))
            .filter(|module| module.is_usable(cx))
    }

    /// Its own declaration of a name, or else the latest that it has imported.
    pub fn find(self, cx: &Runtime, name: &str) -> Option<Global> {
        self.own(cx, NAMES, name)
            .or_else(|| self.imports(cx).find_map(|module| module.own(cx, EXPORTS, name)))
    }

    /// The global of a name that is at a top level.
    pub fn global_of(self, cx: &Runtime, name: &Name) -> Option<Global> {
        match name.home {
            Home::TopLevel => self.find(cx, &name.text),
            Home::Module(number) => {
                Module::held(cx, cx.state::<State>().modules[number]).own(cx, EXPORTS, &name.text)
            }
            _ => None,
        }
    }

    pub fn names(self, cx: &Runtime) -> Vec<String> {
        let tables = [self.table(NAMES)]
            .into_iter()
            .chain(self.imports(cx).map(|module| module.table(EXPORTS)));
        tables
            .flat_map(Table::iter)
            .filter_map(|(name, _)| Some(name.as_symbol()?.name(cx).into_owned()))
            .collect()
    }

    /// In the order of their declarations.
    pub fn exports(self, cx: &Runtime) -> Vec<(Symbol, Global, Sort)> {
        let export = |(name, global): (Value, Value)| {
            Some((name.as_symbol()?, global.as_global()?, sort_of(cx, global.as_global()?)?))
        };
        self.table(EXPORTS).iter().filter_map(export).collect()
    }

    pub fn import(self, cx: &Runtime, other: Module) -> Result<()> {
        let others = self.imports(cx).map(Value::from).filter(|&module| module != other.into());
        let imports = cx.list([other.into()].into_iter().chain(others))?;
        self.0.set(cx, IMPORTS, imports);
        Ok(())
    }

    pub fn note_loaded(self, cx: &Runtime) {
        self.0.set(cx, IS_LOADED, Value::TRUE);
    }

    /// Whether it has been loaded or is being so. If not, an error ended its loading.
    pub fn is_usable(self, cx: &Runtime) -> bool {
        let loading = cx.get(cx.state::<State>().loading).as_global().and_then(Global::value);
        self.0.get(IS_LOADED) == Value::TRUE
            || loading.is_some_and(|all| all.list_items().any(|each| each == self.into()))
    }

    /// The global for a new declaration, which is not visible until it is registered.
    pub fn global_for(self, cx: &Runtime, name: &str, sort: Sort) -> Result<Global> {
        if let Some(global) =
            self.own(cx, NAMES, name).filter(|&global| sort_of(cx, global) == Some(sort))
        {
            return Ok(global);
        }
        let global = cx.global(cx.intern(name)?, Role::Variable);
        global.set_note(cx, cx.object_with(&DECLARATION, [Value::FALSE, Value::NIL], sort).into());
        Ok(global)
    }

    pub fn register(self, cx: &mut Runtime, global: Global, is_exported: bool) -> Result<()> {
        self.table(NAMES).insert(cx, global.name(), global.into())?;
        if is_exported {
            self.table(EXPORTS).insert(cx, global.name(), global.into())
        } else {
            Ok(())
        }
    }
}

fn declaration(global: Global) -> Option<Object> {
    global.note().as_object(&DECLARATION)
}

pub fn sort_of(cx: &Runtime, global: Global) -> Option<Sort> {
    declaration(global).map(|declaration| *declaration.data(cx))
}

/// The text of a function's head.
pub fn head_of(cx: &Runtime, global: Global) -> Option<String> {
    let head = declaration(global)?.get(HEAD).as_string()?;
    (!head.is_empty()).then(|| head.text(cx).into_owned())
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
pub fn publish(
    cx: &mut Runtime,
    module: Module,
    global: Global,
    is_exported: Value,
    value: Value,
    head: Value,
) -> Result<Value> {
    module.register(cx, global, is_exported == Value::TRUE)?;
    let stand_in = global
        .value()
        .filter(|_| declaration(global).is_some_and(|note| note.get(IS_EARLY) == Value::TRUE));
    if let Some(declaration) = declaration(global) {
        declaration.set(cx, IS_EARLY, Value::FALSE);
        declaration.set(cx, HEAD, head);
    }
    match (stand_in, stand_in.and_then(Value::as_place).zip(value.as_place())) {
        (_, Some((early, cell))) => early.set(cx, resolve(cell.get())),
        (Some(unknown), _) => return Goal::Unify.pursue(cx, unknown, value),
        _ => global.set(cx, logic::follow(value))?,
    }
    Ok(Value::NIL)
}
