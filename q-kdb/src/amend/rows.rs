//! New rows for a table: `insert`, `upsert`, and the shapes in which rows may be given.

use super::append::{append, conform};
use super::scatter::{missing, scatter};
use super::store::add_entries;
use crate::names::{self, Variable};
use crate::prelude::*;
use crate::structure;

pub const BUILTINS: &[Builtin] = &[INSERT, UPSERT];

/// The names of a table's columns, and the columns, which are only peeked at.
struct Heading {
    names: Vec<Symbol>,
    columns: Vec<Value>,
}

impl Heading {
    fn of(cx: &Runtime, tables: &[Table]) -> Heading {
        let names = tables.iter().flat_map(|table| table.names().names(cx)).collect();
        let columns = tables
            .iter()
            .flat_map(|table| (0..table.width()).map(|at| table.peek_columns().peek(cx, at)));
        Heading { names, columns: columns.collect() }
    }

    /// The rows of a table, a keyed table, a dictionary, or a list of cells, rows or columns.
    fn rows(&self, cx: &Runtime, y: Value, prefers_columns: bool) -> Result<Table> {
        let (names, parts) = match Form::of(y) {
            Form::Table(table) => return Ok(table),
            Form::Dict(dict) if dict.is_keyed_table() => return Ok(structure::unkeyed(cx, y)?.0),
            Form::Dict(dict) => (List::expect(cx, dict.keys(cx))?, items_of(cx, y)?),
            _ => (List::symbols(cx, &self.names)?, items_of(cx, y)?),
        };
        cx.charge(1 + names.len() * self.names.len() / 16)?;
        let own = |name: Symbol| {
            self.names.iter().position(|own| *own == name).map(|at| self.columns[at])
        };
        let is_nested = |name| {
            own(name)
                .is_some_and(|column| List::of(column).is_none_or(|list| list.ty() == Type::Mixed))
        };
        // Where all is a list, it is one row only if each is text or goes where lists are.
        let has_atom = parts.iter().any(|part| !is_listlike(*part));
        let is_cell = |(name, part): (Symbol, &Value)| {
            let holds_lists = || {
                own(name).is_some_and(|column| count(column) > 0)
                    && List::of_type(*part, Type::Mixed).is_none()
            };
            !is_listlike(*part)
                || is_nested(name)
                    && (has_atom || List::of_type(*part, Type::Char).is_some() || holds_lists())
        };
        if parts.len() == names.len() && names.names(cx).zip(&parts).all(is_cell) {
            let columns =
                parts.iter().map(|cell| narrow(cx, &[*cell])).collect::<Result<Vec<_>>>()?;
            return Table::new(cx, names, &columns);
        }
        let as_columns = |columns| {
            Table::expect(cx, structure::flip(cx, Dict::new(cx, names, columns)?.into())?)
        };
        let could_be_rows = Dict::of(y).is_none()
            && parts.iter().all(|part| is_listlike(*part) && count(*part) == names.len());
        let mut has_mixed_row = false;
        for list in parts.iter().filter_map(|part| List::of_type(*part, Type::Mixed)) {
            charge_pass(cx, list.len())?;
            has_mixed_row = has_mixed_row || list.iter(cx).any(|cell| !is_listlike(cell));
        }
        let is_alike = |a: &Value, b: &Value| type_code(cx, *a) == type_code(cx, *b);
        let is_rows = parts.len() != names.len()
            || has_mixed_row
            || !prefers_columns && parts.iter().all(|part| is_alike(part, &parts[0]));
        if could_be_rows && is_rows {
            return as_columns(structure::flip(cx, y)?);
        }
        if parts.len() != names.len() {
            let help = format!("the table has {} columns, not {}", names.len(), parts.len());
            return Err(signal("length", help));
        }
        as_columns(narrow(cx, &parts)?)
    }
}

/// The rows that `y` stands for, when it is joined to a table.
pub fn rows_for(cx: &Runtime, table: Table, y: Value) -> Result<Table> {
    Heading::of(cx, &[table]).rows(cx, y, false)
}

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
