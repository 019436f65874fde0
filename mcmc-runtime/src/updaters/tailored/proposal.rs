//! A skewed multivariate t, with a heavier t mixed in.
//!
//! A draw is `centre + factor * warp(z)`, where `z` is spherical and the warp bends each axis.

use rand_distr::{ChiSquared, Distribution};
use statrs::function::gamma::{digamma, ln_gamma};

use crate::Generator;
use crate::updaters::geometry::{Shape, dot};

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
    chi_squared: ChiSquared<f64>,
}

impl Tails {
    pub fn new(freedom: f64, dimension: usize) -> Self {
        let spread = 2.0 * digamma(0.5 * freedom).exp();
        let power = 0.5 * (freedom + dimension as f64);
        let constant =
            ln_gamma(power) - ln_gamma(0.5 * freedom) - 0.5 * dimension as f64 * spread.ln();
        let chi_squared = ChiSquared::new(freedom).expect("the degrees of freedom are positive");
        Self { freedom, spread, power, constant, chi_squared }
    }

    /// The log density at a squared radius, less a constant that all tails share.
    #[inline]
    pub fn log_density(&self, radius: f64) -> f64 {
        self.constant - self.power * (1.0 + radius / self.spread).ln()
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
    /// The spherical coordinates of the last point drawn or weighed.
    pub z: Vec<f64>,
    warped: Vec<f64>,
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
            warped: vec![0.0; dimension],
        }
    }

    /// Draws `x`, and returns its log density up to a constant.
    #[inline]
    pub fn draw(&mut self, x: &mut [f64], rng: &mut Generator) -> f64 {
        let tails = if rng.uniform() < DEFENCE { &self.heavy } else { &self.tails };
        let scale = (tails.spread / tails.chi_squared.sample(rng)).sqrt();
        self.z.fill_with(|| scale * rng.normal());
        let jacobian = self.warp();
        x.copy_from_slice(&self.shape.centre);
        self.shape.factor.displace(x, 1.0, if self.is_skewed { &self.warped } else { &self.z });
        self.log_density_of_z(jacobian)
    }

    /// The log density at `x`, up to the same constant.
    #[inline]
    pub fn log_density(&mut self, x: &[f64]) -> f64 {
        self.shape.factor.whiten(x, &self.shape.centre, &mut self.z);
        if self.is_skewed {
            for (z, s) in self.z.iter_mut().zip(&self.skews) {
                let (shifted, narrowing) = (*z + 2.0 * s, 1.0 - s * s);
                *z = (shifted - s * (shifted * shifted + 4.0 * narrowing).sqrt()) / narrowing;
            }
        }
        let jacobian = self.warp();
        self.log_density_of_z(jacobian)
    }

    /// The probability that a draw at this squared radius is not from the heavy component.
    pub fn core_share(&self, radius: f64) -> f64 {
        let odds = (self.heavy.log_density(radius) - self.tails.log_density(radius)).exp();
        1.0 / (1.0 + odds * DEFENCE / (1.0 - DEFENCE))
    }

    /// Fills `warped`, and returns the Jacobian.
    #[inline]
    fn warp(&mut self) -> f64 {
        let mut jacobian = 1.0;
        if self.is_skewed {
            for ((warped, z), s) in self.warped.iter_mut().zip(&self.z).zip(&self.skews) {
                let root = (z * z + 4.0).sqrt();
                *warped = z + s * (root - 2.0);
                jacobian *= 1.0 + s * z / root;
            }
        }
        jacobian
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
