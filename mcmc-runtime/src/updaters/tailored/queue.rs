//! Proposals that are drawn and evaluated ahead of their use.
//!
//! Once tuning is over, the proposals for a fixed target do not depend on the chain. So a sheaf of
//! them is weighed at once, one to a vector lane, and the chain takes them in turn.

use super::proposal::Proposal;
use crate::Generator;
use crate::updaters::target::JointProbe;
use crate::updaters::{POINTS, Points};

#[derive(Clone, Debug)]
pub struct Queue {
    /// By coordinate.
    points: Vec<Points>,
    /// The target's log densities, and the proposal's.
    heights: Points,
    covers: Points,
    /// How many are unused. It is a real number, since a checkpoint holds it.
    left: f64,
}

impl Queue {
    pub fn new(dimension: usize) -> Self {
        let zeros = [0.0; POINTS];
        Self { points: vec![zeros; dimension], heights: zeros, covers: zeros, left: 0.0 }
    }

    /// Writes the next proposal, and returns the target's log density there and the proposal's.
    #[inline]
    pub fn next(
        &mut self,
        trial: &mut [f64],
        proposal: &Proposal,
        probe: &mut JointProbe,
        rng: &mut Generator,
    ) -> (f64, f64) {
        if self.left < 1.0 {
            proposal.draw_many(&mut self.points, &mut self.covers, rng);
            probe.at_many(&self.points, &mut self.heights);
            self.left = POINTS as f64;
        }
        self.left -= 1.0;
        probe.evaluations += 1;
        let point = self.left as usize % POINTS;
        trial.iter_mut().zip(&self.points).for_each(|(x, points)| *x = points[point]);
        (self.heights[point], self.covers[point])
    }

    /// Drops the points, which a changed proposal would not have drawn.
    pub fn clear(&mut self) {
        self.left = 0.0;
    }

    pub fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        visit(self.points.as_flattened_mut());
        visit(&mut self.heights);
        visit(&mut self.covers);
        visit(std::slice::from_mut(&mut self.left));
    }
}
