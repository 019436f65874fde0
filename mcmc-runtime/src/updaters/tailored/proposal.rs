//! A skewed multivariate t, with a heavier t mixed in.
//!
//! A draw is `centre + factor * warp(z)`, where `z` is spherical and the warp bends each axis.

use statrs::function::gamma::{digamma, ln_gamma};

use crate::Generator;
use crate::distributions::variates::gamma;
use crate::math::kernels;
use crate::updaters::geometry::{Shape, dot};
use crate::updaters::{POINTS, Points};

/// The share of draws from the heavy component, which bounds the weight of any point in a tail.
const DEFENCE: f64 = 0.04;

/// A spherical t. Its scale gives it a standard normal's mean log radius, so that changing the
/// tails leaves the bulk where it is.
#[derive(Clone, Copy, Debug)]
pub struct Tails {
    pub freedom: f64,
    /// The degrees of freedom times the squared scale.
    spread: f64,
    /// Half the sum of the degrees of freedom and the dimension.
    power: f64,
    constant: f64,
}

impl Tails {
    pub fn new(freedom: f64, dimension: usize) -> Self {
        let spread = 2.0 * digamma(0.5 * freedom).exp();
        let power = 0.5 * (freedom + dimension as f64);
        let constant =
            ln_gamma(power) - ln_gamma(0.5 * freedom) - 0.5 * dimension as f64 * spread.ln();
        Self { freedom, spread, power, constant }
    }

    /// The log density at a squared radius, less a constant that all tails share.
    #[inline]
    pub fn log_density(&self, radius: f64) -> f64 {
        self.constant - self.power * (1.0 + radius / self.spread).ln()
    }

    fn log_densities(&self, radii: Points) -> Points {
        let inverse = self.spread.recip();
        let mut logs = radii.map(|radius| 1.0 + radius * inverse);
        kernels::ln(&mut logs);
        logs.map(|log| self.constant - self.power * log)
    }

    /// Minus the gradient of the log density, as a multiple of the point.
    #[inline]
    pub fn pull(&self, radius: f64) -> f64 {
        2.0 * self.power / (self.spread + radius)
    }
}

#[derive(Clone, Debug)]
pub struct Proposal {
    pub shape: Shape,
    pub tails: Tails,
    heavy: Tails,
    /// For each axis, `s` in the warp `z + s * (sqrt(z^2 + 4) - 2)`. It is between -1 and 1.
    pub skews: Vec<f64>,
    pub is_skewed: bool,
    /// The spherical coordinates of the last point weighed.
    pub z: Vec<f64>,
}

impl Proposal {
    pub fn new(dimension: usize) -> Self {
        Self {
            shape: Shape::new(dimension),
            tails: Tails::new(15.0, dimension),
            heavy: Tails::new(2.0, dimension),
            skews: vec![0.0; dimension],
            is_skewed: false,
            z: vec![0.0; dimension],
        }
    }

    #[inline]
    pub fn draw(&mut self, x: &mut [f64], rng: &mut Generator) {
        let scale = self.draw_scale(rng);
        rng.fill_normal(&mut self.z);
        self.z.iter_mut().for_each(|z| *z *= scale);
        if self.is_skewed {
            for (z, s) in self.z.iter_mut().zip(&self.skews) {
                *z += s * ((*z * *z + 4.0).sqrt() - 2.0);
            }
        }
        x.copy_from_slice(&self.shape.centre);
        self.shape.factor.displace(x, 1.0, &self.z);
    }

    #[inline]
    fn draw_scale(&self, rng: &mut Generator) -> f64 {
        let tails = if rng.uniform() < DEFENCE { &self.heavy } else { &self.tails };
        (0.5 * tails.spread / gamma(0.5 * tails.freedom, rng)).sqrt()
    }

