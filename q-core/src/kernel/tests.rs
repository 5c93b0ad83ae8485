//! Each SIMD kernel against a plain loop, on seeded operands of every length and alignment.

use std::cmp::Ordering;
use std::hint::black_box;

use fastrand::Rng;

use super::*;

const BINARY: [Binary; 8] = {
    use Binary::*;
    [Add, Subtract, Multiply, Divide, Min, Max, Quotient, Modulo]
};

/// Most rounds have no extreme value, so that the kernels do not always decline.
fn rounds<T: Copy>(extremes: &[T], any: fn(&mut Rng) -> T, check: impl Fn(&[T], &[T])) {
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let (len, offset) =
            (rng.usize(..if seed % 50 == 0 { 2 * CHUNK } else { 140 }), rng.usize(..8));
        let rarity = rng.usize(1..4 * len + 2);
        let mut item = |_| {
            if rng.usize(..rarity) == 0 {
                extremes[rng.usize(..extremes.len())]
            } else {
                any(&mut rng)
            }
        };
        let [a, b] = [(); 2].map(|()| Vec::from_iter((0..offset + len).map(&mut item)));
        check(&a[offset..], &b[..len]);
    }
}

fn integer_rounds(check: impl Fn(&[i64], &[i64])) {
    let extremes = [i64::MIN, i64::MAX, -1, 0, 1 << 31, 1 << 32, -(1 << 32), 3_037_000_500];
    rounds(&extremes, |rng| rng.i64(..) >> rng.u32(31..64), &check);
    rounds(&extremes, |rng| rng.i64(1..1 << 20), &check);
}

fn float_rounds(check: impl Fn(&[f64], &[f64])) {
    let extremes = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -0.0, f64::MAX, 5e-324];
    rounds(&extremes, |rng| (rng.f64() - 0.5) * 10f64.powi(rng.i32(-9..9)), &check);
    rounds(&extremes, Rng::f64, &check);
}

/// The compiler cannot make vectors of this loop.
fn scalar<T: Copy, R>(a: &[T], b: &[T], op: impl Fn(T, T) -> Option<R>) -> Option<Vec<R>> {
    a.iter().zip(b).map(|(&a, &b)| op(black_box(a), black_box(b))).collect()
}

fn vectorial<R: Copy + Default>(
    len: usize,
    kernel: impl FnOnce(&mut [R]) -> bool,
) -> Option<Vec<R>> {
    let mut out = vec![R::default(); len];
    (kernel(&mut out) || len == 0).then_some(out)
}

/// The zeros differ, and the NaNs do not.
fn bits(floats: Option<Vec<f64>>) -> Option<Vec<u64>> {
    Some(floats?.into_iter().map(|x| if x.is_nan() { 1 << 62 | 1 } else { x.to_bits() }).collect())
}

#[test]
fn integer_arithmetic() {
    integer_rounds(|a, b| {
        for op in BINARY {
            let expected = scalar(a, b, |a, b| match op {
                Binary::Add => a.checked_add(b),
                Binary::Subtract => a.checked_sub(b),
                Binary::Multiply => a.checked_mul(b),
                Binary::Divide => None,
                Binary::Min => Some(a.min(b)),
                Binary::Max => Some(a.max(b)),
                Binary::Quotient => (b > 0).then(|| num_integer::div_floor(a, b)),
                Binary::Modulo => (b > 0).then(|| num_integer::mod_floor(a, b)),
            });
            assert_eq!(
                vectorial(a.len(), |out| binary_integers(op, a, b, out)),
                expected,
                "{op:?}"
            );
        }
        for (op, plain) in
            [(Unary::Negate, i64::checked_neg as fn(_) -> _), (Unary::Abs, i64::checked_abs)]
        {
            assert_eq!(
                vectorial(a.len(), |out| unary_integers(op, a, out)),
                scalar(a, a, |a, _| plain(a))
            );
        }
        let mut floats = vec![0.0; a.len()];
        to_floats(a, &mut floats);
        assert_eq!(Some(floats), scalar(a, a, |a, _| Some(a as f64)));
    });
}

