//! `select` and `exec`.

use super::evaluate::evaluate;
use super::filter::filter;
use super::grouped::Grouped;
use super::scope::{Scope, Variables, resolve};
use super::tree::{Phrases, Tree, is_single, repeated, values};
use crate::error::wrong_rank;
use crate::order;
use crate::prelude::*;

/// `?[t;c;b;a]`, with perhaps a limit and an order, or `?[t;i;p]`. Names that are no columns are
/// sought in `locals`, a dictionary or `::`, and then among the globals of `namespace`.
#[builtin(name = "%select")]
pub async fn select(
    cx: &mut Caller,
    locals: Kept,
    namespace: Kept,
    arguments: Vec<Kept>,
) -> Result<Value> {
    if !(3..=6).contains(&arguments.len()) {
        return Err(wrong_rank(6, arguments.len()));
    }
    let source = arguments[0];
    resolve(cx, source).await?;
    let scope = scope_of(cx, Variables { locals, namespace }, cx.get(source))?;
    if let [_, rows, tree] = arguments[..] {
        return at_rows(cx, scope, rows, tree).await;
    }
    filter(cx, scope, arguments[1]).await?;
    let by = By::of(cx, scope, cx.get(arguments[2]))?;
    let phrases = Phrases::of(cx, cx.get(arguments[3]))?;
    let result = match &by {
        By::Keys(keys) => by_keys(cx, scope, keys, &phrases).await?,
        By::Nothing | By::Distinct if phrases.trees.is_empty() => restricted(cx, scope, source)?,
        By::Nothing | By::Distinct if phrases.names.is_some() => table(cx, scope, &phrases).await?,
        _ => exec(cx, scope, &phrases).await?,
    };
    let result = cx.keep(result);
    if matches!(by, By::Distinct) && is_listlike(cx.get(result)) {
        cx.set(result, order::distinct(cx, cx.get(result))?);
    }
    if let Some(&order) = arguments.get(5) {
        arrange(cx, scope, result, order).await?;
    }
    arguments.get(4).map_or(Ok(cx.get(result)), |&n| limited(cx, cx.get(result), cx.get(n)))
}

/// The `by` clause.
pub enum By {
    /// `0b`
    Nothing,
    /// `1b`
    Distinct,
    /// `()`, as `exec` has.
    Absent,
    Keys(Phrases),
}

impl By {
    pub fn of(cx: &Runtime, scope: Scope, clause: Value) -> Result<By> {
        let names = List::of_type(clause, Type::Symbol);
        let mut are_columns = true;
        for name in names.into_iter().flat_map(|names| names.names(cx)) {
            cx.charge(1)?;
            are_columns &= scope.table(cx).position(cx, name)?.is_some();
        }
        let clause = match names.filter(|_| are_columns) {
            _ if clause == Value::FALSE => return Ok(By::Nothing),
            _ if clause == Value::TRUE => return Ok(By::Distinct),
            _ if count(clause) == 0 => {
                return Ok(if Dict::of(clause).is_some() { By::Nothing } else { By::Absent });
            }
            Some(names) if names.len() == 1 => names.item(cx, 0),
            Some(names) => Dict::new(cx, names, names)?.into(),
            None => clause,
        };
        Phrases::of(cx, clause).map(By::Keys)
    }
}

/// A dictionary of columns serves as their table, and the entries of any other as locals.
fn scope_of(cx: &Runtime, variables: Variables, source: Value) -> Result<Scope> {
    let Some(dict) = named_entries(source) else {
        return Ok(Scope::new(cx, variables, unkeyed(cx, source)?.0));
    };
    let columns = items_of(cx, dict.values(cx))?;
    if columns.iter().all(|&each| is_listlike(each) && count(each) == count(columns[0])) {
        let table = Table::new(cx, List::expect(cx, dict.keys(cx))?, &columns)?;
        return Ok(Scope::new(cx, variables, table));
    }
    Scope::of_entries(cx, variables, dict)
}

/// A dictionary whose keys are symbols.
pub fn named_entries(source: Value) -> Option<Dict> {
    Dict::of(source).filter(|dict| List::of_type(dict.peek_keys(), Type::Symbol).is_some())
}

async fn at_rows(cx: &mut Caller, scope: Scope, rows: Kept, tree: Kept) -> Result<Value> {
    let is_indices = |list: &List| list.ty().is_integer() || list.is_empty();
    match List::of(cx.get(rows)).filter(is_indices) {
        Some(rows) => scope.set_rows(cx, List::from_slice(cx, Type::Long, &rows.wholes(cx)?)?),
        None => return Err(wrong_type(cx, "a list of row numbers", cx.get(rows))),
    }
    let phrases = Phrases::of(cx, cx.get(tree))?;
    exec(cx, scope, &phrases).await
}

/// All the columns at the scope's rows. A keyed table stays keyed.
fn restricted(cx: &Runtime, scope: Scope, source: Kept) -> Result<Value> {
    match scope.rows(cx) {
        _ if !is_table(cx.get(source)) => scope.restrict(cx, scope.table(cx).into()),
        Some(rows) => rows_of(cx, cx.get(source), rows),
        None => Ok(owned::share(cx, cx.get(source))),
    }
}

/// Some items of a list, rows of a table or entries of a dictionary.
pub fn rows_of(cx: &Runtime, whole: Value, rows: &[i64]) -> Result<Value> {
    let Some(dict) = Dict::of(whole) else { return gather(cx, whole, rows) };
    let keys = gather(cx, dict.peek_keys(), rows)?;
    Dict::new(cx, keys, gather(cx, dict.peek_values(), rows)?).map(Value::from)
}