    /// Draws many points, by coordinate, with their log densities.
    pub fn draw_many(
        &self,
        points: &mut [Points],
        log_densities: &mut Points,
        rng: &mut Generator,
    ) {
        let scales: Points = std::array::from_fn(|_| self.draw_scale(rng));
        rng.fill_normal(points.as_flattened_mut());
        let (mut radii, mut jacobians) = ([0.0; POINTS], [1.0; POINTS]);
        for (z, &s) in points.iter_mut().zip(&self.skews) {
            for point in 0..POINTS {
                z[point] *= scales[point];
                radii[point] += z[point] * z[point];
            }
            if self.is_skewed {
                for (z, jacobian) in z.iter_mut().zip(&mut jacobians) {
                    let root = (*z * *z + 4.0).sqrt();
                    *jacobian *= 1.0 + s * *z / root;
                    *z += s * (root - 2.0);
                }
            }
        }
        self.shape.factor.unwhiten(points, &self.shape.centre);
        // The heavy component's density never falls far below the other's, so this cannot overflow.
        let (core, heavy) = (self.tails.log_densities(radii), self.heavy.log_densities(radii));
        let mut ratios: Points = std::array::from_fn(|point| core[point] - heavy[point]);
        kernels::exp(&mut ratios);
        *log_densities = std::array::from_fn(|point| {
            (DEFENCE + (1.0 - DEFENCE) * ratios[point]) / jacobians[point]
        });
        kernels::ln(log_densities);
        kernels::axpy(1.0, &heavy, log_densities);
    }

    /// The log density at `x`, up to a constant.
    #[inline]
    pub fn log_density(&mut self, x: &[f64]) -> f64 {
        self.shape.factor.whiten(x, &self.shape.centre, &mut self.z);
        let mut jacobian = 1.0;
        if self.is_skewed {
            for (z, s) in self.z.iter_mut().zip(&self.skews) {
                // Inverting the warp gives `z` and `sqrt(z^2 + 4)` from one square root.
                let (shifted, narrowing) = (*z + 2.0 * s, 1.0 - s * s);
                let root = (shifted * shifted + 4.0 * narrowing).sqrt();
                *z = (shifted - s * root) / narrowing;
                jacobian *= root * narrowing / (root - s * shifted);
            }
        }
        self.log_density_of_z(jacobian)
    }

    /// The probability that a draw at this squared radius is not from the heavy component.
    pub fn core_share(&self, radius: f64) -> f64 {
        let odds = (self.heavy.log_density(radius) - self.tails.log_density(radius)).exp();
        1.0 / (1.0 + odds * DEFENCE / (1.0 - DEFENCE))
    }

    #[inline]
    fn log_density_of_z(&self, jacobian: f64) -> f64 {
        let radius = dot(&self.z, &self.z);
        let (core, heavy) = (self.tails.log_density(radius), self.heavy.log_density(radius));
        let (top, mixture) = if core > heavy {
            (core, 1.0 - DEFENCE + DEFENCE * (heavy - core).exp())
        } else {
            (heavy, DEFENCE + (1.0 - DEFENCE) * (core - heavy).exp())
        };
        top + (mixture / jacobian).ln()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::updaters::geometry::Symmetric;

    #[test]
    fn many_draws_come_with_the_densities_that_each_has_alone() {
        let (mut proposal, mut root) = (Proposal::new(3), Symmetric::zeros(3));
        root.fill_with(|i, k| if i == k { 1.0 + i as f64 } else { 0.4 });
        assert!(root.factorise());
        proposal.shape.factor.compose(&root);
        proposal.shape.centre = vec![1.0, -2.0, 30.0];
        (proposal.skews, proposal.is_skewed) = (vec![0.5, 0.0, -0.7], true);
        let (mut points, mut densities) = ([[0.0; POINTS]; 3], [0.0; POINTS]);
        let mut rng = Generator::new(2);
        for freedom in [2.0, 15.0, 200.0].repeat(20) {
            proposal.tails = Tails::new(freedom, 3);
            proposal.draw_many(&mut points, &mut densities, &mut rng);
            for (point, density) in densities.iter().enumerate() {
                let alone = proposal.log_density(&points.map(|x| x[point]));
                assert!((density - alone).abs() < 1e-10, "{density} against {alone}");
            }
        }
    }
}
