//! The interface for hosts. All that is public here is stable.
//!
//! Invariant: no raw value leaves this module or lasts through a run. Hosts get [`Value`]s, which
//! are immediates or checked roots, so safe host code cannot reach a freed object.
#![allow(unsafe_code)]
#![deny(missing_docs)]

pub mod command;
mod context;
mod convert;
mod error;
mod function;
mod value;

use std::io::Write;
use std::marker::PhantomData;

pub use context::{Context, Interrupter, Usage};
pub use convert::{FromValue, IntoValue};
pub use error::{Error, ErrorKind, Result};
pub use function::{Arguments, Func, HostFunction};
pub use value::{Kind, Value};

use crate::host::{Allow, Stream};
use crate::runtime::{self, Limits, Runtime};

/// A language that an engine may run.
#[derive(Clone, Copy)]
pub struct Dialect(&'static &'static dyn runtime::Dialect);

/// Bothner's Q, the primary dialect.
pub const Q: Dialect = Dialect(&crate::q::DIALECT);

impl Dialect {
    /// Its name in lower case, such as `"scheme"`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Dialect) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Dialect {}

impl std::fmt::Debug for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

/// One heap, with its definitions and limits. Its methods are those of [`Context`].
///
/// Engines share nothing. One may move between threads, and is used by one at a time.
///
/// ```
/// use q_core::{Engine, Q};
///
/// let mut q = Engine::new();
/// q.register("tax", |amount: f64| amount * 0.25)?;
/// let due: f64 = q.eval(Q, "100 + tax 100")?;
/// assert_eq!(due, 125.0);
/// # Ok::<(), q_core::Error>(())
/// ```
pub struct Engine(Box<Runtime>);

// SAFETY: every pointer in a runtime leads into its own heap and stacks, or to immutable statics.
// The Rust data that it owns is all `Send`, and it uses no thread-local state.
unsafe impl Send for Engine {}

impl Engine {
    /// An engine for Q, with no permissions and the default limits.
    ///
    /// # Panics
    /// If the system cannot give it a few hundred kilobytes.
    pub fn new() -> Engine {
        Engine::builder().build().expect("there is memory for an engine")
    }

    /// Starts to describe an engine.
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Engine").field("limits", &self.limits()).finish_non_exhaustive()
    }
}

impl std::ops::Deref for Engine {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        Context::of(&self.0)
    }
}

impl std::ops::DerefMut for Engine {
    #[inline]
    fn deref_mut(&mut self) -> &mut Context {
        Context::of_mut(&mut self.0)
    }
}

/// The settings of an engine that is yet to be made. `E` is this crate's engine, or a wrapper.
#[must_use]
pub struct Builder<E = Engine> {
    dialects: Vec<Dialect>,
    allow: Allow,
    limits: Limits,
    sinks: Vec<(Stream, Box<dyn Write + Send>)>,
    stress: bool,
    engine: PhantomData<fn() -> E>,
}

impl<E> Default for Builder<E> {
    fn default() -> Self {
        Builder {
            dialects: vec![Q],
            allow: Allow::NONE,
            limits: Limits::new(),
            sinks: Vec::new(),
            stress: false,
            engine: PhantomData,
        }
    }
}

impl<E: From<Engine>> Builder<E> {
    /// Sets the dialects that it may run. Each is loaded when it is first used.
    pub fn dialects(mut self, dialects: impl IntoIterator<Item = Dialect>) -> Self {
        self.dialects = dialects.into_iter().collect();
        self
    }

    /// Sets what scripts may reach outside the engine. By default that is nothing.
    pub fn allow(self, allow: Allow) -> Self {
        Builder { allow, ..self }
    }

    /// Sets the limits, which [`Context::set_limits`] can change later.
    pub fn limits(self, limits: Limits) -> Self {
        Builder { limits, ..self }
    }

    /// Sends what scripts print here, and not to the process's standard output.
    pub fn stdout(mut self, sink: impl Write + Send + 'static) -> Self {
        self.sinks.push((Stream::Output, Box::new(sink)));
        self
    }

    /// Sends what scripts write to standard error here.
    pub fn stderr(mut self, sink: impl Write + Send + 'static) -> Self {
        self.sinks.push((Stream::Error, Box::new(sink)));
        self
    }

    /// Makes the engine.
    pub fn build(self) -> Result<E> {
        let dialects: Vec<_> = self.dialects.iter().map(|dialect| *dialect.0).collect();
        let mut runtime =
            Box::new(Runtime::new(&dialects, self.allow, self.stress).map_err(Error::new)?);
        runtime.set_limits(self.limits);
        self.sinks
            .into_iter()
            .for_each(|(stream, sink)| runtime.system_mut().set_sink(stream, sink));
        Ok(Engine(runtime).into())
    }
}
