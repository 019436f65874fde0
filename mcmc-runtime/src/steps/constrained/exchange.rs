//! Slice sampling along lines that keep every total.
//!
//! It leaves invariant any density on the solutions of some linear equations, whole or real, and
//! needs only its values. Each line is drawn without looking at the state.

use rustc_hash::FxHashSet;

use super::directions::Directions;
use crate::chain::State;
use crate::conditional::{Group, Nodes, Survey, Total};
use crate::distributions::Family;
use crate::error::Result;
use crate::graph::{Duty, Graph, Position, RowId};
use crate::program::Body;
use crate::steps::{Oracle, Step};
use crate::updaters::{IntegerSlice, Slice, Tally, Updater};

/// Moves each of some unknowns once, with whichever others keep the totals.
#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    totals: Vec<Total>,
    directions: Directions,
    line: Line,
    /// By the unknown that starts a line.
    slices: Vec<(Slice, IntegerSlice)>,
    nodes: Nodes,
}

/// The density along one direction.
#[derive(Clone, Debug)]
struct Line {
    positions: Vec<Position>,
    /// By unknown, the nodes and factors that are evaluated when it moves.
    reaches: Vec<Vec<RowId>>,
    /// By unknown, its intrinsic field and its place there. A field's change is found locally.
    fields: Vec<Option<(RowId, usize)>>,
    /// The rows of the present line, parents first.
    rows: Vec<RowId>,
    /// Each unknown that moves: its position, its value at the start, and its rate of change.
    moves: Vec<(Position, f64, f64)>,
    /// The slope and curvature that fields add.
    quadratic: (f64, f64),
}

impl Exchange {
    /// `positions` is in order, and holds every unknown of the totals.
    pub fn new(survey: &mut Survey<'_>, positions: &[Position], totals: Vec<Total>) -> Self {
        let graph = survey.graph;
        let around = survey.around(positions);
        let fields = fields(graph, positions, &around.groups);
        let mut skipped: FxHashSet<RowId> = fields.iter().flatten().map(|field| field.0).collect();
        skipped.extend(totals.iter().map(|total| total.row).filter(|&row| {
            let statement = graph.statement(row);
            matches!(statement.body, Body::Scalar { family: Family::Sum, limits: None, .. })
                && graph.window(row).is_none()
        }));
        // A node that feeds only skipped rows can wait until the end of the update.
        for &node in around.nodes.iter().rev() {
            let mut readers = graph.target(node).positions().flat_map(|at| graph.readers(at));
            if readers.all(|reader| skipped.contains(reader)) {
                skipped.insert(node);
            }
        }
        let reach = |&position: &Position| {
            let mut rows = survey.reach(&[position]);
            rows.retain(|row| !skipped.contains(row));
            rows
        };
        let line = Line {
            reaches: positions.iter().map(reach).collect(),
            positions: positions.to_vec(),
            fields,
            rows: Vec::new(),
            moves: Vec::new(),
            quadratic: (0.0, 0.0),
        };
        Self {
            directions: Directions::new(graph, positions, &totals),
            slices: vec![Default::default(); positions.len()],
            nodes: Nodes::new(graph, &around.nodes),
            totals,
            line,
        }
    }

    /// The number of rows that one evaluation for each unknown visits.
    pub fn size(&self) -> usize {
        self.line.reaches.iter().map(|rows| rows.len() + 1).sum()
    }

    /// Stops rounding errors from adding up over a long run.
    fn settle(&self, state: &mut State) {
        for (k, total) in self.totals.iter().enumerate() {
            let term = |(k, by): (usize, f64)| (self.line.positions[k] as usize, by);
            let size = |&(at, by): &(usize, f64)| (by * state.values[at]).abs();
            let terms = self.directions.slack(k).map(term);
            if let Some((at, by)) = terms.max_by(|a, b| size(a).total_cmp(&size(b))) {
                state.values[at] += total.gap(&state.values) / by;
            }
        }
    }
}

