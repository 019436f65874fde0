//! Keeps stored deterministic nodes up to date.

use crate::chain::State;
use crate::graph::{Graph, Position, RowId};
use crate::program::{Body, Code, Formula, NodeCode};

/// Deterministic rows in order, as runs that each take one call.
#[derive(Clone, Debug, Default)]
pub(crate) struct Nodes(Vec<Run>);

#[derive(Clone, Debug)]
enum Run {
    Compiled { code: &'static NodeCode, table: Vec<u32>, targets: Vec<Position> },
    Operation(RowId),
}

impl Nodes {
    /// The rows must come parents first.
    pub fn new(graph: &Graph, rows: &[RowId]) -> Self {
        let mut runs = Vec::new();
        for rows in rows.chunk_by(|&a, &b| graph.statement_index(a) == graph.statement_index(b)) {
            if let Body::Node(Formula { code: Code::Node(code), .. }) =
                &graph.statement(rows[0]).body
            {
                let table = graph.locate(rows[0]).0;
                let slots =
                    rows.iter().flat_map(|&row| table.formulas[0].of((row - table.first) as usize));
                let targets = rows.iter().map(|&row| graph.target(row).start()).collect();
                runs.push(Run::Compiled { code, table: slots.copied().collect(), targets });
            } else {
                runs.extend(rows.iter().copied().map(Run::Operation));
            }
        }
        Self(runs)
    }

    #[inline]
    pub fn refresh(&self, state: &mut State) {
        for run in &self.0 {
            match run {
                Run::Compiled { code, table, targets } => {
                    (code.assign)(&mut state.values, table, targets)
                }
                Run::Operation(row) => {
                    state.evaluator.compute(&state.graph, *row, &mut state.values)
                }
            }
        }
    }

    /// Extends `state.direction` from the unknowns to these nodes.
    pub fn push_forward(&self, state: &mut State) {
        for run in &self.0 {
            if let Run::Compiled { code, table, targets } = run {
                (code.push_forward)(&state.values, table, targets, &mut state.direction);
            }
        }
    }

    /// Passes `state.gradient` back from these nodes to the unknowns.
    pub fn pull_back(&self, state: &mut State) {
        for run in self.0.iter().rev() {
            if let Run::Compiled { code, table, targets } = run {
                (code.pull_back)(&state.values, table, targets, &mut state.gradient);
            }
        }
    }

    /// Zeroes these nodes' places in a direction or a gradient.
    pub fn clear(&self, by_position: &mut [f64]) {
        for run in &self.0 {
            if let Run::Compiled { targets, .. } = run {
                targets.iter().for_each(|&target| by_position[target as usize] = 0.0);
            }
        }
    }
}
