//! Reorders the components of a stick-breaking mixture.
//!
//! The prior favours large components on early sticks, but Gibbs updates can hardly move a component
//! from one stick to another (Papaspiliopoulos and Roberts 2008, "Retrospective Markov chain Monte
//! Carlo methods for Dirichlet process hierarchical models"). Here a short chain of exchanges, with
//! the breaks integrated out, proposes a permutation of the labels and the components' parameters.
//! The chain is reversible for the labels' prior, so only the other factors enter the final test,
//! and they cancel if the components are exchangeable. The breaks must then be drawn again.

use super::Break;
use crate::chain::State;
use crate::conditional::Blanket;
use crate::generator::Generator;
use crate::graph::Position;
use crate::math::functions::{ln_beta, ln_gamma};
use crate::steps::Oracle;

/// What a permutation of a mixture's components moves.
#[derive(Clone, Debug)]
pub(crate) struct Mixture {
    pub labels: Vec<Position>,
    /// By component, its weight.
    pub weights: Vec<Position>,
    /// Each array of parameters, by component.
    pub parameters: Vec<Vec<Position>>,
    /// Everything that the labels and parameters touch, but for the labels' prior.
    pub rest: Blanket,
}

/// Permutes the components of one mixture.
#[derive(Clone, Debug)]
pub(crate) struct Swaps {
    mixture: Mixture,
    /// By component and break, whether the weight has the break as a factor, and its complement.
    exponents: Vec<Vec<[f64; 2]>>,
    /// By component, the log of its weight's constant factor.
    constants: Vec<f64>,
    /// By place under the proposal: the component that goes there, and its count.
    sources: Vec<usize>,
    counts: Vec<f64>,
    /// By break, its conditional's shapes under the proposal.
    shapes: Vec<[f64; 2]>,
    /// By break, the log beta function of those shapes, and room for it after an exchange.
    volumes: Vec<[f64; 2]>,
    buffer: Vec<f64>,
}

impl Swaps {
    /// The weights in `values` must be up to date, and positive.
    pub fn new(mixture: Mixture, breaks: &[Break], values: &[f64]) -> Self {
        let exponents = |weight: &Position| -> Vec<[f64; 2]> {
            let has = |side: &Vec<Position>| f64::from(side.binary_search(weight).is_ok());
            breaks.iter().map(|own| own.sides.each_ref().map(has)).collect()
        };
        let exponents: Vec<_> = mixture.weights.iter().map(exponents).collect();
        let constant = |(&weight, exponents): (&Position, &Vec<[f64; 2]>)| {
            let factors = breaks.iter().map(|own| values[own.position as usize]).zip(exponents);
            values[weight as usize].ln()
                - factors.map(|(v, [a, b])| a * v.ln() + b * (-v).ln_1p()).sum::<f64>()
        };
        let count = mixture.weights.len();
        Self {
            constants: mixture.weights.iter().zip(&exponents).map(constant).collect(),
            sources: vec![0; count],
            counts: vec![0.0; count],
            shapes: vec![[0.0; 2]; breaks.len()],
            volumes: vec![[0.0; 2]; breaks.len()],
            buffer: vec![0.0; count],
            exponents,
            mixture,
        }
    }

    pub(super) fn weights(&self) -> &[Position] {
        &self.mixture.weights
    }

    /// `count` gives a weight's number of labels. `shapes` is kept in step with the labels.
    pub(super) fn update(
        &mut self,
        count: impl Fn(Position) -> f64,
        shapes: &mut [[f64; 2]],
        state: &mut State,
    ) {
        self.propose(count, shapes, &mut state.rng);
        let change = self.permute(state);
        if state.rng.accepts(change) {
            shapes.copy_from_slice(&self.shapes);
        } else {
            self.undo(state);
        }
    }

