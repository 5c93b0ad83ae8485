//! Calls in both directions: Rust closures as script functions, and script functions with Rust types.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::error::panic_text;
use super::{Context, Error, FromValue, IntoValue, Result, Value};
use crate::raw::{self, Arity, Cause, Class, Diagnostic, DialectId, Runtime, builtin};

/// A script's function, with the Rust types of its arguments (a tuple) and of its result.
///
/// ```
/// use q_core::{Engine, Func, Q};
///
/// let mut q = Engine::new();
/// q.eval::<()>(Q, ":(area :w :h) = w * h")?;
/// let area: Func<(i64, i64), i64> = q.get(Q, "area")?;
/// assert_eq!(area.call(&mut q, (6, 7))?, 42);
/// # Ok::<(), q_core::Error>(())
/// ```
pub struct Func<A, R> {
    function: Value,
    types: PhantomData<fn(A) -> R>,
}

impl<A: Arguments, R: FromValue> Func<A, R> {
    /// Calls it, and converts its first result.
    #[inline]
    pub fn call(&self, cx: &mut Context, arguments: A) -> Result<R> {
        let arguments = arguments.into_values(cx)?;
        cx.call(&self.function, arguments.as_ref())
    }
}

impl<A, R> Clone for Func<A, R> {
    fn clone(&self) -> Self {
        Func { function: self.function.clone(), types: PhantomData }
    }
}

impl<A, R> std::fmt::Debug for Func<A, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Func").finish_non_exhaustive()
    }
}

impl<A, R> FromValue for Func<A, R> {
    fn from_value(function: Value, cx: &mut Context) -> Result<Self> {
        let found = function.get(cx)?;
        found.as_procedure().ok_or_else(|| Error::mismatch(cx, "a function", found))?;
        Ok(Func { function, types: PhantomData })
    }
}

impl<A, R> IntoValue for Func<A, R> {
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self.function)
    }
}

/// A tuple of up to eight arguments, each of which is [`IntoValue`].
pub trait Arguments: sealed::Arguments {}

/// A closure that [`Context::register`] takes: up to eight parameters that are [`FromValue`], and
/// a result that is [`IntoValue`]. A first parameter of `&mut Context` lets it call back into the
/// engine; since it may then be entered again, it must be `Fn`. Any other may be `FnMut`.
///
/// `Types` is inferred.
pub trait HostFunction<Types>: sealed::HostFunction<Types> {}

impl<T: sealed::Arguments> Arguments for T {}
impl<Types, T: sealed::HostFunction<Types>> HostFunction<Types> for T {}

mod sealed {
    use super::{Context, Result, Value};

    pub trait Arguments {
        fn into_values(self, cx: &mut Context) -> Result<impl AsRef<[Value]> + use<Self>>;
    }

    pub trait HostFunction<Types> {
        fn into_function(self, cx: &mut Context, name: &str) -> Result<Value>;
    }

    /// Marks the types of a closure that takes the context.
    pub struct WithContext;
}

macro_rules! tuples {
    ($($count:literal: $($ty:ident $item:ident)*;)*) => {$(
        impl<$($ty: IntoValue),*> sealed::Arguments for ($($ty,)*) {
            #[inline]
            fn into_values(self, _cx: &mut Context) -> Result<impl AsRef<[Value]> + use<$($ty),*>> {
                let ($($item,)*) = self;
                Ok::<[Value; $count], Error>([$($item.into_value(_cx)?),*])
            }
        }

        impl<F, R: IntoValue, $($ty: FromValue),*> sealed::HostFunction<fn($($ty),*) -> R> for F
        where
            F: FnMut($($ty),*) -> R + Send + 'static,
        {
            fn into_function(self, cx: &mut Context, name: &str) -> Result<Value> {
                let closure = RefCell::new(self);
                let call = move |_: &mut Context, $($item: $ty),*| closure.borrow_mut()($($item),*);
                sealed::HostFunction::<(sealed::WithContext, fn($($ty),*) -> R)>::into_function(call, cx, name)
            }
        }

        impl<F, R: IntoValue, $($ty: FromValue),*> sealed::HostFunction<(sealed::WithContext, fn($($ty),*) -> R)> for F
        where
            F: Fn(&mut Context, $($ty),*) -> R + Send + 'static,
        {
            fn into_function(self, cx: &mut Context, name: &str) -> Result<Value> {
                cx.function(name, Some($count), move |cx, arguments| {
                    let [$($item),*] = arguments else { unreachable!("the count was checked") };
                    $(let $item = $ty::from_value($item.clone(), cx)?;)*
                    self(cx, $($item),*).into_value(cx)
                })
            }
        }
    )*};
}

