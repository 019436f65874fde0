//! A borrowed scalar, vector or matrix.

/// A scalar, vector or matrix, with its values by row.
#[derive(Clone, Copy, Debug)]
pub struct Array<'a> {
    /// The values, by row.
    pub values: &'a [f64],
    /// The length of each axis: empty for a scalar.
    pub shape: &'a [usize],
}
