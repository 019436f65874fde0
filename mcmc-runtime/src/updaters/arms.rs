//! Adaptive rejection Metropolis sampling.
//!
//! Leaves invariant any proper density, and needs only its values. An envelope of secants, which
//! need not cover the density, gives a proposal by rejection sampling, and a Metropolis-Hastings
//! test corrects for the parts left uncovered. That test is valid only because the envelope is
//! built without looking at the current value.
//! Source: Gilks, Best and Tan (1995), "Adaptive rejection Metropolis sampling within Gibbs
//! sampling", Applied Statistics 44.
//!
//! An envelope with exponential tails would leave the chain stuck in a heavy tail or at a pole, so
//! a random share of the updates are slice updates.

use super::hull::{Cover, Hull, Point, WIDE_GAP};
use super::target::Probe;
use super::tuning::{Extent, Scale, gain};
use super::{Density, Phase, Tally, Updater, failure, slice};
use crate::{Generator, Result};

/// How many points are laid evenly across a range at the start.
const FIRST_POINTS: u32 = 5;
/// Every rejection loop is curtailed here at the latest.
const MOST_REJECTIONS: u32 = 200;
const LEAST_SLICE_SHARE: f64 = 1.0 / 32.0;
/// Points of density zero are drawn this far below the highest point.
const FLOOR: f64 = 30.0;

/// Adaptive rejection Metropolis sampling, for a density that need not be log-concave.
#[derive(Clone, Debug)]
pub struct Arms {
    extent: Extent,
    width: Scale,
    /// The share of proposals refused in warm-up, and how many it rests on.
    refused: (f32, u32),
    rejections: u32,
    tally: Tally,
}

impl Arms {
    /// An updater whose first points come from the support and from warm-up.
    pub fn new() -> Self {
        Self {
            extent: Extent::new(),
            width: Scale::new(1.0),
            refused: (0.0, 0),
            rejections: MOST_REJECTIONS,
            tally: Tally::default(),
        }
    }

    /// Stops the rejection loop at this many rejections (at least 1, and at most 200), and puts the
    /// last point rejected to the Metropolis-Hastings test.
    #[must_use]
    pub fn curtailed(mut self, rejections: usize) -> Self {
        self.rejections = rejections.clamp(1, MOST_REJECTIONS as usize) as u32;
        self
    }

    /// The first points, unless the density is zero at all of them.
    fn first_hull(&self, probe: &mut Probe) -> Result<Option<Hull>> {
        let (lower, upper) = (probe.lower, probe.upper);
        let bounded = (upper - lower).is_finite();
        let tuned = self.extent.get().map(|(centre, sd)| (centre - 2.5 * sd, centre + 2.5 * sd));
        let (from, to) = match tuned {
            Some((from, to)) if from < upper && to > lower => (from.max(lower), to.min(upper)),
            _ if bounded => (lower, upper),
            _ if lower.is_finite() => (lower, lower + 5.0),
            _ if upper.is_finite() => (upper - 5.0, upper),
            _ => (-2.5, 2.5),
        };
        let mut hull = Hull::new(lower, upper);
        for x in evenly(from, to) {
            add(&mut hull, probe, x)?;
        }
        if bounded {
            // Warm-up may have seen only one of several modes.
            for x in evenly(lower, upper).filter(|x| !(from..=to).contains(x)) {
                add(&mut hull, probe, x)?;
            }
        }
        if hull.points().len() < 3 || hull.highest() == f64::NEG_INFINITY {
            return Ok(None);
        }
        enclose(&mut hull, probe, 0.25 * (to - from))?;
        Ok(Some(hull))
    }

