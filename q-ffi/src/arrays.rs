//! Arrays of numbers, in and out.

use std::ffi::c_void;

use q_lang::{Context, Element, Error, IntoValue, Result, Value};

use crate::callback::{Owned, q_drop};
use crate::engine::{enter, q_engine, status};
use crate::errors::{q_status, unknown_constant};
use crate::handles::q_value;
use crate::pointers;

/// For the functions on arrays: elements of the type `uint8_t`.
pub const Q_ELEM_U8: i32 = 0;
/// Elements of the type `int64_t`.
pub const Q_ELEM_I64: i32 = 1;
/// Elements of the type `double`.
pub const Q_ELEM_F64: i32 = 2;

/// Calls a generic function for the type that a `Q_ELEM_` constant names.
macro_rules! for_element {
    ($elem:expr, $function:ident($($argument:expr),*)) => {
        match $elem {
            Q_ELEM_U8 => $function::<u8>($($argument),*),
            Q_ELEM_I64 => $function::<i64>($($argument),*),
            Q_ELEM_F64 => $function::<f64>($($argument),*),
            other => Err(unknown_constant("elem", other, "Q_ELEM_")),
        }
    };
}

/// A vector of `n` numbers. If `drop` is NULL they are copied. Otherwise they are shared: they must
/// not change until `drop` is called on `data`, and do not count toward the memory limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_array(
    e: *mut q_engine,
    elem: i32,
    items: *const c_void,
    n: usize,
    data: *mut c_void,
    drop: q_drop,
) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe {
        let owned = drop.map(|_| Owned::new(e, data, drop));
        enter(e, "q_array", |e, cx| e.handle(for_element!(elem, array(cx, items, n, owned))?))
            .unwrap_or(0)
    }
}

struct Shared<T: 'static> {
    items: &'static [T],
    _owner: Owned,
}

impl<T> AsRef<[T]> for Shared<T> {
    fn as_ref(&self) -> &[T] {
        self.items
    }
}

/// # Safety
/// The items must be valid for now, and for as long as any owner lasts.
unsafe fn array<T: Element + Sync>(
    cx: &mut Context,
    items: *const c_void,
    n: usize,
    owner: Option<Owned>,
) -> Result<Value> {
    // SAFETY: the caller says so, and the reference is kept only beside the owner.
    let items = unsafe { pointers::items::<T>(items.cast(), n, "the array")? };
    match owner {
        Some(owner) => cx.share(Shared { items, _owner: owner }),
        None => items.into_value(cx),
    }
}

/// Copies up to `cap` elements of any sequence to `buf`, as the `Q_ELEM_` type `elem`, and gives
/// the number copied in `n`. If one does not fit the type, that is `Q_ERR_TYPE` and nothing is
/// written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_to_array(
    e: *mut q_engine,
    seq: q_value,
    elem: i32,
    buf: *mut c_void,
    cap: usize,
    n: *mut usize,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        status(e, "q_to_array", |e, cx| {
            if buf.is_null() && cap > 0 {
                return Err(Error::misuse("the buffer is NULL"));
            }
            for_element!(elem, copy_out(cx, &e.value(seq)?, buf, cap))
                .map(|count| pointers::write(n, count))
        })
    }
}

/// # Safety
/// `buf` must be valid for writes of `cap` items.
unsafe fn copy_out<T: Element>(
    cx: &mut Context,
    sequence: &Value,
    buf: *mut c_void,
    cap: usize,
) -> Result<usize> {
    let write = |items: &[T]| {
        // SAFETY: there are at most `cap` items, for which the caller vouches.
        unsafe { buf.cast::<u8>().copy_from(items.as_ptr().cast(), size_of_val(items)) };
        items.len()
    };
    if let Ok(items) = sequence.as_slice::<T>(cx) {
        return Ok(write(&items[..cap.min(items.len())]));
    }
    if sequence.kind(cx)? == q_lang::Kind::Record {
        return Err(Error::expected(cx, "a sequence", sequence));
    }
    Ok(write(&sequence.take(cx, cap)?))
}

/// Points into a vector that is stored as `elem`; any other is `Q_ERR_TYPE`. The pointer is valid
/// until the handle dies or a script next runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_borrow_array(
    e: *mut q_engine,
    value: q_value,
    elem: i32,
    out: *mut *const c_void,
    n: *mut usize,
) -> q_status {
    fn view<T: Element>(cx: &Context, vector: &Value) -> Result<(*const c_void, usize)> {
        vector.as_slice::<T>(cx).map(|items| (items.as_ptr().cast(), items.len()))
    }
    // SAFETY: see the crate's contract.
    unsafe {
        status(e, "q_borrow_array", |e, cx| {
            let (start, count) = for_element!(elem, view(cx, &e.value(value)?))?;
            pointers::write(out, start);
            pointers::write(n, count);
            Ok(())
        })
    }
}
