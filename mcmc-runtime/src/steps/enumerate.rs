//! Exact draws of unknowns with few values, by trying each value in every lane at once.

use super::Step;
use crate::chain::State;
use crate::conditional::Conditional;
use crate::error::{Error, ErrorKind, Result};
use crate::math::kernels;
use crate::updaters::Tally;

/// Draws every lane from its probabilities, which are kept on the log scale until the largest has
/// been taken out.
#[derive(Clone, Debug)]
pub(crate) struct Enumerate {
    conditional: Conditional,
    least: f64,
    /// For each value, the weight of every lane and of the spare one.
    weights: Vec<f64>,
    trial: Vec<f64>,
    largest: Vec<f64>,
    tally: Tally,
}

impl Enumerate {
    /// Every lane must stay within `least..=greatest`.
    pub fn new(conditional: Conditional, (least, greatest): (f64, f64)) -> Self {
        let (width, count) =
            (conditional.len() + 1, (greatest.floor() - least.ceil()) as usize + 1);
        Self {
            conditional,
            least: least.ceil(),
            weights: vec![0.0; width * count],
            trial: vec![0.0; width],
            largest: vec![0.0; width],
            tally: Tally::default(),
        }
    }
}

impl Step for Enumerate {
    fn update(&mut self, state: &mut State) -> Result<()> {
        let (lanes, width) = (self.conditional.len(), self.trial.len());
        self.tally.count_update(state.phase, (self.weights.len() / width) as u64);
        self.conditional.gather(state);
        self.largest.fill(f64::NEG_INFINITY);
        for (k, weights) in self.weights.chunks_exact_mut(width).enumerate() {
            self.trial.fill(self.least + k as f64);
            if lanes == 1 {
                weights[0] = self.conditional.log_density(state, self.trial[0]);
            } else {
                self.conditional.log_densities(state, &self.trial, weights);
            }
            self.largest
                .iter_mut()
                .zip(weights)
                .for_each(|(largest, weight)| *largest = largest.max(*weight));
        }
        if !self.largest[..lanes].iter().all(|largest| largest.is_finite()) {
            self.trial
                .iter_mut()
                .zip(&self.conditional.summaries)
                .for_each(|(x, summary)| *x = summary.centre);
            self.conditional.commit(state, &self.trial);
            return Err(Error::new(ErrorKind::Sampling, "no value has a positive probability"));
        }
        for weights in self.weights.chunks_exact_mut(width) {
            weights
                .iter_mut()
                .zip(&self.largest)
                .for_each(|(weight, largest)| *weight = (*weight - largest).max(f64::NEG_INFINITY));
        }
        kernels::exp(&mut self.weights);
        // The running totals rise past a uniform point at the value drawn.
        for k in width..self.weights.len() {
            self.weights[k] += self.weights[k - width];
        }
        let (totals, last) = self.weights.split_at(self.weights.len() - width);
        self.largest[..lanes]
            .iter_mut()
            .zip(last)
            .for_each(|(point, total)| *point = state.rng.uniform() * total);
        self.trial.fill(self.least);
        for totals in totals.chunks_exact(width) {
            for ((x, total), point) in self.trial.iter_mut().zip(totals).zip(&self.largest) {
                *x += f64::from(u8::from(total < point));
            }
        }
        self.conditional.commit(state, &self.trial);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    fn conditional(&mut self) -> Option<&mut Conditional> {
        Some(&mut self.conditional)
    }
}
