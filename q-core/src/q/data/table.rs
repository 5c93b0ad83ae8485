//! Tables whose keys compare by content.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;

use super::compare::{are_alike_symbols, slots_in_order_of};
use super::copy::{Purpose, deep_copy};
use super::quantity::Quantity;
use super::sequence::{self, Probe, Walk};
use super::*;

/// What marks a table as Q's own, since other dialects hash keys in their own ways.
const BY_CONTENT: Value = Value::NONE;

pub fn new(cx: &Runtime) -> Table {
    cx.table(BY_CONTENT)
}

/// A table of a host's keys and values.
pub fn table_of(cx: &mut Runtime, entries: &[[Value; 2]]) -> Result<Value> {
    let table = new(cx);
    for &[key, value] in entries {
        let key = Key::new(cx, key)?
            .ok_or_else(|| Diagnostic::range("a lazy sequence cannot be a key"))?;
        match key.find(cx, table)? {
            Some(position) => table.set_at(cx, position, value),
            None => table.push(cx, key.hash, key.value, value)?,
        }
    }
    Ok(table.into())
}

pub fn of(value: Value) -> Option<Table> {
    value.as_table().filter(|table| table.test() == BY_CONTENT)
}

/// A key that cannot change, with its hash.
#[derive(Clone, Copy)]
pub struct Key {
    value: Value,
    hash: u64,
}

impl Key {
    /// Gives `None` if lazy elements must be forced first.
    pub fn new(cx: &Runtime, value: Value) -> Result<Option<Key>> {
        let value = known(value)?;
        if let Some(key) = Key::simple(cx, value)? {
            return Ok(Some(key));
        }
        let is_plain =
            !value.is(Kinds::VECTOR.with(Kind::Pair).with(Kind::Record).with(Kind::Deferred));
        let copy = if is_plain { Some(value) } else { deep_copy(cx, value, Purpose::Data)? };
        copy.map(|value| Ok(Key { value, hash: hash(cx, value)? })).transpose()
    }

    /// The key, if the value is a fixnum or a string that is not empty.
    #[inline(always)]
    pub fn simple(cx: &Runtime, value: Value) -> Result<Option<Key>> {
        let hash = match value.as_string() {
            Some(string) if !string.is_empty() => text_hash(cx, &string.text(cx))?,
            _ if value.as_fixnum().is_some() => value.identity_hash(),
            _ => return Ok(None),
        };
        Ok(Some(Key { value, hash }))
    }

    #[inline]
    fn find(self, cx: &Runtime, table: Table) -> Result<Option<usize>> {
        if self.value.as_fixnum().is_some() {
            return Ok(table.find(cx, self.hash, |other| other == self.value));
        }
        let mut error = None;
        let position = table.find(cx, self.hash, |other| {
            other == self.value
                || are_same(cx, self.value, other)
                    .unwrap_or_else(|stop| error.replace(stop).is_none())
        });
        error.map_or(Ok(position), Err)
    }

    #[inline]
    pub fn get(self, cx: &Runtime, table: Table) -> Result<Option<Value>> {
        Ok(self.find(cx, table)?.and_then(|position| table.entry(position)).map(|(_, value)| value))
    }

    /// Adds or changes an entry. `NONE` removes it.
    pub fn set(self, cx: &mut Runtime, table: Table, value: Value) -> Result<()> {
        match (self.find(cx, table)?, value) {
            (Some(position), Value::NONE) => table.remove_at(cx, position),
            (Some(position), _) => table.set_at(cx, position, value),
            (None, Value::NONE) => {}
            // A slice would keep all of its string alive.
            (None, _) => {
                match self.value.as_string().filter(|_| self.value.kind() == Kind::StringSlice) {
                    Some(slice) => {
                        let key = slice.substring(cx, 0..slice.len())?.into();
                        table.push(cx, self.hash, key, value)?;
                    }
                    None => table.push(cx, self.hash, self.value, value)?,
                }
            }
        }
        Ok(())
    }
}

