//! What the names in a query stand for: columns, then `i`, then locals, then globals.

use q_core::raw::{Awaiting, nearest};

use crate::prelude::*;
use crate::{call, catalog, names, structure, text};

/// The variables around a query.
#[derive(Clone, Copy)]
pub struct Variables {
    /// A dictionary, or `::`.
    pub locals: Kept,
    pub namespace: Kept,
}

impl Variables {
    fn local(self, cx: &Runtime, name: Symbol) -> Result<Option<Value>> {
        let Some(locals) = Dict::of(cx.get(self.locals)) else { return Ok(None) };
        let names = List::of_type(locals.peek_keys(), Type::Symbol);
        charge_pass(cx, locals.len())?;
        let at = names.and_then(|names| names.names(cx).position(|own| own == name));
        at.map(|at| item(cx, locals.into(), at)).transpose()
    }

    /// Makes locals of a dictionary's entries, which hide any others of their names.
    pub fn add(self, cx: &Runtime, entries: Dict) -> Result<()> {
        let locals = Dict::of(cx.get(self.locals));
        let join = |locals: Dict| structure::join(cx, locals.into(), entries.into());
        cx.set(self.locals, locals.map_or(Ok(entries.into()), join)?);
        Ok(())
    }

    pub fn global_name(self, cx: &Runtime, name: Symbol) -> Result<Symbol> {
        let namespace = cx.get(self.namespace).as_symbol().unwrap_or_else(|| names::current(cx));
        names::full_name(cx, namespace, name)
    }
}

/// Some rows of a table, and the variables.
#[derive(Clone, Copy)]
pub struct Scope {
    pub variables: Variables,
    table: Kept,
    /// A long vector, or `NIL` for all.
    rows: Kept,
    /// The items at those rows of each column that has been named, or else `NIL`: a buffer.
    gathered: Kept,
}

impl Scope {
    pub fn new(cx: &Runtime, variables: Variables, table: Table) -> Scope {
        let (rows, gathered) = (cx.keep(Value::NIL), cx.keep(Value::NIL));
        Scope { variables, table: cx.keep(table), rows, gathered }
    }

    /// A scope with no columns, in which a dictionary's entries are locals.
    pub fn of_entries(cx: &Runtime, variables: Variables, entries: Dict) -> Result<Scope> {
        variables.add(cx, entries)?;
        Ok(Scope::new(cx, variables, Table::new(cx, List::empty(cx, Type::Symbol)?, &[])?))
    }

    pub fn table(self, cx: &Runtime) -> Table {
        Table::of(cx.get(self.table)).expect("a scope has a table")
    }

    /// The positions of its rows, unless it has them all.
    pub fn rows(self, cx: &Runtime) -> Option<&[i64]> {
        List::of(cx.get(self.rows)).map(|rows| rows.items(cx))
    }

    pub fn set_rows(self, cx: &Runtime, rows: List) {
        cx.set(self.rows, rows);
        cx.set(self.gathered, Value::NIL);
    }

    pub fn len(self, cx: &Runtime) -> usize {
        self.rows(cx).map_or_else(|| self.table(cx).len(), <[i64]>::len)
    }

    /// The items that a list or a table as long as the whole table has at its rows.
    pub fn restrict(self, cx: &Runtime, whole: Value) -> Result<Value> {
        self.rows(cx).map_or(Ok(whole), |rows| gather(cx, whole, rows))
    }

    fn column(self, cx: &Runtime, at: usize) -> Result<Value> {
        let gathered = cx.get(self.gathered).as_buffer().unwrap_or_else(|| cx.buffer());
        cx.set(self.gathered, gathered);
        while gathered.len() <= at {
            gathered.push(cx, Value::NIL)?;
        }
        if let Some(items) = gathered.get(at).filter(|items| *items != Value::NIL) {
            return Ok(items);
        }
        let items = self.restrict(cx, self.table(cx).column(cx, at))?;
        gathered.set(cx, at, items);
        Ok(items)
    }

    /// Whether a name has an item for each row, as a column, `i` and the fields of a column have.
    pub fn is_per_row(self, cx: &Runtime, name: Symbol) -> Result<bool> {
        let is_column = |name| self.table(cx).position(cx, name).map(|at| at.is_some());
        let spelling = name_text(cx, name)?;
        if is_column(name)? || spelling == "i" {
            return Ok(true);
        }
        // The search takes steps, so it must not depend on whether an unused name has been collected.
        spelling.split_once('.').map_or(Ok(false), |(head, _)| is_column(cx.intern(head)?))
    }

    /// The value of a name that is no global, taken whole.
    fn own(self, cx: &Runtime, name: Symbol) -> Result<Option<Value>> {
        cx.charge(1)?;
        if let Some(at) = self.table(cx).position(cx, name)? {
            return self.column(cx, at).map(Some);
        }
        if name_text(cx, name)? != "i" {
            return self.variables.local(cx, name);
        }
        Ok(Some(match self.rows(cx) {
            Some(_) => cx.get(self.rows),
            None => List::tabulate(cx, Type::Long, self.len(cx), |at| Ok(at as i64))?.into(),
        }))
    }

