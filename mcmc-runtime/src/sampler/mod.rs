//! The builder that sets up a run.

mod audit;
#[cfg(feature = "progress")]
mod bars;
mod checkpoint;
mod crew;
mod goal;
mod journal;
mod keeping;
mod methods;
mod progress;
mod regeneration;
mod roles;
mod run;
mod runner;
mod share;
#[cfg(feature = "progress")]
mod slow_build;
mod store;

pub use audit::{audit, with_every_step};
pub(crate) use journal::read_draws;
pub use progress::Progress;
pub(crate) use progress::Stop;
pub(crate) use run::{Output, Prepared};
pub use share::Share;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::bind::Roles;
use crate::draws::printable;
use crate::error::{Error, ErrorKind, Result};
use crate::fit::Fit;
use crate::graph::Graph;
use crate::model::{Fields, Model, fields_of, read_record};
use crate::plan::{self, Asked, FastPath, Override, Plan};
use crate::program::Program;

const SHORTEST_TEMPERED_WARMUP: usize = 100;

/// Sets up and runs the chains for a model. `model.sampler()` makes one.
///
/// The defaults are 4 chains, 1,000 warm-up sweeps and 2,500 draws each, with seed 0. The same
/// settings give the same draws, on any number of threads.
#[must_use = "a sampler does nothing until it is run"]
pub struct Sampler<M: Model> {
    pub(crate) job: Job,
    model: PhantomData<fn() -> M>,
}

/// A sampler without its type, so that the code to run it is compiled once.
#[derive(Clone)]
pub(crate) struct Job {
    pub program: &'static Program,
    pub data: Fields,
    pub settings: Settings,
    pub threads: Option<usize>,
    pub stored: Option<Vec<String>>,
    pub labels: Vec<(String, Vec<String>)>,
    pub roles: Roles,
    pub planning: plan::Options,
    pub start: Option<Arc<Start>>,
    pub goal: goal::Goal,
    pub keeping: keeping::Keeping,
    pub audience: progress::Audience,
}

/// Edits a chain's starting values, and returns the unknowns before and after.
type Start = dyn Fn(usize, &Graph, &[f64]) -> [Fields; 2] + Send + Sync;

/// The size and seed of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub chains: usize,
    pub warmup: usize,
    pub draws: usize,
    pub thin: usize,
    pub seed: u64,
}

impl<M: Model> Sampler<M> {
    /// A sampler with the default settings, which holds a copy of the data.
    pub fn new(model: &M) -> Self {
        let job = Job {
            program: M::program(),
            data: fields_of(model),
            settings: Settings { chains: 4, warmup: 1000, draws: 2500, thin: 1, seed: 0 },
            threads: None,
            stored: None,
            labels: Vec::new(),
            roles: Roles::default(),
            planning: plan::Options::default(),
            start: None,
            goal: goal::Goal::default(),
            keeping: keeping::Keeping::default(),
            audience: progress::Audience::default(),
        };
        Self { job, model: PhantomData }
    }

    /// The number of chains.
    pub fn chains(mut self, chains: usize) -> Self {
        self.job.settings.chains = chains;
        self
    }

