//! The rules for finite unknowns: change points, and layers of labels or hidden states.

mod sticks;
mod summing;

use super::{Entry, FastPath, Planner, derivation, evaluation_cost};
use crate::graph::{Position, RowId};
use crate::program::Body;
use crate::steps::{ChangePoint, Finite, FiniteLayer, Scopes};

/// The most values of an ordered integer in a layer, as for enumeration.
const MOST_VALUES: usize = 40;
/// With fewer values, trying each is as quick as running sums.
const FEWEST_FOR_CHANGE_POINT: usize = 5;
/// The most children of a change point that may be evaluated at every value.
const MOST_OTHER_CHILDREN: usize = 4;
/// No rule here lists more values than this.
const LONGEST_RANGE: f64 = 1e7;

impl Planner<'_> {
    pub(super) fn discrete_states(&mut self) {
        if !self.options.allows(FastPath::DiscreteStates) {
            return;
        }
        let (mut candidates, switches) = (Vec::new(), self.free_switches());
        for position in self.sampled.clone().into_iter().filter(|at| !switches.contains(at)) {
            let Some(unknown) = self.finite(position) else { continue };
            let body = &self.graph.statement(self.graph.definer(position)).body;
            if let Some(entry) = self.change_point(unknown) {
                self.add(entry);
            } else if unknown.count <= MOST_VALUES || matches!(body, Body::Categorical { .. }) {
                candidates.push(unknown);
            }
        }
        if candidates.is_empty() {
            return;
        }
        let scopes = Scopes::new(&mut self.survey, candidates);
        if !scopes.unknowns.is_empty()
            && let Some(entry) = self.summed_out(&scopes).or_else(|| self.finite_layer(&scopes))
        {
            self.add(entry);
        }
    }

    /// An open, discrete unknown with a fixed range of several values.
    fn finite(&mut self, position: Position) -> Option<Finite> {
        if !self.is_open(position) || !self.graph.is_discrete(position) {
            return None;
        }
        let (lower, upper) = self.support(&[position]);
        let count = upper.floor() - lower.ceil() + 1.0;
        let unknown = Finite { position, least: lower.ceil(), count: count as usize };
        (2.0..=LONGEST_RANGE).contains(&count).then_some(unknown)
    }

    fn change_point(&mut self, unknown: Finite) -> Option<Entry> {
        let (graph, positions) = (self.graph, [unknown.position]);
        let compares = |&row: &RowId| {
            let mut sites = graph.statement(row).formulas().flat_map(|formula| formula.sites);
            sites.any(|site| site.facts.threshold)
        };
        if unknown.count < FEWEST_FOR_CHANGE_POINT
            || !graph.readers(positions[0]).iter().any(compares)
        {
            return None;
        }
        let around = self.survey.around(&positions);
        let others = around.groups.iter().filter(|group| !ChangePoint::suits(group));
        let others: usize = others.map(|group| group.rows.len()).sum();
        // Past a hundred values for each child, slice sampling is quicker.
        let pays = others < around.size() && unknown.count <= 1000 + 100 * around.size();
        (pays && around.nodes.is_empty() && others <= 1 + MOST_OTHER_CHILDREN).then(|| {
            let (count, factors) = (unknown.count, derivation::factors(graph, &around, 1));
            let reason =
                format!("a change point, with all {count} values weighed in one pass: {factors}");
            let step = ChangePoint::new(unknown, &around, &mut self.probe);
            let cost = 4.0 * evaluation_cost(&around) + 5.0 * (count * others) as f64;
            let unknowns = graph.statement(graph.definer(unknown.position)).target_text.to_owned();
            Entry {
                unknowns,
                ..Entry::new(graph, &positions, "running sums", reason, step).costing(cost)
            }
        })
    }

    /// A joint draw of a layer, given the parameters above it.
    fn finite_layer(&mut self, scopes: &Scopes) -> Option<Entry> {
        let positions = Some(scopes.positions()).filter(|positions| positions.len() > 1)?;
        let around = self.survey.classify(&positions, scopes.rows.clone());
        let step = FiniteLayer::new(scopes, &around.groups, &self.probe);
        let (summing, drawing) = step.costs();
        let (updater, reason) = match scopes.widest() {
            1 => ("enumeration", "independent given the rest, each with few values"),
            2 => (
                "FFBS",
                "linked in pairs, so drawn jointly by forward filtering and backward sampling",
            ),
            _ => ("peeling", "linked in small groups, so summed out in turn and drawn jointly"),
        };
        let entry = Entry::new(self.graph, &positions, updater, reason.to_owned(), step);
        Some(entry.costing(summing + drawing))
    }
}
