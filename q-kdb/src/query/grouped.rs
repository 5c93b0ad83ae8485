//! Evaluating a phrase under `by`.
//!
//! A phrase made of atomic functions and aggregates is evaluated once, on whole columns. Any other
//! is evaluated for each group. The first way calls nothing that has an effect, so it may give up
//! at any point.

use q_core::raw::{Nested, nested};

use super::evaluate::{evaluate, evaluate_in_place};
use super::groups::{Groups, push, pushed};
use super::scope::{Scope, apply};
use super::tree::{
    Phrases, aggregates_rows, column_of, is_aggregate, is_atomic, keyword, parts, values,
};
use crate::prelude::*;

/// What a value has an item for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// It is the same for all.
    Query,
    Group,
    Row,
}

/// The rows of a query, in groups.
pub struct Grouped {
    scope: Scope,
    pub groups: Groups,
    /// A table, or a list, with the key of each row.
    pub keys: Kept,
}

impl Grouped {
    pub async fn new(cx: &mut Caller, scope: Scope, by: &Phrases) -> Result<Grouped> {
        let mut columns = Vec::new();
        for &tree in &by.trees {
            let column = evaluate(cx, scope, tree).await?;
            cx.set(column, column_of(cx, cx.get(tree), cx.get(column), scope.len(cx))?);
            columns.push(column);
        }
        let keys = by.assemble(cx, &values(cx, &columns))?;
        Ok(Grouped { scope, groups: Groups::new(cx, keys)?, keys: cx.keep(keys) })
    }

    /// A phrase's value for each group.
    pub async fn per_group(&self, cx: &mut Caller, tree: Kept) -> Result<Value> {
        match self.at_once(cx, tree).await? {
            Some((Level::Group, items)) => Ok(cx.get(items)),
            Some((Level::Row, items)) => self.groups.split(cx, cx.get(items)),
            _ if self.groups.len() == 0 => self.no_results(cx, tree).await,
            _ => self.in_turn(cx, tree).await.and_then(|results| narrow(cx, &results)),
        }
    }

    /// A phrase's value for each row.
    pub async fn per_row(&self, cx: &mut Caller, tree: Kept) -> Result<Value> {
        match self.at_once(cx, tree).await? {
            Some((Level::Group, items)) => self.groups.broadcast(cx, cx.get(items)),
            Some((Level::Row, items)) => Ok(cx.get(items)),
            _ if self.groups.len() == 0 => {
                let value = evaluate(cx, self.scope, tree).await?;
                if is_listlike(cx.get(value)) {
                    return slice(cx, cx.get(value), 0..0);
                }
                column_of(cx, cx.get(tree), cx.get(value), 0)
            }
            _ => {
                let results = self.in_turn(cx, tree).await?;
                self.groups.spread(cx, &results, aggregates_rows(cx, cx.get(tree))?)
            }
        }
    }

    /// An empty list of the type that a phrase gives for no rows.
    async fn no_results(&self, cx: &mut Caller, tree: Kept) -> Result<Value> {
        let value = evaluate(cx, self.scope, tree).await?;
        slice(cx, narrow(cx, &[cx.get(value)])?, 0..0)
    }

    async fn in_turn(&self, cx: &mut Caller, tree: Kept) -> Result<Vec<Value>> {
        self.groups.count_memory(cx)?;
        let scope = Scope::new(cx, self.scope.variables, self.scope.table(cx));
        let (results, result) = (cx.keep(cx.buffer()), cx.keep(IDENTITY));
        for group in 0..self.groups.len() {
            scope.set_rows(cx, self.rows_of(cx, group)?);
            cx.set(result, cx.get(tree));
            evaluate_in_place(cx, scope, result).await?;
            push(cx, results, cx.get(result))?;
            cx.pause().await?;
        }
        pushed(cx, results)
    }

    /// The positions in the table of a group's rows.
    fn rows_of(&self, cx: &Runtime, group: usize) -> Result<List> {
        let places = self.groups.members(cx)?.of(group);
        match self.scope.rows(cx) {
            Some(rows) => {
                List::tabulate(cx, Type::Long, places.len(), |at| Ok(rows[places[at] as usize]))
            }
            None => List::from_slice(cx, Type::Long, places),
        }
    }

