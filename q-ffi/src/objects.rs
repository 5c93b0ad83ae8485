//! Records, and the host's own objects.

use std::ffi::{c_char, c_void};

use q_lang::{Context, Error, Host, IntoValue, Result};

use crate::callback::{Owned, q_drop};
use crate::calls::answer;
use crate::engine::{enter, q_engine, status};
use crate::errors::q_status;
use crate::handles::q_value;
use crate::pointers;

struct Object {
    name: Box<str>,
    bytes: usize,
    owned: Owned,
}

impl Host for Object {
    const NAME: &str = "C object";

    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> usize {
        self.bytes.saturating_add(size_of::<Object>())
    }
}

/// A record of `n` fields, whose keys must differ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_record(
    e: *mut q_engine,
    keys: *const *const c_char,
    values: *const q_value,
    n: usize,
) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe {
        enter(e, "q_record", |e, cx| {
            let keys =
                pointers::items(keys, n, "keys")?.iter().map(|key| pointers::name(*key, "a key"));
            let values = e.values(pointers::items(values, n, "values")?, "values")?;
            e.handle(cx.record(keys.collect::<Result<Vec<_>>>()?.into_iter().zip(values))?)
        })
        .unwrap_or(0)
    }
}

/// An object of the host, which scripts can hold and pass on. Its `bytes` count toward the memory
/// limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_object(
    e: *mut q_engine,
    r#type: *const c_char,
    bytes: usize,
    data: *mut c_void,
    drop: q_drop,
) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe {
        let owned = Owned::new(e, data, drop);
        enter(e, "q_object", |e, cx| {
            let name = pointers::name(r#type, "the type")?.into();
            e.handle(Object { name, bytes, owned }.into_value(cx)?)
        })
        .unwrap_or(0)
    }
}

/// The data of an object that was made with this type. Any other value is `Q_ERR_TYPE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_to_object(
    e: *mut q_engine,
    value: q_value,
    r#type: *const c_char,
    data: *mut *mut c_void,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        status(e, "q_to_object", |e, cx: &mut Context| {
            let (value, name) = (e.value(value)?, pointers::name(r#type, "the type")?);
            let object = value.borrow::<Object>(cx).ok().filter(|object| *object.name == *name);
            let refusal = || Error::expected(cx, &format!("an object of the type {name}"), &value);
            object.map(|object| pointers::write(data, object.owned.data)).ok_or_else(refusal)
        })
    }
}

/// A field of a record or an object, or `Q_NO_RESULT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_field(
    e: *mut q_engine,
    value: q_value,
    key: *const c_char,
    out: *mut q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        answer(e, "q_field", out, |e, cx| {
            e.value(value)?.field(cx, pointers::name(key, "the key")?)
        })
    }
}

/// Sets a field of an object. The collector follows fields, so cycles through them are freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_set_field(
    e: *mut q_engine,
    object: q_value,
    key: *const c_char,
    value: q_value,
) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe {
        status(e, "q_set_field", |e, cx| {
            let (object, value) = (e.argument(object, "object")?, e.argument(value, "value")?);
            object.set_field(cx, pointers::name(key, "the key")?, value)
        })
    }
}
