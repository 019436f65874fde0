//! What the random-walk updaters share: a learnt shape, and steps drawn in it.

use super::Phase;
use super::geometry::Shape;
use super::target::{Current, JointProbe};
use super::tuning::Windows;
use crate::{Generator, Result};

/// A chain's position and the shape of its steps.
#[derive(Clone, Debug)]
pub(super) struct Walk {
    pub current: Current,
    pub shape: Shape,
    /// A step in whitened coordinates, and the point that it leads to.
    pub step: Vec<f64>,
    pub trial: Vec<f64>,
    windows: Windows,
    has_started: bool,
}

impl Walk {
    pub fn new(dimension: usize) -> Self {
        Self {
            current: Current::new(dimension),
            shape: Shape::new(dimension),
            step: vec![0.0; dimension],
            trial: vec![0.0; dimension],
            windows: Windows::new(40, 1.5),
            has_started: false,
        }
    }

    pub fn dimension(&self) -> usize {
        self.step.len()
    }

    /// Moves to `x`, and returns a multiplier for this update's steps. That is one, except after
    /// no warm-up, when it is drawn across many scales so that some suit.
    #[inline]
    pub fn begin(
        &mut self,
        x: &[f64],
        probe: &mut JointProbe,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        self.current.resume(x, probe)?;
        if !self.has_started && phase.is_warmup() {
            self.has_started = true;
            if self.shape.start_at_mode(x, probe)? {
                self.approach_mode(probe, rng);
            }
        }
        Ok(if self.has_started { 1.0 } else { (3.0 * rng.normal()).exp() })
    }

    /// A walk would take too long from a distant start, so such a start is left for a point near
    /// the mode.
    fn approach_mode(&mut self, probe: &mut JointProbe, rng: &mut Generator) {
        self.step.fill_with(|| rng.normal());
        self.trial.copy_from_slice(&self.shape.centre);
        self.shape.factor.displace(&mut self.trial, 1.0, &self.step);
        let height = probe.at(&self.trial);
        if height > self.current.height + 10.0 {
            self.current.set(&self.trial, height);
        }
    }

    /// The log density at `scale` times the step from the current point.
    #[inline]
    pub fn try_step(&mut self, scale: f64, probe: &mut JointProbe) -> f64 {
        self.place_trial(scale);
        probe.at(&self.trial)
    }

    #[inline]
    pub fn place_trial(&mut self, scale: f64) {
        self.trial.copy_from_slice(&self.current.x);
        self.shape.factor.displace(&mut self.trial, scale, &self.step);
    }

    #[inline]
    pub fn accept(&mut self, height: f64) {
        self.current.set(&self.trial, height);
    }

    /// Hands back the new position, learns from it in warm-up, and says whether the shape changed.
    #[inline]
    pub fn finish(&mut self, x: &mut [f64], phase: Phase) -> bool {
        x.copy_from_slice(&self.current.x);
        let Phase::Warmup { sweep, of } = phase else { return false };
        self.shape.observe(x);
        self.windows.closes(sweep, of) && self.shape.refit()
    }
}

/// The best scale for a walk on a standard normal, and the acceptance rate that it gives.
pub(super) fn optimum(dimension: usize) -> (f64, f64) {
    let dimension = dimension.max(1) as f64;
    (2.38 / dimension.sqrt(), 0.234 + 0.206 / dimension)
}
