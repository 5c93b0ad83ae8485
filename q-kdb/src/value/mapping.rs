//! Dictionaries and tables. A keyed table is a dictionary from one table to another.

use q_core::raw::{Class, Heap, Object, Result, Runtime, Symbol, Value, charge_pass, name_text};

use super::owned::{self, INDEX};
use super::{Attribute, List, Type, count, is_listlike, slice};
use crate::error::{signal, wrong_length_of, wrong_type};

static DICT: Class = Class::new("dictionary");
static TABLE: Class = Class::new("table");

/// A table has its names and its columns in these slots.
pub(super) const KEYS: usize = 2;
pub(super) const VALUES: usize = 3;
pub(super) const ROWS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Dict(pub(super) Object);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Table(pub(super) Object);

impl From<Dict> for Value {
    fn from(dict: Dict) -> Value {
        dict.0.into()
    }
}

impl From<Table> for Value {
    fn from(table: Table) -> Value {
        table.0.into()
    }
}

/// Whether a value is a table or a keyed table.
pub fn is_table(value: Value) -> bool {
    Table::of(value).is_some() || Dict::of(value).is_some_and(Dict::is_keyed_table)
}

fn pair(heap: &Heap, class: &'static Class, keys: Value, values: Value) -> Object {
    heap.object(class, [Value::index(0), Value::NIL, keys, values])
}

impl Dict {
    #[inline]
    pub fn of(value: Value) -> Option<Dict> {
        value.as_object(&DICT).map(Dict)
    }

    /// Each side must be a list or a table, and their counts must agree.
    pub fn new(cx: &Runtime, keys: impl Into<Value>, values: impl Into<Value>) -> Result<Dict> {
        let (keys, values) = (keys.into(), values.into());
        if let Some(other) = [keys, values].into_iter().find(|side| !is_listlike(*side)) {
            return Err(wrong_type(cx, "a list or a table", other));
        }
        if count(keys) != count(values) {
            return Err(wrong_length_of("the keys and the values", count(keys), count(values)));
        }
        Ok(Dict::unchecked(cx, keys, values))
    }

    pub(super) fn unchecked(heap: &Heap, keys: Value, values: Value) -> Dict {
        Dict(pair(heap, &DICT, keys, values))
    }

    pub fn len(self) -> usize {
        count(self.peek_keys())
    }

    pub fn keys(self, heap: &Heap) -> Value {
        owned::share(heap, self.peek_keys())
    }

    pub fn values(self, heap: &Heap) -> Value {
        owned::share(heap, self.peek_values())
    }

    /// The keys, which must not be kept, since they may stay owned.
    #[inline]
    pub fn peek_keys(self) -> Value {
        self.0.get(KEYS)
    }

    /// See [`Dict::peek_keys`].
    #[inline]
    pub fn peek_values(self) -> Value {
        self.0.get(VALUES)
    }

    pub fn is_keyed_table(self) -> bool {
        Table::of(self.peek_keys()).is_some() && Table::of(self.peek_values()).is_some()
    }

    /// The two sides of a keyed table.
    pub fn tables(self, heap: &Heap) -> Option<(Table, Table)> {
        self.is_keyed_table()
            .then(|| Table::of(self.keys(heap)).zip(Table::of(self.values(heap))))?
    }

    /// A sorted dictionary is a step function.
    pub fn attribute(self) -> Attribute {
        owned::attribute(self.0)
    }

    pub fn with_attribute(self, heap: &Heap, attribute: Attribute) -> Dict {
        let dict = Dict::unchecked(heap, self.keys(heap), self.values(heap));
        owned::set_attribute(heap, dict.0, attribute);
        dict
    }
}

impl Table {
    #[inline]
    pub fn of(value: Value) -> Option<Table> {
        value.as_object(&TABLE).map(Table)
    }

    /// There must be a name for each column, and the columns must be lists or tables of one count.
    pub fn new(cx: &Runtime, names: List, columns: &[Value]) -> Result<Table> {
        if names.ty() != Type::Symbol {
            return Err(wrong_type(cx, "symbols as the names of columns", names.into()));
        }
        if names.len() != columns.len() {
            return Err(wrong_length_of("the names and the columns", names.len(), columns.len()));
        }
        for &column in columns {
            if !is_listlike(column) {
                return Err(wrong_type(cx, "a list as a column", column));
            }
            if count(column) != count(columns[0]) {
                return Err(wrong_length_of("two columns", count(columns[0]), count(column)));
            }
        }
        Ok(Table::unchecked(cx, names, List::from_slice(cx, Type::Mixed, columns)?))
    }

