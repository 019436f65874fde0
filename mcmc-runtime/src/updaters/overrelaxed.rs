//! Overrelaxation: a move to the far side of the conditional, which keeps a Gibbs sampler going
//! one way along a ridge instead of wandering.
//!
//! Adler's form needs a normal density, whose mean and sd it finds from three values. The ordered
//! form leaves invariant any proper density: it ranks the current value among several others, and
//! moves to the opposite rank. Those need only be exchangeable with the current value, so they are
//! slice updates from a point that is itself one slice update away.
//! Sources: Adler (1981), "Over-relaxation method for the Monte Carlo evaluation of the partition
//! function for multiquadratic actions", Physical Review D 23; Neal (1998), "Suppressing random
//! walks in Markov chain Monte Carlo using ordered overrelaxation", Learning in Graphical Models.

use super::anchor::Anchor;
use super::slice::{self, WIDTH_PER_JUMP};
use super::target::Probe;
use super::{Density, Phase, Tally, Updater, failure};
use crate::{Generator, Result};

const MOST_DRAWS: usize = 63;

/// Overrelaxed updates for a real number.
#[derive(Clone, Debug)]
pub struct Overrelaxed {
    anchor: Anchor,
    /// Adler's correlation between one value and the next, unless that form is ruled out.
    correlation: Option<f64>,
    /// The ordered form's number of draws, unless that form is ruled out.
    draws: Option<usize>,
    tally: Tally,
}

impl Overrelaxed {
    /// Adler's form with correlation -0.85 where the density is normal, and otherwise the ordered
    /// form with 11 draws.
    pub fn new() -> Self {
        Self {
            anchor: Anchor::new(),
            correlation: Some(-0.85),
            draws: Some(11),
            tally: Tally::default(),
        }
    }

    /// Adler's form, with a correlation above -1 and at most 0. Any density but a normal is an
    /// error.
    pub fn adler(correlation: f64) -> Result<Self> {
        if !(correlation > -1.0 && correlation <= 0.0) {
            return Err(failure::setting(format!(
                "overrelaxation cannot have correlation {correlation}; give one above -1 and at most 0"
            )));
        }
        Ok(Self { correlation: Some(correlation), draws: None, ..Self::new() })
    }

    /// The ordered form, with 1 to 63 draws. More draws overrelax more strongly.
    pub fn ordered(draws: usize) -> Result<Self> {
        if !(1..=MOST_DRAWS).contains(&draws) {
            return Err(failure::setting(format!(
                "ordered overrelaxation cannot make {draws} draws; give from 1 to {MOST_DRAWS}"
            )));
        }
        Ok(Self { correlation: None, draws: Some(draws), ..Self::new() })
    }

    /// Adler's move, unless the density shows that it is not normal. In case it does so only here
    /// or at the new point, the move is put to a Metropolis-Hastings test.
    fn reflect(
        &mut self,
        (x, height): (f64, f64),
        probe: &mut Probe,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<Option<f64>> {
        let Some(correlation) = self.correlation else { return Ok(None) };
        let Some((mean, sd)) = fit_normal(self.anchor.place(probe), probe) else { return Ok(None) };
        let from = (x - mean) / sd;
        let to = correlation * from + (1.0 - correlation * correlation).sqrt() * rng.normal();
        let trial = mean + sd * to;
        let log_ratio = probe.at(trial) - height + 0.5 * (to * to - from * from);
        if self.draws.is_none() && log_ratio.abs() > 1e-3 * (1.0 + from * from) {
            return Err(failure::not_normal());
        }
        Ok(Some(self.tally.decide(x, (trial, log_ratio), phase, rng)))
    }

    fn reverse_rank(
        &mut self,
        current: (f64, f64),
        probe: &mut Probe,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let draws = self.draws.ok_or_else(failure::not_normal)?;
        let (width, support) = (self.anchor.width.get(), (probe.lower, probe.upper));
        let hub = slice::step(|x| probe.at(x), current, width, support, rng)?;
        if phase.is_warmup() {
            self.anchor.width.observe(WIDTH_PER_JUMP * (hub.0 - current.0).abs());
        }
        let values = &mut [current.0; MOST_DRAWS + 1][..=draws];
        for value in &mut values[1..] {
            *value = slice::step(|x| probe.at(x), hub, width, support, rng)?.0;
        }
        values.sort_unstable_by(f64::total_cmp);
        let below = values.partition_point(|&value| value < current.0);
        let ties = values[below..].partition_point(|&value| value == current.0);
        Ok(values[draws - below - rng.below(ties)])
    }
}

impl Default for Overrelaxed {
    fn default() -> Self {
        Self::new()
    }
}

impl Updater for Overrelaxed {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let mut probe = Probe::new(target);
        let current = (x, probe.at_current(x)?);
        let next = match self.reflect(current, &mut probe, phase, rng)? {
            Some(next) => next,
            None => self.reverse_rank(current, &mut probe, phase, rng)?,
        };
        self.anchor.learn(next, phase);
        self.tally.count_update(phase, probe.evaluations);
        Ok(next)
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// The mean and sd of the density, if four of its values lie on a normal's. The points move until
/// they span the bulk, where rounding matters least.
fn fit_normal((mut centre, mut step): (f64, f64), probe: &mut Probe) -> Option<(f64, f64)> {
    if probe.lower.is_finite() || probe.upper.is_finite() {
        return None;
    }
    for _ in 0..20 {
        let [left, middle, right] = [-1.0, 0.0, 1.0].map(|k| probe.at(centre + k * step));
        let (slope, bend) = (0.5 * (right - left), 2.0 * middle - left - right);
        if bend.abs() < 1e-8 * (1.0 + middle.abs()) && step < 1e100 {
            step *= 1e3;
            continue;
        }
        let miss = probe.at(centre + 2.5 * step) - (middle + 2.5 * slope - 3.125 * bend);
        let size = left.abs() + middle.abs() + right.abs();
        if !(bend > 0.0 && size.is_finite() && miss.abs() < 1e-6 * bend + 1e-12 * size) {
            return None;
        }
        let (mean, sd) = (centre + step * slope / bend, step / bend.sqrt());
        if (0.01..100.0).contains(&bend) && (mean - centre).abs() < 30.0 * sd {
            return Some((mean, sd));
        }
        (centre, step) = (mean, sd);
    }
    None
}
