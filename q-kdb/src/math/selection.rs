//! What flags select: `where`, and the vector conditional.

use q_core::raw::kernel::{CHUNK, ELEMENTS_PER_STEP, count_flags, flag_positions, keep_flagged};

use super::binary::{cast, spread};
use super::operation::Op;
use crate::lanes::{Flat, visit, visit_long_runs};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[WHERE_OF];

/// The positions of the true items of a list, or such keys of a dictionary. Given counts, it
/// repeats each so often.
///
/// ```kdb
/// q)where 00101b
/// 2 4
/// q)where `tea`milk!2 1
/// `tea`tea`milk
/// ```
#[builtin(name = "where")]
fn where_of(cx: &Runtime, x: Value) -> Result<Value> {
    match Dict::of(x) {
        Some(dict) => gather(cx, dict.peek_keys(), selected(cx, dict.peek_values())?.items(cx)),
        None => selected(cx, x).map(Value::from),
    }
}

pub fn selected(cx: &Runtime, x: Value) -> Result<List> {
    match Form::of(x) {
        Form::List(flags) if flags.ty() == Type::Boolean => true_positions(cx, flags),
        Form::List(list) if list.ty().is_integer() || list.is_empty() => {
            repeated_positions(cx, x, &list.wholes(cx)?)
        }
        Form::Atom(atom) if let Some(count) = atom.integer() => repeated_positions(cx, x, &[count]),
        _ => Err(wrong_type(cx, "booleans or counts", x)),
    }
}

pub fn count_true(cx: &Runtime, flags: List) -> Result<usize> {
    let mut total = 0;
    visit(cx, flags, &mut |_, flags| total += count_flags(flags))?;
    Ok(total)
}

fn true_positions(cx: &Runtime, flags: List) -> Result<List> {
    List::make_whole(cx, Type::Long, count_true(cx, flags)?, |out| {
        let mut written = 0;
        visit(cx, flags, &mut |start, flags| {
            written += flag_positions(flags, start as i64, &mut out[written..]);
        })
    })
}

/// `list where flags`, for as many booleans as items, with no list of the positions.
pub fn compress(cx: &Runtime, list: List, flags: List) -> Result<List> {
    fn kept<T: Item>(cx: &Runtime, list: List, flags: List) -> Result<List> {
        let items = list.items::<T>(cx);
        List::make_whole(cx, list.ty(), count_true(cx, flags)?, |out: &mut [T]| {
            let (mut read, mut written) = (0, 0);
            visit_long_runs(cx, flags, &mut |flags| {
                written += keep_flagged(flags, &items[read..], &mut out[written..]);
                read += flags.len();
            })
        })
    }
    Ok(by_width!(list, T => kept::<T>(cx, list, flags))?.in_domain_of(cx, list))
}

fn repeated_positions(cx: &Runtime, x: Value, counts: &[i64]) -> Result<List> {
    let mut total = 0usize;
    for counts in counts.chunks(CHUNK) {
        cx.charge(1 + counts.len() / ELEMENTS_PER_STEP)?;
        for &count in counts {
            let negative = |_| domain(cx, "counts that are not negative", x);
            total = total.saturating_add(usize::try_from(count).map_err(negative)?);
        }
    }
    let (mut next, mut left) = (0, 0);
    List::tabulate(cx, Type::Long, total, |_| {
        while left == 0 {
            (left, next) = (counts[next], next + 1);
        }
        left -= 1;
        Ok(next as i64 - 1)
    })
}

/// `?[condition;x;y]`
pub fn choose(cx: &Runtime, condition: Value, x: Value, y: Value) -> Result<Value> {
    let flags = match Form::of(condition) {
        Form::Atom(Atom::Whole(ty, n)) if ty.is_integer() => return Ok(if n != 0 { x } else { y }),
        Form::List(flags) if matches!(flags.ty(), Type::Boolean | Type::Mixed) => flags,
        Form::Dict(dict) => {
            let values = cx.deeper(|| choose(cx, dict.values(cx), x, y))?;
            return Dict::new(cx, dict.keys(cx), values).map(Value::from);
        }
        _ => return Err(wrong_type(cx, "booleans", condition)),
    };
    let (x, y) = (plain(cx, x)?, plain(cx, y)?);
    let is_misfit = |side: &Value| !Form::of(*side).is_atomic() && count(*side) != flags.len();
    if let Some(misfit) = [x, y].into_iter().find(is_misfit) {
        return Err(wrong_length(flags.len(), count(misfit)));
    }
    match (Flat::of(x), Flat::of(y)) {
        (Some(a), Some(b)) if flags.ty() == Type::Boolean => blend(cx, flags, a, b),
        _ => collect(cx, flags.len(), |at| {
            choose(cx, flags.item(cx, at), item(cx, x, at)?, item(cx, y, at)?)
        }),
    }
}

/// Numbers of two types are first given the wider.
fn blend(cx: &Runtime, flags: List, x: Flat, y: Flat) -> Result<Value> {
    fn picked<T: Item>(cx: &Runtime, flags: &[u8], x: Flat, y: Flat) -> Result<List> {
        let (yes, no) = (spread::<T>(cx, x)?, spread::<T>(cx, y)?);
        List::tabulate(cx, x.ty(), flags.len(), |at| {
            Ok(std::hint::select_unpredictable(flags[at] != 0, yes(at), no(at)))
        })
    }
    if x.ty() == y.ty() {
        return by_width!(x, T => picked::<T>(cx, flags.items(cx), x, y)).map(Value::from);
    }
    let plan = Op::Max.plan(x.ty(), y.ty()).filter(|_| is_numeric(x.ty()) && is_numeric(y.ty()));
    let Some(plan) = plan else {
        return Err(wrong_type(cx, &format!("another {}", x.ty().name()), y.value(cx)));
    };
    let [x, y] = [x, y].map(|side| Flat::numeric(cx, cast(cx, plan.result, side.value(cx))?));
    blend(cx, flags, x?, y?)
}
