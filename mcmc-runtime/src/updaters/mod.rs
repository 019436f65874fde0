//! Samplers that work on a plain closure and know nothing of models.
//!
//! An [`Updater`] moves one number and a [`BlockUpdater`] moves a vector. Each leaves its target
//! invariant, and the target may change between calls, as a full conditional does. An updater
//! tunes itself in [`Phase::Warmup`] and never afterwards.

mod adapters;
mod adaptive_metropolis;
mod anchor;
mod arms;
mod ars;
pub mod conjugate;
mod delayed_rejection;
mod enumeration;
mod envelope;
mod failure;
mod geometry;
mod griddy;
mod hamiltonian;
mod hit_and_run;
mod hull;
mod in_turn;
mod independence;
mod integer_slice;
mod newton;
mod overrelaxed;
mod polya_gamma;
mod potts;
mod random_walk;
mod ratio_of_uniforms;
mod rejection;
mod scan;
mod slice;
mod snooker;
mod table;
mod tailored;
mod target;
mod tempering;
mod tours;
mod tuning;
mod walk;

use std::ops::AddAssign;

pub use adapters::Unconstrained;
pub use adaptive_metropolis::AdaptiveMetropolis;
pub use arms::Arms;
pub use ars::Ars;
pub use delayed_rejection::DelayedRejection;
pub use enumeration::Enumeration;
pub(crate) use geometry::climb;
pub use griddy::Griddy;
pub use hamiltonian::{Hmc, Langevin, Nuts};
pub use hit_and_run::HitAndRun;
pub use in_turn::InTurn;
pub use independence::Independence;
pub use integer_slice::IntegerSlice;
pub(crate) use newton::Newton;
pub use overrelaxed::Overrelaxed;
pub(crate) use polya_gamma::polya_gamma;
pub use potts::Potts;
pub use random_walk::RandomWalk;
pub use ratio_of_uniforms::RatioOfUniforms;
pub use rejection::Rejection;
pub(crate) use scan::Itinerary;
pub use scan::Scan;
pub use slice::Slice;
pub use snooker::Snooker;
pub(crate) use table::{Values, by_name};
pub use tailored::{AcceptReject, Tailored};
pub use target::{Density, JointDensity, fixed, with_gradient, with_slope, within};
pub(crate) use target::{ManyAtOnce, POINTS, Points};
pub(crate) use tempering::{Ladder, Powers};
pub use tempering::{Tempered, Tempering};
pub use tours::Tours;
pub(crate) use tours::regeneration_chance;

use crate::{Generator, Result};

/// Where a chain is in its run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Updaters may tune themselves, and the draws are thrown away.
    Warmup {
        /// The number of this sweep, from zero.
        sweep: usize,
        /// The number of sweeps in warm-up.
        of: usize,
    },
    /// Tuning is frozen, and the draws are kept.
    Sampling,
}

impl Phase {
    /// Whether updaters may tune themselves.
    #[inline]
    pub fn is_warmup(self) -> bool {
        matches!(self, Self::Warmup { .. })
    }
}

/// A Markov transition for one number.
pub trait Updater: Send {
    /// The value that follows `x`, by a move that leaves `target` invariant.
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64>;

    /// The work done since warm-up.
    fn tally(&self) -> Tally;

    /// Shows what a checkpoint must hold, as [`BlockUpdater::visit_memory`] does.
    fn visit_memory(&mut self, _visit: &mut dyn FnMut(&mut [f64])) {}
}

/// A Markov transition for a vector.
pub trait BlockUpdater: Send {
    /// Replaces `x` with the value that follows it, by a move that leaves `target` invariant.
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()>;

    /// The work done since warm-up.
    fn tally(&self) -> Tally;

    /// Shows each number that goes on changing after warm-up and affects later updates, such as the
    /// members of a population. A checkpoint reads them through this, and writes them back.
    fn visit_memory(&mut self, _visit: &mut dyn FnMut(&mut [f64])) {}
}

/// Counts of an updater's work in [`Phase::Sampling`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Calls of `update`.
    pub updates: u64,
    /// Calls of the target, with or without its derivatives.
    pub evaluations: u64,
    /// Points put to a Metropolis-Hastings test. A method that has no such test counts none.
    pub proposals: u64,
    /// Proposals that passed the test.
    pub accepted: u64,
    /// Hamiltonian paths abandoned because their energy error exploded.
    pub divergences: u64,
}

impl Tally {
    /// Counts one update and its evaluations, unless it belongs to warm-up.
    #[inline]
    pub(crate) fn count_update(&mut self, phase: Phase, evaluations: u64) {
        if !phase.is_warmup() {
            self.updates += 1;
            self.evaluations += evaluations;
        }
    }

    /// Makes and counts the test of a trial value with its log ratio, and returns the next value.
    #[inline]
    fn decide(
        &mut self,
        x: f64,
        (trial, log_ratio): (f64, f64),
        phase: Phase,
        rng: &mut Generator,
    ) -> f64 {
        let accepted = log_ratio < f64::INFINITY && rng.accepts(log_ratio);
        self.count_proposal(phase, accepted);
        if accepted { trial } else { x }
    }

    /// Counts one Metropolis-Hastings test, unless it belongs to warm-up.
    #[inline]
    pub(crate) fn count_proposal(&mut self, phase: Phase, accepted: bool) {
        if !phase.is_warmup() {
            self.proposals += 1;
            self.accepted += u64::from(accepted);
        }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.updates += other.updates;
        self.evaluations += other.evaluations;
        self.proposals += other.proposals;
        self.accepted += other.accepted;
        self.divergences += other.divergences;
    }
}

#[cfg(test)]
mod tests;
