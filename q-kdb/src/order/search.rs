//! Find and `in`: what counts as one item to search for, and the shape of the answer.
//!
//! A list's depth is judged by its first item. What has no more than the depth of the items is
//! sought whole, and anything deeper item by item.

use q_core::raw::kernel::ABSENT;

use super::lookup::Lookup;
use super::words::{are_comparable, peek};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[IS_IN];

/// Whether `x`, or each of its items, is an item of `y`. Floats must be equal exactly.
///
/// ```kdb
/// q)3 8 5 in 5 3
/// 101b
/// q)"to" in ("from";"to")
/// 1b
/// ```
#[builtin(name = "in")]
fn is_in(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    let y = match Form::of(y) {
        Form::Dict(dict) => dict.peek_values(),
        Form::Atom(_) | Form::Other => narrow(cx, &[y])?,
        Form::List(_) | Form::Table(_) => y,
    };
    let (x, y) = as_floats(cx, x, y)?.unwrap_or((x, y));
    Search::new(cx, y, false, Answer::Presence).any(x)
}

/// `x?y`, for a list, a table or a dictionary.
pub fn find(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(dict) => super::index(cx, dict.keys(cx), find(cx, dict.peek_values(), y)?),
        Form::List(_) | Form::Table(_) => Search::new(cx, x, false, Answer::Position).any(y),
        Form::Atom(_) | Form::Other => Err(wrong_type(cx, "a list to search", x)),
    }
}

/// As [`find`], for a dictionary's keys, which keep an index for the next search.
#[inline]
pub fn find_keys(cx: &Runtime, keys: Value, y: Value) -> Result<Value> {
    Search::new(cx, keys, true, Answer::Position).any(y)
}

/// The position of each item of a list or a table among a dictionary's keys, or else their count:
/// a long vector. An item of another type is just absent.
pub fn positions(cx: &Runtime, keys: Value, items: Value) -> Result<List> {
    if let Some(other) = [keys, items].into_iter().find(|side| !is_listlike(*side)) {
        return Err(wrong_type(cx, "a list or a table", other));
    }
    Lookup { cx, whole: keys, is_keys: true, is_strict: false }.positions(items)
}

/// Numbers of different kinds as floats, if `y` has just one: then `in` is as liberal as `=`.
fn as_floats(cx: &Runtime, x: Value, y: Value) -> Result<Option<(Value, Value)>> {
    let is_number = |ty: Type| ty.is_integer() || matches!(ty, Type::Real | Type::Float);
    let Some(y) = List::of(y).filter(|y| y.len() == 1 && is_number(y.ty())) else {
        return Ok(None);
    };
    let differs = |ty: Type| is_number(ty) && !are_comparable(ty, y.ty());
    let floats = |list: List| List::from_floats(cx, Type::Float, &list.floats(cx)?);
    let x = match Form::of(x) {
        Form::Atom(atom) if differs(atom.ty()) => cx.double(atom.float().unwrap_or(f64::NAN)),
        Form::List(list) if differs(list.ty()) => floats(list)?.into(),
        _ => return Ok(None),
    };
    Ok(Some((x, floats(y)?.into())))
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Position,
    Presence,
}

#[derive(Clone, Copy)]
struct Search<'a> {
    lookup: Lookup<'a>,
    answer: Answer,
}

