//! Data: Belenky et al. (2003), R package lme4, sleepstudy.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Correlated random intercepts and slopes, with a Wishart prior.
    pub struct Sleep {
        subject: [0..S; N],
        day: [f64; N],
        reaction: [f64; N],
        R: [[f64; 2]; 2],
    }

    for k in 0..2 {
        centre[k] ~ Normal(0, sd = 1000);
    }
    omega[0..2][0..2] ~ Wishart(rate = R, df = 3);
    covariance[0..2][0..2] = inverse(omega);
    tau ~ Gamma(0.001, rate = 0.001);
    for s in 0..S {
        line[s][0..2] ~ MultivariateNormal(centre, precision = omega);
    }
    for i in 0..N {
        reaction[i] ~ Normal(line[subject[i]][0] + line[subject[i]][1] * day[i], precision = tau);
    }
    sigma = 1 / sqrt(tau);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Sleep {
    Sleep {
        subject: data.indices("subject"),
        day: data.get("day"),
        reaction: data.get("reaction"),
        R: data.get("R"),
        S: data.get("S"),
    }
}
