//! The distributions: densities, variates, distribution functions and quantiles.

mod family;
mod joint;

pub use family::{Family, Link};
pub use joint::Joint;
