//! The order of any two values in a sort: exact, and by type before value.

use std::cmp::Ordering;

use q_core::raw::kernel::{CHUNK, ELEMENTS_PER_STEP, float_key};

use crate::prelude::*;

/// Atoms come before lists, and each go by their type's number. Lists of one type are in the order
/// of a dictionary's words. Functions of one type are all equal.
pub fn compare(cx: &Runtime, a: Value, b: Value) -> Result<Ordering> {
    if a == b {
        return Ok(Ordering::Equal);
    }
    let (a, b) = (plain(cx, a)?, plain(cx, b)?);
    let in_turn = |[a, b]: [[Value; 2]; 2]| {
        cx.deeper(|| match compare(cx, a[0], b[0])? {
            Ordering::Equal => compare(cx, a[1], b[1]),
            order => Ok(order),
        })
    };
    match (Form::of(a), Form::of(b)) {
        (Form::Atom(a), Form::Atom(b)) if a.ty() == b.ty() => atoms(cx, a, b),
        (Form::List(a), Form::List(b)) if a.ty() == b.ty() => lists(cx, a, b),
        (Form::Dict(a), Form::Dict(b)) => in_turn([a, b].map(|d| [d.peek_keys(), d.peek_values()])),
        (Form::Table(a), Form::Table(b)) => {
            in_turn([a, b].map(|table| [table.names().into(), table.peek_columns().into()]))
        }
        _ => {
            let [a, b] = [a, b].map(|value| type_code(cx, value)).map(|ty| (ty >= 0, ty.abs()));
            Ok(a.cmp(&b))
        }
    }
}

/// An integer that sorts as a float does. The two zeros have the same.
#[inline(always)]
pub fn order_key(x: f64) -> i64 {
    float_key(x + 0.0)
}

fn atoms(cx: &Runtime, a: Atom, b: Atom) -> Result<Ordering> {
    Ok(match (a, b) {
        (Atom::Whole(_, a), Atom::Whole(_, b)) => a.cmp(&b),
        (Atom::Float(_, a), Atom::Float(_, b)) => order_key(a).cmp(&order_key(b)),
        (Atom::Guid(a), Atom::Guid(b)) => a.cmp(&b),
        (Atom::Symbol(a), Atom::Symbol(b)) => spelling(cx, a)?.cmp(&spelling(cx, b)?),
        _ => Ordering::Equal,
    })
}

fn lists(cx: &Runtime, a: List, b: List) -> Result<Ordering> {
    match a.ty().layout() {
        Layout::U8 => vectors(cx, a, b, <[u8]>::cmp),
        Layout::I16 => vectors(cx, a, b, <[i16]>::cmp),
        Layout::I32 => vectors(cx, a, b, <[i32]>::cmp),
        Layout::I64 => vectors(cx, a, b, <[i64]>::cmp),
        Layout::Guid => vectors(cx, a, b, <[Guid]>::cmp),
        Layout::F32 => vectors(cx, a, b, floats::<f32>),
        Layout::F64 => vectors(cx, a, b, floats::<f64>),
        Layout::Values => cx.deeper(|| {
            for at in 0..a.len().min(b.len()) {
                cx.charge(1)?;
                match compare(cx, a.peek(cx, at), b.peek(cx, at))? {
                    Ordering::Equal => {}
                    order => return Ok(order),
                }
            }
            Ok(a.len().cmp(&b.len()))
        }),
    }
}

fn floats<T: Copy + Into<f64>>(a: &[T], b: &[T]) -> Ordering {
    let key = |&x: &T| order_key(x.into());
    a.iter().map(key).cmp(b.iter().map(key))
}

fn vectors<T: Item>(
    cx: &Runtime,
    a: List,
    b: List,
    order: fn(&[T], &[T]) -> Ordering,
) -> Result<Ordering> {
    for (a, b) in a.items(cx).chunks(CHUNK).zip(b.items(cx).chunks(CHUNK)) {
        cx.charge(1 + a.len() / ELEMENTS_PER_STEP)?;
        match order(a, b) {
            Ordering::Equal => {}
            order => return Ok(order),
        }
    }
    Ok(a.len().cmp(&b.len()))
}
