//! Typed Rust closures as script functions.
//!
//! Each argument first becomes a *guard*, which owns or locks what the closure is then lent. Marker
//! types keep the sorts of parameter apart, and are inferred.

use std::cell::{Ref, RefCell, RefMut};

use super::{Context, Element, Error, FromValue, Host, IntoValue, Result, Value};

/// A closure that [`Context::register`] takes, with up to eight parameters and the result `R`.
///
/// | Parameter | Takes |
/// |---|---|
/// | Any [`FromValue`] type | A converted argument |
/// | `&T`, `&mut T` | A [`Host`] object |
/// | `&str`, `&[T]` | A string, or a sequence of [`Element`]s, with no copy if it is stored so |
/// | `&mut Context`, first | No argument. It lets the closure call back into the engine |
///
/// A closure with a context may be entered again, so it must be `Fn`; any other may be `FnMut`.
/// Nor can it borrow from the heap, which a script could change under it:
///
/// ```compile_fail,E0277
/// use q_core::{Context, Engine};
///
/// Engine::new().register("f", |_: &mut Context, text: &str| text.len());
/// ```
///
/// ```compile_fail,E0277
/// use q_core::{Context, Engine};
///
/// Engine::new().register("f", |_: &mut Context, items: &[f64]| items.len());
/// ```
///
/// What it borrows cannot be kept:
///
/// ```compile_fail
/// let mut kept = Vec::new();
/// q_core::Engine::new().register("f", move |text: &'static str| kept.push(text));
/// ```
///
/// It moves with the engine, so it must be `Send`:
///
/// ```compile_fail,E0277
/// let count = std::rc::Rc::new(1);
/// q_core::Engine::new().register("f", move || *count);
/// ```
#[diagnostic::on_unimplemented(
    message = "this closure cannot be a function of scripts",
    note = "give each of up to eight parameters a type: one that is `FromValue`, `Serde<T>`, `&str`, a slice, or a reference to a `Host` object",
    note = "only the first may be `&mut Context`; the closure must then be `Fn`, and take `String` or `Vec` and no slice",
    note = "it must be `Send` and `'static`: write `move`, and share state through an `Arc` or `Context::lend`"
)]
pub trait HostFunction<Types, R>: sealed::HostFunction<Types, R> {}

impl<Types, R, T: sealed::HostFunction<Types, R>> HostFunction<Types, R> for T {}

impl Context {
    /// Makes a closure a host global, which every dialect can call. A dialect's own name comes
    /// first, as `log` and `sum` do in Q, so a prefix such as `shop_` is wise.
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
    pub fn register<Types, R: IntoValue + 'static>(
        &mut self,
        name: &str,
        closure: impl HostFunction<Types, R>,
    ) -> Result<()> {
        let function = closure.into_function(self, name, R::into_value)?;
        self.set(name, function)
    }
}

mod sealed {
    use super::{Context, Result, Value};

    pub trait HostFunction<Types, R> {
        fn into_function(
            self,
            cx: &mut Context,
            name: &str,
            finish: impl Fn(R, &mut Context) -> Result<Value> + Send + 'static,
        ) -> Result<Value>;
    }

    pub trait Parameter<How>: 'static {
        type Guard;
        type Item<'a>;

        /// # Safety
        /// The guard must be dropped before the argument, and while the engine is running.
        unsafe fn guard(argument: &Value, cx: &mut Context) -> Result<Self::Guard>;

        fn lend<'a>(guard: &'a mut Self::Guard, cx: &'a Context) -> Self::Item<'a>;
    }

    /// A parameter that stays valid while scripts run.
    #[diagnostic::on_unimplemented(
        note = "a closure that takes `&mut Context` must take `String` or `Vec`, not a slice"
    )]
    pub trait Detached<How>: Parameter<How> {
        fn detach(guard: &mut Self::Guard) -> Self::Item<'_>;
    }

    pub struct WithContext;
    pub struct Converted;
    pub struct Object;
    pub struct Viewed;
}

use sealed::{Converted, Detached, Object, Parameter, Viewed, WithContext};

impl<T: FromValue + 'static> Parameter<Converted> for T {
    type Guard = Option<T>;
    type Item<'a> = T;

    #[inline]
    unsafe fn guard(argument: &Value, cx: &mut Context) -> Result<Option<T>> {
        T::from_value(argument.clone(), cx).map(Some)
    }

    #[inline]
    fn lend(guard: &mut Option<T>, _: &Context) -> T {
        T::detach(guard)
    }
}

impl<T: FromValue + 'static> Detached<Converted> for T {
    #[inline]
    fn detach(guard: &mut Option<T>) -> T {
        guard.take().expect("an argument is lent once")
    }
}

macro_rules! objects {
    ($($guard:ident $borrow:ident $($mutability:ident)?;)*) => {$(
        impl<T: Host> Parameter<Object> for &'static $($mutability)? T {
            type Guard = $guard<'static, T>;
            type Item<'a> = &'a $($mutability)? T;

            #[inline]
            unsafe fn guard(argument: &Value, cx: &mut Context) -> Result<Self::Guard> {
                let guard = argument.$borrow::<T>(cx)?;
                // SAFETY: the object's data is boxed, and is only ever shared. The argument keeps it
                // alive, as does the running engine, for as long as the caller keeps the guard.
                Ok(unsafe { std::mem::transmute::<$guard<'_, T>, $guard<'static, T>>(guard) })
            }

            #[inline]
            fn lend<'a>(guard: &'a mut Self::Guard, _: &Context) -> Self::Item<'a> {
                guard
            }
        }

        impl<T: Host> Detached<Object> for &'static $($mutability)? T {
            #[inline]
            fn detach(guard: &mut Self::Guard) -> Self::Item<'_> {
                guard
            }
        }
    )*};
}