/// Whether two keys have the same content. Numbers of different kinds differ.
fn are_same(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    let mut pending = Vec::new();
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        let is_same = if let (Some(a), Some(b)) = (a.as_string(), b.as_string()) {
            charge(cx, a.len().min(b.len()) / 64)?;
            a.compare(cx, b).is_eq()
        } else if let (Some(a), Some(b)) = (a.as_record(), b.as_record()) {
            let Some(slots) = slots_in_order_of(cx, a, b)? else { return Ok(false) };
            let mut both = slots.into_iter().enumerate().map(|(field, slot)| (a.slot(field), slot));
            both.try_for_each(|both| push(cx, &mut pending, both))?;
            true
        } else if let (Some(a), Some(b)) = (Seq::new(cx, a), Seq::new(cx, b)) {
            cx.charge(1 + a.len().max(b.len()) / 4)?;
            a.iter().zip(b.iter()).try_for_each(|both| push(cx, &mut pending, both))?;
            a.len() == b.len()
        } else if let (Some(a), Some(b)) = (Quantity::of(cx, a), Quantity::of(cx, b)) {
            charge_for_number(cx, a.number)?;
            a.units == b.units && a.number.eqv(b.number)
        } else {
            cx.charge(1)?;
            charge_for_number(cx, a)?;
            a.eqv(b) || are_alike_symbols(cx, a, b)?
        };
        if !is_same {
            return Ok(false);
        }
        next = pending.pop();
    }
    Ok(true)
}

/// Hashes plain data, so that sequences of any kind with the same elements agree.
fn hash(cx: &Runtime, value: Value) -> Result<u64> {
    if let Some(key) = Key::simple(cx, value)? {
        return Ok(key.hash);
    }
    let (mut walk, mut text) = (Walk::new(value), Text::default());
    while sequence::is_sequence(walk.rest) {
        match walk.next(cx)? {
            Probe::Item(item) if let Some(c) = item.as_char() => text.push_char(cx, c)?,
            Probe::End if !text.is_empty() => return text_hash(cx, &text),
            _ => break,
        }
    }
    content_hash(cx, value)
}

#[inline]
fn text_hash(cx: &Runtime, text: &str) -> Result<u64> {
    charge(cx, text.len() / 16)?;
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(text.as_bytes());
    Ok(hasher.finish())
}

/// The hash of a key that is neither a fixnum nor text.
fn content_hash(cx: &Runtime, value: Value) -> Result<u64> {
    let mut hasher = FixedState::default().build_hasher();
    let mut open: Vec<Walk> = Vec::new();
    let mut next = value;
    loop {
        cx.charge(1)?;
        if let Some(string) = next.as_string() {
            charge(cx, string.len() / 16)?;
            string.iter().for_each(|c| hasher.write_u32(c.into()));
        } else if let Some(c) = next.as_char() {
            hasher.write_u32(c.into());
        } else if let Some(symbol) = next.as_symbol() {
            hasher.write(paid_name(cx, symbol)?.as_bytes());
        } else if let Some(record) = next.as_record() {
            // Fields may come in any order.
            let mut hashes =
                (0..record.field_count()).map(|field| shallow_hash(cx, record.slot(field)));
            hasher.write_u64(
                hashes.try_fold(0, |sum, hash| hash.map(|hash| hash.wrapping_add(sum)))?,
            );
        } else if sequence::is_sequence(next) {
            push(cx, &mut open, Walk::new(next))?;
        } else {
            hasher.write_u64(quantity::number_of(next).eqv_hash());
        }
        next = loop {
            let Some(walk) = open.last_mut() else { return Ok(hasher.finish()) };
            match walk.next(cx)? {
                Probe::Item(item) => break item,
                _ => open.pop(),
            };
        };
    }
}

/// A hash of a number or string, and the same for all else.
fn shallow_hash(cx: &Runtime, value: Value) -> Result<u64> {
    match value.as_string().filter(|string| !string.is_empty()) {
        Some(string) => text_hash(cx, &string.text(cx)),
        None if value.is(Kinds::NUMBER) => Ok(value.eqv_hash()),
        None => Ok(0),
    }
}
