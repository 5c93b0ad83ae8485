//! The tables of `*print-pprint-dispatch*`. Each holds the entries that scripts have added, and the
//! library's own layouts stand behind them.

use q_core::raw::*;

use super::Variable;

static TABLE: Class = Class::new("pprint-dispatch-table");

fn table(cx: &Runtime, value: Value) -> Result<Object> {
    value.as_object(&TABLE).ok_or_else(|| cx.type_error("a pprint dispatch table", value))
}

/// Whether the current table could match an atom.
pub fn has_entries(cx: &Runtime) -> bool {
    Variable::Dispatch.get(cx).as_object(&TABLE).is_some_and(|table| !table.get(0).is_nil())
}

/// Makes a table with a list of entries.
#[builtin(name = "%make-dispatch-table")]
pub fn make_table(cx: &Runtime, entries: Value) -> Value {
    cx.object(&TABLE, [entries]).into()
}

/// Gives the entries of a table, or of the initial one for `NIL`.
#[builtin(name = "%dispatch-entries")]
pub fn entries(cx: &Runtime, designator: Value) -> Result<Value> {
    if designator.is_nil() { Ok(Value::NIL) } else { Ok(table(cx, designator)?.get(0)) }
}

/// Replaces the entries of a table.
#[builtin(name = "%set-dispatch-entries")]
pub fn set_entries(cx: &Runtime, given: Value, entries: Value) -> Result<Value> {
    table(cx, given)?.set(cx, 0, entries);
    Ok(entries)
}
