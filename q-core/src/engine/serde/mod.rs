//! Any serde type as a value. Both ways work on raw values, since no script runs meanwhile.

mod read;
mod write;

use std::fmt::Display;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Context, Error, FromValue, IntoValue, Result, Value};
use crate::raw::{Cause, Diagnostic};

/// Converts its contents by way of serde. It needs the feature `serde`.
///
/// A struct is a record, and so is a map whose keys are strings; any other map is a Q table. A
/// sequence or tuple is a vector, and `None` and `()` are Q's `NONE`. A variant is its name, or a
/// record of one field with that name.
///
/// ```
/// use q_core::{Engine, Func, Q, Serde};
///
/// #[derive(serde::Serialize)]
/// struct Order {
///     price: f64,
///     qty: u32,
/// }
///
/// let mut q = Engine::new();
/// let net: Func<(Serde<Order>,), f64> = q.eval(Q, "(:o => o'price * o'qty)")?;
/// assert_eq!(net.call(&mut q, (Serde(Order { price: 2.5, qty: 4 }),))?, 10.0);
/// # Ok::<(), q_core::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoValue for Serde<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        // A panic of the host's own code must not count as the engine's, so only this is guarded.
        cx.guarded(|_| Ok(()))?;
        let runtime = cx.runtime_mut();
        let made = self.0.serialize(write::Writer(runtime)).map_err(Fault::into_error)?;
        Ok(Value::new(runtime, made))
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    fn from_value(value: Value, cx: &mut Context) -> Result<Self> {
        let whole = if value.is_no_result() { crate::raw::Value::NONE } else { value.get(cx)? };
        let work = std::cell::Cell::new(0);
        let read = T::deserialize(read::Reader {
            runtime: cx.runtime(),
            value: whole,
            work: &work,
            level: 0,
        });
        match read {
            Err(_) if value.is_no_result() => Err(value.get(cx).expect_err("it is no result")),
            read => read.map(Serde).map_err(Fault::into_error),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{}", diagnostic.message)]
pub struct Fault {
    diagnostic: Diagnostic,
    /// The keys and indices that lead to it, innermost first.
    path: Vec<String>,
}

impl Fault {
    fn within(mut self, part: impl Display) -> Fault {
        const LONGEST: usize = 16;
        if self.path.len() < LONGEST {
            self.path.push(part.to_string());
        }
        self
    }

    fn into_error(self) -> Error {
        let Fault { mut diagnostic, mut path } = self;
        if diagnostic.cause == Cause::Conversion && !path.is_empty() {
            path.reverse();
            diagnostic.message = format!("at {}: {}", path.join("."), diagnostic.message);
        }
        Error::new(diagnostic)
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Fault {
        Fault { diagnostic, path: Vec::new() }
    }
}

impl serde::ser::Error for Fault {
    fn custom<T: Display>(message: T) -> Fault {
        Diagnostic::new(Cause::Conversion, message.to_string()).into()
    }
}

impl serde::de::Error for Fault {
    fn custom<T: Display>(message: T) -> Fault {
        serde::ser::Error::custom(message)
    }
}
