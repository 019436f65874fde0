//! Which rows are observations, and the log density of each at every draw.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHasher};

use super::partial;
use crate::chain::State;
use crate::conditional::{Batch, Nodes, Survey};
use crate::distributions::Family;
use crate::error::{Error, ErrorKind, Result};
use crate::fit::Run;
use crate::generator::Generator;
use crate::graph::{Duty, Graph, Position, Role, RowId};
use crate::program::{Body, Target};

/// The most log densities that are held at once, so that large data sets need little memory.
const MOST_HELD: usize = 1 << 22;

/// The rows that hold data, in the order of the data. A vector on the left of one `~` is one row.
#[derive(Clone, Debug)]
pub(crate) struct Observations {
    pub graph: Arc<Graph>,
    pub rows: Vec<RowId>,
}

/// The rows that hold data, in the order of the data.
pub(crate) fn observed_rows(graph: &Graph) -> Vec<RowId> {
    let holds_data = |&row: &RowId| {
        matches!(graph.duty(row), Duty::Factor | Duty::Folded)
            && (graph.window(row).is_some()
                || graph.target(row).positions().any(|at| graph.role(at) == Role::Observed))
    };
    let mut rows: Vec<RowId> = graph.rows().filter(holds_data).collect();
    rows.sort_by_key(|&row| graph.target(row).start());
    rows
}

/// A number that two models share if they describe the same values, whatever their order.
pub(crate) fn digest_of_values(graph: &Graph) -> u64 {
    let positions = observed_rows(graph).into_iter().flat_map(|row| graph.target(row).positions());
    let each = positions.filter_map(|at| key(graph, at)).map(|key| {
        let bytes = [key.0.to_le_bytes(), key.1.to_le_bytes()];
        twox_hash::XxHash64::oneshot(0, bytes.as_flattened())
    });
    each.fold(0, u64::wrapping_add)
}

/// The interval in which an observed element is known to lie, as bits.
fn key(graph: &Graph, position: Position) -> Option<(u64, u64)> {
    let value = graph.values[position as usize] + 0.0;
    let exact = (graph.role(position) == Role::Observed).then_some((value, value));
    let (lower, upper) = graph.windows.get(&position).copied().or(exact)?;
    Some((lower.to_bits(), upper.to_bits()))
}

/// A row's left side in the user's words, such as `y[3]` or `log(y[i]) at i = 3`.
pub(crate) fn row_name(graph: &Graph, row: RowId) -> String {
    let (statement, target) = (graph.statement(row), graph.target(row));
    if matches!(statement.target, Target::Elements(_)) && target.len() == 1 {
        return graph.name(target.start());
    }
    let ((table, local), depth) = (graph.locate(row), statement.plates.len());
    let indices = statement.plates.iter().zip(&table.indices[local * depth..][..depth]);
    let at: Vec<String> =
        indices.map(|(plate, index)| format!("{} = {index}", plate.name)).collect();
    let left = match is_term(graph, row) {
        true => format!("the term on line {}", statement.line),
        false => statement.target_text.to_owned(),
    };
    if at.is_empty() { left } else { format!("{left} at {}", at.join(", ")) }
}

pub(crate) fn is_term(graph: &Graph, row: RowId) -> bool {
    matches!(graph.statement(row).body, Body::Scalar { family: Family::Term, .. })
}

impl Observations {
    pub fn new(graph: &Arc<Graph>) -> Result<Self> {
        let rows = observed_rows(graph);
        if rows.is_empty() {
            let message = "there are no observations in this run, so there is no likelihood";
            return Err(Error::new(ErrorKind::Setting, message));
        }
        for &row in &rows {
            if let Some(why) = partial::obstacle(graph, row) {
                let message = format!("this has no pointwise likelihood, because {why}");
                return Err(graph.fault(ErrorKind::Setting, row, &message));
            }
        }
        Ok(Self { graph: Arc::clone(graph), rows })
    }

