//! Which rows of one table belong to the rows of another. `lib/tables.q` makes joins of that.

use std::borrow::Cow;
use std::ops::Range;

use q_core::raw::kernel::CHUNK;

use super::schema::{picked, without};
use crate::error::advised;
use crate::order::{Lookup, classify, grade, ranks};
use crate::prelude::*;
use crate::structure;

pub const BUILTINS: &[Builtin] = &[MATCHING, LATEST, WINDOWS];

/// For each row of a table, the position of its key in a keyed table, or else that one's count. If
/// that is sorted it steps, as it does when it is indexed.
#[builtin(name = ".lib.matching")]
fn matching(cx: &Runtime, table: Value, keyed: Value) -> Result<Value> {
    let tables = Dict::of(keyed).and_then(|dict| dict.tables(cx));
    let (keys, _) = tables.ok_or_else(|| {
        advised(wrong_type(cx, "a keyed table", keyed), "`xkey` gives a table keys")
    })?;
    let sought = picked(cx, keys.names(), unkeyed(cx, table)?.0)?;
    if Dict::expect(cx, keyed)?.attribute() == Attribute::Sorted {
        return latest(cx, sought.into(), keys.into());
    }
    let lookup = Lookup { cx, whole: keys.into(), is_keys: true, is_strict: true };
    lookup.positions(sought.into()).map(Value::from)
}

/// For each row of `left`, the last row of `right` that agrees in all columns but the last, and is
/// no later in that; or else the count of `right`.
#[builtin(name = ".lib.latest")]
fn latest(cx: &Runtime, left: Value, right: Value) -> Result<Value> {
    let (left, right) = (Table::expect(cx, left)?, Table::expect(cx, right)?);
    let [own, others] = numbered(cx, time_column(cx, right)?, time_column(cx, left)?)?;
    let history = History::new(cx, right, own)?;
    let times = history.comparable(cx, others)?;
    cx.reserve(history.spans.len().saturating_mul(size_of::<Cursor>()))?;
    let start = |span: &Range<usize>| Cursor { from: 0, until: 0, row: 0, passed: span.start };
    let mut cursors = Vec::from_iter(history.spans.iter().map(start));
    let absent = right.len() as i64;
    let rows = List::make_whole(cx, Type::Long, left.len(), |out: &mut [i64]| {
        history.each_series(cx, left, &mut |start, series| {
            cx.charge(series.len())?;
            for ((out, &series), &time) in out[start..].iter_mut().zip(series).zip(&times[start..])
            {
                *out = match cursors.get_mut(series as usize) {
                    Some(cursor) if (cursor.from <= time) & (time < cursor.until) => cursor.row,
                    Some(cursor) => history.seek(series as usize, cursor, time, absent),
                    None => absent,
                };
            }
            Ok(())
        })
    });
    rows.map(Value::from)
}

/// The rows of `right` that agree with each row of `left` in all columns but the last, and in that
/// lie between it and its item of `ends`. With `prevails`, a window starts with the last row that
/// is no later than its start. It gives an order of the rows, and each window's start and count there.
#[builtin(name = ".lib.windows")]
fn windows(cx: &Runtime, left: Value, ends: Value, right: Value, prevails: Value) -> Result<Value> {
    let (left, right) = (Table::expect(cx, left)?, Table::expect(cx, right)?);
    let history = History::new(cx, right, time_column(cx, right)?)?;
    let begins = history.comparable(cx, time_column(cx, left)?)?;
    let ends = history.comparable(cx, List::expect(cx, ends)?)?;
    if ends.len() != left.len() {
        return Err(wrong_length(left.len(), ends.len()));
    }
    cx.reserve(left.len().saturating_mul(2 * size_of::<i64>()))?;
    let (mut starts, mut counts) = (vec![0; left.len()], vec![0; left.len()]);
    history.each_series(cx, left, &mut |start, series| {
        cx.charge(4 * series.len())?;
        for (&series, row) in series.iter().zip(start..) {
            let Some(span) = history.spans.get(series as usize) else { continue };
            let times = &history.times[span.clone()];
            let first = match prevails {
                Value::TRUE => times.partition_point(|&own| own <= begins[row]).saturating_sub(1),
                _ => times.partition_point(|&own| own < begins[row]),
            };
            let end = times.partition_point(|&own| own <= ends[row]);
            starts[row] = (span.start + first) as i64;
            counts[row] = end.saturating_sub(first) as i64;
        }
        Ok(())
    })?;
    let lists = [&history.rows, &starts, &counts];
    let list = |at: usize| List::from_slice(cx, Type::Long, lists[at]).map(Value::from);
    List::tabulate(cx, Type::Mixed, lists.len(), list).map(Value::from)
}

/// A table's rows as series in time, one for each distinct row of the columns before the last.
struct History {
    /// The key of each series, unless there is only the column of times.
    keys: Option<Value>,
    /// Where each series is in `rows` and `times`.
    spans: Vec<Range<usize>>,
    rows: Vec<i64>,
    /// They ascend within a series.
    times: Vec<i64>,
    ty: Type,
}

/// Where the last search of a series ended: `row` is the answer from one time until another.
struct Cursor {
    from: i64,
    until: i64,
    row: i64,
    /// The place after the row's.
    passed: usize,
}

