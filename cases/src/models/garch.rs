//! Data: R package MASS, SP500, the first 500 returns.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// GARCH(1,1): a recursion of deterministic nodes.
    pub struct Garch {
        y: [f64; N],
    }

    mu ~ Normal(0, sd = 1);
    floor ~ Uniform(0, 1);
    shock ~ Uniform(0, 1);
    memory ~ Uniform(0, 1 - shock);
    variance[0] = 1;
    for t in 1..N {
        variance[t] = floor + shock * pow(y[t - 1] - mu, 2) + memory * variance[t - 1];
    }
    for t in 0..N {
        y[t] ~ Normal(mu, variance = variance[t]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Garch {
    Garch { y: data.get("y") }
}
