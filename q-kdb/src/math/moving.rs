//! Aggregates over a window of the latest items, in time that does not grow with its width.

use std::cell::Cell;
use std::convert::Infallible;

use super::binary::binary;
use super::operation::Op;
use super::running::down_columns;
use super::statistics::{are_present, as_floats};
use super::totals::{Total, result_type};
use super::unary::sqrt;
use crate::lanes::{Flat, Lane, combine, transform};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[MSUM, MCOUNT, MAVG, MDEV, MMIN, MMAX, EMA];

/// The sum of each item of `y` and those before it, `x` in all. Nulls count as zero.
///
/// ```kdb
/// q)2 msum 10 20 0N 40
/// 10 30 20 40
/// ```
#[builtin(name = "msum")]
fn msum(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    moving(cx, Op::Add, width(cx, x)?, y)
}

/// How many of the latest `x` items of `y` are not null.
///
/// ```kdb
/// q)2 mcount 10 20 0N 40
/// 1 2 1 1
/// ```
#[builtin(name = "mcount")]
fn mcount(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    msum(cx, x, binary(cx, Op::Add, are_present(cx, y)?, Value::int(0))?)
}

/// The mean of the latest `x` items of `y`, without the nulls.
///
/// ```kdb
/// q)2 mavg 10 20 0N 40
/// 10 15 20 40f
/// ```
#[builtin(name = "mavg")]
fn mavg(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    binary(cx, Op::Divide, msum(cx, x, as_floats(cx, y)?)?, mcount(cx, x, y)?)
}

/// The least of the latest `x` items of `y`. A null is less than all else.
///
/// ```kdb
/// q)2 mmin 5 3 8 9
/// 5 3 3 8
/// ```
#[builtin(name = "mmin")]
fn mmin(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    moving(cx, Op::Min, width(cx, x)?.max(1), y)
}

/// The greatest of the latest `x` items of `y`.
///
/// ```kdb
/// q)2 mmax 5 3 2 9
/// 5 5 3 9
/// ```
#[builtin(name = "mmax")]
fn mmax(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    moving(cx, Op::Max, width(cx, x)?.max(1), y)
}

/// The standard deviation of the latest `x` items of `y`, without the nulls.
///
/// ```kdb
/// q)2 mdev 10 14 14 20
/// 0 2 0 3f
/// ```
#[builtin(name = "mdev")]
fn mdev(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    let width = width(cx, x)?;
    down_columns(cx, y, &|y| {
        if List::of_type(y, Type::Mixed).is_some() {
            let (y, square) = (as_floats(cx, y)?, |y| binary(cx, Op::Multiply, y, y));
            let excess =
                binary(cx, Op::Subtract, mavg(cx, x, square(y)?)?, square(mavg(cx, x, y)?)?)?;
            return sqrt(cx, binary(cx, Op::Max, excess, Value::FALSE)?);
        }
        let mut window = Window::new(cx, width, count(y), Moments::default())?;
        transform(
            cx,
            Flat::numeric(cx, plain(cx, y)?)?,
            Type::Float,
            &mut |items, out: &mut [f64]| {
                for (out, &item) in out.iter_mut().zip(items) {
                    let all = window.slide(Moments::of(item), Moments::merge);
                    *out = (all.squares / all.count).sqrt();
                }
            },
        )
    })
}

/// The exponential moving average of `y`. Each item has the weight `x`, and the average before it
/// has the rest.
///
/// ```kdb
/// q)0.5 ema 8 0 0 10
/// 8 4 2 6f
/// ```
#[builtin(name = "ema")]
fn ema(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    let rates = Flat::numeric(cx, x)?;
    down_columns(cx, y, &|y| match List::of_type(y, Type::Mixed) {
        Some(_) if matches!(rates, Flat::Vector(_)) && count(x) != count(y) => {
            Err(wrong_length(count(x), count(y)))
        }
        Some(list) => {
            let mut average = as_floats(cx, item(cx, y, 0)?)?;
            collect(cx, list.len(), |at| {
                let change = binary(cx, Op::Subtract, list.item(cx, at), average)?;
                let step = binary(cx, Op::Multiply, item(cx, x, at)?, change)?;
                average = binary(cx, Op::Add, average, step)?;
                Ok(average)
            })
        }
        None => {
            let (latest, y) = (Cell::new(None), Flat::numeric(cx, plain(cx, y)?)?);
            combine::<f64, f64>(cx, [rates, y], Type::Float, &|rates, items, out| {
                for ((out, &rate), &item) in out.iter_mut().zip(rates).zip(items) {
                    *out = latest.get().map_or(item, |old: f64| (1.0 - rate) * old + rate * item);
                    latest.set(Some(*out));
                }
            })
        }
    })
}

