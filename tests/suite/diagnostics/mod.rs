//! What a fit says about itself, and how a run is steered.

mod estimates;
mod files;
mod steering;
mod unused;
mod warnings;

use mcmc::prelude::*;

model! {
    pub struct Pumps { hours: [f64; N], failures: [u64; N] }

    shape ~ Exponential(rate = 1.0);
    rate ~ Gamma(shape = 0.1, rate = 1.0);
    for i in 0..N {
        theta[i] ~ Gamma(shape, rate);
        failures[i] ~ Poisson(theta[i] * hours[i]);
    }
}

/// Data: Gaver and O'Muircheartaigh (1987).
fn pumps() -> Pumps {
    Pumps {
        hours: vec![94.3, 15.7, 62.9, 126.0, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5],
        failures: vec![5, 1, 5, 14, 3, 19, 1, 1, 4, 22],
    }
}

/// Numbers that scatter about `centre` with an sd of about 0.7.
fn scattered(centre: f64, count: u32) -> Vec<f64> {
    (0..count).map(|i| centre + (2.4 * f64::from(i)).sin()).collect()
}
