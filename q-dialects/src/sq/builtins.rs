//! The builtins that work on their arguments alone.

use std::borrow::Cow;

use q_core::raw::host::Stream;
use q_core::raw::number::{Integer, Rounding};
use q_core::raw::{
    Builtin, Diagnostic, FromArgument, Kinds, Meter, Result, Runtime, Str, Value, argument, builtin,
};

use super::data::{Lambda, List, is_symbol};
use super::{equal, print};

pub static ALL: &[Builtin] = &[
    ADD, SUB, MUL, DIV, REMAINDER, LT, GT, EQ, QUOTE, JOIN, LEN, NTH, SLICE, ID, BLOCK, LAMBDA,
    DISPLAY, PRINT_TEXT,
];

/// How many items are copied for one step.
const ITEMS_PER_STEP: usize = 8;

/// The sum of two or more integers.
///
/// ```sq
/// sq> (add 10 20 -5)
/// 25
/// ```
#[builtin(name = "add")]
fn add(cx: &Runtime, a: Cow<Integer>, b: Cow<Integer>, more: &[Value]) -> Result<Integer> {
    fold(cx, a.add(cx, &b)?, more, Integer::add)
}

/// The product of two or more integers.
///
/// ```sq
/// sq> (mul 1000000000 1000000000 1000)
/// 1000000000000000000000
/// ```
#[builtin(name = "mul")]
fn mul(cx: &Runtime, a: Cow<Integer>, b: Cow<Integer>, more: &[Value]) -> Result<Integer> {
    fold(cx, a.mul(cx, &b)?, more, Integer::mul)
}

fn fold(
    cx: &Runtime,
    start: Integer,
    more: &[Value],
    operation: impl Fn(&Integer, &dyn Meter, &Integer) -> Result<Integer>,
) -> Result<Integer> {
    more.iter().try_fold(start, |total, next| {
        operation(&total, cx, argument::<Cow<Integer>>(cx, next)?.as_ref())
    })
}

/// The first integer less the second.
///
/// ```sq
/// sq> (sub 4 10)
/// -6
/// ```
#[builtin(name = "sub")]
fn sub(cx: &Runtime, a: Cow<Integer>, b: Cow<Integer>) -> Result<Integer> {
    a.sub(cx, &b)
}

/// The quotient of two integers, rounded toward zero.
///
/// ```sq
/// sq> (div -9 4)
/// -2
/// ```
#[builtin(name = "div")]
fn div(cx: &Runtime, a: Cow<Integer>, b: Cow<Integer>) -> Result<Integer> {
    a.quotient(cx, &b, Rounding::Truncate)
}

/// What `div` leaves over, which has the sign of the first integer.
///
/// ```sq
/// sq> (mod -9 4)
/// -1
/// ```
#[builtin(name = "mod")]
fn remainder(cx: &Runtime, a: Cow<Integer>, b: Cow<Integer>) -> Result<Integer> {
    a.remainder(cx, &b, Rounding::Truncate)
}

/// Whether the first integer is below the second.
///
/// ```sq
/// sq> (lt 7 7)
/// false
/// ```
#[builtin(name = "lt")]
fn lt(cx: &Runtime, a: Cow<Integer>, b: Cow<Integer>) -> Result<bool> {
    Ok(equal::order(cx, &a, &b)?.is_lt())
}

/// Whether the first integer is above the second.
///
/// ```sq
/// sq> (gt 8 7)
/// true
/// ```
#[builtin(name = "gt")]
fn gt(cx: &Runtime, a: Cow<Integer>, b: Cow<Integer>) -> Result<bool> {
    Ok(equal::order(cx, &a, &b)?.is_gt())
}

/// Whether two values have the same structure, at every level.
///
/// ```sq
/// sq> (eq {1 {"two"}} (quote 1 {"two"}))
/// true
/// ```
#[builtin(name = "eq")]
fn eq(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    equal::equal(cx, a, b)
}

/// A new array of its arguments.
///
/// ```sq
/// sq> (quote (add 1 1) {add 1 1})
/// {2 {add 1 1}}
/// ```
#[builtin(name = "quote")]
fn quote(cx: &Runtime, items: &[Value]) -> Result<List> {
    Ok(List::new(cx, cx.vector(items.iter().copied())?))
}

/// A new array of the items of any number of arrays.
///
/// ```sq
/// sq> (join {1} {} {2 {3}})
/// {1 2 {3}}
/// ```
#[builtin(name = "join")]
fn join(cx: &Runtime, arrays: Vec<List>) -> Result<List> {
    let len = arrays.iter().map(|array| array.items().len()).sum();
    cx.charge(1 + len / ITEMS_PER_STEP)?;
    let joined = cx.vector_with(len, |mut rest| {
        for items in arrays.iter().map(|array| array.items().items(cx)) {
            let (part, after) = rest.split_at_mut(items.len());
            part.copy_from_slice(items);
            rest = after;
        }
        Ok(())
    })?;
    Ok(List::new(cx, joined))
}

