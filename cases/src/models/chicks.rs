//! Data: Crowder and Hand (1990), R package datasets, ChickWeight.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Straight growth lines for 50 chicks on the log scale. Some drop out, which leaves holes.
    pub struct Chicks {
        day: [f64; J],
        log_weight: [[Option<f64>; J]; N],
    }

    level_mean ~ Normal(0, sd = 100);
    slope_mean ~ Normal(0, sd = 100);
    tau ~ Gamma(0.001, rate = 0.001);
    tau_level ~ Gamma(0.001, rate = 0.001);
    tau_slope ~ Gamma(0.001, rate = 0.001);
    for i in 0..N {
        level[i] ~ Normal(level_mean, precision = tau_level);
        slope[i] ~ Normal(slope_mean, precision = tau_slope);
        for j in 0..J {
            log_weight[i][j] ~ Normal(level[i] + slope[i] * (day[j] - mean(day)), precision = tau);
        }
    }
    sigma = 1 / sqrt(tau);
    sd_level = 1 / sqrt(tau_level);
    sd_slope = 1 / sqrt(tau_slope);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Chicks {
    Chicks { day: data.get("day"), log_weight: data.get("log.weight") }
}
