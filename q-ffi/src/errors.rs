//! Statuses, and the last error.

use std::ffi::{CString, c_char};

use q_lang::{Context, Error, ErrorKind};

use crate::engine::{enter, q_engine, status};
use crate::handles::q_value;
use crate::pointers;

/// How a call ended.
pub type q_status = i32;

pub const Q_OK: q_status = 0;
/// Q failed, or a name has no value. It is no error.
pub const Q_NO_RESULT: q_status = 1;
/// A task is waiting.
pub const Q_PENDING: q_status = 2;
/// Source text could not be read or compiled.
pub const Q_ERR_SYNTAX: q_status = 3;
/// An error was raised, and no handler took it.
pub const Q_ERR_RUNTIME: q_status = 4;
/// A value could not be converted for the host.
pub const Q_ERR_TYPE: q_status = 5;
/// A script lacked a permission.
pub const Q_ERR_DENIED: q_status = 6;
pub const Q_ERR_STEPS: q_status = 7;
pub const Q_ERR_TIME: q_status = 8;
pub const Q_ERR_MEMORY: q_status = 9;
pub const Q_ERR_DEPTH: q_status = 10;
pub const Q_ERR_INTERRUPT: q_status = 11;
/// The script asked to end. `q_error_value` is its status.
pub const Q_ERR_EXIT: q_status = 12;
/// The host broke a rule of this interface.
pub const Q_ERR_MISUSE: q_status = 13;
/// The engine itself is at fault, and can only be freed.
pub const Q_ERR_INTERNAL: q_status = 14;

/// What went wrong. Lines and columns count from 1, and are 0 if unknown. No text is NULL.
#[repr(C)]
pub struct q_error {
    pub status: q_status,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    pub file: *const c_char,
    pub message: *const c_char,
    /// A line for each call, innermost first, that starts with `file:line`.
    pub trace: *const c_char,
}

pub(crate) struct LastError {
    pub error: Error,
    pub view: q_error,
    /// What the view points to.
    _texts: [CString; 3],
}

impl q_engine {
    /// [`q_engine::fail`], for a panic of this interface.
    #[cold]
    pub(crate) fn fail_inside(&self) -> q_status {
        self.fail(q_core::raw::binding::internal("the C interface panicked"))
    }

    /// Keeps an error as the last one, and gives its status.
    #[cold]
    pub(crate) fn fail(&self, error: Error) -> q_status {
        let status = match error.kind() {
            ErrorKind::NoResult => return Q_NO_RESULT,
            ErrorKind::Syntax => Q_ERR_SYNTAX,
            ErrorKind::Type => Q_ERR_TYPE,
            ErrorKind::Denied => Q_ERR_DENIED,
            ErrorKind::Steps => Q_ERR_STEPS,
            ErrorKind::Time => Q_ERR_TIME,
            ErrorKind::Memory => Q_ERR_MEMORY,
            ErrorKind::Depth => Q_ERR_DEPTH,
            ErrorKind::Interrupt => Q_ERR_INTERRUPT,
            ErrorKind::Exit => Q_ERR_EXIT,
            ErrorKind::Misuse => Q_ERR_MISUSE,
            ErrorKind::Internal => Q_ERR_INTERNAL,
            _ => Q_ERR_RUNTIME,
        };
        let calls = error.trace().iter().map(|call| match &call.function {
            Some(function) => format!("{} in {function}\n", call.location),
            None => format!("{}\n", call.location),
        });
        let place = error.span();
        let texts =
            [place.map_or("", |place| &place.file), error.message(), &calls.collect::<String>()]
                .map(|text| CString::new(text.replace('\0', "\\0")).unwrap_or_default());
        let [line, column, end_line, end_column] = place
            .map_or([0; 4], |place| [place.line, place.column, place.end_line, place.end_column]);
        let [file, message, trace] = texts.each_ref().map(|text| text.as_ptr());
        let view = q_error { status, line, column, end_line, end_column, file, message, trace };
        self.own_failure.set(Some(Box::new((status, error.clone()))));
        self.last_error.replace(Some(LastError { error, view, _texts: texts }));
        status
    }
}

/// The latest error, which is valid until the next; or NULL if there has been none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_last_error(e: *mut q_engine) -> *const q_error {
    // SAFETY: see the crate's contract.
    let last = unsafe { e.as_ref() }.map(|e| e.last_error.borrow());
    last.as_deref().and_then(Option::as_ref).map_or(std::ptr::null(), |last| &raw const last.view)
}

/// What the script raised in the latest error, or the status that it gave to `exit`; or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_error_value(e: *mut q_engine) -> q_value {
    let action = |e: &q_engine, _: &mut Context| {
        let value = e.last_error.borrow().as_ref().and_then(|last| last.error.value().cloned());
        value.map_or(Ok(0), |value| e.handle(value))
    };
    // SAFETY: see the crate's contract.
    unsafe { enter(e, action) }.unwrap_or(0)
}

/// Sets the last error and gives `Q_ERR_RUNTIME`, for a callback to return.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_raise(e: *mut q_engine, message: *const c_char, len: usize) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe { status(e, |_, _| Err(Error::host(pointers::text(message, len, "the message")?))) }
}