objects! {
    Ref borrow;
    RefMut borrow_mut mut;
}

impl Parameter<Viewed> for &'static str {
    type Guard = (Value, String);
    type Item<'a> = &'a str;

    unsafe fn guard(argument: &Value, cx: &mut Context) -> Result<Self::Guard> {
        let found = argument.get(cx)?;
        found.as_string().ok_or_else(|| Error::mismatch(cx, "a string", found))?;
        Ok((argument.clone(), String::new()))
    }

    fn lend<'a>((argument, copy): &'a mut Self::Guard, cx: &'a Context) -> &'a str {
        let text = argument.get(cx).ok().and_then(|found| found.as_string());
        match text.expect("the guard is of a string").text(cx.runtime()) {
            std::borrow::Cow::Borrowed(text) => text,
            std::borrow::Cow::Owned(text) => {
                *copy = text;
                copy
            }
        }
    }
}

impl<T: Element> Parameter<Viewed> for &'static [T] {
    type Guard = (Value, Vec<T>);
    type Item<'a> = &'a [T];

    unsafe fn guard(argument: &Value, cx: &mut Context) -> Result<Self::Guard> {
        let is_stored = argument.stored_slice::<T>(cx).is_some();
        Ok((
            argument.clone(),
            if is_stored { Vec::new() } else { Vec::from_value(argument.clone(), cx)? },
        ))
    }

    fn lend<'a>((argument, copy): &'a mut Self::Guard, cx: &'a Context) -> &'a [T] {
        argument.stored_slice(cx).unwrap_or(copy)
    }
}

/// Each closure has two bounds. The first lets its types be inferred, and the second has it take
/// references of any lifetime. `apply` picks the second.
macro_rules! closures {
    ($($count:literal: $($ty:ident $how:ident $item:ident)*;)*) => {$(
        impl<Fun, R, $($ty: Parameter<$how>, $how: 'static),*> sealed::HostFunction<($(($ty, $how),)*), R> for Fun
        where
            Fun: FnMut($($ty),*) -> R + FnMut($($ty::Item<'_>),*) -> R + Send + 'static,
        {
            fn into_function(
                self,
                cx: &mut Context,
                name: &str,
                finish: impl Fn(R, &mut Context) -> Result<Value> + Send + 'static,
            ) -> Result<Value> {
                #[inline]
                fn apply<R, $($ty),*>(closure: &mut impl FnMut($($ty),*) -> R, ($($item,)*): ($($ty,)*)) -> R {
                    closure($($item),*)
                }
                let closure = RefCell::new(self);
                cx.host_function(name, Some($count), move |cx, arguments| {
                    let [$($item),*] = arguments else { unreachable!("the count was checked") };
                    $(let $item = &Value::new(cx.runtime(), *$item);)*
                    let result = {
                        // SAFETY: the guards end with this block.
                        $(let mut $item = unsafe { $ty::guard($item, cx)? };)*
                        apply::<R, $($ty::Item<'_>),*>(&mut *closure.borrow_mut(), ($($ty::lend(&mut $item, cx),)*))
                    };
                    finish(result, cx)
                })
            }
        }

        impl<Fun, R, $($ty: Detached<$how>, $how: 'static),*> sealed::HostFunction<(WithContext, $(($ty, $how),)*), R> for Fun
        where
            Fun: Fn(&mut Context, $($ty),*) -> R + Fn(&mut Context, $($ty::Item<'_>),*) -> R + Send + 'static,
        {
            fn into_function(
                self,
                cx: &mut Context,
                name: &str,
                finish: impl Fn(R, &mut Context) -> Result<Value> + Send + 'static,
            ) -> Result<Value> {
                #[inline]
                fn apply<R, $($ty),*>(
                    closure: &impl Fn(&mut Context, $($ty),*) -> R,
                    cx: &mut Context,
                    ($($item,)*): ($($ty,)*),
                ) -> R {
                    closure(cx, $($item),*)
                }
                cx.host_function(name, Some($count), move |cx, arguments| {
                    let [$($item),*] = arguments else { unreachable!("the count was checked") };
                    $(let $item = &Value::new(cx.runtime(), *$item);)*
                    let result = {
                        // SAFETY: the guards end with this block.
                        $(let mut $item = unsafe { $ty::guard($item, cx)? };)*
                        apply::<R, $($ty::Item<'_>),*>(&self, cx, ($($ty::detach(&mut $item),)*))
                    };
                    finish(result, cx)
                })
            }
        }
    )*};
}

closures! {
    0: ;
    1: A Ha a;
    2: A Ha a B Hb b;
    3: A Ha a B Hb b C Hc c;
    4: A Ha a B Hb b C Hc c D Hd d;
    5: A Ha a B Hb b C Hc c D Hd d E He e;
    6: A Ha a B Hb b C Hc c D Hd d E He e F Hf f;
    7: A Ha a B Hb b C Hc c D Hd d E He e F Hf f G Hg g;
    8: A Ha a B Hb b C Hc c D Hd d E He e F Hf f G Hg g H Hh h;
}
