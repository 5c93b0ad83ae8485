//! C functions that scripts call, and the C data that an engine owns.

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;

use q_core::raw::{self, binding};
use q_lang::{Context, Error, Hook, IntoValue, Pending, Result, Value};

use crate::engine::{Share, enter, q_engine, status};
use crate::errors::{Q_NO_RESULT, Q_OK, Q_PENDING, q_status, unknown_constant};
use crate::handles::{bad_handle, q_value};
use crate::pointers;

/// For `q_hook`: takes each piece of standard output as a string, before the call returns.
pub const Q_HOOK_STDOUT: i32 = 0;
/// The same, for standard error.
pub const Q_HOOK_STDERR: i32 = 1;
/// Takes a dialect's name and a module's, such as `shop/rates`, and gives source or `Q_NO_RESULT`.
pub const Q_HOOK_IMPORT: i32 = 2;

/// The most arguments that are passed with no allocation.
const FEW: usize = 6;

/// Frees a host's data. It runs exactly once: on collection, at `q_free`, or at once if the call
/// that was given it fails. It may call only `q_release`.
pub type q_drop = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// A host function. It runs in a scope of its own, and may call back into the engine. It returns
/// `Q_OK` (if `*out` stays 0, with no value), `Q_NO_RESULT`, or the status of `q_raise` or of a
/// call that failed, whose error or jump then carries on in the script. Directly under a task it
/// may return `Q_PENDING`, with its request in `*out`. Any other status is misuse.
pub type q_fn = Option<
    unsafe extern "C" fn(
        e: *mut q_engine,
        data: *mut c_void,
        args: *const q_value,
        n: usize,
        out: *mut q_value,
    ) -> q_status,
>;

/// A host's data, with the engine whose handles its `drop` may release.
pub(crate) struct Owned {
    pub data: *mut c_void,
    drop: q_drop,
    engine: Option<Share>,
}

// SAFETY: it moves only with its engine, and a host that moves an engine moves its data too.
unsafe impl Send for Owned {}

impl Owned {
    /// # Safety
    /// See the crate's contract. `drop` must suit `data`.
    pub unsafe fn new(e: *mut q_engine, data: *mut c_void, drop: q_drop) -> Owned {
        // SAFETY: the caller says so.
        Owned { data, drop, engine: unsafe { Share::of(e) } }
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        if let Some(drop) = self.drop {
            let access = self.engine.as_ref().map(|e| (e, e.access.take()));
            // SAFETY: the host gave this function for this data, and it is called once.
            unsafe { drop(self.data) };
            access.into_iter().for_each(|(e, access)| e.access.set(access));
        }
    }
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
    // SAFETY: see the crate's contract.
    unsafe {
        let owned = Owned::new(e, data, drop);
        enter(e, "q_function", |e, cx| {
            e.handle(function(cx, pointers::name(name, "the name")?, arity, r#fn, owned)?)
        })
        .unwrap_or(0)
    }
}

/// # Safety
/// `code` must keep the rules of a `q_fn`, for the data that is owned.
pub(crate) unsafe fn function(
    cx: &mut Context,
    name: &str,
    arity: i32,
    code: q_fn,
    owned: Owned,
) -> Result<Value> {
    let code = code.ok_or_else(|| Error::misuse(format!("the code of {name} is NULL")))?;
    if arity < -1 {
        return Err(Error::misuse(format!(
            "the arity of {name} is {arity}: give a count of arguments, or -1 for any"
        )));
    }
    let own_name = name.to_owned();
    binding::function(cx, name, usize::try_from(arity).ok(), move |cx, arguments| {
        let owned = &owned;
        let e = owned.engine.as_ref().expect("a function is made in an engine");
        e.call_back(cx, &own_name, arguments, |handles, out| {
            // SAFETY: the host gave this function for this data, and the rest are valid pointers.
            unsafe { code(e.pointer(), owned.data, handles.as_ptr(), handles.len(), out) }
        })
    })
}

impl q_engine {
    /// Runs C code in a scope of its own, with the use of a context.
    #[inline(always)]
    pub(crate) fn call_back(
        &self,
        cx: &mut Context,
        name: &str,
        arguments: &[raw::Value],
        code: impl FnOnce(&[q_value], &mut q_value) -> q_status,
    ) -> Result<Value> {
        let (mut few, mut many) = ([0; FEW], Vec::new());
        let given = few.get_mut(..arguments.len()).unwrap_or_else(|| {
            many.resize(arguments.len(), 0);
            &mut many
        });
        let argument = |at: usize| binding::handle(cx, arguments[at]);
        let outer = self.handles.borrow_mut().enter_callback(given, argument)?;

        let mut out = 0;
        let access = self.access.replace(Some(NonNull::from(&mut *cx)));
        let outer_failure = self.own_failure.take();
        let returned = code(given, &mut out);
        let failure = self.own_failure.replace(outer_failure);
        self.access.set(access);

        let outcome = match failure {
            None if returned == Q_OK && out != 0 => self.result_of(name, out),
            failure => self.outcome(cx, name, returned, out, failure),
        };
        self.handles.borrow_mut().leave_callback(outer);
        outcome
    }

    #[inline(always)]
    fn result_of(&self, name: &str, out: q_value) -> Result<Value> {
        self.value(out).map_err(|_| bad_result(name, out))
    }

    /// What a callback means by its status and `out`, given the latest of its calls that failed.
    #[inline(never)]
    fn outcome(
        &self,
        cx: &mut Context,
        name: &str,
        returned: q_status,
        out: q_value,
        failure: Option<Box<(q_status, Error)>>,
    ) -> Result<Value> {
        let given = || if out == 0 { Ok(binding::NOTHING) } else { self.result_of(name, out) };
        match (returned, failure) {
            (Q_OK, _) => given(),
            (Q_NO_RESULT, _) => None::<Value>.into_value(cx),
            (Q_PENDING, _) => {
                self.has_request.set(out != 0);
                Pending(given()?).into_value(cx)
            }
            (_, Some(failure)) if failure.0 == returned => Err(failure.1),
            _ => Err(Error::misuse(format!(
                "the callback {name} returned the status {returned}, which is not that of \
                 its own latest q_raise or failed call: put a result in *out, and return Q_OK"
            ))),
        }
    }
}

#[cold]
fn bad_result(name: &str, out: q_value) -> Error {
    bad_handle(out, format_args!("*out of the callback {name}"))
}

/// Has a function take over one of the `Q_HOOK_` tasks, in place of any earlier one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_hook(e: *mut q_engine, which: i32, r#fn: q_value) -> q_status {
    let action = |e: &q_engine, cx: &mut Context| {
        let hook = match which {
            Q_HOOK_STDOUT => Hook::Stdout,
            Q_HOOK_STDERR => Hook::Stderr,
            Q_HOOK_IMPORT => Hook::Import,
            _ => return Err(unknown_constant("which", which, "Q_HOOK_")),
        };
        cx.set_hook(hook, &e.value(r#fn)?)
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, "q_hook", action) }
}
