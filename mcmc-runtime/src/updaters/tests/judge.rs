//! Running updaters, and deciding whether their draws are right.

use crate::updaters::{Density, Phase, Updater};
use crate::{Generator, Result};

/// The phases of a run, in order.
pub fn phases(warmup: usize, draws: usize) -> impl Iterator<Item = Phase> {
    let warmup = (0..warmup).map(move |sweep| Phase::Warmup { sweep, of: warmup });
    warmup.chain(std::iter::repeat_n(Phase::Sampling, draws))
}

/// The draws that follow warm-up.
pub fn chain(
    updater: &mut dyn Updater,
    target: &mut dyn Density,
    mut x: f64,
    (warmup, draws): (usize, usize),
) -> Result<Vec<f64>> {
    let mut rng = Generator::new(1);
    let mut kept = Vec::new();
    for phase in phases(warmup, draws) {
        x = updater.update(x, target, phase, &mut rng)?;
        kept.extend((!phase.is_warmup()).then_some(x));
    }
    Ok(kept)
}

/// Whether independent values are uniform. By the Dvoretzky-Kiefer-Wolfowitz inequality, uniform
/// ones fail with probability below one in a million.
pub fn is_uniform(mut values: Vec<f64>) -> bool {
    values.sort_by(f64::total_cmp);
    let n = values.len() as f64;
    let bound = (2e6_f64.ln() / (2.0 * n)).sqrt();
    values.iter().enumerate().all(|(i, u)| (u - (i as f64 + 0.5) / n).abs() + 0.5 / n < bound)
}

fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let n = values.len() as f64;
    let mean = values.iter().sum::<f64>() / n;
    (mean, values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (n - 1.0))
}

/// A chain's mean, its standard error and its effective size, from 100 batches.
pub fn batch_means(values: &[f64]) -> (f64, f64, f64) {
    let batches: Vec<f64> =
        values.chunks_exact(values.len() / 100).map(|batch| mean_and_variance(batch).0).collect();
    let (mean, between) = mean_and_variance(&batches);
    let squared_error = between / batches.len() as f64;
    (mean, squared_error.sqrt(), mean_and_variance(values).1 / squared_error)
}

/// Checks a chain's mean to 5.3 standard errors, which a right chain exceeds about once in a
/// million. A chain too slow to give 300 effective draws may not widen its own tolerance.
pub fn check_mean(values: &[f64], expected: f64) -> Result<(), String> {
    let (mean, error, effective) = batch_means(values);
    if effective >= 300.0 && (mean - expected).abs() <= 5.3 * error {
        Ok(())
    } else {
        Err(format!("mean {mean} +- {error} from {effective:.0} effective draws, not {expected}"))
    }
}

/// Checks that a chain of values of a distribution function is uniform, tails included.
pub fn check_uniform_chain(values: &[f64]) -> Result<(), String> {
    [0.03, 0.25, 0.5, 0.75, 0.97].into_iter().try_for_each(|p| {
        check_mean(&values.iter().map(|&u| f64::from(u < p)).collect::<Vec<_>>(), p)
    })
}

/// A chain's effective size, from its autocorrelations up to the first negative pair.
pub fn effective_draws(values: &[f64]) -> f64 {
    let (mean, variance) = mean_and_variance(values);
    let n = values.len() as f64;
    let correlation = |lag: usize| {
        let products = values.iter().zip(&values[lag..]).map(|(a, b)| (a - mean) * (b - mean));
        products.sum::<f64>() / (n * variance)
    };
    let pairs = (0..500).map(|k| correlation(2 * k) + correlation(2 * k + 1));
    n / (2.0 * pairs.take_while(|&pair| pair > 0.0).sum::<f64>() - 1.0)
}
