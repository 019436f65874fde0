//! Small running estimates that scalar updaters tune in warm-up.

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
