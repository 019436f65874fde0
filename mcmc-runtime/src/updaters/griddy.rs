//! Griddy Gibbs, made exact by a Metropolis-Hastings test.
//!
//! Leaves invariant any proper density, and needs only its values. The density on a grid gives a
//! histogram, which serves as an independence proposal. The grid is even in `atan` of the
//! standardised value, so its cells cover the whole support and have a Cauchy's tails.
//! Source: Ritter and Tanner (1992), "Facilitating the Gibbs sampler: the Gibbs stopper and the
//! griddy-Gibbs sampler", Journal of the American Statistical Association 87.

use super::anchor::Anchor;
use super::target::Probe;
use super::{Density, Phase, Tally, Updater, failure};
use crate::distributions::variates;
use crate::{Generator, Result};

const MOST_POINTS: usize = 256;
/// Every cell has at least this share of the greatest weight, in case its middle misleads.
const LEAST_WEIGHT: f64 = 1e-3;

/// Metropolis-Hastings from a histogram of the density.
#[derive(Clone, Debug)]
pub struct Griddy {
    anchor: Anchor,
    points: usize,
    tally: Tally,
}

impl Griddy {
    /// An updater with 24 points, which warm-up lays over the posterior.
    pub fn new() -> Self {
        Self { anchor: Anchor::new(), points: 24, tally: Tally::default() }
    }

    /// Uses this many points, from 2 to 256.
    pub fn with_points(mut self, points: usize) -> Result<Self> {
        if !(2..=MOST_POINTS).contains(&points) {
            return Err(failure::setting(format!(
                "a grid cannot have {points} points; give from 2 to {MOST_POINTS}"
            )));
        }
        self.points = points;
        Ok(self)
    }
}

impl Default for Griddy {
    fn default() -> Self {
        Self::new()
    }
}

impl Updater for Griddy {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        self.anchor.update((x, target), &mut self.tally, phase, rng, |place, probe, rng| {
            propose(x, place, self.points, probe, rng)
        })
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// A proposal and its log acceptance ratio, unless the density is zero all over the grid.
fn propose(
    x: f64,
    (centre, sd): (f64, f64),
    points: usize,
    probe: &mut Probe,
    rng: &mut Generator,
) -> Result<Option<(f64, f64)>> {
    let angle = |x: f64| ((x - centre) / sd).atan();
    let first = angle(probe.lower);
    let cell = (angle(probe.upper) - first) / points as f64;
    let position = |cells: f64| centre + sd * (first + cells * cell).tan();
    let log_jacobian = |x: f64| ((x - centre) / sd).powi(2).ln_1p();

    let weights = &mut [0.0; MOST_POINTS][..points];
    for (k, weight) in weights.iter_mut().enumerate() {
        let middle = position(k as f64 + 0.5);
        *weight = probe.at(middle) + log_jacobian(middle);
    }
    let top = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if !top.is_finite() {
        return Ok(None);
    }
    weights.iter_mut().for_each(|weight| *weight = (*weight - top).exp().max(LEAST_WEIGHT));

    let to = variates::categorical(weights, weights.iter().sum(), rng);
    let from = (((angle(x) - first) / cell) as usize).min(points - 1);
    let trial = position(to as f64 + rng.uniform());
    let rise = probe.at(trial) + log_jacobian(trial) - probe.at_current(x)? - log_jacobian(x);
    Ok(Some((trial, rise + (weights[from] / weights[to]).ln())))
}
