//! The no-U-turn sampler.
//!
//! Leaves invariant any smooth density on the whole of its space, and needs its gradient. A path
//! doubles, forwards or backwards at random, until it turns on itself, and the draw is one of its
//! points with probability in proportion to their densities.
//! Sources: Hoffman and Gelman (2014), "The No-U-Turn sampler", Journal of Machine Learning
//! Research 15; Betancourt (2017), "A conceptual introduction to Hamiltonian Monte Carlo".

use super::{DIVERGENCE, Dynamics, Particle, Position};
use crate::updaters::geometry::Factor;
use crate::updaters::target::JointProbe;
use crate::updaters::{BlockUpdater, JointDensity, Phase, Tally, failure};
use crate::{Generator, Result};

const MOST_DOUBLINGS: usize = 10;

/// The no-U-turn sampler, with its step size and metric tuned in warm-up.
#[derive(Clone, Debug)]
pub struct Nuts {
    dynamics: Dynamics,
    /// The end of the path that last grew, and the other end.
    ends: [Particle; 2],
    candidate: Position,
    /// The whole path, its newest half, and one stretch for each level of recursion.
    stretches: Vec<Stretch>,
    tally: Tally,
}

impl Nuts {
    /// A sampler for a block of this many unconstrained numbers.
    pub fn new(dimension: usize) -> Self {
        Self {
            dynamics: Dynamics::new(dimension, 0.8),
            ends: [Particle::new(dimension), Particle::new(dimension)],
            candidate: Position::new(dimension),
            stretches: vec![Stretch::new(dimension); MOST_DOUBLINGS + 1],
            tally: Tally::default(),
        }
    }

    /// Tunes the step for this mean acceptance probability in place of 0.8. A higher one gives
    /// shorter steps and fewer divergences.
    pub fn with_acceptance(mut self, acceptance: f64) -> Result<Self> {
        if !(acceptance > 0.0 && acceptance < 1.0) {
            return Err(failure::setting(format!(
                "the acceptance to aim at is {acceptance}; give a value between 0 and 1"
            )));
        }
        self.dynamics.step.aim = acceptance;
        Ok(self)
    }

    /// Long paths are wasted until the metric has had a first fit.
    fn doublings(&self, phase: Phase) -> usize {
        let limit =
            if phase.is_warmup() { 4 + self.dynamics.warmup_updates / 12 } else { usize::MAX };
        limit.min(MOST_DOUBLINGS)
    }
}

impl BlockUpdater for Nuts {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut probe = JointProbe::new(target, x, self.dynamics.dimension())?;
        let step = self.dynamics.begin(x, &mut probe, phase, rng)?;
        let doublings = self.doublings(phase);
        let [near, far] = &mut self.ends;
        let energy = near.launch(&self.dynamics.current, rng);
        far.position.set(&near.position);
        far.momentum.copy_from_slice(&near.momentum);
        let [whole, half, scratch @ ..] = &mut self.stretches[..] else { unreachable!() };
        whole.start(&near.momentum);
        let mut path = Path {
            factor: &self.dynamics.metric.factor,
            probe: &mut probe,
            rng,
            candidate: &mut self.candidate,
            step,
            energy,
            log_unit: 0.0,
            old_weight: 1.0,
            new_weight: 0.0,
            acceptance: (0.0, 0.0),
            has_diverged: false,
        };
        for depth in 0..doublings {
            if path.rng.uniform() < 0.5 {
                path.step = -path.step;
                std::mem::swap(near, far);
                std::mem::swap(&mut whole.first, &mut whole.last);
            }
            if !path.grow(depth, near, half, scratch) {
                break;
            }
            // Favouring the new half moves the draw further, and keeps the same distribution.
            if path.rng.uniform() * path.old_weight < path.new_weight {
                std::mem::swap(&mut self.dynamics.current, path.candidate);
            }
            path.old_weight += std::mem::take(&mut path.new_weight);
            if !whole.join(half) {
                break;
            }
        }
        self.tally.divergences += u64::from(path.has_diverged && !phase.is_warmup());
        let acceptance = path.acceptance.0 / path.acceptance.1;
        self.dynamics.finish(x, acceptance, phase);
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// The momenta at the ends of a stretch of path, in the order travelled, and their sum along it.
#[derive(Clone, Debug)]
struct Stretch {
    first: Vec<f64>,
    last: Vec<f64>,
    sum: Vec<f64>,
}

impl Stretch {
    fn new(dimension: usize) -> Self {
        Self { first: vec![0.0; dimension], last: vec![0.0; dimension], sum: vec![0.0; dimension] }
    }

