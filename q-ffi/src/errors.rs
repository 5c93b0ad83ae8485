//! Statuses, and the last error.

use std::ffi::{CString, c_char};

use q_core::raw::binding;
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
    /// The cause, then any remedy. If no script is at fault, it starts with the function that failed.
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
    pub(crate) fn fail_inside(&self, api: &str) -> q_status {
        self.fail(api, binding::internal("the C interface panicked"))
    }

    /// Keeps an error of the function `api` as the last one, and gives its status.
    #[cold]
    pub(crate) fn fail(&self, api: &str, error: Error) -> q_status {
        let remedy = match error.kind() {
            ErrorKind::NoResult => return Q_NO_RESULT,
            ErrorKind::Denied => Some("a Q_ALLOW_ flag grants it when the engine is made".into()),
            _ => error.help().map(str::to_owned),
        };
        self.keep_error(api, error, remedy.as_deref())
    }

    /// Gives the last error a better remedy.
    #[cold]
    pub(crate) fn advise(&self, api: &str, remedy: &str) {
        if let Some(last) = self.last_error.take() {
            self.keep_error(api, last.error, Some(remedy));
        }
    }

    fn keep_error(&self, api: &str, error: Error, remedy: Option<&str>) -> q_status {
        let status = match error.kind() {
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
        let mut message = error.message().to_owned();
        // What a host raised stays word for word, so that the host can recognise it.
        if place.is_none() && std::error::Error::source(&error).is_none() {
            message = format!("{api}: {message}");
        }
        message.extend(remedy.into_iter().flat_map(|remedy| ["; ", remedy]));
        let texts = [place.map_or("", |place| &place.file), &message, &calls.collect::<String>()]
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

#[cold]
pub(crate) fn unknown_constant(what: &str, given: i32, family: &str) -> Error {
    Error::misuse(format!("{what} is {given}, which is not one of the {family} constants"))
}

const NO_ENGINE: &q_error = &q_error {
    status: Q_ERR_MISUSE,
    line: 0,
    column: 0,
    end_line: 0,
    end_column: 0,
    file: c"".as_ptr(),
    message: c"the engine is NULL: q_new gives that for an unknown flag, or for lack of memory"
        .as_ptr(),
    trace: c"".as_ptr(),
};

/// The latest error, which is valid until the next; or NULL if there has been none. `Q_NO_RESULT`
/// is not one. For a NULL engine it is an error that says so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_last_error(e: *mut q_engine) -> *const q_error {
    // SAFETY: see the crate's contract.
    let Some(e) = (unsafe { e.as_ref() }) else { return NO_ENGINE };
    e.last_error.borrow().as_ref().map_or(std::ptr::null(), |last| &raw const last.view)
}

/// What the script raised in the latest error, or the status that it gave to `exit`; or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_error_value(e: *mut q_engine) -> q_value {
    let action = |e: &q_engine, _: &mut Context| {
        let value = e.last_error.borrow().as_ref().and_then(|last| last.error.value().cloned());
        value.map_or(Ok(0), |value| e.handle(value))
    };
    // SAFETY: see the crate's contract.
    unsafe { enter(e, "q_error_value", action) }.unwrap_or(0)
}

/// Sets the last error and gives `Q_ERR_RUNTIME`, for a callback to return.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_raise(e: *mut q_engine, message: *const c_char, len: usize) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        status(e, "q_raise", |_, _| Err(Error::host(pointers::text(message, len, "the message")?)))
    }
}
