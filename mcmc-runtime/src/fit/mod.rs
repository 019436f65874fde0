//! The result of a run.

mod derived;
mod effort;
mod exports;
mod files;
mod rao_blackwell;
#[cfg(feature = "report")]
mod report;
mod ridge;
mod run;
mod running;
mod skipped;
mod streamed;
mod survivors;
mod timings;
mod traces;

pub use effort::{Effort, EffortEntry};
pub(crate) use rao_blackwell::Law as ConjugateLaw;
pub use rao_blackwell::RaoBlackwell;
pub(crate) use run::Run;
pub(crate) use running::Running;
pub use running::{RunningEntry, RunningSummary};
pub use streamed::Streamed;
pub use timings::Timings;
pub(crate) use traces::table;
pub use traces::{NestedTraces, Traces};

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::diagnostics::Warning;
use crate::draws::Draws;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::plan::Plan;
use crate::sampler::Settings;
use crate::saved::Saved;

/// Draws from a model's posterior, and how they were made.
///
/// Printing a fit gives the summary table, and then any warnings.
///
/// A fit that was loaded, thinned or merged is apart from its data. It has its draws, plan and
/// warnings, and it predicts. Whatever needs the data returns an error.
pub struct Fit<M: Model> {
    source: Source,
    table: OnceLock<Draws>,
    typed: OnceLock<M::Draws>,
}

enum Source {
    Run {
        run: Arc<Run>,
        saved: OnceLock<Arc<Saved>>,
        /// A pointer, so that a program which only loads and predicts links no code to sample.
        capture: fn(&Arc<Run>) -> Saved,
    },
    Saved(Arc<Saved>, Plan),
}

impl<M: Model> Fit<M> {
    pub(crate) fn new(run: impl Into<Arc<Run>>) -> Self {
        let capture = |run: &Arc<Run>| Saved::capture(run, &table(run));
        Self::of(Source::Run { run: run.into(), saved: OnceLock::new(), capture })
    }

    pub(crate) fn from_saved(saved: Saved) -> Self {
        let plan = saved.plan();
        Self::of(Source::Saved(Arc::new(saved), plan))
    }

    fn of(source: Source) -> Self {
        Self { source, table: OnceLock::new(), typed: OnceLock::new() }
    }

    /// The run, with its data. `purpose` names what needs it, for the error that a loaded fit gives.
    pub(crate) fn run(&self, purpose: &str) -> Result<&Arc<Run>> {
        let Source::Run { run, .. } = &self.source else {
            let message = format!(
                "{purpose} needs the model bound to its data, but this fit was loaded, thinned or \
                 merged. Ask the fit that `run` returned, before it is saved"
            );
            return Err(Error::new(ErrorKind::Setting, message));
        };
        Ok(run)
    }

    /// The fit apart from its data.
    pub(crate) fn saved(&self) -> &Arc<Saved> {
        match &self.source {
            Source::Run { run, saved, capture } => saved.get_or_init(|| Arc::new(capture(run))),
            Source::Saved(saved, _) => saved,
        }
    }

    pub(crate) fn settings(&self) -> &Settings {
        match &self.source {
            Source::Run { run, .. } => &run.settings,
            Source::Saved(saved, _) => &saved.settings,
        }
    }

    /// The draws, with a field for each unknown and deterministic node.
    pub fn draws(&self) -> &M::Draws {
        let of_variable = |variable| match &self.source {
            Source::Run { run, .. } => traces::of_variable(run, self.table(), variable),
            Source::Saved(saved, _) => saved.traces(self.table(), variable),
        };
        self.typed.get_or_init(|| M::collect_draws(&Traces(&of_variable)))
    }

    /// The stored draws and the log posterior, by name.
    pub fn table(&self) -> &Draws {
        self.table.get_or_init(|| match &self.source {
            Source::Run { run, .. } => table(run),
            Source::Saved(saved, _) => saved.table(),
        })
    }

    /// How each unknown was updated, and why.
    pub fn plan(&self) -> &Plan {
        match &self.source {
            Source::Run { run, .. } => &run.plan,
            Source::Saved(_, plan) => plan,
        }
    }

    /// Reasons to distrust the fit. There are none for a healthy one.
    pub fn warnings(&self) -> Vec<Warning> {
        let (stop, of_run, ridge) = match &self.source {
            Source::Run { run, .. } => {
                let skipped = Warning::skipped(skipped::find(&run.graph), M::program().origin);
                let of_run = [skipped, run.resumption_warning(), run.divergence_warning()];
                (run.stop, of_run, run.ridge())
            }
            Source::Saved(saved, _) => {
                (saved.stop, [None, None, saved.divergence_warning()], saved.ridge.clone())
            }
        };
        let stopped = stop.map(|stop| Warning::stopped(stop, self.settings().draws));
        stopped
            .into_iter()
            .chain(of_run.into_iter().flatten())
            .chain(self.table().warnings_given(ridge))
            .collect()
    }

    /// The number of Hamiltonian paths that diverged after warm-up.
    pub fn divergences(&self) -> usize {
        match &self.source {
            Source::Run { run, .. } => run.divergences(),
            Source::Saved(saved, _) => saved.divergences(),
        }
    }

    /// Each updater's acceptance rate, evaluations a draw, and share of the time.
    pub fn effort(&self) -> Effort {
        match &self.source {
            Source::Run { run, .. } => Effort::of(run),
            Source::Saved(saved, _) => Effort::of_saved(saved),
        }
    }

    /// Where the time went. A saved fit holds no times, so those of a loaded one are zero.
    pub fn timings(&self) -> Timings {
        match &self.source {
            Source::Run { run, .. } => run.timings,
            Source::Saved(..) => Timings::default(),
        }
    }
}

impl<M: Model> fmt::Display for Fit<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.table().summary())?;
        self.warnings().iter().try_for_each(|warning| write!(f, "\n\n{warning}"))
    }
}

impl<M: Model> fmt::Debug for Fit<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit")
            .field("model", &M::program().name)
            .field("settings", self.settings())
            .finish_non_exhaustive()
    }
}
