//! Adds up a Gaussian block's precision matrix and linear term.

use super::System;
use super::gram::outer;
use crate::chain::State;
use crate::graph::RowId;

impl System {
    /// Fills in `matrix` and `linear`, and returns the level and magnitude of the other terms.
    pub(super) fn assemble(&mut self, state: &mut State) -> (f64, f64) {
        self.matrix.fill(0.0);
        self.linear.fill(0.0);
        let (mut logs, mut squares) = (0.0, 0.0);
        for gram in &self.shape.grams {
            let weight = gram.weight(state);
            gram.add(weight, &mut self.matrix, &mut self.linear);
            squares += weight * gram.constant;
        }
        if !self.shape.moving.is_empty() {
            let (log, square) = self.add_moving(state);
            (logs, squares) = (log, squares + square);
        }
        (0.5 * (logs - squares), squares)
    }

    /// Adds the rows that depend on other unknowns, and returns their terms of the level. They are
    /// read at the reference, so that the block's own value has no effect on the result.
    fn add_moving(&mut self, state: &mut State) -> (f64, f64) {
        state.read(&self.shape.positions, &mut self.held);
        state.write(&self.shape.positions, &self.shape.reference);
        self.nodes.refresh(state);
        let mut total = (0.0, 0.0);
        let mut add = |(log, square)| total = (total.0 + log, total.1 + square);
        for batch in &mut self.batches {
            add(batch.add(state, &self.nodes, &mut self.matrix, &mut self.linear));
        }
        if !self.singles.is_empty() {
            self.design.follow_nodes(state, usize::MAX);
        }
        (0..self.singles.len()).for_each(|index| add(self.add_row(state, self.singles[index])));
        state.write(&self.shape.positions, &self.held);
        self.nodes.refresh(state);
        total
    }

    fn add_row(&mut self, state: &mut State, row: RowId) -> (f64, f64) {
        let residuals = &mut self.residuals;
        residuals.load(&self.design, state, row);
        let side = residuals.values.len();
        residuals.drop_zeros();
        let ((table, local), times) = (state.graph.locate(row), state.graph.weights[row as usize]);
        let matrix = table.formulas[1].array(local, &state.values);
        let (mut log, mut square) = (0.0, 0.0);
        for (a, b) in (0..side).flat_map(|a| (0..side).map(move |b| (a, b))) {
            let precision = match matrix {
                Some(matrix) => state.values[matrix.position((a * side + b) as u32) as usize],
                None => table.formulas[1].scalar(local, &state.values),
            };
            let weight = times * precision;
            outer(residuals, a, b, |i, j, value| {
                self.matrix[self.shape.entries.find(i, j).unwrap_or(0) as usize] += weight * value
            });
            residuals.slopes(a).iter().for_each(|&(column, slope)| {
                self.linear[column as usize] += weight * slope * residuals.values[b]
            });
            square += weight * residuals.values[a] * residuals.values[b];
            log += if side == 1 { times * precision.ln() } else { 0.0 };
        }
        (log, square)
    }
}
