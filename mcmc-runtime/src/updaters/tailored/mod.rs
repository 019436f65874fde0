//! Independence Metropolis-Hastings from a proposal tailored to the target.
//!
//! Leaves invariant any density, and needs only its values; a gradient makes the first fit
//! cheaper. The proposal starts as a multivariate t with 15 degrees of freedom at the mode, scaled
//! by the inverse curvature there. Warm-up then refines its location, covariance, tails and skew.
//! Slice updates along its axes are mixed in at random: rarely if it fits well, and along every
//! axis at every update if it fits badly.
//! Source: Chib and Greenberg (1995), "Understanding the Metropolis-Hastings algorithm", The
//! American Statistician 49.

mod accept_reject;
mod leaps;
mod proposal;
mod queue;
mod refinement;
mod safeguard;

pub use accept_reject::AcceptReject;

use self::leaps::Leaps;
use self::proposal::{Proposal, Tails};
use self::queue::Queue;
use self::refinement::Refinement;
use self::safeguard::Safeguard;
use super::geometry::Symmetric;
use super::target::{Current, JointProbe};
use super::tuning::Windows;
use super::{BlockUpdater, JointDensity, Phase, Tally, failure};
use crate::{Generator, Result};

/// The first sweeps may be far from the posterior, so their draws are not learnt from.
const APPROACH: usize = 5;

/// Metropolis-Hastings from a fitted, heavy-tailed proposal, for blocks of up to about 30.
///
/// If the target [is fixed](JointDensity::is_fixed), a proposal costs one evaluation.
#[derive(Clone, Debug)]
pub struct Tailored {
    proposal: Proposal,
    queue: Queue,
    refinement: Refinement,
    safeguard: Safeguard,
    leaps: Leaps,
    windows: Windows,
    start: Start,
    current: Current,
    /// The proposal's log density at the current point, or NaN if that is yet to be worked out.
    cover: f64,
    trial: Vec<f64>,
    trial_cover: f64,
    tally: Tally,
}

/// Where the first proposal comes from.
#[derive(Clone, Debug)]
enum Start {
    Mode,
    CurrentValue,
    Made,
    Refused(crate::Error),
}

impl Tailored {
    /// A sampler for a block of this many unconstrained numbers.
    pub fn new(dimension: usize) -> Self {
        Self {
            proposal: Proposal::new(dimension),
            queue: Queue::new(dimension),
            refinement: Refinement::new(dimension),
            safeguard: Safeguard::new(dimension),
            leaps: Leaps::new(dimension),
            windows: Windows::new(40, 1.6),
            start: Start::Mode,
            current: Current::new(dimension),
            cover: f64::NAN,
            trial: vec![0.0; dimension],
            trial_cover: f64::NAN,
            tally: Tally::default(),
        }
    }

    /// A sampler that seeks no mode, and fits its proposal to the draws of warm-up alone.
    pub(super) fn fitted_to_draws(dimension: usize) -> Self {
        Self { start: Start::CurrentValue, ..Self::new(dimension) }
    }

    /// Starts from a known mode and the precision matrix there, with its rows laid end to end, so
    /// that no search is needed. If they are of the wrong size, or the matrix is not positive
    /// definite, the first update is an error.
    #[must_use]
    pub fn starting_at(mut self, mode: &[f64], precision: &[f64]) -> Self {
        let dimension = self.trial.len();
        let mut root = Symmetric::zeros(dimension);
        let fits = mode.len() == dimension && precision.len() == dimension * dimension;
        if fits {
            root.fill_with(|i, k| precision[i * dimension + k]);
        }
        let is_finite = mode.iter().all(|x| x.is_finite());
        self.start = if dimension > 0 && fits && is_finite && root.invert() && root.factorise() {
            let shape = &mut self.proposal.shape;
            shape.centre.copy_from_slice(mode);
            shape.factor.reset(dimension);
            shape.factor.compose(&root);
            Start::Made
        } else {
            Start::Refused(failure::setting(format!(
                "`starting_at` needs a mode of {dimension} finite numbers, and a positive definite \
                 precision matrix of {dimension} by {dimension}"
            )))
        };
        self
    }

    /// The mean acceptance probability late in warm-up, or zero before any warm-up.
    pub(super) fn acceptance(&self) -> f64 {
        self.safeguard.acceptance()
    }