impl History {
    /// `column` has the time of each row.
    fn new(cx: &Runtime, table: Table, column: List) -> Result<History> {
        let all = ordinals(cx, column)?;
        cx.reserve(table.len().saturating_mul(4 * size_of::<i64>()))?;
        cx.charge(1 + table.len())?;
        let (keys, spans, mut rows) = match key_columns(cx, table)? {
            Some(keys) => {
                let classes = classify(cx, keys)?;
                let members = classes.members(cx)?;
                let spans = (0..classes.firsts.len()).map(|class| members.span(class)).collect();
                (Some(gather(cx, keys, &classes.firsts)?), spans, members.all().to_vec())
            }
            None => {
                let whole = std::iter::once(0..table.len());
                (None, Vec::from_iter(whole), Vec::from_iter(0..table.len() as i64))
            }
        };
        let mut times = Vec::from_iter(rows.iter().map(|&row| all[row as usize]));
        for span in &spans {
            let (rows, times) = (&mut rows[span.clone()], &mut times[span.clone()]);
            if !times.is_sorted() {
                let order = grade(cx, List::from_slice(cx, Type::Long, times)?.into(), false)?;
                let sorted =
                    Vec::from_iter(order.items::<i64>(cx).iter().map(|&at| rows[at as usize]));
                rows.copy_from_slice(&sorted);
                times.iter_mut().zip(sorted).for_each(|(time, row)| *time = all[row as usize]);
            }
        }
        Ok(History { keys, spans, rows, times, ty: column.ty() })
    }

    /// Times that can be compared with its own.
    fn comparable<'a>(&self, cx: &'a Runtime, times: List) -> Result<Cow<'a, [i64]>> {
        let are_alike = times.ty() == self.ty || times.ty().is_integer() && self.ty.is_integer();
        if !are_alike && !times.is_empty() && !self.rows.is_empty() {
            return Err(wrong_type(cx, &format!("times of type {}", self.ty.name()), times.into()));
        }
        ordinals(cx, times)
    }

    /// Visits the series of each row of a table, a chunk at a time. A number out of range is none.
    fn each_series(
        &self,
        cx: &Runtime,
        table: Table,
        visit: &mut dyn FnMut(usize, &[u32]) -> Result<()>,
    ) -> Result<()> {
        match self.keys.zip(key_columns(cx, table)?) {
            Some((whole, sought)) => {
                Lookup { cx, whole, is_keys: false, is_strict: true }.each(sought, visit)
            }
            None => (0..table.len())
                .step_by(CHUNK)
                .try_for_each(|start| visit(start, &[0; CHUNK][..CHUNK.min(table.len() - start)])),
        }
    }

    /// Moves a cursor to a time, and gives its row. Going forward it gallops, so that times which
    /// ascend cost little more than a merge.
    fn seek(&self, series: usize, cursor: &mut Cursor, time: i64, absent: i64) -> i64 {
        let (span, times) = (&self.spans[series], &self.times[..]);
        let (mut low, mut high) = (span.start, cursor.passed);
        let mut stride = 1;
        while high < span.end && times[high] <= time {
            (low, high) = (high + 1, span.end.min(high + stride));
            stride *= 2;
        }
        let passed = low + times[low..high].partition_point(|&own| own <= time);
        let (from, row) = match passed.checked_sub(1).filter(|_| passed > span.start) {
            Some(at) => (times[at], self.rows[at]),
            None => (i64::MIN, absent),
        };
        let until = if passed < span.end { times[passed] } else { i64::MAX };
        *cursor = Cursor { from, until, row, passed };
        row
    }
}

fn time_column(cx: &Runtime, table: Table) -> Result<List> {
    let last =
        table.width().checked_sub(1).ok_or_else(|| signal("length", "no column is named"))?;
    List::expect(cx, plain(cx, table.column(cx, last))?)
}

/// The table of all the columns but the last, if there are any.
fn key_columns(cx: &Runtime, table: Table) -> Result<Option<Value>> {
    let last = table.names().iter(cx).next_back();
    let keys = without(cx, table, last.as_slice())?;
    Ok((keys.width() > 0).then(|| keys.into()))
}

/// A history's times and those sought in it, as numbers. Symbols, guids and the items of general
/// lists become their ranks, in which one that is sought comes after its equals in the history.
fn numbered(cx: &Runtime, own: List, sought: List) -> Result<[List; 2]> {
    let both = [own, sought];
    if both.iter().all(|list| is_numeric(list.ty()) || list.is_empty()) {
        return Ok(both);
    }
    if own.ty() != sought.ty() && !own.is_empty() && !sought.is_empty() {
        return Err(wrong_type(cx, "last columns of one type", sought.into()));
    }
    let all = ranks(cx, structure::join(cx, own.into(), sought.into())?)?;
    let (own, sought) = all.items::<i64>(cx).split_at(own.len());
    Ok([List::from_slice(cx, Type::Long, own)?, List::from_slice(cx, Type::Long, sought)?])
}

/// Longs in the same order as some numbers or times.
fn ordinals(cx: &Runtime, times: List) -> Result<Cow<'_, [i64]>> {
    if times.is_empty() {
        return Ok(Cow::Borrowed(&[]));
    }
    if !times.ty().is_fractional() {
        return times.wholes(cx);
    }
    let floats = times.floats(cx)?;
    let ordinal = |x: f64| match x.abs().to_bits() as i64 {
        _ if x.is_nan() => NULL,
        size if x < 0.0 => -size,
        size => size,
    };
    let all = List::tabulate(cx, Type::Long, floats.len(), |at| Ok(ordinal(floats[at])))?;
    Ok(Cow::Borrowed(all.items(cx)))
}
