//! The one sort: a stable merge sort that can stop at any comparison.
//!
//! It orders indices and holds no values, so it may wait while script code compares them.
//! Whatever the answers are, it ends after O(n log n) of them with a permutation.

use crate::diagnostic::{Meter, Result};

/// From this length, a merge first asks whether its runs are in order already.
const CHECKED_RUN: usize = 4;

/// [`MergeSort::run`] pays for this many comparisons at a time.
const BATCH: usize = 256;

/// A sort of the indices `0..len` that is under way.
///
/// Each question is a pair `(a, b)`: must element `a` come strictly before element `b`?
/// Answer them all with [`run`](Self::run), or singly with [`question`](Self::question) and
/// [`answer`](Self::answer), or mix the two.
#[derive(Debug)]
pub struct MergeSort {
    /// Sorted runs of `run` indices each.
    source: Vec<usize>,
    /// The runs merged so far in this pass.
    merged: Vec<usize>,
    run: usize,
    /// `left..middle` and `right..end` are what remains of the two runs being merged.
    left: usize,
    middle: usize,
    right: usize,
    end: usize,
    /// Whether the question is that of the runs being in order already.
    checking: bool,
}

impl MergeSort {
    pub fn new(meter: &dyn Meter, len: usize) -> Result<MergeSort> {
        meter.reserve(len.saturating_mul(2 * size_of::<usize>()))?;
        let (source, merged) = ((0..len).collect(), Vec::with_capacity(len));
        let mut sort = MergeSort {
            source,
            merged,
            run: 1,
            left: 0,
            middle: 0,
            right: 0,
            end: 0,
            checking: false,
        };
        sort.start_merge();
        Ok(sort)
    }

    /// The comparison that the sort waits for, or `None` when it is done.
    #[inline]
    pub fn question(&self) -> Option<(usize, usize)> {
        let earlier = if self.checking { self.middle - 1 } else { self.left };
        (self.right < self.end).then(|| (self.source[self.right], self.source[earlier]))
    }

    /// Answers the current question. There must be one.
    #[inline]
    pub fn answer(&mut self, before: bool) {
        if self.checking {
            self.checking = false;
            if !before {
                self.finish_merge();
            }
            return;
        }
        self.merged.push(self.source[if before { self.right } else { self.left }]);
        self.right += usize::from(before);
        self.left += usize::from(!before);
        if self.left == self.middle || self.right == self.end {
            self.finish_merge();
        }
    }

    /// Answers questions with `before`, at a step each. Gives `None` when the sort is done,
    /// or else the question for which `before` gave `None`, which is still open.
    pub fn run(
        &mut self,
        meter: &dyn Meter,
        mut before: impl FnMut(usize, usize) -> Result<Option<bool>>,
    ) -> Result<Option<(usize, usize)>> {
        let mut unpaid = 0;
        while let Some((a, b)) = self.question() {
            let Some(answer) = before(a, b)? else { break };
            self.answer(answer);
            unpaid += 1;
            if unpaid == BATCH {
                meter.charge(std::mem::take(&mut unpaid))?;
            }
        }
        meter.charge(unpaid)?;
        Ok(self.question())
    }

    /// The indices in sorted order, once no question is left.
    pub fn into_order(self) -> Vec<usize> {
        self.source
    }

    fn finish_merge(&mut self) {
        self.merged.extend_from_slice(&self.source[self.left..self.middle]);
        self.merged.extend_from_slice(&self.source[self.right..self.end]);
        self.start_merge();
    }

    /// Finds the next two runs, in a new pass if need be. With none left, `right` is `end`.
    fn start_merge(&mut self) {
        let len = self.source.len();
        if self.end + self.run >= len {
            self.merged.extend_from_slice(&self.source[self.end..]);
            std::mem::swap(&mut self.source, &mut self.merged);
            self.merged.clear();
            (self.run, self.end) = (self.run * 2, 0);
        }
        self.left = self.end;
        self.middle = len.min(self.left + self.run);
        self.right = self.middle;
        self.end = len.min(self.middle + self.run);
        self.checking = self.run >= CHECKED_RUN;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Unmetered;

    #[test]
    fn sorts_stably_when_stopped_at_some_comparisons() {
        for len in 0..130 {
            let keys: Vec<_> = (0..len).map(|i| (i * i * 31 + len) % 11).collect();
            let mut sort = MergeSort::new(&Unmetered, len).unwrap();
            let native = |a: usize, b: usize| Ok((keys[a] != 3).then(|| keys[a] < keys[b]));
            while let Some((a, b)) = sort.run(&Unmetered, native).unwrap() {
                sort.answer(keys[a] < keys[b]);
            }
            let mut expected: Vec<_> = (0..len).collect();
            expected.sort_by_key(|&i| keys[i]);
            assert_eq!(sort.into_order(), expected);
        }
    }

    #[test]
    fn sorted_input_takes_linear_time() {
        let (mut sort, mut asked) = (MergeSort::new(&Unmetered, 4096).unwrap(), 0);
        while let Some((a, b)) = sort.question() {
            sort.answer(a < b);
            asked += 1;
        }
        assert!(asked < 2 * 4096, "{asked}");
    }

    #[test]
    fn answers_that_are_no_order_still_give_a_permutation() {
        let mut sort = MergeSort::new(&Unmetered, 100).unwrap();
        assert_eq!(sort.run(&Unmetered, |a, b| Ok(Some((a + b) % 3 == 0))).unwrap(), None);
        let mut order = sort.into_order();
        order.sort();
        assert!(order.into_iter().eq(0..100));
    }
}
