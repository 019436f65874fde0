//! Random-walk Metropolis with a learnt covariance.
//!
//! Leaves invariant any density, and needs only its values. The covariance of the steps starts
//! from the curvature at the mode and then follows the draws of warm-up, while their overall scale
//! is steered to the best acceptance rate.
//! Source: Haario, Saksman and Tamminen (2001), "An adaptive Metropolis algorithm", Bernoulli 7.

use super::target::JointProbe;
use super::tuning::Steered;
use super::walk::{Walk, optimum};
use super::{BlockUpdater, JointDensity, Phase, Tally};
use crate::{Generator, Result};

/// A random walk that moves a whole block at once.
#[derive(Clone, Debug)]
pub struct AdaptiveMetropolis {
    walk: Walk,
    scale: Steered,
    tally: Tally,
}

impl AdaptiveMetropolis {
    /// A sampler for a block of this many unconstrained numbers.
    pub fn new(dimension: usize) -> Self {
        let scale = Steered::new(optimum(dimension).0);
        Self { walk: Walk::new(dimension), scale, tally: Tally::default() }
    }
}

impl BlockUpdater for AdaptiveMetropolis {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let walk = &mut self.walk;
        let mut probe = JointProbe::new(target, x, walk.dimension())?;
        let scale = self.scale.get() * walk.begin(x, &mut probe, phase, rng)?;
        walk.step.fill_with(|| rng.normal());
        let height = walk.try_step(scale, &mut probe);
        let log_ratio = height - walk.current.height;
        let accepted = rng.accepts(log_ratio);
        if accepted {
            walk.accept(height);
        }
        if phase.is_warmup() {
            self.scale.observe(log_ratio, optimum(x.len()).1)?;
        }
        if walk.finish(x, phase) {
            self.scale = Steered::new(optimum(x.len()).0);
        }
        self.tally.count_proposal(phase, accepted);
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}
