//! Splices, tuples and keywords, on both sides of a call.
//!
//! A call passes its positional arguments in order, and then any keywords as one [`Keywords`].
//! A function with a tuple or keywords takes any count, and sorts them out by the shape in its `info`.

use super::apply;
use crate::q::ast::{Count, Shape};
use crate::q::data::*;
use crate::raw::*;

static KEYWORDS: Class = Class::new("keywords");
static SHAPE: Class = Class::new("shape");

/// In the plan of a call, which has an entry for each value. A keyword's entry is its symbol.
pub const ONE: Value = Value::NIL;
pub const MANY: Value = Value::TRUE;
/// The argument that divides left from right, for a function with a tuple on both sides.
pub const DIVIDE: Value = Value::DIVIDER;

/// The keywords of a call, of which there is at least one.
pub struct Keywords(pub Record);

impl FromArgument<'_> for Keywords {
    const EXPECTED: &'static str = "keywords";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Self> {
        Keywords::of(*value).map(Keywords)
    }
}

impl Keywords {
    pub fn of(value: Value) -> Option<Record> {
        value.as_object(&KEYWORDS)?.get(0).as_record()
    }
}

pub fn shape_info(cx: &Runtime, shape: Shape, name: Value) -> Value {
    cx.object_with(&SHAPE, [name], shape).into()
}

fn shape_of(cx: &Runtime, function: Procedure) -> Option<Shape> {
    let of_builtin =
        function.builtin().filter(|builtin| builtin.has_keywords).map(Shape::of_builtin);
    of_builtin.or_else(|| function.info().as_object(&SHAPE).map(|info| *info.data(cx)))
}

fn arity(count: Count) -> Arity {
    Arity { min: count.min, max: (count.max != Count::ANY).then_some(count.max) }
}

/// How many positional arguments a function takes.
pub fn count_of(cx: &Runtime, function: Procedure) -> Arity {
    shape_of(cx, function).map_or_else(|| function.arity(cx), |shape| arity(shape.total()))
}

/// Refuses a wrong count, and keywords for a function that has none.
pub fn check(
    cx: &Runtime,
    function: Procedure,
    given: usize,
    keywords: Option<Value>,
) -> Result<()> {
    let name = || {
        function
            .name(cx)
            .map_or("the function".into(), |name| format!("`{}`", name.trim_start_matches('%')))
    };
    let count = count_of(cx, function);
    if !count.accepts(given) {
        return Err(wrong_count(&name(), count, given));
    }
    match keywords.and_then(Keywords::of) {
        Some(record) if !shape_of(cx, function).is_some_and(|shape| shape.has_keywords) => {
            Err(unknown_keyword(&name(), &short_name(record.name(0))))
        }
        _ => Ok(()),
    }
}

fn wrong_count(name: &str, count: Arity, given: usize) -> Diagnostic {
    Diagnostic::new(Cause::Arity, count.refusal(name, given))
}

pub fn unknown_keyword(function: &str, keyword: &str) -> Diagnostic {
    Diagnostic::new(Cause::Arity, format!("{function} has no keyword `{keyword}:`"))
}

/// `X@` where one value is wanted.
#[builtin(name = "%only")]
pub fn only(cx: &Runtime, spliced: Value) -> Result<Value> {
    match spliced.as_vector().map(|vector| vector.items(cx)) {
        Some(&[only]) => Ok(only),
        _ => Err(Diagnostic::range("here `X@` must give exactly one value")
            .with_help("`[X@]` keeps all of them")),
    }
}

/// The positional values and the keywords that a plan makes of its values. A later key wins.
fn expand(cx: &Runtime, plan: Vector, values: &[Value]) -> Result<(Vec<Value>, Option<Record>)> {
    let mut positional = Vec::new();
    let mut fields =
        indexmap::IndexMap::<Value, (Symbol, Value), foldhash::fast::FixedState>::default();
    let mut is_record = false;
    for (entry, &value) in plan.iter().zip(values) {
        match (entry.as_symbol(), value.as_record().filter(|_| entry == MANY)) {
            (Some(name), _) => drop(fields.insert(entry, (name, value))),
            (_, Some(record)) => {
                is_record = true;
                charge(cx, record.field_count())?;
                for field in 0..record.field_count() {
                    let name = record.name(field);
                    fields.insert(name.into(), (name, mapping::filled_field(record, field)?));
                }
            }
            _ if entry == MANY => drop(sequence::extend(cx, &mut positional, value)?),
            _ => push(cx, &mut positional, value)?,
        }
    }
    let record = (is_record || !fields.is_empty()).then(|| record(cx, fields.into_values()));
    Ok((positional, record.transpose()?))
}

