//! The result of a run.

mod derived;
mod effort;
mod exports;
mod rao_blackwell;
#[cfg(feature = "report")]
mod report;
mod ridge;
mod run;
mod timings;
mod traces;

pub use effort::{Effort, EffortEntry};
pub use rao_blackwell::RaoBlackwell;
pub(crate) use run::Run;
pub use timings::Timings;
pub use traces::Traces;
pub(crate) use traces::table;

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::diagnostics::Warning;
use crate::draws::Draws;
use crate::model::Model;
use crate::plan::Plan;

/// Draws from a model's posterior, and how they were made.
///
/// Printing a fit gives the summary table, and then any warnings.
pub struct Fit<M: Model> {
    pub(crate) run: Arc<Run>,
    table: OnceLock<Draws>,
    typed: OnceLock<M::Draws>,
}

impl<M: Model> Fit<M> {
    pub(crate) fn new(run: Run) -> Self {
        Self { run: Arc::new(run), table: OnceLock::new(), typed: OnceLock::new() }
    }

    /// The draws, with a field for each unknown and deterministic node.
    pub fn draws(&self) -> &M::Draws {
        self.typed.get_or_init(|| M::collect_draws(&Traces::new(&self.run, self.table())))
    }

    /// The stored draws and the log posterior, by name.
    pub fn table(&self) -> &Draws {
        self.table.get_or_init(|| traces::table(&self.run))
    }

    /// How each unknown was updated, and why.
    pub fn plan(&self) -> &Plan {
        &self.run.plan
    }

    /// Reasons to distrust the fit. There are none for a healthy one.
    pub fn warnings(&self) -> Vec<Warning> {
        let stopped = self.run.stop.map(|stop| Warning::stopped(stop, self.run.settings.draws));
        let of_run = [stopped, self.run.divergence_warning()];
        let of_draws = self.table().warnings_given(ridge::find(&self.run));
        of_run.into_iter().flatten().chain(of_draws).collect()
    }

    /// The number of Hamiltonian paths that diverged after warm-up.
    pub fn divergences(&self) -> usize {
        self.run.divergences()
    }

    /// Each updater's acceptance rate, evaluations a draw, and share of the time.
    pub fn effort(&self) -> Effort {
        Effort::of(&self.run)
    }

    /// Where the time went.
    pub fn timings(&self) -> Timings {
        self.run.timings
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
            .field("settings", &self.run.settings)
            .finish_non_exhaustive()
    }
}
