//! `~`: whether two values are the same, attributes aside.

use q_core::raw::kernel::{CHUNK, ELEMENTS_PER_STEP};
use q_core::raw::{Result, Runtime, Value, charge_pass};

use super::{Atom, Form, Function, Item, Layout, List, Type, by_width};

/// Whether two floats are equal within a relative 2^-43, or are both null.
#[inline(always)]
pub fn is_close(a: f64, b: f64) -> bool {
    const TOLERANCE: f64 = 1.0 / (1u64 << 43) as f64;
    let (gap, larger) = ((a - b).abs(), if a.abs() > b.abs() { a.abs() } else { b.abs() });
    (a == b) | ((gap <= TOLERANCE * larger) & (gap < f64::INFINITY)) | (a.is_nan() & b.is_nan())
}

/// With `is_tolerant` false, floats must be equal exactly, as they must for a search.
pub fn same(cx: &Runtime, a: Value, b: Value, is_tolerant: bool) -> Result<bool> {
    let equal = |x: f64, y: f64| {
        if is_tolerant { is_close(x, y) } else { x == y || x.is_nan() && y.is_nan() }
    };
    let (mut next, mut pending) = (Some((a, b)), Vec::new());
    while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
        if a == b {
            continue;
        }
        cx.charge(1)?;
        cx.reserve(size_of_val(&pending[..]))?;
        let is_same = match (Form::of(a), Form::of(b)) {
            (Form::Atom(a), Form::Atom(b)) => match (a, b) {
                (Atom::Whole(s, m), Atom::Whole(t, n)) => (s, m) == (t, n),
                (Atom::Float(s, x), Atom::Float(t, y)) => s == t && equal(x, y),
                (Atom::Guid(x), Atom::Guid(y)) => x == y,
                (Atom::Enum(d, m), Atom::Enum(e, n)) => (d, m) == (e, n),
                _ => false,
            },
            (Form::List(a), Form::List(b))
                if (a.ty(), a.len(), a.domain()) != (b.ty(), b.len(), b.domain()) =>
            {
                false
            }
            (Form::List(a), Form::List(b)) => match a.ty().layout() {
                _ if a.ty() == Type::Mixed => {
                    cx.reserve(a.len().saturating_mul(size_of::<(Value, Value)>()))?;
                    cx.charge(1 + a.len() / ELEMENTS_PER_STEP)?;
                    pending.extend((0..a.len()).rev().map(|at| (a.peek(cx, at), b.peek(cx, at))));
                    true
                }
                Layout::F32 => all(cx, a, b, |x: &[f32], y| {
                    x.iter().zip(y).all(|(&x, &y)| equal(x.into(), y.into()))
                })?,
                Layout::F64 => {
                    all(cx, a, b, |x: &[f64], y| x.iter().zip(y).all(|(&x, &y)| equal(x, y)))?
                }
                _ => by_width!(a, T => all(cx, a, b, |x: &[T], y| x == y))?,
            },
            (Form::Dict(a), Form::Dict(b)) => {
                pending
                    .extend([(a.peek_values(), b.peek_values()), (a.peek_keys(), b.peek_keys())]);
                true
            }
            (Form::Table(a), Form::Table(b)) => {
                pending.push((a.peek_columns().into(), b.peek_columns().into()));
                pending.push((a.names().into(), b.names().into()));
                true
            }
            (Form::Other, Form::Other) => same_function(cx, a, b, &mut pending)?,
            _ => false,
        };
        if !is_same {
            return Ok(false);
        }
    }
    Ok(true)
}

pub fn matches(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    same(cx, a, b, true)
}

fn all<T: Item>(
    cx: &Runtime,
    a: List,
    b: List,
    are_equal: impl Fn(&[T], &[T]) -> bool,
) -> Result<bool> {
    for (a, b) in a.items(cx).chunks(CHUNK).zip(b.items(cx).chunks(CHUNK)) {
        cx.charge(1 + a.len() / ELEMENTS_PER_STEP)?;
        if !are_equal(a, b) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether two functions are the same if the parts that it adds to `pending` are.
fn same_function(
    cx: &Runtime,
    a: Value,
    b: Value,
    pending: &mut Vec<(Value, Value)>,
) -> Result<bool> {
    let Some(both) = Function::of(cx, a).zip(Function::of(cx, b)) else { return Ok(false) };
    match both {
        (Function::Identity, Function::Identity) => {}
        (Function::Primitive(a), Function::Primitive(b)) => return Ok(a.name == b.name),
        (Function::Iterator(a), Function::Iterator(b)) => return Ok(a == b),
        (Function::Lambda(a), Function::Lambda(b)) => {
            pending.push((a.text().into(), b.text().into()))
        }
        (Function::Derived(a, f), Function::Derived(b, g)) if a == b => pending.push((f, g)),
        (Function::Composition(f, g), Function::Composition(h, k)) => {
            pending.extend([(f, h), (g, k)])
        }
        (Function::Projection(f, a), Function::Projection(g, b)) if a.len() == b.len() => {
            charge_pass(cx, a.len())?;
            pending.extend(a.iter().zip(b.iter()).chain([(f, g)]));
        }
        _ => return Ok(false),
    }
    Ok(true)
}
