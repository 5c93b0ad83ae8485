//! Over and scan: converge, do, while, and folds of any rank.

use super::map::{Aligned, collected, push};
use super::{apply, call, primitive_name, start};
use crate::prelude::*;
use crate::{catalog, math, structure};

pub const BUILTINS: &[Builtin] = &[OVER, SCAN];

/// Folds a list with a binary function, or applies a unary one until nothing changes.
///
/// ```kdb
/// q)(*) over 2 3 7
/// 42
/// ```
#[builtin(name = "over")]
fn over(cx: &mut Runtime, function: Value, x: Value) -> Result<Value> {
    let derived = Function::derived(cx, Adverb::Over, function)?;
    apply_spread(cx, derived, function, x)
}

/// As `over`, with each result on the way.
///
/// ```kdb
/// q){x div 3} scan 30
/// 30 10 3 1 0
/// ```
#[builtin(name = "scan")]
fn scan(cx: &mut Runtime, function: Value, x: Value) -> Result<Value> {
    let derived = Function::derived(cx, Adverb::Scan, function)?;
    apply_spread(cx, derived, function, x)
}

/// For a function of more than two arguments, `x` is the list of them.
fn apply_spread(cx: &mut Runtime, derived: Value, function: Value, x: Value) -> Result<Value> {
    if rank_of(cx, function)?.least > 2 && is_listlike(x) && count(x) > 0 {
        let arguments = items_of(cx, x)?;
        return apply(cx, derived, &arguments);
    }
    apply(cx, derived, &[x])
}

pub fn derived(
    cx: &mut Runtime,
    is_scan: bool,
    function: Value,
    arguments: &[Value],
) -> Result<Value> {
    let is_times = |x| Atom::of(x).and_then(Atom::integer).is_some();
    let repeats = |x| is_times(x) || Function::of(cx, x).is_some();
    let (rank, is_data) = (rank_of(cx, function)?, Function::of(cx, function).is_none());
    let is_unary = match arguments {
        [_] if is_data => !is_nested(cx, function)?,
        [_] => rank.least == 1 && !is_foreign_binary(cx, function),
        &[_, x] if is_numeric(function, x) => return smoothed(cx, is_scan, function, arguments),
        &[seed, x] if is_data => repeats(seed) && !(is_nested(cx, function)? && is_listlike(x)),
        &[seed, _] => {
            rank.most == 1 || rank.least == 1 && repeats(seed) && !is_foreign_binary(cx, function)
        }
        _ => false,
    };
    let scan = Value::bool(is_scan);
    match *arguments {
        [x] if is_unary => start(cx, &CONVERGE, &[scan, function, x], &[]),
        [times, x] if is_unary && is_times(times) => {
            start(cx, &REPEAT, &[scan, function, times, x], &[])
        }
        [test, x] if is_unary => start(cx, &REPEAT_WHILE, &[scan, function, test, x], &[]),
        [x] => fold(cx, is_scan, function, None, &[x]),
        _ => fold(cx, is_scan, function, Some(arguments[0]), &arguments[1..]),
    }
}

/// Whether it is another dialect's function, and takes two arguments.
fn is_foreign_binary(cx: &Runtime, function: Value) -> bool {
    matches!(Function::of(cx, function), Some(Function::Foreign))
        && function.as_procedure().is_some_and(|procedure| procedure.arity(cx).accepts(2))
}

/// Whether data takes two indices, as the table of a state machine does.
fn is_nested(cx: &Runtime, data: Value) -> Result<bool> {
    Ok(!Form::of(data).is_atomic() && count(data) > 0 && Atom::of(item(cx, data, 0)?).is_none())
}

/// Whether this is `a b\c`, where `b` holds floats.
fn is_numeric(factors: Value, addends: Value) -> bool {
    let is_float = match Form::of(factors) {
        Form::Atom(atom) => atom.ty().is_fractional(),
        Form::List(list) => list.ty().is_fractional(),
        _ => false,
    };
    is_float && List::of(addends).is_some()
}

fn smoothed(cx: &mut Runtime, is_scan: bool, factors: Value, arguments: &[Value]) -> Result<Value> {
    let step = catalog::require(cx, ".lib.multiplyAdd")?;
    fold(cx, is_scan, step, Some(arguments[0]), &[factors, arguments[1]])
}

