//! The jumps between mixtures of `k` and `k + 1` components.

use super::{Component, Mixture, Target};
use crate::distributions::{Family, variates};
use crate::generator::Generator;
use crate::jumps::Proposal;

impl Target<'_> {
    /// Adds a component from the prior, and shrinks the other weights to make room.
    pub(super) fn birth(
        &self,
        mixture: &Mixture,
        rng: &mut Generator,
    ) -> Option<Proposal<Mixture>> {
        let count = Some(mixture.components.len()).filter(|&count| count < self.max_components)?;
        let born = Component {
            weight: variates::beta(1.0, count as f64, rng),
            mean: self.mean_prior[0] + rng.normal() / self.mean_prior[1].sqrt(),
            variance: mixture.rate / variates::gamma(self.precision_shape, rng),
        };
        let mut next = mixture.clone();
        next.components.iter_mut().for_each(|component| component.weight *= 1.0 - born.weight);
        next.components
            .insert(next.components.partition_point(|other| other.mean < born.mean), born);
        Some(Proposal::new(next).backward(self.log_birth_ratio(&born, count, mixture.rate)))
    }

    pub(super) fn death(
        &self,
        mixture: &Mixture,
        rng: &mut Generator,
    ) -> Option<Proposal<Mixture>> {
        let count = Some(mixture.components.len() - 1).filter(|&count| count > 0)?;
        let mut next = mixture.clone();
        let dead = next.components.remove(rng.below(count + 1));
        let rest: f64 = next.components.iter().map(|component| component.weight).sum();
        next.components.iter_mut().for_each(|component| component.weight /= rest);
        Some(Proposal::new(next).forward(self.log_birth_ratio(&dead, count, mixture.rate)))
    }

    /// The proposal's part of the ratio for a birth among `count` components. The Jacobian,
    /// `(1 - w)^(count - 1)`, cancels all of the weight's beta density but its constant.
    fn log_birth_ratio(&self, born: &Component, count: usize, rate: f64) -> f64 {
        -((count * (count + 1)) as f64).ln() - self.log_prior(born, rate)
    }

    /// Replaces a component by two neighbours with the same total weight, mean and variance.
    pub(super) fn split(
        &self,
        mixture: &Mixture,
        rng: &mut Generator,
    ) -> Option<Proposal<Mixture>> {
        let count = Some(mixture.components.len()).filter(|&count| count < self.max_components)?;
        let place = rng.below(count);
        let whole = mixture.components[place];
        let (share, apart, spread) =
            (variates::beta(2.0, 2.0, rng), variates::beta(2.0, 2.0, rng), rng.uniform());
        let part = |side: f64, share: f64, spread: f64| Component {
            weight: whole.weight * share,
            mean: whole.mean + side * apart * (whole.variance * (1.0 - share) / share).sqrt(),
            variance: spread * (1.0 - apart * apart) * whole.variance / share,
        };
        let parts = [part(-1.0, share, spread), part(1.0, 1.0 - share, 1.0 - spread)];
        let mut next = mixture.clone();
        next.components.splice(place..=place, parts);
        // A merge joins only neighbours, so it could not undo a split that jumps over a component.
        let in_order = next.components.is_sorted_by(|a, b| a.mean <= b.mean);
        let log_ratio = if in_order { log_split_ratio(&whole, parts) } else { f64::NEG_INFINITY };
        Some(Proposal::new(next).backward(log_ratio))
    }
}

pub(super) fn merge(mixture: &Mixture, rng: &mut Generator) -> Option<Proposal<Mixture>> {
    let place = rng.below(Some(mixture.components.len() - 1).filter(|&pairs| pairs > 0)?);
    let [low, high] = [mixture.components[place], mixture.components[place + 1]];
    let weight = low.weight + high.weight;
    let (share, gap) = (low.weight / weight, high.mean - low.mean);
    let whole = Component {
        weight,
        mean: high.mean - share * gap,
        variance: share * low.variance + (1.0 - share) * (high.variance + share * gap * gap),
    };
    let mut next = mixture.clone();
    next.components.splice(place..=place + 1, [whole]);
    Some(Proposal::new(next).forward(log_split_ratio(&whole, [low, high])))
}

/// The log Jacobian of a split, less the log density of its three random numbers. There are as
/// many components to split as there will be neighbours to merge, so those choices cancel.
fn log_split_ratio(whole: &Component, [low, high]: [Component; 2]) -> f64 {
    let (share, gap) = (low.weight / whole.weight, high.mean - low.mean);
    let apart = gap * (share * (1.0 - share) / whole.variance).sqrt();
    let jacobian = whole.weight * whole.variance.powf(1.5) * (1.0 - apart * apart)
        / (share * (1.0 - share)).powf(1.5);
    let beta = |x: f64| Family::Beta.log_density(x, &[2.0, 2.0]);
    jacobian.ln() - beta(share) - beta(apart)
}
