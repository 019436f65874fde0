//! A fit without its type: the stored draws, and what is needed to compute more from them.

use std::sync::Arc;

use super::Timings;
use crate::chain::{LogPosterior, State, Storage};
use crate::conditional::Nodes;
use crate::diagnostics::Warning;
use crate::generator::Generator;
use crate::graph::{Duty, Graph, Position, Role, RowId};
use crate::plan::{Plan, Schedule};
use crate::sampler::{Job, Output, Prepared, Settings, Stop};

/// The outcome of a job.
pub(crate) struct Run {
    /// What was asked for, from which related runs are set up.
    pub job: Arc<Job>,
    pub graph: Arc<Graph>,
    pub schedule: Arc<Schedule>,
    pub storage: Storage,
    pub data_digest: u64,
    pub settings: Settings,
    pub chains: Vec<Output>,
    pub plan: Plan,
    pub timings: Timings,
    /// What ended the run early, if anything did.
    pub stop: Option<Stop>,
}

impl Run {
    pub fn new(
        prepared: Prepared,
        settings: Settings,
        chains: Vec<Output>,
        timings: Timings,
    ) -> Self {
        let Prepared { job, graph, schedule, storage, data_digest } = prepared;
        let active: Vec<bool> = (0..schedule.entries.len())
            .map(|step| chains.iter().any(|chain| chain.active[step]))
            .collect();
        let passes = chains.iter().map(|chain| chain.passes).max().unwrap_or(1);
        let plan = Plan::new(&graph, &schedule, Some(&active), passes);
        Self {
            job,
            graph,
            schedule,
            storage,
            data_digest,
            settings,
            chains,
            plan,
            timings,
            stop: None,
        }
    }

    /// Every draw's held values, chain after chain.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        let width = self.storage.width();
        self.chains.iter().flat_map(move |chain| {
            (0..self.settings.draws).map(move |draw| &chain.draws[draw * width..][..width])
        })
    }

    /// Where a draw holds an element, if it does.
    pub fn column_of(&self, position: Position) -> Option<usize> {
        self.storage.held.binary_search(&position).ok()
    }

    pub fn column(&self, column: usize) -> Vec<f64> {
        self.rows().map(|row| row[column]).collect()
    }

    /// A function of each draw, put back into a state with the given nodes computed.
    pub fn replay<T>(&self, nodes: &[RowId], mut function: impl FnMut(&mut State) -> T) -> Vec<T> {
        let nodes = Nodes::new(&self.graph, nodes);
        let mut state = State::new(&self.graph, Generator::new(0));
        let each = self.rows().map(|row| {
            state.write(&self.storage.held, row);
            nodes.refresh(&mut state);
            function(&mut state)
        });
        each.collect()
    }

    /// The rows that compute a node from what the draws hold, if they hold enough.
    pub fn recipe(&self, node: Position) -> Option<Vec<RowId>> {
        let graph = &self.graph;
        let rows = graph.ancestry(&[node], |row| graph.statement(row).is_deterministic());
        let mut enough = true;
        for &row in &rows {
            graph.parents(row, |parent| {
                enough &= graph.role(parent) == Role::Node || self.column_of(parent).is_some()
            });
        }
        enough.then_some(rows)
    }

    /// Whether each draw holds every sampled unknown, so that densities can be evaluated again.
    pub fn holds_state(&self) -> bool {
        !self.storage.holds_log_posterior
    }

    /// The deterministic rows that factors read, parents first.
    pub fn stored_nodes(&self) -> Vec<RowId> {
        self.graph.order.iter().copied().filter(|&row| self.graph.duty(row) == Duty::Node).collect()
    }

    pub fn log_posterior(&self) -> Vec<f64> {
        if self.storage.holds_log_posterior {
            return self.column(self.storage.held.len());
        }
        let mut density = LogPosterior::for_many_draws(&self.graph);
        self.replay(&self.stored_nodes(), |state| density.evaluate(state))
    }

    /// The unknowns that lie on a ridge, if the draws hold enough to tell.
    pub fn ridge(&self) -> Option<Vec<String>> {
        super::ridge::find(self)
    }

    pub fn resumption_warning(&self) -> Option<Warning> {
        self.chains.iter().any(|chain| chain.retuned).then(Warning::retuned)
    }

    fn divergences_in(&self, step: usize) -> usize {
        self.chains.iter().map(|chain| chain.tallies[step].divergences as usize).sum()
    }

    pub fn divergences(&self) -> usize {
        (0..self.schedule.entries.len()).map(|step| self.divergences_in(step)).sum()
    }

    pub fn divergence_warning(&self) -> Option<Warning> {
        let entries = self.schedule.entries.iter().enumerate();
        let names: Vec<String> = entries
            .filter(|&(step, _)| self.divergences_in(step) > 0)
            .map(|(_, entry)| entry.unknowns.clone())
            .collect();
        (!names.is_empty()).then(|| {
            Warning::divergences(self.divergences(), self.chains.len() * self.settings.draws, names)
        })
    }
}
