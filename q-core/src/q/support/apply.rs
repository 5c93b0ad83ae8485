//! Adjacent values at run time: calls of function values, and indexing.

use super::arguments::{self, Keywords};
use super::map::MAP;
use crate::q::data::file::File;
use crate::q::data::mapping::{Mapping, filled_field, find_field};
use crate::q::data::range::Progression;
use crate::q::data::sequence::{self, Extent, Probe};
use crate::q::data::*;
use crate::q::state::State;
use crate::raw::*;

/// What the first few values come to.
enum Step {
    Value(Value),
    Call(Value, Vec<Value>),
}

/// The `apply` hook: reduces the values from the left until one is left.
#[builtin(name = "%apply")]
pub fn apply(cx: &mut Runtime, first: Value, others: &[Value]) -> Result<Value> {
    if let [key] = *others
        && let Some(table) = table::of(first)
        && let Some(key) = table::Key::simple(cx, key)?
    {
        return Ok(key.get(cx, table)?.unwrap_or(Value::FAIL));
    }
    reduce(cx, first, others)
}

#[inline(never)]
fn reduce(cx: &mut Runtime, mut first: Value, mut others: &[Value]) -> Result<Value> {
    charge(cx, others.len() / 4)?;
    loop {
        let step = step(cx, known(first)?, &mut others)?;
        match step {
            Step::Value(value) if others.is_empty() || value == Value::FAIL => return Ok(value),
            Step::Value(value) => first = value,
            Step::Call(function, arguments) if others.is_empty() => {
                return cx.tail_call(function, arguments);
            }
            Step::Call(function, arguments) => {
                let parts = [function, cx.list(arguments)?, cx.list(others.iter().copied())?];
                let procedure = call_and_apply(cx)?;
                return cx.tail_call(procedure, parts);
            }
        }
    }
}

/// `R'name`
pub const FIELD: Builtin = Builtin { prim: Some(Prim::Field), ..APPLY };

/// Applies `first` and as many of `others` as it takes, and moves past those.
fn step(cx: &Runtime, first: Value, others: &mut &[Value]) -> Result<Step> {
    if let Some(function) = first.as_procedure() {
        return call(cx, function, None, others);
    }
    let Some((&second, rest)) = others.split_first() else {
        return Err(wrong_type(cx, "a function", first));
    };
    *others = rest;
    let second = filled(second)?;
    if let Some(function) = second.as_procedure() {
        return call(cx, function, Some(first), others);
    }
    if Keywords::of(second).is_some() {
        return Err(wrong_type(cx, "a function for the keywords", first));
    }
    let takes_name = first.kind() == Kind::Record || mapping::is_environment(first);
    if takes_name && !second.is(Kinds::STRING.union(Kinds::SYMBOL)) && sequence::is_sequence(second)
    {
        return Ok(Step::Call(cx.builtin(&APPLY_TO_NAME)?.into(), vec![first, second]));
    }
    if let Some(record) = first.as_record() {
        let value = filled_field(record, field_of(cx, record, second)?)?;
        let takes_nothing = value
            .as_procedure()
            .is_some_and(|function| arguments::count_of(cx, function).max == Some(0));
        return Ok(if takes_nothing { Step::Call(value, Vec::new()) } else { Step::Value(value) });
    }
    if let Some(object) =
        first.as_host_object().filter(|_| second.is(Kinds::SYMBOL.union(Kinds::STRING)))
    {
        let name = mapping::name_of(cx, second)?;
        let missing = || Diagnostic::range(format!("{} has no field {name:.100}", cx.show(first)));
        return object.field(cx, &name).map(Step::Value).ok_or_else(missing);
    }
    if let Some(column) =
        first.as_column().zip(second.as_symbol()).and_then(|(rows, name)| rows.field(cx, name))
    {
        return Ok(Step::Value(column));
    }
    if let Some(table) = table::of(first) {
        return Ok(match table::Key::new(cx, second)? {
            Some(key) => Step::Value(key.get(cx, table)?.unwrap_or(Value::FAIL)),
            None => Step::Call(cx.builtin(&LOOK_UP)?.into(), vec![first, second]),
        });
    }
    if mapping::is_environment(first) {
        return Ok(Step::Value(
            Mapping::Environment.get(cx, Forced(second))?.unwrap_or(Value::FAIL),
        ));
    }
    if let Some(directory) =
        File::of(first).filter(|_| second.is(Kinds::STRING.union(Kinds::SYMBOL)))
    {
        if !directory.is_directory(cx)? {
            let name = directory.name(cx);
            let error = Diagnostic::new(
                Cause::Type,
                format!("{name} is not a directory, so {} cannot follow it", cx.show(second)),
            );
            return Err(error.with_help(format!("`run {name} ...` runs a program")));
        }
        return Ok(Step::Value(directory.child(cx, &mapping::name_of(cx, second)?)?.into()));
    }
    if !sequence::is_sequence(first) {
        let message = format!(
            "{} is neither a function nor a sequence, so {} cannot follow it",
            cx.show(first),
            cx.show(second)
        );
        let error = Diagnostic::new(Cause::Type, message);
        let is_negative = second.as_real().is_some_and(|number| number.is_negative());
        return Err(error.with_help(match is_negative {
            true => "to subtract, write `a - b` or `a-b`",
            false => "an operator is missing, or a function was given too many arguments",
        }));
    }
    if second.is(Kinds::INTEGER) {
        return Ok(match element(cx, first, second)? {
            Some(item) => Step::Value(item),
            None => Step::Call(cx.builtin(&LAZY_ELEMENT)?.into(), vec![first, second]),
        });
    }
    if !sequence::is_sequence(second) || second.is(Kinds::STRING) {
        return Err(wrong_type(cx, "an integer or a sequence of them as an index", second));
    }
    let is_further = |value: &&Value| resolve(**value).kind() != Kind::Procedure;
    let further;
    (further, *others) = others.split_at(others.iter().take_while(is_further).count());
    selection(cx, sequence::indexed(cx, first)?, second, further)
}

