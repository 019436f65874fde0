//! The table of distributions on vectors and matrices.

mod check;
mod elliptical;
mod field;
mod matrix;
mod ordered;
mod potts;
mod prepared;
mod proper_car;
mod shares;
mod structure;
mod transform;

pub(crate) use elliptical::elliptical_log_density;
pub(crate) use potts::PottsField;
pub(crate) use prepared::Prepared;
pub(crate) use structure::Structure;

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
    /// `neighbours`, `colours`, `interaction`, and the value of the first colour. All are data, and
    /// the density lacks its constant.
    Potts,
    /// The order statistics of independent draws. It takes the family's arguments.
    Ordered(Family),
}

/// The set in which a joint distribution's values lie.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Geometry {
    /// Any vector.
    Real,
    /// Shares that sum to one.
    Simplex,
    /// Symmetric positive definite matrices.
    Covariance,
    /// Those with a unit diagonal.
    Correlation,
    /// Increasing vectors.
    Ordered,
    /// Vectors in which each of these parts sums to zero. Other elements are free.
    SumToZero(Vec<Vec<usize>>),
    /// Whole numbers with a fixed total.
    Counts,
    /// Whole numbers in a fixed range, which only the field's own updates move.
    Colours,
}

impl Joint {
    /// Whether its values are whole numbers.
    pub(crate) fn is_discrete(self) -> bool {
        matches!(self, Self::Multinomial | Self::Potts)
    }

    /// Whether its density integrates to one. That of an intrinsic field, a random walk or a Potts
    /// field does not: it lacks a constant that depends on the data alone.
    pub(crate) fn is_proper(self) -> bool {
        match self {
            Self::IntrinsicCar
            | Self::RandomWalk1
            | Self::RandomWalk2
            | Self::IntrinsicGaussian
            | Self::Potts => false,
            Self::Ordered(family) => family.is_proper(),
            _ => true,
        }
    }
}

/// The value of a scalar argument.
fn scalar(args: &[crate::math::Array<'_>], position: usize) -> f64 {
    args[position].values[0]
}
