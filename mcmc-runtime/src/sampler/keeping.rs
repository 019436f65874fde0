//! Where a run's draws go: to memory, to checkpoints, or only into running summaries.

use std::path::PathBuf;
use std::time::Duration;

use super::{Job, Sampler, Share, journal};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::{RunningSummary, Streamed};
use crate::memory::Bytes;
use crate::model::Model;

/// How a job keeps its draws.
#[derive(Clone, Debug)]
pub(crate) struct Keeping {
    pub directory: Option<PathBuf>,
    pub interval: Duration,
    pub limit: Bytes,
    pub share: Share,
    /// Whether draws leave memory once they are summarised and written.
    pub forgets: bool,
}

impl Default for Keeping {
    fn default() -> Self {
        Self {
            directory: None,
            interval: Duration::from_secs(30),
            limit: Bytes::DEFAULT_LIMIT,
            share: Share::WHOLE,
            forgets: false,
        }
    }
}

impl<M: Model> Sampler<M> {
    /// Checkpoints each chain in a directory, and resumes from whatever is there already.
    ///
    /// Run the same program again after a kill, and it gives the draws of an unbroken run. Ask for
    /// more [`draws`](Self::draws) or [`chains`](Self::chains), and it extends the run. Checkpoints
    /// of other data, another model or other settings are an error, and are left as they are.
    pub fn checkpoint(mut self, directory: impl Into<PathBuf>) -> Self {
        self.job.keeping.directory = Some(directory.into());
        self
    }

    /// The time between checkpoints. The default is 30 seconds.
    pub fn checkpoint_every(mut self, interval: Duration) -> Self {
        self.job.keeping.interval = interval;
        self
    }

    /// The most bytes that the stored draws may take. The default is 4 GB. Summarising or saving a
    /// fit takes as much again.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.job.keeping.limit = Bytes(bytes);
        self
    }

    /// Runs the chains and keeps no draws, but only a running summary of each stored element.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if a precision was asked for.
    pub fn summarise(&self) -> Result<RunningSummary> {
        self.job.forgetful()?.run().map(|run| RunningSummary::of(&run))
    }

    /// Runs the chains and writes their draws to a directory, holding a few megabytes at a time.
    /// The files are checkpoints, so a call with the same directory resumes or reopens the run.
    ///
    /// # Errors
    /// As for [`summarise`](Self::summarise), or if a file cannot be written.
    pub fn stream(&self, directory: impl Into<PathBuf>) -> Result<Streamed<M>> {
        let (mut job, directory) = (self.job.forgetful()?, directory.into());
        job.keeping.directory = Some(directory.clone());
        job.run().map(|run| Streamed::new(run, directory))
    }
}

impl Job {
    fn forgetful(&self) -> Result<Self> {
        if self.goal.is_precision() {
            let message = "running to a precision needs the draws in memory; use `.draws(..)` here";
            return Err(Error::new(ErrorKind::Setting, message));
        }
        Ok(Self { keeping: Keeping { forgets: true, ..self.keeping.clone() }, ..self.clone() })
    }

    /// The number of draws from which `Storage` judges whether to hold unknowns that are not shown.
    /// A run that is extended must judge as it did before.
    pub(super) fn draws_to_plan_for(&self) -> usize {
        let directory = self.keeping.directory.as_deref();
        let earlier = directory.and_then(|directory| {
            self.indices().take(64).find_map(|index| journal::holds_log_posterior(directory, index))
        });
        match earlier {
            Some(false) => 0,
            None if !self.keeping.forgets => {
                self.settings.chains.saturating_mul(self.settings.draws)
            }
            _ => usize::MAX,
        }
    }

    /// The most draws that each chain has room for, or an error if that is fewer than `wanted`.
    pub(super) fn room(&self, wanted: usize, width: usize) -> Result<usize> {
        let (chains, limit) = (self.indices().len(), self.keeping.limit);
        let size = Bytes::of_values([chains, wanted, width]);
        if self.keeping.forgets {
            return Ok(usize::MAX);
        } else if size > limit {
            let message = format!(
                "{chains} chains of {wanted} draws of {width} values do not fit in memory: they \
                 need {size}, and the limit is {limit}. Keep fewer elements with `.store(..)`, or \
                 fewer draws with `.draws(..)` and `.thin(..)`; use `.stream(..)` or `.summarise()` \
                 in place of `.run()`; or raise `.memory_limit(..)`"
            );
            return Err(Error::new(ErrorKind::Setting, message));
        }
        Ok(usize::try_from(limit.0 / Bytes::of_values([chains, width]).0.max(1))
            .unwrap_or(usize::MAX))
    }
}