impl<'a> Search<'a> {
    #[inline]
    fn new(cx: &'a Runtime, whole: Value, is_keys: bool, answer: Answer) -> Search<'a> {
        Search { lookup: Lookup { cx, whole, is_keys, is_strict: true }, answer }
    }

    #[inline]
    fn any(self, y: Value) -> Result<Value> {
        match List::of(self.lookup.whole) {
            Some(list) if list.ty() != Type::Mixed && y.as_any_object().is_none() => self.one(y),
            Some(list) => self.in_list(list, y),
            None => self.in_table(Table::expect(self.lookup.cx, self.lookup.whole)?, y),
        }
    }

    fn in_list(self, list: List, y: Value) -> Result<Value> {
        let Lookup { cx, is_keys, .. } = self.lookup;
        let (item_depth, own_depth) = (depth(cx, list.into())? - 1, depth(cx, y)?);
        let is_general = list.ty() == Type::Mixed;
        let has_dicts = is_general && !list.is_empty() && Dict::of(list.peek(cx, 0)).is_some();
        let each = |part| cx.deeper(|| self.any(part));
        match Form::of(y) {
            Form::Dict(dict) if !has_dicts => {
                Dict::new(cx, dict.keys(cx), each(dict.peek_values())?).map(Value::from)
            }
            Form::Table(table) if !is_general => table.derive(cx, each).map(Value::from),
            Form::List(items) if items.is_empty() && items.ty() == Type::Mixed => self.each(y),
            Form::Atom(_) if item_depth > 0 && !is_keys => Ok(self.told(list.len())),
            _ if own_depth <= item_depth => self.one(y),
            Form::List(items) if own_depth > item_depth + 1 && !list.is_empty() => {
                // Find expects lists all through, as the first item is one.
                let skips_atoms = self.answer == Answer::Position && !is_keys;
                self.map(items, &|part| match Atom::of(part) {
                    Some(_) if skips_atoms => Ok(self.told(list.len())),
                    _ => each(part),
                })
            }
            Form::List(items) if is_keys && !is_general && items.ty() == Type::Mixed => {
                charge_pass(cx, items.len())?;
                match items.items::<Value>(cx).iter().any(|item| is_listlike(*item)) {
                    true => self.map(items, &each),
                    false => self.each(y),
                }
            }
            _ => self.each(y),
        }
    }

    /// A row may be a dictionary, a list of its cells, or the cell of a sole column.
    fn in_table(self, table: Table, y: Value) -> Result<Value> {
        let cx = self.lookup.cx;
        let first = (table.width() > 0).then(|| table.peek_columns().peek(cx, 0));
        let cell_depth = match first.filter(|column| count(*column) > 0) {
            Some(column) => Some(depth(cx, column)? - 1),
            None => first.and_then(List::of).filter(|list| list.ty() != Type::Mixed).map(|_| 0),
        };
        let own_depth = depth(cx, y)?;
        let is_cell = match cell_depth {
            Some(cell_depth) => own_depth <= cell_depth,
            None => own_depth == 0 || List::of_type(y, Type::Char).is_some(),
        };
        let found = match Form::of(y) {
            Form::Table(_) => return self.each(y),
            Form::Dict(dict) if dict.is_keyed_table() => {
                return self.each(unkeyed(cx, y)?.0.into());
            }
            Form::Dict(_) => self.lookup.one(y)?,
            _ if is_cell && table.width() == 1 => self.lookup.row(table, &|_| Ok(y))?,
            Form::List(rows) if rows.is_empty() => return self.each(y),
            Form::List(rows) if cell_depth.is_some_and(|cell_depth| own_depth > cell_depth + 1) => {
                return self.map(rows, &|row| cx.deeper(|| self.any(row)));
            }
            Form::List(cells) if cells.len() == table.width() => {
                self.lookup.row(table, &|at| peek(cx, y, at))?
            }
            _ => return Err(wrong_length(table.width(), count(y))),
        };
        Ok(self.told(found))
    }

    #[inline]
    fn one(self, y: Value) -> Result<Value> {
        self.lookup.one(y).map(|at| self.told(at))
    }

    fn each(self, y: Value) -> Result<Value> {
        let answers = match self.answer {
            Answer::Position => self.lookup.positions(y),
            Answer::Presence => List::make_whole(self.lookup.cx, Type::Boolean, count(y), |out| {
                self.lookup.each(y, &mut |start, found| {
                    let pairs = out[start..].iter_mut().zip(found);
                    pairs.for_each(|(out, &at)| *out = u8::from(at != ABSENT));
                    Ok(())
                })
            }),
        };
        answers.map(Value::from)
    }

    fn map(self, parts: List, search: &dyn Fn(Value) -> Result<Value>) -> Result<Value> {
        let cx = self.lookup.cx;
        let answer = |at| cx.charge(1).and_then(|()| search(parts.peek(cx, at)));
        narrow(cx, List::tabulate(cx, Type::Mixed, parts.len(), answer)?.items(cx))
    }

    #[inline]
    fn told(self, at: usize) -> Value {
        match self.answer {
            Answer::Position => Value::index(at),
            Answer::Presence => Value::bool(at < count(self.lookup.whole)),
        }
    }
}

/// How deep lists are nested, going by their first items.
pub fn depth(cx: &Runtime, mut value: Value) -> Result<usize> {
    let mut depth = 0;
    while let Some(list) = List::of_type(value, Type::Mixed).filter(|list| !list.is_empty()) {
        cx.charge(1)?;
        (depth, value) = (depth + 1, list.peek(cx, 0));
    }
    Ok(depth + usize::from(is_listlike(value)))
}
