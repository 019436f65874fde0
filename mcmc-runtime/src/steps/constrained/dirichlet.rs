//! Exact draws of Dirichlet vectors whose children are categorical or multinomial.
//!
//! The conditional is `Dirichlet(concentration + counts)`. A child that chooses its weights by an
//! unknown counts towards the vector that it now reads.

use crate::chain::State;
use crate::conditional::{CategoricalBatch, Group, Neighbourhood};
use crate::distributions::variates;
use crate::error::Result;
use crate::graph::{Graph, Position, RowId};
use crate::program::Body;
use crate::steps::{Oracle, Step};

/// Draws some rows of one statement, after one pass through all their children.
#[derive(Clone, Debug)]
pub(crate) struct DirichletDraw {
    rows: Vec<RowId>,
    children: Vec<Children>,
    /// The least position drawn, from which the counts are indexed.
    least: usize,
    /// The counts of the children that never change.
    settled: Vec<f64>,
    counts: Vec<f64>,
    shapes: Vec<f64>,
    shares: Vec<f64>,
}

#[derive(Clone, Debug)]
enum Children {
    Categorical(CategoricalBatch, Vec<f64>),
    Multinomial(Vec<RowId>),
}

impl DirichletDraw {
    /// Every child must read its weights whole, and nothing else of these rows.
    pub fn new(graph: &Graph, rows: &[RowId], around: &Neighbourhood) -> Self {
        let positions = || rows.iter().flat_map(|&row| graph.target(row).positions());
        let least = positions().min().unwrap_or(0) as usize;
        let mut settled = vec![0.0; positions().max().unwrap_or(0) as usize + 1 - least];
        let mut children = Vec::new();
        for group in around.groups.iter().filter(|group| !group.value.moves()) {
            let mut batch = Children::new(graph, group);
            let observed =
                |&row: &RowId| graph.target(row).positions().all(|at| graph.is_known(at));
            if group.formulas[0].formula.sites[0].chosen_axes() == 0
                && group.rows.iter().all(observed)
            {
                batch.count(graph, &graph.values, least, &mut settled);
            } else {
                children.push(batch);
            }
        }
        let buffer = vec![0.0; rows.iter().map(|&row| graph.target(row).len()).max().unwrap_or(0)];
        let (counts, shapes) = (settled.clone(), buffer.clone());
        Self { rows: rows.to_vec(), children, least, settled, counts, shapes, shares: buffer }
    }

    fn count(&mut self, state: &State) {
        self.counts.copy_from_slice(&self.settled);
        for children in &mut self.children {
            children.count(&state.graph, &state.values, self.least, &mut self.counts);
        }
    }

    /// Fills `shapes` with a row's conditional concentration, and returns its length.
    fn posterior(&mut self, row: RowId, state: &mut State) -> usize {
        let prior = state.evaluator.arguments(&state.graph, row, &state.values).get(0).values;
        let cells = state.graph.target(row).positions().zip(prior);
        for (shape, (at, prior)) in self.shapes.iter_mut().zip(cells) {
            *shape = prior + self.counts[at as usize - self.least];
        }
        prior.len()
    }
}

impl Children {
    fn new(graph: &Graph, group: &Group) -> Self {
        let weights = group.rows.iter().map(|&row| graph.weights[row as usize]);
        match group.statement.body {
            Body::Joint(..) => Self::Multinomial(group.rows.clone()),
            _ => Self::Categorical(CategoricalBatch::new(graph, group), weights.collect()),
        }
    }

    fn count(&mut self, graph: &Graph, values: &[f64], least: usize, counts: &mut [f64]) {
        let mut add = |position: usize, amount: f64| {
            if let Some(count) = counts.get_mut(position.wrapping_sub(least)) {
                *count += amount;
            }
        };
        match self {
            Self::Categorical(batch, weights) => {
                batch.prepare(values);
                weights.iter().enumerate().for_each(|(r, &weight)| add(batch.picked(r), weight));
            }
            Self::Multinomial(rows) => {
                for &row in rows.iter() {
                    let (table, local) = graph.locate(row);
                    let Some(shares) = table.formulas[0].array(local, values) else { continue };
                    for (share, cell) in shares.positions().zip(graph.target(row).positions()) {
                        add(share as usize, graph.weights[row as usize] * values[cell as usize]);
                    }
                }
            }
        }
    }
}

impl Step for DirichletDraw {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.count(state);
        for k in 0..self.rows.len() {
            let row = self.rows[k];
            let length = self.posterior(row, state);
            variates::dirichlet(&self.shapes[..length], &mut state.rng, &mut self.shares[..length]);
            for (at, &share) in state.graph.target(row).positions().zip(&self.shares) {
                state.values[at as usize] = share;
            }
        }
        Ok(())
    }

    fn beta_marginal(&mut self, state: &mut State, element: Position) -> Option<[f64; 2]> {
        let row = state.graph.definer(element);
        let place = state.graph.target(row).positions().position(|at| at == element)?;
        self.count(state);
        let length = self.posterior(row, state);
        let own = self.shapes[place];
        Some([own, self.shapes[..length].iter().sum::<f64>() - own])
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.count(state);
        let (mut positions, mut trial, mut change) = (Vec::new(), Vec::new(), 0.0);
        for row in self.rows.clone() {
            self.posterior(row, state);
            let own: Vec<Position> = state.graph.target(row).positions().collect();
            let near = Oracle::perturb(state, &own);
            let total: f64 = near.iter().sum();
            for ((&at, x), shape) in own.iter().zip(&near).zip(&self.shapes) {
                trial.push(x / total);
                if *shape > 0.0 {
                    change += (shape - 1.0) * (x / total / state.values[at as usize]).ln();
                }
            }
            positions.extend(own);
        }
        oracle.check_change(state, &positions, &trial, change)
    }
}
