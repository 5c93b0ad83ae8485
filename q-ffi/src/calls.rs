//! Running scripts, and reaching their globals.

use std::ffi::c_char;

use q_core::raw::binding;
use q_lang::{Context, Dialect, Error, ErrorKind, IntoValue, Result, Value};

use crate::engine::{enter, q_engine, status};
use crate::errors::{Q_OK, q_status};
use crate::handles::q_value;
use crate::pointers;

/// Runs `action`, and gives its value a handle in `out`, which is 0 if there is none.
///
/// # Safety
/// See the crate's contract.
#[inline(always)]
pub(crate) unsafe fn answer(
    e: *mut q_engine,
    api: &str,
    out: *mut q_value,
    action: impl FnOnce(&q_engine, &mut Context) -> Result<Value>,
) -> q_status {
    let wrapped = |e: &q_engine, cx: &mut Context| {
        action(e, cx).and_then(|value| if out.is_null() { Ok(0) } else { e.handle(value) })
    };
    // SAFETY: the caller says so.
    unsafe {
        let outcome = enter(e, api, wrapped);
        pointers::write(out, outcome.unwrap_or(0));
        outcome.err().unwrap_or(Q_OK)
    }
}

/// [`answer`], for a call that takes a dialect, a file's name and source text with its length.
///
/// # Safety
/// See the crate's contract.
unsafe fn read(
    e: *mut q_engine,
    api: &str,
    (dialect, file, src, len): (*const c_char, *const c_char, *const c_char, usize),
    out: *mut q_value,
    action: impl FnOnce(&q_engine, &mut Context, (Dialect, &str, &str)) -> Result<Value>,
) -> q_status {
    let mut remedy = None;
    // SAFETY: the caller says so.
    unsafe {
        let status = answer(e, api, out, |e, cx| {
            let source = pointers::source(dialect, file, src, len)?;
            action(e, cx, source).inspect_err(|error| remedy = slip(source.2, error))
        });
        if let Some((remedy, e)) = remedy.zip(e.as_ref()) {
            e.advise(api, remedy);
        }
        status
    }
}

/// The remedy, if an error seems to come from a host that passed something other than source.
#[cold]
fn slip(source: &str, error: &Error) -> Option<&'static str> {
    let is_path = || {
        source.chars().all(|c| c.is_alphanumeric() || "./_-~".contains(c))
            && q_lang::dialect_of_file(source).is_some()
    };
    if !matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Runtime | ErrorKind::Denied) {
        None
    } else if source.contains('\0') {
        Some("the source holds a NUL, so its length may be too great: strlen gives it")
    } else {
        is_path().then_some("the source looks like a path: read the file, and pass its text")
    }
}

/// Runs source text in a dialect ("q", "scheme", "lisp", "kdb", "equational", "qbal" or "sq"),
/// and gives the first result of its last statement. `file` is the name for errors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_eval(
    e: *mut q_engine,
    dialect: *const c_char,
    file: *const c_char,
    src: *const c_char,
    len: usize,
    out: *mut q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        read(e, "q_eval", (dialect, file, src, len), out, |_, cx, (dialect, file, source)| {
            cx.eval_named(dialect, file, source)
        })
    }
}

/// Calls a function of any dialect, and gives its first result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_call(
    e: *mut q_engine,
    r#fn: q_value,
    args: *const q_value,
    n: usize,
    out: *mut q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        answer(e, "q_call", out, |e, cx| {
            let arguments = pointers::items(args, n, "args")?;
            binding::call(cx, &e.handles, r#fn, arguments)
                .map_err(|error| blame(e, r#fn, arguments, error))
        })
    }
}

/// Says which handle of a call was bad, if that is why it did not start.
#[cold]
fn blame(e: &q_engine, function: q_value, arguments: &[q_value], error: Error) -> Error {
    if error.kind() != ErrorKind::Misuse || error.span().is_some() {
        return error;
    }
    e.argument(function, "fn").and_then(|_| e.values(arguments, "args")).err().unwrap_or(error)
}

/// The value of a name at a dialect's top level, or `Q_NO_RESULT`. In Lisp a function comes first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_get(
    e: *mut q_engine,
    dialect: *const c_char,
    name: *const c_char,
    out: *mut q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        answer(e, "q_get", out, |_, cx| {
            binding::get(cx, pointers::dialect(dialect)?, pointers::name(name, "the name")?)
        })
    }
}

/// Sets a host global, which every dialect sees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_set(e: *mut q_engine, name: *const c_char, value: q_value) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        status(e, "q_set", |e, cx| cx.set(pointers::name(name, "the name")?, e.value(value)?))
    }
}

/// Makes a function of no arguments that runs source text, as `q_eval` would. This runs nothing,
/// so it reports only the errors that reading finds. Each statement is translated when it is first
/// reached, and later calls reuse the code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_compile(
    e: *mut q_engine,
    dialect: *const c_char,
    file: *const c_char,
    src: *const c_char,
    len: usize,
    r#fn: *mut q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        read(e, "q_compile", (dialect, file, src, len), r#fn, |_, cx, (dialect, file, source)| {
            cx.compile(dialect, file, source)?.into_value(cx)
        })
    }
}

/// Runs source text as a module, unless this engine has already done so. It gives a record of the
/// exports, and one of the functions that are marked `external`. `Q --emit-c` writes calls of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_load(
    e: *mut q_engine,
    dialect: *const c_char,
    file: *const c_char,
    src: *const c_char,
    len: usize,
    exports: *mut q_value,
    externals: *mut q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        pointers::write(externals, 0);
        read(e, "q_load", (dialect, file, src, len), exports, |e, cx, (dialect, file, source)| {
            let module = cx.load_module(dialect, file, source)?;
            if !externals.is_null() {
                pointers::write(externals, e.handle(module.externals)?);
            }
            Ok(module.exports)
        })
    }
}

/// A string of a value, as a dialect writes it to be read back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_print(
    e: *mut q_engine,
    dialect: *const c_char,
    value: q_value,
    out: *mut q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        answer(e, "q_print", out, |e, cx| {
            cx.print(pointers::dialect(dialect)?, &e.value(value)?)?.into_value(cx)
        })
    }
}
