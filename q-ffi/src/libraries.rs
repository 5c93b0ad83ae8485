//! Shared libraries that scripts load, whose symbols are `q_fn`s.
//!
//! A library is never unloaded, since its code may be needed until the last engine has gone.

use std::collections::HashMap;
use std::ffi::{CStr, CString, c_void};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use q_core::raw::binding::entry_name;
use q_lang::{Context, Error, FromValue, Hook, Result, Value};

use crate::callback::{Owned, function, q_fn};
use crate::engine::{Share, q_engine};
use crate::errors::q_status;
use crate::handles::q_value;

/// The function with which a module that `Q --emit-c` wrote is loaded.
type Entry = unsafe extern "C" fn(e: *mut q_engine, exports: *mut q_value) -> q_status;

struct Library {
    handle: *mut c_void,
    path: String,
}

// SAFETY: the system's loader may be used from any thread.
unsafe impl Send for Library {}

#[derive(Default)]
struct Loaded {
    libraries: Vec<Library>,
    functions: HashMap<String, Value>,
}

/// Lets the scripts of a Rust host load shared libraries, given [`q_lang::Allow::NATIVE`].
///
/// Those call this crate's functions, so the program must export them: link it with
/// `-Wl,--export-dynamic-symbol=q_*`.
pub fn enable_libraries(cx: &mut Context) -> Result<()> {
    install(&Share::without_engine(cx.interrupter()), cx)
}

pub(crate) fn install(e: &Share, cx: &mut Context) -> Result<()> {
    let loaded = Arc::<Mutex<Loaded>>::default();
    type Action = fn(&Share, &Mutex<Loaded>, &mut Context, &str) -> Result<Option<Value>>;
    for (hook, action) in [(Hook::Library, open as Action), (Hook::External, find)] {
        let (e, loaded) = (e.clone(), Arc::clone(&loaded));
        let function = cx.function("load", Some(1), move |cx, arguments| {
            let name = String::from_value(arguments[0].clone(), cx)?;
            action(&e, &loaded, cx, &name)
        })?;
        cx.set_hook(hook, &function)?;
    }
    Ok(())
}

fn lock(loaded: &Mutex<Loaded>) -> MutexGuard<'_, Loaded> {
    loaded.lock().unwrap_or_else(PoisonError::into_inner)
}

fn open(e: &Share, loaded: &Mutex<Loaded>, cx: &mut Context, path: &str) -> Result<Option<Value>> {
    let library = Library::open(path)?;
    let file = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
    let stem = file.split_once(std::env::consts::DLL_SUFFIX).map_or(&*file, |(stem, _)| stem);
    let entry = [stem.strip_prefix("lib").unwrap_or(stem), stem]
        .into_iter()
        .find_map(|stem| library.symbol(&entry_name(stem)));
    {
        let loaded = &mut *lock(loaded);
        loaded.libraries.push(library);
        loaded.functions.clear();
    }
    let Some(entry) = entry else { return Ok(None) };
    // SAFETY: to allow native code is to trust that its symbols are what their names say.
    let entry = unsafe { std::mem::transmute::<*mut c_void, Entry>(entry) };
    // SAFETY: as above.
    e.call_back(cx, &file, &[], |_, exports| unsafe { entry(e.pointer(), exports) }).map(Some)
}

fn find(e: &Share, loaded: &Mutex<Loaded>, cx: &mut Context, name: &str) -> Result<Option<Value>> {
    let loaded = &mut *lock(loaded);
    if let Some(known) = loaded.functions.get(name) {
        return Ok(Some(known.clone()));
    }
    let Some(code) = loaded.libraries.iter().rev().find_map(|library| library.symbol(name)) else {
        return Ok(None);
    };
    // SAFETY: as in `open`, and the engine is alive.
    let made = unsafe {
        let code = std::mem::transmute::<*mut c_void, q_fn>(code);
        function(cx, name, -1, code, Owned::new(e.pointer(), std::ptr::null_mut(), None))?
    };
    loaded.functions.insert(name.to_owned(), made.clone());
    Ok(Some(made))
}

impl Library {
    fn open(path: &str) -> Result<Library> {
        let name = CString::new(path).map_err(Error::host)?;
        // SAFETY: the name ends in NUL, and the library's initialisers are trusted.
        let handle = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL) };
        if handle.is_null() {
            // SAFETY: a failed `dlopen` leaves this thread a message.
            let reason = unsafe { CStr::from_ptr(libc::dlerror()) }.to_string_lossy();
            return Err(Error::host(format!("cannot load a shared library: {reason}")));
        }
        Ok(Library { handle, path: path.to_owned() })
    }

    /// A symbol of its own, and not one such as `abs` of a library that it uses.
    #[allow(clippy::disallowed_methods, reason = "the engine has checked the permission")]
    fn symbol(&self, name: &str) -> Option<*mut c_void> {
        let name = CString::new(name).ok()?;
        // SAFETY: the library is open, and `dladdr` fills in a name that ends in NUL if it succeeds.
        let (address, file) = unsafe {
            let (address, mut place) =
                (libc::dlsym(self.handle, name.as_ptr()), std::mem::zeroed::<libc::Dl_info>());
            let is_found = !address.is_null() && libc::dladdr(address, &raw mut place) != 0;
            (address, is_found.then(|| CStr::from_ptr(place.dli_fname))?.to_str().ok()?)
        };
        (file == self.path
            || std::fs::canonicalize(file).is_ok_and(|file| file == Path::new(&self.path)))
        .then_some(address)
    }
}
