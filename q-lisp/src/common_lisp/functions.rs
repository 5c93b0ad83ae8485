//! Functions as data: calling them, naming them, and the helpers of the special operators.

use q_core::raw::*;

use super::definitions::{self, FunctionName, Meaning};
use super::lookup;
use super::lower;
use crate::package::{LispSymbol, special};
use crate::primitives::kind_tests;
use crate::primitives::pairs::List;

pub static BUILTINS: &[Builtin] = &[
    control::APPLY,
    control::VALUES,
    VALUES_LIST,
    FUNCALL,
    FUNCTIONP,
    FUNCTIONP.named("compiled-function-p"),
    IDENTITY,
    AS_FUNCTION,
    FDEFINITION,
    SYMBOL_FUNCTION,
    SET_FDEFINITION,
    SET_SYMBOL_FUNCTION,
    FBOUNDP,
    FMAKUNBOUND,
    SPECIAL_OPERATOR_P,
];

kind_tests! {
    /// Tells whether the value is a function.
    functionp, "functionp", Kinds::of(&[Kind::Procedure]);
}

/// The function that a function or a symbol stands for.
pub fn designated(cx: &mut Runtime, designator: Value) -> Result<Value> {
    if designator.as_procedure().is_some() {
        return Ok(designator);
    }
    let symbol =
        LispSymbol::of(designator).ok_or_else(|| cx.type_error("a function", designator))?;
    let cell = symbol.function_cell(cx)?;
    let function = cx.require(cell)?;
    argument::<Procedure>(cx, &function).map(Value::from)
}

/// The catchers that are in force, innermost first.
pub fn catchers(cx: &mut Runtime) -> Result<Global> {
    struct Catchers(Root);
    if cx.try_state::<Catchers>().is_none() {
        let root = cx.root(special(cx, "%catchers")?);
        cx.set_state(Catchers(root));
    }
    let cell = cx.get(cx.state::<Catchers>().0).as_global().expect("the root holds a global");
    if cell.value().is_none() {
        cell.provide(cx, Value::NIL);
    }
    Ok(cell)
}

/// Handles a call of what is no function, or of a function with the wrong number of arguments.
#[builtin(name = "%apply-other")]
pub fn apply_other(cx: &mut Runtime, callee: Value, arguments: &[Value]) -> Result<Value> {
    let Some(procedure) = callee.as_procedure() else { return funcall(cx, callee, arguments) };
    let name = match (procedure.name(cx), procedure.builtin()) {
        (Some(name), Some(_)) if !name.starts_with('%') => name.to_uppercase(),
        (Some(name), None) => name.to_owned(),
        _ => "the function".to_owned(),
    };
    Err(Diagnostic::new(Cause::Arity, procedure.arity(cx).refusal(&name, arguments.len())))
}

/// Calls a function on the other arguments.
#[builtin(name = "funcall")]
pub fn funcall(cx: &mut Runtime, function: Value, arguments: &[Value]) -> Result<Value> {
    let function = designated(cx, function)?;
    charge_pass(cx, arguments.len())?;
    cx.tail_call(function, arguments.iter().copied())
}

/// Gives the function that a function or a symbol stands for.
#[builtin(name = "%function")]
fn as_function(cx: &mut Runtime, designator: Value) -> Result<Value> {
    designated(cx, designator)
}

/// Gives the elements of a list as values.
#[builtin(name = "values-list")]
pub fn values_list(cx: &mut Runtime, list: List) -> Result<Value> {
    cx.values(&list.iter().collect::<Vec<_>>())
}

/// Gives its argument.
#[builtin(name = "identity")]
fn identity(value: Value) -> Value {
    value
}

/// The `(setf name)` function of a place whose name it has captured.
#[builtin(name = "%update")]
pub fn update(
    cx: &mut Runtime,
    name: LispSymbol,
    new: Value,
    arguments: &[Value],
) -> Result<Value> {
    let updater = Meaning::Place.get(cx, name).unwrap_or(Value::NIL);
    let updater = designated(cx, updater)?;
    cx.tail_call(updater, arguments.iter().copied().chain([new]))
}