    /// Runs the chain of exchanges, and returns the change in the labels' log prior.
    fn propose(
        &mut self,
        count: impl Fn(Position) -> f64,
        shapes: &[[f64; 2]],
        rng: &mut Generator,
    ) -> f64 {
        let components = self.sources.len();
        for (k, &weight) in self.mixture.weights.iter().enumerate() {
            (self.sources[k], self.counts[k]) = (k, count(weight));
        }
        self.shapes.copy_from_slice(shapes);
        self.volumes.iter_mut().zip(shapes).for_each(|(out, &shapes)| out[0] = volume(shapes));
        let mut total = 0.0;
        for _ in 0..2 * components {
            let first = rng.below(components - 1);
            // Every attempt is drawn alike, which is what makes the whole chain reversible.
            let reach = if rng.uniform() < 0.7 { 0 } else { rng.below(components - 1 - first) };
            total += self.exchange(first, first + 1 + reach, rng);
        }
        total
    }

    /// Tries to exchange two places, and returns the change made in the labels' log prior.
    fn exchange(&mut self, j: usize, k: usize, rng: &mut Generator) -> f64 {
        let gain = self.counts[k] - self.counts[j];
        if gain == 0.0 {
            return 0.0;
        }
        let (own, other) = (&self.exponents[j], &self.exponents[k]);
        let moved = |shapes: [f64; 2], at: usize| {
            [0, 1].map(|side| shapes[side] + gain * (own[at][side] - other[at][side]))
        };
        let affected = (0..own.len()).filter(|&at| own[at] != other[at]);
        let mut change = gain * (self.constants[j] - self.constants[k]);
        for at in affected.clone() {
            self.volumes[at][1] = volume(moved(self.shapes[at], at));
            change += self.volumes[at][1] - self.volumes[at][0];
        }
        if !rng.accepts(change) {
            return 0.0;
        }
        for at in affected {
            (self.shapes[at], self.volumes[at][0]) =
                (moved(self.shapes[at], at), self.volumes[at][1]);
        }
        self.sources.swap(j, k);
        self.counts.swap(j, k);
        change
    }

    /// Applies the proposal to the state, and returns the change in the other factors.
    fn permute(&mut self, state: &mut State) -> f64 {
        self.mixture.rest.prepare(state);
        let before = self.mixture.rest.log_density(state);
        self.relabel(state);
        self.mixture.rest.log_density(state) - before
    }

    fn undo(&mut self, state: &mut State) {
        // Relabelling leaves the inverse permutation in the buffer.
        self.sources
            .iter_mut()
            .zip(&self.buffer)
            .for_each(|(source, &place)| *source = place as usize);
        self.relabel(state);
        self.mixture.rest.nodes.refresh(state);
    }

    fn relabel(&mut self, state: &mut State) {
        for array in &self.mixture.parameters {
            state.read(array, &mut self.buffer);
            let moves = array.iter().zip(&self.sources);
            moves.for_each(|(&at, &source)| state.values[at as usize] = self.buffer[source]);
        }
        self.sources
            .iter()
            .enumerate()
            .for_each(|(place, &source)| self.buffer[source] = place as f64);
        let origin = state.graph.program.origin as f64;
        for &at in &self.mixture.labels {
            let label = &mut state.values[at as usize];
            *label = origin + self.buffer[(*label - origin) as u32 as usize];
        }
    }

    /// Checks a proposal's two changes against the joint density, which is their product with the
    /// breaks' beta densities.
    pub(super) fn audit(
        &mut self,
        count: impl Fn(Position) -> f64,
        shapes: &[[f64; 2]],
        breaks: &[Position],
        state: &mut State,
        oracle: &mut Oracle,
    ) -> Result<(), String> {
        let density = |([a, b], v): ([f64; 2], f64)| {
            (a - 1.0) * v.ln() + (b - 1.0) * (-v).ln_1p() - ln_beta(a, b)
        };
        let mut change = self.propose(count, shapes, &mut state.rng) + self.permute(state);
        for ((&before, &after), &at) in shapes.iter().zip(&self.shapes).zip(breaks) {
            let v = state.values[at as usize];
            change += density((after, v)) - density((before, v));
        }
        let positions = [self.mixture.labels.clone(), self.mixture.parameters.concat()].concat();
        let mut trial = vec![0.0; positions.len()];
        state.read(&positions, &mut trial);
        self.undo(state);
        oracle.check_change(state, &positions, &trial, change)
    }
}

/// The log of the beta function.
fn volume([a, b]: [f64; 2]) -> f64 {
    ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b)
}
