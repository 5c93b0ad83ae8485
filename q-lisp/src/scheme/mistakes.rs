//! The errors for unknown names and impossible calls, where there is a remedy to give.

use q_core::raw::*;

use super::library;
use crate::advice::{self, Habits};
use crate::primitives::arrays::Text;
use crate::primitives::symbols::spelling_of;

const HABITS: Habits = &[
    ("defun def defn", "a procedure is defined by (define (name parameter ...) body ...)"),
    ("defvar defparameter var", "a variable is defined by (define name value)"),
    ("defmacro define-macro", "a macro is defined by (define-syntax name (syntax-rules ...))"),
    ("defstruct define-struct struct", "a record is defined by define-record-type"),
    ("setq setf", "a variable is changed by (set! name value)"),
    ("progn", "several expressions are joined by (begin ...)"),
    ("true True", "true is #t"),
    ("false False", "false is #f"),
    ("nil empty", "the empty list is '(), and false is #f"),
    ("empty?", "the empty list is tested by null?"),
    ("==", "numbers are compared by =, and other values by equal?"),
    ("!=", "write (not (= a b)), or (not (equal? a b))"),
    ("&& !", "the logical operators are and, or and not"),
    ("%", "write (modulo a b) or (remainder a b)"),
    ("^", "write (expt base power)"),
    ("return", "a procedure gives the value of its last expression; call/cc leaves it early"),
    ("while for dolist dotimes", "a loop is written with do, for-each or a named let"),
    ("printf println displayln", "write (display value), and then (newline)"),
];

/// A better error than the engine's for an unbound name, if there is one.
pub fn explain_absence(cx: &Runtime, name: Symbol) -> Option<Diagnostic> {
    let text = spelling_of(cx, name);
    let remedy = match library::exporter(&text) {
        Some(library) => format!("import it from {library}"),
        None => advice::for_name(&text, HABITS)?.to_owned(),
    };
    let message = format!("unbound variable {}", cx.show(name.into()));
    Some(cx.blame(Diagnostic::new(Cause::UnboundVariable, message).with_help(remedy), name.into()))
}

/// Stands for a call whose operator is a literal.
#[builtin(name = "%call-literal")]
pub fn call_literal(cx: &Runtime, literal: Value, remedy: Text) -> Result<Value> {
    Err(cx.type_error("a function", literal).with_help(remedy.owned(cx)))
}

/// Handles a call of what is no procedure. The engine words the error for a wrong count.
#[builtin(name = "%apply-other")]
pub fn apply_other(cx: &mut Runtime, callee: Value, arguments: &[Value]) -> Result<Value> {
    if callee.as_procedure().is_some() {
        return cx.tail_call(callee, arguments.iter().copied());
    }
    let error = cx.type_error("a function", callee);
    Err(match arguments {
        _ if callee == Value::UNSPECIFIED => error.with_help(
            "each pair of parentheses is a call; several expressions are joined by (begin ...)",
        ),
        [operator, _, ..] if operator.as_procedure().is_some() => {
            error.with_help(advice::OPERATOR_FIRST)
        }
        _ => error,
    })
}
