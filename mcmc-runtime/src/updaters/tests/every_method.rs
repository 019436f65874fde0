//! Every method that has a name, put through the same targets.

use statrs::distribution::{Binomial, Discrete};

use super::exact::{self, STANDARD};
use super::joint::{Filtered, Known, Shown, check_levels};
use super::judge::{chain, check_mean, check_uniform_chain, phases};
use super::scalar::{Broken, exact_draws, keeps, normal};
use crate::distributions::variates;
use crate::updaters::table::{NamedMethod, names};
use crate::updaters::*;
use crate::{ErrorKind, Generator};

fn methods(dimension: usize) -> impl Iterator<Item = NamedMethod> {
    names().map(move |name| by_name(name, dimension).unwrap())
}

fn methods_for_reals(dimension: usize) -> impl Iterator<Item = NamedMethod> {
    methods(dimension).filter(|method| method.needs.values != Values::Discrete)
}

#[test]
fn scalar_targets_are_sampled_or_refused() {
    for exact in [exact::SKEWED, exact::GAMMA, exact::BOUNDED, exact::HEAVY] {
        let starts = exact_draws(exact);
        for method in methods_for_reals(1) {
            let label = format!("{}, {}", method.name, exact.name);
            let mut updater = method.real().unwrap();
            let draws = chain(&mut *updater, &mut exact.target(), 0.9, (1_000, 50_000));
            if method.needs.log_concavity && !exact.is_log_concave {
                assert!(draws.unwrap_err().to_string().contains("not log-concave"), "{label}");
                continue;
            }
            let levels: Vec<f64> = draws.expect(&label).into_iter().map(exact.cdf).collect();
            assert_eq!(check_uniform_chain(&levels), Ok(()), "{label}");
            assert!(keeps(&mut *updater, exact, &starts), "{label}");
        }
    }
}

#[test]
fn correlated_targets_are_sampled() {
    let known = Filtered::new(exact::SKEWED, 3, 0.8);
    for method in methods_for_reals(3) {
        let mut shown = Shown::new(&known, method.needs.gradient);
        let levels = shown.run(&mut *method.block().unwrap(), 1.0, (1_000, 40_000));
        assert_eq!(check_levels(&levels.expect(method.name)), Ok(()), "{}", method.name);
    }
}

#[test]
fn any_length_of_warmup_will_do() {
    let known = Filtered::new(STANDARD, 2, 0.5);
    for method in methods_for_reals(2) {
        for warmup in [0, 1, 7, 60] {
            let mut shown = Shown::new(&known, method.needs.gradient);
            let levels = shown.run(&mut *method.block().unwrap(), 1.0, (warmup, 30_000));
            assert_eq!(
                check_levels(&levels.expect(method.name)),
                Ok(()),
                "{}, {warmup}",
                method.name
            );
        }
    }
}

#[test]
fn warmup_finds_a_tiny_or_a_huge_scale() {
    for method in methods_for_reals(1) {
        for sd in [1e-6, 1e6] {
            let mut target = normal(50.0 * sd, sd);
            let draws = chain(&mut *method.real().unwrap(), &mut target, 1.0, (1_000, 10_000));
            let levels: Vec<f64> =
                draws.expect(method.name).iter().map(|x| exact::phi(x / sd - 50.0)).collect();
            assert_eq!(check_uniform_chain(&levels), Ok(()), "{}, {sd}", method.name);
        }
    }
}

/// Geweke's test. Redrawing the data and updating the unknown in turn must keep the prior, here a
/// gamma on the rate of a Poisson count that has a known background.
fn geweke(updater: &mut dyn Updater) -> Result<(), String> {
    let (mut rate, mut rng, mut levels) = (1.0, Generator::new(5), Vec::new());
    for phase in phases(1_000, 60_000) {
        let count = variates::poisson(2.7 * rate + 0.4, &mut rng);
        let conditional = with_slope(|rate| {
            let ((height, slope), mean) = ((exact::GAMMA.log_density)(rate), 2.7 * rate + 0.4);
            (height + count * mean.ln() - mean, slope + 2.7 * (count / mean - 1.0))
        });
        let mut conditional = within(0.0, f64::INFINITY, conditional);
        rate =
            updater.update(rate, &mut conditional, phase, &mut rng).map_err(|e| e.to_string())?;
        levels.extend((!phase.is_warmup()).then(|| (exact::GAMMA.cdf)(rate)));
    }
    check_uniform_chain(&levels)
}

#[test]
fn a_scalar_keeps_the_joint_distribution() {
    for method in methods_for_reals(1) {
        assert_eq!(geweke(&mut *method.real().unwrap()), Ok(()), "{}", method.name);
    }
    let mut without_jacobian = Broken(|x, target, rng| {
        let mut on_log_scale = |log: f64| target.log_density(log.exp());
        Slice::new().update(x.ln(), &mut on_log_scale, Phase::Sampling, rng).map(f64::exp)
    });
    assert!(geweke(&mut without_jacobian).is_err());
}

