//! Data: simulated, 100 values from t with 4 degrees of freedom.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A t sample whose degrees of freedom are a discrete unknown.
    pub struct TSample {
        y: [f64; N],
    }

    mu ~ Normal(0, sd = 100);
    precision ~ Gamma(0.001, rate = 0.001);
    df ~ DiscreteUniform(2, 30);
    for i in 0..N {
        y[i] ~ StudentT(mu, precision, df);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> TSample {
    TSample { y: data.get("y") }
}
