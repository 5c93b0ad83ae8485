//! A script's functions, with Rust types.

use std::marker::PhantomData;

use super::{Context, Error, FromValue, IntoValue, Result, Value};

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

impl<A, R> Func<A, R> {
    pub(super) fn new(function: Value) -> Self {
        Func { function, types: PhantomData }
    }

    pub(super) fn value(&self) -> &Value {
        &self.function
    }

    /// The same function with other types, such as a result type for a compiled script.
    pub fn typed<B, S>(self) -> Func<B, S> {
        Func::new(self.function)
    }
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
        Func::new(self.function.clone())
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
        Ok(Func::new(function))
    }
}

impl<A, R> IntoValue for Func<A, R> {
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self.function)
    }
}

/// A tuple of up to eight arguments, each of which is [`IntoValue`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of arguments",
    note = "arguments are a tuple of `IntoValue` types: `()` for none, and `(T,)` for one"
)]
pub trait Arguments: sealed::Arguments {}

mod sealed {
    use super::{Context, Result, Value};

    pub trait Arguments {
        type Values: AsRef<[Value]> + Send;

        fn into_values(self, cx: &mut Context) -> Result<Self::Values>;
    }
}

macro_rules! tuples {
    ($($count:literal: $($ty:ident $item:ident)*;)*) => {$(
        impl<$($ty: IntoValue),*> Arguments for ($($ty,)*) {}

        impl<$($ty: IntoValue),*> sealed::Arguments for ($($ty,)*) {
            type Values = [Value; $count];

            #[inline]
            fn into_values(self, _cx: &mut Context) -> Result<Self::Values> {
                let ($($item,)*) = self;
                Ok([$($item.into_value(_cx)?),*])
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
    6: A a B b C c D d E e F f;
    7: A a B b C c D d E e F f G g;
    8: A a B b C c D d E e F f G g H h;
}
