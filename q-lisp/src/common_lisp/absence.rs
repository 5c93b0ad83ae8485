//! The errors for names that have no definition, where more can be said than the nearest name.

use q_core::raw::*;

use super::definitions::Meaning;
use super::lookup::look_up;
use super::lower;
use crate::package::{self, Known, LispSymbol, Package};

/// Gives a better error than the engine's, if there is one for this empty cell.
pub fn explain(cx: &mut Runtime, cell: Global) -> Result<()> {
    let Some(symbol) = LispSymbol::of(cell.name()) else { return Ok(()) };
    let help = match cell.role() {
        Role::Function => help_for_function(cx, symbol)?,
        Role::Variable => help_for_variable(cx, symbol)?,
    };
    help.map_or(Ok(()), |help| Err(absent(cx, cell, help)))
}

fn help_for_function(cx: &mut Runtime, symbol: LispSymbol) -> Result<Option<String>> {
    Ok(Some(if lower::is_special_operator(cx, symbol) {
        "it is a special operator".into()
    } else if Meaning::Macro.find(cx, symbol)?.is_some() {
        "it is a macro, which must be defined before the code that uses it".into()
    } else if symbol.value_cell(cx)?.value().is_some() {
        use_funcall(cx, symbol.into())
    } else if symbol.spelling(cx) == "exit" {
        "did you mean QUIT?".into()
    } else if let Some(help) = help_for_namesake(cx, symbol)? {
        help
    } else {
        return Ok(None);
    }))
}

/// For a symbol that has the name of one in `COMMON-LISP-USER` which does name a function.
fn help_for_namesake(cx: &mut Runtime, symbol: LispSymbol) -> Result<Option<String>> {
    let (spelling, name) = (symbol.spelling(cx).into_owned(), symbol.name(cx));
    if package::is_standard(&spelling) && symbol.system_spelling(cx).is_none() {
        return Ok(Some(format!(
            "this is not CL:{name}; a package needs (:use :cl) to inherit that"
        )));
    }
    let found = Package::known(cx, Known::User).find_spelling(cx, &spelling)?;
    let Some((other, _)) = found.filter(|(other, _)| *other != symbol) else { return Ok(None) };
    let cell = other.function_cell(cx)?;
    Ok(look_up(cx, cell)?.map(|_| format!("did you mean CL-USER::{name}?")))
}

fn help_for_variable(cx: &mut Runtime, symbol: LispSymbol) -> Result<Option<String>> {
    let (function, name) = (symbol.function_cell(cx)?, cx.show(symbol.into()));
    Ok(look_up(cx, function)?.map(|_| format!("{name} is a function; as a value, write #'{name}")))
}

fn use_funcall(cx: &Runtime, name: Value) -> String {
    let name = cx.show(name);
    format!("{name} is a variable; to call its value, write (funcall {name} ...)")
}

fn absent(cx: &Runtime, cell: Global, help: String) -> Diagnostic {
    let (cause, what) = match cell.role() {
        Role::Function => (Cause::UndefinedFunction, "undefined function"),
        Role::Variable => (Cause::UnboundVariable, "unbound variable"),
    };
    let error = Diagnostic::new(cause, format!("{what} {}", cx.show(cell.name())));
    cx.blame(error.with_help(help), cell.name())
}

/// The function in a cell whose name is also that of a local variable.
#[builtin(name = "%function-beside-variable")]
pub fn function_beside_variable(cx: &mut Runtime, cell: Global) -> Result<Value> {
    if cell.value().is_none() && look_up(cx, cell)?.is_none() {
        return Err(absent(cx, cell, use_funcall(cx, cell.name())));
    }
    cx.require(cell)
}
