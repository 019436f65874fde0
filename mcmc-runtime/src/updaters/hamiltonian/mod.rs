//! Updaters that follow the gradient, and the dynamics and tuning that they share.

mod fixed_path;
mod metric;
mod nuts;
mod step_size;

pub use fixed_path::{Hmc, Langevin};
pub use nuts::Nuts;

use self::metric::Metric;
use self::step_size::StepSize;
use super::geometry::{Factor, add_scaled, dot};
use super::target::JointProbe;
use super::tuning::Windows;
use super::{Phase, failure};
use crate::{Generator, Result};

/// A path whose energy has risen this much has diverged.
const DIVERGENCE: f64 = 1000.0;
/// Without a curvature to start from, the scales are refitted after each of this many updates.
const OPENING: usize = 8;

/// A position with its log density, and its gradient in whitened coordinates.
#[derive(Clone, Debug)]
struct Position {
    x: Vec<f64>,
    gradient: Vec<f64>,
    height: f64,
}

impl Position {
    fn new(dimension: usize) -> Self {
        Self { x: vec![f64::NAN; dimension], gradient: vec![0.0; dimension], height: f64::NAN }
    }

    #[inline]
    fn set(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.gradient.copy_from_slice(&other.gradient);
        self.height = other.height;
    }
}

/// A position and a whitened momentum.
#[derive(Clone, Debug)]
struct Particle {
    position: Position,
    momentum: Vec<f64>,
}

impl Particle {
    fn new(dimension: usize) -> Self {
        Self { position: Position::new(dimension), momentum: vec![0.0; dimension] }
    }

    /// Starts from a position with a fresh momentum, and returns the energy.
    fn launch(&mut self, from: &Position, rng: &mut Generator) -> f64 {
        self.position.set(from);
        self.momentum.fill_with(|| rng.normal());
        self.energy()
    }

    #[inline]
    fn energy(&self) -> f64 {
        let energy = 0.5 * dot(&self.momentum, &self.momentum) - self.position.height;
        if energy.is_finite() { energy } else { f64::INFINITY }
    }

    /// One leapfrog step, after which it returns the energy.
    #[inline]
    fn leapfrog(&mut self, step: f64, factor: &Factor, probe: &mut JointProbe) -> f64 {
        let Position { x, gradient, height } = &mut self.position;
        add_scaled(&mut self.momentum, 0.5 * step, gradient);
        factor.displace(x, step, &self.momentum);
        *height = probe.with_gradient(x, gradient).unwrap_or(f64::NAN);
        factor.pull_back(gradient);
        add_scaled(&mut self.momentum, 0.5 * step, gradient);
        self.energy()
    }
}

/// The current position, the metric and the step size.
#[derive(Clone, Debug)]
struct Dynamics {
    current: Position,
    /// Where the update in progress began, in warm-up.
    previous: Position,
    scout: Particle,
    metric: Metric,
    step: StepSize,
    windows: Windows,
    warmup_updates: usize,
    has_curvature: bool,
    /// Whether the metric has changed since `current` and `step` were made to suit it.
    is_stale: bool,
}

impl Dynamics {
    fn new(dimension: usize, acceptance: f64) -> Self {
        Self {
            current: Position::new(dimension),
            previous: Position::new(dimension),
            scout: Particle::new(dimension),
            metric: Metric::new(dimension),
            step: StepSize::new(acceptance),
            windows: Windows::new(2 * OPENING, 1.4),
            warmup_updates: 0,
            has_curvature: false,
            is_stale: true,
        }
    }

    fn dimension(&self) -> usize {
        self.current.x.len()
    }

    /// Moves to `x`, and returns the step size for this update.
    fn begin(
        &mut self,
        x: &mut [f64],
        probe: &mut JointProbe,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        if !(probe.is_fixed && self.current.x == x) {
            self.evaluate(x, probe)?;
        }
        if phase.is_warmup() {
            if self.warmup_updates == 0 {
                self.has_curvature = self.metric.start(x, probe);
                self.evaluate(x, probe)?;
            }
            self.previous.set(&self.current);
            if std::mem::take(&mut self.is_stale) {
                let step = self.workable_step(probe, rng)?;
                self.step.restart(step);
            }
        }
        Ok(self.step.draw(phase, rng))
    }

    fn evaluate(&mut self, x: &[f64], probe: &mut JointProbe) -> Result<()> {
        let Position { x: at, gradient, height } = &mut self.current;
        at[0] = f64::NAN;
        *height = probe.with_gradient(x, gradient).ok_or_else(|| {
            failure::needs_derivative("a Hamiltonian or Langevin update", "adaptive_metropolis")
        })?;
        if !height.is_finite() {
            return Err(failure::impossible(&x, *height));
        }
        if gradient.iter().any(|slope| !slope.is_finite()) {
            return Err(failure::bad_gradient(x));
        }
        self.metric.factor.pull_back(gradient);
        at.copy_from_slice(x);
        Ok(())
    }

    /// Doubles or halves the step until the acceptance of a single one crosses a half.
    fn workable_step(&mut self, probe: &mut JointProbe, rng: &mut Generator) -> Result<f64> {
        let mut is_gentle = |step: f64| {
            let start = self.scout.launch(&self.current, rng);
            self.scout.leapfrog(step, &self.metric.factor, probe) - start < 0.7
        };
        let mut step = self.step.latest();
        if is_gentle(step) {
            while is_gentle(2.0 * step) {
                step *= 2.0;
                if step > 1e100 {
                    return Err(failure::improper());
                }
            }
        } else {
            step *= 0.5;
            while step > 1e-100 && !is_gentle(step) {
                step *= 0.5;
            }
        }
        Ok(step)
    }

    /// Hands back the new position and, in warm-up, learns from the move to it.
    fn finish(&mut self, x: &mut [f64], acceptance: f64, phase: Phase) {
        x.copy_from_slice(&self.current.x);
        let Phase::Warmup { sweep, of } = phase else { return };
        self.warmup_updates += 1;
        self.step.observe(acceptance);
        // A new metric needs some sweeps after it, in which to tune the step.
        if sweep + 3 >= of {
            return;
        }
        self.metric.observe(&self.previous, &self.current);
        if self.warmup_updates <= OPENING && !self.has_curvature {
            self.is_stale = self.metric.refit_scales();
        } else if self.windows.closes(sweep, of) {
            self.is_stale = self.metric.refit();
        }
        if self.is_stale {
            self.current.x[0] = f64::NAN;
        }
    }
}
