//! Shifts coefficients against their effects, so that no linear predictor changes.
//!
//! An intercept and a group's effects lie along a ridge of the likelihood. Along it only their
//! normal priors matter, so the shift is drawn exactly. This is the centred update of a model that
//! was written with effects about zero.

use super::{Oracle, Step};
use crate::chain::State;
use crate::conditional::{Blanket, Column};
use crate::error::Result;
use crate::graph::Position;
use crate::math::cholesky;
use crate::math::kernels::{axpy, dot};

/// Directions along the ridge that are drawn together.
#[derive(Clone, Debug)]
pub(crate) struct Direction {
    /// The unknowns that move, by their index in the shift.
    pub members: Vec<u32>,
    /// How far each member moves, one direction after another.
    pub steps: Vec<f64>,
}

/// Draws along ridges of the likelihood.
#[derive(Clone, Debug)]
pub(crate) struct Shift {
    /// Those with normal priors come first.
    positions: Vec<Position>,
    /// The means and precisions of those priors, with the number of rows of each statement.
    priors: Vec<(Column, Column, usize)>,
    ridges: Vec<Direction>,
    /// Any other factors, which decide whether the draw is accepted.
    rest: Blanket,
    /// By unknown: its value before the move, its prior mean and its prior precision.
    start: Vec<f64>,
    means: Vec<f64>,
    precisions: Vec<f64>,
    /// By member, and then by direction.
    weighted: Vec<f64>,
    gaps: Vec<f64>,
    matrix: Vec<f64>,
    amounts: Vec<f64>,
}

impl Shift {
    pub fn new(
        positions: Vec<Position>,
        priors: Vec<(Column, Column, usize)>,
        ridges: Vec<Direction>,
        rest: Blanket,
    ) -> Self {
        let zeros = vec![0.0; positions.len()];
        let most =
            ridges.iter().map(|ridge| ridge.steps.len() / ridge.members.len()).max().unwrap_or(0);
        Self {
            positions,
            priors,
            ridges,
            rest,
            start: zeros.clone(),
            means: zeros.clone(),
            precisions: zeros.clone(),
            weighted: zeros.clone(),
            gaps: zeros,
            matrix: vec![0.0; most * most],
            amounts: vec![0.0; most],
        }
    }

    fn gather(&mut self, state: &State) {
        let mut next = 0;
        for (means, precisions, rows) in &mut self.priors {
            means.prepare(&state.values);
            precisions.prepare(&state.values);
            for r in 0..*rows {
                (self.means[next + r], self.precisions[next + r]) = (means.at(r), precisions.at(r));
            }
            next += *rows;
        }
        state.read(&self.positions, &mut self.start);
        self.rest.prepare(state);
    }

    fn draw(&mut self, ridge: usize, state: &mut State) {
        let Direction { members, steps } = &self.ridges[ridge];
        let (rows, side) = (members.len(), steps.len() / members.len());
        let (weighted, gaps) = (&mut self.weighted[..rows], &mut self.gaps[..rows]);
        let (matrix, amounts) = (&mut self.matrix[..side * side], &mut self.amounts[..side]);
        for (gap, &member) in gaps.iter_mut().zip(members) {
            *gap = self.means[member as usize]
                - state.values[self.positions[member as usize] as usize];
        }
        for (i, own) in steps.chunks_exact(rows).enumerate() {
            weighted
                .iter_mut()
                .zip(own)
                .zip(members)
                .for_each(|((out, step), &member)| *out = step * self.precisions[member as usize]);
            amounts[i] = dot(weighted, gaps);
            steps
                .chunks_exact(rows)
                .take(i + 1)
                .enumerate()
                .for_each(|(j, other)| matrix[i * side + j] = dot(weighted, other));
        }
        if !cholesky::factor(matrix, side) {
            return;
        }
        cholesky::solve_lower(matrix, side, amounts);
        amounts.iter_mut().for_each(|amount| *amount += state.rng.normal());
        cholesky::solve_upper(matrix, side, amounts);
        gaps.fill(0.0);
        steps.chunks_exact(rows).zip(&*amounts).for_each(|(own, &amount)| axpy(amount, own, gaps));
        members.iter().zip(&*gaps).for_each(|(&member, step)| {
            state.values[self.positions[member as usize] as usize] += step
        });
    }
}

impl Step for Shift {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.gather(state);
        let before = self.rest.log_density(state);
        // The ridges have no member in common, so together they are one draw.
        (0..self.ridges.len()).for_each(|ridge| self.draw(ridge, state));
        let after = self.rest.log_density(state);
        if !state.rng.accepts(after - before) {
            state.write(&self.positions, &self.start);
            self.rest.nodes.refresh(state);
        }
        Ok(())
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.gather(state);
        let mut trial = self.start.clone();
        for Direction { members, steps } in &self.ridges {
            for own in steps.chunks_exact(members.len()) {
                let amount = 0.1 * state.rng.normal();
                members
                    .iter()
                    .zip(own)
                    .for_each(|(&member, step)| trial[member as usize] += amount * step);
            }
        }
        let mut density = |values: &[f64]| {
            state.write(&self.positions, values);
            let squares = values
                .iter()
                .zip(&self.means)
                .zip(&self.precisions)
                .map(|((x, mean), precision)| precision * (x - mean).powi(2));
            self.rest.log_density(state) - 0.5 * squares.sum::<f64>()
        };
        let change = density(&trial) - density(&self.start);
        oracle.check_change(state, &self.positions, &trial, change)
    }
}
