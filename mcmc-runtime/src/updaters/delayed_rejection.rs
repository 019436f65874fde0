//! Delayed rejection: a bold random-walk step, and a timid one if that is refused.
//!
//! Leaves invariant any density, and needs only its values. The second test allows for the first
//! step's refusal on the way back too. Steps take their shape as in adaptive Metropolis.
//! Source: Tierney and Mira (1999), "Some adaptive Monte Carlo methods for Bayesian inference",
//! Statistics in Medicine 18.

use super::geometry::dot;
use super::target::JointProbe;
use super::tuning::Steered;
use super::walk::{Walk, optimum};
use super::{BlockUpdater, JointDensity, Phase, Tally};
use crate::{Generator, Result};

/// The second step's size, as a share of the first's.
const SHRINK: f64 = 0.3;

/// A random walk that tries again, closer by, after a rejection.
#[derive(Clone, Debug)]
pub struct DelayedRejection {
    walk: Walk,
    scale: Steered,
    first_step: Vec<f64>,
    tally: Tally,
}

impl DelayedRejection {
    /// A sampler for a block of this many unconstrained numbers.
    pub fn new(dimension: usize) -> Self {
        Self {
            walk: Walk::new(dimension),
            scale: Steered::new(optimum(dimension).0),
            first_step: vec![0.0; dimension],
            tally: Tally::default(),
        }
    }

    /// The second trial's log density and log acceptance ratio, after a first of log density
    /// `refused`.
    fn try_again(
        &mut self,
        refused: f64,
        scale: f64,
        probe: &mut JointProbe,
        rng: &mut Generator,
    ) -> (f64, f64) {
        let walk = &mut self.walk;
        std::mem::swap(&mut self.first_step, &mut walk.step);
        walk.step.fill_with(|| SHRINK * rng.normal());
        let height = walk.try_step(scale, probe);
        // The log of a point's density times its chance of refusing the first trial.
        let refusing = |height: f64| height + (-(refused - height).min(0.0).exp_m1()).ln();
        let reaching = dot(&self.first_step, &walk.step) - 0.5 * dot(&walk.step, &walk.step);
        (height, refusing(height) - refusing(walk.current.height) + reaching)
    }
}

impl BlockUpdater for DelayedRejection {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut probe = JointProbe::new(target, x, self.walk.dimension())?;
        let scale = self.scale.get() * self.walk.begin(x, &mut probe, phase, rng)?;
        self.walk.step.fill_with(|| rng.normal());
        let mut height = self.walk.try_step(scale, &mut probe);
        let first_ratio = height - self.walk.current.height;
        let mut accepted = rng.accepts(first_ratio);
        self.tally.count_proposal(phase, accepted);
        if !accepted {
            let log_ratio;
            (height, log_ratio) = self.try_again(height, scale, &mut probe, rng);
            accepted = rng.accepts(log_ratio);
            self.tally.count_proposal(phase, accepted);
        }
        if accepted {
            self.walk.accept(height);
        }
        if phase.is_warmup() {
            // With a second chance in hand, the first step can afford to be refused more often.
            self.scale.observe(first_ratio, 0.75 * optimum(x.len()).1)?;
        }
        if self.walk.finish(x, phase) {
            self.scale = Steered::new(optimum(x.len()).0);
        }
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}
