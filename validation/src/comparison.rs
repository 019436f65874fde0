//! Whether two runs on the same data found the same posterior.

use std::fmt;

use mcmc::{Draws, Trace};

/// Below this, a Monte Carlo error is itself too uncertain to set a tolerance.
const LEAST_ESS: f64 = 200.0;

/// How far a statistic is from where it should be.
#[derive(Clone, Debug)]
pub struct Gap {
    /// What was measured.
    pub statistic: String,
    /// The distance, in standard errors.
    pub z: f64,
}

impl Gap {
    /// The widest gap. A NaN is the widest of all.
    pub fn widest(gaps: impl IntoIterator<Item = Self>) -> Option<Self> {
        gaps.into_iter().max_by(|a, b| a.z.abs().total_cmp(&b.z.abs()))
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} is off by {:.1} standard errors", self.statistic, self.z)
    }
}

/// The gaps in location and in spread for each element that both runs estimate well enough.
pub fn compare(first: &Draws, second: &Draws) -> Vec<Gap> {
    let stored = first.traces().iter().filter(|trace| trace.is_stored());
    let pairs = stored.filter_map(|trace| Some([trace, second.get(trace.name())?]));
    pairs.filter(|pair| pair[1].is_stored()).flat_map(gaps).collect()
}

/// Both statistics are bounded, so that heavy tails cannot spoil their standard errors.
fn gaps(pair: [&Trace; 2]) -> Vec<Gap> {
    let (lower, upper) = pair[0].interval(0.9);
    if lower == upper {
        // A discrete unknown that rarely moves has no normal approximation.
        return Vec::new();
    }
    // Off centre, so that the two values of an indicator differ in spread.
    let (centre, scale) = (0.55 * lower + 0.45 * upper, (upper - lower) / 2.0);
    let statistics = [("location", 1), ("spread", 2)].into_iter().filter_map(|(what, power)| {
        let [a, b] = pair.map(|it| it.map(what, |x| ((x - centre) / scale).tanh().powi(power)));
        let errors = [&a, &b].map(Trace::mcse_mean);
        let mixed = |trace: &Trace, error: f64| (trace.sd() / error).powi(2) >= LEAST_ESS;
        (mixed(&a, errors[0]) && mixed(&b, errors[1])).then(|| Gap {
            statistic: format!("{what} of {}", pair[0].name()),
            z: (a.mean() - b.mean()) / errors[0].hypot(errors[1]),
        })
    });
    statistics.collect()
}
