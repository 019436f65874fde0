//! A square root of a covariance, which carries whitened coordinates to a block's own.

use super::{Symmetric, add_scaled, dot};
use crate::math::kernels::axpy;
use crate::updaters::Points;

/// A lower triangular or diagonal matrix `A`, whose columns are the whitened axes.
#[derive(Clone, Debug)]
pub enum Factor {
    Triangular(Symmetric),
    Diagonal(Vec<f64>),
}

impl Factor {
    /// The identity, with room for correlations if `dense`.
    pub fn identity(dimension: usize, dense: bool) -> Self {
        let mut factor = if dense {
            Self::Triangular(Symmetric::zeros(dimension))
        } else {
            Self::Diagonal(vec![0.0; dimension])
        };
        factor.reset(dimension);
        factor
    }

    pub fn reset(&mut self, dimension: usize) {
        for k in 0..dimension {
            let axis = self.axis_mut(k);
            axis.fill(0.0);
            axis[0] = 1.0;
        }
    }

    /// Column `k`, from the diagonal down to its last entry that can differ from zero.
    #[inline]
    pub fn axis(&self, k: usize) -> &[f64] {
        match self {
            Self::Triangular(matrix) => matrix.column(k),
            Self::Diagonal(scales) => &scales[k..=k],
        }
    }

    fn axis_mut(&mut self, k: usize) -> &mut [f64] {
        match self {
            Self::Triangular(matrix) => matrix.column_mut(k),
            Self::Diagonal(scales) => &mut scales[k..=k],
        }
    }

    pub fn stretch_axis(&mut self, k: usize, by: f64) {
        self.axis_mut(k).iter_mut().for_each(|entry| *entry *= by);
    }

    /// `x += times * A * z`
    #[inline]
    pub fn displace(&self, x: &mut [f64], times: f64, z: &[f64]) {
        match self {
            Self::Triangular(matrix) => {
                for (k, z) in z.iter().enumerate() {
                    add_scaled(&mut x[k..], times * z, matrix.column(k));
                }
            }
            Self::Diagonal(scales) => {
                x.iter_mut().zip(z).zip(scales).for_each(|((x, z), scale)| *x += times * z * scale);
            }
        }
    }

    /// Replaces many points `z`, given by coordinate, with `origin + A * z`.
    pub fn unwhiten(&self, points: &mut [Points], origin: &[f64]) {
        for k in (0..points.len()).rev() {
            let (axis, z) = (self.axis(k), points[k]);
            points[k] = z.map(|z| origin[k] + axis[0] * z);
            points[k + 1..].iter_mut().zip(&axis[1..]).for_each(|(x, &by)| axpy(by, &z, x));
        }
    }

    /// Replaces a gradient `g` with `A' * g`, the gradient in whitened coordinates.
    #[inline]
    pub fn pull_back(&self, gradient: &mut [f64]) {
        match self {
            Self::Triangular(matrix) => {
                for k in 0..gradient.len() {
                    gradient[k] = dot(matrix.column(k), &gradient[k..]);
                }
            }
            Self::Diagonal(scales) => {
                gradient.iter_mut().zip(scales).for_each(|(slope, scale)| *slope *= scale);
            }
        }
    }

    /// Solves `A * z = x - origin`.
    #[inline]
    pub fn whiten(&self, x: &[f64], origin: &[f64], z: &mut [f64]) {
        z.iter_mut().zip(x).zip(origin).for_each(|((z, x), origin)| *z = x - origin);
        for k in 0..z.len() {
            let axis = self.axis(k);
            let solved = z[k] / axis[0];
            z[k] = solved;
            add_scaled(&mut z[k + 1..], -solved, &axis[1..]);
        }
    }

    /// Replaces a triangular `A` with `A * L`, where `L` is the Cholesky factor of a covariance in
    /// the present whitened coordinates.
    pub fn compose(&mut self, inner: &Symmetric) {
        let Self::Triangular(outer) = self else { return };
        let dimension = outer.column(0).len();
        for k in 0..dimension {
            outer.column_mut(k).iter_mut().for_each(|entry| *entry *= inner[(k, k)]);
            for j in k + 1..dimension {
                for i in j..dimension {
                    outer[(i, k)] += outer[(i, j)] * inner[(j, k)];
                }
            }
        }
    }
}
