//! Data: Diggle (1990), R package datasets, lh.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A stationary first-order autoregression.
    pub struct Ar1 {
        y: [f64; N],
    }

    mu ~ Normal(0, sd = 10);
    phi ~ Uniform(-1, 1);
    tau ~ Gamma(0.01, rate = 0.01);
    y[0] ~ Normal(mu, precision = tau * (1 - phi * phi));
    for t in 1..N {
        y[t] ~ Normal(mu + phi * (y[t - 1] - mu), precision = tau);
    }
    sigma = 1 / sqrt(tau);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Ar1 {
    Ar1 { y: data.get("y") }
}
