//! Running scripts, reaching their globals, and being called by them.

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;

use q_lang::{Context, Error, Result, Value};

use crate::engine::{Access, enter, q_engine, status};
use crate::errors::{Q_NO_RESULT, Q_OK, q_status};
use crate::handles::q_value;
use crate::pointers;

/// Frees a host's data. It runs exactly once: on collection, at `q_free`, or at once if the call
/// that was given it fails. It may call only `q_release`.
pub type q_drop = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// A host function. It runs in a scope of its own, and may call back into the engine. It returns
/// `Q_OK` (if `*out` stays 0, with no value), `Q_NO_RESULT`, or the status of `q_raise` or of a
/// call that failed, whose error or jump then carries on in the script. Any other status is misuse.
pub type q_fn = Option<
    unsafe extern "C" fn(
        e: *mut q_engine,
        data: *mut c_void,
        args: *const q_value,
        n: usize,
        out: *mut q_value,
    ) -> q_status,
>;

/// Runs `action`, and gives its value a handle in `out`, which is 0 if there is none.
///
/// # Safety
/// See the crate's contract.
#[inline]
unsafe fn answer(
    e: *mut q_engine,
    out: *mut q_value,
    action: impl FnOnce(&q_engine, &mut Context) -> Result<Value>,
) -> q_status {
    let wrapped = |e: &q_engine, cx: &mut Context| {
        action(e, cx).and_then(|value| if out.is_null() { Ok(0) } else { e.handle(value) })
    };
    // SAFETY: the caller says so.
    unsafe {
        let outcome = enter(e, wrapped);
        pointers::write(out, outcome.unwrap_or(0));
        outcome.err().unwrap_or(Q_OK)
    }
}

/// Runs source text in a dialect ("q", "scheme" or "lisp"), and gives the first result of its
/// last statement. `file` is the name for errors.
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
        answer(e, out, |_, cx| {
            let (dialect, source) =
                (pointers::dialect(dialect)?, pointers::text(src, len, "the source")?);
            if file.is_null() {
                return cx.eval(dialect, source);
            }
            cx.eval_named(dialect, pointers::name(file, "the file name")?, source)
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
        answer(e, out, |e, cx| {
            cx.call(&e.value(r#fn)?, &e.values(pointers::items(args, n, "the arguments")?)?)
        })
    }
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
        answer(e, out, |_, cx| {
            cx.get(pointers::dialect(dialect)?, pointers::name(name, "the name")?)
        })
    }
}

/// Sets a host global, which every dialect sees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_set(e: *mut q_engine, name: *const c_char, value: q_value) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe { status(e, |e, cx| cx.set(pointers::name(name, "the name")?, e.value(value)?)) }
}

/// A function that scripts can call with `arity` arguments, or with any number if that is -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_function(
    e: *mut q_engine,
    name: *const c_char,
    arity: i32,
    r#fn: q_fn,
    data: *mut c_void,
    drop: q_drop,
) -> q_value {
    let callback = Callback { engine: e, function: r#fn, data, drop };
    let action = |e: &q_engine, cx: &mut Context| {
        if r#fn.is_none() || arity < -1 {
            return Err(Error::misuse("a function needs code, and an arity of -1 or more"));
        }
        // SAFETY: see the crate's contract.
        let name = unsafe { pointers::name(name, "the name")? };
        let own_name = name.to_owned();
        e.handle(cx.function(name, usize::try_from(arity).ok(), move |cx, arguments| {
            callback.call(&own_name, cx, arguments)
        })?)
    };
    // SAFETY: see the crate's contract.
    unsafe { enter(e, action) }.unwrap_or(0)
}

struct Callback {
    engine: *mut q_engine,
    function: q_fn,
    data: *mut c_void,
    drop: q_drop,
}

// SAFETY: it moves only with its engine, and a host that moves an engine moves its data too.
unsafe impl Send for Callback {}

impl Callback {
    fn call(&self, name: &str, cx: &mut Context, arguments: &[Value]) -> Result<Option<Value>> {
        // SAFETY: the engine that is running this callback is alive.
        let e = unsafe { &*self.engine };
        let outer_scopes = e.handles.borrow_mut().open(true);
        let outcome = self.call_in_scope(name, e, cx, arguments);
        e.handles.borrow_mut().close(outer_scopes);
        outcome
    }

    fn call_in_scope(
        &self,
        name: &str,
        e: &q_engine,
        cx: &mut Context,
        arguments: &[Value],
    ) -> Result<Option<Value>> {
        let handles = arguments
            .iter()
            .map(|argument| e.handle(argument.clone()))
            .collect::<Result<Vec<_>>>()?;
        let mut out = 0;
        let access = e.access.replace(Access::Callback(NonNull::from(&mut *cx)));
        // SAFETY: the host gave this function for this data, and the rest are valid pointers.
        let call = |function: unsafe extern "C" fn(_, _, _, _, _) -> _| unsafe {
            function(self.engine, self.data, handles.as_ptr(), handles.len(), &raw mut out)
        };
        let outer_failure = e.own_failure.take();
        let returned = self.function.map_or(Q_NO_RESULT, call);
        let failure = e.own_failure.replace(outer_failure);
        e.access.set(access);
        match returned {
            Q_OK if out == 0 => q_lang::IntoValue::into_value((), cx).map(Some),
            Q_OK => e.value(out).map(Some),
            Q_NO_RESULT => Ok(None),
            _ => Err(match failure {
                Some((status, error)) if status == returned => error,
                _ => Error::misuse(format!(
                    "the callback {name} returned the status {returned}, which is not that of \
                     its own latest q_raise or failed call"
                )),
            }),
        }
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        if let Some(drop) = self.drop {
            // SAFETY: the host gave this function for this data, and it is called once.
            unsafe { drop(self.data) };
        }
    }
}