fn record(cx: &Runtime, fields: impl Iterator<Item = (Symbol, Value)>) -> Result<Record> {
    let (names, values): (Vec<_>, Vec<_>) =
        fields.map(|(name, value)| ((name, false), value)).unzip();
    charge(cx, values.len())?;
    cx.record(cx.shape(&names)?, &values)
}

fn keywords(cx: &Runtime, record: Option<Record>) -> Option<Value> {
    record
        .filter(|record| record.field_count() > 0)
        .map(|record| cx.object(&KEYWORDS, [record.into()]).into())
}

/// `[...]` with splices or keywords.
#[builtin(name = "%construct")]
pub fn construct(cx: &Runtime, plan: Vector, values: &[Value]) -> Result<Value> {
    match expand(cx, plan, values)? {
        (items, None) => sequence::from_items(cx, &items),
        (items, Some(record)) if items.is_empty() => Ok(record.into()),
        _ => Err(mixed_brackets()),
    }
}

pub fn mixed_brackets() -> Diagnostic {
    Diagnostic::new(Cause::Type, "`[...]` holds either fields or elements, not both")
}

/// A call of a known function with splices or keywords.
#[builtin(name = "%call")]
pub fn call(
    cx: &mut Runtime,
    function: Procedure,
    plan: Vector,
    values: &[Value],
) -> Result<Value> {
    let (positional, record) = expand(cx, plan, values)?;
    let keywords = keywords(cx, record);
    check(cx, function, positional.iter().filter(|&&value| value != DIVIDE).count(), keywords)?;
    cx.tail_call(function, positional.into_iter().chain(keywords))
}

/// Adjacent values with splices or keywords.
#[builtin(name = "%apply")]
pub fn apply_spliced(cx: &mut Runtime, plan: Vector, values: &[Value]) -> Result<Value> {
    let (mut all, record) = expand(cx, plan, values)?;
    all.extend(keywords(cx, record));
    match all[..] {
        [] => Err(Diagnostic::range("the splices leave no value")),
        [only]
            if resolve(only)
                .as_procedure()
                .is_none_or(|function| count_of(cx, function).min > 0) =>
        {
            Ok(only)
        }
        [first, ref others @ ..] => apply::apply(cx, first, others),
    }
}

/// Sorts a list of arguments into a vector of the left ones, the right ones and the keywords.
#[builtin(name = "%arguments")]
pub fn sort(cx: &Runtime, info: Value, list: Value) -> Result<Vector> {
    let info = info.as_object(&SHAPE).ok_or_else(|| wrong_type(cx, "a shape", info))?;
    let shape: Shape = *info.data(cx);
    let mut all = Items(list).all(cx)?;
    let keywords = all.pop_if(|last| Keywords::of(*last).is_some()).and_then(Keywords::of);
    let divide = all.iter().position(|&value| value == DIVIDE);
    all.retain(|&value| value != DIVIDE);
    if !shape.total().allows(all.len()) {
        return Err(wrong_count(&Items(info.get(0)).text(cx)?, arity(shape.total()), all.len()));
    }
    let on_left =
        if shape.right.max == Count::ANY { shape.left.min } else { all.len() - shape.right.min };
    let (left, right) = all.split_at(divide.unwrap_or(on_left));
    let keywords = keywords.map_or_else(|| record(cx, std::iter::empty()), Ok)?;
    let [left, right] =
        [left, right].map(|side| cx.vector(side.iter().copied()).map(Vector::freeze));
    cx.vector([left?.into(), right?.into(), keywords.into()])
}

/// A keyword's argument. It fails if there is none.
#[builtin(name = "%keyword")]
pub fn keyword(cx: &Runtime, given: Record, name: Symbol) -> Result<Option<Value>> {
    charge(cx, given.field_count() / 16)?;
    Ok(given.position(name).map(|field| given.slot(field)))
}

/// The keywords that are not among `names`.
#[builtin(name = "%keywords")]
pub fn other_keywords(cx: &Runtime, given: Record, names: Vector) -> Result<Record> {
    charge(cx, given.field_count() * (4 + names.len()) / 16)?;
    let fields = (0..given.field_count()).map(|field| (given.name(field), given.slot(field)));
    record(cx, fields.filter(|(name, _)| !names.iter().any(|known| known == (*name).into())))
}

#[builtin(name = "%keywords")]
pub fn refuse_keywords(others: Record, function: String) -> Result<()> {
    match others.field_count() {
        0 => Ok(()),
        _ => Err(unknown_keyword(&function, &short_name(others.name(0)))),
    }
}
