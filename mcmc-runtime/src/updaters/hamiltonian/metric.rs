//! The metric, estimated from draws and gradients together.
//!
//! If `C` and `G` are the second moments of the changes in position and in gradient, the
//! covariance `S` solves `S G S = C`. For a normal that is exact after a handful of draws, however
//! little they have moved. The idea is nutpie's. Taking changes within an update, not deviations
//! from a mean, makes it describe the full conditional when the target moves between updates.

use super::Position;

use crate::updaters::geometry::{Factor, Laplace, Symmetric};
use crate::updaters::target::JointProbe;

/// Above this dimension the metric is diagonal.
const MOST_DENSE: usize = 64;

#[derive(Clone, Debug)]
pub struct Metric {
    pub factor: Factor,
    count: usize,
    /// The latest whitened changes in position and gradient, and the sums of their squares.
    changes: [Vec<f64>; 2],
    squares: [Vec<f64>; 2],
    dense: Option<Dense>,
    laplace: Option<Laplace>,
}

/// Sums of products of the changes, and room for their inverses.
#[derive(Clone, Debug)]
struct Dense {
    products: [Symmetric; 2],
    inverses: [Symmetric; 2],
}

impl Metric {
    pub fn new(dimension: usize) -> Self {
        let vectors = || std::array::from_fn(|_| vec![0.0; dimension]);
        let matrices = || std::array::from_fn(|_| Symmetric::zeros(dimension));
        let dense =
            (dimension <= MOST_DENSE).then(|| Dense { products: matrices(), inverses: matrices() });
        let factor = Factor::identity(dimension, dense.is_some());
        let laplace = dense.is_some().then(|| Laplace::new(dimension));
        Self { factor, count: 0, changes: vectors(), squares: vectors(), dense, laplace }
    }

    /// Brings a distant start to the edge of the posterior, and says whether the curvature there
    /// gave a first metric. It stops short of the mode, which may be in the neck of a funnel.
    pub fn start(&mut self, x: &mut [f64], probe: &mut JointProbe) -> bool {
        let Some(laplace) = &mut self.laplace else { return false };
        let found =
            laplace.climb(x, &mut self.factor, 20.0 * x.len() as f64, probe).unwrap_or(false);
        if !found {
            self.factor.reset(x.len());
        }
        found
    }

    pub fn observe(&mut self, from: &Position, to: &Position) {
        if from.x == to.x {
            return;
        }
        self.count += 1;
        self.factor.whiten(&to.x, &from.x, &mut self.changes[0]);
        for (k, change) in self.changes[1].iter_mut().enumerate() {
            *change = to.gradient[k] - from.gradient[k];
        }
        for (side, changes) in self.changes.iter().enumerate() {
            self.squares[side].iter_mut().zip(changes).for_each(|(sum, c)| *sum += c * c);
            if let Some(dense) = &mut self.dense {
                dense.products[side].add_outer(1.0, changes);
            }
        }
    }

    /// Refits the scale of each axis, and says whether there was anything to go by.
    pub fn refit_scales(&mut self) -> bool {
        if self.count == 0 {
            return false;
        }
        // One draw may show no change in gradient by chance, or because the density is flat.
        let most = if self.count < 5 { 100.0 } else { 1e3 };
        for (k, (moved, turned)) in self.squares[0].iter().zip(&self.squares[1]).enumerate() {
            let stretch = (moved / turned).sqrt().sqrt();
            if *turned > 0.0 && stretch > 0.0 {
                self.factor.stretch_axis(k, stretch.min(most));
            } else if *moved == 0.0 {
                self.factor.stretch_axis(k, 10.0);
            }
        }
        self.forget();
        true
    }

    /// Refits from the window, and says whether there was anything to go by.
    pub fn refit(&mut self) -> bool {
        let dimension = self.squares[0].len();
        if let Some(dense) = &mut self.dense
            && self.count > dimension / 2
            && dense.solve(dimension)
        {
            self.factor.compose(&dense.products[0]);
            self.forget();
            return true;
        }
        self.refit_scales()
    }

    fn forget(&mut self) {
        self.count = 0;
        self.squares.iter_mut().for_each(|squares| squares.fill(0.0));
        if let Some(dense) = &mut self.dense {
            dense.products.iter_mut().for_each(Symmetric::clear);
        }
    }
}

impl Dense {
    /// Leaves the Cholesky factor of `S` in place of `C`, by Denman and Beavers's iteration for
    /// the geometric mean of `C` and the inverse of `G`.
    fn solve(&mut self, dimension: usize) -> bool {
        let Self { products, inverses } = self;
        // Adding the same to both leaves the metric alone in directions that the window missed.
        for matrix in products.iter_mut() {
            let largest = (0..dimension).map(|k| matrix[(k, k)]).fold(0.0, f64::max);
            (0..dimension).for_each(|k| matrix[(k, k)] += 0.1 * dimension as f64 + 1e-12 * largest);
        }
        let log_size =
            |matrix: &Symmetric| (0..dimension).map(|k| matrix[(k, k)].ln()).sum::<f64>();
        let balance =
            (-(log_size(&products[0]) + log_size(&products[1])) / (2 * dimension) as f64).exp();
        for matrix in products.iter_mut() {
            (0..dimension)
                .flat_map(|k| (k..dimension).map(move |i| (i, k)))
                .for_each(|at| matrix[at] *= balance);
        }
        for _ in 0..60 {
            for (inverse, matrix) in inverses.iter_mut().zip(products.iter()) {
                inverse.fill_with(|i, k| matrix[(i, k)]);
                if !inverse.invert() {
                    return false;
                }
            }
            let gap = |k| (inverses[1][(k, k)] / products[0][(k, k)] - 1.0).abs();
            let back = |k| (inverses[0][(k, k)] / products[1][(k, k)] - 1.0).abs();
            let has_converged = (0..dimension).all(|k| gap(k).max(back(k)) < 0.01);
            for (matrix, inverse) in products.iter_mut().zip(inverses.iter().rev()) {
                for k in 0..dimension {
                    let pairs = matrix.column_mut(k).iter_mut().zip(inverse.column(k));
                    pairs.for_each(|(entry, other)| *entry = 0.5 * (*entry + other));
                }
            }
            if has_converged {
                return products[0].factorise();
            }
        }
        false
    }
}
