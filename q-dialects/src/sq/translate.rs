//! Values on their way to and from the host and the other dialects.
//!
//! Arrays are copied in both directions, at every level, and what was shared stays shared.

use foldhash::HashMap;
use q_core::raw::{Kinds, Result, Runtime, Seq, Translation, Value, Vector};

use super::data::{self, Lambda, List};
use super::print;

pub static TRANSLATION: Translation = Translation {
    import: |cx, value| import(cx, value),
    export: |cx, value| export(cx, value),
    write,
};

/// About what an array costs in the map and on the stack, with room for both to double.
const BYTES_PER_ARRAY: usize = 96;

/// Makes arrays of vectors and proper lists. A dotted or circular list is foreign, and stays so.
pub fn import(cx: &Runtime, value: Value) -> Result<Value> {
    let mut import = Import { cx, copies: HashMap::default(), pending: Vec::new() };
    let imported = import.shallow(value)?;
    while let Some(array) = import.pending.pop() {
        let foreign = array.items();
        let items = cx.vector_with(foreign.len(), |items| {
            for (item, original) in items.iter_mut().zip(foreign.iter()) {
                *item = import.shallow(original)?;
            }
            Ok(())
        })?;
        array.set_items(cx, items);
    }
    Ok(imported)
}

struct Import<'a> {
    cx: &'a Runtime,
    copies: HashMap<Value, Value>,
    /// The arrays that still hold foreign items.
    pending: Vec<List>,
}

impl Import<'_> {
    fn shallow(&mut self, value: Value) -> Result<Value> {
        let cx = self.cx;
        if let Some(symbol) = value.as_symbol().filter(|symbol| symbol.is_interned()) {
            cx.charge(1 + symbol.spelling().len() / super::data::BYTES_PER_STEP)?;
            return Ok(data::constant(&symbol.name(cx)).unwrap_or(value));
        }
        if !value.is(Kinds::LIST) && value.as_any_vector().is_none() {
            return Ok(value);
        }
        if let Some(copy) = self.copies.get(&value) {
            return Ok(*copy);
        }
        cx.reserve(self.copies.len() * BYTES_PER_ARRAY)?;
        let array = elements(cx, value)?.map(|items| List::new(cx, items));
        let copy = array.map_or(value, Value::from);
        self.pending.extend(array);
        self.copies.insert(value, copy);
        Ok(copy)
    }
}

fn elements(cx: &Runtime, value: Value) -> Result<Option<Vector>> {
    let elements = match (value.as_vector(), value.as_any_vector()) {
        (Some(vector), _) => vector,
        (_, Some(column)) => cx.vector(column.iter(cx))?,
        _ => match Seq::new(cx, value) {
            Some(list) => cx.vector(list.iter())?,
            None => return Ok(None),
        },
    };
    cx.charge(1 + elements.len())?;
    Ok(Some(elements))
}

/// Makes vectors of arrays. Where an array is met inside itself it stays sq's own object, so no
/// host is handed a cycle.
fn export(cx: &Runtime, value: Value) -> Result<Value> {
    let Some(root) = List::array(value) else { return Ok(value) };
    // An array stands for itself until its copy is made.
    let mut copies = HashMap::from_iter([(value, value)]);
    let mut open = vec![(root, root.items().iter())];
    while let Some((array, rest)) = open.last_mut() {
        let array = *array;
        if let Some(inner) = rest.filter(|item| !copies.contains_key(item)).find_map(List::array) {
            cx.reserve(copies.len() * BYTES_PER_ARRAY)?;
            copies.insert(inner.into(), inner.into());
            open.push((inner, inner.items().iter()));
            continue;
        }
        cx.charge(1 + array.items().len())?;
        let items = array.items().iter().map(|item| copies.get(&item).copied().unwrap_or(item));
        let copy = cx.vector(items)?;
        copies.insert(array.into(), copy.into());
        open.pop();
    }
    Ok(copies[&value])
}

fn write(cx: &Runtime, value: Value) -> Option<String> {
    (List::of(value).is_some() || Lambda::behind(value).is_some())
        .then(|| print::for_others(cx, value))
}
