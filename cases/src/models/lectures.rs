//! Data: ETH Zurich, R package lme4, InstEval.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Crossed random effects: 73,421 ratings by 2,972 students of 1,128 lecturers.
    pub struct Lectures {
        student: [0..S; N],
        lecturer: [0..L; N],
        service: [f64; N],
        rating: [f64; N],
    }

    a ~ Normal(0, sd = 10);
    b ~ Normal(0, sd = 10);
    tau ~ Gamma(0.01, rate = 0.01);
    tau_student ~ Gamma(0.01, rate = 0.01);
    tau_lecturer ~ Gamma(0.01, rate = 0.01);
    for s in 0..S {
        u[s] ~ Normal(0, precision = tau_student);
    }
    for l in 0..L {
        v[l] ~ Normal(0, precision = tau_lecturer);
    }
    for i in 0..N {
        rating[i] ~ Normal(a + b * service[i] + u[student[i]] + v[lecturer[i]], precision = tau);
    }
    sigma = 1 / sqrt(tau);
    sd_student = 1 / sqrt(tau_student);
    sd_lecturer = 1 / sqrt(tau_lecturer);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Lectures {
    Lectures {
        student: data.indices("student"),
        lecturer: data.indices("lecturer"),
        service: data.get("service"),
        rating: data.get("rating"),
        S: data.get("S"),
        L: data.get("L"),
    }
}
