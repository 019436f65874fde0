//! Finds indicators that switch coefficients on and off, by their prior or by multiplying them.
//!
//! The move is valid for any indicator and any coefficients, so a probe of one state may choose them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, FastPath, Planner, evaluation_cost};
use crate::conditional::{Blanket, Conditional, Form, Nodes, Reduction};
use crate::distributions::Family;
use crate::graph::{Duty, Position};
use crate::program::Body;
use crate::steps::{SpikeSlab, Switch};

/// The most coefficients that jump with one indicator.
const MOST_COEFFICIENTS: usize = 16;
/// A longer plate of binary unknowns holds the labels of observations, which move well in lanes.
const MOST_INDICATORS: usize = 2000;

impl Planner<'_> {
    pub(super) fn spikes_and_slabs(&mut self) {
        for set in self.open_by_statement() {
            let (mut switches, mut indicators, mut moved, mut cost) =
                (Vec::new(), Vec::new(), Vec::new(), 0.0);
            for (indicator, coefficients) in self.switches_among(&set) {
                let (lower, upper) = self.support(&[indicator]);
                let own = coefficients.iter().map(|conditional| conditional.positions[0]);
                let positions: Vec<Position> = std::iter::once(indicator).chain(own).collect();
                let around = self.survey.around(&positions);
                cost += 10.0 * evaluation_cost(&around);
                indicators.push(indicator);
                moved.extend(&positions[1..]);
                switches.push(Switch::new(
                    positions,
                    lower + upper,
                    Blanket::new(self.graph, &around),
                    coefficients,
                ));
            }
            if !switches.is_empty() {
                moved.sort_unstable();
                moved.dedup();
                let reason = format!(
                    "spike and slab: each flips together with its own {}",
                    self.graph.describe(&moved)
                );
                self.add(
                    Entry::new(
                        self.graph,
                        &indicators,
                        "joint jump",
                        reason,
                        SpikeSlab::new(switches),
                    )
                    .costing(cost),
                );
            }
        }
    }

    /// The indicators that are not links in a chain of discrete states. Drawing them as a layer,
    /// given their coefficients, would leave them stuck.
    pub(super) fn free_switches(&mut self) -> FxHashSet<Position> {
        let (graph, mut found) = (self.graph, FxHashSet::default());
        for set in self.open_by_statement() {
            for (indicator, _) in self.switches_among(&set) {
                let rows = self.survey.reach(&[indicator]);
                let mut kin: Vec<Position> =
                    rows.iter().map(|&row| graph.target(row).start()).collect();
                graph.parents(graph.definer(indicator), |parent| kin.push(parent));
                if !kin
                    .iter()
                    .any(|&at| at != indicator && graph.is_sampled(at) && graph.is_discrete(at))
                {
                    found.insert(indicator);
                }
            }
        }
        found
    }

    /// Those of one statement's unknowns that switch coefficients, each with their conditionals.
    fn switches_among(&mut self, set: &[Position]) -> Vec<(Position, Vec<Conditional>)> {
        let suits = self.graph.is_discrete(set[0]) && set.len() <= MOST_INDICATORS;
        if !(suits && self.options.allows(FastPath::Collapsing)) {
            return Vec::new();
        }
        let (mut found, mut factor_counts) = (Vec::new(), FxHashMap::default());
        for &indicator in set {
            let (lower, upper) = self.support(&[indicator]);
            if upper - lower == 1.0 && !self.tied[indicator as usize] {
                found.push((
                    indicator,
                    self.switched_by(indicator, [lower, upper], &mut factor_counts),
                ));
            }
        }
        found.retain(|(_, coefficients)| (1..=MOST_COEFFICIENTS).contains(&coefficients.len()));
        found
    }

    /// The conditionals of the coefficients whose prior an indicator sets, or that it can cut off
    /// from the data.
    fn switched_by(
        &mut self,
        indicator: Position,
        values: [f64; 2],
        factor_counts: &mut FxHashMap<Position, usize>,
    ) -> Vec<Conditional> {
        let graph = self.graph;
        let mut factors = self.survey.reach(&[indicator]);
        factors.retain(|&row| graph.duty(row) == Duty::Factor);
        let mut below: Vec<Position> =
            factors.iter().map(|&row| graph.target(row).start()).collect();
        below.retain(|&position| self.is_coefficient(position));
        if below.len() > MOST_COEFFICIENTS {
            return Vec::new();
        }
        let mut found: Vec<Conditional> =
            below.iter().filter_map(|&position| self.linear_conditional(position)).collect();
        for position in
            self.beside(indicator).into_iter().filter(|position| !below.contains(position))
        {
            let count = *factor_counts.entry(position).or_insert_with(|| {
                self.survey
                    .reach(&[position])
                    .into_iter()
                    .filter(|&row| graph.duty(row) == Duty::Factor)
                    .count()
            });
            // A coefficient with more children than the indicator keeps some of them when it is off.
            if count <= factors.len()
                && let Some(mut conditional) = self.linear_conditional(position)
                && self.is_cut_off(&mut conditional, indicator, values)
            {
                found.push(conditional);
            }
        }
        found
    }

    /// The coefficients that are read by the same rows as an indicator. Among many, only those with
    /// its own subscripts are likely to be multiplied by it.
    fn beside(&self, indicator: Position) -> Vec<Position> {
        let graph = self.graph;
        let mut found = Vec::new();
        for &row in graph.readers(indicator).iter().take(4 * MOST_COEFFICIENTS) {
            graph.parents(row, |parent| found.push(parent));
        }
        found.sort_unstable();
        found.dedup();
        found.retain(|&position| self.is_coefficient(position));
        if found.len() > MOST_COEFFICIENTS {
            let index = |at: Position| graph.variable_at(at).map(|id| graph.layouts[id].index(at));
            found.retain(|&position| index(position) == index(indicator));
        }
        found
    }

    fn is_coefficient(&self, position: Position) -> bool {
        let graph = self.graph;
        graph.is_sampled(position)
            && !self.tied[position as usize]
            && graph.window(graph.definer(position)).is_none()
            && matches!(
                graph.statement(graph.definer(position)).body,
                Body::Scalar { family: Family::Normal, limits: None, .. }
            )
    }

    /// A coefficient's conditional, if each child is Gaussian or generalised linear in it.
    fn linear_conditional(&mut self, position: Position) -> Option<Conditional> {
        let around = self.survey.around(&[position]);
        let everywhere = Reduction::Real(f64::NEG_INFINITY, f64::INFINITY);
        let conditional = Conditional::new(self.graph, &[position], &around, everywhere);
        let mut forms = conditional.parts.iter().map(|part| part.form);
        forms
            .all(|form| matches!(form, Form::Prior | Form::Gaussian | Form::Curve { .. }))
            .then_some(conditional)
    }

    /// Whether a coefficient's children depend on it at just one of the indicator's values.
    fn is_cut_off(
        &mut self,
        conditional: &mut Conditional,
        indicator: Position,
        values: [f64; 2],
    ) -> bool {
        let nodes = Nodes::new(self.graph, &self.survey.around(&[indicator]).nodes);
        let present = self.probe.values[indicator as usize];
        let [low, high, _] = [values[0], values[1], present].map(|value| {
            self.probe.values[indicator as usize] = value;
            nodes.refresh(&mut self.probe);
            conditional.gather(&mut self.probe);
            conditional.parts.iter().flat_map(|part| &part.slopes).any(|&slope| slope != 0.0)
        });
        low != high
    }
}
