//! Paying for work and for scratch space that grow with a script's data.

use std::borrow::Cow;
use std::cell::Cell;

use super::{Kept, Runtime};
use crate::diagnostic::{Result, nearest};
use crate::kernel::ELEMENTS_PER_STEP;
use crate::value::{Class, Kind, Kinds, Object, Symbol, Value};

/// Pays for a pass over so many items or bytes. A short one is part of the step that led to it.
#[inline]
pub fn charge_pass(cx: &Runtime, items: usize) -> Result<()> {
    if items < ELEMENTS_PER_STEP { Ok(()) } else { cx.charge(items / ELEMENTS_PER_STEP) }
}

/// Pays for copying, comparing or hashing a value, if it is a large number.
#[inline]
pub fn charge_for_number(cx: &Runtime, value: Value) -> Result<()> {
    if !value.is(const { Kinds::of(&[Kind::Bignum, Kind::Ratio, Kind::Complex]) }) {
        return Ok(());
    }
    charge_pass(cx, value.as_number().map_or(0, |number| number.heap_bytes() / size_of::<u64>()))
}

/// A symbol's text, paid for as one pass over it.
#[inline]
pub fn name_text(cx: &Runtime, name: Symbol) -> Result<Cow<'_, str>> {
    charge_pass(cx, name.spelling().len())?;
    Ok(name.name(cx))
}

/// The number of pairs in a chain and what ends it, or `None` for a circle. The walk is paid for.
#[inline]
pub fn list_shape(cx: &Runtime, list: Value) -> Result<Option<(usize, Value)>> {
    let (len, end) = list.walk();
    charge_pass(cx, len).map(|()| end.map(|end| (len, end)))
}

/// The length of a proper list. The walk is paid for.
#[inline]
pub fn proper_len(cx: &Runtime, list: Value) -> Result<Option<usize>> {
    Ok(list_shape(cx, list)?.and_then(|(len, end)| end.is_nil().then_some(len)))
}

/// A new object that stands in the heap for Rust data elsewhere, whose size
/// [`Object::set_data_size`] gives it.
pub fn weight(cx: &Runtime) -> Object {
    static WEIGHT: Class = Class::new("weight");
    cx.object_with(&WEIGHT, [], ())
}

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
        let owner = cx.get(self.owner).as_any_object().unwrap_or_else(|| weight(cx));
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

/// [`nearest`], paid for in proportion to all the names.
pub fn nearest_name<'a>(cx: &Runtime, name: &str, known: &'a [String]) -> Result<Option<&'a str>> {
    cx.charge(name.len() / 16 + known.iter().map(|each| 1 + each.len() / 16).sum::<usize>())?;
    Ok(nearest(name, known.iter().map(String::as_str)))
}
