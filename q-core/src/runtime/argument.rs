//! Conversions of a builtin's arguments and of its result.

use std::borrow::Cow;

use super::{Global, Input, Kept, Runtime};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::heap::Table;
use crate::number::{Integer, Number, Real};
use crate::value::{
    AnyVector, Bytes, Instance, Kinds, Pair, Procedure, Record, Str, Symbol, Value, Vector,
};

/// How much of an argument the dialect's `force` hook must make plain. The hook gets the
/// argument and this as a fixnum.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Need {
    Nothing,
    /// What a variable or cell stands for.
    Value,
    /// A stored sequence.
    Elements,
    /// All levels.
    Deep,
}

/// A type that a builtin's parameter may have.
///
/// If a conversion refuses an argument that may be deferred, the VM gives the builtin's arguments
/// to its dialect's `force` hook, as far as each `NEED` says, and converts them once more.
pub trait FromArgument<'a>: Sized {
    /// As in "expected an integer".
    const EXPECTED: &'static str;
    const NEED: Need = Need::Value;

    fn from_argument(cx: &Runtime, value: &'a Value) -> Option<Self>;
}

/// Converts an argument, or gives the type error.
#[inline]
pub fn argument<'a, T: FromArgument<'a>>(cx: &Runtime, value: &'a Value) -> Result<T> {
    T::from_argument(cx, value).ok_or_else(|| refusal(cx, *value, T::EXPECTED, T::NEED))
}

#[cold]
fn refusal(cx: &Runtime, value: Value, expected: &'static str, need: Need) -> Diagnostic {
    if cx.can_force() && (need != Need::Value || value.is(Kinds::INDIRECT)) {
        return Diagnostic::new(
            Cause::Unforced,
            "a value is needed, and this one is not known yet",
        );
    }
    cx.type_error(expected, value)
}

impl Runtime {
    /// Whether refusing an argument now would have it forced and offered again.
    pub fn can_force(&self) -> bool {
        !self.forced && self.hooks(self.dialect).is_some_and(|hooks| hooks.force.is_some())
    }
}

macro_rules! arguments {
    ($($ty:ty, $expected:literal, |$cx:pat_param, $value:ident| $convert:expr;)*) => {$(
        impl<'a> FromArgument<'a> for $ty {
            const EXPECTED: &'static str = $expected;

            #[inline]
            fn from_argument($cx: &Runtime, $value: &'a Value) -> Option<Self> {
                $convert
            }
        }
    )*};
}

arguments! {
    usize, "a non-negative integer", |_, value| value.as_index();
    i64, "an integer of 64 bits", |_, value| value.as_i64();
    f64, "a real number", |_, value| value.as_double().or_else(|| Some(value.as_real()?.to_f64()));
    Cow<'a, Number>, "a number", |_, value| value.as_number();
    Cow<'a, Real>, "a real number", |_, value| value.as_real();
    Cow<'a, Integer>, "an integer", |_, value| value.as_integer();
    char, "a character", |_, value| value.as_char();
    String, "a string", |cx, value| {
        let text = value.as_string()?.text(cx);
        cx.spend_on_bytes(text.len());
        Some(text.into_owned())
    };
    Str, "a string", |_, value| value.as_string();
    Pair, "a pair", |_, value| value.as_pair();
    Vector, "a vector", |_, value| value.as_vector();
    AnyVector, "a vector", |_, value| value.as_any_vector();
    Bytes, "a byte vector", |_, value| value.as_bytes();
    Symbol, "a symbol", |_, value| value.as_symbol();
    Table, "a table", |_, value| value.as_table();
    Procedure, "a function", |_, value| value.as_procedure();
    Instance, "a structure", |_, value| value.as_instance();
    Record, "a record", |_, value| value.as_record();
    Global, "a global", |_, value| value.as_global();
    Input, "source text", |_, value| value.as_input();
}

impl FromArgument<'_> for Value {
    const EXPECTED: &'static str = "a value";
    const NEED: Need = Need::Nothing;

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<Value> {
        Some(*value)
    }
}

impl FromArgument<'_> for Kept {
    const EXPECTED: &'static str = "a value";
    const NEED: Need = Need::Nothing;

    #[inline]
    fn from_argument(cx: &Runtime, value: &Value) -> Option<Kept> {
        Some(cx.keep(*value))
    }
}

/// A type that a builtin may return. `bool`, `()` and `None` take the form that the builtin's
/// dialect gives to truth, to no value and to falsehood.
pub trait IntoResult {
    fn into_result(self, cx: &Runtime) -> Result<Value>;
}

macro_rules! results {
    ($($ty:ty, |$cx:pat_param, $result:pat_param| $convert:expr;)*) => {$(
        impl IntoResult for $ty {
            #[inline]
            fn into_result(self, $cx: &Runtime) -> Result<Value> {
                let $result = self;
                Ok($convert)
            }
        }
    )*};
}

results! {
    (), |cx, ()| cx.manners().nothing;
    bool, |cx, truth| cx.truth(truth);
    usize, |_, n| Value::index(n);
    i64, |cx, n| cx.integer(n);
    f64, |cx, x| cx.double(x);
    Number, |cx, number| cx.number(number);
    Real, |cx, real| cx.number(real);
    Integer, |cx, integer| cx.number(integer);
    char, |_, c| Value::char(c);
    String, |cx, text| cx.string(&text)?.into();
    &'static str, |cx, text| cx.string(text)?.into();
    Kept, |cx, kept| cx.get(kept);
}

impl<T: Into<Value>> IntoResult for T {
    #[inline]
    fn into_result(self, _: &Runtime) -> Result<Value> {
        Ok(self.into())
    }
}

impl<T: IntoResult> IntoResult for Option<T> {
    #[inline]
    fn into_result(self, cx: &Runtime) -> Result<Value> {
        self.map_or(Ok(cx.truth(false)), |found| found.into_result(cx))
    }
}

impl<T: IntoResult> IntoResult for Result<T> {
    #[inline]
    fn into_result(self, cx: &Runtime) -> Result<Value> {
        self?.into_result(cx)
    }
}
