//! The rows that a query wants from a column, found through its attribute with no scan.
//!
//! Each function gives a long vector that ascends, or `None` if the column must be scanned.

use std::cmp::Ordering;
use std::ops::Range;

use q_core::raw::kernel::ABSENT;

use super::index::Index;
use super::lookup::{Lookup, count_below, is_ordered};
use super::words::{are_comparable, is_exact};
use crate::prelude::*;

/// `where column in items`
pub fn rows_among(cx: &Runtime, column: List, items: List) -> Result<Option<List>> {
    let is_named = column.ty() == Type::Enum && items.ty() == Type::Symbol;
    let is_worthwhile = items.len() <= 1 + column.len() / 16;
    if !(is_named || suits(column, items)) || !is_worthwhile {
        return Ok(None);
    }
    let is_hashed = !matches!(column.attribute(), Attribute::None | Attribute::Sorted);
    if !(is_ordered(column) || is_hashed && Index::is_due(column.into(), 0)) {
        Index::note_scan(cx, column.into(), 1);
        return Ok(None);
    }
    cx.reserve(items.len().saturating_mul(size_of::<Range<usize>>()))?;
    let mut firsts = Vec::new();
    let lookup = Lookup { cx, whole: column.into(), is_keys: false, is_strict: true };
    lookup.each(items.into(), &mut |_, found| {
        firsts.extend(found.iter().filter(|at| **at != ABSENT));
        Ok(())
    })?;
    firsts.sort_unstable();
    firsts.dedup();
    if is_hashed {
        let rows = Index::occurrences(cx, column, &firsts)?;
        return List::from_slice(cx, Type::Long, &rows).map(Some);
    }
    let run = |&first: &u32| {
        let atom = Atom::expect(cx, column.peek(cx, first as usize))?;
        Ok(first as usize..count_below(cx, column, atom, Ordering::Greater)?)
    };
    listed(cx, &firsts.iter().map(run).collect::<Result<Vec<_>>>()?).map(Some)
}

/// `where column within bounds`
pub fn rows_within(cx: &Runtime, column: List, bounds: List) -> Result<Option<List>> {
    if !is_ordered(column) || !suits(column, bounds) || bounds.len() != 2 {
        return Ok(None);
    }
    let edge = |at, bound| count_below(cx, column, Atom::expect(cx, bounds.peek(cx, at))?, bound);
    let run = edge(0, Ordering::Equal)?..edge(1, Ordering::Greater)?;
    listed(cx, &[run]).map(Some)
}

/// Floats do not suit, since `=` and `within` allow them a tolerance.
fn suits(column: List, items: List) -> bool {
    let ty = column.ty();
    is_exact(ty) && !ty.is_fractional() && are_comparable(ty, items.ty())
}

fn listed(cx: &Runtime, runs: &[Range<usize>]) -> Result<List> {
    let mut rows = runs.iter().cloned().flatten();
    let total = runs.iter().map(ExactSizeIterator::len).sum();
    List::tabulate(cx, Type::Long, total, |_| Ok(rows.next().map_or(NULL, |row| row as i64)))
}
