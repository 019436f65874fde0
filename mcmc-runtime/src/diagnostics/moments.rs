//! Means, spreads, quantiles and intervals.

use crate::Trace;

#[derive(Clone, Copy)]
pub(super) struct Moments {
    mean: f64,
    sd: f64,
}

impl Trace {
    /// The posterior mean.
    pub fn mean(&self) -> f64 {
        self.moments().mean
    }

    /// The posterior standard deviation.
    pub fn sd(&self) -> f64 {
        self.moments().sd
    }

    /// The posterior median.
    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The quantile at probability `p`, interpolated as R does by default. NaN outside `0..=1`.
    pub fn quantile(&self, p: f64) -> f64 {
        let known = self.cache().convergence.get().and_then(|known| known.quantile(p));
        known.unwrap_or_else(|| quantile(&mut self.values().to_vec(), p))
    }

    /// The interval that holds `mass` of the posterior and leaves equal tails.
    pub fn interval(&self, mass: f64) -> (f64, f64) {
        if !(0.0..=1.0).contains(&mass) {
            return (f64::NAN, f64::NAN);
        }
        // Rounding makes a mass of 0.95 ask for 0.025 exactly, a quantile that is kept.
        let quantile = |p: f64| self.quantile((p * 1e15).round() / 1e15);
        (quantile(0.5 - mass / 2.0), quantile(0.5 + mass / 2.0))
    }

    /// The shortest interval that holds `mass` of the draws (Chen and Shao, 1999).
    pub fn highest_density_interval(&self, mass: f64) -> (f64, f64) {
        let sorted = sorted(self.values());
        let count = sorted.len();
        if count < 2 || !(0.0..=1.0).contains(&mass) || sorted.iter().any(|x| x.is_nan()) {
            return (f64::NAN, f64::NAN);
        }
        let span = ((count as f64 * mass).round_ties_even() as usize).clamp(1, count - 1);
        (sorted.iter().copied().zip(sorted[span..].iter().copied()))
            .min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))
            .unwrap_or((f64::NAN, f64::NAN))
    }

    /// The share of the draws for which `event` holds.
    pub fn probability(&self, mut event: impl FnMut(f64) -> bool) -> f64 {
        let values = self.values();
        values.iter().filter(|&&value| event(value)).count() as f64 / values.len() as f64
    }

    fn moments(&self) -> Moments {
        let values = self.values();
        let compute = || Moments { mean: mean(values), sd: variance(values).sqrt() };
        *self.cache().moments.get_or_init(compute)
    }
}

/// The sum of `term` over the values, in independent lanes that the compiler can vectorise.
pub(super) fn sum_by(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (blocks, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for block in blocks {
        (0..8).for_each(|lane| lanes[lane] += term(block[lane]));
    }
    lanes.iter().sum::<f64>() + rest.iter().map(|&value| term(value)).sum::<f64>()
}

/// Summing about the first value makes the mean of a constant exact.
pub(crate) fn mean(values: &[f64]) -> f64 {
    let origin = values.first().copied().filter(|first| first.is_finite()).unwrap_or(0.0);
    origin + sum_by(values, |value| value - origin) / values.len() as f64
}

/// The unbiased variance.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    sum_by(values, |value| (value - mean).powi(2)) / values.len().saturating_sub(1) as f64
}

/// Whether the values are finite and not all the same.
pub(crate) fn varies(values: &[f64]) -> bool {
    values.iter().any(|&value| value != values[0]) && sum_by(values, |value| value * 0.0) == 0.0
}

pub(crate) fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

/// A quantile by selection, which reorders the values.
pub(crate) fn quantile(values: &mut [f64], p: f64) -> f64 {
    if values.iter().any(|value| value.is_nan()) {
        return f64::NAN;
    }
    interpolate(values.len(), p, |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// Hyndman and Fan's seventh quantile, from a function that gives the order statistics.
pub(super) fn interpolate(count: usize, p: f64, mut ordered: impl FnMut(usize) -> f64) -> f64 {
    if count == 0 || !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    let position = (count - 1) as f64 * p;
    let (below, above) = (ordered(position as usize), ordered(position.ceil() as usize));
    let weight = position.fract();
    if below == above { below } else { (1.0 - weight) * below + weight * above }
}