    pub(super) fn unchecked(heap: &Heap, names: List, columns: List) -> Table {
        let rows = if columns.is_empty() { 0 } else { count(columns.peek(heap, 0)) };
        let slots = [Value::index(0), Value::NIL, names.into(), columns.into(), Value::index(rows)];
        Table(heap.object(&TABLE, slots))
    }

    /// The number of rows.
    #[inline]
    pub fn len(self) -> usize {
        self.0.get(ROWS).as_index().unwrap_or(0)
    }

    /// The number of columns.
    pub fn width(self) -> usize {
        self.names().len()
    }

    /// A symbol vector, which is never owned.
    pub fn names(self) -> List {
        List::of(self.0.get(KEYS)).expect("a table has names")
    }

    /// A general list.
    pub fn columns(self, heap: &Heap) -> List {
        owned::share(heap, self.peek_columns().into());
        self.peek_columns()
    }

    /// The columns, which must not be kept, since they may stay owned.
    pub fn peek_columns(self) -> List {
        List::of(self.0.get(VALUES)).expect("a table has columns")
    }

    /// Panics if there is no such column.
    pub fn column(self, heap: &Heap, at: usize) -> Value {
        self.peek_columns().item(heap, at)
    }

    #[inline]
    pub fn position(self, cx: &Runtime, name: Symbol) -> Result<Option<usize>> {
        let names = self.names().items::<Value>(cx);
        let found = names.iter().position(|own| *own == name.into());
        charge_pass(cx, found.unwrap_or(names.len())).map(|()| found)
    }

    pub fn named(self, cx: &Runtime, name: Symbol) -> Result<Option<Value>> {
        Ok(self.position(cx, name)?.map(|at| self.column(cx, at)))
    }

    /// As [`Table::position`]. A column that is missing signals its name.
    pub fn require(self, cx: &Runtime, name: Symbol) -> Result<usize> {
        if let Some(at) = self.position(cx, name)? {
            return Ok(at);
        }
        Err(signal(
            name_text(cx, name)?,
            format!("the columns are {}", cx.show(self.names().into())),
        ))
    }

    /// A table with the same names. Each column is only peeked at, so `change` must not keep it.
    pub fn derive(
        self,
        cx: &Runtime,
        mut change: impl FnMut(Value) -> Result<Value>,
    ) -> Result<Table> {
        cx.charge(1)?;
        let (own, mut columns) = (self.peek_columns(), Vec::with_capacity(self.width()));
        for at in 0..self.width() {
            columns.push(cx.deeper(|| change(own.peek(cx, at)))?);
        }
        Table::new(cx, self.names(), &columns)
    }

    pub fn attribute(self) -> Attribute {
        owned::attribute(self.0)
    }

    pub fn with_attribute(self, heap: &Heap, attribute: Attribute) -> Table {
        let table = Table::unchecked(heap, self.names(), self.columns(heap));
        owned::set_attribute(heap, table.0, attribute);
        table
    }

    /// See [`List::index`].
    pub fn index(self) -> Value {
        self.0.get(INDEX)
    }

    pub fn set_index(self, heap: &Heap, index: Value) {
        self.0.set(heap, INDEX, index);
    }
}

/// `0!x` for a table or a keyed table, with the number of its keys. Anything else is `'type`.
pub fn unkeyed(cx: &Runtime, x: Value) -> Result<(Table, usize)> {
    let Some((keys, values)) = Dict::of(x).and_then(|dict| dict.tables(cx)) else {
        return Table::expect(cx, x).map(|table| (table, 0));
    };
    let names =
        List::symbols(cx, &Vec::from_iter(keys.names().names(cx).chain(values.names().names(cx))))?;
    let columns = [keys.columns(cx).items::<Value>(cx), values.columns(cx).items(cx)].concat();
    Ok((Table::new(cx, names, &columns)?, keys.width()))
}

/// `keys!table`
pub fn keyed(cx: &Runtime, table: Table, keys: usize) -> Result<Value> {
    if keys == 0 {
        return Ok(table.into());
    }
    if keys >= table.width() {
        return Err(signal(
            "length",
            format!("a table of {} columns cannot have {keys} keys", table.width()),
        ));
    }
    let side = |part: std::ops::Range<usize>| {
        let names = List::expect(cx, slice(cx, table.names().into(), part.clone())?)?;
        Table::new(cx, names, &table.columns(cx).items(cx)[part])
    };
    Dict::new(cx, side(0..keys)?, side(keys..table.width())?).map(Value::from)
}
