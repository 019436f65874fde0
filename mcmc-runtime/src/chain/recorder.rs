//! Chooses what is stored, and copies it out after each sweep.

use super::{LogPosterior, State};
use crate::conditional::Nodes;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Duty, Graph, Position, Role, RowId};
use crate::program::Kind;

/// The most bytes of unknowns that are kept only so that the log posterior can wait until it is read.
const SPARE_BYTES: usize = 1 << 27;

/// What each draw holds.
#[derive(Clone, Debug)]
pub(crate) struct Storage {
    /// The elements that the fit's table shows.
    pub shown: Vec<Position>,
    /// The elements that each draw holds, in increasing order.
    pub held: Vec<Position>,
    /// Whether each draw ends with the log posterior. If not, it holds every sampled unknown.
    pub holds_log_posterior: bool,
}

impl Storage {
    /// With no names, it shows every unknown, and every node that is smaller than the data.
    pub fn new(graph: &Graph, names: Option<&[String]>, draws: usize) -> Result<Self> {
        let mut shown = match names {
            Some(names) => named(graph, names)?,
            None => by_default(graph),
        };
        shown.sort_unstable();
        shown.dedup();
        let mut held: Vec<Position> =
            shown.iter().copied().filter(|&position| !graph.is_known(position)).collect();
        let spare: Vec<Position> =
            graph.sampled().into_iter().filter(|at| held.binary_search(at).is_err()).collect();
        let holds_log_posterior = spare.len().saturating_mul(draws) > SPARE_BYTES / 8;
        if !holds_log_posterior {
            held.extend(spare);
            held.sort_unstable();
        }
        Ok(Self { shown, held, holds_log_posterior })
    }

    /// The number of values in one draw.
    pub fn width(&self) -> usize {
        self.held.len() + usize::from(self.holds_log_posterior)
    }
}

fn named(graph: &Graph, names: &[String]) -> Result<Vec<Position>> {
    let mut shown = Vec::new();
    for name in names {
        let mut found = graph.find(name)?;
        let data = found
            .first()
            .and_then(|&first| graph.variable_at(first))
            .is_some_and(|id| is_field(graph, id));
        found.retain(|&position| if data { !graph.is_known(position) } else { true } && graph.role(position) != Role::Undefined);
        if found.is_empty() && data {
            let message =
                format!("`{name}` is data with nothing missing, so it has no draws to store");
            return Err(Error::new(ErrorKind::Setting, message));
        }
        shown.extend(found);
    }
    Ok(shown)
}

fn is_field(graph: &Graph, variable: usize) -> bool {
    matches!(graph.program.variables[variable].kind, Kind::Field(_) | Kind::Size)
}

fn by_default(graph: &Graph) -> Vec<Position> {
    let observed = |table: &crate::graph::Table| {
        table.rows().filter(|&row| graph.role(graph.target(row).start()) == Role::Observed).count()
    };
    let data =
        graph.tables.iter().map(observed).max().filter(|&rows| rows > 0).unwrap_or(usize::MAX);
    let mut shown = Vec::new();
    for (variable, layout) in graph.program.variables.iter().zip(&graph.layouts) {
        let has_unknowns = layout.positions().any(|position| graph.role(position) == Role::Unknown);
        let shows_nodes = has_unknowns || layout.len() < data.max(2);
        let shows = |&position: &Position| match graph.role(position) {
            Role::Unknown => true,
            Role::Node => shows_nodes,
            Role::Constant => graph.is_held(position),
            _ => false,
        };
        if !matches!(variable.kind, Kind::Hidden) {
            shown.extend(layout.positions().filter(shows));
        }
    }
    shown
}

/// Turns a state into a draw.
#[derive(Clone, Debug)]
pub(crate) struct Recorder {
    held: Vec<Position>,
    /// The forward rows that the held elements need, parents first.
    forward: Vec<Stage>,
    log_posterior: Option<LogPosterior>,
}

#[derive(Clone, Debug)]
enum Stage {
    Compute(Nodes),
    Simulate(RowId),
}

impl Recorder {
    pub fn new(graph: &Graph, storage: &Storage) -> Self {
        let rows = graph.ancestry(&storage.held, |row| graph.duty(row) == Duty::Forward);
        let is_node = |&row: &RowId| graph.statement(row).is_deterministic();
        let mut forward = Vec::new();
        for rows in rows.chunk_by(|a, b| is_node(a) && is_node(b)) {
            forward.push(if is_node(&rows[0]) {
                Stage::Compute(Nodes::new(graph, rows))
            } else {
                Stage::Simulate(rows[0])
            });
        }
        let log_posterior = storage.holds_log_posterior.then(|| LogPosterior::new(graph));
        Self { held: storage.held.clone(), forward, log_posterior }
    }

    /// Simulates what has no observed descendant, and appends the draw.
    pub fn record(&mut self, state: &mut State, out: &mut Vec<f64>) -> Result<()> {
        for stage in &self.forward {
            match *stage {
                Stage::Compute(ref nodes) => nodes.refresh(state),
                Stage::Simulate(row) => state.simulate(row)?,
            }
        }
        out.extend(self.held.iter().map(|&position| state.values[position as usize]));
        out.extend(self.log_posterior.as_mut().map(|density| density.evaluate(state)));
        Ok(())
    }
}
