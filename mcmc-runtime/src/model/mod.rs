//! The typed face of a model: the trait that `model!` implements.

mod censored;
mod density;
mod record;
mod simulation;
mod values;

pub use censored::Censored;
pub use density::FullConditional;
pub(crate) use record::{Cell, Flat};
pub use record::{Fields, Record};
pub(crate) use simulation::Simulator;
use simulation::read_simulated;
pub(crate) use values::{fields_of, random_variables, read_record, write_unknowns};

use crate::error::Result;
use crate::fit::Traces;
use crate::program::Program;

/// A model with its data. `model!` implements this for the struct that it declares.
///
/// Do not implement it by hand: it has hidden items, which may change in any release.
pub trait Model: Record + 'static {
    /// One value for every unknown. For a model `Pumps` this is `PumpsUnknowns`.
    type Unknowns: Record;

    /// The draws of every unknown and deterministic node. For `Pumps` this is `PumpsDraws`.
    type Draws: Send + Sync;

    /// The joint log density of the data and these unknowns, with every constant. It is minus
    /// infinity where they are impossible.
    ///
    /// Each call checks the data afresh. To evaluate many points, use
    /// [`full_conditional`](Self::full_conditional).
    ///
    /// # Errors
    /// If the data do not fit the model, or an array of unknowns has the wrong shape.
    fn log_density(&self, unknowns: &Self::Unknowns) -> Result<f64> {
        density::joint(Self::program(), &fields_of(self), &fields_of(unknowns))
    }

    /// The full conditional of an unknown such as `"shape"` or `"theta[2]"`, or of a whole array,
    /// given these values of all the others.
    ///
    /// # Errors
    /// As for [`log_density`](Self::log_density), or if the name is not that of an unknown.
    fn full_conditional(&self, name: &str, unknowns: &Self::Unknowns) -> Result<FullConditional> {
        FullConditional::new(Self::program(), &fields_of(self), &fields_of(unknowns), name)
    }

    /// Simulates every statement forward from the prior. It returns the data with each observation
    /// replaced, and the unknowns behind them. Covariates and missing values stay as they are, and
    /// no simulated value is censored.
    ///
    /// # Errors
    /// If a prior is improper, a statement does not say how to simulate its left side, or a value
    /// is too large for its field.
    fn simulate(&self, seed: u64) -> Result<(Self, Self::Unknowns)> {
        let (data, unknowns) =
            Simulator::new(Self::program(), &fields_of(self))?.draw_from_prior(seed)?;
        Ok((read_simulated(&data)?, Self::Unknowns::read(&unknowns)))
    }

    /// Simulates new observations from these values of the unknowns, whose priors may be improper.
    /// Covariates and missing values stay as they are, and no simulated value is censored.
    ///
    /// # Errors
    /// If an array of unknowns has the wrong shape, an observation cannot be simulated, or a value
    /// is too large for its field.
    fn simulate_given(&self, unknowns: &Self::Unknowns, seed: u64) -> Result<Self> {
        let simulator = Simulator::new(Self::program(), &fields_of(self))?;
        read_simulated(&simulator.draw_given(&fields_of(unknowns), seed)?)
    }

    #[doc(hidden)]
    fn program() -> &'static Program;

    /// Builds the draws struct, each field by `traces.get(variable)`.
    #[doc(hidden)]
    fn collect_draws(traces: &Traces<'_>) -> Self::Draws;
}
