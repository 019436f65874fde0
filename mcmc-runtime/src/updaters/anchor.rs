//! A place and a scale from which to lay out a grid or start a search.
//!
//! They come from the support and from warm-up, never from the current value, so a proposal that
//! is built on them needs no reverse move.

use super::target::Probe;
use super::tuning::{Extent, Scale};
use super::{Density, Phase, Tally, slice};
use crate::{Generator, Result};

/// The share of updates that are slice updates, which free a chain that a proposal has missed.
const SLICE_SHARE: f64 = 1.0 / 32.0;

#[derive(Clone, Debug)]
pub(super) struct Anchor {
    extent: Extent,
    pub width: Scale,
}

impl Anchor {
    pub fn new() -> Self {
        Self { extent: Extent::new(), width: Scale::new(1.0) }
    }

    /// A centre inside the support, and an sd.
    pub fn place(&self, &Probe { lower, upper, .. }: &Probe) -> (f64, f64) {
        match self.extent.get() {
            Some((centre, sd)) if lower < centre && centre < upper => (centre, sd),
            _ if (upper - lower).is_finite() => (0.5 * lower + 0.5 * upper, 0.3 * (upper - lower)),
            _ if lower.is_finite() => (lower + 1.0, 1.0),
            _ if upper.is_finite() => (upper - 1.0, 1.0),
            _ => (0.0, 1.0),
        }
    }

    /// One update by an independence proposal, or by a slice where there is none. Given a centre
    /// and an sd, `propose` gives a trial and its log acceptance ratio.
    #[inline]
    pub fn update(
        &mut self,
        (x, target): (f64, &mut dyn Density),
        tally: &mut Tally,
        phase: Phase,
        rng: &mut Generator,
        propose: impl FnOnce((f64, f64), &mut Probe, &mut Generator) -> Result<Option<(f64, f64)>>,
    ) -> Result<f64> {
        let mut probe = Probe::new(target);
        let proposal = match prefers_slice(phase, rng) {
            true => None,
            false => propose(self.place(&probe), &mut probe, rng)?,
        };
        let next = match proposal {
            Some(proposal) => tally.decide(x, proposal, phase, rng),
            None => slice::tuned_step(x, &mut probe, &mut self.width, phase, rng)?,
        };
        self.learn(next, phase);
        tally.count_update(phase, probe.evaluations);
        Ok(next)
    }

    /// Takes in the chain's new value, in warm-up.
    pub fn learn(&mut self, x: f64, phase: Phase) {
        if phase.is_warmup() {
            self.extent.observe(x);
        }
    }
}

/// Whether to make a slice update. Most of warm-up does, to learn the anchor.
fn prefers_slice(phase: Phase, rng: &mut Generator) -> bool {
    matches!(phase, Phase::Warmup { sweep, of } if sweep < of - of / 4)
        || rng.uniform() < SLICE_SHARE
}
