//! Generic functions, and the caches by which they find an effective method.
//!
//! A cache is a tree, with a level for each argument that some method specializes. A node is an
//! association list while it is small, and then a table. A key is the precedence of the argument's
//! class, so a class that is redefined misses of itself.

use q_core::raw::*;

use super::slots::{self, StandardObject};
use super::{LispClass, class_of};
use crate::common_lisp::definitions::FunctionName;
use crate::common_lisp::library;
use crate::common_lisp::lookup::look_up;
use crate::package::LispSymbol;
use crate::primitives::pairs::List;

static GENERIC: Class = Class::new("generic-function");

const CLASS: usize = 0;
/// The library's record of the function.
const STATE: usize = 1;
/// A vector of what counts of each required argument: `NIL` for nothing, `T` for its class, or a
/// table of keys for the objects that methods single out.
const TESTS: usize = 2;
/// Its leaves are functions, or the slot that a lone accessor method uses: by its place among the
/// object's own values, or else by its name.
const CACHE: usize = 3;
/// Whether any of its methods is an accessor.
const HAS_ACCESSORS: usize = 4;

/// The most entries of a node that is a list.
const FEW: usize = 8;

/// What the procedure of a generic function has captured.
#[derive(Clone, Copy)]
pub struct Generic(Object);

impl FromArgument<'_> for Generic {
    const EXPECTED: &'static str = "a generic function";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<Generic> {
        value.as_object(&GENERIC).map(Generic).or_else(|| Generic::of(*value))
    }
}

impl Generic {
    #[inline]
    pub fn of(value: Value) -> Option<Generic> {
        let procedure = value.as_procedure().filter(|procedure| procedure.builtin().is_some())?;
        procedure.captured().first()?.as_object(&GENERIC).map(Generic)
    }

    pub fn class(self) -> LispClass {
        LispClass::of(self.0.get(CLASS)).expect("a generic function has a class")
    }

    pub fn has_accessors(self) -> bool {
        !self.0.get(HAS_ACCESSORS).is_nil()
    }

    #[inline]
    fn tests(self) -> Vector {
        self.0.get(TESTS).as_vector().expect("a generic function has tests")
    }

    /// The leaf for some arguments, or `NIL`. If they are too few, it may be an inner node.
    #[inline(always)]
    fn cached(self, cx: &Runtime, arguments: &[Value]) -> Result<Value> {
        let mut node = self.0.get(CACHE);
        for (test, argument) in self.tests().items(cx).iter().zip(arguments) {
            if !test.is_nil() {
                node = child(cx, node, key(cx, *test, *argument)?);
            }
        }
        Ok(node)
    }

    /// The leaf for a call of a generic function on just its required arguments, or `NIL`.
    #[inline(always)]
    fn leaf(cx: &Runtime, function: Value, arguments: &[Value]) -> Result<Value> {
        match Generic::of(function) {
            Some(generic) if generic.tests().len() == arguments.len() => {
                generic.cached(cx, arguments)
            }
            _ => Ok(Value::NIL),
        }
    }
}

#[inline(always)]
fn key(cx: &Runtime, test: Value, argument: Value) -> Result<Value> {
    if let Some(keys) = test.as_table() {
        charge_for_number(cx, argument)?;
        if let Some(key) = keys.get(cx, argument) {
            return Ok(key);
        }
    }
    class_of(cx, argument).map(LispClass::dispatch_key)
}

#[inline(always)]
fn entry(node: Value, key: Value) -> Option<Pair> {
    let mut rest = node;
    while let Some(link) = rest.as_pair() {
        match link.car().as_pair() {
            Some(entry) if entry.car() == key => return Some(entry),
            _ => rest = link.cdr(),
        }
    }
    None
}

#[inline(always)]
fn child(cx: &Runtime, node: Value, key: Value) -> Value {
    match entry(node, key) {
        Some(entry) => entry.cdr(),
        None => node.as_table().and_then(|table| table.get(cx, key)).unwrap_or(Value::NIL),
    }
}

