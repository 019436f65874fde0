//! The ratio of uniforms, in a box that is searched for.
//!
//! If `(u, v)` is uniform on the region where `u^2 <= f(mode + v / u)`, then `mode + v / u` has
//! density `f`. It needs the density's values, and tails no heavier than a Cauchy's.
//! Source: Kinderman and Monahan (1977), "Computer generation of random variables using the ratio
//! of uniform deviates", ACM Transactions on Mathematical Software 3.
//!
//! A search may miss part of the region, as with a second mode. So the draw is put to a
//! Metropolis-Hastings test, which it always passes if the box holds the whole region, and which
//! leaves the density invariant if not. The search never looks at the current value.

use super::anchor::Anchor;
use super::target::Probe;
use super::{Density, Phase, Tally, Updater, failure};
use crate::{Generator, Result};

/// How far the log of each side is moved out, to allow for a rough search.
const MARGIN: f64 = 0.05;
/// After so many refusals the box is a poor one, and a slice update is made instead.
const TRIES: usize = 100;

/// Ratio-of-uniforms sampling for a real number.
#[derive(Clone, Debug)]
pub struct RatioOfUniforms {
    anchor: Anchor,
    tally: Tally,
}

impl RatioOfUniforms {
    /// An updater that searches for its box from a place that warm-up tunes.
    pub fn new() -> Self {
        Self { anchor: Anchor::new(), tally: Tally::default() }
    }
}

impl Default for RatioOfUniforms {
    fn default() -> Self {
        Self::new()
    }
}

impl Updater for RatioOfUniforms {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        self.anchor.update((x, target), &mut self.tally, phase, rng, |place, probe, rng| {
            propose(x, place, probe, rng)
        })
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// A proposal and its log acceptance ratio, unless no useful box was found.
fn propose(
    x: f64,
    place: (f64, f64),
    probe: &mut Probe,
    rng: &mut Generator,
) -> Result<Option<(f64, f64)>> {
    let Some(bounds) = Bounds::search(place, probe)? else {
        return Ok(None);
    };
    for _ in 0..TRIES {
        let u = rng.uniform();
        let trial = bounds.mode + (bounds.left + (bounds.right - bounds.left) * rng.uniform()) / u;
        let height = probe.at(trial);
        if 2.0 * u.ln() <= height - bounds.top {
            let log_ratio = bounds.excess(trial, height) - bounds.excess(x, probe.at_current(x)?);
            return Ok(Some((trial, log_ratio)));
        }
    }
    Ok(None)
}

/// The box `0 < u < 1` and `left < v < right`, for the density divided by `exp(top)`.
struct Bounds {
    mode: f64,
    top: f64,
    left: f64,
    right: f64,
}

impl Bounds {
    fn search((centre, sd): (f64, f64), probe: &mut Probe) -> Result<Option<Self>> {
        let (mode, top) = maximise(|x| probe.at(x), centre, sd);
        if !top.is_finite() {
            return Ok(None);
        }
        let top = top + 2.0 * MARGIN;
        let rooms = [(-1.0, mode - probe.lower), (1.0, probe.upper - mode)];
        let [left, right] = rooms.map(|(side, room)| {
            let log_v = |log: f64| log + 0.5 * (probe.at(mode + side * log.exp()) - top);
            let (_, log_v) = maximise(log_v, (1.4 * sd).min(0.5 * room).ln(), 0.7);
            side * (log_v + 2.0 * MARGIN).exp()
        });
        if right - left > 1e20 * sd && (probe.upper - probe.lower).is_infinite() {
            return Err(failure::no_box());
        }
        Ok((left < right && (right - left).is_finite()).then_some(Self { mode, top, left, right }))
    }

    /// How far a log density lies above the part of the region that the box holds.
    fn excess(&self, x: f64, height: f64) -> f64 {
        let side = if x < self.mode { self.left } else { self.right };
        let log_u = (side / (x - self.mode)).abs().ln().min(0.0);
        (height - self.top - 2.0 * log_u).max(0.0)
    }
}

/// A rough local maximum and its value: it strides uphill, then halves the stride a few times.
fn maximise(mut function: impl FnMut(f64) -> f64, mut x: f64, mut stride: f64) -> (f64, f64) {
    let mut best = function(x);
    let mut halvings = 0;
    for _ in 0..200 {
        let ahead = function(x + stride);
        if ahead > best + 1e-3 {
            (x, best) = (x + stride, ahead);
            stride *= if halvings < 2 { 2.0 } else { 1.0 };
        } else if halvings == 6 {
            break;
        } else {
            // Turning round, and halving on every second turn, tries both sides at each stride.
            stride *= if halvings % 2 == 0 { -1.0 } else { -0.5 };
            halvings += 1;
        }
    }
    (x, best)
}
