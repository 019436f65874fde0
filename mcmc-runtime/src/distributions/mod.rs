//! The distributions: densities, variates, distribution functions and quantiles.

mod columns;
mod custom;
mod density;
mod derivative;
mod domain;
mod family;
mod joint;
mod mean;
mod quantile;
mod rare;
mod sample;
mod support;
mod tails;
#[cfg(test)]
mod tests;
mod truncated;
pub(crate) mod variates;

pub(crate) use columns::Varying;
pub use custom::{Custom, CustomTable, Distribution};
pub(crate) use family::Concavity;
pub use family::{Family, Link};
pub use joint::Joint;
pub(crate) use joint::{Geometry, PottsField, Prepared, Structure, elliptical_log_density};

pub(crate) use crate::math::JointScratch;
