//! Exact draws of Wishart precisions and inverse Wishart covariances of multivariate normals.
//!
//! In both, the conditional adds the children's `(y - mean)(y - mean)'` to the prior's matrix and
//! their number to its degrees of freedom. A child counts towards the matrix that it now reads.

use crate::chain::State;
use crate::conditional::{Neighbourhood, Nodes};
use crate::distributions::JointScratch;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Duty, Graph, NONE, Position, RowId};
use crate::math::kernels::axpy;
use crate::math::{Array, Operation};
use crate::program::Body;
use crate::steps::{Oracle, Step};

/// Draws some rows of one statement, after one pass through all their children.
#[derive(Clone, Debug)]
pub(crate) struct WishartDraw {
    /// In order.
    rows: Vec<RowId>,
    children: Vec<RowId>,
    /// The inverses between the matrices and their children.
    nodes: Nodes,
    /// By row, the conditional's matrix and degrees of freedom.
    posteriors: Vec<(Vec<f64>, f64)>,
    buffer: Vec<f64>,
    scratch: JointScratch,
}

impl WishartDraw {
    /// Every child must read a whole matrix, perhaps through inverses, as its precision only.
    pub fn new(graph: &Graph, rows: &[RowId], around: &Neighbourhood) -> Self {
        let mut rows = rows.to_vec();
        rows.sort_unstable();
        let sizes = rows.iter().map(|&row| graph.target(row).len());
        let children = around.groups.iter().filter(|group| !group.value.moves());
        Self {
            children: children.flat_map(|group| group.rows.iter().copied()).collect(),
            nodes: Nodes::new(graph, &around.nodes),
            posteriors: sizes.clone().map(|size| (vec![0.0; size], 0.0)).collect(),
            buffer: vec![0.0; sizes.max().unwrap_or(0)],
            scratch: JointScratch::default(),
            rows,
        }
    }

    fn gather(&mut self, state: &mut State) {
        let State { graph, values, evaluator, .. } = state;
        for (&row, (matrix, df)) in self.rows.iter().zip(&mut self.posteriors) {
            let prior = evaluator.arguments(graph, row, values);
            matrix.copy_from_slice(prior.get(0).values);
            *df = prior.get(1).values[0];
        }
        for &child in &self.children {
            let Ok(k) = self.rows.binary_search(&source(graph, child, values)) else { continue };
            let (table, local) = graph.locate(child);
            let Some(mean) = table.formulas[0].array(local, values) else { continue };
            let gaps = &mut self.buffer[..mean.len()];
            let pairs = graph.target(child).positions().zip(mean.positions());
            for (gap, (y, mean)) in gaps.iter_mut().zip(pairs) {
                *gap = values[y as usize] - values[mean as usize];
            }
            let ((matrix, df), weight) = (&mut self.posteriors[k], graph.weights[child as usize]);
            for (row, gap) in matrix.chunks_exact_mut(gaps.len()).zip(&*gaps) {
                axpy(weight * gap, gaps, row);
            }
            *df += weight;
        }
    }

    /// Draws row `k` from its conditional into the buffer.
    fn draw(&mut self, k: usize, state: &mut State) -> Result<()> {
        let (matrix, df) = &self.posteriors[k];
        let shape = [matrix.len().isqrt(); 2];
        let (prepared, out) =
            (state.graph.prepared(self.rows[k]), &mut self.buffer[..matrix.len()]);
        match prepared.sample(
            &arguments(matrix, &shape, df),
            &mut state.rng,
            &mut self.scratch,
            out,
        ) {
            true => Ok(()),
            false => Err(Error::new(
                ErrorKind::Sampling,
                "its conditional's matrix is not positive definite; rescale the data or the prior",
            )),
        }
    }
}

fn arguments<'a>(matrix: &'a [f64], shape: &'a [usize], df: &'a f64) -> [Array<'a>; 2] {
    [Array { values: matrix, shape }, Array { values: std::slice::from_ref(df), shape: &[] }]
}

/// The row that defines the matrix behind a child's precision, looking through inverses.
fn source(graph: &Graph, child: RowId, values: &[f64]) -> RowId {
    let (mut row, mut formula) = (child, 1);
    loop {
        let (table, local) = graph.locate(row);
        let matrix = table.formulas[formula].array(local, values);
        (row, formula) = (matrix.map_or(NONE, |matrix| graph.definer(matrix.start())), 0);
        if row == NONE
            || graph.duty(row) != Duty::Node
            || !matches!(graph.statement(row).body, Body::Operation(Operation::Inverse, _))
        {
            return row;
        }
    }
}

impl Step for WishartDraw {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.gather(state);
        for k in 0..self.rows.len() {
            self.draw(k, state)?;
            for (at, &x) in state.graph.target(self.rows[k]).positions().zip(&self.buffer) {
                state.values[at as usize] = x;
            }
        }
        self.nodes.refresh(state);
        Ok(())
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.gather(state);
        for k in 0..self.rows.len().min(12) {
            self.draw(k, state).map_err(|error| error.to_string())?;
            let (row, (matrix, df)) = (self.rows[k], &self.posteriors[k]);
            let positions: Vec<Position> = state.graph.target(row).positions().collect();
            let (mut current, trial) = (matrix.clone(), &self.buffer[..matrix.len()]);
            state.read(&positions, &mut current);
            let shape = [matrix.len().isqrt(); 2];
            let (prepared, arguments) = (state.graph.prepared(row), arguments(matrix, &shape, df));
            let change = prepared.log_density(trial, &arguments, &mut self.scratch)
                - prepared.log_density(&current, &arguments, &mut self.scratch);
            oracle.check_change(state, &positions, trial, change)?;
        }
        Ok(())
    }
}
