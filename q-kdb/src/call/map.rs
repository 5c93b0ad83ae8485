//! The iterators that map: each, case, each left, each right and each prior.

use super::{apply, call, is_atomic, primitive_name, start, values};
use crate::prelude::*;
use crate::{math, order, structure};

pub const BUILTINS: &[Builtin] = &[EACH, PRIOR];

/// Applies a function to each item of a list, a dictionary or a table.
///
/// ```kdb
/// q)count each ("one";"three")
/// 3 5
/// ```
#[builtin(name = "each")]
fn each(cx: &mut Runtime, function: Value, x: Value) -> Result<Value> {
    derived(cx, Adverb::Each, function, &[x])
}

/// Applies a function to each item and the one before it.
///
/// ```kdb
/// q)(-) prior 10 13 19
/// 10 3 6
/// ```
#[builtin(name = "prior")]
fn prior(cx: &mut Runtime, function: Value, x: Value) -> Result<Value> {
    derived(cx, Adverb::Prior, function, &[x])
}

/// Lists that are walked together, and the keys of the dictionaries that they were.
pub struct Aligned {
    pub arguments: Vec<Value>,
    /// `None` if all are atoms.
    pub count: Option<usize>,
    pub keys: Option<Value>,
}

impl Aligned {
    /// Dictionaries give their values, matched by key.
    pub fn new(cx: &Runtime, arguments: &[Value]) -> Result<Aligned> {
        let mut keys = None::<Value>;
        for dict in arguments.iter().filter_map(|each| Dict::of(*each)) {
            keys = Some(match keys {
                Some(known) if !matches(cx, known, dict.peek_keys())? => {
                    let all = structure::join(cx, known, dict.keys(cx))?;
                    gather(cx, all, &order::classify(cx, all)?.firsts)?
                }
                known => known.unwrap_or_else(|| dict.keys(cx)),
            });
        }
        let mut aligned = Aligned { arguments: Vec::new(), count: None, keys };
        for &argument in arguments {
            let items = match Dict::of(argument).zip(keys) {
                Some((dict, keys)) if matches(cx, keys, dict.peek_keys())? => dict.values(cx),
                Some((dict, keys)) => gather(
                    cx,
                    dict.peek_values(),
                    order::positions(cx, dict.peek_keys(), keys)?.items(cx),
                )?,
                None => argument,
            };
            if is_listlike(items) && *aligned.count.get_or_insert(count(items)) != count(items) {
                return Err(wrong_length(aligned.count.unwrap_or(0), count(items)));
            }
            aligned.arguments.push(items);
        }
        Ok(aligned)
    }
}

/// The list of the values in a buffer, under keys unless those are `::`.
pub fn collected(cx: &Runtime, results: Kept, keys: Kept) -> Result<Value> {
    let results = cx.get(results).as_buffer().expect("the results are in a buffer");
    cx.reserve(results.len() * size_of::<Value>())?;
    under_keys(cx, narrow(cx, &Vec::from_iter(results.iter()))?, cx.get(keys))
}

fn under_keys(cx: &Runtime, items: Value, keys: Value) -> Result<Value> {
    if keys == IDENTITY { Ok(items) } else { Dict::new(cx, keys, items).map(Value::from) }
}

pub fn push(cx: &Runtime, results: Kept, result: Value) -> Result<()> {
    cx.get(results).as_buffer().expect("the results are in a buffer").push(cx, result)
}

pub fn derived(
    cx: &mut Runtime,
    adverb: Adverb,
    function: Value,
    arguments: &[Value],
) -> Result<Value> {
    // The place of the argument that is passed whole, if there is one.
    let whole = match (adverb, arguments) {
        (Adverb::Left, _) => Some(1),
        (Adverb::Right, _) => Some(0),
        (Adverb::Prior, &[seed, x]) => return pairs(cx, function, Some(seed), x),
        (Adverb::Prior, &[x]) if rank_of(cx, function)?.most > 1 => {
            return pairs(cx, function, None, x);
        }
        (Adverb::Each, _) if List::of(function).is_some_and(|list| list.ty().is_integer()) => {
            return case(cx, function, arguments);
        }
        _ => None,
    };
    let walked = match whole {
        Some(whole) => &arguments[1 - whole..=1 - whole],
        None => arguments,
    };
    let Aligned { arguments: mut all, count: Some(count), keys } = Aligned::new(cx, walked)? else {
        return apply(cx, function, arguments);
    };
    if let Some(whole) = whole {
        all.insert(whole, arguments[whole]);
    }
    let keys = keys.unwrap_or(IDENTITY);
    if let Some(result) = at_once(cx, function, &all, whole).filter(|_| count > 0) {
        return under_keys(cx, result?, keys);
    }
    let whole = whole.map_or(IDENTITY, Value::index);
    start(cx, &MAP, &[function, Value::index(count), keys, whole], &all)
}