/// Each unknown's place in an intrinsic field whose precision stands still.
fn fields(graph: &Graph, positions: &[Position], groups: &[Group]) -> Vec<Option<(RowId, usize)>> {
    let mut fields = vec![None; positions.len()];
    let is_joint = |body: &Body| matches!(body, Body::Joint(..));
    let priors = groups.iter().filter(|group| group.is_prior() && is_joint(&group.statement.body));
    for &row in priors.flat_map(|group| &group.rows) {
        let elements = graph.target(row).positions().enumerate();
        for (k, at) in elements.filter(|_| graph.prepared(row).structure().is_some()) {
            if let Ok(unknown) = positions.binary_search(&at) {
                fields[unknown] = Some((row, k));
            }
        }
    }
    fields
}

impl Line {
    fn aim(&mut self, changes: &[(usize, f64)], state: &mut State) {
        let State { graph, values, direction, .. } = state;
        self.rows.clear();
        self.moves.clear();
        for &(unknown, rate) in changes {
            let position = self.positions[unknown];
            self.rows.extend(&self.reaches[unknown]);
            self.moves.push((position, values[position as usize], rate));
            direction[position as usize] = rate;
        }
        self.rows.sort_unstable_by_key(|&row| graph.ranks[row as usize]);
        self.rows.dedup();
        self.quadratic = (0.0, 0.0);
        for &(unknown, rate) in changes {
            let Some((row, k)) = self.fields[unknown] else { continue };
            let (field, (table, local)) = (graph.target(row), graph.locate(row));
            let precision = table.formulas[table.formulas.len() - 1].scalar(local, values);
            let scale = graph.weights[row as usize] * precision * rate;
            for (j, entry) in graph.prepared(row).structure().into_iter().flat_map(|q| q.row(k)) {
                let at = field.position(j as u32) as usize;
                self.quadratic.0 -= scale * entry * values[at];
                self.quadratic.1 += scale * entry * direction[at];
            }
        }
        self.moves.iter().for_each(|&(at, ..)| direction[at as usize] = 0.0);
    }

    /// Moves the state a distance along the line, and gives the log density there.
    fn go(&self, distance: f64, state: &mut State) -> f64 {
        let State { graph, values, evaluator, .. } = state;
        self.moves.iter().for_each(|&(at, x, rate)| values[at as usize] = x + distance * rate);
        let mut total = distance * (self.quadratic.0 - 0.5 * distance * self.quadratic.1);
        for &row in &self.rows {
            match graph.duty(row) {
                Duty::Node => evaluator.compute(graph, row, values),
                _ => {
                    total += graph.weights[row as usize] * evaluator.log_density(graph, row, values)
                }
            }
        }
        total
    }
}

impl Step for Exchange {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.line.rows.reserve(self.size() - self.line.rows.len().min(self.size()));
        self.line.moves.reserve(self.slices.len() - self.line.moves.len());
        self.settle(state);
        self.nodes.refresh(state);
        for (first, (real, whole)) in self.slices.iter_mut().enumerate() {
            if !self.directions.draw(first, &mut state.rng) {
                continue;
            }
            self.line.aim(&self.directions.changes, state);
            let slice: &mut dyn Updater = if self.directions.is_whole() { whole } else { real };
            let (phase, mut rng) = (state.phase, state.rng.clone());
            let distance = slice.update(0.0, &mut |t| self.line.go(t, state), phase, &mut rng);
            state.rng = rng;
            self.line.go(*distance.as_ref().unwrap_or(&0.0), state);
            distance?;
        }
        self.nodes.refresh(state);
        Ok(())
    }

    fn tally(&self) -> Tally {
        let mut total = Tally::default();
        for (real, whole) in &self.slices {
            total += real.tally();
            total += whole.tally();
        }
        total
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        for first in 0..self.slices.len().min(12) {
            if !self.directions.draw(first, &mut state.rng) {
                continue;
            }
            self.line.aim(&self.directions.changes, state);
            let distance = if self.directions.is_whole() { 1.0 } else { 0.02 * state.rng.normal() };
            let change = self.line.go(distance, state) - self.line.go(0.0, state);
            let (positions, trial): (Vec<_>, Vec<_>) =
                self.line.moves.iter().map(|&(at, x, rate)| (at, x + distance * rate)).unzip();
            oracle.check_change(state, &positions, &trial, change)?;
        }
        Ok(())
    }
}