#[test]
fn float_arithmetic() {
    float_rounds(|a, b| {
        for op in BINARY {
            let expected = scalar(a, b, |a, b| match op {
                Binary::Add => Some(a + b),
                Binary::Subtract => Some(a - b),
                Binary::Multiply => Some(a * b),
                Binary::Divide => Some(a / b),
                Binary::Min => Some(if b < a { b } else { a }),
                Binary::Max => Some(if b > a { b } else { a }),
                Binary::Quotient | Binary::Modulo => None,
            });
            assert_eq!(
                bits(vectorial(a.len(), |out| binary_floats(op, a, b, out))),
                bits(expected),
                "{op:?}"
            );
        }
        for op in [Unary::Negate, Unary::Abs, Unary::Sqrt] {
            let expected = scalar(a, a, |a, _| match op {
                Unary::Negate => Some(-a),
                Unary::Abs => Some(a.abs()),
                Unary::Sqrt => Some(a.sqrt()).filter(|root| !root.is_nan()),
            });
            assert_eq!(
                bits(vectorial(a.len(), |out| unary_floats(op, a, out))),
                bits(expected),
                "{op:?}"
            );
        }
    });
}

#[test]
fn a_callers_own_operations() {
    integer_rounds(|a, b| {
        let mut out = vec![0; a.len()];
        map(a, &mut out, i64::signum);
        assert_eq!(Some(&out), scalar(a, a, |a, _| Some(a.signum())).as_ref());
        zip(a, b, &mut out, i64::saturating_sub);
        assert_eq!(Some(&out), scalar(a, b, |a, b| Some(a.saturating_sub(b))).as_ref());
        zip3([a, b, a], &mut out, |a, b, c| a.wrapping_mul(b) ^ c);
        assert_eq!(Some(out), scalar(a, b, |a, b| Some(a.wrapping_mul(b) ^ a)));
        let odd: i64 = a.iter().map(|n| black_box(n & 1)).sum();
        assert_eq!(reduce(0, a, |n| n & 1, i64::wrapping_add), odd);
    });
}

#[test]
fn reductions() {
    integer_rounds(|a, _| {
        assert_eq!(sum_integers(a), a.iter().map(|&n| i128::from(n)).sum());
        assert_eq!(extreme_integer(Ordering::Less, a), a.iter().copied().min());
        assert_eq!(extreme_integer(Ordering::Greater, a), a.iter().copied().max());
    });
    float_rounds(|a, _| {
        let (mut sum, mut lanes) = (FloatSum::default(), [-0.0; 32]);
        sum.add(a);
        a.iter().enumerate().for_each(|(at, x)| lanes[at % 32] += black_box(x));
        assert_eq!(bits(Some(vec![sum.total()])), bits(Some(vec![lanes.iter().sum()])));
        for side in [Ordering::Less, Ordering::Greater] {
            let further =
                |best: f64, x: f64| if x.partial_cmp(&best) == Some(side) { x } else { best };
            let expected =
                a.iter().copied().reduce(further).filter(|_| !a.iter().any(|x| x.is_nan()));
            assert_eq!(extreme_float(side, a).map(f64::to_bits), expected.map(f64::to_bits));
        }
    });
}

#[test]
fn filters() {
    integer_rounds(|a, b| {
        let flags = Vec::from_iter(b.iter().map(|n| u8::from(*n >= b[0])));
        let positions = Vec::from_iter((0..a.len()).filter(|at| flags[*at] == 1));
        let mut out = vec![0; count_flags(&flags)];
        assert_eq!(flag_positions(&flags, 5, &mut out), positions.len());
        assert_eq!(out, Vec::from_iter(positions.iter().map(|at| 5 + *at as i64)));
        // There may be more room than is needed.
        out.resize(out.len() + a.len() % 11, 0);
        let kept = keep_flagged(&flags, a, &mut out);
        assert_eq!(out[..kept], Vec::from_iter(positions.iter().map(|at| a[*at])));
    });
}