/// The result, if there is no need to go item by item.
fn at_once(
    cx: &mut Runtime,
    function: Value,
    arguments: &[Value],
    whole: Option<usize>,
) -> Option<Result<Value>> {
    let (name, &[x, y]) = (primitive_name(cx, function)?, arguments) else { return None };
    if let (",", None, Some(x), Some(y)) = (name, whole, Table::of(x), Table::of(y)) {
        let columns = [x, y].map(|table| structure::flip(cx, table.into()));
        let [x, y] = columns;
        return Some(x.and_then(|x| structure::flip(cx, structure::join(cx, x, y?)?)));
    }
    let is_flat = |at: usize| match Form::of(arguments[at]) {
        Form::List(list) => list.ty() != Type::Mixed && whole != Some(at),
        form => form.is_atomic(),
    };
    let body =
        super::direct(cx, function, 2).filter(|_| is_atomic(name) && is_flat(0) && is_flat(1))?;
    Some(body(cx, arguments))
}

#[builtin(name = "%map")]
async fn map(
    cx: &mut Caller,
    function: Kept,
    count: usize,
    keys: Kept,
    whole: Kept,
    arguments: Vec<Kept>,
) -> Result<Value> {
    let (results, whole) = (cx.keep(cx.buffer()), cx.get(whole).as_index());
    for at in 0..count {
        let next = {
            let mut items = values(cx, &arguments);
            for (_, each) in items.iter_mut().enumerate().filter(|(place, _)| Some(*place) != whole)
            {
                *each = item(cx, *each, at)?;
            }
            let function = cx.get(function);
            call(cx, function, &items)?
        };
        let result = next.await?;
        push(cx, results, result)?;
    }
    collected(cx, results, keys)
}

/// `x f':y` is `f` of each item of `y`, and of `y` shifted.
fn pairs(cx: &mut Runtime, function: Value, seed: Option<Value>, x: Value) -> Result<Value> {
    let name = primitive_name(cx, function);
    if let Some(result) = name.map_or(Ok(None), |name| math::prior(cx, name, seed, x))? {
        return Ok(result);
    }
    let (items, keys) = Dict::of(x).map_or((x, IDENTITY), |dict| (dict.values(cx), dict.keys(cx)));
    let seed = match (seed, name) {
        (Some(seed), _) => seed,
        (None, Some("+" | "-")) => Value::FALSE,
        (None, Some("*" | "%")) => Value::TRUE,
        (None, Some("&" | "|")) => item(cx, items, 0)?,
        (None, _) if is_listlike(items) => null_item(cx, items)?,
        (None, _) => nulled(cx, items)?,
    };
    if !is_listlike(items) {
        return apply(cx, function, &[x, seed]);
    }
    start(cx, &MAP_PAIRS, &[function, keys, seed, items], &[])
}

#[builtin(name = "%prior")]
async fn map_pairs(
    cx: &mut Caller,
    function: Kept,
    keys: Kept,
    before: Kept,
    items: Kept,
) -> Result<Value> {
    let (results, count) = (cx.keep(cx.buffer()), count(cx.get(items)));
    for at in 0..count {
        let next = {
            let (function, pair) =
                (cx.get(function), [item(cx, cx.get(items), at)?, cx.get(before)]);
            cx.set(before, pair[0]);
            call(cx, function, &pair)?
        };
        let result = next.await?;
        push(cx, results, result)?;
    }
    collected(cx, results, keys)
}

/// Each item comes from the argument that the same item of `choices` numbers.
fn case(cx: &Runtime, choices: Value, arguments: &[Value]) -> Result<Value> {
    let mut first_keys = None;
    for &argument in arguments {
        if !Form::of(argument).is_atomic() && count(argument) != count(choices) {
            return Err(wrong_length(count(choices), count(argument)));
        }
        if let Some(keys) = Dict::of(argument).map(Dict::peek_keys)
            && !matches(cx, *first_keys.get_or_insert(keys), keys)?
        {
            return Err(domain(cx, "dictionaries with the same keys", argument));
        }
    }
    let choices = List::expect(cx, choices)?.wholes(cx)?;
    cx.reserve(size_of_val(&*choices))?;
    let chosen = choices.iter().enumerate().map(|(at, &choice)| {
        cx.charge(1)?;
        let missing =
            || signal("rank", format!("there is no argument {choice} among {}", arguments.len()));
        item(cx, *arguments.get(choice as usize).ok_or_else(missing)?, at)
    });
    narrow(cx, &chosen.collect::<Result<Vec<_>>>()?)
}
