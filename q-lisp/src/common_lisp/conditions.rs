//! Where conditions meet the engine's one handler stack.
//!
//! What is raised is always an error object, which every dialect can read. Its attachment is the
//! Lisp condition. For an error of a builtin or of another dialect, the library makes that
//! condition when a Lisp handler first looks.

use q_core::raw::*;

use super::library;
use super::objects::LispClass;
use super::{print, syntax};
use crate::package::{self, LispSymbol, PACKAGE_FAULT, flip_case};
use crate::primitives::symbols::ascii_spelling;

pub static BUILTINS: &[Builtin] =
    &[ERROR, RAISE, ADD_HANDLER, OWN_HANDLER, DECLINE, ATTACHMENT, SET_ATTACHMENT, ERROR_PARTS];

/// Signals an error: a condition, a condition type with its initargs, or a format string with its
/// arguments. If no handler takes over, the script ends.
#[builtin(name = "error")]
fn error(cx: &mut Runtime, datum: Value, arguments: &[Value]) -> Result<Value> {
    // Signalling runs a script's hooks and methods, which must not run outside the limits.
    if library::is_loading(cx) {
        return Err(Diagnostic::other(format!("the library cannot be loaded: {}", cx.show(datum))));
    }
    let arguments = cx.list(arguments.iter().copied())?;
    library::defer(cx, "%error", &[datum, arguments], &[])
}

/// Raises a condition as an error.
#[builtin(name = "%raise")]
fn raise(cx: &mut Runtime, condition: Value) -> Result<Value> {
    let class = LispClass::of_instance(condition);
    let cause = class.map_or(Ok(Cause::Other), |class| cause_of(cx, class))?;
    // This message stands in only where the report cannot be had.
    let message = match class.and_then(|class| LispSymbol::of(class.name())) {
        Some(name) => ["#<", &flip_case(&name.spelling(cx)), ">"].concat(),
        None => cx.show(condition),
    };
    let raised = cx.error_object(Diagnostic::new(cause, message));
    raised.set_attachment(cx, condition);
    raised.set_reporter(cx, cx.closure(&REPORT_TEXT, &[condition])?.into());
    cx.raise(raised, false)
}

/// What hosts and other dialects take an error of Lisp's for.
fn cause_of(cx: &Runtime, class: LispClass) -> Result<Cause> {
    const CAUSES: [(&str, Cause); 5] = [
        ("type-error", Cause::Type),
        ("file-error", Cause::File),
        ("division-by-zero", Cause::DivisionByZero),
        ("unbound-variable", Cause::UnboundVariable),
        ("undefined-function", Cause::UndefinedFunction),
    ];
    let rank = |name: Value| {
        let spelling = ascii_spelling(cx, name.as_symbol()?)?;
        CAUSES.iter().position(|(known, _)| *known == spelling && syntax::is_named(cx, name, known))
    };
    Ok(class.lineage(cx)?.filter_map(rank).min().map_or(Cause::Other, |rank| CAUSES[rank].1))
}

/// Shows `*debugger-hook*` an error that nothing has handled.
#[builtin(name = "%unhandled")]
pub fn unhandled(cx: &mut Runtime, raised: Value) -> Result<Value> {
    if library::is_loading(cx) || package::setting(cx, "*debugger-hook*")?.is_nil() {
        return Ok(Value::NIL);
    }
    library::defer(cx, "%call-debugger-hook", &[raised], &[])
}

/// Gives the report of the condition that it has captured.
#[builtin(name = "%report-text")]
async fn report_text(cx: &mut Caller, condition: Kept, _raised: Kept) -> Result<String> {
    print::to_text(cx, condition, false).await
}

/// Gives the handler stack with a function of what is raised on top.
#[builtin(name = "%add-handler")]
fn add_handler(cx: &Runtime, handler: Procedure) -> Value {
    let entry = cx.cons(cx.dialect().to_value(), handler.into());
    cx.cons(entry, cx.handlers().value().unwrap_or(Value::NIL))
}

