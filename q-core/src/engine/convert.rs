//! Conversions between Rust types and values. What is out of range is an error.

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::{Context, Error, Result, Value};
use crate::number::{Integer, Number, Real};
use crate::raw;

/// A Rust type that can become a value.
///
/// `()` is no value and `None` is no result, each as the dialect that gets it has them. An `Err`
/// becomes an error of the script.
#[diagnostic::on_unimplemented(
    message = "a script cannot be given a `{Self}`",
    note = "wrap data in `Serde`, or implement `Host` to pass it as an object",
    note = "the error of a `Result` must be `Send + Sync`, and a future needs `register_async`"
)]
pub trait IntoValue {
    /// Makes the value in an engine.
    fn into_value(self, cx: &mut Context) -> Result<Value>;
}

/// A Rust type that a value can become.
///
/// `()` takes any value. An `Option` takes no result as `None`, and so too `#f`, `NIL` and `NONE`
/// unless its contents can be made from them.
#[diagnostic::on_unimplemented(
    message = "a script's value cannot become a `{Self}`",
    note = "ask for an owned type such as `String` or `Vec`, for `Serde<T>`, or for a `Value` from which to borrow a `Host` object"
)]
pub trait FromValue: Sized {
    /// Converts the value, or gives an error of the kind [`Type`](super::ErrorKind::Type).
    fn from_value(value: Value, cx: &mut Context) -> Result<Self>;
}

impl IntoValue for Value {
    #[inline]
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self)
    }
}

impl IntoValue for &Value {
    #[inline]
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self.clone())
    }
}

impl FromValue for Value {
    #[inline]
    fn from_value(value: Value, cx: &mut Context) -> Result<Value> {
        value.get(cx)?;
        Ok(value)
    }
}

/// What `$is_small` is nearly always an immediate, and skips the guard.
macro_rules! into_values {
    ($is_small:literal: $($($ty:ty),+ => |$runtime:ident, $it:pat_param| $make:expr;)*) => {$($(
        impl IntoValue for $ty {
            #[inline]
            fn into_value(self, cx: &mut Context) -> Result<Value> {
                let $it = self;
                let make = |$runtime: &raw::Runtime| Ok(Value::new($runtime, $make));
                if $is_small { make(cx.runtime()).map_err(Error::new) } else { cx.guarded(|runtime| make(runtime)) }
            }
        }
    )+)*};
}

into_values! {
    true:
    () => |runtime, ()| raw::Value::UNSPECIFIED;
    bool => |runtime, truth| raw::Value::bool(truth);
    char => |runtime, c| raw::Value::char(c);
    i64 => |runtime, n| runtime.integer(n);
    i8, i16, i32, u8, u16, u32 => |runtime, n| runtime.integer(i64::from(n));
    isize => |runtime, n| runtime.integer(n as i64);
    f64 => |runtime, x| runtime.double(x);
    f32 => |runtime, x| runtime.double(f64::from(x));
}

into_values! {
    false:
    usize, u64, i128, BigInt => |runtime, n| runtime.number(n);
    u128 => |runtime, n| runtime.number(BigInt::from(n));
    Complex64 => |runtime, z| runtime.number(Number::complex(z.re.into(), z.im.into()));
    &str, String, &String => |runtime, text| runtime.string(text.as_ref())?.into();
}

impl IntoValue for BigRational {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        if self.denom().is_zero() {
            return Err(Error::misuse("the denominator of a ratio is zero"));
        }
        cx.guarded(|runtime| Ok(Value::new(runtime, runtime.number(self.reduced()))))
    }
}

macro_rules! from_values {
    ($($($ty:ty: $expected:expr),+ => |$runtime:pat_param, $it:pat_param| $take:expr;)*) => {$($(
        impl FromValue for $ty {
            #[inline(always)]
            fn from_value(value: Value, cx: &mut Context) -> Result<Self> {
                let found = value.get(cx)?;
                let ($runtime, $it) = (cx.runtime(), found);
                $take.ok_or_else(|| Error::mismatch(cx, $expected, found))
            }
        }
    )+)*};
}

macro_rules! from_integers {
    ($($ty:ty)*) => {
        from_values! {
            $($ty: concat!("an integer that fits ", stringify!($ty))),* => |_, value| integer(value);
        }
    };
}

from_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

from_values! {
    (): "any value" => |_, _| Some(());
    char: "a character" => |_, value| value.as_char();
    f64: "a real number" => |runtime, value| <f64 as raw::FromArgument>::from_argument(runtime, &value);
    f32: "a real number" => |runtime, value| <f64 as raw::FromArgument>::from_argument(runtime, &value).map(|x| x as f32);
    BigInt: "an integer" => |_, value| value.as_integer().map(|n| big(&n));
    BigRational: "an exact real number" => |_, value| value.as_real().and_then(|x| ratio(&x));
    Complex64: "a number" => |_, value| value.as_number().map(|z| Complex64::new(z.real_part().to_f64(), z.imag_part().to_f64()));
    String: "a string" => |runtime, value| value.as_string().map(|text| text.text(runtime).into_owned());
}

impl FromValue for bool {
    fn from_value(value: Value, cx: &mut Context) -> Result<bool> {
        if value.is_success() || value.is_no_result() {
            return Ok(value.is_success());
        }
        match value.get(cx)? {
            raw::Value::TRUE => Ok(true),
            found if found.is_nil_or_false() => Ok(false),
            found => Err(Error::mismatch(cx, "a boolean", found)),
        }
    }
}

fn big(n: &Integer) -> BigInt {
    match n {
        Integer::Small(n) => BigInt::from(*n),
        Integer::Big(n) => BigInt::clone(n),
    }
}

fn ratio(x: &Real) -> Option<BigRational> {
    match x {
        Real::Integer(n) => Some(big(n).into()),
        Real::Ratio(ratio) => Some(BigRational::clone(ratio)),
        Real::Single(_) | Real::Double(_) => None,
    }
}

#[inline]
fn integer<T: TryFrom<i128> + TryFrom<u128>>(value: raw::Value) -> Option<T> {
    value.as_fixnum().map_or_else(|| wide_integer(value), |n| T::try_from(i128::from(n)).ok())
}

#[cold]
fn wide_integer<T: TryFrom<i128> + TryFrom<u128>>(value: raw::Value) -> Option<T> {
    match &*value.as_integer()? {
        Integer::Small(n) => T::try_from(i128::from(*n)).ok(),
        Integer::Big(n) => {
            n.to_i128().map_or_else(|| T::try_from(n.to_u128()?).ok(), |n| T::try_from(n).ok())
        }
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    #[inline]
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        self.map_or(Ok(Value::NO_RESULT), |found| found.into_value(cx))
    }
}

impl<T: FromValue> FromValue for Option<T> {
    #[inline]
    fn from_value(value: Value, cx: &mut Context) -> Result<Self> {
        if value.is_no_result() {
            return Ok(None);
        }
        let is_absent =
            value.get(cx).is_ok_and(|value| value.is_nil_or_false() || value == raw::Value::NONE);
        T::from_value(value, cx)
            .map(Some)
            .or_else(|error| if is_absent { Ok(None) } else { Err(error) })
    }
}

impl<T: IntoValue, E: Into<Box<dyn std::error::Error + Send + Sync>>> IntoValue
    for std::result::Result<T, E>
{
    #[inline]
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        self.map_err(Error::host)?.into_value(cx)
    }
}