fn call(
    cx: &Runtime,
    function: Procedure,
    left: Option<Value>,
    others: &mut &[Value],
) -> Result<Step> {
    let count = arguments::count_of(cx, function);
    let keywords = others.last().copied().filter(|&last| Keywords::of(last).is_some());
    let positional = &others[..others.len() - usize::from(keywords.is_some())];
    let room = count.max.unwrap_or(usize::MAX).saturating_sub(left.iter().len());
    let (taken, rest) = positional.split_at(room.min(positional.len()));
    *others = rest;
    let mut given = Vec::from_iter(left.into_iter().chain(taken.iter().copied()));
    arguments::check(cx, function, given.len(), keywords)?;
    given.extend(keywords);
    Ok(Step::Call(function.into(), given))
}

/// The procedure that calls a function, and applies each of its results to more values. It is
/// bytecode, because backtracking may return to it any number of times.
fn call_and_apply(cx: &mut Runtime) -> Result<Root> {
    if let Some(procedure) = cx.state::<State>().call_and_apply {
        return Ok(procedure);
    }
    let mut ir = Ir::new(cx, None)?;
    let parameters = [ir.var(), ir.var(), ir.var()];
    let [function, arguments, others] = parameters.map(|parameter| ir.local(parameter));
    let result = ir.call_builtin(cx, &control::APPLY, [function, arguments])?;
    let apply = ir.constant(cx, cx.builtin(&APPLY)?)?;
    let body = ir.call_builtin(cx, &control::APPLY, [apply, result, others])?;
    let clauses = vec![Clause { parameters: Parameters::exactly(parameters), body }];
    let procedure = cx.compile_lambda(ir, Lambda { clauses, ..Lambda::default() })?;
    let procedure = cx.root(procedure);
    Ok(*cx.state_mut::<State>().call_and_apply.insert(procedure))
}

/// A table's entry for a simple key, or `MISSING` if it has none. For all else it is `UNBOUND`.
#[builtin(name = "%look up")]
pub fn entry(cx: &Runtime, table: Value, key: Value) -> Result<Value> {
    match table::of(table).zip(table::Key::simple(cx, key)?) {
        Some((table, key)) => Ok(key.get(cx, table)?.unwrap_or(Value::MISSING)),
        None => Ok(Value::UNBOUND),
    }
}

#[builtin(name = "%look up")]
fn look_up(cx: &Runtime, table: Table, key: Forced) -> Result<Option<Value>> {
    key.key(cx)?.get(cx, table)
}