fn width(cx: &Runtime, x: Value) -> Result<usize> {
    let Some(width) = Atom::of(x).and_then(Atom::integer) else {
        return Err(wrong_type(cx, "an integer as the width of a window", x));
    };
    usize::try_from(width).map_err(|_| domain(cx, "a width that is not negative", x))
}

/// `op` is one of `+ & |`.
fn moving(cx: &Runtime, op: Op, width: usize, x: Value) -> Result<Value> {
    down_columns(cx, x, &|x| match List::of_type(x, Type::Mixed) {
        Some(list) => of_items(cx, op, width, list),
        None => match Flat::numeric(cx, plain(cx, x)?)? {
            flat if flat.ty().is_fractional() => of_lanes::<f64>(cx, op, width, flat, count(x)),
            flat => of_lanes::<i64>(cx, op, width, flat, count(x)),
        },
    })
}

fn of_lanes<T: Total>(cx: &Runtime, op: Op, width: usize, x: Flat, len: usize) -> Result<Value> {
    let ty = result_type(op, x.ty());
    let identity = T::identity(op, ty);
    let mut window = Window::new(cx, width, len, identity)?;
    transform(cx, x, ty, &mut |items: &[T], out: &mut [T]| {
        for (out, &item) in out.iter_mut().zip(items) {
            let item = if op == Op::Add { item.or(identity) } else { item };
            *out = window.slide(item, |a, b| T::merge(op, a, b));
        }
    })
}

fn of_items(cx: &Runtime, op: Op, width: usize, list: List) -> Result<Value> {
    let mut window = Window::new(cx, width, list.len(), None)?;
    let merge = |a: Option<Value>, b: Option<Value>| match a.zip(b) {
        Some((a, b)) => cx.charge(2).and_then(|()| binary(cx, op, a, b)).map(Some),
        None => Ok(a.or(b)),
    };
    collect(cx, list.len(), |at| {
        let item = list.item(cx, at);
        let item = if op == Op::Add { binary(cx, Op::Fill, Value::FALSE, item)? } else { item };
        let total = window.try_slide(Some(item), merge)?;
        total.map_or_else(|| binary(cx, Op::Subtract, item, item), Ok)
    })
}

/// The items come in blocks as long as the window, which so covers the end of one and the start of
/// the next. No item is ever taken out of a total, so none leaves rounding or an infinity behind.
struct Window<S> {
    width: usize,
    identity: S,
    /// The total from each place to the end of the previous block.
    tails: Vec<S>,
    block: Vec<S>,
    /// The total of `block`.
    head: S,
}

impl<S: Copy> Window<S> {
    /// `len` items will come.
    fn new(cx: &Runtime, width: usize, len: usize, identity: S) -> Result<Window<S>> {
        let width = width.min(len + 1);
        cx.reserve(width.saturating_mul(2 * size_of::<S>()))?;
        cx.charge(1 + len / 2)?;
        let (tails, block) = (vec![identity; width], Vec::with_capacity(width));
        Ok(Window { width, identity, tails, block, head: identity })
    }

    /// Takes in an item, and gives the total of the window that ends with it.
    #[inline]
    fn try_slide<E>(
        &mut self,
        item: S,
        merge: impl Fn(S, S) -> std::result::Result<S, E>,
    ) -> std::result::Result<S, E> {
        if self.width == 0 {
            return Ok(self.identity);
        }
        self.head = if self.block.is_empty() { item } else { merge(self.head, item)? };
        self.block.push(item);
        if let Some(&tail) = self.tails.get(self.block.len()) {
            return merge(tail, self.head);
        }
        for at in (1..self.width).rev() {
            self.block[at - 1] = merge(self.block[at - 1], self.block[at])?;
        }
        std::mem::swap(&mut self.tails, &mut self.block);
        self.block.clear();
        Ok(self.head)
    }

    #[inline]
    fn slide(&mut self, item: S, merge: impl Fn(S, S) -> S) -> S {
        let Ok(total) = self.try_slide(item, |a, b| Ok::<S, Infallible>(merge(a, b)));
        total
    }
}

/// What a variance needs to know of some numbers.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    mean: f64,
    /// The sum of the squared deviations from the mean.
    squares: f64,
}

impl Moments {
    fn of(x: f64) -> Moments {
        if x.is_null() { Moments::default() } else { Moments { count: 1.0, mean: x, squares: 0.0 } }
    }

    fn merge(self, other: Moments) -> Moments {
        if self.count == 0.0 || other.count == 0.0 {
            return if self.count == 0.0 { other } else { self };
        }
        let (count, gap) = (self.count + other.count, other.mean - self.mean);
        let shift = gap * other.count / count;
        let squares = self.squares + other.squares + gap * shift * self.count;
        Moments { count, mean: self.mean + shift, squares }
    }
}
