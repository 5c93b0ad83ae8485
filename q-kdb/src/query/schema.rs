//! What columns a table has.

use super::scope::{referent, resolve};
use crate::names;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[COLS, KEYS, META, IS_ANY_TABLE, WITHOUT_KEYS, PICK];

/// The names of the columns of a table, or of the table that a symbol names. Keys come first.
///
/// ```kdb
/// q)cols ([id:1 2] size:5 6)
/// `id`size
/// ```
#[builtin(name = "cols")]
async fn cols(cx: &mut Caller, table: Kept) -> Result<Value> {
    resolve(cx, table).await?;
    match super::select::named_entries(cx.get(table)) {
        Some(row) => Ok(row.keys(cx)),
        None => Ok(unkeyed(cx, cx.get(table))?.0.names().into()),
    }
}

/// The names of the key columns of a table, or of the table that a symbol names.
///
/// ```kdb
/// q)keys ([id:1 2] size:5 6)
/// ,`id
/// ```
#[builtin(name = "keys")]
async fn keys(cx: &mut Caller, table: Kept) -> Result<Value> {
    resolve(cx, table).await?;
    let (table, keys) = unkeyed(cx, cx.get(table))?;
    slice(cx, table.names().into(), 0..keys)
}

/// A keyed table that tells of each column `c` its type's letter `t`, the table `f` that it refers
/// to, and its attribute `a`. The letter is a capital if the first item is a vector.
///
/// ```kdb
/// q)meta ([] id:`u#1 2; name:("Io";"Europa"))
/// c   | t f a
/// ----| -----
/// id  | j   u
/// name| C
/// ```
#[builtin(name = "meta")]
async fn meta(cx: &mut Caller, table: Kept) -> Result<Value> {
    resolve(cx, table).await?;
    let (table, _) = unkeyed(cx, cx.get(table))?;
    let (width, column) = (table.width(), |at| List::of(table.column(cx, at)));
    let letters = List::tabulate(cx, Type::Char, width, |at| letter(cx, table.column(cx, at)))?;
    let referents = List::tabulate(cx, Type::Symbol, width, |at| {
        let domain = column(at).and_then(List::domain);
        referent(cx, domain)?.and(domain).map_or_else(|| cx.intern(""), Ok).map(Value::from)
    })?;
    let attributes = List::tabulate(cx, Type::Symbol, width, |at| {
        cx.intern(column(at).map_or("", |list| list.attribute().name())).map(Value::from)
    })?;
    let names = List::tabulate(cx, Type::Symbol, 4, |at| {
        cx.intern(["c", "t", "f", "a"][at]).map(Value::from)
    })?;
    let columns = [table.names(), letters, referents, attributes].map(Value::from);
    keyed(cx, Table::new(cx, names, &columns)?, 1)
}

fn letter(cx: &Runtime, column: Value) -> Result<u8> {
    match List::of(column) {
        Some(list) if list.ty() != Type::Mixed => vector_letter(cx, list),
        Some(list)
            if !list.is_empty()
                && let Some(first) = List::of(list.peek(cx, 0)) =>
        {
            Ok(vector_letter(cx, first)?.to_ascii_uppercase())
        }
        _ => Ok(b' '),
    }
}

/// An enumeration has the letter of its domain's items, or that of a long if they are rows.
fn vector_letter(cx: &Runtime, list: List) -> Result<u8> {
    let Some(name) = list.domain() else { return Ok(list.ty().letter()) };
    if names::get(cx, name)?.is_none() {
        return Ok(list.ty().letter());
    }
    let domain = List::of(domain_items(cx, name)?);
    domain.map_or(Ok(Type::Long.letter()), |domain| cx.deeper(|| letter(cx, domain.into())))
}

/// Whether a value is a table or a keyed table.
///
/// ```kdb
/// q).Q.qt each (([] a:1 2);`a`b!1 2)
/// 10b
/// ```
#[builtin(name = ".Q.qt")]
fn is_any_table(value: Value) -> bool {
    is_table(value)
}

/// `0!table`, for nothing but a table or a keyed table.
#[builtin(name = ".lib.unkeyed")]
fn without_keys(cx: &Runtime, table: Value) -> Result<Value> {
    Ok(unkeyed(cx, table)?.0.into())
}

/// The simple table of the columns with these names. One that is missing signals its name.
#[builtin(name = ".lib.pick")]
fn pick(cx: &Runtime, names: Value, table: Value) -> Result<Value> {
    let names = match Form::of(names) {
        Form::Atom(Atom::Symbol(name)) => List::symbols(cx, &[name])?,
        Form::List(list) if list.ty() == Type::Symbol => list,
        _ => return Err(wrong_type(cx, "the names of columns", names)),
    };
    picked(cx, names, unkeyed(cx, table)?.0).map(Value::from)
}

pub fn picked(cx: &Runtime, names: List, table: Table) -> Result<Table> {
    let column = |name| {
        cx.charge(1)?;
        Ok(table.column(cx, table.require(cx, name)?))
    };
    Table::new(cx, names, &names.names(cx).map(column).collect::<Result<Vec<_>>>()?)
}

/// A table with no columns of these names.
pub fn without(cx: &Runtime, table: Table, dropped: &[Value]) -> Result<Table> {
    cx.charge(1 + table.width().saturating_mul(dropped.len()) / 16)?;
    let all = table.names().names(cx).zip(table.columns(cx).iter(cx));
    let (names, columns): (Vec<_>, Vec<_>) =
        all.filter(|(name, _)| !dropped.contains(&Value::from(*name))).unzip();
    Table::new(cx, List::symbols(cx, &names)?, &columns)
}
