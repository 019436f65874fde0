//! Ridges, as far as draws alone can show them.
//!
//! A regression on raw covariates has strong correlations and no ridge. So only an extreme
//! correlation counts, or a strong one between chains that wander. A fit asks its model instead.

use crate::Trace;
use crate::diagnostics::correlation::{Correlations, is_monotone, spread_over_arrays};

const MOST_TRACES: usize = 200;
const MOST_DRAWS: usize = 2000;

/// The names of the unknowns that seem to lie on a ridge.
pub(super) fn find(traces: &[&Trace]) -> Vec<String> {
    let reals: Vec<_> = traces.iter().copied().filter(|trace| trace.is_real_unknown()).collect();
    let traces = spread_over_arrays(&reals, |trace| trace.variable(), MOST_TRACES);
    let mut found = vec![false; traces.len()];
    let pairs = Correlations::new(traces.iter().copied(), MOST_DRAWS).strongest(0.99);
    for (i, j, correlation) in pairs.into_iter().take(MOST_TRACES) {
        let (a, b) = (traces[i], traces[j]);
        // Neighbouring fitted values move together, and are no ridge.
        let neighbours = correlation > 0.0 && a.variable() == b.variable();
        let suspect = correlation.abs() > 0.9999 || [a, b].into_iter().all(super::mixing::drifts);
        if suspect && !neighbours && !is_monotone(a, b) {
            (found[i], found[j]) = (true, true);
        }
    }
    traces.iter().zip(found).filter(|(_, found)| *found).map(|(t, _)| t.name().into()).collect()
}
