//! Namespaces. Each lists its members' cells, and is read as a dictionary that is made on demand.
//!
//! `.` holds the root's variables, and the null name holds the namespaces that start with a dot.

use q_core::raw::{self, Class};

use super::view::View;
use super::{Variable, absent};
use crate::prelude::*;
use crate::{catalog, order, structure};

pub const BUILTINS: &[Builtin] = &[TABLES];

static NAMESPACE: Class = Class::deferred("namespace");

/// Those whose members the dialect defines.
const OWN: [&str; 3] = [".q", ".Q", ".j"];

#[derive(Clone, Copy)]
pub struct Namespace(raw::Object);

pub fn install(cx: &mut Runtime) -> Result<()> {
    for name in ["", "."].into_iter().chain(OWN) {
        let variable = Variable::named(cx, cx.intern(name)?)?;
        register(cx, variable, Namespace::new(cx, variable.name()))?;
    }
    Ok(())
}

impl Namespace {
    #[expect(clippy::new_ret_no_self, reason = "it goes straight into a cell")]
    fn new(cx: &Runtime, name: Symbol) -> Value {
        cx.object(&NAMESPACE, [name.into(), cx.table(Value::NIL).into()]).into()
    }

    #[inline]
    pub fn of(contents: Value) -> Option<Namespace> {
        contents.as_object(&NAMESPACE).map(Namespace)
    }

    fn name(self) -> Symbol {
        self.0.get(0).as_symbol().expect("a namespace has a name")
    }

    fn table(self) -> raw::Table {
        self.0.get(1).as_table().expect("a namespace has members")
    }

    /// The short names and variables of those that are assigned, as they were first.
    fn members(self, cx: &Runtime) -> Result<Vec<(Symbol, Variable)>> {
        cx.charge(1 + self.table().span())?;
        let all =
            self.table().iter().filter_map(|(name, cell)| name.as_symbol().zip(Variable::of(cell)));
        Ok(all.filter(|(_, variable)| variable.is_defined()).collect())
    }

    fn member(self, cx: &mut Runtime, short: Symbol) -> Result<Variable> {
        let name = match &*name_text(cx, self.name())? {
            "." => short,
            prefix => cx.intern(&format!("{prefix}.{}", name_text(cx, short)?))?,
        };
        Variable::named(cx, name)
    }

    /// Has all that the dialect defines in it compiled.
    pub fn complete(self, cx: &mut Runtime) -> Result<()> {
        let prefix = format!("{}.", name_text(cx, self.name())?);
        if !OWN.contains(&&prefix[..prefix.len() - 1]) {
            return Ok(());
        }
        for name in catalog::public_names() {
            let short = if prefix == ".q." {
                Some(name).filter(|name| catalog::is_keyword(name))
            } else {
                name.strip_prefix(&prefix)
            };
            if let Some(short) = short {
                let contents = self.member(cx, cx.intern(short)?)?.contents();
                absent::name_of(contents).map_or(Ok(contents), |_| absent::read(cx, contents))?;
            }
        }
        Ok(())
    }

    /// All but the root and the outermost start with an entry for the null name.
    pub fn to_dict(self, cx: &Runtime) -> Result<Value> {
        let spelling = self.name().spelling();
        let has_null = spelling.len() > 1
            || spelling.get(0).is_some_and(|c| c.is_alphabetic() || !c.is_ascii());
        let first = has_null.then(|| (crate::state::null_symbol(cx), IDENTITY));
        let (mut names, mut values): (Vec<_>, Vec<_>) = first.into_iter().unzip();
        for (name, variable) in self.members(cx)? {
            names.push(name);
            values.push(owned::share(cx, cx.deeper(|| variable.peek(cx))?.unwrap_or(IDENTITY)));
        }
        Dict::new(cx, List::symbols(cx, &names)?, narrow(cx, &values)?).map(Value::from)
    }

    /// Gives it a dictionary's entries as its only members.
    fn replace(self, cx: &mut Runtime, names: List, values: Value) -> Result<()> {
        let is_root = name_text(cx, self.name())? == ".";
        for name in names.names(cx) {
            cx.charge(1)?;
            if is_root && catalog::is_keyword(&name_text(cx, name)?) {
                return Err(super::reserved(&name.name(cx)));
            }
        }
        for (name, variable) in self.members(cx)? {
            if order::find_keys(cx, names.into(), name.into())? == Value::index(names.len()) {
                forget(cx, variable)?;
            }
        }
        for (at, name) in Vec::from_iter(names.names(cx)).into_iter().enumerate() {
            if name.spelling().is_empty() {
                continue;
            }
            let (variable, value) = (self.member(cx, name)?, item(cx, values, at)?);
            let is_view = value == IDENTITY && View::of(variable.contents()).is_some();
            if !is_view && variable.contents() != value {
                Runtime::deeper_with(cx, |cx| variable.set(cx, value))?;
            }
        }
        Ok(())
    }
}

/// The namespace that a name is in, and its name there.
fn split(cx: &Runtime, name: Symbol) -> Result<Option<(Symbol, Symbol)>> {
    let text = name_text(cx, name)?;
    match text.rsplit_once('.') {
        _ if matches!(&*text, "" | ".") => Ok(None),
        Some((outer, short)) => Ok(Some((cx.intern(outer)?, cx.intern(short)?))),
        None => Ok(Some((cx.intern(".")?, name))),
    }
}

