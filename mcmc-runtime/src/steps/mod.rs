//! The steps of a sweep: each joins an updater to the part of a model that it draws.
//!
//! `plan` decides which steps there are. After warm-up a step remembers nothing but its tuning and
//! caches that it could rebuild bit for bit, so a chain is its values and its generator.

mod audit;
mod conjugate;
mod enumerate;
mod lane_newton;
mod lane_slice;
mod single;

pub(crate) use audit::Oracle;
pub(crate) use conjugate::Conjugate;
pub(crate) use enumerate::Enumerate;
pub(crate) use lane_newton::LaneNewton;
pub(crate) use lane_slice::{LaneSlice, Windows};
pub(crate) use single::Single;

use crate::chain::State;
use crate::conditional::Conditional;
use crate::error::Result;
use crate::updaters::Tally;

/// One Markov transition that leaves the posterior invariant, and every stored node up to date.
pub(crate) trait Step: Send {
    fn update(&mut self, state: &mut State) -> Result<()>;

    /// The work done since warm-up.
    fn tally(&self) -> Tally {
        Tally::default()
    }

    /// The full conditional that the step draws from, if it works one lane at a time.
    fn conditional(&mut self) -> Option<&mut Conditional> {
        None
    }

    /// Checks whatever the step has derived against the joint density, near the present state.
    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.conditional().map_or(Ok(()), |conditional| oracle.check_conditional(conditional, state))
    }
}