    /// Moves to `x`, fitting the first proposal if it is time to.
    #[inline]
    fn begin(&mut self, x: &[f64], probe: &mut JointProbe, phase: Phase) -> Result<()> {
        let has_stayed = self.current.x == x;
        self.current.resume(x, probe)?;
        match &self.start {
            Start::Refused(error) => return Err(error.clone()),
            Start::Mode | Start::CurrentValue if phase.is_warmup() => {
                if matches!(self.start, Start::Mode) {
                    self.proposal.shape.start_at_mode(x, probe)?;
                } else {
                    self.proposal.shape.start_at(x, probe)?;
                }
                self.leaps.look(&self.proposal, probe);
                self.start = Start::Made;
                self.cover = f64::NAN;
            }
            _ => {}
        }
        if !has_stayed || self.cover.is_nan() {
            self.cover = self.proposal.log_density(x);
        }
        Ok(())
    }

    /// The log of density over proposal at the current point.
    #[inline]
    fn log_weight(&self) -> f64 {
        self.current.height - self.cover
    }

    /// Draws `trial`, and returns its log density and log weight.
    #[inline]
    fn propose(&mut self, probe: &mut JointProbe, phase: Phase, rng: &mut Generator) -> (f64, f64) {
        let height;
        (height, self.trial_cover) = if !phase.is_warmup() && probe.takes_many() {
            self.queue.next(&mut self.trial, &self.proposal, probe, rng)
        } else {
            self.proposal.draw(&mut self.trial, rng);
            (probe.at(&self.trial), self.proposal.log_density(&self.trial))
        };
        (height, height - self.trial_cover)
    }

    /// Puts `trial` to the Metropolis-Hastings test.
    #[inline]
    fn decide(&mut self, height: f64, log_ratio: f64, phase: Phase, rng: &mut Generator) {
        let (accepted, log_weight) = (rng.accepts(log_ratio), self.log_weight());
        if accepted {
            self.current.set(&self.trial, height);
            self.cover = self.trial_cover;
        }
        if phase.is_warmup() {
            self.safeguard.observe(log_ratio, accepted, log_weight);
        }
        self.tally.count_proposal(phase, accepted);
    }

    /// Makes the safe updates, hands back the new position, and learns from it in warm-up.
    #[inline]
    fn finish(
        &mut self,
        x: &mut [f64],
        probe: &mut JointProbe,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let Self { safeguard, current, proposal, .. } = self;
        let has_leapt = self.leaps.update(current, probe, rng);
        if safeguard.update(current, proposal, probe, phase, rng)? || has_leapt {
            self.cover = proposal.log_density(&current.x);
        }
        if probe.is_fixed && safeguard.rescue(current, self.cover, proposal, probe, rng)? {
            self.cover = proposal.log_density(&current.x);
        }
        x.copy_from_slice(&self.current.x);
        if let Phase::Warmup { sweep, of } = phase
            && sweep < Windows::end(of)
        {
            if sweep >= APPROACH {
                self.proposal.shape.observe(x);
            }
            if self.windows.closes(sweep, of) {
                self.refit();
                self.leaps.look(&self.proposal, probe);
            }
        }
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    /// Refits from the weights if they are even enough, and otherwise from the chain's draws.
    fn refit(&mut self) {
        let acceptance = self.acceptance();
        let proposal = &mut self.proposal;
        if acceptance > 0.15 && self.refinement.refine(proposal) {
            proposal.shape.forget();
        } else if proposal.shape.refit() {
            proposal.tails =
                Tails::new(if acceptance > 0.4 { 10.0 } else { 8.0 }, self.trial.len());
            proposal.skews.fill(0.0);
            proposal.is_skewed = false;
        } else {
            return;
        }
        self.refinement.forget();
        self.queue.clear();
        self.safeguard.restart();
        self.cover = f64::NAN;
    }
}

impl BlockUpdater for Tailored {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut probe = JointProbe::new(target, x, self.trial.len())?;
        self.begin(x, &mut probe, phase)?;
        let (height, log_weight) = self.propose(&mut probe, phase, rng);
        // The weights of a moving target have no common constant.
        if phase.is_warmup() && probe.is_fixed {
            self.refinement.observe(&self.proposal, log_weight);
        }
        self.decide(height, log_weight - self.log_weight(), phase, rng);
        self.finish(x, &mut probe, phase, rng)
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    /// The queue's densities differ in their last digits from those worked out singly.
    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.queue.visit_memory(visit);
        visit(&mut self.current.x);
        visit(std::slice::from_mut(&mut self.current.height));
        visit(std::slice::from_mut(&mut self.cover));
    }
}