    /// Refuses a plain name that is not even a global, since a column was probably meant.
    fn require(self, cx: &Runtime, name: &str, global: Symbol) -> Result<()> {
        if name.starts_with('.') || names::is_defined(cx, global)? || catalog::has(name) {
            return Ok(());
        }
        let (error, columns) = (names::unbound(cx, global), self.table(cx).names());
        if error.cause != Cause::UnboundVariable || columns.is_empty() {
            return Err(error);
        }
        let known = columns.names(cx).map(|column| name_text(cx, column));
        let known = known.collect::<Result<Vec<_>>>()?;
        let remedy = match nearest(name, known.iter().map(|column| &**column)) {
            Some(near) => format!("did you mean {near}?"),
            None => format!("the columns are {}", cx.show(columns.into())),
        };
        Err(error.with_help(format!("{name} is no column and is not defined; {remedy}")))
    }

    /// The value of the name that `name` holds.
    pub async fn read(self, cx: &mut Caller, name: Kept) -> Result<Value> {
        if let Some(value) = self.own(cx, symbol_in(cx, name))? {
            return Ok(value);
        }
        let spelling = symbol_in(cx, name).name(cx).into_owned();
        let (head, fields) = match spelling.split_once('.') {
            Some((head, fields)) if !head.is_empty() => (head, Some(fields)),
            _ => (&*spelling, None),
        };
        let own = self.own(cx, cx.intern(head)?)?.map(|value| cx.keep(value));
        let value = match own {
            Some(own) => cx.get(own),
            None => {
                let global = cx.keep(self.variables.global_name(cx, cx.intern(head)?)?);
                self.require(cx, head, symbol_in(cx, global))?;
                read_global(cx, global).await?
            }
        };
        let mut fields = fields.into_iter().flat_map(|fields| fields.split('.'));
        fields.try_fold(value, |value, name| field(cx, value, cx.intern(name)?))
    }
}

fn symbol_in(cx: &Runtime, name: Kept) -> Symbol {
    cx.get(name).as_symbol().expect("it is a name")
}

/// `value.name`: a column of the rows that foreign keys or links refer to, an entry, or a part of
/// a time.
fn field(cx: &Runtime, value: Value, name: Symbol) -> Result<Value> {
    let column = |table: Value| -> Result<Value> {
        let (table, _) = unkeyed(cx, table)?;
        Ok(table.column(cx, table.require(cx, name)?))
    };
    match Form::of(value) {
        Form::List(list) if let Some(table) = referent(cx, list.domain())? => {
            gather(cx, column(table)?, list.items(cx))
        }
        Form::Atom(Atom::Enum(domain, at)) if let Some(table) = referent(cx, Some(domain))? => {
            item(cx, column(table)?, at as usize)
        }
        Form::List(list) if list.ty() == Type::Mixed => {
            let each = |at| cx.deeper(|| field(cx, list.item(cx, at), name));
            narrow(cx, List::tabulate(cx, Type::Mixed, list.len(), each)?.items(cx))
        }
        _ if is_table(value) => column(value),
        Form::Dict(_) => structure::index(cx, value, name.into()),
        _ => text::temporal_part(cx, &name_text(cx, name)?, plain(cx, value)?)?
            .ok_or_else(|| signal(name.name(cx), format!("{} has no such part", cx.show(value)))),
    }
}

/// The table, keyed or not, that an enumeration's domain is, if it is one.
pub fn referent(cx: &Runtime, domain: Option<Symbol>) -> Result<Option<Value>> {
    let value = domain.map(|domain| names::get(cx, domain)).transpose()?.flatten();
    Ok(value.filter(|value| is_table(*value)))
}

/// The value of the global whose full name `name` holds. It may be a view.
async fn read_global(cx: &mut Caller, name: Kept) -> Result<Value> {
    if let Some(value) = names::get(cx, symbol_in(cx, name))? {
        return Ok(value);
    }
    let read = cx.keep(Function::primitive(cx, &READ)?);
    apply(cx, &[read, name])?.await
}

#[builtin(name = "%read")]
fn read(cx: &mut Runtime, name: Symbol) -> Result<Value> {
    names::read(cx, name)
}

/// Replaces what a query is from with its value, if it is a name, and gives the full name.
pub async fn resolve(cx: &mut Caller, source: Kept) -> Result<Option<Kept>> {
    let name = match cx.get(source).as_symbol() {
        Some(name) if name.spelling().get(0) == Some(':') => return Err(nyi("tables on disk")),
        Some(name) => cx.keep(names::full_name(cx, names::current(cx), name)?),
        None => return Ok(None),
    };
    let value = read_global(cx, name).await?;
    cx.set(source, value);
    Ok(Some(name))
}

/// Applies the first of these to the rest.
pub fn apply<'a>(cx: &'a mut Caller, parts: &[Kept]) -> Result<Awaiting<'a, Value>> {
    let parts = super::tree::values(cx, parts);
    call::call(cx, parts[0], &parts[1..])
}
