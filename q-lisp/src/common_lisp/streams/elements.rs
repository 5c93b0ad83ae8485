//! Reading and writing integers, and many elements at once.

use q_core::raw::*;

use super::{Stream, at_end};
use crate::primitives::arrays::Array;
use crate::primitives::part;

/// How many elements are moved at a time.
const BATCH: usize = 4 << 10;

/// Reads an integer from a binary stream.
#[builtin(name = "read-byte")]
pub fn read_byte(
    cx: &mut Runtime,
    stream: Stream,
    signals: Option<Value>,
    end: Option<Value>,
) -> Result<Value> {
    let next = stream.0.read_integers(cx, 1)?.pop();
    next.map_or_else(|| at_end(cx, stream.0, signals, end), Ok)
}

/// Writes an integer to a binary stream.
#[builtin(name = "write-byte")]
pub fn write_byte(cx: &mut Runtime, integer: Value, stream: Stream) -> Result<Value> {
    stream.0.write_integers(cx, &[integer]).map(|()| integer)
}

/// Reads into part of a vector, and gives the index of the first element that was not replaced.
#[builtin(name = "%read-elements")]
pub fn read_elements(
    cx: &mut Runtime,
    vector: Array,
    stream: Stream,
    start: usize,
    end: usize,
) -> Result<usize> {
    let (port, mut left) = (stream.0, part(cx, "a vector", vector.len(), Some(start), Some(end))?);
    let is_binary = port.first_target(cx)?.is_some_and(|target| target.is_binary(cx));
    let port = if is_binary { port } else { port.for_input(cx)? };
    while !left.is_empty() {
        let before = left.start;
        let mut store = |cx: &mut Runtime, element| {
            left.next().map_or(Ok(()), |index| vector.set(cx, index, element))
        };
        if is_binary {
            let integers = port.read_integers(cx, (end - before).min(BATCH))?;
            integers.into_iter().try_for_each(|integer| store(cx, integer))?;
        } else if let Some(c) = port.read_char(cx)? {
            store(cx, Value::char(c))?;
        }
        if left.start == before {
            break;
        }
        cx.charge(1)?;
    }
    Ok(left.start)
}

/// Writes the elements of part of a vector.
#[builtin(name = "%write-elements")]
pub fn write_elements(
    cx: &mut Runtime,
    vector: Array,
    stream: Stream,
    start: usize,
    end: usize,
) -> Result<()> {
    for first in part(cx, "a vector", vector.len(), Some(start), Some(end))?.step_by(BATCH) {
        let batch = (first..end.min(first + BATCH)).map(|index| vector.get(cx, index));
        let batch = batch.collect::<Result<Vec<_>>>()?;
        let target = stream.0.last_target(cx)?;
        if target.map_or(batch[0].as_char().is_none(), |target| target.is_binary(cx)) {
            stream.0.write_integers(cx, &batch)?;
        } else {
            let text = batch.iter().map(|c| argument::<char>(cx, c)).collect::<Result<String>>()?;
            stream.0.write(cx, &text)?;
        }
    }
    Ok(())
}
