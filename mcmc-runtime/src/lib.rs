//! The runtime of `mcmc`. Depend on the `mcmc-dsl` package, which re-exports it.

#[cfg(feature = "readers")]
pub mod data;
mod diagnostics;
mod distributions;
mod draws;
mod error;
mod export;
mod generator;
mod math;
mod model;
mod program;
#[cfg(feature = "report")]
mod report;
pub mod updaters;

pub use diagnostics::{
    DensityEstimate, GelmanRubin, HeidelbergerWelch, IntervalRatio, RafteryLewis, Warning,
    WarningKind,
};
pub use distributions::Distribution;
pub use draws::{Draws, Summary, Trace};
pub use error::{Error, ErrorKind, Result};
pub use generator::Generator;
pub use model::{Censored, Model};
pub use nalgebra;
#[cfg(feature = "report")]
pub use report::{Plot, Report};

/// What generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::distributions::{Custom, CustomTable, Family, Joint, Link};
    pub use crate::math::{Array, Operation, functions, kernels};
    pub use crate::model::{Fields, Record, Traces};
    pub use crate::program::*;
}
