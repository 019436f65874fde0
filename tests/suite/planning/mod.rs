//! What the planner chooses, however a model is spelled, and that its choices are exact.

mod asked;
mod chains;
mod extremes;
mod log_posterior;
mod own;
mod regeneration;
mod scans;
mod spellings;
mod tempering;

use mcmc::{Generator, Model, Sampler, Trace};

use crate::assertions::assert_refused;
use crate::checking::exact::grid;

/// Each line of the plan as `unknowns: updater`, once every step has been checked against the joint density.
#[track_caller]
fn audited<M: Model>(sampler: &Sampler<M>) -> Vec<String> {
    mcmc::__private::audit(sampler).unwrap();
    let plan = sampler.plan().unwrap();
    plan.entries()
        .iter()
        .map(|entry| format!("{}: {}", entry.unknowns(), entry.updater()))
        .collect()
}

#[track_caller]
fn assert_plans<M: Model>(model: &M, line: &str) {
    let lines = audited(&Sampler::new(model));
    assert!(lines.iter().any(|found| found == line), "no `{line}` in {lines:#?}");
}

/// Within 4.5 Monte Carlo errors, of a mean and of a variance.
#[track_caller]
fn assert_moments(trace: &Trace, mean: f64, variance: f64) {
    for (trace, exact) in
        [(trace.clone(), mean), (trace.map("its variance", |x| (x - mean).powi(2)), variance)]
    {
        let (found, error) = (trace.mean(), trace.mcse_mean());
        assert!(trace.ess_mean() > 300.0, "{} has an ESS of {}", trace.name(), trace.ess_mean());
        assert!(
            (found - exact).abs() < 4.5 * error,
            "{} is {found} ± {error}, not {exact}",
            trace.name()
        );
    }
}

/// The mean and variance of points with log weights.
fn moments(points: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    let largest = points.clone().map(|point| point.1).fold(f64::MIN, f64::max);
    let sum = |power: i32| {
        points.clone().map(|(x, log)| x.powi(power) * (log - largest).exp()).sum::<f64>()
    };
    (sum(1) / sum(0), sum(2) / sum(0) - (sum(1) / sum(0)).powi(2))
}

fn normals(seed: u64, count: usize) -> Vec<f64> {
    let mut rng = Generator::new(seed);
    (0..count).map(|_| rng.normal()).collect()
}

/// Checks that a run which stops at a checkpoint and is then extended, on another number of threads,
/// gives the draws of an unbroken one.
#[track_caller]
fn assert_resumes<M: Model>(sampler: &Sampler<M>, name: &str) {
    let directory = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = std::fs::remove_dir_all(&directory);
    let sampler = sampler.clone().chains(2).warmup(200);
    let unbroken = sampler.clone().draws(120).threads(1).run().unwrap();
    sampler.clone().draws(50).checkpoint(&directory).run().unwrap();
    let resumed = sampler.draws(120).threads(2).checkpoint(&directory).run().unwrap();
    assert!(resumed.table().to_matrix() == unbroken.table().to_matrix(), "{name}");
}
