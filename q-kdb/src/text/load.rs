//! The forms of `0:` that read text: delimited fields, fields of fixed widths, and pairs.

use std::borrow::Cow;

use super::bytes::{as_text, expect_text, joined, lines};
use super::fields::Fields;
use super::parse::{Items, without_blanks};
use crate::prelude::*;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// `(types;delimiter) 0: source` or `(types;widths) 0: source`. A third item is ignored, since
/// quotes may always hold line ends.
pub fn columns(
    cx: &Runtime,
    format: List,
    source: Value,
    read_file: fn(&Runtime, Value) -> Result<Vec<u8>>,
) -> Result<Value> {
    if !(2..=3).contains(&format.len()) {
        return Err(wrong_length(2, format.len()));
    }
    let (mut columns, layout) = (Columns::new(cx, format.item(cx, 0))?, format.item(cx, 1));
    let all: Cow<[u8]> = match as_text(cx, source) {
        Some(text) => text.into(),
        None if is_file(cx, source) => read_file(cx, source)?.into(),
        None => joined(cx, source, b"\n")?.into(),
    };
    let mut text = all.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&all);
    // In a list of lines of one field each, an empty one is a null.
    if is_file(cx, source) || columns.0.len() > 1 {
        while let [rest @ .., b'\n' | b'\r'] = text {
            cx.charge(1)?;
            text = rest;
        }
    }
    match as_text(cx, layout) {
        Some(&[delimiter]) if List::of(layout).is_some() => {
            let mut fields = Fields::new(text, delimiter);
            let names = columns.heading(cx, &mut fields)?;
            columns.delimited(cx, fields)?;
            return Table::new(cx, names, &columns.finish(cx)?).map(Value::from);
        }
        Some(&[delimiter]) => columns.delimited(cx, Fields::new(text, delimiter))?,
        Some(_) => return Err(wrong_type(cx, "one character as the delimiter", layout)),
        None => columns.fixed(cx, layout, text, is_file(cx, source))?,
    }
    let columns = columns.finish(cx)?;
    if as_text(cx, source).is_some_and(|line| !line.contains(&b'\n') && type_code(cx, source) != 0)
    {
        return collect(cx, columns.len(), |at| item(cx, columns[at], 0));
    }
    narrow(cx, &columns)
}

/// `"K=;" 0: text`, or `"K=*;"` for values that may stand in quotes: the keys, and the values.
pub fn pairs(cx: &Runtime, format: List, source: Value) -> Result<Value> {
    if let Some(list) = List::of_type(source, Type::Mixed) {
        return collect(cx, list.len(), |at| cx.deeper(|| pairs(cx, format, list.item(cx, at))));
    }
    let (letter, sign, separator, may_quote) = match *format.items::<u8>(cx) {
        [letter, sign, separator] => (letter, sign, separator, false),
        [letter, sign, b'*', separator] => (letter, sign, separator, true),
        _ => return Err(domain(cx, "a type and two separators, as in \"S=;\"", format.into())),
    };
    let (mut keys, mut values) = (Items::new(field_type(cx, letter)?), Items::new(Type::Mixed));
    let mut fields = Fields::pairs(expect_text(cx, source)?, separator, may_quote);
    while !fields.is_empty() {
        let (key, has_value) = fields.key(sign);
        cx.charge(1 + key.len() / 16)?;
        cx.reserve(keys.size() + values.size())?;
        if has_value || !key.is_empty() {
            keys.read(cx, key)?;
            values.read(cx, &if has_value { fields.next(cx)?.0 } else { Cow::default() })?;
        }
    }
    narrow(cx, &[keys.finish(cx)?.into(), values.finish(cx)?.into()])
}

/// Whether it is a file's name, or that with an offset and a length.
fn is_file(cx: &Runtime, source: Value) -> bool {
    let first = List::of(source).and_then(|list| list.iter(cx).next());
    first.unwrap_or(source).as_symbol().is_some()
}

