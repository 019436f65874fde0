//! Whether draws can be trusted: the statistics, and the warnings that rest on them.
//!
//! Each file adds its methods to [`Trace`](crate::Trace) or [`Draws`](crate::Draws).

mod autocovariance;
mod between_chains;
mod convergence;
pub(crate) mod correlation;
mod density;
pub(crate) mod moments;
mod precision;
mod ranks;
mod run_length;
mod spectrum;
mod stationarity;
mod warnings;

use std::sync::OnceLock;

pub use between_chains::{GelmanRubin, IntervalRatio};
pub use density::DensityEstimate;
pub use run_length::RafteryLewis;
pub use stationarity::HeidelbergerWelch;
pub(crate) use warnings::moves;
pub use warnings::{Warning, WarningKind};

/// What has been worked out about one trace.
#[derive(Default)]
pub(crate) struct Cache {
    moments: OnceLock<moments::Moments>,
    convergence: OnceLock<convergence::Convergence>,
}
