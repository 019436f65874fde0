//! Special functions, vector kernels and functions of arrays.

mod array;
mod coefficients;
pub mod functions;
pub(crate) mod incomplete;
pub mod kernels;
mod operation;
pub(crate) mod quadrature;

pub use array::Array;
pub use operation::Operation;