    /// A proposal and the log of its acceptance ratio, unless no envelope could be built.
    fn propose(
        &self,
        x: f64,
        probe: &mut Probe,
        rng: &mut Generator,
    ) -> Result<Option<(f64, f64)>> {
        let Some(mut hull) = self.first_hull(probe)? else { return Ok(None) };
        let mut cover = Cover::new();
        for rejections in 1..=self.rejections {
            if !build(&hull, &mut cover) {
                break;
            }
            let (trial, ceiling) = cover.draw(rng);
            let height = probe.at(trial);
            let excess = height - ceiling;
            let passed = rng.accepts(excess);
            if passed || rejections == self.rejections {
                let current = probe.at_current(x)? - cover.at(x);
                return Ok(Some((trial, log_weight(excess, passed) - log_weight(current, passed))));
            }
            let (left, right) = hull.around(trial);
            hull.insert(Point { x: trial, height, slope: 0.0 });
            if excess < -WIDE_GAP {
                add(&mut hull, probe, 0.5 * left + 0.5 * right)?;
            }
        }
        Ok(None)
    }
}

impl Default for Arms {
    fn default() -> Self {
        Self::new()
    }
}

impl Updater for Arms {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let mut probe = Probe::new(target);
        probe.check_inside(x)?;
        let slice_share = (2.0 * f64::from(self.refused.0)).clamp(LEAST_SLICE_SHARE, 0.5);
        let proposal =
            if rng.uniform() < slice_share { None } else { self.propose(x, &mut probe, rng)? };
        let next = match proposal {
            Some((trial, log_ratio)) => {
                let accepted = rng.accepts(log_ratio);
                self.tally.count_proposal(phase, accepted);
                if phase.is_warmup() {
                    let (share, seen) = &mut self.refused;
                    *seen = seen.saturating_add(1);
                    *share += gain(*seen) as f32 * (f32::from(!accepted) - *share);
                }
                if accepted { trial } else { x }
            }
            None => slice::tuned_step(x, &mut probe, &mut self.width, phase, rng)?,
        };
        if phase.is_warmup() {
            self.extent.observe(next);
        }
        self.tally.count_update(phase, probe.evaluations);
        Ok(next)
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

/// The log of density over proposal, at a point whose log density exceeds the envelope's by
/// `excess`. A point that passed the rejection step comes from min(density, envelope), and one
/// that failed it from envelope - min(density, envelope).
fn log_weight(excess: f64, passed: bool) -> f64 {
    if passed { excess.max(0.0) } else { excess - (-excess.min(0.0).exp_m1()).ln() }
}

fn evenly(from: f64, to: f64) -> impl Iterator<Item = f64> {
    let step = (to - from) / f64::from(FIRST_POINTS);
    (0..FIRST_POINTS).map(move |k| from + (f64::from(k) + 0.5) * step)
}

fn add(hull: &mut Hull, probe: &mut Probe, x: f64) -> Result<()> {
    if hull.lower < x && x < hull.upper {
        let height = probe.at(x);
        if height == f64::INFINITY {
            return Err(failure::infinite(x));
        }
        hull.insert(Point { x, height, slope: 0.0 });
    }
    Ok(())
}

/// Steps outwards until the density falls towards each bound that is not close by.
fn enclose(hull: &mut Hull, probe: &mut Probe, mut step: f64) -> Result<()> {
    let falls = |inner: Point, outer: Point| {
        outer.height == f64::NEG_INFINITY || outer.height < inner.height - 0.1
    };
    while step < 1e300 {
        let points = hull.points();
        let (first, last) = (points[0], points[points.len() - 1]);
        if !falls(points[1], first) && first.x - step > hull.lower {
            add(hull, probe, first.x - step)?;
        } else if !falls(points[points.len() - 2], last) && last.x + step < hull.upper {
            add(hull, probe, last.x + step)?;
        } else {
            return Ok(());
        }
        step *= 3.0;
    }
    Err(failure::improper())
}

/// Builds the envelope, and says whether it can be drawn from.
fn build(hull: &Hull, cover: &mut Cover) -> bool {
    let points = hull.points();
    let least_rate = 1.0 / (points[points.len() - 1].x - points[0].x);
    let top = hull.highest();
    let is_lost = |point: &Point| point.height < top - 1e100;
    if points.iter().any(is_lost) {
        // The density may be positive again further on, so these points cannot serve as bounds.
        let mut floored = hull.clone();
        for point in floored.points_mut().iter_mut().filter(|point| is_lost(point)) {
            point.height = top - FLOOR;
        }
        floored.cover_with_secants(cover, least_rate);
    } else {
        hull.cover_with_secants(cover, least_rate);
    }
    cover.weigh()
}