/// Leaves the innermost `catch` for a tag, with a list of values.
#[builtin(name = "%throw")]
pub fn throw(cx: &mut Runtime, tag: Value, values: Value) -> Result<Value> {
    let all = catchers(cx)?.value().unwrap_or(Value::NIL);
    let mut catchers = List::of(cx, all)?.iter().filter_map(Value::as_pair);
    match catchers.find(|catcher| catcher.car() == tag) {
        Some(catcher) => cx.tail_call(catcher.cdr(), [values]),
        None => {
            let message = format!("there is no catch for the tag {}", cx.show(tag));
            Err(Diagnostic::new(Cause::Control, message))
        }
    }
}

/// Calls a function with each symbol bound to its value. Those that lack one are unbound.
#[builtin(name = "%progv")]
pub async fn progv(cx: &mut Caller, symbols: Kept, values: Kept, body: Kept) -> Result<Value> {
    bind_all(cx, symbols, values)?;
    let results = cx.call_many(body, []).await?;
    cx.values(&results)
}

fn bind_all(cx: &mut Caller, symbols: Kept, values: Kept) -> Result<()> {
    let mut values = List::of(cx, cx.get(values))?.iter();
    for symbol in List::of(cx, cx.get(symbols))?.iter() {
        let name = argument(cx, &symbol)?;
        let cell = definitions::variable_cell(cx, name)?;
        if cell.is_constant() {
            return Err(Diagnostic::other(format!("{} is a constant", cx.show(symbol))));
        }
        cx.bind(cell, values.next().unwrap_or(Value::UNBOUND))?;
    }
    Ok(())
}

/// Gives the global function with a name. For a macro or a special operator it gives a function
/// that signals an error.
#[builtin(name = "fdefinition")]
fn fdefinition(cx: &mut Runtime, name: FunctionName) -> Result<Value> {
    let cell = name.cell(cx)?;
    if cell.value().is_none() && is_operator(cx, name)? {
        return Ok(cx.closure(&FUNCALL, &[name.symbol.into()])?.into());
    }
    cx.require(cell)
}

/// Gives what `fdefinition` does for a symbol.
#[builtin(name = "symbol-function")]
fn symbol_function(cx: &mut Runtime, symbol: LispSymbol) -> Result<Value> {
    fdefinition(cx, FunctionName { symbol, is_setf: false })
}

/// Whether a name is that of a special operator or a global macro.
fn is_operator(cx: &mut Runtime, name: FunctionName) -> Result<bool> {
    Ok(!name.is_setf
        && (special_operator_p(cx, name.symbol) || Meaning::Macro.find(cx, name.symbol)?.is_some()))
}

/// Defines the global function with a name.
#[builtin(name = "%set-fdefinition")]
fn set_fdefinition(cx: &mut Runtime, name: FunctionName, new: Procedure) -> Result<Procedure> {
    name.define(cx, new.into()).map(|()| new)
}

/// Defines the global function of a symbol.
#[builtin(name = "%set-symbol-function")]
fn set_symbol_function(cx: &mut Runtime, symbol: LispSymbol, new: Procedure) -> Result<Procedure> {
    set_fdefinition(cx, FunctionName { symbol, is_setf: false }, new)
}

/// Tells whether a name is that of a global function, a macro or a special operator.
#[builtin(name = "fboundp")]
fn fboundp(cx: &mut Runtime, name: FunctionName) -> Result<bool> {
    let cell = name.cell(cx)?;
    Ok(lookup::look_up(cx, cell)?.is_some() || is_operator(cx, name)?)
}

/// Removes the global function or macro with a name.
#[builtin(name = "fmakunbound")]
fn fmakunbound(cx: &mut Runtime, name: Value) -> Result<Value> {
    let parsed: FunctionName = argument(cx, &name)?;
    parsed.define(cx, Value::UNBOUND).map(|()| name)
}

/// Tells whether a symbol names one of the 25 special operators.
#[builtin(name = "special-operator-p")]
fn special_operator_p(cx: &Runtime, symbol: LispSymbol) -> bool {
    lower::is_special_operator(cx, symbol)
}