/// A record or `env`, and a name whose characters may have to be forced.
#[builtin(name = "%apply")]
fn apply_to_name(cx: &mut Runtime, container: Value, name: Items) -> Result<Value> {
    let name = string(cx, &name.text(cx)?)?;
    apply(cx, container, &[name])
}

pub fn field_of(cx: &Runtime, record: Record, name: Value) -> Result<usize> {
    find_field(cx, record, name)?.ok_or_else(|| {
        let names = Vec::from_iter(
            (0..record.field_count().min(20)).map(|field| short_name(record.name(field))),
        );
        Diagnostic::range(format!("the record has no field {}", cx.show(name))).with_help(format!(
            "its fields are: {}; `R at 'name` fails if there is none",
            names.join(" ")
        ))
    })
}

/// The offset that an index stands for, given the length if it is negative.
pub fn offset(index: i64, length: usize) -> Option<usize> {
    usize::try_from(index)
        .ok()
        .or_else(|| (length + 1).checked_sub(usize::try_from(index.unsigned_abs()).ok()?))
}

pub enum Found {
    Item(Value),
    /// With the length, if it is known.
    Outside(Option<usize>),
    Unknown,
}

/// Looks for the element at an integer index of any sequence.
pub fn find_element(cx: &Runtime, sequence: Value, index: Value) -> Result<Found> {
    let index = arithmetic::integer(cx, &index)?.saturating_i64();
    if let Ok(mut steps) = usize::try_from(index) {
        let mut rest = sequence;
        while let Some(pair) = rest.as_pair() {
            if steps == 0 {
                return Ok(Found::Item(pair.car()));
            }
            cx.charge(1)?;
            (rest, steps) = (resolve(pair.cdr()), steps - 1);
        }
        if let Probe::Item(item) = sequence::probe(cx, rest, steps)? {
            return Ok(Found::Item(item));
        }
    }
    let sequence = sequence::indexed(cx, sequence)?;
    let extent = Extent::of(sequence);
    let length = if index < 0 { extent.length()? } else { extent.length().unwrap_or(None) };
    if index < 0 && length.is_none() {
        return Ok(Found::Unknown);
    }
    Ok(
        match offset(index, length.unwrap_or(0))
            .map(|at| sequence::probe(cx, sequence, at))
            .transpose()?
        {
            Some(Probe::Item(item)) => Found::Item(item),
            Some(Probe::Unknown) => Found::Unknown,
            _ => Found::Outside(length),
        },
    )
}

/// The element at an integer index, or `None` if it must be forced.
fn element(cx: &Runtime, sequence: Value, index: Value) -> Result<Option<Value>> {
    match find_element(cx, sequence, index)? {
        Found::Item(item) => Ok(Some(item)),
        Found::Unknown => Ok(None),
        Found::Outside(length) => Err(out_of_range(cx, index, length)),
    }
}

pub fn out_of_range(cx: &Runtime, index: Value, length: Option<usize>) -> Diagnostic {
    let Some(length) = length else {
        return Diagnostic::range(format!(
            "index {} is past the end of the sequence",
            cx.show(index)
        ));
    };
    let error = cx.index_error(index, "a sequence", length);
    if index == Value::int(-1) {
        error.with_help("-1 is the end, so the last element has index -2")
    } else {
        error
    }
}

/// Forces what [`find_element`] needs. `sequence` is made indexed.
pub async fn force_element(cx: &mut Caller, sequence: Kept, index: Kept) -> Result<()> {
    cx.set(sequence, sequence::indexed(cx, cx.get(sequence))?);
    let index = arithmetic::integer(cx, &cx.get(index))?.saturating_i64();
    let length = if index < 0 { force::length(cx, sequence).await? } else { 0 };
    if let Some(at) = offset(index, length) {
        force::item(cx, sequence, at).await?;
    }
    Ok(())
}

#[builtin(name = "%element")]
async fn lazy_element(cx: &mut Caller, sequence: Kept, index: Kept) -> Result<Value> {
    force_element(cx, sequence, index).await?;
    element(cx, cx.get(sequence), cx.get(index))?.ok_or_else(unforced)
}

