//! Compiler macros, and the proclamations that switch them off.
//!
//! Both are kept in the note of a function's cell, so `(setf name)` has them as a symbol does. The
//! note is a pair of the expander or `NIL`, and of whether the function is proclaimed `notinline`.

use q_core::raw::*;

use super::definitions::{FunctionName, Meaning, check_unlocked};
use super::environment;
use super::library::{self, Space};

pub static BUILTINS: &[Builtin] =
    &[COMPILER_MACRO_FUNCTION, SET_COMPILER_MACRO_FUNCTION, DEFINE, PROCLAIM_INLINE];

fn note(cx: &Runtime, name: FunctionName) -> Result<Pair> {
    let cell = name.cell(cx)?;
    if cell.note().as_pair().is_none() {
        cell.set_note(cx, cx.cons(Value::NIL, Value::NIL));
    }
    argument(cx, &cell.note())
}

/// The global compiler macro with a name, which is loaded first if it is the library's.
pub fn find(cx: &mut Runtime, name: FunctionName) -> Result<Option<Value>> {
    let spelling = name.symbol.system_spelling(cx).filter(|_| !name.is_setf);
    if let Some(spelling) = spelling.filter(|it| library::defines(Space::CompilerMacro, it)) {
        let spelling = spelling.into_owned();
        library::load(cx, Space::CompilerMacro, &spelling)?;
    }
    Ok(name.cell(cx)?.note().as_pair().map(Pair::car).filter(|expander| !expander.is_nil()))
}

pub fn is_proclaimed_notinline(cell: Global) -> bool {
    cell.note().as_pair().is_some_and(|note| !note.cdr().is_nil())
}

/// Gives the compiler macro with a name, or `NIL` if there is none or a local definition hides it.
#[builtin(name = "compiler-macro-function")]
fn compiler_macro_function(
    cx: &mut Runtime,
    name: FunctionName,
    environment: Option<Value>,
) -> Result<Option<Value>> {
    match environment::local(
        cx,
        environment::given(cx, environment)?,
        name.key(cx)?,
        Meaning::Macro,
    )? {
        Some(_) => Ok(None),
        None => find(cx, name),
    }
}

/// Makes the last argument the compiler macro with a name. `NIL` removes it.
#[builtin(name = "%set-compiler-macro-function")]
fn set_compiler_macro_function(
    cx: &Runtime,
    name: FunctionName,
    second: Value,
    third: Option<Value>,
) -> Result<Value> {
    let new = third.unwrap_or(second);
    if !new.is_nil() {
        argument::<Procedure>(cx, &new)?;
    }
    check_unlocked(cx, name.symbol)?;
    note(cx, name)?.set_car(cx, new);
    Ok(new)
}

/// Defines a compiler macro, and gives its name.
#[builtin(name = "%define-compiler-macro")]
fn define(cx: &Runtime, name: Value, expander: Value) -> Result<Value> {
    set_compiler_macro_function(cx, argument(cx, &name)?, expander, None).map(|_| name)
}

/// Proclaims a function `inline`, or else `notinline`.
#[builtin(name = "%proclaim-inline")]
fn proclaim_inline(cx: &Runtime, name: FunctionName, is_inline: Value) -> Result<()> {
    note(cx, name)?.set_cdr(cx, cx.truth(is_inline.is_nil()));
    Ok(())
}
