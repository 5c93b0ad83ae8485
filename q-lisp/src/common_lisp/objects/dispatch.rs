//! Generic functions, and the caches by which they find an effective method.
//!
//! A cache is a tree of tables, with a level for each argument that some method specializes. A key
//! is the precedence of the argument's class, so a class that is redefined misses of itself.

use q_core::raw::*;

use super::{LispClass, class_of, slots};
use crate::common_lisp::definitions::{FunctionName, look_up};
use crate::common_lisp::library;
use crate::primitives::pairs::List;

static GENERIC: Class = Class::new("generic-function");

const CLASS: usize = 0;
/// The library's record of the function.
const STATE: usize = 1;
/// A vector of what counts of each required argument: `NIL` for nothing, `T` for its class, or a
/// table of keys for the objects that methods single out.
const TESTS: usize = 2;
/// Its leaves are functions, or the name of the slot that a lone accessor method uses.
const CACHE: usize = 3;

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
    pub fn of(value: Value) -> Option<Generic> {
        let procedure = value.as_procedure().filter(|procedure| procedure.builtin().is_some())?;
        procedure.captured().first()?.as_object(&GENERIC).map(Generic)
    }

    pub fn class(self) -> LispClass {
        LispClass::of(self.0.get(CLASS)).expect("a generic function has a class")
    }

    #[inline]
    fn tests(self) -> Vector {
        self.0.get(TESTS).as_vector().expect("a generic function has tests")
    }

    /// The path through the cache for some arguments.
    #[inline]
    fn keys(self, cx: &Runtime, arguments: &[Value]) -> impl Iterator<Item = Result<Value>> {
        let tested =
            self.tests().items(cx).iter().zip(arguments).filter(|(test, _)| !test.is_nil());
        tested.map(|(test, argument)| {
            match test.as_table().and_then(|keys| keys.get(cx, *argument)) {
                Some(key) => Ok(key),
                None => class_of(cx, *argument).map(|class| class.precedence().into()),
            }
        })
    }

    #[inline]
    fn cached(self, cx: &Runtime, arguments: &[Value]) -> Result<Value> {
        self.keys(cx, arguments).try_fold(self.0.get(CACHE), |node, key| {
            let key = key?;
            Ok(node.as_table().and_then(|table| table.get(cx, key)).unwrap_or(Value::NIL))
        })
    }
}

/// Calls the effective method for its arguments.
#[builtin(name = "%dispatch")]
fn dispatch(cx: &mut Runtime, generic: Generic, arguments: &[Value]) -> Result<Value> {
    let method = generic.cached(cx, arguments)?;
    match (method.kind(), arguments, generic.tests().len()) {
        (Kind::Procedure, _, required) if arguments.len() >= required => {
            cx.tail_call(method, arguments.iter().copied())
        }
        (Kind::Symbol, &[object], 1) => slots::slot_value(cx, object, method),
        (Kind::Symbol, &[new, object], 2) => slots::set_slot_value(cx, object, method, new),
        _ => library::defer(cx, "%dispatch-anew", &[generic.0.get(STATE)], arguments),
    }
}

/// Makes a generic function of a class, which carries a record.
#[builtin(name = "%make-generic-function")]
pub fn make_generic(cx: &Runtime, class: LispClass, state: Value) -> Result<Procedure> {
    let generic = cx.object(&GENERIC, [class.into(), state, cx.vector([])?.into(), Value::NIL]);
    cx.closure(&DISPATCH, &[generic.into()])
}

/// Gives the record of a generic function, and `NIL` for any other value.
#[builtin(name = "%generic-state")]
pub fn generic_state(value: Value) -> Option<Value> {
    Generic::of(value).map(|generic| generic.0.get(STATE))
}

/// Empties a cache. Each test is `NIL`, `T`, or a list of the objects that methods single out.
#[builtin(name = "%reset-dispatch")]
pub fn reset_dispatch(cx: &mut Runtime, generic: Generic, tests: List) -> Result<()> {
    let mut compiled = Vec::new();
    for test in tests.iter() {
        if test.as_pair().is_none() {
            compiled.push(test);
            continue;
        }
        let keys = cx.table(Value::NIL);
        for (index, object) in List::of(cx, test)?.iter().enumerate() {
            keys.insert(cx, object, Value::index(index))?;
        }
        compiled.push(keys.into());
    }
    generic.0.set(cx, TESTS, cx.vector(compiled)?.into());
    generic.0.set(cx, CACHE, Value::NIL);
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
    let arguments: Vec<_> = arguments.iter().collect();
    let keys = generic.keys(cx, &arguments).collect::<Result<Vec<_>>>()?;
    let mut tables = Vec::new();
    let mut node = generic.0.get(CACHE);
    for key in &keys {
        let table = node.as_table().unwrap_or_else(|| cx.table(Value::NIL));
        node = table.get(cx, *key).unwrap_or(Value::NIL);
        tables.push(table);
    }
    let mut links = tables.into_iter().zip(keys);
    let root = links.try_rfold(method, |child, (table, key)| {
        table.insert(cx, key, child).map(|()| table.into())
    })?;
    generic.0.set(cx, CACHE, root);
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
