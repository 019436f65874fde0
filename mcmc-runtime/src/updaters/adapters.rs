//! Carrying an updater over to a kind of unknown that it was not written for.

use super::target::Probe;
use super::{BlockUpdater, Density, JointDensity, Phase, Tally, Updater, failure};
use crate::{Generator, Result};

/// A block updater of dimension one, as a scalar updater. A bounded number is moved on the log or
/// logit scale, with the Jacobian.
#[derive(Clone, Debug)]
pub struct Unconstrained<U>(U);

impl<U: BlockUpdater> Unconstrained<U> {
    /// Wraps an updater that was made for one element.
    pub fn new(updater: U) -> Self {
        Self(updater)
    }
}

impl<U: BlockUpdater> Updater for Unconstrained<U> {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let mut stretched = Stretched(Probe::new(target));
        let start = stretched.free(x);
        if !start.is_finite() {
            return Err(failure::outside(x, stretched.0.lower, stretched.0.upper));
        }
        let mut free = [start];
        self.0.update(&mut free, &mut stretched, phase, rng)?;
        Ok(if free[0] == start { x } else { stretched.bound(free[0]).x })
    }

    fn tally(&self) -> Tally {
        self.0.tally()
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.0.visit_memory(visit);
    }
}

/// A scalar target whose support is stretched over the whole line.
struct Stretched<'a>(Probe<'a>);

/// A value in the support, its derivative by the free value, and the derivative of that one's log.
struct Bound {
    x: f64,
    derivative: f64,
    log_slope: f64,
}

impl Stretched<'_> {
    fn free(&self, x: f64) -> f64 {
        let Probe { lower, upper, .. } = self.0;
        match (lower == f64::NEG_INFINITY, upper == f64::INFINITY) {
            (true, true) => x,
            (false, true) => (x - lower).ln(),
            (true, false) => -(upper - x).ln(),
            (false, false) => (x - lower).ln() - (upper - x).ln(),
        }
    }

    fn bound(&self, free: f64) -> Bound {
        let Probe { lower, upper, .. } = self.0;
        let (x, derivative, log_slope) = match (lower.is_infinite(), upper.is_infinite()) {
            (true, true) => (free, 1.0, 0.0),
            (false, true) => (lower + free.exp(), free.exp(), 1.0),
            (true, false) => (upper - (-free).exp(), (-free).exp(), -1.0),
            (false, false) => {
                let (near, width) = (1.0 / (1.0 + free.abs().exp()), upper - lower);
                let x = if free < 0.0 { lower + width * near } else { upper - width * near };
                (x, width * near * (1.0 - near), (1.0 - 2.0 * near).copysign(-free))
            }
        };
        Bound { x, derivative, log_slope }
    }
}

impl JointDensity for Stretched<'_> {
    fn log_density(&mut self, free: &[f64]) -> f64 {
        let bound = self.bound(free[0]);
        self.0.at(bound.x) + bound.derivative.ln()
    }

    fn with_gradient(&mut self, free: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let bound = self.bound(free[0]);
        if !(self.0.lower < bound.x && bound.x < self.0.upper) {
            return Some(f64::NEG_INFINITY);
        }
        let (height, slope) = self.0.target.with_slope(bound.x)?;
        gradient[0] = slope * bound.derivative + bound.log_slope;
        Some(height + bound.derivative.ln())
    }
}

/// An updater for reals, as one for integers. The integer is the floor of a real number whose
/// fraction is uniform, and is drawn afresh each time.
pub(super) struct Floored(pub Box<dyn Updater>);

impl Updater for Floored {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let (lower, upper) = target.support();
        let (first, last) = (lower.ceil(), upper.floor());
        let staircase = |x: f64| target.log_density(x.floor().min(last));
        let mut staircase = super::within(first, last + 1.0, staircase);
        let start = (x + rng.uniform()).min((x + 1.0).next_down()).max(x.next_up());
        Ok(self.0.update(start, &mut staircase, phase, rng)?.floor().min(last))
    }

    fn tally(&self) -> Tally {
        self.0.tally()
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.0.visit_memory(visit);
    }
}

impl<U: Updater + ?Sized> Updater for Box<U> {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        (**self).update(x, target, phase, rng)
    }

    fn tally(&self) -> Tally {
        (**self).tally()
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        (**self).visit_memory(visit);
    }
}

impl<U: BlockUpdater + ?Sized> BlockUpdater for Box<U> {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        (**self).update(x, target, phase, rng)
    }

    fn tally(&self) -> Tally {
        (**self).tally()
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        (**self).visit_memory(visit);
    }
}
