//! Slice sampling by stepping out and shrinking.
//!
//! Leaves invariant any proper density, and needs only its values.
//! Source: Neal (2003), "Slice sampling", Annals of Statistics 31.
//!
//! Stepping out costs time in proportion to the slice's length, which has no bound in a heavy
//! tail. So a slice that covers many steps is bracketed by doubling instead. Given the level and
//! the grid of steps, the points that give up stepping form a fixed set, and the doubling move is
//! confined to that set, so the whole stays reversible.

use super::target::Probe;
use super::tuning::Scale;
use super::{Density, Phase, Tally, Updater, failure};
use crate::{Generator, Result};

/// The most steps that are taken before turning to doubling.
const STEPS: u32 = 12;
/// Enough to shrink the widest interval of floats to a point.
const SHRINKS: usize = 5_000;
/// The best width, as a multiple of the geometric mean of the jumps.
pub(super) const WIDTH_PER_JUMP: f64 = 6.0;

/// Slice sampling for a real number. The width of a step is tuned in warm-up.
#[derive(Clone, Debug)]
pub struct Slice {
    width: Scale,
    tally: Tally,
}

impl Slice {
    /// A slice sampler that starts with steps of one.
    pub fn new() -> Self {
        Self { width: Scale::new(1.0), tally: Tally::default() }
    }
}

impl Default for Slice {
    fn default() -> Self {
        Self::new()
    }
}

impl Updater for Slice {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let mut probe = Probe::new(target);
        let next = tuned_step(x, &mut probe, &mut self.width, phase, rng)?;
        self.tally.count_update(phase, probe.evaluations);
        Ok(next)
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// One slice update of a scalar target, which tunes `width` in warm-up.
#[inline]
pub(super) fn tuned_step(
    x: f64,
    probe: &mut Probe,
    width: &mut Scale,
    phase: Phase,
    rng: &mut Generator,
) -> Result<f64> {
    let height = probe.at_current(x)?;
    let support = (probe.lower, probe.upper);
    let (next, _) = step(|x| probe.at(x), (x, height), width.get(), support, rng)?;
    if phase.is_warmup() {
        width.observe(WIDTH_PER_JUMP * (next - x).abs());
    }
    Ok(next)
}

/// One slice update, from a point and its log density to the next point and its log density.
#[inline]
pub(super) fn step(
    log_density: impl FnMut(f64) -> f64,
    (x, height): (f64, f64),
    width: f64,
    (lower, upper): (f64, f64),
    rng: &mut Generator,
) -> Result<(f64, f64)> {
    let mut level = Level { log_density, level: height - rng.exponential(), x, height };
    let origin = x - width * rng.uniform();
    match level.step_out(origin, width) {
        Some((left, right)) => level.shrink(left.max(lower), right.min(upper), rng, |_, _| true),
        None => level.leap(origin, width, rng),
    }
}

/// One slice update of the distance along a line from a point with log density `height`.
#[inline]
pub(super) fn along_line(
    log_density: impl FnMut(f64) -> f64,
    height: f64,
    width: f64,
    rng: &mut Generator,
) -> Result<(f64, f64)> {
    step(log_density, (0.0, height), width, (f64::NEG_INFINITY, f64::INFINITY), rng)
}

/// The set of points whose log density reaches a level, and the current point within it.
struct Level<F> {
    log_density: F,
    level: f64,
    x: f64,
    height: f64,
}

impl<F: FnMut(f64) -> f64> Level<F> {
    #[inline]
    fn holds(&mut self, x: f64) -> bool {
        (self.log_density)(x) >= self.level
    }

    /// Widens the cell that starts at `left` until both ends are outside, or gives up.
    #[inline]
    fn step_out(&mut self, mut left: f64, width: f64) -> Option<(f64, f64)> {
        let mut right = left + width;
        let mut steps = STEPS;
        while self.holds(left) {
            steps = steps.checked_sub(1)?;
            left -= width;
        }
        while self.holds(right) {
            steps = steps.checked_sub(1)?;
            right += width;
        }
        Some((left, right))
    }

    /// Draws from an interval, shrinking it towards the current point after each miss.
    #[inline]
    fn shrink(
        &mut self,
        mut left: f64,
        mut right: f64,
        rng: &mut Generator,
        mut allows: impl FnMut(&mut Self, f64) -> bool,
    ) -> Result<(f64, f64)> {
        for _ in 0..SHRINKS {
            let trial = left + (right - left) * rng.uniform();
            if trial == self.x {
                return Ok((self.x, self.height));
            }
            let height = (self.log_density)(trial);
            if height >= self.level && height < f64::INFINITY && allows(self, trial) {
                return Ok((trial, height));
            }
            if trial < self.x { left = trial } else { right = trial }
        }
        Err(failure::exhausted("slice sampling", SHRINKS))
    }

    /// The move for a slice too long to step across.
    #[cold]
    fn leap(&mut self, origin: f64, width: f64, rng: &mut Generator) -> Result<(f64, f64)> {
        let first = width * f64::from(STEPS);
        let (left, right) = self.double(first, rng)?;
        let (trial, height) = self.shrink(left, right, rng, |level, trial| {
            level.doubles_back(trial, left, right, first)
        })?;
        let cell = trial - (trial - origin).rem_euclid(width);
        Ok(if self.step_out(cell, width).is_none() {
            (trial, height)
        } else {
            (self.x, self.height)
        })
    }

    fn double(&mut self, mut width: f64, rng: &mut Generator) -> Result<(f64, f64)> {
        let mut left = self.x - width * rng.uniform();
        let mut right = left + width;
        let (mut left_holds, mut right_holds) = (self.holds(left), self.holds(right));
        while left_holds || right_holds {
            if rng.uniform() < 0.5 {
                left -= width;
                left_holds = self.holds(left);
            } else {
                right += width;
                right_holds = self.holds(right);
            }
            width *= 2.0;
            if width > 1e305 {
                return Err(failure::improper());
            }
        }
        Ok((left, right))
    }

    /// Whether doubling from `trial` could have given the same interval.
    fn doubles_back(&mut self, trial: f64, mut left: f64, mut right: f64, first: f64) -> bool {
        let mut parted = false;
        let mut width = right - left;
        while width > 1.1 * first {
            width *= 0.5;
            let middle = left + 0.5 * (right - left);
            parted |= (self.x < middle) != (trial < middle);
            if trial < middle {
                right = middle
            } else {
                left = middle
            }
            if parted && !self.holds(left) && !self.holds(right) {
                return false;
            }
        }
        true
    }
}
