//! Rows in groups, and the ways between a value for each row and one for each group.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use q_core::raw::kernel::{CHUNK, ELEMENTS_PER_STEP};

use super::tree::repeated;
use crate::order::{Classes, Members, classify};
use crate::prelude::*;
use crate::{math, structure};

/// Joins parts, each of which is a list of its size, or one item to repeat so often.
pub fn joined(cx: &Runtime, parts: &[Value], size: &dyn Fn(usize) -> usize) -> Result<Value> {
    let lists = List::tabulate(cx, Type::Mixed, parts.len(), |at| match (parts[at], size(at)) {
        (part, size) if !is_listlike(part) => repeated(cx, part, size),
        (part, size) if count(part) == size => Ok(part),
        (part, size) => Err(wrong_length(size, count(part))),
    })?;
    structure::join_all(cx, lists.items(cx))
}

/// Adds to a kept buffer.
pub fn push(cx: &Runtime, buffer: Kept, value: Value) -> Result<()> {
    cx.get(buffer).as_buffer().expect("it is a buffer").push(cx, value)
}

pub fn pushed(cx: &Runtime, buffer: Kept) -> Result<Vec<Value>> {
    let buffer = cx.get(buffer).as_buffer().expect("it is a buffer");
    cx.reserve(buffer.len().saturating_mul(size_of::<Value>()))?;
    Ok(buffer.iter().collect())
}

/// They are in the order of their first rows.
pub struct Groups {
    classes: Classes,
    members: OnceLock<Members>,
    is_counted: AtomicBool,
}

impl Groups {
    /// By the items of a list or the rows of a table.
    pub fn new(cx: &Runtime, keys: Value) -> Result<Groups> {
        Ok(Groups {
            classes: classify(cx, keys)?,
            members: OnceLock::new(),
            is_counted: false.into(),
        })
    }

    /// Counts their memory until the running builtin ends. It must come before any script runs, for
    /// that may group again, to any depth.
    pub fn count_memory(&self, cx: &Runtime) -> Result<()> {
        if self.is_counted.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        let weight = q_core::raw::weight(cx);
        cx.keep(weight);
        weight.set_data_size(cx, self.classes.bytes_with_members())
    }

    pub fn len(&self) -> usize {
        self.classes.firsts.len()
    }

    pub fn rows(&self) -> usize {
        self.classes.of_items.len()
    }

    pub fn members(&self, cx: &Runtime) -> Result<&Members> {
        match self.members.get() {
            Some(members) => Ok(members),
            None => self.classes.members(cx).map(|members| self.members.get_or_init(|| members)),
        }
    }

    /// The first item of each group.
    pub fn firsts(&self, cx: &Runtime, items: Value) -> Result<Value> {
        gather(cx, items, &self.classes.firsts)
    }

    pub fn lasts(&self, cx: &Runtime, items: Value) -> Result<Value> {
        let lasts = self.aggregate(cx, "last", &[items])?;
        lasts.ok_or_else(|| wrong_length(self.rows(), count(items)))
    }

    /// A keyword's result for each group of its arguments' items, if a kernel can give them all.
    pub fn aggregate(
        &self,
        cx: &Runtime,
        name: &str,
        arguments: &[Value],
    ) -> Result<Option<Value>> {
        match (name, arguments) {
            ("first", &[items]) => self.firsts(cx, items).map(Some),
            _ => math::aggregate_groups(cx, name, arguments, &self.classes.of_items, self.len()),
        }
    }

    /// For each row, the item of its group.
    pub fn broadcast(&self, cx: &Runtime, items: Value) -> Result<Value> {
        let groups = &self.classes.of_items[..];
        let places = List::tabulate(cx, Type::Long, groups.len(), |at| Ok(i64::from(groups[at])))?;
        gather(cx, items, places.items(cx))
    }

    /// For each group, the list of its items.
    pub fn split(&self, cx: &Runtime, items: Value) -> Result<Value> {
        let members = self.members(cx)?;
        let part = |group| cx.charge(4).and_then(|()| gather(cx, items, members.of(group)));
        List::tabulate(cx, Type::Mixed, self.len(), part).map(Value::from)
    }

    /// An item for each row, from each group's result: one item for all its rows, or a list of
    /// one for each.
    pub fn spread(&self, cx: &Runtime, results: &[Value], are_single: bool) -> Result<Value> {
        if are_single || !results.iter().any(|result| is_listlike(*result)) {
            return self.broadcast(cx, narrow(cx, results)?);
        }
        let members = self.members(cx)?;
        let items = joined(cx, results, &|group| members.span(group).len())?;
        scatter(cx, items, members.all(), self.rows())
    }
}

/// A list of `len` items, which has these at these rows and nulls elsewhere.
pub fn scatter(cx: &Runtime, items: Value, rows: &[i64], len: usize) -> Result<Value> {
    let places = List::make_whole(cx, Type::Long, len, |out: &mut [i64]| {
        cx.charge(1 + len / ELEMENTS_PER_STEP)?;
        out.fill(NULL);
        for (chunk, start) in rows.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
            cx.charge(1 + chunk.len() / ELEMENTS_PER_STEP)?;
            chunk.iter().zip(start..).for_each(|(&row, at)| out[row as usize] = at);
        }
        Ok(())
    })?;
    gather(cx, items, places.items(cx))
}
