//! Small running estimates that updaters tune in warm-up.

use super::failure;
use crate::Result;

/// A running geometric mean of distances. On the log scale one observation corrects a guess that
/// is wrong by any factor, and heavy tails do no harm.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    value: f64,
    seen: u32,
}

impl Scale {
    pub fn new(guess: f64) -> Self {
        Self { value: guess, seen: 0 }
    }

    #[inline]
    pub fn get(self) -> f64 {
        self.value
    }

    pub fn seen(self) -> u32 {
        self.seen
    }

    #[inline]
    pub fn observe(&mut self, distance: f64) {
        if distance > 1e-300 && distance < 1e300 {
            self.seen = self.seen.saturating_add(1);
            let log = self.value.ln();
            self.value = (log + gain(self.seen) * (distance.ln() - log)).exp();
        }
    }
}

/// The weight of the `n`th observation in a mean that weighs each by about its number squared,
/// and so forgets the approach to the posterior.
#[inline]
pub(super) fn gain(n: u32) -> f64 {
    3.0 / (f64::from(n) + 2.0)
}

/// A robust centre and spread of the values that a chain has visited.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    centre: f64,
    spread: Scale,
}

impl Extent {
    /// A normal's sd over the geometric mean of its absolute deviations.
    const SD: f64 = 1.887;

    pub fn new() -> Self {
        Self { centre: f64::NAN, spread: Scale::new(1.0) }
    }

    /// The centre and the spread as an sd, once enough values have been seen.
    pub fn get(self) -> Option<(f64, f64)> {
        (self.spread.seen() >= 10).then_some((self.centre, self.spread.get()))
    }

    pub fn observe(&mut self, x: f64) {
        if self.centre.is_nan() {
            self.centre = x;
            return;
        }
        let deviation = x - self.centre;
        self.spread.observe(Self::SD * deviation.abs());
        let limit = 3.0 * self.spread.get();
        self.centre += gain(self.spread.seen().max(1)) * deviation.clamp(-limit, limit);
    }
}

/// A proposal's scale, steered towards a chosen acceptance rate. The gain falls only when the
/// error changes sign (Kesten's rule), so a scale that is far off moves geometrically.
#[derive(Clone, Copy, Debug)]
pub(super) struct Steered {
    value: f64,
    reversals: u32,
    was_rising: bool,
}

impl Steered {
    pub fn new(guess: f64) -> Self {
        Self { value: guess, reversals: 0, was_rising: false }
    }

    #[inline]
    pub fn get(self) -> f64 {
        self.value
    }

    /// Learns from one proposal's log acceptance ratio. A scale that grows without bound shows
    /// that the density is improper.
    pub fn observe(&mut self, log_ratio: f64, aim: f64) -> Result<()> {
        let error = probability(log_ratio) - aim;
        self.reversals = self.reversals.saturating_add(u32::from((error > 0.0) != self.was_rising));
        self.was_rising = error > 0.0;
        let gain = 3.0 * (f64::from(self.reversals) + 1.0).powf(-0.75);
        self.value = (self.value * (gain * error).exp()).max(1e-300);
        if self.value < 1e100 { Ok(()) } else { Err(failure::improper()) }
    }
}

/// The probability of accepting a proposal with a given log ratio.
#[inline]
pub(super) fn probability(log_ratio: f64) -> f64 {
    if log_ratio.is_nan() { 0.0 } else { log_ratio.min(0.0).exp() }
}

/// Splits warm-up into windows that lengthen geometrically. The last stretch belongs to none, and
/// is left for tuning whatever depends on the final estimate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Windows {
    start: usize,
    length: f64,
    growth: f64,
}

impl Windows {
    pub fn new(first: usize, growth: f64) -> Self {
        Self { start: 0, length: first as f64, growth }
    }

    /// The first sweep that belongs to no window.
    pub fn end(of: usize) -> usize {
        of - of.div_ceil(6)
    }

    /// Whether a window closes with this sweep. It goes by sweeps, not calls, so an updater may be
    /// called any number of times in a sweep.
    pub fn closes(&mut self, sweep: usize, of: usize) -> bool {
        let end = Self::end(of);
        let has_successor = self.start as f64 + self.length * (1.0 + self.growth) <= end as f64;
        let close = if has_successor { self.start + self.length as usize } else { end };
        let closes = self.start < end && sweep + 1 >= close;
        if closes {
            self.start = sweep + 1;
            self.length *= self.growth;
        }
        closes
    }
}
