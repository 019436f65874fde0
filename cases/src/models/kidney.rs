//! Data: McGilchrist and Aisbett (1991), R package survival, kidney.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Weibull survival with right censoring and a frailty for each patient.
    pub struct Kidney {
        patient: [0..S; N],
        age: [f64; N],
        female: [f64; N],
        time: [Censored<f64>; N],
    }

    a ~ Normal(0, sd = 10);
    b_age ~ Normal(0, sd = 10);
    b_female ~ Normal(0, sd = 10);
    shape ~ Gamma(1, rate = 0.1);
    sigma ~ Uniform(0, 3);
    for s in 0..S {
        frailty[s] ~ Normal(0, sd = sigma);
    }
    for i in 0..N {
        log(hazard[i]) = a + b_age * age[i] + b_female * female[i] + frailty[patient[i]];
        time[i] ~ Weibull(shape, rate = hazard[i]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Kidney {
    let times = data.get::<Vec<Option<f64>>>("time").into_iter().zip(data.get::<Vec<f64>>("limit"));
    let time =
        times.map(|(time, limit)| time.map_or(Censored::Above(limit), Censored::Exact)).collect();
    Kidney {
        patient: data.indices("patient"),
        age: data.get("age"),
        female: data.get("female"),
        time,
        S: data.get("S"),
    }
}
