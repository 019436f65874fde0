//! Improving a proposal from the importance weights of its own draws.
//!
//! Each correction is a step of Fisher scoring. It compares a moment of the weighted draws with
//! the same moment unweighted, so its noise vanishes as the weights become equal, and a good fit
//! is not spoilt by a short window.

use super::proposal::{Proposal, Tails};
use crate::updaters::geometry::{Symmetric, add_scaled, dot, trusted_share};

/// The degrees of freedom to choose from.
const FREEDOMS: [f64; 7] = [2.0, 4.0, 8.0, 15.0, 30.0, 60.0, 200.0];
const MOST_SKEW: f64 = 0.7;
/// Weights are capped at this multiple of their mean, so that no one draw decides a step.
const MOST_WEIGHT: f64 = 12.0;

/// Weighted sums of the scores for location, covariance and skew.
#[derive(Clone, Debug)]
struct Moments {
    total: f64,
    first: Vec<f64>,
    second: Symmetric,
    third: Vec<f64>,
}

impl Moments {
    fn new(dimension: usize) -> Self {
        let zeros = vec![0.0; dimension];
        Self { total: 0.0, first: zeros.clone(), second: Symmetric::zeros(dimension), third: zeros }
    }

    fn add(&mut self, weight: f64, pull: f64, z: &[f64]) {
        self.total += weight;
        add_scaled(&mut self.first, weight * pull, z);
        self.second.add_outer(weight * pull, z);
        for (third, z) in self.third.iter_mut().zip(z) {
            // The score of the warp, less its regression on the score of the location.
            let root = (z * z + 4.0).sqrt();
            *third += weight * (pull * z * (root - 2.0 - BEND_MEAN) - z / root);
        }
    }

    fn clear(&mut self) {
        self.total = 0.0;
        self.first.fill(0.0);
        self.second.clear();
        self.third.fill(0.0);
    }
}

/// The mean of `sqrt(z^2 + 4) - 2` under a standard normal.
const BEND_MEAN: f64 = 0.2186;
/// The Fisher information for the skew of a standard normal.
const SKEW_INFORMATION: f64 = 0.235;

#[derive(Clone, Debug)]
pub struct Refinement {
    weighted: Moments,
    plain: Moments,
    squared_weights: f64,
    /// The log weight that counts as one.
    unit: f64,
    candidates: [(Tails, f64); FREEDOMS.len()],
    step: Vec<f64>,
    covariance: Symmetric,
}

impl Refinement {
    pub fn new(dimension: usize) -> Self {
        Self {
            weighted: Moments::new(dimension),
            plain: Moments::new(dimension),
            squared_weights: 0.0,
            unit: f64::MIN,
            candidates: FREEDOMS.map(|freedom| (Tails::new(freedom, dimension), 0.0)),
            step: vec![0.0; dimension],
            covariance: Symmetric::zeros(dimension),
        }
    }

    /// Adds the proposal's last draw.
    pub fn observe(&mut self, proposal: &Proposal, log_weight: f64) {
        if log_weight > self.unit + 100.0 {
            self.forget();
            self.unit = log_weight;
        }
        let mut weight = (log_weight - self.unit).exp();
        if self.plain.total > 10.0 {
            weight = weight.min(MOST_WEIGHT * self.weighted.total / self.plain.total);
        }
        let radius = dot(&proposal.z, &proposal.z);
        let pull = proposal.tails.pull(radius);
        // Draws that the heavy component explains say nothing about the rest.
        let share = proposal.core_share(radius);
        self.weighted.add(share * weight, pull, &proposal.z);
        self.plain.add(share, pull, &proposal.z);
        self.squared_weights += share * weight * weight;
        for (tails, fit) in &mut self.candidates {
            *fit += weight * tails.log_density(radius);
        }
    }

    pub fn forget(&mut self) {
        self.weighted.clear();
        self.plain.clear();
        self.squared_weights = 0.0;
        self.unit = f64::MIN;
        self.candidates.iter_mut().for_each(|(_, fit)| *fit = 0.0);
    }

    /// Corrects the proposal, and says whether the weights were even enough to do so.
    pub fn refine(&mut self, proposal: &mut Proposal) -> bool {
        let effective = self.weighted.total.powi(2) / self.squared_weights;
        if !(effective >= 8.0 && effective >= 0.1 * self.plain.total) {
            return false;
        }
        // The variance of a unit score's estimate, doubled since weights vary most in the tails.
        let noise = 2.0 * (effective.recip() - self.plain.total.recip()).max(0.0);
        self.shift(proposal, noise);
        self.bend(proposal, noise);
        self.stretch(proposal, noise);
        let best = self.candidates.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        proposal.tails = best.map_or(proposal.tails, |(tails, _)| *tails);
        true
    }

    fn difference(&self, moment: impl Fn(&Moments) -> f64) -> f64 {
        moment(&self.weighted) / self.weighted.total - moment(&self.plain) / self.plain.total
    }

    /// Fills `step` with the differences of a vector moment, and returns the share to trust.
    fn differences(&mut self, moment: impl Fn(&Moments) -> &[f64], noise: f64) -> f64 {
        for k in 0..self.step.len() {
            self.step[k] = self.difference(|moments| moment(moments)[k]);
        }
        trusted_share(dot(&self.step, &self.step), noise * self.step.len() as f64)
    }

    fn shift(&mut self, proposal: &mut Proposal, noise: f64) {
        let share = self.differences(|moments| &moments.first, noise);
        proposal.shape.factor.displace(&mut proposal.shape.centre, share, &self.step);
    }

    fn bend(&mut self, proposal: &mut Proposal, noise: f64) {
        let share = self.differences(|moments| &moments.third, 2.0 * SKEW_INFORMATION * noise);
        for (skew, step) in proposal.skews.iter_mut().zip(&mut self.step) {
            let next = (*skew + share * *step / SKEW_INFORMATION).clamp(-MOST_SKEW, MOST_SKEW);
            *step = next - *skew;
            *skew = next;
        }
        proposal.is_skewed |= share > 0.0;
        proposal.shape.factor.displace(&mut proposal.shape.centre, -BEND_MEAN, &self.step);
    }

    fn stretch(&mut self, proposal: &mut Proposal, noise: f64) {
        let dimension = self.step.len();
        let size = dimension as f64;
        let overall =
            (0..dimension).map(|k| self.difference(|m| m.second[(k, k)])).sum::<f64>() / size;
        let mut squares = 0.0;
        for k in 0..dimension {
            for i in k..dimension {
                let change =
                    self.difference(|m| m.second[(i, k)]) - if i == k { overall } else { 0.0 };
                self.covariance[(i, k)] = change;
                squares += change * change * if i == k { 0.5 } else { 1.0 };
            }
        }
        let mut share = trusted_share(squares, noise * (0.5 * size * (size + 1.0) - 1.0));
        // This bounds every eigenvalue of the change, so the covariance stays positive definite.
        share = share.min(0.5 / squares.sqrt());
        let freedom = proposal.tails.freedom;
        let scale = (overall * (freedom + size + 2.0) / freedom).clamp(-1.0, 1.0).exp();
        for k in 0..dimension {
            for i in k..dimension {
                let entry = &mut self.covariance[(i, k)];
                *entry = scale * (share * *entry + f64::from(i == k));
            }
        }
        if self.covariance.factorise() {
            proposal.shape.factor.compose(&self.covariance);
        }
    }
}
