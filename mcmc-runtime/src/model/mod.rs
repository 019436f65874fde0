//! The typed face of a model: the trait that `model!` implements.

mod censored;
mod record;

pub use censored::Censored;
pub(crate) use record::{Cell, Flat};
pub use record::{Fields, Record};

use crate::program::Program;

/// A model with its data. `model!` implements this for the struct that it declares.
pub trait Model: Record + 'static {
    /// One value for every unknown. For a model `Pumps` this is `PumpsUnknowns`.
    type Unknowns: Record;

    /// The draws of every unknown and deterministic node. For `Pumps` this is `PumpsDraws`.
    type Draws: Send + Sync;

    #[doc(hidden)]
    fn program() -> &'static Program;

    /// Builds the draws struct, each field by `traces.get(variable)`.
    #[doc(hidden)]
    fn collect_draws(traces: &Traces) -> Self::Draws;
}

/// The source of a fit's typed draws.
#[derive(Debug)]
pub struct Traces;