    pub fn names(&self) -> Vec<String> {
        self.rows.iter().map(|&row| row_name(&self.graph, row)).collect()
    }

    /// A number for each observation, which is the same in any model of the same values.
    pub fn fingerprints(&self) -> Vec<u64> {
        let each = self.rows.iter().map(|&row| {
            let mut hasher = FxHasher::default();
            self.graph
                .target(row)
                .positions()
                .for_each(|at| key(&self.graph, at).hash(&mut hasher));
            hasher.finish()
        });
        each.collect()
    }

    /// Calls `visit` for each observation in turn, with its log density at every `stride`-th draw
    /// of `run`, which may be a run on fewer of the same data.
    pub fn each(&self, run: &Run, stride: usize, mut visit: impl FnMut(&[f64])) {
        let draws = run.rows().step_by(stride).count();
        let held = run.storage.held.iter().copied().enumerate();
        let unknown: Vec<(usize, Position)> =
            held.filter(|&(_, at)| self.graph.role(at) == Role::Unknown).collect();
        let mut state = State::new(&self.graph, Generator::new(0));
        for rows in self.rows.chunks((MOST_HELD / draws).max(1)) {
            let mut densities = Densities::new(&self.graph, rows);
            let mut matrix = vec![0.0; rows.len() * draws];
            for (draw, values) in run.rows().step_by(stride).enumerate() {
                unknown.iter().for_each(|&(column, at)| state.values[at as usize] = values[column]);
                densities.evaluate(&mut state, |place, log| matrix[place * draws + draw] = log);
            }
            matrix.chunks_exact(draws).for_each(&mut visit);
        }
    }
}

/// Evaluates some observations at a state whose unknowns are in place.
pub(crate) struct Densities {
    /// The deterministic rows between the unknowns and the observations.
    pub nodes: Vec<RowId>,
    compiled: Nodes,
    /// Each batch, with the place of each of its rows.
    batches: Vec<(Batch, Vec<usize>)>,
    /// Rows with an imputed part, which is integrated out.
    partial: Vec<(usize, RowId)>,
}

impl Densities {
    pub fn new(graph: &Graph, rows: &[RowId]) -> Self {
        let mut parents = Vec::new();
        rows.iter().for_each(|&row| graph.parents(row, |parent| parents.push(parent)));
        let nodes = graph.ancestry(&parents, |row| graph.statement(row).is_deterministic());
        let (partial, whole): (Vec<_>, Vec<_>) =
            rows.iter().copied().enumerate().partition(|&(_, row)| partial::is_partial(graph, row));
        let places: FxHashMap<RowId, usize> =
            whole.iter().map(|&(place, row)| (row, place)).collect();
        let around = Survey::new(graph).classify(&[], whole.iter().map(|&(_, row)| row).collect());
        let batches = around.groups.iter().map(|group| {
            let mut batch = Batch::with_constants(graph, group);
            batch.weights.clear();
            (batch, group.rows.iter().map(|row| places[row]).collect())
        });
        Self { compiled: Nodes::new(graph, &nodes), nodes, batches: batches.collect(), partial }
    }

    /// Gives `put` the place and log density of each observation.
    pub fn evaluate(&mut self, state: &mut State, mut put: impl FnMut(usize, f64)) {
        self.compiled.refresh(state);
        let mut put = |place, log: f64| put(place, log.max(f64::NEG_INFINITY));
        for (batch, places) in &mut self.batches {
            batch.prepare(state);
            places
                .iter()
                .zip(batch.log_densities(state))
                .for_each(|(&place, &log)| put(place, log));
        }
        self.partial.iter().for_each(|&(place, row)| put(place, partial::log_density(state, row)));
    }

    pub fn total(&mut self, state: &mut State) -> f64 {
        let mut total = 0.0;
        self.evaluate(state, |_, log| total += log);
        total
    }
}