/// Gives the function of an entry of the handler stack if Lisp made it, and otherwise `NIL`.
#[builtin(name = "%own-handler")]
fn own_handler(cx: &Runtime, entry: Pair) -> Option<Value> {
    (entry.car() == cx.dialect().to_value()).then(|| entry.cdr())
}

/// Gives what a handler returns to pass an error on.
#[builtin(name = "%decline")]
fn decline() -> Value {
    Value::DECLINED
}

/// Gives the condition of an error object, or `NIL` if it has none or is no error object.
#[builtin(name = "%attachment")]
fn attachment(raised: Value) -> Option<Value> {
    raised.as_error().map(ErrorObject::attachment)
}

/// Makes a condition that of an error object, so that all handlers see the same one.
#[builtin(name = "%set-attachment")]
fn set_attachment(cx: &Runtime, raised: Value, condition: Value) -> Value {
    if let Some(error) = raised.as_error() {
        error.set_attachment(cx, condition);
    }
    condition
}

/// Gives four values for what was raised: the type of its condition, its message, the value at
/// fault, and the type that was expected of that.
#[builtin(name = "%error-parts")]
fn error_parts(cx: &mut Runtime, raised: Value) -> Result<Value> {
    let (name, message, culprit, expected) = match raised.as_error() {
        Some(error) => {
            let diagnostic = error.diagnostic(cx);
            let irritants = error.irritants().list_items().take(SHOWN_IRRITANTS);
            let message =
                irritants.fold(diagnostic.message.clone(), |text, it| text + " " + &cx.show(it));
            let expected = diagnostic.expected.map_or("t", expected_type);
            (
                condition_type(diagnostic, error.culprit()),
                message,
                error.culprit().unwrap_or(Value::NIL),
                expected,
            )
        }
        None => ("simple-error", format!("{} was raised", cx.show(raised)), raised, "t"),
    };
    charge_pass(cx, message.len())?;
    let message = cx.string(&message)?.into();
    cx.values(&[package::symbol(cx, name)?, message, culprit, syntax::fill(cx, expected, &[])?])
}

const SHOWN_IRRITANTS: usize = 20;

fn condition_type(diagnostic: &Diagnostic, culprit: Option<Value>) -> &'static str {
    match diagnostic.cause {
        Cause::Read if culprit.is_some_and(|it| it.is(Kinds::STRING)) => "parse-error",
        Cause::Read => "reader-error",
        Cause::EndOfInput => "end-of-file",
        Cause::Syntax | Cause::Arity => "program-error",
        Cause::Type | Cause::Range | Cause::Conversion => "type-error",
        Cause::UnboundVariable => "unbound-variable",
        Cause::UndefinedFunction => "undefined-function",
        Cause::DivisionByZero => "division-by-zero",
        Cause::FloatOverflow => "floating-point-overflow",
        Cause::Control => "control-error",
        Cause::File | Cause::Denied => "file-error",
        Cause::Stream => "stream-error",
        Cause::Depth => "%depth-error",
        _ if diagnostic.expected == Some(PACKAGE_FAULT) => "package-error",
        _ => "simple-error",
    }
}

/// The type that a phrase such as "an integer" names, or `T` if it names none.
fn expected_type(phrase: &'static str) -> &'static str {
    match phrase.split_once(' ').map_or(phrase, |(_article, noun)| noun) {
        "pair" => "cons",
        "proper list" | "property list" | "list with an end" => "list",
        "real number" => "real",
        "rational number" => "rational",
        "non-negative integer" => "(integer 0)",
        "integer from 0 to 255" => "(unsigned-byte 8)",
        "radix from 2 to 36" => "(integer 2 36)",
        "hash table" => "hash-table",
        "bit vector" => "bit-vector",
        "simple vector" => "simple-vector",
        "array of bits" => "(array bit)",
        "vector with a fill pointer" => "(and vector (satisfies array-has-fill-pointer-p))",
        "string, symbol or character" => "(or string symbol character)",
        "function" => "(or function symbol)",
        "function name" => "(or symbol (cons (eql setf) (cons symbol null)))",
        "structure" => "structure-object",
        "port" => "stream",
        "random source" => "random-state",
        noun if package::is_standard(noun) => noun,
        _ => "t",
    }
}
