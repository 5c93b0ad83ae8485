//! How atomic functions reach through general lists, dictionaries and tables.

use super::binary::{binary, cast};
use super::operation::Op;
use super::unary::neg;
use crate::lanes::Flat;
use crate::order;
use crate::prelude::*;
use crate::structure;

/// An operation on two values, of which one at least is no plain atom or vector.
pub fn pairs(cx: &Runtime, op: Op, x: Value, y: Value) -> Result<Value> {
    let is_flat = |value| Flat::of(value).is_some();
    let (x, y) = (plain(cx, x)?, plain(cx, y)?);
    let on_left = || parts(cx, x, &mut |x| binary(cx, op, x, y));
    let on_right = || parts(cx, y, &mut |y| binary(cx, op, x, y));
    match (Form::of(x), Form::of(y)) {
        _ if is_flat(x) && is_flat(y) => binary(cx, op, x, y),
        (Form::Other, _) => Err(wrong_type(cx, "data", x)),
        (_, Form::Other) => Err(wrong_type(cx, "data", y)),
        (Form::Dict(a), Form::Dict(b)) if a.is_keyed_table() == b.is_keyed_table() => {
            cx.deeper(|| by_key(cx, op, a, b)).map(Value::from)
        }
        (Form::Dict(a), _) if a.is_keyed_table() => on_left(),
        (_, Form::Dict(b)) if b.is_keyed_table() => on_right(),
        (Form::Table(_), Form::Table(_)) if count(x) != count(y) => {
            Err(wrong_length(count(x), count(y)))
        }
        (Form::Table(_), Form::Table(_) | Form::Dict(_)) | (Form::Dict(_), Form::Table(_)) => {
            let columns = cx.deeper(|| by_key(cx, op, by_name(cx, x)?, by_name(cx, y)?))?;
            structure::flip(cx, columns.into())
        }
        (Form::Dict(_), _) | (_, Form::Atom(_)) => on_left(),
        (_, Form::Dict(_)) | (Form::Atom(_), _) => on_right(),
        _ if count(x) != count(y) => Err(wrong_length(count(x), count(y))),
        (Form::Table(_), _) if is_flat(y) => on_left(),
        (_, Form::Table(_)) if is_flat(x) => on_right(),
        _ => collect(cx, count(x), |at| binary(cx, op, item(cx, x, at)?, item(cx, y, at)?)),
    }
}

/// A dictionary itself, or that of a table's columns.
fn by_name(cx: &Runtime, x: Value) -> Result<Dict> {
    match Table::of(x) {
        Some(table) => Dict::new(cx, table.names(), table.columns(cx)),
        None => Dict::expect(cx, x),
    }
}

/// The result has the left keys, and then those that only the right has.
fn by_key(cx: &Runtime, op: Op, x: Dict, y: Dict) -> Result<Dict> {
    if same(cx, x.peek_keys(), y.peek_keys(), false)? {
        return Dict::new(cx, x.keys(cx), binary(cx, op, x.peek_values(), y.peek_values())?);
    }
    let found = order::positions(cx, x.peek_keys(), y.peek_keys())?;
    let union = Union::new(cx, x.len(), found.items(cx))?;
    let added = gather(cx, y.peek_keys(), &union.right[x.len()..])?;
    let keys = if count(added) == 0 { x.keys(cx) } else { structure::join(cx, x.keys(cx), added)? };
    Dict::new(cx, keys, union.merge(cx, op, x.values(cx), y.values(cx))?)
}

/// For each key of two dictionaries together, its position in each, or [`NULL`].
struct Union {
    left: Vec<i64>,
    right: Vec<i64>,
}

