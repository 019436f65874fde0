//! A normal or a t with the mean and covariance of some draws.

use crate::distributions::{elliptical_log_density, variates};
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;
use crate::math::cholesky;
use crate::math::kernels::{axpy, dot};

#[derive(Clone, Debug)]
pub(crate) struct Approximation {
    pub centre: Vec<f64>,
    /// The lower Cholesky factor of the scale matrix, by row.
    factor: Vec<f64>,
    /// It is infinite for a normal.
    df: f64,
}

impl Approximation {
    pub fn normal(points: &[Vec<f64>]) -> Result<Self> {
        let (count, side) = (points.len(), points.first().map_or(0, Vec::len));
        if count < 2 * side + 10 {
            let message = format!(
                "the shape of {side} unknowns cannot be learnt from {count} draws; raise `.draws(..)`"
            );
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let (mut centre, mut factor) = (vec![0.0; side], vec![0.0; side * side]);
        points.iter().for_each(|point| axpy((count as f64).recip(), point, &mut centre));
        let mut gap = centre.clone();
        for point in points {
            gap.copy_from_slice(point);
            axpy(-1.0, &centre, &mut gap);
            for i in 0..side {
                axpy(gap[i] / (count - 1) as f64, &gap[..=i], &mut factor[i * side..][..=i]);
            }
        }
        if !cholesky::factor(&mut factor, side) {
            let message = "the draws do not spread in every direction, so the chains are stuck; \
                           see the fit's warnings";
            return Err(Error::new(ErrorKind::Sampling, message));
        }
        Ok(Self { centre, factor, df: f64::INFINITY })
    }

    /// A t, whose tails cover the posterior's. In many dimensions a t with few degrees of freedom
    /// would seldom land at the right distance, so they rise with the dimension.
    pub fn heavy_tailed(points: &[Vec<f64>]) -> Result<Self> {
        Self::normal(points).map(|normal| Self { df: 4.0 + normal.centre.len() as f64, ..normal })
    }

    /// Such a t whose scale matrix has these columns as a square root, unless they are singular.
    pub fn around(centre: Vec<f64>, axes: &[Vec<f64>]) -> Option<Self> {
        let side = centre.len();
        let entry = |at: usize| axes.iter().map(|axis| axis[at / side] * axis[at % side]).sum();
        let mut factor: Vec<f64> = (0..side * side).map(entry).collect();
        cholesky::factor(&mut factor, side).then_some(Self {
            centre,
            factor,
            df: 4.0 + side as f64,
        })
    }

    /// The log determinant of the scale matrix.
    pub fn log_determinant(&self) -> f64 {
        cholesky::log_determinant(&self.factor, self.centre.len())
    }

    /// A point in coordinates where the centre is zero and the scale is the identity.
    pub fn whiten(&self, point: &[f64]) -> Vec<f64> {
        let mut white = point.to_vec();
        self.whiten_in_place(&mut white);
        white
    }

    fn whiten_in_place(&self, point: &mut [f64]) {
        axpy(-1.0, &self.centre, point);
        cholesky::solve_lower(&self.factor, self.centre.len(), point);
    }

    /// The inverse of [`whiten`](Self::whiten).
    pub fn colour(&self, white: &[f64]) -> Vec<f64> {
        let mut point = white.to_vec();
        self.colour_in_place(&mut point);
        point
    }

    fn colour_in_place(&self, point: &mut [f64]) {
        let side = self.centre.len();
        for i in (0..side).rev() {
            point[i] = self.centre[i] + dot(&self.factor[i * side..][..=i], &point[..=i]);
        }
    }

    pub fn log_density(&self, point: &[f64]) -> f64 {
        self.log_density_using(point, &mut point.to_vec())
    }

    /// The same without allocating. `white` is as long as a point.
    pub fn log_density_using(&self, point: &[f64], white: &mut [f64]) -> f64 {
        white.copy_from_slice(point);
        self.whiten_in_place(white);
        elliptical_log_density(dot(white, white), white.len(), self.df, -self.log_determinant())
    }

    pub fn draw(&self, rng: &mut Generator) -> Vec<f64> {
        let mut point = self.centre.clone();
        self.draw_into(&mut point, rng);
        point
    }

    pub fn draw_into(&self, point: &mut [f64], rng: &mut Generator) {
        let half = 0.5 * self.df;
        let stretch =
            if half.is_finite() { (half / variates::gamma(half, rng)).sqrt() } else { 1.0 };
        point.fill_with(|| stretch * rng.normal());
        self.colour_in_place(point);
    }
}
