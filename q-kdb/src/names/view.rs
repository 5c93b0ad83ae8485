//! Views: variables that are computed when they are read, if a name in them has changed.

use q_core::raw::{self, Class, Global};

use super::{Variable, absent, namespace, own_global};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[VIEW, VIEWS];

static CLASS: Class = Class::deferred("view");

const CELL: usize = 0;
const CODE: usize = 1;
const TEXT: usize = 2;
/// A vector of the cells that it names.
const SOURCES: usize = 3;
/// The sum of their versions when it was computed. Versions only grow.
const SEEN: usize = 4;
const VALUE: usize = 5;

#[derive(Clone, Copy)]
pub struct View(raw::Object);

impl View {
    #[inline]
    pub fn of(contents: Value) -> Option<View> {
        contents.as_object(&CLASS).map(View)
    }

    /// What a builtin returns, at once, to give its value.
    pub fn read(self, cx: &mut Runtime) -> Result<Value> {
        if self.version(cx)?.is_some_and(|version| self.0.get(SEEN) == version) {
            return Ok(self.0.get(VALUE));
        }
        cx.tail_call(cx.builtin(&COMPUTE)?, [self.0.into()])
    }

    /// A number that changes with any variable that it needs, unless one has no version.
    fn version(self, cx: &Runtime) -> Result<Option<Value>> {
        let (mut pending, mut seen, mut sum) = (vec![self], foldhash::HashSet::default(), 0);
        while let Some(view) = pending.pop() {
            let cells = view.0.get(SOURCES).as_vector().expect("a view has sources").iter();
            charge_pass(cx, cells.len())?;
            for source in cells.filter(|cell| seen.insert(*cell)).filter_map(Variable::of) {
                cx.charge(1)?;
                let is_defined = source.is_defined();
                let holder = if is_defined { None } else { absent::holder(cx, source.name())? };
                let is_outside =
                    !is_defined && holder.is_none() && !super::is_unbound(cx, source.contents())?;
                if is_outside || namespace::Namespace::of(source.contents()).is_some() {
                    return Ok(None);
                }
                let source = holder.map_or(source, |(holder, _)| holder);
                sum += source.version();
                pending.extend(View::of(source.contents()));
            }
        }
        Ok(Some(Value::index(sum)))
    }
}

#[builtin(name = "%view")]
async fn compute(cx: &mut Caller, view: Kept) -> Result<Value> {
    let own = |cx: &Runtime| View::of(cx.get(view)).expect("a view is computed");
    let run = {
        let computing = own_global(cx, |names| names.computing);
        let others = computing.value().unwrap_or(Value::NIL);
        cx.charge(1 + others.list_items().count() / 8)?;
        if others.list_items().any(|other| other == cx.get(view)) {
            let name = own(cx).0.get(CELL).as_global().map_or(IDENTITY, Global::name);
            return Err(signal("loop", format!("the view {} needs itself", cx.show(name))));
        }
        let (all, code) = (cx.cons(cx.get(view), others), own(cx).0.get(CODE));
        cx.bind(computing, all)?;
        cx.call(code, [])
    };
    let value = run.await?;
    own(cx).0.set(cx, SEEN, own(cx).version(cx)?.unwrap_or(GAP));
    own(cx).0.set(cx, VALUE, value);
    Ok(value)
}

#[builtin(name = "%view")]
pub fn define_view(
    cx: &mut Runtime,
    cell: Value,
    code: Value,
    text: Value,
    sources: Value,
) -> Result<()> {
    let view = cx.object(&CLASS, [cell, code, text, sources, GAP, IDENTITY]).into();
    let variable = Variable::of(cell).expect("a view has a cell");
    namespace::register(cx, variable, view)
}

/// The source of a view's expression.
///
/// ```kdb
/// q)area::width*height
/// q)view `area
/// "width*height"
/// ```
#[builtin(name = "view")]
fn view(cx: &Runtime, name: Value) -> Result<Value> {
    let contents =
        name.as_symbol().map(|name| super::contents(cx, super::resolve(cx, name)?)).transpose()?;
    let view =
        contents.and_then(View::of).ok_or_else(|| wrong_type(cx, "the name of a view", name))?;
    Ok(view.0.get(TEXT))
}

/// The names of the views in the current namespace.
#[builtin(name = "views")]
pub fn views(cx: &Runtime, namespace: Value) -> Result<List> {
    let names = namespace::members(cx, namespace, |contents| View::of(contents).is_some())?;
    Ok(if names.is_empty() { names } else { names.with_attribute(cx, Attribute::Sorted) })
}