    #[inline]
    fn start(&mut self, momentum: &[f64]) {
        self.first.copy_from_slice(momentum);
        self.last.copy_from_slice(momentum);
        self.sum.copy_from_slice(momentum);
    }

    /// Appends `next`, and says whether the result has yet to turn. Each part is also checked with
    /// one point of the other, which catches a path that has come full circle.
    #[inline]
    fn join(&mut self, next: &mut Self) -> bool {
        let n = self.sum.len();
        let (sum, first, last) = (&mut self.sum[..n], &self.first[..n], &self.last[..n]);
        let (next_sum, next_first, next_last) = (&next.sum[..n], &next.first[..n], &next.last[..n]);
        let mut headway = [0.0; 6];
        for k in 0..n {
            let (early, late) = (sum[k] + next_first[k], last[k] + next_sum[k]);
            sum[k] += next_sum[k];
            headway[0] += sum[k] * first[k];
            headway[1] += sum[k] * next_last[k];
            headway[2] += early * first[k];
            headway[3] += early * next_first[k];
            headway[4] += late * last[k];
            headway[5] += late * next_last[k];
        }
        std::mem::swap(&mut self.last, &mut next.last);
        headway.iter().all(|&headway| headway > 0.0)
    }
}

/// A path as it grows.
struct Path<'a, 'p> {
    factor: &'a Factor,
    probe: &'a mut JointProbe<'p>,
    rng: &'a mut Generator,
    /// A draw from the points of the new half.
    candidate: &'a mut Position,
    step: f64,
    /// The energy at the start.
    energy: f64,
    /// The weights of the two halves, in units of `exp(log_unit)` times the start's.
    log_unit: f64,
    old_weight: f64,
    new_weight: f64,
    /// The sum of the points' acceptance probabilities, and their number.
    acceptance: (f64, f64),
    has_diverged: bool,
}

impl Path<'_, '_> {
    /// Adds `2^depth` points at `end`, and says whether no part of them turned or diverged.
    fn grow(
        &mut self,
        depth: usize,
        end: &mut Particle,
        stretch: &mut Stretch,
        scratch: &mut [Stretch],
    ) -> bool {
        match scratch.split_first_mut() {
            Some((second, scratch)) if depth > 0 => {
                self.grow(depth - 1, end, stretch, scratch)
                    && self.grow(depth - 1, end, second, scratch)
                    && stretch.join(second)
            }
            _ => {
                self.advance(end);
                stretch.start(&end.momentum);
                !self.has_diverged
            }
        }
    }

    #[inline]
    fn advance(&mut self, end: &mut Particle) {
        let log_weight = self.energy - end.leapfrog(self.step, self.factor, self.probe);
        self.has_diverged = log_weight < -DIVERGENCE;
        if log_weight > self.log_unit + 300.0 {
            let change = (self.log_unit - log_weight).exp();
            self.old_weight *= change;
            self.new_weight *= change;
            self.log_unit = log_weight;
        }
        let weight = (log_weight - self.log_unit).exp();
        self.acceptance.0 += if log_weight < 0.0 { weight } else { 1.0 };
        self.acceptance.1 += 1.0;
        self.new_weight += weight;
        if self.rng.uniform() * self.new_weight < weight {
            self.candidate.set(&end.position);
        }
    }
}
