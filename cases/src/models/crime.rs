//! Data: Vandaele (1978), R package MASS, UScrime.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Stochastic search variable selection over 15 standardised covariates.
    pub struct Crime {
        x: [[f64; P]; N],
        y: [f64; N],
    }

    a ~ Normal(0, sd = 10);
    tau ~ Gamma(0.01, rate = 0.01);
    for k in 0..P {
        included[k] ~ Bernoulli(0.5);
        beta[k] ~ Normal(0, sd = if included[k] == 1 { 0.5 } else { 0.02 });
    }
    for i in 0..N {
        y[i] ~ Normal(a + dot(x[i], beta), precision = tau);
    }
    sigma = 1 / sqrt(tau);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Crime {
    Crime { x: data.get("x"), y: data.get("y") }
}
