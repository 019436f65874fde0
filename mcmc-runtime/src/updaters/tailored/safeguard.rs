//! Slice updates along a proposal's axes, as often as its record in warm-up calls for.

use super::proposal::Proposal;
use crate::updaters::geometry::add_scaled;
use crate::updaters::slice::{self, WIDTH_PER_JUMP};
use crate::updaters::target::{Current, JointProbe};
use crate::updaters::tuning::{Scale, gain, probability};
use crate::updaters::{Phase, failure};
use crate::{Generator, Result};

/// Slice updates for each proposal when the fit is good.
const LEAST_EFFORT: f64 = 0.008;
/// At these rates of movement the effort is least, and is one slice update for every axis.
const GOOD: f64 = 0.7;
const BAD: f64 = 0.15;
/// The width of a slice's steps for a standard normal.
const WIDTH: f64 = 4.0;
/// A point is sticky if its log weight is this far above the mean.
const STICKY: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Safeguard {
    widths: Vec<Scale>,
    trial: Vec<f64>,
    /// The mean number of slice updates for each proposal.
    effort: f64,
    /// Proposals since one was last accepted.
    wait: f64,
    /// Running means, and how many proposals they rest on.
    acceptance: f64,
    mean_wait: f64,
    mean_log_weight: f64,
    count: f64,
    weighed: u32,
}

impl Safeguard {
    pub fn new(dimension: usize) -> Self {
        Self {
            widths: vec![Scale::new(WIDTH); dimension],
            trial: vec![0.0; dimension],
            effort: dimension as f64,
            wait: 0.0,
            acceptance: 0.0,
            mean_wait: 0.0,
            mean_log_weight: 0.0,
            count: 0.0,
            weighed: 0,
        }
    }

    pub fn acceptance(&self) -> f64 {
        self.acceptance
    }

    /// Learns from one proposal, made from a point of a given log weight. The mean wait is the
    /// reciprocal of the acceptance rate if all points are equally easy to leave, and longer if
    /// the chain sometimes sticks.
    pub fn observe(&mut self, log_ratio: f64, accepted: bool, log_weight: f64) {
        self.weighed = self.weighed.saturating_add(1);
        let share = gain(self.weighed);
        self.mean_log_weight = (1.0 - share) * self.mean_log_weight + share * log_weight;
        self.count += 1.0;
        self.wait = if accepted { 1.0 } else { self.wait + 1.0 };
        self.acceptance += (probability(log_ratio) - self.acceptance) / self.count;
        self.mean_wait += (self.wait - self.mean_wait) / self.count;
        // A few lucky proposals are no evidence of a good fit.
        let rate = self.acceptance.min(self.mean_wait.recip()) * self.count / (self.count + 2.0);
        let badness = ((GOOD - rate) / (GOOD - BAD)).clamp(0.0, 1.0);
        let most = self.widths.len() as f64;
        self.effort = most * (LEAST_EFFORT / most).powf(1.0 - badness);
    }

    /// Starts afresh for a new proposal, with the old record as a weak first guess.
    pub fn restart(&mut self) {
        self.count = self.count.min(5.0);
        self.mean_wait = self.mean_wait.min(BAD.recip());
        self.weighed = 0;
        self.wait = 1.0;
        self.widths.fill(Scale::new(WIDTH));
    }

    /// Makes a random number of slice updates, and says whether it made any.
    #[inline]
    pub fn update(
        &mut self,
        current: &mut Current,
        proposal: &mut Proposal,
        probe: &mut JointProbe,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<bool> {
        let count = (self.effort + rng.uniform()) as usize;
        for k in self.axes(count, rng) {
            let jump = self.slice(k, current, proposal, |x, _| probe.at(x), rng)?;
            if phase.is_warmup() {
                self.widths[k].observe(WIDTH_PER_JUMP * jump.abs());
            }
        }
        Ok(count > 0)
    }

    /// Makes slice updates if the current point, where the proposal has log density `cover`, is
    /// one that proposals seldom leave. Says whether it made any. They are confined to the set of
    /// such points, so choosing them by the current point keeps the target invariant.
    #[inline]
    pub fn rescue(
        &mut self,
        current: &mut Current,
        cover: f64,
        proposal: &mut Proposal,
        probe: &mut JointProbe,
        rng: &mut Generator,
    ) -> Result<bool> {
        let limit = self.mean_log_weight + STICKY;
        let is_needed =
            current.height - cover > limit && self.effort < 0.5 * self.widths.len() as f64;
        if is_needed {
            let mut confined = |x: &[f64], proposal: &mut Proposal| {
                let height = probe.at(x);
                if height - proposal.log_density(x) > limit { height } else { f64::NEG_INFINITY }
            };
            for k in self.axes(self.widths.len().div_ceil(8), rng) {
                self.slice(k, current, proposal, &mut confined, rng)?;
            }
        }
        Ok(is_needed)
    }

    /// A run of axes from a random first.
    #[inline]
    fn axes(&self, count: usize, rng: &mut Generator) -> impl Iterator<Item = usize> + use<> {
        let dimension = self.widths.len();
        let first = if count > 0 { rng.below(dimension) } else { 0 };
        (first..first + count.min(dimension)).map(move |k| k % dimension)
    }

    fn slice(
        &mut self,
        k: usize,
        current: &mut Current,
        proposal: &mut Proposal,
        mut log_density: impl FnMut(&[f64], &mut Proposal) -> f64,
        rng: &mut Generator,
    ) -> Result<f64> {
        let width = self.widths[k];
        // A width that rests on a jump or two is noisier than the proposal's own scale.
        let width = if width.seen() < 4 { WIDTH } else { width.get() };
        let mut has_overflowed = false;
        let along = |jump: f64| {
            self.trial.copy_from_slice(&current.x);
            add_scaled(&mut self.trial[k..], jump, proposal.shape.factor.axis(k));
            has_overflowed |= self.trial[k].abs() > 1e300;
            log_density(&self.trial, proposal)
        };
        let (jump, height) = slice::along_line(along, current.height, width, rng)?;
        if has_overflowed {
            return Err(failure::improper());
        }
        add_scaled(&mut current.x[k..], jump, proposal.shape.factor.axis(k));
        current.height = height;
        Ok(jump)
    }
}
