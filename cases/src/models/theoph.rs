//! Data: Boeckmann, Sheiner and Beal (1994), R package datasets, Theoph.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A one-compartment drug model with three random effects for each subject.
    pub struct Theoph {
        dose: [f64; S],
        hour: [[f64; J]; S],
        conc: [[f64; J]; S],
        guess: [f64; 3],
    }

    for k in 0..3 {
        centre[k] ~ Normal(guess[k], sd = 0.5);
        spread[k] ~ HalfNormal(sd = 1);
    }
    tau ~ Gamma(0.01, rate = 0.01);
    for s in 0..S {
        for k in 0..3 {
            phi[s][k] ~ Normal(centre[k], sd = spread[k]);
        }
        ke[s] = exp(phi[s][0]);
        ka[s] = ke[s] + exp(phi[s][1]);
        clearance[s] = exp(phi[s][2]);
        for j in 0..J {
            level[s][j] = dose[s] * ke[s] * ka[s] / (clearance[s] * (ka[s] - ke[s]))
                * (exp(-ke[s] * hour[s][j]) - exp(-ka[s] * hour[s][j]));
            conc[s][j] ~ Normal(level[s][j], precision = tau);
        }
    }
    sigma = 1 / sqrt(tau);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Theoph {
    Theoph {
        dose: data.get("dose"),
        hour: data.get("hour"),
        conc: data.get("conc"),
        guess: data.get("guess"),
    }
}
