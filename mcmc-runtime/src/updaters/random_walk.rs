//! Random-walk Metropolis, one element at a time.
//!
//! Leaves invariant any density, and needs only its values. Each element takes a normal step whose
//! sd is steered in warm-up so that 44% are accepted.
//! Source: Metropolis, Rosenbluth, Rosenbluth, Teller and Teller (1953), "Equation of state
//! calculations by fast computing machines", Journal of Chemical Physics 21.

use super::target::{Current, JointProbe};
use super::tuning::Steered;
use super::walk::optimum;
use super::{BlockUpdater, JointDensity, Phase, Tally, failure};
use crate::{Generator, Result};

/// A random walk that moves each element of a block in turn.
#[derive(Clone, Debug)]
pub struct RandomWalk {
    current: Current,
    scales: Vec<Steered>,
    is_tunable: bool,
    tally: Tally,
}

impl RandomWalk {
    /// A sampler for a block of this many unconstrained numbers.
    pub fn new(dimension: usize) -> Self {
        Self {
            current: Current::new(dimension),
            scales: vec![Steered::new(optimum(1).0); dimension],
            is_tunable: true,
            tally: Tally::default(),
        }
    }

    /// Gives every step this sd, and tunes nothing.
    pub fn with_sd(mut self, sd: f64) -> Result<Self> {
        if !(sd > 0.0 && sd.is_finite()) {
            return Err(failure::setting(format!(
                "a random walk's sd is {sd}; give a positive, finite one"
            )));
        }
        self.scales.fill(Steered::new(sd));
        self.is_tunable = false;
        Ok(self)
    }
}

impl BlockUpdater for RandomWalk {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut probe = JointProbe::new(target, x, self.scales.len())?;
        let current = &mut self.current;
        current.resume(x, &mut probe)?;
        for (k, scale) in self.scales.iter_mut().enumerate() {
            x[k] += scale.get() * rng.normal();
            let height = probe.at(x);
            let log_ratio = height - current.height;
            let accepted = rng.accepts(log_ratio);
            if accepted {
                (current.x[k], current.height) = (x[k], height);
            }
            x[k] = current.x[k];
            if self.is_tunable && phase.is_warmup() {
                scale.observe(log_ratio, optimum(1).1)?;
            }
            self.tally.count_proposal(phase, accepted);
        }
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}
