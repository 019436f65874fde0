//! The table of distributions on vectors and matrices.

use super::Family;

/// A distribution on a vector or a matrix. Each variant lists its arguments in order.
#[derive(Clone, Copy, Debug)]
pub enum Joint {
    /// `weights` (vector), `trials`.
    Multinomial,
    /// `concentration` (vector). A zero gives a structural zero.
    Dirichlet,
    /// `mean` (vector), `precision` (matrix). A covariance goes through a hidden inverse.
    Normal,
    /// `location` (vector), `precision` (matrix), `df`.
    StudentT,
    /// `rate` (matrix, BUGS's `R`), `df`.
    Wishart,
    /// `scale` (matrix), `df`.
    InverseWishart,
    /// `shape`, on correlation matrices.
    Lkj,
    /// `neighbours`, `precision`. Each connected part sums to zero, and an island is an
    /// independent normal of that precision.
    IntrinsicCar,
    /// `neighbours`, `precision`, `dependence`: zero mean, and precision matrix
    /// `precision * (D - dependence * W)`, where an island has 1 in `D`.
    ProperCar,
    /// `precision`: first differences are normal, and the walk sums to zero.
    RandomWalk1,
    /// `precision`: second differences are normal, and the walk sums to zero.
    RandomWalk2,
    /// `structure` (a data matrix), `precision`. It sums to zero over each connected part whose
    /// rows of the structure sum to zero.
    IntrinsicGaussian,
    /// The order statistics of independent draws. It takes the family's arguments.
    Ordered(Family),
}
