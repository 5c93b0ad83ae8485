//! The aggregates of all groups of a query at once, with no list made for each group.

use q_core::raw::kernel::CHUNK;

use super::operation::Op;
use super::statistics::{degrees_of_freedom, weighted_mean, weighted_sum};
use super::totals::{Total, result_type, truths};
use super::unary::sqrt;
use crate::lanes::{Flat, Lane, visit};
use crate::prelude::*;

/// An aggregate, by its keyword, of each group of the vectors' items, if there is a kernel for
/// that. `groups` has each item's group, which is below `count`. No group is empty.
pub fn aggregate_groups(
    cx: &Runtime,
    keyword: &str,
    arguments: &[Value],
    groups: &[u32],
    count: usize,
) -> Result<Option<Value>> {
    let fits = |&x: &Value| is_listlike(x) && crate::value::count(x) == groups.len();
    let has_numbers = |&x: &Value| List::of(x).is_some_and(|list| is_numeric(list.ty()));
    if !arguments.iter().all(fits) {
        return Ok(None);
    }
    let groups = Groups { cx, of_items: groups, count };
    let sum = |x| groups.total(Op::Add, x);
    Ok(Some(match (keyword, arguments) {
        ("count", [_]) => groups.counts()?,
        ("last", &[x]) => groups.lasts(x)?,
        _ if !arguments.iter().all(has_numbers) => return Ok(None),
        ("sum", &[x]) => sum(x)?,
        ("prd", &[x]) => groups.total(Op::Multiply, x)?,
        ("min", &[x]) => groups.total(Op::Min, x)?,
        ("max", &[x]) => groups.total(Op::Max, x)?,
        ("all", &[x]) => groups.total(Op::Min, truths(cx, x)?)?,
        ("any", &[x]) => groups.total(Op::Max, truths(cx, x)?)?,
        ("avg", &[x]) => groups.list(Type::Float, &groups.means(x)?, |mean| mean.value())?,
        ("var" | "svar", &[x]) => groups.variances(x, keyword == "svar")?,
        ("dev" | "sdev", &[x]) => sqrt(cx, groups.variances(x, keyword == "sdev")?)?,
        ("wsum", &[weights, x]) => weighted_sum(cx, weights, x, &sum)?,
        ("wavg", &[weights, x]) => weighted_mean(cx, weights, x, &sum)?,
        _ => return Ok(None),
    }))
}

struct Groups<'a> {
    cx: &'a Runtime,
    of_items: &'a [u32],
    count: usize,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    total: f64,
    count: usize,
}

impl Mean {
    fn value(self) -> f64 {
        self.total / self.count as f64
    }
}

impl Groups<'_> {
    /// A state for each group.
    fn states<S>(&self, initial: impl FnMut(usize) -> S) -> Result<Vec<S>> {
        self.cx.reserve(self.count.saturating_mul(size_of::<S>()))?;
        Ok((0..self.count).map(initial).collect())
    }

    /// Lets each item of a vector change the state of its group.
    fn feed<T: Lane, S>(&self, x: Value, states: &mut [S], step: impl Fn(&mut S, T)) -> Result<()> {
        visit(self.cx, List::expect(self.cx, x)?, &mut |start, items| {
            for (&item, &group) in items.iter().zip(&self.of_items[start..]) {
                step(&mut states[group as usize], item);
            }
        })
    }

    /// Lets each position change the number of its group, which starts as 0.
    fn tally(&self, step: impl Fn(i64, i64) -> i64) -> Result<List> {
        List::make_whole(self.cx, Type::Long, self.count, |numbers: &mut [i64]| {
            numbers.fill(0);
            for (groups, start) in self.of_items.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
                self.cx.charge(1 + groups.len() / 8)?;
                for (&group, at) in groups.iter().zip(start..) {
                    numbers[group as usize] = step(numbers[group as usize], at);
                }
            }
            Ok(())
        })
    }

    fn list<S: Copy, T: Lane>(
        &self,
        ty: Type,
        states: &[S],
        read: impl Fn(S) -> T,
    ) -> Result<Value> {
        let made = T::make(self.cx, ty, states.len(), &mut |start, out| {
            out.iter_mut().zip(&states[start..]).for_each(|(out, &state)| *out = read(state));
            Ok(())
        });
        made.map(Value::from)
    }

    fn counts(&self) -> Result<Value> {
        self.tally(|count, _| count + 1).map(Value::from)
    }

    fn lasts(&self, x: Value) -> Result<Value> {
        gather(self.cx, x, self.tally(|_, at| at)?.items(self.cx))
    }

    fn total(&self, op: Op, x: Value) -> Result<Value> {
        match result_type(op, Flat::numeric(self.cx, x)?.ty()) {
            ty if ty.is_fractional() => self.total_in::<f64>(op, ty, x),
            ty => self.total_in::<i64>(op, ty, x),
        }
    }

    fn total_in<T: Total>(&self, op: Op, ty: Type, x: Value) -> Result<Value> {
        let identity = T::identity(op, ty);
        let mut totals = self.states(|_| identity)?;
        let step = |op, total: &mut T, item: T| *total = T::merge(op, *total, item.or(identity));
        // Sums get a loop of their own, with no choice of operation in it.
        match op {
            Op::Add => self.feed(x, &mut totals, |total, item| step(Op::Add, total, item)),
            _ => self.feed(x, &mut totals, |total, item| step(op, total, item)),
        }?;
        self.list(ty, &totals, |total| total)
    }

    fn means(&self, x: Value) -> Result<Vec<Mean>> {
        let mut means = self.states(|_| Mean::default())?;
        self.feed(x, &mut means, |mean, item: f64| {
            mean.total += item.or(0.0);
            mean.count += usize::from(!item.is_null());
        })?;
        Ok(means)
    }

    fn variances(&self, x: Value, is_sample: bool) -> Result<Value> {
        let means = self.means(x)?;
        let mut spreads = self.states(|group| (means[group].value(), means[group].count, 0.0))?;
        self.feed(x, &mut spreads, |(mean, _, squares), item: f64| {
            *squares += if item.is_null() { 0.0 } else { (item - *mean) * (item - *mean) };
        })?;
        let variance = |(_, count, squares)| squares / degrees_of_freedom(count, is_sample);
        self.list::<(f64, usize, f64), f64>(Type::Float, &spreads, variance)
    }
}
