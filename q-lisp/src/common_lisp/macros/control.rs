//! Macros for conditionals, sequencing and binding.
//!
//! None expands to a bare subform or a `progn`, which would make that a top-level form.

use q_core::raw::*;

use crate::common_lisp::lambda_list::destructuring;
use crate::common_lisp::syntax::{elements, form, is_named, malformed, temporary};
use crate::package;

pub static MACROS: &[Builtin] = &[
    WHEN,
    UNLESS,
    AND,
    OR,
    COND,
    CASE,
    RETURN_,
    PROG1,
    PSETQ,
    MULTIPLE_VALUE_BIND,
    MULTIPLE_VALUE_LIST,
    DESTRUCTURING_BIND,
];

/// Evaluates the body if the test is true.
#[builtin(name = "when")]
fn when(cx: &Runtime, test: Value, body: &[Value]) -> Result<Value> {
    form!(cx, "(if $0 (progn $1))", test, body)
}

/// Evaluates the body if the test is false.
#[builtin(name = "unless")]
fn unless(cx: &Runtime, test: Value, body: &[Value]) -> Result<Value> {
    form!(cx, "(if $0 nil (progn $1))", test, body)
}

/// Gives `NIL` at the first form that is false, or else the values of the last.
#[builtin(name = "and")]
fn and(cx: &Runtime, forms: &[Value]) -> Result<Value> {
    match forms {
        [] => Ok(Value::TRUE),
        [only] => form!(cx, "(the t $0)", *only),
        [tests @ .., last] => {
            tests.iter().try_rfold(*last, |rest, test| form!(cx, "(if $0 $1)", *test, rest))
        }
    }
}

/// Gives the value of the first form that is true, or else the values of the last.
#[builtin(name = "or")]
fn or(cx: &Runtime, forms: &[Value]) -> Result<Value> {
    match forms {
        [] => Ok(Value::NIL),
        [only] => form!(cx, "(the t $0)", *only),
        [tests @ .., last] => tests.iter().try_rfold(*last, |rest, test| {
            form!(cx, "(let (($0 $1)) (if $0 $0 $2))", temporary(cx, "value")?, *test, rest)
        }),
    }
}

/// Evaluates the forms of the first clause whose test is true.
#[builtin(name = "cond")]
fn cond(cx: &Runtime, clauses: &[Value]) -> Result<Value> {
    clauses.iter().try_rfold(Value::NIL, |rest, clause| match &elements(cx, *clause)?[..] {
        [] => Err(malformed(cx, "(test form ...)", *clause)),
        [test] => or(cx, &[*test, rest]),
        [Value::TRUE, body @ ..] => form!(cx, "(let () $0)", body),
        [test, body @ ..] => form!(cx, "(if $0 (progn $1) $2)", *test, body, rest),
    })
}

/// Evaluates the forms of the first clause that has a key `eql` to the value.
#[builtin(name = "case")]
fn case(cx: &Runtime, value: Value, clauses: &[Value]) -> Result<Value> {
    let (variable, mut choice) = (temporary(cx, "key")?, Value::NIL);
    let test = |key: Value| match key.is(Kinds::NUMBER) {
        true => form!(cx, "(eql $0 $1)", variable, key),
        false => form!(cx, "(eq $0 '$1)", variable, key),
    };
    for (index, clause) in clauses.iter().enumerate().rev() {
        let [keys, body @ ..] = &elements(cx, *clause)?[..] else {
            return Err(malformed(cx, "(keys form ...)", *clause));
        };
        choice = if *keys != Value::TRUE && !is_named(cx, *keys, "otherwise") {
            let keys = if keys.is(Kinds::LIST) { elements(cx, *keys)? } else { vec![*keys] };
            let tests = keys.into_iter().map(test).collect::<Result<Vec<_>>>()?;
            form!(cx, "(if (or $0) (progn $1) $2)", tests, body, choice)?
        } else if index + 1 == clauses.len() {
            form!(cx, "(progn $0)", body)?
        } else {
            return Err(Diagnostic::syntax("the default clause of CASE must be its last"));
        };
    }
    form!(cx, "(let (($0 $1)) $2)", variable, value, choice)
}

/// Leaves the block named `NIL`.
#[builtin(name = "return")]
fn return_(cx: &Runtime, value: Option<Value>) -> Result<Value> {
    form!(cx, "(return-from nil $0)", value.as_slice())
}

/// Evaluates the forms, and gives the value of the first.
#[builtin(name = "prog1")]
fn prog1(cx: &Runtime, first: Value, others: &[Value]) -> Result<Value> {
    form!(cx, "(let (($0 $1)) (progn $2) $0)", temporary(cx, "first")?, first, others)
}

/// Evaluates all the values, and then assigns the variables.
#[builtin(name = "psetq")]
fn psetq(cx: &Runtime, pairs: &[Value]) -> Result<Value> {
    let assignments = pairs.rchunks(2).try_fold(None, |later, pair| match (pair, later) {
        (&[_, _], None) => form!(cx, "(setq $0)", pair).map(Some),
        (&[variable, value], Some(later)) => {
            let template = "(let (($0 $1)) $2 (setq $3 $0))";
            form!(cx, template, temporary(cx, "new")?, value, later, variable).map(Some)
        }
        _ => Err(Diagnostic::syntax("PSETQ needs a value for each variable")),
    })?;
    form!(cx, "(progn $0 nil)", assignments.as_slice())
}

/// Binds variables to the values of a form.
#[builtin(name = "multiple-value-bind")]
fn multiple_value_bind(cx: &Runtime, names: Value, values: Value, body: &[Value]) -> Result<Value> {
    let template = "(multiple-value-call (function (lambda (&optional $0 &rest $1) $2)) $3)";
    form!(cx, template, elements(cx, names)?, temporary(cx, "others")?, body, values)
}

/// Gives a list of the values of a form.
#[builtin(name = "multiple-value-list")]
fn multiple_value_list(cx: &Runtime, values: Value) -> Result<Value> {
    form!(cx, "(multiple-value-call (function list) $0)", values)
}

/// Binds the variables of a pattern to the parts of a list.
#[builtin(name = "destructuring-bind")]
fn destructuring_bind(cx: &Runtime, pattern: Value, list: Value, body: &[Value]) -> Result<Value> {
    let owner = package::symbol(cx, "destructuring-bind")?;
    form!(cx, "(let* ($0) $1)", destructuring(cx, owner, pattern, list)?, body)
}
