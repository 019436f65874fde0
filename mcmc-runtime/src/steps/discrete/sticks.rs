//! Exact draws of beta variables that break a stick into categorical weights.
//!
//! If every weight is a constant times a product of some `v` and some `1 - v`, and the weights have a
//! fixed total, then given the children's counts the `v` are independent betas (Ishwaran and James
//! 2001, "Gibbs sampling methods for stick-breaking priors").

use super::Swaps;
use crate::chain::State;
use crate::conditional::{CategoricalBatch, Column, Group, Nodes};
use crate::distributions::variates;
use crate::error::Result;
use crate::graph::{Graph, Position};
use crate::steps::{Oracle, Step};

/// One beta variable, with the weights that it multiplies and those that its complement does.
#[derive(Clone, Debug)]
pub(crate) struct Break {
    pub position: Position,
    pub sides: [Vec<Position>; 2],
}

/// Draws all the breaks of one statement, after one pass through their children.
#[derive(Clone, Debug)]
pub(crate) struct Sticks {
    /// In the order of their priors' rows.
    breaks: Vec<Break>,
    priors: [Column; 2],
    children: Vec<(CategoricalBatch, Vec<f64>)>,
    nodes: Nodes,
    /// The least position of a weight, from which the counts are indexed.
    least: usize,
    counts: Vec<f64>,
    /// By break, its conditional's two shapes.
    shapes: Vec<[f64; 2]>,
    swaps: Option<Swaps>,
}

impl Sticks {
    /// `breaks` follows the rows of `prior`, and `nodes` compute the weights.
    pub fn new(
        graph: &Graph,
        breaks: Vec<Break>,
        prior: &Group,
        children: &[&Group],
        nodes: Nodes,
        swaps: Option<Swaps>,
    ) -> Self {
        let batch = |group: &&Group| {
            let weights = group.rows.iter().map(|&row| graph.weights[row as usize]);
            (CategoricalBatch::new(graph, group), weights.collect())
        };
        let weights = || {
            let sides = breaks.iter().flat_map(|own| own.sides.iter().flatten());
            sides.chain(swaps.iter().flat_map(Swaps::weights)).map(|&at| at as usize)
        };
        let least = weights().min().unwrap_or(0);
        Self {
            priors: [0, 1].map(|k| Column::argument(graph, &prior.rows, k, &prior.formulas[k])),
            children: children.iter().map(batch).collect(),
            counts: vec![0.0; weights().max().unwrap_or(0) + 1 - least],
            shapes: vec![[0.0; 2]; breaks.len()],
            breaks,
            nodes,
            least,
            swaps,
        }
    }

    fn gather(&mut self, state: &State) {
        self.counts.fill(0.0);
        for (batch, weights) in &mut self.children {
            batch.prepare(&state.values);
            for (r, weight) in weights.iter().enumerate() {
                if let Some(count) = self.counts.get_mut(batch.picked(r).wrapping_sub(self.least)) {
                    *count += weight;
                }
            }
        }
        self.priors.iter_mut().for_each(|prior| prior.prepare(&state.values));
        let count = |&at: &Position| self.counts[at as usize - self.least];
        for (k, (shapes, own)) in self.shapes.iter_mut().zip(&self.breaks).enumerate() {
            *shapes = [0, 1].map(|side| {
                self.priors[side].at(k) + own.sides[side].iter().map(count).sum::<f64>()
            });
        }
    }
}

impl Step for Sticks {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.gather(state);
        if let Some(swaps) = &mut self.swaps {
            swaps.update(|at| self.counts[at as usize - self.least], &mut self.shapes, state);
        }
        for (own, &[a, b]) in self.breaks.iter().zip(&self.shapes) {
            state.values[own.position as usize] = variates::beta(a, b, &mut state.rng);
        }
        self.nodes.refresh(state);
        Ok(())
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.gather(state);
        let positions: Vec<Position> = self.breaks.iter().map(|own| own.position).collect();
        let trial: Vec<f64> = positions.iter().map(|_| state.rng.uniform()).collect();
        let kernel = |[a, b]: [f64; 2], v: f64| (a - 1.0) * v.ln() + (b - 1.0) * (-v).ln_1p();
        let each = self.shapes.iter().zip(&positions).zip(&trial);
        let change = |((&shapes, &at), &v): ((&[f64; 2], &Position), &f64)| {
            kernel(shapes, v) - kernel(shapes, state.values[at as usize])
        };
        oracle.check_change(state, &positions, &trial, each.map(change).sum())?;
        let Some(swaps) = &mut self.swaps else { return Ok(()) };
        let count = |at: Position| self.counts[at as usize - self.least];
        swaps.audit(count, &self.shapes, &positions, state, oracle)
    }
}
