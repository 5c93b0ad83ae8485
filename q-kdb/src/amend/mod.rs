//! Amend: changing items at any depth, in place where the value is owned.
//!
//! Invariant: an amend that fails changes nothing. So all new items are computed first, from
//! shared copies of the old ones, and only then does [`store`] walk down and write them.

mod append;
mod rows;
mod scatter;
mod store;

pub use append::append;
pub use scatter::{missing, replaced};
use store::{Change, store};

use crate::names::{self, Variable};
use crate::prelude::*;
use crate::{call, order, structure};

pub static CATALOG: Catalog = Catalog::new(&[rows::BUILTINS]);

/// What is amended, and what the amend gives.
#[derive(Clone, Copy)]
struct Target {
    /// A global's cell, or a value.
    subject: Value,
    /// A gap for the new value, still owned; `::` for the new value, shared; or else the result.
    reply: Value,
}

impl Target {
    fn value(self, cx: &Runtime, path: &[Value]) -> Result<Value> {
        match Variable::of(self.subject) {
            Some(variable) if path.is_empty() => {
                variable.peek_to_change(cx)?.map_or_else(|| narrow(cx, &[]), Ok)
            }
            Some(variable) => variable.peek_defined(cx),
            None => Ok(self.subject),
        }
    }

    fn commit(self, cx: &mut Runtime, path: &[Value], change: Change) -> Result<Value> {
        let new = store(cx, self.value(cx, path)?, path, change)?;
        if let Some(variable) = Variable::of(self.subject) {
            variable.set(cx, new)?;
        }
        Ok(match self.reply {
            GAP => new,
            IDENTITY => owned::share(cx, new),
            reply => reply,
        })
    }
}

/// `name[path] function: y`, for a global's cell or a local's value. It gives the local's new value.
#[builtin(name = "%amend")]
pub fn in_place(
    cx: &mut Runtime,
    subject: Value,
    function: Value,
    y: Value,
    path: &[Value],
) -> Result<Value> {
    let variable = Variable::of(subject);
    if let (Some(x), &[index]) =
        (variable.map_or(Some(subject), |variable| variable.cell().value()), path)
        && store::change_atom(cx, x, index, function, y)?
    {
        return variable.map_or(Ok(x), |variable| variable.set(cx, x).map(|()| x));
    }
    let reply = if variable.is_some() { Value::TRUE } else { GAP };
    start(cx, Target { subject, reply }, path, function, Some(y))
}

/// What a builtin returns, at once, for `.[x;path;function;y]`. A name is amended in place.
pub fn amend(
    cx: &mut Runtime,
    x: Value,
    path: &[Value],
    function: Value,
    y: Option<Value>,
) -> Result<Value> {
    let target = match x.as_symbol() {
        Some(name) => Target {
            subject: Variable::named(cx, names::resolve(cx, name)?)?.cell().into(),
            reply: x,
        },
        None => Target { subject: x, reply: IDENTITY },
    };
    start(cx, target, path, function, y)
}

/// How many of a path's first indices each name one item, and that item, which may be owned.
fn single_steps(
    cx: &Runtime,
    mut x: Value,
    path: &[Value],
    function: Value,
) -> Result<(usize, Value)> {
    for (depth, &index) in path.iter().enumerate() {
        let is_column = Table::of(x).is_some() && index.as_symbol().is_some();
        x = match structure::peek(cx, x, index)? {
            Some(item) => item,
            None if Form::of(x).is_atomic() => {
                return Err(wrong_type(cx, "a list, a dictionary or a table to amend", x));
            }
            None if !is_column && structure::locate(cx, x, index)?.is_none() => {
                return Ok((depth, x));
            }
            None if Dict::of(x).is_some() => newcomer(cx, item(cx, x, usize::MAX)?, function)?,
            None => structure::index(cx, x, index)?,
        };
    }
    Ok((path.len(), x))
}

/// The old value for a key that is new: a null, or one that arithmetic ignores.
fn newcomer(cx: &Runtime, null: Value, function: Value) -> Result<Value> {
    let neutral = match primitive_name(cx, function) {
        Some("+" | "-") => 0,
        Some("*") => 1,
        _ => return Ok(null),
    };
    Ok(match Form::of(null) {
        Form::Atom(Atom::Whole(ty, _)) => Atom::Whole(ty, neutral).value(cx),
        Form::Atom(Atom::Float(ty, _)) => Atom::Float(ty, neutral as f64).value(cx),
        Form::List(_) => Value::bool(neutral == 1),
        _ => null,
    })
}

