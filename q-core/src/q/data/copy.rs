//! Copies that later bindings, backtracking and assignments cannot change.

use foldhash::HashMap;

use super::sequence::{self, Probe, Walk};
use super::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A result of `~|@`. Cells and lazy sequences are shared, and unbound variables renewed.
    Result,
    /// Plain stored data, in which nothing is unbound.
    Data,
    /// What another dialect sees: stored data, as far as the value can be made so.
    Export,
}

/// An aggregate whose parts are being copied.
struct Level {
    original: Value,
    parts: Walk,
    /// Where its copied parts start among all those not yet in an aggregate.
    start: usize,
}

/// A deep copy, or `None` if lazy elements must be forced first.
pub fn deep_copy(cx: &Runtime, value: Value, purpose: Purpose) -> Result<Option<Value>> {
    let (mut levels, mut copies) = (Vec::<Level>::new(), Vec::new());
    let mut renewed = HashMap::<Value, Value>::default();
    let mut descent = Descent::default();
    let mut next = Some(value);
    loop {
        cx.charge(1)?;
        if let Some(value) = next.take() {
            let original = match purpose {
                Purpose::Result => logic::follow(value),
                Purpose::Data => file::contents(cx, known(value)?)?,
                Purpose::Export => file::contents(cx, filled(value)?)?,
            };
            match parts(cx, original, purpose)? {
                Some(parts) => {
                    descent.enter(levels.len(), original)?;
                    push(
                        cx,
                        &mut levels,
                        Level { original, parts: Walk::new(parts), start: copies.len() },
                    )?;
                }
                None if purpose == Purpose::Result && logic::is_unbound(original) => {
                    push(
                        cx,
                        &mut copies,
                        *renewed.entry(original).or_insert_with(|| logic::fresh(cx)),
                    )?;
                }
                None => push(cx, &mut copies, original)?,
            }
        }
        let Some(level) = levels.last_mut() else { return Ok(copies.pop()) };
        let is_list = level.original.kind() == Kind::Pair;
        if is_list && level.parts.rest.kind() != Kind::Pair && level.parts.index == 0 {
            // The end of a list is copied as its last part.
            next = Some(level.parts.rest);
            level.parts = Walk::at(Value::NIL, 1);
            continue;
        }
        match level.parts.next(cx)? {
            Probe::Item(part) => next = Some(part),
            Probe::Unknown => return Ok(None),
            Probe::End => {
                let copy = rebuild(cx, level.original, &copies[level.start..], purpose)?;
                copies.truncate(level.start);
                copies.push(copy);
                levels.pop();
            }
        }
    }
}

/// The sequence of a value's parts, if they are to be copied.
fn parts(cx: &Runtime, value: Value, purpose: Purpose) -> Result<Option<Value>> {
    if let Some(record) = value.as_record() {
        charge(cx, record.field_count() / 16)?;
        return Ok(Some(
            cx.vector((0..record.field_count()).map(|field| record.slot(field)))?.into(),
        ));
    }
    if purpose == Purpose::Export && value.as_column().is_some() {
        return Ok(None);
    }
    if purpose != Purpose::Result && value.kind() == Kind::Deferred {
        return match sequence::Extent::of(value).length() {
            Err(_) if purpose == Purpose::Export => Ok(None),
            length => length.map(|_| Some(value)),
        };
    }
    Ok(value.is(Kinds::VECTOR.with(Kind::Pair)).then_some(value))
}

fn rebuild(cx: &Runtime, original: Value, parts: &[Value], purpose: Purpose) -> Result<Value> {
    if let Some(record) = original.as_record() {
        if purpose == Purpose::Result {
            return Ok(cx.record(record.shape(), parts)?.into());
        }
        let fields = Vec::from_iter((0..parts.len()).map(|field| (record.name(field), false)));
        return Ok(cx.record(cx.shape(&fields)?, parts)?.into());
    }
    if let (Kind::Pair, Some((&end, items))) = (original.kind(), parts.split_last()) {
        return Ok(items.iter().rfold(end, |rest, &item| cx.cons(item, rest)));
    }
    if purpose != Purpose::Data && original.as_vector().is_some_and(|vector| !vector.is_frozen()) {
        return Ok(cx.vector(parts.iter().copied())?.into());
    }
    sequence::from_items(cx, parts)
}
