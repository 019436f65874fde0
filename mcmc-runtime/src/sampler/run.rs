//! Runs a job's chains.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Job, Settings};
use crate::bind::{self, bind};
use crate::chain::{Chain, Given, Recorder, State, Storage, restart, start};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::{Run, Timings};
use crate::generator::Generator;
use crate::graph::Graph;
use crate::model::write_unknowns;
use crate::plan::{FastPath, Schedule, plan};
use crate::updaters::Tally;

/// Everything that a job's chains share.
pub(crate) struct Prepared {
    pub graph: Arc<Graph>,
    pub schedule: Arc<Schedule>,
    pub storage: Storage,
}

/// What one chain produced.
pub(crate) struct Output {
    /// One draw after another.
    pub draws: Vec<f64>,
    /// By step.
    pub tallies: Vec<Tally>,
    pub active: Vec<bool>,
    pub passes: usize,
    pub warmup: Duration,
    pub sampling: Duration,
}

impl Job {
    pub(crate) fn run(&self) -> Result<Run> {
        let clock = Instant::now();
        let prepared = self.prepare()?;
        let bound = clock.elapsed();
        let chains = self
            .each_chain(|index| self.run_chain(&prepared, index))
            .into_iter()
            .collect::<Result<Vec<Output>>>()?;
        let timings = Timings::new(bound, clock.elapsed() - bound, &chains);
        Ok(Run::new(prepared, self.settings, chains, timings))
    }

    pub(crate) fn prepare(&self) -> Result<Prepared> {
        self.check_settings()?;
        let fold = self.planning.allows(FastPath::Folding);
        let options =
            bind::Options { fold, labels: self.labels.clone(), ..bind::Options::default() };
        let graph = Arc::new(bind(self.program, &self.data, &options)?);
        let storage = Storage::new(
            &graph,
            self.stored.as_deref(),
            self.settings.chains.saturating_mul(self.settings.draws),
        )?;
        let mut probe = State::new(&graph, Generator::new(0));
        if let Err(error) = start(&mut probe, &Given::default()) {
            self.apply_start(0, &mut probe, Err(error))?;
        }
        let schedule = Arc::new(plan(&graph, &self.planning, probe)?);
        Ok(Prepared { graph, schedule, storage })
    }

    /// A chain at its starting values.
    pub(crate) fn chain(&self, prepared: &Prepared, index: usize) -> Result<Chain> {
        let mut state = State::new(&prepared.graph, Generator::stream(self.settings.seed, index));
        let automatic = start(&mut state, &Given::default());
        self.apply_start(index, &mut state, automatic)?;
        Ok(Chain::new(&prepared.schedule, state))
    }

    /// Puts in the user's starting values, which may succeed where the automatic ones did not.
    fn apply_start(&self, index: usize, state: &mut State, automatic: Result<()>) -> Result<()> {
        let Some(edit) = &self.start else { return automatic };
        let (mut before, mut after) = (state.values.clone(), state.values.clone());
        let [unedited, edited] = edit(index, &state.graph, &state.values);
        write_unknowns(&state.graph, &unedited, &mut before)?;
        write_unknowns(&state.graph, &edited, &mut after)?;
        let changed = state
            .graph
            .sampled()
            .into_iter()
            .filter(|&at| before[at as usize].to_bits() != after[at as usize].to_bits());
        let given: Given = changed.map(|position| (position, after[position as usize])).collect();
        if given.is_empty() { automatic } else { restart(state, &given) }
    }

    fn run_chain(&self, prepared: &Prepared, index: usize) -> Result<Output> {
        let Settings { warmup, draws: count, thin, .. } = self.settings;
        let clock = Instant::now();
        let mut draws = Vec::new();
        let width = prepared.storage.width();
        draws.try_reserve_exact(count.saturating_mul(width)).map_err(|_| {
            let message = format!("{count} draws of {width} values do not fit in memory; use `.store(..)` or `.thin(..)`");
            Error::new(ErrorKind::Setting, message)
        })?;
        let mut chain = self.chain(prepared, index)?;
        let mut recorder = Recorder::new(&prepared.graph, &prepared.storage);
        (0..warmup).try_for_each(|sweep| chain.warm_up(sweep, warmup))?;
        chain.check()?;
        let warmed = clock.elapsed();
        for _ in 0..count {
            (0..thin).try_for_each(|_| chain.sweep())?;
            recorder.record(&mut chain.state, &mut draws)?;
        }
        chain.check()?;
        let (active, passes) = (chain.pace.active.clone(), chain.pace.passes);
        Ok(Output {
            draws,
            tallies: chain.tallies(),
            active,
            passes,
            warmup: warmed,
            sampling: clock.elapsed() - warmed,
        })
    }

    #[cfg(not(feature = "threads"))]
    fn each_chain<T: Send>(&self, run: impl Fn(usize) -> T + Sync) -> Vec<T> {
        (0..self.settings.chains).map(run).collect()
    }

    /// Runs each chain on whichever thread is free, and returns the results in the chains' order.
    #[cfg(feature = "threads")]
    fn each_chain<T: Send>(&self, run: impl Fn(usize) -> T + Sync) -> Vec<T> {
        use std::sync::atomic::{AtomicUsize, Ordering};
        use std::thread;

        let chains = self.settings.chains;
        let threads =
            self.threads.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
        let next = AtomicUsize::new(0);
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            indices
                .take_while(|&index| index < chains)
                .map(|index| (index, run(index)))
                .collect::<Vec<_>>()
        };
        let mut results = thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let others: Vec<_> = (1..threads.min(chains))
                .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let mut results = work();
            for other in others {
                results
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
