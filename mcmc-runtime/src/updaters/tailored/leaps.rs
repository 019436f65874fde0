//! Long jumps in any element whose density runs on into a plateau.
//!
//! A variance under a vague prior does this: on the log scale it has a mode, and beside that a low,
//! wide shelf that no elliptical proposal covers. A leap redraws one element from a wide Cauchy.

use super::proposal::Proposal;
use crate::Generator;
use crate::updaters::target::{Current, JointProbe};

/// An element has a plateau if, this many sds from the centre, the log density has fallen by less
/// than `FALL`. A normal's would have fallen by 32.
const FAR: f64 = 8.0;
const FALL: f64 = 7.0;
/// The scale of a leap, in sds.
const REACH: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct Leaps {
    /// By element, the centre and scale of its leaps, if it makes any.
    cauchies: Vec<Option<(f64, f64)>>,
    trial: Vec<f64>,
}

impl Leaps {
    pub fn new(dimension: usize) -> Self {
        Self { cauchies: vec![None; dimension], trial: vec![0.0; dimension] }
    }

    /// Looks for plateaus about a proposal that has just been fitted. One that is found stays found.
    pub fn look(&mut self, proposal: &Proposal, probe: &mut JointProbe) {
        let shape = &proposal.shape;
        let summit = probe.at(&shape.centre);
        for (k, cauchy) in self.cauchies.iter_mut().enumerate() {
            let sd =
                (0..=k).map(|axis| shape.factor.axis(axis)[k - axis].powi(2)).sum::<f64>().sqrt();
            self.trial.copy_from_slice(&shape.centre);
            let mut is_high = |side: f64| {
                self.trial[k] = shape.centre[k] + side * FAR * sd;
                probe.at(&self.trial) > summit - FALL
            };
            if cauchy.is_some() || is_high(1.0) || is_high(-1.0) {
                *cauchy = Some((shape.centre[k], REACH * sd));
            }
        }
    }

    /// Tries each leap, and says whether any was accepted.
    #[inline]
    pub fn update(
        &mut self,
        current: &mut Current,
        probe: &mut JointProbe,
        rng: &mut Generator,
    ) -> bool {
        let mut moved = false;
        for (k, cauchy) in self.cauchies.iter().enumerate() {
            let Some((centre, scale)) = *cauchy else { continue };
            let (from, to) = ((current.x[k] - centre) / scale, rng.normal() / rng.normal());
            self.trial.copy_from_slice(&current.x);
            self.trial[k] = centre + scale * to;
            let height = probe.at(&self.trial);
            if rng.accepts(height - current.height + ((1.0 + to * to) / (1.0 + from * from)).ln()) {
                current.set(&self.trial, height);
                moved = true;
            }
        }
        moved
    }
}
