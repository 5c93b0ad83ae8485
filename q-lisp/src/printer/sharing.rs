//! Finds the parts of a value that must be written with labels.

use foldhash::HashMap;
use q_core::raw::*;

use super::Style;

/// Which objects get labels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Labelling {
    Nothing,
    /// Those that are inside themselves.
    Cycles,
    /// Those that are met twice.
    Shared,
}

enum Visit {
    Enter(Value),
    Leave(Value),
}

const CONTAINERS: Kinds = Kinds::VECTOR.with(Kind::Pair).with(Kind::Instance).with(Kind::Object);

/// The addresses of the objects that need labels.
pub fn find(
    cx: &Runtime,
    value: Value,
    style: &impl Style,
    labelling: Labelling,
) -> Result<HashMap<u64, Option<usize>>> {
    let mut labels = HashMap::default();
    let is_plain = match labelling {
        Labelling::Nothing => true,
        Labelling::Cycles => is_shallow(cx, value)?,
        Labelling::Shared => !value.is(CONTAINERS),
    };
    if is_plain {
        return Ok(labels);
    }
    // Each object that has been met, with whether the walk is still inside it.
    let mut seen: HashMap<Value, bool> = HashMap::default();
    let mut pending = vec![Visit::Enter(value)];
    while let Some(visit) = pending.pop() {
        cx.charge(1)?;
        let part = match visit {
            Visit::Enter(part) if part.is(CONTAINERS) => part,
            Visit::Enter(_) => continue,
            Visit::Leave(part) => {
                seen.insert(part, false);
                continue;
            }
        };
        if let Some(is_inside) = seen.get(&part) {
            if *is_inside || labelling == Labelling::Shared {
                labels.insert(part.bits(), None);
            }
            continue;
        }
        cx.reserve((seen.len() + pending.len()) * size_of::<Visit>())?;
        seen.insert(part, true);
        pending.push(Visit::Leave(part));
        if let Some(pair) = part.as_pair() {
            pending.extend([pair.cdr(), pair.car()].map(Visit::Enter));
        } else if let Some(vector) = part.as_vector() {
            charge_pass(cx, vector.len())?;
            pending.extend(vector.iter().rev().filter(|item| item.is_pointer()).map(Visit::Enter));
        } else {
            // The list may end in one that a script has made circular.
            pending.push(Visit::Enter(style.parts(cx, part)?));
        }
    }
    Ok(labels)
}

/// Whether a quick look shows that there is no cycle, as it does for most values.
fn is_shallow(cx: &Runtime, value: Value) -> Result<bool> {
    const LOOKS: usize = 256;
    let mut pending = vec![value];
    for _ in 0..LOOKS {
        let Some(part) = pending.pop() else { return Ok(true) };
        let is_container = |item: &Value| item.is(CONTAINERS);
        match (part.as_vector(), list_shape(cx, part)?) {
            (Some(vector), _) => {
                charge_pass(cx, vector.len())?;
                pending.extend(vector.iter().filter(is_container).take(LOOKS))
            }
            (_, Some((1.., tail))) => {
                pending.extend(part.list_items().chain([tail]).filter(is_container).take(LOOKS))
            }
            _ if is_container(&part) => return Ok(false),
            _ => {}
        }
    }
    Ok(false)
}
