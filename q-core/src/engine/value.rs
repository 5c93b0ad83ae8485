//! A host's handle to a value.

use std::sync::Arc;

use super::{Context, Error, Result};
use crate::diagnostic::{self, Cause, Diagnostic};
use crate::raw::{self, Kinds};
use crate::runtime::{DroppedRoots, Root, Runtime};

/// A value of any dialect, which stays alive while the host holds it.
///
/// It may be cloned, sent to any thread, and dropped after its engine. Using it with another
/// engine is an error.
#[derive(Clone)]
pub struct Value(Handle);

#[derive(Clone)]
enum Handle {
    /// The bits of a value that is in no heap.
    Immediate(u64),
    /// `[]` as a whole result of Q, where a test that holds gives it.
    Success,
    Rooted(Arc<Rooted>),
}

struct Rooted {
    root: Root,
    /// Where the root goes when it is dropped, which also says whose it is.
    engine: Arc<DroppedRoots>,
}

impl Drop for Rooted {
    fn drop(&mut self) {
        self.engine.add(self.root);
    }
}

/// What a [`Value`] is, as far as a host can take it apart.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Kind {
    /// True or false.
    Bool,
    /// An integer of any size.
    Int,
    /// A floating-point number.
    Float,
    /// A string.
    String,
    /// A vector, a list or a lazy sequence.
    Sequence,
    /// Fields by name.
    Record,
    /// Anything that can be called.
    Function,
    /// An object of a [`Host`](super::Host) type.
    Object,
    /// Anything else.
    Other,
}

impl Value {
    /// Stands for Q's failure on its way to or from a conversion. No host ever holds it but in
    /// its own implementation of `FromValue`.
    pub(super) const NO_RESULT: Value = Value(Handle::Immediate(raw::Value::FAIL.bits()));

    pub(super) const SUCCESS: Value = Value(Handle::Success);

    /// What it is.
    pub fn kind(&self, cx: &Context) -> Result<Kind> {
        let value = self.get(cx)?;
        Ok(match value.kind() {
            raw::Kind::True | raw::Kind::False => Kind::Bool,
            raw::Kind::Record => Kind::Record,
            raw::Kind::Procedure => Kind::Function,
            raw::Kind::Bytes => Kind::Sequence,
            _ if value.as_host_object().is_some() => Kind::Object,
            _ if value.is(Kinds::INTEGER) => Kind::Int,
            _ if value.is(Kinds::FLOAT) => Kind::Float,
            _ if value.is(Kinds::STRING) => Kind::String,
            _ if value.is(Kinds::VECTOR.union(Kinds::LIST).with(raw::Kind::Deferred)) => {
                Kind::Sequence
            }
            _ => Kind::Other,
        })
    }

    /// The number of elements of a string, a vector or a list, or of fields of a record.
    pub fn length(&self, cx: &Context) -> Result<usize> {
        let value = self.get(cx)?;
        let of_record = value.as_record().map(raw::Record::field_count);
        of_record
            .or_else(|| super::collections::length(value))
            .ok_or_else(|| Error::mismatch(cx, "a finite sequence", value))
    }

    #[inline]
    pub(super) fn new(runtime: &Runtime, value: raw::Value) -> Value {
        if !value.is_pointer() {
            return Value(Handle::Immediate(value.bits()));
        }
        runtime.release_dropped();
        Value(Handle::Rooted(Arc::new(Rooted {
            root: runtime.root(value),
            engine: runtime.dropped_roots(),
        })))
    }

    pub(super) fn is_success(&self) -> bool {
        matches!(self.0, Handle::Success)
    }

    #[inline]
    pub(super) fn is_no_result(&self) -> bool {
        matches!(self.0, Handle::Immediate(bits) if bits == raw::Value::FAIL.bits())
    }

    /// The raw value, which may be `FAIL`.
    #[inline]
    pub(super) fn raw(&self, runtime: &Runtime) -> diagnostic::Result<raw::Value> {
        match &self.0 {
            // SAFETY: `new` took these bits from a value that is no pointer.
            Handle::Immediate(bits) => Ok(unsafe { raw::Value::from_bits(*bits) }),
            Handle::Success => Ok(raw::Value::NIL),
            Handle::Rooted(rooted) if runtime.is_own(&rooted.engine) => {
                Ok(runtime.get(rooted.root))
            }
            Handle::Rooted(_) => {
                Err(Diagnostic::new(Cause::Misuse, "this value belongs to another engine"))
            }
        }
    }

    /// The raw value, to be stored or passed. No result becomes false.
    #[inline]
    pub(super) fn stored(&self, runtime: &Runtime) -> diagnostic::Result<raw::Value> {
        if self.is_no_result() { Ok(raw::Value::FALSE) } else { self.raw(runtime) }
    }

    /// The raw value, to be converted. No result is an error.
    #[inline]
    pub(super) fn get(&self, cx: &Context) -> Result<raw::Value> {
        if self.is_no_result() {
            return Err(Error::new(Diagnostic::new(Cause::NoResult, "there is no result")));
        }
        self.raw(cx.runtime()).map_err(Error::new)
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Value").finish_non_exhaustive()
    }
}