fn start(
    cx: &mut Runtime,
    target: Target,
    path: &[Value],
    function: Value,
    y: Option<Value>,
) -> Result<Value> {
    let (name, root) = (primitive_name(cx, function), target.value(cx, path)?);
    let (depth, old) = single_steps(cx, root, path, function)?;
    let (prefix, rest) = path.split_at(depth);
    let direct = call::direct(cx, function, 1 + usize::from(y.is_some()));
    match (rest, name, y) {
        ([], Some(":"), Some(y)) => target.commit(cx, prefix, Change::Set(y)),
        ([], Some(","), Some(y)) => target.commit(cx, prefix, Change::Append(y)),
        ([], ..) if let Some(body) = direct => {
            let arguments = [owned::share(cx, old), y.unwrap_or(GAP)];
            let new = body(cx, &arguments[..1 + usize::from(y.is_some())])?;
            target.commit(cx, prefix, Change::Set(new))
        }
        ([], ..) => {
            let first =
                [target.subject, target.reply, function, owned::share(cx, old), y.unwrap_or(GAP)];
            cx.tail_call(cx.builtin(&AMEND_ONE)?, first.into_iter().chain(prefix.iter().copied()))
        }
        (&[index, ref inner @ ..], ..) => {
            let (indices, y) = flattened(cx, old, index, y)?;
            match (inner, name, y) {
                ([], Some(":"), Some(y)) => target.commit(cx, prefix, Change::Scatter(indices, y)),
                ([], Some(name), Some(y))
                    if let Some(body) = direct.filter(|_| is_atomic(name))
                        && List::of(old).is_some_and(|list| list.ty() != Type::Mixed)
                        && order::classify(cx, indices)?.firsts.len() == count(indices) =>
                {
                    let new = body(cx, &[structure::index(cx, old, indices)?, y])?;
                    target.commit(cx, prefix, Change::Scatter(indices, new))
                }
                _ => {
                    let [prefix, inner] = [prefix, inner]
                        .map(|part| cx.vector(part.iter().copied()).map(Value::from));
                    let staging = stage(cx, old, indices, function)?;
                    let arguments =
                        [target.subject, target.reply, function, y.unwrap_or(GAP), prefix?, inner?];
                    cx.tail_call(cx.builtin(&AMEND_MANY)?, arguments.into_iter().chain(staging))
                }
            }
        }
    }
}

/// A list of indices that each name one item of `x`, and a list with what goes with each.
fn flattened(
    cx: &Runtime,
    x: Value,
    index: Value,
    y: Option<Value>,
) -> Result<(Value, Option<Value>)> {
    let is_flat = |index| match (Form::of(x), List::of(index)) {
        (Form::Dict(dict), _) => {
            Ok(List::of_type(order::find_keys(cx, dict.peek_keys(), index)?, Type::Long).is_some())
        }
        (_, list) => Ok::<_, Diagnostic>(
            list.is_some_and(|list| list.ty() != Type::Mixed || list.is_empty()),
        ),
    };
    let indices = match Form::of(x) {
        _ if index != IDENTITY && index != GAP => index,
        Form::Dict(dict) => dict.keys(cx),
        _ => List::tabulate(cx, Type::Long, count(x), |at| Ok(at as i64))?.into(),
    };
    let (indices, y) = match (is_listlike(indices), y) {
        (false, _)
            if Table::of(x).is_some() && index.as_symbol().is_some()
                || structure::locate(cx, x, index)?.is_some() =>
        {
            return Ok((narrow(cx, &[index])?, y.map(|y| narrow(cx, &[y])).transpose()?));
        }
        (false, _) => return Err(wrong_type(cx, "integers as indices", index)),
        (true, Some(y)) if !is_listlike(y) => {
            (indices, Some(structure::take_count(cx, count(indices) as i64, narrow(cx, &[y])?)?))
        }
        (true, Some(y)) if count(y) != count(indices) => {
            return Err(wrong_length_of("the indices and the new items", count(indices), count(y)));
        }
        (true, y) => (indices, y),
    };
    if is_flat(indices)? {
        return Ok((indices, y));
    }
    let (mut all, mut items) = (Vec::new(), Vec::new());
    for at in 0..count(indices) {
        cx.charge(1)?;
        let part = y.map(|y| item(cx, y, at)).transpose()?;
        let (indices, y) = cx.deeper(|| flattened(cx, x, item(cx, indices, at)?, part))?;
        all.push(indices);
        items.extend(y);
    }
    Ok((structure::join_all(cx, &all)?, y.map(|_| structure::join_all(cx, &items)).transpose()?))
}

