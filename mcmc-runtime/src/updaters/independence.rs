//! Metropolis-Hastings from a proposal that ignores the current value.
//!
//! Leaves invariant any density, and needs its values and a proposal. It mixes well only if the
//! density over the proposal is bounded, so the proposal needs the heavier tails.
//! Source: Tierney (1994), "Markov chains for exploring posterior distributions", Annals of
//! Statistics 22.

use std::fmt;

use super::target::{Current, JointProbe};
use super::tuning::gain;
use super::{BlockUpdater, JointDensity, Phase, Tally, failure, regeneration_chance};
use crate::{Generator, Result};

/// Independence Metropolis-Hastings from the caller's proposal.
#[derive(Clone)]
pub struct Independence<D, Q> {
    draw: D,
    log_density: Q,
    current: Current,
    trial: Vec<f64>,
    /// The log weight at which moves likeliest regenerate, and the updates that it was tuned on.
    level: (f64, u32),
    chance: f64,
    tally: Tally,
}

impl<D, Q> Independence<D, Q>
where
    D: FnMut(&mut [f64], &mut Generator) + Send,
    Q: FnMut(&[f64]) -> f64 + Send,
{
    /// A sampler whose proposals `draw` writes, and whose `log_density` is known up to a constant.
    pub fn new(dimension: usize, draw: D, log_density: Q) -> Self {
        let (current, trial) = (Current::new(dimension), vec![0.0; dimension]);
        Self {
            draw,
            log_density,
            current,
            trial,
            level: (f64::NAN, 0),
            chance: 0.0,
            tally: Tally::default(),
        }
    }

    /// The probability that the last update forgot the past, and so began a new
    /// [tour](super::Tours). It is zero in warm-up, and unless the target is
    /// [`fixed`](super::fixed).
    pub fn regeneration_chance(&self) -> f64 {
        self.chance
    }

    /// Follows the mean log weight of the chain's values in warm-up. With no warm-up it takes the first.
    fn tune_level(&mut self, log_weight: f64, phase: Phase) {
        let (level, seen) = &mut self.level;
        if *seen == 0 {
            (*level, *seen) = (log_weight, 1);
        } else if phase.is_warmup() {
            *seen = seen.saturating_add(1);
            *level += gain(*seen) * (log_weight - *level);
        }
    }
}

impl<D, Q> BlockUpdater for Independence<D, Q>
where
    D: FnMut(&mut [f64], &mut Generator) + Send,
    Q: FnMut(&[f64]) -> f64 + Send,
{
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut probe = JointProbe::new(target, x, self.trial.len())?;
        self.current.resume(x, &mut probe)?;
        (self.draw)(&mut self.trial, rng);
        let height = probe.at(&self.trial);
        let mut cover = |x: &[f64]| match (self.log_density)(x) {
            cover if cover.is_finite() => Ok(cover),
            cover => Err(failure::uncovered(x, cover)),
        };
        let (to, from) = (height - cover(&self.trial)?, self.current.height - cover(x)?);
        let accepted = rng.accepts(to - from);
        self.tune_level(from, phase);
        self.chance = match accepted && probe.is_fixed && !phase.is_warmup() {
            true => regeneration_chance(from - self.level.0, to - self.level.0),
            false => 0.0,
        };
        if accepted {
            self.current.set(&self.trial, height);
            x.copy_from_slice(&self.trial);
        }
        self.tally.count_proposal(phase, accepted);
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

impl<D, Q> fmt::Debug for Independence<D, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Independence").field("tally", &self.tally).finish_non_exhaustive()
    }
}
