//! Drop and cut: `_`.

use super::{integers_of, join, on_both_sides};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[DROP];

/// Drops so many items from the front, or from the back if the count is negative; or drops keys,
/// or columns. With positions on the left it cuts there, and with a position or a key on the
/// right it removes that one item.
///
/// ```kdb
/// q)-1_"abc"
/// "ab"
/// q)0 2_"abcde"
/// "ab"
/// "cde"
/// q)10 20 30_1
/// 10 30
/// ```
#[builtin(name = "_")]
fn drop(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    match (Form::of(x), Form::of(y)) {
        (_, Form::List(_) | Form::Table(_) | Form::Dict(_))
            if let Some(dropped) = integer_of(x) =>
        {
            on_both_sides(cx, y, &|items| {
                let (length, fewer) =
                    (count(items), (dropped.unsigned_abs() as usize).min(count(items)));
                slice(cx, items, if dropped < 0 { 0..length - fewer } else { fewer..length })
            })
        }
        (Form::Dict(dict), _) if let Some(at) = super::locate(cx, x, y)? => {
            on_both_sides(cx, dict.into(), &|items| without_item(cx, items, at))
        }
        (Form::List(_) | Form::Table(_), _) if let Some(at) = integer_of(y) => {
            without_item(cx, x, at as usize)
        }
        (Form::Atom(_), Form::Dict(dict)) => without_keys(cx, dict, narrow(cx, &[x])?),
        (Form::List(_) | Form::Table(_), Form::Dict(dict)) => without_keys(cx, dict, x),
        (Form::List(names), Form::Table(_)) if names.ty() == Type::Symbol => {
            super::flip(cx, without_keys(cx, Dict::expect(cx, super::flip(cx, y)?)?, x)?)
        }
        (Form::List(list), Form::List(_) | Form::Table(_))
            if integers_of(x).is_some() || list.is_empty() =>
        {
            cut(cx, list, y)
        }
        _ => Err(signal("type", format!("{} cannot be dropped from {}", cx.show(x), cx.show(y)))),
    }
}

fn without_item(cx: &Runtime, items: Value, at: usize) -> Result<Value> {
    if at >= count(items) {
        return Ok(items);
    }
    join(cx, slice(cx, items, 0..at)?, slice(cx, items, at + 1..count(items))?)
}

fn without_keys(cx: &Runtime, dict: Dict, keys: Value) -> Result<Value> {
    if count(keys) == 0 {
        return Ok(dict.into());
    }
    let kept = super::chosen(cx, dict.keys(cx), keys, false)?;
    on_both_sides(cx, dict.into(), &|items| gather(cx, items, &kept))
}

fn cut(cx: &Runtime, positions: List, items: Value) -> Result<Value> {
    let (starts, length) =
        (if positions.is_empty() { [][..].into() } else { positions.wholes(cx)? }, count(items));
    charge_pass(cx, starts.len())?;
    if !starts.is_sorted() || starts.iter().any(|start| *start as usize > length) {
        return Err(domain(
            cx,
            &format!("ascending positions from 0 to {length}"),
            positions.into(),
        ));
    }
    let end = |part: usize| starts.get(part + 1).map_or(length, |next| *next as usize);
    collect(cx, starts.len(), |part| slice(cx, items, starts[part] as usize..end(part)))
}
