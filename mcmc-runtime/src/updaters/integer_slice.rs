//! Slice sampling for an integer.
//!
//! Leaves invariant any proper distribution on the integers, and needs only its log weights. The
//! integer is the floor of a real number whose density is a staircase, and that number is slice
//! sampled. Source: Neal (2003), "Slice sampling", Annals of Statistics 31.

use super::slice::{self, WIDTH_PER_JUMP};
use super::target::{Probe, nan_as_zero};
use super::tuning::Scale;
use super::{Density, Phase, Tally, Updater, failure};
use crate::{Generator, Result};

/// Steps are at least this wide, so that a single value of probability zero is no barrier.
const LEAST_WIDTH: f64 = 3.0;
/// How many log weights are remembered within an update.
const REMEMBERED: usize = 8;

/// Slice sampling for an integer, whose support may be unbounded.
#[derive(Clone, Debug)]
pub struct IntegerSlice {
    width: Scale,
    tally: Tally,
}

impl IntegerSlice {
    /// A slice sampler whose width is tuned in warm-up.
    pub fn new() -> Self {
        Self { width: Scale::new(LEAST_WIDTH), tally: Tally::default() }
    }
}

impl Default for IntegerSlice {
    fn default() -> Self {
        Self::new()
    }
}

impl Updater for IntegerSlice {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let mut probe = Probe::new(target);
        let height = probe.at_current(x)?;
        if x.fract() != 0.0 {
            return Err(failure::setting(format!(
                "the current value {x} is not an integer; use `slice` for a real number"
            )));
        }
        // Measuring from `x` keeps the fraction exact however large `x` is.
        let (lower, upper) = (probe.lower.ceil() - x, probe.upper.floor() + 1.0 - x);
        let mut known = [(0.0, height); REMEMBERED];
        let staircase = |offset: f64| {
            if offset < lower || offset >= upper {
                return f64::NEG_INFINITY;
            }
            let stair = offset.floor();
            let slot = &mut known[stair as i64 as usize % REMEMBERED];
            if slot.0 != stair {
                probe.evaluations += 1;
                *slot = (stair, nan_as_zero(probe.target.log_density(x + stair)));
            }
            slot.1
        };
        let start = rng.uniform();
        let width = self.width.get().max(LEAST_WIDTH);
        let (end, _) = slice::step(staircase, (start, height), width, (lower, upper), rng)?;
        if phase.is_warmup() {
            self.width.observe(WIDTH_PER_JUMP * (end - start).abs());
        }
        self.tally.count_update(phase, probe.evaluations);
        Ok(x + end.floor())
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}
