//! Metropolis-Hastings from one Newton step, with a curvature fixed in warm-up.
//!
//! Leaves invariant any density, and needs its gradient. It suits a conditional that is roughly
//! normal and whose mode moves with other unknowns while its curvature does not, as that of a mixed
//! model's coefficients does. In whitened coordinates the proposal is
//! `x + h * gradient + sqrt(h * (2 - h)) * noise`, which is an exact draw from a normal target when
//! `h` is 1. Warm-up lowers `h` if the fit is poor, which turns it into Langevin's proposal.
//! Source: Gamerman (1997), "Sampling from the posterior distribution in generalized linear mixed
//! models", Statistics and Computing 7.

use super::geometry::{Shape, Symmetric, dot};
use super::target::JointProbe;
use super::tuning::probability;
use super::{BlockUpdater, JointDensity, Phase, Tally, slice};
use crate::{Generator, Result};

/// The acceptance rate below which the step is shortened.
const GOAL: f64 = 0.55;
/// The share of updates that are slices along one axis, which no tail can trap.
const SAFE_SHARE: f64 = 0.03;

/// Metropolis-Hastings from one Newton step.
#[derive(Clone, Debug)]
pub(crate) struct Newton {
    shape: Shape,
    /// The latest fit, and the covariance that blends it with those before.
    latest: Shape,
    blend: Symmetric,
    fits: f64,
    log_step: f64,
    drift: Vec<f64>,
    jump: Vec<f64>,
    trial: Vec<f64>,
    tally: Tally,
}

impl Newton {
    pub fn new(dimension: usize) -> Self {
        Self {
            shape: Shape::new(dimension),
            latest: Shape::new(dimension),
            blend: Symmetric::zeros(dimension),
            fits: 0.0,
            log_step: 0.0,
            drift: vec![0.0; dimension],
            jump: vec![0.0; dimension],
            trial: vec![0.0; dimension],
            tally: Tally::default(),
        }
    }

    /// Measures the curvature now and then: afresh while the chain settles, and then on average.
    fn fit(
        &mut self,
        x: &mut [f64],
        probe: &mut JointProbe,
        sweep: usize,
        of: usize,
    ) -> Result<()> {
        let settling = sweep <= of / 8;
        if settling && (sweep == 0 || (sweep.is_power_of_two() && sweep.ilog2().is_multiple_of(2)))
        {
            if self.shape.start_at_mode(x, probe)? {
                x.copy_from_slice(&self.shape.centre);
            }
            (self.fits, self.log_step) = (0.0, 0.0);
        } else if !settling
            && sweep.is_multiple_of(of / 12 + 1)
            && self.latest.start_at_mode(x, probe)?
        {
            self.fits += 1.0;
            let share = self.fits.recip();
            self.blend.fill_with(|i, k| if i == k { 1.0 - share } else { 0.0 });
            self.drift.fill(0.0);
            for k in 0..x.len() {
                self.trial[..k].fill(0.0);
                self.trial[k..].copy_from_slice(self.latest.factor.axis(k));
                self.shape.factor.whiten(&self.trial, &self.drift, &mut self.jump);
                self.blend.add_outer(share, &self.jump);
            }
            if self.blend.factorise() {
                self.shape.factor.compose(&self.blend);
            }
        }
        Ok(())
    }

    /// The log density at a point, with its whitened gradient in `drift`, shortened if it is steep.
    fn expand(shape: &Shape, x: &[f64], probe: &mut JointProbe, drift: &mut [f64]) -> f64 {
        let height = probe.with_gradient(x, drift).unwrap_or(f64::NAN);
        shape.factor.pull_back(drift);
        let (length, longest) = (dot(drift, drift).sqrt(), 3.0 + 3.0 * (x.len() as f64).sqrt());
        if length > longest {
            drift.iter_mut().for_each(|slope| *slope *= longest / length);
        }
        height
    }

    fn propose(
        &mut self,
        x: &mut [f64],
        probe: &mut JointProbe,
        phase: Phase,
        rng: &mut Generator,
    ) {
        let step = self.log_step.exp();
        let variance = step * (2.0 - step);
        let mut log_ratio = -Self::expand(&self.shape, x, probe, &mut self.drift);
        for (jump, slope) in self.jump.iter_mut().zip(&self.drift) {
            let noise = rng.normal();
            *jump = step * slope + variance.sqrt() * noise;
            log_ratio += 0.5 * noise * noise;
        }
        self.trial.copy_from_slice(x);
        self.shape.factor.displace(&mut self.trial, 1.0, &self.jump);
        log_ratio += Self::expand(&self.shape, &self.trial, probe, &mut self.drift);
        let back: f64 = self
            .jump
            .iter()
            .zip(&self.drift)
            .map(|(jump, slope)| (jump + step * slope).powi(2))
            .sum();
        log_ratio -= 0.5 * back / variance;
        let accepted = rng.accepts(log_ratio);
        if accepted {
            x.copy_from_slice(&self.trial);
        }
        if let Phase::Warmup { sweep, .. } = phase {
            let rate = 2.0 / (10.0 + sweep as f64).sqrt();
            self.log_step =
                (self.log_step + 0.5 * rate * (probability(log_ratio) - GOAL)).clamp(-12.0, 0.0);
        }
        self.tally.count_proposal(phase, accepted);
    }

    fn slice(&mut self, x: &mut [f64], probe: &mut JointProbe, rng: &mut Generator) -> Result<()> {
        let k = rng.below(x.len());
        let (axis, height) = (self.shape.factor.axis(k), probe.at_current(x)?);
        let along = |jump: f64| {
            self.trial.copy_from_slice(x);
            super::geometry::add_scaled(&mut self.trial[k..], jump, axis);
            probe.at(&self.trial)
        };
        let (jump, _) =
            slice::step(along, (0.0, height), 4.0, (f64::NEG_INFINITY, f64::INFINITY), rng)?;
        super::geometry::add_scaled(&mut x[k..], jump, axis);
        Ok(())
    }
}

impl BlockUpdater for Newton {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        let mut probe = JointProbe::new(target, x, self.trial.len())?;
        if let Phase::Warmup { sweep, of } = phase {
            self.fit(x, &mut probe, sweep, of)?;
        }
        // A short step means a poor fit, which calls for more slices.
        if rng.uniform() < if self.log_step < -2.0 { 1.0 } else { SAFE_SHARE } {
            self.slice(x, &mut probe, rng)?;
        }
        self.propose(x, &mut probe, phase, rng);
        self.tally.count_update(phase, probe.evaluations);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}