fn target_of(cx: &Runtime, subject: Kept, reply: Kept) -> Target {
    Target { subject: cx.get(subject), reply: cx.get(reply) }
}

/// `y` is a gap if there is none.
#[builtin(name = "%amend")]
async fn amend_one(
    cx: &mut Caller,
    subject: Kept,
    reply: Kept,
    function: Kept,
    old: Kept,
    y: Kept,
    path: Vec<Kept>,
) -> Result<Value> {
    let compute = {
        let (function, arguments) = (cx.get(function), [cx.get(old), cx.get(y)]);
        call::call(cx, function, &arguments[..1 + usize::from(arguments[1] != GAP)])?
    };
    let new = compute.await?;
    let path = Vec::from_iter(path.iter().map(|index| cx.get(*index)));
    target_of(cx, subject, reply).commit(cx, &path, Change::Set(new))
}

/// An index may repeat, so each distinct one has a place where its item is changed in turn.
/// This gives the distinct indices, a buffer of their items, and the place of each index.
fn stage(cx: &Runtime, x: Value, indices: Value, function: Value) -> Result<[Value; 3]> {
    let classes = order::classify(cx, indices)?;
    let (distinct, items) = (gather(cx, indices, &classes.firsts)?, cx.buffer());
    for at in 0..count(distinct) {
        cx.charge(1)?;
        let (_, old) = single_steps(cx, x, &[item(cx, distinct, at)?], function)?;
        items.push(cx, owned::share(cx, old))?;
    }
    let places =
        List::tabulate(cx, Type::Long, count(indices), |at| Ok(i64::from(classes.of_items[at])))?;
    Ok([distinct, items.into(), places.into()])
}

#[builtin(name = "%amend")]
#[expect(clippy::too_many_arguments, reason = "only parameters are kept while it waits")]
async fn amend_many(
    cx: &mut Caller,
    subject: Kept,
    reply: Kept,
    function: Kept,
    y: Kept,
    prefix: Kept,
    inner: Kept,
    distinct: Kept,
    staged: Kept,
    places: Kept,
) -> Result<Value> {
    let path = |cx: &Runtime, part: Kept| {
        Vec::from_iter(cx.get(part).as_vector().expect("a path is a vector").iter())
    };
    let buffer = |cx: &Runtime| cx.get(staged).as_buffer().expect("items are staged in a buffer");
    let deeper = cx.keep(cx.builtin(&AMEND_INNER)?);
    for at in 0..count(cx.get(places)) {
        let place = List::expect(cx, cx.get(places))?.items::<i64>(cx)[at] as usize;
        let compute = {
            let (old, y) = (buffer(cx).get(place).unwrap_or(IDENTITY), item(cx, cx.get(y), at)?);
            let (function, inner) = (cx.get(function), path(cx, inner));
            charge_pass(cx, inner.len())?;
            match inner[..] {
                [] if primitive_name(cx, function) != Some(",") => {
                    call::call(cx, function, &[old, y][..1 + usize::from(y != GAP)])?
                }
                _ => cx.call(deeper, [old, function, y].into_iter().chain(inner)),
            }
        };
        let new = compute.await?;
        buffer(cx).set(cx, place, new);
    }
    let change = Change::Scatter(cx.get(distinct), narrow(cx, &Vec::from_iter(buffer(cx).iter()))?);
    let prefix = path(cx, prefix);
    target_of(cx, subject, reply).commit(cx, &prefix, change)
}

#[builtin(name = "%amend")]
fn amend_inner(
    cx: &mut Runtime,
    x: Value,
    function: Value,
    y: Value,
    path: &[Value],
) -> Result<Value> {
    start(cx, Target { subject: x, reply: IDENTITY }, path, function, Some(y).filter(|y| *y != GAP))
}
