//! Data: Thall and Vail (1990), R package MASS, epil.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Poisson counts of seizures, with an effect for each patient and one for each visit.
    pub struct Epilepsy {
        patient: [0..S; N],
        x: [[f64; P]; N],
        seizures: [u64; N],
    }

    for k in 0..P {
        beta[k] ~ Normal(0, sd = 100);
    }
    tau_patient ~ Gamma(0.001, rate = 0.001);
    tau_visit ~ Gamma(0.001, rate = 0.001);
    for s in 0..S {
        u[s] ~ Normal(0, precision = tau_patient);
    }
    for i in 0..N {
        e[i] ~ Normal(0, precision = tau_visit);
        log(rate[i]) = dot(x[i], beta) + u[patient[i]] + e[i];
        seizures[i] ~ Poisson(rate[i]);
    }
    sd_patient = 1 / sqrt(tau_patient);
    sd_visit = 1 / sqrt(tau_visit);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Epilepsy {
    Epilepsy {
        patient: data.indices("patient"),
        x: data.get("x"),
        seizures: data.get("seizures"),
        S: data.get("S"),
    }
}
