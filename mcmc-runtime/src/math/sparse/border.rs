//! The last rows of a factor, held in full where they are mostly filled.
//!
//! A mixed model's coefficients meet every effect, so their rows hold most of the work. Laid out
//! whole, they take vector kernels and no indices.

use std::ops::Range;

use super::is_sound;
use crate::math::kernels::{Kernel, Lanes, axpy, dot, run};

/// A shorter row is quicker by its indices.
const SHORTEST: usize = 16;

/// Each row holds every entry to the left of its diagonal.
#[derive(Clone, Debug)]
pub(super) struct Border {
    pub rows: Range<usize>,
    /// Where the first row starts, among a factor's entries.
    pub start: usize,
}

impl Border {
    /// The last rows, as far back as each is at least half full. `counts` is by row.
    pub fn filled_rows(counts: &[usize]) -> Range<usize> {
        let is_sparse = |&row: &usize| row < SHORTEST || 2 * counts[row] < row;
        (0..counts.len()).rfind(is_sparse).map_or(0, |row| row + 1)..counts.len()
    }

    /// The entries of a row. That of the row after the last starts where the factor ends.
    #[inline]
    pub fn entries(&self, row: usize) -> Range<usize> {
        let first = self.rows.start;
        let start = self.start + (row - first) * (row + first).saturating_sub(1) / 2;
        start..start + row
    }

    /// Ends a factorisation whose other rows are done. `solve` is `L^-1` in those rows.
    pub fn factorise(
        &self,
        values: &mut [f64],
        inverses: &mut [f64],
        solve: impl Fn(&[f64], &mut [f64]),
    ) -> Result<(), usize> {
        inverses.iter_mut().zip(&*values).for_each(|(inverse, pivot)| *inverse = pivot.recip());
        for row in self.rows.clone() {
            let (done, rest) = values.split_at_mut(self.entries(row).start);
            let own = &mut rest[..row];
            solve(done, own);
            self.solve_lower(done, own);
            let pivot = done[row] - run(row, Divide(own, &inverses[..row]));
            is_sound(pivot, done[row]).then_some(()).ok_or(row)?;
            (done[row], inverses[row]) = (pivot, pivot.recip());
        }
        Ok(())
    }

    /// The last part of `L^-1 b`, for as many rows as `b` has.
    #[inline]
    pub fn solve_lower(&self, factors: &[f64], b: &mut [f64]) {
        for row in self.rows.start..self.rows.end.min(b.len()) {
            b[row] -= dot(&factors[self.entries(row)], &b[..row]);
        }
    }

    /// Adds `sign * x[row]` times a row of `L` to `x`.
    #[inline]
    pub fn spread(&self, row: usize, sign: f64, factors: &[f64], x: &mut [f64]) {
        axpy(sign * x[row], &factors[self.entries(row)], x);
    }
}

/// Multiplies a row by the pivots' inverses, and sums the products of its old and new entries.
struct Divide<'a>(&'a mut [f64], &'a [f64]);

impl Kernel for Divide<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> f64 {
        let (Self(row, inverses), mut sum) = (self, zero);
        for at in L::starts(row.len()) {
            let old = zero.load(row, at);
            let new = old * zero.load(inverses, at);
            sum = sum + (old * new).only(zero.first(row.len() - at));
            new.store(row, at);
        }
        sum.sum()
    }
}
