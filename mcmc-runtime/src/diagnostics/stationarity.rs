//! Tests of whether one chain has settled: Geweke's, and Heidelberger and Welch's.

use std::f64::consts::PI;

use super::moments::{mean, varies};
use super::spectrum::spectrum_at_zero;
use crate::Trace;

/// The outcome of Heidelberger and Welch's test on one chain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeidelbergerWelch {
    /// Whether the chain passes at the 5% level, after losing at most 40% of its draws.
    pub stationary: bool,
    /// How many draws the last test left out at the start.
    pub discarded: usize,
    /// The p-value of the last Cramér-von Mises test.
    pub p_value: f64,
    /// The mean of the draws that were kept.
    pub mean: f64,
    /// Half the width of that mean's 95% confidence interval.
    pub half_width: f64,
}

impl HeidelbergerWelch {
    /// The half-width test: whether the mean is known to this fraction of itself, such as 0.1.
    pub fn is_accurate_to(&self, fraction: f64) -> bool {
        self.stationary && self.half_width <= fraction * self.mean.abs()
    }
}

impl Trace {
    /// For each chain, Geweke's (1992) z-score for the mean of its first tenth less that of its
    /// last half. It is standard normal if the chain is stationary.
    pub fn geweke(&self) -> Vec<f64> {
        self.chains().map(geweke).collect()
    }

    /// For each chain, the test of Heidelberger and Welch (1983). It drops a tenth of the chain
    /// at a time until the rest looks stationary.
    pub fn heidelberger_welch(&self) -> Vec<HeidelbergerWelch> {
        self.chains().map(heidelberger_welch).collect()
    }
}

fn geweke(chain: &[f64]) -> f64 {
    let last = chain.len() - 1;
    let (early, late) = (&chain[..=last.div_ceil(10)], &chain[last / 2..]);
    let error = |part: &[f64]| spectrum_at_zero(part) / part.len() as f64;
    (mean(early) - mean(late)) / (error(early) + error(late)).sqrt()
}

fn heidelberger_welch(chain: &[f64]) -> HeidelbergerWelch {
    let spectrum = spectrum_at_zero(&chain[(chain.len() - 1) / 2..]);
    let test = |tenths: usize| {
        let discarded = (tenths * chain.len()).div_ceil(10).min(chain.len() - 1);
        (discarded, 1.0 - cramer_von_mises(bridge_statistic(&chain[discarded..], spectrum)))
    };
    let (discarded, p_value) =
        (0..4).map(test).find(|&(_, p_value)| p_value > 0.05).unwrap_or_else(|| test(4));
    let kept = &chain[discarded..];
    HeidelbergerWelch {
        stationary: p_value > 0.05 && varies(kept),
        discarded,
        p_value,
        mean: mean(kept),
        half_width: 1.96 * (spectrum_at_zero(kept) / kept.len() as f64).sqrt(),
    }
}

/// The integrated square of the scaled partial sums, which tend to a Brownian bridge.
fn bridge_statistic(chain: &[f64], spectrum: f64) -> f64 {
    let mean = mean(chain);
    let (mut sum, mut squares) = (0.0, 0.0);
    for value in chain {
        sum += value - mean;
        squares += sum * sum;
    }
    squares / ((chain.len() as f64).powi(2) * spectrum)
}

/// The limiting distribution function, by the series of Anderson and Darling (1952).
fn cramer_von_mises(statistic: f64) -> f64 {
    if statistic > 8.0 {
        return 1.0;
    }
    if statistic == 0.0 {
        return 0.0;
    }
    let (mut sum, mut binomial) = (0.0, 1.0);
    for k in (0..16).map(f64::from) {
        let root = 4.0 * k + 1.0;
        sum += binomial * root.sqrt() * damped_bessel(root * root / (16.0 * statistic));
        binomial *= (k + 0.5) / (k + 1.0);
    }
    (sum / (PI * statistic.sqrt())).clamp(0.0, 1.0)
}

/// `exp(-u) K(1/4, u)`, by the trapezium rule on `K(v, u) = ∫ exp(-u cosh t) cosh(vt) dt`.
fn damped_bessel(u: f64) -> f64 {
    const STEP: f64 = 0.1;
    let integrand = |t: f64| (-u * (1.0 + t.cosh())).exp() * (t / 4.0).cosh();
    STEP * (integrand(0.0) / 2.0 + (1..100).map(|i| integrand(f64::from(i) * STEP)).sum::<f64>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_distribution_has_anderson_and_darlings_critical_values() {
        for (statistic, p) in [(0.347_30, 0.9), (0.461_36, 0.95), (1.167_86, 0.999), (7.9, 1.0)] {
            assert!((cramer_von_mises(statistic) - p).abs() < 1e-5, "at {statistic}");
        }
    }
}