/// Fills an unassigned variable, and makes the namespaces around it.
pub fn register(cx: &mut Runtime, variable: Variable, contents: Value) -> Result<()> {
    if let Some((outer, short)) = split(cx, variable.name())? {
        cx.charge(1 + outer.spelling().len() / 16)?;
        let outer = Variable::named(cx, outer)?;
        if !outer.is_defined() {
            Runtime::deeper_with(cx, |cx| register(cx, outer, Namespace::new(cx, outer.name())))?;
        }
        let namespace = Namespace::of(outer.contents())
            .ok_or_else(|| wrong_type(cx, "the name of a namespace", outer.name().into()))?;
        namespace.table().insert(cx, short.into(), variable.cell().into())?;
    }
    variable.fill(cx, contents)
}

/// Assigns a variable that holds no plain value.
pub fn define(cx: &mut Runtime, variable: Variable, value: Value) -> Result<()> {
    let (name, text) = (variable.name(), name_text(cx, variable.name())?.into_owned());
    if let Some(namespace) = Namespace::of(variable.contents()) {
        let entries = Dict::of(value)
            .and_then(|dict| Some((List::of_type(dict.keys(cx), Type::Symbol)?, dict.values(cx))));
        return match entries {
            Some((names, values)) => namespace.replace(cx, names, values),
            None if split(cx, name)?.is_none() => {
                Err(wrong_type(cx, "a dictionary with symbols as keys", value))
            }
            None => forget(cx, variable).and_then(|()| variable.fill(cx, value)),
        };
    }
    if catalog::is_keyword(text.strip_prefix(".q.").unwrap_or(&text)) {
        return Err(super::reserved(&text));
    }
    let Some((holder, path)) = absent::holder(cx, name)?.filter(|_| !variable.is_defined()) else {
        return register(cx, variable, value);
    };
    cx.reserve(path.spelling().len().saturating_mul(size_of::<Symbol>()))?;
    let keys = path.name(cx).split('.').map(|key| cx.intern(key)).collect::<Result<Vec<_>>>()?;
    let whole =
        with_entry(cx, owned::share(cx, holder.peek_defined(cx)?), &keys, owned::share(cx, value))?;
    holder.set(cx, whole)
}

/// A dictionary or a table with one nested entry replaced or added.
fn with_entry(cx: &Runtime, whole: Value, keys: &[Symbol], value: Value) -> Result<Value> {
    let Some((&key, inner)) = keys.split_first() else { return Ok(value) };
    if Table::of(whole).is_some() {
        return structure::flip(cx, with_entry(cx, structure::flip(cx, whole)?, keys, value)?);
    }
    let names = List::symbols(cx, &[key])?;
    let old = structure::peek(cx, Dict::expect(cx, whole)?.into(), key.into())?;
    let old = old.map_or_else(
        || Dict::new(cx, List::symbols(cx, &[])?, narrow(cx, &[])?).map(Value::from),
        Ok,
    )?;
    let new = cx.deeper(|| with_entry(cx, old, inner, value))?;
    structure::join(cx, whole, Dict::new(cx, names, narrow(cx, &[new])?)?.into())
}

fn forget(cx: &mut Runtime, variable: Variable) -> Result<()> {
    for (_, member) in members_of(cx, Namespace::of(variable.contents()))? {
        Runtime::deeper_with(cx, |cx| forget(cx, member))?;
    }
    variable.fill(cx, absent::mark(cx, variable.name()))
}

fn members_of(cx: &Runtime, namespace: Option<Namespace>) -> Result<Vec<(Symbol, Variable)>> {
    namespace.map_or(Ok(Vec::new()), |namespace| namespace.members(cx))
}

fn named(cx: &Runtime, name: Symbol) -> Option<Namespace> {
    Namespace::of(Variable::find(cx, name)?.contents())
}

pub fn is_namespace(cx: &Runtime, name: Symbol) -> bool {
    named(cx, name).is_some()
}

/// Deletes some members of a namespace, or with no names all of them.
pub fn remove(cx: &mut Runtime, namespace: Symbol, names: List) -> Result<()> {
    for (name, variable) in members_of(cx, named(cx, namespace))? {
        if names.is_empty()
            || order::find_keys(cx, names.into(), name.into())? != Value::index(names.len())
        {
            forget(cx, variable)?;
        }
    }
    Ok(())
}

/// The sorted names of a namespace's members whose contents pass a test. `::` and the null name
/// stand for the current one.
pub fn members(cx: &Runtime, namespace: Value, test: impl Fn(Value) -> bool) -> Result<List> {
    let name = match namespace.as_symbol() {
        Some(name) if !name.spelling().is_empty() => super::resolve(cx, name)?,
        None if namespace != IDENTITY => {
            return Err(wrong_type(cx, "the name of a namespace", namespace));
        }
        _ => super::current(cx),
    };
    let members = members_of(cx, named(cx, name))?.into_iter();
    let mut names = Vec::from_iter(
        members.filter(|(_, variable)| test(variable.contents())).map(|(name, _)| name),
    );
    cx.charge(1 + names.iter().map(|name| 4 + name.spelling().len() / 4).sum::<usize>())?;
    names.sort_unstable_by(|a, b| a.spelling().compare(cx, b.spelling()));
    List::symbols(cx, &names)
}

/// The names of the tables in a namespace.
///
/// ```kdb
/// q).shop.items:([]id:1 2)
/// q)tables `.shop
/// ,`items
/// ```
#[builtin(name = "tables")]
pub fn tables(cx: &Runtime, namespace: Value) -> Result<List> {
    members(cx, namespace, is_table)
}
