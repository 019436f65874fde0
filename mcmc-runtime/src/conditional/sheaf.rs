//! A fixed density at many points at once.
//!
//! A prior of one row leaves a vector kernel all but empty, and costs more to reach than to
//! evaluate. So such rows are evaluated with one point to a lane.

use super::{Batch, Column, Group, Neighbourhood, Nodes, ScalarBatch};
use crate::chain::State;
use crate::graph::{Graph, MOST_ARGUMENTS, Position};
use crate::math::kernels::axpy;
use crate::program::Body;
use crate::updaters::{POINTS, Points};

/// A group with more rows than this fills the lanes by itself.
const MOST_ROWS: usize = 24;

/// The factors around some unknowns, which must read no others.
#[derive(Clone, Debug)]
pub(crate) struct Sheaf {
    nodes: Nodes,
    across: Vec<Across>,
    one_by_one: Vec<Batch>,
}

/// A few rows that are evaluated across the points.
#[derive(Clone, Debug)]
struct Across {
    batch: ScalarBatch,
    weights: Vec<f64>,
    /// For the value and then each argument, if it moves, each distinct row at every point.
    spreads: Vec<Vec<Points>>,
}

impl Sheaf {
    pub fn new(graph: &Graph, around: &Neighbourhood) -> Self {
        let (mut across, mut one_by_one) = (Vec::new(), Vec::new());
        for group in &around.groups {
            match Across::new(graph, group) {
                Some(own) => across.push(own),
                None => one_by_one.push(Batch::new(graph, group)),
            }
        }
        Self { nodes: Nodes::new(graph, &around.nodes), across, one_by_one }
    }

    /// Adds the log density at each point to `out`, and whatever `more` gives with the state at
    /// that point. Points where `out` is not finite are passed over. The state is left at the last.
    #[inline]
    pub fn add(
        &mut self,
        state: &mut State,
        (positions, values): (&[Position], &[Points]),
        out: &mut Points,
        mut more: impl FnMut(usize, &mut State) -> f64,
    ) {
        for (point, out) in out.iter_mut().enumerate().filter(|(_, out)| out.is_finite()) {
            for (&position, values) in positions.iter().zip(values) {
                state.values[position as usize] = values[point];
            }
            self.nodes.refresh(state);
            self.across.iter_mut().for_each(|rows| rows.take(point, &state.values));
            *out += self.one_by_one.iter_mut().map(|batch| batch.total(state)).sum::<f64>();
            *out += more(point, state);
        }
        self.across.iter().for_each(|rows| rows.add(out));
    }
}

impl Across {
    fn new(graph: &Graph, group: &Group) -> Option<Self> {
        let Body::Scalar { family, .. } = group.statement.body else { return None };
        let batch = ScalarBatch::new(graph, group, family);
        // A prior's limits only confine it.
        let is_plain = !batch.is_limited() || (group.is_prior() && !group.is_integrated());
        (is_plain && group.rows.len() <= MOST_ROWS).then_some(())?;
        let spread = |column: &Column| match column.moves {
            true => vec![[1.0; POINTS]; column.values.len()],
            false => Vec::new(),
        };
        Some(Self {
            spreads: std::iter::once(&batch.value).chain(&batch.arguments).map(spread).collect(),
            weights: group.rows.iter().map(|&row| graph.weights[row as usize]).collect(),
            batch,
        })
    }

    #[inline]
    fn take(&mut self, point: usize, values: &[f64]) {
        let columns = std::iter::once(&mut self.batch.value).chain(&mut self.batch.arguments);
        for (column, spread) in columns.zip(&mut self.spreads).filter(|(column, _)| column.moves) {
            column.evaluate(values);
            spread.iter_mut().zip(&column.values).for_each(|(row, &value)| row[point] = value);
        }
    }

    fn add(&self, out: &mut Points) {
        let (batch, mut each) = (&self.batch, [0.0; POINTS]);
        for (r, &weight) in self.weights.iter().enumerate() {
            let mut cells: [&[f64]; 1 + MOST_ARGUMENTS] = [&[]; 1 + MOST_ARGUMENTS];
            let columns = std::iter::once(&batch.value).chain(&batch.arguments);
            for ((cell, column), spread) in cells.iter_mut().zip(columns).zip(&self.spreads) {
                let row = r.min(column.values.len() - 1);
                *cell = if column.moves { &spread[row] } else { &column.values[row..=row] };
            }
            let (value, arguments) = (cells[0], &cells[1..self.spreads.len()]);
            batch.family.log_densities(value, arguments, batch.varying, &mut each);
            if batch.is_limited() {
                let (lower, upper) = batch.confines(r);
                let outside =
                    each.iter_mut().zip(value).filter(|(_, x)| **x < lower || **x > upper);
                outside.for_each(|(density, _)| *density = f64::NEG_INFINITY);
            }
            axpy(weight, &each, out);
        }
    }
}
