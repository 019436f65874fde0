//! Moves starting values until they add up to their totals.

use super::{Given, State};
use crate::conditional::Total;
use crate::distributions::{Family, Geometry, Joint};
use crate::graph::{Law, Position};
use crate::program::Body;

/// Totals that share unknowns upset each other, as a table's rows and columns do.
const MOST_ROUNDS: usize = 2000;

/// Spreads each total's gap over its unknowns, within their supports. What it cannot close is left
/// for the search that follows.
pub(super) fn balance(state: &mut State, totals: &[Total], given: &Given) {
    for _ in 0..MOST_ROUNDS {
        let moved = totals.iter().fold(false, |moved, total| spread(state, total, given) | moved);
        if !moved {
            return;
        }
        state.refresh_nodes();
    }
}

/// Returns whether there was a gap.
fn spread(state: &mut State, total: &Total, given: &Given) -> bool {
    let mut gap = total.gap(&state.values);
    let size: f64 =
        total.terms.iter().map(|&(at, by)| (by * state.values[at as usize]).abs()).sum();
    if !gap.is_finite() || gap.abs() <= 1e-14 * size {
        return false;
    }
    let mut terms = total.terms.clone();
    terms.retain(|(position, _)| !given.contains_key(position));
    for k in (1..terms.len()).rev() {
        terms.swap(k, state.rng.below(k + 1));
    }
    // Real unknowns come last, since only they can close any gap exactly.
    terms.sort_by_key(|&(position, _)| !state.graph.is_discrete(position));
    for (k, &(position, by)) in terms.iter().enumerate() {
        let (x, (lower, upper)) = (state.values[position as usize], support(state, position));
        let wanted = x + gap / by / (terms.len() - k) as f64;
        let next = if state.graph.is_discrete(position) {
            (wanted + state.rng.uniform()).floor().min(upper).max(lower)
        } else {
            wanted.min(x + 0.9 * (upper - x)).max(x + 0.9 * (lower - x))
        };
        state.values[position as usize] = next;
        gap -= by * (next - x);
    }
    true
}

/// Where an unknown may lie, given its parents.
fn support(state: &mut State, position: Position) -> (f64, f64) {
    let State { graph, values, evaluator, .. } = state;
    let row = graph.definer(position);
    let Body::Joint(joint, _) = graph.statement(row).body else {
        // An unknown total takes whatever value its terms give it.
        let follows = |law: &Law<'_>| matches!(law.family(), Some((Family::Sum, _)));
        let law = evaluator.law(graph, row, values).filter(|law| !follows(law));
        let (lower, upper) = law.map_or((f64::NEG_INFINITY, f64::INFINITY), |law| law.support());
        return graph.window(row).map_or((lower, upper), |(a, b)| (lower.max(a), upper.min(b)));
    };
    if !matches!(graph.prepared(row).geometry(), Geometry::Simplex | Geometry::Counts) {
        return (f64::NEG_INFINITY, f64::INFINITY);
    }
    let (table, local) = graph.locate(row);
    let target = graph.target(row);
    let k = (position - target.start()) / (target.position(1) - target.start()).max(1);
    let weights = table.formulas[0].array(local, values);
    let is_empty = weights.is_some_and(|weights| values[weights.position(k) as usize] == 0.0);
    let most = if matches!(joint, Joint::Dirichlet) { 1.0 } else { f64::INFINITY };
    (0.0, if is_empty { 0.0 } else { most })
}