fn fold(
    cx: &mut Runtime,
    is_scan: bool,
    function: Value,
    seed: Option<Value>,
    lists: &[Value],
) -> Result<Value> {
    let name = primitive_name(cx, function);
    if let (Some(name), &[x]) = (name, lists) {
        let kernel = if is_scan { math::scan } else { math::fold };
        if let Some(result) = kernel(cx, name, seed, x)? {
            return Ok(result);
        }
        if name == "," && !is_scan {
            let parts = if List::of(x).is_some_and(|list| list.ty() != Type::Mixed) {
                vec![x]
            } else {
                items_of(cx, x)?
            };
            return structure::join_all(cx, &[seed.as_slice(), &parts].concat());
        }
    }
    let Aligned { arguments, count: Some(count), keys } = Aligned::new(cx, lists)? else {
        return seed.map_or(Ok(lists[0]), |seed| {
            super::apply_copies(cx, function, &[&[seed], lists].concat())
        });
    };
    let seed = match seed {
        None if count == 0 && is_scan => return Ok(lists[0]),
        None if count == 0 || name == Some(",") => List::empty(cx, Type::Mixed)?.into(),
        seed => seed.unwrap_or(GAP),
    };
    start(
        cx,
        &FOLD_ITEMS,
        &[Value::bool(is_scan), function, Value::index(count), keys.unwrap_or(IDENTITY), seed],
        &arguments,
    )
}

/// The latest value of an accumulation, and for a scan all so far.
#[derive(Clone, Copy)]
struct Progress {
    latest: Kept,
    all: Option<Kept>,
}

impl Progress {
    fn new(cx: &Runtime, is_scan: Kept, latest: Kept) -> Progress {
        Progress { latest, all: (cx.get(is_scan) == Value::TRUE).then(|| cx.keep(cx.buffer())) }
    }

    fn note(self, cx: &Runtime, value: Value) -> Result<()> {
        cx.set(self.latest, value);
        self.all.map_or(Ok(()), |all| push(cx, all, value))
    }

    /// Applies a function to the latest value.
    fn pass_to(self, cx: &mut Caller, function: Kept) -> Result<q_core::raw::Awaiting<'_, Value>> {
        let (function, latest) = (cx.get(function), cx.get(self.latest));
        call(cx, function, &[latest])
    }

    fn finish(self, cx: &Runtime, keys: Option<Kept>) -> Result<Value> {
        let keys = keys.unwrap_or_else(|| cx.keep(IDENTITY));
        self.all.map_or(Ok(cx.get(self.latest)), |all| collected(cx, all, keys))
    }
}

/// With a gap as the seed, the first item is the first result.
#[builtin(name = "%fold")]
async fn fold_items(
    cx: &mut Caller,
    is_scan: Kept,
    function: Kept,
    count: usize,
    keys: Kept,
    seed: Kept,
    lists: Vec<Kept>,
) -> Result<Value> {
    let (progress, has_seed) = (Progress::new(cx, is_scan, seed), cx.get(seed) != GAP);
    if !has_seed {
        progress.note(cx, item(cx, cx.get(lists[0]), 0)?)?;
    }
    for at in usize::from(!has_seed)..count {
        let next = {
            let items = lists.iter().map(|list| item(cx, cx.get(*list), at));
            let arguments =
                [Ok(cx.get(seed))].into_iter().chain(items).collect::<Result<Vec<_>>>()?;
            let function = cx.get(function);
            call(cx, function, &arguments)?
        };
        let result = next.await?;
        progress.note(cx, result)?;
    }
    progress.finish(cx, Some(keys))
}

/// It ends before a result that matches the one before it, or the first value.
#[builtin(name = "%converge")]
async fn converge(cx: &mut Caller, is_scan: Kept, function: Kept, first: Kept) -> Result<Value> {
    let progress = Progress::new(cx, is_scan, cx.keep(IDENTITY));
    progress.note(cx, cx.get(first))?;
    loop {
        let result = progress.pass_to(cx, function)?.await?;
        if matches(cx, result, cx.get(progress.latest))? || matches(cx, result, cx.get(first))? {
            return progress.finish(cx, None);
        }
        progress.note(cx, result)?;
    }
}

#[builtin(name = "%do")]
async fn repeat(
    cx: &mut Caller,
    is_scan: Kept,
    function: Kept,
    times: Kept,
    first: Kept,
) -> Result<Value> {
    let (progress, times) =
        (Progress::new(cx, is_scan, first), Atom::of(cx.get(times)).and_then(Atom::integer));
    progress.note(cx, cx.get(first))?;
    for _ in 0..times.unwrap_or(0) {
        let result = progress.pass_to(cx, function)?.await?;
        progress.note(cx, result)?;
    }
    progress.finish(cx, None)
}

#[builtin(name = "%while")]
async fn repeat_while(
    cx: &mut Caller,
    is_scan: Kept,
    function: Kept,
    test: Kept,
    first: Kept,
) -> Result<Value> {
    let progress = Progress::new(cx, is_scan, first);
    progress.note(cx, cx.get(first))?;
    loop {
        let goes_on = {
            let verdict = progress.pass_to(cx, test)?.await?;
            truth(cx, verdict)?
        };
        if !goes_on {
            return progress.finish(cx, None);
        }
        let result = progress.pass_to(cx, function)?.await?;
        progress.note(cx, result)?;
    }
}
