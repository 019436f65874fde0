//! The states that a reversible jump sampler visited.

use std::collections::BTreeMap;
use std::fmt;

use super::seldom_moved;
use crate::draws::{Trace, write_table};
use crate::evidence::{ModelProbabilities, ModelProbability};

/// Draws from a [`ReversibleJump`](super::ReversibleJump) sampler. Printing them gives each move's
/// acceptance rate.
#[derive(Clone, Debug)]
pub struct Visits<S> {
    pub(super) chains: usize,
    pub(super) states: Vec<S>,
    pub(super) moves: Vec<Acceptance>,
}

/// How one move fared after warm-up.
#[derive(Clone, Debug)]
pub(super) struct Acceptance {
    pub name: String,
    pub tried: usize,
    pub accepted: usize,
}

impl Acceptance {
    fn rate(&self) -> f64 {
        self.accepted as f64 / self.tried as f64
    }
}

impl<S> Visits<S> {
    /// Every draw, chain after chain.
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// The trace of any function of the state, which has every statistic and diagnostic. That of a
    /// prediction is averaged over the models.
    pub fn trace(&self, name: impl Into<String>, function: impl FnMut(&S) -> f64) -> Trace {
        Trace::from_flat(name.into(), self.chains, self.states.iter().map(function).collect())
    }

    /// The probability of each model that was visited, in order. `model` says which a state is in.
    pub fn probabilities<K: Ord + fmt::Display>(
        &self,
        model: impl FnMut(&S) -> K,
    ) -> ModelProbabilities {
        let keys: Vec<K> = self.states.iter().map(model).collect();
        let mut ranks: BTreeMap<&K, usize> = keys.iter().map(|key| (key, 0)).collect();
        ranks.values_mut().enumerate().for_each(|(rank, place)| *place = rank);
        let visited: Vec<usize> = keys.iter().map(|key| ranks[key]).collect();
        let entries = ranks.iter().map(|(key, &rank)| {
            let series = visited.iter().map(|&own| f64::from(u8::from(own == rank))).collect();
            ModelProbability::of_series(key.to_string(), self.chains, series)
        });
        let warnings = seldom_moved(self.chains, &visited).into_iter().collect();
        ModelProbabilities { entries: entries.collect(), warnings }
    }

    /// The share of a move's proposals that were accepted after warm-up, if there is such a move.
    pub fn acceptance_rate(&self, name: &str) -> Option<f64> {
        self.moves.iter().find(|tally| tally.name == name).map(Acceptance::rate)
    }
}

impl<S> fmt::Display for Visits<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.moves.iter().map(|tally| {
            let rate =
                if tally.tried == 0 { "-".to_owned() } else { format!("{:.3}", tally.rate()) };
            [tally.name.clone(), tally.tried.to_string(), rate]
        });
        write_table(f, ["move", "tried", "accepted"], rows)
    }
}
