//! Data: Davies and Goldsmith (1972), R package lme4, Dyestuff.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// One-way variance components, with a weakly identified variance between batches.
    pub struct Dyes {
        r#yield: [[f64; S]; B],
    }

    grand ~ Normal(0, precision = 1e-10);
    tau_within ~ Gamma(0.001, rate = 0.001);
    tau_between ~ Gamma(0.001, rate = 0.001);
    for b in 0..B {
        batch_mean[b] ~ Normal(grand, precision = tau_between);
        for s in 0..S {
            r#yield[b][s] ~ Normal(batch_mean[b], precision = tau_within);
        }
    }
    sd_within = 1 / sqrt(tau_within);
    sd_between = 1 / sqrt(tau_between);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Dyes {
    Dyes { r#yield: data.get("yield") }
}
