//! The parts of a parse tree, and what a query knows of the keywords in one.

use std::borrow::Cow;

use crate::prelude::*;

/// Each gives one item for a list.
const AGGREGATES: &[&str] = &[
    "all", "any", "avg", "cor", "count", "cov", "dev", "first", "last", "max", "med", "min", "prd",
    "scov", "sdev", "sum", "svar", "var", "wavg", "wsum",
];

/// Each works on the items of vectors one by one, and pairs an atom with them all.
const ATOMIC: &[&str] = &[
    "+",
    "-",
    "*",
    "%",
    "&",
    "|",
    "^",
    "=",
    "<>",
    "<",
    "<=",
    ">",
    ">=",
    "abs",
    "acos",
    "and",
    "asin",
    "atan",
    "ceiling",
    "cos",
    "div",
    "exp",
    "floor",
    "log",
    "mod",
    "neg",
    "not",
    "null",
    "or",
    "reciprocal",
    "signum",
    "sin",
    "sqrt",
    "tan",
    "xbar",
    "xexp",
    "xlog",
];

pub enum Tree {
    Constant(Value),
    Name,
    /// A function and at least one argument.
    Call(List),
}

impl Tree {
    pub fn of(cx: &Runtime, tree: Value) -> Tree {
        let can_hold_names = |list: &List| matches!(list.ty(), Type::Mixed | Type::Symbol);
        match (tree.as_symbol(), List::of(tree).filter(can_hold_names)) {
            (Some(_), _) => Tree::Name,
            (_, Some(list)) if list.len() == 1 => Tree::Constant(list.item(cx, 0)),
            (_, Some(list)) if list.len() > 1 => Tree::Call(list),
            _ => Tree::Constant(tree),
        }
    }
}

/// The items of a call, kept. Anything else has none.
pub fn parts(cx: &Runtime, tree: Kept) -> Result<Vec<Kept>> {
    match Tree::of(cx, cx.get(tree)) {
        Tree::Call(list) => keep_items(cx, list.into()),
        _ => Ok(Vec::new()),
    }
}

pub fn keep_items(cx: &Runtime, whole: Value) -> Result<Vec<Kept>> {
    Ok(items_of(cx, whole)?.into_iter().map(|item| cx.keep(item)).collect())
}

pub fn values(cx: &Runtime, kept: &[Kept]) -> Vec<Value> {
    kept.iter().map(|&each| cx.get(each)).collect()
}

/// The keyword or operator that a value is, or else "".
pub fn keyword(cx: &Runtime, function: Value) -> Cow<'_, str> {
    Function::of(cx, function).and_then(|function| function.keyword(cx)).unwrap_or_default()
}

pub fn is_aggregate(cx: &Runtime, function: Value) -> bool {
    AGGREGATES.contains(&&*keyword(cx, function))
}

pub fn is_atomic(cx: &Runtime, function: Value) -> bool {
    ATOMIC.contains(&&*keyword(cx, function))
}

/// Whether a phrase's value is one item, even if that is a list.
pub fn is_single(cx: &Runtime, tree: Value, value: Value) -> Result<bool> {
    Ok(!is_listlike(value) || aggregates_rows(cx, tree)?)
}

/// Whether a phrase makes one item of all the rows, as `max a` does and `max(a;b)` does not.
pub fn aggregates_rows(cx: &Runtime, tree: Value) -> Result<bool> {
    match Tree::of(cx, tree) {
        Tree::Call(call) if is_aggregate(cx, call.peek(cx, 0)) => {
            any_lists_columns(cx, call).map(|is_across| !is_across)
        }
        _ => Ok(false),
    }
}

fn any_lists_columns(cx: &Runtime, call: List) -> Result<bool> {
    for argument in call.iter(cx).skip(1) {
        if lists_columns(cx, argument)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the items of a phrase's value are columns, and not rows. The form of the phrase tells,
/// since a table may have as many rows as a list has columns.
fn lists_columns(cx: &Runtime, tree: Value) -> Result<bool> {
    let Tree::Call(call) = Tree::of(cx, tree) else { return Ok(false) };
    cx.charge(call.len())?;
    let (head, last) = (call.peek(cx, 0), call.peek(cx, call.len() - 1));
    let iterator = match Tree::of(cx, head) {
        Tree::Call(derived) if call.len() == 3 => Function::of(cx, derived.peek(cx, 0)),
        _ => None,
    };
    // As in `1 2 xprev\:a`, each item of a constant makes a column.
    let iterated = |side| match Tree::of(cx, side) {
        Tree::Constant(_) => Ok(true),
        _ => lists_columns(cx, side),
    };
    cx.deeper(|| match (&*keyword(cx, head), iterator) {
        ("enlist", _) => Ok(true),
        ("flip", _) => lists_columns(cx, last).map(|is_across| !is_across),
        ("!" | "$" | "reverse" | "value", _) => lists_columns(cx, last),
        (_, Some(Function::Iterator(Adverb::Left))) => iterated(call.peek(cx, 1)),
        (_, Some(Function::Iterator(Adverb::Right))) => iterated(last),
        _ => Ok(is_atomic(cx, head) && any_lists_columns(cx, call)?),
    })
}

/// A list of one item so many times.
pub fn repeated(cx: &Runtime, item: Value, times: usize) -> Result<Value> {
    crate::structure::take_count(cx, times as i64, narrow(cx, &[item])?)
}

/// A phrase's value as a column of so many rows.
pub fn column_of(cx: &Runtime, tree: Value, value: Value, rows: usize) -> Result<Value> {
    match count(value) {
        _ if is_single(cx, tree, value)? => repeated(cx, value, rows),
        len if len == rows => Ok(value),
        len => Err(wrong_length_of("the rows and a new column", rows, len)),
    }
}

/// The phrases of one clause of a query.
pub struct Phrases {
    /// A symbol vector, unless one phrase stands alone with no name.
    pub names: Option<Kept>,
    pub trees: Vec<Kept>,
}

impl Phrases {
    /// From a dictionary of trees, a tree, or `()`.
    pub fn of(cx: &Runtime, clause: Value) -> Result<Phrases> {
        let (names, trees) = match Dict::of(clause) {
            _ if count(clause) == 0 => (List::empty(cx, Type::Symbol)?, Vec::new()),
            None => return Ok(Phrases { names: None, trees: vec![cx.keep(clause)] }),
            Some(dict) => {
                let names = List::of_type(dict.keys(cx), Type::Symbol)
                    .ok_or_else(|| wrong_type(cx, "symbols to name phrases", dict.keys(cx)))?;
                (names, keep_items(cx, dict.values(cx))?)
            }
        };
        Ok(Phrases { names: Some(cx.keep(names)), trees })
    }

    pub fn names(&self, cx: &Runtime) -> Option<List> {
        List::of(cx.get(self.names?))
    }

    /// The table of a column for each phrase, or the column of one that has no name.
    pub fn assemble(&self, cx: &Runtime, columns: &[Value]) -> Result<Value> {
        match self.names(cx) {
            Some(names) => Table::new(cx, names, columns).map(Value::from),
            None => Ok(columns[0]),
        }
    }
}