/// How many items an array has.
///
/// ```sq
/// sq> (len {1 {2 3}})
/// 2
/// ```
#[builtin(name = "len")]
fn len(array: List) -> usize {
    array.items().len()
}

/// An item of an array, not evaluated. It counts from 1.
///
/// ```sq
/// sq> (nth {red green} 1)
/// red
/// ```
#[builtin(name = "nth")]
fn nth(cx: &Runtime, array: List, index: Index) -> Result<Value> {
    Ok(array.items().items(cx)[index.item(cx, array, 1)?])
}

/// A new array of the items from one index up to, but without, another. It counts from 0.
///
/// ```sq
/// sq> (slice {10 20 30 40} 1 3)
/// {20 30}
/// ```
#[builtin(name = "slice")]
fn slice(cx: &Runtime, array: List, start: Index, end: Index) -> Result<List> {
    let items = array.items().items(cx);
    let range = start.0.as_index().zip(end.0.as_index());
    let part = range.and_then(|(start, end)| items.get(start..end)).ok_or_else(|| {
        let (start, end, len) = (cx.show(start.0), cx.show(end.0), items.len());
        Diagnostic::range(format!(
            "index {start} to index {end} is out of range for an array of length {len}"
        ))
    })?;
    cx.charge(1 + part.len() / ITEMS_PER_STEP)?;
    quote(cx, part)
}

/// Its argument.
///
/// ```sq
/// sq> (id {1 2})
/// {1 2}
/// ```
#[builtin(name = "id")]
fn id(value: Value) -> Value {
    value
}

/// Its last argument. As with any call, what an argument defines is seen by those after it.
///
/// ```sq
/// sq> (block (def {side} 5) (mul side side))
/// 25
/// ```
#[builtin(name = "block")]
fn block(first: Value, rest: &[Value]) -> Value {
    rest.last().copied().unwrap_or(first)
}

/// A function, from an array of parameters and an array to run. It captures nothing.
///
/// ```sq
/// sq> ((lambda {a b} {sub b a}) 1 10)
/// 9
/// ```
#[builtin(name = "lambda")]
fn lambda(cx: &Runtime, parameters: List, body: List) -> Result<Value> {
    check_names(cx, parameters)?;
    Lambda::new(cx, parameters, body).to_procedure(cx)
}

/// Writes a value as it would be typed, and ends the line.
///
/// ```sq
/// sq> (display {1 "two"})
/// {1 "two"}
/// ```
#[builtin(name = "display")]
fn display(cx: &Runtime, value: Value) -> Result<()> {
    print::display(cx, value)
}

/// Writes the characters of a string, and nothing more.
///
/// ```sq
/// sq> (print "no \"quotes\" around\n")
/// no "quotes" around
/// ```
#[builtin(name = "print")]
fn print_text(cx: &Runtime, text: Str) -> Result<()> {
    cx.charge(1 + text.len() / super::data::BYTES_PER_STEP)?;
    cx.system().write(Stream::Output, &text.text(cx))
}

/// Refuses an array unless all its items are symbols.
pub fn check_names(cx: &Runtime, names: List) -> Result<()> {
    cx.charge(1 + names.items().len())?;
    match names.items().iter().find(|name| !is_symbol(*name)) {
        Some(other) if other.as_integer().is_some() => {
            Err(cx.type_error("a symbol", other).with_help("a name has no digits"))
        }
        Some(other) => Err(cx.type_error("a symbol", other)),
        None => Ok(()),
    }
}

/// Any integer, so that a negative or a huge one is out of range and not of the wrong type.
#[derive(Clone, Copy)]
pub struct Index(Value);

impl FromArgument<'_> for Index {
    const EXPECTED: &'static str = "an integer";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<Index> {
        value.is(Kinds::INTEGER).then_some(Index(*value))
    }
}

impl Index {
    /// The position in an array, if its first item has the index `first`.
    pub fn item(self, cx: &Runtime, array: List, first: usize) -> Result<usize> {
        let len = array.items().len();
        let position = self.0.as_index().and_then(|index| index.checked_sub(first));
        position.filter(|position| *position < len).ok_or_else(|| {
            cx.index_error(self.0, "an array", len)
                .with_help("`nth` counts from 1, and `set` and `slice` from 0")
        })
    }
}
