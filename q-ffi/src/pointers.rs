//! Checks of the pointers that C passes.

use std::ffi::{CStr, c_char};

use q_lang::{Dialect, Error, Result};

/// # Safety
/// `start` must be NULL, or valid for `len` items for as long as the result is used.
pub unsafe fn items<'a, T>(start: *const T, len: usize, what: &str) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    if start.is_null() || !start.is_aligned() || len > isize::MAX as usize / size_of::<T>() {
        return Err(bad_items(start.is_null(), start.is_aligned(), len, what));
    }
    // SAFETY: the caller says so.
    Ok(unsafe { std::slice::from_raw_parts(start, len) })
}

/// # Safety
/// As for [`items`].
pub unsafe fn text<'a>(start: *const c_char, len: usize, what: &str) -> Result<&'a str> {
    // SAFETY: the caller says so.
    utf8(unsafe { items(start.cast(), len, what)? }, what)
}

/// # Safety
/// `start` must be NULL, or end in NUL and last as long as the result is used.
pub unsafe fn name<'a>(start: *const c_char, what: &str) -> Result<&'a str> {
    if start.is_null() {
        return Err(Error::misuse(format!("{what} is NULL")));
    }
    // SAFETY: the caller says so.
    utf8(unsafe { CStr::from_ptr(start) }.to_bytes(), what)
}

/// # Safety
/// As for [`name`].
pub unsafe fn dialect(start: *const c_char) -> Result<Dialect> {
    // SAFETY: the caller says so.
    let name = unsafe { name(start, "the dialect")? };
    q_lang::dialect(name).ok_or_else(|| {
        let known = Vec::from_iter(q_lang::DIALECTS.iter().map(|dialect| dialect.name()));
        let known = known.join(", ").to_lowercase();
        Error::misuse(format!("there is no dialect called {name:?}: the dialects are {known}"))
    })
}

/// A dialect, a file name and source text.
///
/// # Safety
/// As for [`name`] and [`items`].
pub unsafe fn source<'a>(
    language: *const c_char,
    file: *const c_char,
    start: *const c_char,
    len: usize,
) -> Result<(Dialect, &'a str, &'a str)> {
    // SAFETY: the caller says so.
    unsafe {
        let file = if file.is_null() { "<eval>" } else { name(file, "the file name")? };
        Ok((dialect(language)?, file, text(start, len, "the source")?))
    }
}

/// # Safety
/// `out` must be NULL or valid for a write.
pub unsafe fn write<T>(out: *mut T, value: T) {
    if !out.is_null() {
        // SAFETY: the caller says so.
        unsafe { out.write(value) };
    }
}

#[cold]
fn bad_items(is_null: bool, is_aligned: bool, len: usize, what: &str) -> Error {
    Error::misuse(match (is_null, is_aligned) {
        (true, _) => format!("{what} is NULL, but its length is {len}"),
        (_, false) => format!("{what} is not aligned for its type"),
        _ => format!("{what} cannot have the length {}: give the true one", len.cast_signed()),
    })
}

fn utf8<'a>(bytes: &'a [u8], what: &str) -> Result<&'a str> {
    str::from_utf8(bytes).map_err(|error| {
        Error::misuse(format!("{what} is not UTF-8, from byte {}", error.valid_up_to()))
    })
}
