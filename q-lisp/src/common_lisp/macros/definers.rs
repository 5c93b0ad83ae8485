//! Macros that define functions, macros and variables.

use q_core::raw::*;

use crate::common_lisp::lambda_list::{function_lambda, macro_lambda};
use crate::common_lisp::syntax::{form, split_body};

pub static MACROS: &[Builtin] =
    &[LAMBDA, DEFUN, DEFMACRO, EXPANDER, DEFVAR, DEFPARAMETER, DEFCONSTANT, IN_PACKAGE];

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
    match crate::common_lisp::external::declared_name(cx, &declarations)? {
        None => form!(cx, "(%defun '$0 (function $1))", name, lambda),
        Some(external) if forms.is_empty() => {
            form!(cx, "(%defun '$0 (%external $1))", name, external)
        }
        Some(external) => {
            form!(cx, "(%defun '$0 (%make-external $1 (function $2)))", name, external, lambda)
        }
    }
}

/// Defines a global macro.
#[builtin(name = "defmacro")]
fn defmacro(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    form!(cx, "(%defmacro '$0 $1)", name, expander(cx, name, list, body)?)
}

/// Makes a function of a form and an environment from a macro lambda list and a body.
#[builtin(name = "%expander")]
fn expander(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    form!(cx, "(function $0)", macro_lambda(cx, name, list, body)?)
}

/// Proclaims a variable special, and gives it the value unless it has one.
#[builtin(name = "defvar")]
fn defvar(cx: &Runtime, name: Value, value: Option<Value>, _doc: Option<Value>) -> Result<Value> {
    match value {
        Some(value) => {
            form!(cx, "(progn (if (%proclaim-special '$0) nil (set '$0 $1)) '$0)", name, value)
        }
        None => form!(cx, "(progn (%proclaim-special '$0) '$0)", name),
    }
}

/// Proclaims a variable special, and gives it the value.
#[builtin(name = "defparameter")]
fn defparameter(cx: &Runtime, name: Value, value: Value, _doc: Option<Value>) -> Result<Value> {
    form!(cx, "(progn (%proclaim-special '$0) (set '$0 $1) '$0)", name, value)
}

/// Defines a constant.
#[builtin(name = "defconstant")]
fn defconstant(cx: &Runtime, name: Value, value: Value, _doc: Option<Value>) -> Result<Value> {
    form!(cx, "(%defconstant '$0 $1)", name, value)
}

/// Makes the named package the current one.
#[builtin(name = "in-package")]
fn in_package(cx: &Runtime, name: Value) -> Result<Value> {
    form!(cx, "(setq *package* (%package '$0))", name)
}