/// `source indices further...`
fn selection(cx: &Runtime, source: Value, indices: Value, further: &[Value]) -> Result<Step> {
    let mut indices = indices;
    if let Some((start, end)) = Progression::of(indices).and_then(Progression::bounds) {
        let Some(part) = part_of(cx, source, start, end)? else {
            let arguments = [source, indices].into_iter().chain(further.iter().copied());
            return Ok(Step::Call(cx.builtin(&LAZY_PART)?.into(), arguments.collect()));
        };
        if further.is_empty() {
            return copy_part(cx, source, part).map(Step::Value);
        }
        indices = Progression::make(cx, Value::index(part.start), Value::int(1), part.len());
    }
    let pick = cx.closure(&PICK, &[source, cx.list(further.iter().copied())?])?.into();
    if sequence::is_lazy(source) {
        return lazy::Lazy::each(cx, lazy::Recipe::Map, pick, &[sequence::indexed(cx, indices)?])
            .map(Step::Value);
    }
    Ok(Step::Call(cx.builtin(&MAP)?.into(), vec![indices, pick]))
}

#[builtin(name = "%pick")]
fn pick(cx: &mut Runtime, source: Value, further: Value, index: Value) -> Result<Value> {
    apply(cx, source, &Vec::from_iter([index].into_iter().chain(further.list_items())))
}

/// The part that `start to end` selects, or `None` if the length must be forced.
fn part_of(
    cx: &Runtime,
    source: Value,
    start: i64,
    end: i64,
) -> Result<Option<std::ops::Range<usize>>> {
    let extent = Extent::of(source);
    if let (Ok(start), true) = (usize::try_from(start), end == -1 && extent.is_endless) {
        return Ok(Some(start..sequence::ENDLESS));
    }
    let is_known = start >= 0 && end >= 0 && start.max(end) as usize <= extent.least;
    let Some(length) = (if is_known { Some(extent.least) } else { extent.length()? }) else {
        return Ok(None);
    };
    let bound = |index: i64| {
        let at = offset(index, length).filter(|&at| at <= length);
        at.ok_or_else(|| cx.index_error(cx.integer(index), "a sequence", length))
    };
    let (start, end) = (bound(start)?, bound(end)?);
    Ok(Some(start..end.max(start)))
}

/// `source (start to end)` for bounds within a string or a vector, and else `MISSING`.
#[builtin(name = "%part")]
pub fn stored_part(cx: &Runtime, source: Value, start: Value, end: Value) -> Result<Value> {
    let length = source.as_string().map(Str::len).or(source.as_vector().map(Vector::len));
    match (start.as_index(), end.as_index(), length) {
        (Some(start), Some(end), Some(length)) if start <= end && end <= length => {
            copy_part(cx, source, start..end)
        }
        _ => Ok(Value::MISSING),
    }
}

/// A part of an indexed sequence that later assignments to it do not change.
pub fn copy_part(cx: &Runtime, source: Value, part: std::ops::Range<usize>) -> Result<Value> {
    if let Some(string) = source.as_string() {
        let part = part.start.min(part.end).min(string.len())..part.end.min(string.len());
        if part.len() < 32 || !string.is_frozen() {
            charge(cx, part.len() / 64)?;
            return Ok(string.substring(cx, part)?.freeze().into());
        }
    }
    let view = sequence::window(cx, source, part)?;
    match view.as_vector().filter(|vector| !vector.is_frozen()) {
        Some(vector) => sequence::from_items(cx, vector.items(cx)),
        None => Ok(view),
    }
}

#[builtin(name = "%part")]
async fn lazy_part(
    cx: &mut Caller,
    source: Kept,
    indices: Kept,
    further: Vec<Kept>,
) -> Result<Value> {
    let (start, end) =
        Progression::of(cx.get(indices)).and_then(Progression::bounds).unwrap_or_default();
    let last = usize::try_from(start.max(end) - 1).ok().filter(|_| start >= 0 && end >= 0);
    if !(if let Some(last) = last { force::has(cx, source, last).await? } else { false }) {
        force::length(cx, source).await?;
    }
    let others = Vec::from_iter([indices].iter().chain(&further).map(|&value| cx.get(value)));
    let source = cx.get(source);
    apply(cx, source, &others)
}
