//! Whether the chains agree and hold enough information, and how they fail if they do not.

use crate::Trace;
use crate::diagnostics::between_chains::f_quantile;
use crate::diagnostics::moments::{mean, variance, varies};
use crate::diagnostics::ranks::Ordered;

/// Shorter chains have no effective sample size.
pub(super) const FEWEST_DRAWS: usize = 6;
/// The ESS that Vehtari and others (2021) ask for.
pub(super) const ENOUGH: f64 = 400.0;
/// The chance that R-hat warns about any quantity of a converged fit.
const FALSE_ALARM: f64 = 0.001;

/// The traces that fail, the worst first. None is in both lists.
pub(super) struct Mixing<'a> {
    pub(super) unconverged: Vec<&'a Trace>,
    pub(super) scarce: Vec<&'a Trace>,
}

impl<'a> Mixing<'a> {
    pub(super) fn of(traces: &[&'a Trace]) -> Self {
        let count = traces.len() as f64;
        let halves = 2.0 * traces.first().map_or(1, |trace| trace.chain_count()) as f64;
        // For converged chains, R-hat squared is about 1 + F * halves / ESS. Each trace has two
        // chances to fail, in location and in scale.
        let chance = FALSE_ALARM / (2.0 * count.max(1.0));
        let excess = halves * f_quantile(1.0 - chance, halves - 1.0, f64::INFINITY);
        let limit = |trace| (1.0 + excess / least_ess(trace).max(ENOUGH)).sqrt().clamp(1.01, 1.1);
        // An estimated ESS errs by about a tenth, so the least of many falls short by chance.
        let enough = ENOUGH * (-0.1 * (2.0 * (count / 10.0).max(1.0).ln()).sqrt()).exp();

        let (mut unconverged, mut scarce): (Vec<_>, Vec<_>) = traces
            .iter()
            .copied()
            .filter(|trace| !is_settled(trace, enough))
            .partition(|trace| trace.rhat() > limit(trace));
        scarce.retain(|trace| least_ess(trace) < enough);
        unconverged.sort_by(|a, b| b.rhat().total_cmp(&a.rhat()));
        scarce.sort_by(|a, b| least_ess(a).total_cmp(&least_ess(b)));
        Self { unconverged, scarce }
    }
}

pub(super) fn least_ess(trace: &Trace) -> f64 {
    trace.ess_bulk().min(trace.ess_tail())
}

/// Whether a discrete quantity so seldom leaves one value that a small ESS does no harm: the chance
/// that it does is known as closely as an ESS of `enough` would give a 5% tail.
fn is_settled(trace: &Trace, enough: f64) -> bool {
    if !trace.is_discrete() {
        return false;
    }
    let usual = trace.median();
    let rare = trace.probability(|value| value != usual);
    rare < 0.05 && rare * (1.0 - rare) / least_ess(trace) < 0.05 * 0.95 / enough
}

/// Whether two chains each mix well on their own, yet barely overlap.
pub(super) fn has_separate_modes(trace: &Trace) -> bool {
    let is_steady = |chain: &&[f64]| {
        !varies(chain) || Trace::from_flat(String::new(), 1, chain.to_vec()).ess_mean() > 25.0
    };
    let (tops, bottoms): (Vec<_>, Vec<_>) = (trace.chains().filter(is_steady))
        .map(|chain| (mean(chain), 1.5 * variance(chain).sqrt()))
        .map(|(centre, reach)| (centre + reach, centre - reach))
        .unzip();
    tops.iter().any(|top| bottoms.iter().any(|bottom| top < bottom))
}

/// Whether the chains move like a random walk, whose squared distance grows with the lag.
///
/// Sixteen times the lag gives sixteen times the squared distance for a walk, and the same
/// distance for a chain that has forgotten its past. Ranks let a walk on any scale be seen.
pub(super) fn drifts(trace: &Trace) -> bool {
    let length = trace.draws_per_chain() / 2 * 2;
    let lag = length / 128;
    if lag == 0 || trace.is_discrete() || trace.rhat() < 1.1 {
        return false;
    }
    let scores = Ordered::new(trace.values(), trace.draws_per_chain()).normal_scores();
    // The median is blind to a rare jump between modes, which is no drift.
    let distance = |lag: usize| {
        let steps = |chain: &[f64]| -> Vec<f64> {
            chain.iter().zip(&chain[lag..]).map(|(from, to)| (to - from).powi(2)).collect()
        };
        let mut steps: Vec<_> = scores.chunks_exact(length).flat_map(steps).collect();
        crate::diagnostics::moments::quantile(&mut steps, 0.5)
    };
    distance(16 * lag) > 6.0 * distance(lag)
}
