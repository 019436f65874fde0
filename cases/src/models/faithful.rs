//! Data: Azzalini and Bowman (1990), R package datasets, faithful.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A mixture of two normals, with a latent label for each eruption.
    pub struct Faithful {
        waiting: [f64; N],
    }

    weight[0..2] ~ Dirichlet([1.0; 2]);
    centre[0] ~ Normal(50, sd = 10);
    gap ~ Normal(20, sd = 10).truncated(0.0..);
    centre[1] = centre[0] + gap;
    for k in 0..2 {
        tau[k] ~ Gamma(2, rate = 50);
        sigma[k] = 1 / sqrt(tau[k]);
    }
    for i in 0..N {
        label[i] ~ Categorical(weight);
        waiting[i] ~ Normal(centre[label[i]], precision = tau[label[i]]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Faithful {
    Faithful { waiting: data.get("waiting") }
}
