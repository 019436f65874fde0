//! Checking a model, and choosing between models.

mod across_models;
mod calibration;
mod criteria;
mod evidence;
pub mod exact;
mod programs;
mod replication;
mod roles;

use mcmc::Generator;
use mcmc::prelude::*;

use crate::assertions::{assert_near, assert_refused};
use crate::diagnostics::Pumps;

model! {
    pub struct Regression { x: [[f64; P]; N], y: [Option<Censored<f64>>; N], slab: f64 }

    tau ~ Gamma(3, rate = 2);
    for k in 0..P {
        if slab > 0 {
            beta[k] ~ Normal(0, sd = slab);
        } else {
            beta[k] ~ Flat();
        }
    }
    for i in 0..N {
        y[i] ~ Normal(dot(x[i], beta), precision = tau);
    }
}

model! {
    pub struct Probit { x: [[f64; P]; N], infected: [u8; N] }

    beta[0..P] ~ Normal(0, variance = 5);
    for i in 0..N {
        infected[i] ~ Bernoulli(phi(dot(x[i], beta)));
    }
}

model! {
    pub struct Vectors { y: [[Option<f64>; 2]; N] }

    omega[0..2][0..2] ~ Wishart(rate = identity(2), df = 4);
    for i in 0..N {
        y[i] ~ MultivariateNormal([0, 0], precision = omega);
    }
}

/// Invented data on an intercept and two correlated covariates, of which only the first matters.
fn rows(count: usize) -> (Vec<Vec<f64>>, Vec<f64>) {
    let mut rng = Generator::new(5);
    let row = |_| {
        let first = rng.normal();
        let second = 0.5 * first + rng.normal();
        (vec![1.0, first, second], 0.7 + 0.6 * first + 0.8 * rng.normal())
    };
    (0..count).map(row).unzip()
}

fn regression_on(x: &[Vec<f64>], y: &[f64], slab: f64) -> Regression {
    Regression { x: x.to_vec(), y: y.iter().map(|&y| Some(Censored::Exact(y))).collect(), slab }
}

fn regression(count: usize) -> Regression {
    let (x, y) = rows(count);
    regression_on(&x, &y, 2.0)
}

fn pumps() -> Pumps {
    Pumps { hours: vec![94.3, 15.7, 62.9, 5.24, 1.05], failures: vec![5, 1, 5, 3, 1] }
}

pub fn caesarean() -> Probit {
    let data: serde_json::Value =
        serde_json::from_str(include_str!("../../../cases/data/caesarean/data.json")).unwrap();
    Probit {
        x: serde_json::from_value(data["x"].clone()).unwrap(),
        infected: serde_json::from_value(data["infected"].clone()).unwrap(),
    }
}
