//! Constrained unknowns and discrete states, against enumeration, quadrature and closed forms.

mod chains;
mod change_points;
mod fields;
mod matrices;
mod mixtures;
mod potts;
mod shares;
mod totals;

use mcmc::prelude::*;
use mcmc::{Draws, FastPath, Sampler};

fn sampler<M: Model>(model: &M) -> Sampler<M> {
    Sampler::new(model).seed(5).chains(2).warmup(500).draws(4000)
}

/// Audits a plan against the joint density, checks that one of its steps says `words`, and runs it.
#[track_caller]
fn run<M: Model>(sampler: Sampler<M>, words: &str) -> Draws {
    let steps = mcmc::__private::audit(&sampler).unwrap();
    assert!(steps.iter().any(|step| step.contains(words)), "no `{words}` in {steps:#?}");
    sampler.run().unwrap().table().clone()
}

/// The draws with a fast path, whose step says `words`, and without it.
#[track_caller]
fn with_and_without<M: Model>(model: &M, path: FastPath, words: &str) -> Vec<Draws> {
    let plain = sampler(model).without(path);
    assert!(!mcmc::__private::audit(&plain).unwrap().iter().any(|step| step.contains(words)));
    vec![run(sampler(model), words), run(plain, "")]
}

/// A posterior as weighted points.
struct Exact(Vec<(Vec<f64>, f64)>);

impl Exact {
    /// Weighs every combination of the axes' values.
    fn on(axes: &[Vec<f64>], log_density: impl Fn(&[f64]) -> f64) -> Self {
        let mut points = vec![Vec::new()];
        for axis in axes {
            let longer = |point: &Vec<f64>| {
                axis.iter().map(|x| [&point[..], &[*x]].concat()).collect::<Vec<_>>()
            };
            points = points.iter().flat_map(longer).collect();
        }
        let logs: Vec<f64> = points.iter().map(|point| log_density(point)).collect();
        let greatest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weighted = points.into_iter().zip(logs.iter().map(|log| (log - greatest).exp()));
        Self(weighted.filter(|(_, weight)| *weight > 0.0).collect())
    }

    fn mean(&self, function: impl Fn(&[f64]) -> f64) -> f64 {
        let total: f64 = self.0.iter().map(|(_, weight)| weight).sum();
        self.0.iter().map(|(point, weight)| weight * function(point)).sum::<f64>() / total
    }

    /// Checks an element's mean and variance against those of a function of the points.
    #[track_caller]
    fn check(&self, fits: &[Draws], name: &str, function: impl Fn(&[f64]) -> f64) {
        let mean = self.mean(&function);
        check(fits, name, (mean, self.mean(|point| (function(point) - mean).powi(2))));
    }
}

#[track_caller]
fn check(fits: &[Draws], name: &str, (mean, variance): (f64, f64)) {
    for (k, draws) in fits.iter().enumerate() {
        let trace = draws.get(name).unwrap_or_else(|| panic!("no `{name}`"));
        assert!(trace.ess_mean() > 200.0, "fit {k}: {name} has an ESS of {}", trace.ess_mean());
        let squares = trace.map(format!("{name}'s variance"), |x| (x - mean).powi(2));
        for (trace, exact) in [(trace, mean), (&squares, variance)] {
            let (name, found, error) = (trace.name(), trace.mean(), trace.mcse_mean());
            assert!(
                (found - exact).abs() < 4.5 * error,
                "fit {k}: {name} is {found} ± {error}, not {exact}"
            );
        }
    }
}

/// The whole numbers below `count`.
fn values(count: u32) -> Vec<f64> {
    (0..count).map(f64::from).collect()
}

/// The midpoints of equal cells.
fn grid(lower: f64, upper: f64, cells: u32) -> Vec<f64> {
    crate::checking::exact::grid(lower, upper, cells).collect()
}

fn beta_moments(a: f64, b: f64) -> (f64, f64) {
    (a / (a + b), a * b / ((a + b).powi(2) * (a + b + 1.0)))
}

fn sum(rows: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..rows).map(term).sum()
}

fn normal(x: f64, mean: f64, sd: f64) -> f64 {
    -sd.ln() - 0.5 * ((x - mean) / sd).powi(2)
}

fn bernoulli(x: f64, p: f64) -> f64 {
    if x == 1.0 { p.ln() } else { (1.0 - p).ln() }
}

fn poisson(x: f64, rate: f64) -> f64 {
    if x < 0.0 {
        f64::NEG_INFINITY
    } else {
        x * rate.ln() - rate - sum(x as usize, |k| (k as f64 + 1.0).ln())
    }
}
