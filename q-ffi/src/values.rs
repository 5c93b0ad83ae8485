//! Making values from C's types, and taking them apart.

use std::ffi::{c_char, c_int};
use std::mem::ManuallyDrop;

use q_core::raw::binding;
use q_lang::{Context, FromValue, IntoValue, Kind, Result, Value};

use crate::engine::{enter, q_engine, status};
use crate::errors::{Q_OK, q_status};
use crate::handles::{at_hand, q_value};
use crate::pointers;

/// For `q_kind`: the handle is not one.
pub const Q_KIND_INVALID: i32 = 0;
pub const Q_KIND_BOOL: i32 = 1;
/// An integer of any size.
pub const Q_KIND_INT: i32 = 2;
pub const Q_KIND_FLOAT: i32 = 3;
pub const Q_KIND_STRING: i32 = 4;
/// A vector, a list or a lazy sequence.
pub const Q_KIND_SEQUENCE: i32 = 5;
pub const Q_KIND_RECORD: i32 = 6;
pub const Q_KIND_FUNCTION: i32 = 7;
/// An object of the host.
pub const Q_KIND_OBJECT: i32 = 8;
pub const Q_KIND_OTHER: i32 = 9;

/// # Safety
/// See the crate's contract.
#[inline(never)]
unsafe fn make<T: IntoValue>(
    e: *mut q_engine,
    api: &str,
    contents: impl FnOnce(&q_engine) -> Result<T>,
) -> q_value {
    // SAFETY: the caller says so.
    unsafe { enter(e, api, |e, cx| e.handle(contents(e)?.into_value(cx)?)) }.unwrap_or(0)
}

/// # Safety
/// See the crate's contract.
#[inline(never)]
unsafe fn take<T: FromValue, U: From<T>>(
    e: *mut q_engine,
    api: &str,
    value: q_value,
    out: *mut U,
) -> q_status {
    // SAFETY: the caller says so.
    unsafe {
        status(e, api, |e, cx| {
            T::from_value(e.value(value)?, cx).map(|taken| pointers::write(out, taken.into()))
        })
    }
}

/// [`make`], with a short way for a number that is `small`.
///
/// # Safety
/// See the crate's contract.
#[inline(always)]
unsafe fn make_number<T: IntoValue>(
    e: *mut q_engine,
    api: &str,
    number: T,
    small: Option<Value>,
) -> q_value {
    // SAFETY: the caller says so.
    unsafe {
        // What is small has nothing to drop.
        let quick = small.and_then(|small| {
            let small = ManuallyDrop::new(small);
            at_hand(e)?.try_add(ManuallyDrop::into_inner(small)).map_err(ManuallyDrop::new).ok()
        });
        quick.unwrap_or_else(move || make(e, api, move |_| Ok(number)))
    }
}

/// [`take`], with a short way for a number that is `small`.
///
/// # Safety
/// See the crate's contract.
#[inline(always)]
unsafe fn take_number<T: FromValue>(
    e: *mut q_engine,
    api: &str,
    value: q_value,
    out: *mut T,
    small: impl FnOnce(&Value) -> Option<T>,
) -> q_status {
    // SAFETY: the caller says so.
    unsafe {
        let Some(number) = at_hand(e).and_then(|handles| small(handles.get(value)?)) else {
            return take::<T, T>(e, api, value, out);
        };
        pointers::write(out, number);
    }
    Q_OK
}

/// False for 0, and otherwise true.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_bool(e: *mut q_engine, truth: c_int) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe { make(e, "q_bool", |_| Ok(truth != 0)) }
}

/// An integer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_int(e: *mut q_engine, n: i64) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe { make_number(e, "q_int", n, binding::small_integer(n)) }
}

/// A double.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_float(e: *mut q_engine, x: f64) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe { make_number(e, "q_float", x, binding::small_double(x)) }
}

/// A string, copied from `len` bytes of UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_string(e: *mut q_engine, text: *const c_char, len: usize) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe { make(e, "q_string", |_| pointers::text(text, len, "the text")) }
}

/// A vector of `n` values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_vector(e: *mut q_engine, items: *const q_value, n: usize) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe { make(e, "q_vector", |e| e.values(pointers::items(items, n, "items")?, "items")) }
}

/// One of the `Q_KIND_` constants.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_kind(e: *mut q_engine, value: q_value) -> i32 {
    // SAFETY: see the crate's contract.
    match unsafe { enter(e, "q_kind", |e, cx| e.value(value)?.kind(cx)) } {
        Ok(Kind::Bool) => Q_KIND_BOOL,
        Ok(Kind::Int) => Q_KIND_INT,
        Ok(Kind::Float) => Q_KIND_FLOAT,
        Ok(Kind::String) => Q_KIND_STRING,
        Ok(Kind::Sequence) => Q_KIND_SEQUENCE,
        Ok(Kind::Record) => Q_KIND_RECORD,
        Ok(Kind::Function) => Q_KIND_FUNCTION,
        Ok(Kind::Object) => Q_KIND_OBJECT,
        Ok(_) => Q_KIND_OTHER,
        Err(_) => Q_KIND_INVALID,
    }
}

/// A boolean as 1 or 0. `NIL` is 0, but the result of a Q test that holds is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_to_bool(e: *mut q_engine, value: q_value, out: *mut c_int) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe { take::<bool, _>(e, "q_to_bool", value, out) }
}

/// An integer. One that does not fit is `Q_ERR_TYPE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_to_int(e: *mut q_engine, value: q_value, out: *mut i64) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe { take_number(e, "q_to_int", value, out, binding::as_small_integer) }
}

/// Any real number, as the nearest double.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_to_float(e: *mut q_engine, value: q_value, out: *mut f64) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe { take_number(e, "q_to_float", value, out, binding::as_small_double) }
}

/// A string's text, which ends in NUL too, and stays valid while the handle lives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_to_string(
    e: *mut q_engine,
    value: q_value,
    out: *mut *const c_char,
    len: *mut usize,
) -> q_status {
    let action = |e: &q_engine, cx: &mut Context| {
        let text = String::from_value(e.value(value)?, cx)? + "\0";
        let handles = &mut *e.handles.borrow_mut();
        let lent = handles.lend(value, text)?;
        // SAFETY: see the crate's contract.
        unsafe {
            pointers::write(out, lent.as_ptr().cast());
            pointers::write(len, lent.len() - 1);
        }
        Ok(())
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, "q_to_string", action) }
}

/// The number of elements of a string, a vector or a list, or of fields of a record.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_length(e: *mut q_engine, value: q_value, out: *mut usize) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        status(e, "q_length", |e, cx| {
            e.value(value)?.length(cx).map(|len| pointers::write(out, len))
        })
    }
}
