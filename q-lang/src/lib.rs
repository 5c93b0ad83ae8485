//! An engine that runs Q, Scheme, Common Lisp and four more dialects on one heap, under limits that
//! no script can escape.
//!
//! ```
//! use q_lang::{Engine, ErrorKind, Func, Limits, Lisp, Q, Scheme};
//!
//! let mut q = Engine::builder().limits(Limits::new().steps(1_000_000)).build()?;
//! q.register("tax", |amount: f64| amount * 0.25)?;
//! q.eval::<()>(Scheme, "(define (gross net) (+ net (tax net)))")?;
//! assert_eq!(q.eval::<f64>(Q, "gross 100")?, 125.0);
//!
//! let gross: Func<(f64,), f64> = q.get(Scheme, "gross")?;
//! assert_eq!(gross.call(&mut q, (8.0,))?, 10.0);
//!
//! assert_eq!(q.eval::<()>(Lisp, "(loop)").unwrap_err().kind(), ErrorKind::Steps);
//! # Ok::<(), q_lang::Error>(())
//! ```
#![forbid(unsafe_code)]
#![deny(missing_docs)]

#[cfg(feature = "serde")]
pub use q_core::Serde;
pub use q_core::{
    Allow, Arguments, BigInt, BigRational, Builder, Complex64, Context, Dialect, Element, Error,
    ErrorKind, FromValue, Func, Hook, Host, HostFunction, Interrupter, IntoValue, Kind, Limits,
    Location, Module, Pending, Progress, Q, Result, Results, Task, TraceEntry, Usage, Value,
};
#[cfg(feature = "equational")]
pub use q_dialects::Equational;
#[cfg(feature = "qbal")]
pub use q_dialects::Qbal;
#[cfg(feature = "sq")]
pub use q_dialects::Sq;
#[cfg(feature = "kdb")]
pub use q_kdb::Kdb;
#[cfg(feature = "lisp")]
pub use q_lisp::Lisp;
#[cfg(feature = "scheme")]
pub use q_lisp::Scheme;
#[cfg(feature = "lisp")]
pub use q_lisp::host as lisp;

/// Makes a test of the README's host.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding/rust.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/limits.md")]
struct LimitsManual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/kdb.md")]
struct KdbManual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/equational.md")]
struct EquationalManual;

/// The dialects that this build's features enable.
pub const DIALECTS: &[Dialect] = &[
    Q,
    #[cfg(feature = "scheme")]
    Scheme,
    #[cfg(feature = "lisp")]
    Lisp,
    #[cfg(feature = "kdb")]
    Kdb,
    #[cfg(feature = "equational")]
    Equational,
    #[cfg(feature = "qbal")]
    Qbal,
    #[cfg(feature = "sq")]
    Sq,
];

/// The enabled dialect with this name, in any letter case.
pub fn dialect(name: &str) -> Option<Dialect> {
    DIALECTS.iter().copied().find(|dialect| dialect.name().eq_ignore_ascii_case(name))
}

/// The enabled dialect that a file's extension selects, as for the command. So `.q` is kdb's.
pub fn dialect_of_file(path: impl AsRef<std::path::Path>) -> Option<Dialect> {
    DIALECTS.iter().copied().find(|dialect| q_core::raw::command::claims(*dialect, path.as_ref()))
}

/// One heap, with its definitions and limits. Its methods are those of [`Context`].
///
/// Engines share nothing. One may move between threads, and is used by one at a time.
#[derive(Debug)]
pub struct Engine(q_core::Engine);

impl Engine {
    /// An engine for all of [`DIALECTS`], with no permissions and the default limits.
    ///
    /// # Panics
    /// If the system cannot give it a few hundred kilobytes.
    pub fn new() -> Engine {
        Engine::builder().build().expect("there is memory for an engine")
    }

    /// Starts to describe an engine, at first for all of [`DIALECTS`].
    pub fn builder() -> Builder<Engine> {
        let builder = Builder::default().dialects(DIALECTS.iter().copied());
        #[cfg(feature = "jit")]
        let builder = q_native::enable(builder);
        builder
    }
}

impl From<q_core::Engine> for Engine {
    fn from(engine: q_core::Engine) -> Engine {
        Engine(engine)
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl std::ops::Deref for Engine {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        &self.0
    }
}

impl std::ops::DerefMut for Engine {
    #[inline]
    fn deref_mut(&mut self) -> &mut Context {
        &mut self.0
    }
}
