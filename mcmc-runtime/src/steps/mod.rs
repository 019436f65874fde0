//! The steps of a sweep: each joins an updater to the part of a model that it draws.
//!
//! `plan` decides which steps there are. They may run in any order, and anything may change the
//! values between two updates, so a step redraws whatever it integrates out before it returns.
//! After warm-up a step remembers nothing but its tuning, its
//! [`memory`](Step::memory), and caches that it could rebuild bit for bit.

mod audit;
mod augmented;
mod block;
mod conjugate;
mod constrained;
mod coordinates;
mod discrete;
mod enumerate;
mod followers;
mod gaussian;
mod lane_newton;
mod lane_slice;
mod layer;
mod linear;
mod potts;
mod shift;
mod single;
mod spike_slab;
mod standardised;
mod target;
mod tempered;
mod weave;

pub(crate) use audit::Oracle;
pub(crate) use augmented::Augmented;
pub(crate) use block::{Block, BlockDensity, Plain};
pub(crate) use conjugate::Conjugate;
pub(crate) use constrained::{Coordinatewise, DirichletDraw, Exchange, FieldPairs, WishartDraw};
pub(crate) use coordinates::{Coordinates, is_constrained};
pub(crate) use discrete::{
    Break, ChangePoint, Finite, FiniteLayer, Mixture, Scopes, Sticks, SummedOut, Swaps,
};
pub(crate) use enumerate::Enumerate;
pub(crate) use gaussian::{
    Child, Collapsed, GaussianBlock, Indicators, Layout, Scale, System, Transport,
};
pub(crate) use lane_newton::LaneNewton;
pub(crate) use lane_slice::{LaneSlice, Windows};
pub(crate) use layer::Layer;
pub(crate) use linear::Linear;
pub(crate) use potts::{PottsDraw, Recolouring};
pub(crate) use shift::{Direction, Shift};
pub(crate) use single::Single;
pub(crate) use spike_slab::{SpikeSlab, Switch};
pub(crate) use standardised::Standardised;
pub(crate) use tempered::{Heater, TemperedModel};
pub(crate) use weave::{Centres, Motion, Weave};

use crate::chain::State;
use crate::conditional::Conditional;
use crate::error::Result;
use crate::graph::Position;
use crate::updaters::Tally;

/// One Markov transition that leaves the posterior invariant, and every stored node up to date.
pub(crate) trait Step: Send {
    fn update(&mut self, state: &mut State) -> Result<()>;

    /// The work done since warm-up.
    fn tally(&self) -> Tally {
        Tally::default()
    }

    /// Whether warm-up has found that a remedy moves all its unknowns well by itself.
    fn is_enough(&self) -> bool {
        false
    }

    /// The arguments of an element's beta marginal, if the step draws it from a Dirichlet.
    fn beta_marginal(&mut self, _state: &mut State, _element: Position) -> Option<[f64; 2]> {
        None
    }

    /// Whatever else the step carries from one update to the next, which a checkpoint must hold.
    fn memory(&mut self) -> &mut [f64] {
        &mut []
    }

    /// Shows the memory, and that of any updater or chain within the step, always in the same order.
    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        visit(self.memory());
    }

    /// The full conditional that the step draws from, if it works one lane at a time.
    fn conditional(&mut self) -> Option<&mut Conditional> {
        None
    }

    /// Checks whatever the step has derived against the joint density, near the present state.
    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.conditional()
            .map_or(Ok(()), |conditional| oracle.check_conditional(conditional, state))
    }
}
