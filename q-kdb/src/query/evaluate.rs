//! Evaluating a phrase of a query, from right to left.

use q_core::raw::{Nested, nested};

use super::scope::{Scope, Variables, apply};
use super::select::select;
use super::tree::{Tree, keyword, parts};
use super::update::update;
use crate::names;
use crate::prelude::*;

/// Replaces a tree with its value.
pub async fn evaluate_in_place(cx: &mut Caller, scope: Scope, tree: Kept) -> Result<()> {
    let mark = cx.kept_mark();
    let is_name = match Tree::of(cx, cx.get(tree)) {
        Tree::Constant(value) => {
            cx.set(tree, value);
            return cx.charge(1);
        }
        other => matches!(other, Tree::Name),
    };
    let value = if is_name { scope.read(cx, tree).await? } else { call(cx, scope, tree).await? };
    cx.set(tree, value);
    cx.release_kept(mark);
    Ok(())
}

pub async fn evaluate(cx: &mut Caller, scope: Scope, tree: Kept) -> Result<Kept> {
    let value = cx.keep(cx.get(tree));
    evaluate_in_place(cx, scope, value).await.map(|()| value)
}

/// How a call is evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Apply,
    Cond,
    Sequence,
    Local,
    Global,
    Select,
    Update,
}

impl Rule {
    fn of(cx: &Runtime, parts: &[Kept]) -> Rule {
        let head = cx.get(parts[0]);
        let is_assignment = parts.len() == 3 && cx.get(parts[1]).as_symbol().is_some();
        match (&*keyword(cx, head), parts.len() - 1) {
            _ if head == char_atom(b';') => Rule::Sequence,
            _ if head == IDENTITY && is_assignment => Rule::Global,
            (":", _) if is_assignment => Rule::Local,
            ("$", 3..) => Rule::Cond,
            ("?", 4..) => Rule::Select,
            ("!", 4) => Rule::Update,
            _ => Rule::Apply,
        }
    }
}

fn call(cx: &mut Caller, scope: Scope, tree: Kept) -> Nested<'_, Value> {
    nested(async move {
        let mut parts = parts(cx, tree)?;
        let (rule, Variables { locals, namespace }) = (Rule::of(cx, &parts), scope.variables);
        match rule {
            Rule::Cond => return cond(cx, scope, &parts[1..]).await,
            Rule::Sequence => parts.reverse(),
            Rule::Local | Rule::Global => {
                evaluate_in_place(cx, scope, parts[2]).await?;
                return assign(cx, scope.variables, rule, parts[1], parts[2]);
            }
            Rule::Apply | Rule::Select | Rule::Update => {}
        }
        for &part in parts.iter().rev() {
            evaluate_in_place(cx, scope, part).await?;
        }
        // A nested query may add locals of its own.
        let locals = cx.keep(cx.get(locals));
        match rule {
            Rule::Sequence => Ok(cx.get(parts[0])),
            Rule::Select => select(cx, locals, namespace, parts.split_off(1)).await,
            Rule::Update => update(cx, locals, namespace, parts.split_off(1)).await,
            _ => apply(cx, &parts)?.await,
        }
    })
}

async fn cond(cx: &mut Caller, scope: Scope, mut parts: &[Kept]) -> Result<Value> {
    while let [test, then, rest @ ..] = parts {
        evaluate_in_place(cx, scope, *test).await?;
        parts = if is_true(cx, cx.get(*test))? { std::slice::from_ref(then) } else { rest };
    }
    let Some(&chosen) = parts.first() else { return Ok(IDENTITY) };
    evaluate_in_place(cx, scope, chosen).await.map(|()| cx.get(chosen))
}

fn is_true(cx: &Runtime, test: Value) -> Result<bool> {
    match Atom::of(test) {
        Some(Atom::Whole(_, n)) => Ok(n != 0),
        _ => Err(wrong_type(cx, "an atom as the condition (?[;;] takes a vector)", test)),
    }
}

fn assign(
    cx: &mut Runtime,
    variables: Variables,
    rule: Rule,
    name: Kept,
    value: Kept,
) -> Result<Value> {
    let name = cx.get(name).as_symbol().expect("the rule was chosen for a name");
    let value = cx.get(value);
    if rule == Rule::Global || name.spelling().get(0) == Some('.') {
        names::set(cx, variables.global_name(cx, name)?, value)?;
    } else {
        variables.add(cx, Dict::new(cx, List::symbols(cx, &[name])?, narrow(cx, &[value])?)?)?;
    }
    Ok(value)
}