pub async fn evaluate_all(cx: &mut Caller, scope: Scope, phrases: &Phrases) -> Result<Vec<Value>> {
    let mut results = Vec::new();
    for &tree in &phrases.trees {
        results.push(evaluate(cx, scope, tree).await?);
    }
    Ok(values(cx, &results))
}

/// With no phrases it gives the last row.
async fn exec(cx: &mut Caller, scope: Scope, phrases: &Phrases) -> Result<Value> {
    let results = evaluate_all(cx, scope, phrases).await?;
    match phrases.names(cx) {
        _ if results.is_empty() => {
            let last =
                scope.rows(cx).map_or(Some(scope.len(cx) as i64 - 1), |rows| rows.last().copied());
            item(cx, scope.table(cx).into(), last.unwrap_or(NULL) as usize)
        }
        Some(names) => Dict::new(cx, names, narrow(cx, &results)?).map(Value::from),
        None => Ok(results[0]),
    }
}

/// Single items are repeated beside columns. If the first phrase is an aggregate and the rest are
/// not all such items or columns, each phrase is a cell of one row.
async fn table(cx: &mut Caller, scope: Scope, phrases: &Phrases) -> Result<Value> {
    let results = evaluate_all(cx, scope, phrases).await?;
    let pairs = phrases.trees.iter().zip(&results);
    let are_single = pairs.map(|(&tree, &result)| is_single(cx, cx.get(tree), result));
    let are_single = are_single.collect::<Result<Vec<_>>>()?;
    let mut lists = (0..results.len()).filter(|&at| !are_single[at]).map(|at| count(results[at]));
    let is_aggregated =
        are_single[0] && matches!(Tree::of(cx, cx.get(phrases.trees[0])), Tree::Call(_));
    let is_one_row = is_aggregated && lists.clone().any(|len| len != scope.len(cx));
    let rows = lists.next().filter(|_| !is_one_row).unwrap_or(1);
    let column = |at: usize| {
        if is_one_row || are_single[at] { repeated(cx, results[at], rows) } else { Ok(results[at]) }
    };
    phrases.assemble(cx, &(0..results.len()).map(column).collect::<Result<Vec<_>>>()?)
}

async fn by_keys(cx: &mut Caller, scope: Scope, by: &Phrases, phrases: &Phrases) -> Result<Value> {
    let grouped = Grouped::new(cx, scope, by).await?;
    let mut columns = Vec::new();
    for &tree in &phrases.trees {
        let column = grouped.per_group(cx, tree).await?;
        columns.push(cx.keep(column));
    }
    let results = if columns.is_empty() {
        grouped.groups.lasts(cx, scope.restrict(cx, other_columns(cx, scope, by)?.into())?)?
    } else {
        phrases.assemble(cx, &values(cx, &columns))?
    };
    let keys = grouped.groups.firsts(cx, cx.get(grouped.keys))?;
    let order = order::grade(cx, keys, false)?;
    let keys = order::marked_sorted(cx, gather(cx, keys, order.items(cx))?)?;
    Dict::new(cx, keys, gather(cx, results, order.items(cx))?).map(Value::from)
}

/// The columns that are not keys.
fn other_columns(cx: &Runtime, scope: Scope, by: &Phrases) -> Result<Table> {
    let keys = by.names(cx).map_or_else(|| values(cx, &by.trees), |names| names.iter(cx).collect());
    match super::schema::without(cx, scope.table(cx), &keys)? {
        others if others.width() == 0 => Err(signal("length", "every column is a key")),
        others => Ok(others),
    }
}

/// Puts a result in the order that a phrase such as `idesc c` gives. That sees the result's
/// columns, and the source's too if their rows correspond.
async fn arrange(cx: &mut Caller, source: Scope, result: Kept, order: Kept) -> Result<()> {
    let scope = Scope::new(cx, source.variables, sortable(cx, source, cx.get(result))?);
    let rows = evaluate(cx, scope, order).await?;
    let rows = List::expect(cx, cx.get(rows))?.wholes(cx)?;
    cx.set(result, rows_of(cx, cx.get(result), &rows)?);
    Ok(())
}

fn sortable(cx: &Runtime, source: Scope, result: Value) -> Result<Table> {
    let (own, keys) = unkeyed(cx, result)?;
    let others = super::schema::without(cx, source.table(cx), own.names().items(cx))?;
    if keys > 0 || own.len() != source.len(cx) || others.width() == 0 {
        return Ok(own);
    }
    let others = Table::expect(cx, source.restrict(cx, others.into())?)?;
    let names = Vec::from_iter(own.names().names(cx).chain(others.names().names(cx)));
    let columns = Vec::from_iter(own.columns(cx).iter(cx).chain(others.columns(cx).iter(cx)));
    Table::new(cx, List::symbols(cx, &names)?, &columns)
}

/// The first rows, the last if the limit is negative, or for a pair so many from a start.
fn limited(cx: &Runtime, result: Value, limit: Value) -> Result<Value> {
    let len = count(result);
    let clamped = |n: i64| usize::try_from(n.unsigned_abs()).map_or(len, |n| n.min(len));
    let pair = List::of(limit).filter(|list| list.ty().is_integer() && list.len() == 2);
    let part = match (Atom::of(limit).and_then(Atom::integer), pair) {
        (Some(n), _) if n < 0 => len - clamped(n)..len,
        (Some(n), _) => 0..clamped(n),
        (_, Some(pair)) => match pair.wholes(cx)?[..] {
            [start, n] if start >= 0 && n >= 0 => clamped(start)..clamped(start.saturating_add(n)),
            _ => return Err(domain(cx, "a start and a count that are not negative", limit)),
        },
        _ => return Err(wrong_type(cx, "a count, or a start and a count", limit)),
    };
    if part.len() == len { Ok(result) } else { slice(cx, result, part) }
}
