//! One chain: its state, how it starts, and how it runs.
//!
//! A chain is a function of the model, the data, the settings, the seed and its own index.

mod balance;
mod log_posterior;
mod pace;
mod recorder;
mod repair;
mod start;
mod state;

pub(crate) use log_posterior::LogPosterior;
pub(crate) use pace::is_settling;
pub(crate) use recorder::{Recorder, Storage};
pub(crate) use start::{Given, restart, start};
pub(crate) use state::State;

use std::sync::Arc;
use std::time::Duration;

use pace::Pace;

use crate::clock::Stopwatch;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Duty;
use crate::plan::Schedule;
use crate::steps::Step;
use crate::updaters::{Itinerary, Phase, Tally};

/// A chain's state, with the steps that move it.
pub(crate) struct Chain {
    pub state: State,
    pub steps: Vec<Box<dyn Step>>,
    pub pace: Pace,
    schedule: Arc<Schedule>,
    itinerary: Option<Itinerary>,
}

impl Chain {
    pub fn new(schedule: &Arc<Schedule>, state: State) -> Self {
        let steps = schedule.entries.iter().map(|entry| (entry.build)()).collect();
        let (pace, itinerary) = (Pace::new(schedule, &state), schedule.itinerary.clone());
        Self { pace, state, steps, schedule: Arc::clone(schedule), itinerary }
    }

    /// Runs sweep number `sweep` of a warm-up of `of`.
    pub fn warm_up(&mut self, sweep: usize, of: usize) -> Result<()> {
        self.pace.observe((&self.schedule, &self.steps), &self.state.values, sweep, of);
        self.pass(Phase::Warmup { sweep, of }, drop)
    }

    /// Runs one sweep after warm-up.
    pub fn sweep(&mut self) -> Result<()> {
        (0..self.pace.passes).try_for_each(|_| self.pass(Phase::Sampling, drop))
    }

    /// The same sweep, adding the time of each step to `times`.
    pub fn timed_sweep(&mut self, times: &mut [Duration]) -> Result<()> {
        let mut clock = Stopwatch::start();
        (0..self.pace.passes)
            .try_for_each(|_| self.pass(Phase::Sampling, |step| times[step] += clock.lap()))
    }

    fn pass(&mut self, phase: Phase, after: impl FnMut(usize)) -> Result<()> {
        if self.itinerary.is_none() {
            return self.visit(0..self.steps.len(), phase, after);
        }
        let mut itinerary = self.itinerary.take();
        let order = itinerary.as_mut().map_or(&[][..], |own| own.next(phase, &mut self.state.rng));
        let outcome = self.visit(order.iter().copied(), phase, after);
        self.itinerary = itinerary;
        outcome
    }

    fn visit(
        &mut self,
        order: impl Iterator<Item = usize>,
        phase: Phase,
        mut after: impl FnMut(usize),
    ) -> Result<()> {
        for index in order {
            if self.pace.active[index]
                && (!self.pace.seldom[index]
                    || is_settling(phase)
                    || self.state.rng.below(Pace::SELDOM) == 0)
            {
                self.state.phase = self.pace.phase_of(index, phase);
                let outcome = self.steps[index].update(&mut self.state);
                outcome.map_err(|error| self.locate(index, &error))?;
                after(index);
            }
        }
        Ok(())
    }

    /// Checks that the state is possible. Steps carry no such checks, so a run calls this now and then.
    pub fn check(&mut self) -> Result<()> {
        let State { graph, values, evaluator, .. } = &mut self.state;
        let mut factors =
            graph.order.iter().copied().filter(|&row| graph.duty(row) == Duty::Factor);
        let Some(row) = factors.find(|&row| !evaluator.log_density(graph, row, values).is_finite())
        else {
            return Ok(());
        };
        let cause = evaluator.explain(graph, row, values);
        let message = format!(
            "the chain reached an impossible state: {cause}. A tighter prior or a truncation usually helps"
        );
        Err(graph.fault(ErrorKind::Sampling, row, &message))
    }

    /// Finds the culprit behind a step's failure.
    #[cold]
    fn locate(&mut self, step: usize, error: &Error) -> Error {
        if let Err(culprit) = self.check() {
            return culprit;
        }
        let (graph, entry) = (&self.state.graph, &self.schedule.entries[step]);
        let first = entry.positions[0];
        let (names, value) = (graph.describe(&entry.positions), self.state.values[first as usize]);
        let message = format!("{} could not update `{names}` from {value}: {error}", entry.updater);
        graph.fault(error.kind(), graph.definer(first), &message)
    }

    pub fn tallies(&self) -> Vec<Tally> {
        self.steps.iter().map(|step| step.tally()).collect()
    }
}
