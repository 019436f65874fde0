//! The joint density and the full conditionals, for users to call.

use std::sync::Arc;

use super::{Fields, write_unknowns};
use crate::bind::{self, bind};
use crate::chain::{LogPosterior, State};
use crate::conditional::{Blanket, Survey};
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;
use crate::graph::{Position, Role};
use crate::program::Program;

/// The log density of some unknowns given all the others, from [`Model::full_conditional`](super::Model::full_conditional).
///
/// An evaluation visits only their priors and their children.
#[derive(Clone, Debug)]
pub struct FullConditional {
    state: State,
    positions: Vec<Position>,
    blanket: Blanket,
}

impl FullConditional {
    pub(super) fn new(
        program: &'static Program,
        data: &Fields,
        unknowns: &Fields,
        name: &str,
    ) -> Result<Self> {
        let state = state_at(program, data, unknowns)?;
        let graph = &state.graph;
        let mut positions = graph.find(name)?;
        positions.retain(|&position| graph.role(position) == Role::Unknown);
        if positions.is_empty() {
            return Err(Error::new(
                ErrorKind::Setting,
                format!("`{name}` is not an unknown, so it has no full conditional"),
            ));
        }
        let mut blanket = Blanket::new(graph, &Survey::new(graph).around(&positions));
        blanket.prepare(&state);
        Ok(Self { state, positions, blanket })
    }

    /// The log density, up to a constant, with one value for each unknown element in order.
    ///
    /// # Errors
    /// If there are too few or too many values.
    pub fn log_density(&mut self, values: &[f64]) -> Result<f64> {
        if values.len() != self.positions.len() {
            let (names, wanted) =
                (self.state.graph.describe(&self.positions), self.positions.len());
            return Err(Error::new(
                ErrorKind::Setting,
                format!("`{names}` takes {wanted} values, not {}", values.len()),
            ));
        }
        self.state.write(&self.positions, values);
        Ok(self.blanket.log_density(&mut self.state))
    }
}

pub(super) fn joint(program: &'static Program, data: &Fields, unknowns: &Fields) -> Result<f64> {
    let mut state = state_at(program, data, unknowns)?;
    let total = LogPosterior::new(&state.graph).evaluate(&mut state);
    Ok(if total.is_nan() { f64::NEG_INFINITY } else { total })
}

fn state_at(program: &'static Program, data: &Fields, unknowns: &Fields) -> Result<State> {
    let options = bind::Options { keep_every_factor: true, ..bind::Options::default() };
    let graph = Arc::new(bind(program, data, &options)?);
    let mut state = State::new(&graph, Generator::new(0));
    write_unknowns(&graph, unknowns, &mut state.values)?;
    state.refresh_nodes();
    Ok(state)
}
