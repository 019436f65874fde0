//! Coordinates that follow an unknown's parents.

use crate::chain::State;
use crate::distributions::Family;
use crate::graph::{Graph, Position, Role, RowId};
use crate::math::functions::{ilogit, log1p_exp};
use crate::program::Body;

/// An unknown that is measured against its prior, whose arguments other members of its block decide.
///
/// For a uniform that removes an edge from the support, and for a normal it removes a funnel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Follower {
    /// The unknown's place in its block.
    pub index: usize,
    pub row: RowId,
    position: usize,
    is_uniform: bool,
}

impl Follower {
    /// One for a uniform, or for a normal if `standardise`. `block` must be sorted.
    pub fn new(
        graph: &Graph,
        index: usize,
        position: Position,
        block: &[Position],
        standardise: bool,
    ) -> Option<Self> {
        let row = graph.definer(position);
        let is_uniform = match graph.statement(row).body {
            Body::Scalar { family: Family::Uniform, limits: None, .. } => true,
            Body::Scalar { family: Family::Normal, limits: None, .. } if standardise => false,
            _ => return None,
        };
        let (mut any, mut all) = (false, graph.window(row).is_none());
        graph.parents(row, |parent| {
            any = true;
            all &= graph.role(parent) == Role::Unknown && block.binary_search(&parent).is_ok();
        });
        (any && all).then_some(Self { index, row, position: position as usize, is_uniform })
    }

    fn arguments(&self, state: &State) -> [f64; 2] {
        let (table, local) = state.graph.locate(self.row);
        [0, 1].map(|k| table.formulas[k].scalar(local, &state.values))
    }

    /// Puts the value at a coordinate into the state, and returns the log Jacobian.
    pub fn place(&self, z: f64, state: &mut State) -> f64 {
        let [first, second] = self.arguments(state);
        let (x, log_jacobian) = match self.is_uniform {
            true => (
                first + (second - first) * ilogit(z),
                (second - first).ln() + z - 2.0 * log1p_exp(z),
            ),
            false => (first + z / second.sqrt(), -0.5 * second.ln()),
        };
        state.values[self.position] = x;
        if self.is_uniform && !(x > first && x < second) { f64::NEG_INFINITY } else { log_jacobian }
    }

    pub fn locate(&self, state: &State) -> f64 {
        let (x, [first, second]) = (state.values[self.position], self.arguments(state));
        if self.is_uniform {
            ((x - first) / (second - x)).ln()
        } else {
            (x - first) * second.sqrt()
        }
    }

    /// Turns the unknown's place in `state.gradient` into its coordinate's, and passes its share back
    /// to the parents. The log Jacobian is included.
    pub fn pull_back(&self, state: &mut State) {
        let (x, slope, [first, second]) =
            (state.values[self.position], state.gradient[self.position], self.arguments(state));
        let (own, seeds) = if self.is_uniform {
            let (width, share) = (second - first, (x - first) / (second - first));
            (
                slope * width * share * (1.0 - share) + 1.0 - 2.0 * share,
                [slope * (1.0 - share) - width.recip(), slope * share + width.recip()],
            )
        } else {
            (slope / second.sqrt(), [slope, -0.5 * (slope * (x - first) + 1.0) / second])
        };
        let (table, local) = state.graph.locate(self.row);
        table.formulas.iter().zip(seeds).for_each(|(slots, seed)| {
            slots.pull_back(local, &state.values, seed, &mut state.gradient)
        });
        state.gradient[self.position] = own;
    }
}
