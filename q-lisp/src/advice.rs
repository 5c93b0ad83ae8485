//! Remedies for the mistakes that are made alike in Scheme and Lisp.

use q_core::raw::*;

use crate::primitives::arrays::Text;
use crate::primitives::symbols::ascii_spelling;

pub const OPERATOR_FIRST: &str = "the operator comes first, with blanks around it, as in (+ 1 2)";

/// Other languages' names, with blanks between, and what to write in their place.
pub type Habits = &'static [(&'static str, &'static str)];

/// The remedy for an unknown name that is a habit from another language, or was not meant as a name.
pub fn for_name(spelling: &str, habits: Habits) -> Option<&'static str> {
    let habit = habits.iter().find(|(names, _)| names.split(' ').any(|name| name == spelling));
    let is_sum = spelling.starts_with(|c: char| c.is_ascii_digit())
        && spelling.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with(['+', '-', '*']);
    Some(match habit {
        Some((_, remedy)) => remedy,
        None if spelling == "help" => "write `help car` at the prompt, with no parentheses",
        None if spelling.ends_with('\'') => "a string stands between double quotes",
        None if spelling.ends_with(',') => "items are separated by blanks, not commas",
        None if spelling.starts_with(['[', '{']) => "lists are written between ( and )",
        None if is_sum => OPERATOR_FIRST,
        None => return None,
    })
}

/// Whether a form has the look of `(a + b)`.
pub fn is_infix(cx: &Runtime, form: Value) -> bool {
    let second = form.list_items().nth(1).and_then(Value::as_symbol);
    let spelling = second.and_then(|symbol| ascii_spelling(cx, symbol));
    matches!(spelling, Some("+" | "-" | "*" | "/" | "=" | "<" | ">" | "<=" | ">="))
}

/// The remedy for a form that starts with a literal, such as a number.
pub fn for_literal_operator(cx: &Runtime, form: Value) -> &'static str {
    match form.list_items().nth(1) {
        _ if is_infix(cx, form) => OPERATOR_FIRST,
        Some(_) => "a list that is data needs a quote, as in '(1 2 3); a call is written (f 1 2)",
        None => "a call is written (f 1), not f(1), and a list that is data '(1)",
    }
}

/// What the lowering saw around a global that was empty, and may still be when it is read.
#[derive(Clone, Copy)]
pub enum Suspicion<'a> {
    /// It starts a list whose next name is unknown too.
    Unquoted,
    /// The same `let` binds it.
    Sibling,
    Other(&'a str),
}

/// Reads a global, with a remedy if it is unbound.
pub fn read_suspect(cx: &Runtime, ir: &mut Ir, cell: Global, why: Suspicion) -> Result<Expr> {
    let remedy = match why {
        Suspicion::Unquoted => "if this list is data, it needs a quote, as in '(a b c)",
        Suspicion::Sibling => "the values in a let cannot see its variables; those in a let* can",
        Suspicion::Other(remedy) => remedy,
    };
    let is_sure = if matches!(why, Suspicion::Unquoted) { Value::FALSE } else { Value::TRUE };
    let operands =
        [ir.constant(cx, cell)?, ir.constant(cx, cx.string(remedy)?)?, ir.constant(cx, is_sure)?];
    ir.call_builtin(cx, &SUSPECT, operands)
}

/// The value of a global. The remedy displaces any other only if it is sure.
#[builtin(name = "%suspect")]
fn suspect(cx: &mut Runtime, cell: Global, remedy: Text, is_sure: Value) -> Result<Value> {
    cx.require(cell).map_err(|error| match error.cause {
        Cause::UnboundVariable | Cause::UndefinedFunction
            if is_sure == Value::TRUE || error.help.is_none() =>
        {
            error.with_help(remedy.owned(cx))
        }
        _ => error,
    })
}

/// How many of the earlier variables of a `let` are searched for a [`Suspicion::Sibling`].
pub const NEAREST_SIBLINGS: usize = 16;