    /// A phrase's value for all the groups, if it can be had with no loop over them.
    fn at_once<'a>(&'a self, cx: &'a mut Caller, tree: Kept) -> Nested<'a, Option<(Level, Kept)>> {
        nested(async move {
            let parts = parts(cx, tree)?;
            let Some((&function, arguments)) = parts.split_first() else {
                let level = if self.is_per_row(cx, tree)? { Level::Row } else { Level::Query };
                if level == Level::Query && cx.get(tree).as_symbol().is_some() {
                    // It may be a view.
                    self.groups.count_memory(cx)?;
                }
                return Ok(Some((level, evaluate(cx, self.scope, tree).await?)));
            };
            let name = keyword(cx, cx.get(function)).into_owned();
            if name == "count" && matches!(arguments, &[only] if self.is_per_row(cx, only)?) {
                // Any column will do, so none is gathered.
                return self.aggregate(cx, &name, &[(Level::Row, self.keys)]);
            }
            let is_aggregate = is_aggregate(cx, cx.get(function));
            let is_partly_atomic = matches!((&*name, arguments.len()), ("$" | "in" | "within", 2));
            if !(is_aggregate || is_partly_atomic || is_atomic(cx, cx.get(function))) {
                return Ok(None);
            }
            let mut operands = Vec::new();
            for &argument in arguments {
                let Some(operand) = self.at_once(cx, argument).await? else { return Ok(None) };
                operands.push(operand);
            }
            if is_aggregate {
                self.aggregate(cx, &name, &operands)
            } else if is_itemwise(cx, &name, &operands)? {
                self.itemwise(cx, function, &operands).await
            } else {
                Ok(None)
            }
        })
    }

    fn is_per_row(&self, cx: &Runtime, tree: Kept) -> Result<bool> {
        cx.get(tree).as_symbol().map_or(Ok(false), |name| self.scope.is_per_row(cx, name))
    }

    fn aggregate(
        &self,
        cx: &Runtime,
        name: &str,
        operands: &[(Level, Kept)],
    ) -> Result<Option<(Level, Kept)>> {
        if operands.iter().any(|(level, _)| *level != Level::Row) {
            return Ok(None);
        }
        let columns = Vec::from_iter(operands.iter().map(|(_, items)| cx.get(*items)));
        let results = self.groups.aggregate(cx, name, &columns)?;
        Ok(results.map(|results| (Level::Group, cx.keep(results))))
    }

    async fn itemwise(
        &self,
        cx: &mut Caller,
        function: Kept,
        operands: &[(Level, Kept)],
    ) -> Result<Option<(Level, Kept)>> {
        let level = operands.iter().map(|(level, _)| *level).max().unwrap_or(Level::Query);
        let mut call = vec![function];
        for &(own, items) in operands {
            if (own, level) == (Level::Group, Level::Row) {
                cx.set(items, self.groups.broadcast(cx, cx.get(items))?);
            }
            call.push(items);
        }
        let result = apply(cx, &call)?.await?;
        // The operands may be large, and are needed no more.
        call[1..].iter().for_each(|&operand| cx.set(operand, IDENTITY));
        // Too few operands make a projection.
        Ok((level == Level::Query || is_listlike(result)).then(|| (level, cx.keep(result))))
    }
}

/// Whether a function treats the items of these operands one by one.
fn is_itemwise(cx: &Runtime, name: &str, operands: &[(Level, Kept)]) -> Result<bool> {
    let is_vector = |value| List::of(cx.get(value)).is_some_and(|list| list.ty() != Type::Mixed);
    let is_simple = |&(level, value): &(Level, Kept)| match level {
        Level::Query => Atom::of(cx.get(value)).is_some(),
        Level::Group | Level::Row => is_vector(value),
    };
    Ok(match (name, operands) {
        ("$", [(Level::Query, ty), right]) if let Some(ty) = cx.get(*ty).as_symbol() => {
            Type::from_name(&name_text(cx, ty)?).is_some() && is_simple(right)
        }
        ("in" | "within", [left, (Level::Query, right)]) => is_simple(left) && is_vector(*right),
        ("$" | "in" | "within", _) => false,
        _ => operands.iter().all(is_simple),
    })
}
