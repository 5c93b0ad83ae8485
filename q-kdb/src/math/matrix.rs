//! Products, inverses and least squares. A matrix is a list of float vectors of one length.

use q_core::raw::kernel::ELEMENTS_PER_STEP;

use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[PRODUCT, INV, LSQ];

/// The product of two matrices or vectors of floats, as `$` gives it too.
///
/// ```kdb
/// q)(1 2f;0 3f) mmu 10 1f
/// 12 3f
/// ```
#[builtin(name = "mmu")]
pub fn product(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    let rows = rows_of(cx, y)?;
    by_row(cx, x, count(y), &mut |weights| {
        if List::of_type(y, Type::Float).is_some() {
            return dot(cx, weights, rows[0]).map(|total| cx.double(total));
        }
        let made = List::make_whole(cx, Type::Float, width(&rows), |out: &mut [f64]| {
            out.fill(0.0);
            weights.iter().zip(&rows).try_for_each(|(&weight, row)| add_times(cx, out, weight, row))
        });
        made.map(Value::from)
    })
}

/// The inverse of a square matrix of floats. It is all nulls if there is none.
///
/// ```kdb
/// q)inv (0 2f;4 0f)
/// 0   0.25
/// 0.5 0
/// ```
#[builtin(name = "inv")]
fn inv(cx: &Runtime, x: Value) -> Result<Value> {
    let (rows, len) = (matrix_of(cx, x)?, count(x));
    if width(&rows) != len {
        return Err(wrong_length(len, width(&rows)));
    }
    // What turns the left half into the identity turns the right half into the inverse.
    let mut rows = copied(cx, &rows, 2 * len)?;
    rows.iter_mut().enumerate().for_each(|(at, row)| row[len + at] = 1.0);
    for at in 0..len {
        let largest = (at..len).max_by(|&a, &b| rows[a][at].abs().total_cmp(&rows[b][at].abs()));
        rows.swap(at, largest.unwrap_or(at));
        let mut pivot = std::mem::take(&mut rows[at]);
        let divisor = pivot[at];
        divide(&mut pivot, divisor);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = -row[at];
            add_times(cx, &mut row[at..], factor, &pivot[at..])?;
        }
        rows[at] = pivot;
    }
    collect(cx, len, |at| List::from_slice(cx, Type::Float, &rows[at][len..]).map(Value::from))
}

/// The weights with which the rows of `y` come nearest to each row of `x`, by least squares.
///
/// ```kdb
/// q)(enlist 3 5 7f) lsq (1 1 1f;0 1 2f)
/// 3 2
/// ```
#[builtin(name = "lsq")]
fn lsq(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    let rows = matrix_of(cx, y)?;
    let (len, width) = (rows.len(), width(&rows));
    if len > width {
        return Err(signal("length", format!("{width} columns cannot fix {len} weights")));
    }
    // Each row becomes what is left of it beside those before, and keeps its shares of them.
    let (mut basis, mut shares) = (copied(cx, &rows, width)?, Vec::new());
    cx.reserve(len.saturating_mul(2 * width * size_of::<f64>()))?;
    for at in 0..len {
        let (before, rest) = basis.split_at_mut(at);
        let (mut own, row) = (project_out(cx, before, &mut rest[0])?, &mut rest[0]);
        own.push(dot(cx, row, row)?.sqrt());
        divide(row, own[at]);
        shares.push(own);
    }
    by_row(cx, x, width, &mut |target| {
        let mut weights = project_out(cx, &basis, &mut target.to_vec())?;
        for (at, shares) in shares.iter().enumerate().rev() {
            divide(&mut weights[at..=at], shares[at]);
            let weight = weights[at];
            add_times(cx, &mut weights[..at], -weight, shares)?;
        }
        List::from_slice(cx, Type::Float, &weights).map(Value::from)
    })
}

/// Takes from a row its part along each of some orthogonal unit vectors, and gives those lengths.
fn project_out(cx: &Runtime, basis: &[Vec<f64>], row: &mut [f64]) -> Result<Vec<f64>> {
    let share = |unit: &Vec<f64>| {
        let length = dot(cx, unit, row)?;
        add_times(cx, row, -length, unit).map(|()| length)
    };
    basis.iter().map(share).collect()
}

fn dot(cx: &Runtime, a: &[f64], b: &[f64]) -> Result<f64> {
    cx.charge(1 + a.len() / 8)?;
    Ok(a.iter().zip(b).fold(0.0, |total, (a, b)| total + a * b))
}

fn add_times(cx: &Runtime, total: &mut [f64], factor: f64, row: &[f64]) -> Result<()> {
    total.iter_mut().zip(row).for_each(|(total, item)| *total += factor * item);
    cx.charge(1 + total.len() / ELEMENTS_PER_STEP)
}

/// A division by zero gives nulls, and none gives a negative zero.
fn divide(row: &mut [f64], divisor: f64) {
    let divisor = if divisor == 0.0 { f64::NAN } else { divisor };
    row.iter_mut().for_each(|item| *item = *item / divisor + 0.0);
}

/// What `change` makes of a vector, or of each row of a matrix. Each must have `len` items.
fn by_row(
    cx: &Runtime,
    x: Value,
    len: usize,
    change: &mut dyn FnMut(&[f64]) -> Result<Value>,
) -> Result<Value> {
    match rows_of(cx, x)? {
        rows if !rows.is_empty() && width(&rows) != len => Err(wrong_length(width(&rows), len)),
        rows if List::of_type(x, Type::Float).is_some() => change(rows[0]),
        rows => collect(cx, rows.len(), |at| change(rows[at])),
    }
}

fn width(rows: &[&[f64]]) -> usize {
    rows.first().map_or(0, |row| row.len())
}

/// A vector is one row.
fn rows_of(cx: &Runtime, x: Value) -> Result<Vec<&[f64]>> {
    List::of_type(x, Type::Float).map_or_else(|| matrix_of(cx, x), |row| Ok(vec![row.items(cx)]))
}

fn matrix_of(cx: &Runtime, x: Value) -> Result<Vec<&[f64]>> {
    let no_matrix = || wrong_type(cx, "a matrix of floats", x);
    let list = List::of_type(x, Type::Mixed).ok_or_else(no_matrix)?;
    cx.reserve(list.len().saturating_mul(size_of::<&[f64]>()))?;
    cx.charge(1 + list.len())?;
    let row = |at| List::of_type(list.peek(cx, at), Type::Float).map(|row| row.items(cx));
    let rows: Vec<&[f64]> =
        (0..list.len()).map(row).collect::<Option<_>>().ok_or_else(no_matrix)?;
    match rows.iter().find(|row| row.len() != width(&rows)) {
        Some(row) => Err(wrong_length(width(&rows), row.len())),
        None => Ok(rows),
    }
}

/// Rows to work on, padded with zeros.
fn copied(cx: &Runtime, rows: &[&[f64]], width: usize) -> Result<Vec<Vec<f64>>> {
    cx.reserve(rows.len().saturating_mul(width.saturating_mul(size_of::<f64>())))?;
    let copy = |row: &&[f64]| {
        let mut copy = vec![0.0; width];
        add_times(cx, &mut copy, 1.0, row).map(|()| copy)
    };
    rows.iter().map(copy).collect()
}
