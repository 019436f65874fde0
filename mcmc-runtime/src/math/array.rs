//! A borrowed scalar, vector or matrix.

/// A scalar, vector or matrix, with its values by row.
#[derive(Clone, Copy, Debug)]
pub struct Array<'a> {
    /// The values, by row.
    pub values: &'a [f64],
    /// The length of each axis: empty for a scalar.
    pub shape: &'a [usize],
}

/// A shape in words, such as "a vector of 3".
pub(crate) fn describe(shape: &[usize]) -> String {
    match shape {
        [] => "a single number".to_owned(),
        [length] => format!("a vector of {length}"),
        [rows, columns] => format!("a {rows} by {columns} matrix"),
        _ => format!("an array with {} axes", shape.len()),
    }
}
