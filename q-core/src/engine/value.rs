//! A host's handle to a value.

use std::num::NonZeroU64;
use std::sync::Arc;

use super::{Context, Error, Result};
use crate::diagnostic::{self, Cause, Diagnostic};
use crate::raw::{self, Kinds};
use crate::runtime::{DroppedRoots, Root, Runtime};
use crate::value::OBJECT_TAG;

/// A value of any dialect, which stays alive while the host holds it.
///
/// It may be cloned, sent to any thread, and dropped after its engine. Using it with another
/// engine is an error.
pub struct Value(NonZeroU64);

// A handle is one word, so that it and its results travel in registers. The word is the address of
// a share of a `Rooted`, or else an immediate's bits less the tag of objects, which are never so aligned.
#[repr(align(16))]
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

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Value {
        // SAFETY: this handle's share keeps the count above zero.
        self.share().into_iter().for_each(|rooted| unsafe { Arc::increment_strong_count(rooted) });
        Value(self.0)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        unsafe fn give_up(rooted: *const Rooted) {
            // SAFETY: the caller owns a share.
            unsafe { Arc::decrement_strong_count(rooted) };
        }
        // SAFETY: this handle owns a share, and is not used again.
        self.share().into_iter().for_each(|rooted| unsafe { give_up(rooted) });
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
    pub(super) const NO_RESULT: Value = Value::immediate(raw::Value::FAIL);

    /// `[]` as a whole result of Q, where a test that holds gives it. No true value has these bits.
    pub(super) const SUCCESS: Value = Value::immediate(raw::Value::REQUEST);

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
            .or_else(|| super::collections::length(cx.runtime(), value))
            .ok_or_else(|| Error::mismatch(cx, "a finite sequence", value))
    }

    #[inline]
    pub(super) fn new(runtime: &Runtime, value: raw::Value) -> Value {
        if !value.is_pointer() {
            return Value::immediate(value);
        }
        Value::rooted(runtime, value)
    }

    #[inline(never)]
    fn rooted(runtime: &Runtime, value: raw::Value) -> Value {
        runtime.release_dropped();
        let rooted =
            Arc::new(Rooted { root: runtime.root(value), engine: runtime.dropped_roots() });
        Value(
            NonZeroU64::new(Arc::into_raw(rooted).expose_provenance() as u64)
                .expect("it is not null"),
        )
    }

    /// Of a value that is no pointer.
    #[inline]
    pub(super) const fn immediate(value: raw::Value) -> Value {
        Value(NonZeroU64::new(value.bits().wrapping_sub(OBJECT_TAG)).expect("it is no pointer"))
    }

    /// What [`Value::immediate`] was given.
    #[inline(always)]
    pub(super) fn as_immediate(&self) -> Option<raw::Value> {
        // SAFETY: a handle with no share has the bits of a value that is no pointer.
        let value = || unsafe { raw::Value::from_bits(self.0.get().wrapping_add(OBJECT_TAG)) };
        self.share().is_none().then(value)
    }

    #[inline]
    fn share(&self) -> Option<*const Rooted> {
        let word = self.0.get() as usize;
        word.is_multiple_of(align_of::<Rooted>()).then(|| std::ptr::with_exposed_provenance(word))
    }

    #[inline]
    fn is(&self, immediate: raw::Value) -> bool {
        self.0.get().wrapping_add(OBJECT_TAG) == immediate.bits()
    }

    #[inline]
    pub(super) fn is_success(&self) -> bool {
        self.is(raw::Value::REQUEST)
    }

    #[inline]
    pub(super) fn is_no_result(&self) -> bool {
        self.is(raw::Value::FAIL)
    }

    /// The raw value, which may be `FAIL`.
    #[inline(always)]
    pub(super) fn raw(&self, runtime: &Runtime) -> diagnostic::Result<raw::Value> {
        // SAFETY: this handle's share keeps it alive.
        match self.share().map(|rooted| unsafe { &*rooted }) {
            None if self.is_success() => Ok(raw::Value::NIL),
            // SAFETY: `new` took these bits from a value that is no pointer.
            None => Ok(unsafe { raw::Value::from_bits(self.0.get().wrapping_add(OBJECT_TAG)) }),
            Some(rooted) if runtime.is_own(&rooted.engine) => Ok(runtime.get(rooted.root)),
            Some(_) => Err(foreign()),
        }
    }

    /// The raw value, to be stored or passed. No result becomes false.
    #[inline]
    pub(super) fn stored(&self, runtime: &Runtime) -> diagnostic::Result<raw::Value> {
        if self.is_no_result() { Ok(raw::Value::FALSE) } else { self.raw(runtime) }
    }

    /// The raw value, to be converted. No result is an error.
    #[inline(always)]
    pub(super) fn get(&self, cx: &Context) -> Result<raw::Value> {
        if self.is_no_result() {
            return Err(no_result());
        }
        self.raw(cx.runtime()).map_err(Error::new)
    }
}

#[cold]
fn foreign() -> Diagnostic {
    Diagnostic::new(Cause::Misuse, "this value belongs to another engine")
        .with_help("convert it to the host's own data there, and pass that")
}

#[cold]
fn no_result() -> Error {
    let error = Diagnostic::new(Cause::NoResult, "there is no result");
    Error::new(error.with_help("Q code has failed; ask for an `Option` to take that as `None`"))
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Value").finish_non_exhaustive()
    }
}
