//! Hamiltonian moves for a density that is nearly a standard normal.
//!
//! Under a standard normal the motion is a rotation, and a quarter turn gives an independent draw.
//! Only the departure from it needs small steps (Shahbaba, Lan, Johnson and Neal 2014, "Split
//! Hamiltonian Monte Carlo").

use std::f64::consts::FRAC_PI_2;

use crate::chain::State;
use crate::math::kernels::{axpy, dot};

const MOST_STEPS: f64 = 6.0;
/// The acceptance rate that the angle of a step is tuned to.
const GOAL: f64 = 0.85;
/// Tuning starts from steps that are too small for a whole path, so that it must prove larger ones.
const FIRST_ANGLE: f64 = 0.25;

/// A density that is evaluated in a chain's state.
pub(super) trait Surface {
    fn log_density(&mut self, state: &mut State, z: &[f64]) -> f64;

    /// Writes the gradient at the point last evaluated.
    fn differentiate(&mut self, state: &mut State, gradient: &mut [f64]);
}

#[derive(Clone, Debug)]
pub(super) struct Orbit {
    /// The usual angle of one step.
    angle: f64,
    trial: Vec<f64>,
    momentum: Vec<f64>,
    gradient: Vec<f64>,
}

impl Orbit {
    pub fn new(dimension: usize) -> Self {
        let zeros = vec![0.0; dimension];
        Self { angle: FIRST_ANGLE, trial: zeros.clone(), momentum: zeros.clone(), gradient: zeros }
    }

    /// Whether a path gets through its quarter turn.
    pub fn is_whole(&self) -> bool {
        self.angle * MOST_STEPS >= FRAC_PI_2
    }

    /// Moves `z`, whose log density is `height`, and says whether it did. If so, the state is there.
    pub fn update(
        &mut self,
        (z, height): (&mut Vec<f64>, f64),
        surface: &mut impl Surface,
        state: &mut State,
    ) -> bool {
        // Rounding at random makes the acceptance rate a smooth function of what is tuned.
        let wanted = (FRAC_PI_2 / self.angle + state.rng.uniform()).floor().max(1.0);
        let angle = FRAC_PI_2 / wanted * (0.85 + 0.3 * state.rng.uniform());
        let steps = wanted.min(MOST_STEPS);
        self.trial.copy_from_slice(z);
        state.rng.fill_normal(&mut self.momentum);
        let before = height - 0.5 * dot(&self.momentum, &self.momentum);
        let is_sound = (0..steps as usize).all(|_| self.step(angle, surface, state));
        let end = if is_sound { surface.log_density(state, &self.trial) } else { f64::NAN };
        let log_ratio = end - 0.5 * dot(&self.momentum, &self.momentum) - before;
        if state.phase.is_warmup() {
            let chance = if log_ratio.is_nan() { 0.0 } else { log_ratio.min(0.0).exp() };
            self.angle = (self.angle * (0.15 * (chance - GOAL)).exp()).clamp(1e-3, FRAC_PI_2);
        }
        let accepted = state.rng.accepts(log_ratio);
        if accepted {
            std::mem::swap(z, &mut self.trial);
        }
        accepted
    }

    /// Takes one step, unless the density halfway is zero.
    fn step(&mut self, angle: f64, surface: &mut impl Surface, state: &mut State) -> bool {
        self.rotate(0.5 * angle);
        if !surface.log_density(state, &self.trial).is_finite() {
            return false;
        }
        surface.differentiate(state, &mut self.gradient);
        axpy(angle, &self.gradient, &mut self.momentum);
        axpy(angle, &self.trial, &mut self.momentum);
        self.rotate(0.5 * angle);
        true
    }

    fn rotate(&mut self, angle: f64) {
        let (sine, cosine) = angle.sin_cos();
        for (z, p) in self.trial.iter_mut().zip(&mut self.momentum) {
            (*z, *p) = (cosine * *z + sine * *p, cosine * *p - sine * *z);
        }
    }
}
