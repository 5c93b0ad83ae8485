//! Structural equality, for data of any depth and with any cycles.
//!
//! Two lists that meet are taken to be equal, and merged into one set, until a difference shows.
//! No list is therefore walked twice, however often it is shared.

use std::cmp::Ordering;

use foldhash::HashMap;
use q_core::raw::number::Integer;
use q_core::raw::{Result, Runtime, Value};

use super::data::{BYTES_PER_STEP, Lambda, List};

/// About what a list costs in the sets and on the stack, with room for both to double.
const BYTES_PER_LIST: usize = 64;

pub fn order(cx: &Runtime, a: &Integer, b: &Integer) -> Result<Ordering> {
    match (a, b) {
        // Unlike a comparison, a subtraction pays for the digits that it reads.
        (Integer::Big(_), Integer::Big(_)) => Ok(a.sub(cx, b)?.sign()),
        _ => Ok(a.cmp(b)),
    }
}

pub fn equal(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    let mut comparison = Comparison { cx, leaders: HashMap::default(), pending: Vec::new() };
    if !comparison.may_be_equal(a, b)? {
        return Ok(false);
    }
    while let Some((a, b)) = comparison.pending.pop() {
        for (a, b) in a.items().iter().zip(b.items().iter()) {
            cx.charge(1)?;
            if !comparison.may_be_equal(a, b)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

struct Comparison<'a> {
    cx: &'a Runtime,
    /// For each list that has been merged, one that is nearer the leader of its set.
    leaders: HashMap<Value, Value>,
    /// Lists of one length whose items are yet to be compared.
    pending: Vec<(List, List)>,
}

impl Comparison<'_> {
    /// Compares all but the items of lists.
    fn may_be_equal(&mut self, a: Value, b: Value) -> Result<bool> {
        if a == b || !a.is_pointer() || !b.is_pointer() {
            Ok(a == b)
        } else if let Some((a, b)) = List::of(a).zip(List::of(b)) {
            self.merge(a, b)
        } else if let Some((a, b)) = Lambda::behind(a).zip(Lambda::behind(b)) {
            Ok(self.merge(a.parameters(), b.parameters())? && self.merge(a.body(), b.body())?)
        } else if let Some((a, b)) = a.as_string().zip(b.as_string()) {
            self.cx.charge(1 + a.len().min(b.len()) / BYTES_PER_STEP)?;
            Ok(a.len() == b.len() && a.compare(self.cx, b).is_eq())
        } else if let Some((a, b)) = a.as_integer().zip(b.as_integer()) {
            Ok(order(self.cx, &a, &b)?.is_eq())
        } else {
            Ok(a.eqv(b))
        }
    }

    fn merge(&mut self, a: List, b: List) -> Result<bool> {
        if a.brackets() != b.brackets() || a.items().len() != b.items().len() {
            return Ok(false);
        }
        let leaders = [a, b].map(|list| self.leader(list.into()));
        if leaders[0] != leaders[1] && !a.items().is_empty() {
            self.cx.reserve(self.leaders.len() * BYTES_PER_LIST)?;
            self.leaders.insert(leaders[0], leaders[1]);
            self.pending.push((a, b));
        }
        Ok(true)
    }

    /// It shortens the way as it goes.
    fn leader(&mut self, mut list: Value) -> Value {
        while let Some(&next) = self.leaders.get(&list) {
            let further = self.leaders.get(&next).copied().unwrap_or(next);
            self.leaders.insert(list, further);
            list = further;
        }
        list
    }
}
