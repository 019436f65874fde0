//! Monte Carlo standard errors.

use statrs::function::beta::beta_reg;

use super::moments::{mean, sorted, sum_by, variance};
use crate::Trace;

impl Trace {
    /// The Monte Carlo standard error of the mean.
    pub fn mcse_mean(&self) -> f64 {
        self.sd() / self.ess_mean().sqrt()
    }

    /// The Monte Carlo standard error of the sd, by the delta method from that of the variance.
    pub fn mcse_sd(&self) -> f64 {
        let (values, mean) = (self.values(), self.mean());
        let square = |value: f64| (value - mean).powi(2);
        let second = sum_by(values, square) / values.len() as f64;
        let spread = sum_by(values, |value| (square(value) - second).powi(2)) / values.len() as f64;
        // Two values that are drawn equally often have squares that never vary, and so have no ESS.
        if spread == 0.0 && second > 0.0 {
            return 0.0;
        }
        (spread / self.ess_of(square) / (4.0 * second)).sqrt()
    }

    /// The Monte Carlo standard error of the quantile at probability `p`.
    ///
    /// The quantile's true probability has about a beta distribution. This is half the distance
    /// between the draws that lie one sd to either side in that distribution.
    pub fn mcse_quantile(&self, p: f64) -> f64 {
        let ess = self.ess_quantile(p);
        if ess.is_nan() {
            return f64::NAN;
        }
        let sorted = sorted(self.values());
        let count = sorted.len() as f64;
        let below = |rank: f64| beta_reg(ess * p + 1.0, ess * (1.0 - p) + 1.0, rank / count);
        let ranks: Vec<f64> = (1..=sorted.len()).map(|rank| rank as f64).collect();
        let lower = ranks.partition_point(|&rank| below(rank) <= 0.158_655_3).saturating_sub(1);
        let upper = ranks.partition_point(|&rank| below(rank) < 0.841_344_7);
        (sorted[upper.min(sorted.len() - 1)] - sorted[lower]) / 2.0
    }

    /// The Monte Carlo standard error of the mean as BUGS reports it, from the means of batches.
    ///
    /// A chain of `T` draws is cut into batches of `floor(sqrt(T))`, pooled over chains.
    pub fn mcse_batch_means(&self) -> f64 {
        let size = self.draws_per_chain().isqrt().max(1);
        let means: Vec<_> =
            self.chains().flat_map(|chain| chain.chunks_exact(size).map(mean)).collect();
        (variance(&means) * size as f64 / self.values().len() as f64).sqrt()
    }
}
