//! A block's posterior density at one point, from the reversibility of a Metropolis-Hastings move.
//!
//! The density is the mean flow into the point, over the probability of leaving it (Chib and
//! Jeliazkov, 2001). That holds for any proposal, whatever made the draws. The one here is a t,
//! fitted to the block's draws on unconstrained coordinates.

use super::approximation::Approximation;
use crate::chain::State;
use crate::conditional::{Blanket, Survey};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Position;
use crate::steps::Coordinates;

pub(super) struct Metropolis {
    coordinates: Coordinates,
    blanket: Blanket,
    proposal: Approximation,
    peak: Vec<f64>,
    /// The proposal's log density at the peak, on the unknowns' own scale.
    log_proposal: f64,
}

impl Metropolis {
    /// The state must be at the peak. It is left at one of the `draws`, which hold `columns`.
    pub fn new<'a>(
        state: &mut State,
        positions: &[Position],
        columns: &[Position],
        draws: impl Iterator<Item = &'a [f64]>,
    ) -> Result<Self> {
        let graph = state.graph.clone();
        let mut coordinates = Coordinates::new(&graph, positions);
        let mut locate = |state: &State| {
            let mut point = vec![0.0; coordinates.dimension];
            coordinates.locate(state, &mut point).then_some(point)
        };
        let edge =
            || Error::new(ErrorKind::Sampling, "the posterior peaks on the edge of its support");
        let peak = locate(state).ok_or_else(edge)?;
        let points = draws.filter_map(|draw| {
            state.write(columns, draw);
            locate(state)
        });
        let proposal = Approximation::heavy_tailed(&points.collect::<Vec<_>>())?;
        let log_proposal = proposal.log_density(&peak) - coordinates.place(&peak, state);
        let blanket = Blanket::new(&graph, &Survey::new(&graph).around(positions));
        Ok(Self { coordinates, blanket, proposal, peak, log_proposal })
    }

    /// The log density of a move from the state to the peak.
    pub fn log_arrival(&mut self, state: &mut State) -> f64 {
        let mut here = self.peak.clone();
        if !self.coordinates.locate(state, &mut here) {
            return self.log_proposal;
        }
        self.log_proposal + self.log_acceptance(state, &here, &self.peak.clone())
    }

    /// The log probability that a fresh proposal leaves the peak, given the state's other unknowns.
    pub fn log_departure(&mut self, state: &mut State) -> f64 {
        let trial = self.proposal.draw(&mut state.rng);
        self.log_acceptance(state, &self.peak.clone(), &trial)
    }

    fn log_acceptance(&mut self, state: &mut State, from: &[f64], to: &[f64]) -> f64 {
        self.blanket.prepare(state);
        let mut log_weight = |point: &[f64]| {
            self.coordinates.place(point, state) + self.blanket.log_density(state)
                - self.proposal.log_density(point)
        };
        let log_ratio = log_weight(to) - log_weight(from);
        if log_ratio.is_nan() { f64::NEG_INFINITY } else { log_ratio.min(0.0) }
    }
}
