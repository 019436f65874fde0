//! Shares the chains among threads.
//!
//! Chains take turns in short slices, the one furthest behind first. They then keep level on any
//! number of threads, so no thread is left idle by a slow chain, and stopping loses few draws.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::progress::Watch;
use super::runner::Runner;
use super::{Job, Prepared};
use crate::clock::Stopwatch;
use crate::error::{Error, ErrorKind, Result};
use crate::split;

/// A slice that takes less than this is doubled next time.
const SLICE_TIME: Duration = Duration::from_millis(25);
/// A chain's run has at least this many slices.
const FEWEST_SLICES: usize = 100;

/// A run's chains, in order. A chain that has failed holds its error.
pub(super) struct Crew<'a> {
    job: &'a Job,
    /// The draws last asked for. A checkpoint may hold more.
    target: usize,
    /// Whether the model may have a likelihood for spare threads to share.
    large: bool,
    pub runners: Vec<Result<Runner>>,
}

/// A chain that is waiting for a thread, and the length of its next slice.
struct Turn<'a> {
    runner: &'a mut Result<Runner>,
    slice: usize,
}

impl<'a> Crew<'a> {
    /// Finds every chain's starting values.
    pub fn start(job: &'a Job, prepared: &Prepared) -> Self {
        let (waiting, started) = (Mutex::new(job.indices()), Mutex::new(Vec::new()));
        let next = || locked(&waiting).next();
        on_threads(job, false, &|| {
            while let Some(index) = next() {
                let runner = Runner::start(job, prepared, index);
                locked(&started).push((index, runner));
            }
        });
        let mut started = std::mem::take(&mut *locked(&started));
        started.sort_by_key(|&(index, _)| index);
        let runners = started.into_iter().map(|(_, runner)| runner).collect();
        Self { job, target: 0, large: split::is_large(prepared.graph.weights.len()), runners }
    }

    /// Runs every chain until it has `target` draws, fails, or is stopped.
    pub fn advance(&mut self, target: usize, watch: &Watch<'_>) {
        self.target = target;
        let is_whole = watch.is_idle() && self.job.threads == Some(1);
        let longest = if is_whole { usize::MAX } else { (target / FEWEST_SLICES).max(1) };
        let slice = if is_whole { longest } else { 1 };
        let turns = self.runners.iter_mut().map(|runner| Turn { runner, slice });
        let waiting = Mutex::new(turns.collect::<Vec<_>>());
        let next = || {
            let mut waiting = locked(&waiting);
            let sweeps = |turn: &Turn<'_>| turn.runner.as_ref().map_or(0, Runner::sweeps);
            let last = (0..waiting.len()).min_by_key(|&turn| sweeps(&waiting[turn]))?;
            watch.stop().is_none().then(|| waiting.remove(last))
        };
        on_threads(self.job, self.large, &|| {
            while let Some(mut turn) = next() {
                if turn.take(target, longest, watch) {
                    locked(&waiting).push(turn);
                }
            }
        });
    }

    /// The draws that every chain has.
    pub fn drawn(&self) -> usize {
        self.runners.iter().flatten().map(|runner| runner.drawn).min().unwrap_or(0).min(self.target)
    }

    /// Checks each chain's present state, and gives the error of the first that has failed.
    pub fn check(&mut self) -> Result<()> {
        for runner in &mut self.runners {
            if let Ok(Err(error)) = runner.as_mut().map(Runner::secure) {
                *runner = Err(error);
            }
        }
        self.runners.iter().try_for_each(|runner| runner.as_ref().map(drop).map_err(Clone::clone))
    }

    /// Refuses the run at once if any chain's checkpoint cannot be used.
    pub fn check_checkpoints(&self) -> Result<()> {
        let mut errors = self.runners.iter().filter_map(|runner| runner.as_ref().err());
        let is_own =
            |error: &&Error| matches!(error.kind(), ErrorKind::Start | ErrorKind::Sampling);
        errors.find(|error| !is_own(error)).cloned().map_or(Ok(()), Err)
    }
}

impl Turn<'_> {
    /// Runs one slice, and says whether the chain has more to do.
    fn take(&mut self, target: usize, longest: usize, watch: &Watch<'_>) -> bool {
        let Ok(runner) = self.runner else { return false };
        let clock = Stopwatch::start();
        if let Err(error) = runner.advance(target, self.slice) {
            *self.runner = Err(error);
            return false;
        }
        let time = clock.elapsed();
        self.slice = if time < SLICE_TIME {
            self.slice.saturating_mul(2).min(longest)
        } else if time > 4 * SLICE_TIME {
            self.slice.div_ceil(2)
        } else {
            self.slice
        };
        watch.observe(runner, target);
        runner.drawn < target
    }
}

/// A panic on one thread is passed on when they are joined, so the others need not stop for it.
pub(super) fn locked<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(not(feature = "threads"))]
fn on_threads(_: &Job, _: bool, work: &(dyn Fn() + Sync)) {
    work();
}

/// Calls `work` once on each thread that has a chain to run. For a large model, the rest stand by.
#[cfg(feature = "threads")]
fn on_threads(job: &Job, large: bool, work: &(dyn Fn() + Sync)) {
    use std::thread;

    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let allowed = job.threads.unwrap_or_else(cores);
    let threads = allowed.min(job.indices().len());
    let team = || allowed.min(threads + cores());
    if large && allowed > threads && split::with_spare_threads(team(), threads, work) {
        return;
    }
    thread::scope(|scope| {
        // A thread that cannot be started leaves its share to the others.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        work();
        for other in others {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}
