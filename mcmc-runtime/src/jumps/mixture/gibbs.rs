//! A Gibbs sweep over a mixture of a fixed number of components.

use super::{Component, Mixture, RATE_SHAPE, Target};
use crate::distributions::variates;
use crate::generator::Generator;
use crate::math::weights::normalise;

impl Target<'_> {
    /// The prior is exchangeable, so drawing the components freely and sorting them is exact.
    pub(super) fn gibbs(&self, mixture: &mut Mixture, rng: &mut Generator) {
        let Mixture { components, rate } = mixture;
        let members = self.allocate(components, rng);
        let [centre, prior_precision] = self.mean_prior;
        for (component, members) in components.iter_mut().zip(&members) {
            let count = members.len() as f64;
            let precision = prior_precision + count / component.variance;
            let pull = members.iter().map(|x| x - centre).sum::<f64>() / component.variance;
            let mean = centre + pull / precision + rng.normal() / precision.sqrt();
            let squares: f64 = members.iter().map(|x| (x - mean).powi(2)).sum();
            let variance =
                (*rate + 0.5 * squares) / variates::gamma(self.precision_shape + 0.5 * count, rng);
            *component = Component { weight: variates::gamma(1.0 + count, rng), mean, variance };
        }
        let total: f64 = components.iter().map(|component| component.weight).sum();
        components.iter_mut().for_each(|component| component.weight /= total);
        components.sort_by(|a, b| a.mean.total_cmp(&b.mean));
        if let Some(own) = self.rate_prior {
            let precisions: f64 =
                components.iter().map(|component| component.variance.recip()).sum();
            let shape = RATE_SHAPE + components.len() as f64 * self.precision_shape;
            *rate = variates::gamma(shape, rng) / (own + precisions);
        }
    }

    /// Draws each observation's label, and lists each component's members.
    fn allocate(&self, components: &[Component], rng: &mut Generator) -> Vec<Vec<f64>> {
        let curves: Vec<_> = components.iter().map(Component::log_curve).collect();
        let (mut members, mut weights) = (vec![Vec::new(); curves.len()], vec![0.0; curves.len()]);
        for &x in self.values {
            weights.iter_mut().zip(&curves).for_each(|(weight, curve)| *weight = curve(x));
            normalise(&mut weights);
            members[variates::categorical(&weights, weights.iter().sum(), rng)].push(x);
        }
        members
    }
}
