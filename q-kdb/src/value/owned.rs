//! Changing values in place, with no reference counts.
//!
//! Invariant: an object is *owned* only if one variable, or one owned container, holds the only
//! reference to it. So whatever hands out such an object [`share`]s it, unless it only lends it
//! to code that keeps nothing. An amend [`claim`]s each level on its way down, which copies those
//! that are not owned.

use q_core::raw::{Heap, Object, Result, Runtime, Value};

use super::list::{LENGTH, MEMORY};
use super::mapping::{KEYS, ROWS, VALUES};
use super::{Attribute, Dict, Form, Item, Layout, List, Table, Type, by_width, memory};

/// The slots that lists, dictionaries and tables share.
pub(super) const FLAGS: usize = 0;
pub(super) const INDEX: usize = 1;

const OWNED: usize = 1;
const ATTRIBUTE: usize = 0b1110;

#[inline]
fn flags(object: Object) -> usize {
    object.get(FLAGS).as_index().unwrap_or(0)
}

fn set_flags(heap: &Heap, object: Object, mask: usize, bits: usize) {
    object.set(heap, FLAGS, Value::index(flags(object) & !mask | bits));
}

pub(super) fn attribute(object: Object) -> Attribute {
    Attribute::ALL[(flags(object) & ATTRIBUTE) >> 1]
}

pub(super) fn set_attribute(heap: &Heap, object: Object, attribute: Attribute) {
    set_flags(heap, object, ATTRIBUTE, (attribute as usize) << 1);
}

#[inline]
fn as_owned(value: Value) -> Option<Object> {
    let object = value.as_any_object()?;
    let is_container =
        List::of(value).is_some() || Dict::of(value).is_some() || Table::of(value).is_some();
    (is_container && flags(object) & OWNED != 0).then_some(object)
}

#[inline]
pub fn is_owned(value: Value) -> bool {
    as_owned(value).is_some()
}

/// Gives a value back, with no part of it owned any more.
#[inline]
pub fn share(heap: &Heap, value: Value) -> Value {
    if as_owned(value).is_some() {
        disown(heap, value);
    }
    value
}

/// It visits only what copies have made, and they have paid for that.
#[cold]
fn disown(heap: &Heap, value: Value) {
    let (mut next, mut pending) = (Some(value), Vec::new());
    while let Some(value) = next.take().or_else(|| pending.pop()) {
        let Some(object) = as_owned(value) else { continue };
        set_flags(heap, object, OWNED, 0);
        match List::of(value) {
            Some(list) if list.ty() == Type::Mixed => {
                let items = Value::read(heap, object.get(MEMORY), list.len());
                pending.extend(items.iter().filter(|item| as_owned(**item).is_some()));
            }
            Some(_) => {}
            None => pending.extend([object.get(KEYS), object.get(VALUES)]),
        }
    }
}

/// The value if it is owned or has no parts, and else an owned copy of its top level.
#[inline]
pub fn claim(cx: &Runtime, value: Value) -> Result<Value> {
    if as_owned(value).is_some() { Ok(value) } else { copy(cx, value) }
}

fn copy(cx: &Runtime, value: Value) -> Result<Value> {
    let (copy, attribute) = match Form::of(value) {
        Form::List(list) => {
            let copy = by_width!(list, T => List::from_slice(cx, list.ty(), list.items::<T>(cx)))?;
            (copy.in_domain_of(cx, list).0, list.attribute())
        }
        Form::Dict(dict) => {
            (Dict::unchecked(cx, dict.keys(cx), dict.values(cx)).0, dict.attribute())
        }
        Form::Table(table) => {
            (Table::unchecked(cx, table.names(), table.columns(cx)).0, Attribute::None)
        }
        Form::Atom(_) | Form::Other => return Ok(value),
    };
    set_flags(cx, copy, OWNED | ATTRIBUTE, OWNED | (attribute as usize) << 1);
    Ok(copy.into())
}

