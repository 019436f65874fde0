//! Correlations between quantities.

use nalgebra::DMatrix;

use super::autocovariance::dot;
use super::moments::{mean, varies};
use crate::{Draws, Trace};

impl Trace {
    /// The posterior correlation with another quantity from the same chains.
    pub fn correlation(&self, other: &Trace) -> f64 {
        self.cross_correlation(other, 0)
    }

    /// The correlation of this quantity with `other` as it is `lag` draws later.
    ///
    /// It is NaN unless both have the same numbers of chains and draws.
    pub fn cross_correlation(&self, other: &Trace, lag: usize) -> f64 {
        let length = self.draws_per_chain();
        if lag >= length
            || (self.chain_count(), length) != (other.chain_count(), other.draws_per_chain())
        {
            return f64::NAN;
        }
        let [x, y] = [self, other].map(|trace| unit(trace.values().to_vec()));
        let chains = x.chunks_exact(length).zip(y.chunks_exact(length));
        chains.map(|(x, y)| dot(&x[..length - lag], &y[lag..])).sum()
    }
}

impl Draws {
    /// The posterior correlations, in the order of [`names`](Self::names).
    pub fn correlations(&self) -> DMatrix<f64> {
        Correlations::new(self.monitored(), usize::MAX).matrix()
    }
}

/// Traces centred and scaled to length one, so that a dot product is a correlation.
pub(crate) struct Correlations(Vec<Vec<f64>>);

impl Correlations {
    /// Thins each trace to at most `most_draws`.
    pub(crate) fn new<'a>(traces: impl Iterator<Item = &'a Trace>, most_draws: usize) -> Self {
        Self(traces.map(|trace| unit(trace.thinned(most_draws).collect())).collect())
    }

    pub(crate) fn between(&self, i: usize, j: usize) -> f64 {
        dot(&self.0[i], &self.0[j])
    }

    pub(crate) fn matrix(&self) -> DMatrix<f64> {
        let size = self.0.len();
        let entry = |i, j| if i >= j { self.between(i, j) } else { 0.0 };
        let mut matrix = DMatrix::from_fn(size, size, entry);
        matrix.fill_upper_triangle_with_lower_triangle();
        matrix
    }

    /// The pairs whose correlation is at least `least` in size, the strongest first.
    pub(crate) fn strongest(&self, least: f64) -> Vec<(usize, usize, f64)> {
        let pairs = (0..self.0.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
        let mut strong: Vec<_> = pairs
            .map(|(i, j)| (i, j, self.between(i, j)))
            .filter(|pair| pair.2.abs() >= least)
            .collect();
        strong.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
        strong
    }
}

/// At most `most` elements: the first of every array, then the second, and so on.
pub(crate) fn spread_over_arrays<T: Copy, K: PartialEq>(
    elements: &[T],
    array_of: impl Fn(&T) -> K,
    most: usize,
) -> Vec<T> {
    let arrays = elements.chunk_by(|a, b| array_of(a) == array_of(b));
    let mut ranked: Vec<_> = arrays.flat_map(|array| 0..array.len()).zip(0..).collect();
    ranked.sort_unstable();
    ranked.truncate(most);
    ranked.sort_unstable_by_key(|&(_, position): &(usize, usize)| position);
    ranked.into_iter().map(|(_, position)| elements[position]).collect()
}

/// Whether one trace always rises, or always falls, with the other, as a function of it would.
pub(crate) fn is_monotone(x: &Trace, y: &Trace) -> bool {
    let sign = x.correlation(y).signum();
    let mut pairs: Vec<_> =
        x.values().iter().zip(y.values()).map(|(&x, y)| (x, sign * y)).collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    pairs.is_sorted_by_key(|pair| pair.1)
}

fn unit(mut values: Vec<f64>) -> Vec<f64> {
    let centre = if varies(&values) { mean(&values) } else { f64::NAN };
    values.iter_mut().for_each(|value| *value -= centre);
    let length = dot(&values, &values).sqrt();
    values.iter_mut().for_each(|value| *value /= length);
    values
}
