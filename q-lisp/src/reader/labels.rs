//! The labels `#n=` and `#n#`. Inside its own datum a label stands for a placeholder, which is
//! replaced when the datum is complete.

use foldhash::HashSet;
use q_core::raw::*;

use super::read_error;
use crate::primitives::arrays::{Array, Storage};
use crate::primitives::instances::Likeness;

/// Its slot says whether it has been used.
static PLACEHOLDER: Class = Class::new("label");

pub fn declare(cx: &mut Runtime, labels: Table, number: usize, may_reuse: bool) -> Result<()> {
    if !may_reuse && labels.get(cx, Value::index(number)).is_some() {
        return Err(read_error(format!("the label #{number}= is declared twice")));
    }
    let placeholder = cx.object(&PLACEHOLDER, [Value::FALSE]);
    labels.insert(cx, Value::index(number), placeholder.into())
}

pub fn find(cx: &Runtime, labels: Table, number: usize) -> Result<Value> {
    let unknown = || read_error(format!("no datum has the label #{number}="));
    let datum = labels.get(cx, Value::index(number)).ok_or_else(unknown)?;
    if let Some(placeholder) = datum.as_object(&PLACEHOLDER) {
        placeholder.set(cx, 0, Value::TRUE);
    }
    Ok(datum)
}

pub fn define(cx: &mut Runtime, labels: Table, number: usize, datum: Value) -> Result<()> {
    let former = labels.get(cx, Value::index(number)).unwrap_or(Value::NIL);
    if former == datum && former.as_object(&PLACEHOLDER).is_some() {
        return Err(read_error(format!("the label #{number}= stands only for itself")));
    }
    labels.insert(cx, Value::index(number), datum)?;
    match former.as_object(&PLACEHOLDER) {
        Some(placeholder) if placeholder.get(0) == Value::TRUE => replace(cx, former, datum),
        _ => Ok(()),
    }
}

fn replace(cx: &mut Runtime, placeholder: Value, datum: Value) -> Result<()> {
    let patched = |part| if part == placeholder { datum } else { part };
    let is_structure = |instance: &Instance| Likeness::of(*instance) == Likeness::Structure;
    let (mut pending, mut seen) = (vec![datum], HashSet::default());
    while let Some(part) = pending.pop() {
        cx.charge(1)?;
        cx.reserve((pending.len() + 2 * seen.len()) * size_of::<Value>())?;
        if !part.is_pointer() || !seen.insert(part) {
            continue;
        }
        if let Some(pair) = part.as_pair() {
            pending.extend([pair.car(), pair.cdr()]);
            pair.set_car(cx, patched(pair.car()));
            pair.set_cdr(cx, patched(pair.cdr()));
        } else if let Some(array) = Array::of(part).filter(|it| it.storage() == Storage::General) {
            for index in 0..array.size() {
                let item = array.get(cx, index)?;
                pending.push(item);
                if item == placeholder {
                    array.set(cx, index, datum)?;
                }
            }
        } else if let Some(instance) = part.as_instance().filter(is_structure) {
            for field in 0..instance.field_count() {
                pending.push(instance.get(field));
                instance.set(cx, field, patched(instance.get(field)));
            }
        }
    }
    Ok(())
}
