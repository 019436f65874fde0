//! Split R-hat and effective sample sizes.
//!
//! The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021),
//! "Rank-normalization, folding, and localization".

use super::autocovariance::Autocovariance;
use super::moments::{mean, variance, varies};
use super::ranks::Ordered;
use crate::Trace;

/// The quantiles that summaries and plots ask for, which come free with the ranks.
const PROBABILITIES: [f64; 7] = [0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975];

/// Everything that needs the draws sorted.
pub(super) struct Convergence {
    rhat: f64,
    ess_bulk: f64,
    ess_tail: f64,
    quantiles: Option<[f64; 7]>,
}

impl Convergence {
    fn new(trace: &Trace) -> Self {
        let length = trace.draws_per_chain();
        if length < 4 || !varies(trace.values()) {
            return Self {
                rhat: f64::NAN,
                ess_bulk: f64::NAN,
                ess_tail: f64::NAN,
                quantiles: None,
            };
        }
        let ordered = Ordered::new(trace.values(), length);
        let scores = ordered.normal_scores();
        let [lower, upper] = [0.05, 0.95].map(|p| trace.ess_below(ordered.quantile(p)));
        Self {
            rhat: rhat(&scores, length / 2)
                .max(rhat(&ordered.folded().normal_scores(), length / 2)),
            ess_bulk: ess(scores, length / 2),
            ess_tail: if lower.is_nan() || upper.is_nan() { f64::NAN } else { lower.min(upper) },
            quantiles: Some(PROBABILITIES.map(|p| ordered.quantile(p))),
        }
    }

    pub(super) fn quantile(&self, p: f64) -> Option<f64> {
        let position = PROBABILITIES.iter().position(|&known| known == p)?;
        Some(self.quantiles?[position])
    }
}

impl Trace {
    /// Split, rank-normalised R-hat: the larger of those for location and for scale.
    ///
    /// It is near 1 when the halves of all chains agree, and infinite when each is stuck.
    pub fn rhat(&self) -> f64 {
        self.convergence().rhat
    }

    /// The effective sample size of the rank-normalised draws, which speaks for the centre.
    pub fn ess_bulk(&self) -> f64 {
        self.convergence().ess_bulk
    }

    /// The smaller of the effective sample sizes of the 5% and 95% quantiles.
    ///
    /// It is NaN for a discrete quantity whose 95% quantile is its greatest value.
    pub fn ess_tail(&self) -> f64 {
        self.convergence().ess_tail
    }

    /// The effective sample size of the mean.
    pub fn ess_mean(&self) -> f64 {
        self.ess_of(|value| value)
    }

    /// The effective sample size of the quantile at probability `p`.
    pub fn ess_quantile(&self, p: f64) -> f64 {
        let count = self.values().len() as f64;
        self.ess_below(self.quantile(if p == 1.0 { 1.0 - 0.5 / count } else { p }))
    }

    /// How many draws are worth one independent draw, for the mean.
    pub fn inefficiency_factor(&self) -> f64 {
        self.values().len() as f64 / self.ess_mean()
    }

    /// A score for listing the worst first. It passes 1 at R-hat 1.01, or at an ESS of 400.
    pub(crate) fn concern(&self) -> f64 {
        if !self.mean().is_finite() {
            return f64::INFINITY;
        }
        let scarcity = 400.0 / self.ess_bulk().min(self.ess_tail());
        scarcity.max((self.rhat() - 1.0) / 0.01).max(0.0)
    }

    /// The effective sample size of the mean of a function of the draws, over split chains.
    pub(super) fn ess_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        let half = self.draws_per_chain() / 2;
        let mut halves = Vec::with_capacity(self.values().len());
        for part in self.chains().flat_map(|chain| [&chain[..half], &chain[chain.len() - half..]]) {
            halves.extend(part.iter().map(|&value| function(value)));
        }
        ess(halves, half)
    }

    fn ess_below(&self, threshold: f64) -> f64 {
        self.ess_of(|value| f64::from(value <= threshold))
    }

    fn convergence(&self) -> &Convergence {
        self.cache().convergence.get_or_init(|| Convergence::new(self))
    }
}

/// The square root of the pooled variance over the mean variance within chains.
fn rhat(values: &[f64], length: usize) -> f64 {
    let (means, variances): (Vec<_>, Vec<_>) =
        values.chunks_exact(length).map(|chain| (mean(chain), variance(chain))).unzip();
    (variance(&means) / mean(&variances) + 1.0 - 1.0 / length as f64).sqrt()
}

/// The number of draws over the integrated autocorrelation time.
fn ess(values: Vec<f64>, length: usize) -> f64 {
    if length < 3 || !varies(&values) {
        return f64::NAN;
    }
    let count = values.len() as f64;
    let mut autocovariance = Autocovariance::new(values, length);
    let within = autocovariance.at(0) * length as f64 / (length - 1) as f64;
    let pooled = autocovariance.at(0) + variance(autocovariance.chain_means());
    if !(pooled > 0.0 && pooled.is_finite()) {
        return f64::NAN;
    }
    let correlation = |lag| match lag {
        0 => 1.0,
        _ => 1.0 - (within - autocovariance.at(lag)) / pooled,
    };
    // The floor keeps the estimate stable for antithetic chains.
    count / autocorrelation_time(correlation, length).max(1.0 / count.log10())
}

/// Geyer's initial monotone sequence: sums of pairs of lags, while they stay positive.
fn autocorrelation_time(mut correlation: impl FnMut(usize) -> f64, length: usize) -> f64 {
    let (mut lag, mut sum, mut least) = (0, 0.0, f64::INFINITY);
    loop {
        let even = correlation(lag);
        let pair = even + correlation(lag + 1);
        if pair > 0.0 && lag + 5 < length {
            least = least.min(pair);
            sum += least;
            lag += 2;
        } else if lag == 0 {
            // With no pair to go on, Stan's convention counts half of the draws.
            return 2.0;
        } else {
            return 2.0 * sum - 1.0 + if pair >= 0.0 { even } else { even.max(0.0) };
        }
    }
}
