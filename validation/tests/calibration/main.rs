//! Whole default plans on simulated data: one or more small models for each fast path.
//!
//! Each model must take the paths named for it, be calibrated, and agree with a long run of the
//! plain path. The priors are proper and asymmetric, and the data are few, so that both matter.

mod discrete;
mod hierarchies;
mod linear;
mod smooth;

use mcmc::__private::with_every_step;
use mcmc::{FastPath, Generator, Model, Sampler};
use mcmc_validation::{Gap, Pairing, calibrate, compare, full};

/// About 5,000 statistics are checked, so a sound sampler passes them all 997 times in 1,000.
const MOST_ERRORS: f64 = 5.0;

fn replicates() -> u64 {
    if full() { 3000 } else { 250 }
}

#[track_caller]
fn check<M: Model + Clone>(model: M, paths: &[FastPath]) {
    let (data, _) = model.simulate(0).unwrap();
    let gap = Gap::widest(calibrate(&model, M::clone, Pairing::Right, replicates()).unwrap());
    let (gap, plan) = (gap.unwrap(), Sampler::new(&data).plan().unwrap());
    assert!(gap.z.abs() < MOST_ERRORS, "not calibrated: {gap}\n{plan}");
    check_on_data(&data, paths);
}

#[track_caller]
fn check_on_data<M: Model>(data: &M, paths: &[FastPath]) {
    let sampler = || Sampler::new(data).threads(1).warmup(500).draws(10 * replicates() as usize);
    let plain = FastPath::ALL.iter().fold(sampler(), |sampler, &path| sampler.without(path));
    let plain = plain.seed(2).run().unwrap();
    for fast in [sampler(), with_every_step(sampler())] {
        let fast = fast.seed(1).run().unwrap();
        let gap = Gap::widest(compare(fast.table(), plain.table())).expect("something mixes");
        assert!(gap.z.abs() < MOST_ERRORS, "against the plain path, {gap}\n{}", fast.plan());
    }
    let plan = sampler().plan().unwrap();
    for &path in paths {
        assert!(sampler().without(path).plan().unwrap() != plan, "no {path:?} in:\n{plan}");
    }
}

/// A fixed covariate, which is not centred.
fn covariate(seed: u64, rows: usize) -> Vec<f64> {
    let mut random = Generator::new(seed);
    (0..rows).map(|_| 0.6 + random.normal()).collect()
}

/// A fixed index field, with groups of unequal sizes.
fn groups(seed: u64, rows: usize, count: usize) -> Vec<usize> {
    let mut random = Generator::new(seed);
    (0..rows).map(|_| random.below(count)).collect()
}

/// The check itself must be able to fail.
mod power {
    use super::*;

    mcmc::model! {
        struct Mean {
            sd: f64,
            y: [Option<f64>; N],
        }

        mu ~ Normal(0.5, sd = 2);
        for i in 0..N {
            y[i] ~ Normal(mu, sd);
        }
    }

    fn widest(fitted: fn(&Mean) -> Mean, pairing: Pairing) -> f64 {
        let model = Mean { sd: 1.5, y: vec![Some(0.0); 6] };
        Gap::widest(calibrate(&model, fitted, pairing, replicates()).unwrap()).unwrap().z.abs()
    }

    #[test]
    fn the_right_pairing_passes() {
        assert!(widest(Mean::clone, Pairing::Right) < MOST_ERRORS);
    }

    #[test]
    fn the_wrong_pairing_fails() {
        assert!(widest(Mean::clone, Pairing::Wrong) > MOST_ERRORS);
    }

    #[test]
    fn a_posterior_that_is_too_narrow_fails() {
        assert!(widest(|data| Mean { sd: 0.9, ..data.clone() }, Pairing::Right) > MOST_ERRORS);
    }

    #[test]
    fn a_fit_that_ignores_the_data_fails() {
        assert!(widest(|data| Mean { sd: 1e3, ..data.clone() }, Pairing::Right) > MOST_ERRORS);
    }

    #[test]
    fn long_runs_tell_apart_posteriors_that_differ_by_a_tenth_in_sd() {
        let fit = |sd| Mean { sd, y: vec![Some(0.5); 6] }.sampler().draws(4000).seed(1).run();
        let (narrow, wide) = (fit(1.0).unwrap(), fit(1.1).unwrap());
        assert!(Gap::widest(compare(narrow.table(), wide.table())).unwrap().z.abs() > MOST_ERRORS);
    }
}
