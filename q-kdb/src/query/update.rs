//! `update` and `delete`. A named table is assigned only when its new value is whole.

use super::evaluate::evaluate;
use super::filter::filter;
use super::grouped::Grouped;
use super::groups::scatter;
use super::schema::without;
use super::scope::{Scope, Variables, resolve};
use super::select::{By, evaluate_all, named_entries, rows_of};
use super::tree::{Phrases, column_of, values};
use crate::error::wrong_rank;
use crate::prelude::*;
use crate::{names, order, structure};

/// `![t;c;b;a]`, with its variables as for [`select`](super::select::select).
#[builtin(name = "%update")]
pub async fn update(
    cx: &mut Caller,
    locals: Kept,
    namespace: Kept,
    arguments: Vec<Kept>,
) -> Result<Value> {
    let &[given, conditions, by, change] = &arguments[..] else {
        return Err(wrong_rank(4, arguments.len()));
    };
    let (source, variables) = (cx.keep(cx.get(given)), Variables { locals, namespace });
    let name = resolve(cx, source).await?;
    let result = if is_table(cx.get(source)) || Dict::of(cx.get(source)).is_none() {
        change_table(cx, variables, source, [conditions, by, change]).await?
    } else if count(cx.get(conditions)) > 0 || count(cx.get(by)) > 0 && cx.get(by) != Value::FALSE {
        return Err(wrong_type(cx, "a table, for a where or by phrase", cx.get(source)));
    } else {
        change_dict(cx, variables, source, change).await?
    };
    match name.and_then(|name| cx.get(name).as_symbol()) {
        Some(name) => names::set(cx, name, result).map(|()| cx.get(given)),
        None => Ok(result),
    }
}

/// The names that a `delete` has, or `None` for an `update`.
fn deleted(cx: &Runtime, change: Value) -> Result<Option<Vec<Value>>> {
    match Form::of(change) {
        Form::Dict(_) => Ok(None),
        Form::Atom(Atom::Symbol(_)) => Ok(Some(vec![change])),
        Form::List(list) if list.ty() == Type::Symbol || list.is_empty() => {
            items_of(cx, change).map(Some)
        }
        _ => Err(wrong_type(cx, "a dictionary of phrases, or names to delete", change)),
    }
}

async fn change_dict(
    cx: &mut Caller,
    variables: Variables,
    source: Kept,
    change: Kept,
) -> Result<Value> {
    if let Some(names) = deleted(cx, cx.get(change))? {
        let dict = Dict::expect(cx, cx.get(source))?;
        let found = order::positions(cx, narrow(cx, &names)?, dict.peek_keys())?;
        let stays = |&at: &i64| found.items::<i64>(cx)[at as usize] == names.len() as i64;
        let kept = (0..dict.len() as i64).filter(|at| !names.is_empty() && stays(at));
        return rows_of(cx, dict.into(), &Vec::from_iter(kept));
    }
    let scope = match named_entries(cx.get(source)) {
        Some(dict) => Scope::of_entries(cx, variables, dict)?,
        None => return Err(wrong_type(cx, "a dictionary with symbol keys", cx.get(source))),
    };
    let phrases = Phrases::of(cx, cx.get(change))?;
    let results = evaluate_all(cx, scope, &phrases).await?;
    let entries = Dict::new(cx, Dict::expect(cx, cx.get(change))?.keys(cx), narrow(cx, &results)?)?;
    structure::join(cx, cx.get(source), entries.into())
}

async fn change_table(
    cx: &mut Caller,
    variables: Variables,
    source: Kept,
    [conditions, by, change]: [Kept; 3],
) -> Result<Value> {
    let (scope, keys) = unkeyed(cx, cx.get(source))
        .map(|(table, keys)| (Scope::new(cx, variables, table), keys))?;
    filter(cx, scope, conditions).await?;
    match deleted(cx, cx.get(change))? {
        Some(names) if names.is_empty() => return delete_rows(cx, scope, cx.get(source)),
        Some(names) => return delete_columns(cx, scope, keys, &names),
        None => {}
    }
    let phrases = Phrases::of(cx, cx.get(change))?;
    let by = By::of(cx, scope, cx.get(by))?;
    let grouped = match &by {
        By::Keys(by) => Some(Grouped::new(cx, scope, by).await?),
        _ => None,
    };
    let mut columns = Vec::new();
    for &tree in &phrases.trees {
        let items = match &grouped {
            Some(grouped) => grouped.per_row(cx, tree).await?,
            None => {
                let value = evaluate(cx, scope, tree).await?;
                column_of(cx, cx.get(tree), cx.get(value), scope.len(cx))?
            }
        };
        columns.push(cx.keep(items));
    }
    let changes = Table::expect(cx, phrases.assemble(cx, &values(cx, &columns))?)?;
    let table = changed(cx, scope, changes)?;
    keyed(cx, table, keys)
}

/// The whole table, with new items at the scope's rows. A new column has nulls at the others.
fn changed(cx: &mut Runtime, scope: Scope, changes: Table) -> Result<Table> {
    let table = scope.table(cx);
    let mut names = Vec::from_iter(table.names().names(cx));
    let mut columns = Vec::from_iter(table.columns(cx).iter(cx));
    for (name, items) in Vec::from_iter(changes.names().names(cx).zip(changes.columns(cx).iter(cx)))
    {
        cx.charge(1 + names.len() / 16)?;
        let at = names.iter().position(|own| *own == name);
        let column = match (scope.rows(cx), at) {
            (None, _) => items,
            (Some([]), Some(at)) => columns[at],
            (Some(rows), Some(at)) => {
                let rows = rows.to_vec();
                crate::amend::replaced(cx, columns[at], &rows, items)?
            }
            (Some(rows), None) => scatter(cx, items, rows, table.len())?,
        };
        if let Some(at) = at {
            columns[at] = column;
        } else {
            names.push(name);
            columns.push(column);
        }
    }
    Table::new(cx, List::symbols(cx, &names)?, &columns)
}

fn delete_rows(cx: &Runtime, scope: Scope, source: Value) -> Result<Value> {
    let Some(rows) = scope.rows(cx) else { return slice(cx, source, 0..0) };
    if rows.is_empty() {
        return Ok(owned::share(cx, source));
    }
    cx.reserve(count(source).saturating_mul(size_of::<i64>()))?;
    cx.charge(1 + count(source) / 4)?;
    // The rows ascend, and may repeat.
    let (mut kept, mut next) = (Vec::new(), 0);
    for &row in rows.iter().chain(&[count(source) as i64]) {
        kept.extend(next..row);
        next = row + 1;
    }
    rows_of(cx, source, &kept)
}

fn delete_columns(cx: &Runtime, scope: Scope, keys: usize, names: &[Value]) -> Result<Value> {
    let table = scope.table(cx);
    if scope.rows(cx).is_some() {
        return Err(signal("domain", "delete takes columns or a where phrase, but not both"));
    }
    charge_pass(cx, keys.saturating_mul(names.len()))?;
    if let Some(key) = table.names().iter(cx).take(keys).find(|key| names.contains(key)) {
        return Err(domain(cx, "columns that are not keys", key));
    }
    keyed(cx, without(cx, table, names)?, keys)
}
