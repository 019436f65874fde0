//! Hamiltonian Monte Carlo with a fixed path, and its one-step case, Langevin's method.
//!
//! Each leaves invariant any smooth density on the whole of its space, and needs its gradient.
//! Sources: Duane, Kennedy, Pendleton and Roweth (1987), "Hybrid Monte Carlo", Physics Letters B
//! 195; Roberts and Tweedie (1996), "Exponential convergence of Langevin distributions and their
//! discrete approximations", Bernoulli 2.

use super::{DIVERGENCE, Dynamics};
use crate::updaters::target::JointProbe;
use crate::updaters::tuning::probability;
use crate::updaters::{BlockUpdater, JointDensity, Phase, Tally};
use crate::{Generator, Result};

/// A quarter of a standard normal's orbit, which ends independent of where it began.
const PATH: f64 = std::f64::consts::FRAC_PI_2;
const MOST_STEPS: f64 = 128.0;

/// Hamiltonian Monte Carlo, with its step size and metric tuned in warm-up.
#[derive(Clone, Debug)]
pub struct Hmc {
    dynamics: Dynamics,
    steps: Option<usize>,
    tally: Tally,
}

impl Hmc {
    /// A sampler for a block of this many unconstrained numbers. Its path is as long as suits a
    /// normal that the metric fits.
    pub fn new(dimension: usize) -> Self {
        Self { dynamics: Dynamics::new(dimension, 0.8), steps: None, tally: Tally::default() }
    }

    /// Takes this many leapfrog steps (at least one) in every path.
    #[must_use]
    pub fn with_steps(mut self, steps: usize) -> Self {
        self.steps = Some(steps.max(1));
        self
    }
}

impl BlockUpdater for Hmc {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut probe = JointProbe::new(target, x, self.dynamics.dimension())?;
        let step = self.dynamics.begin(x, &mut probe, phase, rng)?;
        let steps = self.steps.unwrap_or((PATH / step).ceil().clamp(1.0, MOST_STEPS) as usize);
        // A step that varies cannot keep time with an orbit, and is sometimes short enough for a
        // steep tail.
        let step = step * (1.3 * rng.uniform().sqrt());
        let Dynamics { current, scout, metric, .. } = &mut self.dynamics;
        let energy = scout.launch(current, rng);
        let mut log_ratio = 0.0;
        for _ in 0..steps {
            log_ratio = energy - scout.leapfrog(step, &metric.factor, &mut probe);
            if log_ratio < -DIVERGENCE {
                self.tally.divergences += u64::from(!phase.is_warmup());
                break;
            }
        }
        let accepted = rng.accepts(log_ratio);
        if accepted {
            std::mem::swap(current, &mut scout.position);
        }
        self.dynamics.finish(x, probability(log_ratio), phase);
        self.tally.count_proposal(phase, accepted);
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// The Metropolis-adjusted Langevin algorithm, with its step size and metric tuned in warm-up.
#[derive(Clone, Debug)]
pub struct Langevin(Hmc);

impl Langevin {
    /// A sampler for a block of this many unconstrained numbers.
    pub fn new(dimension: usize) -> Self {
        let mut one_step = Hmc::new(dimension).with_steps(1);
        one_step.dynamics.step.aim = 0.574;
        Self(one_step)
    }
}

impl BlockUpdater for Langevin {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        self.0.update(x, target, phase, rng)
    }

    fn tally(&self) -> Tally {
        self.0.tally
    }
}
