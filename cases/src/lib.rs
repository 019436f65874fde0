//! Models with reference posteriors, shared by the tests and the benchmark. See `README.md`.

mod data;
mod reference;

pub use data::{Data, folder};
pub use reference::{Moments, Reference, Row};
