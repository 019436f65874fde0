//! Weighted samples, maxima and relabelling, against closed forms, quadrature and enumeration.

mod latent;
mod modes;
mod relabelling;
mod samples;

use mcmc::estimation::Maximum;
use mcmc::prelude::*;

use crate::assertions::{assert_near, assert_refused};
use crate::checking::{caesarean, exact};

model! {
    /// The posterior of `rate` is gamma with shape 3 + sum(count) and rate 2 + N.
    pub struct Counts { count: [u64; N] }

    rate ~ Gamma(3, rate = 2);
    count[..] ~ Poisson(rate);
    next ~ Poisson(rate);
}

model! {
    /// Rao's (1973) genetic linkage, with cells in the ratio 2 + theta, 1 - theta, 1 - theta, theta.
    pub struct Linkage { cell: [0..4; N] }

    theta ~ Beta(1, 1);
    for i in 0..N {
        linked[i] ~ Bernoulli(theta);
        let both = linked[i];
        cell[i] ~ Categorical([2 + both, 1 - both, 1 - both, both]);
    }
}

model! {
    pub struct Batches { y: [[f64; S]; B] }

    centre ~ Normal(0, sd = 100);
    between ~ HalfNormal(sd = 10);
    within ~ HalfNormal(sd = 10);
    for b in 0..B {
        effect[b] ~ Normal(centre, sd = between);
        y[b][..] ~ Normal(effect[b], sd = within);
    }
}

fn counts() -> Counts {
    Counts { count: vec![4, 1, 3] }
}

fn linkage(totals: [usize; 4]) -> Linkage {
    Linkage { cell: (0..4).flat_map(|cell| vec![cell; totals[cell]]).collect() }
}

fn batches() -> Batches {
    let mut rng = mcmc::Generator::new(3);
    let batch = |_| {
        let effect = 5.0 + 2.0 * rng.normal();
        (0..4).map(|_| effect + rng.normal()).collect()
    };
    Batches { y: (0..12).map(batch).collect() }
}

/// The root of `197 t^2 - 15 t - 68`, and the standard error from the observed information.
fn linkage_maximum() -> (f64, f64) {
    let t = (15.0 + 53_809.0_f64.sqrt()) / 394.0;
    (t, (125.0 / (2.0 + t).powi(2) + 38.0 / (1.0 - t).powi(2) + 34.0 / (t * t)).powf(-0.5))
}

#[track_caller]
fn assert_exact(maximum: &Maximum, expected: &[f64], tolerance: f64) {
    assert!(maximum.warnings().is_empty(), "{maximum}");
    assert_eq!(maximum.estimates().len(), expected.len());
    for (estimate, &expected) in maximum.estimates().iter().zip(expected) {
        assert_near(estimate.value(), expected, tolerance);
    }
}
