//! An exact joint draw of a layer of finite unknowns, given everything else.

use super::Scopes;
use super::peeling::{Filter, Peeling};
use super::sheets::Sheets;
use super::tables::Tables;
use crate::chain::State;
use crate::conditional::{Group, Nodes};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Duty, Position, RowId};
use crate::steps::{Oracle, Step};

/// Finite unknowns that can be summed out, and drawn, at a cost linear in their number.
#[derive(Clone, Debug)]
pub(crate) struct FiniteLayer {
    pub(super) positions: Vec<Position>,
    sheets: Sheets,
    peeling: Peeling,
    /// From the last sum.
    pub(super) filter: Filter,
    /// The nodes that depend on the layer.
    nodes: Nodes,
}

impl FiniteLayer {
    /// `groups` holds every factor of the layer, classified by all the unknowns that will move
    /// between two sums that are compared. `probe` is any possible state.
    pub fn new(scopes: &Scopes, groups: &[Group], probe: &State) -> Self {
        let graph = &*probe.graph;
        let (sheets, places) = Sheets::new(scopes, groups, &mut probe.clone());
        let (tables, inputs) = Tables::new(graph, scopes, &places, &sheets.logs);
        let peeling = Peeling::new(scopes, tables, inputs);
        let nodes: Vec<RowId> =
            scopes.rows.iter().copied().filter(|&row| graph.duty(row) == Duty::Node).collect();
        Self {
            positions: scopes.positions(),
            filter: vec![0.0; peeling.size()],
            nodes: Nodes::new(graph, &nodes),
            sheets,
            peeling,
        }
    }

    /// Roughly the nanoseconds that one sum takes, and those that one draw does.
    pub fn costs(&self) -> (f64, f64) {
        let (summing, drawing) = self.peeling.costs();
        (self.sheets.cost() + summing, drawing)
    }

    pub(super) fn prepare(&mut self, state: &State) {
        self.sheets.prepare(state);
    }

    /// The log of the layer's factors, summed over its values. The layer must then be drawn again
    /// before anything reads it.
    pub(super) fn sum(&mut self, state: &mut State) -> f64 {
        self.sheets.evaluate(state);
        self.peeling.sum(&self.sheets.logs, &mut self.filter)
    }

    /// Sums the layer out at a state that should be possible.
    pub(super) fn filter(&mut self, state: &mut State) -> Result<()> {
        match self.sum(state).is_finite() {
            true => Ok(()),
            false => Err(Error::new(ErrorKind::Sampling, "no value has a positive probability")),
        }
    }

    /// Draws the layer from its filter.
    pub(super) fn draw(&mut self, state: &mut State) {
        self.peeling.draw(&self.filter, state);
        self.nodes.refresh(state);
    }

    /// Draws the layer afresh, and returns the log of its factors at the values drawn, as the sum
    /// times the probability of the draw.
    pub(super) fn draw_and_score(&mut self, state: &mut State) -> f64 {
        let sum = self.sum(state);
        if !sum.is_finite() {
            return sum;
        }
        self.draw(state);
        sum + self.peeling.log_probability(&self.filter)
    }
}

impl Step for FiniteLayer {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.prepare(state);
        self.filter(state)?;
        self.draw(state);
        Ok(())
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.prepare(state);
        let (after, mut trial) = (self.draw_and_score(state), vec![0.0; self.positions.len()]);
        state.read(&self.positions, &mut trial);
        let before = self.draw_and_score(state);
        oracle.check_change(state, &self.positions, &trial, after - before)
    }
}
