//! The interface for hosts. All that is public here is stable.
//!
//! Invariant: no raw value leaves this module or lasts through a run. Hosts get [`Value`]s, which
//! are immediates or checked roots, so safe host code cannot reach a freed object.
#![allow(unsafe_code)]
#![deny(missing_docs)]

mod array;
pub mod binding;
mod callback;
mod closure;
mod collections;
pub mod command;
mod contained;
mod context;
mod convert;
mod error;
mod function;
mod future;
mod object;
mod script;
#[cfg(feature = "serde")]
mod serde;
mod task;
mod value;

use std::io::Write;
use std::marker::PhantomData;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use array::Element;
pub use closure::HostFunction;
pub use context::{Context, Interrupter, Usage};
pub use convert::{FromValue, IntoValue};
pub use error::{Error, ErrorKind, Result};
pub use function::{Arguments, Func};
pub use object::Host;
pub use script::Module;
pub use task::{Pending, Progress, Results, Task};
pub use value::{Kind, Value};

use crate::host::{Allow, Stream};
use crate::runtime::{self, Hook, Limits, Runtime};
use crate::vm::native;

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

    /// The extensions of its files, with no dot. Two dialects may share one.
    pub fn extensions(self) -> &'static [&'static str] {
        self.0.extensions()
    }
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Dialect) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Dialect {}

impl std::hash::Hash for Dialect {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl std::fmt::Display for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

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
///
/// Two threads cannot use one at once:
///
/// ```compile_fail,E0277
/// let q = q_core::Engine::new();
/// std::thread::scope(|scope| drop(scope.spawn(|| q.usage())));
/// ```
///
/// No script runs while the host looks into the heap:
///
/// ```compile_fail,E0502
/// # fn check(q: &mut q_core::Engine, xs: q_core::Value) -> q_core::Result<f64> {
/// let view: &[f64] = xs.as_slice(q)?;
/// q.collect()?;
/// Ok(view[0])
/// # }
/// ```
///
/// A host function cannot exchange its engine for another:
///
/// ```compile_fail,E0277
/// # fn check(cx: &mut q_core::Context) {
/// std::mem::swap(cx, &mut *q_core::Engine::new());
/// # }
/// ```
///
/// Lent data stays within its loan:
///
/// ```compile_fail
/// # fn check(q: &mut q_core::Engine) {
/// let escaped: &mut i64 = q.lend(&mut 1_i64, |q| q.lent::<i64>().unwrap());
/// # }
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
    resolver: Option<Resolver>,
    stress: bool,
    native: native::Settings,
    engine: PhantomData<fn() -> E>,
}

type Resolver = Box<dyn FnMut(Dialect, &str) -> Result<Option<String>> + Send>;

impl<E> Default for Builder<E> {
    fn default() -> Self {
        Builder {
            dialects: vec![Q],
            allow: Allow::NONE,
            limits: Limits::new(),
            sinks: Vec::new(),
            resolver: None,
            stress: false,
            native: native::Settings::default(),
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

    /// Has modules come from the host. Given a name such as `shop/rates`, it gives the source, or
    /// `None` to have files looked for. It serves `load` in every dialect, and Scheme's `import`.
    ///
    /// ```
    /// use q_core::{Engine, Q};
    ///
    /// let rates = |_, name: &str| Ok((name == "rates").then(|| ":|vat = 20".to_owned()));
    /// let mut q: Engine = Engine::builder().resolver(rates).build()?;
    /// assert_eq!(q.eval::<i64>(Q, "load rates; vat + 1")?, 21);
    /// # Ok::<(), q_core::Error>(())
    /// ```
    pub fn resolver(
        self,
        resolver: impl FnMut(Dialect, &str) -> Result<Option<String>> + Send + 'static,
    ) -> Self {
        Builder { resolver: Some(Box::new(resolver)), ..self }
    }

    /// Sets whether hot code may be compiled to machine code, in a build with the `jit` feature. By
    /// default it may. Results and counts of steps are the same either way.
    pub fn jit(self, allowed: bool) -> Self {
        Builder { native: native::Settings { is_banned: !allowed, ..self.native }, ..self }
    }

    /// Makes the engine.
    pub fn build(self) -> Result<E> {
        let dialects: Vec<_> = self.dialects.iter().map(|dialect| *dialect.0).collect();
        let mut runtime =
            Box::new(Runtime::new(&dialects, self.allow, self.stress).map_err(Error::new)?);
        runtime.set_limits(self.limits);
        runtime.set_native_tier(self.native);
        self.sinks
            .into_iter()
            .for_each(|(stream, sink)| runtime.system_mut().set_sink(stream, sink));
        let mut engine = Engine(runtime);
        if let Some(resolver) = self.resolver {
            let (resolver, dialects) = (std::cell::RefCell::new(resolver), self.dialects);
            let import = engine.function("resolver", Some(2), move |cx, arguments| {
                let (dialect, name) = (
                    String::from_value(arguments[0].clone(), cx)?,
                    String::from_value(arguments[1].clone(), cx)?,
                );
                let dialect = dialects.iter().find(|each| each.name() == dialect);
                dialect.map_or(Ok(None), |dialect| resolver.borrow_mut()(*dialect, &name))
            })?;
            engine.set_hook(Hook::Import, &import)?;
        }
        Ok(engine.into())
    }
}
