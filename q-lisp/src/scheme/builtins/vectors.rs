//! Vectors.

use q_core::raw::*;

use super::{check_room, checked_index, strings};
use crate::primitives::pairs::List;
use crate::primitives::vectors::{IS_VECTOR, VECTOR};
use crate::primitives::{afford, part};

pub static BUILTINS: &[Builtin] = &[
    IS_VECTOR,
    MAKE_VECTOR,
    VECTOR_LENGTH,
    VECTOR_REF,
    VECTOR_SET,
    VECTOR_TO_LIST,
    LIST_TO_VECTOR,
    VECTOR_TO_STRING,
    STRING_TO_VECTOR,
    VECTOR_COPY,
    VECTOR_COPY_INTO,
    VECTOR_APPEND,
    VECTOR_FILL,
    VECTOR,
];

const WHAT: &str = "a vector";

fn view(
    cx: &Runtime,
    vector: AnyVector,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<AnyVector> {
    Ok(vector.slice(cx, part(cx, WHAT, vector.len(), start, end)?))
}

/// A new vector of so many elements.
#[builtin(name = "make-vector")]
fn make_vector(cx: &Runtime, len: usize, fill: Option<Value>) -> Result<Vector> {
    afford(cx, len, size_of::<Value>())?;
    cx.vector_of(len, fill.unwrap_or(Value::UNSPECIFIED))
}

/// The number of elements of a vector.
#[builtin(name = "vector-length", prim = Prim::Length(Kinds::VECTOR))]
fn vector_length(vector: AnyVector) -> usize {
    vector.len()
}

/// The element of a vector at an index.
#[builtin(name = "vector-ref", prim = Prim::VectorRef)]
pub fn vector_ref(cx: &Runtime, vector: AnyVector, index: Value) -> Result<Option<Value>> {
    Ok(vector.get(cx, checked_index(cx, index, WHAT, vector.len())?))
}

/// Changes the element of a vector at an index.
#[builtin(name = "vector-set!", prim = Prim::VectorSet(Yields::Nothing))]
fn vector_set(cx: &mut Runtime, vector: AnyVector, index: Value, value: Value) -> Result<()> {
    let index = checked_index(cx, index, WHAT, vector.len())?;
    vector.set(cx, index, value)
}

/// A list of the elements of a vector from a start to an end.
#[builtin(name = "vector->list")]
fn vector_to_list(
    cx: &Runtime,
    vector: AnyVector,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Value> {
    cx.list(view(cx, vector, start, end)?.iter(cx))
}

/// A new vector of the elements of a list.
#[builtin(name = "list->vector")]
pub fn list_to_vector(cx: &Runtime, list: List) -> Result<Vector> {
    cx.vector(list.iter())
}

/// A new string of the characters in a vector from a start to an end.
#[builtin(name = "vector->string")]
fn vector_to_string(
    cx: &Runtime,
    vector: AnyVector,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Str> {
    strings::from_values(cx, view(cx, vector, start, end)?.iter(cx))
}

/// A new vector of the characters of a string from a start to an end.
#[builtin(name = "string->vector")]
fn string_to_vector(
    cx: &Runtime,
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Vector> {
    cx.vector(strings::view(cx, string, start, end)?.iter().map(Value::char))
}

/// A new vector of the elements from a start to an end.
#[builtin(name = "vector-copy")]
fn vector_copy(
    cx: &Runtime,
    vector: AnyVector,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Vector> {
    cx.vector(view(cx, vector, start, end)?.iter(cx))
}

/// Copies the elements of a vector, from a start to an end, into a vector at an index.
#[builtin(name = "vector-copy!")]
fn vector_copy_into(
    cx: &mut Runtime,
    to: AnyVector,
    at: usize,
    from: AnyVector,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<()> {
    let from = view(cx, from, start, end)?;
    cx.reserve(from.len() * size_of::<Value>())?;
    let items = Vec::from_iter(from.iter(cx));
    check_room(WHAT, to.len(), at, items.len())?;
    (at..).zip(items).try_for_each(|(index, item)| to.set(cx, index, item))
}

/// A new vector of the elements of all the vectors.
#[builtin(name = "vector-append")]
fn vector_append(cx: &mut Runtime, vectors: Vec<AnyVector>) -> Result<Vector> {
    let joined = make_vector(cx, vectors.iter().map(|vector| vector.len()).sum(), None)?;
    let places =
        vectors.into_iter().flat_map(|vector| (0..vector.len()).map(move |at| (vector, at)));
    for (index, (vector, at)) in places.enumerate() {
        let item = vector.get(cx, at).unwrap_or(Value::NIL);
        joined.set(cx, index, item)?;
    }
    Ok(joined)
}

/// Stores a value at each index of a vector from a start to an end.
#[builtin(name = "vector-fill!")]
fn vector_fill(
    cx: &mut Runtime,
    vector: AnyVector,
    fill: Value,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<()> {
    part(cx, WHAT, vector.len(), start, end)?.try_for_each(|index| vector.set(cx, index, fill))
}
