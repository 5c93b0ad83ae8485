//! Where given items first stand in a list or a table: by a scan, a binary search or an index.

use std::cmp::Ordering;

use q_core::raw::kernel::{ABSENT, ELEMENTS_PER_STEP};

use super::compare;
use super::index::{Index, Visit};
use super::words::{are_comparable, atom_word, combine, holds, is_exact, peek, scan, word};
use crate::prelude::*;

/// A list up to this count is scanned for an item.
const MOST_SCANNED: usize = 16;

/// Up to so many items are sought one at a time.
const MOST_SINGLY: usize = 4;

/// About what it costs to index an item, or to compare one that is not in a vector.
const STEPS_PER_ITEM: usize = 3;

/// A list or a table that is searched.
#[derive(Clone, Copy)]
pub struct Lookup<'a> {
    pub cx: &'a Runtime,
    pub whole: Value,
    /// Whether they are a dictionary's keys, which keep an index whatever their attribute.
    pub is_keys: bool,
    /// Whether an item of another type than a vector's is `'type`, and not just absent.
    pub is_strict: bool,
}

impl Lookup<'_> {
    /// The position of one item, or else the count.
    #[inline]
    pub fn one(self, sought: Value) -> Result<usize> {
        match (List::of(self.whole), Atom::of(sought)) {
            (Some(list), Some(atom)) if is_plain_match(list, atom) => self.atom(list, atom),
            _ => self.any(sought),
        }
    }

    #[inline]
    fn atom(self, list: List, atom: Atom) -> Result<usize> {
        let (cx, word) = (self.cx, atom_word(atom));
        if list.len() <= MOST_SCANNED {
            scan(cx, list, word)
        } else if is_ordered(list) {
            bisect(cx, list, atom)
        } else if self.is_index_due() {
            Ok(Index::kept(cx, self.whole)?.get(cx, word, |_| Ok(true))?.unwrap_or(list.len()))
        } else {
            let at = scan(cx, list, word)?;
            Index::note_scan(cx, self.whole, at / ELEMENTS_PER_STEP);
            Ok(at)
        }
    }

    fn any(self, sought: Value) -> Result<usize> {
        let (cx, sought) = (self.cx, self.conformed(sought)?);
        match (Form::of(self.whole), Form::of(sought)) {
            (Form::List(list), Form::Atom(atom))
                if is_exact(list.ty()) && are_comparable(list.ty(), atom.ty()) =>
            {
                self.atom(list, atom)
            }
            (Form::Table(table), Form::Dict(row)) => {
                let columns = self.columns_in(table, row.peek_keys())?;
                self.row(table, &|at| peek(cx, row.peek_values(), columns[at]))
            }
            (Form::Table(table), _) => Ok(table.len()),
            _ => self.first(&|| word(cx, sought), &|at| holds(cx, self.whole, at, sought)),
        }
    }

    /// The position of the row that has these cells, or else the count.
    pub fn row(self, table: Table, cell: &dyn Fn(usize) -> Result<Value>) -> Result<usize> {
        let cx = self.cx;
        let column = |at| Lookup { whole: table.peek_columns().peek(cx, at), ..self };
        if table.width() == 1 {
            return cx.deeper(|| column(0).one(cell(0)?));
        }
        let cells = (0..table.width()).map(|at| column(at).conformed(cell(at)?));
        let cells = cells.collect::<Result<Vec<_>>>()?;
        let word = || {
            let names = word(cx, table.names().into())?;
            cells.iter().try_fold(names, |all, &cell| Ok(combine(all, word(cx, cell)?)))
        };
        self.first(&word, &|row| {
            for (at, &cell) in cells.iter().enumerate() {
                if !holds(cx, column(at).whole, row, cell)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    fn first(
        self,
        word: &dyn Fn() -> Result<i64>,
        is_it: &dyn Fn(usize) -> Result<bool>,
    ) -> Result<usize> {
        let (cx, len) = (self.cx, count(self.whole));
        if len > MOST_SINGLY && self.is_index_due() {
            return Ok(Index::kept(cx, self.whole)?.get(cx, word()?, is_it)?.unwrap_or(len));
        }
        let mut at = 0;
        while at < len && !cx.charge(STEPS_PER_ITEM).and_then(|()| is_it(at))? {
            at += 1;
        }
        Index::note_scan(cx, self.whole, at * STEPS_PER_ITEM);
        Ok(at)
    }

    /// Visits the position of each item of a list or a table.
    pub fn each(self, sought: Value, visit: Visit) -> Result<()> {
        let (cx, whole, sought) = (self.cx, self.whole, self.conformed(sought)?);
        if let Some((whole, sought)) = sole_column(cx, whole).zip(sole_column(cx, sought)) {
            return cx.deeper(|| Lookup { whole, ..self }.each(sought, visit));
        }
        let (len, wanted) = (count(whole), count(sought));
        let is_singly = match (List::of(whole), List::of(sought)) {
            (Some(list), Some(_)) if is_ordered(list) => wanted <= MOST_SINGLY + len / 64,
            (Some(list), Some(_)) if list.len() <= MOST_SCANNED => wanted <= MOST_SINGLY,
            (Some(list), Some(_)) => is_exact(list.ty()) && wanted <= MOST_SINGLY,
            (None, Some(_)) => true,
            (_, None) => false,
        };
        if is_singly && len < ABSENT as usize {
            let lenient = Lookup { is_strict: false, ..self };
            (0..wanted).try_for_each(|at| {
                let found = cx.charge(1).and_then(|()| lenient.one(peek(cx, sought, at)?))?;
                visit(at, &[if found < len { found as u32 } else { ABSENT }])
            })
        } else if self.keeps_index() || self.is_index_due() {
            Index::kept(cx, whole)?.get_all(cx, whole, sought, visit)
        } else {
            Index::build(cx, whole, 0, &mut |_, _| Ok(()))?.get_all(cx, whole, sought, visit)
        }
    }

    /// The position of each item of a list or a table, or else the count: a long vector.
    pub fn positions(self, sought: Value) -> Result<List> {
        let len = count(self.whole) as i64;
        List::make_whole(self.cx, Type::Long, count(sought), |out: &mut [i64]| {
            self.each(sought, &mut |start, found| {
                for (out, &at) in out[start..].iter_mut().zip(found) {
                    *out = if at == ABSENT { len } else { at.into() };
                }
                Ok(())
            })
        })
    }

    /// Whether to search for one item through a kept index. What is meant to be searched gets one
    /// at its second search, and anything else once its scans have cost as much.
    #[inline]
    fn is_index_due(self) -> bool {
        let cost = || count(self.whole).saturating_mul(STEPS_PER_ITEM);
        Index::is_due(self.whole, 0) && (self.keeps_index() || Index::is_due(self.whole, cost()))
    }

    #[inline]
    fn keeps_index(self) -> bool {
        use Attribute::{Grouped, Parted, Unique};
        let is_marked = |list: List| {
            matches!(list.attribute(), Unique | Grouped | Parted) || !list.index().is_nil()
        };
        self.is_keys || List::of(self.whole).is_some_and(is_marked)
    }

    /// An item, or a list or a table of them, in the terms of what is searched: enumerated or not
    /// as that is, and with its columns.
    fn conformed(self, sought: Value) -> Result<Value> {
        let cx = self.cx;
        match (Form::of(self.whole), Table::of(sought)) {
            (Form::Table(table), Some(rows)) => {
                let columns = self.columns_in(table, rows.names().into())?;
                let conformed = columns.iter().enumerate().map(|(own, &at)| {
                    let column = Lookup { whole: table.peek_columns().peek(cx, own), ..self };
                    cx.deeper(|| column.conformed(rows.peek_columns().peek(cx, at)))
                });
                let columns = conformed.collect::<Result<Vec<_>>>()?;
                Table::new(cx, table.names(), &columns).map(Value::from)
            }
            (Form::List(list), _) if let Some(domain) = list.domain() => {
                cx.deeper(|| self.enumerated(domain, sought))
            }
            (Form::List(list), _) if is_enumerated(cx, sought) && has_enumerated(cx, list)? => {
                Ok(sought)
            }
            (Form::List(list), _) => self.checked(list, plain(cx, sought)?),
            _ => Ok(sought),
        }
    }

    fn checked(self, list: List, sought: Value) -> Result<Value> {
        let ty = match Form::of(sought) {
            Form::Atom(atom) => atom.ty(),
            Form::List(other) if !other.is_empty() => other.ty(),
            _ => Type::Mixed,
        };
        let is_checked = self.is_strict && !list.is_empty();
        if is_checked && ![list.ty(), ty].contains(&Type::Mixed) && !are_comparable(list.ty(), ty) {
            let expected = format!("items of type {} to search for", list.ty().name());
            return Err(wrong_type(self.cx, &expected, sought));
        }
        Ok(sought)
    }

    /// Items as positions in a domain. One that is not there has a position that nothing else has.
    fn enumerated(self, name: Symbol, sought: Value) -> Result<Value> {
        let cx = self.cx;
        let list = match Form::of(sought) {
            Form::Atom(Atom::Enum(own, _)) if own == name => return Ok(sought),
            Form::List(list) if list.domain() == Some(name) => return Ok(sought),
            Form::Atom(_) => narrow(cx, &[sought])?,
            _ if is_listlike(sought) => sought,
            _ => return Ok(sought),
        };
        let (domain, list) = (domain_items(cx, name)?, plain(cx, list)?);
        let found = Lookup { whole: domain, is_keys: true, ..self }.positions(list)?;
        let (found, len) = (found.items::<i64>(cx), count(domain) as i64);
        let is_null = |at| peek(cx, list, at).map(|item| Atom::of(item).is_some_and(Atom::is_null));
        let positions = List::tabulate(cx, Type::Long, found.len(), |at| match found[at] {
            position if position < len => Ok(position),
            _ => Ok(if is_null(at)? { NULL } else { NULL + 1 }),
        })?;
        let positions = positions.enumerated(cx, name);
        Ok(if is_listlike(sought) { positions.into() } else { positions.item(cx, 0) })
    }

    /// Where each of a table's columns is among some names. Only keys allow more names.
    fn columns_in(self, table: Table, names: Value) -> Result<Vec<usize>> {
        let cx = self.cx;
        let mismatch = || {
            let [own, other] = [table.names().into(), names].map(|names| cx.show(names));
            signal("mismatch", format!("expected the columns {own}, but got {other}"))
        };
        let is_enough = |names: &List| self.is_keys || names.len() == table.width();
        let names = List::of_type(names, Type::Symbol).filter(is_enough).ok_or_else(mismatch)?;
        let position = |name: Symbol| scan(cx, names, atom_word(Atom::Symbol(name)));
        let found = table.names().names(cx).map(position).collect::<Result<Vec<_>>>()?;
        if found.contains(&names.len()) { Err(mismatch()) } else { Ok(found) }
    }
}

/// The column of a table that has just one, which is only peeked at.
pub fn sole_column(cx: &Runtime, whole: Value) -> Option<Value> {
    Table::of(whole)
        .filter(|table| table.width() == 1)
        .map(|table| table.peek_columns().peek(cx, 0))
}

/// Whether an atom's word alone finds it in a list.
#[inline]
fn is_plain_match(list: List, atom: Atom) -> bool {
    let ty = list.ty();
    ty == atom.ty() && is_exact(ty) && ty != Type::Enum
}

fn is_enumerated(cx: &Runtime, value: Value) -> bool {
    type_code(cx, value).abs() == Type::Enum.code()
}

/// Whether it is a general list with an enumerated item.
fn has_enumerated(cx: &Runtime, list: List) -> Result<bool> {
    if list.ty() != Type::Mixed {
        return Ok(false);
    }
    cx.charge(1 + list.len())?;
    Ok((0..list.len()).any(|at| is_enumerated(cx, list.peek(cx, at))))
}

#[inline]
pub fn is_ordered(list: List) -> bool {
    list.attribute() == Attribute::Sorted && is_exact(list.ty()) && list.ty() != Type::Enum
}

fn bisect(cx: &Runtime, list: List, atom: Atom) -> Result<usize> {
    let at = count_below(cx, list, atom, Ordering::Equal)?;
    let is_there = at < list.len() && holds(cx, list.into(), at, atom.value(cx))?;
    Ok(if is_there { at } else { list.len() })
}

/// How many items of an [ordered](is_ordered) vector compare with an atom as less than `bound`.
pub fn count_below(cx: &Runtime, list: List, atom: Atom, bound: Ordering) -> Result<usize> {
    let (mut low, mut high, sought) = (0, list.len(), atom.value(cx));
    while low < high {
        cx.charge(1)?;
        let middle = low + (high - low) / 2;
        let own = list.peek(cx, middle);
        let order = match (Atom::of(own), atom) {
            (Some(Atom::Whole(_, m)), Atom::Whole(_, n)) => m.cmp(&n),
            _ => compare(cx, own, sought)?,
        };
        if order < bound { low = middle + 1 } else { high = middle }
    }
    Ok(low)
}
