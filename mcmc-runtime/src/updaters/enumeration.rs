//! An exact draw from a finite set of integers.
//!
//! Draws independently of the current value, so it leaves any such distribution invariant. It
//! needs a bounded support, and evaluates every value in it once. Weights stay on the log scale
//! until the largest has been taken out.
//! Source: Geman and Geman (1984), "Stochastic relaxation, Gibbs distributions, and the Bayesian
//! restoration of images", IEEE Transactions on Pattern Analysis and Machine Intelligence 6.

use super::target::nan_as_zero;
use super::{Density, Phase, Tally, Updater, failure};
use crate::{Generator, Result};

/// Values are weighed this many at a time, so that any support fits on the stack.
const CHUNK: usize = 32;
const MOST_VALUES: f64 = 1e7;

/// Gibbs sampling for an integer with a finite support.
#[derive(Clone, Debug, Default)]
pub struct Enumeration {
    tally: Tally,
}

impl Enumeration {
    /// An updater that weighs every value in its target's support.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Updater for Enumeration {
    fn update(
        &mut self,
        _: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let (lower, upper) = target.support();
        let (first, last) = (lower.ceil(), upper.floor());
        if !(0.0..MOST_VALUES).contains(&(last - first)) {
            return Err(failure::setting(format!(
                "enumeration needs a support of 1 to {MOST_VALUES} integers, but this one runs \
                 from {lower} to {upper}; bound it, or use `slice`"
            )));
        }
        let count = (last - first) as usize + 1;
        let mut choice = Choice { value: f64::NAN, top: f64::NEG_INFINITY, total: 0.0 };
        let mut weights = [0.0; CHUNK];
        for start in (0..count).step_by(CHUNK) {
            let weights = &mut weights[..CHUNK.min(count - start)];
            choice.consider(first + start as f64, weights, target, rng)?;
        }
        if choice.value.is_nan() {
            return Err(failure::nowhere_positive(first, last));
        }
        self.tally.count_update(phase, count as u64);
        Ok(choice.value)
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// A draw from the values weighed so far, whose weights sum to `total * exp(top)`.
struct Choice {
    value: f64,
    top: f64,
    total: f64,
}

impl Choice {
    /// Weighs the values from `first` on, and moves to one of them with its share of the total.
    #[inline]
    fn consider(
        &mut self,
        first: f64,
        weights: &mut [f64],
        target: &mut dyn Density,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut top = self.top;
        for (k, weight) in weights.iter_mut().enumerate() {
            *weight = nan_as_zero(target.log_density(first + k as f64));
            if *weight == f64::INFINITY {
                return Err(failure::infinite(first + k as f64));
            }
            top = top.max(*weight);
        }
        if top == f64::NEG_INFINITY {
            return Ok(());
        }
        let earlier = if self.total > 0.0 { self.total * (self.top - top).exp() } else { 0.0 };
        let mut total = earlier;
        for weight in weights.iter_mut() {
            total += if *weight == top { 1.0 } else { (*weight - top).exp() };
            *weight = total;
        }
        let mark = total * rng.uniform();
        if mark > earlier {
            self.value = first + weights.iter().filter(|&&sum| sum < mark).count() as f64;
        }
        (self.top, self.total) = (top, total);
        Ok(())
    }
}
