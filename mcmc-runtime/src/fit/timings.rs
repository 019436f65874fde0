//! Where a run's time went.

use std::time::Duration;

use crate::sampler::Output;

/// The wall-clock time of each stage of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timings {
    /// Checking the data and planning the sweep.
    pub bind: Duration,
    /// Finding starting values, and warming up.
    pub warmup: Duration,
    /// Drawing.
    pub sampling: Duration,
}

impl Timings {
    /// Chains overlap, so the time that they took together is split as their own times were.
    pub(crate) fn new(bind: Duration, running: Duration, chains: &[Output]) -> Self {
        let total = |stage: fn(&Output) -> Duration| {
            chains.iter().map(stage).sum::<Duration>().as_secs_f64()
        };
        let (warmup, sampling) = (total(|chain| chain.warmup), total(|chain| chain.sampling));
        let warmup = running.mul_f64(warmup / (warmup + sampling).max(f64::MIN_POSITIVE));
        Self { bind, warmup, sampling: running.saturating_sub(warmup) }
    }
}
