//! Accept-reject Metropolis-Hastings.
//!
//! Leaves invariant any density, and needs only its values. Candidates come from rejection
//! sampling under a multiple of the tailored proposal, and a Metropolis-Hastings test corrects for
//! wherever that multiple fails to cover the density. Warm-up is that of [`Tailored`].
//! Source: Tierney (1994), "Markov chains for exploring posterior distributions", Annals of
//! Statistics 22.

use super::Tailored;
use crate::updaters::target::JointProbe;
use crate::updaters::{BlockUpdater, JointDensity, Phase, Tally};
use crate::{Generator, Result};

/// The log of the envelope over the density at the proposal's centre.
const MARGIN: f64 = 0.3;
/// The chance that so many candidates all fail does not depend on the current point, so staying
/// put then is a valid move.
const CANDIDATES: usize = 50;

/// Rejection sampling from a fitted envelope, made exact by a Metropolis-Hastings test.
#[derive(Clone, Debug)]
pub struct AcceptReject {
    inner: Tailored,
    /// The log of the multiple, if the target is fixed and it has been worked out.
    known: Option<f64>,
}

impl AcceptReject {
    /// A sampler for a block of this many unconstrained numbers.
    pub fn new(dimension: usize) -> Self {
        Self { inner: Tailored::new(dimension), known: None }
    }

    fn log_multiple(&mut self, probe: &mut JointProbe) -> f64 {
        let Tailored { proposal, trial, .. } = &mut self.inner;
        let log_multiple = self.known.filter(|_| probe.is_fixed).unwrap_or_else(|| {
            trial.copy_from_slice(&proposal.shape.centre);
            probe.at(trial) - proposal.log_density(trial) + MARGIN
        });
        self.known = probe.is_fixed.then_some(log_multiple);
        log_multiple
    }
}

impl BlockUpdater for AcceptReject {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        if phase.is_warmup() {
            self.known = None;
            return self.inner.update(x, target, phase, rng);
        }
        let mut probe = JointProbe::new(target, x, self.inner.trial.len())?;
        self.inner.begin(x, &mut probe, phase)?;
        let log_multiple = self.log_multiple(&mut probe);
        for _ in 0..CANDIDATES {
            let (height, log_weight) = self.inner.propose(&mut probe, phase, rng);
            if rng.accepts(log_weight - log_multiple) {
                let log_ratio =
                    log_weight.max(log_multiple) - self.inner.log_weight().max(log_multiple);
                self.inner.decide(height, log_ratio, phase, rng);
                break;
            }
        }
        self.inner.finish(x, &mut probe, phase, rng)
    }

    fn tally(&self) -> Tally {
        self.inner.tally
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.inner.visit_memory(visit);
    }
}