impl Union {
    /// `found` has the position of each right key among the `len` left ones, or else `len`.
    fn new(cx: &Runtime, len: usize, found: &[i64]) -> Result<Union> {
        cx.reserve((len + found.len()).saturating_mul(6 * size_of::<i64>()))?;
        cx.charge(1 + len + found.len())?;
        let (mut left, mut right) = (Vec::from_iter(0..len as i64), vec![NULL; len]);
        for (&place, at) in found.iter().zip(0..) {
            if place as usize >= len {
                left.push(NULL);
                right.push(at);
            } else if right[place as usize] == NULL {
                right[place as usize] = at;
            }
        }
        Ok(Union { left, right })
    }

    /// An operator lets a value with no partner through. All else pairs it with a null.
    fn merge(&self, cx: &Runtime, op: Op, x: Value, y: Value) -> Result<Value> {
        if !matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide) && !op.is_choice() {
            return binary(cx, op, gather(cx, x, &self.left)?, gather(cx, y, &self.right)?);
        }
        match (Table::of(x), Table::of(y)) {
            (Some(x), Some(y)) => self.merge_columns(cx, op, x, y),
            _ => self.merge_items(cx, op, plain(cx, x)?, plain(cx, y)?),
        }
    }

    fn merge_columns(&self, cx: &Runtime, op: Op, x: Table, y: Table) -> Result<Value> {
        let (mut names, mut columns) = (Vec::from_iter(x.names().names(cx)), Vec::new());
        for (at, &name) in names.iter().enumerate() {
            cx.charge(1)?;
            columns.push(match y.named(cx, name)? {
                Some(other) => cx.deeper(|| self.merge(cx, op, x.column(cx, at), other))?,
                None => gather(cx, x.column(cx, at), &self.left)?,
            });
        }
        for (at, name) in y.names().names(cx).enumerate() {
            if x.position(cx, name)?.is_none() {
                names.push(name);
                columns.push(alone_on_right(cx, op, gather(cx, y.column(cx, at), &self.right)?)?);
            }
        }
        Table::new(cx, List::symbols(cx, &names)?, &columns).map(Value::from)
    }

    fn merge_items(&self, cx: &Runtime, op: Op, x: Value, y: Value) -> Result<Value> {
        let [mut lefts, mut rights, mut lone_lefts, mut lone_rights] = [const { Vec::new() }; 4];
        for (&left, &right) in self.left.iter().zip(&self.right) {
            match (left, right) {
                (_, NULL) => lone_lefts.push(left),
                (NULL, _) => lone_rights.push(right),
                _ => _ = (lefts.push(left), rights.push(right)),
            }
        }
        let paired = binary(cx, op, gather(cx, x, &lefts)?, gather(cx, y, &rights)?)?;
        let lone_left = promoted(cx, gather(cx, x, &lone_lefts)?, paired)?;
        let lone_right = alone_on_right(cx, op, gather(cx, y, &lone_rights)?)?;
        let mut pieces = vec![paired, lone_left, promoted(cx, lone_right, paired)?];
        pieces.retain(|piece| count(*piece) > 0);
        if pieces.is_empty() {
            return Ok(paired);
        }
        let mut next = [0, lefts.len(), lefts.len() + lone_lefts.len()];
        let order = self.left.iter().zip(&self.right).map(|(&left, &right)| {
            let piece = usize::from(right == NULL) + 2 * usize::from(left == NULL);
            next[piece] += 1;
            next[piece] as i64 - 1
        });
        gather(cx, structure::join_all(cx, &pieces)?, &Vec::from_iter(order))
    }
}

fn alone_on_right(cx: &Runtime, op: Op, y: Value) -> Result<Value> {
    if op == Op::Subtract && count(y) > 0 { neg(cx, y) } else { Ok(y) }
}

/// A vector of plain numbers, with the type of a numeric model. Anything else is given back.
fn promoted(cx: &Runtime, x: Value, model: Value) -> Result<Value> {
    match (Flat::of(x).map(Flat::ty), Flat::of(model).map(Flat::ty)) {
        (Some(own), Some(ty)) if own != ty && own <= Type::Float && is_numeric(ty) => {
            cast(cx, ty, x)
        }
        _ => Ok(x),
    }
}
