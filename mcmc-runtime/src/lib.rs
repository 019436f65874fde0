//! The runtime of `mcmc`. Depend on the `mcmc-dsl` package, which re-exports it.

mod bind;
mod chain;
pub mod checking;
mod clock;
mod conditional;
pub mod criteria;
#[cfg(feature = "readers")]
pub mod data;
mod diagnostics;
mod disk;
mod distributions;
mod draws;
mod error;
pub mod estimation;
pub mod evidence;
mod export;
mod fit;
mod generator;
mod graph;
pub mod jumps;
mod math;
mod memory;
mod model;
mod plan;
mod predict;
mod program;
#[cfg(feature = "report")]
mod report;
mod sampler;
mod saved;
mod spelling;
mod split;
mod steps;
pub mod updaters;

pub use diagnostics::{
    DensityEstimate, GelmanRubin, HeidelbergerWelch, IntervalRatio, RafteryLewis, Warning,
    WarningKind,
};
pub use distributions::Distribution;
pub use draws::{Draws, Summary, Trace};
pub use error::{Error, ErrorKind, Result};
pub use fit::{
    Effort, EffortEntry, Fit, RaoBlackwell, RunningEntry, RunningSummary, Streamed, Timings,
};
pub use generator::Generator;
pub use model::{Censored, FullConditional, Model};
/// The version of nalgebra whose matrices this crate returns.
pub use nalgebra;
pub use plan::{FastPath, Plan, PlanEntry};
pub use predict::{Outcome, Predict, Prediction, Predictor};
#[cfg(feature = "report")]
pub use report::{Plot, Report};
pub use sampler::{Progress, Sampler, Share};

/// What generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::distributions::{Custom, CustomTable, Family, Joint, Link};
    pub use crate::fit::Traces;
    pub use crate::math::{Array, Operation, functions, kernels};
    pub use crate::model::{Fields, Record};
    pub use crate::program::*;
    pub use crate::sampler::{audit, with_every_step};
    pub use Option::{None, Some};
}
