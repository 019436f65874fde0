//! Runs a job's chains.

use std::sync::Arc;
use std::time::Duration;

use super::crew::Crew;
use super::progress::{Stop, Watch};
use super::runner::Runner;
use super::{Job, Settings};
use crate::bind::{self, bind};
use crate::chain::{Chain, Given, State, Storage, restart, start};
use crate::clock::Stopwatch;
use crate::draws::Draws;
use crate::error::{Error, ErrorKind, Result};
use crate::fit::{Run, Running, Timings, table};
use crate::generator::Generator;
use crate::graph::Graph;
use crate::model::write_unknowns;
use crate::plan::{FastPath, Schedule, plan};
use crate::saved::digest_of_data;
use crate::updaters::Tally;

/// Everything that a job's chains share.
#[derive(Clone)]
pub(crate) struct Prepared {
    pub job: Arc<Job>,
    pub graph: Arc<Graph>,
    pub schedule: Arc<Schedule>,
    pub storage: Storage,
    pub data_digest: u64,
}

/// What one chain produced.
#[derive(Clone)]
pub(crate) struct Output {
    /// The chain's place in the whole run.
    pub index: usize,
    /// One draw after another.
    pub draws: Vec<f64>,
    /// What stands in for the draws, if they were not kept in memory.
    pub running: Option<Running>,
    /// Whether it was resumed with other tuning.
    pub retuned: bool,
    /// By step.
    pub tallies: Vec<Tally>,
    /// By step, the time that it took in a sparse sample of sweeps.
    pub step_times: Vec<Duration>,
    pub active: Vec<bool>,
    pub passes: usize,
    pub warmup: Duration,
    pub sampling: Duration,
}

impl Job {
    pub(crate) fn run(&self) -> Result<Run> {
        let clock = Stopwatch::start();
        let prepared = self.prepare()?;
        let bound = clock.elapsed();
        let width = prepared.storage.width();
        let (first, most) = self.goal.span(&self.settings, width);
        let span = (first, most.min(self.room(first, width)?));
        let mut crew = Crew::start(self, &prepared);
        crew.check_checkpoints()?;
        let outcome = self.drive(&mut crew, &prepared, span, &Watch::new(self, clock));
        let settings = Settings { draws: crew.drawn(), ..self.settings };
        let finish = |runner: Runner| runner.finish(settings.draws);
        let chains: Vec<_> = crew.runners.into_iter().flatten().map(finish).collect();
        let timings = Timings::new(bound, clock.elapsed() - bound, &chains);
        let (finished, run) = (chains.len(), Run::new(prepared, settings, chains, timings));
        match outcome {
            Ok(stop) => Ok(Run { stop, ..run }),
            Err(error) if settings.draws == 0 || self.keeping.forgets => Err(error),
            Err(error) => {
                let all = self.indices().len();
                let note = format!(
                    "{finished} of {all} chains did not fail, and `error.survivors()` has their draws."
                );
                Err(error.with_salvage(run, &note))
            }
        }
    }

    /// Lengthens the chains until the goal is met, or says what stopped them.
    fn drive(
        &self,
        crew: &mut Crew<'_>,
        prepared: &Prepared,
        (mut target, most): (usize, usize),
        watch: &Watch<'_>,
    ) -> Result<Option<Stop>> {
        loop {
            crew.advance(target, watch);
            crew.check()?;
            if let Some(stop) = watch.stop().filter(|_| crew.drawn() < target) {
                return if crew.drawn() == 0 {
                    Err(stopped_in_warmup(stop))
                } else {
                    Ok(Some(stop))
                };
            }
            let next = match self.goal.is_precision() {
                true => self.goal.next_check(&self.so_far(crew, prepared)),
                false => Some(self.settings.draws).filter(|&wanted| wanted > target),
            };
            match next {
                None => return Ok(None),
                Some(_) if target == most => return Ok(Some(Stop::DrawLimit)),
                Some(next) => target = next.min(most),
            }
        }
    }

    fn so_far(&self, crew: &Crew<'_>, prepared: &Prepared) -> Draws {
        let settings = Settings { draws: crew.drawn(), ..self.settings };
        let chains = crew.runners.iter().flatten().map(Runner::output).collect();
        table(&Arc::new(Run::new(prepared.clone(), settings, chains, Timings::default())))
    }

    pub(crate) fn prepare(&self) -> Result<Prepared> {
        self.check_settings()?;
        self.check_share()?;
        let fold = self.planning.allows(FastPath::Folding);
        let (labels, roles) = (self.labels.clone(), self.roles.clone());
        let options = bind::Options { fold, labels, roles, ..bind::Options::default() };
        let graph = Arc::new(bind(self.program, &self.data, &options)?);
        let storage = Storage::new(&graph, self.stored.as_deref(), self.draws_to_plan_for())?;
        let mut probe = State::new(&graph, Generator::new(0));
        if let Err(error) = start(&mut probe, &Given::default()) {
            self.apply_start(0, &mut probe, Err(error))?;
        }
        let schedule = Arc::new(plan(&graph, &self.planning, probe)?);
        let data_digest = self.roles.mark(digest_of_data(self.program, &self.data));
        let prepared =
            Prepared { job: Arc::new(self.quiet()), graph, schedule, storage, data_digest };
        self.goal.check(&prepared)?;
        Ok(prepared)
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
}

fn stopped_in_warmup(stop: Stop) -> Error {
    let message = match stop {
        Stop::Cancelled => "the run was cancelled in warm-up, so there are no draws to keep",
        _ => {
            "the time ran out in warm-up, so there are no draws; allow more, or shorten `.warmup(..)`"
        }
    };
    Error::new(ErrorKind::Stopped, message)
}
