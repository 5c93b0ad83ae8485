//! What the machine says of an error: the message, the help and the calls.

use q_core::raw::{Arity, Builtin, Cause, Diagnostic, Runtime, Source, Span, Value, nearest_name};

use super::catalog;
use super::data::{Lambda, List, is_symbol};
use super::machine::Machine;

/// Visits each call of a lambda, innermost first, and then the top-level expression. Code that a
/// script has put together is in no source, so the nearest form around it gives the place.
pub fn trace(machine: Machine, visit: &mut dyn FnMut(Value, Source, Span)) {
    let mut reached = None;
    for frame in machine.frames() {
        if let Some(lambda) = Lambda::of(frame.subject())
            && let Some((source, span)) = reached.take()
        {
            visit(lambda.name(), source, span);
        }
        reached = reached.or_else(|| frame.form().and_then(List::place));
    }
    if let Some((source, span)) = reached {
        visit(Value::NIL, source, span);
    }
}

#[cold]
pub fn nothing_to_call() -> Diagnostic {
    Diagnostic::other("an empty expression has nothing to call")
        .with_help("`{null}` is code that does nothing")
}

#[cold]
pub fn not_callable(cx: &mut Runtime, machine: Machine, callee: Value) -> Diagnostic {
    if !is_symbol(callee) {
        let help = "a call has its function first, as in `(add 1 2)`, and data goes in braces";
        return cx.type_error("a function", callee).with_help(help);
    }
    let message = format!("unknown function {}", cx.show(callee));
    let mut error = Diagnostic::new(Cause::UndefinedFunction, message);
    error.help = match machine.look_up(cx, callee) {
        Ok(None) => suggestion(cx, machine, callee)
            .or_else(|| Some("`(def {name} (lambda {x} {code}))` defines one".to_owned())),
        _ => Some("a symbol that is a result is not looked up again".to_owned()),
    };
    cx.blame(error, callee)
}

#[cold]
pub fn wrong_count(name: &str, arity: Arity, given: usize) -> Diagnostic {
    let message = format!("{name} takes {}, but got {given}", arity.describe("argument"));
    Diagnostic::new(Cause::Arity, message)
}

#[cold]
pub fn wrong_count_for(cx: &Runtime, lambda: Lambda, given: usize) -> Diagnostic {
    let wanted = lambda.parameters().items().len();
    let name = if lambda.name().is_nil() { "the lambda".into() } else { cx.show(lambda.name()) };
    wrong_count(&name, Arity { min: wanted, max: Some(wanted) }, given)
}

/// Names the builtin in its error. A misspelt variable shows up here, as a stray symbol.
#[cold]
pub fn of_builtin(
    cx: &mut Runtime,
    machine: Machine,
    builtin: &Builtin,
    error: Diagnostic,
) -> Diagnostic {
    let mut error = error.claimed_by(builtin.name);
    let Some(culprit) = cx.error_object(error.clone()).culprit() else { return error };
    let usage = usage(builtin.name, error.expected);
    if error.cause == Cause::Type
        && culprit.as_symbol().is_some()
        && catalog::get(cx, culprit).is_none()
        && matches!(machine.look_up(cx, culprit), Ok(None))
    {
        let unbound = format!("{} is not bound here, so it is its own value", cx.show(culprit));
        error.help = Some(match suggestion(cx, machine, culprit) {
            Some(near) => format!("{unbound}; {near}"),
            None if is_in_lambda_form(cx, machine) => {
                format!("{unbound}; a lambda's names and code go in braces")
            }
            None => usage.map_or(unbound.clone(), |usage| format!("{unbound}; {usage}")),
        });
    }
    error.help = error.help.take().or(usage.map(str::to_owned));
    cx.blame(error, culprit)
}

/// The remedy for a builtin that did not get what it `expected`.
fn usage(builtin: &str, expected: Option<&str>) -> Option<&'static str> {
    match (builtin, expected?) {
        ("def" | "if" | "lambda" | "outer" | "set" | "unquote", "an array") => {
            Some("names and code go in braces")
        }
        ("if", _) => Some("`eq`, `lt` and `gt` give those"),
        ("print", _) => Some("`display` writes any value"),
        _ => None,
    }
}

/// Whether what failed is an argument of `lambda`, which should not have been run.
fn is_in_lambda_form(cx: &Runtime, machine: Machine) -> bool {
    let head = || catalog::get(cx, machine.frames().nth(1)?.form()?.items().get(0)?);
    head().is_some_and(|entry| entry.builtin.name == "lambda")
}

fn suggestion(cx: &Runtime, machine: Machine, name: Value) -> Option<String> {
    let known = vocabulary(cx, machine);
    // A limit that this passes is found by the next check.
    cx.charge(machine.name_count()).ok()?;
    let near = nearest_name(cx, &cx.show(name), &known).ok()??;
    Some(format!("did you mean {near}?"))
}

/// The names that mean something to a machine.
pub fn vocabulary(cx: &Runtime, machine: Machine) -> Vec<String> {
    let builtins = catalog::entries().map(|entry| entry.builtin.name.to_owned());
    let bound = machine.bound_names().filter_map(Value::as_symbol);
    builtins.chain(bound.map(|name| name.name(cx).into_owned())).collect()
}
