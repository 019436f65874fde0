//! The plain full conditional of any set of unknowns.

use super::{Batch, Neighbourhood, Nodes};
use crate::chain::State;
use crate::graph::{Graph, Position};

/// The priors and children of some unknowns, and the nodes between them.
#[derive(Clone, Debug)]
pub(crate) struct Blanket {
    pub nodes: Nodes,
    pub batches: Vec<Batch>,
}

impl Blanket {
    pub fn new(graph: &Graph, around: &Neighbourhood) -> Self {
        let batches = around.groups.iter().map(|group| Batch::new(graph, group)).collect();
        Self { nodes: Nodes::new(graph, &around.nodes), batches }
    }

    /// Takes in the other unknowns' values. Call it once at the start of an update.
    pub fn prepare(&mut self, state: &State) {
        self.batches.iter_mut().for_each(|batch| batch.prepare(state));
    }

    /// Refreshes the nodes, and gives the log density up to a constant. It is never NaN.
    pub fn log_density(&mut self, state: &mut State) -> f64 {
        self.nodes.refresh(state);
        let mut total = 0.0;
        for batch in &mut self.batches {
            total += batch.total(state);
            if !total.is_finite() {
                return f64::NEG_INFINITY;
            }
        }
        total
    }

    /// Sets `state.gradient` at `positions`, for the point whose density was last evaluated.
    pub fn differentiate(&mut self, state: &mut State, positions: &[Position]) {
        positions.iter().for_each(|&position| state.gradient[position as usize] = 0.0);
        self.nodes.clear(&mut state.gradient);
        self.batches.iter_mut().for_each(|batch| batch.add_gradient(state));
        self.nodes.pull_back(state);
    }
}
