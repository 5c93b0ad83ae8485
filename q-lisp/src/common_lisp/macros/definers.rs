//! Macros that define functions, macros and variables.

use q_core::raw::*;

use crate::common_lisp::lambda_list::{compiler_macro_lambda, function_lambda, macro_lambda};
use crate::common_lisp::library;
use crate::common_lisp::syntax::{documentation, form, malformed, split_body};
use crate::primitives::arrays::Array;
use crate::primitives::pairs::List;

pub static MACROS: &[Builtin] = &[
    LAMBDA,
    DEFUN,
    DEFMACRO,
    DEFINE_COMPILER_MACRO,
    EXPANDER,
    DEFVAR,
    DEFPARAMETER,
    DEFCONSTANT,
    IN_PACKAGE,
];

/// A definition that also records its documentation string, unless it is the library's.
fn documented(
    cx: &Runtime,
    definition: Value,
    name: Value,
    kind: &str,
    text: Option<Value>,
) -> Result<Value> {
    match text.filter(|_| !library::is_loading(cx)) {
        None => Ok(definition),
        Some(text) if Array::of(text).is_some_and(Array::is_string) => {
            form!(
                cx,
                "(progn $0 (%document '$1 '$2 $3) '$1)",
                definition,
                name,
                form!(cx, kind)?,
                text
            )
        }
        Some(other) => Err(malformed(cx, "a documentation string", other)),
    }
}

/// Gives the documentation string of a body, or `NIL` if it has none or is the library's.
#[builtin(name = "%body-documentation")]
pub fn body_documentation(cx: &Runtime, body: List) -> Option<Value> {
    documentation(cx, &Vec::from_iter(body.iter())).filter(|_| !library::is_loading(cx))
}

/// Makes a function.
#[builtin(name = "lambda")]
fn lambda(cx: &Runtime, list: Value, body: &[Value]) -> Result<Value> {
    form!(cx, "(function (lambda $0 $1))", list, body)
}

/// Defines a global function. With `(declare (external name))` it is also the host global of that
/// name, or, if it has no forms, it calls that host global.
#[builtin(name = "defun")]
fn defun(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    let (declarations, forms) = split_body(cx, body);
    let lambda = function_lambda(cx, name, list, body)?;
    let definition = match crate::common_lisp::external::declared_name(cx, &declarations)? {
        None => form!(cx, "(%defun '$0 (function $1))", name, lambda),
        Some(external) if forms.is_empty() => {
            form!(cx, "(%defun '$0 (%external $1))", name, external)
        }
        Some(external) => {
            form!(cx, "(%defun '$0 (%make-external $1 (function $2)))", name, external, lambda)
        }
    };
    documented(cx, definition?, name, "function", documentation(cx, body))
}

/// Defines a global macro.
#[builtin(name = "defmacro")]
fn defmacro(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    let definition = form!(cx, "(%defmacro '$0 $1)", name, expander(cx, name, list, body)?)?;
    at_compile_time(cx, documented(cx, definition, name, "function", documentation(cx, body))?)
}

/// Defines how calls of a function may be rewritten when they are compiled.
#[builtin(name = "define-compiler-macro")]
fn define_compiler_macro(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    let lambda = compiler_macro_lambda(cx, name, list, body)?;
    let definition = form!(cx, "(%define-compiler-macro '$0 (function $1))", name, lambda)?;
    at_compile_time(
        cx,
        documented(cx, definition, name, "compiler-macro", documentation(cx, body))?,
    )
}

/// A definition that the rest of a file needs in order to be compiled.
fn at_compile_time(cx: &Runtime, definition: Value) -> Result<Value> {
    form!(cx, "(eval-when (:compile-toplevel :load-toplevel :execute) $0)", definition)
}

/// Makes a function of a form and an environment from a macro lambda list and a body.
#[builtin(name = "%expander")]
fn expander(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    form!(cx, "(function $0)", macro_lambda(cx, name, list, body)?)
}

/// Proclaims a variable special, and gives it the value unless it has one.
#[builtin(name = "defvar")]
fn defvar(cx: &Runtime, name: Value, value: Option<Value>, doc: Option<Value>) -> Result<Value> {
    let definition = match value {
        Some(value) => {
            form!(cx, "(progn (if (%proclaim-special '$0) nil (set '$0 $1)) '$0)", name, value)
        }
        None => form!(cx, "(progn (%proclaim-special '$0) '$0)", name),
    };
    documented(cx, definition?, name, "variable", doc)
}

/// Proclaims a variable special, and gives it the value.
#[builtin(name = "defparameter")]
fn defparameter(cx: &Runtime, name: Value, value: Value, doc: Option<Value>) -> Result<Value> {
    let definition = form!(cx, "(progn (%proclaim-special '$0) (set '$0 $1) '$0)", name, value)?;
    documented(cx, definition, name, "variable", doc)
}

/// Defines a constant.
#[builtin(name = "defconstant")]
fn defconstant(cx: &Runtime, name: Value, value: Value, doc: Option<Value>) -> Result<Value> {
    documented(cx, form!(cx, "(%defconstant '$0 $1)", name, value)?, name, "variable", doc)
}

/// Makes the named package the current one.
#[builtin(name = "in-package")]
fn in_package(cx: &Runtime, name: Value) -> Result<Value> {
    form!(cx, "(setq *package* (%package '$0))", name)
}
