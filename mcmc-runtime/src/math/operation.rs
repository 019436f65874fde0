//! Functions that take whole arrays.

use super::Array;

/// A function of arrays that is evaluated as a statement of its own.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// The inverse of a square matrix. That of a symmetric matrix is exactly symmetric.
    Inverse,
    /// The lower Cholesky factor.
    Cholesky,
    /// The log determinant of a positive definite matrix: a scalar.
    LogDeterminant,
    /// The matrix exponential.
    Exponential,
    /// A vector in increasing order.
    Sort,
    /// The rank of each element, counted from the origin given. Ties go by position.
    Rank(usize),
    /// The positions that sort a vector, counted from the origin given.
    Order(usize),
    /// A function of the user's that takes arrays and returns a scalar.
    Outside(fn(&[Array<'_>]) -> f64),
}
