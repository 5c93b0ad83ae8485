//! The shapes in which the rows of a table may be given.

use super::flip;
use crate::prelude::*;

/// The names of a table's columns, and the columns, which are only peeked at.
pub struct Heading {
    names: Vec<Symbol>,
    columns: Vec<Value>,
}

impl Heading {
    pub fn of(cx: &Runtime, tables: &[Table]) -> Heading {
        let names = tables.iter().flat_map(|table| table.names().names(cx)).collect();
        let columns = tables
            .iter()
            .flat_map(|table| (0..table.width()).map(|at| table.peek_columns().peek(cx, at)));
        Heading { names, columns: columns.collect() }
    }

    /// The rows of a table, a keyed table, a dictionary, or a list of cells, rows or columns.
    pub fn rows(&self, cx: &Runtime, y: Value, prefers_columns: bool) -> Result<Table> {
        let (names, parts) = match Form::of(y) {
            Form::Table(table) => return Ok(table),
            Form::Dict(dict) if dict.is_keyed_table() => return Ok(unkeyed(cx, y)?.0),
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
        let as_columns =
            |columns| Table::expect(cx, flip(cx, Dict::new(cx, names, columns)?.into())?);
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
            return as_columns(flip(cx, y)?);
        }
        if parts.len() != names.len() {
            return Err(wrong_length_of("the columns and a row's cells", names.len(), parts.len()));
        }
        as_columns(narrow(cx, &parts)?)
    }
}

/// The rows that `y` stands for, when it is joined to a table.
pub fn rows_for(cx: &Runtime, table: Table, y: Value) -> Result<Table> {
    Heading::of(cx, &[table]).rows(cx, y, false)
}
