//! Arithmetic, element by element. The operands must be at least as long as the result.

use super::vectorized;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The left operand, unless the right is less.
    Min,
    Max,
    /// The quotient rounded down, and its remainder.
    Quotient,
    Modulo,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
}

/// Tells whether every result is exact. The loop has no early exit, which would keep it scalar.
#[inline(always)]
fn each<A: Copy, B: Copy, R>(
    a: &[A],
    b: &[B],
    out: &mut [R],
    op: impl Fn(A, B) -> (R, bool),
) -> bool {
    let (a, b) = (&a[..out.len()], &b[..out.len()]);
    let mut is_exact = true;
    for at in 0..out.len() {
        let (result, holds) = op(a[at], b[at]);
        out[at] = result;
        is_exact &= holds;
    }
    is_exact
}

/// Tells whether it has such an operation.
pub fn binary_floats(op: Binary, a: &[f64], b: &[f64], out: &mut [f64]) -> bool {
    vectorized!(match op {
        Binary::Add => each(a, b, out, |a, b| (a + b, true)),
        Binary::Subtract => each(a, b, out, |a, b| (a - b, true)),
        Binary::Multiply => each(a, b, out, |a, b| (a * b, true)),
        Binary::Divide => each(a, b, out, |a, b| (a / b, true)),
        Binary::Min => each(a, b, out, |a, b| (if b < a { b } else { a }, true)),
        Binary::Max => each(a, b, out, |a, b| (if b > a { b } else { a }, true)),
        Binary::Quotient | Binary::Modulo => false,
    })
}

/// Tells whether every result is an `i64`. Divisors must be positive. Even if not, sums,
/// differences and products are written, wrapped.
pub fn binary_integers(op: Binary, a: &[i64], b: &[i64], out: &mut [i64]) -> bool {
    let is_small = |n: i64| i64::from(n as i32) == n;
    vectorized!(match op {
        Binary::Add => each(a, b, out, |a, b| {
            let sum = a.wrapping_add(b);
            (sum, (a ^ sum) & (b ^ sum) >= 0)
        }),
        Binary::Subtract => each(a, b, out, |a, b| {
            let difference = a.wrapping_sub(b);
            (difference, (a ^ b) & (a ^ difference) >= 0)
        }),
        Binary::Multiply => {
            each(a, b, out, |a, b| (a.wrapping_mul(b), is_small(a) & is_small(b)))
                || a.iter().zip(b).take(out.len()).all(|(a, b)| a.checked_mul(*b).is_some())
        }
        Binary::Min => each(a, b, out, |a, b| (a.min(b), true)),
        Binary::Max => each(a, b, out, |a, b| (a.max(b), true)),
        Binary::Quotient => each(a, b, out, |a, b| (a.div_euclid(b.max(1)), b > 0)),
        Binary::Modulo => each(a, b, out, |a, b| (a.rem_euclid(b.max(1)), b > 0)),
        Binary::Divide => false,
    })
}

/// Tells whether every result is real.
pub fn unary_floats(op: Unary, a: &[f64], out: &mut [f64]) -> bool {
    vectorized!(match op {
        Unary::Negate => each(a, a, out, |a, _| (-a, true)),
        Unary::Abs => each(a, a, out, |a, _| (a.abs(), true)),
        Unary::Sqrt => each(a, a, out, |a, _| (a.sqrt(), a >= 0.0)),
    })
}

/// Tells whether every result is an `i64`.
pub fn unary_integers(op: Unary, a: &[i64], out: &mut [i64]) -> bool {
    vectorized!(match op {
        Unary::Negate => each(a, a, out, |a, _| (a.wrapping_neg(), a != i64::MIN)),
        Unary::Abs => each(a, a, out, |a, _| (a.wrapping_abs(), a != i64::MIN)),
        Unary::Sqrt => false,
    })
}

pub fn to_floats(a: &[i64], out: &mut [f64]) {
    vectorized!(each(a, a, out, |a, _| (a as f64, true)));
}
