//! New values that are made item by item, or part by part.

use crate::prelude::*;

/// Each result, as a list.
pub fn collect(
    cx: &Runtime,
    count: usize,
    mut item: impl FnMut(usize) -> Result<Value>,
) -> Result<Value> {
    narrow(cx, &results(cx, count, &mut item)?)
}

/// What a function that may recur gives for each position.
pub fn results(
    cx: &Runtime,
    count: usize,
    item: &mut dyn FnMut(usize) -> Result<Value>,
) -> Result<Vec<Value>> {
    let items = (0..count).map(|at| cx.charge(1).and_then(|()| cx.deeper(|| item(at))));
    holding(cx, count, || items.collect())
}

/// A value of the same shape, with what `leaf` makes of each atom, vector and function.
#[inline]
pub fn leaves(cx: &Runtime, x: Value, leaf: &dyn Fn(Value) -> Result<Value>) -> Result<Value> {
    match Form::of(x) {
        Form::List(list) if list.ty() != Type::Mixed => leaf(x),
        Form::Atom(_) | Form::Other => leaf(x),
        _ => parts(cx, x, &mut |part| leaves(cx, part, leaf)),
    }
}

/// Changes a dictionary's values all at once, each column of a table, or each item of a list.
pub fn parts(
    cx: &Runtime,
    x: Value,
    change: &mut dyn FnMut(Value) -> Result<Value>,
) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(dict) => {
            let values = cx.deeper(|| change(dict.peek_values()))?;
            Dict::new(cx, dict.keys(cx), values).map(Value::from)
        }
        Form::Table(table) => table.derive(cx, change).map(Value::from),
        _ => collect(cx, count(x), |at| change(item(cx, x, at)?)),
    }
}

/// So many values in Rust, at each level of a recursion, take about what the level itself does.
pub const FEW_VALUES: usize = 64;

/// Runs what may recur while it holds so many values in Rust. All levels must fit the limit together.
/// A `Scratch` would go on counting until the next collection, which cannot come inside a builtin.
#[inline]
pub fn holding<T>(cx: &Runtime, values: usize, action: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer =
        (values > FEW_VALUES).then(|| crate::state::held(cx)).map(|held| (held, held.get()));
    if let Some((held, bytes)) = outer {
        let total = bytes.saturating_add(values.saturating_mul(size_of::<Value>()));
        cx.reserve(total)?;
        held.set(total);
    }
    let result = action();
    if let Some((held, bytes)) = outer {
        held.set(bytes);
    }
    result
}

/// A list of strings.
pub fn string_list<T: AsRef<[u8]>>(
    cx: &Runtime,
    all: impl IntoIterator<Item = T>,
) -> Result<Value> {
    let strings = cx.buffer();
    for text in all {
        strings.push(cx, List::text(cx, text)?.into())?;
    }
    List::tabulate(cx, Type::Mixed, strings.len(), |at| Ok(strings.get(at).unwrap_or(IDENTITY)))
        .map(Value::from)
}
