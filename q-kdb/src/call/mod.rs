//! Applying any value to arguments.
//!
//! A number is a handle, and applying one may evaluate text, so `system::write` is a door upwards.

mod accumulate;
mod map;
mod trap;

use std::sync::OnceLock;

use q_core::raw::{Awaiting, Body, PlainBody};
pub use trap::trap;

use crate::error::wrong_rank;
use crate::prelude::*;
use crate::structure::{self, Reached};
use crate::{catalog, names, system};

pub static CATALOG: Catalog = Catalog::new(&[map::BUILTINS, accumulate::BUILTINS]);

/// The body of a function, if it is a [pure](is_pure) primitive that takes so many arguments.
pub fn direct(cx: &Runtime, function: Value, count: usize) -> Option<PlainBody> {
    let &Builtin { name, arity, body: Body::Plain(body), .. } =
        Function::as_primitive(cx, function)?
    else {
        return None;
    };
    (arity.accepts(count) && is_pure(name)).then_some(body)
}

/// A pure primitive that is looked up once.
pub struct Pure(&'static str, OnceLock<PlainBody>);

impl Pure {
    pub const fn new(name: &'static str) -> Pure {
        Pure(name, OnceLock::new())
    }

    #[inline]
    pub fn apply(&self, cx: &mut Runtime, arguments: &[Value]) -> Result<Value> {
        let body = self.1.get_or_init(|| match catalog::builtin(self.0) {
            Some(Builtin { body: Body::Plain(body), .. }) => *body,
            _ => unreachable!("{} is a plain builtin", self.0),
        });
        body(cx, arguments)
    }
}

/// What a plain builtin returns, at once, to end by applying any value to one argument or more.
/// Data may be owned, and is only borrowed.
#[builtin(name = "%apply")]
pub fn apply(cx: &mut Runtime, callee: Value, arguments: &[Value]) -> Result<Value> {
    if let (Some(list), [index]) = (List::of(callee), arguments)
        && let Some(at) = index.as_index().filter(|at| *at < list.len())
    {
        return Ok(list.item(cx, at));
    }
    Runtime::deeper_with(cx, |cx| match Function::of(cx, callee) {
        Some(function) => apply_function(cx, callee, function, arguments),
        None => apply_data(cx, callee, arguments),
    })
}

/// The same, for a keyword.
pub fn keyword(cx: &mut Runtime, name: &str, arguments: &[Value]) -> Result<Value> {
    let function = catalog::require(cx, name)?;
    apply(cx, function, arguments)
}

/// As [`apply`], for an async builtin to await.
pub fn call<'a>(
    cx: &'a mut Caller,
    callee: Value,
    arguments: &[Value],
) -> Result<Awaiting<'a, Value>> {
    charge_pass(cx, arguments.len())?;
    let takes = |function| match function {
        Function::Lambda(lambda) => lambda.parameters().len() == arguments.len(),
        Function::Primitive(builtin) => builtin.arity.accepts(arguments.len()),
        _ => false,
    };
    if Function::of(cx, callee).is_some_and(takes) && !arguments.contains(&GAP) {
        return Ok(cx.call(callee, arguments.iter().copied()));
    }
    let apply = cx.builtin(&APPLY)?;
    Ok(cx.call(apply, [callee].into_iter().chain(arguments.iter().copied())))
}

/// The procedure of every projection, composition, iterator and derived function.
#[builtin(name = "%compound")]
pub fn compound(
    cx: &mut Runtime,
    kind: Value,
    first: Value,
    second: Value,
    arguments: &[Value],
) -> Result<Value> {
    let function = Function::compound(kind, first, second).expect("these were captured");
    let callee = cx.closure(&COMPOUND, &[kind, first, second])?;
    apply_function(cx, callee.into(), function, arguments)
}

/// The function that an application only builds: a projection, a composition or a derived one.
pub fn built(cx: &Runtime, callee: Value, arguments: &[Value]) -> Result<Option<Value>> {
    Function::of(cx, callee).map_or(Ok(None), |function| build(cx, callee, function, arguments))
}

fn build(
    cx: &Runtime,
    callee: Value,
    function: Function,
    arguments: &[Value],
) -> Result<Option<Value>> {
    let Rank { least, most } = rank(cx, function)?;
    charge_pass(cx, arguments.len())?;
    if arguments.len() > most {
        return Err(wrong_rank(most, arguments.len()));
    }
    let is_partial = arguments.len() < least || arguments.contains(&GAP);
    Ok(Some(match (function, arguments) {
        (Function::Projection(inner, fixed), _) if is_partial => {
            Function::projection(cx, inner, &filled(fixed.items(cx), arguments))?
        }
        _ if is_partial => Function::projection(cx, callee, arguments)?,
        (Function::Iterator(adverb), &[inner]) => Function::derived(cx, adverb, inner)?,
        (Function::Iterator(_), &[outer, inner]) => Function::composition(cx, outer, inner)?,
        _ => return Ok(None),
    }))
}

