//! The older comparisons of chains: Gelman and Rubin's, and Brooks and Gelman's interval ratio.

use statrs::function::beta::beta_reg;

use super::moments::{mean, quantile, variance};
use crate::Trace;

/// Gelman and Rubin's potential scale reduction factor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GelmanRubin {
    /// The factor, with Brooks and Gelman's correction for degrees of freedom.
    pub estimate: f64,
    /// Its upper 97.5% confidence limit.
    pub upper: f64,
}

/// One point of the Brooks-Gelman-Rubin plot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct IntervalRatio {
    /// The widths come from the later half of this many draws of each chain.
    pub draws: usize,
    /// The width of the central 80% interval of the pooled chains.
    pub pooled: f64,
    /// The mean width of the chains' own 80% intervals.
    pub within: f64,
}

impl IntervalRatio {
    /// Pooled over within. Converged chains settle below 1.05, with both widths stable.
    pub fn ratio(&self) -> f64 {
        self.pooled / self.within
    }
}

impl Trace {
    /// The classic diagnostic of Gelman and Rubin (1992), on all draws. It needs two chains.
    ///
    /// Prefer [`rhat`](Self::rhat), which also sees trends and differences in scale.
    pub fn gelman_rubin(&self) -> GelmanRubin {
        let (m, n) = (self.chain_count() as f64, self.draws_per_chain() as f64);
        let (means, variances): (Vec<_>, Vec<_>) =
            self.chains().map(|chain| (mean(chain), variance(chain))).unzip();
        let grand = mean(&means);
        let offsets: Vec<_> = means.iter().map(|mean| (mean - grand).powi(2)).collect();

        // The pooled variance is a W + b B, for W within chains and B between their means.
        let (a, b) = (1.0 - 1.0 / n, 1.0 + 1.0 / m);
        let (within, between) = (mean(&variances), variance(&means));
        let pooled = a * within + b * between;
        let within_error = variance(&variances) / m;
        let pooled_error = a * a * within_error
            + 2.0 * (b * between).powi(2) / (m - 1.0)
            + 2.0 * a * b * covariance(&variances, &offsets) / m;
        let correction = 1.0 + 2.0 / (2.0 * pooled * pooled / pooled_error + 1.0);
        let factor = |inflation: f64| (correction * (a + inflation * b * between / within)).sqrt();
        let limit = f_quantile(0.975, m - 1.0, 2.0 * within * within / within_error);
        GelmanRubin { estimate: factor(1.0), upper: factor(limit) }
    }

    /// The interval ratio of Brooks and Gelman (1998) as the chains grow, as BUGS plots it.
    ///
    /// There is a point every 100 draws, or every hundredth of a chain if that is more.
    pub fn interval_ratios(&self) -> Vec<IntervalRatio> {
        let length = self.draws_per_chain();
        let step = (length / 100).max(100);
        let width = |values: &mut [f64]| quantile(values, 0.9) - quantile(values, 0.1);
        let point = |draws: usize| {
            let mut later: Vec<f64> =
                self.chains().flat_map(|chain| &chain[draws / 2..draws]).copied().collect();
            let widths: Vec<_> = later.chunks_exact_mut(draws - draws / 2).map(width).collect();
            IntervalRatio { draws, pooled: width(&mut later), within: mean(&widths) }
        };
        (step..=length).step_by(step).map(point).collect()
    }
}

fn covariance(x: &[f64], y: &[f64]) -> f64 {
    let (x_mean, y_mean) = (mean(x), mean(y));
    let sum: f64 = x.iter().zip(y).map(|(x, y)| (x - x_mean) * (y - y_mean)).sum();
    sum / (x.len() as f64 - 1.0)
}

/// A quantile of Snedecor's F, by bisection on the log scale.
pub(super) fn f_quantile(p: f64, numerator: f64, denominator: f64) -> f64 {
    if !(numerator > 0.0 && denominator > 0.0) {
        return f64::NAN;
    }
    // Past this the distribution no longer changes, and the beta function loses its figures.
    let denominator = denominator.min(1e8);
    let (mut low, mut high) = (-50.0_f64, 50.0_f64);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        let scaled = numerator * middle.exp();
        let below = beta_reg(numerator / 2.0, denominator / 2.0, scaled / (scaled + denominator));
        *(if below < p { &mut low } else { &mut high }) = middle;
    }
    low.exp()
}
