//! The form of `0:` that makes lines of delimited fields.

use super::bare::{self, Marks};
use super::bytes::{as_text, extend, text};
use super::line;
use crate::prelude::*;

/// The lines of a table, under its names, or of a list of columns.
pub fn delimited(cx: &Runtime, delimiter: u8, y: Value) -> Result<Value> {
    let (names, columns) = match List::of(y) {
        Some(columns) => (None, columns),
        None => {
            let (table, _) = unkeyed(cx, y)?;
            (Some(table.names()), table.columns(cx))
        }
    };
    let columns = items_of(cx, columns.into())?.into_iter();
    let columns =
        columns.map(|column| List::expect(cx, line::resolved(cx, column)?.unwrap_or(column)));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    let rows = columns.first().map_or(0, |first| first.len());
    if let Some(other) = columns.iter().find(|column| column.len() != rows) {
        return Err(wrong_length(rows, other.len()));
    }
    let (heading, mut out) = (usize::from(names.is_some()), Vec::new());
    collect(cx, heading + rows, |row| {
        out.clear();
        for (at, column) in columns.iter().enumerate() {
            out.extend((at > 0).then_some(delimiter));
            let cell = match names {
                Some(names) if row == 0 => names.item(cx, at),
                _ => column.item(cx, row - heading),
            };
            field(cx, &mut out, delimiter, cell)?;
        }
        text(cx, &out)
    })
}

/// Adds a cell's text, in quotes if it would not read back without them.
fn field(cx: &Runtime, out: &mut Vec<u8>, delimiter: u8, cell: Value) -> Result<()> {
    let start = out.len();
    match (Atom::of(plain(cx, cell)?), as_text(cx, cell)) {
        (Some(atom), _) if atom.is_null() => {}
        (Some(atom), _) => bare::write(cx, out, atom, Marks::CSV),
        (_, Some(text)) => extend(cx, out, text)?,
        _ => return Err(wrong_type(cx, "an atom or a string as a field", cell)),
    }
    let written = &out[start..];
    cx.charge(4 + written.len() / 16)?;
    cx.reserve(out.len() + written.len())?;
    if written.starts_with(b"\"") || memchr::memchr3(delimiter, b'\n', b'\r', written).is_some() {
        let written = out.split_off(start);
        out.push(b'"');
        for byte in written {
            out.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 }));
        }
        out.push(b'"');
    }
    Ok(())
}