/// The node, or one to replace it, with a child under a key.
fn with_child(cx: &mut Runtime, node: Value, key: Value, child: Value) -> Result<Value> {
    if let Some(mut table) = node.as_table() {
        if table.len().is_power_of_two() && table.get(cx, key).is_none() {
            table = without_obsolete(cx, table)?;
        }
        return table.insert(cx, key, child).map(|()| table.into());
    }
    if let Some(entry) = entry(node, key) {
        entry.set_cdr(cx, child);
        return Ok(node);
    }
    let node = cx.cons(cx.cons(key, child), node);
    if node.list_items().count() <= FEW {
        return Ok(node);
    }
    let table = cx.table(Value::NIL);
    for entry in node.list_items().filter_map(Value::as_pair) {
        table.insert(cx, entry.car(), entry.cdr())?;
    }
    Ok(table.into())
}

/// A copy of a node, but for the entries of classes that have since been redefined.
fn without_obsolete(cx: &mut Runtime, node: Table) -> Result<Table> {
    cx.charge(node.len())?;
    let current = cx.table(Value::NIL);
    for (key, child) in node.iter() {
        let class = key.as_vector().and_then(|precedence| LispClass::of(precedence.get(0)?));
        if class.is_none_or(|class| class.dispatch_key() == key) {
            current.insert(cx, key, child)?;
        }
    }
    Ok(current)
}

/// Does the work of an accessor whose leaf is a place, unless the object is obsolete or the slot
/// is unbound.
#[inline(always)]
fn access(cx: &mut Runtime, leaf: Value, arguments: &[Value]) -> Result<Option<Value>> {
    let values = |object| StandardObject::of(object).and_then(StandardObject::current_values);
    Ok(match (leaf.as_index(), arguments) {
        (Some(place), &[object]) => {
            values(object).and_then(|it| it.get(place)).filter(|value| *value != Value::UNBOUND)
        }
        (Some(place), &[new, object]) => match values(object).filter(|it| place < it.len()) {
            Some(values) => values.set(cx, place, new).map(|()| Some(new))?,
            None => None,
        },
        _ => None,
    })
}

/// Calls the effective method for its arguments.
#[builtin(name = "%dispatch")]
fn dispatch(cx: &mut Runtime, generic: Generic, arguments: &[Value]) -> Result<Value> {
    let (leaf, required) = (generic.cached(cx, arguments)?, generic.tests().len());
    if arguments.len() == required
        && let Some(value) = access(cx, leaf, arguments)?
    {
        return Ok(value);
    }
    let field = |place| LispClass::of_instance(*arguments.last()?)?.fields().get(place);
    let method = leaf.as_index().and_then(field).unwrap_or(leaf);
    match (method.kind(), arguments, required) {
        (Kind::Procedure, ..) if arguments.len() >= required => {
            charge_pass(cx, arguments.len())?;
            cx.tail_call(method, arguments.iter().copied())
        }
        (Kind::Symbol, &[object], 1) => slots::slot_value(cx, object, method),
        (Kind::Symbol, &[new, object], 2) => slots::set_slot_value(cx, object, method, new),
        _ => library::defer(cx, "%dispatch-anew", &[generic.0.get(STATE)], arguments),
    }
}

/// Gives what to call on some arguments in place of a function: its effective method if that is
/// cached, and otherwise itself.
#[builtin(name = "%method-for")]
pub fn method_for(cx: &Runtime, function: Value, arguments: &[Value]) -> Result<Value> {
    let leaf = Generic::leaf(cx, function, arguments)?;
    Ok(if leaf.as_procedure().is_some() { leaf } else { function })
}

