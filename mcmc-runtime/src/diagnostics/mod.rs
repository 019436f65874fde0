//! Whether draws can be trusted: the statistics, and the warnings that rest on them.
//!
//! Each file adds its methods to [`Trace`](crate::Trace) or [`Draws`](crate::Draws).

mod autocovariance;
mod convergence;
mod moments;
mod precision;
mod ranks;
mod warnings;

use std::sync::OnceLock;

pub use warnings::{Warning, WarningKind};

/// What has been worked out about one trace.
#[derive(Default)]
pub(crate) struct Cache {
    moments: OnceLock<moments::Moments>,
    convergence: OnceLock<convergence::Convergence>,
}
