//! Raising exceptions, and error objects.

use q_core::raw::*;

use crate::primitives::arrays::Text;

pub static BUILTINS: &[Builtin] = &[
    RAISE,
    RAISE_CONTINUABLE,
    ERROR,
    IS_ERROR_OBJECT,
    ERROR_OBJECT_MESSAGE,
    ERROR_OBJECT_IRRITANTS,
    IS_READ_ERROR,
    IS_FILE_ERROR,
    CHECK_PROCEDURES,
];

/// Raises any value. The handler must not return.
#[builtin(name = "raise")]
fn raise(cx: &mut Runtime, raised: Value) -> Result<Value> {
    cx.raise(raised, false)
}

/// Raises any value, and gives what the handler returns.
#[builtin(name = "raise-continuable")]
fn raise_continuable(cx: &mut Runtime, raised: Value) -> Result<Value> {
    cx.raise(raised, true)
}

/// Raises a new error object with a message and irritants.
#[builtin(name = "error")]
fn error(cx: &mut Runtime, message: Value, irritants: &[Value]) -> Result<Value> {
    let text = message.as_string().map_or_else(|| cx.show(message), |text| Text(text).owned(cx));
    let error = cx.error_object(Diagnostic::other(text));
    error.set_irritants(cx, cx.list(irritants.iter().copied())?);
    cx.raise(error, false)
}

fn error_of(cx: &Runtime, value: Value) -> Result<ErrorObject> {
    value.as_error().ok_or_else(|| cx.type_error("an error object", value))
}

/// Whether the value is an error object.
#[builtin(name = "error-object?")]
fn is_error_object(value: Value) -> bool {
    value.as_error().is_some()
}

/// The message of an error object.
#[builtin(name = "error-object-message")]
async fn error_object_message(cx: &mut Caller, error: Kept) -> Result<String> {
    error_of(cx, cx.get(error))?;
    let message = cx.error_message(error).await?;
    charge_pass(cx, message.len()).map(|()| message)
}

/// The list of the irritants of an error object.
#[builtin(name = "error-object-irritants")]
fn error_object_irritants(cx: &Runtime, error: Value) -> Result<Value> {
    error_of(cx, error).map(ErrorObject::irritants)
}

fn has_cause(cx: &Runtime, value: Value, causes: [Cause; 2]) -> bool {
    value.as_error().is_some_and(|error| causes.contains(&error.diagnostic(cx).cause))
}

/// Whether the value is the error of text that could not be read.
#[builtin(name = "read-error?")]
fn is_read_error(cx: &Runtime, value: Value) -> bool {
    has_cause(cx, value, [Cause::Read, Cause::EndOfInput])
}

/// Whether the value is the error of a file that could not be used.
#[builtin(name = "file-error?")]
fn is_file_error(cx: &Runtime, value: Value) -> bool {
    has_cause(cx, value, [Cause::File, Cause::Denied])
}

/// Checks the arguments of a procedure of the library.
#[builtin(name = "%check-procedures")]
fn check_procedures(cx: &Runtime, procedures: &[Value]) -> Result<()> {
    procedures.iter().try_for_each(|procedure| argument::<Procedure>(cx, procedure).map(drop))
}
