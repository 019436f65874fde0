//! Every construct of the language, from the macro to the numbers.
//!
//! Statements are checked by the joint log density at a point, and expressions by the draws of a
//! node, each against a formula written out in Rust.

mod arrays;
mod derivatives;
mod expressions;
mod hygiene;
mod parameterisations;
mod posteriors;
mod statements;

use mcmc::prelude::*;
use std::f64::consts::PI;

/// The normal log density.
fn normal(x: f64, mean: f64, sd: f64) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - sd.ln() - 0.5 * (2.0 * PI).ln()
}

fn ln_factorial(count: u32) -> f64 {
    (1..=count).map(|k| f64::from(k).ln()).sum()
}

/// The Poisson log probability.
fn poisson(count: u32, rate: f64) -> f64 {
    f64::from(count) * rate.ln() - rate - ln_factorial(count)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-10 * (1.0 + expected.abs()),
        "{found} is not {expected}"
    );
}

/// The number of draws in a `glimpse`.
const GLIMPSE: usize = 25;

/// A few draws, at which to compare nodes with their formulas.
fn glimpse<M: Model>(model: &M) -> Fit<M> {
    mcmc::Sampler::new(model).chains(1).warmup(5).draws(GLIMPSE).seed(1).run().unwrap()
}

/// The value of each trace in one draw.
fn at(traces: &[mcmc::Trace], draw: usize) -> Vec<f64> {
    traces.iter().map(|trace| trace.values()[draw]).collect()
}

#[track_caller]
fn assert_all_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{found:?} is not {expected:?}");
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected));
}
