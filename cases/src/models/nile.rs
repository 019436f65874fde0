//! Data: Cobb (1978), R package datasets, Nile.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A local-level state-space model, with a forecast.
    pub struct Nile {
        flow: [f64; N],
    }

    sd_flow ~ Uniform(0, 500);
    sd_level ~ Uniform(0, 500);
    level[0] ~ Normal(1000, sd = 1000);
    for t in 1..=N {
        level[t] ~ Normal(level[t - 1], sd = sd_level);
    }
    for t in 0..N {
        flow[t] ~ Normal(level[t], sd = sd_flow);
    }
    r#final = level[N - 1];
    forecast ~ Normal(level[N], sd = sd_flow);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Nile {
    Nile { flow: data.get("flow") }
}
