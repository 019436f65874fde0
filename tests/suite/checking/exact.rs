//! Closed forms and quadrature, which share no code with the estimators.

use std::f64::consts::PI;

pub use mcmc::__private::functions::{ln_gamma, ln_phi};
use mcmc::nalgebra::{DMatrix, DVector};

pub fn log_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = logs.into_iter().collect();
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln()
}

pub fn shares(logs: &[f64]) -> Vec<f64> {
    let total = log_sum(logs.iter().copied());
    logs.iter().map(|log| (log - total).exp()).collect()
}

/// The midpoints of equal steps.
pub fn grid(lower: f64, upper: f64, steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..steps).map(move |k| lower + (upper - lower) * (f64::from(k) + 0.5) / f64::from(steps))
}

/// The log of the integral of `exp(log)`, by the midpoint rule.
pub fn log_integral(from: f64, to: f64, points: u32, log: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / f64::from(points);
    step.ln() + log_sum((0..points).map(|k| log(from + step * (f64::from(k) + 0.5))))
}

/// The log of the mean of `exp(log)` under a gamma distribution.
pub fn log_gamma_mean(shape: f64, rate: f64, log: impl Fn(f64) -> f64) -> f64 {
    log_integral(-14.0, 5.0, 190, |u| {
        shape * (rate.ln() + u) - rate * u.exp() - ln_gamma(shape) + log(u.exp())
    })
}

pub fn normal(x: f64, mean: f64, variance: f64) -> f64 {
    -0.5 * ((2.0 * PI * variance).ln() + (x - mean).powi(2) / variance)
}

/// The log density of a zero-mean normal vector.
pub fn joint_normal(y: &[f64], covariance: impl Fn(usize, usize) -> f64) -> f64 {
    let factor = DMatrix::from_fn(y.len(), y.len(), covariance).cholesky().unwrap();
    let y = DVector::from_row_slice(y);
    -0.5 * (y.len() as f64 * (2.0 * PI).ln() + factor.ln_determinant() + y.dot(&factor.solve(&y)))
}

/// A regression's log marginal likelihood at a known precision, given each coefficient's prior sd.
pub fn regression_given(x: &[Vec<f64>], y: &[f64], sds: &[f64], tau: f64) -> f64 {
    joint_normal(y, |i, j| {
        let shared: f64 = sds.iter().enumerate().map(|(k, sd)| sd * sd * x[i][k] * x[j][k]).sum();
        shared + if i == j { 1.0 / tau } else { 0.0 }
    })
}

/// The same with `tau ~ Gamma(3, rate = 2)`.
pub fn regression(x: &[Vec<f64>], y: &[f64], sds: &[f64]) -> f64 {
    log_gamma_mean(3.0, 2.0, |tau| regression_given(x, y, sds, tau))
}

/// The log marginal likelihood of values that share one normal mean, at a known precision.
pub fn cluster(values: &[f64], centre: f64, sd: f64, tau: f64) -> f64 {
    let (mut mean, mut variance, mut total) = (centre, sd * sd, 0.0);
    for &value in values {
        total += normal(value, mean, variance + 1.0 / tau);
        let gain = variance / (variance + 1.0 / tau);
        (mean, variance) = (mean + gain * (value - mean), variance * (1.0 - gain));
    }
    total
}

/// A mixture's log marginal likelihood under uniform weights, summed over every labelling.
/// `component` gets a label, and its members as bits.
pub fn mixture(count: usize, labels: usize, component: impl Fn(usize, usize) -> f64) -> f64 {
    log_sum((0..labels.pow(count as u32)).map(|code| {
        let each = (0..labels).map(|label| {
            let members = (0..count).filter(|&i| code / labels.pow(i as u32) % labels == label);
            let bits: usize = members.map(|i| 1 << i).sum();
            ln_gamma(1.0 + f64::from(bits.count_ones())) + component(label, bits)
        });
        ln_gamma(labels as f64) - ln_gamma((labels + count) as f64) + each.sum::<f64>()
    }))
}

pub fn members(values: &[f64], bits: usize) -> Vec<f64> {
    (0..values.len()).filter(|i| bits >> i & 1 == 1).map(|i| values[i]).collect()
}