/// The type that a letter asks for. `*` keeps the text, in a general list.
fn field_type(cx: &Runtime, letter: u8) -> Result<Type> {
    let ty = if letter == b'*' {
        Some(Type::Mixed)
    } else {
        Type::from_letter(letter.to_ascii_lowercase())
    };
    ty.ok_or_else(|| domain(cx, "a type's letter, `*` or a blank", char_atom(letter)))
}

/// What has been read of each field. One that is skipped has `None`.
struct Columns(Vec<Option<Items>>);

impl Columns {
    fn new(cx: &Runtime, letters: Value) -> Result<Columns> {
        let letters = expect_text(cx, letters)?;
        cx.reserve(letters.len().saturating_mul(size_of::<Items>()))?;
        cx.charge(1 + letters.len())?;
        let column =
            |&letter: &u8| (letter != b' ').then(|| field_type(cx, letter).map(Items::new));
        letters.iter().map(|letter| column(letter).transpose()).collect::<Result<_>>().map(Columns)
    }

    /// Reads the names. Types beyond the last name are dropped.
    fn heading(&mut self, cx: &Runtime, fields: &mut Fields) -> Result<List> {
        let (mut names, mut width) = (Vec::new(), 0);
        let mut has_more = !fields.is_empty();
        while has_more {
            let name;
            (name, has_more) = fields.next(cx)?;
            if self.0.get(width).is_some_and(Option::is_some) {
                names.push(symbol(cx, without_blanks(&name))?);
            }
            width += 1;
        }
        self.0.truncate(width);
        List::symbols(cx, &names)
    }

    /// Fields that are missing are nulls, and those beyond the types are skipped.
    fn delimited(&mut self, cx: &Runtime, mut fields: Fields) -> Result<()> {
        while !fields.is_empty() {
            let mut has_more = true;
            for column in &mut self.0 {
                let field;
                (field, has_more) = if has_more { fields.next(cx)? } else { Default::default() };
                column.as_mut().map_or(Ok(()), |column| column.read(cx, &field))?;
            }
            while has_more {
                has_more = fields.next(cx)?.1;
            }
            self.end_row(cx)?;
        }
        Ok(())
    }

    /// A record is a line. In a file with no line ends, it is as long as its fields together.
    fn fixed(&mut self, cx: &Runtime, layout: Value, text: &[u8], is_file: bool) -> Result<()> {
        let widths = widths(cx, layout)?;
        if widths.len() != self.0.len() {
            return Err(wrong_length(self.0.len(), widths.len()));
        }
        let total = widths.iter().fold(0_usize, |total, width| total.saturating_add(*width));
        let mut read = |mut record: &[u8]| {
            for (column, width) in self.0.iter_mut().zip(&widths) {
                let field;
                (field, record) = record.split_at(record.len().min(*width));
                column.as_mut().map_or(Ok(()), |column| column.read(cx, field))?;
            }
            self.end_row(cx)
        };
        // What lies beyond the last field is passed over.
        cx.charge(1 + text.len() / 16)?;
        if is_file && !text.contains(&b'\n') {
            text.chunks(total.max(1)).try_for_each(&mut read)
        } else {
            lines(text).try_for_each(&mut read)
        }
    }

    fn end_row(&self, cx: &Runtime) -> Result<()> {
        cx.charge(1 + self.0.len() / 8)?;
        cx.reserve(self.0.iter().flatten().map(Items::size).sum())
    }

    fn finish(self, cx: &Runtime) -> Result<Vec<Value>> {
        self.0.into_iter().flatten().map(|items| items.finish(cx).map(Value::from)).collect()
    }
}

fn widths(cx: &Runtime, layout: Value) -> Result<Vec<usize>> {
    let width = |width: Value| {
        let n = Atom::of(width).and_then(Atom::integer);
        let n = n.ok_or_else(|| wrong_type(cx, "a delimiter or widths", layout))?;
        usize::try_from(n).map_err(|_| domain(cx, "a width that is not negative", width))
    };
    items_of(cx, layout)?.into_iter().map(width).collect()
}
