//! Amounts of memory, for limits and for messages.

use std::fmt;

/// A number of bytes, which prints as `1.6 GB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bytes(pub u64);

impl Bytes {
    pub const DEFAULT_LIMIT: Self = Self(4_000_000_000);

    /// The size of an array of numbers with this shape.
    pub fn of_values(shape: impl IntoIterator<Item = usize>) -> Self {
        Self(shape.into_iter().fold(8, |bytes, length| bytes.saturating_mul(length as u64)))
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.max(1).ilog10() / 3 {
            0 => write!(f, "{} bytes", self.0),
            power => {
                let unit = ["kB", "MB", "GB", "TB", "PB", "EB"][power as usize - 1];
                write!(f, "{:.1} {unit}", self.0 as f64 / 1000_f64.powi(power as i32))
            }
        }
    }
}
