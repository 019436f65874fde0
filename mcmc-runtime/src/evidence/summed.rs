//! Discrete unknowns that are summed out of the joint density.

use rustc_hash::FxHashMap;

use super::posterior::total_of;
use crate::chain::State;
use crate::conditional::{Batch, Nodes, Survey};
use crate::distributions::variates;
use crate::generator::Generator;
use crate::graph::{Evaluator, Position, RowId};
use crate::math::weights::{log_sum_exp, normalise};

/// The most joint values of unknowns that share factors which are all tried.
const MOST_VALUES: f64 = 1024.0;

/// Discrete unknowns that share factors with each other, and with no other discrete unknown.
pub(crate) struct Summed {
    /// Each unknown, with its least value and its number of values.
    unknowns: Vec<(Position, f64, usize)>,
    pub(super) rows: Vec<RowId>,
    nodes: Nodes,
    batches: Vec<Batch>,
    /// The log density of each joint value.
    logs: Vec<f64>,
}

impl Summed {
    /// The sets that can be summed out, and the unknowns that are left.
    pub(super) fn all(
        survey: &mut Survey<'_>,
        discrete: &[Position],
    ) -> (Vec<Self>, Vec<Position>) {
        let (graph, mut evaluator) = (survey.graph, Evaluator::default());
        let (mut sums, mut left) = (Vec::new(), Vec::new());
        for set in tied_sets(survey, discrete) {
            let ranges = set.iter().map(|&position| {
                let (lower, upper) = evaluator.fixed_support(graph, position);
                (position, lower.ceil(), upper.floor() - lower.ceil() + 1.0)
            });
            let ranges: Vec<_> = ranges.collect();
            let count: f64 = ranges.iter().map(|range| range.2).product();
            if count > MOST_VALUES {
                left.extend(set);
                continue;
            }
            let rows = survey.reach(&set);
            let around = survey.classify(&[], rows.clone());
            sums.push(Self {
                unknowns: ranges
                    .iter()
                    .map(|&(at, least, count)| (at, least, count as usize))
                    .collect(),
                rows,
                nodes: Nodes::new(graph, &around.nodes),
                batches: around
                    .groups
                    .iter()
                    .map(|group| Batch::with_constants(graph, group))
                    .collect(),
                logs: vec![0.0; count as usize],
            });
        }
        (sums, left)
    }

    /// The log of their factors' product, summed over their values.
    pub(super) fn log_total(&mut self, state: &mut State) -> f64 {
        for code in 0..self.logs.len() {
            self.set(code, state);
            self.logs[code] = total_of(&mut self.batches, state).max(f64::NEG_INFINITY);
        }
        log_sum_exp(self.logs.iter().copied())
    }

    /// Draws them from the terms of the last total.
    pub(super) fn draw(&mut self, state: &mut State, rng: &mut Generator) {
        normalise(&mut self.logs);
        self.set(variates::categorical(&self.logs, self.logs.iter().sum(), rng), state);
    }

    fn set(&self, mut code: usize, state: &mut State) {
        for &(position, least, count) in &self.unknowns {
            state.values[position as usize] = least + (code % count) as f64;
            code /= count;
        }
        self.nodes.refresh(state);
    }
}

/// Splits unknowns into the smallest sets that share no row.
fn tied_sets(survey: &mut Survey<'_>, unknowns: &[Position]) -> Vec<Vec<Position>> {
    fn root(parents: &mut [usize], mut member: usize) -> usize {
        while parents[member] != member {
            parents[member] = parents[parents[member]];
            member = parents[member];
        }
        member
    }
    let mut parents: Vec<usize> = (0..unknowns.len()).collect();
    let mut owners: FxHashMap<RowId, usize> = FxHashMap::default();
    for (member, &position) in unknowns.iter().enumerate() {
        for row in survey.reach(&[position]) {
            let other = root(&mut parents, *owners.entry(row).or_insert(member));
            parents[other] = root(&mut parents, member);
        }
    }
    let mut sets = vec![Vec::new(); unknowns.len()];
    (0..unknowns.len()).for_each(|member| sets[root(&mut parents, member)].push(unknowns[member]));
    sets.retain(|set| !set.is_empty());
    sets
}
