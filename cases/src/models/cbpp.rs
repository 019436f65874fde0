//! Data: Lesnoff et al. (2004), R package lme4, cbpp.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Binomial counts of sick cattle, with an effect for each herd.
    pub struct Cbpp {
        herd: [0..H; N],
        period: [0..K; N],
        sick: [u64; N],
        size: [u64; N],
    }

    for k in 0..K {
        period_effect[k] ~ Normal(0, sd = 10);
    }
    sigma ~ Uniform(0, 10);
    for h in 0..H {
        herd_effect[h] ~ Normal(0, sd = sigma);
    }
    for i in 0..N {
        logit(p[i]) = period_effect[period[i]] + herd_effect[herd[i]];
        sick[i] ~ Binomial(size[i], p[i]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Cbpp {
    Cbpp {
        herd: data.indices("herd"),
        period: data.indices("period"),
        sick: data.get("sick"),
        size: data.get("size"),
        H: data.get("H"),
        K: data.get("K"),
    }
}
