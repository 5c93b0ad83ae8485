//! Whether two terms are identical. It evaluates nothing, and ignores the names in a lambda.

use q_core::raw::{Result, Runtime, Value, charge_for_number};

use super::{Shape, Term, open};

pub fn identical(cx: &Runtime, left: Value, right: Value) -> Result<bool> {
    // Each pair has the number of the variables that lambdas bind around it.
    let (mut next, mut pending) = (Some((left, right, 0)), Vec::new());
    while let Some((left, right, bound)) = next.take().or_else(|| pending.pop()) {
        cx.charge(1)?;
        cx.reserve(size_of_val(&pending[..]))?;
        let (left, right) = (open(cx, left)?, open(cx, right)?);
        charge_for_number(cx, left)?;
        let mut parts = |(a, b): (Value, Value), (c, d): (Value, Value), bound| {
            next = Some((a, c, bound));
            pending.push((b, d, bound));
            true
        };
        let may_be_identical = match (Term::of(left), Term::of(right)) {
            _ if left.eqv(right) => true,
            (Term::Application(f, x), Term::Application(g, y)) => parts((f, x), (g, y), bound),
            (Term::Lambda(f), Term::Lambda(g)) => {
                let ((p, x, inner), (q, y, _)) = (f.parts(cx, bound)?, g.parts(cx, bound)?);
                parts((p, x), (q, y), inner)
            }
            (Term::Plain, Term::Plain) => match left.as_string().zip(right.as_string()) {
                Some((a, b)) if a.len() == b.len() => {
                    cx.charge(1 + a.len() / 64)?;
                    a.compare(cx, b).is_eq()
                }
                _ => false,
            },
            _ => Shape::ALL
                .into_iter()
                .find_map(|shape| shape.split(cx, left).zip(shape.split(cx, right)))
                .is_some_and(|(a, b)| parts(a, b, bound)),
        };
        if !may_be_identical {
            return Ok(false);
        }
    }
    Ok(true)
}
