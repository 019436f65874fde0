//! Data: Smith et al. (1988), R package MASS, Pima.tr.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Logistic regression on raw, uncentred covariates.
    pub struct Pima {
        x: [[f64; P]; N],
        diabetic: [u8; N],
    }

    for k in 0..P {
        beta[k] ~ Normal(0, sd = 10);
    }
    for i in 0..N {
        diabetic[i] ~ Bernoulli(ilogit(dot(x[i], beta)));
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Pima {
    Pima { x: data.get("x"), diabetic: data.get("diabetic") }
}
