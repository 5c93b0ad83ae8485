//! Paying for work and for scratch space that grow with a script's data.

use std::cell::Cell;

use q_core::number::Number;
use q_core::raw::*;

/// What the compiler holds for one part of a form, which is mostly its node of the IR.
pub const FORM_BYTES: usize = 64;

/// Pays for copying or scanning so many elements.
#[inline]
pub fn charge_elements(cx: &Runtime, count: usize) -> Result<()> {
    const PER_STEP: usize = 16;
    if count < PER_STEP { Ok(()) } else { cx.charge(count / PER_STEP) }
}

/// Pays for so many new elements of so many bytes each, before they are made.
#[inline]
pub fn afford(cx: &Runtime, count: usize, bytes_each: usize) -> Result<()> {
    cx.reserve(count.saturating_mul(bytes_each))?;
    charge_elements(cx, count)
}

/// Pays for copying, comparing or hashing a number.
#[inline]
pub fn charge_number(cx: &Runtime, number: &Number) -> Result<()> {
    charge_elements(cx, number.heap_bytes() / size_of::<u64>())
}

/// The same for a value, if it is a number that may be large.
#[inline]
pub fn charge_if_number(cx: &Runtime, value: Value) -> Result<()> {
    if !value.is(const { Kinds::of(&[Kind::Bignum, Kind::Ratio, Kind::Complex]) }) {
        return Ok(());
    }
    value.as_number().map_or(Ok(()), |number| charge_number(cx, &number))
}

/// It has no data, and stands in the heap for the bytes of a [`Scratch`].
static SCRATCH: Class = Class::new("scratch");

/// Counts a builtin's Rust data toward the memory limit, for as long as what it keeps now lasts.
/// Unlike `Runtime::reserve`, it adds up over recursion, and still counts while the builtin waits.
pub struct Scratch {
    owner: Kept,
    used: Cell<usize>,
    /// How much may be used before the heap is told again.
    room: Cell<usize>,
}

impl Scratch {
    pub fn new(cx: &Runtime) -> Scratch {
        const FREE_BYTES: usize = 8 << 10;
        Scratch { owner: cx.keep(Value::NIL), used: Cell::new(0), room: Cell::new(FREE_BYTES) }
    }

    #[inline]
    pub fn grow(&self, cx: &Runtime, bytes: usize) -> Result<()> {
        self.used.set(self.used.get().saturating_add(bytes));
        if self.used.get() <= self.room.get() { Ok(()) } else { self.make_room(cx) }
    }

    #[cold]
    fn make_room(&self, cx: &Runtime) -> Result<()> {
        let owner = cx.get(self.owner).as_object(&SCRATCH);
        let owner = owner.unwrap_or_else(|| cx.object_with(&SCRATCH, [], ()));
        cx.set(self.owner, owner);
        self.room.set(self.used.get().saturating_add(self.used.get() / 8));
        owner.set_data_size(cx, self.room.get())
    }

    pub fn used(&self) -> usize {
        self.used.get()
    }

    /// Lets later data take the room of all that came after [`Scratch::used`] gave this.
    pub fn shrink_to(&self, used: usize) {
        self.used.set(used);
    }
}
