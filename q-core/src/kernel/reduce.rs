//! Sums, minima and maxima.

use std::cmp::Ordering;

use super::vectorized;

/// Enough to hide the latency of an addition at every level.
const LANES: usize = 32;

/// A sum of floats, kept as partial sums of every 32nd element.
#[derive(Clone, Copy)]
pub struct FloatSum([f64; LANES]);

impl Default for FloatSum {
    fn default() -> Self {
        Self([-0.0; LANES])
    }
}

impl FloatSum {
    pub fn add(&mut self, items: &[f64]) {
        self.0 = vectorized!(lanewise(self.0, items, |sum, item| sum + item));
    }

    pub fn total(self) -> f64 {
        self.0.into_iter().sum()
    }
}

#[inline(always)]
fn lanewise<T: Copy>(
    mut lanes: [T; LANES],
    items: &[T],
    combine: impl Fn(T, T) -> T,
) -> [T; LANES] {
    let (rows, rest) = items.as_chunks::<LANES>();
    for row in rows {
        for lane in 0..LANES {
            lanes[lane] = combine(lanes[lane], row[lane]);
        }
    }
    for (lane, &item) in lanes.iter_mut().zip(rest) {
        *lane = combine(*lane, item);
    }
    lanes
}

/// Combines what `prepare` makes of each element, in an order that depends only on their number.
/// Both functions must be small enough to inline.
pub fn reduce<T: Copy>(
    identity: T,
    items: &[T],
    prepare: impl Fn(T) -> T,
    combine: impl Fn(T, T) -> T,
) -> T {
    let step = |total, item| combine(total, prepare(item));
    if items.len() <= LANES {
        return items.iter().copied().fold(identity, step);
    }
    vectorized!(lanewise([identity; LANES], items, step)).into_iter().fold(identity, &combine)
}

/// The exact sum of fewer than 2^31 integers, whose halves are added apart so that none overflows.
pub fn sum_integers(items: &[i64]) -> i128 {
    let (high, low) = vectorized!({
        let (mut high, mut low) = (0i64, 0i64);
        for &item in items {
            (high, low) = (high.wrapping_add(item >> 32), low.wrapping_add(item & 0xffff_ffff));
        }
        (high, low)
    });
    (i128::from(high) << 32) + i128::from(low)
}

/// The element that is furthest to one side.
pub fn extreme_integer(side: Ordering, items: &[i64]) -> Option<i64> {
    let lanes = [*items.first()?; LANES];
    match side {
        Ordering::Less => vectorized!(lanewise(lanes, items, i64::min)).into_iter().min(),
        _ => vectorized!(lanewise(lanes, items, i64::max)).into_iter().max(),
    }
}

/// The first element that is furthest to one side, unless one is a NaN.
pub fn extreme_float(side: Ordering, items: &[f64]) -> Option<f64> {
    let least = |best: f64, item: f64| if item < best || item.is_nan() { item } else { best };
    let most = |best: f64, item: f64| if item > best || item.is_nan() { item } else { best };
    let lanes = [*items.first()?; LANES];
    let best = match side {
        Ordering::Less => vectorized!(lanewise(lanes, items, least)).into_iter().reduce(least)?,
        _ => vectorized!(lanewise(lanes, items, most)).into_iter().reduce(most)?,
    };
    // The two zeros are equal, so the lanes may have kept a later one.
    if best == 0.0 {
        items.iter().copied().find(|&item| item == 0.0)
    } else {
        (!best.is_nan()).then_some(best)
    }
}