#[test]
fn a_block_keeps_the_joint_distribution() {
    let prior = Filtered::new(exact::SKEWED, 2, -0.4);
    let mean = |x: &[f64]| 0.6 * x[0] - 0.3 * x[1];
    for method in methods_for_reals(2) {
        let (mut updater, mut rng) = (method.block().unwrap(), Generator::new(6));
        let (mut x, mut levels) = ([0.3, 0.3], [Vec::new(), Vec::new()]);
        for phase in phases(1_000, 50_000) {
            let y = mean(&x) + rng.normal();
            let mut conditional = with_gradient(|x, gradient| {
                let (height, residual) = (prior.evaluate(x, gradient), y - mean(x));
                gradient[0] += 0.6 * residual;
                gradient[1] -= 0.3 * residual;
                height - 0.5 * residual * residual
            });
            updater.update(&mut x, &mut conditional, phase, &mut rng).expect(method.name);
            if !phase.is_warmup() {
                levels.iter_mut().zip(prior.levels(&x)).for_each(|(all, u)| all.push(u));
            }
        }
        assert_eq!(check_levels(&levels), Ok(()), "{}", method.name);
    }
}

#[test]
fn an_integer_keeps_the_joint_distribution_or_is_refused() {
    let prior = Binomial::new(0.3, 7).unwrap();
    let log_prior: Vec<f64> = (0..=7).map(|k| prior.ln_pmf(k)).collect();
    for method in methods(1) {
        let Ok(mut updater) = method.integer() else {
            assert_eq!(method.needs.values, Values::Continuous);
            continue;
        };
        let (mut k, mut rng, mut draws) = (7.0, Generator::new(7), Vec::new());
        for phase in phases(1_000, 40_000) {
            let y = 0.7 * k + rng.normal();
            let conditional = |k: f64| log_prior[k as usize] - 0.5 * (y - 0.7 * k).powi(2);
            k = updater
                .update(k, &mut within(0.0, 7.0, conditional), phase, &mut rng)
                .expect(method.name);
            draws.extend((!phase.is_warmup()).then_some(k));
        }
        for value in 0..=5 {
            let hits: Vec<f64> = draws.iter().map(|&k| f64::from(k == value as f64)).collect();
            assert_eq!(check_mean(&hits, prior.pmf(value)), Ok(()), "{}, {value}", method.name);
        }
    }
}

#[test]
fn a_method_refuses_what_it_does_not_apply_to() {
    let enumerate = by_name("enumerate", 2).unwrap();
    assert!(enumerate.real().is_err() && enumerate.block().is_err());
    assert!(by_name("gibs", 1).is_err_and(|error| error.to_string().contains("griddy")));
    let known = Filtered::new(STANDARD, 2, 0.5);
    for method in methods_for_reals(2) {
        let outcome = Shown::new(&known, false).run(&mut *method.block().unwrap(), 1.0, (5, 5));
        assert_eq!(
            outcome.err().map(|error| error.kind()),
            method.needs.gradient.then_some(ErrorKind::Setting)
        );
        let fails = |start: &mut [f64], height: f64, cause: &str| {
            let mut target = with_gradient(|_, gradient| {
                gradient.fill(0.0);
                height
            });
            let (mut updater, mut rng) = (method.block().unwrap(), Generator::new(1));
            let error = phases(500, 0)
                .try_for_each(|phase| updater.update(start, &mut target, phase, &mut rng))
                .expect_err(method.name);
            assert!(error.to_string().contains(cause), "{}: {error}", method.name);
        };
        fails(&mut [1.0; 3], 0.0, "made for 2 elements");
        fails(&mut [1.0; 2], f64::NAN, "current value");
        fails(&mut [1.0; 2], 0.0, "improper");
    }
}

#[test]
fn a_run_resumes_exactly_from_warmup_its_memory_the_position_and_the_generator() {
    let known = Filtered::new(exact::HEAVY, 3, 0.8);
    for method in methods_for_reals(3).filter(|method| !method.needs.log_concavity) {
        let mut shown = Shown::new(&known, true);
        let mut warmed = || {
            let mut updater = method.block().unwrap();
            shown.run(&mut *updater, 1.0, (200, 0)).unwrap();
            updater
        };
        let (mut unbroken, mut resumed) = (warmed(), warmed());
        let (mut x, mut rng) = ([0.5; 3], Generator::new(8));
        for _ in 0..300 {
            // An update from elsewhere leaves nothing useful in any cache.
            resumed
                .update(&mut [0.1; 3], &mut shown, Phase::Sampling, &mut Generator::new(9))
                .unwrap();
            let mut memory = Vec::new();
            unbroken.visit_memory(&mut |part| memory.push(part.to_vec()));
            resumed.visit_memory(&mut |part| part.copy_from_slice(&memory.remove(0)));
            let mut copy = x;
            resumed.update(&mut copy, &mut shown, Phase::Sampling, &mut rng.clone()).unwrap();
            unbroken.update(&mut x, &mut shown, Phase::Sampling, &mut rng).unwrap();
            assert_eq!(copy.map(f64::to_bits), x.map(f64::to_bits), "{}", method.name);
        }
    }
}

#[test]
fn tallies_count_sampling_alone() {
    let known = Filtered::new(STANDARD, 2, 0.5);
    for method in methods_for_reals(2) {
        let (mut updater, mut shown) = (method.block().unwrap(), Shown::new(&known, true));
        shown.run(&mut *updater, 1.0, (50, 0)).unwrap();
        assert_eq!(updater.tally(), Tally::default(), "{}", method.name);
        shown.calls = 0;
        shown.run(&mut *updater, 1.0, (0, 50)).unwrap();
        let tally = updater.tally();
        assert_eq!((tally.updates, tally.evaluations), (50, shown.calls), "{}", method.name);
    }
}
