//! Local time and UTC.

use super::atomic::map_leaves;
use super::cast::{Target, cast};
use crate::prelude::*;
use crate::value::calendar::{DAY, SECOND, UNIX_DAYS};

pub const BUILTINS: &[Builtin] = &[LTIME, GTIME];

const SECONDS_PER_DAY: i64 = DAY / SECOND;

/// The local time at each timestamp or datetime in UTC.
#[builtin(name = "ltime")]
fn ltime(cx: &Runtime, x: Value) -> Result<Value> {
    shifted(cx, x, &|utc| offset(cx, utc))
}

/// The time in UTC at each local timestamp or datetime.
///
/// ```kdb
/// q)gtime ltime 2031.07.09D12:00
/// 2031.07.09D12:00:00.000000000
/// ```
#[builtin(name = "gtime")]
fn gtime(cx: &Runtime, x: Value) -> Result<Value> {
    shifted(cx, x, &|local| -offset(cx, local - offset(cx, local)))
}

/// How far local time is ahead, so many seconds after 2000 began.
fn offset(cx: &Runtime, seconds: i64) -> i64 {
    cx.system().zone_at(seconds + UNIX_DAYS * SECONDS_PER_DAY).seconds_east
}

/// Moves each time by the seconds that `shift` gives for it. Dates and months become timestamps.
fn shifted(cx: &Runtime, x: Value, shift: &dyn Fn(i64) -> i64) -> Result<Value> {
    let moved = |time: Value| {
        cx.charge(20)?;
        let time = match Atom::of(time).map(Atom::ty) {
            Some(Type::Date | Type::Month) => cast(cx, Target::Type(Type::Timestamp), time)?,
            _ => time,
        };
        let atom = match Atom::of(time) {
            Some(Atom::Whole(Type::Timestamp, n)) if n.unsigned_abs() >= i64::MAX as u64 => {
                return Ok(time);
            }
            Some(Atom::Whole(ty @ Type::Timestamp, n)) => {
                Atom::Whole(ty, n.saturating_add(shift(n.div_euclid(SECOND)) * SECOND))
            }
            Some(Atom::Float(ty @ Type::Datetime, days)) => {
                let seconds = shift(calendar::milliseconds(days).div_euclid(1000));
                Atom::Float(ty, days + seconds as f64 / SECONDS_PER_DAY as f64)
            }
            _ => return Err(wrong_type(cx, "a timestamp or a datetime", time)),
        };
        Ok(atom.value(cx))
    };
    map_leaves(cx, x, &|leaf| match List::of(leaf) {
        Some(list) if list.is_empty() => Ok(leaf),
        Some(list) => collect(cx, list.len(), |at| moved(list.item(cx, at))),
        None => moved(leaf),
    })
}
