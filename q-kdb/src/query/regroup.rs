//! The keywords that work on groups outside a `by` clause: `fby` and `ungroup`.

use super::groups::{Groups, joined, push, pushed};
use super::scope::apply;
use super::tree::{is_aggregate, keep_items, keyword};
use crate::math;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[FBY, UNGROUP];

/// `(f;data) fby groups` applies `f` to the data of each group, and gives each item its group's
/// result. `data` and `groups` may be tables.
///
/// ```kdb
/// q)(max;4 9 6 2) fby `a`b`a`b
/// 6 9 6 9
/// ```
#[builtin(name = "fby")]
async fn fby(cx: &mut Caller, work: Kept, by: Kept) -> Result<Value> {
    let &[function, data] = &keep_items(cx, List::expect(cx, cx.get(work))?.into())?[..] else {
        return Err(wrong_length(2, count(cx.get(work))));
    };
    let groups = Groups::new(cx, cx.get(by))?;
    if count(cx.get(data)) != groups.rows() {
        return Err(wrong_length(count(cx.get(data)), groups.rows()));
    }
    if let Some(results) = groups.aggregate(cx, &keyword(cx, cx.get(function)), &[cx.get(data)])? {
        return groups.broadcast(cx, results);
    }
    groups.count_memory(cx)?;
    let (results, items) = (cx.keep(cx.buffer()), cx.keep(IDENTITY));
    for group in 0..groups.len() {
        cx.set(items, gather(cx, cx.get(data), groups.members(cx)?.of(group))?);
        let result = apply(cx, &[function, items])?.await?;
        push(cx, results, result)?;
    }
    groups.spread(cx, &pushed(cx, results)?, is_aggregate(cx, cx.get(function)))
}

/// A simple table with a row for each item of the lists in a table's rows. Atoms are repeated.
///
/// ```kdb
/// q)ungroup ([k:`y`x] v:(1 3;enlist 2))
/// k v
/// ---
/// y 1
/// y 3
/// x 2
/// ```
#[builtin(name = "ungroup")]
fn ungroup(cx: &Runtime, table: Value) -> Result<Value> {
    let (table, _) = unkeyed(cx, table)?;
    let nested = |column| List::of_type(column, Type::Mixed);
    let lists = Vec::from_iter(table.columns(cx).iter(cx).filter_map(nested));
    if lists.is_empty() || table.len() == 0 {
        return Ok(table.into());
    }
    let sizes = List::tabulate(cx, Type::Long, table.len(), |row| {
        cx.charge(lists.len())?;
        let mut cells = lists.iter().map(|list| list.peek(cx, row));
        Ok(cells.find(|cell| is_listlike(*cell)).map_or(1, count) as i64)
    })?;
    let (rows, sizes) = (math::selected(cx, sizes.into())?, sizes.items::<i64>(cx));
    let flattened = table.derive(cx, |column| match nested(column) {
        Some(cells) => joined(cx, cells.items(cx), &|row| sizes[row] as usize),
        None => gather(cx, column, rows.items(cx)),
    });
    flattened.map(Value::from)
}
