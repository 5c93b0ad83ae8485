//! `do` and its kin. Each ends its `tagbody` with the jump back, which makes it a plain loop.

use q_core::raw::*;

use crate::common_lisp::syntax::{elements, form, malformed, split_body, temporary};

pub static MACROS: &[Builtin] = &[DO_, DO_STAR, DOTIMES, DOLIST];

/// Runs the statements and then the step until the test is true.
fn until(cx: &Runtime, test: Value, statements: Value, step: Value) -> Result<Value> {
    let (again, done) = (temporary(cx, "again")?, temporary(cx, "done")?);
    match test {
        Value::NIL => form!(cx, "(tagbody $0 $1 $2 (go $0))", again, statements, step),
        _ => {
            let template = "(tagbody $0 (if $2 (go $1)) $3 $4 (go $0) $1)";
            form!(cx, template, again, done, test, statements, step)
        }
    }
}

fn general(cx: &Runtime, in_turn: bool, specs: Value, end: Value, body: &[Value]) -> Result<Value> {
    let (mut bindings, mut steps) = (Vec::new(), Vec::new());
    for spec in elements(cx, specs)? {
        match spec.as_pair().map(|_| elements(cx, spec)).transpose()?.as_deref() {
            Some(&[variable, first, step]) => {
                bindings.push(cx.list([variable, first])?);
                steps.extend([variable, step]);
            }
            Some([_, _, _, ..]) => return Err(malformed(cx, "(variable first step)", spec)),
            _ => bindings.push(spec),
        }
    }
    let [test, results @ ..] = &elements(cx, end)?[..] else {
        return Err(malformed(cx, "(end-test result ...)", end));
    };
    let (binder, step) = match in_turn {
        true => (form!(cx, "let*")?, form!(cx, "(setq $0)", steps)?),
        false => (form!(cx, "let")?, form!(cx, "(psetq $0)", steps)?),
    };
    let (declarations, statements) = split_body(cx, body);
    let repeat = until(cx, *test, form!(cx, "(tagbody $0)", statements)?, step)?;
    let template = "(block nil ($0 ($1) $2 $3 (progn $4)))";
    form!(cx, template, binder, bindings, declarations, repeat, results)
}

/// Loops until the end test is true, binding and stepping its variables together.
#[builtin(name = "do")]
fn do_(cx: &Runtime, specs: Value, end: Value, body: &[Value]) -> Result<Value> {
    general(cx, false, specs, end, body)
}

/// Loops until the end test is true, binding and stepping its variables in turn.
#[builtin(name = "do*")]
fn do_star(cx: &Runtime, specs: Value, end: Value, body: &[Value]) -> Result<Value> {
    general(cx, true, specs, end, body)
}

fn heading(cx: &Runtime, spec: Value) -> Result<(Value, Value, Option<Value>)> {
    match elements(cx, spec)?[..] {
        [variable, over] => Ok((variable, over, None)),
        [variable, over, result] => Ok((variable, over, Some(result))),
        _ => Err(malformed(cx, "(variable form [result])", spec)),
    }
}

/// Runs the body for each integer from 0 up to, but not including, a count.
#[builtin(name = "dotimes")]
fn dotimes(cx: &Runtime, spec: Value, body: &[Value]) -> Result<Value> {
    let ((variable, count, result), limit) = (heading(cx, spec)?, temporary(cx, "count")?);
    let (declarations, statements) = split_body(cx, body);
    let test = form!(cx, "(not (< $0 $1))", variable, limit)?;
    let step = form!(cx, "(setq $0 (1+ $0))", variable)?;
    let repeat = until(cx, test, form!(cx, "(tagbody $0)", statements)?, step)?;
    let template = "(block nil (let (($0 0) ($1 $2)) $3 $4 $5))";
    form!(cx, template, variable, limit, count, declarations, repeat, result.as_slice())
}

/// Runs the body for each element of a list.
#[builtin(name = "dolist")]
fn dolist(cx: &Runtime, spec: Value, body: &[Value]) -> Result<Value> {
    let ((variable, list, result), tail) = (heading(cx, spec)?, temporary(cx, "tail")?);
    let (declarations, statements) = split_body(cx, body);
    let template = "(let (($0 (car $1))) $2 (tagbody $3))";
    let turn = form!(cx, template, variable, tail, declarations, statements)?;
    let repeat =
        until(cx, form!(cx, "(null $0)", tail)?, turn, form!(cx, "(setq $0 (cdr $0))", tail)?)?;
    let result = result.map(|result| form!(cx, "(let ($0) $1 $2)", variable, declarations, result));
    form!(
        cx,
        "(block nil (let (($0 $1)) $2 $3))",
        tail,
        list,
        repeat,
        result.transpose()?.as_slice()
    )
}

/// Refuses what follows `in` in a `loop`.
#[builtin(name = "%loop-needs-list")]
pub fn loop_needs_list(cx: &Runtime, value: Value) -> Result<Value> {
    Err(cx
        .type_error("a list", value)
        .with_help("LOOP goes IN a list, ACROSS a vector or a string, and FROM a number"))
}