/// These need a list that is owned, or that is new and has been seen by no script.
impl List {
    /// Drops what a change may have made untrue.
    #[inline]
    pub fn touch(self, heap: &Heap) {
        if self.attribute() != Attribute::Grouped {
            set_attribute(heap, self.0, Attribute::None);
        }
        self.set_index(heap, Value::NIL);
    }

    pub fn set_attribute(self, heap: &Heap, attribute: Attribute) {
        set_attribute(heap, self.0, attribute);
    }

    /// Panics unless `T` suits the layout.
    #[inline]
    pub fn items_mut<T: bytemuck::Pod>(self, heap: &mut Heap) -> &mut [T] {
        let size = self.len() * size_of::<T>();
        bytemuck::cast_slice_mut(&mut memory::bytes_mut(heap, self.0.get(MEMORY))[..size])
    }

    /// Stores into a general list or a symbol vector. Panics if there is no such index.
    #[inline]
    pub fn set_value(self, heap: &mut Heap, at: usize, value: Value) -> Result<()> {
        self.0.get(MEMORY).as_vector().expect("the list holds values").set(heap, at, value)
    }

    /// Makes sure that `more` items can be added with no allocation.
    pub fn make_room(self, cx: &Runtime, more: usize) -> Result<()> {
        fn moved<T: Item>(cx: &Runtime, list: List, room: usize) -> Result<Value> {
            let items = T::read(cx, list.0.get(MEMORY), list.len());
            cx.charge(1 + items.len() / q_core::raw::kernel::ELEMENTS_PER_STEP)?;
            T::allocate(cx, room, &mut |out| {
                out[..items.len()].copy_from_slice(items);
                Ok(())
            })
        }
        let (needed, memory) = (self.len().saturating_add(more), self.0.get(MEMORY));
        let room = match memory.as_vector() {
            Some(values) => values.len(),
            None => memory::bytes(cx, memory).len() / by_width!(self, T => size_of::<T>()),
        };
        if needed > room {
            let room = needed.max(room.saturating_mul(2)).max(4);
            self.0.set(cx, MEMORY, by_width!(self, T => moved::<T>(cx, self, room))?);
        }
        Ok(())
    }

    /// Adds the items of a list of the same type, or any items to a general list. The room must
    /// have been made.
    pub fn extend(self, heap: &mut Heap, more: List) -> Result<()> {
        let start = self.len();
        self.0.set(heap, LENGTH, Value::index(start + more.len()));
        if self.ty().layout() == Layout::Values {
            return (0..more.len()).try_for_each(|at| {
                let item = more.item(heap, at);
                self.set_value(heap, start + at, item)
            });
        }
        // The two lists cannot be borrowed at once.
        let (width, mut passing) = (by_width!(self, T => size_of::<T>()), [0; 256]);
        let size = more.len() * width;
        for from in (0..size).step_by(passing.len()) {
            let passing = &mut passing[..256.min(size - from)];
            passing
                .copy_from_slice(&memory::bytes(heap, more.0.get(MEMORY))[from..][..passing.len()]);
            let own = memory::bytes_mut(heap, self.0.get(MEMORY));
            own[start * width + from..][..passing.len()].copy_from_slice(passing);
        }
        Ok(())
    }
}

/// These need an owned dictionary. The caller keeps the counts of the two sides equal.
impl Dict {
    pub fn set_keys(self, heap: &Heap, keys: Value) {
        self.0.set(heap, KEYS, keys);
    }

    pub fn set_values(self, heap: &Heap, values: Value) {
        self.0.set(heap, VALUES, values);
    }
}

/// These need an owned table. The caller keeps the counts of the columns equal.
impl Table {
    /// The list of the columns, now owned.
    pub fn claim_columns(self, cx: &Runtime) -> Result<List> {
        self.0.set(cx, VALUES, claim(cx, self.peek_columns().into())?);
        Ok(self.peek_columns())
    }

    pub fn set_len(self, heap: &Heap, rows: usize) {
        self.0.set(heap, ROWS, Value::index(rows));
    }
}
