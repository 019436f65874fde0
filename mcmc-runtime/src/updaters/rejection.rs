//! Plain rejection sampling, with a squeeze.
//!
//! Makes an exact, independent draw. It needs an envelope that is nowhere below the density and
//! can be drawn from. A squeeze that is nowhere above the density saves evaluations. A breach of
//! either, among the points evaluated, is an error.
//! Source: Devroye (1986), "Non-Uniform Random Variate Generation".

use std::fmt;

use super::target::Probe;
use super::{Density, Phase, Tally, Updater, failure};
use crate::{Generator, Result};

const TRIES: usize = 1_000_000;

/// Rejection sampling from the caller's envelope.
#[derive(Clone)]
pub struct Rejection<D, E, S = fn(f64) -> f64> {
    draw: D,
    log_envelope: E,
    log_squeeze: S,
    tally: Tally,
}

impl<D, E> Rejection<D, E>
where
    D: FnMut(&mut Generator) -> f64 + Send,
    E: FnMut(f64) -> f64 + Send,
{
    /// A sampler whose candidates come from `draw`, with density in proportion to the envelope.
    /// The envelope's log must be at least the target's log density, constants included.
    pub fn new(draw: D, log_envelope: E) -> Self {
        Self { draw, log_envelope, log_squeeze: |_| f64::NEG_INFINITY, tally: Tally::default() }
    }

    /// Adds a cheap function that is at most the target's log density.
    #[must_use]
    pub fn with_squeeze<S: FnMut(f64) -> f64 + Send>(self, log_squeeze: S) -> Rejection<D, E, S> {
        let Self { draw, log_envelope, tally, .. } = self;
        Rejection { draw, log_envelope, log_squeeze, tally }
    }
}

impl<D, E, S> Updater for Rejection<D, E, S>
where
    D: FnMut(&mut Generator) -> f64 + Send,
    E: FnMut(f64) -> f64 + Send,
    S: FnMut(f64) -> f64 + Send,
{
    fn update(
        &mut self,
        _: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let mut probe = Probe::new(target);
        for _ in 0..TRIES {
            let x = (self.draw)(rng);
            if probe.check_inside(x).is_err() {
                continue;
            }
            let (floor, ceiling) = ((self.log_squeeze)(x), (self.log_envelope)(x));
            let level = ceiling - rng.exponential();
            let height = if level <= floor { floor } else { probe.at(x) };
            let rounding = 1e-9 * (1.0 + ceiling.abs());
            if !ceiling.is_finite() || height > ceiling + rounding || floor > height + rounding {
                return Err(failure::breach(x, floor, height, ceiling));
            }
            if level <= height {
                self.tally.count_update(phase, probe.evaluations);
                return Ok(x);
            }
        }
        Err(failure::loose_envelope(TRIES))
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

impl<D, E, S> fmt::Debug for Rejection<D, E, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rejection").field("tally", &self.tally).finish_non_exhaustive()
    }
}
