//! Making, limiting and freeing engines, and the one way in for every call.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::rc::Rc;
use std::time::Duration;

use q_lang::{Allow, Context, Engine, Error, Interrupter, Limits, Result};

use crate::errors::*;
use crate::handles::Handles;

/// The version of this interface. It changes only if a program must be rebuilt.
pub const Q_ABI_VERSION: u32 = 1;

/// For `q_new`: scripts may read files and standard input.
pub const Q_ALLOW_READ: u32 = 1;
/// Scripts may write files.
pub const Q_ALLOW_WRITE: u32 = 2;
/// Scripts may run programs.
pub const Q_ALLOW_RUN: u32 = 4;
/// Scripts may use the environment.
pub const Q_ALLOW_ENV: u32 = 8;
/// Scripts may load shared libraries.
pub const Q_ALLOW_NATIVE: u32 = 16;

// The header needs literals, and `q_new` takes them for the engine's own bits.
const _: () = assert!(
    Q_ALLOW_READ == Allow::READ.bits()
        && Q_ALLOW_WRITE == Allow::WRITE.bits()
        && Q_ALLOW_RUN == Allow::RUN.bits()
        && Q_ALLOW_ENV == Allow::ENV.bits()
        && Q_ALLOW_NATIVE == Allow::NATIVE.bits()
);

/// Run on the virtual machine alone.
pub const Q_NO_JIT: u32 = 256;

/// For `q_limit`: the steps of each outermost call.
pub const Q_LIMIT_STEPS: i32 = 0;
/// The milliseconds of each outermost call.
pub const Q_LIMIT_MILLIS: i32 = 1;
/// The bytes of live data.
pub const Q_LIMIT_BYTES: i32 = 2;
/// The calls under way at once.
pub const Q_LIMIT_DEPTH: i32 = 3;
/// The steps after which `q_next` gives `Q_PENDING`.
pub const Q_LIMIT_SLICE: i32 = 4;

/// For `q_stat`: the bytes in use, with garbage that has not been collected.
pub const Q_STAT_BYTES: i32 = 0;
/// The handles that are alive.
pub const Q_STAT_HANDLES: i32 = 1;
/// The steps of the last call.
pub const Q_STAT_STEPS: i32 = 2;

/// An engine. It may move between threads, and is used by one at a time.
pub struct q_engine {
    /// `None` once it is being freed, or if a Rust host owns it.
    engine: UnsafeCell<Option<Engine>>,
    /// How a call may reach the engine: through its own context or that of the running callback.
    /// It is `None` while the engine is at work, as when it calls a `drop` function.
    pub(crate) access: Cell<Option<NonNull<Context>>>,
    pub(crate) handles: RefCell<Handles>,
    pub(crate) last_error: RefCell<Option<LastError>>,
    /// The latest failure among the calls that the running callback made itself.
    pub(crate) own_failure: Cell<Option<Box<(q_status, Error)>>>,
    /// Whether the latest callback to return `Q_PENDING` gave a request.
    pub(crate) has_request: Cell<bool>,
    interrupter: Interrupter,
}

/// Keeps the state of the interface in place for a `drop` function, which may outlast all else.
#[derive(Clone)]
pub(crate) struct Share(Rc<q_engine>);

// SAFETY: all shares are within one engine or its host, and so are used by one thread at a time.
unsafe impl Send for Share {}

impl Share {
    /// The state for callbacks into an engine that is not C's.
    pub fn without_engine(interrupter: Interrupter) -> Share {
        Share(Rc::new(q_engine {
            engine: UnsafeCell::new(None),
            access: Cell::new(None),
            handles: RefCell::new(Handles::new()),
            last_error: RefCell::new(None),
            own_failure: Cell::new(None),
            has_request: Cell::new(false),
            interrupter,
        }))
    }

    /// # Safety
    /// See the crate's contract.
    pub unsafe fn of(e: *mut q_engine) -> Option<Share> {
        // SAFETY: an engine's pointer came from an `Rc` that is still alive.
        (!e.is_null()).then(|| unsafe {
            Rc::increment_strong_count(e);
            Share(Rc::from_raw(e))
        })
    }

    pub fn pointer(&self) -> *mut q_engine {
        Rc::as_ptr(&self.0).cast_mut()
    }
}

impl std::ops::Deref for Share {
    type Target = q_engine;

    #[inline]
    fn deref(&self) -> &q_engine {
        &self.0
    }
}

/// Runs one call of the function `api` of the interface, and keeps its error.
///
/// # Safety
/// See the crate's contract.
#[inline(always)]
pub(crate) unsafe fn enter<T>(
    e: *mut q_engine,
    api: &str,
    action: impl FnOnce(&q_engine, &mut Context) -> Result<T>,
) -> Result<T, q_status> {
    // SAFETY: the pointer is NULL or a live engine, which is only ever shared.
    let e = unsafe { e.as_ref() }.ok_or(Q_ERR_MISUSE)?;
    let access = e.access.take();
    // SAFETY: the context is lent, and while it is taken nothing else can refer to it.
    let cx = access.map(|mut cx| unsafe { cx.as_mut() });
    let outcome = catch_unwind(AssertUnwindSafe(|| match cx {
        Some(cx) => action(e, cx),
        None => Err(busy()),
    }));
    e.access.set(access);
    outcome.map_err(|_| e.fail_inside(api))?.map_err(|error| e.fail(api, error))
}

