//! Procedures: closures over bytecode, and builtins with the values that they have captured.
//!
//! The header's `flags` hold the dialect, and its `extra` the [`Signature`] of the calls that
//! may enter without further checks. The first slot is an address: of the first instruction, or
//! of the builtin's record. The second is the code object, or `NIL` for a builtin.

use super::{Header, Kind, PROCEDURE_TAG, Raw, Value, view};
use crate::diagnostic::Result;
use crate::heap::Heap;

view! {
    /// Anything that can be called.
    Procedure
}

/// A dialect's place in its engine.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct DialectId(pub(crate) u8);

impl DialectId {
    /// The engine's own procedures, which call and are called with nothing translated.
    pub const CORE: DialectId = DialectId(0);
    /// Host functions, and the host as a caller.
    pub const HOST: DialectId = DialectId(1);
    pub(crate) const COUNT: usize = 16;

    /// The id as a value, to mark what a dialect owns.
    pub fn to_value(self) -> Value {
        Value::int(self.0.into())
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        usize::from(self.0) % Self::COUNT
    }
}

/// How many arguments a procedure takes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Arity {
    pub min: usize,
    /// `None` if there is no most.
    pub max: Option<usize>,
}

impl Arity {
    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        count >= self.min && self.max.is_none_or(|max| count <= max)
    }

    /// As in "at least 2 arguments", for the noun "argument".
    pub fn describe(self, noun: &str) -> String {
        let plural = if self.max.unwrap_or(self.min) == 1 { "" } else { "s" };
        match self.max {
            Some(max) if max == self.min => format!("{max} {noun}{plural}"),
            Some(max) if self.min == 0 => format!("at most {max} {noun}{plural}"),
            Some(max) => format!("{} to {max} {noun}s", self.min),
            None => format!("at least {} {noun}{plural}", self.min),
        }
    }

    /// The message for a call with a count that it does not accept.
    pub fn refusal(self, name: &str, given: usize) -> String {
        format!("{name} takes {}, but got {given}", self.describe("argument"))
    }
}

/// An argument count and a calling convention, which a call checks with one comparison.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Signature(pub u16);

impl Signature {
    /// The signature of procedures that no call enters unchecked.
    pub const GENERAL: Signature = Signature(u16::MAX);
    /// The most arguments that one call instruction passes.
    pub const MAX_COUNT: usize = 255;

    pub fn new(family: u8, count: u8) -> Signature {
        Signature(u16::from_le_bytes([count, family]))
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        usize::from(self.0 as u8)
    }

    #[inline(always)]
    pub fn family(self) -> u8 {
        (self.0 >> 8) as u8
    }
}

impl Value {
    #[inline(always)]
    pub fn as_procedure(self) -> Option<Procedure> {
        // SAFETY: the tag was just checked.
        (self.bits().wrapping_sub(PROCEDURE_TAG) & 15 == 0)
            .then(|| Procedure(unsafe { Raw::of(self) }))
    }
}

impl Procedure {
    pub(crate) const ENTRY: usize = 0;
    pub(crate) const CODE: usize = 1;
    pub(crate) const CAPTURED: usize = 2;

    /// # Safety
    /// With a code object, `entry` must be its first instruction, and `signature` and the
    /// captured values must be what that code was verified for. With `NIL`, `entry` must point
    /// to a `&'static Builtin`'s record and the signature must be `GENERAL`.
    pub(crate) unsafe fn new(
        heap: &Heap,
        dialect: DialectId,
        signature: Signature,
        entry: *const (),
        code: Value,
        captured: &[Value],
    ) -> Result<Procedure> {
        let fixed = [Value::index(entry.expose_provenance() >> 1), code];
        let len = Self::CAPTURED + captured.len();
        let raw = heap.filled(Kind::Procedure, len, fixed.iter().chain(captured).copied())?;
        let header = Header { flags: dialect.0, extra: signature.0, ..raw.header() };
        // SAFETY: the object is new, so its header and tag may still change.
        unsafe {
            raw.base().write(header);
            Ok(Procedure(Raw::of(Value::from_bits(raw.value().address() as u64 + PROCEDURE_TAG))))
        }
    }

    #[inline(always)]
    fn words(self) -> *mut Header {
        std::ptr::with_exposed_provenance_mut((self.0.value().bits() - PROCEDURE_TAG) as usize)
    }

    #[inline(always)]
    pub fn dialect(self) -> DialectId {
        // SAFETY: a procedure starts with a header.
        DialectId(unsafe { (*self.words()).flags })
    }

    #[inline(always)]
    pub(crate) fn signature(self) -> Signature {
        // SAFETY: a procedure starts with a header.
        Signature(unsafe { (*self.words()).extra })
    }

    #[inline(always)]
    pub(crate) fn entry<T>(self) -> *const T {
        // SAFETY: every procedure has this slot.
        let address = unsafe { *self.words().add(1 + Self::ENTRY).cast::<usize>() };
        std::ptr::with_exposed_provenance(address)
    }

    /// The code object, or `NIL` for a builtin.
    #[inline(always)]
    pub(crate) fn code(self) -> Value {
        // SAFETY: every procedure has this slot.
        unsafe { *self.words().add(1 + Self::CODE).cast() }
    }

    /// The values that it has captured. They do not change once a script can reach it.
    #[inline(always)]
    pub fn captured(&self) -> &[Value] {
        let count = self.0.len() - Self::CAPTURED;
        // SAFETY: the slots are inside the object, which lives while Rust holds it.
        unsafe { std::slice::from_raw_parts(self.0.slots().add(Self::CAPTURED), count) }
    }
}
