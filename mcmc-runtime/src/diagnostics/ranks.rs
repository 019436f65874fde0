//! Draws replaced by the normal scores of their ranks, so that heavy tails do no harm.

use std::cell::RefCell;
use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc_inv;

use super::moments::interpolate;

/// Finite draws in rising order, each with its position in the split chains.
pub(super) struct Ordered {
    draws: Vec<(f64, usize)>,
    kept: usize,
}

/// The position of the middle draw of a chain of odd length, which is in neither half.
const DROPPED: usize = usize::MAX;

impl Ordered {
    pub(super) fn new(values: &[f64], length: usize) -> Self {
        let half = length / 2;
        let mut draws = Vec::with_capacity(values.len());
        for (k, chain) in values.chunks_exact(length).enumerate() {
            let place = |t: usize| match t {
                _ if t < half => 2 * k * half + t,
                _ if t >= length - half => 2 * k * half + t - length % 2,
                _ => DROPPED,
            };
            draws.extend(chain.iter().enumerate().map(|(t, &value)| (value, place(t))));
        }
        draws.sort_unstable_by(|a, b| {
            if a.0 < b.0 { std::cmp::Ordering::Less } else { (a.0 > b.0).cmp(&false) }
        });
        Self { draws, kept: values.len() / length * 2 * half }
    }

    pub(super) fn quantile(&self, p: f64) -> f64 {
        interpolate(self.draws.len(), p, |rank| self.draws[rank].0)
    }

    /// The distances from the median. Both sides are in order already, so they are merged.
    pub(super) fn folded(&self) -> Self {
        let median = self.quantile(0.5);
        let mut draws = self.draws.clone();
        draws.iter_mut().for_each(|draw| draw.0 = (draw.0 - median).abs());
        let (mut low, mut high) = (0, draws.len());
        let mut merged = vec![(0.0, DROPPED); draws.len()];
        for slot in merged.iter_mut().rev() {
            let take_low = draws[low].0 > draws[high - 1].0;
            *slot = draws[if take_low { low } else { high - 1 }];
            low += usize::from(take_low);
            high -= usize::from(!take_low);
        }
        Self { draws: merged, kept: self.kept }
    }

    /// The split chains as normal scores. Ties share the score of their mean rank.
    pub(super) fn normal_scores(&self) -> Vec<f64> {
        thread_local!(static UNTIED: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        UNTIED.with_borrow_mut(|untied| {
            if untied.len() != self.kept {
                *untied = (0..self.kept).map(|rank| score(rank as f64, self.kept)).collect();
            }
            let mut scores = vec![0.0; self.kept];
            let mut rank = 0;
            for ties in self.draws.chunk_by(|a, b| a.0 == b.0) {
                let places = ties.iter().map(|draw| draw.1).filter(|&place| place != DROPPED);
                let count = places.clone().count();
                let shared = match count {
                    0 => continue,
                    _ if count % 2 == 1 => untied[rank + count / 2],
                    _ => score(rank as f64 + (count - 1) as f64 / 2.0, self.kept),
                };
                places.for_each(|place| scores[place] = shared);
                rank += count;
            }
            scores
        })
    }
}

/// Blom's score for a rank counted from zero.
fn score(rank: f64, count: usize) -> f64 {
    normal_quantile((rank + 0.625) / (count as f64 + 0.25))
}

pub(super) fn normal_quantile(p: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * p)
}
