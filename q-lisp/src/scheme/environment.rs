//! Top-level environments, which map identifiers to variables and macros.
//!
//! The system environment holds the standard definitions. Any other gets its own copy of a
//! standard variable when it first looks the name up, so a script's redefinitions stay its own.

use foldhash::HashMap;
use q_core::raw::*;

use super::expand::{Alias, Keyword, Macro, base_symbol};
use super::library;
use crate::primitives::symbols::spelling_of;

static ENVIRONMENT: Class = Class::new("environment");

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Environment(Object);

/// Which standard names an environment sees beside those that it has imported.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    Nothing,
    Standard,
    /// The library's helpers too.
    System,
}

struct Imports {
    sight: Sight,
    /// The standard name that each imported name stands for.
    names: HashMap<String, &'static str>,
    /// The memory that the names take.
    bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Variable(Global),
    Keyword(Keyword),
    Macro(Macro),
}

impl Binding {
    pub fn variable(self) -> Option<Global> {
        if let Binding::Variable(global) = self { Some(global) } else { None }
    }

    pub fn of(value: Value) -> Option<Binding> {
        let keyword = || value.as_index().map(|index| Binding::Keyword(Keyword::ALL[index]));
        let rules = || Macro::of(value).map(Binding::Macro);
        value.as_global().map(Binding::Variable).or_else(keyword).or_else(rules)
    }
}

impl From<Binding> for Value {
    fn from(binding: Binding) -> Value {
        match binding {
            Binding::Variable(global) => global.into(),
            Binding::Keyword(keyword) => Value::index(keyword as usize),
            Binding::Macro(rules) => rules.into(),
        }
    }
}

impl From<Environment> for Value {
    fn from(environment: Environment) -> Value {
        environment.0.into()
    }
}

impl FromArgument<'_> for Environment {
    const EXPECTED: &'static str = "an environment";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Environment> {
        Environment::of(*value)
    }
}

struct State {
    system: Root,
    interaction: Root,
    libraries: Root,
}

pub fn install(cx: &mut Runtime) {
    let [system, interaction] =
        [Sight::System, Sight::Standard].map(|sight| cx.root(Environment::new(cx, sight)));
    let libraries = cx.root(cx.table(Value::NIL));
    cx.set_state(State { system, interaction, libraries });
}

/// The libraries that scripts have defined, by their written names as symbols. Each has a table of
/// the bindings that it exports, or `FALSE` while it is being defined.
pub fn libraries(cx: &Runtime) -> Table {
    cx.get(cx.state::<State>().libraries).as_table().expect("the root holds a table")
}

impl Environment {
    pub fn new(cx: &Runtime, sight: Sight) -> Environment {
        let imports = Imports { sight, names: HashMap::default(), bytes: 0 };
        Environment(cx.object_with(&ENVIRONMENT, [cx.table(Value::NIL).into()], imports))
    }

    /// The environment of a script that starts with `import`, which is at first all that it sees.
    pub fn program(cx: &Runtime) -> Environment {
        let names = ["import", "define-library"].map(|name| (name.to_owned(), name));
        let names = HashMap::from_iter(names);
        let imports = Imports { sight: Sight::Nothing, names, bytes: 0 };
        Environment(cx.object_with(&ENVIRONMENT, [cx.table(Value::NIL).into()], imports))
    }

    pub fn of(value: Value) -> Option<Environment> {
        value.as_object(&ENVIRONMENT).map(Environment)
    }

    pub fn system(cx: &Runtime) -> Environment {
        Environment::of(cx.get(cx.state::<State>().system)).expect("the root holds one")
    }

    /// The environment of the prompt, and of scripts that do not start with `import`.
    pub fn interaction(cx: &Runtime) -> Environment {
        Environment::of(cx.get(cx.state::<State>().interaction)).expect("the root holds one")
    }

    pub fn owning(global: Global) -> Option<Environment> {
        Environment::of(global.note())
    }

    pub fn sight(self, cx: &Runtime) -> Sight {
        self.0.data::<Imports>(cx).sight
    }

    fn table(self) -> Table {
        self.0.get(0).as_table().expect("an environment has a table")
    }

