//! Ridges: directions in which the data say nothing.
//!
//! A strong correlation alone does not show one, since a regression on raw covariates has those
//! too. What shows it is that the priors are all that keeps the draws from sliding further. Where
//! the priors are flat or not known, only an extreme correlation counts, or a strong one between
//! chains that wander.

use nalgebra::DMatrix;

use crate::Trace;
use crate::diagnostics::correlation::{Correlations, is_monotone, spread_over_arrays};
use crate::draws::{LOG_POSTERIOR, Role};

const MOST_TRACES: usize = 200;
const MOST_DRAWS: usize = 2000;
/// On a ridge, knowing the other unknowns cuts the variance of one by at least this factor.
const LEAST_INFLATION: f64 = 50.0;

/// The unknowns that lie on a ridge.
pub(super) fn find<'a>(traces: &[&'a Trace]) -> Vec<&'a Trace> {
    let select = |wanted: fn(Role) -> bool| {
        let eligible = |trace: &&Trace| {
            wanted(trace.role()) && !trace.is_discrete() && trace.name() != LOG_POSTERIOR
        };
        spread_over_arrays(
            &traces.iter().copied().filter(eligible).collect::<Vec<_>>(),
            MOST_TRACES,
        )
    };
    let mut found = held_by_priors(&select(|role| role.prior_sd().is_some()));
    for trace in tied_in_pairs(&select(|role| role != Role::Derived)) {
        if found.iter().all(|known| known.name() != trace.name()) {
            found.push(trace);
        }
    }
    found
}

fn held_by_priors<'a>(traces: &[&'a Trace]) -> Vec<&'a Trace> {
    let size = traces.len();
    if size < 2 || traces[0].values().len() < 5 * size.max(10) {
        return Vec::new();
    }
    let correlations = Correlations::new(traces.iter().copied(), MOST_DRAWS).matrix();
    let steadied = &correlations + DMatrix::identity(size, size) * 1e-9;
    let Some(inverse) = steadied.cholesky().map(|factor| factor.inverse()) else {
        return Vec::new();
    };
    let tied: Vec<_> = (0..size).filter(|&i| inverse[(i, i)] > LEAST_INFLATION).collect();
    // When unknown i moves by one sd, unknown j follows by r[i, j] of its own. The posterior's
    // curvature along that line is one, and this is the part of it that the priors supply.
    let prior_share = |i: usize| -> f64 {
        let step = |j: usize| correlations[(i, j)] * traces[j].sd();
        let prior_sd = |j: usize| traces[j].role().prior_sd().unwrap_or(f64::INFINITY);
        tied.iter().map(|&j| (step(j) / prior_sd(j)).powi(2)).sum()
    };
    let on_ridge: Vec<_> = tied.iter().filter(|&&i| prior_share(i) > 0.6).collect();
    if on_ridge.len() < 2 { Vec::new() } else { on_ridge.iter().map(|&&i| traces[i]).collect() }
}

fn tied_in_pairs<'a>(traces: &[&'a Trace]) -> Vec<&'a Trace> {
    let mut found = vec![false; traces.len()];
    let pairs = Correlations::new(traces.iter().copied(), MOST_DRAWS).strongest(0.99);
    for (i, j, correlation) in pairs.into_iter().take(MOST_TRACES) {
        let pair = [traces[i], traces[j]];
        let unspecified = pair[0].role() == Role::Unspecified;
        let wander = pair.iter().all(|trace| super::mixing::drifts(trace));
        // Neighbouring fitted values move together, and are no ridge.
        let neighbours =
            unspecified && correlation > 0.0 && pair[0].variable() == pair[1].variable();
        let suspect = wander || (unspecified && correlation.abs() > 0.9999);
        if suspect && !neighbours && !is_monotone(pair[0], pair[1]) {
            (found[i], found[j]) = (true, true);
        }
    }
    traces.iter().zip(found).filter_map(|(&trace, found)| found.then_some(trace)).collect()
}
