//! Special functions, vector kernels and functions of arrays.

mod array;
mod operation;

pub use array::Array;
pub use operation::Operation;
