//! One chain part of the way through its run.
//!
//! A run is cut into slices so that it can be watched and stopped. Where the cuts fall changes no
//! draw.

use std::time::Duration;

use super::store::Store;
use super::{Job, Output, Prepared, Settings};
use crate::chain::{Chain, Recorder};
use crate::clock::Stopwatch;
use crate::error::Result;

/// The steps are timed in one draw of this many.
const TIMED_DRAWS: usize = 64;

/// A chain and its draws so far.
pub(crate) struct Runner {
    pub index: usize,
    /// The sweeps of warm-up that are done.
    pub warmed: usize,
    /// The draws that are done.
    pub drawn: usize,
    pub chain: Chain,
    recorder: Recorder,
    settings: Settings,
    width: usize,
    store: Store,
    step_times: Vec<Duration>,
    warmup_time: Duration,
    sampling_time: Duration,
}

impl Runner {
    /// A chain at its starting values.
    pub fn start(job: &Job, prepared: &Prepared, index: usize) -> Result<Self> {
        let clock = Stopwatch::start();
        let chain = job.chain(prepared, index)?;
        Ok(Self {
            index,
            warmed: 0,
            drawn: 0,
            step_times: vec![Duration::ZERO; chain.steps.len()],
            chain,
            recorder: Recorder::new(&prepared.graph, &prepared.storage),
            settings: job.settings,
            width: prepared.storage.width(),
            store: Store::open(job, prepared, index)?,
            warmup_time: clock.elapsed(),
            sampling_time: Duration::ZERO,
        })
    }

    /// The sweeps that are done, with those of warm-up.
    pub fn sweeps(&self) -> usize {
        self.warmed.saturating_add(self.drawn.saturating_mul(self.settings.thin))
    }

    /// Goes on towards `target` draws, by at most `most` draws and sweeps of warm-up.
    pub fn advance(&mut self, target: usize, most: usize) -> Result<()> {
        self.store.reserve(target)?;
        let mut clock = Stopwatch::start();
        let warming = (self.settings.warmup - self.warmed).min(most);
        self.warm_up(warming)?;
        if self.warmed == self.settings.warmup {
            self.drawn = self.drawn.max(self.store.resume(&mut self.chain));
        }
        self.warmup_time += clock.lap();
        self.draw(target.saturating_sub(self.drawn).min(most - warming))?;
        if self.drawn >= target {
            self.store.flush(&mut self.chain, self.drawn)?;
        }
        self.sampling_time += clock.lap();
        Ok(())
    }

    /// Checks that the state is possible, and checkpoints it.
    pub fn secure(&mut self) -> Result<()> {
        self.chain.check()?;
        self.store.flush(&mut self.chain, self.drawn)
    }

    fn warm_up(&mut self, sweeps: usize) -> Result<()> {
        for _ in 0..sweeps {
            self.chain.warm_up(self.warmed, self.settings.warmup)?;
            self.warmed += 1;
        }
        Ok(())
    }

    fn draw(&mut self, count: usize) -> Result<()> {
        if count > 0 && self.drawn == 0 {
            self.chain.check()?;
        }
        for _ in 0..count {
            (1..self.settings.thin).try_for_each(|_| self.chain.sweep())?;
            if self.drawn.is_multiple_of(TIMED_DRAWS) {
                self.chain.timed_sweep(&mut self.step_times)?;
            } else {
                self.chain.sweep()?;
            }
            self.recorder.record(&mut self.chain.state, &mut self.store.draws)?;
            self.drawn += 1;
            self.store.settle(&mut self.chain, self.drawn)?;
        }
        Ok(())
    }

    /// A copy of what the chain has produced.
    pub fn output(&self) -> Output {
        self.with_draws(self.store.draws.clone())
    }

    /// What the chain has produced, cut to its first `count` draws.
    pub fn finish(mut self, count: usize) -> Output {
        let mut draws = std::mem::take(&mut self.store.draws);
        draws.truncate(count * self.width);
        self.with_draws(draws)
    }

    fn with_draws(&self, draws: Vec<f64>) -> Output {
        Output {
            index: self.index,
            draws,
            running: self.store.running.clone(),
            retuned: self.store.was_retuned(),
            tallies: self.store.tallies(&self.chain),
            step_times: self.step_times.clone(),
            active: self.chain.pace.active.clone(),
            passes: self.chain.pace.passes,
            warmup: self.warmup_time,
            sampling: self.sampling_time,
        }
    }
}
