//! Data: Gaver and O'Muircheartaigh (1987).

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Failure rates of ten pumps.
    pub struct Pumps {
        hours: [f64; N],
        failures: [u64; N],
    }

    shape ~ Exponential(rate = 1.0);
    rate ~ Gamma(shape = 0.1, rate = 1.0);
    for i in 0..N {
        theta[i] ~ Gamma(shape, rate);
        failures[i] ~ Poisson(theta[i] * hours[i]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Pumps {
    Pumps { hours: data.get("hours"), failures: data.get("failures") }
}
