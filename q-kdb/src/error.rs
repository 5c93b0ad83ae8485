//! Errors by q's names. The message is the name, which is all that a trap sees; the help explains.

use q_core::raw::*;

/// An error of any name.
#[cold]
pub fn signal(name: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::other(name).with_help(help)
}

/// `expected` reads as in "expected a table".
#[cold]
pub fn wrong_type(cx: &Runtime, expected: &str, found: Value) -> Diagnostic {
    signal("type", format!("expected {expected}, but got {}", cx.show(found)))
}

#[cold]
pub fn wrong_length(one: usize, other: usize) -> Diagnostic {
    signal("length", format!("the counts {one} and {other} differ"))
}

/// `what` reads as in "the counts of the keys and the values".
#[cold]
pub fn wrong_length_of(what: &str, one: usize, other: usize) -> Diagnostic {
    signal("length", format!("the counts of {what} differ: {one} and {other}"))
}

/// `expected` reads as in "expected a count that is not negative".
#[cold]
pub fn domain(cx: &Runtime, expected: &str, found: Value) -> Diagnostic {
    signal("domain", format!("expected {expected}, but got {}", cx.show(found)))
}

#[cold]
pub fn wrong_rank(most: usize, given: usize) -> Diagnostic {
    let plural = if most == 1 { "" } else { "s" };
    let help = format!("the function takes {most} argument{plural}, but got {given}");
    Diagnostic::new(Cause::Arity, "rank").with_help(help)
}

/// `what` reads as in "splayed tables are not built".
#[cold]
pub fn nyi(what: &str) -> Diagnostic {
    signal("nyi", format!("{what} are not built"))
}

/// Adds a remedy to the cause that an error's help gives.
#[cold]
pub fn advised(mut error: Diagnostic, remedy: &str) -> Diagnostic {
    if let Some(help) = &mut error.help {
        help.extend([if help.ends_with('?') { " " } else { "; " }, remedy]);
    }
    error
}

/// Renames an error of the engine or the system, whose message becomes the help.
#[cold]
pub fn renamed(mut error: Diagnostic, name: &str) -> Diagnostic {
    if !error.cause.is_fatal() && error.message != name {
        let message = std::mem::replace(&mut error.message, name.to_owned());
        error.help = Some(match error.help.take() {
            Some(help) => format!("{message}; {help}"),
            None => message,
        });
    }
    error
}

/// What a trap is told of any error, the engine's own included.
pub fn name_of(error: &Diagnostic) -> &str {
    match error.cause {
        Cause::Depth => "stack",
        Cause::Denied => "access",
        Cause::Arity => "rank",
        _ => &error.message,
    }
}

/// A refusal is `'access`, and any other fault has this name.
pub fn failed(error: Diagnostic, name: &str) -> Diagnostic {
    let name = if error.cause == Cause::Denied { "access" } else { name };
    renamed(error, name)
}