    /// The binding of a name that has been defined or looked up.
    pub fn known(self, cx: &Runtime, name: impl Into<Value>) -> Option<Binding> {
        let name = name.into();
        match Alias::of(name) {
            Some(alias) => alias.definition(),
            None => self.table().get(cx, name).and_then(Binding::of),
        }
    }

    pub fn bind(self, cx: &mut Runtime, name: impl Into<Value>, binding: Binding) -> Result<()> {
        let name = name.into();
        match Alias::of(name) {
            Some(alias) => alias.define(cx, binding),
            None => self.table().insert(cx, name, binding.into())?,
        }
        Ok(())
    }

    /// The binding of a name, if it has one. This may load part of the library.
    pub fn find(self, cx: &mut Runtime, name: Symbol) -> Result<Option<Binding>> {
        if let Some(binding) = self.known(cx, name) {
            return Ok(Some(binding));
        }
        let Imports { sight, names, .. } = self.0.data(cx);
        let text = spelling_of(cx, name);
        let standard = match (sight, names.get(&*text)) {
            (Sight::System, _) => return library::define(cx, name).map(|()| self.known(cx, name)),
            (_, Some(standard)) => cx.intern(standard)?,
            (Sight::Standard, None) if name.is_interned() && library::is_public(&text) => name,
            _ => return Ok(None),
        };
        self.adopt(cx, name, standard)?;
        Ok(self.known(cx, name))
    }

    /// The binding of a name, which is an empty variable if it had none.
    pub fn look_up(self, cx: &mut Runtime, name: Symbol) -> Result<Binding> {
        match self.find(cx, name)? {
            Some(binding) => Ok(binding),
            None => self.variable(cx, name).map(Binding::Variable),
        }
    }

    /// The variable of a name, which is made unless this environment has one of its own.
    pub fn variable(self, cx: &mut Runtime, name: impl Into<Value>) -> Result<Global> {
        let name = name.into();
        let known = self.known(cx, name).and_then(Binding::variable);
        if let Some(global) = known.filter(|global| Environment::owning(*global) == Some(self)) {
            return Ok(global);
        }
        let global = cx.global(base_symbol(name).map_or(name, Value::from), Role::Variable);
        global.set_note(cx, self.into());
        self.bind(cx, name, Binding::Variable(global))?;
        Ok(global)
    }

    /// Makes `name` stand for a standard name.
    pub fn import(self, cx: &mut Runtime, name: String, standard: &'static str) -> Result<()> {
        const STEPS: usize = 8;
        cx.charge(STEPS + name.len() / 16)?;
        if let Some(known) = cx.find_symbol(&name).filter(|name| self.known(cx, *name).is_some()) {
            let standard = cx.intern(standard)?;
            return self.adopt(cx, known, standard);
        }
        let Imports { names, bytes, .. } = self.0.data(cx);
        let more =
            if names.contains_key(&name) { 0 } else { size_of::<(String, &str)>() + name.len() };
        self.0.set_data_size(cx, bytes + more)?;
        let imports = self.0.data_mut::<Imports>(cx);
        imports.bytes += more;
        imports.names.insert(name, standard);
        Ok(())
    }

    fn adopt(self, cx: &mut Runtime, name: Symbol, standard: Symbol) -> Result<()> {
        match Environment::system(cx).look_up(cx, standard)? {
            Binding::Variable(original) => {
                let value = cx.require(original)?;
                self.variable(cx, name)?.provide(cx, value);
                Ok(())
            }
            syntax => self.bind(cx, name, syntax),
        }
    }

    /// The names that have a meaning here.
    pub fn names(self, cx: &Runtime) -> Vec<String> {
        let Imports { sight, names, bytes } = self.0.data(cx);
        // The steps are counted even if a limit is met, which the VM's next check then reports.
        cx.charge(1 + self.table().len() + bytes / 16).ok();
        let is_filled = |binding: Value| binding.as_global().is_none_or(|g| g.value().is_some());
        let known = self.table().iter().filter(|(_, binding)| is_filled(*binding));
        let known =
            known.filter_map(|(name, _)| Some(spelling_of(cx, name.as_symbol()?).into_owned()));
        let standard = library::public_names().filter(|_| *sight != Sight::Nothing);
        let standard = standard.chain(library::extra_names().filter(|_| *sight != Sight::Nothing));
        known.chain(names.keys().cloned()).chain(standard.map(str::to_owned)).collect()
    }
}
