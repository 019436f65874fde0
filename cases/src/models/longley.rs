//! Data: Longley (1967), R package datasets, longley.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Linear regression on raw, nearly collinear covariates.
    pub struct Longley {
        x: [[f64; P]; N],
        employed: [f64; N],
    }

    for k in 0..P {
        beta[k] ~ Normal(0, sd = 1e4);
    }
    tau ~ Gamma(0.01, rate = 0.01);
    for i in 0..N {
        employed[i] ~ Normal(dot(x[i], beta), precision = tau);
    }
    sigma = 1 / sqrt(tau);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Longley {
    Longley { x: data.get("x"), employed: data.get("employed") }
}
