//! Data: Rubin (1981).

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Eight coaching effects in the centred form, whose posterior is a funnel.
    pub struct Schools {
        effect: [f64; J],
        se: [f64; J],
    }

    mu ~ Normal(0, sd = 5);
    spread ~ HalfCauchy(scale = 5);
    for j in 0..J {
        theta[j] ~ Normal(mu, sd = spread);
        effect[j] ~ Normal(theta[j], sd = se[j]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Schools {
    Schools { effect: data.get("effect"), se: data.get("se") }
}
