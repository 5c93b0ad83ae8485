//! The errors for names that have no definition, where more can be said than the nearest name.

use q_core::raw::*;

use super::definitions::Meaning;
use super::lookup::look_up;
use super::lower;
use crate::advice::{self, Habits};
use crate::package::{self, LispSymbol, Package};

const OPERATORS: Habits = &[
    ("define def defn", "write (defun name (parameter ...) form ...), or (defvar name value)"),
    ("define-syntax", "a macro is defined by (defmacro name (parameter ...) form ...)"),
    ("set!", "a variable is changed by (setf name value)"),
    ("begin", "several forms are joined by (progn ...)"),
    ("letrec", "recursive local functions are defined by LABELS"),
    ("display println printf", "write (princ value), or (format t \"~a~%\" value)"),
    ("newline", "a line is ended by (terpri)"),
    ("filter", "write (remove-if-not test list)"),
    ("fold foldl fold-left", "write (reduce function list :initial-value value)"),
    ("string-append", "write (concatenate 'string a b)"),
    ("pair?", "a pair is tested by CONSP"),
    ("==", "numbers are compared by =, and other values by EQUAL"),
    ("!=", "write (/= a b), or (not (equal a b))"),
    ("&& !", "the logical operators are AND, OR and NOT"),
    ("%", "write (mod a b) or (rem a b)"),
    ("^", "write (expt base power)"),
    ("while", "write (loop while test do form ...)"),
    ("for for-each", "write (dolist (x list) form ...), or (loop for x in list do form ...)"),
    ("exit", "did you mean QUIT?"),
];

const VARIABLES: Habits = &[
    ("true", "true is T"),
    ("false", "false is NIL"),
    ("else", "the last clause of COND starts with T, and IF takes no word before its third form"),
];

/// How many packages are searched for a function of the same name.
const MOST_PACKAGES: usize = 100;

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
    const WRAP: &str = "to pass it as a function, wrap its use in a lambda";
    let is_macro = Meaning::Macro.find(cx, symbol)?.is_some();
    Ok(Some(if lower::is_special_operator(cx, symbol) {
        format!("it is a special operator; {WRAP}")
    } else if is_macro && symbol.system_spelling(cx).is_some() {
        format!("it is a macro; {WRAP}")
    } else if is_macro {
        "it is a macro, which must be defined before the code that uses it".into()
    } else if let Some(value) = symbol.value_cell(cx)?.value() {
        match value.as_procedure() {
            Some(_) => use_funcall(cx, symbol.into()),
            None => {
                format!("{} is a variable, but what follows a ( is called", cx.show(symbol.into()))
            }
        }
    } else if let Some(help) = help_for_namesake(cx, symbol)? {
        help
    } else if let Some(help) = advice::for_name(&symbol.spelling(cx), OPERATORS) {
        help.into()
    } else {
        return Ok(None);
    }))
}

/// For a symbol that has the name of one in another package which does name a function.
fn help_for_namesake(cx: &Runtime, symbol: LispSymbol) -> Result<Option<String>> {
    let (spelling, name) = (symbol.spelling(cx).into_owned(), symbol.name(cx));
    if package::is_standard(&spelling) && symbol.system_spelling(cx).is_none() {
        return Ok(Some(format!(
            "this is not CL:{name}; a package needs (:use :cl) to inherit that"
        )));
    }
    for package in Package::all(cx)?.filter(|it| !it.is_system()).take(MOST_PACKAGES) {
        let Some((other, _)) = package.present(cx, &spelling)? else { continue };
        if other != symbol && other.function_cell(cx)?.is_user_defined() {
            return Ok(Some(format!("did you mean {}?", cx.show(other.into()))));
        }
    }
    Ok(None)
}

fn help_for_variable(cx: &mut Runtime, symbol: LispSymbol) -> Result<Option<String>> {
    let (function, name) = (symbol.function_cell(cx)?, cx.show(symbol.into()));
    Ok(if look_up(cx, function)?.is_some() {
        Some(format!(
            "{name} is a function; to call it, write ({name} ...); as a value, write #'{name}"
        ))
    } else if Meaning::Type.find(cx, symbol)?.is_some() {
        Some(format!("{name} is a type; as a value, write '{name}"))
    } else {
        advice::for_name(&symbol.spelling(cx), VARIABLES).map(str::to_owned)
    })
}

pub fn use_funcall(cx: &Runtime, name: Value) -> String {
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
