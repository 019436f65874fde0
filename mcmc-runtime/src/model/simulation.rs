//! Simulates a model forward, into its structs.

use std::sync::Arc;

use super::values::random_variables;
use super::{Cell, Fields, Model, fields_of, write_unknowns};
use crate::bind::{self, Roles, bind};
use crate::chain::State;
use crate::distributions::Joint;
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;
use crate::graph::{Duty, Graph, Role, RowId};
use crate::program::{Body, Program, Target, VariableId};

/// A model bound with every observation forgotten.
pub(crate) struct Simulator {
    pub graph: Arc<Graph>,
    data: Fields,
}

impl Simulator {
    pub fn new(program: &'static Program, data: &Fields) -> Result<Self> {
        Self::holding(program, data, &[])
    }

    pub fn holding(
        program: &'static Program,
        data: &Fields,
        held: &[(String, Vec<f64>)],
    ) -> Result<Self> {
        let roles = Roles { held: held.to_vec(), ..Roles::default() };
        // Keeping the children lets a flat prior bind, which data simulated from given values need.
        let options = bind::Options {
            forget_observations: true,
            keep_every_factor: true,
            roles,
            ..bind::Options::default()
        };
        Ok(Self { graph: Arc::new(bind(program, data, &options)?), data: data.clone() })
    }

    /// New data and the unknowns behind them.
    pub fn draw_from_prior(&self, seed: u64) -> Result<(Fields, Fields)> {
        let mut state = State::new(&self.graph, Generator::new(seed));
        self.rows(|_| true)?.into_iter().try_for_each(|row| state.simulate(row))?;
        Ok((self.data_at(&state.values), random_variables(&self.graph, &state.values)))
    }

    /// New data, given every unknown that is not a field.
    pub fn draw_given(&self, unknowns: &Fields, seed: u64) -> Result<Fields> {
        let mut state = State::new(&self.graph, Generator::new(seed));
        write_unknowns(&self.graph, unknowns, &mut state.values)?;
        self.rows_of_data()?.into_iter().try_for_each(|row| state.simulate(row))?;
        Ok(self.data_at(&state.values))
    }

    /// The nodes and the rows that define data, parents first.
    pub fn rows_of_data(&self) -> Result<Vec<RowId>> {
        self.rows(|variable| self.graph.program.is_field(variable))
    }

    /// The rows that simulate the chosen variables and compute every node, parents first.
    fn rows(&self, chosen: impl Fn(VariableId) -> bool) -> Result<Vec<RowId>> {
        let graph = &self.graph;
        let mut rows = Vec::new();
        for &row in &graph.order {
            let statement = graph.statement(row);
            let why = match &statement.target {
                Target::Observed(_) => "its left side is not a variable",
                _ if graph.duty(row) == Duty::Settled => continue,
                _ if statement.is_deterministic() => "",
                Target::Elements(access) if !chosen(access.variable) => continue,
                _ if graph.target(row).positions().any(|at| graph.is_known(at)) => {
                    let mut alone = graph.target(row).positions().all(|at| graph.is_known(at));
                    graph.parents(row, |_| alone = false);
                    if alone {
                        continue;
                    }
                    "it is held, but what it depends on is not"
                }
                _ if matches!(statement.body, Body::Joint(Joint::Potts, _)) => {
                    "an Ising or Potts field has no exact variate; `.prior_only()` samples it"
                }
                _ if bind::is_anchor(graph, row) => {
                    "its distribution is improper, or bounded without a constant, or has no variate"
                }
                _ => "",
            };
            if !why.is_empty() {
                let message = format!("this cannot be simulated, because {why}");
                return Err(graph.fault(ErrorKind::Setting, row, &message));
            }
            rows.push(row);
        }
        Ok(rows)
    }

    /// The data, with each observation replaced by its value in a state.
    pub fn data_at(&self, values: &[f64]) -> Fields {
        let (graph, mut data) = (&self.graph, self.data.clone());
        for variable in
            (0..graph.layouts.len()).filter(|&id| graph.program.is_field(id) && graph.varies[id])
        {
            let mut flat = data.flat(variable).clone();
            for (cell, position) in flat.cells.iter_mut().zip(graph.layouts[variable].positions()) {
                if graph.role(position) == Role::Unknown && *cell != Cell::Missing {
                    *cell = Cell::Value(values[position as usize]);
                }
            }
            data.insert(variable, flat);
        }
        data
    }
}

/// Builds the data struct, unless a narrow integer field would clip a simulated value.
pub(super) fn read_simulated<M: Model>(data: &Fields) -> Result<M> {
    let (model, program) = (M::read(data), M::program());
    let held = fields_of(&model);
    for (id, _) in program.fields().filter(|&(id, _)| program.variables[id].integer) {
        for pair in data.flat(id).cells.iter().zip(&held.flat(id).cells) {
            if let (Cell::Value(drawn), Cell::Value(held)) = pair
                && (drawn - held).abs() >= 1.0
            {
                let message = format!(
                    "a simulated value of `{}` is {drawn}, which does not fit the field's type. \
                     Declare a wider one, or give the unknowns firmer priors",
                    program.variables[id].name
                );
                return Err(Error::new(ErrorKind::Data, message));
            }
        }
    }
    Ok(model)
}
