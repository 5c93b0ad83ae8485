//! New rows for a table: `insert` and `upsert`.

use super::append::{append, conform};
use super::scatter::{missing, scatter};
use super::store::add_entries;
use crate::names::{self, Variable};
use crate::prelude::*;
use crate::structure::{self, Heading, rows_for};

pub const BUILTINS: &[Builtin] = &[INSERT, UPSERT];

/// For each column of a table, the new items if there are any, as that column can hold them.
pub fn conform_rows(cx: &Runtime, table: Table, rows: Value) -> Result<Vec<Option<Value>>> {
    if count(rows) == 0 && List::of(rows).is_some() {
        return Ok(vec![None; table.width()]);
    }
    let given = match Table::of(rows) {
        Some(given) => given,
        None => {
            let each = items_of(cx, rows)?
                .into_iter()
                .map(|row| rows_for(cx, table, row).map(Value::from));
            Table::expect(cx, structure::join_all(cx, &each.collect::<Result<Vec<_>>>()?)?)?
        }
    };
    cx.charge(1 + (table.width() + given.width()) / 16)?;
    for name in given.names().names(cx) {
        if table.position(cx, name)?.is_none() {
            return Err(signal(
                "mismatch",
                format!("the table has no column {}", name_text(cx, name)?),
            ));
        }
    }
    if given.len() != count(rows) {
        return Err(wrong_length(count(rows), given.len()));
    }
    let column = |(at, name): (usize, Symbol)| {
        let conformed = given
            .named(cx, name)?
            .map(|items| cx.deeper(|| conform(cx, table.peek_columns().peek(cx, at), items)));
        conformed.transpose().map_err(|error| in_column(cx, error, name))
    };
    table.names().names(cx).enumerate().map(column).collect()
}

fn in_column(cx: &Runtime, mut error: Diagnostic, name: Symbol) -> Diagnostic {
    // Tables may nest to any depth, and a name may have any length.
    const LONGEST: usize = 400;
    if let Some(help) =
        error.help.as_mut().filter(|help| help.len() + name.spelling().len() < LONGEST)
    {
        *help += &format!(", for the column {}", name.name(cx));
    }
    error
}

/// The keys and the other columns of new rows for a keyed table.
fn split_rows(cx: &Runtime, dict: Dict, y: Value, prefers_columns: bool) -> Result<(Value, Value)> {
    let [keys, values] = [dict.peek_keys(), dict.peek_values()].map(|side| Table::expect(cx, side));
    let (keys, values) = (keys?, values?);
    let rows = Heading::of(cx, &[keys, values]).rows(cx, y, prefers_columns)?;
    let key_columns =
        keys.names().names(cx).map(|name| rows.require(cx, name).map(|at| rows.column(cx, at)));
    let new_keys = Table::new(cx, keys.names(), &key_columns.collect::<Result<Vec<_>>>()?)?;
    let (mut names, mut columns) = (Vec::new(), Vec::new());
    for (name, column) in rows.names().names(cx).zip(rows.columns(cx).iter(cx)) {
        if keys.position(cx, name)?.is_none() {
            names.push(name);
            columns.push(column);
        }
    }
    if names.is_empty() {
        return Err(signal("mismatch", "the rows have only keys"));
    }
    Ok((
        conform(cx, keys.into(), new_keys.into())?,
        Table::new(cx, List::symbols(cx, &names)?, &columns)?.into(),
    ))
}

pub fn upsert_keyed(cx: &mut Runtime, dict: Dict, y: Value) -> Result<Value> {
    let (keys, values) = split_rows(cx, dict, y, false)?;
    scatter(cx, dict.into(), keys, values)
}

fn variable(cx: &mut Runtime, name: Value) -> Result<Variable> {
    let symbol = name.as_symbol().ok_or_else(|| wrong_type(cx, "the name of a table", name))?;
    Variable::named(cx, names::resolve(cx, symbol)?)
}

/// Adds rows to the table that a symbol names, and gives their positions. They may be a table, a
/// dictionary, a list of cells or a list of columns. A key that is there already is `'insert`.
///
/// ```kdb
/// q)t:([]id:1 2;name:`ann`bo)
/// q)`t insert (3 4;`cy`di)
/// 2 3
/// ```
#[builtin(name = "insert")]
fn insert(cx: &mut Runtime, name: Value, rows: Value) -> Result<List> {
    let variable = variable(cx, name)?;
    let table = match variable.peek_to_change(cx)? {
        None if is_table(rows) => slice(cx, rows, 0..0)?,
        Some(value) if is_table(rows) && List::of(value).is_some_and(List::is_empty) => {
            slice(cx, rows, 0..0)?
        }
        _ => variable.peek_defined(cx)?,
    };
    let before = count(table);
    let table = match Form::of(table) {
        _ if List::of(rows).is_some_and(List::is_empty) => table,
        Form::Table(own) => {
            let rows = Heading::of(cx, &[own]).rows(cx, rows, true)?;
            append(cx, table, rows.into())?
        }
        Form::Dict(dict) if dict.is_keyed_table() => {
            let (keys, values) = split_rows(cx, dict, rows, true)?;
            if missing(cx, dict.peek_keys(), keys)?.len() < count(keys) {
                return Err(signal(
                    "insert",
                    "a key is in the table already; upsert would replace its row",
                ));
            }
            add_entries(cx, dict, keys, values)?
        }
        _ => return Err(wrong_type(cx, "a table", table)),
    };
    variable.set(cx, table)?;
    List::tabulate(cx, Type::Long, count(table) - before, |at| Ok((before + at) as i64))
}

/// Adds rows to a table, or replaces those of a keyed table that have the same keys. Given a name,
/// it changes that variable.
///
/// ```kdb
/// q)([id:1 2]n:10 20) upsert (2;99)
/// id| n
/// --| --
/// 1 | 10
/// 2 | 99
/// ```
#[builtin(name = "upsert")]
fn upsert(cx: &mut Runtime, table: Value, rows: Value) -> Result<Value> {
    let join = crate::catalog::primitive(cx, ",")?;
    super::amend(cx, table, &[], join, Some(rows))
}
