//! Models and checks that several topics share.

use std::path::PathBuf;

use mcmc::prelude::*;
use mcmc::{Generator, Trace};

model! {
    /// A varying-intercept regression, with every scale known so that it has closed forms.
    pub struct Clinics {
        dose: [f64; N],
        clinic: [0..G; N],
        y: [Option<f64>; N],
    }

    level ~ Normal(0, sd = 3);
    slope ~ Normal(0, sd = 2);
    for g in 0..G {
        effect[g] ~ Normal(level, sd = 1.5);
    }
    for i in 0..N {
        mu[i] = effect[clinic[i]] + slope * (dose[i] - 4);
        y[i] ~ Normal(mu[i], sd = 1);
    }
}

pub fn clinics() -> Clinics {
    let mut rng = Generator::new(5);
    let dose: Vec<f64> = (0..24).map(|_| 8.0 * rng.uniform()).collect();
    let clinic: Vec<usize> = (0..24).map(|i| i % 4).collect();
    let y = dose.iter().zip(&clinic).map(|(x, &g)| Some(g as f64 + 0.5 * x + rng.normal()));
    Clinics { y: y.collect(), dose, clinic, G: 4 }
}

model! {
    pub struct Pumps {
        hours: [f64; N],
        failures: [u64; N],
    }

    shape ~ Exponential(rate = 1.0);
    rate ~ Gamma(shape = 0.1, rate = 1.0);
    for i in 0..N {
        theta[i] ~ Gamma(shape, rate);
        failures[i] ~ Poisson(theta[i] * hours[i] / mean(hours));
    }
}

pub fn pumps() -> Pumps {
    Pumps { hours: vec![94.3, 15.7, 62.9, 126.0], failures: vec![5, 1, 5, 14] }
}

/// Checks a mean and an sd against exact ones, to within 4.5 Monte Carlo errors.
#[track_caller]
pub fn assert_moments(trace: &Trace, mean: f64, sd: f64) {
    assert!((trace.mean() - mean).abs() < 4.5 * trace.mcse_mean(), "{trace}; not mean {mean}");
    assert!((trace.sd() - sd).abs() < 4.5 * trace.mcse_sd(), "{trace}; not sd {sd}");
}

/// Checks that two independent traces have the same mean and sd.
#[track_caller]
pub fn assert_agree(a: &Trace, b: &Trace) {
    assert!((a.mean() - b.mean()).abs() < 4.5 * a.mcse_mean().hypot(b.mcse_mean()), "{a}\n{b}");
    assert!((a.sd() - b.sd()).abs() < 4.5 * a.mcse_sd().hypot(b.mcse_sd()), "{a}\n{b}");
}

/// A fit as an application would have it.
pub fn shipped<M: Model>(fit: &Fit<M>) -> Fit<M> {
    Fit::from_bytes(&fit.to_bytes()).unwrap()
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: mcmc::Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// An empty directory for one test.
pub fn scratch(name: &str) -> PathBuf {
    let directory = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("shipping").join(name);
    _ = std::fs::remove_dir_all(&directory);
    std::fs::create_dir_all(&directory).unwrap();
    directory
}