tuples! {
    0: ;
    1: A a;
    2: A a B b;
    3: A a B b C c;
    4: A a B b C c D d;
    5: A a B b C c D d E e;
    6: A a B b C c D d E e G g;
    7: A a B b C c D d E e G g H h;
    8: A a B b C c D d E e G g H h I i;
}

type Callback = dyn Fn(&mut Context, &[Value]) -> Result<Value> + Send;

static HOST_FUNCTION: Class = Class::new("host function");

impl Context {
    /// Makes a closure a host global, which every dialect can call.
    ///
    /// If it returns an `Err` or panics, the script gets an error. An error from calling back
    /// into the engine should be returned as it is: it may be a limit, or a jump that must go on.
    ///
    /// ```
    /// use q_core::{Context, Engine, Func, Q};
    ///
    /// let mut q = Engine::new();
    /// q.register("twice", |cx: &mut Context, f: Func<(i64,), i64>, x: i64| {
    ///     let once = f.call(cx, (x,))?;
    ///     f.call(cx, (once,))
    /// })?;
    /// assert_eq!(q.eval::<i64>(Q, "twice (* 3) 5")?, 45);
    /// # Ok::<(), q_core::Error>(())
    /// ```
    pub fn register<Types>(&mut self, name: &str, closure: impl HostFunction<Types>) -> Result<()> {
        let function = closure.into_function(self, name)?;
        self.set(name, function)
    }

    /// Makes a function from a closure that takes its arguments as they come: `count` of them,
    /// or with `None` any number. The name is only for messages: unlike
    /// [`Context::register`], this sets no global.
    pub fn function<R: IntoValue>(
        &mut self,
        name: &str,
        count: Option<usize>,
        closure: impl Fn(&mut Context, &[Value]) -> Result<R> + Send + 'static,
    ) -> Result<Value> {
        let callback: Box<Callback> =
            Box::new(move |cx, arguments| closure(cx, arguments)?.into_value(cx));
        self.guarded(|runtime| {
            let data = runtime.object_with(&HOST_FUNCTION, [], callback);
            let arity = Arity { min: count.unwrap_or(0), max: count };
            let described = runtime.description(name, arity, data.into());
            Ok(Value::new(
                runtime,
                runtime.builtin_of(DialectId::HOST, &CALL_HOST, &[described])?.into(),
            ))
        })
    }
}

/// The most arguments that reach a callback with no allocation.
const FEW: usize = 4;

#[builtin(name = "%host")]
fn call_host(
    cx: &mut Runtime,
    described: raw::Value,
    arguments: &[raw::Value],
) -> raw::Result<raw::Value> {
    let (_, data) = cx.described(described).expect("a host function is described");
    let data = data.as_object(&HOST_FUNCTION).expect("a host function has a callback");
    let callback: *const Callback = &**data.data::<Box<Callback>>(cx);
    let (few, many): ([Value; FEW], Vec<Value>);
    let handles = if arguments.len() <= FEW {
        few = std::array::from_fn(|at| {
            arguments.get(at).map_or(Value::NO_RESULT, |each| Value::new(cx, *each))
        });
        &few[..arguments.len()]
    } else {
        cx.reserve(arguments.len() * 8 * size_of::<Value>())?;
        many = arguments.iter().map(|each| Value::new(cx, *each)).collect();
        &many
    };
    // SAFETY: the callback is boxed, never changed, and kept alive by this call's frame. The
    // frame also keeps `described`, which is the only raw value that is used afterwards.
    let outcome =
        catch_unwind(AssertUnwindSafe(|| unsafe { (*callback)(Context::of_mut(cx), handles) }));
    if cx.is_broken {
        resume_unwind(Box::new("a call from a host function went wrong"));
    }
    cx.check_after_host()?;
    let Error { mut diagnostic, value } = match outcome {
        Ok(Ok(result)) => return result.raw(cx),
        Ok(Err(error)) => error,
        Err(panic) => Error::new(Diagnostic::other(format!(
            "a host function panicked: {}",
            panic_text(&*panic)
        ))),
    };
    if diagnostic.cause == Cause::NoResult {
        return Ok(raw::Value::FAIL);
    }
    if matches!(diagnostic.cause, Cause::Exit(_)) {
        return cx.stop_after_cleanups(diagnostic);
    }
    if let (Cause::Conversion, None, Some((about, _))) =
        (diagnostic.cause, &diagnostic.location, cx.described(described))
    {
        diagnostic.message = format!("{}: {}", about.name, diagnostic.message);
    }
    let is_handled = !diagnostic.cause.is_fatal() && cx.handlers().value() != Some(raw::Value::NIL);
    match value.and_then(|raised| raised.raw(cx).ok()) {
        Some(raised) if is_handled => cx.raise(raised, false),
        Some(raised) => Err(cx.blame(diagnostic, raised)),
        None => Err(diagnostic),
    }
}