/// Gives the result of a call if the cache shows that it only reads or writes a slot, and
/// otherwise `MISSING`.
#[builtin(name = "%try-accessor")]
pub fn try_accessor(cx: &mut Runtime, function: Value, arguments: &[Value]) -> Result<Value> {
    let leaf = Generic::leaf(cx, function, arguments)?;
    Ok(access(cx, leaf, arguments)?.unwrap_or(Value::MISSING))
}

/// Makes a generic function of a class, which carries a record.
#[builtin(name = "%make-generic-function")]
pub fn make_generic(cx: &Runtime, class: LispClass, state: Value) -> Result<Procedure> {
    let tests = cx.vector([])?.into();
    let generic = cx.object(&GENERIC, [class.into(), state, tests, Value::NIL, Value::NIL]);
    cx.closure(&DISPATCH, &[generic.into()])
}

/// Gives the record of a generic function, and `NIL` for any other value.
#[builtin(name = "%generic-state")]
pub fn generic_state(value: Value) -> Option<Value> {
    Generic::of(value).map(|generic| generic.0.get(STATE))
}

/// Empties a cache. Each test is `NIL`, `T`, or a list of the objects that methods single out.
#[builtin(name = "%reset-dispatch")]
pub fn reset_dispatch(
    cx: &mut Runtime,
    generic: Generic,
    tests: List,
    has_accessors: Value,
) -> Result<()> {
    let mut compiled = Vec::new();
    for test in tests.iter() {
        if test.as_pair().is_none() {
            compiled.push(test);
            continue;
        }
        let keys = cx.table(Value::NIL);
        for (index, object) in List::of(cx, test)?.iter().enumerate() {
            charge_for_number(cx, object)?;
            keys.insert(cx, object, Value::index(index))?;
        }
        compiled.push(keys.into());
    }
    generic.0.set(cx, TESTS, cx.vector(compiled)?.into());
    generic.0.set(cx, CACHE, Value::NIL);
    generic.0.set(cx, HAS_ACCESSORS, has_accessors);
    Ok(())
}

/// Caches the effective method for a list of arguments.
#[builtin(name = "%remember-method")]
pub fn remember_method(
    cx: &mut Runtime,
    generic: Generic,
    arguments: List,
    method: Value,
) -> Result<()> {
    // Anything else could be taken for an inner node.
    if !method.is(LispSymbol::KINDS.with(Kind::Procedure)) {
        return Err(cx.type_error("a function or the name of a slot", method));
    }
    let (mut path, mut node) = (Vec::new(), generic.0.get(CACHE));
    for (test, argument) in generic.tests().iter().zip(arguments.iter()) {
        if !test.is_nil() {
            let key = key(cx, test, argument)?;
            path.push((node, key));
            node = child(cx, node, key);
        }
    }
    // A place holds only for one shape of one class, so it must lie under the key of that.
    let class = arguments.iter().last().and_then(StandardObject::of).map(StandardObject::class);
    let class = class.filter(|it| path.last().is_some_and(|(_, key)| *key == it.dispatch_key()));
    charge_pass(cx, class.map_or(0, |class| class.fields().len()))?;
    let place = class.and_then(|class| class.fields().iter().position(|field| field == method));
    let mut node = place.map_or(method, Value::index);
    for (parent, key) in path.into_iter().rev() {
        node = with_child(cx, parent, key, node)?;
    }
    generic.0.set(cx, CACHE, node);
    Ok(())
}

/// Gives the function with a name if it has been defined or loaded, and otherwise `NIL`.
#[builtin(name = "%present-function")]
pub fn present_function(cx: &Runtime, name: FunctionName) -> Result<Option<Value>> {
    Ok(name.cell(cx)?.value())
}

/// Gives Lisp's own function with a name, not that of another dialect, or `NIL`.
#[builtin(name = "%own-function")]
pub fn own_function(cx: &mut Runtime, name: FunctionName) -> Result<Option<Value>> {
    let cell = name.cell(cx)?;
    look_up(cx, cell).map(|_| cell.value())
}