#[cold]
fn busy() -> Error {
    Error::misuse(
        "the engine is busy: a drop function may call only q_release, and another thread only \
         q_interrupt",
    )
}

/// [`enter`], for a call that gives a status.
///
/// # Safety
/// See the crate's contract.
#[inline(never)]
pub(crate) unsafe fn status(
    e: *mut q_engine,
    api: &str,
    action: impl FnOnce(&q_engine, &mut Context) -> Result<()>,
) -> q_status {
    // SAFETY: the caller says so.
    unsafe { enter(e, api, action) }.err().unwrap_or(Q_OK)
}

/// The `Q_ABI_VERSION` of the library.
#[unsafe(no_mangle)]
pub extern "C" fn q_abi_version() -> u32 {
    Q_ABI_VERSION
}

/// A new engine, with the permissions that `allow` names. NULL if a flag is unknown, or there is
/// no memory.
#[unsafe(no_mangle)]
pub extern "C" fn q_new(allow: u32) -> *mut q_engine {
    let make = || {
        let permissions = Allow::from_bits(allow & !Q_NO_JIT)?;
        let mut engine =
            Engine::builder().allow(permissions).jit(allow & Q_NO_JIT == 0).build().ok()?;
        let e = Share::without_engine(engine.interrupter());
        if permissions.contains(Allow::NATIVE) {
            crate::libraries::install(&e, &mut engine).ok()?;
        }
        // SAFETY: nothing has been able to refer to the engine yet.
        let engine = unsafe { &mut *e.engine.get() }.insert(engine);
        e.access.set(Some(NonNull::from(&mut **engine)));
        Some(Rc::into_raw(e.0).cast_mut())
    };
    catch_unwind(make).ok().flatten().unwrap_or_default()
}

/// Frees an engine and all its handles. NULL is fine. It is misuse in a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_free(e: *mut q_engine) -> q_status {
    // SAFETY: see the crate's contract.
    let Some(shared) = (unsafe { e.as_ref() }) else { return Q_OK };
    if shared.access.get().is_none() || shared.handles.borrow().is_in_callback() {
        let message = "an engine cannot be freed while it is running: wait for the call to return";
        return shared.fail("q_free", Error::misuse(message));
    }
    // The engine goes first, since its `drop` functions may release handles.
    shared.access.set(None);
    // SAFETY: no call is under way, and no new one has access to the engine.
    drop(unsafe { &mut *shared.engine.get() }.take());
    // SAFETY: `q_new` gave away this share, and the host uses it no more.
    drop(unsafe { Rc::from_raw(e) });
    Q_OK
}

/// Sets a limit. 0 is the default: ten million for depth, and none for the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_limit(e: *mut q_engine, which: i32, max: u64) -> q_status {
    let max = (max > 0).then_some(max);
    let size = max.map(|max| usize::try_from(max).unwrap_or(usize::MAX));
    let action = |_: &q_engine, cx: &mut Context| {
        let mut limits = cx.limits();
        match which {
            Q_LIMIT_STEPS => limits.steps = max,
            Q_LIMIT_MILLIS => limits.time = max.map(Duration::from_millis),
            Q_LIMIT_SLICE => limits.slice = max,
            Q_LIMIT_BYTES => limits.bytes = size,
            Q_LIMIT_DEPTH => limits.depth = size.unwrap_or(Limits::new().depth),
            _ => return Err(unknown_constant("which", which, "Q_LIMIT_")),
        }
        cx.set_limits(limits);
        Ok(())
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, "q_limit", action) }
}

/// One of the `Q_STAT_` figures, or 0 after misuse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_stat(e: *mut q_engine, which: i32) -> u64 {
    let action = |e: &q_engine, cx: &mut Context| match which {
        Q_STAT_BYTES => Ok(cx.usage().bytes as u64),
        Q_STAT_HANDLES => Ok(e.handles.borrow().len() as u64),
        Q_STAT_STEPS => Ok(cx.usage().steps),
        _ => Err(unknown_constant("which", which, "Q_STAT_")),
    };
    // SAFETY: see the crate's contract.
    unsafe { enter(e, "q_stat", action) }.unwrap_or(0)
}

/// Frees all garbage now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_collect(e: *mut q_engine) -> q_status {
    // SAFETY: see the crate's contract.
    unsafe { status(e, "q_collect", |_, cx| cx.collect()) }
}

/// Makes the current call end with `Q_ERR_INTERRUPT`. Another thread or a signal handler may call
/// it. An idle engine ignores it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_interrupt(e: *mut q_engine) {
    if !e.is_null() {
        // SAFETY: this refers to the one field that threads may share, which never changes.
        unsafe { &(*e).interrupter }.interrupt();
    }
}
