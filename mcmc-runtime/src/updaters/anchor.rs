//! A place and a scale from which to lay out a grid or start a search.
//!
//! They come from the support and from warm-up, never from the current value, so a proposal that
//! is built on them needs no reverse move.

use super::target::Probe;
use super::tuning::{Extent, Scale};
use super::{Phase, slice};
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

    /// Whether to make a slice update. Most of warm-up does, to learn the anchor.
    pub fn prefers_slice(&self, phase: Phase, rng: &mut Generator) -> bool {
        matches!(phase, Phase::Warmup { sweep, of } if sweep < of - of / 4)
            || rng.uniform() < SLICE_SHARE
    }

    /// Makes a slice update unless there is a `next` value already, and learns from the result.
    pub fn settle(
        &mut self,
        x: f64,
        next: Option<f64>,
        probe: &mut Probe,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let next = match next {
            Some(next) => next,
            None => slice::tuned_step(x, probe, &mut self.width, phase, rng)?,
        };
        if phase.is_warmup() {
            self.extent.observe(next);
        }
        Ok(next)
    }
}
