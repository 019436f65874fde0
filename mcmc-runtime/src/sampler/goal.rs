//! Runs to a precision, within limits on draws and time.
//!
//! The run is checked at lengths that depend only on the draws, so a seed still fixes the fit.

use std::time::Duration;

use super::{Prepared, Sampler, Settings};
use crate::clock::Stopwatch;
use crate::diagnostics::moves;
use crate::draws::{Draws, Trace};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;

/// Shorter chains give an ESS that is too noisy to stop on.
const FIRST_CHECK: usize = 500;
/// The default limit on each chain's draws, unless they would take more than `MOST_VALUES`.
const MOST_DRAWS: usize = 100_000;
const MOST_VALUES: usize = 1 << 27;
/// A precision does not count while the chains disagree by more than this.
const MOST_RHAT: f64 = 1.05;

/// When a run should end, other than by a count of draws.
#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    ess: Option<f64>,
    errors: Vec<(String, f64)>,
    /// The count given to `.draws(..)`, if there was one.
    pub least_draws: Option<usize>,
    most_draws: Option<usize>,
    pub most_time: Option<Duration>,
}

impl<M: Model> Sampler<M> {
    /// Runs until every stored quantity that varies has this bulk and tail ESS, over all chains,
    /// and an R-hat of at most 1.05.
    ///
    /// [`draws`](Self::draws), if it is given, becomes the least number of draws. A run that meets
    /// [`max_draws`](Self::max_draws) or [`max_time`](Self::max_time) first ends with a warning.
    pub fn until_ess(mut self, ess: impl Into<f64>) -> Self {
        self.job.goal.ess = Some(ess.into());
        self
    }

    /// Runs until the mean of an element, or of each element of an array, has at most this Monte
    /// Carlo standard error. It can be called for several names, and ends as
    /// [`until_ess`](Self::until_ess) does.
    pub fn until_mcse(mut self, name: &str, error: f64) -> Self {
        self.job.goal.errors.push((name.to_owned(), error));
        self
    }

    /// The most draws that each chain may take. In a run to a precision the default is 100,000, or
    /// as many as fit in 1 GiB.
    pub fn max_draws(mut self, draws: usize) -> Self {
        self.job.goal.most_draws = Some(draws);
        self
    }

    /// Ends the run soon after this time, keeping the draws that every chain has.
    ///
    /// If a chain has none by then, the run is an error of kind [`Stopped`](ErrorKind::Stopped).
    pub fn max_time(mut self, time: Duration) -> Self {
        self.job.goal.most_time = Some(time);
        self
    }
}

impl Goal {
    pub fn is_precision(&self) -> bool {
        self.ess.is_some() || !self.errors.is_empty()
    }

    /// Refuses a goal that could not be judged, before any time is spent on it.
    pub fn check(&self, prepared: &Prepared) -> Result<()> {
        let refuse = |message: String| Err(Error::new(ErrorKind::Setting, message));
        let mut targets = self.ess.iter().chain(self.errors.iter().map(|(_, error)| error));
        if let Some(target) = targets.find(|&&target| !(target > 0.0 && target.is_finite())) {
            return refuse(format!("an ESS or error to run to must be positive, not {target}"));
        }
        if self.most_draws == Some(0) {
            return refuse("`.max_draws(0)` leaves nothing to run; it must be at least 1".into());
        }
        if self.most_time.is_some() && !Stopwatch::WORKS {
            return refuse("`.max_time(..)` needs a clock; use `.max_draws(..)` here".into());
        }
        for (name, _) in &self.errors {
            let shown = |position| prepared.storage.shown.binary_search(position).is_ok();
            if !prepared.graph.find(name)?.iter().any(shown) {
                return refuse(format!("`.until_mcse` needs `{name}`; add it to `.store(..)`"));
            }
        }
        Ok(())
    }

    /// The draws that each chain takes before the first check, and the most that it may take.
    pub fn span(&self, settings: &Settings, width: usize) -> (usize, usize) {
        let first = self.least_draws.unwrap_or(FIRST_CHECK);
        let first = if self.is_precision() { first } else { settings.draws };
        let room = MOST_VALUES / width.saturating_mul(settings.chains).max(1);
        let most = self.most_draws.unwrap_or(MOST_DRAWS.min(room).max(first));
        (first.min(most), most)
    }

    /// The length at which to check again, or `None` if the goal is met.
    pub fn next_check(&self, draws: &Draws) -> Option<usize> {
        let length = draws.draws_per_chain();
        if length < FIRST_CHECK / 10 {
            return Some(FIRST_CHECK);
        }
        let traces = if self.ess.is_some() { draws.diagnosed() } else { draws.traces().to_vec() };
        let moving = traces.iter().filter(|trace| moves(trace));
        let factor = moving.map(|trace| self.shortfall(trace)).fold(0.0, f64::max);
        // A margin saves most further checks, and a ceiling guards against a wild early estimate.
        (factor > 1.0).then(|| (length as f64 * (1.1 * factor).clamp(1.2, 4.0)).ceil() as usize)
    }

    /// How many times as many draws a trace seems to need.
    fn shortfall(&self, trace: &Trace) -> f64 {
        let covers = |name: &str| {
            trace
                .name()
                .strip_prefix(name)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        let errors = self.errors.iter().filter(|(name, _)| covers(name));
        let factors = errors.map(|(_, error)| (trace.mcse_mean() / error).powi(2));
        let for_ess = self.ess.map(|ess| ess / trace.ess_bulk().min(trace.ess_tail()));
        match factors.chain(for_ess).reduce(f64::max) {
            Some(factor) if trace.rhat() > MOST_RHAT => factor.max(2.0),
            factor => factor.unwrap_or(0.0),
        }
    }
}
