//! The Dirichlet and the multinomial.

use crate::Generator;
use crate::distributions::domain::{COUNT, NOT_NEGATIVE, POSITIVE};
use crate::distributions::variates;
use crate::math::functions::{digamma, ln_factorial, ln_gamma};
use crate::math::kernels::Lanes;

/// Shares that were rounded for printing may miss a sum of one by this much.
const ROUNDING: f64 = 1e-6;

/// The sum of weights, if none is negative and one is positive.
fn total(weights: &[f64]) -> Option<f64> {
    let total = weights.iter().sum();
    (weights.iter().all(|&w| NOT_NEGATIVE.holds(w)) && POSITIVE.holds(total)).then_some(total)
}

pub(super) fn multinomial_log_density(x: &[f64], weights: &[f64], trials: f64) -> Option<f64> {
    let total = total(weights)?;
    let fits = x.iter().all(|&count| COUNT.holds(count)) && x.iter().sum::<f64>() == trials;
    let cell =
        |(&count, &weight): (&f64, &f64)| count * (weight / total).ln() - ln_factorial(count);
    fits.then(|| {
        ln_factorial(trials)
            + x.iter().zip(weights).filter(|(x, _)| **x > 0.0).map(cell).sum::<f64>()
    })
}

pub(super) fn multinomial_gradient(
    x: &[f64],
    weights: &[f64],
    bit: usize,
    out: &mut [f64],
) -> Option<()> {
    let shared = x.iter().sum::<f64>() / total(weights).filter(|_| bit == 1)?;
    for ((out, count), weight) in out.iter_mut().zip(x).zip(weights) {
        *out = count.weighs(1.0 / weight) - shared;
    }
    Some(())
}

/// Draws each count as a binomial, given those before it.
pub(super) fn multinomial(
    weights: &[f64],
    trials: f64,
    rng: &mut Generator,
    out: &mut [f64],
) -> Option<()> {
    total(weights).filter(|_| COUNT.holds(trials))?;
    // Summing from the end gives the last possible cell a chance of exactly one.
    let mut rest = 0.0;
    for (chance, &weight) in out.iter_mut().zip(weights).rev() {
        rest += weight;
        *chance = if weight > 0.0 { weight / rest } else { 0.0 };
    }
    let mut left = trials;
    for cell in out {
        *cell = if left > 0.0 { variates::binomial(left, *cell, rng) } else { 0.0 };
        left -= *cell;
    }
    Some(())
}

pub(super) fn typical_counts(weights: &[f64], trials: f64, rng: &mut Generator, out: &mut [f64]) {
    if multinomial(weights, trials, rng, out).is_none() {
        out.fill(0.0);
        out[weights.iter().position(|&w| w != 0.0).unwrap_or(0)] = trials.max(0.0).floor();
    }
}

pub(super) fn dirichlet_log_density(x: &[f64], alpha: &[f64]) -> Option<f64> {
    let mut value = ln_gamma(total(alpha)?);
    for (&x, &a) in x.iter().zip(alpha) {
        if x < 0.0 || (a == 0.0 && x != 0.0) {
            return None;
        } else if a > 0.0 && a != 1.0 {
            value += (a - 1.0) * x.ln() - ln_gamma(a);
        }
    }
    ((x.iter().sum::<f64>() - 1.0).abs() <= ROUNDING).then_some(value)
}

pub(super) fn dirichlet_gradient(
    x: &[f64],
    alpha: &[f64],
    bit: usize,
    out: &mut [f64],
) -> Option<()> {
    let shared = digamma(total(alpha)?);
    for ((out, &x), &a) in out.iter_mut().zip(x).zip(alpha) {
        *out = match bit {
            _ if a == 0.0 => 0.0,
            0 => (a - 1.0).weighs(1.0 / x),
            _ => shared - digamma(a) + x.ln(),
        };
    }
    Some(())
}

pub(super) fn dirichlet(alpha: &[f64], rng: &mut Generator, out: &mut [f64]) -> Option<()> {
    total(alpha).map(|_| variates::dirichlet(alpha, rng, out))
}

/// A draw with the small concentrations raised, which keeps it off the simplex's faces.
pub(super) fn typical_shares(alpha: &[f64], rng: &mut Generator, out: &mut [f64]) {
    for (x, &a) in out.iter_mut().zip(alpha) {
        let shape = if a > 4.0 { a.min(1e12) } else { 4.0 };
        *x = if a == 0.0 { 0.0 } else { variates::gamma(shape, rng) };
    }
    let total = out.iter().sum::<f64>();
    out.iter_mut().for_each(|x| *x /= total);
}