/// A projection's arguments with its gaps filled, and the rest added.
fn filled(fixed: &[Value], arguments: &[Value]) -> Vec<Value> {
    let mut more = arguments.iter().copied();
    let mut all = Vec::from_iter(
        fixed.iter().map(|&each| if each == GAP { more.next().unwrap_or(GAP) } else { each }),
    );
    all.extend(more);
    all
}

fn apply_function(
    cx: &mut Runtime,
    callee: Value,
    function: Function,
    arguments: &[Value],
) -> Result<Value> {
    if let Some(built) = build(cx, callee, function, arguments)? {
        return Ok(built);
    }
    match function {
        Function::Identity => Ok(arguments[0]),
        Function::Projection(inner, fixed) => {
            let all = filled(fixed.items(cx), arguments);
            apply_copies(cx, inner, &all)
        }
        Function::Composition(outer, inner) => start(cx, &COMPOSED, &[outer, inner], arguments),
        Function::Derived(adverb @ (Adverb::Over | Adverb::Scan), inner) => {
            accumulate::derived(cx, adverb == Adverb::Scan, inner, arguments)
        }
        Function::Derived(adverb, inner) => map::derived(cx, adverb, inner, arguments),
        // `f[]` passes `::`, which another dialect's function takes only if it must.
        Function::Foreign
            if arguments == [IDENTITY]
                && callee.as_procedure().is_some_and(|it| it.arity(cx).min == 0) =>
        {
            cx.tail_call(callee, [])
        }
        _ => cx.tail_call(callee, arguments.iter().copied()),
    }
}

/// As [`apply`]. Many arguments go through the VM, so that no recursion holds a copy at each level.
#[inline]
fn apply_copies(cx: &mut Runtime, callee: Value, arguments: &[Value]) -> Result<Value> {
    match arguments.len() {
        ..=FEW_VALUES => apply(cx, callee, arguments),
        _ => start(cx, &APPLY, &[callee], arguments),
    }
}

/// What a builtin returns, at once, to end in another.
fn start(
    cx: &mut Runtime,
    builtin: &'static Builtin,
    first: &[Value],
    others: &[Value],
) -> Result<Value> {
    cx.tail_call(cx.builtin(builtin)?, first.iter().chain(others).copied())
}

fn values(cx: &Runtime, kept: &[Kept]) -> Vec<Value> {
    kept.iter().map(|each| cx.get(*each)).collect()
}

#[builtin(name = "%composed")]
async fn composed(
    cx: &mut Caller,
    outer: Kept,
    inner: Kept,
    arguments: Vec<Kept>,
) -> Result<Value> {
    let inner = {
        let (inner, arguments) = (cx.get(inner), values(cx, &arguments));
        call(cx, inner, &arguments)?
    };
    let result = inner.await?;
    let outer = cx.get(outer);
    apply(cx, outer, &[result])
}

fn apply_data(cx: &mut Runtime, data: Value, indices: &[Value]) -> Result<Value> {
    match (Form::of(data), indices) {
        (Form::Atom(Atom::Symbol(name)), _) => {
            let contents = names::contents(cx, names::resolve(cx, name)?)?;
            if contents.as_symbol().is_some() {
                return Err(wrong_type(cx, "the name of a function or of a list", data));
            }
            return apply(cx, contents, indices);
        }
        (Form::Atom(Atom::Whole(Type::Int | Type::Long, handle)), &[text]) => {
            return system::write(cx, handle, text);
        }
        (Form::Other, _) if names::is_indirect(data) => {
            let settle = cx.builtin(&names::SETTLE)?.into();
            return start(cx, &APPLY_SETTLED, &[settle, data], indices);
        }
        _ => {}
    }
    match structure::descend(cx, data, indices)? {
        Reached::Value(value) => Ok(value),
        Reached::Function(function, left) => apply(cx, function, &indices[indices.len() - left..]),
        Reached::Functions(functions, left) => {
            let arguments = [GAP, narrow(cx, &indices[indices.len() - left..])?];
            let each = Function::projection(cx, catalog::primitive(cx, ".")?, &arguments)?;
            map::derived(cx, Adverb::Each, each, &[functions])
        }
    }
}

#[builtin(name = "%apply")]
async fn apply_settled(
    cx: &mut Caller,
    settle: Kept,
    contents: Kept,
    arguments: Vec<Kept>,
) -> Result<Value> {
    let callee = cx.call(settle, [cx.get(contents)]).await?;
    let arguments = values(cx, &arguments);
    apply(cx, callee, &arguments)
}