    /// The most threads to use. The default is one for each core.
    ///
    /// Threads beyond one for each chain share the rows of a large likelihood. No draw depends on
    /// their number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.job.threads = Some(threads);
        self
    }

    /// The seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.job.settings.seed = seed;
        self
    }

    /// The number of sweeps in which each chain tunes itself, and whose draws are thrown away.
    pub fn warmup(mut self, sweeps: usize) -> Self {
        self.job.settings.warmup = sweeps;
        self
    }

    /// The number of draws that each chain keeps.
    pub fn draws(mut self, draws: usize) -> Self {
        self.job.settings.draws = draws;
        self.job.goal.least_draws = Some(draws);
        self
    }

    /// The number of sweeps for each draw that is kept.
    pub fn thin(mut self, sweeps: usize) -> Self {
        self.job.settings.thin = sweeps;
        self
    }

    /// Stores only these variables or elements, such as `"theta"` or `"theta[2]"`.
    ///
    /// The default is every unknown, and every deterministic node that is smaller than the data.
    /// Larger nodes are computed from the unknowns when they are read.
    pub fn store(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.job.stored = Some(names.into_iter().map(|name| name.as_ref().to_owned()).collect());
        self
    }

    /// Names the members of a size, so that an element reads `effect[Leeds]`. The names must differ.
    pub fn labels(mut self, size: &str, names: impl IntoIterator<Item = impl ToString>) -> Self {
        self.job
            .labels
            .push((size.to_owned(), names.into_iter().map(|label| label.to_string()).collect()));
        self
    }

    /// Edits the starting values. The closure gets the chain's index and its automatic start, and
    /// changes as much of that as it likes. The rest move only if they must.
    pub fn start(mut self, edit: impl Fn(usize, &mut M::Unknowns) + Send + Sync + 'static) -> Self {
        self.job.start = Some(Arc::new(move |chain, graph, values| {
            let mut unknowns: M::Unknowns = read_record(graph, values);
            let before = fields_of(&unknowns);
            edit(chain, &mut unknowns);
            [before, fields_of(&unknowns)]
        }));
        self
    }

    /// Chooses an unknown's updater, by the name that `#[update(..)]` takes, and overrides that.
    pub fn update(self, unknown: &str, updater: &str) -> Self {
        self.block([unknown], updater)
    }

    /// Updates these unknowns as one block, with an updater such as `"nuts"` or `"tailored"`.
    pub fn block(
        mut self,
        unknowns: impl IntoIterator<Item = impl AsRef<str>>,
        updater: &str,
    ) -> Self {
        let unknowns = unknowns.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self.job
            .planning
            .overrides
            .push(Override { unknowns, updater: Asked::Named(updater.to_owned()) });
        self
    }

    /// Switches off a fast path.
    pub fn without(mut self, path: FastPath) -> Self {
        self.job.planning.without.push(path);
        self
    }

    /// Updates one element at a time, by conjugacy, ARS, ARMS, slice sampling or enumeration.
    pub fn classic(self) -> Self {
        FastPath::BEYOND_CLASSIC.into_iter().fold(self, Self::without)
    }

    /// The plan that a run would follow.
    ///
    /// # Errors
    /// As for [`run`](Self::run), before sampling starts.
    pub fn plan(&self) -> Result<Plan> {
        let Prepared { graph, schedule, .. } = self.job.prepare()?;
        Ok(Plan::new(&graph, &schedule, None, 1))
    }

    /// Checks the data, plans the sweep, and runs the chains.
    ///
    /// # Errors
    /// If the data do not fit the model, a setting is wrong, no starting values can be found, or a
    /// chain reaches a state that it cannot leave. The message gives the model's line, and
    /// [`Error::survivors`] the other chains' draws.
    pub fn run(&self) -> Result<Fit<M>> {
        self.job.run().map(Fit::new)
    }
}

impl<M: Model> Clone for Sampler<M> {
    fn clone(&self) -> Self {
        Self { job: self.job.clone(), model: PhantomData }
    }
}

impl<M: Model> fmt::Debug for Sampler<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("model", &self.job.program.name)
            .field("settings", &self.job.settings)
            .finish_non_exhaustive()
    }
}

impl Job {
    /// Draws are looked up by name, so two members with one label would share the first's draws.
    fn check_labels(&self) -> Result<()> {
        for (size, labels) in &self.labels {
            let mut seen = FxHashSet::default();
            if let Some(twice) = labels.iter().find(|label| !seen.insert(label.as_str())) {
                let message = format!(
                    "two members of `{size}` are labelled `{}`; give each its own label",
                    printable(twice)
                );
                return Err(Error::new(ErrorKind::Setting, message));
            }
        }
        Ok(())
    }

    fn check_settings(&self) -> Result<()> {
        self.check_labels()?;
        let Settings { chains, draws, thin, warmup, .. } = self.settings;
        if self.planning.tempering.is_some() && warmup < SHORTEST_TEMPERED_WARMUP {
            let message = format!(
                "tempering tunes its ladder in warm-up, and {warmup} sweeps are too few; ask for \
                 `.warmup({SHORTEST_TEMPERED_WARMUP})` or more"
            );
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let counts = [
            ("chains", chains),
            ("draws", draws),
            ("thin", thin),
            ("threads", self.threads.unwrap_or(1)),
        ];
        match counts.into_iter().find(|&(_, count)| count == 0) {
            Some((name, _)) => Err(Error::new(
                ErrorKind::Setting,
                format!("`.{name}(0)` leaves nothing to run; it must be at least 1"),
            )),
            None => Ok(()),
        }
    }
}
